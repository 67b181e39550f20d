//! The MUSCL-Hancock scheme (van Leer 1984) with HLL fluxes (Harten, Lax and van Leer 1983), one sweep at a time.

use super::laws::Law;
use super::physics::{Physics, State, TINY};
use super::sweep::Column::{self, *};
use super::sweep::Number;
use super::term::{Term, solve};
use crate::symbolic::Side::{self, Left, Right};
use crate::symbolic::{Holds, Var};

/// The Gauss rule of three points on [0, 1], with its weights.
const GAUSS: [(f64, f64); 3] =
    [(0.112_701_665_379_258_3, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.887_298_334_620_741_7, 5.0 / 18.0)];
/// The speeds at a cell's sides may pass those of its neighbours by this fraction.
const OVERSHOOT: f64 = 0.1;
/// A mode that a source drives may grow by about the inverse of this in a step.
const STEPS_PER_GROWTH: f64 = 10.0;
/// Newton's method may cut a density to this fraction in one step, where its storage is not linear in it.
const DEEPEST_CUT: f64 = 0.01;
/// It has converged once the amounts are right to this fraction of what the fields' sizes would store.
const SETTLED: f64 = 1e-7;

pub type Formulas<'g> = Vec<(Column, Term<'g>)>;

/// Writes the sweeps of a step. [`Number::Time`] is its middle; or, for the last two, its end.
pub struct Scheme<'a, 'g> {
    physics: &'a Physics<'g>,
    values: Vec<Term<'g>>,
    step: Term<'g>,
}

impl<'a, 'g> Scheme<'a, 'g> {
    pub fn new(physics: &'a Physics<'g>) -> Self {
        let algebra = physics.algebra();
        let values = (0..physics.laws().len()).map(|field| Value(field).term(algebra, 0)).collect();
        Self { physics, values, step: Number::Step.term(algebra) }
    }

