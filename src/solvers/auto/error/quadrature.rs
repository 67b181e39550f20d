//! The error of integrating terms that hold a pulse, or that jump or have a kink inside an element.
//!
//! Diffusion spreads what the Gauss rule gets wrong far and smoothly, so no element's last coefficient
//! shows it. The rule is compared with Lobatto's, which also sees the ends, and the step's own matrix tells
//! what the difference would do to the solution. Both rules could miss a narrow band of an unknown, so where the
//! signals of a term have roots, it is also integrated piece by piece between them.

use std::ops::RangeInclusive;

use super::trajectory::{Instant, Trajectory};
use super::{ErrorNorm, Test};
use crate::discretization::{DofVector, Operator, Stages};
use crate::numerics::element::Element;
use crate::numerics::lanes::*;
use crate::numerics::quadrature::Rule;
use crate::solvers::auto::newton::NewtonSystem;
use crate::solvers::auto::state::RunState;
use crate::system::System;
use crate::system::landmarks::{Pointwise, Term, roots};

/// Integrals differ by rounding if by less than this fraction of the integrand's size, times the element's
/// distance from the origin in its own lengths.
const ROUNDING: f64 = 100.0 * f64::EPSILON;

/// No term is evaluated at a node itself, where it may jump or be undefined.
const INSET: f64 = 1e-6;

pub struct Quadrature<'a> {
    system: &'a System,
    tol: f64,
    lobatto: Option<Element>,
    /// Of each term on one block, by the two rules.
    integrals: [Vec<[Lanes; 2]>; 2],
    /// What the rules differ by, as a residual in each element's two hats.
    defects: DofVector,
    effect: DofVector,
    errors: Vec<Lanes>,
}

impl<'a> Quadrature<'a> {
    pub fn new(system: &'a System, tol: f64) -> Self {
        let (lobatto, integrals, defects, effect, errors) = Default::default();
        Self { system, tol, lobatto, integrals, defects, effect, errors }
    }

    /// By block, the errors over what is allowed. They fall with the length as a last coefficient does.
    pub fn errors(&self) -> &[Lanes] {
        &self.errors
    }

    /// The two rules are compared at the stages `which`. Returns whether there was anything to measure.
    pub fn measure(
        &mut self,
        state: &RunState,
        stages: &Stages,
        which: RangeInclusive<usize>,
        newton: &mut NewtonSystem,
        norm: &ErrorNorm,
    ) -> bool {
        let (shape, pointwise) = (state.space().shape(), &self.system.landmarks.sharp.pointwise);
        if which.is_empty() && pointwise.is_none() {
            return false;
        }
        self.defects.reset(shape);
        for stage in which {
            self.note_defects(state, stages, stage, newton.operator());
        }
        self.errors.clear();
        self.errors.resize(shape.blocks(), Lanes::ZERO);
        if let Some(pointwise) = pointwise {
            self.note_bands(pointwise, state, stages, norm);
        }
        for field in 0..shape.fields {
            let largest = self.defects.largest(field);
            if largest == 0.0 {
                continue;
            }
            self.effect.reset(shape);
            (0..shape.blocks()).for_each(|block| {
                self.effect.on_mut(block, field).copy_from_slice(self.defects.on(block, field))
            });
            newton.solver().solve(&mut self.effect);
            let blame = norm.of(&self.effect, Test::Strict) / largest;
            for (block, errors) in self.errors.iter_mut().enumerate().filter(|_| blame.is_finite()) {
                let hats = self.defects.on(block, field);
                for (lane, error) in errors.0.iter_mut().enumerate() {
                    *error = error.max((blame * hats[0].0[lane].abs().max(hats[1].0[lane].abs())).sqrt());
                }
            }
        }
        true
    }

