//! What a small problem costs before its first step.

use std::hint::black_box;
use std::time::Instant;

use escarp::Problem;

use crate::process::Run;
use crate::timing::{begin_table, quickest};

const PROBLEM: &str = "# Burgers' equation, over so short a time that hardly a step is needed.
param eps = 0.1
x in [0, 1]
t in [0, 1e-9]
u_t + u*u_x = eps*u_xx
u(x, 0) = sin(pi*x)
u(0, t) = 0
u(1, t) = 0
report mass = integral(u)
output t = 1e-9
";
const REPEATS: usize = 100;

pub fn print() {
    begin_table(
        "Start-up",
        "A file of ten lines. The quickest of many runs counts.",
        &["From the text to", "Microseconds"],
    );
    let parse = |_| {
        let start = Instant::now();
        black_box(Problem::parse(PROBLEM)).expect("the problem is valid");
        start.elapsed().as_secs_f64()
    };
    let (warm, cold) = (quickest(PROBLEM, "auto"), Run::quickest(PROBLEM, REPEATS));
    let steps = warm.stats().steps();
    println!(
        "| the checked problem, in a running program | {:.0} |",
        1e6 * (0..REPEATS).map(parse).fold(f64::INFINITY, f64::min)
    );
    println!("| the solution, {steps} steps, in a running program | {:.0} |", 1e6 * warm.stats().seconds());
    println!("| the same, in a new process | {:.0} |", 1e6 * cold.stat("seconds"));
}
