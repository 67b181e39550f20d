//! What the user asks of a run: reports, errors, events, output times and the method.
//!
//! These are evaluated on snapshots, so they may hold params, the true place `X`, `T`, any space
//! derivative of a field or of its rate, scalar unknowns and their rates, and measures.

use super::values::Values;
use super::{Mass, Model, Origin, measures};
use crate::diagnostic::Span;
use crate::symbolic::{Expr, Graph, Holds, Node, Tape, Var};

/// A quantity taken over the domain, or over the run so far. It is the value of a `Var::Measure`.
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
    /// The leftmost place of the maximum.
    Argmax(Expr),
    /// It varies in space if `of` does.
    OverTime {
        of: Expr,
        kind: Running,
    },
    /// By this param. It is missing until the model has been [extended](Model::extended).
    Derivative {
        of: Expr,
        param: u32,
    },
    /// The sum, over the places where `level` changes sign, of the fall in `of` times `speed`.
    Jumps {
        of: Expr,
        level: Expr,
        speed: Expr,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Running {
    Integral,
    Maximum,
    Minimum,
    /// The first time of the maximum.
    Argmax,
    /// The first time that a test held.
    FirstTime,
    /// The value at the time that the measure with this index, an `Argmax`, gives.
    AtSummit(u32),
    /// A number that the driver sets, and that is zero until then. The index tells it from others.
    Noted(u32),
}

impl Measure {
    /// The expression that it is taken of.
    pub fn subject(self) -> Expr {
        match self {
            Self::Integral { of, .. } | Self::Point { of, .. } | Self::OverTime { of, .. } => of,
            Self::Derivative { of, .. } | Self::Jumps { of, .. } => of,
            Self::Maximum(of) | Self::Minimum(of) | Self::Position(of) | Self::Argmax(of) => of,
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
    pub unknown: Var,
    pub value: Expr,
    pub slope: Expr,
}

/// What happens each time that a test turns true, or that a period is over.
#[derive(Clone, Debug)]
pub struct Event {
    /// It does not vary in space. The event comes at the start if it holds there.
    pub test: Expr,
    /// After the start, it comes when any of these fires.
    pub triggers: Vec<Trigger>,
    /// In params.
    pub period: Option<Expr>,
    pub effect: Effect,
    /// What an impulse adds besides.
    pub masses: Vec<Mass>,
    pub span: Span,
}

/// It fires when its test turns true; or, if it has a guard, when that test changes either way while the guard holds.
#[derive(Clone, Copy, Debug)]
pub struct Trigger {
    pub test: Expr,
    pub guard: Option<Expr>,
}

#[derive(Clone, Debug)]
pub enum Effect {
    Stop,
    Output,
    Act(Vec<Assignment>),
    /// Initial data that use a saved or a steady state, and so must wait for it.
    Start(Vec<Assignment>),
    /// The time becomes the value of this measure, once.
    Note(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Assignment {
    pub of: Var,
    pub value: Expr,
    /// Whether it is of a scalar that nothing but actions changes.
    pub is_held: bool,
    pub span: Span,
}

impl Event {
    pub(super) fn new(test: Expr, effect: Effect, span: Span) -> Self {
        Self { test, triggers: Vec::new(), period: None, effect, masses: Vec::new(), span }
    }

    /// The scalars that nothing but these changes.
    pub fn held(events: &[Self]) -> Vec<Var> {
        events.iter().flat_map(Self::assignments).filter(|own| own.is_held).map(|own| own.of).collect()
    }

    pub fn assignments(&self) -> &[Assignment] {
        if let Effect::Act(all) | Effect::Start(all) = &self.effect { all } else { &[] }
    }

    pub(super) fn start_assignments(&self) -> &[Assignment] {
        if let Effect::Start(all) = &self.effect { all } else { &[] }
    }

    pub(super) fn assignments_mut(&mut self) -> &mut [Assignment] {
        if let Effect::Act(all) | Effect::Start(all) = &mut self.effect { all } else { &mut [] }
    }

    /// The test, and then the values.
    pub fn roots(&self) -> impl Iterator<Item = Expr> {
        [self.test].into_iter().chain(self.assignments().iter().map(|own| own.value))
    }

    /// Replaces each of those, in that order.
    pub(super) fn rewrite(&mut self, mut f: impl FnMut(Expr) -> Expr) {
        self.test = f(self.test);
        self.assignments_mut().iter_mut().for_each(|own| own.value = f(own.value));
    }
}

impl Model {
    /// Whether an expression of a report or an event varies in space.
    pub fn varies(&self, expr: Expr) -> bool {
        let varies = |index: usize| match self.measures[index] {
            Measure::Integral { limits, .. } => limits.iter().flatten().any(|&limit| self.varies(limit)),
            Measure::OverTime { of, .. } | Measure::Derivative { of, .. } => self.varies(of),
            _ => false,
        };
        self.graph.holds(expr, Holds::X | Holds::FIELD) || measures::held(&self.graph, &[expr]).any(varies)
    }

    /// The value of an expression in params.
    pub fn constant(&self, expr: Expr, params: &[f64]) -> f64 {
        Values::new(&self.graph, params).constant(expr)
    }
}

impl Origin {
    /// The derivative in space of another field, if that is all that an added field stands for.
    pub fn derivative(self, graph: &Graph) -> Option<Var> {
        match self {
            Self::Slope(field) => Some(Var::slope(field)),
            Self::StandIn(expr)
                if let Node::Var(var @ Var::Field { dx: 1.., dt: 0, .. }) = graph.node(expr) =>
            {
                Some(var)
            }
            _ => None,
        }
    }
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
    /// A bare name that is a param. It is a word for an option that takes that word.
    Either(String, Tape),
}
