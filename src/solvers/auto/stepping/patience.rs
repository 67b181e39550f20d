//! When to give up following thin fronts, in a problem that finite volumes could solve instead.

use crate::solvers::auto::state::RunState;
use crate::solvers::auto::{Settings, volumes};
use crate::system::System;

/// The work that any stretch of a run may take at the default `tol`, in the units of the budget: about half a second's.
const SPARE_WORK: f64 = 2.2e5;
/// That is multiplied by this power of the tolerance. At a loose one finite volumes do well, and at a tight one badly.
const BY_TOL: f64 = -0.25;
const DEFAULT_TOL: f64 = 1e-5;
/// The whole span earns that this many times more; and once more for each wave's crossing, and each switch in the data.
const FOR_THE_SPAN: f64 = 2.0;
/// An element of this fraction of the domain is in a front.
const THIN: f64 = 1e-4;
/// The stretches that are judged begin this fraction of the spare work apart.
const SPACING: f64 = 0.125;

pub struct Patience<'a> {
    system: &'a System,
    spare: f64,
    /// The work so far with fronts; and at earlier moments, with their times.
    work: f64,
    marks: Vec<[f64; 2]>,
    /// Known once it matters. It is infinite if finite volumes are of no use.
    crossings: Option<f64>,
}

impl<'a> Patience<'a> {
    pub fn new(system: &'a System, settings: &Settings) -> Self {
        let spare = SPARE_WORK * (settings.tol / DEFAULT_TOL).powf(BY_TOL);
        Self {
            system,
            spare,
            work: 0.0,
            marks: Vec::new(),
            crossings: (!settings.may_yield).then_some(f64::INFINITY),
        }
    }

    /// Counts a try of this much work. Returns whether any stretch up to it has taken more than it earned.
    pub fn runs_out(&mut self, state: &RunState, work: f64) -> bool {
        let (mesh, now) = (state.mesh(), state.time());
        if self.crossings == Some(f64::INFINITY)
            || (0..mesh.elements()).all(|k| mesh.length(k) > THIN * mesh.extent())
        {
            return false;
        }
        self.work += work;
        if self.marks.last().is_some_and(|last| self.work < last[0] + SPACING * self.spare) {
            return false;
        }
        self.marks.push([self.work, now]);
        let ([start, end], breaks) = (self.system.span(), &self.system.landmarks.time.breaks);
        let is_behind = |crossings: f64| {
            self.marks.iter().any(|&[work, time]| {
                let switches = breaks
                    .partition_point(|own| own.at <= now)
                    .saturating_sub(breaks.partition_point(|own| own.at <= time));
                let earned =
                    (FOR_THE_SPAN + crossings) * (now - time).max(0.0) / (end - start) + switches as f64;
                self.work - work >= self.spare * (1.0 + earned)
            })
        };
        is_behind(0.0) && {
            let known = self
                .crossings
                .get_or_insert_with(|| volumes::crossings(self.system).unwrap_or(f64::INFINITY));
            known.is_finite() && is_behind(*known)
        }
    }
}
