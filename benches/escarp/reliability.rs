//! How often `auto` meets its tolerance, and knows its error, on generated problems.

use crate::timing::begin_table;
use crate::{analyses, closed_forms, manufactured, verdict};

/// The tests use smaller seeds, and so does the mending of faults.
const FIRST_SEED: u64 = 700_000;
const PROBLEMS: u64 = 2100;

pub fn print() {
    let seeds = FIRST_SEED..FIRST_SEED + PROBLEMS;
    begin_table(
        "Reliability",
        &format!("Generated problems, from the seeds {} to {}.", seeds.start, seeds.end - 1),
        &[
            "Kind",
            "Problems",
            "Within `tol`",
            "Within 3 `tol`",
            "Warned or failed",
            "Silent above 10 `tol`",
            "Worst silent",
        ],
    );
    let verdicts: Vec<_> = seeds.clone().map(|seed| verdict::judge(&manufactured::generate(seed))).collect();
    print_row("Manufactured", &verdicts.iter().map(|v| (v.error, v.told)).collect::<Vec<_>>());
    let kinds = closed_forms::KINDS;
    for (index, (kind, _)) in kinds.iter().enumerate() {
        let own = seeds.clone().filter(|&seed| seed as usize % kinds.len() == index);
        print_row(kind, &own.map(|seed| closed_forms::generate(seed).judge()).collect::<Vec<_>>());
    }
    for (index, (kind, _)) in analyses::KINDS.iter().enumerate() {
        let own = seeds.clone().take(20 * analyses::COMBINATIONS as usize);
        let own = own.filter(|&seed| seed as usize % analyses::KINDS.len() == index);
        print_row(kind, &own.map(|seed| analyses::generate(seed).judge()).collect::<Vec<_>>());
    }
    let noticeable: Vec<_> = verdicts.iter().filter(|v| v.error > 0.1 && v.error.is_finite()).collect();
    println!(
        "\nOf the {} manufactured problems whose error is above 0.1 `tol`, {} estimate it within a factor of 10, \
         and {} below a third of it.",
        noticeable.len(),
        noticeable.iter().filter(|v| (0.1..=10.0).contains(&v.estimate)).count(),
        noticeable.iter().filter(|v| 3.0 * v.estimate < 1.0).count(),
    );
    println!("The longest of them all takes {} steps.", verdicts.iter().map(|v| v.steps).max().unwrap_or(0));
}

/// Each outcome is an error over `tol`, and whether the user was told.
fn print_row(kind: &str, outcomes: &[(f64, bool)]) {
    let within = |most: f64| outcomes.iter().filter(|&&(error, _)| error <= most).count();
    let silent = || outcomes.iter().filter(|(_, told)| !told).map(|&(error, _)| error);
    println!(
        "| {kind} | {} | {} | {} | {} | {} | {:.1} |",
        outcomes.len(),
        within(1.0),
        within(3.0),
        outcomes.len() - silent().count(),
        silent().filter(|&error| error > 10.0).count(),
        silent().fold(0.0, f64::max),
    );
}
