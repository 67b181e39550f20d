//! Bieterman, Flaherty and Moore 1986, section 2: the figures in its text, and Figure 2. It has no table.

use crate::run::Run;
use crate::table::{begin, beside, figure, ratio, row};

const FRONT: &str = include_str!("../papers/bieterman-2-front.pde");

pub fn print() {
    // The integral of the squared slope of tanh(40 x) is 4/3 of 40.
    let energy = f64::sqrt(160.0 / 3.0);
    let times = [0.03, 0.05, 0.07];
    let run = Run::new(FRONT, "lines(mesh = uniform, elements = 200, time_tol = 1e-8)", &[], &times);
    let caption = "Example 2 on 200 fixed elements, while the front is inside the interval.";
    begin(
        "Bieterman, Flaherty and Moore, section 2.2",
        caption,
        &["t", "Relative energy error", "Effectivity"],
    );
    for t in times {
        let error = run.error("h1", t).map(|error| error / energy);
        row([t.to_string(), beside("0.051", error), ratio("1.002", run.effectivity("h1", t))]);
    }
    forced_regridding(energy);
}

fn forced_regridding(energy: f64) {
    let caption = "Example 2 with `mesh = forced`, regridded every 0.001: the least and the greatest values just before\n\
                   a regridding. Our copy lacks the figure. By the text both oscillate and grow worse, but not on\n\
                   finer grids.";
    let columns = ["`tol`", "t", "Elements", "Relative energy error", "Effectivity"];
    begin("Bieterman, Flaherty and Moore, Figure 2", caption, &columns);
    let times: Vec<f64> = (11..=90).map(|k| f64::from(k) / 1000.0).collect();
    for tol in [1.0, 0.5, 0.1] {
        let method =
            format!("lines(mesh = forced, tol = {tol}, elements = 10, check_every = 0.001, time_tol = 1e-8)");
        let run = Run::new(FRONT, &method, &[("end", 0.09)], &times);
        for stretch in times.chunks(40) {
            let range = |measure: &dyn Fn(f64) -> Option<f64>| {
                let values = stretch.iter().filter_map(|&t| measure(t));
                [f64::min, f64::max].map(|pick| figure(values.clone().reduce(pick))).join(" to ")
            };
            row([
                tol.to_string(),
                format!("{} to {}", stretch[0], stretch[stretch.len() - 1]),
                range(&|t| Some(run.solution.mesh(run.index(t)?)?.len() as f64 - 1.0)),
                range(&|t| Some(run.error("h1", t)? / energy)),
                range(&|t| run.effectivity("h1", t)),
            ]);
        }
    }
}
