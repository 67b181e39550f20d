//! The derivative of a jump is a spike of no width, which the product rule leaves out. So each pass that
//! works out a derivative first shows it here.

use super::context::Context;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::{partials, pending_terms};
use crate::model::check::Extent;
use crate::model::continuity::Pieces;
use crate::model::read::Differentiated;
use crate::model::unknowns::Unknowns;
use crate::model::values::Values;
use crate::model::wording::on_axis;
use crate::symbolic::{Axis, Expr, Graph, Holds, Node};

/// Each search for a jump may take a millisecond.
const MAX_SEARCHES: usize = 16;

/// The derivatives, of something that holds a switch, that were worked out.
#[derive(Default)]
pub struct Expansions {
    /// Each with the span of its statement.
    noted: Vec<Differentiated>,
    /// The fluxes with a switch that an equation keeps continuous.
    kept_fluxes: Vec<Expr>,
}

impl Expansions {
    /// Call before `of` is differentiated.
    pub fn note(&mut self, graph: &Graph, of: Expr, axis: Axis, span: Span) {
        if graph.holds(of, Holds::SWITCH) {
            self.noted.push(Differentiated { of, axis, span });
        }
    }

    /// Call before the pending derivatives in `expr` along `axis` are worked out.
    pub fn note_pending(&mut self, graph: &Graph, expr: Expr, axis: Axis, span: Span) {
        if graph.holds(expr, Holds::SWITCH) {
            for (_, of) in pending_terms(graph, expr, axis) {
                self.note(graph, of, axis, span);
            }
        }
    }

    pub fn note_kept_flux(&mut self, graph: &Graph, flux: Expr) {
        self.kept_fluxes.extend(graph.holds(flux, Holds::SWITCH).then_some(flux));
    }

    /// Unknowns are continuous, so an expression in their values surely jumps with its coefficients. One in
    /// their derivatives need not: it may be a flux, which some equation keeps continuous.
    pub fn judge(self, cx: &mut Context, unknowns: &Unknowns) {
        let (mut searches, mut refused) = (0, Vec::new());
        for Differentiated { of: written, axis, span } in self.noted {
            let of = cx.graph.expand(written);
            let holds_derivative = match axis {
                Axis::Space => partials(&cx.graph, &[of]).iter().any(|p| p.dx > 0 && p.side.is_none()),
                Axis::Time => cx.graph.holds(of, Holds::RATE),
            };
            let is_kept = axis == Axis::Space && holds_derivative && self.kept_fluxes.contains(&of);
            if is_kept || searches == MAX_SEARCHES || refused.contains(&span) {
                continue;
            }
            let Some(pieces) = Pieces::new(&mut cx.graph, cx.domain, unknowns, of, axis) else { continue };
            searches += 1;
            let extent = partials(&cx.graph, &[of]).first().and_then(|own| cx.extent_of(unknowns, own.field));
            let Some(place) = find_jump(cx, pieces, axis, extent) else { continue };
            let is_derivative = |&part: &Expr| cx.graph.node(part) == Node::Pending(axis, written);
            let term = cx.source_map().term(span, |value| {
                cx.graph.subexpressions(&[value], Holds::PENDING).iter().any(is_derivative)
            });
            if holds_derivative {
                let help = match axis {
                    Axis::Space => {
                        "a flux keeps its jump only under one derivative, in a term of its own; \
                         otherwise smooth the jump with `tanh`"
                    }
                    Axis::Time => "solve for what is differentiated, or smooth the jump with `tanh`",
                };
                warn(cx, &place, term, help);
            } else {
                cx.findings.add(unknown_must_jump(axis, &cx.domain.space, &place, term));
                refused.push(span);
            }
        }
    }
}

/// Warns of jumps in what holds no unknown, and so was differentiated as it was read.
pub fn warn_of_differentiated_data(cx: &mut Context, unknowns: &Unknowns, data: &[Differentiated]) {
    for &Differentiated { of, axis, span } in data.iter().take(MAX_SEARCHES) {
        let pieces = Pieces::new(&mut cx.graph, cx.domain, unknowns, of, axis);
        let Some(place) = pieces.and_then(|pieces| find_jump(cx, pieces, axis, None)) else { continue };
        let form = match (axis, &cx.domain.space) {
            (Axis::Space, x) => {
                format!("keep the coefficient inside a diffusive flux, as in `(k*u_{x})_{x}`")
            }
            (Axis::Time, _) => "solve for the amount that is conserved, such as `V*c`".to_owned(),
        };
        warn(cx, &place, span, &format!("{form}, or smooth the jump with `tanh`"));
    }
}

/// Its place, such as `x = 0.5`.
fn find_jump(cx: &Context, pieces: Pieces, axis: Axis, extent: Option<Extent>) -> Option<String> {
    let jump = move |params: Values| {
        let ends = extent
            .filter(|_| axis == Axis::Space)
            .map(|extent| extent.starts.map(|end| params.constant(end)));
        pieces.jump(params).map(|at| ends.map_or(at, |[from, to]| from + at * (to - from)))
    };
    cx.decide(jump).map(|at| on_axis(axis, &cx.domain.space, at))
}

fn warn(cx: &mut Context, place: &str, span: Span, help: &str) {
    if !cx.findings.has_warning_at(span) {
        cx.findings.warn(
            Diagnostic::at(span, format!("this derivative leaves out the jump at {place}")).with_help(help),
        );
    }
}

fn unknown_must_jump(axis: Axis, space: &str, place: &str, span: Span) -> Diagnostic {
    let example = match axis {
        Axis::Space => format!("for `(k*u)_{space}`, write `w_{space}` and `let u = w/k`"),
        Axis::Time => "for `(V*c)_t`, write `w_t` and `let c = w/V`".to_owned(),
    };
    Diagnostic::at(span, format!("this derivative would lose the jump at {place}, as unknowns are continuous"))
        .with_help(format!(
            "solve for what is differentiated: {example}, and give any data for `w`; or smooth the jump with `tanh`"
        ))
}
