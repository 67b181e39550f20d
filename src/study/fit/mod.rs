//! Params estimated from measurements, by least squares.

mod data;
mod marquardt;
mod prediction;
mod statistics;
mod warnings;
mod weighing;

use nalgebra::DMatrix;

pub use data::{Data, Experiment, Measured, Measurement};
pub use prediction::Between;
pub use statistics::CONFIDENCE;

use super::{Halt, Threads, Watch};
use crate::diagnostic::{Diagnostic, brief};
use crate::problem::{Changes, Error, Problem};
use crate::solution::Solution;
use prediction::Predictor;
use warnings::warnings;
use weighing::{Minimum, minimise};

/// Sums of squares that differ little must be told apart, so `auto` works to this unless it is told otherwise.
const TOL: f64 = 1e-7;
/// The warnings of this many experiments are passed on.
const MOST_DOUBTED: usize = 3;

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
    /// That of each experiment at the estimates, with the data's times and enough others to draw it.
    pub solutions: Vec<Option<Solution>>,
    /// Solutions between the experiments, for the series that were measured against a param.
    pub between: Vec<Between>,
    /// Whether the derivatives came from the equations, and not from differences of solves.
    pub has_derivatives: bool,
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

/// If it `is_drawn`, more solves fill in its curves.
pub fn fit(
    problem: &Problem,
    free: &[Free],
    data: Data,
    is_drawn: bool,
    threads: Threads,
    watch: Watch,
) -> Result<Fit, Halt> {
    let start = start(problem, free, &data)?;
    let (changes, noise) = changes(problem);
    let names =
        free.iter().map(|free| Ok(problem.model().params[problem.draft.param(&free.name)?].name.as_str()));
    let names: Vec<&str> = names.collect::<Result<_, Diagnostic>>()?;
    if let Some((name, _)) =
        data.experiments.iter().flatten().find(|setting| names.contains(&setting.0.as_str()))
    {
        let mistake =
            Diagnostic::new(format!("`{name}` is to be estimated, but a column of the data sets it"));
        return Err(mistake.with_help("remove or rename that column").into());
    }
    let mut predictor = Predictor::new(problem, &changes, names, &data, (threads, watch));
    let predictions = predictor.begin(&start).map_err(|halt| match halt {
        Halt::Failed(why) => Halt::Failed(format!("at the starting values, {why}")),
        other => other,
    })?;

    let bounds: Vec<_> = free.iter().map(|free| free.bounds).collect();
    let Minimum { search, directions, predictions, converged } =
        minimise(&predictor, &bounds, noise, threads, start, predictions);
    let freedom = (predictions.len() - directions.firm().count()).max(1);
    let covariance = statistics::covariance(&directions);
    let correlations =
        covariance.map_with_location(|j, k, c| c / (covariance[(j, j)] * covariance[(k, k)]).sqrt());
    let (scatter, reach) = (search.residuals.norm() / (freedom as f64).sqrt(), statistics::reach(freedom));
    let estimate = |(k, free): (usize, &Free)| {
        let (value, standard_error) = (search.params[k], scatter * covariance[(k, k)].sqrt());
        let interval = [-reach, reach]
            .map(|reach| (value + reach * standard_error).clamp(free.bounds[0], free.bounds[1]));
        Estimate { name: free.name.clone(), value, standard_error, interval }
    };
    let estimates: Vec<Estimate> = free.iter().enumerate().map(estimate).collect();
    let solutions = predictor.solutions(&search.params);
    let between = if is_drawn { predictor.between(&search.params) } else { Vec::new() };
    let mut warnings = warnings(free, &estimates, &search, &directions, &correlations);
    let doubted = solutions
        .iter()
        .zip(&data.experiments)
        .filter_map(|(own, settings)| Some((own.as_ref()?.warnings(), settings)));
    for (own, settings) in doubted.filter(|own| !own.0.is_empty()).take(MOST_DOUBTED) {
        let which = if settings.is_empty() { String::new() } else { format!(" with {}", describe(settings)) };
        warnings.extend(own.iter().map(|warning| format!("at the estimates{which}, {warning}")));
    }
    Ok(Fit {
        converged,
        warnings,
        estimates,
        correlations,
        predictions,
        solutions,
        between,
        has_derivatives: predictor.has_derivatives(),
        iterations: search.iterations,
        solves: predictor.solves(),
        data,
    })
}

/// As in `T = 300, c0 = 2`.
pub fn describe(settings: &Experiment) -> String {
    settings.iter().map(|(name, value)| format!("{name} = {}", brief(*value))).collect::<Vec<_>>().join(", ")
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
fn changes(problem: &Problem) -> (Changes, f64) {
    let mut changes = problem.changes.clone();
    if problem.options.method.has_cheap_digits() && problem.options.given("tol").is_none() {
        changes.options.push(("tol", TOL));
        return (changes, TOL);
    }
    // Differences must still be taken over a small part of the signal, however loose the tolerance.
    (changes, problem.options.tol().unwrap_or(TOL).min(100.0 * TOL))
}
