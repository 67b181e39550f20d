//! Growth rates, branches, frequency responses and spectra, against closed forms and published values.

mod branch;
mod response;
mod spectra;
mod stability;

use std::fs;

use serde_json::Value;

use crate::support::{Folder, number, repository};

/// The JSON of a command that must succeed without a warning.
#[track_caller]
fn ask(text: &str, command: &str) -> Value {
    let outcome = Folder::with_problem(text).escarp(&format!("{command} problem.pde --json")).exits(0);
    assert_eq!(outcome.stderr, "");
    outcome.json()
}

fn example(name: &str) -> String {
    fs::read_to_string(repository(&format!("examples/{name}.pde"))).unwrap()
}

fn column(list: &Value, name: &str) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|row| number(&row[name])).collect()
}

#[track_caller]
fn assert_all_near(got: &[f64], wanted: &[f64], within: f64) {
    let agree = got.len() == wanted.len() && got.iter().zip(wanted).all(|(a, b)| (a - b).abs() <= within);
    assert!(agree, "got {got:?}, wanted {wanted:?} within {within:e}");
}
