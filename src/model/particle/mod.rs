//! A particle at each place, as it reaches the solvers.
//!
//! A field with an inner coordinate becomes one field of the standard form for each node of a [`Grid`], and so does a
//! report that varies along it. All have its name. `read::particle` writes them out.

mod grid;
mod nodes;

pub use grid::{Cut, Grid, MOST_DEGREE, Refinement};
pub use nodes::Nodes;

use super::values::{Values, differ};
use super::wording::number;
use super::{Model, derivative_name};
use crate::diagnostic::{Diagnostic, Span};
use crate::symbolic::{Expr, Side};

/// The most fields with an inner coordinate, and the most nodes that all of them may have together.
pub const MAX_INNER_FIELDS: usize = 32;
pub const MAX_INNER_NODES: usize = 320;
/// A layer is at least this fraction of the particle.
const THINNEST: f64 = 1e-9;

#[derive(Clone, Debug)]
pub struct Particle {
    pub coordinate: String,
    /// In params.
    pub ends: [Expr; 2],
    pub grid: Grid,
    /// For each inner field, the whole fields that are its nodes.
    pub fields: Vec<Vec<usize>>,
    /// And what its value at the right end is called.
    pub surfaces: Vec<String>,
    /// The names of those fields, and of the reports that vary along the coordinate.
    pub(super) results: Vec<String>,
    /// Those of the unknowns that stand for a value or a slope at an end.
    pub(super) traces: Vec<String>,
    /// The places, in params, that a [`Cut`] may be at.
    pub(super) switches: Vec<Expr>,
    pub(super) aliases: Vec<Alias>,
    pub span: Span,
}

/// The place of a condition, which is an end for the text's own params, but is written otherwise.
#[derive(Clone, Copy, Debug)]
pub struct Alias {
    pub place: Expr,
    pub side: Side,
    pub span: Span,
}

impl Particle {
    pub fn is_trace(&self, name: &str) -> bool {
        self.traces.iter().any(|own| name.contains(own.as_str()))
    }

    /// Whether a grid is within the limit.
    pub fn has_room_for(&self, grid: &Grid) -> bool {
        grid.size() * self.fields.len().max(2) <= MAX_INNER_NODES
    }

    /// The conditions must still be at the ends.
    pub(super) fn judge(&self, values: Values) -> Result<(), Diagnostic> {
        let ends = self.ends.map(|end| values.constant(end));
        let is_off =
            |own: &&Alias| differ(values.constant(own.place), ends[own.side as usize], ends[1] - ends[0]);
        self.aliases
            .iter()
            .find(is_off)
            .map_or(Ok(()), |own| Err(not_an_end(&self.coordinate, ends, own.span)))
    }
}

pub fn not_an_end(coordinate: &str, ends: [f64; 2], span: Span) -> Diagnostic {
    let [from, to] = ends.map(number);
    Diagnostic::at(span, "a condition of a particle must be at one of its ends").with_help(format!(
        "those are {coordinate} = {from} and {coordinate} = {to}; for layers, let a coefficient jump with `if({coordinate} < a, ..., ...)`"
    ))
}

impl Model {
    /// Whether an unknown or a report belongs to the particle, and so is no result like the others.
    pub fn is_in_particle(&self, name: &str) -> bool {
        let Some(particle) = &self.particle else { return false };
        let is_derivative_of = |own: &str| {
            name.starts_with("derivative(")
                && name.starts_with(derivative_name(own, "").trim_end_matches(')'))
        };
        particle.results.iter().any(|own| own == name || is_derivative_of(own)) || particle.is_trace(name)
    }

    /// The places inside the particle where the text has a jump or a kink, in order.
    pub fn inner_cuts(&self, params: &[f64]) -> Vec<Cut> {
        let Some(particle) = &self.particle else { return Vec::new() };
        let [from, to] = particle.ends.map(|end| self.constant(end, params));
        let cut =
            |(index, &place)| Cut { index, fraction: (self.constant(place, params) - from) / (to - from) };
        let mut cuts: Vec<Cut> = particle.switches.iter().enumerate().map(cut).collect();
        cuts.retain(|cut| (THINNEST..1.0 - THINNEST).contains(&cut.fraction));
        cuts.sort_by(|a, b| a.fraction.total_cmp(&b.fraction));
        cuts.dedup_by(|next, kept| next.fraction - kept.fraction < THINNEST);
        cuts
    }

    /// For each inner field, the fields of the standard form that it consists of.
    pub fn inner_fields(&self) -> Vec<Vec<usize>> {
        let all = self.particle.iter().flat_map(|particle| &particle.fields);
        all.map(|nodes| nodes.iter().flat_map(|&node| self.pieces(node)).collect()).collect()
    }
}
