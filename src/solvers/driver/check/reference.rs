//! One run of `auto`, set beside a result at each of its times.

use super::difference::{self, Difference};
use crate::numerics::bdf::Sizes;
use crate::solution::{Condition, Snapshot, Solution, Status};
use crate::solvers::driver::next_break;
use crate::solvers::{Goal, Interrupt, Norm, Options, auto};

/// The reference may take this many steps more than the run that it checks, so that it cannot hold that up long.
const SPARE_STEPS: usize = 20_000;

pub struct Comparison {
    differences: Vec<Difference>,
    /// Those of the reference, over all its steps.
    sizes: Sizes,
    shortfall: Option<Shortfall>,
    has_warned: bool,
}

/// Why a reference did not reach its end, with the time that it did reach.
#[derive(Clone, Copy)]
pub enum Shortfall {
    Interrupted,
    Slow(f64),
    Failed(f64),
}

impl Comparison {
    pub fn run(solution: &Solution, tol: f64, norm: Option<Norm>, interrupt: Interrupt) -> Self {
        let sizes = Sizes::unseen(solution.system.model().fields.len());
        let mut comparison = Self { differences: Vec::new(), sizes, shortfall: None, has_warned: false };
        comparison.shortfall = comparison.follow(solution, tol, norm, interrupt).err();
        comparison
    }

    /// For each of the user's fields, at each output time that the reference reached.
    pub fn differences(&self) -> &[Difference] {
        &self.differences
    }

    pub fn spread(&self, field: usize) -> f64 {
        self.sizes.spread(field)
    }

    pub fn shortfall(&self) -> Option<Shortfall> {
        self.shortfall
    }

    /// Whether the reference doubts itself.
    pub fn has_warned(&self) -> bool {
        self.has_warned
    }

    /// Events are passed over, so a run that stopped is judged at the time at which it did. After a run that
    /// failed, the reference goes on to the end of the problem, which an event may bring.
    fn follow(
        &mut self,
        solution: &Solution,
        tol: f64,
        norm: Option<Norm>,
        interrupt: Interrupt,
    ) -> Result<(), Shortfall> {
        let (system, [start, end]) = (&solution.system, solution.system.span());
        let has_failed = solution.status == Status::Failed;
        // No mesh holds a jump in the initial data, and the last state of a failed run is known to be bad.
        let is_judged =
            |result: &&Snapshot| start < result.time && !(has_failed && result.time == solution.t_end);
        let results: Vec<&Snapshot> = solution.snapshots.iter().filter(is_judged).collect();
        let Some(last) = has_failed.then_some(end).or(results.last().map(|result| result.time)) else {
            return Ok(());
        };
        let mut options = Options::defaults(&auto::METHOD);
        options.set_word("scheme", "elements");
        options.set("tol", tol).expect("`auto` takes this tolerance");
        let mut stepper =
            (auto::METHOD.start)(system, &options, interrupt).map_err(|_| Shortfall::Failed(start))?;
        self.observe(&stepper.snapshot(start));
        let (events, mut now, mut compared) = (&system.model().events, start, 0);
        for _ in 0..SPARE_STEPS + solution.stats.steps {
            let limit = next_break(system, now).unwrap_or(end);
            let output = results.get(compared).map_or(end, |result| result.time);
            now = stepper.step(Goal { limit, output }).map_err(|failure| Shortfall::Failed(failure.time))?;
            self.differences.truncate(self.differences.partition_point(|each| each.time <= now));
            let reached = results.partition_point(|result| result.time <= now);
            for result in &results[compared.min(reached)..reached] {
                let reference = stepper.snapshot(result.time);
                self.observe(&reference);
                self.differences.extend(difference::between(system, [result, &reference], norm));
                interrupt.poll(now, result.numbers()).map_err(|_| Shortfall::Interrupted)?;
            }
            let latest = stepper.snapshot(now);
            let has_stopped = || events.iter().any(|event| Condition::new(system, event.test).holds(&latest));
            if now >= last || has_failed && reached == results.len() && has_stopped() {
                self.has_warned = !stepper.warnings().is_empty();
                return Ok(());
            }
            self.observe(&latest);
            interrupt.poll(now, latest.numbers()).map_err(|_| Shortfall::Interrupted)?;
            if now >= limit {
                stepper.restart();
            }
            compared = reached;
        }
        Err(Shortfall::Slow(now))
    }

    fn observe(&mut self, reference: &Snapshot) {
        self.sizes.observe(&difference::samples(reference), reference.fields.fields());
    }
}
