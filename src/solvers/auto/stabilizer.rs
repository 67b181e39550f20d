//! The choice of artificial viscosity, of the widths over which cusps and switches are regularized, and of the
//! stiffness of penalties.
//!
//! Viscosity turns a shock, a kink or the edge of a dry region into a very thin front that the mesh can resolve and
//! follow. It is the front's width times the change of speed across it, as in von Neumann and Richtmyer (1950). So it
//! leaves contacts and fans alone. It is level over each front, and fixed before each step, since one that varied with
//! the slope would hamper Newton's method.

use super::Settings;
use super::front_width::{FrontWidth, LOOSEST_SHOCK};
use crate::discretization::{
    DofVector, FieldBounds, LocalViscosity, Mesh, Speeds, Stabilization, Threshold, WeakForm,
};
use crate::system::System;

/// Without diffusion, the smoothing step takes this fraction of its usual length.
const BRIEF_SMOOTHING: f64 = 0.1;
/// A dry edge and a vacuum are costlier to follow, so once there is one, fronts are wider by a factor in this range:
/// the most at a vacuum, and at a dry edge if the tolerance leaves room.
const WIDER_WHEN_DRY: [f64; 2] = [2.0, 10.0];
/// A front's viscosity is level for this many widths to either side, and fades over twice as many more.
const REACH: f64 = 8.0;
/// A diffusivity or a viscosity that has fallen to this fraction counts as none.
const VANISHED: f64 = 1e-3;
/// Diffusion that leaves a front this fraction of the domain is too weak to smooth anything.
const UNDAMPED: f64 = 1e-6;
/// Any sudden change in a viscosity or a width disturbs the solution, so it is by at least this factor.
const HYSTERESIS: f64 = 2.0;
/// A cusp is rounded off over this fraction of the error allowed.
const ROUNDING_OF_CUSPS: f64 = 0.5;
/// A jump in a diffusivity or a storage is spread evenly to both sides, so it errs only nearby and may be wider.
const ROUNDING_OF_JUMPS: f64 = 1.0;
/// Its width goes this many times as far towards its aim as a step adds to the age, so a short step changes it little.
const GLIDE: f64 = 4.0;
/// Where data jump past one, it starts at this fraction of the scale. It narrows as one over the time, to reach its
/// last width at the next output.
const FIRST_WIDTH: f64 = 0.1;
/// A steady problem has no steps to find a penalty's stiffness by, and takes this many times the first guess.
const STEADY_PENALTY: f64 = 100.0;

/// Each list is by field.
#[derive(Clone, Debug)]
pub struct Stabilizer {
    tol: f64,
    /// The user's, of which that is this pass's.
    asked: f64,
    front: FrontWidth,
    shock_width: f64,
    extent: f64,
    has_been_dry: bool,
    /// One over the time span, or zero.
    pace: f64,
    /// As of the last Jacobian.
    bounds: Vec<FieldBounds>,
    sharpens: Vec<bool>,
    /// The viscosity that the strongest front could need.
    greatest: Vec<f64>,
    /// A single stage may form a front anywhere, so it has a uniform viscosity. Radau steps have a local one.
    uniform: Vec<f64>,
    local: LocalViscosity,
    /// Those at the step's end, and then those at its start.
    widths: Vec<f64>,
    /// The least width times the age, which counts from a little before the last start.
    least_widths: Vec<f64>,
    age: f64,
    /// The limit on a penalty's stiffness, and that over its first guess.
    stiffnesses: Vec<f64>,
    stiffening: Vec<f64>,
    /// Which unknowns jumped at the last start, and one over the length of the step that is smoothing them.
    jumps: Vec<bool>,
    smoothing_rate: f64,
    is_undamped: bool,
}

impl Stabilizer {
    pub fn new(system: &System, mesh: &Mesh, settings: &Settings) -> Self {
        let (fields, front) = (system.weak_form().fields(), FrontWidth::new(system, mesh, settings));
        Self {
            tol: settings.tol,
            asked: settings.tol_asked(),
            shock_width: front.first(),
            front,
            extent: mesh.extent(),
            has_been_dry: false,
            pace: 0.0,
            bounds: vec![FieldBounds::EMPTY; fields],
            sharpens: vec![false; fields],
            greatest: vec![0.0; fields],
            uniform: vec![0.0; fields],
            local: LocalViscosity::NONE.clone(),
            widths: vec![0.0; 2 * fields],
            least_widths: vec![0.0; fields],
            age: 0.0,
            stiffnesses: vec![0.0; fields],
            stiffening: vec![STEADY_PENALTY; fields],
            jumps: Vec::new(),
            smoothing_rate: 0.0,
            is_undamped: false,
        }
    }

