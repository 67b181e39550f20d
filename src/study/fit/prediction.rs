//! What the problem predicts for each measurement, and its derivatives, at given values of the varied params.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use nalgebra::{DMatrix, DVector};

use super::data::{Data, Measured, Measurement};
use crate::model::derivative_name;
use crate::problem::{Changes, Problem, Wanted};
use crate::solution::{Solution, geometric, increasing, spaced};
use crate::study::{Halt, Threads, Watch};

/// The times at which a fitted solution is kept for drawing, unless there are more experiments than can be drawn.
const CURVE_TIMES: usize = 101;
const MOST_CURVES: usize = 24;
/// A curve against a param has about this many pieces, and the curves of a fit no more than this many in all.
const PIECES: [usize; 2] = [32, 128];
/// Derivatives only steer the search and size the intervals, so they are found to no more than this.
const TOL_OF_DERIVATIVES: f64 = 1e-4;
/// They take one pass, unless that misses the predictions by this fraction of their spread.
const ASTRAY: f64 = 30.0 * TOL_OF_DERIVATIVES;
/// One solve takes as many params as leave it about this many fields.
const FIELDS_AT_ONCE: usize = 10;

/// Each with its index among all of the data's.
type Points = Vec<(usize, Measurement)>;

/// The solution of an experiment with another value of one of its params.
pub struct Between {
    pub experiment: usize,
    pub param: String,
    pub value: f64,
    pub solution: Solution,
}

pub struct Predictor<'a> {
    problem: &'a Problem,
    names: Vec<&'a str>,
    data: &'a Data,
    threads: Threads,
    watch: Watch<'a>,
    /// For each experiment, its changes and its points by series.
    experiments: Vec<(Changes, Vec<Points>)>,
    /// A solve that takes more steps counts as failed, so that a wild trial point cannot stall the fit. The second is for
    /// a rough one, which would then save nothing.
    most_steps: [usize; 2],
    solves: AtomicUsize,
    has_derivatives: AtomicBool,
}

impl<'a> Predictor<'a> {
    /// `shared` are the changes of every solve.
    pub fn new(
        problem: &'a Problem,
        shared: &Changes,
        names: Vec<&'a str>,
        data: &'a Data,
        (threads, watch): (Threads, Watch<'a>),
    ) -> Self {
        let mut experiments =
            vec![(shared.clone(), vec![Vec::new(); data.series.len()]); data.experiments.len()];
        let points = data
            .series
            .iter()
            .enumerate()
            .flat_map(|(k, own)| own.points.iter().map(move |point| (k, point)));
        for (index, (series, point)) in points.enumerate() {
            experiments[point.experiment].1[series].push((index, *point));
        }
        for ((changes, points), settings) in experiments.iter_mut().zip(&data.experiments) {
            settings.iter().for_each(|(name, value)| changes.set(name, *value));
            changes.times = problem
                .system
                .binding
                .span
                .map(|_| increasing(points.iter().flatten().map(|own| own.1.time)));
        }
        let (solves, has_derivatives) = (0.into(), true.into());
        Self {
            problem,
            names,
            data,
            threads,
            watch,
            experiments,
            most_steps: [usize::MAX; 2],
            solves,
            has_derivatives,
        }
    }

    pub fn data(&self) -> &'a Data {
        self.data
    }

    pub fn solves(&self) -> usize {
        self.solves.load(Ordering::Relaxed)
    }

    /// Whether [`Predictor::derivatives`] has found them so far.
    pub fn has_derivatives(&self) -> bool {
        self.has_derivatives.load(Ordering::Relaxed)
    }

    /// The first predictions, whose solves show how many steps any other may take.
    pub fn begin(&mut self, params: &[f64]) -> Result<DVector<f64>, Halt> {
        let (values, steps) = self.predict(params, false)?;
        self.most_steps = [100 * steps + 1000, 2 * steps + 10];
        Ok(values)
    }

    /// One for each of the data's points.
    pub fn values(&self, params: &[f64]) -> Option<DVector<f64>> {
        self.predict(params, false).ok().map(|found| found.0)
    }

    /// The same from one pass, at the tolerance of the derivatives.
    pub fn rough_values(&self, params: &[f64]) -> Option<DVector<f64>> {
        self.predict(params, true).ok().map(|found| found.0)
    }

    fn loose_tol(&self) -> (&'static str, f64) {
        (
            "tol",
            self.problem.options.given("tol").map_or(TOL_OF_DERIVATIVES, |tol| tol.max(TOL_OF_DERIVATIVES)),
        )
    }

