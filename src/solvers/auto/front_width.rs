//! The width that artificial viscosity gives to a front.

use super::Settings;
use crate::discretization::Mesh;
use crate::system::System;

/// It is this fraction of the distance by which `tol` lets a front be misplaced. A contact or a fan that is born with a
/// shock is rounded over dozens of its widths, so a problem that has shocks, but no dry edges or kinks, takes the second.
const FRACTIONS: [f64; 2] = [0.01, 0.003];
/// No front starts wider than for this `tol`, so that no smooth feature is taken for one.
pub const LOOSEST_SHOCK: f64 = 1e-4;
/// A shock that sheds waves is the costlier the thinner it is. So at a looser `tol`, after this many steps, shocks widen
/// by this factor in each, up to this fraction of that distance.
const THIN_STEPS: usize = 50;
const WIDENING: f64 = 1.3;
const WIDEST: f64 = 0.03;
/// The viscosity of a shock changes this many times more slowly than that of an edge or a kink. Haste costs steps.
const SLOWER: f64 = 2.0;

#[derive(Clone, Debug)]
pub struct FrontWidth {
    first: f64,
    widest: f64,
    has_shocks: bool,
    steps: usize,
}

impl FrontWidth {
    /// `mesh` has a pinned node wherever the coefficients have a break.
    pub fn new(system: &System, mesh: &Mesh, settings: &Settings) -> Self {
        let pinned = || mesh.nodes().iter().filter(|node| node.pinned).map(|node| node.x);
        let thinnest_layer = pinned().zip(pinned().skip(1)).map(|(a, b)| b - a).fold(f64::INFINITY, f64::min);
        let roles = system.weak_form().roles();
        let has_shocks = system.binding.span.is_some()
            && roles.iter().any(|role| role.steepens)
            && roles.iter().all(|role| !role.may_degenerate && !role.is_carried_by_slope);
        // The rounding of a fan is in proportion to the width, and the recheck expects the root of the tolerance.
        let length =
            if has_shocks { thinnest_layer / settings.variant.factor.sqrt() } else { thinnest_layer };
        let tol = settings.tol_within(LOOSEST_SHOCK);
        Self {
            first: (FRACTIONS[usize::from(has_shocks)] * tol * length).max(1e-12 * mesh.extent()),
            widest: if has_shocks && settings.tol > tol { WIDEST * settings.tol * length } else { 0.0 },
            has_shocks,
            steps: 0,
        }
    }

    pub fn first(&self) -> f64 {
        self.first
    }

    /// The time in which a viscosity is to go half the way to its target, after a step of this length.
    pub fn lag(&self, step: f64) -> f64 {
        if self.has_shocks { SLOWER * step } else { step }
    }

    /// The width for the next step that has fronts.
    pub fn after(&mut self, width: f64) -> f64 {
        self.steps += 1;
        if self.steps > THIN_STEPS { (WIDENING * width).min(self.widest).max(width) } else { width }
    }
}
