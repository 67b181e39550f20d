//! Any expression, evaluated on snapshots. A missing value is NaN.

mod condition;
mod landscape;
mod outline;
mod profile;
mod reading;

pub use condition::Condition;
pub use landscape::Landscape;
pub use outline::outline;
pub use profile::Profile;
pub use reading::Reading;

use std::collections::BTreeSet;

use super::Snapshot;
use crate::model::Measure;
use crate::symbolic::{Expr, Graph, Holds, Node, Tape, Unary, Var};
use crate::system::System;
use crate::system::landmarks::Signals;

#[derive(Debug)]
pub struct Formula<'a> {
    system: &'a System,
    root: Part,
    /// The measures that the root needs, by increasing index.
    measures: Vec<(u32, Operation)>,
}

/// One expression, in which measures are inputs.
#[derive(Debug)]
struct Part {
    tape: Tape,
    /// Whether it may have a jump or a kink.
    switches: bool,
    /// Of the operations that may be sharp somewhere in space.
    signals: Signals,
}

/// A compiled [`Measure`].
#[derive(Debug)]
enum Operation {
    Integral {
        of: Part,
        limits: Option<[Part; 2]>,
    },
    /// The sign is 1 for a maximum and -1 for a minimum.
    Extremum {
        of: Part,
        sign: f64,
    },
    Position(Part),
    Argmax(Part),
    /// The integrand, the level and the speed.
    Jumps([Part; 3]),
    /// The snapshot's tally with this index. A measure from another graph has none.
    Tally(Option<usize>),
    Point {
        of: Part,
        place: Part,
    },
}

impl<'a> Formula<'a> {
    /// `expr` is in the system's own graph, and may hold what a report may. The snapshots may come from
    /// any system with the same fields and globals.
    pub fn new(system: &'a System, expr: Expr) -> Self {
        Self::in_graph(system, &system.model().graph, &system.model().measures, expr)
    }

    /// The same for an expression from another graph, whose params and unknowns are the system's.
    pub fn in_graph(system: &'a System, graph: &Graph, measures: &[Measure], expr: Expr) -> Self {
        let root = Part::new(system, graph, expr);
        let mut needed: BTreeSet<u32> = root.measures().collect();
        let mut compiled = Vec::new();
        while let Some(index) = needed.pop_last() {
            let is_own = std::ptr::eq(graph, &system.model().graph);
            let mut operation =
                Operation::new(measures[index as usize], is_own.then_some(index as usize), |expr| {
                    let part = Part::new(system, graph, expr);
                    needed.extend(part.measures());
                    part
                });
            // The roots of a magnitude hide no maximum, and where it has died away they are countless.
            if let (Measure::Maximum(subject), Operation::Extremum { of, .. }) =
                (measures[index as usize], &mut operation)
                && let Node::Unary(Unary::Abs, inner) = graph.node(subject)
            {
                of.signals = Part::new(system, graph, inner).signals;
            }
            compiled.push((index, operation));
        }
        compiled.reverse();
        Self { system, root, measures: compiled }
    }

    /// A field, a scalar unknown, or a derivative of one.
    pub fn unknown(system: &'a System, var: Var) -> Self {
        let mut graph = Graph::default();
        let expr = graph.var(var);
        Self::in_graph(system, &graph, &[], expr)
    }

    pub fn system(&self) -> &'a System {
        self.system
    }

    /// Whether it needs the measure with this index.
    pub fn uses(&self, measure: usize) -> bool {
        self.measures.iter().any(|own| own.0 as usize == measure)
    }

    /// Whether it, or a measure of it, holds this variable.
    pub fn holds(&self, var: Var) -> bool {
        let mut parts = self.measures.iter().filter_map(|own| own.1.subject()).chain([&self.root]);
        parts.any(|part| part.variables().any(|own| own == var))
    }

    /// Takes the measures on a snapshot, once for any number of places.
    pub fn on<'s>(&'s self, snapshot: &'s Snapshot) -> Reading<'s> {
        Reading::new(self, snapshot)
    }

    /// The values at these places, in any order.
    pub fn sample(&self, snapshot: &Snapshot, places: &[f64]) -> Vec<f64> {
        let reading = self.on(snapshot);
        places.iter().map(|&x| reading.at(x)).collect()
    }

    /// The value of an expression that does not vary in space.
    pub fn scalar(&self, snapshot: &Snapshot) -> f64 {
        self.on(snapshot).scalar()
    }

    pub fn series(&self, snapshots: &[Snapshot]) -> Vec<f64> {
        snapshots.iter().map(|snapshot| self.scalar(snapshot)).collect()
    }

    /// Increasing places, the nodes among them, between which straight lines show every layer.
    pub fn outline(&self, snapshot: &Snapshot) -> Vec<f64> {
        self.system.in_core(outline(&snapshot.mesh, [&self.on(snapshot)]))
    }
}

impl Part {
    fn new(system: &System, graph: &Graph, expr: Expr) -> Self {
        let varies = |part| graph.holds(part, Holds::X | Holds::FIELD | Holds::MEASURE);
        Self {
            tape: Tape::new(graph, &[expr]),
            switches: graph.holds(expr, Holds::SWITCH),
            signals: Signals::new(graph, &[expr], &system.binding.params, varies),
        }
    }

    fn variables(&self) -> impl Iterator<Item = Var> {
        self.tape.nodes().iter().filter_map(|node| if let Node::Var(var) = node { Some(*var) } else { None })
    }

    fn measures(&self) -> impl Iterator<Item = u32> {
        self.variables().filter_map(|var| if let Var::Measure(index) = var { Some(index) } else { None })
    }
}

impl Operation {
    fn new(measure: Measure, tally: Option<usize>, mut part: impl FnMut(Expr) -> Part) -> Self {
        match measure {
            Measure::Integral { of, limits } => {
                Self::Integral { of: part(of), limits: limits.map(|limits| limits.map(part)) }
            }
            Measure::Maximum(of) => Self::Extremum { of: part(of), sign: 1.0 },
            Measure::Minimum(of) => Self::Extremum { of: part(of), sign: -1.0 },
            Measure::Position(of) => Self::Position(part(of)),
            Measure::Argmax(of) => Self::Argmax(part(of)),
            Measure::OverTime { .. } => Self::Tally(tally),
            Measure::Derivative { .. } => Self::Tally(None),
            Measure::Jumps { of, level, speed } => Self::Jumps([of, level, speed].map(part)),
            Measure::Point { of, place } => Self::Point { of: part(of), place: part(place) },
        }
    }

    fn subject(&self) -> Option<&Part> {
        match self {
            Self::Integral { of, .. }
            | Self::Extremum { of, .. }
            | Self::Position(of)
            | Self::Argmax(of)
            | Self::Jumps([of, ..])
            | Self::Point { of, .. } => Some(of),
            Self::Tally(_) => None,
        }
    }

    /// Those that it singles out.
    fn places(&self) -> &[Part] {
        match self {
            Self::Integral { limits: Some(limits), .. } => limits,
            Self::Point { place, .. } => std::slice::from_ref(place),
            _ => &[],
        }
    }
}
