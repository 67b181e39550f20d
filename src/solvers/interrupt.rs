//! How a method learns, inside a long step, that its run has been broken off.

use std::fmt;

use super::Failure;

/// Is told the unknowns that are about to be solved for, and answers whether to give up. Once it has said so, it
/// always does.
#[derive(Clone, Copy)]
pub struct Interrupt<'a>(&'a dyn Fn(usize) -> bool);

impl<'a> Interrupt<'a> {
    /// For a start that is only to show the mistakes in it.
    pub const AT_ONCE: Self = Self(&|_| true);

    pub fn new(is_broken_off: &'a dyn Fn(usize) -> bool) -> Self {
        Self(is_broken_off)
    }

    /// Call before each solve. The stepper hands the failure on like any other; the driver knows what it means.
    pub fn poll(self, time: f64, unknowns: usize) -> Result<(), Failure> {
        if self.0(unknowns) {
            return Err(Failure::bare(time, None, "the run was broken off"));
        }
        Ok(())
    }
}

impl fmt::Debug for Interrupt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("Interrupt")
    }
}