    fn predict(&self, params: &[f64], is_rough: bool) -> Result<(DVector<f64>, usize), Halt> {
        let found = self.threads.map(self.experiments.len(), |experiment| {
            let mut problem = self.bind(experiment, params, |changes| {
                changes.options.extend(is_rough.then(|| self.loose_tol()))
            })?;
            if is_rough {
                problem.options.set_word("recheck", "off");
            }
            let solution = self.solve_within(&problem, self.most_steps[usize::from(is_rough)])?;
            Ok::<_, Halt>((self.read(experiment, &solution, None)?, solution.stats.steps))
        });
        let (mut values, mut most_steps) = (DVector::zeros(self.data.points().count()), 0);
        for outcome in found {
            let (own, steps) = outcome?;
            own.into_iter().for_each(|(index, value)| values[index] = value);
            most_steps = most_steps.max(steps);
        }
        Ok((values, most_steps))
    }

    /// Those of the `values`, by each param. Once a problem or a method has refused them, they are not tried again.
    pub fn derivatives(&self, params: &[f64], values: &DVector<f64>) -> Option<DMatrix<f64>> {
        let at_once = (FIELDS_AT_ONCE / self.problem.model().fields.len()).max(2) - 1;
        // A lone experiment would leave a second core idle.
        let at_once =
            if self.experiments.len() == 1 { at_once.min(self.names.len().div_ceil(2)) } else { at_once };
        let groups: Vec<&[&str]> = self.names.chunks(at_once).collect();
        let found = self.threads.map(
            self.experiments.len() * groups.len() * usize::from(self.has_derivatives()),
            |k| {
                let (experiment, group) = (k / groups.len(), groups[k % groups.len()]);
                let solution = self.solve_with_derivatives(experiment, params, group, values);
                let solution =
                    solution.inspect_err(|_| self.has_derivatives.store(false, Ordering::Relaxed)).ok()?;
                group
                    .iter()
                    .map(|param| self.read(experiment, &solution, Some(param)).ok())
                    .collect::<Option<Vec<_>>>()
            },
        );
        let mut matrix = DMatrix::zeros(values.len(), params.len());
        for (k, columns) in found.into_iter().enumerate() {
            for (column, own) in (k % groups.len() * at_once..).zip(columns?) {
                own.into_iter().for_each(|(row, value)| matrix[(row, column)] = value);
            }
        }
        self.has_derivatives().then_some(matrix)
    }

    fn solve_with_derivatives(
        &self,
        experiment: usize,
        params: &[f64],
        group: &[&str],
        values: &DVector<f64>,
    ) -> Result<Solution, Halt> {
        let problem = self.bind(experiment, params, |changes| {
            let results = self.data.series.iter().map(|series| series.name.clone()).collect();
            let params = group.iter().map(|&name| name.to_owned()).collect();
            changes.derivatives = Wanted { params, results: Some(results), ..Wanted::default() };
            changes.options.push(self.loose_tol());
        })?;
        let mut quick = problem.clone();
        quick.options.set_word("recheck", "off");
        let solution = self.solve(&quick)?;
        let mut rough = self.read(experiment, &solution, None)?.into_iter();
        let is_near = self.experiments[experiment].1.iter().zip(&self.data.series).all(|(points, series)| {
            let own: Vec<(usize, f64)> = rough.by_ref().take(points.len()).collect();
            let size = own.iter().map(|own| values[own.0].abs()).fold(spread(series), f64::max);
            own.iter().all(|&(index, value)| (value - values[index]).abs() <= ASTRAY * size)
        });
        if is_near && solution.warnings.is_empty() { Ok(solution) } else { self.solve(&problem) }
    }

    /// Each experiment's solution, with the data's times and enough others to draw it.
    pub fn solutions(&self, params: &[f64]) -> Vec<Option<Solution>> {
        self.threads.map(self.experiments.len(), |experiment| {
            let mut problem = self.bind(experiment, params, |_| {}).ok()?;
            if let Some([start, _]) =
                problem.system.binding.span.filter(|_| self.experiments.len() <= MOST_CURVES)
            {
                let times = &problem.system.binding.times;
                let even = spaced([start, *times.last()?], CURVE_TIMES);
                // Data often crowd towards the start, and are then drawn on a logarithmic axis.
                let first = times.iter().find(|&&time| time > start).map_or(start, |time| time.min(even[1]));
                let mut all = increasing([geometric(start, [first, *times.last()?]), even].concat());
                all.retain(|time| times.iter().all(|own| (time - own).abs() > 1e-9 * (own - start)));
                all.extend(times);
                problem = problem.changed(|changes| changes.times = Some(all)).ok()?;
            }
            self.solve(&problem).ok()
        })
    }

