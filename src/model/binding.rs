//! What the values of the params decide.

use super::limits::{MAX_ACTIONS, too_many};
use super::params::check_finite;
use super::values::{Values, agree};
use super::wording::{self, Vocabulary, number};
use super::{FarField, Model, Output};
use crate::diagnostic::{Diagnostic, Span};
use crate::symbolic::Expr;

/// The most output times in one run.
pub const MAX_TIMES: usize = 100_000;
/// An interval shorter than this fraction of its ends cannot be divided into elements or steps.
const MIN_LENGTH: f64 = 1e-13;

/// The numbers of one solve, checked to make a well-posed problem.
#[derive(Clone, Debug)]
pub struct Binding {
    pub params: Vec<f64>,
    /// The values of `Space::ends`.
    pub ends: [f64; 2],
    /// A steady problem has none.
    pub span: Option<[f64; 2]>,
    /// The file's output times, increasing and within the span.
    pub times: Vec<f64>,
    /// The highest derivative in space of each field that a report uses.
    pub reported_order: Vec<u8>,
    /// What is known of the solution on an infinite domain.
    pub far: Option<FarField>,
}

impl Model {
    /// Whether a reduction with these values of the params would give this same model.
    pub fn holds_for(&self, params: &[f64]) -> bool {
        self.assumptions.hold_for(&self.graph, params)
    }

    /// Makes the checks that need numbers, for params that the model [holds for](Self::holds_for). `times`
    /// replace the file's output times.
    pub fn bind_at(&self, params: &[f64], times: Option<&[f64]>) -> Result<Binding, Vec<Diagnostic>> {
        check_finite(&self.graph, &self.params, params).map_err(Vec::from_iter)?;
        let values = Values::new(&self.graph, params);
        let value = |expr| values.constant(expr);
        let (ends, span) = (self.space.ends.map(value), self.time.map(|span| span.map(value)));
        let mut mistakes = Vec::new();
        mistakes.extend(self.checks.start.ends(values).and_then(|ends| self.judge_ends(ends).err()));
        mistakes.extend(span.and_then(|span| self.judge_span(span).err()));
        if let Some(particle) = &self.particle {
            let interval = judge_interval(
                particle.ends.map(value),
                "the particle",
                particle.span,
                "write the lower end first",
            );
            mistakes.extend(interval.and_then(|()| particle.judge(values)).err());
        }
        if !mistakes.is_empty() {
            return Err(mistakes);
        }
        for (period, place) in self.events.iter().filter_map(|event| Some((value(event.period?), event.span)))
        {
            mistakes.extend(span.and_then(|span| judge_period(period, span, place).err()));
        }
        let times = match (span, times) {
            (Some(span), Some(times)) => listed_times(span, times.iter().copied()).map(Some),
            (None, Some(_)) => Err(Diagnostic::new("a steady problem has no output times")),
            (_, None) => span.map(|span| self.output_times(span, value)).transpose(),
        };
        let times = times.map_err(|mistake| mistakes.push(mistake)).ok().flatten().unwrap_or_default();
        let true_ends = self.space.moving.unwrap_or(self.space.ends);
        let words =
            Vocabulary::new(&self.graph, &self.params, &self.globals, &self.space.name, true_ends, &values);
        mistakes.extend(self.checks.start.judge(
            values,
            &words,
            &self.checks.inflow,
            self.space.infinite.map(|own| own && self.regions.is_none()),
        ));
        if !mistakes.is_empty() {
            return Err(wording::in_order(mistakes));
        }
        let reported_order = self.checks.reported_order.clone();
        Ok(Binding { params: params.to_vec(), ends, span, times, reported_order, far: None })
    }

    /// A domain that moves may start with no length.
    fn judge_ends(&self, [a, b]: [f64; 2]) -> Result<(), Diagnostic> {
        if a == b && a.is_finite() && self.space.moving.is_some() {
            return Ok(());
        }
        judge_interval([a, b], "the domain", self.space.span, "write the lower end first")
    }

    fn judge_span(&self, span: [f64; 2]) -> Result<(), Diagnostic> {
        let help = "time runs forwards; to go back from final data, let `t` count the time that is left";
        judge_interval(span, "the time span", self.checks.time_span, help)
    }

