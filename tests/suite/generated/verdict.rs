//! Solves a generated problem, and measures the error as `tol` is defined.

use escarp::{Problem, Solution, Status};

use super::manufactured::{Case, NAMES};

const SAMPLES_PER_ELEMENT: usize = 12;
const STEEP: f64 = 10.0;

pub struct Verdict {
    /// The largest error over `tol`; infinite if the run failed.
    pub error: f64,
    /// The run's estimate of the largest error over the true one, each as a fraction of its field's size.
    pub estimate: f64,
    /// Whether the user was told, by a warning or a failure.
    pub told: bool,
    pub steps: usize,
}

pub fn judge(case: &Case) -> Verdict {
    let problem = Problem::parse(&case.text).unwrap_or_else(|error| panic!("{error}\n{}", case.text));
    let solution = problem.solve().unwrap_or_else(|error| panic!("{error}\n{}", case.text));
    let steps = solution.stats().steps();
    if solution.status() != Status::Done {
        return Verdict { error: f64::INFINITY, estimate: f64::NAN, told: true, steps };
    }
    let (mut error, mut plain, mut estimated) = (0f64, 0f64, 0f64);
    for name in &NAMES[..case.fields] {
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        let estimates = solution.estimate(name).expect("`auto` makes estimates");
        for (time, estimate) in estimates.into_iter().enumerate() {
            let places = places(&solution, time);
            let [ours, exact, slopes] = ["", "true", "slope"].map(|prefix| {
                solution.sample(&format!("{prefix}{name}"), time, &places).expect("it is reported")
            });
            exact.iter().for_each(|&value| (low, high) = (low.min(value), high.max(value)));
            let size = high - low;
            if size <= 1e-6 * high.abs() {
                continue;
            }
            for ((ours, exact), slope) in ours.iter().zip(exact).zip(slopes) {
                error = error.max((ours - exact).abs() / size.max(steep(case.length * slope.abs(), size)));
                plain = plain.max((ours - exact).abs() / size);
            }
            estimated = estimated.max(estimate / size);
        }
    }
    let told = !solution.warnings().is_empty();
    Verdict { error: error / case.tol, estimate: estimated / plain, told, steps }
}

/// A shift counts in place of an error in the value only on a steep front.
fn steep(rise: f64, size: f64) -> f64 {
    if rise > STEEP * size { rise } else { 0.0 }
}

fn places(solution: &Solution, time: usize) -> Vec<f64> {
    let mesh = solution.mesh(time).expect("it is an output time");
    let within = |ends: &[f64]| {
        let (left, length) = (ends[0], ends[1] - ends[0]);
        (0..SAMPLES_PER_ELEMENT).map(move |k| left + length * k as f64 / SAMPLES_PER_ELEMENT as f64)
    };
    mesh.windows(2).flat_map(within).chain(mesh.last().copied()).collect()
}
