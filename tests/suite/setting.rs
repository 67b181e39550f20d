//! Setting a param gives what editing it in the text gives, even where the form of the problem depends on it.

use std::fs::File;

use escarp::{Diagnostic, Error, Problem};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::support::{Folder, Outcome, assert_near, finish, last_scalar, number, solve};

/// Only with `a = 0` does joining the slopes join the fluxes too, and make the domain periodic.
const JOINED: &str = "param a = 0
x in [0, 1]; t in [0, 0.1]
u_t = ((1 + a*x)*u_x)_x
u(x, 0) = 2 + sin(2*pi*x)
u(0, t) = u(1, t); u_x(0, t) = u_x(1, t)
report mass = integral(u); report left = u_x(0, t); report right = u_x(1, t)
";

/// The mass of [`JOINED`] at the end, with `a = 1` in the text.
fn edited_mass() -> f64 {
    last_scalar(&solve(&JOINED.replace("a = 0", "a = 1")), "mass")
}

#[test]
fn a_param_that_breaks_periodicity_keeps_the_stated_conditions() {
    let mut problem = Problem::parse(JOINED).unwrap();
    problem.set("a", 1.0).unwrap();
    let solution = finish(&problem);
    assert_near(last_scalar(&solution, "left"), last_scalar(&solution, "right"), 1e-5);
    assert_eq!(last_scalar(&solution, "mass"), edited_mass());
    assert!(edited_mass() > 2.1, "more flows in than out");
}

#[test]
fn every_command_decides_the_form_again() {
    let (folder, mass) = (Folder::with_problem(JOINED), edited_mass());
    let run = folder.escarp("run problem.pde --set a=1 --json").exits(0).json();
    assert_eq!(number(&run["reports"]["mass"][10]), mass);

    let sweep = folder.escarp("sweep problem.pde --vary a=0,1,0 --json").exits(0).json();
    for (row, wanted) in [2.0, mass, 2.0].into_iter().enumerate() {
        assert_near(number(&sweep["rows"][row]["mass"]), wanted, 1e-5);
    }

    folder.write("data.csv", format!("t,mass\n0,2\n0.1,{mass}\n"));
    let fit = folder.escarp("fit problem.pde --data data.csv --vary a --json").exits(0).json();
    assert_near(number(&fit["rows"][0]["value"]), 1.0, 1e-3);

    folder.write("script", "set a = 1\nrun\nmass");
    let repl = folder.command("repl problem.pde").stdin(File::open(folder.path("script")).unwrap()).output();
    let answer = Outcome::from(repl.unwrap()).exits(0).stdout;
    assert_near(answer.lines().last().unwrap().parse().unwrap(), mass, 1e-5);
}

#[test]
fn a_setting_mends_a_mistake_of_the_files_own_value() {
    let text = "param L = 2; x in [0, L]; u_xx = 0; u(0) = 0; u(3) = 3; report mean = integral(u)";
    let folder = Folder::with_problem(text);
    folder.escarp("check problem.pde").exits(2).says("x = 3 is not an end");
    folder.escarp("check problem.pde --set L=3").exits(0);
    let sweep = folder.escarp("sweep problem.pde --vary L=3,2 --json").exits(1).json();
    assert_near(number(&sweep["rows"][0]["mean"]), 4.5, 1e-9);
    assert_eq!(sweep["rows"][1]["status"], "invalid");
    folder.escarp("sweep problem.pde --vary L=2,1").exits(2).says("x = 3 is not an end");
}

