//! The two traces of dissipation that let continuous elements carry waves and shocks.
//!
//! **Damping** acts on each element's last coefficient alone, at the rate at which the flow crosses the
//! element (local projection stabilisation; Matthies, Skrzypacz and Tobiska 2007). It changes the solution
//! by less than the error estimate, and absorbs the spurious waves that refinement would otherwise chase.
//!
//! **Viscosity** turns a shock, or the sheer edge of a dry region, into a very thin front that the mesh can
//! resolve and follow. It is on only while the mesh shows such a place. It is the same everywhere: one that
//! varied with the elements would change under every merge, and one that varied with the slope would
//! hamper Newton's method.

use super::{Evaluator, Sample};
use crate::numerics::lanes::*;
use crate::solvers::auto::mesh::Mesh;
use crate::solvers::auto::state::Shape;
use crate::system::weak::WeakForm;

/// The damping, over the speed of the flow through the element.
const DAMPING: f64 = 2.0;
/// An element shorter than this many widths shows that a shock has formed.
const SHARP: f64 = 15.0;
/// The viscosity then falls while all elements are longer than the second of these, as in a weak shock or a
/// fan, and rises again while one is shorter than the first.
const COMFORTABLE: [f64; 2] = [5.0, 30.0];
/// Once it has fallen to this fraction, it is off.
const NEGLIGIBLE: f64 = 1e-3;
/// Diffusion that leaves a front this fraction of the domain is too weak to smooth anything.
const UNDAMPED: f64 = 1e-6;
/// The greatest flux may pass far from a dry edge. If the edge were so fast as to have crossed the domain this many
/// times by now, it does.
const MOST_CROSSINGS: f64 = 10.0;
/// Any change in the viscosity disturbs a front, so it follows the solution only by leaps of this factor.
const LEAP: f64 = 2.0;

/// The extremes of the coefficients of one field's equation.
#[derive(Clone, Copy, Debug)]
pub struct Peaks {
    pub capacity: f64,
    pub diffusivity: f64,
    least_diffusivity: f64,
    /// Whether the diffusivity is negative, as it may be in an equation without a time derivative.
    pub reversed: bool,
    /// Capacity times the speed of the fastest wave.
    pub transport: f64,
    /// The same, but only where diffusion is too weak to give a shock its width.
    unchecked_flow: f64,
    diffusive_flux: f64,
}

impl Peaks {
    fn is_nearly_dry(&self) -> bool {
        self.least_diffusivity < NEGLIGIBLE * self.diffusivity
    }

    /// The viscosity that gives this width to the edge of a dry region, whose speed is at most `fastest`. A field
    /// that is still level has no size to divide by, hence the last bound.
    fn at_dry_edge(&self, width: f64, size: f64, fastest: f64) -> f64 {
        let flow = (self.diffusive_flux / size).min(self.capacity * fastest);
        if self.is_nearly_dry() { (flow * width).min(self.diffusivity) } else { 0.0 }
    }
}

const NO_PEAKS: Peaks = Peaks {
    capacity: 0.0,
    diffusivity: 0.0,
    least_diffusivity: f64::INFINITY,
    reversed: false,
    transport: 0.0,
    unchecked_flow: 0.0,
    diffusive_flux: 0.0,
};

#[derive(Clone, Debug, Default)]
pub struct Viscosity {
    /// The width that a shock is given.
    pub width: f64,
    /// In a step that smooths rough data: one over its length.
    pub smoothing_rate: f64,
    /// The fields that such a step is to smooth.
    pub jumps: Vec<bool>,
    /// As of the last Jacobian.
    pub peaks: Vec<Peaks>,
    /// Whether each field can lack diffusion somewhere.
    pub sharpens: Vec<bool>,
    /// For each field: the whole, and the part that is there for shocks.
    pub values: Vec<f64>,
    for_shocks: Vec<f64>,
    /// By block and field.
    damping: Vec<Lanes>,
    /// The same, for each side of an element: the diffusivity, the capacity, and the source's derivative.
    at_sides: Vec<[[Lanes; 3]; 2]>,
}

impl Viscosity {
    pub fn new(fields: usize, width: f64) -> Self {
        let (peaks, zeros) = (vec![NO_PEAKS; fields], vec![0.0; fields]);
        Self {
            width,
            peaks,
            sharpens: vec![false; fields],
            values: zeros.clone(),
            for_shocks: zeros,
            ..Self::default()
        }
    }

