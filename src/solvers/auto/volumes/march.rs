//! The compiled scheme on one grid, and its explicit steps.

use std::cell::RefCell;

use super::ends::{Closure, End};
use super::formulas::Scheme;
use super::grid::Grid;
use super::laws::{self, bound};
use super::physics::Physics;
use super::sweep::Column::{self, *};
use super::sweep::{Cells, Number, Sweep, greatest};
use super::term::Algebra;
use crate::solution::spaced;
use crate::symbolic::{Expr, Interval, Side, Tape, Var};
use crate::system::System;

/// The fraction of a cell that the fastest wave crosses in a step.
pub const COURANT: f64 = 0.9;
/// However slow the waves, there are at least this many steps for each cell.
pub const FEWEST_STEPS: f64 = 0.25;
/// A step spans at most this many widths of a pulse in time, over the root of the number of cells.
const PULSE_WIDTHS: f64 = 10.0;
const MOST_ITERATIONS: usize = 40;
/// For one step.
const MOST_TRIES: usize = 40;
/// The size of a field that is still zero.
const LEAST_SIZE: f64 = 1e-20;
/// A field that has not varied yet is expected to, by this fraction of its size.
const LEAST_VARIATION: f64 = 1e-3;
/// A wave clearly enters if it has this fraction of the greatest speed.
const CLEARLY: f64 = 0.05;

/// Why no step can be taken.
#[derive(Clone, Copy)]
pub enum Fault {
    /// The state in this cell is not admissible.
    Cell(usize),
    /// The conditions at this end cannot be met.
    Conditions(Side),
    /// A wave enters at this end, which has no condition for it.
    Inflow(Side),
    /// The waves or the sources are too fast to follow.
    Hurry,
}

/// The sweeps, and what else is needed of the laws.
pub struct Compiled {
    reconstruct: Sweep,
    exchange: Sweep,
    update: Sweep,
    settle: Option<Sweep>,
    survey: Sweep,
    /// None on a ring.
    ends: Vec<End>,
    /// The data of the model's fields, and each law's storage.
    initial: Tape,
    storage: Tape,
    slopes: Vec<Option<usize>>,
    groups: Vec<Vec<usize>>,
    densities: Vec<usize>,
    /// The fields that are formulas in the others.
    defined: Vec<usize>,
}

impl Compiled {
    pub fn new(system: &System) -> Option<Self> {
        let (model, graph) = (system.model(), RefCell::new(system.model().graph.clone()));
        let algebra = Algebra(&graph);
        let laws = laws::of(system, algebra)?;
        let data = model.fields.iter().map(|field| field.initial.unwrap_or(Expr::ZERO));
        let initial =
            algebra.tape(&data.map(|data| bound(algebra.term(data), algebra, system)).collect::<Vec<_>>());
        let samples: Vec<_> =
            spaced(system.binding.ends, 65).into_iter().map(|x| initial.values(|_| x)).collect();
        let starts_positive =
            |field: usize| samples.iter().all(|at| at.get(field).is_some_and(|&own| own >= 0.0));
        let physics = Physics::new(algebra, laws, starts_positive);
        let sides = Side::BOTH.into_iter().filter(|_| !model.space.periodic);
        let ends = sides.map(|side| End::new(system, &physics, side)).collect::<Option<_>>()?;
        let (scheme, compile) = (Scheme::new(&physics), |formulas| Sweep::new(algebra, formulas));
        Some(Self {
            reconstruct: compile(scheme.reconstruct()),
            exchange: compile(scheme.exchange()),
            update: compile(scheme.update()),
            settle: scheme.settle().map(compile),
            survey: compile(scheme.survey()),
            ends,
            initial,
            storage: algebra
                .tape(&physics.laws().iter().map(|law| physics.guarded(law.storage)).collect::<Vec<_>>()),
            slopes: physics.laws().iter().map(|law| law.slope).collect(),
            groups: physics.groups().iter().map(|group| group.fields.clone()).collect(),
            densities: physics.densities().to_vec(),
            defined: (0..physics.laws().len())
                .filter(|&field| physics.laws()[field].definition.is_some())
                .collect(),
        })
    }

    pub fn fields(&self) -> usize {
        self.slopes.len()
    }

