//! How far a steady solution can be trusted. Small last coefficients and a small last update prove little:
//! the problem may magnify what they leave, and the Jacobian may be far from the truth.

use super::guess::perturbation;
use crate::discretization::{DofVector, Stages};
use crate::solvers::auto::error::{ErrorControl, ErrorNorm};
use crate::solvers::auto::mesh::MeshAdapter;
use crate::solvers::auto::newton::{NewtonSystem, first_iterate};
use crate::solvers::auto::state::RunState;

/// An error of this many times the tolerance calls for a finer mesh.
pub const FAR_OFF: f64 = 10.0;
/// A displacement, as a fraction of the values, that is far above their rounding and yet acts linearly.
const DISPLACEMENT: f64 = 1e-6;
/// If Newton's method undoes less than this share of a displacement, it cannot tell where the solution is.
const BLIND: f64 = 0.01;
/// A problem is ill-conditioned if it yields this many times more than an ordinary one. If halving the elements makes
/// it yield that much more again, it was the mesh that held the solution in place.
const ILL_CONDITIONED: f64 = 100.0;
/// The mesh resolves how such a problem yields once halving changes that by less than this fraction.
const SETTLED: f64 = 0.1;

pub enum Finding {
    /// The updates were small only because the Jacobian was enormous.
    Stalled,
    /// On this mesh, or within rounding, the equations cannot tell this solution from others far away.
    Undetermined,
    Errors {
        /// For each unknown.
        largest: Vec<f64>,
        /// The worst of them over the tolerance.
        ratio: f64,
        /// If not, a finer mesh may yet show more.
        is_settled: bool,
    },
}

/// Judges the state's solution, which it leaves on a mesh with every element halved, ready to be solved again.
///
/// There the residual is the defect of the discretization, and Newton's update is the error that it causes.
pub fn estimate_error(
    state: &mut RunState,
    newton: &mut NewtonSystem,
    control: &mut ErrorControl,
    adapter: &mut MeshAdapter,
) -> Finding {
    let load = Load::new(state, newton, control.norm());
    let (_, coarse_condition) = load.condition_estimate(state, newton);
    adapter.split(state, &|element| !control.in_space().is_too_small_to_split(element));
    let norm = control.norm_mut();
    let Ok(error) = first_iterate(state, &mut unchanged(state), newton, norm) else {
        return Finding::Undetermined;
    };
    let (weakest, condition) = load.condition_estimate(state, newton);
    let is_settled =
        condition <= ILL_CONDITIONED || (condition - coarse_condition).abs() < SETTLED * condition;
    // A front may be out by a shift, but where the mesh decides more than that, an error counts in full.
    let ratio = norm.global_ratio(state, &error, is_settled);
    let response =
        if condition > ILL_CONDITIONED { load.response(state, newton, weakest, &error) } else { 1.0 };
    if !newton.form().is_linear() && leaves_cusp(state, newton, norm, FAR_OFF * ratio.max(1.0), is_settled) {
        return Finding::Stalled;
    }
    if response < BLIND || condition > ILL_CONDITIONED * coarse_condition.max(1.0) {
        return Finding::Undetermined;
    }
    let largest = (0..state.scales().len()).map(|unknown| error.largest(unknown) / response).collect();
    Finding::Errors { largest, ratio: ratio / response, is_settled }
}

fn unchanged(state: &RunState) -> Stages {
    let mut stages = Stages::at_rest(0.0);
    stages.changes_mut()[0].reset(state.space().shape());
    stages
}

/// On a cusp the Jacobian is all but infinite, so any residual gives a tiny update. One from just beside
/// the solution gives a fair update. If that passes `limit` times the tolerance, this takes it.
fn leaves_cusp(
    state: &mut RunState,
    newton: &mut NewtonSystem,
    norm: &ErrorNorm,
    limit: f64,
    may_shift: bool,
) -> bool {
    let (beside, mut update) = (perturbation(newton.form(), state, norm), DofVector::default());
    newton.assemble(state, &beside);
    newton.factor_for_one_stage(&beside, norm);
    newton.update(state, &unchanged(state), &mut update);
    let has_stalled = update.is_finite() && norm.global_ratio(state, &update, may_shift) > limit;
    if has_stalled {
        state.solution_mut().1.add(1.0, &update);
    }
    has_stalled
}

/// A source in each equation that would move its field by the field's size, if the problem were an ordinary one.
struct Load {
    strengths: Vec<f64>,
    /// The user's fields, with their sizes.
    sizes: Vec<(usize, f64)>,
}

impl Load {
    fn new(state: &RunState, newton: &NewtonSystem, norm: &ErrorNorm) -> Self {
        let (form, bounds) = (newton.form(), newton.jacobian().bounds().fields());
        let size = |field: usize| norm.scales()[field].max(norm.ranges()[field].magnitude());
        let named = (0..form.fields()).filter(|&field| !form.roles()[field].added);
        Self {
            strengths: (0..form.fields())
                .map(|field| size(field) * bounds[field].stiffness(state.mesh().extent()))
                .collect(),
            sizes: named.map(|field| (field, size(field))).collect(),
        }
    }

    /// What it does by the last Jacobian, and how large that is. If it is huge, it is the direction that the
    /// equations resist least. The load is lopsided, so that no symmetry hides it.
    fn condition_estimate(&self, state: &RunState, newton: &mut NewtonSystem) -> (DofVector, f64) {
        let (mesh, mut effect) = (state.mesh(), DofVector::zeros(state.space().shape()));
        for element in 0..mesh.elements() {
            let share = mesh.length(element) * (mesh.centre(element) - mesh.nodes()[0].x) / mesh.extent();
            for (field, strength) in self.strengths.iter().enumerate() {
                (0..2).for_each(|side| effect.set(element, field, side, strength * share));
            }
        }
        effect.pad();
        newton.solver().solve(&mut effect);
        let size = self.relative_size(&effect);
        (effect, size)
    }

    fn relative_size(&self, vector: &DofVector) -> f64 {
        self.sizes.iter().map(|&(field, size)| vector.largest(field) / size).fold(0.0, f64::max)
    }

    /// The share, up to 1, that Newton's method undoes of a displacement along `weakest`. It is small if
    /// rounding in the Jacobian swamps the equations' resistance. `update` is the one without the displacement.
    fn response(
        &self,
        state: &RunState,
        newton: &mut NewtonSystem,
        weakest: DofVector,
        update: &DofVector,
    ) -> f64 {
        let (mut displaced, mut undone) = (Stages::at_rest(0.0), DofVector::default());
        displaced.changes_mut()[0].combine(&[DISPLACEMENT / self.relative_size(&weakest)], &[weakest]);
        newton.update(state, &displaced, &mut undone);
        undone.add(-1.0, update);
        (self.relative_size(&undone) / DISPLACEMENT).min(1.0)
    }
}
