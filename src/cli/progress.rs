//! A solve as a person sees it: Ctrl-C stops it, and a bar appears once it proves to be long.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::interrupt;
use crate::diagnostic::rounded;
use crate::problem::{Error, Problem};
use crate::solution::Solution;
use crate::solvers::driver::Progress;

/// A bar that came sooner would only flicker.
const PATIENCE: Duration = Duration::from_millis(400);
const TICKS: u64 = 1000;

/// Solves until the end, Ctrl-C, or a step of which `is_enough` says so.
pub fn solve(
    problem: &Problem,
    trace: bool,
    mut is_enough: impl FnMut(&Progress) -> bool,
) -> Result<Solution, Error> {
    let (watcher, start) = (interrupt::watcher(), Instant::now());
    let is_shown = io::stderr().is_terminal();
    let mut bar = None;
    let solution = problem.run(trace, &mut |progress| {
        if is_shown && start.elapsed() > PATIENCE {
            let bar = bar.get_or_insert_with(new_bar);
            let time = problem.system.binding.span.map(|_| format!("t = {}, ", rounded(progress.time(), 4)));
            bar.set_message(format!("{}step {}", time.unwrap_or_default(), progress.steps()));
            bar.set_position((progress.fraction() * TICKS as f64) as u64);
        }
        if is_enough(progress) { ControlFlow::Break(()) } else { watcher() }
    });
    bar.inspect(ProgressBar::finish_and_clear);
    solution
}

fn new_bar() -> ProgressBar {
    let style =
        ProgressStyle::with_template("{bar:24} {percent:>3}% {wide_msg}").expect("the template is valid");
    ProgressBar::new(TICKS).with_style(style)
}
