//! Bieterman, Flaherty and Moore 1986, section 2: the figures in its text. It has no table.

use crate::run::Run;
use crate::table::{begin, beside, ratio, row};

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
}
