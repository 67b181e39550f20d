//! A problem with an `eigenvalues` statement: its operator, and how its modes become a solution.

mod derivatives;

use std::io;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::forms::Forms;
use super::{Changes, Error, Problem};
use crate::analysis::{Control, Mode, Stop, check_linear, eigenvalues, first_cutoff};
use crate::diagnostic::{Diagnostic, counted};
use crate::model::{Resolved, Spectrum, is_same_param, whole_name};
use crate::numerics::banded::Complex;
use crate::solution::{Piecewise, Snapshot, Solution, Status};
use crate::solvers::driver::Progress;
use crate::solvers::driver::cutoff::{self, Outcome, Subject};
use crate::system::System;

/// The equations of the modes, bound to the params.
#[derive(Clone, Debug)]
pub struct Spectral {
    spectrum: Arc<Spectrum>,
    operator: System,
    /// The eigenvalue's index among the operator's params.
    param: usize,
    near: Option<Complex>,
}

impl Spectral {
    /// `forms` are those of the operator.
    pub fn new(spectrum: &Arc<Spectrum>, forms: &Forms, changes: &Changes) -> Result<Self, Vec<Diagnostic>> {
        let operator = bind(forms, changes)?;
        let index = |name: &str| operator.model().params.iter().position(|param| param.name == name);
        let [re, im] = Spectrum::TARGET.map(|name| index(name).map(|index| operator.binding.params[index]));
        let param = index(spectrum.name()).ok_or_else(Vec::new)?;
        check_linear(&operator, param, spectrum.span()).map_err(|mistake| vec![mistake])?;
        Ok(Self {
            spectrum: spectrum.clone(),
            operator,
            param,
            near: re.zip(im).map(|(re, im)| Complex::new(re, im)),
        })
    }

    pub fn operator(&self) -> &System {
        &self.operator
    }

