//! Timings, printed as Markdown. `cargo bench` runs every part, and `cargo bench -- PART` one of them.

#[path = "../../tests/suite/generated/analyses.rs"]
mod analyses;
#[path = "../../tests/suite/generated/closed_forms.rs"]
mod closed_forms;
#[path = "../../tests/suite/generated/devices.rs"]
mod devices;
#[path = "../../tests/suite/generated/dice.rs"]
mod dice;
mod editor;
mod linear_cost;
mod long;
#[path = "../../tests/suite/generated/manufactured.rs"]
mod manufactured;
mod methods;
mod process;
mod reliability;
mod scale;
mod start_up;
mod sweep;
mod timing;
#[path = "../../tests/suite/generated/verdict.rs"]
mod verdict;
mod work_precision;

use std::process::ExitCode;

const PARTS: &[(&str, fn())] = &[
    ("work_precision", work_precision::print),
    ("start_up", start_up::print),
    ("scale", scale::print),
    ("long", long::print),
    ("linear_cost", linear_cost::print),
    ("reliability", reliability::print),
    ("methods", methods::print),
    ("sweep", sweep::print),
    ("editor", editor::print),
];

fn main() -> ExitCode {
    // Cargo adds flags of its own, such as `--bench`.
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let names: Vec<&str> = PARTS.iter().map(|&(name, _)| name).collect();
    if let Some(unknown) = wanted.iter().find(|word| !names.contains(&word.as_str())) {
        eprintln!("there is no part `{unknown}`; the parts are: {}", names.join(", "));
        return ExitCode::FAILURE;
    }
    for (name, print) in PARTS {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            print();
        }
    }
    ExitCode::SUCCESS
}
