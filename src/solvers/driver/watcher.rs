//! Tells the caller how far a run has come: after each step, and now and then inside a long one.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;

use super::Progress;

/// Inside a step the caller is asked once for this many unknowns solved, which take some milliseconds.
const WORK_BETWEEN_CALLS: usize = 10_000;

pub type Watch<'a> = &'a mut dyn FnMut(&Progress) -> ControlFlow<()>;

pub struct Watcher<'a> {
    watch: RefCell<Watch<'a>>,
    progress: Cell<Progress>,
    /// Since the last call.
    work: Cell<usize>,
    has_cut_a_step: Cell<bool>,
}

impl<'a> Watcher<'a> {
    pub fn new(watch: Watch<'a>, start: f64) -> Self {
        let progress = Cell::new(Progress { time: start, fraction: 0.0, steps: 0 });
        Self { watch: RefCell::new(watch), progress, work: Cell::new(0), has_cut_a_step: Cell::new(false) }
    }

    pub fn after_step(&self, time: f64, fraction: f64) -> ControlFlow<()> {
        self.progress.update(|last| Progress { time, fraction, steps: last.steps + 1 });
        self.ask()
    }

    /// See [`crate::solvers::Interrupt`].
    pub fn cuts_step(&self, unknowns: usize) -> bool {
        self.work.update(|work| work + unknowns);
        if !self.has_cut_a_step() && self.work.get() > WORK_BETWEEN_CALLS {
            self.has_cut_a_step.set(self.ask().is_break());
        }
        self.has_cut_a_step()
    }

    pub fn has_cut_a_step(&self) -> bool {
        self.has_cut_a_step.get()
    }

    fn ask(&self) -> ControlFlow<()> {
        self.work.set(0);
        (self.watch.borrow_mut())(&self.progress.get())
    }
}
