//! What the equations do between the stages of a step, where a switch on an unknown or a narrow peak may hide.
//!
//! Their signals are followed along the step's polynomial. Where something sharp happens, the polynomial's defect
//! is measured there too, and the step's matrix tells what it does to the solution (Enright 1989).

use std::cell::OnceCell;
use std::slice::from_mut;

use super::trajectory::{Instant, Trajectory};
use super::{ErrorNorm, Test};
use crate::discretization::DofVector;
use crate::solvers::auto::newton::NewtonSystem;
use crate::solvers::auto::state::RunState;
use crate::solvers::auto::stepping::Step;
use crate::symbolic::Tape;
use crate::system::System;
use crate::system::landmarks::{Pointwise, Response, STEEP, Signals, roots};

/// The most stretches of the lumped signals and the probes at which the defect is measured.
const MOST_MEASURED: usize = 32;
/// A jump is placed well enough by a step of this fraction of `tol` times the run so far.
const PLACED: f64 = 0.01;
/// A shorter fraction of a step lies between the two sides of one root.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// A part of the step, from 0 to 1, that has no cut and no stage inside.
#[derive(Clone, Copy)]
struct Stretch {
    ends: [f64; 2],
    /// Whether it lies between two cuts, so that no stage tells of it.
    is_unseen: bool,
}

impl Stretch {
    fn middle(self) -> f64 {
        self.ends[0].midpoint(self.ends[1])
    }

    fn length(self) -> f64 {
        self.ends[1] - self.ends[0]
    }
}

/// By how much a term departs, over unseen stretches, from the lines between its values at the stages.
#[derive(Clone, Copy, Default)]
struct Miss {
    /// That of the largest departure.
    stretch: Option<Stretch>,
    largest: f64,
    sum: f64,
}

pub struct DefectCheck<'a> {
    system: &'a System,
    tol: f64,
}

impl<'a> DefectCheck<'a> {
    pub fn new(system: &'a System, tol: f64) -> Self {
        Self { system, tol }
    }

    /// The error of what the stages missed, over the tolerance.
    pub fn measure(&self, state: &RunState, step: &Step, newton: &mut NewtonSystem, norm: &ErrorNorm) -> f64 {
        let sharp = &self.system.landmarks.sharp;
        let trajectory = Trajectory::new(state.path(step.stages()), &self.system.binding.params);
        let is_sharp =
            |signals: &Signals, element| signals.may_be_sharp(|var| trajectory.bounds(var, element, norm));
        let mut error = |stretch: Stretch| {
            stretch.length() * norm.of(&self.effect(stretch.middle(), state, step, newton), Test::Evolving)
        };
        let mut lumped = Vec::new();
        if let Some(signals) = sharp.lumped.as_ref().filter(|signals| is_sharp(signals, 0)) {
            // The estimate in time is for smooth terms, and understates even a jump that it sees.
            let is_placed = step.length() < PLACED * self.tol * state.run_so_far();
            let found = along_point(signals, trajectory, step, (0, 0.0));
            lumped.extend(found.into_iter().filter(|stretch| stretch.is_unseen || !is_placed));
        }
        if let Some(places) = sharp.probes.as_ref().filter(|_| state.mesh().is_moving()) {
            lumped.extend(
                past_probes(places, trajectory, step).into_iter().filter(|stretch| stretch.is_unseen),
            );
        }
        let stride = lumped.len().div_ceil(MOST_MEASURED).max(1);
        let mut worst = lumped.into_iter().step_by(stride).map(&mut error).sum::<f64>() * stride as f64;
        let points = &state.space().element().rule.points;
        for pointwise in sharp.pointwise.iter().chain(&sharp.coefficients) {
            let mut misses = vec![Miss::default(); pointwise.roles.len()];
            for element in
                (0..state.mesh().elements()).filter(|&element| is_sharp(&pointwise.signals, element))
            {
                note_misses(pointwise, trajectory, step, (element, points[points.len() / 2]), &mut misses);
            }
            // The largest of a term's misses stands for all of them.
            for Miss { stretch, largest, sum } in misses {
                worst = stretch.map_or(0.0, |stretch| error(stretch) * sum / largest).max(worst);
            }
        }
        worst
    }