    /// Enough solutions to draw each curve against a param, which the experiments alone would leave with corners.
    pub fn between(&self, params: &[f64]) -> Vec<Between> {
        let Data { series, experiments, .. } = self.data;
        let names: BTreeSet<&str> = series.iter().filter_map(|own| self.data.abscissa(own)).collect();
        let mut curves: Vec<(&str, Vec<(usize, f64)>)> = Vec::new();
        for name in names.into_iter().filter(|_| experiments.len() < PIECES[1]) {
            let others = |k: usize| experiments[k].iter().filter(move |own| own.0 != name);
            for k in 0..experiments.len() {
                let point = (k, self.data.setting(k, name));
                match curves.iter_mut().find(|own| own.0 == name && others(own.1[0].0).eq(others(k))) {
                    _ if point.1.is_nan() => {}
                    Some(curve) => curve.1.push(point),
                    None => curves.push((name, vec![point])),
                }
            }
        }
        curves.retain(|curve| curve.1.len() > 1);
        let (pieces, mut wanted) = (PIECES[0].min(PIECES[1] / curves.len().max(1)), Vec::new());
        for (name, mut points) in curves {
            points.sort_by(|a, b| a.1.total_cmp(&b.1));
            let [low, high] = [points[0].1, points[points.len() - 1].1];
            for pair in points.windows(2) {
                let [(experiment, from), (_, to)] = [pair[0], pair[1]];
                // The pieces are short on a linear axis and on a logarithmic one.
                let logarithmic = if low > 0.0 { (to / from).ln() / (high / low).ln() } else { 0.0 };
                let parts = (pieces as f64 * logarithmic.max((to - from) / (high - low))).round() as usize;
                let value = |share: f64| {
                    if low > 0.0 { from * (to / from).powf(share) } else { from + share * (to - from) }
                };
                wanted.extend((1..parts).map(|k| (experiment, name, value(k as f64 / parts as f64))));
            }
        }
        let found = self.threads.map(wanted.len(), |k| {
            let (experiment, name, value) = wanted[k];
            let problem = self.bind(experiment, params, |changes| {
                changes.set(name, value);
                changes
                    .options
                    .extend(self.problem.options.method.has_cheap_digits().then(|| self.loose_tol()));
            });
            let solution = self.solve(&problem.ok()?).ok()?;
            Some(Between { experiment, param: name.to_owned(), value, solution })
        });
        found.into_iter().flatten().collect()
    }

    fn bind(
        &self,
        experiment: usize,
        params: &[f64],
        edit: impl FnOnce(&mut Changes),
    ) -> Result<Problem, Halt> {
        let mut changes = self.experiments[experiment].0.clone();
        self.names.iter().zip(params).for_each(|(name, &value)| changes.set(name, value));
        edit(&mut changes);
        Ok(self.problem.draft.bind(changes)?)
    }

    fn solve(&self, problem: &Problem) -> Result<Solution, Halt> {
        self.solve_within(problem, self.most_steps[0])
    }

    fn solve_within(&self, problem: &Problem, most_steps: usize) -> Result<Solution, Halt> {
        if (self.watch)().is_break() {
            return Err(Halt::Interrupted);
        }
        self.solves.fetch_add(1, Ordering::Relaxed);
        let solution = problem.solve_with(|progress| {
            if progress.steps() > most_steps { ControlFlow::Break(()) } else { (self.watch)() }
        })?;
        match solution.message() {
            Some(_) if (self.watch)().is_break() => Err(Halt::Interrupted),
            Some(why) => Err(Halt::Failed(format!("the solve {why}"))),
            None => Ok(solution),
        }
    }

    /// The value at each of an experiment's points, or its derivative `by` a param, with the point's index.
    fn read(
        &self,
        experiment: usize,
        solution: &Solution,
        by: Option<&str>,
    ) -> Result<Vec<(usize, f64)>, Halt> {
        let (columns, mut values) = (solution.columns(), Vec::new());
        for (series, points) in self.data.series.iter().zip(&self.experiments[experiment].1) {
            let name = by.map_or_else(|| series.name.clone(), |param| derivative_name(&series.name, param));
            let column = columns.iter().find(|column| column.name == name);
            for points in points.chunk_by(|a, b| a.1.time == b.1.time) {
                let reading = column
                    .zip(solution.snapshot_at(points[0].1.time))
                    .map(|(column, at)| column.formula.on(at));
                for &(index, Measurement { place, file, line, .. }) in points {
                    let value = reading
                        .as_ref()
                        .map(|own| if series.is_field { own.at(place) } else { own.scalar() });
                    let file =
                        if self.data.files.len() > 1 { self.data.files[file].as_str() } else { "the data" };
                    let lack = || {
                        Halt::Failed(format!(
                            "the solution has no value of `{name}` for line {line} of {file}"
                        ))
                    };
                    values.push((index, value.filter(|value| !value.is_nan()).ok_or_else(lack)?));
                }
            }
        }
        Ok(values)
    }
}

fn spread(series: &Measured) -> f64 {
    let [low, high] =
        [f64::min, f64::max].map(|pick| series.points.iter().map(|own| own.value).fold(f64::NAN, pick));
    high - low
}
