//! The boundary system's share of the residual and of the Jacobian: end fluxes, conditions and globals.

use super::Stabilization;
use super::inflow::Inflow;
use super::probe::Reading;
use crate::discretization::border::BorderJacobian;
use crate::discretization::form::{BoundaryEntry, BoundarySystem, BoundaryUnknown};
use crate::discretization::{Dof, DofVector, Evaluator, Path};
use crate::numerics::lanes::{LANES, Lanes};
use crate::symbolic::Var;

pub struct Boundary<'a> {
    system: &'a BoundarySystem,
    rows: Evaluator<'a>,
    /// For each of its inputs, where that is found if it is an unknown.
    sources: Vec<Option<(Dof, bool)>>,
    /// The terms of time alone, and the times that they were last evaluated for.
    data: Option<(Evaluator<'a>, Lanes)>,
}

impl<'a> Boundary<'a> {
    pub fn new(system: &'a BoundarySystem, params: &[f64]) -> Self {
        let data = system.data.as_ref().map(|data| (Evaluator::new(data, params, 1), Lanes::splat(f64::NAN)));
        let sources = system.kernel.inputs().iter().map(|&(var, _)| system.source(var)).collect();
        Self { system, rows: Evaluator::new(&system.kernel, params, 1), sources, data }
    }

    /// Evaluates it with stage `k` in lane `k`. The other lanes repeat the last stage.
    fn evaluate(&mut self, path: Path, stabilization: &Stabilization) {
        let stages = path.stages().count();
        let times = by_stage(stages, |stage| path.stages().time(stage));
        let mut sources = self.sources.iter().copied();
        self.rows.run_with(|var, column| {
            column[0] = match (var, sources.next().flatten()) {
                (_, Some((dof, false))) => by_stage(stages, |stage| path.value(stage, dof)),
                (_, Some((dof, true))) => by_stage(stages, |stage| path.rate(stage, dof)),
                (Var::Measure(index), _) => Lanes::splat(stabilization.input(index as usize)),
                _ => times,
            }
        });
        if let Some((data, evaluated_for)) = &mut self.data
            && std::mem::replace(evaluated_for, times) != times
        {
            data.run_with(|_, column| column[0] = times);
        }
    }

    #[inline]
    fn output(&self, output: usize, stage: usize) -> f64 {
        self.rows.output(output).at(0).0[stage]
    }

    /// One row, at each stage.
    fn row(&self, row: usize) -> [f64; LANES] {
        let data = self.data.as_ref().map_or(&Lanes::ZERO, |(data, _)| data.output(row).at(0));
        let rest = self.rows.output(row).at(0);
        std::array::from_fn(|stage| rest.0[stage] + data.0[stage])
    }

    fn readings(&self, path: Path, stage: usize) -> impl Iterator<Item = (usize, Reading)> {
        self.system.probes.iter().map(move |probe| {
            let row = self.system.rows.iter().position(|&row| row == Dof::Place(probe.global));
            let place = row.map(|row| self.row(row)[stage]);
            (probe.global, Reading::new(path, stage, probe, place))
        })
    }

    /// `residuals` are those of the stages from `first` on.
    pub fn add_residuals(
        &mut self,
        path: Path,
        first: usize,
        stabilization: &Stabilization,
        residuals: &mut [DofVector],
    ) {
        self.evaluate(path, stabilization);
        for (row, &dof) in
            self.system.rows.iter().enumerate().filter(|(_, dof)| !matches!(dof, Dof::Place(_)))
        {
            let values = self.row(row);
            residuals.iter_mut().zip(&values[first..]).for_each(|(sum, &value)| sum.add_at(dof, value));
        }
        for (stage, residual) in (first..).zip(residuals) {
            for (global, reading) in self.readings(path, stage) {
                residual.boundary_mut()[global] += reading.value;
            }
        }
    }

    pub fn fixed_values(&mut self, path: Path, stabilization: &Stabilization) -> Vec<(Dof, f64)> {
        self.evaluate(path, stabilization);
        let fixed = |(output, &row): (usize, &Dof)| {
            let mut entries = self.system.entries.iter().filter(|entry| entry.row == row);
            let (Dof::Boundary(_), Some(entry), None) = (row, entries.next(), entries.next()) else {
                return None;
            };
            let value = path.start().at(entry.column) - self.row(output)[0] / self.output(entry.by_value, 0);
            value.is_finite().then_some((entry.column, value))
        };
        self.system.rows.iter().enumerate().filter_map(fixed).collect()
    }

    pub fn linearize(
        &mut self,
        path: Path,
        stage: usize,
        stabilization: &Stabilization,
        inflows: &[Inflow],
        border: &mut BorderJacobian,
    ) {
        self.evaluate(path, stabilization);
        let entries = &self.system.entries;
        let derivatives = |entry: &BoundaryEntry| {
            let finite = |output| Some(self.output(output, stage)).filter(|d| d.is_finite()).unwrap_or(0.0);
            [-finite(entry.by_rate), finite(entry.by_value)]
        };
        for entry in entries.iter().filter(|entry| !matches!(entry.row, Dof::Place(_))) {
            border.add(entry.row, entry.column, derivatives(entry));
        }
        for (global, reading) in self.readings(path, stage) {
            border.add_probe(global, reading.element, reading.field, &reading.by_modes);
            for entry in entries.iter().filter(|entry| entry.row == Dof::Place(global)) {
                border.add(
                    Dof::Boundary(global),
                    entry.column,
                    derivatives(entry).map(|d| d * reading.by_place),
                );
            }
        }
        for (index, &unknown) in self.system.unknowns.iter().enumerate() {
            if let BoundaryUnknown::FreeFlux(side, row) = unknown {
                border.add(Dof::End(side, row), Dof::Boundary(index), [0.0, 1.0]);
            }
        }
        for inflow in inflows {
            border.add(inflow.row, Dof::Boundary(inflow.multiplier), [0.0, inflow.weight]);
        }
    }
}

#[inline(always)]
fn by_stage(stages: usize, value: impl Fn(usize) -> f64) -> Lanes {
    let mut lanes = Lanes::splat(value(stages));
    (0..stages).for_each(|stage| lanes.0[stage] = value(stage));
    lanes
}
