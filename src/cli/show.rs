//! `escarp show`

use super::setup::Setup;
use super::{Exit, console};
use crate::output::show::StandardForm;
use crate::output::written;
use crate::problem::{Error, Problem};
use crate::symbolic::print::Style;

#[derive(Debug, clap::Args)]
pub struct Show {
    #[command(flatten)]
    setup: Setup,
    /// Write LaTeX, for the package amsmath, and begin with the equations as they were written
    #[arg(long)]
    latex: bool,
}

impl Show {
    pub fn execute(&self) -> Result<Exit, Error> {
        Ok(console::print(&text(&self.setup.problem()?, self.latex)))
    }
}

pub fn text(problem: &Problem, is_latex: bool) -> String {
    let form = |style| StandardForm::new(problem.equations(), style).text();
    if is_latex {
        format!("% As written\n{}\n{}", written::latex(problem), form(Style::Latex))
    } else {
        form(Style::Plain)
    }
}
