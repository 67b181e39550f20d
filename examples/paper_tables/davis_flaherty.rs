//! Davis and Flaherty 1981: Tables 1 and 2, and the orders that Figures 2 and 3 show.

use crate::run::Run;
use crate::table::{begin, beside, figure, row};

const HEAT: &str = include_str!("../papers/davis-flaherty-1-heat.pde");
const FRONT: &str = include_str!("../papers/davis-flaherty-2-front.pde");

/// The elements, the step, and the L2 and maximum errors on a uniform mesh and on a moving one.
type Row = (usize, f64, [[&'static str; 2]; 2]);

const TABLE_1: &[Row] = &[
    (10, 0.1, [["0.168", "0.137"], ["0.459", "1.346"]]),
    (10, 0.05, [["1.107", "1.708"], ["0.492", "0.949"]]),
    (10, 0.01, [["0.146", "0.254"], ["0.121", "0.340"]]),
    (20, 0.1, [["0.365", "1.391"], ["0.567", "1.00"]]),
    (20, 0.05, [["0.177", "0.392"], ["0.155", "0.746"]]),
    (20, 0.01, [["0.0768", "0.226"], ["0.0166", "0.0870"]]),
    (40, 0.025, [["0.0367", "0.0697"], ["0.0348", "0.0565"]]),
    (40, 0.01, [["0.0342", "0.158"], ["0.0106", "0.105"]]),
    (100, 0.01, [["0.00701", "0.00703"], ["0.00493", "0.0158"]]),
];

const TABLE_2: &[Row] = &[
    (10, 0.01, [["0.0607", "0.0801"], ["0.0130", "0.0232"]]),
    (14, 0.005, [["0.0319", "0.0257"], ["0.00332", "0.00602"]]),
    (20, 0.01, [["0.0214", "0.0394"], ["0.0167", "0.0951"]]),
    (20, 0.005, [["0.0185", "0.0309"], ["0.00483", "0.00950"]]),
    (20, 0.0025, [["0.0138", "0.00405"], ["3.53e-4", "0.00170"]]),
];

pub fn print() {
    orders();
    errors("Table 1", 1, TABLE_1);
    errors("Table 2", 3, TABLE_2);
}

fn method(degree: i32, elements: usize, dt: f64, mesh: &str) -> String {
    format!("spacetime(degree = {degree}, elements = {elements}, dt = {dt}, mesh = {mesh})")
}

fn orders() {
    let caption =
        "Example 1 at t = 1, on uniform meshes with `dt` = h for linear elements and h² for cubics.";
    begin(
        "Davis and Flaherty, Figures 2 and 3",
        caption,
        &["Degree", "N", "`l2` at N", "`l2` at 2N", "Order"],
    );
    for (degree, elements, published) in [(1, 10, "2"), (1, 20, "2"), (3, 4, "4"), (3, 8, "4")] {
        let [coarse, fine] = [elements, 2 * elements].map(|count| {
            let dt = (count as f64).powi(-(degree + 1) / 2);
            Run::new(HEAT, &method(degree, count, dt, "uniform"), &[], &[1.0]).error("l2", 1.0)
        });
        let order = coarse.zip(fine).map(|(coarse, fine)| (coarse / fine).log2());
        row([
            degree.to_string(),
            elements.to_string(),
            figure(coarse),
            figure(fine),
            beside(published, order),
        ]);
    }
}

fn errors(table: &str, degree: i32, rows: &[Row]) {
    let caption = format!(
        "Example 2 with r = 100 at t = 1, degree {degree}. L2 is a sum over three Gauss points an element."
    );
    let columns = ["N", "`dt`", "Uniform, L2", "Uniform, `nodal_max`", "Moving, L2", "Moving, `nodal_max`"];
    begin(&format!("Davis and Flaherty, {table}"), &caption, &columns);
    for &(elements, dt, published) in rows {
        let cells = ["uniform", "moving"].into_iter().zip(published).flat_map(|(mesh, [l2, max])| {
            let run = Run::new(FRONT, &method(degree, elements, dt, mesh), &[], &[1.0]);
            [beside(l2, gauss_l2(&run)), beside(max, run.error("nodal_max", 1.0))]
        });
        row([elements.to_string(), dt.to_string()].into_iter().chain(cells));
    }
}

/// The norm that reproduces the tables, though the paper states another. At t = 1 the solution is `tanh(100 x)`.
fn gauss_l2(run: &Run) -> Option<f64> {
    let (index, mut sum) = (run.index(1.0)?, 0.0);
    for ends in run.solution.mesh(index)?.windows(2) {
        let (middle, half) = (0.5 * (ends[0] + ends[1]), 0.5 * (ends[1] - ends[0]));
        let places = [-1.0, 0.0, 1.0].map(|side| middle + side * half * 0.6_f64.sqrt());
        let values = run.solution.sample("u", index, &places)?;
        for (k, weight) in [5.0, 8.0, 5.0].into_iter().enumerate() {
            sum += half * weight / 9.0 * (values[k] - (100.0 * places[k]).tanh()).powi(2);
        }
    }
    Some(f64::sqrt(sum))
}
