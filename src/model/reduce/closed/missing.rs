//! What the text leaves out. A condition is implied at an axis; anything else is a mistake.

use super::fit::Need;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::reduce::context::Context;
use crate::model::reduce::paired::{EquationKind, Paired};
use crate::model::unknowns::Unknowns;
use crate::model::{Equation, FeatureKind, Field, Global};
use crate::symbolic::{Expr, Holds, Side, Var};

/// The condition that meets a need that the text leaves open, with its end and the span of its equation.
pub fn supply(cx: &mut Context, paired: &Paired, need: Need) -> Option<(Expr, Side, Span)> {
    let (equation, field, side) = match need {
        Need::End { equation, field, side } => (equation, field, side),
        Need::Scalar { index, .. } => {
            let Global { name, span, .. } = &paired.unknowns().globals()[index];
            let help = "it takes a relation of its own, or one more condition; a known number is a `param`";
            let mistake = Diagnostic::at(*span, format!("the scalar unknown `{name}` has no equation"));
            return cx.findings.fail(mistake.with_help(help));
        }
    };
    if paired.kind(equation) == EquationKind::FirstOrder {
        return cx.findings.fail(condition(cx, paired, equation, field, side));
    }
    let own = paired.equations()[equation];
    if !is_axis(cx, own, field, side) {
        cx.findings.add(condition(cx, paired, equation, field, side));
    }
    cx.findings.note(FeatureKind::Axis, own.span);
    let slope = cx.graph.var(Var::slope(field));
    Some((cx.at_end(slope, side), side, own.span))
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
    let (words, own @ Field { name, .. }) = (cx.words(unknowns), &unknowns.fields()[field]);
    let [value, slope] =
        [Var::value(field), Var::slope(field)].map(|var| cx.name_at(unknowns, var, &words.place(side)));
    if paired.kind(equation) == EquationKind::FirstOrder && !own.is_added() {
        return Diagnostic::at(span, format!("`{name}` has no boundary condition")).with_help(format!(
            "an equation of first order takes one, at either end, such as `{value} = 0`"
        ));
    }
    let end = words.end(side);
    if own.is_added() {
        return Diagnostic::at(span, format!("a boundary condition is missing at {end}")).with_help(
            "an equation takes as many as its order in space: two at each end for the fourth order",
        );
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
    for index in paired.fields_of_kind(EquationKind::Evolving) {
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
