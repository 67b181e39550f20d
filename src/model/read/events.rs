//! `stop when`, `output when`, `when` and `every`, and the scalars that their actions hold.

use super::rates::Rates;
use super::relations::Relations;
use super::requests::{constant, needs_time};
use super::{Expressions, Lowerer};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::findings::Findings;
use crate::model::names::{DefinitionKind, Meaning};
use crate::model::residual::Residual;
use crate::model::unknowns::Unknowns;
use crate::model::{Assignment, Effect, Event, FeatureKind};
use crate::symbolic::{Axis, Expr, Holds, Node, Var};
use crate::syntax::ast::{Action, Name, StatementKind, Term, TermKind};

/// None if the statement is no event, or has a mistake.
pub fn read<'a>(lowerer: &mut Lowerer<'a>, statement: &'a StatementKind, span: Span) -> Option<Event> {
    let (test, period, effect) = match statement {
        StatementKind::StopWhen(term) => (test(lowerer, term, span), None, Some(Effect::Stop)),
        StatementKind::OutputWhen(term) => {
            lowerer.findings().note(FeatureKind::OverTime, span);
            (test(lowerer, term, span), None, Some(Effect::Output))
        }
        StatementKind::When { test: term, actions } => {
            (test(lowerer, term, span), None, act(lowerer, actions, span))
        }
        StatementKind::Every { period, actions } => {
            let period = needs_time(lowerer, span, "an event").and(constant(lowerer, period, "a period"));
            (period.map(|_| Expr::ZERO), period, act(lowerer, actions, span))
        }
        _ => return None,
    };
    Some(Event { period, ..Event::new(test?, effect?, span) })
}

fn test<'a>(lowerer: &mut Lowerer<'a>, term: &'a Term, span: Span) -> Option<Expr> {
    let test = lowerer.restricted(term, "an event", Holds::NOTHING)?;
    needs_time(lowerer, span, "an event")?;
    uniform(lowerer, test, term.span, "an event needs one number at each time")
}

/// The value, unless it varies in space.
fn uniform(lowerer: &mut Lowerer, value: Expr, within: Span, why: &str) -> Option<Expr> {
    let Expressions { graph, measures, source_map, .. } = lowerer.built();
    if !measures.varies(graph, value) {
        return Some(value);
    }
    let place = source_map.term(within, |value| measures.varies(graph, value));
    let help = "take its `maximum(...)`, its `minimum(...)`, or its value at a place";
    lowerer.findings().fail(Diagnostic::at(place, format!("this varies in space, but {why}")).with_help(help))
}

fn act<'a>(lowerer: &mut Lowerer<'a>, actions: &'a [Action], span: Span) -> Option<Effect> {
    lowerer.findings().note(FeatureKind::Action, span);
    let mut assignments: Vec<Assignment> = Vec::new();
    for action in actions {
        match assignment(lowerer, action) {
            Some(new) if assignments.iter().any(|old| old.of == new.of) => {
                let message = format!("this action sets `{}` twice", lowerer.name_of(new.of));
                let help = "all its right sides use the values from before it; a second `when` comes after the first";
                lowerer.findings().add(Diagnostic::at(new.span, message).with_help(help));
            }
            Some(new) => assignments.push(new),
            // The scalar that it was to hold would seem to lack an equation.
            None => lowerer.findings().note_gap(),
        }
    }
    Some(Effect::Act(assignments))
}

fn assignment<'a>(
    lowerer: &mut Lowerer<'a>,
    Action { target, value: term }: &'a Action,
) -> Option<Assignment> {
    let of = unknown(lowerer, target)?;
    let mut value = lowerer.restricted(term, "an action", Holds::NOTHING)?;
    if let Var::Global { .. } = of {
        value = uniform(lowerer, value, term.span, &format!("`{}` is a scalar", lowerer.name_of(of)))?;
    }
    Some(Assignment { of, value, is_held: false, span: target.span })
}

/// What the left side of an action names.
fn unknown<'a>(lowerer: &mut Lowerer<'a>, target: &'a Term) -> Option<Var> {
    let names = lowerer.names();
    if let TermKind::Name(word) | TermKind::Call { function: Name { text: word, .. }, .. } = &target.kind {
        let what = match names.resolve(word, &[]).map(|found| found.meaning) {
            Some(Meaning::Definition(index)) if names.definitions()[index].kind == DefinitionKind::Param => {
                Some(("a param, which no action can change", "in place of its `param` line, give it data"))
            }
            Some(Meaning::Definition(_)) => {
                Some(("a definition, which no action can change", "in place of that, give it data"))
            }
            None => Some(("no unknown, so no action can set it", "give it data")),
            _ => None,
        };
        if let Some((what, cure)) = what {
            let help = format!("{cure}, as in `{word}(0) = 1`; it then keeps its value between actions");
            return lowerer
                .findings()
                .fail(Diagnostic::at(target.span, format!("`{word}` is {what}")).with_help(help));
        }
    }
    let value = lowerer.restricted(target, "an action", Holds::NOTHING)?;
    let Expressions { graph, terms, .. } = lowerer.built();
    match graph.node(value) {
        _ if let Some(field) = terms.unknown(graph, value) => Some(field),
        Node::Var(var @ (Var::Field { dx: 0, .. } | Var::Global { .. })) if terms.term(var).is_none() => Some(var),
        _ => lowerer.findings().fail(
            Diagnostic::at(target.span, "an action sets a scalar or a whole field").with_help(
                "to switch a condition, let it use a scalar, as in `u(0, t) = level`; for part of a field, write `u = if(x < a, 0, u)`",
            ),
        ),
    }
}

/// Gives each scalar that actions set, and that has no equation, that of a constant. Anything else must evolve.
pub fn hold_scalars(
    built: &mut Expressions,
    unknowns: &Unknowns,
    given: &[(Var, Span)],
    relations: &mut Relations,
    events: &mut [Event],
    findings: &mut Findings,
) {
    let targets: Vec<Var> = events.iter().flat_map(Event::assignments).map(|own| own.of).collect();
    if targets.is_empty() || findings.has_gaps() {
        return;
    }
    let (in_equations, in_constraints) =
        (Rates::of(built, relations.equations()), Rates::of(built, relations.constraints()));
    // In `(V*c)_t = ...` it is the scalar that no action sets whose equation that is.
    let scalars: Vec<Var> = (0..unknowns.globals().len()).map(Var::global).collect();
    let owners = in_constraints.owners(&scalars, |scalar| !targets.contains(&scalar));
    let mut held = Vec::new();
    for assignment in events.iter_mut().flat_map(Event::assignments_mut) {
        let Assignment { of, span, .. } = *assignment;
        let evolves = match of {
            Var::Global { index, dt: 0 } => owners[usize::from(index)].is_some(),
            _ => {
                in_equations.holds_rate_of(of)
                    || in_constraints.holds_rate_of(of) && of.kind().any(Holds::GLOBAL)
            }
        };
        assignment.is_held = !evolves && scalars.contains(&of) && given.iter().any(|datum| datum.0 == of);
        if assignment.is_held && !held.contains(&of) {
            held.push(of);
            let value = built.graph.var(of);
            relations.add_constraint(Residual { value: built.graph.pending(Axis::Time, value), span });
        } else if !assignment.is_held && !evolves {
            let message = format!(
                "`{}` does not evolve, so the equations would undo this at once",
                unknowns.name_of(of)
            );
            let help =
                "let its equation switch on a scalar that the action sets, as in `if(mode == 1, ..., ...)`";
            findings.add(Diagnostic::at(span, message).with_help(help));
        }
    }
}
