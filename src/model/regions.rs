//! How a problem with regions reaches the solvers.
//!
//! The domain is cut at every interface, and folded there like a map, so that each region lies on [0, 1] and every
//! other one is mirrored. A field has a *piece* in each region where it lives, which is a field of the standard form.
//! The two sides of an interface then meet at one end, where its conditions are boundary conditions like any others.

use super::{Field, Model, Origin};
use crate::diagnostic::Span;
use crate::symbolic::{Expr, Graph, Holds, Node, Side, Unary, Var};

/// What follows `for x in`.
#[derive(Clone, Copy, Debug)]
pub struct Region {
    /// In params, `t` and scalars.
    pub ends: [Expr; 2],
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Regions {
    /// The true ends and the interfaces, from left to right, in params, `t` and scalars.
    pub places: Vec<Expr>,
    /// Whether the two ends are one more interface.
    pub is_ring: bool,
    /// The region of each field of the standard form.
    pub of_field: Vec<usize>,
    /// The fields of a snapshot, and so of reports and events. Those of the text come first.
    pub wholes: Vec<Whole>,
}

/// A field over all the regions where it lives.
#[derive(Clone, Debug)]
pub struct Whole {
    pub pieces: Vec<usize>,
    /// As a [`Field`]'s, but in terms of wholes.
    pub origin: WholeOrigin,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WholeOrigin {
    Stated(usize),
    Rate(usize),
    /// A derivative of this order in space. Its pieces are derivatives by the fraction of their regions.
    Derivative(usize, u8),
}

/// Of all the `places`, those that the two ends of [0, 1] stand for in a region.
pub fn oriented<T: Copy>(places: &[T], region: usize) -> [T; 2] {
    [places[region + region % 2], places[region + 1 - region % 2]]
}

/// A place without its side, and that side.
pub fn sided(graph: &Graph, place: Expr) -> (Expr, Option<Side>) {
    match graph.node(place) {
        Node::Unary(Unary::Beside(side), place) => (place, Some(side)),
        _ => (place, None),
    }
}

impl Regions {
    pub fn count(&self) -> usize {
        self.places.len() - 1
    }

    /// Where a field's `fraction` lies, given the values of the `places`.
    pub fn true_place(&self, places: &[f64], field: usize, fraction: f64) -> f64 {
        let [from, to] = oriented(places, self.of_field[field]);
        (1.0 - fraction) * from + fraction * to
    }

    pub fn whole_of(&self, field: usize) -> Option<usize> {
        self.wholes.iter().position(|whole| whole.pieces.contains(&field))
    }

    /// The values of the `places`, given those of the globals.
    pub fn places_at(&self, graph: &Graph, params: &[f64], time: f64, globals: &[f64]) -> Vec<f64> {
        let input = |var| match var {
            Var::Param(index) => params[index as usize],
            Var::Global { index, .. } => globals[usize::from(index)],
            _ => time,
        };
        self.places.iter().map(|&place| graph.evaluate(place, input)).collect()
    }
}

impl Model {
    /// The fields of a snapshot, each as its first piece.
    pub fn wholes(&self) -> Vec<&Field> {
        match &self.regions {
            Some(regions) => regions.wholes.iter().map(|whole| &self.fields[whole.pieces[0]]).collect(),
            None => self.fields.iter().collect(),
        }
    }

    /// The fields of the standard form that one of those consists of.
    pub fn pieces(&self, whole: usize) -> Vec<usize> {
        self.regions.as_ref().map_or(vec![whole], |regions| regions.wholes[whole].pieces.clone())
    }

    /// The derivative in space of another of them, if that is all that one stands for.
    pub fn derivative_in(&self, whole: usize) -> Option<Var> {
        match self.regions.as_ref().map(|regions| regions.wholes[whole].origin) {
            Some(WholeOrigin::Derivative(of, dx)) => Some(Var::Field { index: of as u16, dx, dt: 0 }),
            Some(_) => None,
            None => self.fields[whole].origin.derivative(&self.graph),
        }
    }

    /// Whether the true domain is periodic.
    pub fn is_ring(&self) -> bool {
        self.space.periodic || self.regions.as_ref().is_some_and(|regions| regions.is_ring)
    }

    /// The true ends and the interfaces, if the domain is mapped to [0, 1].
    pub fn mapped_places(&self) -> &[Expr] {
        let ends = self.space.moving.as_ref().map_or(&[][..], |ends| ends);
        self.regions.as_ref().map_or(ends, |regions| &regions.places)
    }

    /// The true ends of the domain in params, unless they move.
    pub fn fixed_ends(&self) -> Option<[Expr; 2]> {
        let ends = self.space.moving.unwrap_or(self.space.ends);
        ends.iter().all(|&end| !self.graph.holds(end, Holds::T | Holds::GLOBAL)).then_some(ends)
    }
}

impl Origin {
    /// A field that an added one is made from.
    pub(super) fn base(self, graph: &Graph) -> Option<usize> {
        let var = match self {
            Self::Slope(field) => return Some(field),
            Self::Rate(var) => var,
            Self::StandIn(expr) => *graph.variables(&[expr], Holds::FIELD).first()?,
            _ => return None,
        };
        if let Var::Field { index, .. } = var { Some(index.into()) } else { None }
    }
}
