//! The expressions that a walk down the graph has still to visit.

use std::collections::BinaryHeap;

use super::Expr;

/// A set that gives up its members from the last to the first. Operands mostly lie just before their users,
/// so those near the walk's place are bits of one number, and only the rest need a heap.
pub struct Waiting {
    /// The expression of the lowest bit.
    first_near: u32,
    near: u64,
    far: BinaryHeap<Expr>,
}

impl Waiting {
    pub fn up_to(last: Expr) -> Self {
        Self { first_near: last.0.saturating_sub(u64::BITS - 1), near: 0, far: BinaryHeap::new() }
    }

    /// It must come before all that were taken.
    #[inline]
    pub fn insert(&mut self, expr: Expr) {
        match expr.0.checked_sub(self.first_near) {
            Some(bit) => self.near |= 1 << bit,
            None => self.far.push(expr),
        }
    }

    #[inline]
    pub fn take_last(&mut self) -> Option<Expr> {
        if self.near == 0 {
            self.first_near = Self::up_to(*self.far.peek()?).first_near;
            while let Some(&expr) = self.far.peek().filter(|expr| expr.0 >= self.first_near) {
                self.far.pop();
                self.insert(expr);
            }
        }
        let bit = self.near.ilog2();
        self.near ^= 1 << bit;
        Some(Expr(self.first_near + bit))
    }
}

#[cfg(test)]
mod tests {
    use super::{Expr, Waiting};

    #[test]
    fn gives_each_once_from_the_last() {
        let mut waiting = Waiting::up_to(Expr(1000));
        for index in [0, 1000, 873, 872, 5, 872, 400, 1000, 273] {
            waiting.insert(Expr(index));
        }
        let taken: Vec<usize> = std::iter::from_fn(|| waiting.take_last()).map(Expr::index).collect();
        assert_eq!(taken, [1000, 873, 872, 400, 273, 5, 0]);
    }
}
