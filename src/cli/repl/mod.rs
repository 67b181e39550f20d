//! The REPL: a problem that is typed, changed and explored a line at a time, or by a script.
//!
//! `line` reads what was typed, `session` acts on it, and `commands` holds the table of commands.

mod answer;
mod arguments;
mod commands;
mod completion;
mod counterpart;
mod document;
mod editor;
mod expression;
#[cfg(fuzzing)]
pub mod fuzzing;
mod highlight;
mod line;
mod request;
mod run;
mod script;
mod session;

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::ValueHint;

use super::{Exit, messages};
use crate::problem::Error;
use session::Session;

#[derive(Debug, Default, clap::Args)]
pub struct Repl {
    /// A .pde file, or a built-in example, to start from
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
}

impl Repl {
    pub fn execute(&self) -> Result<Exit, Error> {
        let mut session = Session::default();
        let loaded =
            self.file.as_deref().map_or(Ok(Exit::Success), |file| commands::open(&mut session, file))?;
        let outcome = match io::stdin().is_terminal() {
            true => editor::converse(&mut session).map_err(io::Error::other),
            false => script::run(&mut session, io::stdin().lock()).map(|exit| exit.max(loaded)),
        };
        Ok(outcome.unwrap_or_else(|why| messages::failure(&format!("cannot read the input: {why}"))))
    }
}
