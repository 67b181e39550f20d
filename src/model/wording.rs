//! Numbers, names and places as messages show them.

use super::algebra::Partial;
use super::assumptions::Oracle;
use super::check::Extent;
use super::values::Values;
use super::{Global, Param};
use crate::diagnostic::Diagnostic;
use crate::symbolic::{Axis, Expr, Graph, Holds, Node, Side, Var};

/// More mistakes than this would only hide the first.
const MAX_MISTAKES: usize = 50;

/// In the order of the text, each once, and for only the first member of a family.
pub fn in_order(mut mistakes: Vec<Diagnostic>) -> Vec<Diagnostic> {
    mistakes.sort_by_key(|mistake| mistake.span.map_or(usize::MAX, |span| span.start));
    let mut kept: Vec<Diagnostic> = Vec::new();
    for mistake in mistakes.into_iter().map(super::complex::with_whole_names) {
        let is_repeated = |earlier: &Diagnostic| {
            let are_members = earlier.span == mistake.span && mistake.message.contains('[');
            *earlier == mistake
                || are_members && without_indices(&earlier.message).eq(without_indices(&mistake.message))
        };
        if kept.len() < MAX_MISTAKES && !kept.iter().any(is_repeated) {
            kept.push(mistake);
        }
    }
    kept
}

fn without_indices(message: &str) -> impl Iterator<Item = &str> {
    message.split(['[', ']']).step_by(2)
}

/// Without the digits that are only rounding.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// `u_xxt`
pub fn derivative(name: &str, space: &str, dx: u8, dt: u8) -> String {
    let joint = if dx + dt > 0 { "_" } else { "" };
    format!("{name}{joint}{}{}", space.repeat(dx.into()), "t".repeat(dt.into()))
}

/// The name of a variable, given those of the fields and the globals.
pub fn variable<'a>(
    var: Var,
    space: &'a str,
    field: impl Fn(usize) -> &'a str,
    global: impl Fn(usize) -> &'a str,
) -> String {
    let (name, dx, dt) = match (var, Partial::of(var)) {
        (_, Some(partial)) => (field(partial.field), partial.dx, partial.dt),
        (Var::Global { index, dt }, _) => (global(index.into()), 0, dt),
        (Var::X, _) => (space, 0, 0),
        _ => ("t", 0, 0),
    };
    derivative(name, space, dx, dt)
}

/// `x = 0.5` or `t = 2`
pub fn on_axis(axis: Axis, space: &str, at: f64) -> String {
    format!("{} = {}", if axis == Axis::Space { space } else { "t" }, number(at))
}

/// Where a message gets the value of an expression in params.
pub trait Constants {
    fn quote(&self, graph: &Graph, expr: Expr) -> f64;
}

impl Constants for Values<'_> {
    fn quote(&self, _: &Graph, expr: Expr) -> f64 {
        self.constant(expr)
    }
}

/// A model whose warning quotes a number holds for that number alone. So a pass words a message only once it is due.
impl Constants for Oracle {
    fn quote(&self, graph: &Graph, expr: Expr) -> f64 {
        f64::from_bits(self.decide(graph, move |values| values.constant(expr).to_bits()))
    }
}

/// What it takes to name a place or a time.
#[derive(Clone, Copy)]
pub struct Vocabulary<'a> {
    graph: &'a Graph,
    params: &'a [Param],
    globals: &'a [Global],
    space: &'a str,
    /// The true ends.
    ends: [Expr; 2],
    is_of_a_region: bool,
    constants: &'a dyn Constants,
}

impl<'a> Vocabulary<'a> {
    pub fn new(
        graph: &'a Graph,
        params: &'a [Param],
        globals: &'a [Global],
        space: &'a str,
        ends: [Expr; 2],
        constants: &'a dyn Constants,
    ) -> Self {
        Self { graph, params, globals, space, ends, is_of_a_region: false, constants }
    }

    /// The same for one region, if that is given.
    pub fn within(self, extent: Option<Extent>) -> Self {
        Self {
            ends: extent.map_or(self.ends, |extent| extent.ends),
            is_of_a_region: extent.is_some(),
            ..self
        }
    }

    pub fn space(&self) -> &str {
        self.space
    }

    /// The name, if it is one, or else the value.
    pub fn constant(&self, expr: Expr) -> String {
        match self.graph.node(expr) {
            Node::Var(Var::Param(index)) => self.params[index as usize].name.clone(),
            Node::Var(Var::Global { index, dt: 0 }) => self.globals[usize::from(index)].name.clone(),
            _ if self.graph.holds(expr, Holds::X | Holds::T | Holds::UNKNOWN) => "...".to_owned(),
            _ => match self.constants.quote(self.graph, expr) {
                value if value.is_finite() => number(value),
                _ => "...".to_owned(),
            },
        }
    }

    /// The `L` of `x = L`.
    pub fn place(&self, side: Side) -> String {
        self.constant(self.ends[side as usize])
    }

    pub fn both_ends(&self) -> String {
        format!("the ends are {} and {}", self.end(Side::Left), self.end(Side::Right))
    }

    /// `x = L`
    pub fn end(&self, side: Side) -> String {
        match (self.place(side).as_str(), side) {
            ("...", _) if self.is_of_a_region => "an end of its region".to_owned(),
            ("...", Side::Left) => "the left end".to_owned(),
            ("...", Side::Right) => "the right end".to_owned(),
            (place, _) => format!("{} = {place}", self.space),
        }
    }
}
