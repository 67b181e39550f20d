//! Steps chosen to meet a tolerance, which neither paper has. Each is taken whole and in two halves; the
//! halves are kept, and the difference estimates their error.

use super::{Level, Scheme, Sizes, Strip, advance};
use crate::solvers::calendar::window;
use crate::solvers::meshes::blend_all;
use crate::solvers::{Failure, Goal, Interrupt};
use crate::system::System;

/// The first step tried, and the longest, as fractions of the time span.
const FIRST_STEP: f64 = 0.01;
const LONGEST_STEP: f64 = 0.05;
/// The most by which a step may shrink, and grow.
const STEP_FACTORS: [f64; 2] = [0.2, 2.0];
const SAFETY: f64 = 0.8;
/// A step that misses a stop by no more than rounding is stretched to it, rather than cut in two.
const STRETCH: f64 = 1.001;
/// A step that has shrunk this often in a row is beyond help.
const MAX_REJECTIONS: usize = 60;
/// A mesh that is still too coarse after this many changes in one step meets a jump, and will have to do.
const MAX_REGRIDS: usize = 8;
/// A finer mesh needs shorter steps, which the rounding of the time leaves no room for once they are below
/// these fractions of both the time and the span.
const REGRID_ROOM: [f64; 2] = [1e-10, 1e-8];
/// The nodes go all the way to their new places only in a step that changes the solution by this fraction, and
/// otherwise in proportion. Else their jitter would cause an error that no shorter step could remove.
const CHANGE_FOR_FULL_MOVE: f64 = 0.1;
/// The most unknowns, summed over every try, that a run may solve for: about a minute's work.
const MAX_WORK: usize = 30_000_000;

const SHRANK: &str = "the steps shrank to nothing";

#[derive(Clone, Debug)]
pub struct Control<'a> {
    interrupt: Interrupt<'a>,
    pub tolerance: f64,
    span: f64,
    dt: f64,
    /// How fast the solution changes in this step, in its own size per unit time, once that is known.
    pace: Option<f64>,
    work: usize,
    pub rejected: usize,
    pub regrids: usize,
}

impl<'a> Control<'a> {
    pub fn new([start, end]: [f64; 2], tolerance: f64, interrupt: Interrupt<'a>) -> Self {
        let span = end - start;
        let dt = FIRST_STEP * span;
        Self { interrupt, tolerance, span, dt, pace: None, work: 0, rejected: 0, regrids: 0 }
    }

    /// Takes a step from `start`, and returns the levels at its start, its middle and its end. The first is on
    /// another mesh if the scheme asked for one.
    pub fn step(
        &mut self,
        system: &System,
        scheme: &mut impl Scheme,
        (start, sizes): (&Level, &Sizes),
        goal: Goal,
    ) -> Result<Vec<Level>, Failure> {
        if self.work > MAX_WORK {
            return Err(start.failure(
                None,
                "the steps have used up the limit on work",
                "try a larger `tol`, or `auto`",
            ));
        }
        // A field that starts level has no size yet, so what a rejected try has seen of it counts too.
        let (mut sizes, mut regrids) = (sizes.clone(), 0);
        let mut old = self.settled(system, scheme, start.clone(), &sizes);
        let mut failure = Failure::bare(start.time, None, SHRANK);
        self.pace = None;
        for tries in 0..MAX_REJECTIONS {
            let Some(time) = self.next_time(system, old.time, goal) else { break };
            let (dt, order) = (time - old.time, scheme.order());
            let [whole, middle, new] = match self.attempt(system, scheme, (&old, &sizes), time) {
                Ok(levels) => levels,
                Err(Failure { place, cause, .. }) => {
                    self.interrupt.poll(start.time, 0)?;
                    failure = Failure::bare(start.time, place, format!("{cause}, however short the step"));
                    self.dt = STEP_FACTORS[0] * dt;
                    self.rejected += 1;
                    continue;
                }
            };
            sizes.include(&new);
            let (error, place) = self.error([&whole, &new], &sizes, order);
            self.dt = self.next_length(dt, error.powf(-1.0 / f64::from(order + 1)), tries == 0);
            if error > 1.0 {
                failure = Failure::bare(start.time, Some(place), SHRANK);
            } else if regrids < MAX_REGRIDS
                && dt > (REGRID_ROOM[0] * time.abs()).min(REGRID_ROOM[1] * self.span)
                && let Some(regridded) = scheme.regrid(start, &new, &sizes, regrids)?
            {
                (old, regrids) = (self.settled(system, scheme, regridded, &sizes), regrids + 1);
                self.regrids += 1;
                // The new mesh already suits the end of the step.
                self.pace = Some(0.0);
            } else {
                return Ok(vec![old, middle, new]);
            }
            self.rejected += 1;
        }
        Err(failure)
    }

