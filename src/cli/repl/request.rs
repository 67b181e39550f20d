//! What a command asks of a run: which expressions, at which times and places.

use std::borrow::Cow;

use super::arguments::{Clauses, without_name};
use super::document::Document;
use super::expression::Solved;
use super::run::Run;
use crate::cli::figure::Look;
use crate::cli::numbers::{MAX_LIST, Numbers, points, window};
use crate::diagnostic::{Diagnostic, brief};
use crate::output::chart::{Appearance, Axis, Chart, Labels, Point};
use crate::output::figures::{Course, Figure, View, panels_by_scale};
use crate::problem::Error;
use crate::solution::{Places, Snapshot, Solution};

pub struct Request<'a> {
    run: &'a Run,
    /// None stands for every unknown and report.
    expressions: Vec<Solved>,
    /// The solution at the times that were asked for, if any were.
    pub snapshots: Option<Vec<Snapshot>>,
    pub places: Places,
    window: Option<[f64; 2]>,
    pub appearance: Appearance,
}

impl<'a> Request<'a> {
    /// Reads those of the clauses `at`, `in`, `points`, `grid` and the options of a [`Look`] that the command split off.
    pub fn read(
        expressions: &str,
        clauses: &Clauses,
        run: &'a Run,
        document: &Document,
    ) -> Result<Self, Error> {
        let space = &run.problem.model().space.name;
        let expressions = Solved::list(expressions, run, document)?;
        let is_place = |text: &&str| run.solution.is_steady() || without_name(text, space) != *text;
        let asked = clauses.all("at").filter(|text| !is_place(text)).last();
        let named: Vec<f64> = expressions.iter().filter_map(Solved::time).collect();
        let times = match (asked, named.len()) {
            (None, 0) => None,
            (Some(text), 0) => Some(run.numbers().list(without_name(text, "t"))?),
            (None, count) if count == expressions.len() => Some(named),
            _ => return Err(Error::new("name a time in every expression, or in none and after `at`")),
        };
        let places = match (
            clauses.all("at").filter(is_place).last().or(clauses.get("points")),
            clauses.get("grid"),
        ) {
            (Some(text), None) => Places::Points(points(&run.problem, without_name(text, space))?),
            (None, Some(count)) => Places::Grid(grid(count)?),
            (None, None) => Places::Natural,
            (Some(_), Some(_)) => return Err(Error::new("give places or a grid, not both")),
        };
        Ok(Self {
            window: clauses.get("in").map(|text| window(&run.problem, text)).transpose()?,
            appearance: appearance(clauses, run.numbers(), document)?,
            snapshots: times.map(|times| run.at(&times)).transpose()?,
            run,
            expressions,
            places,
        })
    }

    /// Whether each expression names its own time, as in `u(x, 0.5), u(x, 1)`. Then it has its own snapshot.
    pub fn has_own_times(&self) -> bool {
        self.expressions.iter().any(|expression| expression.time().is_some())
    }