    /// Gives the defined fields their values, and returns the amounts of all.
    fn complete(&self, values: &mut [f64], x: f64, time: f64) -> Vec<f64> {
        let mut amounts = self.storage.values(|var| match var {
            Var::Field { index, .. } => values[usize::from(index)],
            Var::X => x,
            Var::T => time,
            _ => LEAST_SIZE,
        });
        self.defined.iter().for_each(|&field| values[field] -= std::mem::take(&mut amounts[field]));
        amounts
    }

    /// The fields that have a slope of their own, each with it.
    fn sloped(&self) -> impl Iterator<Item = (usize, usize)> {
        self.slopes.iter().enumerate().filter_map(|(field, slope)| Some((field, (*slope)?)))
    }
}

pub struct March<'a> {
    system: &'a System,
    scheme: Compiled,
    cells: Cells,
    time: f64,
    /// One over the longest step that the waves allow, and that the sources do.
    paces: [f64; 2],
    /// Of each field so far.
    ranges: Vec<Interval>,
    tries: usize,
    iterations: usize,
}

impl<'a> March<'a> {
    pub fn new(system: &'a System, scheme: Compiled, grid: &Grid, count: f64) -> Result<Self, Fault> {
        let (faces, fields) = (grid.faces(count), scheme.fields());
        let mut cells = Cells::new(fields, faces.len() - 1);
        for (cell, ends) in (1..).zip(faces.windows(2)) {
            cells[Centre][cell] = ends[0].midpoint(ends[1]);
            cells[PerWidth][cell] = (ends[1] - ends[0]).recip();
            for side in Side::BOTH {
                cells[Edge(side)][cell] = ends[side as usize] - side.outward() * grid.inset();
            }
        }
        Side::BOTH.into_iter().for_each(|side| cells.wrap(Edge(side)));
        for (side, other) in scheme.ends.iter().map(End::side).zip([Side::Right, Side::Left]) {
            let [cell, ghost] = cells.end(side);
            cells[Edge(other)][ghost] = cells[Edge(side)][cell];
        }
        let [time, _] = system.span();
        let mut march = Self {
            system,
            scheme,
            cells,
            time,
            paces: [0.0; 2],
            ranges: Vec::new(),
            tries: 0,
            iterations: 0,
        };
        march.sample_data();
        march.survey(time);
        march.take_stock();
        march.survey(time).map_or(Ok(march), |cell| Err(Fault::Cell(cell)))
    }

    fn sample_data(&mut self) {
        let Self { scheme, cells, time, .. } = self;
        for cell in cells.inside() {
            let x = cells[Centre][cell];
            let mut values = scheme.initial.values(|_| x);
            values.resize(scheme.fields(), 0.0);
            for (field, slope) in scheme.sloped() {
                // A jump on a face is shared by the cells beside it.
                let at = |side, cell: usize| scheme.initial.values(|_| cells[Edge(side)][cell])[field];
                let [left, right] =
                    [cell - 1, cell].map(|k| at(Side::Right, k).midpoint(at(Side::Left, k + 1)));
                (values[field], values[slope]) =
                    (left.midpoint(right), (right - left) * cells[PerWidth][cell]);
            }
            let amounts = scheme.complete(&mut values, x, *time);
            for field in 0..scheme.fields() {
                (cells[Value(field)][cell], cells[Amount(field)][cell]) = (values[field], amounts[field]);
            }
        }
        self.ranges = (0..scheme.fields()).map(|field| Interval::hull([cells[Value(field)][1]])).collect();
        (0..scheme.fields()).for_each(|field| cells.set(Number::Size(field), LEAST_SIZE));
    }

    pub fn into_scheme(self) -> Compiled {
        self.scheme
    }

    pub fn time(&self) -> f64 {
        self.time
    }

    pub fn tries(&self) -> usize {
        self.tries
    }

    pub fn fields(&self) -> usize {
        self.scheme.fields()
    }

    /// The tries, with each of Newton's iterations counted as half of one.
    pub fn effort(&self) -> usize {
        self.tries + self.iterations / 2
    }

    pub fn ranges(&self) -> &[Interval] {
        &self.ranges
    }

    /// For the cells that are not ghosts.
    pub fn column(&self, column: Column) -> &[f64] {
        &self.cells[column][self.cells.inside()]
    }

    pub fn is_density(&self, field: usize) -> bool {
        self.scheme.densities.contains(&field)
    }