    /// Adds what the Gauss rule misses at the last stage of the terms that are sharp in an unknown.
    fn note_bands(&mut self, pointwise: &Pointwise, state: &RunState, stages: &Stages, norm: &ErrorNorm) {
        let (trajectory, when) =
            (Trajectory::new(state.path(stages), &self.system.binding.params), Instant::last(stages));
        let (Pointwise { signals, terms, roles }, rule) = (pointwise, &state.space().element().rule);
        let has_integrand = matches!(roles.last(), Some(Term::Integrand(_)));
        if roles.iter().all(|&term| is_penalized(self.system, term)) {
            return;
        }
        for element in 0..state.mesh().elements() {
            if !signals.may_be_sharp(|var| trajectory.bounds(var, element, norm)) {
                continue;
            }
            let input = |s| move |var| trajectory.value(var, (element, s), &when);
            let places = [-1.0, rule.points[rule.points.len() / 3], 1.0];
            let mut cuts =
                roots::cuts(signals.responses(), &places, |s, values| signals.read(input(s), values));
            cuts.dedup_by(|next, kept| *next - *kept < ROUNDING);
            // Lobatto's rule sees a single switch in an equation.
            if cuts.len() <= usize::from(!has_integrand) {
                continue;
            }
            let ends: Vec<f64> = [-1.0].into_iter().chain(cuts).chain([1.0]).collect();
            let piecewise = ends.windows(2).flat_map(|ends| rule.on(ends[0], ends[1]));
            let mut missed = vec![0.0; roles.len()];
            for (s, weight) in piecewise.chain(rule.on(-1.0, 1.0).map(|(s, weight)| (s, -weight))) {
                missed
                    .iter_mut()
                    .zip(terms.values(input(s)))
                    .for_each(|(mean, value)| *mean += 0.5 * weight * value);
            }
            for (&term, mean) in roles.iter().zip(missed).filter(|(_, mean)| mean.is_finite()) {
                self.note_missed(term, mean, (element, state.mesh().length(element)), norm);
            }
        }
        self.defects.pad();
    }

    /// Takes in the error in the mean of a term over an element.
    fn note_missed(&mut self, term: Term, mean: f64, (element, length): (usize, f64), norm: &ErrorNorm) {
        let (field, hats) = match term {
            Term::Flux(field) => (field, [mean, -mean]),
            _ if is_penalized(self.system, term) => return,
            Term::Source(field) => (field, [0.5 * length * mean; 2]),
            Term::Integrand(global) => {
                let unknown = self.defects.shape().fields + global;
                let allowed = norm.allowed(unknown).max(self.tol * norm.ranges()[unknown].magnitude());
                let error = &mut self.errors[element / LANES].0[element % LANES];
                *error = error.max((length * mean.abs() / allowed).sqrt());
                return;
            }
        };
        let size = |hats: [f64; 2]| hats[0].abs().max(hats[1].abs());
        if size(hats) > size([0, 1].map(|side| self.defects.get(element, field, side))) {
            (0..2).for_each(|side| self.defects.set(element, field, side, hats[side]));
        }
    }

    /// Keeps each element's largest defect so far.
    fn note_defects(&mut self, state: &RunState, stages: &Stages, stage: usize, operator: &Operator) {
        let (path, stabilization) = (state.path(stages), state.stabilization());
        let lobatto =
            self.lobatto.get_or_insert_with(|| Element::with_rule(Rule::lobatto(path.shape().modes, INSET)));
        for block in 0..path.shape().blocks() {
            let [usual, other] = &mut self.integrals;
            operator.integrate_terms(path, (block, stage), &stabilization, state.space().element(), usual);
            operator.integrate_terms(path, (block, stage), &stabilization, lobatto, other);
            for (field, (usual, other)) in
                usual.as_chunks::<3>().0.iter().zip(other.as_chunks::<3>().0).enumerate()
            {
                let hats = &mut self.defects.on_mut(block, field)[..2];
                for lane in 0..LANES {
                    let element = path.shape().element(block, lane);
                    let length = path.mesh().length(element);
                    let rounding = ROUNDING * (1.0 + path.mesh().centre(element).abs() / length);
                    let [storage, flux, source] = [0, 1, 2].map(|term| {
                        let ([net, gross], [other, _]) = (&usual[term], &other[term]);
                        let defect = other.0[lane] - net.0[lane];
                        if defect.abs() > rounding * gross.0[lane] { defect } else { 0.0 }
                    });
                    let (shared, passed) = (0.5 * (source - storage / stages.length()), flux / length);
                    if shared.abs() + passed.abs() > hats[0].0[lane].abs().max(hats[1].0[lane].abs()) {
                        (hats[0].0[lane], hats[1].0[lane]) = (shared + passed, shared - passed);
                    }
                }
            }
        }
    }
}

/// A penalty is not as stiff as it was written, so the term as written says nothing of it, nor of its derivatives.
fn is_penalized(system: &System, term: Term) -> bool {
    let (Term::Source(field), form) = (term, system.weak_form()) else { return false };
    form.penalties().fields.contains(&form.roles()[field].derivative_of.unwrap_or(field))
}
