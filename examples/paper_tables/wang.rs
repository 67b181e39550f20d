//! Wang 1999: Tables 4.1 to 4.7.

use crate::run::Run;
use crate::table::{begin, beside, paired, ratio, row};

const HEAT: &str = include_str!("../papers/wang-1-heat.pde");
const TWO_FRONTS: &str = include_str!("../papers/wang-2-two-fronts.pde");
const SHOCK: &str = include_str!("../papers/wang-3-shock.pde");

const ORDERS: [usize; 3] = [4, 5, 6];
const ELEMENTS: [usize; 3] = [20, 30, 40];
const THIN_SHOCK: [(&str, f64); 2] = [("eps", 1e-4), ("end", 0.4)];

/// A line for each order: the errors on each number of elements, first uniform and then adaptive.
type Errors = [&'static str; 3];

const TABLE_4_2: Errors = [
    "2.28e-2 7.16e-3 2.18e-3  6.82e-5 1.05e-4 6.98e-5",
    "6.23e-3 1.37e-3 6.44e-4  6.87e-5 4.07e-5 5.71e-5",
    "2.01e-3 4.75e-4 1.01e-4  5.93e-5 6.10e-5 6.73e-5",
];
const TABLE_4_3: Errors = [
    "0.13    7.22e-2 4.86e-2  1.48e-4 1.72e-4 1.40e-4",
    "8.58e-2 5.35e-2 2.48e-2  8.41e-5 7.11e-5 3.35e-5",
    "7.40e-2 2.82e-2 1.57e-2  7.03e-5 2.20e-5 1.74e-5",
];
const TABLE_4_4: Errors = [
    "0.26 0.14 8.05e-2  3.40e-4 1.76e-4 1.76e-4",
    "0.19 0.13 9.57e-2  9.05e-5 8.11e-5 5.41e-5",
    "0.14 0.11 6.36e-2  4.53e-5 2.38e-5 3.13e-5",
];
/// For each order and number of elements: the uniform error, the adaptive one, and the final NINT and KORD.
const TABLE_4_5: [[&str; 3]; 3] = [
    ["0.40 8.07e-4 40 7", "0.38 5.57e-5 60 7", "0.36 8.02e-5 40 8"],
    ["0.78 3.44e-4 40 7", "0.75 4.40e-4 60 6", "0.33 1.28e-4 40 8"],
    ["0.33 3.85e-4 40 7", "0.25 1.07e-4 60 8", "0.29 1.76e-4 40 8"],
];
/// Likewise: the error, the remeshings and the seconds.
const TABLES_4_6_AND_4_7: [[&str; 3]; 3] = [
    ["9.18e-4 115 49.8", "? 148 42.4", "? 112 49.2"],
    ["7.57e-4 172 49.3", "5.70e-4 98 55.0", "3.75e-4 75 65.4"],
    ["3.00e-4 116 60.3", "2.72e-4 72 72.6", "1.13e-4 63 89.7"],
];

pub fn print() {
    effectivity();
    errors("4.2", "Problem 2 with `eps` = 3e-3", TWO_FRONTS, 3e-3, TABLE_4_2);
    errors("4.3", "Problem 2 with `eps` = 1e-3", TWO_FRONTS, 1e-3, TABLE_4_3);
    errors("4.4", "Problem 3 with `eps` = 1e-3", SHOCK, 1e-3, TABLE_4_4);

    let caption = "Problem 3 with `eps` = 1e-4 and `check_every` = 0.01: `l2` at t = 0.4.";
    let columns = ["Uniform", "Adaptive", "Final elements", "Final order"];
    by_case("Wang, Table 4.5", caption, &columns, TABLE_4_5, |order, elements| {
        let [uniform, adaptive] = ["mesh = uniform", "check_every = 0.01"]
            .map(|option| Run::new(SHOCK, &method(order, elements, option), &THIN_SHOCK, &[0.4]));
        let errors = [&uniform, &adaptive].map(|run| run.error("l2", 0.4));
        [errors, [adaptive.stat("max_elements"), adaptive.stat("order")]].concat()
    });

    let caption = "The same with `check_every` = 0.001. Our copy has lost the entries marked `?`.\n\
                   The thesis's seconds are those of a computer of 1999.";
    let columns = ["`l2`", "Remeshings", "Seconds"];
    by_case("Wang, Tables 4.6 and 4.7", caption, &columns, TABLES_4_6_AND_4_7, |order, elements| {
        let run = Run::new(SHOCK, &method(order, elements, "check_every = 0.001"), &THIN_SHOCK, &[0.4]);
        vec![run.error("l2", 0.4), run.stat("remeshes"), run.stat("seconds")]
    });
    monitors();
}

fn method(order: usize, elements: usize, option: &str) -> String {
    format!("collocation(order = {order}, elements = {elements}, tol = 1e-4, time_tol = 1e-4, {option})")
}

fn monitors() {
    let caption = "Problem 3 up to t = 0.4, from 20 elements, by each `monitor`. The thesis gives no figure where a\n\
                   cell has `-`, and says of the runs marked `fails` that 80 elements of order 10 were not enough.";
    let columns = [
        "`eps`",
        "`check_every`",
        "`order`",
        "`monitor`",
        "Final elements",
        "Final order",
        "Remeshings",
        "`l2`",
        "Seconds",
    ];
    begin("Wang, section 4.3", caption, &columns);
    for (eps, check_every, order, monitor, published) in [
        (1e-3, 0.001, 4, "apdcol", "- - - - -"),
        (1e-3, 0.001, 4, "mon1", "fails fails - - -"),
        (1e-3, 0.001, 4, "mon2", "40 - - - -"),
        (1e-3, 0.01, 4, "apdcol", "- - - - -"),
        (1e-3, 0.01, 4, "mon2", "fails fails - - -"),
        (1e-4, 0.01, 5, "apdcol", "40 7 68 3.44e-4 198.5"),
        (1e-4, 0.01, 5, "mon3", "80 9 41 - 504.4"),
    ] {
        let method = method(order, 20, &format!("check_every = {check_every}, monitor = {monitor}"));
        let run = Run::new(SHOCK, &method, &[("eps", eps), ("end", 0.4)], &[0.4]);
        let [elements, last_order, remeshes, seconds] =
            ["max_elements", "order", "remeshes", "seconds"].map(|name| run.index(0.4).and(run.stat(name)));
        let labels = [format!("{eps:e}"), check_every.to_string(), order.to_string(), format!("`{monitor}`")];
        paired(labels, published, [elements, last_order, remeshes, run.error("l2", 0.4), seconds]);
    }
}

fn effectivity() {
    let caption = "Problem 1 on a uniform mesh, at t = 0.5: `l2`, and the estimate over it.";
    let columns = ["`order`", "4 elements", "θ", "8 elements", "θ", "16 elements", "θ"];
    begin("Wang, Table 4.1", caption, &columns);
    let published = [
        "3.10e-4 1.0072  1.90e-5 1.0018  1.19e-6  1.0005",
        "1.06e-5 1.0028  3.29e-7 1.0007  1.03e-8  1.0002",
        "2.82e-7 1.0016  4.42e-9 1.0004  6.91e-11 0.9995",
    ];
    for (order, line) in ORDERS.into_iter().zip(published) {
        let mut cells = vec![order.to_string()];
        for (elements, texts) in [4, 8, 16].iter().zip(line.split_whitespace().collect::<Vec<_>>().chunks(2))
        {
            let options = format!("order = {order}, elements = {elements}, time_tol = 1e-13, mesh = uniform");
            let run = Run::new(HEAT, &format!("collocation({options})"), &[], &[0.5]);
            cells.extend([
                beside(texts[0], run.error("l2", 0.5)),
                ratio(texts[1], run.effectivity("l2", 0.5)),
            ]);
        }
        row(cells);
    }
}

fn errors(table: &str, problem: &str, example: &str, eps: f64, published: Errors) {
    let columns = ["`order`", "Uniform, 20", "30", "40", "Adaptive, 20", "30", "40"];
    begin(&format!("Wang, Table {table}"), &format!("{problem}: `l2` at t = 1, by `elements`."), &columns);
    for (order, line) in ORDERS.into_iter().zip(published) {
        let methods =
            ["mesh = uniform", "check_every = 0.01"].map(|option| ELEMENTS.map(|n| method(order, n, option)));
        let ours = methods
            .iter()
            .flatten()
            .map(|method| Run::new(example, method, &[("eps", eps)], &[1.0]).error("l2", 1.0));
        paired([order.to_string()], line, ours);
    }
}

/// A table with a row for each order and number of elements.
fn by_case(
    title: &str,
    caption: &str,
    columns: &[&str],
    published: [[&str; 3]; 3],
    measure: impl Fn(usize, usize) -> Vec<Option<f64>>,
) {
    begin(title, caption, &[&["`order`", "`elements`"], columns].concat());
    for (order, lines) in ORDERS.into_iter().zip(published) {
        for (elements, line) in ELEMENTS.into_iter().zip(lines) {
            paired([order.to_string(), elements.to_string()], line, measure(order, elements));
        }
    }
}
