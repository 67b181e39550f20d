//! `escarp check`

use super::setup::Setup;
use super::{Exit, console};
use crate::problem::Error;
use crate::solution::{Column, InnerColumn};

#[derive(Debug, clap::Args)]
pub struct Check {
    #[command(flatten)]
    setup: Setup,
}

impl Check {
    pub fn execute(&self) -> Result<Exit, Error> {
        let problem = self.setup.problem()?;
        problem.check_start()?;
        let columns = Column::all(&problem.system);
        let inner = InnerColumn::all(&problem.system);
        let all = columns.iter().chain(inner.iter().map(InnerColumn::surface));
        let unknowns: Vec<_> = all.filter(|c| c.unknown.is_some()).map(|c| c.name).collect();
        let (file, method) = (&problem.draft.source.name, problem.options.method.name);
        Ok(console::print(&format!("{file}: no mistakes; {method} will solve for {}\n", unknowns.join(", "))))
    }
}
