//! New values for the unknowns of a run: from an action, a saved state or a steady solution.

mod pieces;

use super::{Accepted, Transient};
use crate::diagnostic::{Diagnostic, brief};
use crate::discretization::{DofVector, Mesh, Node, Space, Stages};
use crate::numerics::basis::evaluate;
use crate::solution::{Fitter, Snapshot};
use crate::solvers::auto::clock::Stride;
use crate::solvers::auto::start::fill;
use crate::solvers::auto::steady::Steady;
use crate::solvers::{Failure, Goal, NewValues, Setback, Stepper};
use crate::symbolic::Var;
use crate::system::{SavedState, System};

/// New fields are resolved to this fraction of the tolerance, as initial data are.
const ERROR: f64 = 0.3;
/// But no better than this fraction of their values.
const ROUNDING: f64 = 1e-13;

impl Transient<'_> {
    /// Replaces the initial data by those of a saved or a steady state.
    pub(super) fn take_start(&mut self) -> Result<(), Setback> {
        let system = self.system;
        if !system.start.is_given() {
            return Ok(());
        }
        check_saved(system)?;
        if let Some(saved) = &system.start.saved {
            self.assign(&saved_values(system, saved, &saved.snapshot()))?;
        }
        if let Some((steady, unknowns)) = &system.start.steady {
            let snapshot = self.solve_steady(steady).map_err(|failure| Failure {
                time: self.state.time(),
                cause: format!("in the steady state that it is to start from, {}", failure.cause),
                ..failure
            })?;
            let source = |unknown| system.model().counterpart(unknown, steady.model(), unknowns);
            let scalar = |index| Some((index, snapshot.globals[source(Var::global(index))?]));
            let scalars = (0..system.model().globals.len()).filter_map(scalar).collect();
            self.assign(&NewValues {
                scalars,
                ..fields_of(system, &snapshot, |field| source(Var::value(field)))
            })?;
        }
        self.reset_scales();
        self.reinitialize().map_err(|failure| self.explain(failure))?;
        self.reset_scales();
        Ok(())
    }

    fn reset_scales(&mut self) {
        self.control.norm_mut().reset_scales(&mut self.state);
    }

    fn solve_steady(&mut self, system: &System) -> Result<Snapshot, Failure> {
        let mut steady = Steady::start(system, self.settings)?;
        while steady.step(Goal { limit: 1.0, output: 1.0 })? < 1.0 {}
        self.magnification.note(steady.magnification().error(), self.state.time(), true);
        Ok(steady.snapshot(1.0).unfolded(system))
    }

    /// Ends the last step at this time, makes the changes, and starts afresh. No check goes back past here.
    pub(super) fn act_at(&mut self, time: f64, values: &NewValues) -> Result<(), Failure> {
        self.commit_until(time);
        let before = (!values.masses.is_empty()).then(|| self.snapshot(time));
        self.assign(values)?;
        let (state, norm) = (&mut self.state, self.control.norm_mut());
        norm.observe(state.path(&Stages::instant(time)));
        let fields = state.space().shape().fields;
        let pieces = values.fields.iter().flat_map(|own| self.system.model().pieces(own.0));
        for unknown in pieces.chain(values.scalars.iter().map(|own| fields + own.0)) {
            state.scales_mut()[unknown].observe_accepted(norm.ranges()[unknown], f64::INFINITY, 1.0, 0.0);
        }
        if let Some(before) = before {
            self.deposit(values.masses, &before)?;
        }
        self.early_end.iter_mut().for_each(|early_end| early_end.pass_action(&self.state));
        self.at_output = true;
        self.radau.reset();
        self.reinitialize().map_err(|failure| self.explain(failure))
    }

    fn commit_until(&mut self, time: f64) {
        match self.accepted.take() {
            Some(Accepted { end, is_smoothing, .. }) if time == end || time > self.state.time() => {
                let step = if is_smoothing { self.initializer.step() } else { self.radau.step() };
                let length = if time == end { step.length() } else { self.state.clock().until(time) };
                self.state.commit_part(
                    Some(&step.interpolate(length / step.length())[0]),
                    Stride { length, end: time },
                );
                self.spikes.clear();
                if !is_smoothing {
                    std::mem::swap(self.state.global_error_mut(), &mut self.error_at_end);
                }
                if length < 0.5 * step.length() {
                    self.state.scales_mut().clone_from(&self.scales_before);
                }
            }
            Some(_) => self.state.scales_mut().clone_from(&self.scales_before),
            None => {}
        }
        self.state.mesh_mut().halt();
    }

    pub(super) fn assign(&mut self, values: &NewValues) -> Result<(), Failure> {
        for &(index, value) in &values.scalars {
            if !value.is_finite() {
                let cause =
                    format!("the new value of `{}` is undefined", self.system.model().globals[index].name);
                return Err(Failure::bare(self.state.time(), None, cause));
            }
            self.state.solution_mut().1.boundary_mut()[index] = value;
        }
        let now = self.snapshot(self.state.time());
        let folded = pieces::fold(self.system, values, &now);
        let values = folded.as_ref().unwrap_or(values);
        if values.fields.is_empty() || now.ends()[0] >= now.ends()[1] {
            return Ok(());
        }
        let ([from, to], [left, right]) = (self.system.binding.ends, now.ends());
        let is_mapped = self.system.model().space.moving.is_some();
        let place = |own: f64| if is_mapped { left + own * (right - left) } else { own };
        let own = |x: f64| if is_mapped { (x - left) / (right - left) } else { x };
        let (old, fitter) = (self.state.mesh().clone(), Fitter::new(self.settings.degree, [from, to]));
        // A periodic mesh that has travelled starts again from the true ends.
        let nodes = match old.shift() {
            0.0 => old.nodes().to_vec(),
            _ => now
                .mesh
                .iter()
                .map(|&x| Node { x, pinned: x == left || x == right, ..Node::default() })
                .collect(),
        };
        let mut nodes = with_cuts(nodes, values.cuts.iter().map(|&x| own(x)), fitter.resolution());
        for (field, f) in &values.fields {
            nodes = self
                .resolving(nodes, &fitter, *field, &|own| f(place(own)))
                .map_err(|at| self.undefined(*field, place(at)))?;
        }
        let space =
            Space::new(self.system.weak_form(), Mesh::new(nodes, old.is_periodic()), self.settings.degree);
        let mut solution = carried(self.state.solution(), &old, &space, &fitter);
        for (field, f) in &values.fields {
            fill(&mut solution, &space, *field, &fitter, |own| f(place(own)));
        }
        for error in self.state.global_error_mut().vectors_mut() {
            *error = carried(error, &old, &space, &fitter);
        }
        self.state.replace(space, solution);
        self.adapter.admit(self.state.mesh(), || left).map_err(|failure| self.explain(failure))
    }

    /// The nodes, with as many more as it takes to resolve a field's new values; or a place where those are undefined.
    fn resolving(
        &self,
        nodes: Vec<Node>,
        fitter: &Fitter,
        field: usize,
        f: &dyn Fn(f64) -> f64,
    ) -> Result<Vec<Node>, f64> {
        let values: Vec<f64> =
            nodes.windows(2).flat_map(|ends| [ends[0].x, ends[0].x.midpoint(ends[1].x)]).map(f).collect();
        let [low, high] = [f64::min, f64::max].map(|pick| values.iter().copied().fold(f64::NAN, pick));
        let size = (high - low).max(self.state.scales()[field].size());
        let allowed = (ERROR * self.settings.atol.unwrap_or(self.settings.tol * size))
            .max(ROUNDING * low.abs().max(high.abs()));
        let (mut waiting, mut done): (Vec<Node>, _) =
            (nodes[1..].iter().rev().copied().collect(), vec![nodes[0]]);
        while let Some(&next) = waiting.last() {
            let ends = [done[done.len() - 1].x, next.x];
            let modes = fitter.modes(ends, f);
            if !modes.iter().all(|mode| mode.is_finite()) {
                return Err(ends[0].midpoint(ends[1]));
            }
            let has_room = ends[1] - ends[0] > 1e3 * fitter.resolution()
                && done.len() + waiting.len() <= self.adapter.max_elements() + 1;
            match Fitter::error(&modes) > allowed && has_room {
                true => waiting.push(Node { x: ends[0].midpoint(ends[1]), ..Node::default() }),
                false => done.extend(waiting.pop()),
            }
        }
        Ok(done)
    }

    fn undefined(&self, field: usize, place: f64) -> Failure {
        let field = &self.system.model().fields[field];
        let failure = Failure::bare(
            self.state.time(),
            Some(place).filter(|_| self.system.model().regions.is_none()),
            format!("the new value of `{}` is undefined", field.name),
        );
        let advice = "this equation needs the slopes of what is set, so smooth its jump with `tanh`";
        Failure { advice: field.is_added().then(|| advice.to_owned()), ..failure }
    }
}

