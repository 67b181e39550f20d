//! Timed solves, and the tables that show them.

use std::time::{Duration, Instant};

use escarp::{Problem, Solution};

/// A solve is repeated for this long, and the quickest counts: it has met the least interference.
const PATIENCE: Duration = Duration::from_millis(300);

/// The quickest of some solves. Its seconds run from the text to the solution.
pub fn quickest(text: &str, method: &str) -> Solution {
    let solve = || {
        let problem = Problem::parse(&format!("{text}\nmethod {method}")).expect("the problem is valid");
        problem.solve().expect("the method takes the problem")
    };
    let begun = Instant::now();
    let mut best = solve();
    while begun.elapsed() < PATIENCE {
        best = std::cmp::min_by(best, solve(), |a, b| a.stats().seconds().total_cmp(&b.stats().seconds()));
    }
    best
}

pub fn begin_table(title: &str, caption: &str, columns: &[&str]) {
    println!("\n## {title}\n\n{caption}\n\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}
