//! `escarp show`

use super::setup::Setup;
use super::{Exit, console};
use crate::output::show::StandardForm;
use crate::problem::Error;
use crate::symbolic::print::Style;

#[derive(Debug, clap::Args)]
pub struct Show {
    #[command(flatten)]
    setup: Setup,
    /// Write LaTeX, for the package amsmath
    #[arg(long)]
    latex: bool,
}

impl Show {
    pub fn execute(&self) -> Result<Exit, Error> {
        let style = if self.latex { Style::Latex } else { Style::Plain };
        Ok(console::print(&StandardForm::new(&self.setup.problem()?.system, style).text()))
    }
}
