//! How far a steady solution can be trusted. Small last coefficients and a small last update prove little:
//! the problem may magnify what they leave, and the Jacobian may be far from the truth.

use crate::numerics::lanes::*;
use crate::solvers::auto::galerkin::Peaks;
use crate::solvers::auto::magnification::WARN_ABOVE;
use crate::solvers::auto::solver::Solver;
use crate::solvers::auto::state::State;
use crate::system::weak::Extra;

/// A displacement, as a fraction of the values, that is far above their rounding and yet acts linearly.
const DISPLACEMENT: f64 = 1e-6;
/// If Newton's method undoes less than this share of a displacement, it cannot tell where the solution is.
const BLIND: f64 = 0.01;
/// A problem is delicate if it yields this many times more than an ordinary one. If halving the elements makes
/// it yield that much more again, it was the mesh that held the solution in place.
const DELICATE: f64 = 100.0;
/// The mesh resolves how a delicate problem yields once halving changes that by less than this fraction.
const SETTLED: f64 = 0.1;

struct Load {
    size: f64,
    strength: f64,
}

pub enum Finding {
    /// The updates were small only because the Jacobian was enormous.
    Stalled,
    /// On this mesh, or within rounding, the equations cannot tell this solution from others far away.
    Undetermined,
    Errors {
        /// For each field.
        largest: Vec<f64>,
        /// The worst of them over the tolerance.
        excess: f64,
        /// If not, a finer mesh may yet show more.
        is_settled: bool,
    },
}

impl Solver<'_> {
    /// Judges the step's start, which it leaves on a mesh with every element halved, ready to be solved again.
    ///
    /// There the residual is the defect of the discretisation, and Newton's update is the error that it causes.
    pub fn scrutinize(&mut self, is_linear: bool) -> Finding {
        let loads = self.loads();
        let (_, coarse_gain) = self.yield_to(&loads);
        // An error of exactly 1 marks an element that is too small to split.
        self.resolution.errors.iter_mut().filter(|error| **error != 1.0).for_each(|error| *error = f64::MAX);
        // This mesh is no part of the answer, so it may pass `max_elements`.
        let stats = self.stats.clone();
        let _ = self.adapt(1.0, None);
        self.stats = stats;
        self.forget(0..);
        self.predict();
        if self.iterate_once().is_err() {
            return Finding::Undetermined;
        }
        let error = self.work[0].clone();
        let (weakest, gain) = self.yield_to(&loads);
        let is_settled = gain <= DELICATE || (gain - coarse_gain).abs() < SETTLED * gain;
        // A front may be out by a shift, but where the mesh decides more than that, an error counts in full.
        let shift = if is_settled { self.settings.tol * self.step.mesh.extent() } else { 0.0 };
        let excess = self.tolerance.excess(&self.step, &error, shift);
        let response = if gain > DELICATE { self.response(weakest, &error, &loads) } else { 1.0 };
        if !is_linear && self.leaves_cusp(WARN_ABOVE * excess.max(1.0), shift) {
            return Finding::Stalled;
        }
        if response < BLIND || gain > DELICATE * coarse_gain.max(1.0) {
            return Finding::Undetermined;
        }
        let errors = (0..error.shape.fields).map(|field| self.tolerance.largest(&error, field) / response);
        Finding::Errors { largest: errors.collect(), excess: excess / response, is_settled }
    }

    /// Each field's size, and the load that would move it that far if the problem were an ordinary one.
    fn loads(&self) -> Vec<Load> {
        let extent = self.step.mesh.extent();
        let load = |(field, peaks): (usize, &Peaks)| {
            let size = self.tolerance.scales[field].max(self.tolerance.ranges[field].magnitude());
            Load { size, strength: size * (peaks.diffusivity / extent + peaks.transport) / extent }
        };
        self.galerkin.viscosity.peaks.iter().enumerate().map(load).collect()
    }

    /// What the loads do by the last Jacobian, and how large that is. If it is huge, it is the direction that
    /// the equations resist least. The loads are lopsided, so that no symmetry hides it.
    fn yield_to(&mut self, loads: &[Load]) -> (State, f64) {
        let (mesh, mut state) = (&self.step.mesh, State::default());
        state.reset(self.step.shape());
        for element in 0..mesh.elements() {
            let share = mesh.length(element) * (mesh.centre(element) - mesh.nodes[0].x) / mesh.extent();
            for (field, load) in loads.iter().enumerate() {
                (0..2).for_each(|side| state.set(element, field, side, load.strength * share));
            }
        }
        state.pad();
        self.factors.solve_real(&mut state);
        let gain = self.relative_size(&state, loads);
        (state, gain)
    }

    fn relative_size(&self, state: &State, loads: &[Load]) -> f64 {
        self.named_fields()
            .map(|field| self.tolerance.largest(state, field) / loads[field].size)
            .fold(0.0, f64::max)
    }

    /// The share, up to 1, that Newton's method undoes of a displacement along `weakest`. It is small if
    /// rounding in the Jacobian swamps the equations' resistance. `update` is the one without the displacement.
    fn response(&mut self, weakest: State, update: &State, loads: &[Load]) -> f64 {
        let factor = DISPLACEMENT / self.relative_size(&weakest, loads);
        self.step.changes[0].combine(&[factor], &[weakest]);
        self.find_updates();
        self.work[0].add(-1.0, update);
        (self.relative_size(&self.work[0], loads) / DISPLACEMENT).min(1.0)
    }

    /// On a cusp the Jacobian is all but infinite, so any residual gives a tiny update. One from just beside
    /// the solution gives a fair update. If that passes `limit` times the tolerance, this takes it.
    fn leaves_cusp(&mut self, limit: f64, shift: f64) -> bool {
        self.ripple();
        self.galerkin.linearize(&self.step, &self.tolerance.scales, &mut self.factors);
        self.predict();
        self.find_updates();
        let has_stalled =
            self.work[0].is_finite() && self.tolerance.excess(&self.step, &self.work[0], shift) > limit;
        if has_stalled {
            self.step.start.add(1.0, &self.work[0]);
        }
        has_stalled
    }

    /// Makes the step's change a ripple, whose slope is about what the tolerance allows.
    pub fn ripple(&mut self) {
        let (shape, mesh, change) = (self.step.shape(), &self.step.mesh, &mut self.step.changes[0]);
        let slope = |field| self.tolerance.allowed(field) / mesh.extent();
        change.reset(shape);
        for block in 0..shape.blocks() {
            for field in 0..shape.fields {
                let height =
                    std::array::from_fn(|lane| slope(field) * mesh.length(shape.element(block, lane)));
                // Of an even bubble alone, the slope would vanish at the middle point.
                change.on_mut(block, field)[2..shape.modes.min(4)].fill(Lanes(height));
            }
        }
        for (value, &extra) in change.extras.iter_mut().zip(&self.galerkin.form.rim.extras) {
            if let Extra::Slope(_, field) = extra {
                *value = slope(field);
            }
        }
    }

    fn named_fields(&self) -> impl Iterator<Item = usize> {
        let form = self.galerkin.form;
        (0..form.fields).filter(|&field| !form.roles[field].added)
    }
}