/// The nodes, and each cut that is inside them and clear of the others.
fn with_cuts(nodes: Vec<Node>, cuts: impl Iterator<Item = f64>, gap: f64) -> Vec<Node> {
    let (mut cuts, mut all) = (cuts.peekable(), vec![nodes[0]]);
    for node in &nodes[1..] {
        while let Some(x) = cuts.next_if(|&x| x < node.x - gap) {
            if x > all[all.len() - 1].x + gap {
                all.push(Node { x, ..Node::default() });
            }
        }
        all.push(*node);
    }
    all
}

/// The vector on a finer mesh.
fn carried(vector: &DofVector, old: &Mesh, space: &Space, fitter: &Fitter) -> DofVector {
    let (mut new, shape, left) = (DofVector::zeros(space.shape()), vector.shape(), old.nodes()[0].x);
    new.boundary_mut().copy_from_slice(vector.boundary());
    for field in 0..shape.fields {
        fill(&mut new, space, field, fitter, |x| {
            let own =
                if old.shift() == 0.0 { x } else { left + (x - old.shift() - left).rem_euclid(old.extent()) };
            let (element, s) = old.find(own, 0.0);
            evaluate(&vector.modes(element, field)[..shape.modes], 0, s)
        });
    }
    new
}

/// The fields that `source` finds in the snapshot, and those that stand for their derivatives.
fn fields_of<'s>(
    system: &System,
    snapshot: &'s Snapshot,
    source: impl Fn(usize) -> Option<usize>,
) -> NewValues<'s> {
    let (model, [left, right]) = (system.model(), snapshot.ends());
    let (slack, infinite) = (1e-9 * (right - left), model.space.infinite);
    let mut values = NewValues { cuts: snapshot.mesh.clone(), ..NewValues::default() };
    for field in 0..model.wholes().len() {
        let evolves =
            || model.pieces(field).into_iter().any(|piece| system.weak_form().roles()[piece].evolves);
        let derived = || match model.derivative_in(field).filter(|_| evolves())? {
            Var::Field { index, dx, .. } => {
                Some(Var::Field { index: source(index.into())? as u16, dx, dt: 0 })
            }
            _ => None,
        };
        if let Some(var) = source(field).map(Var::value).or_else(derived) {
            let value = move |x: f64| {
                if (infinite[0] || left - slack <= x) && (infinite[1] || x <= right + slack) {
                    snapshot.unknown(var, snapshot.locate(x.clamp(left, right)))
                } else {
                    f64::NAN
                }
            };
            values.fields.push((field, Box::new(value)));
        }
    }
    values
}

