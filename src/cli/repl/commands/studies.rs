//! The studies, on the current problem, with the options that they have on the command line.

use super::{Command, Operand};
use crate::cli::repl::arguments::words;
use crate::cli::repl::session::{Outcome, Session, say};
use crate::cli::studies::hosted::{Line, NoFile};
use crate::problem::Draft;

pub const COMPARE: Command = Command {
    name: "compare",
    usage: "[METHOD]... [OPTION]...",
    help: "Solve with several methods, and compare their errors and work
As in `compare auto lines(tol = 0.01)`. `compare --help` lists the options.
",
    operand: Operand::Path,
    action: |session, text| study(session, "compare", text, |_| "--method"),
};

pub const CONVERGE: Command = Command {
    name: "converge",
    usage: "[NAME[=LIST]]... [OPTION]...",
    help: "Refine the tolerance, the mesh or the time step, and observe the orders
As in `converge`, or `converge elements=8,16,32`. `converge --help` lists the options.
",
    operand: Operand::Path,
    action: |session, text| study(session, "converge", text, |_| "--refine"),
};

pub const SWEEP: Command = Command {
    name: "sweep",
    usage: "NAME=LIST... [OPTION]...",
    help: "Solve for every combination of some params' values
As in `sweep eps=1e-2,1e-3 a=0:0.1:1 --out sweep.csv`. `sweep --help` lists the options.
",
    operand: Operand::Path,
    action: |session, text| study(session, "sweep", text, |_| "--vary"),
};

pub const FIT: Command = Command {
    name: "fit",
    usage: "FILE NAME... [OPTION]...",
    help: "Estimate params from measurements
As in `fit measured.csv D k=0:10`. The problem keeps its values. `fit --help` lists the options.
",
    operand: Operand::Path,
    action: |session, text| study(session, "fit", text, |k| if k == 0 { "--data" } else { "--vary" }),
};

pub const SENSITIVITY: Command = Command {
    name: "sensitivity",
    usage: "[NAME]... [OPTION]...",
    help: "Rank the params by their effect on each scalar result
As in `sensitivity`, or `sensitivity D k --times 1,2`. `sensitivity --help` lists the options.
",
    operand: Operand::Path,
    action: |session, text| study(session, "sensitivity", text, |_| "--vary"),
};

pub const VERIFY: Command = Command {
    name: "verify",
    usage: "[OPTION]...",
    help: "Measure the error of every field and report, by solving again much more tightly
`verify --help` lists the options.
",
    operand: Operand::Path,
    action: |session, text| study(session, "verify", text, |_| "--method"),
};

pub const STABILITY: Command = Command {
    name: "stability",
    usage: "[COUNT] [OPTION]...",
    help: "Find the steady state, and the growth rates of its small disturbances
As in `stability`, or `stability 10`. `stability --help` lists the options.
",
    operand: Operand::Path,
    action: |session, text| study(session, "stability", text, |_| "--count"),
};

pub const BRANCH: Command = Command {
    name: "branch",
    usage: "NAME=FIRST:LAST [OPTION]...",
    help: "Follow the steady state as a param changes, and find its special points
As in `branch lam=0:4`, or `branch B=2:6 --switch 1`. `branch --help` lists the options.
",
    operand: Operand::Path,
    action: |session, text| study(session, "branch", text, |_| "--vary"),
};

pub const RESPONSE: Command = Command {
    name: "response",
    usage: "NAME FREQUENCIES [OPTION]...",
    help: "Find how the steady state answers a small wave in a param
As in `response V logspace(-2, 4, 61)`. `response --help` lists the options.
",
    operand: Operand::Path,
    action: |session, text| {
        study(session, "response", text, |k| if k == 0 { "--input" } else { "--frequencies" })
    },
};

/// The words before the first option need none: `implied` gives it, from the word's place.
fn study(session: &mut Session, name: &str, text: &str, implied: fn(usize) -> &'static str) -> Outcome {
    let mut words = words(text);
    for (k, word) in words.iter_mut().take_while(|word| !word.starts_with('-')).enumerate() {
        *word = format!("{}={word}", implied(k));
    }
    let line = Line::read([name].into_iter().chain(words.iter().map(String::as_str)));
    let line = match line.map_err(|mistake| mistake.with_help(format!("`help {name}` explains it")))? {
        Ok(line) => line,
        Err(help) => return Ok(say(&help)),
    };
    let delivery =
        line.study.execute_on(|NoFile| Draft::compile(session.document.source.clone()).map(Into::into))?;
    session.chart = delivery.chart.or(session.chart.take());
    Ok(delivery.exit)
}
