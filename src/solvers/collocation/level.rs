//! One of the two solutions, U or V: splines of one order, and their integration in time.

use super::equations::Collocation;
use crate::numerics::bdf::Bdf;
use crate::numerics::bspline::Splines;
use crate::solution::Piecewise;
use crate::solvers::Failure;
use crate::solvers::semidiscrete::Clock;
use crate::system::System;

/// Where a level takes its first values.
#[derive(Clone, Copy)]
pub enum Source<'s> {
    InitialData,
    /// The last values of an integration on these splines.
    Cold(&'s Splines, &'s Bdf),
    /// Its past values too, with its order and step.
    Warm(&'s Splines, &'s Bdf),
}

#[derive(Clone, Debug)]
pub struct Level<'a> {
    pub equations: Collocation<'a>,
    pub bdf: Bdf,
}

impl<'a> Level<'a> {
    pub fn new(system: &'a System, clock: &Clock, splines: Splines, source: Source) -> Result<Self, Failure> {
        let mut equations = Collocation::new(system, splines);
        let bdf = match source {
            Source::InitialData => {
                let y = equations.initial(system);
                clock.cold_start(&mut equations, clock.start(), y, clock.first_accuracy())?
            }
            Source::Cold(old, bdf) => {
                let y = equations.carrier(old)(bdf.values());
                clock.cold_start(&mut equations, bdf.time(), y, bdf.accuracy.clone())?
            }
            Source::Warm(old, bdf) => match bdf.carried(&mut equations.clone(), equations.carrier(old)) {
                Ok(carried) => carried,
                Err(_) => return Self::new(system, clock, equations.splines, Source::Cold(old, bdf)),
            },
        };
        Ok(Self { equations, bdf })
    }

    /// The solution and its rate at a time that the kept steps cover.
    pub fn at(&mut self, time: f64) -> [Piecewise; 2] {
        self.bdf.state_at(&mut self.equations, time).map(|y| self.equations.piecewise(&y))
    }

    /// The solution at the time reached.
    pub fn latest(&self) -> Piecewise {
        self.equations.piecewise(self.bdf.values())
    }
}
