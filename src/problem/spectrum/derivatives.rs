//! The derivatives of a spectrum. Each mode is solved again as a steady problem, with its eigenvalue as a scalar.

mod mode;

use std::ops::ControlFlow;

use super::Spectral;
use crate::diagnostic::Diagnostic;
use crate::model::{Direction, Guess, Spectrum, derivative_name, part_name, whole_name};
use crate::problem::{Error, Problem};
use crate::solution::{Fitter, Piecewise, Snapshot, Solution, increasing};
use crate::solvers::driver::{self, Context, Progress};
use crate::system::System;
use crate::table::Interpolant;
use mode::Mode;

/// A mode that is found again has its eigenvalue to this many times the tolerance.
const SAME: f64 = 100.0;
/// A guess is straight between this many places on each element.
const PLACES: u8 = 4;
/// A guess for a region is read this fraction of its length inside it.
const INSET: f64 = 1e-9;
/// Past any cut-off.
const FAR: f64 = 1e100;
/// The phase of a complex mode hangs on its curvature, so it is solved this much more tightly, down to a least `tol`.
const FOR_PHASE: [f64; 2] = [0.01, 1e-10];

/// The names among the results for one mode's unknowns.
#[derive(Clone, Copy)]
struct Members {
    number: usize,
    are_complex: bool,
}

impl Members {
    fn of(self, unknown: &str) -> String {
        let (whole, part) = whole_name(unknown).unwrap_or((unknown, 0));
        Spectrum::member(whole, self.number, self.are_complex.then_some(part))
    }
}

impl Spectral {
    /// Adds the derivatives that the problem needs to its solution.
    pub fn differentiate(
        &self,
        problem: &Problem,
        solution: &mut Solution,
        watch: &mut dyn FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let (draft, changes) = (&problem.draft, &problem.changes);
        let mistaken = |mistakes| draft.error(mistakes);
        let mistake = |mistake| mistaken(vec![mistake]);
        let Some(known) = solution.snapshots.first().filter(|_| problem.extended.is_some()) else {
            return Ok(());
        };
        let asking = draft.asking(&solution.system, changes).map_err(mistaken)?;
        let names = draft.differentiated_params(&asking, changes).map_err(mistaken)?;
        let mut directions = draft.directions(&asking, changes, &names).map_err(mistaken)?;
        let operator = self.cut_off_like(known).map_err(mistake)?;
        let (name, tol, [first, last]) =
            (self.spectrum.name(), problem.options.number("tol"), self.spectrum.range());
        let reach = SAME * tol * known.globals.iter().fold(0.0, |most: f64, own| most.max(own.abs()));
        let are_complex = solution.column(&Spectrum::member(name, first, None)).is_none();
        let (mut modes, mut doubts) = (Vec::new(), Vec::new());
        for members in (first..=last).map(|number| Members { number, are_complex }) {
            let scalar = |name: &str| {
                solution.series(&members.of(name)).map(|own| own[0]).filter(|own| own.is_finite())
            };
            let Some(re) = scalar(name) else { continue };
            let im = scalar(&part_name(name, 1))
                .filter(|&im| are_complex && (im != 0.0 || !operator.model().complex_pairs().is_empty()));
            let eigenvalue: Vec<f64> = [re].into_iter().chain(im).collect();
            let field = |name: &str, piece| guess(&operator, solution, &members.of(name), piece);
            let guess = Guess { eigenvalue: &eigenvalue, field: &field, scalar: &scalar };
            let model = operator
                .model()
                .for_mode(self.param, guess)
                .map_err(|why| mistake(directions[0].refusal(why)))?;
            let steady = operator.with_model(model).map_err(mistaken)?;
            let mut own = draft.directions(&steady, changes, &names).map_err(mistaken)?;
            let is_eigenvalue = |result: &str, _| whole_name(result).map_or(result, |own| own.0) == name;
            let system = steady.with_derivatives(&mut own, &is_eigenvalue).map_err(mistaken)?;
            let mut options = problem.options.clone();
            if im.is_some() {
                options.set("tol", (FOR_PHASE[0] * tol).max(FOR_PHASE[1]).min(tol)).map_err(mistake)?;
            }
            let context = Context { clock: &|| 0.0, watch: &mut *watch, trace: false };
            let found = driver::solve(&system, &options, context).map_err(mistake)?;
            let is_same = |(part, value): (usize, &f64)| {
                let own = found.series(&if im.is_some() { part_name(name, part) } else { name.to_owned() });
                own.is_some_and(|own| own.iter().any(|own| (own - value).abs() <= reach))
            };
            let trouble = found.message().or(found.warnings().first().copied());
            if trouble.is_none() && eigenvalue.iter().enumerate().all(is_same) {
                modes.push((members, Mode::new(found, name, &own).map_err(mistake)?));
                continue;
            }
            doubts.push(format!(
                "no derivative of `{}` was found: it may be a multiple eigenvalue (solved alone, {})",
                Spectrum::member(name, members.number, None),
                trouble.unwrap_or("it went to another")
            ));
        }
        if let Some((_, mode)) = modes.first() {
            directions.iter_mut().zip(mode.directions()).for_each(|(direction, own)| direction.move_as(own));
        }
        let system = draft.extend(&asking, changes, &mut directions).map_err(mistaken)?;
        solution.snapshots[0] = gathered(&system, known, &modes, &directions);
        solution.warnings.extend_from_slice(system.omissions());
        solution.warnings.extend(doubts);
        solution.system = system;
        Ok(())
    }

