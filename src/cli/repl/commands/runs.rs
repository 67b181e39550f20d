//! Commands on runs that are kept by name.

use std::rc::Rc;

use super::{Command, Operand};
use crate::cli::export;
use crate::cli::repl::arguments::{Clauses, without_name};
use crate::cli::repl::expression::Solved;
use crate::cli::repl::request::{Request, appearance, with_look};
use crate::cli::repl::run::Run;
use crate::cli::repl::session::{Outcome, Session, say};
use crate::diagnostic::{Diagnostic, suggestion};
use crate::output::chart::{Axis, Chart, Ink, Panel, Series, Style};
use crate::output::figures::time_labels;
use crate::output::table::{Cell, Table};
use crate::problem::Error;
use crate::solution::{Column, Distance, Snapshot};

/// The name of the last run, whether or not it is kept.
const LAST: &str = "last";
const KEYWORDS: [&str; 4] = ["of", "at", "in", "log"];
const MOST_ROWS: usize = 40;

pub const KEEP: Command = Command {
    name: "keep",
    usage: "NAME",
    help: "Keep the last run under a name",
    operand: Operand::Run,
    action: keep,
};

pub const RUNS: Command = Command {
    name: "runs",
    usage: "",
    help: "List the kept runs, with the params in which they differ",
    operand: Operand::Nothing,
    action: list,
};

pub const OVERLAY: Command = Command {
    name: "overlay",
    usage: "[RUN ...] [of EXPRESSION, ...] [at TIME] [in [FROM, TO]] [OPTION]...",
    help: "Draw several runs together
  overlay                            every kept run and the last, at the latest time that all reached
  overlay coarse fine of u_x at 0.5
  overlay of integral(u)             time series
The options are those of `plot`.
",
    operand: Operand::Run,
    action: overlay,
};

pub const DIFF: Command = Command {
    name: "diff",
    usage: "RUN [RUN] [of EXPRESSION, ...] [at TIME, ...]",
    help: "Measure the difference between two runs
It prints the maximum and the L2 norm at the first run's output times. The second run is `last` unless named.
",
    operand: Operand::Run,
    action: diff,
};

type Named = (String, Rc<Run>);

fn keep(session: &mut Session, name: &str) -> Outcome {
    let is_plain = |c: char| c.is_alphanumeric() || "_-.=+".contains(c);
    if name.is_empty() || !name.chars().all(is_plain) || name == LAST || KEYWORDS.contains(&name) {
        return Err(KEEP
            .misuse("a run needs a name of one word, other than `last`, `of`, `at`, `in` and `log`")
            .into());
    }
    let run = session.last_run()?;
    session.kept.retain(|(kept, _)| kept != name);
    session.kept.push((name.to_owned(), run));
    Ok(say(&format!("kept as {name}\n")))
}

/// The runs with these names; without any, those that are kept and the last.
fn named(session: &Session, names: &str) -> Result<Vec<Named>, Diagnostic> {
    let last = session.last.clone().map(|run| (LAST.to_owned(), run));
    let names: Vec<&str> = names.split([' ', '\t', ',']).filter(|name| !name.is_empty()).collect();
    if names.is_empty() {
        let unkept = last.filter(|(_, last)| session.kept.iter().all(|(_, run)| !Rc::ptr_eq(run, last)));
        let all: Vec<Named> = session.kept.iter().cloned().chain(unkept).collect();
        return if all.is_empty() { session.last_run().map(|_| all) } else { Ok(all) };
    }
    let known = session.kept.iter().chain(&last);
    let find = |name: &str| {
        known.clone().find(|(known, _)| known == name).cloned().ok_or_else(|| {
            let help = match session.kept.len() {
                0 => format!("`keep {name}` gives the last run this name"),
                _ => suggestion(name, "there is", known.clone().map(|(name, _)| name.as_str())),
            };
            let is_result = session.kept.iter().any(|(_, run)| run.solution.names().contains(&name));
            let help =
                if is_result { format!("a result follows `of`, as in `overlay of {name}`") } else { help };
            Diagnostic::new(format!("there is no run `{name}`")).with_help(help)
        })
    };
    names.into_iter().map(find).collect()
}

fn list(session: &mut Session, arguments: &str) -> Outcome {
    RUNS.takes_nothing(arguments)?;
    let runs = named(session, "")?;
    let value = |run: &Run, name: &str| {
        run.problem.draft.param(name).ok().map(|k| run.solution.system.binding.params[k])
    };
    let mut varied: Vec<&str> = Vec::new();
    for param in runs.iter().flat_map(|(_, run)| &run.problem.model().params) {
        let differs = runs.iter().any(|(_, run)| value(run, &param.name) != value(&runs[0].1, &param.name));
        if differs && !varied.contains(&param.name.as_str()) {
            varied.push(&param.name);
        }
    }
    let mut table = Table::new([&["run"], &varied[..], &["method", "status", "t", "steps"]].concat());
    for (name, run) in &runs {
        let solution = &run.solution;
        let line = run
            .document
            .find("method", "")
            .map(|line| run.document.quote(line.span)["method".len()..].trim());
        let mut row = vec![name.as_str().into()];
        row.extend(varied.iter().map(|name| value(run, name).map_or(Cell::MISSING, Cell::Number)));
        row.extend([line.unwrap_or(solution.method).into(), solution.status().as_str().into()]);
        row.push(if solution.is_steady() { Cell::MISSING } else { Cell::Number(solution.t_end) });
        row.push(Cell::Count(solution.stats().steps));
        table.rows.push(row);
    }
    Ok(say(&table.text(usize::MAX)))
}

