//! The limit on steps, and the foresight to stop long before a hopeless run reaches it.

use super::trouble::Trouble;

/// The pace is judged over this many tries.
const WINDOW: usize = 10_000;
/// A run is hopeless if, at a pace that is not picking up, it would pass the limit by this factor.
const HOPELESS: f64 = 100.0;

pub struct Budget {
    limit: usize,
    tries: usize,
    /// The time at the start of this window, and the headway made in the last.
    mark: f64,
    headway: f64,
}

impl Budget {
    pub fn new(limit: usize, start: f64) -> Self {
        Self { limit, tries: 0, mark: start, headway: 0.0 }
    }

    /// Allows one more try at a step from `time`, in a run that ends at `end`.
    pub fn spend(&mut self, time: f64, end: f64) -> Result<(), Trouble> {
        self.tries += 1;
        if self.tries.is_multiple_of(WINDOW) {
            let headway = time - self.mark;
            let needed = WINDOW as f64 * (end - time) / headway;
            if headway < 2.0 * self.headway && needed > HOPELESS * self.limit as f64 {
                return Err(Trouble::TooManySteps);
            }
            (self.mark, self.headway) = (time, headway);
        }
        if self.tries > self.limit { Err(Trouble::TooManySteps) } else { Ok(()) }
    }
}
