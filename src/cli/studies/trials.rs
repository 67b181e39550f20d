//! `escarp compare`, `escarp converge` and `escarp verify`.

use clap::Args;

use super::{Context, Delivery, OneMethod, Perform};
use crate::cli::numbers::Numbers;
use crate::cli::setup::argument;
use crate::cli::{Exit, messages};
use crate::study::compare::compare;
use crate::study::converge::converge;
use crate::study::verify::verify;
use crate::study::{Halt, Trial};

#[derive(Debug, Args)]
struct Patience {
    /// Give up on any one solve after this time
    #[arg(long, default_value_t = 10.0, value_parser = positive)]
    seconds: f64,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&value| value > 0.0).ok_or("expected a number above 0")
}

#[derive(Debug, Args)]
pub struct Compare {
    /// A method to try, as in 'lines(tol=0.01)'; repeatable [default: all of them]
    #[arg(long)]
    method: Vec<String>,
    #[command(flatten)]
    patience: Patience,
}

impl Perform for Compare {
    fn perform(&self, context: Context) -> Result<Delivery, Halt> {
        let outlets = context.outlets()?;
        let study =
            compare(context.draft, &context.changes, &self.method, self.patience.seconds, context.watch)?;
        let exit = context.exit(study.trials.iter().any(|(_, trial)| trial.is_success()));
        Ok(outlets.deliver((&study).into()).at_least(exit))
    }
}

#[derive(Debug, Args)]
pub struct Converge {
    /// An option of the method to refine: tol, elements, dt, or any with its values, as in elements=8,16,32;
    /// repeatable [default: tol, or else the mesh and the step together]
    #[arg(long, value_name = "OPTION[=LIST]")]
    refine: Vec<String>,
    /// How many solves, if no values are listed
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u8).range(2..=30))]
    levels: u8,
    #[command(flatten)]
    method: OneMethod,
    #[command(flatten)]
    patience: Patience,
}

impl Perform for Converge {
    fn perform(&self, context: Context) -> Result<Delivery, Halt> {
        let problem = context.draft.bind(context.changes_with(&self.method))?;
        let numbers = Numbers::of(&problem);
        let mut requests = Vec::new();
        for text in &self.refine {
            match text.split_once('=') {
                Some((name, list)) => {
                    requests.push((
                        name.trim().to_owned(),
                        Some(argument("--refine", text, |_| numbers.list(list))?),
                    ));
                }
                None => requests.extend(text.split(',').map(|name| (name.trim().to_owned(), None))),
            }
        }
        let outlets = context.outlets()?;
        let study = converge(&problem, &requests, self.levels.into(), self.patience.seconds, context.watch)?;
        Ok(outlets
            .deliver((&study).into())
            .at_least(context.exit(study.trials.iter().all(Trial::is_success))))
    }
}

#[derive(Debug, Args)]
pub struct Verify {
    #[command(flatten)]
    method: OneMethod,
}

impl Perform for Verify {
    fn perform(&self, context: Context) -> Result<Delivery, Halt> {
        let problem = context.draft.bind(context.changes_with(&self.method))?;
        let outlets = context.outlets()?;
        let solution = problem.solve_with(|_| (context.watch)())?;
        messages::remarks(&problem.draft.source, &solution);
        if !solution.status().is_success() {
            return Ok(Exit::from(solution.status()).into());
        }
        Ok(outlets.deliver((&verify(&problem, &solution, context.watch)?).into()))
    }
}