/// The expressions after `of`, or else the field unknowns that all the runs have.
fn subjects(clauses: &Clauses, runs: &[Named]) -> Result<String, Diagnostic> {
    let is_shared = |column: &&Column| runs.iter().all(|(_, run)| run.solution.column(column.name).is_some());
    let columns = runs[0].1.solution.columns();
    let fields =
        columns.iter().filter(|column| column.is_field && column.unknown.is_some()).filter(is_shared);
    let text = clauses
        .get("of")
        .map_or_else(|| fields.map(|column| column.name).collect::<Vec<_>>().join(", "), str::to_owned);
    Some(text)
        .filter(|text| !text.is_empty())
        .ok_or_else(|| Diagnostic::new("these runs have no field in common"))
}

/// The latest time that all the runs reached. A steady solution stands for every time.
fn common_end(runs: &[Named]) -> Option<f64> {
    runs.iter().filter(|(_, run)| !run.solution.is_steady()).map(|(_, run)| run.last().time).reduce(f64::min)
}

fn snapshots(run: &Run, times: &[f64]) -> Result<Vec<Snapshot>, Error> {
    if run.solution.is_steady() { Ok(vec![run.last().clone(); times.len()]) } else { run.at(times) }
}

fn overlay(session: &mut Session, arguments: &str) -> Outcome {
    let clauses = Clauses::split(arguments, &with_look(&["of", "at", "in"], &session.document));
    let runs = named(session, clauses.head)?;
    let (subjects, end) = (subjects(&clauses, &runs)?, common_end(&runs));
    let mut chart = Chart::default();
    for (index, (name, run)) in runs.iter().enumerate() {
        let request = Request::read(&subjects, &clauses, run, &session.document)?;
        let snapshot = match request.snapshots.clone() {
            Some(asked) if asked.len() > 1 => return Err(OVERLAY.misuse("an overlay shows one time").into()),
            Some(mut asked) => asked.remove(0),
            None => snapshots(run, &[end.unwrap_or_default()])?.remove(0),
        };
        let view = request.view();
        for (k, column) in view.columns.iter().enumerate() {
            let when = if run.solution.is_steady() {
                String::new()
            } else {
                format!(" at {}", time_labels(&[snapshot.time])[0])
            };
            let (x, label, points) = match column.is_field {
                true => (view.space_axis(), format!("{}{when}", column.name), view.curve(column, &snapshot)),
                false => (Axis::linear("t"), column.name.to_owned(), view.history(column)),
            };
            if index == 0 {
                chart.panels.push(Panel::new(x, Axis::linear(label), Vec::new()));
            }
            // Runs often agree, and a dashed line lets the one below it show.
            let style = if index % 2 == 0 { Style::Line } else { Style::Dashed };
            chart.panels[k].series.push(Series::new(name, points, style, Ink::Category(index)));
        }
    }
    let appearance = appearance(&clauses, runs[0].1.numbers(), &session.document)?;
    Ok(session.show(export::dressed(chart, &appearance)))
}

fn diff(session: &mut Session, arguments: &str) -> Outcome {
    let clauses = Clauses::split(arguments, &["of", "at"]);
    let mut runs = named(session, clauses.head)?;
    if runs.len() == 1 && !clauses.head.is_empty() {
        runs.extend(named(session, LAST)?);
    }
    let [(_, first), (_, second)] = &runs[..] else {
        return Err(DIFF.misuse("a difference needs two runs").into());
    };
    let times = match clauses.get("at") {
        Some(text) => first.numbers().list(without_name(text, "t"))?,
        None => shared_times(first, second, common_end(&runs)),
    };
    let subjects = subjects(&clauses, &runs)?;
    let [ours, theirs] = [first, second].map(|run| Solved::list(&subjects, run, &session.document));
    let (ours, theirs, pairs) =
        (ours?, theirs?, snapshots(first, &times)?.into_iter().zip(snapshots(second, &times)?));
    if ours.iter().any(|expression| expression.time().is_some()) {
        return Err(DIFF.misuse("give the times after `at`").into());
    }
    let columns: Vec<_> =
        ours.iter().zip(&theirs).map(|(ours, theirs)| (ours.column(), theirs.column())).collect();
    let names = columns
        .iter()
        .flat_map(|(column, _)| ["max", "l2"].map(|norm| format!("{norm} diff {}", column.name)));
    let mut table = Table::new(["t".to_owned()].into_iter().chain(names));
    for (&time, (a, b)) in times.iter().zip(pairs) {
        let distances = columns.iter().map(|(ours, theirs)| Distance::between((ours, &a), (theirs, &b)));
        let time = common_end(&runs).map_or(Cell::MISSING, |_| Cell::Number(time));
        table.rows.push(
            [time].into_iter().chain(distances.flat_map(|gap| [gap.max, gap.l2].map(Cell::Rough))).collect(),
        );
    }
    Ok(say(&table.text(MOST_ROWS)))
}

/// The first run's output times that the second covers, and the latest time that both do.
fn shared_times(first: &Run, second: &Run, end: Option<f64>) -> Vec<f64> {
    let start = second.solution.system.binding.span.map_or(f64::NEG_INFINITY, |span| span[0]);
    let end = end.unwrap_or_default();
    let earlier = first
        .solution
        .times()
        .iter()
        .copied()
        .filter(|time| (start..end).contains(time) && !first.solution.is_steady());
    earlier.chain([end]).collect()
}