    pub fn view(&self) -> View<'_> {
        let mut view = View {
            window: self.window,
            is_bent: self.appearance.bends_lines(),
            ..View::of(&self.run.solution)
        };
        if !self.expressions.is_empty() {
            view.columns = self.expressions.iter().map(Solved::column).collect();
        }
        if let Some(snapshots) = &self.snapshots {
            view.snapshots = snapshots.iter().collect();
        }
        view
    }

    /// The run with the times that were asked for as its output times.
    pub fn solution(&self) -> Cow<'a, Solution> {
        let Some(snapshots) = self.snapshots.clone() else { return Cow::Borrowed(&self.run.solution) };
        let times = snapshots.iter().map(|snapshot| snapshot.time).collect();
        Cow::Owned(Solution { times, snapshots, ..self.run.solution.clone() })
    }

    /// How its [chart](Self::chart) runs through time, if it does.
    pub fn course(&self, figure: Option<Figure>) -> Option<Course> {
        let view = self.view();
        let has_series =
            view.fields().next().is_none() || !self.expressions.is_empty() && view.scalars().next().is_some();
        match figure {
            Some(Figure::Spacetime) => Some(Course::Map),
            Some(Figure::Series) => Some(view.course_of_series()),
            None if has_series || matches!(self.places, Places::Points(_)) => Some(view.course_of_series()),
            _ => None,
        }
    }

    /// Without a figure, what suits the expressions.
    pub fn chart(&self, view: &View, figure: Option<Figure>) -> Result<Chart, Diagnostic> {
        let (has_fields, has_scalars) = (view.fields().next().is_some(), view.scalars().next().is_some());
        Ok(match (figure, &self.places) {
            (None, _) if self.has_own_times() => self.at_own_times(view)?,
            (None, Places::Points(places)) => self.at_places(view, places)?,
            (Some(figure), Places::Natural) if !self.has_own_times() => view.chart(&[figure])?,
            (Some(_), _) => return Err(Diagnostic::new("this figure cannot be drawn at one place or time")),
            (None, _) if !has_fields => view.chart(&[Figure::Series])?,
            (None, _) if has_scalars && !self.expressions.is_empty() => {
                view.chart(&[Figure::Profiles, Figure::Series])?
            }
            (None, _) => view.chart(&[Figure::Profiles])?,
        })
    }

    fn at_own_times(&self, view: &View) -> Result<Chart, Diagnostic> {
        if let Some(scalar) = view.scalars().next() {
            return Err(Diagnostic::new(format!("`{}` is only one number", scalar.name)));
        }
        let curves = view
            .columns
            .iter()
            .zip(&view.snapshots)
            .map(|(column, snapshot)| (column.name, view.curve(column, snapshot)));
        Ok(Chart::new(panels_by_scale(&view.space_axis(), curves.collect())))
    }

    fn at_places(&self, view: &View, places: &[f64]) -> Result<Chart, Diagnostic> {
        Figure::Spacetime.check(&self.run.solution.system, &view.columns)?;
        let course = view.frames();
        let mut curves: Vec<(String, Vec<Point>)> = Vec::new();
        for (column, &x) in view.fields().flat_map(|column| places.iter().map(move |x| (column, x))) {
            let points = course.iter().map(|frame| [frame.time, column.formula.on(frame).at(x)]);
            curves.push((
                format!("{} at {} = {}", column.name, view.space_axis().label, brief(x)),
                points.collect(),
            ));
        }
        let curves = curves.iter().map(|(name, points)| (name.as_str(), points.clone()));
        Ok(Chart::new(panels_by_scale(&Axis::linear("t"), curves.collect())))
    }
}

/// These keywords, and those of the options of a [`Look`] that are not the document's own names.
pub fn with_look<'k>(keywords: &[&'k str], document: &Document) -> Vec<&'k str> {
    keywords
        .iter()
        .copied()
        .chain(Look::OPTIONS.into_iter().filter(|option| !document.defines(option)))
        .collect()
}

/// The labels are the document's, which may have come after the run.
pub fn appearance(clauses: &Clauses, numbers: Numbers, document: &Document) -> Result<Appearance, Error> {
    let look = Look::new(|option| clauses.get(option).map(|text| text.trim_matches('"')));
    Ok(Appearance { labels: Some(Labels::of(document.expansion().ast())), ..look.read(&numbers)? })
}

impl Document {
    pub fn defines(&self, name: &str) -> bool {
        ["definition", "report"].iter().any(|kind| self.find(kind, name).is_some())
    }
}

fn grid(text: &str) -> Result<usize, Error> {
    let count = text.parse().ok().filter(|count| (2..=MAX_LIST).contains(count));
    count.ok_or_else(|| Error::new(format!("a grid has from 2 to {MAX_LIST} places, not `{text}`")))
}