/// Of several added unknowns with one name, each takes the next.
fn saved_values<'s>(system: &System, saved: &SavedState, snapshot: &'s Snapshot) -> NewValues<'s> {
    fn find<T>(ours: &[&str], index: usize, theirs: &[(String, T)]) -> Option<usize> {
        let earlier = ours[..index].iter().filter(|&&name| name == ours[index]).count();
        (0..theirs.len()).filter(|&k| theirs[k].0 == ours[index]).nth(earlier)
    }
    let model = system.model();
    let fields: Vec<&str> = model.wholes().into_iter().map(|field| field.name.as_str()).collect();
    let globals: Vec<&str> = model.globals.iter().map(|global| global.name.as_str()).collect();
    let scalars =
        (0..globals.len()).filter_map(|k| Some((k, saved.scalars[find(&globals, k, &saved.scalars)?].1)));
    NewValues {
        scalars: scalars.collect(),
        ..fields_of(system, snapshot, |field| find(&fields, field, &saved.fields))
    }
}

/// A saved field must cover a fixed domain.
fn check_saved(system: &System) -> Result<(), Diagnostic> {
    let Some(saved) = system
        .start
        .saved
        .as_ref()
        .filter(|_| system.model().space.moving.is_none() && !system.model().is_infinite())
    else {
        return Ok(());
    };
    let ([left, right], [from, to]) =
        (system.binding.ends, [saved.mesh[0], saved.mesh[saved.mesh.len() - 1]]);
    let is_used =
        system.model().fields.iter().any(|field| saved.fields.iter().any(|own| own.0 == field.name));
    if !is_used || (from - left).max(right - to) <= 1e-9 * (to - from) {
        return Ok(());
    }
    let message = format!(
        "the saved state covers only [{}, {}], which is not all of this domain",
        brief(from),
        brief(to)
    );
    Err(Diagnostic::at(system.model().space.span, message))
}
