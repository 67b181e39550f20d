//! A solution on a mesh, and a complex disturbance of one.

use nalgebra::ComplexField;

use super::greatest;
use crate::discretization::{DofVector, Fate, Mesh, Node, Shape, Space, Transfer};
use crate::numerics::banded::Complex;
use crate::numerics::basis;
use crate::numerics::element::Modes;
use crate::numerics::lanes::Lanes;
use crate::solution::{Piecewise, Snapshot};
use crate::symbolic::{Interval, Side};
use crate::system::System;

/// A field's size is its spread, but at least this share of its magnitude.
const LEAST_SPREAD: f64 = 1e-4;

#[derive(Clone)]
pub struct State {
    space: Space,
    values: DofVector,
    /// For each field, then each global: a size below which its values mean nothing.
    floors: Vec<f64>,
    /// Which of them follow from the user's, and so need no watching.
    added: Vec<bool>,
    /// For each, the other part of its complex unknown; or else itself.
    partners: Vec<usize>,
    /// Which ends of the mesh stand for infinity.
    infinite: [bool; 2],
}

impl State {
    pub fn from_snapshot(system: &System, snapshot: &Snapshot) -> Self {
        let (form, [from, to], [left, right]) = (system.weak_form(), snapshot.ends(), system.binding.ends);
        let (breaks, last) = (&system.landmarks.space.breaks, snapshot.mesh.len() - 1);
        let node = |(index, &x): (usize, &f64)| {
            let x = if [from, to] == [left, right] {
                x
            } else {
                left + (right - left) * (x - from) / (to - from)
            };
            let pinned = index % last == 0 || breaks.iter().any(|mark| mark.at == x);
            Node { x, pinned, ..Node::default() }
        };
        let mesh =
            Mesh::new(snapshot.mesh.iter().enumerate().map(node).collect(), system.model().space.periodic);
        let space = Space::new(form, mesh, snapshot.fields.degree());
        let (shape, mut values) = (space.shape(), DofVector::zeros(space.shape()));
        for (element, field) in cells(shape) {
            let modes = snapshot.fields.on(element, field).iter().enumerate();
            modes.for_each(|(mode, &value)| values.set(element, field, mode, value));
        }
        values.join(space.mesh().is_periodic());
        values.boundary_mut()[..snapshot.globals.len()].copy_from_slice(&snapshot.globals);
        for (index, side, field) in form.end_slopes() {
            let element = shape.end_element(side);
            let slope = basis::evaluate(snapshot.fields.on(element, field), 1, side.outward());
            values.boundary_mut()[index] = 2.0 * slope / space.mesh().length(element);
        }
        let mut partners: Vec<usize> = (0..form.roles().len()).collect();
        system.model().complex_pairs().into_iter().for_each(|[re, im]| partners.swap(re, im));
        Self {
            space,
            partners,
            infinite: system.model().space.infinite.map(|own| own && system.model().regions.is_none()),
            values,
            floors: vec![0.0; form.roles().len()],
            added: form.roles().iter().map(|role| role.added).collect(),
        }
    }

    /// As the reports read it. Without `rates` it is at rest.
    pub fn snapshot(&self, system: &System, rates: Option<&DofVector>) -> Snapshot {
        let (form, time, at_rest) = (system.weak_form(), system.span()[0], DofVector::zeros(self.shape()));
        let rates = rates.unwrap_or(&at_rest);
        let [globals, global_rates] =
            [&self.values, rates].map(|of| of.boundary()[..form.globals()].to_vec());
        let ends = form.moving_ends(&system.binding.params, time, [&globals, &global_rates]);
        let mesh: Vec<f64> =
            self.mesh().nodes().iter().map(|node| ends.map_or(node.x, |ends| ends.place(node.x))).collect();
        let mut at_fixed_places = piecewise(rates);
        if let Some(ends) = ends {
            // A point of the mesh moves with the ends: u_t = du/dt - v u_x.
            let (rule, shape) = (self.space.element(), self.shape());
            for (element, field) in cells(shape) {
                let (modes, length) = (self.values.modes(element, field), self.mesh().length(element));
                for (&s, column) in rule.rule.points.iter().zip(rule.interpolation.chunks_exact(shape.modes))
                {
                    let speed =
                        ends.speeds[0] + (self.mesh().centre(element) + 0.5 * s * length) * ends.growth();
                    let slope = 2.0 * basis::evaluate(&modes[..shape.modes], 1, s) / (length * ends.length());
                    let rates = at_fixed_places.on_mut(element, field).iter_mut();
                    rates.zip(column).for_each(|(rate, weight)| *rate -= weight * speed * slope);
                }
            }
        }
        let plain = Snapshot::of_fields(time, mesh, piecewise(&self.values));
        Snapshot { rates: Some(at_fixed_places), globals, global_rates, ..plain }.unfolded(system)
    }

