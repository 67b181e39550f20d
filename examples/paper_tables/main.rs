//! Prints the papers' numerical tables, each published figure beside ours, as the page `docs/paper-tables.md`.
//!
//! `cargo run --release --example paper_tables` prints them all; a method's name as an argument prints its own.

mod bieterman_lines;
mod bieterman_refinement;
mod blom;
mod davis_flaherty;
mod johnson;
mod run;
mod table;
mod wang;

use std::process::ExitCode;

/// Each method, and what prints its paper's tables.
const PAPERS: &[(&str, fn())] = &[
    ("spacetime", davis_flaherty::print),
    ("collocation", wang::print),
    ("lines", bieterman_lines::print),
    ("local_refinement", bieterman_refinement::print),
    ("mfe", johnson::print),
    ("moving_grid", blom::print),
];

fn main() -> ExitCode {
    let wanted = std::env::args().nth(1);
    let chosen: Vec<_> =
        PAPERS.iter().filter(|(method, _)| wanted.as_ref().is_none_or(|name| name == method)).collect();
    if chosen.is_empty() {
        let methods: Vec<_> = PAPERS.iter().map(|(method, _)| *method).collect();
        eprintln!("the argument may be one of: {}", methods.join(", "));
        return ExitCode::FAILURE;
    }
    println!("# The papers' tables\n");
    println!("This page is the output of `cargo run --release --example paper_tables`. A cell reads");
    println!("*published* / ours. [methods.md](methods.md) explains the differences.");
    for (method, print) in chosen {
        println!("\n## `{method}`");
        print();
    }
    ExitCode::SUCCESS
}
