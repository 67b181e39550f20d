//! The least weighted sum of squares, where the weights depend on the fit.

use nalgebra::DVector;

use super::marquardt::{Directions, Objective, Search};
use super::prediction::Predictor;
use super::{Data, Measured};
use crate::study::Threads;

/// How often several series are weighed again by their scatter about the fit.
const REWEIGHINGS: usize = 2;

pub struct Minimum {
    pub search: Search,
    pub directions: Directions,
    pub predictions: Vec<f64>,
    pub converged: bool,
}

/// Series differ in their units, so each is weighed first by its variation and then by its scatter.
pub fn minimise(
    predictor: &Predictor,
    bounds: &[[f64; 2]],
    noise: f64,
    threads: Threads,
    start: Vec<f64>,
    predictions: DVector<f64>,
) -> Minimum {
    let data = predictor.data();
    let measured = DVector::from_iterator(predictions.len(), data.points().map(|point| point.value));
    let variation = DVector::from_iterator(measured.len(), data.series.iter().flat_map(variation));
    let mut weights = weights(data, |k| variation[k]);
    let mut search = Search::new(start, (predictions - &measured).component_mul(&weights));
    let mut passes = if data.series.len() > 1 { REWEIGHINGS } else { 0 };
    loop {
        let weighed = |values: Option<DVector<f64>>| {
            Some((values? - &measured).component_mul(&weights)).filter(|r| r.norm().is_finite())
        };
        let jacobian = |params: &[f64], residuals: &DVector<f64>| {
            let mut matrix =
                predictor.derivatives(params, &(residuals.component_div(&weights) + &measured))?;
            matrix.column_iter_mut().for_each(|mut column| column.component_mul_assign(&weights));
            Some(matrix).filter(|matrix| matrix.norm().is_finite())
        };
        let objective = Objective {
            residuals: &|params| weighed(predictor.values(params)),
            rough: &|params| weighed(predictor.rough_values(params)),
            jacobian: &jacobian,
            bounds,
            signal: variation.component_mul(&weights).norm(),
            noise,
            threads,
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
