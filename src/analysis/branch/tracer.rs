//! Follows one branch, step by step.

use super::arc::Arc;
use super::corrector::Corrector;
use super::growth::{Growth, ROUGHLY, is_real};
use super::metric::Direction;
use super::special::{Junction, Locator, Test};
use super::{End, Kind, Path, Row, Special, poles};
use crate::analysis::eigen::crossings;
use crate::analysis::resolution::Resolution;
use crate::analysis::steady::{FADED, Newton, Point};
use crate::analysis::{Stop, infinite, results};
use crate::discretization::{DofVector, Fate};

/// Lengths in the metric: of the longest step; of one that is taken whatever it shows; and of the shortest.
pub const LONGEST: f64 = 0.15;
const SHORT: f64 = 1e-5;
const SHORTEST: f64 = 1e-8;
/// No step covers more of the param's range. No simple fraction is, so that none ends on a special point.
const WIDEST: f64 = 0.0247;
/// The angle through which a step should turn, and the most through which it may.
const TURNS: [f64; 2] = [0.15, 0.4];
/// A branch runs off if it goes this far while the param is constant within `tol`, or this small a part of its span.
const RUNAWAY: [f64; 2] = [0.2, 1e-9];
/// No element over a pulse in the coefficients is longer than this many of its widths.
const WIDTHS: f64 = 8.0;

/// A point that has been reached.
struct Site {
    point: Point,
    tangent: Direction,
    /// A steady problem has none.
    growth: Option<Growth>,
}

pub struct Tracer<'a> {
    corrector: Corrector<'a>,
    /// The problem's scale of rates.
    rate: f64,
    here: Site,
    step: f64,
    /// The null vector of the last branch point, with its field. The mesh goes on resolving it, and so the next.
    null: Option<(DofVector, usize)>,
    /// The way back to the branch point at which it began, if it did.
    home: Option<Direction>,
    /// The last value at which the param was on the move, and the length covered since.
    stall: [f64; 2],
    path: Path,
    /// One for each special point.
    junctions: Vec<Option<Junction>>,
}

impl<'a> Tracer<'a> {
    pub fn new(
        corrector: Corrector<'a>,
        rate: f64,
        point: Point,
        tangent: Direction,
        home: Option<Direction>,
    ) -> Self {
        let (stall, here) = ([point.param, 0.0], Site { point, tangent, growth: None });
        let path = Path { rows: Vec::new(), points: Vec::new(), end: End::Limit, is_counted: true };
        Self { corrector, rate, here, step: LONGEST, null: None, home, stall, path, junctions: Vec::new() }
    }

    /// Goes on until the branch ends or has this many rows.
    pub fn trace(mut self, most: usize) -> (Path, Vec<Option<Junction>>) {
        self.path.end = self.follow(most).unwrap_or_else(End::Stopped);
        (self.path, self.junctions)
    }

    fn follow(&mut self, most: usize) -> Result<End, Stop> {
        while self.here.point.system.binding.span.is_some() {
            let mut resolution = Resolution::new(&self.here.point.state);
            self.here.growth =
                Some(Growth::new(&self.here.point, &self.corrector, self.rate, &mut resolution)?);
            let Some(fates) = resolution.splits(self.here.point.state.mesh()) else { break };
            self.remesh(&fates);
        }
        self.record();
        while self.path.rows.len() < most {
            match self.advance() {
                Ok(None) => {}
                Ok(Some(end)) => return Ok(end),
                Err(Stop::Failed(_)) if self.step > SHORTEST => self.step *= 0.5,
                Err(stop) => return Err(stop),
            }
            self.corrector.newton.admit(&self.here.point)?;
        }
        Ok(End::Limit)
    }

    fn record(&mut self) {
        let Site { point, growth, .. } = &self.here;
        let (values, unstable) =
            (results::values(&point.system, &point.state), growth.as_ref().map(Growth::count));
        self.path.is_counted &= growth.as_ref().is_none_or(Growth::is_complete);
        self.path.rows.push(Row { param: point.param, values, unstable });
    }

    fn remesh(&mut self, fates: &[Fate]) {
        let kept = self
            .null
            .iter_mut()
            .map(|(null, _)| null)
            .chain(self.home.iter_mut().map(|home| &mut home.values));
        self.here.point.state.remesh(fates, kept.chain([&mut self.here.tangent.values]));
    }