    /// What the defect at this fraction of the step would do if it lasted throughout. The part of it that smooth
    /// terms would leave too is in the usual estimate, and is taken out.
    fn effect(&self, fraction: f64, state: &RunState, step: &Step, newton: &mut NewtonSystem) -> DofVector {
        let (method, last) = (step.method(), step.stages().count());
        let mut part = Step::new(last);
        part.schedule(self.system, state.time(), fraction * step.length());
        for (change, node) in part.stages_mut().changes_mut().iter_mut().zip(&method.nodes[1..]) {
            change.combine(&method.weights(0, fraction * node), step.stages().changes());
        }
        let [mut defect, mut at_start, mut effect] = <[DofVector; 3]>::default();
        newton.residuals(state, part.stages(), last..=last, from_mut(&mut defect));
        newton.residuals(state, step.stages(), 0..=0, from_mut(&mut at_start));
        defect.add(
            -method.nodes[1..=last].iter().map(|node| 1.0 - fraction / node).product::<f64>(),
            &at_start,
        );
        newton.solver().solve(&mut defect);
        effect.combine(&[method.real.shift], &[defect]);
        effect
    }
}

/// Those along the path of one point of an element.
fn along_point(signals: &Signals, trajectory: Trajectory, step: &Step, point: (usize, f64)) -> Vec<Stretch> {
    stretches(signals.responses(), step, |when, values| {
        signals.read(|var| trajectory.value(var, point, when), values)
    })
}

/// Those in each of which at most one element passes any of these places.
fn past_probes(places: &Tape, trajectory: Trajectory, step: &Step) -> Vec<Stretch> {
    stretches(&vec![Response::Phase; places.roots().len()], step, |when, values| {
        let places = places.values(|var| trajectory.value(var, (0, 0.0), when));
        values.extend(places.into_iter().map(|x| STEEP * trajectory.mesh_coordinate(x, when)));
    })
}

/// All those of a step, or none if nothing is sharp in it.
fn stretches(responses: &[Response], step: &Step, read: impl Fn(&Instant, &mut Vec<f64>)) -> Vec<Stretch> {
    let nodes = &step.method().nodes[..=step.stages().count()];
    let mut cuts = roots::cuts(responses, &[0.0, nodes[nodes.len() / 2], 1.0], |fraction, values| {
        read(&Instant::within(step.method(), step.stages(), fraction), values)
    });
    if cuts.is_empty() {
        return Vec::new();
    }
    cuts.extend(nodes);
    cuts.sort_unstable_by(f64::total_cmp);
    let stretch = |ends: &[f64]| Stretch {
        ends: [ends[0], ends[1]],
        is_unseen: !ends.iter().any(|end| nodes.contains(end)),
    };
    cuts.windows(2).map(stretch).filter(|stretch| stretch.length() > ROUNDING).collect()
}

/// Adds those of one point to each term's.
fn note_misses(
    pointwise: &Pointwise,
    trajectory: Trajectory,
    step: &Step,
    point: (usize, f64),
    misses: &mut [Miss],
) {
    let terms = |fraction: f64| {
        let when = Instant::within(step.method(), step.stages(), fraction);
        pointwise.terms.values(|var| trajectory.value(var, point, &when))
    };
    let (nodes, at_nodes) = (&step.method().nodes[..=step.stages().count()], OnceCell::new());
    for stretch in
        along_point(&pointwise.signals, trajectory, step, point).into_iter().filter(|own| own.is_unseen)
    {
        let at_nodes: &Vec<Vec<f64>> =
            at_nodes.get_or_init(|| nodes.iter().map(|&node| terms(node)).collect());
        let next = nodes.partition_point(|&node| node < stretch.middle());
        let share = (stretch.middle() - nodes[next - 1]) / (nodes[next] - nodes[next - 1]);
        for (term, value) in terms(stretch.middle()).into_iter().enumerate() {
            let line = at_nodes[next - 1][term] * (1.0 - share) + at_nodes[next][term] * share;
            let (departure, miss) = (((value - line).abs() * stretch.length()).max(0.0), &mut misses[term]);
            miss.sum += departure;
            if departure > miss.largest {
                (miss.stretch, miss.largest) = (Some(stretch), departure);
            }
        }
    }
}
