//! The standard form. Every problem, however it was typed, reaches the solvers as
//!
//! - one [`Equation`] `(storage)_t = (flux)_x + source` for each field, on a fixed interval;
//! - [`Global`] unknown numbers, which any expression may use;
//! - [`Relation`]s among those numbers and the fields' values and slopes at the ends.
//!
//! No expression here holds a pending derivative.

use super::assumptions::Assumptions;
use super::check::Checks;
use super::{Event, Exact, Feature, Mass, Measure, Output, Param, Particle, Regions, Report};
use crate::diagnostic::{Diagnostic, Span};
use crate::symbolic::{Expr, Graph, Side, Var};

#[derive(Clone, Debug)]
pub struct Model {
    pub graph: Graph,
    /// A param's value uses only params before it. After the user's come the integrals in initial data.
    pub params: Vec<Param>,
    pub space: Space,
    /// If there are any, the fields are pieces, and the domain is mapped as one whose ends move is.
    pub regions: Option<Regions>,
    pub particle: Option<Particle>,
    /// The time span, in params. A steady problem has none.
    pub time: Option<[Expr; 2]>,
    /// The user's fields in the order of their first appearance, then those that the reduction added.
    pub fields: Vec<Field>,
    /// Equation `i` determines field `i`: it holds that field's time derivative or, failing that, its
    /// slope in the flux or, failing that, its value.
    pub equations: Vec<Equation>,
    /// The user's scalar unknowns in the order of their first appearance, then the others.
    pub globals: Vec<Global>,
    /// The boundary conditions, and one equation for each [`GlobalKind::Scalar`].
    pub relations: Vec<Relation>,
    /// Values that are given at an end which diffusion cannot reach. They are not among the relations.
    pub ignored: Vec<Relation>,
    /// Nor are the conditions that the equations should make follow from the others.
    pub implied: Vec<Relation>,
    /// The index of each relation that is the rate of a condition on values, with that condition.
    pub(super) held_values: Vec<(usize, Expr)>,
    /// The unknowns that have initial data, and not just a guess, each with its statement.
    pub given: Vec<(Var, Span)>,
    /// Each equation's flux at each end, in the variables of a [`Relation`]. Empty on a periodic domain.
    pub end_fluxes: [Vec<Expr>; 2],
    /// The deltas of the initial data, which are not in the fields' own.
    pub masses: Vec<Mass>,
    pub features: Vec<Feature>,
    /// A measure uses only measures before it.
    pub measures: Vec<Measure>,
    pub reports: Vec<Report>,
    /// The modulus of each complex unknown and report.
    pub moduli: Vec<Report>,
    pub exact: Vec<Exact>,
    pub events: Vec<Event>,
    pub output: Output,
    pub warnings: Vec<Diagnostic>,
    pub(super) checks: Checks,
    pub(super) assumptions: Assumptions,
}

#[derive(Clone, Debug)]
pub struct Space {
    pub name: String,
    /// The interval of `Var::X` in equations and initial data, in params.
    pub ends: [Expr; 2],
    /// The true ends, in params, `t` and scalars, if they move. `ends` is then [0, 1], and the equations
    /// are written for the fraction of the way between them. Reports always use the true place.
    pub moving: Option<[Expr; 2]>,
    pub periodic: bool,
    /// The ends that stand for infinite ones.
    pub infinite: [bool; 2],
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Field {
    /// For an added field, the expression that it stands for, such as `u_xx`.
    pub name: String,
    pub origin: Origin,
    /// The initial data or, in a steady problem, the guess: in params and `X` alone. A field without a
    /// time derivative may have none, and any that it has is only a first guess.
    pub initial: Option<Expr>,
    pub span: Span,
}

impl Field {
    pub fn is_added(&self) -> bool {
        self.origin != Origin::Declared
    }
}

/// Why an unknown is there. The reduction adds all but the first kind.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// The text names it.
    Declared,
    /// The time derivative of this unknown.
    Rate(Var),
    /// The slope of this field, which evolves in a wave.
    Slope(usize),
    /// It equals this expression, such as a second derivative, and has no time derivative.
    StandIn(Expr),
    /// An integral, an extreme, or a value at a place.
    NonLocal,
    /// A uniform source in the equation of this field, which leaves a constant free. It should come out as zero.
    Multiplier(usize),
    /// The derivative of this unknown by a param.
    Derivative(Var),
}

/// `(storage)_t = (flux)_x + source`. All three may hold params, `X`, `T`, field values and globals.
#[derive(Clone, Copy, Debug)]
pub struct Equation {
    /// Zero if the equation has no time derivative in conservative form.
    pub storage: Expr,
    /// May also hold slopes, and rates of globals.
    pub flux: Expr,
    /// May also hold slopes, and rates of fields and globals: `c(u)*u_t` stands here as `-c(u)*u_t`.
    pub source: Expr,
    pub span: Span,
}

impl Equation {
    /// The whole coefficient of a field's rate.
    pub fn capacity(&self, graph: &mut Graph, field: usize) -> Expr {
        let stored = graph.derivative(self.storage, Var::value(field));
        let implicit = graph.derivative(self.source, Var::rate(field));
        graph.sub(stored, implicit)
    }
}

#[derive(Clone, Debug)]
pub struct Global {
    pub name: String,
    pub origin: Origin,
    pub kind: GlobalKind,
    pub span: Span,
}

impl Global {
    pub fn is_added(&self) -> bool {
        self.origin != Origin::Declared
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GlobalKind {
    /// Determined by the relations. `initial` is in params, and as for a [`Field`].
    Scalar { initial: Option<Expr> },
    /// The integral over `Space::ends` of an expression that may hold what a flux may.
    Integral(Expr),
    /// A field's value (`dx` = 0) or slope (`dx` = 1) somewhere.
    Point { field: usize, dx: u8, place: Probe },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Probe {
    /// A value of `Var::X`, in params, `T` and globals.
    At(Expr),
    Highest,
    Lowest,
}

/// `residual = 0`, in params, `T`, globals and their rates, and `Var::End` values, slopes and rates.
///
/// An end slope here is an unknown of its own, which the conditions determine. A field has one only if
/// its slope is in a flux that has no other such field; any other slope at an end is a
/// [`GlobalKind::Point`]. Conditions beyond their number belong to characteristics that enter there.
#[derive(Clone, Copy, Debug)]
pub struct Relation {
    pub residual: Expr,
    pub kind: RelationKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RelationKind {
    /// A boundary condition that counts towards this end. It may also use the other end's values.
    Condition(Side),
    /// The equation that a scalar unknown brings.
    Scalar,
}
