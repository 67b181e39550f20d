//! Johnson 1984: Tables 4.1 to 4.3, 5.1 and 7.1.

use escarp::Status;

use crate::run::Run;
use crate::table::{begin, paired};

const FRONT: &str = include_str!("../papers/johnson-front.pde");

const RECOVERIES: [&str; 2] = ["quadratic", "hermite"];
const NORMS: [&str; 2] = ["l2", "h1"];
const ERRORS: [&str; 4] = ["`l2`, `quadratic`", "`l2`, `hermite`", "`h1`, `quadratic`", "`h1`, `hermite`"];

const TABLE_4_1: [(f64, &str); 5] = [
    (0.008, "0.01934 crosses 0.31407 crosses"),
    (0.004, "0.01935 0.02069 0.31360 0.30261"),
    (0.002, "0.01935 0.02069 0.31335 0.30246"),
    (0.001, "0.01935 0.02069 0.31332 0.30249"),
    (0.0005, "0.01935 0.02069 0.31311 0.30226"),
];
const TABLE_4_2: [(usize, &str); 8] = [
    (20, "0.00111 0.10882  0.00795 0.00897 0.14843 0.14676"),
    (10, "0.00414 0.21224  0.01542 0.01672 0.26343 0.25551"),
    (9, "0.00498 0.22578  0.01786 0.01918 0.28538 0.27621"),
    (8, "0.00619 0.25776  0.01935 0.02069 0.31309 0.30229"),
    (7, "0.00784 0.28412  0.02351 0.02468 0.35126 0.33585"),
    (6, "0.01030 0.32799  0.02609 0.02733 0.39049 0.37538"),
    (5, "0.01411 0.38627  0.03457 0.03492 0.47807 0.44394"),
    (4, "0.02041 0.45195  0.04349 0.04099 0.54259 0.52039"),
];
const TABLES_4_3_AND_5_1: [(usize, &str); 10] = [
    (20, "0.0008 0.0006 0.0015"),
    (10, "0.005 0.00275 0.012"),
    (9, "0.0055 0.003 0.010"),
    (8, "0.0098 0.0045 0.015"),
    (7, "0.0105 0.0055 0.0175"),
    (6, "0.0175 0.011 0.0275"),
    (5, "0.019 0.011 0.03"),
    (4, "0.0395 0.025 0.0675"),
    (3, "0.045 0.024 0.075"),
    (2, "any any any"),
];
const TABLE_7_1: [(f64, f64, &str); 10] = [
    (0.01, 0.3, "0.00944 0.02145 0.45168"),
    (0.01, 0.4, "0.00926 0.01502 0.40530"),
    (0.01, 0.5, "0.00926 0.01986 0.37183"),
    (0.01, 0.6, "0.00909 0.02206 0.45863"),
    (0.01, 0.7, "0.00885 0.01443 0.29944"),
    (0.02, 0.3, "0.01587 0.02245 0.62161"),
    (0.02, 0.4, "0.00934 0.01087 0.30401"),
    (0.02, 0.5, "0.01408 0.04015 0.63267"),
    (0.02, 0.6, "0.01538 0.00505 0.32620"),
    (0.02, 0.7, "0.01408 0.02539 0.56814"),
];

pub fn print() {
    begin("Johnson, Table 4.1", "Errors at t = 1 with 8 nodes.", &[&["`dt`"], &ERRORS[..]].concat());
    for (dt, line) in TABLE_4_1 {
        paired([dt.to_string()], line, errors(8, dt).into_iter().skip(NORMS.len()));
    }

    let columns = [&["`nodes`", "`l2`, t = 0", "`h1`, t = 0"], &ERRORS[..]].concat();
    begin("Johnson, Table 4.2", "Errors at the start, and at t = 1 with `dt` = 0.0005.", &columns);
    for (nodes, line) in TABLE_4_2 {
        paired([nodes.to_string()], line, errors(nodes, 0.0005));
    }

    let caption = "The longest step with which no nodes cross before t = 1.";
    begin(
        "Johnson, Tables 4.3 and 5.1",
        caption,
        &["`nodes`", "`quadratic`", "`hermite`", "`quadratic`, `rk4`"],
    );
    for (nodes, line) in TABLES_4_3_AND_5_1 {
        let options = ["recovery = quadratic", "recovery = hermite", "stepper = rk4"];
        paired([nodes.to_string()], line, options.map(|option| longest_step(nodes, option)));
    }

    let caption = "`overtaking = merge` with 10 nodes, at t = 1.";
    begin("Johnson, Table 7.1", caption, &["`dt`", "`theta`", "Mean step", "`l2`", "`h1`"]);
    for (dt, theta, line) in TABLE_7_1 {
        let run = solve(10, dt, &format!("overtaking = merge, theta = {theta}"));
        let mean_step = run.index(1.0).and(run.stat("steps")).map(f64::recip);
        paired(
            [dt.to_string(), theta.to_string()],
            line,
            [mean_step, run.error("l2", 1.0), run.error("h1", 1.0)],
        );
    }
}

fn solve(nodes: usize, dt: f64, options: &str) -> Run {
    Run::new(FRONT, &format!("mfe(nodes = {nodes}, dt = {dt}, {options})"), &[], &[0.0, 1.0])
}

/// Each norm at the start, then each norm for each recovery at the end.
fn errors(nodes: usize, dt: f64) -> Vec<Option<f64>> {
    let runs = RECOVERIES.map(|recovery| solve(nodes, dt, &format!("recovery = {recovery}")));
    let at_end = NORMS.iter().flat_map(|norm| runs.iter().map(|run| run.error(norm, 1.0)));
    NORMS.iter().map(|norm| runs[0].error(norm, 0.0)).chain(at_end).collect()
}

/// Climbs a coarse ladder of steps until nodes cross, then a fine one from its last good rung.
fn longest_step(nodes: usize, option: &str) -> Option<f64> {
    [1.25, 1.01].into_iter().try_fold(5e-4, |lowest, ratio| {
        let ladder = std::iter::successors(Some(lowest), |dt| Some(dt * ratio)).take_while(|&dt| dt <= 1.0);
        ladder.take_while(|&dt| solve(nodes, dt, option).solution.status() == Status::Done).last()
    })
}
