//! What the driver asks of a run in time: steps towards an output time, snapshots, and a step again for an event.

use super::{Accepted, Transient};
use crate::solution::{Snapshot, Stats};
use crate::solvers::auto::state::{Phase, RunState};
use crate::solvers::auto::{diagnose, periodic_cut, snapshot};
use crate::solvers::{Failure, Goal, Magnification, NewValues, Stepper};

impl Transient<'_> {
    /// At an output time: the state from which to solve the interval again, if a scale was predicted far too large.
    fn check_scales(&mut self) -> Option<RunState> {
        let error =
            if self.has_pending_radau_step() { &self.error_at_end } else { self.state.global_error() };
        self.scale_check.close(self.state.scales(), error)
    }

    /// Between the output times only the fields are judged.
    fn note_error(&mut self, time: f64, is_output: bool) {
        let (error, norm, tol) = (self.global_error(), self.control.norm(), self.settings.tol);
        let (ratio, rounding) = match is_output {
            true => (error.ratio_of_results(&self.state, norm), error.rounding(&self.state, norm, tol)),
            false => (error.ratio_of_fields(), None),
        };
        self.magnification.note(ratio * tol, time, is_output);
        self.magnification.note_rounding(rounding.unwrap_or_default());
    }
}

impl Stepper for Transient<'_> {
    fn step(&mut self, goal: Goal) -> Result<f64, Failure> {
        self.commit().map_err(|failure| self.explain(failure))?;
        self.output =
            self.early_end.as_ref().map_or(goal.output, |end| end.output(self.state.time(), goal.output));
        if self.at_output {
            self.early_end.iter_mut().for_each(|early_end| early_end.open(&self.state));
            self.scale_check.open(&mut self.state);
            // Where the output times set the steps, every pass would make the same error.
            if let parts @ 2.. = self.settings.variant.number {
                self.longest_in_interval = (goal.output - self.state.time()) / parts as f64;
            }
        }
        let end = self.take_step(goal.limit.min(self.output)).map_err(|failure| self.explain(failure))?;
        self.at_output = end >= self.output;
        if self.at_output
            && let Some(earlier) = self.check_scales()
        {
            self.restore(earlier);
            return Ok(self.state.time());
        }
        self.note_error(end, self.at_output);
        Ok(end)
    }

    fn snapshot(&mut self, time: f64) -> Snapshot {
        let estimates = self.control.estimates(self.global_error(), self.has_pending_radau_step());
        let step =
            if self.state.phase() == Phase::Smoothing { self.initializer.step() } else { self.radau.step() };
        let fraction = |Accepted { end, .. }| {
            if time == end { 1.0 } else { self.state.clock().until(time).max(0.0) / step.length() }
        };
        // A delta spreads at once, so no time after it has a share of it.
        let has_spread = !self.spikes.is_empty() && self.accepted.is_some() && time > self.state.time();
        let within = self.accepted.map(|accepted| {
            (step, if has_spread && accepted.is_smoothing { 1.0 } else { fraction(accepted) })
        });
        let spikes = if has_spread { Vec::new() } else { self.spikes.clone() };
        let tolerances = self.control.norm().asked(&self.state);
        Snapshot {
            estimates,
            tolerances,
            spikes,
            ..snapshot::in_time(self.system, &self.state, within, &mut self.motion)
        }
    }

    fn mesh_coordinate(&self, snapshot: &Snapshot, x: f64) -> f64 {
        match self.state.mesh() {
            mesh if mesh.is_periodic() && self.system.model().space.moving.is_none() => {
                periodic_cut::mesh_coordinate(mesh, x, snapshot.time - self.state.time())
            }
            _ => snapshot.mesh_coordinate(x),
        }
    }

    fn expect_end(&mut self, time: f64) -> Option<f64> {
        if let Some(earlier) = self.early_end.as_mut()?.expect(time, &self.state, self.output) {
            self.restore(earlier);
            self.at_output = true;
        } else if let Some(earlier) = self.check_scales() {
            self.restore(earlier);
        } else {
            self.note_error(time, true);
            return None;
        }
        Some(self.state.time())
    }

    fn restart(&mut self) {
        let breaks = &self.system.landmarks.time.breaks;
        if let Some(accepted) = &mut self.accepted {
            let reached = breaks.get(breaks.partition_point(|mark| mark.at < accepted.end));
            accepted.switches = reached.is_some_and(|mark| mark.jumps);
            if !accepted.switches {
                self.state.controller_mut().pass_kink();
            }
        }
    }

    fn retake(&mut self, time: f64) -> Result<f64, Failure> {
        let start = self.state.time();
        let Some(accepted) = self.accepted.take_if(|accepted| start < time && time < accepted.end) else {
            return Ok(self.accepted.map_or(start, |accepted| accepted.end));
        };
        if !accepted.is_smoothing {
            self.state.predictor_mut().update_at_start(self.radau.step());
        }
        self.state.scales_mut().clone_from(&self.scales_before);
        self.state.controller_mut().propose(time - start);
        (self.output, self.at_output) = (time, false);
        self.steps -= 1;
        self.take_step(time).map_err(|failure| self.explain(failure))
    }

    fn is_at_checkpoint(&self) -> bool {
        self.at_output
    }

    fn act(&mut self, time: f64, values: &NewValues) -> Result<(), Failure> {
        self.act_at(time, values)
    }

    fn tol(&self) -> f64 {
        self.settings.tol
    }

    fn warnings(&self) -> Vec<String> {
        let tol = self.settings.tol_asked();
        let of_clock = diagnose::warn_of_clock(self.system, tol, self.initializer.lost_to_rounding());
        of_clock.into_iter().chain(diagnose::warn_of_places(self.system, tol)).collect()
    }

    fn magnification(&self) -> Magnification {
        self.magnification
    }

    fn weight(&self) -> Option<usize> {
        Some(self.weight)
    }

    fn stats(&self) -> Stats {
        Stats {
            steps: self.steps,
            rejected: self.rejected + self.initializer.rejected(),
            more: vec![("newton_iterations", self.newton.iterations())],
            ..self.adapter.stats()
        }
    }
}