    pub fn solve(
        &self,
        problem: &Problem,
        watch: &mut dyn FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Solution, Error> {
        if !self.operator.model().is_infinite() {
            return self.solve_for(&self.operator, problem, watch);
        }
        let first = first_cutoff(&self.operator, Some(self.param));
        let Outcome { attempt: mut solution, warnings } =
            cutoff::search(Subject::Eigenvalues, problem.options.number("tol"), |factor, _, _| {
                self.solve_for(
                    &self
                        .operator
                        .widened(first * factor)
                        .map_err(|mistake| problem.draft.error(vec![mistake]))?,
                    problem,
                    watch,
                )
            })?;
        solution.warnings.splice(..0, warnings);
        Ok(solution)
    }

    fn solve_for(
        &self,
        operator: &System,
        problem: &Problem,
        watch: &mut dyn FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Solution, Error> {
        let ([first, last], watch) = (self.spectrum.range(), std::cell::RefCell::new(watch));
        let poll = || watch.borrow_mut()(&Progress::default());
        let mut solution =
            Solution::empty(problem.system.clone(), problem.options.method.name, problem.options.line());
        let (status, message) =
            match eigenvalues(operator, self.param, (last, self.near), Control::new(&problem.options, &poll))
            {
                Ok(found) => {
                    let modes = found.modes.get(first - 1..).unwrap_or_default();
                    let is_complex =
                        !self.spectrum.seems_real() || modes.iter().any(|mode| mode.value.im != 0.0);
                    if is_complex && self.spectrum.seems_real() {
                        solution.system = self
                            .complex_results(&problem.changes)
                            .map_err(|mistakes| problem.draft.error(mistakes))?;
                    }
                    if !modes.is_empty() {
                        let snapshot =
                            self.snapshot(&solution.system, modes, is_complex, problem.options.number("tol"));
                        solution.stats.max_elements = snapshot.mesh.len() - 1;
                        (solution.snapshots, solution.times) = (vec![snapshot], vec![0.0]);
                    }
                    (solution.warnings, solution.stats.steps) = (found.warnings, found.meshes);
                    let lack =
                        format!("failed: only {} could be found", counted(found.modes.len(), "eigenvalue"));
                    if found.modes.len() < last { (Status::Failed, Some(lack)) } else { (Status::Done, None) }
                }
                Err(Stop::Mistake(mistake)) => return Err(problem.draft.error(vec![mistake])),
                Err(Stop::Failed(why)) => (Status::Failed, Some(format!("failed: {why}"))),
                Err(stop @ Stop::Interrupted) => (Status::Interrupted, Some(stop.message().to_owned())),
            };
        Ok(Solution { status, message, ..solution })
    }

    fn complex_results(&self, changes: &Changes) -> Result<System, Vec<Diagnostic>> {
        let ast = self
            .spectrum
            .results(true, None, |name| changes.params.iter().any(|own| is_same_param(&own.0, name)))
            .ast;
        let refuse =
            &mut |_: &str| Err(io::Error::other("a report on these complex eigenvalues cannot use a table"));
        bind(&Forms::new(Resolved::new(&ast, refuse)), changes)
    }

    /// The modes, as the unknowns of `results`. Any that were not found are missing.
    fn snapshot(&self, results: &System, modes: &[Mode], is_complex: bool, tol: f64) -> Snapshot {
        let (model, operator, sample) = (results.model(), self.operator.model(), &modes[0].parts[0]);
        let (elements, fields) = (0..sample.mesh.len() - 1, model.fields.len());
        let mut values = Piecewise::zeros(elements.len(), fields, sample.fields.degree());
        elements.clone().for_each(|e| (0..fields).for_each(|field| values.on_mut(e, field).fill(f64::NAN)));
        let mut snapshot = Snapshot::of_fields(0.0, sample.mesh.clone(), values);
        (snapshot.globals, snapshot.estimates) =
            (vec![f64::NAN; model.globals.len()], vec![0.0; fields + model.globals.len()]);
        snapshot.tolerances = vec![tol; snapshot.estimates.len()];
        for (k, mode) in (self.spectrum.range()[0]..).zip(modes) {
            let sizes = mode.parts.each_ref().map(Snapshot::sizes);
            for (part, own) in mode.parts.iter().enumerate().take(1 + usize::from(is_complex)) {
                // The real part of a complex unknown holds its whole mode.
                let member = |name: &str| {
                    let whole = whole_name(name).filter(|own| own.1 == 0).map_or(name, |own| own.0);
                    Spectrum::member(whole, k, is_complex.then_some(part))
                };
                for (from, name) in operator.wholes().into_iter().map(|field| member(&field.name)).enumerate()
                {
                    let Some(to) = model.fields.iter().position(|field| field.name == name) else { continue };
                    elements
                        .clone()
                        .for_each(|e| snapshot.fields.on_mut(e, to).copy_from_slice(own.fields.on(e, from)));
                    snapshot.estimates[to] = mode.errors[1] * sizes[0][from].max(sizes[1][from]);
                }
                let scalars = operator.globals.iter().zip(&own.globals);
                let scalars = scalars
                    .map(|(global, &value)| (global.name.as_str(), value, mode.errors[1] * value.abs()));
                let eigenvalue = (self.spectrum.name(), [mode.value.re, mode.value.im][part], mode.errors[0]);
                for (name, value, error) in scalars.chain([eigenvalue]) {
                    let name = member(name);
                    let Some(to) = model.globals.iter().position(|global| global.name == name) else {
                        continue;
                    };
                    (snapshot.globals[to], snapshot.estimates[fields + to]) = (value, error);
                }
            }
        }
        Snapshot { unfolding: sample.unfolding.clone(), ..snapshot }
    }
}

fn bind(forms: &Forms, changes: &Changes) -> Result<System, Vec<Diagnostic>> {
    let index =
        |name: &str| forms.resolved().params().iter().position(|param| is_same_param(name, &param.name));
    let overrides: Vec<_> =
        changes.params.iter().filter_map(|(name, value)| Some((index(name)?, *value))).collect();
    let params = forms.resolved().param_values(&overrides);
    let compiled = forms.find(&params).map_or_else(|| forms.make(&params), Ok)?.compiled;
    let binding = compiled.model.bind_at(&params, None)?;
    System::new(compiled, binding)
}
