//! `escarp sweep`

mod journal;
mod resume;

use std::io;
use std::ops::Range;
use std::path::PathBuf;
use std::time::Instant;

use clap::{Args, ValueHint};

use super::results::Outlets;
use super::{Context, Delivery, OneMethod, Perform};
use crate::cli::numbers::Numbers;
use crate::cli::setup::argument;
use crate::cli::{Exit, messages};
use crate::diagnostic::{Diagnostic, counted};
use crate::output::studies::SweepTable;
use crate::output::summary::duration;
use crate::output::table::Cell;
use crate::problem::Error;
use crate::study::{Halt, Threads, sweep};
use journal::Journal;

/// The most rows that JSON and plots can take, since they need them all in memory.
const MAX_KEPT_ROWS: usize = 200_000;
/// A sweep of at most this many rows keeps them anyway, for a plot on the terminal.
const FEW_ROWS: usize = 2000;
const INTERRUPTED: &str =
    "interrupted; with a CSV file as `--out`, the same command and `--resume` finish it";

#[derive(Debug, Args)]
pub struct Sweep {
    /// A param and its values: eps=1e-2,1e-3, a=0:0.1:1, 'k=logspace(-5, -1, 9)', 'b=linspace(0, 1, 11)'; repeatable
    #[arg(long, required_unless_present = "samples", value_name = "NAME=LIST")]
    vary: Vec<String>,
    /// A CSV file with a column for each of some params, and a combination in each row
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    samples: Option<PathBuf>,
    /// Keep the rows that the --out CSV file already holds, and add the rest
    #[arg(long)]
    resume: bool,
    /// Solve only part K, from 1, of N equal parts
    #[arg(long, value_name = "K/N", value_parser = shard)]
    shard: Option<(u32, u32)>,
    /// How many solves run at once [default: one for each core]
    #[arg(long, short, value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    #[command(flatten)]
    method: OneMethod,
}

fn shard(text: &str) -> Result<(u32, u32), &'static str> {
    let numbers =
        text.split_once('/').and_then(|(k, n)| Some((k.trim().parse().ok()?, n.trim().parse().ok()?)));
    numbers.filter(|&(k, n)| (1..=n).contains(&k)).ok_or("expected K/N with K from 1 to N, as in 3/8")
}

/// The rows so far.
#[derive(Default)]
struct Tally {
    /// None if nothing needs them.
    kept: Option<Vec<Vec<Cell>>>,
    wanted: usize,
    solves: usize,
    /// How many of the solves an earlier sweep made.
    resumed: usize,
    failures: usize,
    warned: usize,
}

impl Tally {
    fn add(&mut self, layout: &SweepTable, rows: Vec<Vec<Cell>>) {
        self.solves += 1;
        self.failures += usize::from(!layout.is_success(&rows[0]));
        self.warned += usize::from(layout.has_warned(&rows[0]));
        if let Some(kept) = &mut self.kept {
            kept.extend(rows);
        }
    }

    fn deliver(self, layout: &SweepTable, outlets: &Outlets, seconds: f64) -> Delivery {
        let Self { kept, wanted, solves, resumed, failures, warned } = self;
        let exit = match failures {
            _ if solves < wanted => Exit::Interrupted,
            0 => Exit::Success,
            _ => Exit::Failed,
        };
        let wanted = counted(wanted, "solve");
        let (status, complaint) = match exit {
            Exit::Success => ("done", None),
            Exit::Interrupted => ("interrupted", Some(INTERRUPTED.to_owned())),
            _ => ("failed", Some(format!("{failures} of {wanted} failed; the column `message` says why"))),
        };
        let earlier = if resumed > 0 { format!(", {resumed} of them earlier") } else { String::new() };
        let text = format!("{solves} of {wanted}{earlier}, {}\n", duration(seconds));
        let delivery = outlets.deliver(layout.present(kept.unwrap_or_default(), status, text));
        if warned > 0 {
            messages::warning(&format!("{warned} of {wanted} may be wrong; the column `message` says why"));
        }
        complaint.map(|complaint| messages::failure(&complaint));
        delivery.at_least(exit)
    }
}

