//! Which params matter: the derivative of each scalar result by each of them.

use super::{Halt, Threads, Watch, reasons};
use crate::diagnostic::Diagnostic;
use crate::model::derivative_name;
use crate::problem::{Changes, Draft, Error, Problem, Wanted};
use crate::solution::{Column, Snapshot, Solution, Status};

pub struct Sensitivity {
    /// By time, then by result, and then with the params that matter most first.
    pub rows: Vec<Row>,
    pub is_steady: bool,
    pub is_complete: bool,
    pub warnings: Vec<String>,
}

pub struct Row {
    pub time: f64,
    pub result: String,
    pub param: String,
    /// Of the result.
    pub value: f64,
    pub derivative: f64,
    /// `d log result / d log param`. It is missing if the result is zero within its error.
    pub relative: f64,
}

/// Without `params` it takes all, and one that has no derivative only warns. Each has a solve of its own.
pub fn sensitivity(
    draft: &Draft,
    changes: Changes,
    params: &[String],
    threads: Threads,
    watch: Watch,
) -> Result<Sensitivity, Halt> {
    let has_times = changes.times.is_some();
    let mut problem = draft.bind(changes)?;
    if let Some([_, end]) = problem.system.binding.span.filter(|_| !has_times) {
        problem = problem.changed(|changes| changes.times = Some(vec![end]))?;
    }
    let mut chosen = problem.params();
    let asked = params.iter().map(|name| problem.draft.param(name)).collect::<Result<Vec<_>, _>>()?;
    chosen.retain(|own| asked.is_empty() || asked.iter().any(|&k| problem.model().params[k].name == own.0));
    let results: Vec<String> = Column::scalar_names(problem.model()).map(str::to_owned).collect();
    if chosen.is_empty() || results.is_empty() {
        let (lack, example) = if chosen.is_empty() {
            ("param", "param k = 1")
        } else {
            ("scalar result", "report peak = maximum(u)")
        };
        return Err(Diagnostic::new(format!("the problem has no {lack}"))
            .with_help(format!("add one, such as `{example}`"))
            .into());
    }
    let base = problem.solve_with(|_| watch())?;
    match base.status() {
        Status::Interrupted => return Err(Halt::Interrupted),
        Status::Failed => {
            return Err(Halt::Failed(format!("the solve {}", base.message().unwrap_or("failed"))));
        }
        Status::Done | Status::Stopped => {}
    }
    let solutions = threads.map(chosen.len(), |k| by_one(&problem, chosen[k].0, &results, watch));
    if watch().is_break() {
        return Err(Halt::Interrupted);
    }
    let mut warnings: Vec<String> = base.warnings().into_iter().map(str::to_owned).collect();
    let (mut rows, mut is_complete, kept) = (Vec::new(), true, moments(&base, has_times));
    let errors: Vec<_> = results.iter().map(|result| base.estimate(result).unwrap_or_default()).collect();
    for (&(param, size), solution) in chosen.iter().zip(solutions) {
        let solution = match solution {
            Err(error) if !asked.is_empty() => return Err(error.into()),
            outcome => outcome.map_err(|error| warnings.push(reasons(&error))).ok(),
        };
        let told = solution.iter().flat_map(|own| own.warnings().into_iter().chain(own.message()));
        warnings.extend(
            told.filter(|own| !base.warnings().contains(own)).map(|own| format!("by `{param}`: {own}")),
        );
        is_complete &= solution.as_ref().is_none_or(|own| own.status().is_success());
        let partners = solution.as_ref().map(|own| base.partners(own)).unwrap_or_default();
        for (order, result) in results.iter().enumerate() {
            let own = solution.as_ref().and_then(|own| own.column(&derivative_name(result, param)));
            let (values, errors) = (base.series(result).unwrap_or_default(), &errors[order]);
            for &k in &kept {
                let derivative = own
                    .as_ref()
                    .zip(partners.get(k).copied().flatten())
                    .map_or(f64::NAN, |(own, at)| own.formula.scalar(at));
                let (time, value, result, param) =
                    (base.times[k], values[k], result.clone(), param.to_owned());
                let is_zero = errors.get(k).is_some_and(|&error| value.abs() <= error);
                let relative = if is_zero { f64::NAN } else { derivative * size / value + 0.0 };
                rows.push((order, Row { time, result, param, value, derivative, relative }));
            }
        }
    }
    let weight = |row: &Row| if row.relative.is_finite() { row.relative.abs() } else { -1.0 };
    rows.sort_by(|(j, a), (k, b)| {
        a.time.total_cmp(&b.time).then(j.cmp(k)).then(weight(b).total_cmp(&weight(a)))
    });
    Ok(Sensitivity {
        rows: rows.into_iter().map(|row| row.1).collect(),
        is_steady: base.is_steady(),
        is_complete,
        warnings,
    })
}

fn by_one(problem: &Problem, param: &str, results: &[String], watch: Watch) -> Result<Solution, Error> {
    let wanted =
        Wanted { params: vec![param.to_owned()], results: Some(results.to_vec()), ..Wanted::default() };
    problem.changed(|changes| changes.derivatives = wanted)?.solve_with(|_| watch())
}

/// The indices of the output times that were asked for, and of that at which the run ended if none were or it stopped.
fn moments(solution: &Solution, has_times: bool) -> Vec<usize> {
    let is_kept = |(k, at): &(usize, &Snapshot)| {
        let is_last = k + 1 == solution.snapshots.len();
        has_times && solution.system.binding.times.contains(&at.time)
            || is_last && (!has_times || solution.status() == Status::Stopped)
    };
    solution.snapshots.iter().enumerate().filter(is_kept).map(|own| own.0).collect()
}
