//! The stage at which each condition has found its end, and there is one equation for each field.

mod census;
mod ends;

use super::context::Context;
use super::lost_jumps::warn_of_differentiated_data;
use super::regions::Folded;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::partials;
use crate::model::limits::check_size;
use crate::model::measures::Measures;
use crate::model::residual::{Constraint, Residual};
use crate::model::unknowns::Unknowns;
use crate::model::values::{agree, differ};
use crate::model::wording::number;
use crate::model::{FeatureKind, Resolved};
use crate::symbolic::Expr;

pub struct Placed<'a> {
    unknowns: &'a Unknowns,
    equations: &'a [Residual],
    /// A point value that is at an end has the very expression of that end as its place.
    constraints: Vec<Constraint>,
    measures: Measures,
}

impl<'a> Placed<'a> {
    /// None if the problem is incomplete, or too large.
    pub fn new(cx: &mut Context, resolved: &'a Resolved, folded: Option<&'a Folded>) -> Option<Self> {
        let (unknowns, equations, mut constraints, mut measures) = match folded {
            Some(own) => {
                (own.unknowns(), own.equations(), own.constraints().to_vec(), own.measures().clone())
            }
            None => {
                let stated =
                    resolved.constraints().iter().map(|own| Constraint::new(own.value, None, own.span));
                (
                    resolved.unknowns(),
                    resolved.equations(),
                    stated.collect(),
                    resolved.expressions().measures.clone(),
                )
            }
        };
        for &(time, span) in resolved.data_times() {
            check_start(cx, unknowns, time, span);
        }
        ends::place(cx, unknowns, equations, &mut constraints, &mut measures);
        if cx.findings.has_gaps() {
            return None;
        }
        if folded.is_none() {
            census::count(cx, resolved, &measures)?;
        }
        cx.unfolded(|cx| warn_of_differentiated_data(cx, unknowns, &resolved.expressions().differentiated));

        let requests = resolved.requests();
        let roots = (equations.iter().map(|equation| equation.value))
            .chain(constraints.iter().map(|constraint| constraint.residual))
            .chain(requests.reports().iter().map(|report| report.value))
            .chain(requests.events().iter().map(|event| event.test))
            .chain(measures.parts());
        cx.findings.accept(check_size(&mut cx.graph, roots))?;
        note_features(cx, unknowns, equations);
        Some(Self { unknowns, equations, constraints, measures })
    }

    pub fn unknowns(&self) -> &Unknowns {
        self.unknowns
    }

    pub fn equations(&self) -> &[Residual] {
        self.equations
    }

    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// Those of the whole text.
    pub fn measures(&self) -> &Measures {
        &self.measures
    }
}

/// Initial data must be given at the start.
fn check_start(cx: &mut Context, unknowns: &Unknowns, given: Expr, span: Span) {
    let Some([start, end]) = cx.domain.time.filter(|time| time[0] != given) else { return };
    let other_time = cx.decide(move |params| {
        let [given, start, end] = [given, start, end].map(|expr| params.constant(expr));
        (differ(given, start, end - start) && end > start).then(|| (given, agree(given, end, end - start)))
    });
    let Some((given, is_end)) = other_time else { return };
    let help = match is_end {
        true => {
            "for a problem that runs back from final data, let `t` count the time that is left".to_owned()
        }
        false => format!("initial data are given at t = {}", cx.words(unknowns).constant(start)),
    };
    let message = format!("t = {} is not the start of the time span", number(given));
    cx.findings.add(Diagnostic::at(span, message).with_help(help));
}

/// Those that show in the problem as it was typed.
fn note_features(cx: &mut Context, unknowns: &Unknowns, equations: &[Residual]) {
    let outline = [
        (FeatureKind::Steady, cx.domain.time.is_none().then(|| equations[0].span)),
        (FeatureKind::System, equations.get(1).map(|equation| equation.span)),
        (FeatureKind::ScalarUnknown, unknowns.globals().first().map(|scalar| scalar.span)),
        (FeatureKind::MovingEnd, cx.ends_move().then_some(cx.domain.span)),
    ];
    for (kind, span) in outline {
        span.into_iter().for_each(|span| cx.findings.note(kind, span));
    }
    for &Residual { value, span } in equations {
        let value = cx.graph.expand(value);
        let mut held = partials(&cx.graph, &[value]).into_iter();
        if let Some(high) = held.find(|p| p.dx > 2 || p.dt > 1 || p.dx > 0 && p.dt > 0) {
            let term = cx.source_map().term_with(&cx.graph, span, high.var());
            cx.findings.note(FeatureKind::HigherDerivative, term);
        }
    }
}
