//! Numbers in arguments: expressions such as `pi/4` or `L/2`, lists of them, ranges, and places.

use std::io;

use crate::diagnostic::{Diagnostic, Span, brief};
use crate::model::{Param, Query};
use crate::problem::{Changes, Draft, Problem};
use crate::solution::spaced;
use crate::symbolic::{Holds, Var};
use crate::syntax::ast::{Ast, Name, Statement, StatementKind, Term, TermKind};
use crate::syntax::parse_term;
pub use crate::text::{items, split};

/// The longest list that a range may make.
pub const MAX_LIST: usize = 1_000_000;

/// Reads numbers that may use the problem's params, as changed so far.
pub struct Numbers<'a> {
    pub draft: &'a Draft,
    pub changes: &'a Changes,
}

impl<'a> Numbers<'a> {
    pub fn of(problem: &'a Problem) -> Self {
        Self { draft: &problem.draft, changes: &problem.changes }
    }

    pub fn one(&self, text: &str) -> Result<f64, Diagnostic> {
        let value = text.trim().parse().or_else(|_| self.evaluate(text))?;
        if f64::is_finite(value) {
            Ok(value)
        } else {
            Err(Diagnostic::new(format!("`{text}` is not a finite number")))
        }
    }

    fn evaluate(&self, text: &str) -> Result<f64, Diagnostic> {
        let term = parse_term(text)?;
        let draft = self.draft.sized(self.changes);
        let values = draft.param_values(self.changes).unwrap_or_default();
        let span = Span::default();
        let param = |(name, &value): (&str, &f64)| {
            let (name, value) =
                (Name { text: name.to_owned(), span }, Term { kind: TermKind::Number(value), span });
            Statement::plain(StatementKind::Param { name, value }, span)
        };
        let ast =
            Ast { statements: draft.param_names().zip(&values).map(param).collect(), broken: Vec::new() };
        let query = Query::resolve(&ast, &term, &mut |_| Err(io::ErrorKind::Unsupported.into()))
            .map_err(|mut mistakes| mistakes.swap_remove(0))?;
        if query.graph.holds(query.value, Holds::UNKNOWN | Holds::X | Holds::T) {
            draft.param_values(self.changes).map_err(|mut error| error.diagnostics.swap_remove(0))?;
            return Err(Diagnostic::new(format!("`{text}` is not a number"))
                .with_help("an expression here may use params, `pi` and functions"));
        }
        if query.is_complex || query.params.iter().any(Param::is_cutoff) {
            return Err(Diagnostic::new(format!("`{text}` is not a finite real number")));
        }
        let values = query.param_values();
        Ok(query.graph.evaluate(query.value, |var| match var {
            Var::Param(k) => values[k as usize],
            _ => f64::NAN,
        }))
    }

    /// Numbers, ranges `start:step:stop`, `linspace(a, b, n)` and `logspace(a, b, n)`, between commas.
    pub fn list(&self, text: &str) -> Result<Vec<f64>, Diagnostic> {
        let text = text.trim();
        let mut list = Vec::new();
        for item in
            split(text.strip_prefix('[').and_then(|inner| inner.strip_suffix(']')).unwrap_or(text), ',')
        {
            list.extend(self.item(item)?);
            within_limit(list.len() as f64)?;
        }
        Ok(list)
    }

    fn item(&self, text: &str) -> Result<Vec<f64>, Diagnostic> {
        let all =
            |parts: Vec<&str>| parts.into_iter().map(|part| self.one(part)).collect::<Result<Vec<_>, _>>();
        if let Some((name @ ("linspace" | "logspace"), rest)) = text.split_once('(')
            && let Some(arguments) = rest.strip_suffix(')')
        {
            let points = match all(split(arguments, ','))?[..] {
                [from, to, count] if count >= 1.0 && count.fract() == 0.0 => {
                    spaced([from, to], within_limit(count)?)
                }
                _ => {
                    return Err(Diagnostic::new(format!("`{name}` takes a start, a stop and a whole count")));
                }
            };
            let scale = points[0].abs().max(points[points.len() - 1].abs());
            let value = |x: f64| if name == "logspace" { tidy(10f64.powf(x), 0.0) } else { tidy(x, scale) };
            return Ok(points.into_iter().map(value).collect());
        }
        match all(split(text, ':'))?[..] {
            [value] => Ok(vec![value]),
            [start, stop] => range(start, 1.0, stop),
            [start, step, stop] => range(start, step, stop),
            _ => Err(Diagnostic::new("a range is `start:step:stop`")),
        }
    }
}

