//! Spectra, branches and frequency responses.

use crate::process::{Run, folder_with};
use crate::timing::begin_table;

const QUARTIC: &str = "x in [-10, 10]; -u_xx + x^4*u = E*u; u(-10) = u(10) = 0; eigenvalues E[1:10]";
const REPEATS: usize = 5;

pub fn print() {
    let caption = "The whole command, to within 5 ms. The quickest of five runs counts.";
    begin_table("Analyses", caption, &["Question", "Milliseconds"]);
    for (question, text, command) in [
        ("Ten levels of the quartic oscillator", QUARTIC, "run"),
        (
            "Six growth rates of the Brusselator",
            include_str!("../../../examples/brusselator.pde"),
            "stability",
        ),
        ("Bratu's diagram", include_str!("../../../examples/ignition.pde"), "branch --vary lam=0:4"),
        (
            "Warburg's impedance at 61 frequencies",
            include_str!("../../../examples/warburg.pde"),
            "response --input j --frequencies logspace(-3,3,61)",
        ),
    ] {
        let folder = folder_with(text);
        let runs =
            (0..REPEATS).map(|_| Run::new(folder.path(), command.split(' ').chain(["problem.pde"])).seconds);
        println!("| {question} | {:.0} |", 1e3 * runs.fold(f64::INFINITY, f64::min));
    }
}
