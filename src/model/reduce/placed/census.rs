//! There must be one equation for each field. If not, this finds the likeliest slip.

use super::ends::end_named;
use crate::diagnostic::{Diagnostic, did_you_mean, listed};
use crate::model::algebra::Partial;
use crate::model::limits::check_size;
use crate::model::measures::Measures;
use crate::model::read::Suspect;
use crate::model::reduce::context::Context;
use crate::model::reduce::definitions::expanded;
use crate::model::residual::Residual;
use crate::model::unknowns::Unknowns;
use crate::model::{Field, Resolved};
use crate::symbolic::{Holds, Side, Var};

/// Why a field may be the one without an equation, the strongest reason first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Suspicion {
    OnlyDifferentiated,
    InNoEquation,
    HasNoRate,
    Last,
}

pub fn count(cx: &mut Context, resolved: &Resolved, measures: &Measures) -> Option<()> {
    let (equations, fields) = (resolved.equations().len(), resolved.unknowns().fields().len());
    let mistakes = match () {
        _ if equations > fields => surplus_equations(cx, resolved, measures, equations - fields),
        _ if equations < fields => surplus_fields(cx, resolved, fields - equations),
        _ if fields == 0 => {
            let help = format!("write one such as `u_t = u_{0}{0}`", cx.domain.space);
            vec![Diagnostic::new("the problem has no equation for a field").with_help(help)]
        }
        _ => return Some(()),
    };
    mistakes.into_iter().for_each(|mistake| cx.findings.lose(mistake));
    None
}

fn surplus_equations(
    cx: &Context,
    resolved: &Resolved,
    measures: &Measures,
    surplus: usize,
) -> Vec<Diagnostic> {
    let with_end = |&equation: &Residual| (equation, end_named(cx, measures, equation));
    let mut suspects: Vec<_> = resolved.equations().iter().rev().map(with_end).collect();
    // Those that look least like an equation come first.
    suspects.sort_by_key(|(equation, end)| {
        let has = |kinds| cx.graph.holds(equation.value, kinds);
        (has(Holds::RATE), end.is_none(), has(Holds::SLOPE | Holds::PENDING))
    });
    let mistake = |(equation, end)| surplus_equation(cx, resolved.unknowns(), equation, end);
    suspects.into_iter().take(surplus).map(mistake).collect()
}

fn surplus_equation(cx: &Context, unknowns: &Unknowns, equation: Residual, end: Option<Side>) -> Diagnostic {
    let (space, rates) = (&cx.domain.space, cx.graph.variables(&[equation.value], Holds::RATE));
    let at = |side| format!("`at {space} = {}:`", cx.words(unknowns).place(side));
    let help = match end {
        Some(side) => {
            format!("a field without a place makes this an equation; begin a condition with {}", at(side))
        }
        None if rates.iter().any(|var| matches!(var, Var::Global { .. })) => {
            "a scalar's equation takes a field at a place, as in `u(0, t)`, or in an `integral`".to_owned()
        }
        None if !rates.is_empty() => "each field takes one equation".to_owned(),
        None => {
            format!("initial data read `u({space}, 0) = ...`, and a condition begins with {}", at(Side::Left))
        }
    };
    let names = listed(unknowns.fields().iter().map(|field| &field.name), "and");
    let message = match unknowns.fields().len() {
        0 => "this reads as an equation, but there is no field for it to determine".to_owned(),
        1 => format!("this is one equation too many for the one field, {names}"),
        _ => format!("this is one equation too many for the fields {names}"),
    };
    Diagnostic::at(equation.span, message).with_help(help)
}

fn surplus_fields(cx: &mut Context, resolved: &Resolved, surplus: usize) -> Vec<Diagnostic> {
    if let Err(mistake) =
        check_size(&mut cx.graph, resolved.equations().iter().map(|equation| equation.value))
    {
        return vec![mistake];
    }
    let held: Vec<Partial> = expanded(&mut cx.graph, resolved.equations()).1.concat();
    let suspicion = |index: usize, suspect: &Suspect| match () {
        _ if suspect.is_only_differentiated && !held.is_empty() => Suspicion::OnlyDifferentiated,
        _ if !held.iter().any(|partial| partial.field == index) => Suspicion::InNoEquation,
        _ if !held.iter().any(|partial| partial.field == index && partial.dt > 0) => Suspicion::HasNoRate,
        _ => Suspicion::Last,
    };
    let suspects = resolved.suspects().iter().enumerate().rev();
    let mut suspects: Vec<_> =
        suspects.map(|(index, suspect)| (suspicion(index, suspect), index, suspect)).collect();
    suspects.sort_by_key(|suspect| suspect.0);
    let mistake = |(suspicion, index, suspect): (_, usize, _)| {
        surplus_field(&resolved.unknowns().fields()[index], suspect, suspicion, &cx.domain.space)
    };
    suspects.into_iter().take(surplus).map(mistake).collect()
}

fn surplus_field(
    Field { name, span, .. }: &Field,
    suspect: &Suspect,
    suspicion: Suspicion,
    space: &str,
) -> Diagnostic {
    let (message, help) = match suspicion {
        Suspicion::OnlyDifferentiated => (
            format!("`{name}` is differentiated, but has no definition, data or condition: probably a slip"),
            format!(
                "for a product, write `{name}*{space}`; otherwise define `{name}`, or give it an equation"
            ),
        ),
        _ => (
            format!("the unknown `{name}` has no equation"),
            format!("each field takes one, such as `{name}_t = ...`"),
        ),
    };
    let similar = suspect.similar.as_deref().filter(|_| suspicion <= Suspicion::InNoEquation);
    Diagnostic::at(*span, message).with_help(similar.map_or(help, did_you_mean))
}
