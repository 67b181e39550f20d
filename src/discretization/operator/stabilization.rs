//! What is added to the equations as written, so that continuous elements and Newton's method can cope with them.

use crate::discretization::Shape;
use crate::numerics::lanes::*;

/// The damping, over the speed of the flow through the element.
const DAMPING: f64 = 2.0;

/// The caller's choices. Each list is by field.
#[derive(Clone, Copy)]
pub struct Stabilization<'a> {
    /// Artificial diffusivities, the same everywhere.
    pub viscosities: &'a [f64],
    /// The widths over which cusps and switches are regularized.
    pub widths: &'a [f64],
    /// The fields that are already known to lack diffusion somewhere.
    pub sharpens: &'a [bool],
    /// The width of a shock, against which diffusion counts as weak.
    pub shock_width: f64,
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
