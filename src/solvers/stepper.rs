//! The one trait that a method implements. The driver owns output times, events and interruption.

use crate::model::Mass;
use crate::solution::{Snapshot, Stats};

pub trait Stepper {
    /// Takes one step and returns the time reached. A method that finds it must repeat its work since the
    /// last output time may return an earlier time. In a steady problem, times run from 0 to 1 and only
    /// the last snapshot is a solution.
    fn step(&mut self, goal: Goal) -> Result<f64, Failure>;

    /// The solution at the start time, or at a time within the last step, its end included.
    fn snapshot(&mut self, time: f64) -> Snapshot;

    /// How many elements lie to the left of `x` in a snapshot of the last step. It changes by one for each that passes.
    fn mesh_coordinate(&self, snapshot: &Snapshot, x: f64) -> f64 {
        snapshot.mesh_coordinate(x)
    }

    /// The step that ended here reached a jump or a kink of the data in time.
    fn restart(&mut self) {}

    /// An event seems to come at this time, within the last step. A method that had counted on reaching the
    /// output time may go back, and then returns the time from which it goes on.
    fn expect_end(&mut self, _time: f64) -> Option<f64> {
        None
    }

    /// Takes the last step again, towards this time within it, where an event seems to lie, and returns its new end.
    /// A method whose snapshots are as accurate inside a step as at its end need do nothing.
    fn retake(&mut self, time: f64) -> Result<f64, Failure> {
        Ok(time)
    }

    /// Whether later steps may go back to the time reached, and to none before it.
    fn is_at_checkpoint(&self) -> bool {
        false
    }

    /// Gives unknowns new values at this time, within the last step, and goes on from there.
    fn act(&mut self, time: f64, _values: &NewValues) -> Result<(), Failure> {
        Err(Failure::bare(time, None, "this method cannot take an action"))
    }

    /// The relative error that it aims at, if it has such a tolerance.
    fn tol(&self) -> f64 {
        0.0
    }

    fn stats(&self) -> Stats;

    /// What the user should know about the result so far. See [`super::Class::Published`] for when it is told.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    /// What the method's own estimate says that the problem has made of its errors so far.
    fn magnification(&self) -> Magnification {
        Magnification::default()
    }

    /// What one of Newton's iterations costs, if that for a single field costs 1. Without it, all fields count as coupled.
    fn weight(&self) -> Option<usize> {
        None
    }
}

/// By the indices of the model's fields and globals.
#[derive(Default)]
pub struct NewValues<'a> {
    pub fields: Vec<(usize, Sampled<'a>)>,
    /// Increasing places, between which those are smooth and hide nothing narrow.
    pub cuts: Vec<f64>,
    pub scalars: Vec<(usize, f64)>,
    /// They are added to the fields' new values.
    pub masses: &'a [Mass],
}

/// A function of the true place.
type Sampled<'a> = Box<dyn Fn(f64) -> f64 + 'a>;

/// The largest estimated error that matters, as a fraction of the solution's size, and its time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Magnification {
    error: f64,
    time: f64,
    rounding: Rounding,
}

/// What the rounding of the initial data alone comes to at the output times. It is zero unless a pass follows it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rounding {
    error: f64,
    growth: f64,
}

impl Rounding {
    /// Both it and the `fresh` rounding of the solution are over the solution's size.
    pub fn new(error: f64, fresh: f64) -> Self {
        Self { error, growth: error / fresh }
    }

    pub fn error(self) -> f64 {
        self.error
    }

    /// The factor by which the problem has magnified it.
    pub fn growth(self) -> f64 {
        self.growth
    }
}

impl Magnification {
    /// An error that dies away before the next output does no harm. But one this large may change the course of
    /// things, whatever the linearization says.
    const LASTING: f64 = 0.3;

    /// Takes in the error at one time. It is infinite if the equations leave the solution open.
    pub fn note(&mut self, error: f64, time: f64, is_output: bool) {
        if error > self.error && (is_output || error > Self::LASTING) {
            (self.error, self.time) = (error, time);
        }
    }

    pub fn note_rounding(&mut self, Rounding { error, growth }: Rounding) {
        self.rounding =
            Rounding { error: self.rounding.error.max(error), growth: self.rounding.growth.max(growth) };
    }

    /// Other errors may cancel this one in the estimate, but not surely in the solution.
    pub fn at_least(self, error: f64) -> Self {
        Self { error: self.error.max(error), ..self }
    }

    pub fn rounding(self) -> Rounding {
        self.rounding
    }

    pub fn error(self) -> f64 {
        self.error
    }

    pub fn time(self) -> f64 {
        self.time
    }

    pub fn is_lasting(self) -> bool {
        self.error > Self::LASTING
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// No step may pass this: the end of the span, or a break in the data. Reach it exactly.
    pub limit: f64,
    /// The next output time, or the end of the span. A step may pass it.
    pub output: f64,
}

/// Why a method cannot go on.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The last time at which the solution is good.
    pub time: f64,
    pub place: Option<f64>,
    /// A clause such as "the mesh tangled"; the driver adds the time and the place.
    pub cause: String,
    pub advice: Option<String>,
}

impl Failure {
    /// One that has no advice.
    pub fn bare(time: f64, place: Option<f64>, cause: impl Into<String>) -> Self {
        Self { time, place, cause: cause.into(), advice: None }
    }

    pub fn new(time: f64, place: Option<f64>, cause: impl Into<String>, advice: &str) -> Self {
        Self { time, place, cause: cause.into(), advice: Some(advice.to_owned()) }
    }
}