    /// Takes a step, or refines the mesh for it. A failure calls for a shorter one.
    fn advance(&mut self) -> Result<Option<End>, Stop> {
        let (point, tangent, turn, is_last) = self.try_step()?;
        let (mut resolution, chord) = (self.resolution(&point), Direction::between(&self.here.point, &point));
        if let Some(fates) = resolution.splits(point.state.mesh()) {
            self.remesh(&fates);
            return Ok(None);
        }
        resolution.check_reached()?;
        let tol = self.corrector.control.tol();
        if poles::is_reached(&point, tol) && !poles::is_reached(&self.here.point, tol) {
            return Ok(Some(End::Singular));
        }
        if !infinite::fits(&point, tol) {
            return Ok(Some(End::Spreads));
        }
        if !self.corrector.newton.is_at_rest(&point) {
            self.corrector.newton = Newton::new(&self.here.point, self.corrector.control);
            return Ok(None);
        }
        let (newton, metric) = (self.corrector.newton, &self.corrector.metric);
        if let Some(home) = self.home.as_ref().filter(|_| self.path.rows.len() > 2) {
            let mut rest = home.clone();
            rest.add(-1.0, &chord);
            if metric.length(home) + metric.length(&rest) < 1.05 * metric.length(&chord) {
                return Ok(Some(End::Closed));
            }
        }
        let singular =
            crossings(&mut newton.pencil(&self.here.point), &newton.pencil(&point), newton.shift());
        let places: Vec<f64> =
            singular.iter().filter(|at| at.value < 0.0).map(|at| (1.0 - at.value).recip()).collect();
        if places.last().is_some_and(|last| (last - places[0]) * self.step > 0.1 * SHORT) {
            return Err(Stop::Failed("special points crowd together".to_owned()));
        }
        let growth = match &self.here.growth {
            Some(growth) if places.is_empty() && is_real(point.system.weak_form()) => Some(growth.clone()),
            Some(_) => Some(Growth::new(&point, &self.corrector, self.rate, &mut resolution)?),
            None => None,
        };
        if let Some(fates) = resolution.splits(point.state.mesh()) {
            self.remesh(&fates);
            return Ok(None);
        }
        let next = Site { point, tangent, growth };
        self.find_special_points(&next, !places.is_empty())?;
        self.home.iter_mut().for_each(|home| home.add(-1.0, &chord));
        self.corrector.metric.take_in(&next.point);
        let (length, param) = (self.corrector.metric.reach(&chord), next.point.param);
        self.here = next;
        let values = self.here.point.state.values().clone();
        self.here.point.state.raise_floors(|unknown| FADED * values.largest(unknown));
        self.record();
        if !newton.is_pinned() {
            self.corrector.newton =
                Newton::at_symmetric(&self.here.point, self.corrector.control).unwrap_or(newton);
        }
        self.step = LONGEST.min(self.step * (TURNS[0] / turn).clamp(0.5, 2.0)).max(SHORT);
        // A merge could lose a pulse in the coefficients, or a part of the data that are conserved.
        let may_merge = newton.shift() == 0.0 && self.here.point.system.landmarks.space.pulses.is_empty();
        if let Some(fates) = resolution.merges(self.here.point.state.mesh()).filter(|_| may_merge) {
            self.remesh(&fates);
        }
        let least =
            (self.corrector.control.tol() * param.abs()).max(RUNAWAY[1] * self.corrector.metric.span());
        self.stall = if (param - self.stall[0]).abs() > least {
            [param, 0.0]
        } else {
            [self.stall[0], self.stall[1] + length]
        };
        Ok(if is_last { Some(End::Range) } else { (self.stall[1] > RUNAWAY[0]).then_some(End::RunsOff) })
    }

