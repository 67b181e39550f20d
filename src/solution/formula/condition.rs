//! A test on snapshots, with the signals by which a root finder can follow it through time.

use super::{Formula, Operation, Reading};
use crate::solution::{Snapshot, spaced};
use crate::symbolic::{Expr, Holds, Var};
use crate::system::System;
use crate::system::landmarks::{Response, STEEP, Signals, roots};

/// The signals inside an integral or an extreme are read this far along the domain, where no symmetry holds them
/// at zero. What sweeps over the whole domain between two looks passes there too.
const WITNESS: f64 = 0.381_966;
/// The most places of one expression's data that are watched.
const MOST_PLACES: usize = 32;

pub struct Condition<'a> {
    test: Formula<'a>,
    signals: Signals,
    /// Where the data inside its measures are sharp, as the window of a detector is.
    places: Vec<f64>,
}

impl<'a> Condition<'a> {
    pub fn new(system: &'a System, test: Expr) -> Self {
        let (model, params) = (system.model(), &system.binding.params);
        let signals = Signals::of_test(&model.graph, test, params);
        let test = Formula::new(system, test);
        let measures = test.measures.iter().filter(|_| model.space.moving.is_none());
        let places =
            measures.flat_map(|&(index, _)| sharp_places(system, model.measures[index as usize].subject()));
        Self { signals, places: places.collect(), test }
    }

    pub fn formula(&self) -> &Formula<'a> {
        &self.test
    }

    /// How many of the signals, the last, are those of its own operations. The outermost is last of all.
    pub fn own_signals(&self) -> usize {
        self.signals.responses().len()
    }

    pub fn holds(&self, snapshot: &Snapshot) -> bool {
        self.test.scalar(snapshot) > 0.0
    }

    /// Those of the signals that [`Condition::read`] gives.
    pub fn responses(&self) -> Vec<Response> {
        let watched =
            self.places.len() + self.operations().map(|measure| measure.places().len()).sum::<usize>();
        let inner =
            self.operations().filter_map(Operation::subject).flat_map(|subject| subject.signals.responses());
        std::iter::repeat_n(&Response::Phase, watched)
            .chain(inner)
            .chain(self.signals.responses())
            .cloned()
            .collect()
    }

    /// Appends its signals, and tells whether it holds.
    ///
    /// On a moving mesh a narrow feature can pass a place within one step. So each place that the test watches gives
    /// a phase: its `mesh_coordinate`, which counts the elements that pass.
    pub fn read(
        &self,
        snapshot: &Snapshot,
        mesh_coordinate: impl Fn(f64) -> f64,
        signals: &mut Vec<f64>,
    ) -> bool {
        self.read_at(snapshot, snapshot.mesh[0], mesh_coordinate, signals).scalar() > 0.0
    }

    /// The same for any expression, which may vary in space.
    pub fn read_at<'s>(
        &'s self,
        snapshot: &'s Snapshot,
        x: f64,
        mesh_coordinate: impl Fn(f64) -> f64,
        signals: &mut Vec<f64>,
    ) -> Reading<'s> {
        let (reading, [left, right]) = (self.test.on(snapshot), snapshot.ends());
        let own_places = self.operations().flat_map(Operation::places).map(|place| reading.constant(place));
        let watched = self.places.iter().copied().chain(own_places);
        signals.extend(watched.map(|x| reading.inside(x).map_or(f64::NAN, |x| STEEP * mesh_coordinate(x))));
        for measure in self.operations() {
            let place = measure.places().first().and_then(|place| reading.inside(reading.constant(place)));
            let place = place.unwrap_or(left + WITNESS * (right - left));
            measure.subject().inspect(|subject| subject.signals.read(reading.input(place, 0.0), signals));
        }
        self.signals.read(reading.input(x, 0.0), signals);
        reading
    }

    fn operations(&self) -> impl Iterator<Item = &Operation> {
        self.test.measures.iter().map(|(_, operation)| operation)
    }
}

/// Places at which the data in `expr` that depend on space alone jump, kink or are steep.
fn sharp_places(system: &System, expr: Expr) -> Vec<f64> {
    let (graph, params) = (&system.model().graph, &system.binding.params);
    let signals = Signals::new(graph, &[expr], params, |part| !graph.holds(part, Holds::T | Holds::UNKNOWN));
    let places: Vec<f64> = spaced(system.binding.ends, MOST_PLACES);
    let cuts = roots::cuts(signals.responses(), &places, |x, values| {
        signals.read(|var| if let Var::Param(index) = var { params[index as usize] } else { x }, values)
    });
    cuts.iter().copied().step_by(cuts.len().div_ceil(MOST_PLACES).max(1)).collect()
}