    /// Makes it that of a run in time.
    pub fn set_duration(&mut self, duration: f64) {
        self.pace = duration.recip();
        self.stiffening.fill(1.0);
    }

    pub fn stabilization(&self) -> Stabilization<'_> {
        let Self { uniform, local, stiffnesses, widths, sharpens, shock_width, .. } = self;
        Stabilization {
            viscosities: uniform,
            local,
            stiffnesses,
            widths,
            sharpens,
            shock_width: *shock_width,
        }
    }

    /// As of the last Jacobian.
    pub fn bounds(&self) -> &[FieldBounds] {
        &self.bounds
    }

    pub fn is_viscous(&self) -> bool {
        self.local.acts() || self.uniform.iter().any(|&viscosity| viscosity != 0.0)
    }

    /// Whether there is a dry edge, or a shock in a system. Unlike the shock of a single law, they never quite settle.
    pub fn has_noisy_front(&self, form: &WeakForm) -> bool {
        self.is_viscous()
            && (self.has_been_dry || (0..form.fields()).any(|field| form.group(field).count() > 1))
    }

    /// A dry edge, and a kink that its slopes carry, are resolved to their widths however loose the tolerance. This is
    /// the factor by which that is finer.
    pub fn excess_resolution(&self, has_kinks: bool) -> f64 {
        if self.has_been_dry || has_kinks { self.looseness(LOOSEST_SHOCK) } else { 1.0 }
    }

    /// The factor, of at least 1, by which the user's tolerance is looser than this one.
    pub fn looseness(&self, tol: f64) -> f64 {
        (self.asked / tol).max(1.0)
    }

    pub fn greatest_viscosity(&self, field: usize) -> f64 {
        self.greatest[field]
    }

    pub fn local_viscosity_mut(&mut self) -> &mut LocalViscosity {
        &mut self.local
    }

    /// Whether small, fast waves last.
    pub fn is_undamped(&self) -> bool {
        self.is_undamped
    }

    /// Whether an element is small enough to lie inside a shock, where a little overshoot means nothing.
    pub fn is_inside_shock(&self, length: f64) -> bool {
        self.sharpens.contains(&true) && self.nearness(length) > 0.0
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

    /// Sets each field's width from the error allowed in it. The first guess at a penalty's stiffness is that which
    /// holds the field to the tolerance against changes of its own size, over the domain and the span.
    ///
    /// A front's place and its stored amount depend on the width of a jump, so that glides through the step, of this `length`.
    pub fn regularize(&mut self, form: &WeakForm, length: f64, allowed: impl Fn(usize) -> f64) {
        let looseness = self.looseness(LOOSEST_SHOCK);
        let (widths, at_start) = self.widths.split_at_mut(self.bounds.len());
        for (field, bounds) in self.bounds.iter().enumerate() {
            if form.thresholds().list.contains(&(Threshold::Jump, field)) {
                let age = self.age + length;
                // The foot of a diffusivity's corner is many widths long, and must stay a small part of the scale.
                let narrowing =
                    if form.thresholds().jumping_diffusivities.contains(&field) { looseness } else { 1.0 };
                let wanted =
                    (ROUNDING_OF_JUMPS * allowed(field) / narrowing).max(self.least_widths[field] / age);
                let share = if self.smoothing_rate > 0.0 { 1.0 } else { (GLIDE * length / age).min(1.0) };
                widths[field] = at_start[field] + share * (wanted - at_start[field]);
            } else {
                follow(&mut widths[field], ROUNDING_OF_CUSPS * allowed(field));
                at_start[field] = widths[field];
            }
            let guess = (bounds.capacity * self.pace + bounds.stiffness(self.extent)) / self.tol;
            self.stiffnesses[field] = self.stiffening[field] * guess;
        }
    }

    /// Multiplies the limit on the stiffness of a field's penalties, though never to less than `tol` times the guess.
    pub fn stiffen(&mut self, field: usize, factor: f64) {
        self.stiffening[field] = (factor * self.stiffening[field]).max(self.tol);
    }

    pub fn has_jumped(&self, unknown: usize) -> bool {
        self.jumps.get(unknown) == Some(&true)
    }

    /// The fraction of its usual length that the smoothing step may take. Without diffusion nothing forgets how far it
    /// spreads a jump, so the waves may travel only about a shock's width.
    pub fn share_of_smoothing(&self) -> f64 {
        if self.has_broken_jump() { BRIEF_SMOOTHING } else { 1.0 }
    }

    /// Whether a jump at the last start breaks up into shocks and fans.
    pub fn has_broken_jump(&self) -> bool {
        let breaks_up = |field: usize| {
            self.has_jumped(field) && self.greatest[field] > 0.0 && self.bounds[field].diffusivity == 0.0
        };
        (0..self.bounds.len()).any(breaks_up)
    }

    pub fn set_jumps(&mut self, jumps: Vec<bool>) {
        self.jumps = jumps;
    }

    /// Has the next adjustments spread those jumps to a shock's width, within a step of this length.
    pub fn smooth_within(&mut self, length: Option<f64>) {
        self.smoothing_rate = length.map_or(0.0, f64::recip);
    }

    /// Sets the viscosities for a single stage, from the last Jacobian. `scales` are the fields'.
    pub fn adjust(&mut self, form: &WeakForm, mesh: &Mesh, scales: &[f64]) {
        self.find_greatest(form, scales);
        let is_steady = self.pace == 0.0;
        if !is_steady && self.smoothing_rate == 0.0 {
            return;
        }
        for &(threshold, field) in &form.thresholds().list {
            if threshold == Threshold::Jump && self.has_jumped(field) {
                self.least_widths[field] = ROUNDING_OF_JUMPS * scales[field] / self.smoothing_rate;
                self.age = (ROUNDING_OF_JUMPS / FIRST_WIDTH - 1.0) / self.smoothing_rate;
            }
        }
        let has_front = (0..mesh.elements()).any(|element| self.nearness(mesh.length(element)) == 1.0);
        for (field, bounds) in self.bounds.iter().enumerate().filter(|(_, bounds)| bounds.sharpens) {
            let is_needed = has_front || self.uniform[field] > 0.0 || form.roles()[field].may_degenerate;
            let has_jumped = form.group(field).any(|member| self.has_jumped(member));
            let smoothing =
                f64::from(has_jumped) * bounds.capacity * self.shock_width.powi(2) * self.smoothing_rate;
            let wanted = f64::from(is_needed) * self.greatest[field] + smoothing;
            follow(&mut self.uniform[field], wanted);
        }
        // Hysteresis must not set the fields of a group apart.
        for field in 0..form.fields() {
            if self.uniform[field] > 0.0 {
                self.uniform[field] = self.shared(form, field, |member| self.uniform[member]);
            }
        }
    }

    /// Aims the viscosities at the fronts of `solution`, given the speeds on the same mesh. They follow with this lag.
    pub fn plan(
        &mut self,
        (form, speeds): (&WeakForm, &Speeds),
        (mesh, solution): (&Mesh, &DofVector),
        scales: &[f64],
        lag: f64,
    ) {
        if !self.has_been_dry
            && let Some(threshold) = self.reached(form, solution, scales)
        {
            let [least, most] = WIDER_WHEN_DRY;
            self.shock_width *= if threshold == Threshold::Vacuum {
                most
            } else {
                (least * self.looseness(LOOSEST_SHOCK)).min(most)
            };
            self.has_been_dry = true;
        }
        self.find_greatest(form, scales);
        if lag > 0.0 {
            self.widths.copy_within(..form.fields(), form.fields());
        }
        self.age += lag;
        if !self.is_viscous() && self.greatest.iter().all(|&viscosity| viscosity == 0.0) {
            return;
        }
        self.shock_width = self.front.after(self.shock_width);
        let mut targets = vec![vec![0.0; mesh.nodes().len()]; form.fields()];
        for element in (0..mesh.elements()).filter(|&element| self.is_inside_shock(mesh.length(element))) {
            let rise = |field| solution.get(element, field, 1) - solution.get(element, field, 0);
            let changes = speeds.steepening((form, mesh, element), rise, scales);
            let width = 0.5 * self.shock_width * self.nearness(mesh.length(element));
            self.visit_nearby(mesh, element, |node, nearness| {
                targets
                    .iter_mut()
                    .zip(&changes)
                    .for_each(|(own, change)| own[node] += width * change * nearness);
            });
        }
        self.local.set_lag(self.front.lag(lag));
        for (field, targets) in targets.iter_mut().enumerate() {
            let (greatest, uniform) = (self.greatest[field], std::mem::take(&mut self.uniform[field]));
            targets.iter_mut().for_each(|target| *target = target.min(greatest));
            // So little would not spread a jump by a width in the whole span.
            let negligible = self.bounds[field].capacity * self.shock_width.powi(2) * self.pace;
            self.local.aim(field, targets, uniform, negligible);
        }
    }

    /// That of a diffusivity, or of a field that divides a flux, if it has all but vanished somewhere.
    fn reached(&self, form: &WeakForm, solution: &DofVector, scales: &[f64]) -> Option<Threshold> {
        let has_vanished = |field: usize| {
            (0..solution.shape().elements)
                .any(|element| solution.get(element, field, 0) < VANISHED * scales[field])
        };
        let is_reached = |&&(threshold, field): &&(Threshold, usize)| match threshold {
            Threshold::Dry(own) => is_nearly_dry(&self.bounds[own]),
            Threshold::Vacuum => has_vanished(field),
            _ => false,
        };
        form.thresholds().list.iter().find(is_reached).map(|found| found.0)
    }

    /// A front's speed is the flux through it over its height. At this viscosity it moves by its width.
    fn find_greatest(&mut self, form: &WeakForm, scales: &[f64]) {
        let own = |field: usize| {
            let bounds = &self.bounds[field];
            bounds.unchecked_flow * self.shock_width + at_dry_edge(bounds, self.shock_width, scales[field])
        };
        let greatest = |field: usize| {
            let (bounds, shared) = (&self.bounds[field], self.shared(form, field, own));
            let is_needed =
                bounds.sharpens && form.roles()[field].steepens && bounds.least_diffusivity < shared;
            if is_needed { shared } else { 0.0 }
        };
        self.greatest = (0..form.fields()).map(greatest).collect();
    }

    /// The fields of a group diffuse alike, which keeps a density, a depth and a pressure positive.
    fn shared(&self, form: &WeakForm, field: usize, viscosity: impl Fn(usize) -> f64) -> f64 {
        let scaled =
            |member: usize| viscosity(member) * (self.bounds[field].capacity / self.bounds[member].capacity);
        form.group(field).map(scaled).filter(|value| value.is_finite()).fold(viscosity(field), f64::max)
    }

    /// From 1 within reach of a front, to 0 at three times that distance.
    fn nearness(&self, distance: f64) -> f64 {
        let s = (1.5 - 0.5 * distance / (REACH * self.shock_width)).clamp(0.0, 1.0);
        s * s * (3.0 - 2.0 * s)
    }

    /// Visits each node that is near an element, with its nearness.
    fn visit_nearby(&self, mesh: &Mesh, element: usize, mut visit: impl FnMut(usize, f64)) {
        let turns: &[f64] = if mesh.is_periodic() { &[-1.0, 0.0, 1.0] } else { &[0.0] };
        for centre in turns.iter().map(|turn| mesh.centre(element) + turn * mesh.extent()) {
            let nearness = |x: f64| self.nearness((x - centre).abs());
            let first = mesh.nodes().partition_point(|node| node.x < centre && nearness(node.x) == 0.0);
            let near =
                mesh.nodes()[first..].iter().map(|node| nearness(node.x)).take_while(|&share| share > 0.0);
            (first..).zip(near).for_each(|(node, share)| visit(node, share));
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

/// The viscosity that gives this width to the edge of a dry region. A field that is still uniform has no scale to
/// divide by, hence the bound.
fn at_dry_edge(bounds: &FieldBounds, width: f64, scale: f64) -> f64 {
    if is_nearly_dry(bounds) { (bounds.diffusive_flux / scale * width).min(bounds.diffusivity) } else { 0.0 }
}
