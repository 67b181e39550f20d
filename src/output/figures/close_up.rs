//! A second solve, for the times that a figure needs between the frames of a run.

use super::View;
use crate::output::chart::{Appearance, AxisChoice, extent};
use crate::problem::{Error, Problem};
use crate::solution::{Column, Snapshot, Solution, Status, geometric, increasing, spaced};

/// A curve through time is given this many points for each step of the run, within these bounds.
const POINTS_PER_STEP: usize = 16;
const POINTS: [usize; 2] = [401, 5001];
/// A map has no more rows of pixels.
const MOST_ROWS: usize = 801;
/// The times crowd towards the start, down to this share of the time shown.
const EARLIEST: f64 = 1e-5;
/// This share of a linear axis is too thin to show anything but a spike.
const OUTSET: f64 = 0.005;
/// A corner shows if it lies this share of the curve's range off the line between its neighbours.
const CORNER: f64 = 0.01;

/// How a figure runs through time.
#[derive(Clone, Copy, PartialEq)]
pub enum Course {
    /// Time runs across. It is rough if the run's own frames leave corners in a curve.
    Series { is_rough: bool },
    /// Time runs upwards.
    Map,
    /// Time is on no axis.
    Loop,
}

pub struct CloseUp {
    frames: Vec<Snapshot>,
    /// A curve that is unbounded at the start is left out until this time.
    outset: f64,
}

impl Course {
    fn time_axis(self, appearance: &Appearance) -> AxisChoice {
        match self {
            Self::Series { .. } => appearance.axes[0],
            Self::Map => appearance.axes[1],
            Self::Loop => AxisChoice { logarithmic: appearance.axes[0].logarithmic, limits: [None; 2] },
        }
    }

    fn needs_close_up(self, appearance: &Appearance) -> bool {
        let axis = self.time_axis(appearance);
        let is_stretched = axis.logarithmic == Some(true) || axis.limits != [None; 2];
        is_stretched
            || appearance.is_provisional
            || matches!(self, Self::Loop | Self::Series { is_rough: true })
    }
}

impl CloseUp {
    /// `None` if the run's own frames will do, or must.
    pub fn solve(
        problem: &Problem,
        solution: &Solution,
        courses: &[Course],
        appearance: &Appearance,
        mut solve: impl FnMut(&Problem) -> Result<Solution, Error>,
    ) -> Option<Self> {
        let is_needed = courses.iter().any(|course| course.needs_close_up(appearance));
        let [start, _] =
            problem.system.binding.span.filter(|_| is_needed && solution.status().is_success())?;
        let end = solution.t_end;
        let most = if courses.contains(&Course::Map) { MOST_ROWS } else { POINTS[1] };
        let count = (POINTS_PER_STEP * solution.stats().steps() + 1).clamp(POINTS[0], most);
        let (mut even, mut early, mut outset) = (spaced([start, end], POINTS[0]), Vec::new(), end);
        even.extend(solution.times());
        let first_output = solution.times().iter().copied().find(|&time| time > start).unwrap_or(end);
        for axis in courses.iter().map(|course| course.time_axis(appearance)) {
            let limits = [axis.limits[0].unwrap_or(start), axis.limits[1].unwrap_or(end)];
            let [from, to] = extent(limits.map(|time| time.clamp(start, end)))?;
            let earliest =
                if from > start { from } else { first_output.min(start + EARLIEST * (to - start)) };
            even.extend(spaced([from, to], count));
            early.extend(geometric(start, [earliest, to]));
            let share = if axis.logarithmic == Some(true) { 0.0 } else { OUTSET };
            outset = outset.min(from + share * (to - from));
        }
        // A method may fail to resolve the first instants, and still give the rest.
        for times in [[&even[..], &early].concat(), even] {
            let mut times = increasing(times);
            times.dedup_by(|later, earlier| *later - *earlier <= 8.0 * f64::EPSILON * later.abs());
            let again = solve(&problem.at_times(solution, times).ok()?).ok()?;
            if again.status() != Status::Failed {
                return again.status().is_success().then_some(Self { frames: again.snapshots, outset });
            }
        }
        None
    }
}

impl View<'_> {
    /// The solution at every time that is known.
    pub fn frames(&self) -> Vec<&Snapshot> {
        self.close_up.map_or_else(|| self.solution.course(), |own| own.frames.iter().collect())
    }

    /// The frames for a curve of these scalars. The first instants of one that is unbounded at the start, as the flux
    /// after a step is, would flatten all the rest.
    pub(super) fn frames_for(&self, columns: &[&Column]) -> Vec<&Snapshot> {
        let mut frames = self.frames();
        let early = self.close_up.map_or(0, |own| frames.partition_point(|frame| frame.time < own.outset));
        let is_unbounded = |column: &&Column| {
            let value = |frame: &&Snapshot| column.formula.scalar(frame);
            let [start, first] = [frames[0].time, frames[1].time];
            let [a, b, c] = [1.0, 4.0, 16.0].map(|factor| {
                let later =
                    frames[1..early].partition_point(|own| own.time - start < factor * (first - start));
                value(&frames[1 + later])
            });
            let [low, high] = extent(frames[early..].iter().map(value)).unwrap_or_default();
            (a - b).abs() > (b - c).abs() && (low - a).max(a - high) > high - low
        };
        if (2..frames.len()).contains(&early) && columns.iter().any(is_unbounded) {
            // A value at the start that the curve does not come from would show a peak that is not there.
            let leads_on = |column: &&Column| {
                let [start, first, next] = [0, 1, 2].map(|k| column.formula.scalar(frames[k]));
                (start - first) * (first - next) >= 0.0
            };
            let kept = usize::from(columns.iter().all(leads_on));
            frames.drain(kept..early);
        }
        frames
    }

    /// That of the view's scalars against time.
    pub fn course_of_series(&self) -> Course {
        let is_rough = |column: &Column| {
            let points = self.history(column);
            let [low, high] = extent(points.iter().map(|point| point[1])).unwrap_or_default();
            points.windows(3).any(|three| {
                let [[t0, y0], [t, y], [t1, y1]] = [three[0], three[1], three[2]];
                (y0 + (y1 - y0) * (t - t0) / (t1 - t0) - y).abs() > CORNER * (high - low)
            })
        };
        Course::Series { is_rough: self.scalars().any(is_rough) }
    }
}
