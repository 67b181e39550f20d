//! `escarp fit`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::{Context, Delivery, OneMethod, Perform};
use crate::cli::numbers::{Numbers, split};
use crate::cli::setup::argument;
use crate::cli::{Exit, messages};
use crate::diagnostic::Diagnostic;
use crate::problem::{Changes, Draft, Error};
use crate::study::fit::{Data, Free, fit};
use crate::study::{Halt, Threads};

#[derive(Debug, Args)]
pub struct Fit {
    /// A CSV file of measurements, with columns named as in the output of a run, or after params to set; repeatable
    #[arg(long, required = true, value_name = "PATH", value_hint = ValueHint::FilePath)]
    data: Vec<PathBuf>,
    /// A param to estimate: D, or D=0.5 to start there, or D=0:10 to stay within bounds; repeatable
    #[arg(long, required = true, value_name = "NAME[=START|=LOW:HIGH]")]
    vary: Vec<String>,
    #[command(flatten)]
    method: OneMethod,
}

impl Perform for Fit {
    fn perform(&self, context: Context) -> Result<Delivery, Halt> {
        let mut changes = context.changes_with(&self.method);
        if changes.times.is_some() {
            return Err(
                Error::new("a fit takes its times from the data, so it has no use for `--times`").into()
            );
        }
        let requests = self.vary.iter().flat_map(|text| split(text, ','));
        let free =
            requests.map(|text| argument("--vary", text, |text| free(context.draft, &mut changes, text)));
        let free = free.collect::<Result<Vec<_>, _>>()?;
        let problem = context.draft.bind(changes)?;
        let mut data = Data::default();
        for path in &self.data {
            let name = path.display().to_string();
            let bytes =
                context.read(path).map_err(|why| Error::new(format!("cannot read `{name}`: {why}")))?;
            data.read(&name, &bytes, &problem)?;
        }
        data.warnings.iter().for_each(|warning| messages::warning(warning));
        let outlets = context.outlets_beside(&self.data)?;
        let study =
            fit(&problem, &free, data, outlets.may_draw(), Threads::one_for_each_core(), context.watch)?;
        let delivery = outlets.deliver((&study).into()).at_least(context.exit(study.converged));
        if !study.converged {
            messages::failure(match delivery.exit {
                Exit::Interrupted => "interrupted; these are the best values so far",
                _ => {
                    "the fit found no minimum; these are the best values so far, so try another start, or bounds"
                }
            });
        }
        Ok(delivery)
    }
}

/// Reads one `--vary`. A starting value goes into `changes`.
fn free(draft: &Draft, changes: &mut Changes, text: &str) -> Result<Free, Diagnostic> {
    let (name, rest) = text.split_once('=').unwrap_or((text, ":"));
    let name = name.trim().to_owned();
    draft.sized(changes).param(&name)?;
    let numbers = Numbers { draft, changes };
    let bound = |text: &str, open: f64| {
        if text.is_empty() || text.parse() == Ok(open) { Ok(open) } else { numbers.one(text) }
    };
    let (low, start, high) = match split(rest, ':')[..] {
        [start] => ("", Some(start), ""),
        [low, high] => (low, None, high),
        [low, start, high] => (low, Some(start), high),
        _ => return Err(Diagnostic::new("expected a start, `low:high`, or `low:start:high`")),
    };
    let bounds = [bound(low, f64::NEG_INFINITY)?, bound(high, f64::INFINITY)?];
    if bounds[0] >= bounds[1] {
        return Err(Diagnostic::new("the lower bound must be below the upper one"));
    }
    if let Some(start) = start.map(|start| numbers.one(start)).transpose()? {
        if !(bounds[0]..=bounds[1]).contains(&start) {
            return Err(Diagnostic::new("the start must lie within the bounds, as in `low:start:high`"));
        }
        changes.set(&name, start);
    }
    Ok(Free { name, bounds })
}
