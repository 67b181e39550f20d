//! What to draw of a run, as it is typed: `profiles`, `u_x`, `spacetime rho*u` or `i vs E`.

use super::{CloseUp, Course, Figure, View, sides};
use crate::diagnostic::{Diagnostic, closest, did_you_mean};
use crate::output::chart::{Appearance, Chart};
use crate::output::restated;
use crate::problem::{Error, Problem, Solved};
use crate::solution::{Column, Solution};
use crate::system::System;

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

    /// Whether some panel shows what lies along the domain.
    pub fn show_space(&self) -> bool {
        self.show_profiles() || self.show(Figure::Spacetime) || self.show(Figure::Mesh)
    }

    /// Whether some panel has a curve along the domain for each time.
    pub fn show_profiles(&self) -> bool {
        let has_locus = self.0.iter().any(|plot| matches!(&plot.kind, Kind::Against(x) if x.is_field()));
        has_locus || self.show(Figure::Profiles) || self.show(Figure::Error)
    }

    /// Whether some panel shows what the solver did in each step.
    pub fn show_steps(&self) -> bool {
        self.show(Figure::Mesh) || self.show(Figure::Steps)
    }

    fn show(&self, figure: Figure) -> bool {
        self.0.iter().any(|plot| matches!(plot.kind, Kind::Figure(own) if own == figure))
    }

    /// What to show of the solution. Where space runs across every panel, limits on that axis are a zoom.
    pub fn view<'a>(
        &self,
        solution: &'a Solution,
        close_up: Option<&'a CloseUp>,
        appearance: &Appearance,
        zoom: Option<[f64; 2]>,
    ) -> View<'a> {
        let are_along_space = self.0.iter().all(|plot| {
            matches!(plot.kind, Kind::Figure(Figure::Profiles | Figure::Spacetime | Figure::Mesh))
        });
        let limits = match appearance.axes[0].limits {
            [Some(from), Some(to)] if are_along_space => Some([from.min(to), from.max(to)]),
            _ => None,
        };
        let is_bent = appearance.bends_lines() || appearance.is_provisional && !self.show(Figure::Spacetime);
        View { window: zoom.or(limits), is_bent, close_up, ..View::of(solution) }
    }

    /// The solution at many more times, if some figure needs them.
    pub fn close_up(
        &self,
        problem: &Problem,
        solution: &Solution,
        appearance: &Appearance,
        solve: impl FnMut(&Problem) -> Result<Solution, Error>,
    ) -> Option<CloseUp> {
        let course = |plot: &Plot| match &plot.kind {
            Kind::Figure(Figure::Spacetime) => Some(Course::Map),
            Kind::Figure(Figure::Series) => {
                plot.subjects.iter().try_for_each(|solved| solved.check_on(solution)).ok()?;
                Some(View::of(solution).showing(plot.columns(&solution.system)).course_of_series())
            }
            Kind::Against(x) if x.column().name == "t" => Some(Course::Series { is_rough: true }),
            Kind::Against(x) if !x.is_field() => Some(Course::Loop),
            _ => None,
        };
        let courses: Vec<Course> = self.0.iter().filter_map(course).collect();
        CloseUp::solve(problem, solution, &courses, appearance, solve)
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
