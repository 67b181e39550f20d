//! The inner product of Arnoldi's method. Its errors are small only in that norm, so the norm must not depend on the
//! fields' units, nor overlook the side of the domain from which a flow carries every mode away.

use nalgebra::ComplexField;

use super::vector::Vector;
use crate::analysis::greatest;
use crate::analysis::pencil::Pencil;
use crate::analysis::resolution::Resolution;
use crate::analysis::state::{Wave, cells, is_zero};
use crate::discretization::{DofVector, Shape};
use crate::model::GlobalKind;
use crate::numerics::lanes::{LANES, Lanes};

/// The weight of the unknowns that the fields determine, such as integrals. They are carried, but do not count.
const CARRIED: f64 = 1e-30;

pub struct Coordinates {
    shape: Shape,
    /// By element, by field and by boundary unknown.
    envelope: Vec<f64>,
    fields: Vec<f64>,
    boundary: Vec<f64>,
    /// By block and field: those weights times the root of each element's share of the domain, and their inverses.
    weights: Vec<[Lanes; 2]>,
}

impl Coordinates {
    /// Those in which `sample`, times the `envelope`, has about the same size in every unknown.
    pub fn new(pencil: &Pencil, envelope: &[f64], sample: &Wave) -> Self {
        let (shape, mesh, globals) =
            (sample.shape(), pencil.state().mesh(), &pencil.system().model().globals);
        let weight = |size: f64| if size.is_normal() { size.recip() } else { 1.0 };
        let field =
            |field| weight(greatest((0..shape.elements).map(|e| envelope[e] * size_on(sample, e, field))));
        let boundary = |index: usize| match globals.get(index).map(|global| global.kind) {
            Some(GlobalKind::Scalar { .. }) => weight(sample.boundary(index).modulus()),
            _ => CARRIED * field(0),
        };
        let fields: Vec<f64> = (0..shape.fields).map(field).collect();
        let on = |index: usize| {
            let (block, field) = (index / shape.fields, index % shape.fields);
            let weights = std::array::from_fn(|lane| {
                let element = shape.element(block, lane);
                envelope[element] * (mesh.length(element) / mesh.extent()).sqrt() * fields[field]
            });
            let mut counted = weights;
            counted[shape.filled(block)..].fill(0.0);
            [Lanes(counted), Lanes(weights.map(f64::recip))]
        };
        let weights = (0..shape.blocks() * shape.fields).map(on).collect();
        let boundary = (0..shape.boundary).map(boundary).collect();
        Self { shape, envelope: envelope.to_vec(), fields, boundary, weights }
    }

    pub fn of(&self, wave: &Wave) -> Vector {
        let (fields, modes) = (self.shape.fields, self.shape.modes);
        let cells = |part: &DofVector| {
            let mut cells =
                vec![Lanes::ZERO; self.weights.len() * modes + self.shape.boundary.div_ceil(LANES)];
            let (of_fields, rest) = cells.split_at_mut(self.weights.len() * modes);
            for (index, own) in of_fields.chunks_exact_mut(modes).enumerate() {
                weigh(part.on(index / fields, index % fields), &self.weights[index][0], own);
            }
            for (k, (value, weight)) in part.boundary().iter().zip(&self.boundary).enumerate() {
                rest[k / LANES].0[k % LANES] = value * weight;
            }
            cells
        };
        let Wave([real, imaginary]) = wave;
        Vector::new([cells(real), if is_zero(imaginary) { Vec::new() } else { cells(imaginary) }])
    }

    pub fn wave(&self, vector: &Vector) -> Wave {
        let (fields, modes) = (self.shape.fields, self.shape.modes);
        Wave(vector.parts().each_ref().map(|cells| {
            let mut values = DofVector::zeros(self.shape);
            let Some((of_fields, rest)) = cells.split_at_checked(self.weights.len() * modes) else {
                return values;
            };
            for (index, own) in of_fields.chunks_exact(modes).enumerate() {
                weigh(own, &self.weights[index][1], values.on_mut(index / fields, index % fields));
            }
            for (k, (value, weight)) in values.boundary_mut().iter_mut().zip(&self.boundary).enumerate() {
                *value = rest[k / LANES].0[k % LANES] / weight;
            }
            values.pad();
            values
        }))
    }

    /// A real vector with something of every mode in it.
    pub fn random(&self, dice: &mut Dice, pencil: &Pencil) -> Wave {
        dice.vector(
            pencil,
            |element, field| 1.0 / (self.envelope[element] * self.fields[field]),
            |index| self.boundary[index].recip(),
        )
        .into()
    }

    /// The last coefficients of a mode, as fractions of its size, both as it is and times the envelope.
    pub fn roughness(&self, pencil: &Pencil, mode: &Wave) -> Resolution {
        let mut roughness = Resolution::new(pencil.state());
        for power in [0, 1] {
            let weight =
                |element: usize, field: usize| self.envelope[element].powi(power) * self.fields[field];
            let of_fields = cells(self.shape).map(|(e, field)| weight(e, field) * size_on(mode, e, field));
            let of_scalars =
                self.boundary.iter().enumerate().map(|(k, weight)| weight * mode.boundary(k).modulus());
            let size = greatest(of_fields.chain(of_scalars));
            roughness.add_wave(mode, |element, field| size / weight(element, field));
        }
        roughness
    }

    /// The user's first field that has a fair share in a mode.
    pub fn leading_field(&self, pencil: &Pencil, mode: &Wave) -> usize {
        let own = (0..self.shape.fields).filter(|&field| !pencil.system().model().fields[field].is_added());
        let size = |field: usize| self.fields[field] * mode.largest(field);
        let most = greatest(own.clone().map(size));
        own.clone().find(|&field| size(field) > 1e-7 * most).unwrap_or(0)
    }
}

fn weigh(cells: &[Lanes], weights: &Lanes, products: &mut [Lanes]) {
    for (product, cell) in products.iter_mut().zip(cells) {
        (0..LANES).for_each(|lane| product.0[lane] = cell.0[lane] * weights.0[lane]);
    }
}

fn size_on(wave: &Wave, element: usize, field: usize) -> f64 {
    greatest((0..wave.shape().modes).map(|mode| wave.get(element, field, mode).norm_sqr())).sqrt()
}

/// The same numbers in every run, from a linear congruential generator.
#[derive(Default)]
pub struct Dice(u64);

impl Dice {
    /// From -0.5 to 1.5, so that the smoothest mode has a large share.
    fn throw(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 11) as f64 / (1u64 << 52) as f64 - 0.5
    }

    /// Continuous fields, and scalar unknowns, of these sizes.
    pub fn vector(
        &mut self,
        pencil: &Pencil,
        of_field: impl Fn(usize, usize) -> f64,
        of_scalar: impl Fn(usize) -> f64,
    ) -> DofVector {
        let shape = pencil.state().shape();
        let mut vector = DofVector::zeros(shape);
        for (element, field) in cells(shape) {
            (0..shape.modes)
                .for_each(|mode| vector.set(element, field, mode, self.throw() * of_field(element, field)));
        }
        vector.join(pencil.state().mesh().is_periodic());
        for (index, global) in pencil.system().model().globals.iter().enumerate() {
            if matches!(global.kind, GlobalKind::Scalar { .. }) {
                vector.boundary_mut()[index] = self.throw() * of_scalar(index);
            }
        }
        vector
    }
}