    /// From left to right, the elements of the whole field that this one is a piece of: each with its piece, and its length.
    pub fn along(&self, system: &System, field: usize) -> Vec<(usize, usize, f64)> {
        let (model, mesh, count) = (system.model(), self.mesh(), self.mesh().elements());
        let Some((regions, whole)) = model.regions.as_ref().and_then(|own| Some((own, own.whole_of(field)?)))
        else {
            return (0..count).map(|element| (element, field, mesh.length(element))).collect();
        };
        let places =
            regions.places_at(&model.graph, &system.binding.params, system.span()[0], self.values.boundary());
        let of_piece = |piece: usize| {
            let region = regions.of_field[piece];
            let (length, elements) = (
                places[region + 1] - places[region],
                (0..count).map(move |k| [k, count - 1 - k][region % 2]),
            );
            elements.map(move |element| (element, piece, length * mesh.length(element)))
        };
        model.pieces(whole).into_iter().flat_map(of_piece).collect()
    }

    pub fn space(&self) -> &Space {
        &self.space
    }

    pub fn mesh(&self) -> &Mesh {
        self.space.mesh()
    }

    pub fn shape(&self) -> Shape {
        self.space.shape()
    }

    pub fn values(&self) -> &DofVector {
        &self.values
    }

    pub fn with_values(&self, values: DofVector) -> Self {
        let (floors, added, partners) = (self.floors.clone(), self.added.clone(), self.partners.clone());
        Self { space: self.space.clone(), values, floors, added, partners, ..*self }
    }

    pub fn moved(&self, factor: f64, change: &DofVector) -> Self {
        let mut moved = self.clone();
        moved.values.add(factor, change);
        moved
    }

    pub fn is_added(&self, unknown: usize) -> bool {
        self.added[unknown]
    }

    /// How many fields and globals there are.
    pub fn unknowns(&self) -> usize {
        self.floors.len()
    }