    /// Brings the sizes of the fields and the speeds up to date, and gives every cell the second order again. It need
    /// not be called at every step.
    pub fn take_stock(&mut self) {
        for field in 0..self.fields() {
            let Interval { low, high, .. } = self.ranges[field];
            self.ranges[field] = Interval::hull(self.column(Value(field)).iter().copied().chain([low, high]));
            self.cells.raise(Number::Size(field), self.ranges[field].abs().high);
        }
        for (group, side) in
            (0..self.scheme.groups.len()).flat_map(|group| Side::BOTH.map(|side| (group, side)))
        {
            let fastest =
                self.column(Speed(side, group)).iter().fold(0.0, |most, speed| speed.abs().max(most));
            self.cells.raise(Number::Fastest, fastest);
        }
        self.cells[Order].fill(1.0);
        for end in &self.scheme.ends {
            let [cell, _] = self.cells.end(end.side());
            self.cells[Order][cell] = 0.0;
        }
    }

    /// Whether each wave that enters by itself has a condition.
    pub fn check_inflow(&self) -> Result<(), Fault> {
        for (end, (index, group)) in self
            .scheme
            .ends
            .iter()
            .flat_map(|end| self.scheme.groups.iter().enumerate().map(move |own| (end, own)))
        {
            let (side, [cell, _]) = (end.side(), self.cells.end(end.side()));
            let inwards = -side.outward() * self.cells[Speed(side, index)][cell];
            if group.len() == 1
                && !end.may_hold(group[0])
                && inwards > CLEARLY * self.cells.get(Number::Fastest)
            {
                return Err(Fault::Inflow(side));
            }
        }
        Ok(())
    }

    /// Takes one step, which does not pass `stop`.
    pub fn step(&mut self, stop: f64) -> Result<(), Fault> {
        let ([start, end], count) = (self.system.span(), self.cells.count() as f64);
        let in_pulse = self.system.landmarks.reach(self.time, PULSE_WIDTHS / count.sqrt()) - self.time;
        let mut longest = in_pulse.min((end - start) / (FEWEST_STEPS * count)).min(self.paces[1].recip());
        let mut fault = Fault::Hurry;
        for _ in 0..MOST_TRIES {
            let parts = ((stop - self.time) / longest.min(COURANT / self.paces[0])).ceil();
            let reached = if parts > 1.0 { self.time + (stop - self.time) / parts } else { stop };
            let length = reached - self.time;
            self.tries += 1;
            self.find_fluxes(length)?;
            if self.paces[0] * length > 1.0 {
                continue;
            }
            let Some(cell) = self.update(reached) else {
                self.time = reached;
                return Ok(());
            };
            let was_second_order = self.lower_orders();
            self.swap();
            self.survey(self.time);
            if !was_second_order {
                (longest, fault) = (0.5 * length, Fault::Cell(cell));
            }
        }
        Err(fault)
    }

    fn find_fluxes(&mut self, length: f64) -> Result<(), Fault> {
        let (fields, groups, inside) = (self.fields(), self.scheme.groups.len(), self.cells.inside());
        self.cells.set(Number::Step, length);
        self.cells.set(Number::Time, self.time + 0.5 * length);
        let last = Side::BOTH.map(|side| self.state_in(self.cells.end(side)[0]));
        let closures = self.close(&last)?;
        let Self { scheme, cells, .. } = self;
        let speeds = (0..groups).flat_map(|group| Side::BOTH.map(|side| Speed(side, group)));
        (0..fields).map(Value).chain(speeds.clone()).for_each(|column| cells.wrap(column));
        for (side, Closure { ghost, speeds: own, .. }) in Side::BOTH.into_iter().zip(&closures) {
            let [_, cell] = cells.end(side);
            speeds.clone().zip(own).for_each(|(column, &speed)| cells[column][cell] = speed);
            scheme.densities.iter().for_each(|&field| cells.raise(Number::Size(field), ghost[field]));
        }
        scheme.reconstruct.run(cells, inside.clone());
        for (field, trace) in (0..fields).flat_map(|field| Side::BOTH.map(|side| (field, Trace(side, field))))
        {
            cells.wrap(trace);
            for (side, closure) in Side::BOTH.into_iter().zip(&closures) {
                let [_, cell] = cells.end(side);
                cells[trace][cell] = closure.ghost[field];
            }
        }
        scheme.exchange.run(cells, 0..inside.end);
        self.paces[0] = greatest(&cells[Pace][..inside.end]).min(f64::MAX);
        Ok(())
    }

    fn state_in(&self, cell: usize) -> Vec<f64> {
        (0..self.fields()).map(|field| self.cells[Value(field)][cell]).collect()
    }

