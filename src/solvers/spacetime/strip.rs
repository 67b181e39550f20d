//! The Galerkin equations (2.21) of one strip: three Gauss points in space, the trapezoidal rule in time.

use crate::diagnostic::Diagnostic;
use crate::numerics::banded::Banded;
use crate::numerics::newton::{Equations, Newton};
use crate::solvers::Failure;
use crate::solvers::marching::{Ends, Galerkin, Layout, Level, Rows, Station, Strip};
use crate::symbolic::Side;
use crate::system::System;
use crate::system::classic::Form;

/// Section 2.2 takes three for both degrees, and the paper's tables depend on it.
const GAUSS_POINTS: usize = 3;

pub struct StripSolver<'a> {
    galerkin: Galerkin<'a>,
    ends: Ends<'a>,
    pub newton: Newton,
}

impl<'a> StripSolver<'a> {
    pub fn new(system: &'a System, layout: Layout) -> Result<Self, Diagnostic> {
        let galerkin = Galerkin::new(system, Form::Conservative, layout, GAUSS_POINTS);
        Ok(Self { galerkin, ends: Ends::new(system, super::METHOD.name)?, newton: Newton::default() })
    }

    pub fn solve(&mut self, strip: &Strip) -> Result<Level, Failure> {
        let mut equations =
            StripEquations { galerkin: &mut self.galerkin, ends: &mut self.ends, strip, old_part: None };
        let mut new = strip.guess();
        self.newton
            .solve(&mut equations, &mut new.y)
            .map_err(|breakdown| strip.old.newton_failure(breakdown))?;
        Ok(new)
    }
}

struct StripEquations<'s, 'a> {
    galerkin: &'s mut Galerkin<'a>,
    ends: &'s mut Ends<'a>,
    strip: &'s Strip<'s>,
    /// The integrals at the old time, once they are known, if they do not depend on the new level.
    old_part: Option<Vec<f64>>,
}

impl Equations for StripEquations<'_, '_> {
    fn reach(&self) -> usize {
        self.ends.reach(self.strip.old.layout)
    }

    /// `[∫ U v dx] + dt/2 (R_old + R_new) - dt inflow`, where `R` is the rest of (2.22a).
    fn evaluate(&mut self, y: &[f64], residual: &mut [f64], jacobian: Option<&mut Banded<f64>>) {
        let (strip, dt, rows) = (self.strip, self.strip.dt(), &mut Rows { residual, jacobian });
        if let Some(old_part) = &self.old_part {
            rows.residual.copy_from_slice(old_part);
        } else {
            self.galerkin.add(strip, y, Station { tau: 0.0, storage: -1.0, balance: 0.5 * dt }, rows);
            self.old_part = (!self.galerkin.uses_rates()).then(|| rows.residual.to_vec());
        }
        self.galerkin.add(strip, y, Station { tau: 1.0, storage: 1.0, balance: 0.5 * dt }, rows);
        for side in Side::BOTH {
            self.ends.add(side, strip, y, [0.5, dt], rows);
        }
    }

    fn change(&self, y: &[f64], correction: &[f64]) -> f64 {
        self.strip.old.layout.change(y, correction)
    }

    fn fields(&self) -> usize {
        self.strip.old.layout.fields
    }
}
