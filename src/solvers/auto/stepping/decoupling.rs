//! In the eigenvectors of the Radau matrix, the stages' linear system falls apart into one real system and one
//! complex system for each conjugate pair (Hairer and Wanner, IV.8).

use crate::discretization::{DofVector, ShiftedSolver};
use crate::numerics::cell::ComplexLanes;
use crate::numerics::radau::{MAX_STAGES, Radau};

/// The right sides, and then the solutions, of those systems.
#[derive(Default)]
pub struct Decoupling {
    real: DofVector,
    complex: [DofVector<ComplexLanes>; MAX_STAGES / 2],
}

impl Decoupling {
    /// Turns the stages' residuals into their updates.
    pub fn solve(&mut self, method: &Radau, solver: &mut ShiftedSolver, stages: &mut [DofVector]) {
        self.real.combine(&method.real.left, stages);
        for (part, mode) in self.complex.iter_mut().zip(method.pairs()) {
            part.combine(&mode.left, stages);
        }
        solver.solve_all(&mut self.real, &mut self.complex);
        for (k, stage) in stages.iter_mut().enumerate() {
            let parts = method.pairs().iter().map(|mode| mode.right[k]).zip(&self.complex);
            stage.take_real_parts((method.real.right[k], &self.real), parts);
        }
    }

    /// Given `M` times a small disturbance at the start of a step of this length, finds that disturbance at its end.
    pub fn propagate(
        &mut self,
        method: &Radau,
        length: f64,
        solver: &mut ShiftedSolver,
        vector: &mut DofVector,
    ) {
        // Each system's right side is the same, but for a factor.
        self.real.copy(vector);
        for part in &mut self.complex[..method.pairs().len()] {
            part.combine(&[1.0.into()], std::slice::from_ref(vector));
        }
        solver.solve_all(&mut self.real, &mut self.complex);
        let parts = method.pairs().iter().map(|mode| mode.residue(method.stages) / length).zip(&self.complex);
        vector.take_real_parts((method.real.residue(method.stages) / length, &self.real), parts);
    }
}
