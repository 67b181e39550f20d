//! The `escarp` command. Nothing else in the crate touches the terminal or writes a file.

mod check;
mod console;
mod destination;
mod examples;
mod export;
mod figure;
mod hosted_figure;
mod interrupt;
mod lsp;
mod messages;
mod numbers;
mod progress;
mod repl;
mod run;
mod setup;
mod show;
mod studies;
mod watch;

#[cfg(fuzzing)]
pub use repl::fuzzing;
pub use studies::hosted::Study;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::problem::Error;
use crate::solution::Status;

/// Solves one-dimensional PDEs, typed as a paper prints them, to the tolerance asked.
#[derive(Debug, Parser)]
#[command(
    name = "escarp",
    version,
    after_help = "To begin: escarp examples burgers > burgers.pde; escarp run burgers.pde"
)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Solve a problem
    Run(run::Run),
    /// List every mistake in a problem, without solving it
    Check(check::Check),
    /// Print the standard form that the solver sees, with its Jacobians
    Show(show::Show),
    #[command(flatten)]
    Study(studies::Study<studies::File>),
    /// Type, change and explore a problem a line at a time; `escarp` alone does the same
    Repl(repl::Repl),
    /// List the built-in examples, or print one
    Examples(examples::Examples),
    /// Serve an editor, by the Language Server Protocol on standard input and output
    Lsp(lsp::Lsp),
    /// Print a script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
}

/// The exit status. A greater one overrides a lesser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Success = 0,
    /// A solve failed, or its results could not be written.
    Failed = 1,
    Mistake = 2,
    Interrupted = 130,
}

impl From<Status> for Exit {
    fn from(status: Status) -> Self {
        match status {
            Status::Done | Status::Stopped => Self::Success,
            Status::Failed => Self::Failed,
            Status::Interrupted => Self::Interrupted,
        }
    }
}

/// Runs the command that the process's arguments ask for.
pub fn main() -> ExitCode {
    main_with(std::env::args_os().collect()).into()
}

/// The same for these words, of which the first is the command's name. It returns the exit status.
pub fn main_with(mut words: Vec<OsString>) -> u8 {
    if words.get(1).is_some_and(|word| word.as_encoded_bytes().ends_with(b".pde")) {
        words.insert(1, "run".into());
    }
    let command =
        Arguments::parse_from(words).command.unwrap_or_else(|| Command::Repl(repl::Repl::default()));
    let exit = command.execute().unwrap_or_else(|error| {
        messages::mistakes(&error);
        Exit::Mistake
    });
    exit as u8
}

impl Command {
    fn execute(self) -> Result<Exit, Error> {
        match self {
            Self::Run(run) => run.execute(),
            Self::Check(check) => check.execute(),
            Self::Show(show) => show.execute(),
            Self::Study(study) => study.execute(),
            Self::Repl(repl) => repl.execute(),
            Self::Examples(examples) => examples.execute(),
            Self::Lsp(lsp) => Ok(lsp.execute()),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Arguments::command(), "escarp", &mut script);
                Ok(console::print(&String::from_utf8_lossy(&script)))
            }
        }
    }
}