    /// As of the last Jacobian, if there has been one.
    #[inline(always)]
    pub fn damping(&self, block: usize, field: usize) -> &Lanes {
        self.damping.get(block * self.values.len() + field).unwrap_or(&Lanes::ZERO)
    }

    /// How far a field diffuses from one side of an element, as of the last Jacobian, before a time `age` has
    /// passed or its reaction has taken it up.
    pub fn reach(&self, element: usize, field: usize, side: usize, age: f64) -> f64 {
        let Some(sides) = self.at_sides.get(element / LANES * self.values.len() + field) else { return 0.0 };
        let [diffusivity, capacity, reaction] =
            sides[side].each_ref().map(|lanes| lanes.0[element % LANES].abs());
        (diffusivity / (capacity / age + reaction)).sqrt()
    }

    /// Whether an element is small enough to lie inside a shock, where a little overshoot means nothing.
    pub fn is_sharp(&self, mesh: &Mesh, element: usize) -> bool {
        self.sharpens.contains(&true) && mesh.length(element) < 2.0 * COMFORTABLE[1] * self.width
    }

    /// Whether a diffusivity that depends on the solution all but vanishes somewhere.
    pub fn is_nearly_dry(&self, form: &WeakForm) -> bool {
        self.peaks.iter().zip(&form.roles).any(|(peaks, role)| role.may_degenerate && peaks.is_nearly_dry())
    }

    /// Whether a field is carried with too little diffusion to smooth it, or none has any, as in dispersive waves.
    pub fn is_undamped(&self, form: &WeakForm, mesh: &Mesh) -> bool {
        let mut evolving =
            self.peaks.iter().zip(&form.roles).filter(|(_, role)| role.evolves).map(|(peaks, _)| peaks);
        evolving.clone().any(|peaks| peaks.diffusivity < UNDAMPED * mesh.extent() * peaks.transport)
            || evolving.all(|peaks| peaks.diffusivity == 0.0)
    }

    /// Prepares for a Jacobian.
    pub fn begin(&mut self, shape: Shape) {
        self.damping.resize(shape.blocks() * shape.fields, Lanes::ZERO);
        self.at_sides.resize(self.damping.len(), Default::default());
        self.peaks.fill(NO_PEAKS);
    }

    /// Sets the viscosities from the last Jacobian, which must not be that of a wild try. `sizes` are the fields'.
    /// `age` is the time since the start or the last switch. Returns whether any changed.
    pub fn adjust(&mut self, form: &WeakForm, mesh: &Mesh, sizes: &[f64], age: f64) -> bool {
        let (mut changed, fastest) = (false, MOST_CROSSINGS * mesh.extent() / age);
        for field in (0..form.fields).filter(|&field| self.sharpens[field]) {
            let (peaks, for_shock) = (self.peaks[field], &mut self.for_shocks[field]);
            let shortest = (0..mesh.elements())
                .map(|element| mesh.length(element) / self.width)
                .fold(f64::INFINITY, f64::min);
            // A front's speed is the flux through it over its height. At this viscosity it moves by its width.
            let full =
                peaks.unchecked_flow * self.width + peaks.at_dry_edge(self.width, sizes[field], fastest);
            let wanted = match *for_shock {
                _ if !form.roles[field].steepens || peaks.least_diffusivity >= full => 0.0,
                // The edge of a dry region needs it however gently it slopes.
                _ if form.roles[field].may_degenerate && peaks.least_diffusivity < NEGLIGIBLE * full => full,
                now if now < NEGLIGIBLE * full => f64::from(shortest < SHARP) * full,
                now if shortest < COMFORTABLE[0] => full.min(2.0 * LEAP * now),
                now if shortest > COMFORTABLE[1] => now / (2.0 * LEAP),
                now => now.min(full),
            };
            leap(for_shock, wanted);
            let smoothing = if self.jumps.get(field) == Some(&true) { self.smoothing_rate } else { 0.0 };
            let value = *for_shock + peaks.capacity * self.width * self.width * smoothing;
            changed |= std::mem::replace(&mut self.values[field], value) != value;
        }
        changed
    }