    /// The next point and its tangent, the angle through which that has turned, and whether it ends the range.
    fn try_step(&mut self) -> Result<(Point, Direction, f64, bool), Stop> {
        let (corrector @ Corrector { metric, range, .. }, from) = (&self.corrector, &self.here.point);
        let (before, [low, high]) =
            (metric.unit(&self.here.tangent), [range[0].min(range[1]), range[0].max(range[1])]);
        let bound = if before.param > 0.0 { high } else { low };
        let room = ((bound - from.param) / before.param).abs();
        self.step = self.step.min(WIDEST * (high - low) / before.param.abs()).min(room);
        let is_last = self.step == room;
        let mut guess = corrector.predict(from, self.step, &Direction { param: 0.0, ..before.clone() })?;
        let param = if is_last { bound } else { from.param + self.step * before.param };
        guess = corrector.newton.moved(&guess, corrector.family, param)?;
        let normal = if is_last { Direction { param: 1.0, ..before.times(0.0) } } else { before.clone() };
        let point = corrector.correct(guess.clone(), &normal)?;
        let tangent = corrector.tangent(&point, &before)?;
        let turn = metric.product(&before, &tangent).min(1.0).acos();
        // If the param moves far less than its slopes at both ends say, it may have turned twice.
        let slopes = (before.param + tangent.param).abs() * self.step;
        let moved = (point.param - from.param) * before.param.signum();
        let hesitates = before.param * tangent.param > 0.0 && slopes > 4.0 * moved + 1e-7 * point.param.abs();
        let miss = metric.distance(&guess, &point);
        let strays = turn > TURNS[1] || hesitates || miss > TURNS[1] * self.step;
        if !(low..=high).contains(&point.param)
            || turn.is_nan()
            || strays && (self.step > SHORT || miss > 100.0 * SHORT)
        {
            return Err(Stop::Failed("it has a corner or a gap".to_owned()));
        }
        Ok((point, tangent, turn, is_last))
    }

    fn resolution(&self, point: &Point) -> Resolution {
        let mut resolution = Resolution::of_state(&point.state, self.corrector.control.tol());
        // A state that is zero does not show a narrow coefficient, which may have been zero too at the start.
        let mesh = point.state.mesh();
        for pulse in &point.system.landmarks.space.pulses {
            let first = mesh.nodes()[1..].partition_point(|node| node.x <= pulse.from);
            for element in (first..mesh.elements()).take_while(|&element| mesh.nodes()[element].x < pulse.to)
            {
                resolution.limit_length(mesh, element, WIDTHS * pulse.width);
            }
        }
        if let Some((null, own)) = &self.null {
            let allowed = ROUGHLY * null.largest(*own);
            resolution.add(null, |_, field| if field == *own { allowed } else { f64::INFINITY });
        }
        resolution
    }

    fn find_special_points(&mut self, next: &Site, is_singular: bool) -> Result<(), Stop> {
        let (corrector, here) = (&self.corrector, &self.here);
        let slopes = [here, next].map(|site| site.tangent.param / corrector.metric.span());
        let turns = slopes[0] * slopes[1] < 0.0;
        let mut tests = match (is_singular, turns) {
            (true, true) => vec![(Test::Singular, Kind::Fold)],
            (true, false) => vec![(Test::Singular, Kind::Branch)],
            // The arm of a pitchfork turns where it meets the stem, and its eigenvalue only touches zero.
            (false, true) if slopes[0].abs().max(slopes[1].abs()) > 1e-4 => vec![(Test::Turn, Kind::Branch)],
            _ => Vec::new(),
        };
        if let (Some(before), Some(after)) = (&here.growth, &next.growth)
            && (is_singular || before.count() != after.count())
        {
            tests.extend(before.changed_pairs(after).map(|(index, rate)| {
                (Test::Oscillation { index, band: (2.0 * rate.re).max(0.05 * rate.im) }, Kind::Hopf)
            }));
        }
        if tests.is_empty() {
            return Ok(());
        }
        let arc = Arc::new(&here.point, &next.point, corrector)?;
        if !arc.is_smooth(corrector) && self.step > SHORT {
            return Err(Stop::Failed("it has a corner or a gap".to_owned()));
        }
        let size = |k: usize| self.path.rows.iter().map(|row| row.values[k].abs()).fold(0.0, f64::max);
        let (sizes, mut found): (Vec<f64>, _) =
            ((0..self.path.rows[0].values.len()).map(size).collect(), Vec::new());
        for (test, kind) in tests {
            match (Locator { corrector, test, sizes: &sizes }).locate(&arc, kind)? {
                None if kind != Kind::Hopf && self.step > SHORT => {
                    return Err(Stop::Failed("a special point cannot be located".to_owned()));
                }
                located => found.extend(located),
            }
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, special, junction) in found {
            let special = Special { rows_before: self.path.rows.len(), ..special };
            if self.path.points.last().is_some_and(|last| last.is_same(&special, corrector.control.tol())) {
                continue;
            }
            if let Some(Junction { null, .. }) = &junction {
                self.null = Some((null.mode.0[0].clone(), null.field));
            }
            self.path.points.push(special);
            self.junctions.push(junction);
        }
        Ok(())
    }
}
