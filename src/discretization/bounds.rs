//! The sizes of the equations' coefficients, as found on the way to a Jacobian.

use super::form::Coupling;
use super::{Evaluator, Sample, Shape, Stabilization, WeakForm};
use crate::numerics::lanes::*;

/// The extremes of the coefficients of one field's equation.
#[derive(Clone, Copy, Debug)]
pub struct FieldBounds {
    pub capacity: f64,
    pub diffusivity: f64,
    pub least_diffusivity: f64,
    /// Whether the diffusivity is negative, as it may be in an equation without a time derivative.
    pub reversed: bool,
    /// Capacity times the speed of the fastest wave.
    pub transport: f64,
    /// Whether the field can lack diffusion somewhere. Only then are the next two found.
    pub sharpens: bool,
    /// As `transport`, but only where diffusion is too weak to give a shock its width.
    pub unchecked_flow: f64,
    pub diffusive_flux: f64,
}

impl FieldBounds {
    /// Those of no elements at all.
    pub const EMPTY: Self = Self {
        capacity: 0.0,
        diffusivity: 0.0,
        least_diffusivity: f64::INFINITY,
        reversed: false,
        transport: 0.0,
        sharpens: false,
        unchecked_flow: 0.0,
        diffusive_flux: 0.0,
    };

    /// The source that holds the field away from rest by 1, against diffusion and transport across `extent`.
    pub fn stiffness(&self, extent: f64) -> f64 {
        (self.diffusivity / extent + self.transport) / extent
    }
}

#[derive(Default)]
pub struct CoefficientBounds {
    fields: Vec<FieldBounds>,
    /// By block, field and side of the element: the diffusivity, the capacity, and the source's derivative.
    at_sides: Vec<[[Lanes; 3]; 2]>,
    sources: Vec<f64>,
    flows: Vec<f64>,
}

impl CoefficientBounds {
    pub fn fields(&self) -> &[FieldBounds] {
        &self.fields
    }

    /// For each coupling, the largest derivative of its source. With only one unknown there are none.
    pub fn sources(&self) -> &[f64] {
        &self.sources
    }

    /// The same for the terms by which one field carries another.
    pub fn flows(&self) -> &[f64] {
        &self.flows
    }

    /// How far a field diffuses from one side of an element before a time `age` has passed, or its reaction has
    /// taken it up.
    pub fn diffusion_length(&self, element: usize, field: usize, side: usize, age: f64) -> f64 {
        let Some(sides) = self.at_sides.get(element / LANES * self.fields.len() + field) else { return 0.0 };
        let [diffusivity, capacity, reaction] =
            sides[side].each_ref().map(|lanes| lanes.0[element % LANES].abs());
        (diffusivity / (capacity / age + reaction)).sqrt()
    }

    pub(super) fn reset(&mut self, form: &WeakForm, shape: Shape, stabilization: &Stabilization) {
        self.fields.clear();
        self.fields.extend(
            stabilization.sharpens.iter().map(|&sharpens| FieldBounds { sharpens, ..FieldBounds::EMPTY }),
        );
        self.at_sides.resize(shape.blocks() * shape.fields, Default::default());
        self.sources.clear();
        self.sources.resize(if form.roles.len() > 1 { form.couplings.len() } else { 0 }, 0.0);
        self.flows.clone_from(&self.sources);
    }

    /// Takes in the sources' derivatives on a block where `derivatives` has just been evaluated.
    #[inline(always)]
    pub(super) fn add_sources<S: Simd>(&mut self, simd: S, form: &WeakForm, derivatives: &Evaluator) {
        for (largest, coupling) in self.sources.iter_mut().zip(&form.couplings) {
            *largest =
                derivatives.range(simd, [coupling.source_by_value, None])[1].reduce_max().max(*largest);
        }
        for (largest, coupling) in self.flows.iter_mut().zip(&form.couplings) {
            let carrying = [coupling.flux_by_value, coupling.source_by_slope];
            if coupling.row != coupling.column && carrying != [None; 2] {
                *largest = derivatives.range(simd, carrying)[1].reduce_max().max(*largest);
            }
        }
    }

    /// The same for one field's own coefficients; `slopes` is scratch space for one column. Returns, for each
    /// element, the capacity times the speed of the flow through it, and the least diffusivity.
    #[simd]
    pub(super) fn add_field<S: Simd>(
        &mut self,
        simd: S,
        (form, shock_width): (&WeakForm, f64),
        (derivatives, sample): (&Evaluator, &Sample<S>),
        (block, field, own): (usize, usize, &Coupling),
        slopes: &mut [Lanes],
    ) -> [Vector<S>; 2] {
        let [least, most] = derivatives.range(simd, [own.flux_by_slope, None]);
        let capacity = derivatives.range(simd, [own.capacity, None])[1];
        let (bounds, role) = (&mut self.fields[field], form.roles[field]);
        bounds.diffusivity = most.reduce_max().max(bounds.diffusivity);
        bounds.least_diffusivity = least.reduce_min().min(bounds.least_diffusivity);
        bounds.reversed |= own.flux_by_slope.is_some_and(|k| derivatives.output(k).at(0).0[0] < 0.0);
        bounds.capacity = capacity.reduce_max().max(bounds.capacity);
        bounds.sharpens |= role.evolves && (role.may_degenerate || most.simd_eq(0.0).any_true());
        let carried = [own.flux_by_value, own.source_by_slope];
        let waves = coupled_waves(simd, form, derivatives, field);
        bounds.transport = (derivatives.range(simd, carried)[1] + waves).reduce_max().max(bounds.transport);
        if bounds.sharpens {
            let flow = derivatives.range(simd, [own.advection, own.source_by_slope])[1] + waves;
            let unchecked = least.simd_lt(flow * shock_width).select(flow, Vector::splat(simd, 0.0));
            bounds.unchecked_flow = unchecked.reduce_max().max(bounds.unchecked_flow);
            sample.write_slopes(simd, field, slopes);
            for (q, slope) in slopes.iter().enumerate() {
                let flux = derivatives.sum(simd, [own.flux_by_slope, None], q) * slope.load(simd);
                bounds.diffusive_flux = flux.abs().reduce_max().max(bounds.diffusive_flux);
            }
        }
        let mut crossing = Vector::splat(simd, 0.0);
        for (side, q) in [0, slopes.len() - 1].into_iter().enumerate() {
            let capacity = derivatives.sum(simd, [own.capacity, None], q);
            let diffusivity = derivatives.sum(simd, [own.flux_by_slope, None], q);
            let reaction = derivatives.sum(simd, [own.source_by_value, None], q);
            self.at_sides[block * form.fields + field][side] =
                [diffusivity.into(), capacity.into(), reaction.into()];
            let moved = capacity * sample.speed(q);
            crossing = crossing.max_precise((derivatives.sum(simd, carried, q) + moved).abs());
        }
        [crossing + waves, least]
    }
}

/// A field's capacity times a bound, free of units, on the speed of the waves that it shares with others.
#[inline(always)]
fn coupled_waves<S: Simd>(simd: S, form: &WeakForm, derivatives: &Evaluator, field: usize) -> Vector<S> {
    let mut total = Vector::splat(simd, 0.0);
    for wave in form.waves.iter().filter(|wave| wave.field == field) {
        let [there, back, own, other] = wave.outputs;
        let product = derivatives.range(simd, there)[1] * derivatives.range(simd, back)[1];
        let term = (product * derivatives.range(simd, own)[1] / derivatives.range(simd, other)[1]).sqrt();
        total += term.is_finite().select(term, Vector::splat(simd, 0.0));
    }
    total
}
