//! A run as an editor shows it beside the text.

use std::io::{self, Write};
use std::ops::ControlFlow;

use crate::output::{csv, page};
use crate::problem::{Error, Problem};
use crate::solution::{Places, Solution};
use crate::solvers::driver::Progress;

/// Half as many as a page has, since they cost more than the solve and are made anew at each move of a slider.
const FRAMES: usize = 101;

pub struct Preview {
    problem: Problem,
    solution: Solution,
}

impl Preview {
    /// Solves as [`Problem::solve_with`] does, and keeps the course of the run.
    pub fn new(problem: Problem, mut watch: impl FnMut(&Progress) -> ControlFlow<()>) -> Result<Self, Error> {
        Ok(Self { solution: problem.run(true, &mut watch)?, problem })
    }

    /// The JSON that the viewer of the `.html` page takes.
    pub fn viewer_data(&self) -> String {
        page::data(&self.problem, &self.solution, FRAMES).to_string()
    }

    /// The file that `escarp run` writes.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        csv::write(&self.solution, &Places::Natural, out)
    }

    /// The profiles, and any time series.
    #[cfg(feature = "pictures")]
    pub fn svg(&self) -> Result<String, Error> {
        use crate::output::figures::{Figure, View};

        let view = View::of(&self.solution);
        let mut figures = vec![Figure::Profiles, Figure::Series];
        figures.retain(|figure| figure.check(&self.solution.system, &view.columns).is_ok());
        Ok(view.chart(&figures)?.svg())
    }
}
