//! What to draw of a run, as it is typed: `profiles`, `u_x`, `spacetime rho*u` or `i vs E`.

use super::{Figure, View, sides};
use crate::diagnostic::{Diagnostic, closest, did_you_mean};
use crate::output::chart::Chart;
use crate::output::restated;
use crate::problem::{Error, Problem, Solved};
use crate::solution::{Column, Snapshot, Solution, spaced};
use crate::system::System;

/// A curve through time is given this many points for each step of the run, within these bounds.
const POINTS_PER_STEP: usize = 16;
const POINTS: [usize; 2] = [401, 5001];

#[derive(Default)]
pub struct Plots(Vec<Plot>);

struct Plot {
    kind: Kind,
    /// None stands for every unknown and report.
    subjects: Vec<Solved>,
}

enum Kind {
    Figure(Figure),
    Against(Box<Solved>),
}

impl Plots {
    /// Without items, the profiles.
    pub fn of(problem: &Problem, items: &[&str]) -> Result<Self, Error> {
        Self::read(items, &problem.system, &|text| restated::expression(problem, text))
    }

    /// Refuses what no run of the system could fill. `read` reads an expression.
    pub fn read(
        items: &[&str],
        system: &System,
        read: &dyn Fn(&str) -> Result<Solved, Error>,
    ) -> Result<Self, Error> {
        let mut plots: Vec<Plot> = Vec::new();
        for item in if items.is_empty() { &["profiles"] } else { items } {
            let plot = Plot::read(item.trim(), read)?;
            plot.check(system)?;
            match plots.last_mut().filter(|last| last.is_like(&plot)) {
                Some(last) => last.subjects.extend(plot.subjects),
                None => plots.push(plot),
            }
        }
        Ok(Self(plots))
    }

    /// Whether they show the run between the output times.
    pub fn needs_trace(&self) -> bool {
        self.0.iter().any(|plot| match &plot.kind {
            Kind::Figure(figure) => figure.needs_trace(),
            Kind::Against(x) => !x.is_field(),
        })
    }

    /// Whether the space variable runs across every panel.
    pub fn are_along_space(&self) -> bool {
        self.0.iter().all(|plot| {
            matches!(plot.kind, Kind::Figure(Figure::Profiles | Figure::Spacetime | Figure::Mesh))
        })
    }

    /// The solution at many more times, if a curve needs them: one that loops shows every corner.
    pub fn close_up(
        &self,
        problem: &Problem,
        solution: &Solution,
        solve: impl FnOnce(&Problem) -> Result<Solution, Error>,
    ) -> Vec<Snapshot> {
        let loops = self.0.iter().any(|plot| matches!(&plot.kind, Kind::Against(x) if !x.is_field()));
        let Some([start, _]) =
            problem.system.binding.span.filter(|_| loops && solution.status().is_success())
        else {
            return Vec::new();
        };
        let count = (POINTS_PER_STEP * solution.stats().steps() + 1).clamp(POINTS[0], POINTS[1]);
        let again = problem.at_times(solution, spaced([start, solution.t_end], count));
        let again = again.and_then(|again| solve(&again)).ok().filter(|again| again.status().is_success());
        again.map(|again| again.snapshots).unwrap_or_default()
    }

    /// Their panels, one after another.
    pub fn chart(&self, view: &View) -> Result<Chart, Diagnostic> {
        let panels = |plot: &Plot| {
            let across = if let Kind::Against(x) = &plot.kind { Some(&**x) } else { None };
            plot.subjects.iter().chain(across).try_for_each(|solved| solved.check_on(view.solution))?;
            let view = view.showing(plot.columns(&view.solution.system));
            match &plot.kind {
                Kind::Figure(figure) => view.panels(*figure),
                Kind::Against(x) => Ok(view.against(&x.column())),
            }
        };
        Ok(Chart::new(self.0.iter().map(panels).collect::<Result<Vec<_>, _>>()?.concat()))
    }
}

impl Plot {
    fn read(item: &str, read: &dyn Fn(&str) -> Result<Solved, Error>) -> Result<Self, Error> {
        let timeless = |text: &str| match read(text)? {
            solved if solved.time().is_none() => Ok(solved),
            _ => Err(Error::from(
                Diagnostic::new(format!("`{text}` names a time"))
                    .with_help("write `t` there; a plot shows the output times"),
            )),
        };
        if let Some([y, x]) = sides(item) {
            return Ok(Self { subjects: vec![timeless(y)?], kind: Kind::Against(timeless(x)?.into()) });
        }
        let (word, rest) = item.split_once(' ').unwrap_or((item, ""));
        let figure = Figure::named(&word.to_lowercase());
        if let Some(figure) = figure.filter(|_| rest.is_empty()) {
            return Ok(Self { kind: Kind::Figure(figure), subjects: Vec::new() });
        }
        let (figure, subject) = match (timeless(item), figure) {
            (Ok(subject), _) => (if subject.is_field() { Figure::Profiles } else { Figure::Series }, subject),
            (Err(_), Some(figure)) => (figure, timeless(rest)?),
            (Err(error), None) => {
                let Some(near) = closest(word, Figure::ALL.map(Figure::name)) else { return Err(error) };
                return Err(Diagnostic::new(format!("there is no figure `{word}`"))
                    .with_help(did_you_mean(near))
                    .into());
            }
        };
        Ok(Self { kind: Kind::Figure(figure), subjects: vec![subject] })
    }

    fn columns<'a>(&'a self, system: &'a System) -> Vec<Column<'a>> {
        if self.subjects.is_empty() {
            Column::for_figures(system)
        } else {
            let column = |solved: &'a Solved| {
                let own = solved.column();
                Column::all(system).into_iter().find(|column| column.name == own.name).unwrap_or(own)
            };
            self.subjects.iter().map(column).collect()
        }
    }

    fn check(&self, system: &System) -> Result<(), Diagnostic> {
        let columns = self.columns(system);
        match (&self.kind, columns.iter().find(|column| column.is_field)) {
            (Kind::Figure(figure), _) => figure.check(system, &columns),
            (Kind::Against(x), _) if x.is_field() => Ok(()),
            (Kind::Against(_), None) => Figure::Series.check(system, &columns),
            (Kind::Against(x), Some(Column { name, .. })) => {
                Err(Diagnostic::new(format!("`{name}` varies in space, and `{}` does not", x.column().name))
                    .with_help("take it at a place, as in `u(0, t)`, or over the domain, as in `maximum(u)`"))
            }
        }
    }

    /// Whether their curves may share a panel.
    fn is_like(&self, other: &Self) -> bool {
        match (&self.kind, &other.kind) {
            (Kind::Figure(ours), Kind::Figure(theirs)) => {
                ours == theirs && !self.subjects.is_empty() && !other.subjects.is_empty()
            }
            (Kind::Against(ours), Kind::Against(theirs)) => ours.column().name == theirs.column().name,
            _ => false,
        }
    }
}
