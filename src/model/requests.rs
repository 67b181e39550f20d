//! What the user asks of a run: reports, errors, events, output times and the method.
//!
//! These are evaluated on snapshots, so they may hold params, the true place `X`, `T`, any space
//! derivative of a field or of its rate, scalar unknowns and their rates, and measures.

use crate::diagnostic::Span;
use crate::symbolic::{Expr, Tape};

/// A quantity taken over the domain. It is the value of a `Var::Measure`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Measure {
    /// Over the whole domain if there are no limits. It varies in space if a limit holds `X`.
    Integral {
        of: Expr,
        limits: Option<[Expr; 2]>,
    },
    Maximum(Expr),
    Minimum(Expr),
    /// The leftmost place where the expression changes sign.
    Position(Expr),
    Point {
        of: Expr,
        place: Expr,
    },
}

impl Measure {
    /// The expression that it is taken of.
    pub fn subject(self) -> Expr {
        match self {
            Self::Integral { of, .. } | Self::Point { of, .. } => of,
            Self::Maximum(of) | Self::Minimum(of) | Self::Position(of) => of,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Report {
    pub name: String,
    pub value: Expr,
    /// Whether it varies in space.
    pub is_field: bool,
    pub span: Span,
}

/// A known solution, in params, `X` and `T`.
#[derive(Clone, Copy, Debug)]
pub struct Exact {
    /// A `Var::Field` or a `Var::Global`.
    pub unknown: crate::symbolic::Var,
    pub value: Expr,
    pub slope: Expr,
}

/// `stop when`: the run ends when `test` first holds. It does not vary in space, and its comparisons are strict.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub test: Expr,
    pub span: Span,
}

/// The expressions are in params.
#[derive(Clone, Debug, Default)]
pub enum Output {
    #[default]
    TenSteps,
    Times(Vec<Expr>, Span),
    Every(Expr, Span),
}

/// A `method` line. The table in `solvers` judges its names and values.
#[derive(Clone, Debug)]
pub struct MethodChoice {
    pub name: String,
    pub options: Vec<MethodOption>,
    /// None if it did not come from the file.
    pub span: Option<Span>,
}

#[derive(Clone, Debug)]
pub struct MethodOption {
    pub name: String,
    pub value: Setting,
    pub span: Option<Span>,
}

#[derive(Clone, Debug)]
pub enum Setting {
    /// A bare name that is not a param.
    Word(String),
    /// One expression in params.
    Number(Tape),
}
