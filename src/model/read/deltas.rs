//! `delta(...)` as it is read, in measures, and in initial data.

use super::Expressions;
use super::calls::Call;
use super::lower::Lowered;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::{affine, replace};
use crate::model::deltas::{self, Delta, Mass};
use crate::model::domain::Domain;
use crate::model::findings::Findings;
use crate::model::limits::{MAX_STATEMENTS, too_many};
use crate::model::unknowns::{Datum, Unknowns};
use crate::model::{FeatureKind, Measure};
use crate::symbolic::{Axis, Expr, Holds, Unary, Var};

pub const NAMES: [&str; 2] = ["delta", "δ"];

pub fn read(built: &mut Expressions, call: &Call, space: &str) -> Lowered {
    let (Expressions { graph, measures, deltas, .. }, span) = (built, call.span());
    let [argument] = call.exactly(&format!("{space} - a"))?;
    let (axis, var) =
        if graph.holds(argument, Holds::X) { (Axis::Space, Var::X) } else { (Axis::Time, Var::T) };
    let forbidden = Holds::DELTA
        | Holds::IMAGINARY
        | Holds::PENDING
        | Holds::RATE
        | Holds::UNKNOWN.when(axis == Axis::Time);
    let is_plain = !measures.holds_bare_field(graph, argument) && !graph.holds(argument, forbidden);
    let variable = graph.var(var);
    let Some([slope, offset]) =
        affine(graph, argument, variable, var.kind()).filter(|form| is_plain && form[0] != Expr::ZERO)
    else {
        let help = format!(
            "write `delta({space} - a)` or `delta(t - a)`, once for each place or time; to act when a test turns true, use `when`"
        );
        Err(Diagnostic::at(
            call.span_of(0),
            format!("the argument of a delta must be linear in `{space}`, or in `t` with a fixed time"),
        )
        .with_help(help))?
    };
    let ratio = graph.div(offset, slope);
    let at = graph.neg(ratio);
    let index = deltas.iter().position(|own| (own.axis, own.at) == (axis, at)).unwrap_or(deltas.len());
    if index == MAX_STATEMENTS {
        Err(too_many(span, "deltas", MAX_STATEMENTS))?;
    }
    deltas.extend((index == deltas.len()).then_some(Delta { axis, at, span }));
    let (symbol, size) = (graph.var(Var::Delta(index as u16)), graph.unary(Unary::Abs, slope));
    Ok(graph.div(symbol, size))
}

/// An integral over the domain takes the value of each delta's factor at its place. None for a measure without any.
pub fn sift(built: &mut Expressions, measure: Measure, span: Span) -> Result<Option<Expr>, Diagnostic> {
    let Expressions { graph, measures, deltas, .. } = built;
    let mut held = measure
        .parts()
        .into_iter()
        .flat_map(|part| deltas::held(graph, deltas, part))
        .map(|own| own.1.axis)
        .peekable();
    let of = match measure {
        _ if held.peek().is_none() => return Ok(None),
        // A condition that begins with `at`.
        Measure::Point { place, .. }
            if !graph.holds(place, Holds::DELTA) && held.all(|axis| axis == Axis::Time) =>
        {
            return Ok(None);
        }
        Measure::Integral { of, limits: None } => of,
        _ => return Err(deltas::misplaced(span)),
    };
    let terms = deltas::terms(graph, deltas, of, Axis::Space, span)?;
    if graph.holds(terms.rest, Holds::DELTA) {
        return Err(deltas::misplaced(span));
    }
    let mut sum = if terms.rest == Expr::ZERO {
        Expr::ZERO
    } else {
        measures.add(graph, Measure::Integral { of: terms.rest, limits: None })
    };
    for (delta, of) in terms.factors {
        let value = match measures.holds_bare_field(graph, of) {
            true => measures.add(graph, Measure::Point { of, place: delta.at }),
            false => replace(graph, of, Var::X, delta.at),
        };
        sum = graph.add(sum, value);
    }
    Ok(Some(sum))
}

/// Takes the deltas out of the initial data. Each mass has the factor of its delta as its amount.
pub fn take_masses(
    built: &mut Expressions,
    domain: &Domain,
    unknowns: &mut Unknowns,
    findings: &mut Findings,
) -> Vec<Mass> {
    let Some(first) = built.deltas.first() else { return Vec::new() };
    findings.note(FeatureKind::Delta, first.span);
    let (mut masses, before) = (Vec::new(), unknowns.clone());
    unknowns.replace_data(|datum @ Datum { of, value, span }| {
        let taken =
            deltas::terms(&mut built.graph, &built.deltas, value, Axis::Space, span).and_then(|terms| {
                for (delta, amount) in terms.factors {
                    let place = before
                        .at_start(&mut built.graph, domain, delta.at)
                        .filter(|_| !built.graph.holds(amount, Holds::DELTA));
                    let (Var::Field { index, dt: 0, .. }, Some(place)) = (of, place) else {
                        return Err(not_in_data(of, span));
                    };
                    masses.push(Mass { field: index.into(), place, amount, capacity: Expr::ONE, span });
                }
                if built.graph.holds(terms.rest, Holds::DELTA) {
                    Err(deltas::misplaced(span))
                } else {
                    Ok(terms.rest)
                }
            });
        Some(Datum { value: findings.accept(taken).unwrap_or(Expr::ZERO), ..datum })
    });
    masses
}

fn not_in_data(of: Var, span: Span) -> Diagnostic {
    match of {
        Var::Field { dt: 1.., .. } => deltas::not_diffusing(span),
        _ => deltas::misplaced(span),
    }
}
