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
    pub span: Span,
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
