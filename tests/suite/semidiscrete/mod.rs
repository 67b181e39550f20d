//! `collocation`, `lines` and `mfe`, which turn the equations into ordinary differential ones.

mod collocation;
mod defaults;
mod lines;
mod mfe;

use serde_json::Value;

use crate::marching::error;
use crate::support::number;

/// Each method with its defaults.
const METHODS: [&str; 3] = ["collocation", "lines", "mfe"];

/// The last estimate of the error in `u`.
#[track_caller]
fn estimate(summary: &Value) -> f64 {
    number(summary["estimates"]["u"].as_array().unwrap().last().unwrap())
}

/// That estimate over the true error in this norm.
#[track_caller]
fn effectivity(summary: &Value, norm: &str) -> f64 {
    estimate(summary) / error(summary, norm)
}

#[track_caller]
fn stat(summary: &Value, name: &str) -> f64 {
    number(&summary["stats"][name])
}