    fn output_times(
        &self,
        [start, end]: [f64; 2],
        value: impl Fn(Expr) -> f64,
    ) -> Result<Vec<f64>, Diagnostic> {
        match &self.output {
            Output::TenSteps => regular_times(start, end, (end - start) / 10.0, self.checks.time_span),
            &Output::Every(step, span) => regular_times(start, end, value(step), span),
            Output::Times(times, span) => listed_times([start, end], times.iter().map(|&time| value(time)))
                .map_err(|mistake| Diagnostic { span: Some(*span), ..mistake }),
        }
    }
}

fn judge_period(period: f64, [start, end]: [f64; 2], span: Span) -> Result<(), Diagnostic> {
    if period.is_nan() || period <= 0.0 {
        return Err(Diagnostic::at(span, format!("a period must be positive, not {}", number(period))));
    }
    match (end - start) / period > MAX_ACTIONS as f64 + 0.5 {
        true => Err(too_many(span, "periods in the time span", MAX_ACTIONS)
            .with_help("so frequent an action is better written as a rate")),
        false => Ok(()),
    }
}

fn listed_times([start, end]: [f64; 2], times: impl Iterator<Item = f64>) -> Result<Vec<f64>, Diagnostic> {
    let mut times: Vec<f64> = times.map(|time| snapped(time, [start, end])).collect();
    if let Some(&time) = times.iter().find(|time| !(start..=end).contains(time)) {
        let message = format!("the output time {} is outside the time span", number(time));
        let help = format!("the run goes from t = {} to t = {}", number(start), number(end));
        return Err(Diagnostic::new(message).with_help(help));
    }
    times.sort_by(f64::total_cmp);
    times.dedup_by(|a, b| agree(*a, *b, 0.0));
    match times.len() {
        0 => Err(Diagnostic::new("the list of output times is empty")),
        1..=MAX_TIMES => Ok(times),
        _ => Err(Diagnostic { span: None, ..too_many_times(Span::default()) }),
    }
}

/// The end of the span that `time` is but for rounding, or else `time`.
fn snapped(time: f64, [start, end]: [f64; 2]) -> f64 {
    let length = end - start;
    let is_meant = |&edge: &f64| match (start..=end).contains(&time) {
        // However long the run, a time just after its start may be wanted.
        true => agree(time, edge, 0.0),
        // The end typed to twelve digits, or a sum that should have cancelled.
        false => {
            agree(time, edge, length.min(edge.abs())) || (time - edge).abs() <= 8.0 * f64::EPSILON * length
        }
    };
    [start, end].into_iter().find(is_meant).unwrap_or(time)
}

fn judge_interval([a, b]: [f64; 2], what: &str, span: Span, if_reversed: &str) -> Result<(), Diagnostic> {
    let (fault, help) = match b - a {
        length if !length.is_finite() => {
            ("is not finite", "both ends must be numbers; in space, an end may also be `inf` or `-inf`")
        }
        length if length < 0.0 => ("runs backwards", if_reversed),
        length if length <= MIN_LENGTH * a.abs().max(b.abs()) || !length.is_normal() => {
            ("has no length", "its ends must differ, and by more than their rounding")
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::at(span, format!("{what} {fault}: it goes from {} to {}", number(a), number(b)))
        .with_help(help))
}

/// The start, each multiple of `step` after it, and the end.
fn regular_times(start: f64, end: f64, step: f64, span: Span) -> Result<Vec<f64>, Diagnostic> {
    if step.is_nan() || step <= 0.0 {
        return Err(Diagnostic::at(
            span,
            format!("the time between outputs must be positive, not {}", number(step)),
        ));
    }
    // A last interval shorter than this fraction of a step is rounding.
    let count = ((end - start) / step - 1e-9).ceil().max(1.0);
    if count > MAX_TIMES as f64 {
        return Err(too_many_times(span));
    }
    let later = (1..count as u32).map(|k| tidy(start + f64::from(k) * step, step));
    Ok([start].into_iter().chain(later).chain([end]).collect())
}

/// The short decimal that `time` is but for rounding, so that three steps of 0.1 make 0.3.
fn tidy(time: f64, step: f64) -> f64 {
    let mut scale = 1.0;
    while scale * step < 1e6 && scale < 1e22 {
        scale *= 10.0;
    }
    let short = (time * scale).round() / scale;
    if (short - time).abs() <= 4.0 * f64::EPSILON * time.abs() { short } else { time }
}

fn too_many_times(span: Span) -> Diagnostic {
    Diagnostic::at(span, format!("there are more output times than the limit of {MAX_TIMES}"))
        .with_help("keep fewer")
}
