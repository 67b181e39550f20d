//! The rim's share of the residual and of the Jacobian: end fluxes, conditions and globals.

use std::ops::RangeInclusive;

use super::Galerkin;
use super::probe::Reading;
use crate::numerics::lanes::LANES;
use crate::solvers::auto::linear::Outer;
use crate::solvers::auto::state::State;
use crate::solvers::auto::step::Step;
use crate::symbolic::Var;
use crate::system::weak::{Extra, RimEntry, Spot};

impl Galerkin<'_> {
    /// Evaluates the rim with stage `k` in lane `k`. The other lanes repeat the last of `stages`.
    fn evaluate_rim(&mut self, step: &Step, stages: RangeInclusive<usize>) {
        for &(var, slot) in self.rim.kernel.inputs() {
            let source = self.form.rim.source(var);
            let value = |stage: usize| match source {
                Some((spot, false)) => step.value(stage, spot),
                Some((spot, true)) => step.rate(stage, spot),
                None => {
                    if let Var::Measure(field) = var {
                        self.sampler.allowances[field as usize]
                    } else {
                        step.time_at(stage)
                    }
                }
            };
            let lanes = &mut self.rim.workspace.write(slot)[0].0;
            *lanes = [value(*stages.end()); LANES];
            (*stages.start()..*stages.end()).for_each(|stage| lanes[stage] = value(stage));
        }
        self.rim.kernel.run(&mut self.rim.workspace);
    }

    fn rim_output(&self, output: usize, stage: usize) -> f64 {
        self.rim.output(output).at(0).0[stage]
    }

    fn readings(&self, step: &Step, stage: usize) -> impl Iterator<Item = (usize, Reading)> {
        self.form.rim.probes.iter().map(move |probe| {
            let row = self.form.rim.rows.iter().position(|&row| row == Spot::Place(probe.global));
            let place = row.map(|output| self.rim_output(output, stage));
            (probe.global, Reading::new(step, stage, probe, place))
        })
    }

    /// Free fluxes and inflow corrections enter linearly, so the residual may take them as zero: Newton's
    /// method then finds their whole values each time, and nothing else needs those.
    pub(super) fn add_rim_residuals(
        &mut self,
        step: &Step,
        stages: RangeInclusive<usize>,
        residuals: &mut [State],
    ) {
        self.evaluate_rim(step, stages.clone());
        for (stage, residual) in stages.zip(residuals) {
            for (output, &row) in self.form.rim.rows.iter().enumerate() {
                if !matches!(row, Spot::Place(_)) {
                    residual.add_at(row, self.rim_output(output, stage));
                }
            }
            self.readings(step, stage).for_each(|(global, reading)| residual.extras[global] += reading.value);
        }
    }

    /// The end values that conditions fix on their own, taking the step's start as a first guess.
    pub fn fixed_values(&mut self, step: &Step) -> Vec<(Spot, f64)> {
        self.evaluate_rim(step, 0..=0);
        let rim = &self.form.rim;
        let fixed = |(output, &row): (usize, &Spot)| {
            let mut entries = rim.entries.iter().filter(|entry| entry.row == row);
            let (Spot::Extra(_), Some(entry), None) = (row, entries.next(), entries.next()) else {
                return None;
            };
            let value =
                step.start.at(entry.column) - self.rim_output(output, 0) / self.rim_output(entry.by_value, 0);
            value.is_finite().then_some((entry.column, value))
        };
        rim.rows.iter().enumerate().filter_map(fixed).collect()
    }

    pub(super) fn linearize_rim(&mut self, step: &Step, stage: usize, outer: &mut Outer) {
        self.evaluate_rim(step, stage..=stage);
        let rim = &self.form.rim;
        let derivatives = |entry: &RimEntry| {
            let finite =
                |output| Some(self.rim_output(output, stage)).filter(|d| d.is_finite()).unwrap_or(0.0);
            [-finite(entry.by_rate), finite(entry.by_value)]
        };
        for entry in rim.entries.iter().filter(|entry| !matches!(entry.row, Spot::Place(_))) {
            outer.add(entry.row, entry.column, derivatives(entry));
        }
        for (global, reading) in self.readings(step, stage) {
            outer.add_probe(global, reading.element, reading.field, &reading.by_modes);
            for entry in rim.entries.iter().filter(|entry| entry.row == Spot::Place(global)) {
                outer.add(
                    Spot::Extra(global),
                    entry.column,
                    derivatives(entry).map(|d| d * reading.by_place),
                );
            }
        }
        for (index, &extra) in rim.extras.iter().enumerate() {
            match extra {
                Extra::FreeFlux(side, row) => outer.add(Spot::End(side, row), Spot::Extra(index), [0.0, 1.0]),
                Extra::Inflow(side, _) => {
                    for &(_, row, weight) in self.inflow_directions.iter().filter(|(own, ..)| *own == index) {
                        outer.add(Spot::End(side, row), Spot::Extra(index), [0.0, weight]);
                    }
                }
                Extra::Global | Extra::Slope(..) => {}
            }
        }
    }
}
