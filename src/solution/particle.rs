//! The results that vary along the inner coordinate of a particle.

use super::{Column, Formula, Reading, Snapshot, Solution};
use crate::model::{Grid, Particle};
use crate::symbolic::{Expr, Graph, Var};
use crate::system::System;

/// An inner field, or a report that varies along the coordinate.
pub struct InnerColumn<'a> {
    pub name: &'a str,
    grid: &'a Grid,
    /// One for each node. A report may jump, so it has two where elements meet.
    nodes: Vec<Column<'a>>,
}

/// Such a result at one time.
pub struct InnerReading<'a> {
    column: &'a InnerColumn<'a>,
    nodes: Vec<Reading<'a>>,
}

/// The places in the particle at which results are written.
pub struct InnerPlaces {
    pub places: Vec<f64>,
    factors: Vec<(usize, Vec<f64>)>,
}

impl<'a> InnerColumn<'a> {
    pub fn all(system: &'a System) -> Vec<Self> {
        let (model, mut all) = (system.model(), Vec::<Self>::new());
        let Some(particle) = &model.particle else { return all };
        for node in Column::named(system, |name| model.is_in_particle(name) && !particle.is_trace(name)) {
            match all.iter_mut().find(|column| column.name == node.name) {
                Some(column) => column.nodes.push(node),
                None => all.push(Self { name: node.name, grid: &particle.grid, nodes: vec![node] }),
            }
        }
        all
    }

    /// The field at each node. A report has none.
    pub fn unknowns(&self) -> impl Iterator<Item = Var> {
        self.nodes.iter().filter_map(|node| node.unknown)
    }

    /// At the right end.
    pub fn surface(&self) -> &Column<'a> {
        &self.nodes[self.nodes.len() - 1]
    }

    pub fn on<'s>(&'s self, snapshot: &'s Snapshot) -> InnerReading<'s> {
        InnerReading {
            column: self,
            nodes: self.nodes.iter().map(|node| node.formula.on(snapshot)).collect(),
        }
    }

    /// Of a value for each node, those of one element.
    pub fn of_element<'v>(&self, values: &'v [f64], element: usize) -> &'v [f64] {
        let doubled = if values.len() == self.grid.size() { 0 } else { element };
        &values[self.grid.first_node(element) + doubled..][..=self.grid.elements()[element].degree]
    }
}

impl InnerReading<'_> {
    /// The value at each node of the particle at `x`.
    pub fn nodes_at(&self, x: f64) -> Vec<f64> {
        self.nodes.iter().map(|node| node.at(x)).collect()
    }

    /// The least and the greatest value, among those at the places of `x`.
    pub fn range(&self, x: &[f64], places: &InnerPlaces) -> [f64; 2] {
        x.iter()
            .flat_map(|&x| self.at(x, places))
            .fold([f64::NAN; 2], |[low, high], value| [low.min(value), high.max(value)])
    }

    pub fn at(&self, x: f64, places: &InnerPlaces) -> Vec<f64> {
        let values = self.nodes_at(x);
        let value = |(element, factors): &(usize, Vec<f64>)| {
            let own = self.column.of_element(&values, *element);
            own[0] + factors.iter().zip(own).map(|(factor, value)| factor * (value - own[0])).sum::<f64>()
        };
        places.factors.iter().map(value).collect()
    }
}

impl InnerPlaces {
    /// The left end, the nodes, and the places halfway between those.
    pub fn new(system: &System, particle: &Particle) -> Self {
        let mut fractions = vec![0.0];
        for node in particle.grid.fractions() {
            fractions.extend([node.midpoint(fractions[fractions.len() - 1]), node]);
        }
        let [from, to] = particle.ends.map(|end| system.model().constant(end, &system.binding.params));
        let places = fractions.iter().map(|fraction| (1.0 - fraction) * from + fraction * to).collect();
        Self { places, factors: particle.grid.interpolation(&fractions) }
    }
}

impl<'a> Column<'a> {
    /// Each inner field at the right end.
    pub fn surfaces(system: &'a System) -> impl Iterator<Item = Self> {
        let all = system
            .model()
            .particle
            .iter()
            .flat_map(|particle| particle.fields.iter().zip(&particle.surfaces));
        all.map(move |(nodes, name)| {
            let node = Var::value(nodes[nodes.len() - 1]);
            Self { name, unknown: Some(node), is_field: true, formula: Formula::unknown(system, node) }
        })
    }

    /// [All](Column::all), and then each inner field's value at the surface and its mean along the coordinate. Those mean
    /// the same on any grid. Their `unknown` only tells what error is allowed.
    pub fn compared(system: &'a System) -> Vec<Self> {
        let (model, mut probes) = (system.model(), Self::all(system));
        let Some(Particle { grid, fields, .. }) = &model.particle else { return probes };
        for nodes in fields {
            let (mut graph, mut mean) = (Graph::default(), Expr::ZERO);
            for (element, own) in grid.nodes().iter().enumerate() {
                let [from, to] = grid.extent(element);
                for (weight, &node) in own.weights().iter().zip(&nodes[grid.first_node(element)..]) {
                    let value = graph.var(Var::value(node));
                    let part = graph.scale(weight * (to - from), value);
                    mean = graph.add(mean, part);
                }
            }
            let (name, surface) =
                (&model.wholes()[nodes[0]].name, graph.var(Var::value(nodes[nodes.len() - 1])));
            let formulas = [surface, mean].map(|value| Formula::in_graph(system, &graph, &[], value));
            probes.extend(formulas.map(|formula| Self {
                name,
                unknown: Some(Var::value(nodes[0])),
                is_field: true,
                formula,
            }));
        }
        probes
    }
}

impl Solution {
    /// The results that vary in a particle, with the name of its coordinate and the places to write them at.
    pub(crate) fn inner_columns(&self) -> Option<(&str, InnerPlaces, Vec<InnerColumn<'_>>)> {
        let particle = self.system.model().particle.as_ref()?;
        Some((&particle.coordinate, InnerPlaces::new(&self.system, particle), InnerColumn::all(&self.system)))
    }

    /// The grid of its particle.
    pub(crate) fn grid(&self) -> Option<&Grid> {
        self.system.model().particle.as_ref().map(|particle| &particle.grid)
    }
}
