//! The derivatives of the residual at one solution: `-M` by the rates, and `J` by the values.

mod coefficients;

use super::border::BorderJacobian;
use super::{CoefficientBounds, Damping, DofVector, Mesh, Node, Shape, Speeds, Stabilization, WeakForm};
use crate::numerics::batch::add_product;
use crate::numerics::lanes::*;
use crate::symbolic::Side;
pub(super) use coefficients::{By, Coefficients, MASS, REST, Term, integrate};

/// With this many fields in one region, factoring them all together costs more than iterating.
const MANY_FIELDS: usize = 8;

impl WeakForm {
    /// Whether its Jacobians are kept as [`Coefficients`], since most of their element matrices are never factored.
    pub(super) fn keeps_coefficients(&self) -> bool {
        self.has_many_fields() || self.sharing_factors().is_some()
    }

    /// The problem without its derivatives by params, if those may use its factors.
    pub(super) fn sharing_factors(&self) -> Option<&Self> {
        self.plain.as_deref().filter(|_| self.boundary.border == 0 && self.regions.is_empty())
    }

    /// Derivatives by params do not count, since they share the factors of a few fields.
    pub(super) fn has_many_fields(&self) -> bool {
        let Self { regions, fields, .. } = self.plain.as_deref().unwrap_or(self);
        let mut counts = vec![0; regions.iter().max().map_or(0, |last| last + 1)];
        regions.iter().for_each(|&region| counts[region] += 1);
        counts.into_iter().max().unwrap_or(*fields) >= MANY_FIELDS
    }
}

/// What [`super::Operator::linearize`] finds. It is filled in place, so that its storage serves again.
#[derive(Default)]
pub struct Jacobian {
    pub(super) shape: Shape,
    /// By block, and by coupling among fields: the element matrices of `M`, then those of `J`.
    pub(super) elements: Vec<Lanes>,
    /// What takes their place, if there are many fields or derivatives by params.
    pub(super) coefficients: Option<Coefficients>,
    pub(super) border: BorderJacobian,
    pub(super) bounds: CoefficientBounds,
    pub(super) speeds: Speeds,
    pub(super) damping: Damping,
    pub(super) entering: [usize; 2],
    pub(super) lapsed: [bool; 2],
    pub(super) origin: Origin,
}

/// What a Jacobian is tied to. It is of no use, even as an approximation, with any other.
#[derive(Default)]
pub(super) struct Origin {
    nodes: Vec<Node>,
    viscosities: Vec<f64>,
    /// A local viscosity changes from step to step.
    has_local_viscosity: bool,
}

impl Origin {
    pub fn set(&mut self, nodes: &[Node], stabilization: &Stabilization) {
        nodes.clone_into(&mut self.nodes);
        stabilization.viscosities.clone_into(&mut self.viscosities);
        self.has_local_viscosity = stabilization.local.acts();
    }

    pub fn copy(&mut self, other: &Self) {
        self.nodes.clone_from(&other.nodes);
        self.viscosities.clone_from(&other.viscosities);
        self.has_local_viscosity = other.has_local_viscosity;
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn is(&self, mesh: &Mesh, stabilization: &Stabilization) -> bool {
        self.nodes == mesh.nodes()
            && self.viscosities == stabilization.viscosities
            && !self.has_local_viscosity
            && !stabilization.local.acts()
    }
}

impl Jacobian {
    pub fn bounds(&self) -> &CoefficientBounds {
        &self.bounds
    }

    pub fn speeds(&self) -> &Speeds {
        &self.speeds
    }

    /// The damping that `J` holds. The residual that goes with it takes the same.
    pub fn damping(&self) -> &Damping {
        &self.damping
    }

    /// How many fields, each carried on its own and without diffusion, clearly flow in at this end.
    pub fn entering(&self, side: Side) -> usize {
        self.entering[side as usize]
    }

    /// Whether the conditions at this end have no effect, since the flow does not enter there.
    pub fn has_lapsed(&self, side: Side) -> bool {
        self.lapsed[side as usize]
    }

    /// The element matrices of each coupling among fields, on one block.
    pub(super) fn on(&self, block: usize) -> impl Iterator<Item = [&[Lanes]; 2]> {
        let (size, length) = (self.shape.modes.pow(2), self.elements.len() / self.shape.blocks());
        self.elements[block * length..][..length]
            .chunks_exact(2 * size)
            .map(move |pair| pair.split_at(size).into())
    }

    /// `product = M vector`
    pub fn mass_times(&self, form: &WeakForm, vector: &DofVector, product: &mut DofVector) {
        product.reset(self.shape);
        for block in 0..self.shape.blocks() {
            for ((row, column, coupling), [mass, _]) in form.field_couplings().zip(self.on(block)) {
                if coupling.capacity.or(coupling.flux_by_rate).is_some() {
                    vectorized!(simd => add_product(simd, mass, vector.on(block, column), product.on_mut(block, row)));
                }
            }
        }
        self.add_to_product((1.0, 0.0), vector, product);
    }

    /// Adds what the element matrices leave out of `(weights.0 M + weights.1 J) vector`.
    pub(super) fn add_to_product(&self, weights: (f64, f64), vector: &DofVector, product: &mut DofVector) {
        if let Some(coefficients) = &self.coefficients {
            coefficients.add_product(weights, vector, product, &mut Vec::new());
        }
        self.border.add_product(weights, vector, product);
    }
}
