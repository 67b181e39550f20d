//! What the text leaves out. A condition is implied at an axis; anything else is a mistake.

use super::fit::Need;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::partials;
use crate::model::reduce::context::Context;
use crate::model::reduce::paired::{EquationKind, Paired};
use crate::model::residual::Constraint;
use crate::model::unknowns::Unknowns;
use crate::model::{Equation, Field, Global, Origin, Partial};
use crate::symbolic::{Expr, Graph, Holds, Side, Var};

/// Whether this is the need of an axis, where the text has not already said that the field or its flux is zero.
pub fn is_implied_at_axis(cx: &mut Context, paired: &Paired, constraints: &[Constraint], need: Need) -> bool {
    let Need::End { equation, field, side } = need else { return false };
    let is_regularity = |graph: &mut Graph, residual: Expr| {
        let held = partials(graph, &[residual]);
        !held.is_empty()
            && held.iter().all(|end| end.field == field && end.side == Some(side))
            && graph.substitute(residual, Holds::END, |_, _| Some(Expr::ZERO)) == Expr::ZERO
    };
    paired.kind(equation) != EquationKind::FirstOrder
        && is_axis(cx, paired.equations()[equation], field, side)
        && !constraints.iter().any(|constraint| is_regularity(&mut cx.graph, constraint.residual))
}

/// The mistake of a need that nothing meets.
pub fn report(cx: &mut Context, paired: &Paired, need: Need) {
    let mistake = match need {
        Need::End { equation, field, side } => {
            let ending =
                cx.atlas().and_then(|atlas| atlas.ending(&cx.graph, paired.unknowns().fields(), field, side));
            cx.loose_ends.open.extend(ending);
            condition(cx, paired, equation, field, side)
        }
        Need::Scalar { index, .. } => {
            let Global { name, span, .. } = &paired.unknowns().globals()[index];
            Diagnostic::at(*span, format!("the scalar unknown `{name}` has no equation")).with_help(
                "it takes a relation of its own, or one more condition; a known number is a `param`",
            )
        }
        // `levels` judges those.
        Need::Constant { .. } => return,
    };
    cx.findings.add(mistake);
}

/// Whether the diffusivity vanishes at this end, or the factor of the slope in the source is infinite.
pub fn is_axis(cx: &mut Context, Equation { flux, source, .. }: Equation, field: usize, side: Side) -> bool {
    /// A value this much smaller at the end than this near it is zero but for rounding.
    const NEAR: f64 = 1e-6;
    let [diffusivity, drift] = [flux, source].map(|part| cx.graph.derivative(part, Var::slope(field)));
    let ends = cx.domain.ends;
    cx.decide(move |params| {
        let [a, b] = params.generic_ends(ends);
        let end = [a, b][side as usize];
        let sizes =
            |expr| [end, end - side.outward() * NEAR * (b - a)].map(|x| params.generic(expr, x).abs());
        let ([diffusivity, diffusivity_near], [drift, drift_near]) = (sizes(diffusivity), sizes(drift));
        let is_singular =
            drift_near > 0.0 && drift_near.is_finite() && (drift.is_nan() || NEAR * drift >= drift_near);
        diffusivity <= NEAR * diffusivity_near || is_singular
    })
}

fn condition(cx: &Context, paired: &Paired, equation: usize, field: usize, side: Side) -> Diagnostic {
    let (unknowns, span) = (paired.unknowns(), paired.equations()[equation].span);
    let (words, own @ Field { name, .. }) = (cx.words_for(unknowns, field), &unknowns.fields()[field]);
    let [value, slope] =
        [Var::value(field), Var::slope(field)].map(|var| cx.name_at(unknowns, var, &words.place(side)));
    if paired.kind(equation) == EquationKind::FirstOrder && !own.is_added() {
        return Diagnostic::at(span, format!("`{name}` has no boundary condition")).with_help(format!(
            "an equation of first order takes one, at either end, such as `{value} = 0`"
        ));
    }
    let end = words.end(side);
    if own.is_added() {
        let is_rate =
            |own: &Partial| own.dt > 0 || matches!(unknowns.fields()[own.field].origin, Origin::Rate(_));
        let is_of_a_rate = |own: &Field| match own.origin {
            Origin::StandIn(part) => partials(&cx.graph, &[part]).iter().any(is_rate),
            _ => false,
        };
        let help = if unknowns.fields().iter().any(is_of_a_rate) {
            "a rate's curvature needs conditions too, so name the whole moment: write `M = w_xx + c*w_xxt`, with `M_xx` in \
             the equation, and `M` or a slope in the conditions"
        } else {
            "an equation takes as many as its order in space: two at each end for the fourth order"
        };
        return Diagnostic::at(span, format!("a boundary condition is missing at {end}")).with_help(help);
    }
    Diagnostic::at(span, format!("a boundary condition for `{name}` is missing at {end}"))
        .with_help(format!("add a line such as `{value} = 0` or `{slope} = 0`"))
}

pub fn initial_value(cx: &Context, unknowns: &Unknowns, scalar: usize, span: Span) -> Diagnostic {
    let name = &unknowns.globals()[scalar].name;
    let line = match cx.domain.time {
        Some([start, _]) => format!("{name}({}) = 1", cx.words(unknowns).constant(start)),
        None => format!("guess {name} = 1"),
    };
    Diagnostic::at(span, format!("`{name}` has no initial value"))
        .with_help(format!("add a line such as `{line}`"))
}

/// What evolves must have initial data, and a rate may have them only if it evolves itself.
pub fn check_data(cx: &mut Context, paired: &Paired) {
    let unknowns = paired.unknowns();
    for index in paired.fields_of_kind(EquationKind::Evolving).chain(paired.bound().iter().copied()) {
        let Field { name, initial: None, .. } = &unknowns.fields()[index] else { continue };
        let Equation { storage, flux, source, span } = paired.equations()[index];
        let (space, start) = (&cx.domain.space, cx.words(unknowns).constant(cx.domain.start_time()));
        let mut help = format!("add a line such as `{name}({space}, {start}) = 0`");
        let held = cx.graph.variables(&[storage, source], Holds::FIELD | Holds::X);
        if flux == Expr::ZERO && held.iter().all(|&var| var == Var::value(index)) {
            help += &format!(", or `{name}({start}) = 0` if it does not vary in space");
        }
        cx.findings.add(Diagnostic::at(span, format!("`{name}` has no initial data")).with_help(help));
    }
    for datum in unknowns.data().iter().filter(|datum| datum.of.kind().any(Holds::RATE)) {
        let name = unknowns.name_of(datum.of);
        let message = format!("`{name}` cannot take initial data: the equations already give it");
        let help = format!("remove this line; only an equation that holds `{name}t` needs it");
        cx.findings.add(Diagnostic::at(datum.span, message).with_help(help));
    }
}
