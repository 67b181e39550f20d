//! Work against true error, for every method, on a smooth problem and on a front.

use serde_json::Value;

use crate::process::{Run, folder_with};
use crate::timing::{begin_table, quickest};

const SMOOTH: &str = "
    x in [0, 1]; t in [0, 1]; output t = 1
    u_t = (0.1*(1 + u^2)*u_x)_x + w_t - (0.1*(1 + w^2)*w_x)_x
    let w = exp(-t)*sin(pi*x/1.5 + 0.5)
    u(x, 0) = w; u(0, t) = w; u(1, t) = w; exact u = w";

const FRONT: &str = "
    x in [0, 1]; t in [0, 1]; output t = 1
    u_t + u*u_x = 0.002*u_xx
    let w = 0.5 - 0.5*tanh((x - 0.5*t - 0.25)/0.008)
    u(x, 0) = w; u(0, t) = w; u(1, t) = w; exact u = w";

/// Each method from loose to tight, with its other options at their defaults.
const LADDERS: [[&str; 3]; 7] = [
    ["auto(tol = 1e-3)", "auto(tol = 1e-5)", "auto(tol = 1e-8)"],
    ["spacetime(tol = 1e-2)", "spacetime(tol = 1e-3)", "spacetime(tol = 1e-4)"],
    ["collocation(tol = 1e-3)", "collocation(tol = 1e-5)", "collocation(tol = 1e-7, restart = warm)"],
    ["lines(tol = 3e-2)", "lines(tol = 1e-2)", "lines(tol = 3e-3)"],
    ["local_refinement(tol = 1e-2)", "local_refinement(tol = 3e-3)", "local_refinement(tol = 1e-3)"],
    ["mfe(nodes = 6)", "mfe(nodes = 12)", "mfe(nodes = 24)"],
    [
        "moving_grid(elements = 40, tol = 1e-2)",
        "moving_grid(elements = 80, tol = 1e-3)",
        "moving_grid(elements = 160, tol = 1e-4)",
    ],
];

pub fn print() {
    table("A smooth problem", "Nonlinear diffusion of a decaying arc.", SMOOTH);
    table("A front", "A Burgers shock with viscosity 0.002 crosses half of the interval.", FRONT);
    let plot = concat!(env!("CARGO_TARGET_TMPDIR"), "/work-precision.svg");
    let methods = LADDERS.into_iter().flatten().flat_map(|method| ["--method", method]);
    Run::new(folder_with(FRONT).path(), ["compare", "problem.pde", "--out", plot].into_iter().chain(methods));
    println!("\nThe front's plot is in {plot}.");
}

fn table(title: &str, problem: &str, text: &str) {
    let caption = format!("{problem} The errors are the true ones, at t = 1.");
    begin_table(title, &caption, &["Method", "`l2`", "`max`", "Most elements", "Steps", "Milliseconds"]);
    for method in LADDERS.into_iter().flatten() {
        let solution = quickest(text, method);
        let summary: Value = serde_json::from_str(&solution.summary_json()).expect("the summary is JSON");
        let errors = ["l2", "max"].map(|norm| {
            let error = summary["errors"]["u"][norm][0].as_f64().filter(|_| solution.times() == [1.0]);
            error.map_or("fails".to_owned(), |error| format!("{error:.1e}"))
        });
        let stats = solution.stats();
        let (elements, steps, milliseconds) = (stats.max_elements(), stats.steps(), 1e3 * stats.seconds());
        println!("| `{method}` | {} | {elements} | {steps} | {milliseconds:.2} |", errors.join(" | "));
    }
}
