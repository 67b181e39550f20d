//! One solve of an example in `examples/papers/`, and the figures of its summary.

use escarp::{Problem, Solution};
use serde_json::Value;

pub struct Run {
    pub solution: Solution,
    pub summary: Value,
}

impl Run {
    /// Solves the text of an example by this method, with these params changed, keeping these times.
    pub fn new(example: &str, method: &str, params: &[(&str, f64)], times: &[f64]) -> Self {
        let mut problem = Problem::parse(example).expect("the example is valid");
        for &(name, value) in params {
            problem.set(name, value).expect("the example has this param");
        }
        problem.set_method(method).expect("the method takes these options");
        problem.set_times(times).expect("the times lie in the span");
        let solution = problem.solve().expect("the method takes this problem");
        let summary = serde_json::from_str(&solution.summary_json()).expect("the summary is JSON");
        Self { solution, summary }
    }

    /// The index of an output time, if the run reached it.
    pub fn index(&self, time: f64) -> Option<usize> {
        self.solution.times().iter().position(|&kept| kept == time)
    }

    /// The error of `u` in one of the summary's norms.
    pub fn error(&self, norm: &str, time: f64) -> Option<f64> {
        self.summary["errors"]["u"][norm][self.index(time)?].as_f64()
    }

    /// The method's estimate of that error, over the error itself.
    pub fn effectivity(&self, norm: &str, time: f64) -> Option<f64> {
        Some(self.summary["estimates"]["u"][self.index(time)?].as_f64()? / self.error(norm, time)?)
    }

    pub fn stat(&self, name: &str) -> Option<f64> {
        self.summary["stats"][name].as_f64()
    }
}
