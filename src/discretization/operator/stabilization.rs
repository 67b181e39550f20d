//! What is added to the equations as written, so that continuous elements and Newton's method can cope with them.

use crate::discretization::{LocalViscosity, Path, Shape};
use crate::numerics::lanes::*;

/// The damping, over the speed of the flow through the element.
const DAMPING: f64 = 2.0;

/// The caller's choices. Each list is by field.
#[derive(Clone, Copy)]
pub struct Stabilization<'a> {
    /// Artificial diffusivities, the same everywhere.
    pub viscosities: &'a [f64],
    /// And those that act only in places.
    pub local: &'a LocalViscosity,
    /// The greatest stiffness that a penalty in the field's equation may have.
    pub stiffnesses: &'a [f64],
    /// The widths over which cusps and switches are regularized, at the last stage. A second list may follow, of those
    /// at the start, from which they then glide.
    pub widths: &'a [f64],
    /// The fields that are already known to lack diffusion somewhere.
    pub sharpens: &'a [bool],
    /// The width of a shock, against which diffusion counts as weak.
    pub shock_width: f64,
}

impl Stabilization<'_> {
    /// A kernel's `Var::Measure`: the widths, and after them the stiffnesses.
    #[inline(always)]
    pub(in crate::discretization) fn input(&self, index: usize) -> f64 {
        match index.checked_sub(self.sharpens.len()) {
            Some(field) => self.stiffnesses.get(field).copied().unwrap_or(f64::MAX),
            None => self.widths[index],
        }
    }

    /// The same, while this share of a step is still to come.
    #[inline(always)]
    pub(in crate::discretization) fn input_before(&self, index: usize, share: f64) -> f64 {
        let value = self.input(index);
        self.widths
            .get(self.sharpens.len() + index)
            .map_or(value, |first| first * share + value * (1.0 - share))
    }

    #[inline(always)]
    pub(super) fn is_viscous(&self, field: usize) -> bool {
        self.viscosities[field] != 0.0 || self.local.acts_on(field)
    }

    /// A field's whole viscosity: the mean over each element of a block, and half the rise.
    #[inline(always)]
    pub(super) fn viscosity<S: Simd>(
        &self,
        simd: S,
        path: Path,
        (block, stage): (usize, usize),
        field: usize,
    ) -> [Vector<S>; 2] {
        let [mean, rise] = match self.local.acts_on(field) {
            true => self.local.on(simd, path.shape(), (block, field), path.stages().elapsed(stage)),
            false => [Vector::splat(simd, 0.0); 2],
        };
        [mean + self.viscosities[field], rise]
    }
}

/// Local projection stabilization (Matthies, Skrzypacz and Tobiska 2007): each element's last coefficient is
/// damped at the rate at which the flow crosses the element. That changes the solution by less than the error
/// estimate, and absorbs the spurious waves that refinement would otherwise chase.
#[derive(Default)]
pub struct Damping {
    fields: usize,
    /// By block and field.
    rates: Vec<Lanes>,
}

impl Damping {
    pub const NONE: &'static Self = &Self { fields: 0, rates: Vec::new() };

    #[inline(always)]
    pub(super) fn rate(&self, block: usize, field: usize) -> &Lanes {
        self.rates.get(block * self.fields + field).unwrap_or(&Lanes::ZERO)
    }

    pub(super) fn reshape(&mut self, shape: Shape) {
        self.fields = shape.fields;
        self.rates.resize(shape.blocks() * shape.fields, Lanes::ZERO);
    }

    /// `diffused` is the damping that diffusion gives already.
    #[inline(always)]
    pub(super) fn set<S: Simd>(&mut self, block: usize, field: usize, flow: Vector<S>, diffused: Vector<S>) {
        self.rates[block * self.fields + field] = flow.mul_sub(DAMPING, diffused).max_precise(0.0).into();
    }
}
