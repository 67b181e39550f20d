//! The figures of a run, as charts.

mod against;
mod animation;
mod close_up;
mod grouping;
mod history;
mod plots;
mod profiles;
mod trajectories;

use super::chart::{Axis, Chart, Panel, Point, extent};
use crate::diagnostic::Diagnostic;
use crate::solution::{Column, Snapshot, Solution, increasing, spaced};
use crate::system::System;

pub use against::{chosen_panels, sides};
pub use close_up::{CloseUp, Course};
pub use grouping::panels_by_scale;
pub use plots::Plots;
pub use profiles::time_labels;
pub use trajectories::trajectories;

/// Places across a window, since what was straight at full scale need not be under a zoom.
const WINDOW_PLACES: usize = 300;
/// Into this many parts a straight piece is cut for axes on which it bends.
const BENT_PARTS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Figure {
    Profiles,
    Spacetime,
    Mesh,
    Series,
    Error,
    Steps,
}

impl Figure {
    pub const ALL: [Self; 6] =
        [Self::Profiles, Self::Spacetime, Self::Mesh, Self::Series, Self::Error, Self::Steps];

    pub fn name(self) -> &'static str {
        match self {
            Self::Profiles => "profiles",
            Self::Spacetime => "spacetime",
            Self::Mesh => "mesh",
            Self::Series => "series",
            Self::Error => "error",
            Self::Steps => "steps",
        }
    }

    /// The figure with this name, or with another that people use for it.
    pub fn named(word: &str) -> Option<Self> {
        match word {
            "profile" => Some(Self::Profiles),
            "map" | "space-time" => Some(Self::Spacetime),
            "trajectories" => Some(Self::Mesh),
            "reports" => Some(Self::Series),
            "errors" => Some(Self::Error),
            _ => Self::ALL.into_iter().find(|figure| figure.name() == word),
        }
    }

    /// Whether it shows the run between the output times.
    pub fn needs_trace(self) -> bool {
        !matches!(self, Self::Profiles | Self::Error)
    }

    /// Refuses a figure that no run of the system could fill with these columns.
    pub fn check(self, system: &System, columns: &[Column]) -> Result<(), Diagnostic> {
        let has = |is_field: bool| columns.iter().any(|column| column.is_field == is_field);
        let refusal = |message: &str, help: &str| Err(Diagnostic::new(message).with_help(help));
        match self {
            Self::Spacetime | Self::Series | Self::Steps if system.binding.span.is_none() => refusal(
                "a steady problem has no course in time",
                "it has the plots `profiles`, `mesh` and `error`",
            ),
            Self::Series if !has(false) => {
                refusal("there is no time series to plot", "one such is `report mass = integral(u)`")
            }
            Self::Profiles | Self::Spacetime if !has(true) => {
                refusal("this does not vary in space", "the plot `series` shows it against time")
            }
            _ => Ok(()),
        }
    }
}

/// What to show of a run.
pub struct View<'a> {
    pub solution: &'a Solution,
    pub columns: Vec<Column<'a>>,
    /// The times of the profiles.
    pub snapshots: Vec<&'a Snapshot>,
    /// The part of the domain to show.
    pub window: Option<[f64; 2]>,
    /// Whether the axes bend what is straight, as logarithmic ones do.
    pub is_bent: bool,
    /// The solution at closely spaced times, if it was solved again for them.
    pub close_up: Option<&'a CloseUp>,
}

impl<'a> View<'a> {
    /// Every unknown and report, at every output time, over the whole domain.
    pub fn of(solution: &'a Solution) -> Self {
        Self {
            solution,
            columns: Column::for_figures(&solution.system),
            snapshots: solution.snapshots.iter().collect(),
            window: None,
            is_bent: false,
            close_up: None,
        }
    }

    /// The same view of other results.
    pub fn showing<'b>(&'b self, columns: Vec<Column<'b>>) -> View<'b> {
        View { columns, snapshots: self.snapshots.clone(), ..*self }
    }

    /// The panels of these figures, one after another.
    pub fn chart(&self, figures: &[Figure]) -> Result<Chart, Diagnostic> {
        let panels: Result<Vec<_>, _> = figures.iter().map(|&figure| self.panels(figure)).collect();
        Ok(Chart::new(panels?.concat()))
    }

    fn panels(&self, figure: Figure) -> Result<Vec<Panel>, Diagnostic> {
        figure.check(&self.solution.system, &self.columns)?;
        Ok(match figure {
            Figure::Profiles => self.profiles(),
            Figure::Spacetime => self.maps(),
            Figure::Mesh => vec![self.mesh()],
            Figure::Series => self.series(),
            Figure::Error => self.errors()?,
            Figure::Steps => self.steps(),
        })
    }

    pub fn fields(&self) -> impl Iterator<Item = &Column<'a>> {
        self.columns.iter().filter(|column| column.is_field)
    }

    pub fn scalars(&self) -> impl Iterator<Item = &Column<'a>> {
        self.columns.iter().filter(|column| !column.is_field)
    }

    pub fn space_axis(&self) -> Axis {
        Axis::linear(&self.solution.system.model().space.name).within(self.window)
    }

    /// Points between which straight lines show every layer of the column within the window.
    pub fn curve(&self, column: &Column, snapshot: &Snapshot) -> Vec<Point> {
        let places = self.windowed(column.formula.outline(snapshot));
        column.formula.sample(snapshot, &places).into_iter().zip(places).map(|(y, x)| [x, y]).collect()
    }

    /// Narrows increasing places that span the domain to the window.
    fn windowed(&self, mut places: Vec<f64>) -> Vec<f64> {
        if let (Some([from, to]), Some([left, right])) = (self.window, extent(places.iter().copied())) {
            places.extend(spaced([from, to], WINDOW_PLACES));
            places.retain(|x| (from.max(left)..=to.min(right)).contains(x));
            places.sort_by(f64::total_cmp);
        }
        if self.is_bent {
            let parts = places.windows(2).flat_map(|ends| spaced([ends[0], ends[1]], BENT_PARTS + 1));
            return increasing(parts);
        }
        places
    }
}

/// `count` of the items, or all if there are fewer, evenly spread and with the last among them.
pub fn evenly<T>(items: &[T], count: usize) -> impl ExactSizeIterator<Item = &T> {
    let (last, count) = (items.len().saturating_sub(1), count.min(items.len()));
    (0..count)
        .map(move |k| &items[if count == 1 { last } else { (k * last + (count - 1) / 2) / (count - 1) }])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_even_choice_keeps_both_ends() {
        let items: Vec<usize> = (0..=10).collect();
        assert!(evenly(&items, 3).eq(&[0, 5, 10]));
        assert!(evenly(&items, 1).eq(&[10]));
        assert!(evenly(&items, 99).eq(&items));
    }
}
