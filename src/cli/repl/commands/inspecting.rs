//! Commands that print numbers and formulas.

use super::{Command, Operand};
use crate::cli::repl::arguments::Clauses;
use crate::cli::repl::request::Request;
use crate::cli::repl::session::{Outcome, Session, say};
use crate::diagnostic::{Diagnostic, closest, did_you_mean};
use crate::output::show::StandardForm;
use crate::output::summary::duration;
use crate::output::table::{Cell, Table};
use crate::problem::Error;
use crate::solution::Places;
use crate::symbolic::print::Style;

const DEFAULT_GRID: usize = 11;
/// More rows than this belong in a file.
const MOST_ROWS: usize = 1000;

pub const TABLE: Command = Command {
    name: "table",
    usage: "[EXPRESSION, ...] [at TIME, ...] [points PLACE, ... | grid COUNT]",
    help: "Print values
  table                              every field at the last time, at 11 places
  table u, u_x at 0.5, 1 grid 5
  table u points 0.1, 0.5
  table integral(u), maximum(u)      one row for each output time
",
    operand: Operand::Expression,
    action: table,
};

pub const STATS: Command = Command {
    name: "stats",
    usage: "",
    help: "Show the work that the last run took",
    operand: Operand::Nothing,
    action: stats,
};

pub const SHOW: Command = Command {
    name: "show",
    usage: "[ENTRY | latex]",
    help: "Show the standard form that the solver sees, or one entry of its Jacobians
  show          the whole form; `show latex` for a paper
  show f_u      one entry, by its name in the form; so does `jacobian f_u`
",
    operand: Operand::Nothing,
    action: show,
};

fn show(session: &mut Session, entry: &str) -> Outcome {
    let problem = session.document.problem()?;
    if matches!(entry, "" | "form" | "latex") {
        return Ok(say(&crate::cli::show::text(&problem, entry == "latex")));
    }
    let form = StandardForm::new(problem.equations(), Style::Plain);
    let name = entry.replace(' ', "");
    let (_, value) = form.entries().find(|(known, _)| *known == name).ok_or_else(|| {
        let names: Vec<&str> = form.entries().map(|(known, _)| known).collect();
        let help =
            closest(&name, names).map_or("`show` lists all that are not zero".to_owned(), did_you_mean);
        Diagnostic::new(format!("the standard form has no entry `{entry}`")).with_help(help)
    })?;
    Ok(say(&format!("{name} = {value}\n")))
}

fn table(session: &mut Session, arguments: &str) -> Outcome {
    let clauses = Clauses::split(arguments, &["at", "points", "grid"]);
    let run = session.last_run()?.with_derivatives(clauses.head, &session.document)?;
    let request = Request::read(clauses.head, &clauses, &run, &session.document)?;
    let mut view = request.view();
    if request.has_own_times() && view.columns.len() > 1 {
        return Err(Error::new("give the times of a table after `at`"));
    }
    if clauses.head.is_empty() {
        view.columns.retain(|column| column.is_field);
    }
    let has_fields = view.fields().next().is_some();
    if has_fields && request.snapshots.is_none() {
        view.snapshots = vec![run.last()];
    }
    let places = match &request.places {
        _ if !has_fields => &Places::Points(vec![f64::NAN]),
        Places::Natural => &Places::Grid(DEFAULT_GRID),
        asked => asked,
    };
    if view.snapshots.len() * places.count().unwrap_or(0) > MOST_ROWS && has_fields {
        return Err(Error::new(format!(
            "this is more than {MOST_ROWS} rows; `export` writes them to a file"
        )));
    }
    let coordinates = &run.solution.header()[..if run.solution.is_steady() { 1 } else { 2 }];
    let mut table =
        Table::new(coordinates.iter().copied().chain(view.columns.iter().map(|column| column.name)));
    for snapshot in &view.snapshots {
        let samples = run.solution.samples_on(snapshot, &view.columns, places);
        table.rows.extend((0..samples.places.len()).map(|row| samples.row(row).map(Cell::Number).collect()));
    }
    if !has_fields {
        table.header.remove(coordinates.len() - 1);
        table.rows.iter_mut().for_each(|row| _ = row.remove(coordinates.len() - 1));
    }
    Ok(say(&table.text(MOST_ROWS)))
}

fn stats(session: &mut Session, arguments: &str) -> Outcome {
    STATS.takes_nothing(arguments)?;
    let run = session.last_run()?;
    let stats = run.solution.stats();
    let mut table = Table::new(["method", run.solution.method]);
    table.rows.push(vec!["status".into(), run.solution.status().as_str().into()]);
    table.rows.extend(stats.counts().map(|(name, count)| vec![name.into(), Cell::Count(count)]));
    table.rows.push(vec!["time".into(), Cell::Text(duration(stats.seconds))]);
    Ok(say(&table.text(usize::MAX)))
}
