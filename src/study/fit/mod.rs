//! Params estimated from measurements, by least squares.

mod data;
mod marquardt;
mod prediction;
mod statistics;

use nalgebra::{DMatrix, DVector};

pub use data::{Data, Measured, Measurement};
pub use statistics::CONFIDENCE;

use super::{Halt, Watch};
use crate::diagnostic::{Diagnostic, brief, listed};
use crate::problem::{Changes, Error, Problem};
use crate::solution::{Solution, spaced};
use crate::solvers::DEFAULT_METHOD;
use marquardt::{Directions, Objective, Search};
use prediction::Predictor;

/// Derivatives are differences of solves, so `auto` works to this unless it is told otherwise.
const TOL: f64 = 1e-7;
/// Two params are hardly told apart if they are correlated beyond this...
const CORRELATED: f64 = 0.99;
/// ...and either has a standard error above this fraction of its value.
const LOOSE: f64 = 0.05;
/// How often several series are weighed again by their scatter about the fit.
const REWEIGHINGS: usize = 2;
/// The times at which the fitted solution is kept for drawing.
const CURVE_TIMES: usize = 101;

/// A param to estimate. It starts from its value in the problem.
#[derive(Clone, Debug)]
pub struct Free {
    pub name: String,
    pub bounds: [f64; 2],
}

pub struct Fit {
    pub converged: bool,
    pub estimates: Vec<Estimate>,
    pub correlations: DMatrix<f64>,
    pub data: Data,
    /// For each of the data's points.
    pub predictions: Vec<f64>,
    /// At the estimates, with the data's times and enough others to draw it.
    pub solution: Option<Solution>,
    pub iterations: usize,
    pub solves: usize,
    pub warnings: Vec<String>,
}

pub struct Estimate {
    pub name: String,
    pub value: f64,
    /// NaN if the data do not determine the param.
    pub standard_error: f64,
    /// At the level [`CONFIDENCE`], and within the bounds.
    pub interval: [f64; 2],
}

pub fn fit(problem: &Problem, free: &[Free], data: Data, watch: Watch) -> Result<Fit, Halt> {
    let start = start(problem, free, &data)?;
    let (changes, noise) = changes(problem, &data);
    let names = free.iter().map(|free| free.name.as_str()).collect();
    let mut predictor = Predictor {
        draft: &problem.draft,
        changes,
        names,
        data: &data,
        watch,
        most_steps: usize::MAX,
        solves: 0.into(),
    };
    let first =
        predictor.solve(&start).and_then(|solution| Ok((predictor.values(&solution)?, solution.stats.steps)));
    let (predictions, steps) = first.map_err(|halt| match halt {
        Halt::Failed(why) => Halt::Failed(format!("at the starting values, {why}")),
        other => other,
    })?;
    predictor.most_steps = 100 * steps + 1000;

    let bounds: Vec<_> = free.iter().map(|free| free.bounds).collect();
    let Minimum { search, directions, predictions, converged } =
        minimise(&predictor, &bounds, noise, start, predictions);
    let freedom = (predictions.len() - directions.firm().count()).max(1);
    let covariance = statistics::covariance(&directions, 1.0);
    let correlations =
        covariance.map_with_location(|j, k, c| c / (covariance[(j, j)] * covariance[(k, k)]).sqrt());
    let (scatter, reach) = (search.residuals.norm() / (freedom as f64).sqrt(), statistics::reach(freedom));
    let estimate = |(k, free): (usize, &Free)| {
        let (value, standard_error) = (search.params[k], scatter * covariance[(k, k)].sqrt());
        let interval = [-reach, reach]
            .map(|reach| (value + reach * standard_error).clamp(free.bounds[0], free.bounds[1]));
        Estimate { name: free.name.clone(), value, standard_error, interval }
    };
    if let Some((times, span)) = predictor.changes.times.as_mut().zip(problem.system.binding.span) {
        times.extend(spaced([span[0], times.iter().copied().fold(span[0], f64::max)], CURVE_TIMES));
    }
    let estimates: Vec<Estimate> = free.iter().enumerate().map(estimate).collect();
    Ok(Fit {
        converged,
        warnings: warnings(free, &estimates, &search, &directions, &correlations),
        estimates,
        correlations,
        predictions,
        solution: predictor.solve(&search.params).ok(),
        iterations: search.iterations,
        solves: predictor.solves.into_inner(),
        data,
    })
}

impl Fit {
    /// Each measured series with its predictions.
    pub fn by_series(&self) -> impl Iterator<Item = (&Measured, &[f64])> {
        let mut rest = &self.predictions[..];
        self.data
            .series
            .iter()
            .filter_map(move |series| Some((series, rest.split_off(..series.points.len())?)))
    }
}

/// The params' values in the problem, moved within their bounds.
fn start(problem: &Problem, free: &[Free], data: &Data) -> Result<Vec<f64>, Error> {
    let count = data.points().count();
    if count <= free.len() {
        return Err(Error::new(format!(
            "a fit needs more measurements than params, and has {count} for {}",
            free.len()
        )));
    }
    let value = |(k, Free { name, bounds: [low, high] }): (usize, &Free)| {
        if free[..k].iter().any(|earlier| earlier.name == *name) {
            return Err(Diagnostic::new(format!("`{name}` is varied twice")));
        }
        let value = problem.system.binding.params[problem.draft.param(name)?];
        let middle = 0.5 * (low + high);
        Ok(if (*low..=*high).contains(&value) || !middle.is_finite() {
            value.clamp(*low, *high)
        } else {
            middle
        })
    };
    Ok(free.iter().enumerate().map(value).collect::<Result<_, _>>()?)
}

