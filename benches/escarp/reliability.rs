//! How often `auto` meets its tolerance, and knows its error, on generated problems.

#[path = "../../tests/suite/manufactured/generator.rs"]
mod generator;
#[path = "../../tests/suite/manufactured/verdict.rs"]
mod verdict;

use verdict::Verdict;

use crate::timing::begin_table;

const PROBLEMS: u64 = 2000;

pub fn print() {
    let verdicts: Vec<Verdict> =
        (0..PROBLEMS).map(|seed| verdict::judge(&generator::generate(seed))).collect();
    let count = |holds: fn(&Verdict) -> bool| verdicts.iter().filter(|verdict| holds(verdict)).count();
    begin_table(
        "Reliability",
        &format!("Generated problems, from the seeds 0 to {}.", PROBLEMS - 1),
        &["Outcome", "Problems"],
    );
    let rows = [
        ("Error within `tol`", count(|v| v.error <= 1.0)),
        ("Error within 3 `tol`", count(|v| v.error <= 3.0)),
        ("Error above 10 `tol`, with no warning", count(|v| v.error > 10.0 && !v.told)),
        ("Warned or failed", count(|v| v.told)),
        ("Error above 0.1 `tol`", count(|v| v.error > 0.1)),
        (
            "Of those, estimated within a factor of 10",
            count(|v| v.error > 0.1 && (0.1..=10.0).contains(&v.estimate)),
        ),
    ];
    rows.iter().for_each(|(outcome, count)| println!("| {outcome} | {count} |"));
    if let Some((seed, worst)) = verdicts.iter().enumerate().max_by(|a, b| a.1.error.total_cmp(&b.1.error)) {
        println!(
            "\nThe largest error is {:.1} `tol`, for seed {seed}, in {} steps.",
            worst.error, worst.steps
        );
    }
}
