//! The derivatives of a spectrum. Each mode is solved again as a steady problem, with its eigenvalue as a scalar.

use std::ops::ControlFlow;

use super::Spectral;
use crate::diagnostic::Diagnostic;
use crate::model::{Spectrum, derivative_name};
use crate::problem::{Error, Problem};
use crate::solution::{Fitter, Piecewise, Snapshot, Solution, increasing};
use crate::solvers::driver::{self, Context, Progress};
use crate::symbolic::Var;
use crate::system::System;
use crate::table::Interpolant;

/// A mode that is found again has its eigenvalue to this many times the tolerance.
const SAME: f64 = 100.0;
/// A guess is straight between this many places on each element.
const PLACES: u8 = 4;

impl Spectral {
    /// Adds the derivatives that the problem needs to its solution.
    pub fn differentiate(
        &self,
        problem: &Problem,
        solution: &mut Solution,
        watch: &mut dyn FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let mistaken = |mistakes| problem.draft.error(mistakes);
        let Some(known) = solution.snapshots.first().filter(|_| problem.extended.is_some()) else {
            return Ok(());
        };
        let (draft, changes, results) = (&problem.draft, &problem.changes, solution.system.model());
        let asking = draft.asking(&problem.system, changes).map_err(mistaken)?;
        let names = draft.differentiated_params(&asking, changes).map_err(mistaken)?;
        let mut directions = draft.directions(&asking, changes, &names).map_err(mistaken)?;
        if self.operator.model().regions.is_some() {
            let why = Diagnostic::new("those of a spectrum with regions are not supported");
            return Err(mistaken(vec![directions[0].refusal(why)]));
        }
        let (mut modes, mut doubts, [first, last]) = (Vec::new(), Vec::new(), self.spectrum.range());
        let scalar = |name: &str, k| {
            results.globals.iter().position(|own| own.name == Spectrum::member(name, k, None))
        };
        for k in first..=last {
            let Some(eigenvalue) = scalar(self.spectrum.name(), k).map(|index| known.globals[index]) else {
                let why = Diagnostic::new("those of a complex spectrum are not supported");
                return Err(mistaken(vec![directions[0].refusal(why)]));
            };
            if eigenvalue.is_nan() {
                continue;
            }
            let mode = self.steady_problem(solution, k, eigenvalue).map_err(mistaken)?;
            let mut own = draft.directions(&mode, changes, &names).map_err(mistaken)?;
            let system = mode
                .with_derivatives(&mut own, &|result, _| result == self.spectrum.name())
                .map_err(mistaken)?;
            directions.iter_mut().zip(&own).for_each(|(direction, own)| direction.move_as(own));
            let context = Context { clock: &|| 0.0, watch: &mut *watch, trace: false };
            let found = driver::solve(&system, &problem.options, context)
                .map_err(|mistake| mistaken(vec![mistake]))?;
            let reach = SAME
                * problem.options.number("tol")
                * known.globals.iter().fold(0.0, |most: f64, own| most.max(own.abs()));
            let is_same = found
                .series(self.spectrum.name())
                .is_some_and(|own| own.iter().any(|own| (own - eigenvalue).abs() <= reach));
            match is_same && found.warnings().is_empty() {
                true => modes.push((k, found)),
                false => doubts.push(Spectrum::member(self.spectrum.name(), k, None)),
            }
        }
        let system = draft.extend(&asking, changes, &mut directions).map_err(mistaken)?;
        solution.snapshots[0] = self.gathered(&system, known, &modes, &names);
        solution.warnings.extend_from_slice(system.omissions());
        solution.warnings.extend(
            doubts
                .iter()
                .map(|name| format!("no derivative of `{name}` was found: it may be a multiple eigenvalue")),
        );
        solution.system = system;
        Ok(())
    }

    fn steady_problem(
        &self,
        solution: &Solution,
        k: usize,
        eigenvalue: f64,
    ) -> Result<System, Vec<Diagnostic>> {
        let (operator, known) = (self.operator.model(), &solution.snapshots[0]);
        let inner = |ends: &[f64]| {
            let [left, length] = [ends[0], ends[1] - ends[0]];
            (0..PLACES).map(move |j| left + length * f64::from(j) / f64::from(PLACES))
        };
        let places = increasing(known.mesh.windows(2).flat_map(inner).chain(known.ends()));
        let sample =
            |name: &str, places: &[f64]| solution.sample(&Spectrum::member(name, k, None), 0, places);
        let fields = operator
            .fields
            .iter()
            .map_while(|field| Some(Interpolant::linear(places.clone(), &sample(&field.name, &places)?)));
        let globals: Vec<f64> = operator
            .globals
            .iter()
            .map(|own| sample(&own.name, &places[..1]).map_or(f64::NAN, |own| own[0]))
            .collect();
        self.operator.with_model(operator.for_mode(self.param, (fields.collect(), &globals, eigenvalue)))
    }

    /// The `known` results, with the derivatives that the `modes` hold. Any others are missing.
    fn gathered(
        &self,
        system: &System,
        known: &Snapshot,
        modes: &[(usize, Solution)],
        params: &[String],
    ) -> Snapshot {
        let (model, fields) = (system.model(), system.model().fields.len());
        let fitter = Fitter::new(known.fields.degree(), known.ends());
        let mut all = Snapshot {
            fields: Piecewise::zeros(known.mesh.len() - 1, fields, known.fields.degree()),
            ..known.clone()
        };
        for (element, field) in
            (0..known.mesh.len() - 1).flat_map(|element| (0..fields).map(move |field| (element, field)))
        {
            match field < known.fields.fields() {
                true => all.fields.on_mut(element, field).copy_from_slice(known.fields.on(element, field)),
                false => all.fields.on_mut(element, field).fill(f64::NAN),
            }
        }
        all.globals.resize(model.globals.len(), f64::NAN);
        for list in [&mut all.estimates, &mut all.tolerances] {
            list.splice(
                known.fields.fields()..known.fields.fields(),
                vec![0.0; fields - known.fields.fields()],
            );
            list.resize(fields + model.globals.len(), 0.0);
        }
        for ((k, mode), param) in modes.iter().flat_map(|mode| params.iter().map(move |param| (mode, param)))
        {
            let (own, plain, found) = (mode.system.model(), mode.system.plain().model(), &mode.snapshots[0]);
            let names = |name: &String| {
                [name.clone(), Spectrum::member(name, *k, None)].map(|name| derivative_name(&name, param))
            };
            for [from, to] in plain.fields.iter().map(|field| names(&field.name)) {
                let from = own.fields.iter().position(|field| field.name == from);
                let Some((from, to)) = from.zip(model.fields.iter().position(|field| field.name == to))
                else {
                    continue;
                };
                for (element, ends) in known.mesh.windows(2).enumerate() {
                    let values = fitter
                        .modes([ends[0], ends[1]], |x| found.unknown(Var::value(from), found.locate(x)));
                    all.estimates[to] =
                        all.estimates[to].max(found.estimates[from]).max(Fitter::error(&values));
                    all.fields.on_mut(element, to).copy_from_slice(&values);
                }
            }
            for [from, to] in plain.globals.iter().map(|global| names(&global.name)) {
                let from = own.globals.iter().position(|global| global.name == from);
                let Some((from, to)) = from.zip(model.globals.iter().position(|global| global.name == to))
                else {
                    continue;
                };
                (all.globals[to], all.estimates[fields + to]) =
                    (found.globals[from], found.estimates[own.fields.len() + from]);
            }
        }
        all
    }
}