/// The changes that every solve shares, and the relative noise of such a solve.
fn changes(problem: &Problem, data: &Data) -> (Changes, f64) {
    let mut changes = problem.changes.clone();
    changes.times = problem.system.binding.span.map(|_| {
        let mut times: Vec<f64> = data.points().map(|point| point.time).collect();
        times.dedup();
        times
    });
    if problem.options.method.name == DEFAULT_METHOD && problem.options.given("tol").is_none() {
        changes.options.push(("tol", TOL));
        return (changes, TOL);
    }
    // Differences must still be taken over a small part of the signal, however loose the tolerance.
    (changes, problem.options.tol().unwrap_or(TOL).min(100.0 * TOL))
}

struct Minimum {
    search: Search,
    directions: Directions,
    predictions: Vec<f64>,
    converged: bool,
}

/// Series differ in their units, so each is weighed first by its variation and then by its scatter.
fn minimise(
    predictor: &Predictor,
    bounds: &[[f64; 2]],
    noise: f64,
    start: Vec<f64>,
    predictions: Vec<f64>,
) -> Minimum {
    let data = predictor.data;
    let measured = DVector::from_iterator(predictions.len(), data.points().map(|point| point.value));
    let variation = DVector::from_iterator(measured.len(), data.series.iter().flat_map(variation));
    let mut weights = weights(data, |k| variation[k]);
    let mut search = Search::new(start, (DVector::from_vec(predictions) - &measured).component_mul(&weights));
    let mut passes = if data.series.len() > 1 { REWEIGHINGS } else { 0 };
    loop {
        let residuals = |params: &[f64]| {
            let values = predictor.solve(params).and_then(|solution| predictor.values(&solution)).ok()?;
            Some((DVector::from_vec(values) - &measured).component_mul(&weights))
                .filter(|r| r.norm().is_finite())
        };
        let objective = Objective {
            residuals: &residuals,
            bounds,
            signal: variation.component_mul(&weights).norm(),
            noise,
        };
        let converged = search.descend(&objective);
        let misfit = search.residuals.component_div(&weights);
        if passes == 0 || !converged {
            let predictions = (misfit + &measured).data.into();
            return Minimum { directions: search.directions(&objective), search, predictions, converged };
        }
        passes -= 1;
        // A series that is met exactly must not outweigh the rest without limit.
        weights = self::weights(data, |k| misfit[k].hypot(noise.sqrt() * variation[k]));
        search.residuals = misfit.component_mul(&weights);
    }
}

/// Each value's distance from its series' mean, or from zero if the series is level.
fn variation(series: &Measured) -> impl Iterator<Item = f64> {
    let values = series.points.iter().map(|point| point.value);
    let is_level = values.clone().all(|value| value == series.points[0].value);
    let mean = values.clone().sum::<f64>() / series.points.len() as f64;
    values.map(move |value| {
        if !is_level {
            value - mean
        } else if value == 0.0 {
            1.0
        } else {
            value
        }
    })
}

/// The weights that give `deviation`, a function of the point's index, a mean square of 1 in each series.
fn weights(data: &Data, deviation: impl Fn(usize) -> f64) -> DVector<f64> {
    let mut weights = Vec::new();
    for Measured { points, .. } in &data.series {
        let squares =
            points.iter().zip(weights.len()..).map(|(point, k)| (deviation(k) / point.sigma).powi(2));
        let scatter = (squares.sum::<f64>() / points.len() as f64).sqrt();
        weights.extend(points.iter().map(|point| 1.0 / (scatter * point.sigma)));
    }
    weights.into()
}

fn warnings(
    free: &[Free],
    estimates: &[Estimate],
    search: &Search,
    directions: &Directions,
    correlations: &DMatrix<f64>,
) -> Vec<String> {
    let is_loose = |k: usize| estimates[k].standard_error > LOOSE * estimates[k].value.abs();
    let mut warnings = Vec::new();
    for (k, Free { name, bounds }) in free.iter().enumerate() {
        if search.is_held(k, *bounds) {
            warnings.push(format!(
                "`{name}` is held at its bound, {}, and the data would take it beyond",
                brief(search.params[k])
            ));
        } else if directions.lengths[k] == 0.0 {
            warnings.push(format!(
                "the data do not determine `{name}`: near {}, it has no effect on them",
                brief(search.params[k])
            ));
        }
        for j in (0..k).filter(|&j| correlations[(j, k)].abs() > CORRELATED && (is_loose(j) || is_loose(k))) {
            let (other, correlation) = (&free[j].name, correlations[(j, k)]);
            warnings.push(format!(
                "the data can hardly tell `{other}` and `{name}` apart: their correlation is {correlation:.4}"
            ));
        }
    }
    let entangled = (0..free.len()).filter(|&k| statistics::is_entangled(directions, k));
    let entangled: Vec<_> = entangled.map(|k| &free[k].name).collect();
    if !entangled.is_empty() {
        let names = listed(entangled, "and");
        warnings.push(format!(
            "the data cannot tell {names} apart: only a combination matters, so fix one of them"
        ));
    }
    warnings
}