    /// The operator, on the domain on which these modes were found.
    fn cut_off_like(&self, known: &Snapshot) -> Result<System, Diagnostic> {
        let [from, to] = known.ends();
        match self.operator.fixed_ends().filter(|_| self.operator.model().is_infinite()) {
            Some([left, right]) => self.operator.widened((to - from) / (right - left)),
            None => Ok(self.operator.clone()),
        }
    }
}

/// The result with this name, over the coordinate of the equation of one piece.
fn guess(operator: &System, solution: &Solution, name: &str, piece: usize) -> Option<Interpolant> {
    let (model, known) = (operator.model(), &solution.snapshots[0]);
    let inner = |ends: &[f64]| {
        let [left, length] = [ends[0], ends[1] - ends[0]];
        (0..PLACES).map(move |j| left + length * f64::from(j) / f64::from(PLACES))
    };
    let places = known.mesh.windows(2).flat_map(inner).chain(known.ends());
    let Some(regions) = &model.regions else {
        // The mode may be solved on a wider domain, where it is zero.
        let far = [-FAR, FAR].into_iter().zip(model.space.infinite).filter(|own| own.1).map(|own| own.0);
        let places = increasing(places.chain(far));
        let values = places.iter().zip(solution.sample(name, 0, &places)?);
        let values: Vec<f64> = values.map(|(x, value)| if x.abs() == FAR { 0.0 } else { value }).collect();
        return Some(Interpolant::linear(places, &values));
    };
    let cuts = regions.places_at(&model.graph, &operator.binding.params, 0.0, &[]);
    let [from, to] = [0.0, 1.0].map(|fraction| regions.true_place(&cuts, piece, fraction));
    let fractions = increasing(places.map(|x| ((x - from) / (to - from)).clamp(INSET, 1.0 - INSET)));
    let places: Vec<f64> = fractions.iter().map(|fraction| from + fraction * (to - from)).collect();
    Some(Interpolant::linear(fractions, &solution.sample(name, 0, &places)?))
}

/// The `known` results, with the derivatives that the `modes` hold. Any others are missing.
fn gathered(
    system: &System,
    known: &Snapshot,
    modes: &[(Members, Mode)],
    directions: &[Direction],
) -> Snapshot {
    let (model, fields, own_fields) = (system.model(), system.model().fields.len(), known.fields.fields());
    let (fitter, elements) = (Fitter::new(known.fields.degree(), known.ends()), known.mesh.len() - 1);
    let mut all =
        Snapshot { fields: Piecewise::zeros(elements, fields, known.fields.degree()), ..known.clone() };
    for (element, field) in (0..elements).flat_map(|element| (0..fields).map(move |field| (element, field))) {
        match field < own_fields {
            true => all.fields.on_mut(element, field).copy_from_slice(known.fields.on(element, field)),
            false => all.fields.on_mut(element, field).fill(f64::NAN),
        }
    }
    all.globals.resize(model.globals.len(), f64::NAN);
    for list in [&mut all.estimates, &mut all.tolerances] {
        list.splice(own_fields..own_fields, vec![0.0; fields - own_fields]);
        list.resize(fields + model.globals.len(), 0.0);
    }
    for (members, mode) in modes {
        for (k, direction) in directions.iter().enumerate() {
            let derivative = mode.derivative(k, direction);
            for unknown in mode.unknowns(members.are_complex) {
                let name = derivative_name(&members.of(&unknown), direction.name());
                let (value, error) = derivative.of(&unknown);
                if let Some(to) = model.globals.iter().position(|global| global.name == name) {
                    (all.globals[to], all.estimates[fields + to]) = (value(known.mesh[0]), error);
                }
                let Some(to) = model.fields.iter().position(|field| field.name == name) else { continue };
                for (element, ends) in known.mesh.windows(2).enumerate() {
                    let values = fitter.modes([ends[0], ends[1]], &value);
                    all.estimates[to] = all.estimates[to].max(error).max(Fitter::error(&values));
                    all.fields.on_mut(element, to).copy_from_slice(&values);
                }
            }
        }
    }
    all
}
