//! Statements with `=`, before they have the standard form, and the replacement of their expressions.

use super::{Equation, Relation};
use crate::diagnostic::Span;
use crate::symbolic::{Expr, Side};

/// `value = 0`
#[derive(Clone, Copy, Debug)]
pub struct Residual {
    pub value: Expr,
    pub span: Span,
}

/// A boundary condition or a scalar's equation, `residual = 0`, before it is known which.
#[derive(Clone, Copy)]
pub struct Constraint {
    pub residual: Expr,
    /// The end that it names first.
    pub side: Option<Side>,
    pub source: Source,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    /// The text has it, or needs it.
    Stated,
    /// One of those that interfaces have by default. Unless its rank is 0 it yields to those of the text, and the
    /// sooner the higher that is.
    Continuity { index: usize, rank: u8 },
}

impl Constraint {
    pub fn new(residual: Expr, side: Option<Side>, span: Span) -> Self {
        Self { residual, side, source: Source::Stated, span }
    }

    /// The index of a continuity that may yield.
    pub fn yielding(&self) -> Option<usize> {
        if let Source::Continuity { index, rank: 1.. } = self.source { Some(index) } else { None }
    }
}

/// A statement in any of its forms.
pub trait Rewrite {
    /// Replaces each of its expressions. `f` is also given the statement's span.
    fn rewrite(&mut self, f: impl FnMut(Expr, Span) -> Expr);
}

impl Rewrite for Residual {
    fn rewrite(&mut self, mut f: impl FnMut(Expr, Span) -> Expr) {
        self.value = f(self.value, self.span);
    }
}

impl Rewrite for Constraint {
    fn rewrite(&mut self, mut f: impl FnMut(Expr, Span) -> Expr) {
        self.residual = f(self.residual, self.span);
    }
}

impl Rewrite for Relation {
    fn rewrite(&mut self, mut f: impl FnMut(Expr, Span) -> Expr) {
        self.residual = f(self.residual, self.span);
    }
}

impl Rewrite for Equation {
    fn rewrite(&mut self, mut f: impl FnMut(Expr, Span) -> Expr) {
        for part in [&mut self.storage, &mut self.flux, &mut self.source] {
            *part = f(*part, self.span);
        }
    }
}
