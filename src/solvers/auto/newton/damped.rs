//! Newton's method for a single stage, from a poor guess: an implicit Euler step, or a steady state.

use std::slice::from_mut;

use super::NewtonSystem;
use crate::discretization::{DofVector, Stages};
use crate::solvers::auto::diagnose::StepFailure;
use crate::solvers::auto::error::{ErrorControl, ErrorNorm, Horizon, Test};
use crate::solvers::auto::state::RunState;

/// What the iteration may leave, as a fraction of the tolerance.
const REMAINDER: f64 = 0.01;
const MOST_ITERATIONS: usize = 40;
/// Besides those, it may take as many steps that each repeat the last as there are e-folds in a number.
const MOST_REPEATS: usize = 700;
/// A step that goes too far is cut by the first factor, down to the second.
const CUT: f64 = 0.3;
const HEAVIEST_DAMPING: f64 = 1e-4;
/// A lone step has gone too far if the next would be this many times as long.
const OVERSHOT: f64 = 10.0;
/// An iteration stalls if it has come within this fraction of the scales, and then this many updates do not halve that.
const NEAR: f64 = 0.1;
const PATIENCE: usize = 5;
/// An update of less than this fraction of the next is rounding.
const DORMANT: f64 = 1e-8;

/// How an iteration ended, if it did not diverge.
#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    Converged,
    /// It wanders near a solution, as it may if the mesh is too coarse to have one.
    Stalled,
}

/// Takes one full step of Newton's method, and returns the update.
pub fn first_iterate(
    state: &mut RunState,
    stages: &mut Stages,
    newton: &mut NewtonSystem,
    norm: &mut ErrorNorm,
) -> Result<DofVector, StepFailure> {
    Equations::new(0.0).full_step(state, stages, newton, norm)
}

/// The same, cut back while it takes a field whose diffusivity depends on it so far that the next update is far larger.
pub fn cautious_iterate(
    state: &mut RunState,
    stages: &mut Stages,
    newton: &mut NewtonSystem,
    norm: &mut ErrorNorm,
) -> Result<(), StepFailure> {
    let (update, form) = (first_iterate(state, stages, newton, norm)?, newton.form());
    let is_judged = |&field: &usize| form.roles()[field].may_degenerate && update.largest(field) > 0.0;
    let fields: Vec<usize> = (0..form.fields()).filter(is_judged).collect();
    let (mut next, mut damping) = (DofVector::default(), 1.0);
    while !fields.is_empty() && damping > HEAVIEST_DAMPING {
        newton.update(state, stages, &mut next);
        if next.is_finite()
            && fields.iter().all(|&field| next.largest(field) < OVERSHOT * update.largest(field))
        {
            break;
        }
        stages.changes_mut()[0].add((CUT - 1.0) * damping, &update);
        damping *= CUT;
    }
    Ok(())
}

/// Takes the guess as the change, mended so that the end is continuous even if the start is not.
pub fn start_from(guess: &DofVector, state: &RunState, stages: &mut Stages) {
    stages.changes_mut()[0].copy(guess);
    let mut end = DofVector::default();
    state.path(stages).end(&mut end);
    let mut joined = end.clone();
    joined.join(state.mesh().is_periodic());
    joined.add(-1.0, &end);
    stages.changes_mut()[0].add(1.0, &joined);
}

/// `R(u) = slack R(u₀)`, where `u₀` is the state's solution.
pub struct Equations {
    slack: f64,
    at_start: DofVector,
}

impl Equations {
    pub fn new(slack: f64) -> Self {
        Self { slack, at_start: DofVector::default() }
    }

    /// Takes one full step of Newton's method, and returns the update.
    pub fn full_step(
        &mut self,
        state: &mut RunState,
        stages: &mut Stages,
        newton: &mut NewtonSystem,
        norm: &mut ErrorNorm,
    ) -> Result<DofVector, StepFailure> {
        let mut update = DofVector::default();
        norm.find_tails(state, stages);
        self.relinearize(state, stages, newton, norm);
        norm.reweigh(state, stages, Horizon::NONE);
        self.update(state, stages, newton, &mut update);
        stages.changes_mut()[0].add(1.0, &update);
        if update.is_finite() { Ok(update) } else { Err(StepFailure::Diverged) }
    }

