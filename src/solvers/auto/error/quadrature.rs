//! The error of integrating terms that hold a pulse, or that jump or have a kink inside an element.
//!
//! Diffusion spreads what the Gauss rule gets wrong far and smoothly, so no element's last coefficient
//! shows it. The rule is compared with Lobatto's, which also sees the ends, and the step's own matrix tells
//! what the difference would do to the solution.

use super::{ErrorNorm, Test};
use crate::discretization::{DofVector, Operator, Stages};
use crate::numerics::element::Element;
use crate::numerics::lanes::*;
use crate::numerics::quadrature::Rule;
use crate::solvers::auto::newton::NewtonSystem;
use crate::solvers::auto::state::RunState;

/// Integrals differ by rounding if by less than this fraction of the integrand's size, times the element's
/// distance from the origin in its own lengths.
const ROUNDING: f64 = 100.0 * f64::EPSILON;

/// No term is evaluated at a node itself, where it may jump or be undefined.
const INSET: f64 = 1e-6;

#[derive(Default)]
pub struct Quadrature {
    lobatto: Option<Element>,
    /// Of each term on one block, by the two rules.
    integrals: [Vec<[Lanes; 2]>; 2],
    /// What the rules differ by, as a residual in each element's two hats.
    defects: DofVector,
    effect: DofVector,
    errors: Vec<Lanes>,
}

impl Quadrature {
    /// By block, the errors over what is allowed. They fall with the length as a last coefficient does.
    pub fn errors(&self) -> &[Lanes] {
        &self.errors
    }

    /// If `features_move`, each stage is judged, since they may pass through other elements on their way.
    pub fn measure(
        &mut self,
        state: &RunState,
        stages: &Stages,
        features_move: bool,
        newton: &mut NewtonSystem,
        norm: &ErrorNorm,
    ) {
        let shape = state.space().shape();
        self.defects.reset(shape);
        for stage in if features_move { 1 } else { stages.count() }..=stages.count() {
            self.note_defects(state, stages, stage, newton.operator());
        }
        self.errors.clear();
        self.errors.resize(shape.blocks(), Lanes::ZERO);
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
