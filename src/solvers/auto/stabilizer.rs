//! The choice of artificial viscosity, and of the widths over which cusps and switches are regularized.
//!
//! Viscosity turns a shock, or the sheer edge of a dry region, into a very thin front that the mesh can
//! resolve and follow. It is on only while the mesh shows such a place. It is the same everywhere: one that
//! varied with the elements would change under every merge, and one that varied with the slope would
//! hamper Newton's method.

use super::Settings;
use crate::discretization::{FieldBounds, Mesh, Stabilization, WeakForm};

/// A shock is given this fraction of the width by which `tol` lets a front be misplaced.
const SHOCK_WIDTH: f64 = 0.1;
/// But it is never wider than for this `tol`, so that no smooth feature is taken for one.
const LOOSEST_SHOCK: f64 = 1e-5;
/// An element shorter than this many widths shows that a shock has formed.
const SHARP: f64 = 15.0;
/// The viscosity then falls while all elements are longer than the second of these, as in a weak shock or a
/// fan, and rises again while one is shorter than the first.
const COMFORTABLE: [f64; 2] = [5.0, 30.0];
/// A diffusivity or a viscosity that has fallen to this fraction counts as none.
const VANISHED: f64 = 1e-3;
/// Diffusion that leaves a front this fraction of the domain is too weak to smooth anything.
const UNDAMPED: f64 = 1e-6;
/// The greatest flux may pass far from a dry edge. If the edge were so fast as to have crossed the domain this many
/// times by now, it does.
const MOST_CROSSINGS: f64 = 10.0;
/// Any change in a viscosity or a width disturbs the solution, so they change only by at least this factor.
const HYSTERESIS: f64 = 2.0;
/// A cusp is rounded off over this fraction of the error allowed.
const ROUNDING_OF_CUSPS: f64 = 0.5;

/// Each list is by field.
#[derive(Clone, Debug)]
pub struct Stabilizer {
    shock_width: f64,
    /// As of the last Jacobian.
    bounds: Vec<FieldBounds>,
    sharpens: Vec<bool>,
    /// The whole, and the part that is there for shocks.
    viscosities: Vec<f64>,
    for_shocks: Vec<f64>,
    widths: Vec<f64>,
    /// Which unknowns jumped at the last start, and one over the length of the step that is smoothing them.
    jumps: Vec<bool>,
    smoothing_rate: f64,
    has_been_dry: bool,
    is_undamped: bool,
}

impl Stabilizer {
    /// `mesh` has a pinned node wherever the coefficients have a break.
    pub fn new(fields: usize, mesh: &Mesh, settings: &Settings) -> Self {
        let pinned = || mesh.nodes().iter().filter(|node| node.pinned).map(|node| node.x);
        let thinnest_layer = pinned().zip(pinned().skip(1)).map(|(a, b)| b - a).fold(f64::INFINITY, f64::min);
        Self {
            shock_width: (SHOCK_WIDTH * settings.tol_within(LOOSEST_SHOCK) * thinnest_layer)
                .max(1e-12 * mesh.extent()),
            bounds: vec![FieldBounds::EMPTY; fields],
            sharpens: vec![false; fields],
            viscosities: vec![0.0; fields],
            for_shocks: vec![0.0; fields],
            widths: vec![0.0; fields],
            jumps: Vec::new(),
            smoothing_rate: 0.0,
            has_been_dry: false,
            is_undamped: false,
        }
    }