    /// About the least and the greatest value of a field or a global.
    pub fn range(&self, unknown: usize) -> [f64; 2] {
        let shape = self.shape();
        if let Some(global) = unknown.checked_sub(shape.fields) {
            return [self.values.boundary()[global]; 2];
        }
        (0..shape.elements).fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], element| {
            let modes = &self.values.modes(element, unknown)[..shape.modes];
            let middle = basis::evaluate(modes, 0, 0.0);
            [low.min(modes[0]).min(modes[1]).min(middle), high.max(modes[0]).max(modes[1]).max(middle)]
        })
    }

    /// For each unknown, what `tol` is a fraction of. It is zero for one that has never been anything else. The parts
    /// of a complex one share theirs.
    pub fn sizes(&self) -> Vec<f64> {
        let size = |(unknown, &floor): (usize, &f64)| {
            let [low, high] = self.range(unknown);
            self.without_growth(unknown, high - low).max(LEAST_SPREAD * low.abs().max(high.abs())).max(floor)
        };
        let sizes: Vec<f64> = self.floors.iter().enumerate().map(size).collect();
        sizes.iter().zip(&self.partners).map(|(size, &partner)| size.max(sizes[partner])).collect()
    }

    /// A field that goes on in a straight line towards infinity counts by what it gains while its slope changes.
    fn without_growth(&self, field: usize, spread: f64) -> f64 {
        let shape = self.shape();
        let grows = |side: Side| {
            let slope = || self.at(shape.end_element(side), field, 1, side.outward());
            self.infinite[side as usize] && slope().abs() * self.mesh().extent() > 0.3 * spread
        };
        if field >= shape.fields || !Side::BOTH.into_iter().any(grows) {
            return spread;
        }
        let [slopes, curvatures] = [1, 2].map(|order| {
            Interval::hull((0..shape.elements).map(|element| self.at(element, field, order, 0.0)))
        });
        spread.min(slopes.width().powi(2) / curvatures.abs().high)
    }

    /// A bound on the values of an unknown, with both parts of a complex one.
    pub fn magnitude(&self, unknown: usize) -> f64 {
        self.values.largest(unknown).max(self.values.largest(self.partners[unknown]))
    }

    /// Whether some field is not uniform.
    pub fn has_pattern(&self) -> bool {
        self.sizes().into_iter().zip(0..self.shape().fields).any(|(size, field)| {
            let [low, high] = self.range(field);
            high - low > 0.5 * size
        })
    }

    /// A field, or a derivative of it, at a place from -1 to 1 in an element.
    pub fn at(&self, element: usize, field: usize, order: usize, s: f64) -> f64 {
        let modes = &self.values.modes(element, field)[..self.shape().modes];
        basis::evaluate(modes, order, s) / (0.5 * self.mesh().length(element)).powi(order as i32)
    }

    /// The greatest change in any unknown, as a fraction of the greater of its magnitudes before and after.
    pub fn relative(&self, change: &DofVector) -> f64 {
        greatest(self.floors.iter().enumerate().filter(|&(unknown, _)| !self.added[unknown]).map(
            |(unknown, &floor)| {
                let change = change.largest(unknown);
                change / self.magnitude(unknown).max(change).max(floor).max(f64::MIN_POSITIVE)
            },
        ))
    }

    pub fn raise_floors(&mut self, floor: impl Fn(usize) -> f64) {
        self.floors.iter_mut().enumerate().for_each(|(unknown, own)| *own = own.max(floor(unknown)));
    }

    /// Splits and merges elements. Other vectors may be `carried` to the new mesh too.
    pub fn remesh<'v>(&mut self, fates: &[Fate], carried: impl IntoIterator<Item = &'v mut DofVector>) {
        let mut transfer = Transfer::default();
        self.space.remesh(fates, &mut transfer);
        transfer.carry(&self.space, &mut self.values);
        carried.into_iter().for_each(|vector| transfer.carry(&self.space, vector));
    }

    /// Moves the nodes so that each of the places `from`, which begin and end with the domain, comes to that in `to`.
    pub fn stretch(&mut self, from: &[f64], to: &[f64]) {
        if from == to {
            return;
        }
        let moved = |node: &Node| {
            let k = from[1..from.len() - 1].partition_point(|&place| place <= node.x);
            let share = (node.x - from[k]) / (from[k + 1] - from[k]);
            Node { x: if share == 1.0 { to[k + 1] } else { to[k] + share * (to[k + 1] - to[k]) }, ..*node }
        };
        *self.space.mesh_mut() =
            Mesh::new(self.mesh().nodes().iter().map(moved).collect(), self.mesh().is_periodic());
    }
}

/// Every element with every field.
pub fn cells(shape: Shape) -> impl Iterator<Item = (usize, usize)> {
    (0..shape.elements).flat_map(move |element| (0..shape.fields).map(move |field| (element, field)))
}

/// The sum of the products of their entries.
pub fn dot(a: &DofVector, b: &DofVector) -> f64 {
    a.entries().zip(b.entries()).map(|(a, b)| a * b).sum()
}

pub fn is_zero(vector: &DofVector) -> bool {
    let shape = vector.shape();
    let is_clear = |cell: &Lanes| cell.0.iter().all(|&entry| entry == 0.0);
    let mut polynomials = (0..shape.blocks()).flat_map(|b| (0..shape.fields).map(move |f| vector.on(b, f)));
    polynomials.all(|modes| modes.iter().all(is_clear)) && vector.boundary().iter().all(|&entry| entry == 0.0)
}

fn piecewise(vector: &DofVector) -> Piecewise {
    let shape = vector.shape();
    let mut polynomials = Piecewise::zeros(shape.elements, shape.fields, shape.modes - 1);
    for (element, field) in cells(shape) {
        polynomials.on_mut(element, field).copy_from_slice(&vector.modes(element, field)[..shape.modes]);
    }
    polynomials
}

/// A complex vector, as its real and its imaginary part.
#[derive(Clone, Debug)]
pub struct Wave(pub [DofVector; 2]);

