//! What the page says above its plots.

use crate::diagnostic::rounded;
use crate::model::Effect;
use crate::output::chart::extent;
use crate::output::summary::outcome;
use crate::problem::Problem;
use crate::solution::Solution;

/// A page is for passing on, so it does not name the file's folder.
pub fn title(problem: &Problem) -> String {
    let name = problem.draft.source.path.as_ref().and_then(|path| path.file_name());
    name.map_or_else(|| "escarp".to_owned(), |name| name.to_string_lossy().into_owned())
}

/// A line each for how the run ended, the event that ended it, and how large its error may be.
pub fn summary(problem: &Problem, solution: &Solution) -> Vec<String> {
    let event = event(problem, solution).map(|statement| format!("event: {statement}"));
    [outcome(solution)].into_iter().chain(event).chain([estimates(solution)]).collect()
}

/// The failure and the warnings, for a page with this many frames.
pub fn notes(solution: &Solution, frames: usize) -> Vec<String> {
    let outputs = solution.times().len();
    let thinned =
        (frames < outputs).then(|| format!("this page has room for {frames} of the {outputs} output times"));
    let resumed = solution
        .system
        .start
        .saved
        .as_ref()
        .map(|_| "this run started from a saved state, not from the text's data");
    solution
        .message()
        .into_iter()
        .chain(solution.warnings())
        .chain(resumed)
        .map(str::to_owned)
        .chain(thinned)
        .collect()
}

/// The `stop when` that came true.
fn event<'a>(problem: &'a Problem, solution: &Solution) -> Option<&'a str> {
    let mut events = solution.events.iter().map(|own| &solution.system.model().events[own.event]);
    let span = events.find(|event| matches!(event.effect, Effect::Stop))?.span;
    let statement = problem.draft.ast.statements.iter().find(|statement| statement.span.end >= span.end)?;
    Some(&problem.draft.source.text[statement.span.start..statement.span.end])
}

fn estimates(solution: &Solution) -> String {
    let greatest =
        |(name, errors): (&str, Vec<f64>)| Some(format!("{} in {name}", rounded(extent(errors)?[1], 2)));
    match solution.all_estimates().into_iter().filter_map(greatest).collect::<Vec<_>>().join(", ") {
        errors if errors.is_empty() => "no estimate of the error".to_owned(),
        errors => format!("estimated error: {errors}"),
    }
}