    /// Iterates with a new Jacobian each time, and steps damped until the next update is smaller (Deuflhard 2004,
    /// section 3.3). With `poles`, no step crosses one.
    pub fn solve(
        &mut self,
        state: &mut RunState,
        stages: &mut Stages,
        newton: &mut NewtonSystem,
        control: &mut ErrorControl,
        poles: bool,
    ) -> Result<Outcome, StepFailure> {
        control.norm_mut().find_tails(state, stages);
        let ([mut update, mut next, mut before, mut last], mut damping) =
            (<[DofVector; 4]>::default(), 1.0f64);
        let (mut iterations, mut repeats) = (0, 0);
        // The least update so far, as a fraction of the scales, and when it came.
        let mut best = (f64::INFINITY, 0);
        while iterations < MOST_ITERATIONS && repeats < MOST_REPEATS {
            self.relinearize(state, stages, newton, control.norm_mut());
            std::mem::swap(&mut update, &mut last);
            self.update(state, stages, newton, &mut update);
            before.copy(&stages.changes()[0]);
            let was_full = damping == 1.0 && iterations > 0;
            damping = (4.0 * damping).min(1.0);
            loop {
                let norm = control.norm_mut();
                stages.changes_mut()[0].add(damping, &update);
                norm.weigh(state, stages, Horizon::NONE);
                let size = norm.of(&update, Test::Strict);
                if size < REMAINDER {
                    return Ok(Outcome::Converged);
                }
                self.update(state, stages, newton, &mut next);
                let next_size = norm.of(&next, Test::Strict);
                if next_size < REMAINDER && next_size < 0.5 * size {
                    stages.changes_mut()[0].add(1.0, &next);
                    return Ok(Outcome::Converged);
                }
                // Within the tolerance, updates that do not shrink are rounding.
                if size < 1.0 && (0.5 * size..1.0).contains(&next_size) && damping == 1.0 {
                    return Ok(Outcome::Converged);
                }
                let relative = relative_size(&update, newton, norm);
                if relative < 0.5 * best.0 {
                    best = (relative, iterations);
                }
                // Derivatives by params follow the unknowns, and must not hold them back. Nor must one that only the next
                // update stirs, since it has no scale yet.
                let leads = |unknown: usize| {
                    let is_dormant = state.scales()[unknown].is_uniform()
                        && update.largest(unknown) < DORMANT * next.largest(unknown);
                    newton.form().roles()[unknown].derivative_of.is_none() && !is_dormant
                };
                let shrinks = [true, false].into_iter().any(|with_all| {
                    let counts = |unknown| with_all || leads(unknown);
                    let size = |vector| inner_product([vector; 2], newton, norm, counts).sqrt();
                    size(&next) < (1.0 - 0.25 * damping) * size(&update)
                });
                // Beside a cusp the step falls short and the next repeats it, which damping cannot mend.
                let advances = shrinks || damping == 1.0 && is_repeat(&mut next, &update, norm);
                if advances && (!poles || control.check_domain(state, stages, true).is_ok()) {
                    break;
                }
                damping *= CUT;
                stages.changes_mut()[0].copy(&before);
                if damping < HEAVIEST_DAMPING || !size.is_finite() {
                    return if relative < NEAR { Ok(Outcome::Stalled) } else { Err(StepFailure::Diverged) };
                }
            }
            if best.0 < NEAR && iterations >= best.1 + PATIENCE {
                return Ok(Outcome::Stalled);
            }
            let descends = was_full && damping == 1.0 && is_repeat(&mut last, &update, control.norm());
            *if descends { &mut repeats } else { &mut iterations } += 1;
        }
        Err(StepFailure::Diverged)
    }

    /// New factors. The viscosity follows each iterate, since a front may form within this one stage.
    fn relinearize(
        &mut self,
        state: &mut RunState,
        stages: &Stages,
        newton: &mut NewtonSystem,
        norm: &mut ErrorNorm,
    ) {
        norm.observe(state.path(stages));
        norm.rescale(state, Horizon::NONE);
        state.adjust_viscosity(newton.form(), norm.scales());
        newton.linearize(state, stages, norm);
        newton.factor_for_one_stage(stages, norm);
        if self.slack > 0.0 {
            let mut unchanged = stages.clone();
            start_from(&DofVector::zeros(state.space().shape()), state, &mut unchanged);
            newton.residuals(state, &unchanged, 1..=1, from_mut(&mut self.at_start));
        }
    }

    fn update(&self, state: &RunState, stages: &Stages, newton: &mut NewtonSystem, update: &mut DofVector) {
        newton.updates(state, stages, from_mut(update), |solver, residuals| {
            if self.slack > 0.0 {
                residuals[0].add(-self.slack, &self.at_start);
            }
            solver.solve(&mut residuals[0]);
        });
    }
}

/// Whether `other`, which this spoils, is much the same as `update`.
fn is_repeat(other: &mut DofVector, update: &DofVector, norm: &ErrorNorm) -> bool {
    other.add(-1.0, update);
    norm.of(other, Test::Strict) < 0.25 * norm.of(update, Test::Strict)
}

/// The largest change in a user's unknown, over its scale. It is NaN if any is.
fn relative_size(update: &DofVector, newton: &NewtonSystem, norm: &ErrorNorm) -> f64 {
    let named = newton.form().roles().iter().enumerate().filter(|(_, role)| !role.added);
    let sizes = named.map(|(unknown, _)| update.largest(unknown) / norm.scales()[unknown]);
    if update.is_finite() { sizes.fold(0.0, f64::max) } else { f64::NAN }
}

/// The Euclidean one by the norm's weights. A step that moves a sharp front is poor at the front however much it gains
/// elsewhere, so the greatest error is no measure of progress.
pub fn inner_product(
    [a, b]: [&DofVector; 2],
    newton: &NewtonSystem,
    norm: &ErrorNorm,
    counts: impl Fn(usize) -> bool,
) -> f64 {
    let (shape, roles, mut sum) = (a.shape(), newton.form().roles(), 0.0);
    let fields = (0..shape.fields).filter(|&field| counts(field));
    for (block, field) in fields.flat_map(|field| (0..shape.blocks()).map(move |block| (block, field))) {
        let weights = &norm.weights()[block * shape.fields + field];
        for (a, b) in a.on(block, field).iter().zip(b.on(block, field)) {
            let product = |lane: usize| (a.0[lane] * weights.0[lane]) * (b.0[lane] * weights.0[lane]);
            sum += (0..shape.filled(block)).map(product).sum::<f64>();
        }
    }
    let scalars = (shape.fields..roles.len())
        .filter(|&unknown| counts(unknown) && (roles[unknown].evolves || !roles[unknown].added));
    let weighted =
        |vector: &DofVector, unknown| vector.boundary()[unknown - shape.fields] / norm.allowed(unknown);
    scalars.fold(sum, |sum, unknown| sum + weighted(a, unknown) * weighted(b, unknown))
}