impl Perform for Sweep {
    fn perform(&self, context: Context) -> Result<Delivery, Halt> {
        let start = Instant::now();
        let sweep = self.plan(&context)?;
        let (layout, part) = (SweepTable::new(&sweep), self.part(sweep.count()));
        let mut outlets = context.outlets_beside(self.samples.as_slice())?;
        let kept = keeps_rows(&outlets, part.len() * sweep.rows_per_solve())?.then(Vec::new);
        let mut journal = Journal::open(&layout.header, &mut outlets)?;
        let mut tally = Tally { kept, wanted: part.len(), ..Tally::default() };
        if self.resume {
            let found = |rows| tally.add(&layout, rows);
            journal
                .resume(|path, file| resume::read(path, file, &layout, part.clone(), context.watch, found))?;
        }
        tally.resumed = tally.solves;
        let rest = part.start + tally.resumed..part.end;
        let threads = self.jobs.map_or_else(Threads::one_for_each_core, |jobs| Threads::at_most(jobs.into()));
        let written = journal.begin(tally.wanted, tally.resumed).and_then(|()| {
            let emit = |outcome| {
                let rows: Vec<_> = layout.rows(&outcome).collect();
                journal.append(&rows).map(|()| tally.add(&layout, rows))
            };
            sweep.run(rest, threads, context.watch, emit)
        });
        drop(journal);
        match written {
            Ok(()) => Ok(tally.deliver(&layout, &outlets, start.elapsed().as_secs_f64())),
            Err(why) if why.kind() == io::ErrorKind::BrokenPipe => Ok(Exit::Success.into()),
            Err(why) => Err(Halt::Failed(format!("cannot write the table: {why}"))),
        }
    }
}

impl Sweep {
    fn plan(&self, context: &Context) -> Result<sweep::Sweep, Error> {
        let changes = context.changes_with(&self.method);
        let axis = |text: &str| {
            let (name, list) = text.split_once('=').ok_or_else(|| {
                Diagnostic::new("expected a param and its values")
                    .with_help("write it as in `--vary a=0:0.1:1`")
            })?;
            Ok((name.trim().to_owned(), Numbers { draft: context.draft, changes: &changes }.list(list)?))
        };
        let axes = self.vary.iter().map(|text| argument("--vary", text, axis)).collect::<Result<_, _>>()?;
        let read = |path: &PathBuf| {
            let name = path.display().to_string();
            let bytes =
                context.read(path).map_err(|why| Diagnostic::new(format!("cannot read `{name}`: {why}")))?;
            sweep::read_samples(&name, &bytes, &context.draft.sized(&changes))
        };
        let samples = self.samples.as_ref().map(read).transpose()?.unwrap_or_default();
        let sweep = sweep::Sweep::new(context.draft, changes, samples, axes)?;
        if sweep.results.is_empty() {
            messages::warning(
                "the problem has no scalar report to tabulate; add one, such as `report peak = maximum(u)`",
            );
        }
        Ok(sweep)
    }

    /// Shards are runs of neighbouring combinations, so their tables join in order.
    fn part(&self, count: usize) -> Range<usize> {
        let (k, n) = self.shard.unwrap_or((1, 1));
        let boundary = |k: u32| (count as u64 * u64::from(k)).div_ceil(n.into()) as usize;
        boundary(k - 1)..boundary(k)
    }
}

fn keeps_rows(outlets: &Outlets, rows: usize) -> Result<bool, Error> {
    let is_needed = outlets.need_all_rows();
    if is_needed && rows > MAX_KEPT_ROWS {
        return Err(Error::new(format!(
            "JSON and plots take at most {MAX_KEPT_ROWS} rows; write these {rows} as CSV"
        )));
    }
    Ok(is_needed || rows <= FEW_ROWS)
}
