//! What the problem predicts for each measurement, at given values of the varied params.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::data::{Data, Measured};
use crate::problem::{Changes, Draft};
use crate::solution::Solution;
use crate::study::{Halt, Watch};

pub struct Predictor<'a> {
    pub draft: &'a Draft,
    /// Their times are those of the data.
    pub changes: Changes,
    pub names: Vec<&'a str>,
    pub data: &'a Data,
    pub watch: Watch<'a>,
    /// A solve that takes more steps counts as failed, so that a wild trial point cannot stall the fit.
    pub most_steps: usize,
    pub solves: AtomicUsize,
}

impl Predictor<'_> {
    pub fn solve(&self, params: &[f64]) -> Result<Solution, Halt> {
        if (self.watch)().is_break() {
            return Err(Halt::Interrupted);
        }
        self.solves.fetch_add(1, Ordering::Relaxed);
        let mut changes = self.changes.clone();
        self.names.iter().zip(params).for_each(|(name, &value)| changes.set(name, value));
        let solution = self.draft.bind(changes)?.solve_with(|progress| {
            if progress.steps() > self.most_steps { ControlFlow::Break(()) } else { (self.watch)() }
        })?;
        match solution.message() {
            Some(_) if (self.watch)().is_break() => Err(Halt::Interrupted),
            Some(why) => Err(Halt::Failed(format!("the solve {why}"))),
            None => Ok(solution),
        }
    }

    /// One value for each of the data's points.
    pub fn values(&self, solution: &Solution) -> Result<Vec<f64>, Halt> {
        let mut values = Vec::new();
        for series in &self.data.series {
            let predicted = predict(solution, series);
            if let Some((_, point)) = predicted.iter().zip(&series.points).find(|(value, _)| value.is_nan()) {
                let (name, line) = (&series.name, point.line);
                return Err(Halt::Failed(format!(
                    "the solution has no value of `{name}` for line {line} of the data"
                )));
            }
            values.extend(predicted);
        }
        Ok(values)
    }
}

fn predict(solution: &Solution, series: &Measured) -> Vec<f64> {
    let column = solution.column(&series.name);
    let at_one_time = |points: &[super::Measurement]| {
        let reading = column
            .as_ref()
            .zip(solution.snapshot_at(points[0].time))
            .map(|(column, at)| column.formula.on(at));
        let value = |place: f64| match &reading {
            Some(reading) if series.is_field => reading.at(place),
            Some(reading) => reading.scalar(),
            None => f64::NAN,
        };
        points.iter().map(|point| value(point.place)).collect::<Vec<_>>()
    };
    series.points.chunk_by(|a, b| a.time == b.time).flat_map(at_one_time).collect()
}