/// Problems in a field `u` and the params `a` and `b`, with the values that each may take. The first values
/// make a sound problem.
const PROBLEMS: [(&str, [&[f64]; 2]); 17] = [
    // Periodic by its conditions.
    (
        "x in [0, 1]; t in [0, 0.01]; u_t = ((2 + a*x + sin(b*pi*x))*u_x)_x; u(x, 0) = sin(2*pi*x)
         u(0, t) = u(1, t); u_x(0, t) = u_x(1, t)",
        [&[0.0, 1.0, -0.5], &[2.0, 0.5, 0.0]],
    ),
    // A factor that may be divided out only if it keeps its sign.
    (
        "x in [0, 1]; t in [0, 0.01]; u_t = (a + b*x)*((1 + x)*u_x)_x; u(x, 0) = x*(1 - x); u(0, t) = u(1, t) = 0",
        [&[1.0, 0.0, -0.5], &[1.0, 0.0, -1.0]],
    ),
    (
        "x in [0, 1]; t in [0, 0.01]; u_t = if(x < 0.5, a, b)*u_xx; u(x, 0) = x*(1 - x); u(0, t) = u(1, t) = 0",
        [&[2.0, 0.0, 1.0, -1.0], &[1.0, 0.0]],
    ),
    // Exponents.
    (
        "x in [0, 1]; t in [0, 0.01]; u_t = (u^a*u_x)_x - u^b; u(x, 0) = 1 + x; u(0, t) = 1; u_x(1, t) = 1",
        [&[1.0, 0.0, 0.5, -1.5], &[2.0, 0.5, 0.0]],
    ),
    // An axis.
    (
        "r in [b, 1]; t in [0, 0.01]; u_t = r^-a*(r^a*u_r)_r; u(r, 0) = 1 - r^2; u(1, t) = 0",
        [&[2.0, 1.0, 0.0], &[0.0, 0.5]],
    ),
    // Places that are ends, or inside, only by their values.
    (
        "x in [0, a]; t in [0, 0.01]; u_t = u_xx; u(x, 0) = 0; u(0, t) = 0; u(1, t) = t; report r = u(b, t)",
        [&[1.0, 2.0, 0.0], &[0.5, 1.0, 1.5, 3.0]],
    ),
    (
        "x in [0, 1]; t in [0, 0.01]; u_t = u_xx + u(b/2, t); u(x, 0) = x; u(a, t) = t; u(1 - a, t) = 1",
        [&[0.0, 1.0, 0.5], &[1.0, 2.0, 3.0]],
    ),
    ("x in [0, a]; u_xx = c; u(0) = 0; u_x(1) = b; u(a) = 1; guess c = 0", [&[1.0, 2.0, 0.5], &[0.0, 1.0]]),
    // The start.
    (
        "x in [0, 1] periodic; t in [a, 1]; u_t = 0.01*u_xx; u(x, b) = sin(2*pi*x)",
        [&[0.0, 0.5, 1.0], &[0.0, 0.5, 1.0]],
    ),
    // Waves, which become systems of first order if no jump is lost by that.
    (
        "x in [0, 1]; t in [0, 0.01]; u_tt = ((1 + a*x)*u_x)_x; u(x, 0) = 1e-3*b + x^2; u_t(x, 0) = 0
         u(0, t) = 0; u_x(1, t) = 2",
        [&[0.0, 1.0, -1.0, -2.0], &[0.0, 1e-5]],
    ),
    (
        "x in [0, 1] periodic; t in [0, 0.01]; u_tt = u_xx; u_t(x, 0) = 0
         u(x, 0) = cos(2*pi*x) + 1e-7*(a*x + b*step(x - 0.5)*(1 - x))",
        [&[0.0, 1.0], &[0.0, 1.0]],
    ),
    (
        "x in [0, 1]; t in [0, 0.01]; u_tt = u_xx + u_xxt; u(x, 0) = sin(pi*x); u_t(x, 0) = 0
         u(0, t) = a; u(1, t) = b*step(t - 0.005)",
        [&[0.0, 1.0], &[0.0, 1.0]],
    ),
    // The end at which the flow enters.
    (
        "x in [0, 1]; t in [0, 0.01]; u_t + a*u_x = 0; u(x, 0) = 1 + x; 2*u(0, t) = u(1, t) + b*t",
        [&[1.0, -1.0, 0.0], &[0.0, 1.0]],
    ),
    // Conditions that repeat each other.
    (
        "x in [0, 1]; u_xx = v; v_xx = 0; u(0) + a*v(0) = 1; u(0) + b*v(0) = 2; u(1) = v(1) = 0",
        [&[1.0, 0.0, 2.0], &[2.0, 0.0, 1.0]],
    ),
    // Jumps that a derivative would lose.
    (
        "let k = if(x < b, a, 1); x in [0, 1]; t in [0, 0.01]; u_t = u_xx + k_x*u_x; u(x, 0) = x; u(0, t) = 0
         u(1, t) = 1",
        [&[1.0, 2.0], &[0.5, 0.25, 2.0]],
    ),
    (
        "x in [0, 1]; t in [0, 0.01]; u_t = (if(x < b, a, 1)*u)_xx; u(x, 0) = x; u(0, t) = 0; u(1, t) = 1",
        [&[1.0, 2.0], &[0.5, 2.0]],
    ),
    // A condition that is ignored if the data agree with it, and an integral in the data.
    (
        "x in [0, 1]; t in [0, 0.01]; u_t = -u; u(x, 0) = (a + x)/integral(b + 1e3*x^2); u(0, t) = 0",
        [&[0.0, 1.0], &[1.0, 2.0]],
    ),
];

/// Each value has the same width, so that the rest of the text stays in its place.
fn edited(problem: &str, [a, b]: [f64; 2]) -> Result<Problem, Error> {
    Problem::parse(&format!("param a = {a:>9}; param b = {b:>9}; {problem}"))
}

/// Why the run ended early, if it did, and the field at some places at each output time.
fn results(problem: &Problem) -> Result<(Option<String>, Vec<f64>), Vec<Diagnostic>> {
    let solution = problem.solve().map_err(|error| error.diagnostics().to_vec())?;
    let profile = |time| solution.sample("u", time, &[0.5, 0.6, 0.9]).unwrap();
    // A place outside the domain gives NaN, which would equal nothing.
    let values = (0..solution.times().len()).flat_map(profile).filter(|value| !value.is_nan());
    Ok((solution.message().map(str::to_owned), values.collect()))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::with_cases(8) })]

    #[test]
    fn setting_equals_editing(steps in prop::collection::vec((0..2usize, any::<Index>()), 5)) {
        for (text, choices) in PROBLEMS {
            let mut values = choices.map(|choices| choices[0]);
            let mut problem = edited(text, values).unwrap_or_else(|error| panic!("{text}: {error}"));
            for &(param, choice) in &steps {
                let mut next = values;
                next[param] = *choice.get(choices[param]);
                match (problem.set(["a", "b"][param], next[param]), edited(text, next)) {
                    (Ok(()), Ok(edited)) => {
                        values = next;
                        prop_assert_eq!(problem.warnings(), edited.warnings(), "{} with {:?}", text, next);
                        prop_assert_eq!(results(&problem), results(&edited), "{} with {:?}", text, next);
                    }
                    (set, edited) => {
                        let [set, edited] = [set.err(), edited.err()].map(|error| Some(error?.diagnostics().to_vec()));
                        prop_assert_eq!(set, edited, "{} with {:?}", text, next);
                    }
                }
            }
        }
    }
}
