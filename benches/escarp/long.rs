//! Long runs: records of many rows, and reports at many output times.

use std::fmt::Write;
use std::fs;

use crate::dice::Dice;
use crate::process::{Run, folder_with};
use crate::timing::begin_table;

const WALL: &str = r#"let air = table("air.csv", "t", "temp"); x in [0, 0.3]; t in [0, 365*86400]
    let k = if(x < 0.1, 0.8, if(x < 0.18, 0.04, 1.4)); let C = if(x < 0.1, 1.5e6, if(x < 0.18, 4e4, 2e6))
    C*T_t = (k*T_x)_x; T(x, 0) = 20; at x = 0.3: -k*T_x = 7.7*(T - 20)
    at x = 0: -k*T_x = 15*(air(t) - T) + 5.1e-8*((air(t) + 267)^4 - (T + 273)^4)
    report flux = 7.7*(20 - T(0.3, t)); output every 86400"#;
const FISHER: &str = "x in [0, 1]; t in [0, 1]; u_t = 0.1*u_xx + u*(1 - u); u(x, 0) = 0.5 + 0.4*cos(pi*x)
    u_x(0, t) = u_x(1, t) = 0; output every 1e-5";

pub fn print() {
    begin_table(
        "Long runs",
        "The whole command, at the default tolerance.",
        &["Problem", "Seconds", "Peak memory (MB)"],
    );
    let problems = [
        ("A wall in a year of hourly weather", WALL.to_owned(), 3600),
        ("The same with a row each minute", WALL.to_owned(), 60),
        ("100,000 output times", FISHER.to_owned(), 86400),
        (
            "The same with an integral and a maximum",
            format!("{FISHER}; report a = integral(u); report b = maximum(u)"),
            86400,
        ),
    ];
    for (name, text, interval) in problems {
        let folder = folder_with(&text);
        fs::write(folder.path().join("air.csv"), weather(interval)).expect("the record can be written");
        let run = Run::new(folder.path(), ["run", "problem.pde"]);
        println!("| {name} | {:.2} | {} |", run.seconds, run.memory());
    }
}

/// A yearly and a daily wave, spells of a few days, and a sensor's noise.
fn weather(interval: usize) -> String {
    let (mut text, mut dice, mut spell) = ("t,temp\n".to_owned(), Dice::new(1), 0.0);
    let hours = interval as f64 / 3600.0;
    for time in (0..=365 * 86400).step_by(interval) {
        let phase = std::f64::consts::TAU * time as f64 / 86400.0;
        spell += -0.015 * hours * spell + hours.sqrt() * dice.between(-0.9, 0.9);
        let air = 9.0 - 9.0 * (phase / 365.0).cos() - 4.0 * phase.cos() + spell + dice.between(-0.2, 0.2);
        writeln!(text, "{time},{air:.1}").expect("a text can grow");
    }
    text
}
