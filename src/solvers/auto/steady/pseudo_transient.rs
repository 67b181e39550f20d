//! Pseudo-transient continuation (Kelley and Keyes 1998): implicit Euler steps towards the steady state, which
//! grow until Newton's method can take over.

use super::Newton;
use crate::solvers::auto::diagnose::StepFailure;

/// Steps are in units of the time that diffusion or transport takes to cross the domain.
const FIRST_STEP: f64 = 1e-4;
/// Or this fraction of a reaction's time, if that is less; down to the second figure.
const OF_REACTION: f64 = 0.5;
const LEAST_FIRST_STEP: f64 = 1e-10;
const SHORTEST_STEP: f64 = 1e-18;
/// A step should change each unknown by about this fraction of its size.
const STRIDE: f64 = 0.25;
/// Newton's method is tried once a step this long changes little.
const LONG_STEP: f64 = 1e2;
const MOST_STEPS: usize = 400;
/// A layer of this fraction of the domain is thin. It holds the search back if this many steps fail to grow on its account;
/// the second figure once it has been made thin again, and is near its place.
const THIN: f64 = 0.01;
const HELD_BACK: [usize; 2] = [8, 24];

pub struct PseudoTransient {
    length: Option<f64>,
    tries: usize,
    has_moved: bool,
    /// Whether the last step moved a thin layer, and how many tries that has cut short.
    moves_a_layer: bool,
    held_back: usize,
}

impl PseudoTransient {
    pub fn new(newton: &Newton) -> Self {
        let first = (OF_REACTION * newton.reaction_time()).clamp(LEAST_FIRST_STEP, FIRST_STEP);
        Self { length: Some(first), tries: 0, has_moved: false, moves_a_layer: false, held_back: 0 }
    }

    /// That of the next step; or none, if the steady equations themselves are to be tried.
    pub fn length(&self) -> Option<f64> {
        self.length
    }

    pub fn is_held_back_by_a_layer(&self, has_narrowed: bool) -> bool {
        self.held_back >= HELD_BACK[usize::from(has_narrowed)]
    }

    /// Accepts or rejects what was just tried, and chooses the next length. An error means that it gives up.
    pub fn judge(
        &mut self,
        newton: &mut Newton,
        outcome: Result<(), StepFailure>,
    ) -> Result<(), StepFailure> {
        self.tries += 1;
        // The first step also meets the conditions, however far from them the guess is.
        let stride = if outcome.is_ok() && self.has_moved { newton.relative_change() } else { 0.0 };
        let length = self.length.unwrap_or(LONG_STEP);
        if outcome.is_ok() {
            self.moves_a_layer = newton.width_of_change() < THIN;
        }
        self.held_back += usize::from(self.moves_a_layer && (outcome.is_err() || stride > 0.5 * STRIDE));
        let gives_up = if outcome.is_err() || stride > 2.0 * STRIDE {
            newton.reject();
            *self.length.insert(0.2 * length.min(LONG_STEP)) < SHORTEST_STEP
                || matches!(outcome, Err(StepFailure::TooManyElements { .. }))
        } else {
            newton.accept()?;
            self.has_moved = true;
            let longer = length * (STRIDE / stride).min(10.0);
            self.length = (longer <= LONG_STEP || stride >= 0.1 * STRIDE).then_some(longer);
            false
        };
        if gives_up || self.tries > MOST_STEPS { outcome.and(Err(StepFailure::Diverged)) } else { Ok(()) }
    }
}