/// Places within the domain.
pub fn points(problem: &Problem, text: &str) -> Result<Vec<f64>, Diagnostic> {
    /// Allows for an end typed with fewer digits than it has.
    const ROUNDING: f64 = 1e-12;
    let points = Numbers::of(problem).list(text)?;
    let space = &problem.model().space;
    let Some([left, right]) = problem.system.domain() else { return Ok(points) };
    let slack = ROUNDING
        * [left, right].into_iter().filter(|end| end.is_finite()).fold(0.0, |most, end| end.abs().max(most));
    match points.iter().find(|x| !(left - slack..=right + slack).contains(x)) {
        Some(&outside) if !problem.model().is_ring() => {
            let [outside, left, right] = [outside, left, right].map(brief);
            Err(Diagnostic::new(format!(
                "{} = {outside} is outside the domain [{left}, {right}]",
                space.name
            )))
        }
        _ => Ok(points),
    }
}

/// The two ends of a part of the domain.
pub fn window(problem: &Problem, text: &str) -> Result<[f64; 2], Diagnostic> {
    let [left, right] = problem.system.domain().unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
    match Numbers::of(problem).list(text)?[..] {
        [from, to] if from < to && (to <= left || from >= right) => {
            Err(Diagnostic::new(format!("this is outside the domain [{}, {}]", brief(left), brief(right))))
        }
        [from, to] if from < to => Ok([from, to]),
        _ => Err(Diagnostic::new("expected two places, the lesser first, as in `0.49, 0.51`")),
    }
}

fn range(start: f64, step: f64, stop: f64) -> Result<Vec<f64>, Diagnostic> {
    // The stop counts although rounding may leave it just out of reach.
    let steps = ((stop - start) / step * (1.0 + 1e-12)).floor();
    if step == 0.0 || steps < 0.0 || (steps == 0.0 && start != stop) {
        return Err(Diagnostic::new(
            "the range's step does not lead from its start towards its stop, or passes it",
        )
        .with_help("a range is `start:step:stop`, as in `0:0.1:1`; without a step, that is 1"));
    }
    let scale = start.abs().max(stop.abs());
    Ok((0..within_limit(steps + 1.0)?).map(|k| tidy(start + k as f64 * step, scale)).collect())
}

fn within_limit(count: f64) -> Result<usize, Diagnostic> {
    let too_many = || Diagnostic::new(format!("the list is longer than the limit of {MAX_LIST} numbers"));
    (count <= MAX_LIST as f64).then_some(count as usize).ok_or_else(too_many)
}

/// Drops the rounding of arithmetic on numbers of this scale, so that three steps of 0.1 give 0.3.
fn tidy(value: f64, scale: f64) -> f64 {
    let noise = 4.0 * f64::EPSILON * scale.max(value.abs());
    let short = if value.abs() <= noise { 0.0 } else { format!("{value:.11e}").parse().unwrap_or(value) };
    if (short - value).abs() <= noise { short } else { value }
}

#[cfg(test)]
mod tests {
    use super::range;

    #[test]
    fn a_range_gives_the_numbers_that_a_person_would_write() {
        assert_eq!(range(-0.3, 0.1, 0.3).unwrap(), [-0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3]);
        assert_eq!(range(1.0, -0.4, 0.0).unwrap(), [1.0, 0.6, 0.2]);
    }

    #[test]
    fn a_range_in_another_order_is_refused() {
        assert!(range(0.0, 1.0, 0.1).is_err());
        assert!(range(0.0, 1e-300, 1.0).is_err());
    }
}
