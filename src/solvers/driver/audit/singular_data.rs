//! Data that are so nearly not integrable in time that much of their effect comes before the shortest step.

use super::record::Record;
use super::site::{evaluate, fraction_at};
use super::{Suspect, Suspects};
use crate::diagnostic::{Diagnostic, Span, brief, rounded};
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Tape, Var};
use crate::system::System;

/// No step is shorter than these fractions of the time span, and of the time itself.
const SHORTEST: [f64; 2] = [1e-30, 8.0 * f64::EPSILON];
/// The power of time is measured between the shortest step and one this many times longer.
const APART: f64 = 1e3;
/// A loss of this many times `tol` counts.
const CLEARLY: f64 = 10.0;
/// A power this close to -1 is that.
const ROUNDING: f64 = 1e-3;
/// Only the start and the first few switches are looked at, each in at most this many elements.
const MOST_SWITCHES: usize = 4;
const MOST_PLACES: usize = 64;

struct Term {
    tape: Tape,
    is_field: bool,
    tol: f64,
    span: Span,
}

pub fn suspect(system: &System, graph: &Graph, tol: f64, suspects: &mut Suspects) {
    let model = system.model();
    let terms = model.equations.iter().flat_map(|own| [(own.source, own.span), (own.flux, own.span)]);
    for (term, span) in terms.chain(model.relations.iter().map(|own| (own.residual, own.span))) {
        let may_be_infinite = |part: Expr| match graph.node(part) {
            Node::Binary(Binary::Power, _, power)
                if graph.as_number(power).is_some_and(|power| power > 0.0) =>
            {
                false
            }
            Node::Binary(Binary::Divide, _, base) | Node::Binary(Binary::Power, base, _) => {
                graph.holds(base, Holds::T) && !graph.holds(base, Holds::UNKNOWN)
            }
            _ => false,
        };
        if graph.subexpressions(&[term], Holds::T).into_iter().any(may_be_infinite) {
            let is_field = graph.holds(term, Holds::X | Holds::FIELD);
            suspects.push(Box::new(Term { tape: Tape::new(graph, &[term]), is_field, tol, span }));
        }
    }
}

impl Term {
    /// The `p` with which it grows like `(t - from)^-p`, and the fraction of its effect that comes before the shortest
    /// step; if that matters.
    fn loss(&self, record: &Record, from: f64, fraction: f64) -> Option<[f64; 2]> {
        let ([start, end], site) =
            (record.system().span(), record.site(record.snapshots().last()?, fraction));
        let times = [1.0, APART]
            .map(|steps| from + steps * (SHORTEST[0] * (end - start)).max(SHORTEST[1] * from.abs()));
        let power = |weight: f64| {
            let [first, second] = times.map(|time| {
                evaluate::<f64, 1>(&self.tape, |var| match var {
                    Var::T => time,
                    _ if var.kind().any(Holds::UNKNOWN) => weight * site.value(var),
                    _ => site.value(var),
                })[0]
            });
            libm::log(first / second) / libm::log((times[1] - from) / (times[0] - from))
        };
        let growth = Some(power(1.0)).filter(|growth| growth.is_finite() && *growth > 0.0)?;
        let lost = libm::pow((times[0] - from) / (end - from), 1.0 - growth);
        // A factor such as `1/t` on the unknowns, as in similarity variables, is met by their staying in balance.
        let is_source = || growth < 1.0 - ROUNDING || power(0.0) > 1.0 - ROUNDING;
        (lost > CLEARLY * self.tol && is_source()).then_some([growth, lost])
    }
}

impl Suspect for Term {
    fn judge(&self, record: &Record) -> Option<Diagnostic> {
        let switches = record.system().landmarks.time.breaks.iter().take(MOST_SWITCHES).map(|mark| mark.at);
        let last = record.snapshots().last()?;
        let stride = last.mesh.len().div_ceil(if self.is_field { MOST_PLACES } else { 1 });
        let centres = last.mesh.windows(2).step_by(stride).map(|ends| ends[0].midpoint(ends[1]));
        let places: Vec<f64> = centres.map(|x| fraction_at(last, x)).collect();
        let (from, [power, lost]) =
            [record.system().span()[0]].into_iter().chain(switches).find_map(|from| {
                Some((from, places.iter().find_map(|&fraction| self.loss(record, from, fraction))?))
            })?;
        let effect = match power < 1.0 - ROUNDING {
            true => format!("about {lost:.0e} of its effect comes before the shortest step, and is lost"),
            false => "its effect is infinite".to_owned(),
        };
        let message = format!(
            "a term here is infinite at t = {}, like the power -{} of time: {effect}",
            brief(from),
            rounded(power, 2)
        );
        let help = "start a little later, with what it has delivered by then in the initial data";
        Some(Diagnostic::at(self.span, message).with_help(help))
    }
}