    fn close(&self, last: &[Vec<f64>; 2]) -> Result<Vec<Closure>, Fault> {
        let close = |end: &End| {
            let scale = |(field, value): (usize, &f64)| {
                let range = Interval::hull([self.ranges[field].low, self.ranges[field].high, *value]);
                let usual = range.width().max(LEAST_VARIATION * range.abs().high).max(LEAST_SIZE);
                // A condition on a velocity is to set the momentum, and not the density that divides it.
                if self.is_density(field) { 0.5 * usual.min(value.abs()) } else { usual }
            };
            let scales: Vec<f64> = last[end.side() as usize].iter().enumerate().map(scale).collect();
            end.close(&self.cells, [&last[0], &last[1]], &scales).ok_or(Fault::Conditions(end.side()))
        };
        self.scheme.ends.iter().map(close).collect()
    }

    /// The values at both ends, given those in the last cells: what the conditions make them, where any wave enters.
    pub fn end_values(&mut self, last: [Vec<f64>; 2], time: f64) -> [Vec<f64>; 2] {
        if self.scheme.ends.is_empty() {
            let mean: Vec<f64> = last[0].iter().zip(&last[1]).map(|(a, &b)| a.midpoint(b)).collect();
            return [mean.clone(), mean];
        }
        // At a switch, the solution is that just before it.
        let breaks = &self.system.landmarks.time.breaks;
        let switch = breaks.get(breaks.partition_point(|own| own.at < time)).filter(|own| own.at == time);
        self.cells.set(Number::Time, switch.map_or(time, |own| own.sides[0]));
        let closures = self.close(&last).ok().filter(|_| time > self.system.span()[0]).unwrap_or_default();
        let mut values = last;
        for ((side, closure), values) in Side::BOTH.into_iter().zip(closures).zip(&mut values) {
            let ([cell, _], inner) = (self.cells.end(side), 1 - side as usize);
            for (field, slope) in self.scheme.sloped() {
                values[field] += 0.5 * side.outward() * values[slope] / self.cells[PerWidth][cell];
            }
            for (index, group) in self.scheme.groups.iter().enumerate() {
                let speeds =
                    [closure.speeds[2 * index + inner], self.cells[Speed(Side::BOTH[inner], index)][cell]];
                if speeds.iter().any(|speed| speed * side.outward() <= 0.0) {
                    group.iter().for_each(|&field| values[field] = closure.state[field]);
                }
            }
            self.scheme.complete(values, self.cells[Edge(side)][cell], time);
        }
        values
    }

    /// Makes the new state the present one, and returns a cell in which it is not admissible, if there is any.
    fn update(&mut self, reached: f64) -> Option<usize> {
        let inside = self.cells.inside();
        self.scheme.update.run(&mut self.cells, inside.clone());
        self.swap();
        self.cells.set(Number::Time, reached);
        for iteration in 1..=MOST_ITERATIONS {
            let Some(settle) = &mut self.scheme.settle else { break };
            settle.run(&mut self.cells, inside.clone());
            self.iterations += 1;
            match self.faults().next() {
                None => break,
                unsettled if iteration == MOST_ITERATIONS => return unsettled,
                Some(_) => {}
            }
        }
        self.survey(reached)
    }

    fn swap(&mut self) {
        for field in 0..self.fields() {
            self.cells.swap(Value(field), NextValue(field));
            self.cells.swap(Amount(field), NextAmount(field));
        }
    }

    fn survey(&mut self, time: f64) -> Option<usize> {
        let inside = self.cells.inside();
        self.cells.set(Number::Time, time);
        self.scheme.survey.run(&mut self.cells, inside);
        self.paces[1] = greatest(self.column(Pace));
        self.faults().next()
    }

    fn faults(&self) -> impl Iterator<Item = usize> {
        (1..).zip(self.column(Margin)).filter(|(_, margin)| !(0.0..).contains(*margin)).map(|(cell, _)| cell)
    }

    /// Gives the first order to the cells round each fault. Returns whether any had the second.
    fn lower_orders(&mut self) -> bool {
        let (count, faults) = (self.cells.count(), self.faults().collect::<Vec<_>>());
        let around = faults.into_iter().flat_map(|cell| cell + count - 3..cell + count + 2);
        around.fold(false, |any, k| (std::mem::take(&mut self.cells[Order][k % count + 1]) > 0.0) | any)
    }
}