    /// The level an instant later, if a condition that has jumped or that disagrees with the initial data
    /// changes it at once. A step would spread that change over its length, and have to be very short.
    fn settled(&self, system: &System, scheme: &mut impl Scheme, level: Level, sizes: &Sizes) -> Level {
        let Level { layout, time, ref mesh, .. } = level;
        let earliest = window(system, time).earliest;
        if earliest <= time {
            return level;
        }
        let instant = earliest.next_up().max(time + f64::EPSILON.powi(2) * self.span);
        match scheme.advance(&Strip::new(system, &level, mesh, instant)) {
            // The fluxes of that instant are dropped: they are enormous.
            Ok(new) if self.error([&level, &new], &sizes.clone().with(&new), scheme.order()).0 > 1.0 => {
                Level::new(layout, time, new.mesh, |node, order, field| {
                    new.y[layout.index(node, order, field)]
                })
            }
            _ => level,
        }
    }

    /// The step after one of length `dt`, which would just have met the tolerance at `factor` times that.
    fn next_length(&self, dt: f64, factor: f64, may_grow: bool) -> f64 {
        // One that was cut short, to land on a time, says nothing against the length that was planned.
        let longest = if may_grow { (STEP_FACTORS[1] * dt).max(self.dt) } else { dt };
        (SAFETY * factor * dt).clamp(STEP_FACTORS[0] * dt, longest)
    }

    /// The end of the next try, unless it is too near to tell from `now`. Steps land on the output times, and
    /// do not leap over a pulse in the data.
    fn next_time(&self, system: &System, now: f64, goal: Goal) -> Option<f64> {
        let pulses = system.landmarks.time.pulses.iter().filter(|pulse| pulse.to > now);
        let longest = self.dt.min(LONGEST_STEP * self.span);
        let dt = pulses.fold(longest, |dt, pulse| dt.min(pulse.width.max(pulse.from - now)));
        let stop = if goal.output > now { goal.output.min(goal.limit) } else { goal.limit };
        let time = if STRETCH * dt >= stop - now { stop } else { now + dt.min(0.5 * (stop - now)) };
        (dt > 100.0 * f64::EPSILON * now.abs()).then_some(time)
    }

    /// The whole step, and its two halves, along the same lines in space and time.
    fn attempt(
        &mut self,
        system: &System,
        scheme: &mut impl Scheme,
        (old, sizes): (&Level, &Sizes),
        time: f64,
    ) -> Result<[Level; 3], Failure> {
        self.work += old.y.len();
        let interrupt = self.interrupt;
        let still = advance(scheme, &Strip::new(system, old, &old.mesh, time), interrupt)?;
        let sizes = &sizes.clone().with(&still);
        let pace = *self.pace.get_or_insert_with(|| pace(old, &still, sizes));
        let mobility = (pace * (time - old.time) / CHANGE_FOR_FULL_MOVE).min(1.0);
        let mesh = blend_all(&old.mesh, &scheme.select(old, time, Some(&still), sizes)?, mobility);
        let whole = if mesh == old.mesh {
            still
        } else {
            advance(scheme, &Strip::new(system, old, &mesh, time), interrupt)?
        };
        let halfway = old.toward(&whole, 0.5 * (old.time + time));
        if !(old.time < halfway.time && halfway.time < time) {
            return Ok([whole.clone(), halfway, whole]);
        }
        let middle = advance(scheme, &Strip::new(system, old, &halfway.mesh, halfway.time), interrupt)?;
        let new = advance(scheme, &Strip::new(system, &middle, &mesh, time), interrupt)?;
        Ok([whole, middle, new])
    }

    /// The largest error as a fraction of that allowed, and its place. The errors of all the steps add up to about
    /// the tolerance if each half is held to its power `(order + 1)/order`.
    fn error(&self, [whole, halves]: [&Level; 2], sizes: &Sizes, order: i32) -> (f64, f64) {
        let local = 2.0 * self.tolerance.powf(f64::from(order + 1) / f64::from(order));
        let mut worst = (f64::MIN_POSITIVE, halves.mesh[0]);
        for field in 0..halves.layout.fields {
            let allowed = (2_f64.powi(order) - 1.0) * sizes.allowed(field, local);
            for (node, &x) in halves.mesh.iter().enumerate() {
                let error = (halves.value(node, field) - whole.value(node, field)).abs() / allowed;
                if error > worst.0 {
                    worst = (error, x);
                }
            }
        }
        worst
    }
}

/// Taken from a step with the nodes held still, since errors of their motion must not feed that motion.
fn pace(old: &Level, still: &Level, sizes: &Sizes) -> f64 {
    let fastest =
        |field| (0..old.mesh.len()).map(|node| old.rate(still, node, field).abs()).fold(0.0, f64::max);
    sizes.spreads().enumerate().map(|(field, spread)| fastest(field) / spread).fold(0.0, f64::max)
}
