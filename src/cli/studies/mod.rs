//! The commands that solve many times. The command line names a file; the REPL has its own problem.

mod dynamics;
mod fit;
pub mod hosted;
mod results;
mod sensitivity;
mod sweep;
mod trials;

use std::io;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand, ValueHint};

use super::setup::{self, Settings};
use super::{Exit, interrupt, messages};
use crate::problem::{Changes, Draft, Error, read_file};
use crate::study::Halt;
use hosted::Host;
pub use results::Delivery;
use results::{Outlets, Results};

/// `F` holds the arguments that name the problem.
#[derive(Debug, Subcommand)]
pub enum Study<F: Args> {
    /// Solve with several methods, and compare their errors and work
    Compare(Request<F, trials::Compare>),
    /// Refine the tolerance, the mesh or the time step, and observe the orders
    Converge(Request<F, trials::Converge>),
    /// Solve for every combination of some params' values, on all cores
    Sweep(Request<F, sweep::Sweep>),
    /// Estimate params from measurements
    Fit(Request<F, fit::Fit>),
    /// Rank the params by their effect on each scalar result
    Sensitivity(Request<F, sensitivity::Sensitivity>),
    /// Measure the error of every field and report, by solving again much more tightly
    Verify(Request<F, trials::Verify>),
    /// Find the steady state, and the growth rates of its small disturbances
    Stability(Request<F, dynamics::Stability>),
    /// Follow the steady state as a param changes, and find its folds, branch points and Hopf points
    Branch(Request<F, dynamics::Branch>),
    /// Find how the steady state answers a small wave in a param
    Response(Request<F, dynamics::Response>),
}

#[derive(Debug, Args)]
pub struct File {
    /// The .pde file, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
}

#[derive(Debug, Args)]
pub struct Request<F: Args, S: Args> {
    #[command(flatten)]
    problem: F,
    #[command(flatten)]
    study: S,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    results: Results,
}

/// The problem of a study, and the program that it is for, if it is not for a person.
pub struct Subject<'a> {
    draft: Draft,
    host: Option<Host<'a>>,
}

impl From<Draft> for Subject<'_> {
    fn from(draft: Draft) -> Self {
        Self { draft, host: None }
    }
}

/// What every study starts from.
struct Context<'a> {
    draft: &'a Draft,
    changes: Changes,
    results: &'a Results,
    watch: crate::study::Watch<'a>,
    host: Option<Host<'a>>,
}

trait Perform: Args {
    fn perform(&self, context: Context) -> Result<Delivery, Halt>;
}

impl Study<File> {
    pub fn execute(&self) -> Result<Exit, Error> {
        self.execute_on(|File { file }| setup::compile(file).map(Subject::from)).map(|delivery| delivery.exit)
    }
}

impl<F: Args> Study<F> {
    /// `problem` compiles the problem that the arguments name.
    pub fn execute_on<'a>(
        &self,
        problem: impl FnOnce(&F) -> Result<Subject<'a>, Error>,
    ) -> Result<Delivery, Error> {
        match self {
            Self::Compare(request) => request.execute(problem),
            Self::Converge(request) => request.execute(problem),
            Self::Sweep(request) => request.execute(problem),
            Self::Fit(request) => request.execute(problem),
            Self::Sensitivity(request) => request.execute(problem),
            Self::Verify(request) => request.execute(problem),
            Self::Stability(request) => request.execute(problem),
            Self::Branch(request) => request.execute(problem),
            Self::Response(request) => request.execute(problem),
        }
    }
}

impl<F: Args, S: Args> Request<F, S> {
    fn execute<'a>(&self, problem: impl FnOnce(&F) -> Result<Subject<'a>, Error>) -> Result<Delivery, Error>
    where
        S: Perform,
    {
        let Subject { draft, host } = problem(&self.problem)?;
        let changes = self.settings.changes(&draft)?;
        // A study may still mend a mistake, by varying a param.
        if let Ok(compiled) = draft.compiled(&changes) {
            messages::warnings(&draft.source, &compiled.model.warnings);
        }
        let signals = interrupt::watcher();
        let watch = host.map_or(&signals as crate::study::Watch, |host| host.watch);
        let context = Context { draft: &draft, changes, results: &self.results, watch, host };
        self.study.perform(context).or_else(|halt| halted(halt).map(Delivery::from))
    }
}

/// Says why a study has nothing to show.
pub fn halted(halt: Halt) -> Result<Exit, Error> {
    match halt {
        Halt::Mistake(error) => Err(error),
        Halt::Failed(why) => Ok(messages::failure(&why)),
        Halt::Interrupted => Ok(messages::failure("interrupted").max(Exit::Interrupted)),
    }
}

/// The `--method` of the studies that take one.
#[derive(Debug, Args)]
struct OneMethod {
    /// Replace the file's method line, as in 'mfe(nodes=10, dt=5e-4)'
    #[arg(long)]
    method: Option<String>,
}

impl Context<'_> {
    fn changes_with(&self, OneMethod { method }: &OneMethod) -> Changes {
        Changes { method: method.clone(), ..self.changes.clone() }
    }

    fn outlets(&self) -> Result<Outlets, Error> {
        self.outlets_beside(&[])
    }

    fn read(&self, file: &Path) -> io::Result<Vec<u8>> {
        self.host.and_then(|host| (host.given)(file)).map_or_else(|| read_file(file), Ok)
    }

    fn exit(&self, is_success: bool) -> Exit {
        match (self.watch)().is_break() {
            true => Exit::Interrupted,
            false if is_success => Exit::Success,
            false => Exit::Failed,
        }
    }
}
