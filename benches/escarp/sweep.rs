//! `escarp sweep` on many small solves: one core against two, and memory against the number of solves.

use crate::process::{Run, folder_with};
use crate::timing::begin_table;

const PROBLEM: &str = "param D = 1; param k = 1
x in [0, 1]; t in [0, 1]
u_t = D*u_xx + k*u*(1 - u)
u(x, 0) = sin(pi*x); u(0, t) = u(1, t) = 0
report mass = integral(u)
";
const VALUES_OF_K: usize = 100;
const REPEATS: usize = 3;

pub fn print() {
    let folder = folder_with(PROBLEM);
    begin_table(
        "Sweeps",
        "The whole command, on Fisher's equation at the default tolerance. The quickest of three runs counts.",
        &["Solves", "Cores", "Seconds", "Speed against one core", "Peak memory (MB)"],
    );
    let mut one_core = f64::NAN;
    for (solves, jobs) in [(10_000, 1), (10_000, 2), (100_000, 2)] {
        let command = format!(
            "sweep problem.pde --out table.csv --jobs {jobs} --vary D=logspace(-2,0,{}) --vary k=linspace(0,5,{VALUES_OF_K})",
            solves / VALUES_OF_K
        );
        let runs = (0..REPEATS).map(|_| Run::new(folder.path(), command.split(' ')));
        let run = runs.min_by(|a, b| a.seconds.total_cmp(&b.seconds)).expect("there is a run");
        let rate = solves as f64 / run.seconds;
        if jobs == 1 {
            one_core = rate;
        }
        println!("| {solves} | {jobs} | {:.2} | {:.2} | {} |", run.seconds, rate / one_core, run.memory());
    }
}