    pub fn stabilization(&self) -> Stabilization<'_> {
        let Self { viscosities, widths, sharpens, shock_width, .. } = self;
        Stabilization { viscosities, widths, sharpens, shock_width: *shock_width }
    }

    /// As of the last Jacobian.
    pub fn bounds(&self) -> &[FieldBounds] {
        &self.bounds
    }

    pub fn is_viscous(&self) -> bool {
        self.viscosities.iter().any(|&viscosity| viscosity != 0.0)
    }

    /// Whether small, fast waves last.
    pub fn is_undamped(&self) -> bool {
        self.is_undamped
    }

    /// Whether a diffusivity that depends on the solution has ever all but vanished somewhere.
    pub fn has_been_dry(&self) -> bool {
        self.has_been_dry
    }

    /// Whether an element is small enough to lie inside a shock, where a little overshoot means nothing.
    pub fn is_inside_shock(&self, length: f64) -> bool {
        self.sharpens.contains(&true) && length < 2.0 * COMFORTABLE[1] * self.shock_width
    }

    /// Takes in the bounds of a new Jacobian.
    pub fn observe(&mut self, bounds: &[FieldBounds]) {
        self.bounds.copy_from_slice(bounds);
        self.sharpens.iter_mut().zip(bounds).for_each(|(sharpens, bounds)| *sharpens = bounds.sharpens);
    }

    /// Notes whether a field is carried with too little diffusion to smooth it, or none has any, as in
    /// dispersive waves.
    pub fn judge_damping(&mut self, form: &WeakForm, extent: f64) {
        let mut evolving =
            self.bounds.iter().zip(form.roles()).filter(|(_, role)| role.evolves).map(|(bounds, _)| bounds);
        self.is_undamped =
            evolving.clone().any(|bounds| bounds.diffusivity < UNDAMPED * extent * bounds.transport)
                || evolving.all(|bounds| bounds.diffusivity == 0.0);
    }

    /// Sets each field's width from the error allowed in it.
    pub fn regularize(&mut self, allowed: impl Fn(usize) -> f64) {
        for (field, width) in self.widths.iter_mut().enumerate() {
            follow(width, ROUNDING_OF_CUSPS * allowed(field));
        }
    }

    pub fn has_jumped(&self, unknown: usize) -> bool {
        self.jumps.get(unknown) == Some(&true)
    }

    pub fn set_jumps(&mut self, jumps: Vec<bool>) {
        self.jumps = jumps;
    }

    /// Has the next adjustments spread those jumps to a shock's width, within a step of this length.
    pub fn smooth_within(&mut self, length: Option<f64>) {
        self.smoothing_rate = length.map_or(0.0, f64::recip);
    }

    /// Sets the viscosities from the last Jacobian, which must not be that of a wild try. `scales` are the fields'.
    /// `age` is the time since the start or the last switch.
    pub fn adjust(&mut self, form: &WeakForm, mesh: &Mesh, scales: &[f64], age: f64) {
        if !self.sharpens.contains(&true) {
            return;
        }
        let (width, fastest) = (self.shock_width, MOST_CROSSINGS * mesh.extent() / age);
        let shortest =
            (0..mesh.elements()).map(|element| mesh.length(element) / width).fold(f64::INFINITY, f64::min);
        for (field, (bounds, role)) in self.bounds.iter().zip(form.roles()).enumerate() {
            self.has_been_dry |= role.may_degenerate && is_nearly_dry(bounds);
            if !self.sharpens[field] {
                continue;
            }
            // A front's speed is the flux through it over its height. At this viscosity it moves by its width.
            let full = bounds.unchecked_flow * width + at_dry_edge(bounds, width, scales[field], fastest);
            let wanted = match self.for_shocks[field] {
                _ if !role.steepens || bounds.least_diffusivity >= full => 0.0,
                // The edge of a dry region needs it however gently it slopes.
                _ if role.may_degenerate && bounds.least_diffusivity < VANISHED * full => full,
                now if now < VANISHED * full => f64::from(shortest < SHARP) * full,
                now if shortest < COMFORTABLE[0] => full.min(2.0 * HYSTERESIS * now),
                now if shortest > COMFORTABLE[1] => now / (2.0 * HYSTERESIS),
                now => now.min(full),
            };
            follow(&mut self.for_shocks[field], wanted);
            let smoothing = if self.has_jumped(field) { self.smoothing_rate } else { 0.0 };
            self.viscosities[field] = self.for_shocks[field] + bounds.capacity * width * width * smoothing;
        }
    }
}

fn follow(value: &mut f64, wanted: f64) {
    if wanted > HYSTERESIS * *value || HYSTERESIS * wanted < *value {
        *value = wanted;
    }
}

fn is_nearly_dry(bounds: &FieldBounds) -> bool {
    bounds.least_diffusivity < VANISHED * bounds.diffusivity
}

/// The viscosity that gives this width to the edge of a dry region, whose speed is at most `fastest`. A field
/// that is still uniform has no scale to divide by, hence the last bound.
fn at_dry_edge(bounds: &FieldBounds, width: f64, scale: f64, fastest: f64) -> f64 {
    let flow = (bounds.diffusive_flux / scale).min(bounds.capacity * fastest);
    if is_nearly_dry(bounds) { (flow * width).min(bounds.diffusivity) } else { 0.0 }
}
