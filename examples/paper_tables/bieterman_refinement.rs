//! Bieterman, Flaherty and Moore 1986, section 3: Tables 1 and 2.

use crate::run::Run;
use crate::table::{begin, beside, row};

const FRONT: &str = include_str!("../papers/bieterman-2-front.pde");
const HOT_SPOT: &str = include_str!("../papers/bieterman-3-hot-spot.pde");

pub fn print() {
    let method =
        |tol: f64| format!("local_refinement(tol = {tol}, elements = 20, dt = 0.05, saved_levels = 8)");

    let caption =
        "Example 2 at t = 0.05. Elements are those of every grid in the tree; the energy error is `h1`.";
    begin("Bieterman, Flaherty and Moore, Table 1", caption, &["`tol`", "Elements", "`nodal_max`", "Energy"]);
    for (tol, [elements, max, energy]) in [
        (0.1, ["5216", "0.153", "0.595"]),
        (0.01, ["24296", "0.0332", "0.260"]),
        (0.001, ["194672", "0.0102", "0.239"]),
    ] {
        let run = Run::new(FRONT, &method(tol), &[("end", 0.05)], &[0.05]);
        row([
            tol.to_string(),
            beside(elements, run.stat("space_time_elements")),
            beside(max, run.error("nodal_max", 0.05)),
            beside(energy, run.error("h1", 0.05)),
        ]);
    }

    let caption = "Example 3: the elements of the coarse step that ends at t = 0.8.";
    begin("Bieterman, Flaherty and Moore, Table 2", caption, &["`tol`", "Elements"]);
    for (tol, elements) in [(0.1, "68"), (0.01, "296"), (0.001, "2024")] {
        let run = Run::new(HOT_SPOT, &method(tol), &[], &[0.8]);
        row([tol.to_string(), beside(elements, run.stat("last_step_elements"))]);
    }
}
