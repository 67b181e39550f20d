//! The difference equations of one step, for any `(storage)_t = (flux)_x + source`.
//!
//! Between two nodes the flux is the mean of its convective part at both, as the paper differences `f(u)`, plus
//! the rest at the midpoint. Storage and sources are taken at the nodes, with central differences for slopes.

use super::formula::{Formula, volume};
use crate::diagnostic::Diagnostic;
use crate::numerics::newton::Newton;
use crate::solvers::Failure;
use crate::solvers::marching::{Ends, Layout, Level, Rows, Strip};
use crate::solvers::meshes::neighbours;
use crate::symbolic::Side;
use crate::system::System;
use crate::system::classic::{Argument, Form, Points, Term, Terms};

pub struct Differences<'a> {
    parts: Parts<'a>,
    ends: Ends<'a>,
    pub newton: Newton,
}

struct Parts<'a> {
    at_nodes: Terms<'a>,
    at_midpoints: Terms<'a>,
    points: Points,
    /// Whether each end is an axis.
    axes: [bool; 2],
}

impl<'a> Differences<'a> {
    pub fn new(system: &'a System) -> Result<Self, Diagnostic> {
        let parts = Parts {
            at_nodes: Terms::new(system, Form::Convective),
            at_midpoints: Terms::new(system, Form::Diffusive),
            points: Points::new(system.model().fields.len()),
            axes: Side::BOTH.map(|side| system.is_axis(side)),
        };
        Ok(Self { parts, ends: Ends::new(system, super::METHOD.name)?, newton: Newton::default() })
    }

    pub fn solve(&mut self, formula: Formula, strip: &Strip) -> Result<Level, Failure> {
        let (Self { parts, ends, newton }, layout, theta) = (self, strip.old.layout, formula.implicitness());
        let new = strip.solve(newton, ends.reach(layout), |y, rows| {
            for (is_new, mesh, values, share) in
                [(false, &*strip.old.mesh, &*strip.old.y, 1.0 - theta), (true, strip.mesh, y, theta)]
            {
                let stage =
                    Stage { formula, strip, layout, is_new, mesh, values, weight: share * strip.dt() };
                stage.add_nodes(parts, y, rows);
                if share > 0.0 {
                    stage.add_midpoints(parts, rows);
                }
            }
            for side in Side::BOTH {
                ends.add(side, strip, y, [theta, strip.dt()], rows);
            }
        });
        new.map_err(|breakdown| strip.old.newton_failure(breakdown))
    }
}

/// The old or the new level's part in a step.
struct Stage<'s> {
    formula: Formula,
    strip: &'s Strip<'s>,
    layout: Layout,
    is_new: bool,
    mesh: &'s [f64],
    values: &'s [f64],
    /// That of the inflow and the source.
    weight: f64,
}

/// Three nodes, each with a weight.
type Stencil = [(usize, f64); 3];

