//! The limit on steps, and the foresight to stop long before a hopeless run reaches it.

use crate::solvers::auto::diagnose::StepFailure;

/// Headway is judged over this many tries.
const WINDOW: usize = 10_000;
/// A run is hopeless if, at a rate that is not picking up, it would pass the limit by this factor.
const HOPELESS: f64 = 100.0;

pub struct Budget {
    limit: usize,
    end: f64,
    tries: usize,
    /// The time at the start of this window, and the headway made in the last.
    mark: f64,
    headway: f64,
}

impl Budget {
    pub fn new(limit: usize, [start, end]: [f64; 2]) -> Self {
        Self { limit, end, tries: 0, mark: start, headway: 0.0 }
    }

    /// Allows one more try at a step from `time`.
    pub fn spend(&mut self, time: f64) -> Result<(), StepFailure> {
        self.tries += 1;
        if self.tries.is_multiple_of(WINDOW) {
            let headway = time - self.mark;
            let needed = WINDOW as f64 * (self.end - time) / headway;
            if headway < 2.0 * self.headway && needed > HOPELESS * self.limit as f64 {
                return Err(StepFailure::TooManySteps { limit: self.limit });
            }
            (self.mark, self.headway) = (time, headway);
        }
        if self.tries > self.limit { Err(StepFailure::TooManySteps { limit: self.limit }) } else { Ok(()) }
    }
}
