//! `auto` on large problems: many elements, many steps, many fronts, many species.

mod analysis;
mod derivatives;
mod many;

use crate::process::Run;
use crate::timing::begin_table;

pub fn print() {
    begin_table(
        "Scale",
        "The default tolerance, each in a new process. The quickest of three runs counts.",
        &[
            "Problem",
            "Elements",
            "Steps tried",
            "Seconds",
            "Microseconds for each element and step",
            "Peak memory (MB)",
        ],
    );
    let problems = [
        ("500 ripples", ripples(500, 100)),
        ("5,000 ripples", ripples(5000, 100)),
        ("500 ripples, in more steps", ripples(500, 3000)),
        ("200 fronts", fronts(200)),
        ("50 species", species(50)),
    ];
    for (name, text) in problems {
        let run = Run::quickest(&text, 3);
        let (elements, steps, seconds) =
            (run.stat("max_elements"), run.stat("steps") + run.stat("rejected"), run.stat("seconds"));
        println!(
            "| {name} | {elements} | {steps} | {seconds:.2} | {:.2} | {} |",
            1e6 * seconds / (elements * steps),
            run.memory()
        );
    }
    many::print();
    analysis::print();
    derivatives::print();
}

fn ripples(count: usize, steps: usize) -> String {
    format!(
        "x in [0, {count}]; t in [0, 1]; u_t = 1e-3*((1 + u^2/10)*u_x)_x; u(x, 0) = cos(pi*x)
         u_x(0, t) = u_x({count}, t) = 0; output t = 1; method auto(max_dt = 1/{steps})"
    )
}

/// Each is a hundredth as wide as the gap to the next, and they move in both directions.
fn fronts(count: usize) -> String {
    format!(
        "x in [0, {count}]; t in [0, 100]; u_t = 1e-4*u_xx + (u + 0.1)*(1 - u^2)
         u(x, 0) = tanh(20*sin(pi*x + 0.3*sin(x) + 1)); u_x(0, t) = u_x({count}, t) = 0"
    )
}

/// A chain of reactions, each of which its product speeds up. All but the first species start at zero.
fn species(count: usize) -> String {
    let rate =
        |k: usize| if (1..count).contains(&k) { format!("10*c{}*(1 + c{k})", k - 1) } else { "0".to_owned() };
    let lines = (0..count).map(|k| {
        let start = if k == 0 { "exp(-50*(x - 0.4)^2)" } else { "0" };
        let equation = format!("c{k}_t = {}e-3*c{k}_xx + {} - {}", 1 + k % 5, rate(k), rate(k + 1));
        format!("{equation}; c{k}(x, 0) = {start}; c{k}_x(0, t) = c{k}_x(1, t) = 0\n")
    });
    format!("x in [0, 1]; t in [0, 5]\n{}", lines.collect::<String>())
}
