//! `escarp stability`, `escarp branch` and `escarp response`.

use clap::Args;

use super::{Context, Delivery, Perform};
use crate::analysis::{Course, End, Stop};
use crate::cli::numbers::{Numbers, split};
use crate::cli::setup::argument;
use crate::cli::{Exit, messages};
use crate::diagnostic::Diagnostic;
use crate::study::Halt;
use crate::study::dynamics::{branch, response, stability};

#[derive(Debug, Args)]
pub struct Stability {
    /// How many growth rates to find
    #[arg(long, default_value_t = 6)]
    count: usize,
}

impl Perform for Stability {
    fn perform(&self, context: Context) -> Result<Delivery, Halt> {
        let outlets = context.outlets()?;
        Ok(outlets.deliver((&stability(context.draft, &context.changes, self.count, context.watch)?).into()))
    }
}

#[derive(Debug, Args)]
pub struct Branch {
    /// The param, its first value, and the other end of its range, as in lam=0:4
    #[arg(long, value_name = "NAME=FIRST:LAST")]
    vary: String,
    /// End the branch after this many points
    #[arg(long, default_value_t = 400, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    max_points: u32,
    /// Follow the other branch from the K-th special point; -K follows its other half
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    switch: Option<i64>,
}

impl Perform for Branch {
    fn perform(&self, context: Context) -> Result<Delivery, Halt> {
        let numbers = Numbers { draft: context.draft, changes: &context.changes };
        let course = argument("--vary", &self.vary, |text| {
            let (name, range) = text.split_once('=').unwrap_or((text, ""));
            let [first, last] = split(range, ':')[..] else {
                return Err(Diagnostic::new("expected a param and the two ends of its range")
                    .with_help("write it as in `--vary lam=0:4`; the steps are chosen along the way"));
            };
            let (param, range) = (name.trim().to_owned(), [numbers.one(first)?, numbers.one(last)?]);
            Ok(Course { param, range, max_points: self.max_points as usize, switch: self.switch })
        })?;
        let outlets = context.outlets()?;
        let study = branch(context.draft, &context.changes, &course, context.watch)?;
        let delivery = outlets.deliver((&study).into());
        Ok(delivery.at_least(if let End::Stopped(stop) = &study.path.end {
            tell(stop)
        } else {
            Exit::Success
        }))
    }
}

#[derive(Debug, Args)]
pub struct Response {
    /// The param that carries the wave
    #[arg(long, value_name = "NAME")]
    input: String,
    /// In cycles for each unit of time, as in 0.1,1,10 or 'logspace(-2, 4, 61)'
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    frequencies: String,
}

impl Perform for Response {
    fn perform(&self, context: Context) -> Result<Delivery, Halt> {
        let numbers = Numbers { draft: context.draft, changes: &context.changes };
        let frequencies = argument("--frequencies", &self.frequencies, |text| numbers.list(text))?;
        let outlets = context.outlets()?;
        let study = response(context.draft, &context.changes, &self.input, &frequencies, context.watch)?;
        Ok(outlets.deliver((&study).into()).at_least(study.stop.as_ref().map_or(Exit::Success, tell)))
    }
}

/// Says why the rows end early.
fn tell(stop: &Stop) -> Exit {
    let exit = messages::failure(&format!("{}; these are the rows so far", stop.message()));
    if matches!(stop, Stop::Interrupted) { Exit::Interrupted } else { exit }
}
