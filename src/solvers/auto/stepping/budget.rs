//! The limit on steps, and the foresight to stop a run that makes no headway.

use super::patience::Patience;
use crate::numerics::basis;
use crate::solvers::auto::Settings;
use crate::solvers::auto::diagnose::StepFailure;
use crate::solvers::auto::state::RunState;
use crate::system::System;

/// The pace is measured over this many tries.
const WINDOW: usize = 100;
/// A pace is hopeless if it would pass `max_steps` by this factor; or, without that, take this much work. A unit of
/// work is one try on one element for one pair of fields, and takes about 2 µs.
const HOPELESS: f64 = 100.0;
const HOPELESS_WORK: f64 = 5e8;
/// A run ends after this many tries at such a pace, if that does not double.
const MOST_TRIES: usize = 20_000;
/// Or sooner, after this many and this much work: the second figure if the solution is going somewhere meanwhile, as
/// in a brief explosion.
const FEWEST_TRIES: usize = 500;
const MOST_WORK: [f64; 2] = [1e6, 1e7];
/// It is, if an unknown has changed by this fraction of its size at one of this many places.
const CHANGE: f64 = 0.01;
const PLACES: usize = 64;
/// With no more tries than this for each break in the data, it is the data that set the pace.
const TRIES_PER_BREAK: usize = 20;

pub struct Budget<'a> {
    system: &'a System,
    limit: Option<usize>,
    tries: usize,
    /// The run so far at the start of this window.
    mark: f64,
    crawl: Option<Crawl>,
    patience: Patience<'a>,
}

/// A stretch at a hopeless pace.
struct Crawl {
    /// The headway in its first window, and the unknowns after that.
    headway: f64,
    values: Vec<Vec<f64>>,
    tries: usize,
    work: f64,
}

impl<'a> Budget<'a> {
    pub fn new(system: &'a System, settings: &Settings) -> Self {
        let patience = Patience::new(system, settings);
        Self { system, limit: settings.max_steps, tries: 0, mark: 0.0, crawl: None, patience }
    }

    /// Allows one more try at a step from this state. `weight` is the work on one element.
    pub fn spend(&mut self, state: &RunState, weight: usize) -> Result<(), StepFailure> {
        self.tries += 1;
        let work = (state.mesh().elements() * weight) as f64;
        if self.patience.runs_out(state, work) {
            return Err(StepFailure::Stalled { pace: state.run_so_far() / self.tries as f64 });
        }
        let stalled = if self.tries.is_multiple_of(WINDOW) { self.close_window(state, work) } else { None };
        match (self.limit, stalled) {
            (Some(limit), _) if self.tries > limit || stalled.is_some() => {
                Err(StepFailure::TooManySteps { limit })
            }
            (_, Some(pace)) => Err(StepFailure::Stalled { pace }),
            _ => Ok(()),
        }
    }

    /// Returns the headway for each try, if the run is to end.
    fn close_window(&mut self, state: &RunState, work: f64) -> Option<f64> {
        let headway = state.run_so_far() - std::mem::replace(&mut self.mark, state.run_so_far());
        if headway < 0.0 {
            // The run has gone back to a checkpoint.
            return None;
        }
        let pace = headway / WINDOW as f64;
        let affordable = self.limit.map_or(HOPELESS_WORK / work, |limit| HOPELESS * limit as f64);
        let breaks_by = |time: f64| self.system.landmarks.time.breaks.partition_point(|mark| mark.at <= time);
        let breaks = breaks_by(state.time()) - breaks_by(state.time() - headway);
        if state.clock().until(self.system.span()[1]) < affordable * pace
            || breaks * TRIES_PER_BREAK >= WINDOW
        {
            self.crawl = None;
            return None;
        }
        self.crawl.take_if(|crawl| headway > 2.0 * crawl.headway);
        let crawl =
            self.crawl.get_or_insert_with(|| Crawl { headway, values: sample(state), tries: 0, work: 0.0 });
        crawl.tries += WINDOW;
        crawl.work += WINDOW as f64 * work;
        let is_spent = crawl.tries >= MOST_TRIES
            || crawl.tries >= FEWEST_TRIES && crawl.work > MOST_WORK[usize::from(crawl.has_changed(state))];
        is_spent.then_some(pace)
    }
}

impl Crawl {
    fn has_changed(&self, state: &RunState) -> bool {
        sample(state).iter().zip(&self.values).zip(state.scales()).any(|((now, before), scale)| {
            now.iter().zip(before).any(|(now, before)| (now - before).abs() > CHANGE * scale.size())
        })
    }
}

/// Each field at evenly spread places, and then each global.
fn sample(state: &RunState) -> Vec<Vec<f64>> {
    let (mesh, solution, shape) = (state.mesh(), state.solution(), state.space().shape());
    let at = |field: usize, place: usize| {
        let (element, s) =
            mesh.find(mesh.nodes()[0].x + mesh.extent() * (place as f64 + 0.5) / PLACES as f64, 0.0);
        basis::evaluate(&solution.modes(element, field)[..shape.modes], 0, s)
    };
    let fields = (0..shape.fields).map(|field| (0..PLACES).map(|place| at(field, place)).collect());
    fields.chain(solution.boundary().iter().map(|&value| vec![value])).collect()
}
