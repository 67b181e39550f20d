//! The trace of viscosity that turns a shock, a travelling jump or the edge of a dry region into a very
//! thin front, which the mesh can then resolve and follow.
//!
//! It acts only on elements that refinement has already made tiny, and only where the field's own
//! diffusion falls short, so smooth solutions never feel it.

use super::Evaluator;
use crate::numerics::lanes::*;
use crate::solvers::auto::mesh::Mesh;
use crate::solvers::auto::state::Shape;
use crate::system::weak::WeakForm;

/// Viscosity fades on elements longer than this many widths, beyond the tails of a front.
const REACH: f64 = 50.0;

/// The largest coefficients of one field's equation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Peaks {
    pub capacity: f64,
    pub diffusivity: f64,
    /// Whether the diffusivity is negative, as it may be in an equation without a time derivative.
    pub reversed: bool,
    /// Capacity times the speed of the fastest wave.
    pub transport: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Viscosity {
    /// The width that a front is given.
    pub width: f64,
    extent: f64,
    /// In a step that smooths rough data: one over its length.
    pub smoothing_rate: f64,
    /// As of the last Jacobian, and of the one under way.
    pub peaks: Vec<Peaks>,
    rising: Vec<Peaks>,
    /// Whether each field can lack diffusion somewhere.
    pub sharpens: Vec<bool>,
    /// By block and field.
    values: Vec<Lanes>,
    speeds: Vec<Lanes>,
}

impl Viscosity {
    pub fn new(fields: usize, width: f64, extent: f64) -> Self {
        let peaks = vec![Peaks::default(); fields];
        Self { width, extent, rising: peaks.clone(), peaks, sharpens: vec![false; fields], ..Self::default() }
    }

    #[inline(always)]
    pub fn on(&self, block: usize, field: usize) -> &Lanes {
        &self.values[block * self.peaks.len() + field]
    }

    pub fn is_on(&self, block: usize, field: usize) -> bool {
        self.sharpens[field] && *self.on(block, field) != Lanes::ZERO
    }

    /// Whether an element is small enough to lie inside a shock, where a little overshoot means nothing.
    pub fn is_sharp(&self, mesh: &Mesh, element: usize) -> bool {
        self.sharpens.contains(&true) && mesh.length(element) < REACH * self.width
    }

    pub fn begin(&mut self, shape: Shape) {
        self.values.resize(shape.blocks() * shape.fields, Lanes::ZERO);
        if self.rising.iter().any(|peaks| peaks.capacity > 0.0 || peaks.diffusivity > 0.0) {
            std::mem::swap(&mut self.peaks, &mut self.rising);
            self.rising.fill(Peaks::default());
        }
    }

    /// Returns the peaks, and starts afresh with these fields known to sharpen.
    pub fn restart(&mut self, sharpens: Vec<bool>) -> Vec<Peaks> {
        let fresh = Self { sharpens, ..Self::new(self.peaks.len(), self.width, self.extent) };
        std::mem::replace(self, fresh).peaks
    }

    /// Sets the viscosity on a block, where `jacobian` has just been evaluated.
    #[simd]
    pub fn choose<S: Simd>(
        &mut self,
        simd: S,
        form: &WeakForm,
        jacobian: &Evaluator,
        block: usize,
        half: &Lanes,
    ) {
        for (field, _, coupling) in form.field_couplings().filter(|&(row, column, _)| row == column) {
            let [least, most] = range(simd, jacobian, [coupling.flux_by_slope, None]);
            let capacity = range(simd, jacobian, [coupling.capacity, None])[1];
            let rising = &mut self.rising[field];
            rising.diffusivity = most.reduce_max().max(rising.diffusivity);
            rising.reversed |= coupling.flux_by_slope.is_some_and(|k| jacobian.output(k).at(0).0[0] < 0.0);
            rising.capacity = capacity.reduce_max().max(rising.capacity);
            let (role, absent) = (form.roles[field], most.simd_eq(0.0));
            self.sharpens[field] |= role.evolves && (role.may_degenerate || absent.any_true());
            if !self.sharpens[field] {
                continue;
            }
            rising.transport = transport(simd, form, jacobian, field).reduce_max().max(rising.transport);
            let peaks = self.peaks[field];
            let wanted = capacity
                .mul_add(self.width * self.smoothing_rate, peaks.transport + peaks.diffusivity / self.extent);
            let closeness = (Vector::splat(simd, 0.5 * REACH * self.width) / half.load(simd)).min(1.0);
            let faded = wanted * self.width * (closeness * closeness) * (closeness * closeness);
            let lacking = if role.may_degenerate { faded - least } else { absent.select(faded, -faded) };
            self.values[block * form.fields + field] = lacking.max(0.0).into();
        }
    }
}

/// The least and greatest size, on each element, of a sum of outputs.
#[inline(always)]
fn range<S: Simd>(simd: S, jacobian: &Evaluator, outputs: [Option<usize>; 2]) -> [Vector<S>; 2] {
    let varies = outputs.iter().flatten().any(|&output| jacobian.varies(output));
    let (mut least, mut most) = (Vector::splat(simd, f64::INFINITY), Vector::splat(simd, 0.0));
    for q in 0..if varies { jacobian.workspace.vectors() } else { 1 } {
        let mut sum = Vector::splat(simd, 0.0);
        for &output in outputs.iter().flatten() {
            sum += jacobian.output(output).at(q).load(simd);
        }
        let size = sum.is_finite().select(sum.abs(), Vector::splat(simd, 0.0));
        (least, most) = (least.min(size), most.max(size));
    }
    [least, most]
}

/// A field's capacity times a bound, free of units, on the speed of the waves that it takes part in.
#[inline(always)]
fn transport<S: Simd>(simd: S, form: &WeakForm, jacobian: &Evaluator, field: usize) -> Vector<S> {
    let find =
        |i, j| form.field_couplings().find(|&(row, column, _)| (row, column) == (i, j)).map(|(.., c)| c);
    let carrying = |i, j| find(i, j).map_or([None; 2], |c| [c.flux_by_value, c.source_by_slope]);
    let capacity = |i| [find(i, i).and_then(|c| c.capacity), None];
    let mut sum = Vector::splat(simd, 0.0);
    for (_, other, _) in
        form.field_couplings().filter(|&(row, other, _)| row == field && form.roles[other].evolves)
    {
        let product = range(simd, jacobian, carrying(field, other))[1]
            * range(simd, jacobian, carrying(other, field))[1];
        let term = (product * range(simd, jacobian, capacity(field))[1]
            / range(simd, jacobian, capacity(other))[1])
            .sqrt();
        sum += term.is_finite().select(term, Vector::splat(simd, 0.0));
    }
    sum
}
