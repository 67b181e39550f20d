//! `compare` and `converge`, whose rows are both trials.

use serde_json::json;

use super::Presentation;
use crate::output::chart::{Axis, Chart, Ink, Panel, Series, Style};
use crate::output::table::{Cell, Table};
use crate::study::Trial;
use crate::study::compare::Comparison;
use crate::study::converge::Convergence;

const COLUMNS: [&str; 9] =
    ["status", "error", "l2_error", "relative_error", "unknown", "elements", "steps", "seconds", "message"];
/// Where the observed orders go among them.
const ORDERS_AT: usize = 3;

fn cells(trial: &Trial) -> [Cell; 9] {
    let (accuracy, stats) =
        (trial.accuracy.as_ref(), trial.solution.as_ref().map(|solution| solution.stats()));
    let is_system =
        trial.solution.iter().flat_map(|run| run.columns()).filter(|c| c.unknown.is_some()).count() > 1;
    [
        Some(trial.status.into()),
        accuracy.map(|accuracy| Cell::Rough(accuracy.error.max)),
        accuracy.map(|accuracy| Cell::Rough(accuracy.error.l2)),
        accuracy.map(|accuracy| Cell::Rough(accuracy.relative())),
        accuracy.filter(|_| is_system).map(|accuracy| accuracy.unknown.as_str().into()),
        stats.map(|stats| Cell::Count(stats.max_elements)),
        stats.map(|stats| Cell::Count(stats.steps)),
        stats.map(|stats| Cell::Rough(stats.seconds)),
        Some(trial.message.as_str().into()),
    ]
    .map(|cell| cell.unwrap_or(Cell::MISSING))
}

fn error(trial: &Trial) -> f64 {
    trial.accuracy.as_ref().map_or(f64::NAN, |accuracy| accuracy.relative())
}

fn work_and_precision(trial: &Trial) -> [f64; 2] {
    [trial.solution.as_ref().map_or(f64::NAN, |solution| solution.stats.seconds), error(trial)]
}

fn error_panel(against: &str, series: Vec<Series>) -> Panel {
    Panel::new(Axis::logarithmic(against), Axis::logarithmic("relative error"), series)
}

impl From<&Comparison> for Presentation {
    fn from(Comparison { truth, trials }: &Comparison) -> Self {
        let mut table = Table::new(["method"].into_iter().chain(COLUMNS));
        let row = |(label, trial): &(String, Trial)| {
            [label.as_str().into()].into_iter().chain(cells(trial)).collect()
        };
        table.rows.extend(trials.iter().map(row));
        let finished: Vec<_> = trials.iter().filter(|(_, trial)| trial.accuracy.is_some()).collect();
        let name = |label: &str| label.split('(').next().unwrap_or_default().trim().to_owned();
        let line = |(k, runs): (usize, &[&(String, Trial)])| {
            let label = if runs.len() == 1 { runs[0].0.clone() } else { name(&runs[0].0) };
            let points = runs.iter().map(|(_, trial)| work_and_precision(trial)).collect();
            Series::new(&label, points, Style::LineAndMarkers, Ink::Category(k))
        };
        let lines = finished.chunk_by(|a, b| name(&a.0) == name(&b.0)).enumerate().map(line);
        let chart = Chart::new(vec![error_panel("seconds", lines.collect())]);
        let truth = truth.describe();
        Self::of_table(&format!("errors against {truth}"), table, json!({ "reference": truth }), chart)
    }
}

impl From<&Convergence> for Presentation {
    fn from(study: &Convergence) -> Self {
        // The count of elements that were used keeps its own column beside the option of that name.
        let refines_mesh = study.ladders.iter().any(|(name, _)| *name == "elements");
        let mut names = COLUMNS
            .map(|name| if refines_mesh && name == "elements" { "max_elements" } else { name })
            .to_vec();
        names.splice(ORDERS_AT..ORDERS_AT, ["order", "l2_order"]);
        let mut table = Table::new(study.ladders.iter().map(|(name, _)| *name).chain(names));
        for (level, trial) in study.trials.iter().enumerate() {
            let mut cells = cells(trial).to_vec();
            cells.splice(ORDERS_AT..ORDERS_AT, study.orders(level).unwrap_or([f64::NAN; 2]).map(Cell::Rough));
            table.rows.push(
                study.ladders.iter().map(|(_, values)| Cell::Number(values[level])).chain(cells).collect(),
            );
        }
        let (refined, values) = &study.ladders[0];
        let line = |points| vec![Series::new("", points, Style::LineAndMarkers, Ink::Category(0))];
        let chart = Chart::new(vec![
            error_panel(
                refined,
                line(values.iter().zip(&study.trials).map(|(&at, trial)| [at, error(trial)]).collect()),
            ),
            error_panel("seconds", line(study.trials.iter().map(work_and_precision).collect())),
        ]);
        let (method, truth) = (study.method, study.truth.describe());
        let facts = json!({ "method": method, "refined": refined, "reference": truth });
        Self::of_table(
            &format!("{method}: errors against {truth}, with orders in {refined}"),
            table,
            facts,
            chart,
        )
    }
}
