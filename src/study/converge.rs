//! A refinement study: one method at tighter tolerances, on finer meshes, or with shorter steps.

use super::{Halt, Trial, Truth, Watch};
use crate::diagnostic::{Diagnostic, alternatives};
use crate::problem::Problem;

/// The options that can be refined without a list of values.
const REFINABLE: [&str; 5] = ["tol", "time_tol", "elements", "nodes", "dt"];
/// Where a study starts if the method line does not say.
const FIRST_AUTO_TOL: f64 = 1e-3;
const FIRST_TOL: f64 = 1e-2;
const FIRST_ELEMENTS: f64 = 10.0;
const FIRST_STEPS: f64 = 100.0;

/// An option to refine, with its values or none to have them chosen.
pub type Request = (String, Option<Vec<f64>>);

pub struct Convergence {
    pub method: &'static str,
    pub truth: Truth,
    /// Each option with its value at each level. Orders are measured against the first.
    pub ladders: Vec<(&'static str, Vec<f64>)>,
    pub trials: Vec<Trial>,
}

/// Solves at `levels` levels, unless a request lists its values, each for at most `seconds`.
pub fn converge(
    problem: &Problem,
    requests: &[Request],
    levels: usize,
    seconds: f64,
    watch: Watch,
) -> Result<Convergence, Halt> {
    let ladders = ladders(problem, requests, levels)?;
    let at = |level: usize| {
        problem.changed(|changes| {
            changes.options.extend(ladders.iter().map(|(name, values)| (*name, values[level])))
        })
    };
    let problems = (0..ladders[0].1.len()).map(at).collect::<Result<Vec<_>, _>>()?;
    problems[0].check_start()?;
    let tightest = problems.iter().filter_map(|problem| problem.options.tol()).fold(f64::INFINITY, f64::min);
    let truth = Truth::find(problem, tightest, watch)?;
    let mut trials: Vec<Trial> = Vec::new();
    for problem in problems {
        // A finer level would be slower still.
        if watch().is_break() || trials.last().is_some_and(|trial| trial.status == "too slow") {
            break;
        }
        trials.push(Trial::run(Ok(problem), &truth, seconds, watch));
    }
    Ok(Convergence { method: problem.options.method.name, truth, ladders, trials })
}

impl Convergence {
    /// The observed orders of the max and `l2` errors, from the level before to this one.
    pub fn orders(&self, level: usize) -> Option<[f64; 2]> {
        let (name, values) = &self.ladders[0];
        let levels = [level.checked_sub(1)?, level];
        let [before, here] = levels.map(|level| self.trials[level].accuracy.as_ref());
        let (before, here) = (before?, here?);
        let [coarse, fine] = levels.map(|level| match *name {
            "elements" => 1.0 / values[level],
            "nodes" => 1.0 / (values[level] + 1.0),
            _ => values[level],
        });
        let sizes = if before.unknown == here.unknown { 1.0 } else { here.size / before.size };
        let gains = [before.error.max / here.error.max, before.error.l2 / here.error.l2];
        // Further digits of an observed order are noise.
        Some(gains.map(|gain| (1e3 * (gain * sizes).ln() / (coarse / fine).ln()).round() / 1e3))
    }
}

fn ladders(
    problem: &Problem,
    requests: &[Request],
    levels: usize,
) -> Result<Vec<(&'static str, Vec<f64>)>, Diagnostic> {
    let chosen: Vec<Request> = if requests.is_empty() { usual(problem) } else { requests.to_vec() };
    let mut lengths = chosen.iter().filter_map(|(_, values)| Some(values.as_ref()?.len()));
    let levels = lengths.next().unwrap_or(levels);
    if lengths.any(|length| length != levels) {
        return Err(Diagnostic::new("the lists of values to refine differ in length"));
    }
    let moves_nodes = chosen.iter().any(|(name, _)| name == "nodes");
    let ladder = |(name, values): &Request| {
        let name = problem.options.declared(name, None)?.name;
        let values =
            values.clone().or_else(|| steps(problem, name, levels, moves_nodes)).ok_or_else(|| {
                Diagnostic::new(format!("`{name}` needs a list of values, as in `{name}=2,4,8`"))
                    .with_help(format!("only {} can do without", alternatives(REFINABLE)))
            })?;
        Ok((name, values))
    };
    chosen.iter().map(ladder).collect()
}

/// The tolerance if the method works to one, and otherwise the mesh together with any fixed step.
fn usual(problem: &Problem) -> Vec<Request> {
    let options = &problem.options;
    let has = |name: &&str| options.spec(name).is_some();
    // The methods with a `time_tol` use `tol` only to adapt their mesh.
    let names: &[&str] = match options.is_in_force("tol") {
        true if has(&"time_tol") && options.word("mesh") == "uniform" => &["elements"],
        true => &["tol"],
        false => &["elements", "nodes", "dt"],
    };
    names.iter().copied().filter(has).map(|name| (name.to_owned(), None)).collect()
}

fn steps(problem: &Problem, name: &str, levels: usize, moves_nodes: bool) -> Option<Vec<f64>> {
    let options = &problem.options;
    let or = |first: f64| options.optional(name).unwrap_or(first);
    let [start, end] = problem.system.binding.span.unwrap_or([0.0, 1.0]);
    let level = |k: i32| match name {
        "tol" if options.method.has_cheap_digits() => {
            options.given(name).unwrap_or(FIRST_AUTO_TOL) / 10f64.powi(k)
        }
        // The classic methods are of low order, so a factor of ten is a great deal of work.
        "tol" | "time_tol" => or(FIRST_TOL) / 4f64.powi(k),
        "elements" => or(FIRST_ELEMENTS) * 2f64.powi(k),
        "nodes" => (or(FIRST_ELEMENTS) + 1.0) * 2f64.powi(k) - 1.0,
        // Moving nodes are stepped explicitly, so their step must fall as the square of their spacing.
        _ => or((end - start) / FIRST_STEPS) / if moves_nodes { 4f64.powi(k) } else { 2f64.powi(k) },
    };
    REFINABLE.contains(&name).then(|| (0..levels as i32).map(level).collect())
}