impl From<DofVector> for Wave {
    fn from(real: DofVector) -> Self {
        let imaginary = DofVector::zeros(real.shape());
        Self([real, imaginary])
    }
}

impl Wave {
    pub fn zeros(shape: Shape) -> Self {
        DofVector::zeros(shape).into()
    }

    pub fn shape(&self) -> Shape {
        self.0[0].shape()
    }

    pub fn get(&self, element: usize, field: usize, mode: usize) -> Complex {
        Complex::new(self.0[0].get(element, field, mode), self.0[1].get(element, field, mode))
    }

    pub fn boundary(&self, index: usize) -> Complex {
        Complex::new(self.0[0].boundary()[index], self.0[1].boundary()[index])
    }

    /// A field at a place from -1 to 1 in an element.
    pub fn at(&self, element: usize, field: usize, s: f64) -> Complex {
        let mut values = Modes::default();
        let values = &mut values[..self.shape().modes];
        basis::modes(0, s, values);
        values.iter().enumerate().map(|(mode, value)| self.get(element, field, mode) * value).sum()
    }

    pub fn largest(&self, unknown: usize) -> f64 {
        self.0[0].largest(unknown).max(self.0[1].largest(unknown))
    }

    /// `self += factor*other`
    pub fn add(&mut self, factor: Complex, Self([real, imaginary]): &Self) {
        self.0[0].add(factor.re, real);
        self.0[1].add(factor.re, imaginary);
        if factor.im != 0.0 {
            self.0[0].add(-factor.im, imaginary);
            self.0[1].add(factor.im, real);
        }
    }

    pub fn times(&self, factor: Complex) -> Self {
        let mut product = Self::zeros(self.shape());
        product.add(factor, self);
        product
    }

    /// The sum of its conjugated entries times those of `other`.
    pub fn dot(&self, other: &Self) -> Complex {
        let sum = |a: usize, b: usize| dot(&self.0[a], &other.0[b]);
        Complex::new(sum(0, 0) + sum(1, 1), sum(0, 1) - sum(1, 0))
    }

    /// The value, [along](State::along) a field, at the leftmost of its peaks of greatest modulus.
    pub fn peak(&self, along: &[(usize, usize, f64)]) -> Complex {
        /// Peaks that differ by less than this fraction are equal but for their errors.
        const LEVEL: f64 = 1e-3;
        const SAMPLES: usize = 16;
        /// The most by which those miss the top of a wave that the element resolves.
        const MISSED: f64 = 0.05;
        let height = |element: usize, field: usize, s: f64| self.at(element, field, s).norm_sqr().sqrt();
        let bound = |element: usize, field: usize| {
            let size = |mode: usize| self.get(element, field, mode).norm_sqr().sqrt();
            size(0).max(size(1)) + 2.0 * (2..self.shape().modes).map(size).sum::<f64>()
        };
        let least = greatest(along.iter().map(|&(element, field, _)| self.get(element, field, 0).modulus()));
        let summit = |&(element, field, _): &(usize, usize, f64)| {
            if bound(element, field) < (1.0 - LEVEL) * least {
                return Complex::ZERO;
            }
            let samples = (0..=SAMPLES).map(|k| 2.0 * k as f64 / SAMPLES as f64 - 1.0);
            let samples = samples.map(|s| (s, height(element, field, s)));
            let (best, top) = samples.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
            if top < (1.0 - MISSED) * least {
                return Complex::ZERO;
            }
            let [from, to] = [-2.0, 2.0].map(|reach| (best + reach / SAMPLES as f64).clamp(-1.0, 1.0));
            let (s, _) = crate::numerics::search::peak(from, to, |s| height(element, field, s));
            self.at(element, field, s)
        };
        let summits: Vec<Complex> = along.iter().map(summit).collect();
        let high = (1.0 - LEVEL) * greatest(summits.iter().map(|summit| summit.modulus()));
        let first = summits.iter().position(|summit| summit.modulus() >= high).unwrap_or(0);
        let climbs = |pair: &&[Complex]| {
            pair[1].modulus() > pair[0].modulus() && (pair[1] - pair[0]).modulus() < 0.5 * pair[0].modulus()
        };
        summits[first + summits[first..].windows(2).take_while(climbs).count()]
    }
}
