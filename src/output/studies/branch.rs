//! A branch of steady states, its special points, and its bifurcation diagram.

use serde_json::{Map, Value, json};

use super::{Presentation, outcome};
use crate::analysis::{Branch, End, Kind, Path, Special};
use crate::diagnostic::{brief, counted};
use crate::output::chart::{Axis, Chart, Ink, Panel, Point, Series, Style, extent};
use crate::output::table::{Cell, Table};

const MOST_PANELS: usize = 6;
const MOST_SHOWN: usize = 24;

impl From<&Branch> for Presentation {
    fn from(study: &Branch) -> Self {
        let path = &study.path;
        let is_counted = path.rows.first().is_some_and(|row| row.unstable.is_some());
        let mut table = Table::new(study.users_names().chain(is_counted.then(|| study.ours("unstable"))));
        for row in &path.rows {
            let numbers = [row.param].into_iter().chain(row.values.iter().copied()).map(Cell::Number);
            table.rows.push(numbers.chain(row.unstable.map(Cell::Count)).collect());
        }
        let last =
            path.rows.last().map_or(String::new(), |row| format!("{} = {}", study.param, brief(row.param)));
        let (end, how) = match &path.end {
            End::Range => ("range", format!("to {last}")),
            End::Limit => ("limit", format!("which is the limit, to {last}")),
            End::Closed => ("closed", "back to its branch point".to_owned()),
            End::RunsOff => ("runs off", format!("until the solution runs off at {last}")),
            End::Singular => {
                ("singular", format!("until a term of the equations becomes infinite at {last}"))
            }
            End::Spreads => ("spreads", format!("until the solution spreads far out at {last}")),
            End::Stopped(_) => ("stopped", format!("as far as {last}")),
        };
        let mut text = format!(
            "the branch has {}, {how}\n\n{}",
            counted(path.rows.len(), "point"),
            table.text(MOST_SHOWN)
        );
        text += &match path.points.len() {
            0 => "\nit has no special point\n".to_owned(),
            _ => format!("\n{}", study.points_table().without_empty_columns().text(usize::MAX)),
        };
        let mut json = outcome(if let End::Stopped(stop) = &path.end { Some(stop) } else { None });
        json["end"] = json!(end);
        json["rows"] = table.json();
        json["points"] = path.points.iter().map(|point| study.point_json(point)).collect();
        if let Some((parent, index)) = &study.parent {
            json["from"] = study.point_json(&parent.points[*index]);
        }
        json["warnings"] = json!(study.warnings);
        Self { text, table, json, chart: study.chart(), warnings: study.warnings.clone() }
    }
}

impl Branch {
    fn users_names(&self) -> impl Iterator<Item = String> {
        [&self.param].into_iter().chain(&self.names).cloned()
    }

    /// The user's names come first, so a key of ours gives way.
    fn ours(&self, key: &str) -> String {
        if self.users_names().any(|name| name == key) { format!("branch_{key}") } else { key.to_owned() }
    }

    fn point_json(&self, point: &Special) -> Value {
        let numbers = self.users_names().zip([point.param].into_iter().chain(point.values.iter().copied()));
        let numbers: Vec<_> =
            numbers.chain(point.frequency.map(|frequency| (self.ours("frequency"), frequency))).collect();
        let part = |k: usize| numbers.iter().map(move |(name, number)| (name.clone(), json!(number[k])));
        let kind = (self.ours("kind"), json!(point.kind.words()[0]));
        let estimates = (self.ours("estimates"), part(1).collect::<Map<_, _>>().into());
        [kind].into_iter().chain(part(0)).chain([estimates]).collect::<Map<_, _>>().into()
    }

    fn points_table(&self) -> Table {
        let header =
            ["point", "kind", &self.param, "error"].into_iter().chain(self.names.iter().map(String::as_str));
        let mut table = Table::new(header.chain(["frequency"]));
        for (k, Special { kind, param, values, frequency, .. }) in self.path.points.iter().enumerate() {
            let first =
                [Cell::Count(k + 1), kind.words()[0].into(), Cell::Number(param[0]), Cell::Rough(param[1])];
            let rest = values.iter().chain([frequency.as_ref().unwrap_or(&[f64::NAN; 2])]);
            table.rows.push(first.into_iter().chain(rest.map(|number| Cell::Number(number[0]))).collect());
        }
        table
    }

    /// Each result against the param. What is unstable is dashed, and a branch that was left is plain.
    fn chart(&self) -> Chart {
        let panel = |(column, name): (usize, &String)| {
            let start = self.parent.as_ref().map(|(parent, index)| &parent.points[*index]);
            let mut series = curves(&self.path, start, column, Ink::Category(0));
            series
                .extend(self.parent.iter().flat_map(|(parent, _)| curves(parent, None, column, Ink::Plain)));
            for (k, kind) in Kind::ALL.into_iter().enumerate() {
                let points = self
                    .parent
                    .iter()
                    .flat_map(|(parent, _)| &parent.points)
                    .chain(self.path.points.iter().filter(|point| point.rows_before < shown(&self.path)));
                let marks: Vec<Point> =
                    points.filter(|point| point.kind == kind).map(|at| mark(at, column)).collect();
                if !marks.is_empty() {
                    series.push(Series::new(kind.words()[1], marks, Style::Markers, Ink::Category(k + 1)));
                }
            }
            Panel::new(Axis::linear(&self.param), Axis::linear(name), series)
        };
        Chart::new(self.names.iter().enumerate().take(MOST_PANELS).map(panel).collect())
    }
}

fn mark(point: &Special, column: usize) -> Point {
    [point.param[0], point.values[column][0]]
}

/// How many rows are drawn. Where a branch runs off, the rest would be one long line that dwarfs it.
fn shown(path: &Path) -> usize {
    let [low, high] = extent(path.rows.iter().map(|row| row.param)).unwrap_or_default();
    let last = path.rows.last().filter(|_| matches!(path.end, End::RunsOff));
    let moving = last.and_then(|last| {
        path.rows.iter().rposition(|row| (row.param - last.param).abs() > 3e-3 * (high - low))
    });
    moving.map_or(path.rows.len(), |index| index + 2)
}

/// The stable stretches and the unstable ones, which meet at special points.
fn curves(path: &Path, start: Option<&Special>, column: usize, ink: Ink) -> Vec<Series> {
    let mut lines: [Vec<Point>; 2] = Default::default();
    let mut before = None;
    for (index, row) in path.rows[..shown(path)].iter().enumerate() {
        let (side, point) = (usize::from(row.unstable > Some(0)), [row.param, row.values[column]]);
        let between =
            path.points.iter().filter(|point| point.rows_before == index).chain(start.filter(|_| index == 0));
        let between: Vec<Point> = between.map(|point| mark(point, column)).collect();
        if let Some(other) = before.replace(side).filter(|&other| other != side) {
            // Stability is lost at the first special point of a step, and won at the last.
            let meeting = if side == 1 { between.first() } else { between.last() };
            lines[other].extend([*meeting.unwrap_or(&point), [f64::NAN; 2]]);
            lines[side].extend(meeting);
        } else {
            lines[side].extend(between);
        }
        lines[side].push(point);
    }
    let is_labelled = ink != Ink::Plain && path.rows.first().is_some_and(|row| row.unstable.is_some());
    let drawn = lines.into_iter().zip([("stable", Style::Line), ("unstable", Style::Dashed)]);
    let series =
        |(points, (label, style))| Series::new(if is_labelled { label } else { "" }, points, style, ink);
    drawn.filter(|(points, _)| !points.is_empty()).map(series).collect()
}
