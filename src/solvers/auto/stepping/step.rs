//! One step of a collocation method, and the polynomial in time that it leaves.

use crate::discretization::{DofVector, Stages};
use crate::numerics::radau::Radau;
use crate::solvers::calendar;
use crate::system::System;

pub struct Step {
    method: Radau,
    stages: Stages,
}

impl Step {
    /// A step of the Radau IIA method with this many stages. One stage is implicit Euler.
    pub fn new(stages: usize) -> Self {
        Self { method: Radau::new(stages), stages: Stages::default() }
    }

    pub fn method(&self) -> &Radau {
        &self.method
    }

    pub fn stages(&self) -> &Stages {
        &self.stages
    }

    pub fn stages_mut(&mut self) -> &mut Stages {
        &mut self.stages
    }

    pub fn length(&self) -> f64 {
        self.stages.length()
    }

    /// Places the stages, so that they read the data only between the breaks on either side.
    pub fn schedule(&mut self, system: &System, start: f64, length: f64) {
        let window = calendar::window(system, start);
        self.stages.collocate(&self.method, start, length, [window.earliest, window.latest]);
    }

    /// Dense output: the change from the start to this fraction of the step, and the rate there.
    pub fn interpolate(&self, fraction: f64) -> [DofVector; 2] {
        let (mut change, mut rate) = (DofVector::default(), DofVector::default());
        change.combine(&self.method.weights(0, fraction), self.stages.changes());
        let weights = self.method.weights(1, fraction).map(|weight| weight / self.length());
        rate.combine(&weights, self.stages.changes());
        [change, rate]
    }
}