impl Stage<'_> {
    fn time(&self) -> f64 {
        self.strip.data_time(f64::from(self.is_new))
    }

    fn value(&self, node: usize, field: usize) -> f64 {
        self.values[self.layout.index(node, 0, field)]
    }

    fn difference(&self, [low, high]: [usize; 2], field: usize) -> f64 {
        (self.value(high, field) - self.value(low, field)) / (self.mesh[high] - self.mesh[low])
    }

    /// Adds the storage, the convective flux and the source; `y` is the new level.
    fn add_nodes(&self, parts: &mut Parts, y: &[f64], rows: &mut Rows) {
        let (terms, points, nodes) = (&mut parts.at_nodes, &mut parts.points, 0..self.mesh.len());
        // The equation says nothing on an axis, so that node takes it where its one-sided slope belongs.
        let place = |node: usize| match neighbours(node, self.mesh) {
            [low, high] if (low == node && parts.axes[0]) || (high == node && parts.axes[1]) => {
                self.mesh[low].midpoint(self.mesh[high])
            }
            _ => self.mesh[node],
        };
        points.place(nodes.clone().map(place));
        for field in 0..self.layout.fields {
            for node in nodes.clone() {
                let slope = self.difference(neighbours(node, self.mesh), field);
                let change = y[self.layout.index(node, 0, field)] - self.strip.old.value(node, field);
                points.set(Argument::Value, field, node, self.value(node, field));
                points.set(Argument::Slope, field, node, slope);
                points.set(
                    Argument::Rate,
                    field,
                    node,
                    (change - slope * self.strip.shift(node)) / self.strip.dt(),
                );
            }
        }
        terms.evaluate(points, self.time(), rows.jacobian.is_some());
        // A level without weight may lie outside the domain of a source or a flux.
        let counts = |term| self.weight > 0.0 || term == Term::Storage;
        for term in Term::ALL.into_iter().filter(|&term| counts(term)) {
            for node in nodes.clone() {
                let stencil = self.gathered(term, node);
                for equation in 0..self.layout.fields {
                    let values = terms.of(term, equation);
                    let sum: f64 = stencil.iter().map(|&(from, weight)| weight * values[from]).sum();
                    rows.residual[self.layout.index(node, 0, equation)] += sum;
                }
            }
        }
        let Some(jacobian) = rows.jacobian.as_deref_mut() else { return };
        for partial in
            terms.partials().filter(|each| counts(each.term) && (self.is_new || each.by == Argument::Rate))
        {
            for node in nodes.clone() {
                let row = self.layout.index(node, 0, partial.equation);
                for (from, weight) in self.gathered(partial.term, node) {
                    for (on, factor) in
                        self.dependence(partial.by, from).into_iter().filter(|&(_, factor)| factor != 0.0)
                    {
                        jacobian.add(
                            row,
                            self.layout.index(on, 0, partial.field),
                            weight * partial.values[from] * factor,
                        );
                    }
                }
            }
        }
    }

    /// How a node's equation gathers a term from the nodes.
    #[inline]
    fn gathered(&self, term: Term, node: usize) -> Stencil {
        let ([low, high], half) = (neighbours(node, self.mesh), 0.5 * self.weight);
        match term {
            Term::Storage => {
                let [below, own, above] = self.formula.weights(self.strip, node, self.is_new);
                [(low, below), (node, own), (high, above)]
            }
            Term::Flux => {
                // An end's cell has only one face between nodes.
                let (left, right) = (half * f64::from(low < node), half * f64::from(node < high));
                [(low, left), (node, left - right), (high, -right)]
            }
            Term::Source => [(node, 0.0), (node, -self.weight * volume(self.mesh, node)), (node, 0.0)],
        }
    }

    /// The derivative of an argument at a node by the new level's values.
    #[inline]
    fn dependence(&self, argument: Argument, node: usize) -> Stencil {
        let [low, high] = neighbours(node, self.mesh);
        let (own, of_slope) = match argument {
            Argument::Value => (1.0, 0.0),
            Argument::Slope => (0.0, 1.0),
            Argument::Rate => (self.strip.dt().recip(), -self.strip.shift(node) / self.strip.dt()),
            Argument::Curvature => (0.0, 0.0),
        };
        let across = if self.is_new { of_slope / (self.mesh[high] - self.mesh[low]) } else { 0.0 };
        [(low, -across), (node, own), (high, across)]
    }

    /// Adds the flux that needs a slope.
    fn add_midpoints(&self, parts: &mut Parts, rows: &mut Rows) {
        let (terms, points, cells) = (&mut parts.at_midpoints, &mut parts.points, 0..self.mesh.len() - 1);
        points.place(self.mesh.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])));
        for field in 0..self.layout.fields {
            for i in cells.clone() {
                points.set(
                    Argument::Value,
                    field,
                    i,
                    0.5 * (self.value(i, field) + self.value(i + 1, field)),
                );
                points.set(Argument::Slope, field, i, self.difference([i, i + 1], field));
            }
        }
        terms.evaluate(points, self.time(), self.is_new && rows.jacobian.is_some());
        let sharers = |i: usize| [(i, -self.weight), (i + 1, self.weight)];
        for equation in 0..self.layout.fields {
            for (i, flux) in terms.of(Term::Flux, equation).iter().enumerate() {
                for (node, weight) in sharers(i) {
                    rows.residual[self.layout.index(node, 0, equation)] += weight * flux;
                }
            }
        }
        let Some(jacobian) = rows.jacobian.as_deref_mut() else { return };
        for partial in terms.partials() {
            for (i, value) in partial.values.iter().enumerate() {
                let across = (self.mesh[i + 1] - self.mesh[i]).recip();
                let factors = if partial.by == Argument::Slope { [-across, across] } else { [0.5; 2] };
                for (node, weight) in sharers(i) {
                    let row = self.layout.index(node, 0, partial.equation);
                    for (on, factor) in (i..).zip(factors) {
                        jacobian.add(row, self.layout.index(on, 0, partial.field), weight * value * factor);
                    }
                }
            }
        }
    }
}