    fn read(&self, column: Column, offset: isize) -> Term<'g> {
        column.term(self.physics.algebra(), offset)
    }

    fn each(&self, of: impl Fn(usize) -> Term<'g>) -> Vec<Term<'g>> {
        (0..self.values.len()).map(of).collect()
    }

    fn laws(&self) -> impl Iterator<Item = (usize, &'a Law<'g>)> + use<'a, 'g> {
        self.physics.laws().iter().enumerate()
    }

    fn centre(&self) -> State<'_, 'g> {
        State { values: &self.values, x: self.read(Centre, 0), t: Number::Time.term(self.physics.algebra()) }
    }

    /// `M - weight J`, where `J` is the Jacobian of the sources.
    fn implicit(&self, weight: Term<'g>) -> Vec<Vec<Term<'g>>> {
        let mut matrix = self.capacities();
        for (row, reactions) in matrix.iter_mut().zip(self.reactions()) {
            row.iter_mut().zip(reactions).for_each(|(entry, reaction)| *entry = *entry - weight * reaction);
        }
        matrix
    }

    fn capacities(&self) -> Vec<Vec<Term<'g>>> {
        self.physics.matrix(&self.physics.derivatives(|law| law.storage), self.centre())
    }

    fn reactions(&self) -> Vec<Vec<Term<'g>>> {
        let source = |law: &Law<'g>| law.source * f64::from(law.slope.is_none());
        self.physics.matrix(&self.physics.derivatives(source), self.centre())
    }

    /// The rate at which each field's own source makes it grow.
    fn growth(&self) -> Vec<Term<'g>> {
        let (capacities, reactions) = (self.capacities(), self.reactions());
        self.each(|field| reactions[field][field] / capacities[field][field])
    }

    fn between(&self, [from, to]: [&[Term<'g>]; 2], fraction: f64) -> Vec<Term<'g>> {
        self.each(|field| from[field] + (to[field] - from[field]) * fraction)
    }

    /// The integral of `B du` along the straight path between two states, which keeps what a single law conserves.
    fn product(&self, law: &Law<'g>, ends: [&[Term<'g>]; 2], x: Term<'g>) -> Term<'g> {
        let (algebra, rise) = (self.physics.algebra(), self.each(|field| ends[1][field] - ends[0][field]));
        algebra.sum(GAUSS.map(|(fraction, weight)| {
            let state = State { values: &self.between(ends, fraction), x, ..self.centre() };
            algebra.dot(&self.each(|field| self.physics.at(law.products[field], state)), &rise) * weight
        }))
    }

    /// The change of each field across a cell, by the monotonized central limiter. That can sharpen a compound wave into
    /// a false shock, so where the speeds turn it gives way to minmod (Kurganov, Petrova and Popov 2007).
    fn rises(&self) -> Vec<Term<'g>> {
        let differences =
            |column| [0, 1].map(|offset| self.read(column, offset) - self.read(column, offset - 1));
        let mut limits = self.each(|_| self.physics.algebra().number(2.0));
        for (index, group) in self.physics.groups().iter().enumerate().filter(|(_, group)| !group.is_linear())
        {
            let [low, high] = Side::BOTH.map(|side| differences(Speed(side, index))).map(|[a, b]| a * b);
            group
                .fields
                .iter()
                .for_each(|&field| limits[field] = limits[field] - low.min(high).is_negative());
        }
        self.each(|field| {
            let [before, after] = differences(Value(field));
            ((before + after) * 0.5).minmod(before.minmod(after) * limits[field])
        })
    }

    /// The values at both sides of each cell, half a step ahead. If they are not admissible, or much faster than the
    /// cells around, they are the cell's own. That keeps densities and pressures positive.
    pub fn reconstruct(&self) -> Formulas<'g> {
        let (physics, centre, rises, half) = (self.physics, self.centre(), self.rises(), self.step * 0.5);
        let (algebra, transport) = (physics.algebra(), physics.matrix(&physics.transport(), centre));
        let gains = self.laws().map(|(field, law)| {
            let local = physics.at(law.source - law.flux.by(Var::X) - law.storage.by(Var::T), centre);
            (local - algebra.dot(&transport[field], &rises) * self.read(PerWidth, 0)) * half
        });
        let changes = solve(self.implicit(half), gains.collect());
        let sides = Side::BOTH
            .map(|side| self.each(|k| self.values[k] + changes[k] + rises[k] * (0.5 * side.outward())));
        let mut margin = self.read(Order, 0) - 0.5;
        for values in &sides {
            margin = margin.min(physics.margin(State { values, ..centre }));
            for (index, group) in physics.groups().iter().enumerate().filter(|(_, group)| !group.is_linear())
            {
                let around = |side| [-1, 0, 1].map(|offset| self.read(Speed(side, index), offset));
                let ([a, b, c], [d, e, f]) = (around(Left), around(Right));
                let (low, high) = (a.min(b).min(c), d.max(e).max(f));
                let [least, most] = physics.speeds(group, State { values, ..centre });
                margin = margin.min(high.max(-low) * OVERSHOOT + (least - low).min(high - most));
            }
        }
        let is_unfit = margin.is_negative();
        let [left, right] = sides
            .map(|side| physics.filled(&self.each(|field| is_unfit.choose(self.values[field], side[field]))));
        let mut formulas = Formulas::new();
        for (field, law) in self.laws() {
            formulas.extend([(Trace(Left, field), left[field]), (Trace(Right, field), right[field])]);
            formulas.extend(
                law.has_products().then(|| (InCell(field), self.product(law, [&left, &right], centre.x))),
            );
        }
        formulas
    }

    /// The fluxes, and the pace that their waves call for. Where a flux is not convex, the fastest wave lies between the
    /// two states.
    pub fn exchange(&self) -> Formulas<'g> {
        let physics = self.physics;
        let [before, after] =
            [(Right, 0), (Left, 1)].map(|(side, at)| self.each(|k| self.read(Trace(side, k), at)));
        let left = State { values: &before, x: self.read(Edge(Right), 0), ..self.centre() };
        let right = State { values: &after, x: self.read(Edge(Left), 1), ..left };
        let (mut formulas, mut pace) = (Formulas::new(), physics.algebra().number(0.0));
        for (index, group) in physics.groups().iter().enumerate() {
            let beside = |side| [0, 1].map(|offset| self.read(Speed(side, index), offset));
            let ([a, b], [c, d]) = (beside(Left), beside(Right));
            let (mut low, mut high) = (a.min(b).min(-TINY), c.max(d).max(TINY));
            for &(fraction, _) in if group.fields.len() == 1 { &GAUSS[..] } else { &GAUSS[1..2] } {
                let [least, most] = physics
                    .speeds(group, State { values: &self.between([&before, &after], fraction), ..left });
                (low, high) = (low.min(least), high.max(most));
            }
            pace = pace.max(high * self.read(Crowding, 1)).max(-low * self.read(Crowding, 0));
            let share = low / (high - low);
            for &field in &group.fields {
                let law = &physics.laws()[field];
                // Where a coefficient jumps, a state of rest has a jump in its amount. That must not diffuse.
                let stored = |x| {
                    physics.at(law.storage, State { x, ..right })
                        - physics.at(law.storage, State { x, ..left })
                };
                let product = |x| self.product(law, [&before, &after], x);
                let (own, product) = (physics.at(law.flux, left), (product(left.x) + product(right.x)) * 0.5);
                let jump = physics.at(law.flux, right) - own + product;
                formulas.push((
                    Flux(field),
                    own + share * (high * stored(left.x).minmod(stored(right.x)) - jump),
                ));
                formulas.extend(law.has_products().then_some((AtFace(field), product)));
            }
        }
        formulas.push((Pace, pace));
        formulas
    }

    /// The new amounts, and the values that hold them to first order. Sources are linearly implicit, with a weight that
    /// goes from that of the midpoint rule to that of implicit Euler as they get stiff.
    pub fn update(&self) -> Formulas<'g> {
        let (physics, algebra, centre) = (self.physics, self.physics.algebra(), self.centre());
        let gains = self.each(|field| {
            let law = &physics.laws()[field];
            if let Some(slope) = law.slope {
                return (self.read(Flux(slope), -1) + self.read(Flux(slope), 0)) * -0.5;
            }
            let products =
                (self.read(AtFace(field), -1) + self.read(InCell(field), 0)) * f64::from(law.has_products());
            let net = (self.read(Flux(field), -1) - self.read(Flux(field), 0) - products)
                * f64::from(law.is_carried());
            net * self.read(PerWidth, 0)
                + physics.at(law.source, State { values: &physics.filled(&self.values), ..centre })
        });
        let stiffness = algebra.sum(self.growth().into_iter().map(|rate| (-rate).max(0.0))) * self.step;
        let weight = (stiffness + 1.0) / (stiffness + 2.0) * self.step;
        let unstored =
            |field: usize| gains[field] - physics.at(physics.laws()[field].storage.by(Var::T), centre);
        let changes = solve(self.implicit(weight), self.each(|field| unstored(field) * self.step));
        let mut formulas = Formulas::new();
        for (field, reactions) in self.reactions().iter().enumerate() {
            let gain = gains[field] * self.step + algebra.dot(reactions, &changes) * weight;
            formulas.push((NextAmount(field), self.read(Amount(field), 0) + gain));
            formulas.push((NextValue(field), self.changed(field, changes[field])));
        }
        formulas
    }

    fn changed(&self, field: usize, by: Term<'g>) -> Term<'g> {
        let (value, own) = (self.values[field], Var::value(field));
        let is_curved = !self.physics.laws()[field].storage.by(own).by(own).is_zero();
        if is_curved && self.physics.densities().contains(&field) {
            (value + by).max(value * DEEPEST_CUT)
        } else {
            value + by
        }
    }

    /// A Newton step towards the values that hold the amounts, if the update does not give them.
    pub fn settle(&self) -> Option<Formulas<'g>> {
        let (physics, algebra, capacities) = (self.physics, self.physics.algebra(), self.capacities());
        let is_curved =
            physics.derivatives(|law| law.storage).iter().flatten().any(|own| own.holds(Holds::FIELD));
        if !is_curved && self.laws().all(|(_, law)| !law.storage.holds(Holds::T)) {
            return None;
        }
        // A velocity is a momentum over at least a film, so that it stays bounded where there is nothing to move.
        let lacks = self.each(|field| {
            let (storage, is_density) = (physics.laws()[field].storage, physics.densities().contains(&field));
            let stored = if is_density { Physics::at } else { Physics::coefficient };
            self.read(Amount(field), 0) - stored(physics, storage, self.centre())
        });
        let sizes = self.each(|field| Number::Size(field).term(algebra).max(self.values[field].abs()));
        let margins = self.each(|field| {
            let storage = physics.laws()[field].storage;
            let when_full =
                |k| physics.at(storage.by(Var::value(k)), State { values: &sizes, ..self.centre() });
            algebra.dot(&self.each(|k| when_full(k).abs()), &sizes) * SETTLED - lacks[field].abs()
        });
        let changes = solve(capacities, lacks);
        let values = self.laws().map(|(field, _)| (Value(field), self.changed(field, changes[field])));
        Some(values.chain([(Margin, margins.into_iter().reduce(Term::min)?)]).collect())
    }

    /// The speeds in each cell, whether its state is admissible, and the pace that its sources call for.
    pub fn survey(&self) -> Formulas<'g> {
        let (physics, centre, mut formulas) = (self.physics, self.centre(), Formulas::new());
        for (index, group) in physics.groups().iter().enumerate() {
            formulas.extend(
                Side::BOTH.map(|side| Speed(side, index)).into_iter().zip(physics.speeds(group, centre)),
            );
        }
        let mut crowding = physics.algebra().number(1.0);
        for (field, law) in self.laws().filter(|(_, law)| law.is_carried() && law.storage.holds(Holds::X)) {
            let capacity = |x| physics.coefficient(law.storage.by(Var::value(field)), State { x, ..centre });
            let [left, right] = Side::BOTH.map(|side| capacity(self.read(Edge(side), 0)));
            crowding = crowding.max((left + right) * 0.5 / capacity(centre.x));
        }
        let margin = self.values.iter().fold(physics.margin(centre), |margin, value| margin.min(value.abs()));
        let growth = self.growth().into_iter().fold(physics.algebra().number(0.0), Term::max);
        formulas.extend([(Crowding, crowding * self.read(PerWidth, 0)), (Margin, margin)]);
        formulas.push((Pace, growth * STEPS_PER_GROWTH));
        formulas
    }
}