    /// Reads the coefficients on a block, where `jacobian` has just been evaluated, and sets its damping.
    /// `slopes` is scratch space for one column.
    #[simd]
    pub fn survey<S: Simd>(
        &mut self,
        simd: S,
        form: &WeakForm,
        jacobian: &Evaluator,
        sample: &Sample<S>,
        slopes: &mut [Lanes],
    ) {
        for (field, _, own) in form.field_couplings().filter(|&(row, column, _)| row == column) {
            let [least, most] = range(simd, jacobian, [own.flux_by_slope, None]);
            let capacity = range(simd, jacobian, [own.capacity, None])[1];
            let (peaks, role) = (&mut self.peaks[field], form.roles[field]);
            peaks.diffusivity = most.reduce_max().max(peaks.diffusivity);
            peaks.least_diffusivity = least.reduce_min().min(peaks.least_diffusivity);
            peaks.reversed |= own.flux_by_slope.is_some_and(|k| jacobian.output(k).at(0).0[0] < 0.0);
            peaks.capacity = capacity.reduce_max().max(peaks.capacity);
            self.sharpens[field] |= role.evolves && (role.may_degenerate || most.simd_eq(0.0).any_true());
            let carried = [own.flux_by_value, own.source_by_slope];
            let waves = coupled_waves(simd, form, jacobian, field);
            peaks.transport = (range(simd, jacobian, carried)[1] + waves).reduce_max().max(peaks.transport);
            if self.sharpens[field] {
                let flow = range(simd, jacobian, [own.advection, own.source_by_slope])[1] + waves;
                let unchecked = least.simd_lt(flow * self.width).select(flow, Vector::splat(simd, 0.0));
                peaks.unchecked_flow = unchecked.reduce_max().max(peaks.unchecked_flow);
                sample.write_slopes(simd, field, slopes);
                for (q, slope) in slopes.iter().enumerate() {
                    let flux = sum(simd, jacobian, [own.flux_by_slope, None], q) * slope.load(simd);
                    peaks.diffusive_flux = flux.abs().reduce_max().max(peaks.diffusive_flux);
                }
            }
            let mut crossing = Vector::splat(simd, 0.0);
            let index = sample.block * form.fields + field;
            for (side, q) in [0, slopes.len() - 1].into_iter().enumerate() {
                let capacity = sum(simd, jacobian, [own.capacity, None], q);
                let diffusivity = sum(simd, jacobian, [own.flux_by_slope, None], q);
                let reaction = sum(simd, jacobian, [own.source_by_value, None], q);
                self.at_sides[index][side] = [diffusivity.into(), capacity.into(), reaction.into()];
                let moved = capacity * sample.speed(q);
                crossing = crossing.max_precise((sum(simd, jacobian, carried, q) + moved).abs());
            }
            // Diffusion damps the last coefficient by this much already.
            let diffused = least * (4 * slopes.len() - 6) as f64 / sample.placed.half;
            self.damping[index] = (crossing + waves).mul_sub(DAMPING, diffused).max_precise(0.0).into();
        }
    }
}

pub fn leap(value: &mut f64, wanted: f64) {
    if wanted > LEAP * *value || LEAP * wanted < *value {
        *value = wanted;
    }
}

#[inline(always)]
fn sum<S: Simd>(simd: S, jacobian: &Evaluator, outputs: [Option<usize>; 2], point: usize) -> Vector<S> {
    let mut sum = Vector::splat(simd, 0.0);
    for &output in outputs.iter().flatten() {
        sum += jacobian.output(output).at(point).load(simd);
    }
    sum.is_finite().select(sum, Vector::splat(simd, 0.0))
}

/// The least and greatest size, on each element, of a sum of outputs.
#[simd]
pub fn range<S: Simd>(simd: S, jacobian: &Evaluator, outputs: [Option<usize>; 2]) -> [Vector<S>; 2] {
    let varies = outputs.iter().flatten().any(|&output| jacobian.varies(output));
    let (mut least, mut most) = (Vector::splat(simd, f64::INFINITY), Vector::splat(simd, 0.0));
    for q in 0..if varies { jacobian.workspace.vectors() } else { 1 } {
        let size = sum(simd, jacobian, outputs, q).abs();
        (least, most) = (least.min(size), most.max(size));
    }
    [least, most]
}

/// A field's capacity times a bound, free of units, on the speed of the waves that it shares with others.
#[inline(always)]
fn coupled_waves<S: Simd>(simd: S, form: &WeakForm, jacobian: &Evaluator, field: usize) -> Vector<S> {
    let mut total = Vector::splat(simd, 0.0);
    for wave in form.waves.iter().filter(|wave| wave.field == field) {
        let [there, back, own, other] = wave.outputs;
        let product = range(simd, jacobian, there)[1] * range(simd, jacobian, back)[1];
        let term = (product * range(simd, jacobian, own)[1] / range(simd, jacobian, other)[1]).sqrt();
        total += term.is_finite().select(term, Vector::splat(simd, 0.0));
    }
    total
}
