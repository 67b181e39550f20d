//! Problems with exact solutions, in random units and orders, and with constants moved about.

use escarp::{Problem, Status};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::last;

/// `L`, `T` and `A` are the units of length, of time and of `u`; `s` is `x/L`. In `{k|F}_x` the constant may stand on
/// either side of the bracket. `u` is `A` times the number given at `s = 0.3` and the last time.
const PROBLEMS: [(&str, f64); 11] = [
    // (0.4 - s)^2, once it has sunk onto its obstacle.
    (
        "t in [0, 2*T]; min(u_t - L^2/T*u_xx + 2*A/T, u) = 0; u(x, 0) = 0.16*A; u(0, t) = 0.16*A; u(L, t) = 0.16*A",
        0.01,
    ),
    // sin(0.3 pi) exp(-pi^2/10), through a named flux.
    ("t in [0, T/10]; u_t + q_x = 0; q = {-L^2/T|u}_x; u(x, 0) = A*sin(pi*s); u(0, t) = 0; u(L, t) = 0", 0.301_526_975_6),
    // sin(0.3 pi) cos(pi/3)
    (
        "t in [0, T/3]; {T|u}_t = v; {T|v}_t = {L^2|u_x}_x; u(x, 0) = A*sin(pi*s); v(x, 0) = 0; u(0, t) = 0; u(L, t) = 0",
        0.404_508_497_2,
    ),
    // The same, slowed to half by lateral inertia.
    (
        "t in [0, 2*T/3]; u_tt = {(L/T)^2|u_x}_x + {3*(L/pi)^2|u_xtt}_x; u(x, 0) = A*sin(pi*s); u_t(x, 0) = 0
         u(0, t) = 0; u(L, t) = 0",
        0.404_508_497_2,
    ),
    // 2 + sin(0.3 pi) exp(-pi^2/10), with the ambipolar diffusivity 3/2.
    (
        "t in [0, T/15]; u_t = {L^2/T|u_x + u*phi_x}_x; n_t = {3*L^2/T|n_x - n*phi_x}_x; u = n
         u(x, 0) = A*(2 + sin(pi*s)); n(x, 0) = A*(2 + sin(pi*s)); u(0, t) = 2*A; u(L, t) = 2*A; n(0, t) = 2*A; n(L, t) = 2*A
         phi(0, t) = 0; phi(L, t) = 0",
        2.301_526_975_6,
    ),
    // sin(0.3 pi) exp(-pi^2/10), retarded threefold.
    (
        "t in [0, 0.3*T]; u_t = {L^2/T|u_x}_x - R; w_t = R; w = 2*u; u(x, 0) = A*sin(pi*s); u(0, t) = 0; u(L, t) = 0",
        0.301_526_975_6,
    ),
    // sin(1 - 0.3), carried by a Darcy flow.
    (
        "t in [0, T]; q_x = 0; q = {-L^2/T|p}_x; u_t + q*u_x = 0; u(x, 0) = -A*sin(s); u(0, t) = A*sin(t/T); p(0, t) = 1
         p(L, t) = 0",
        0.644_217_687_2,
    ),
    // J0(0.3 j), with its first zero j.
    ("{L^2|x*u_x}_x/x + k*u = 0; u(L) = 0; u(0) = A; guess u = A*(1 - s^2); guess k = 5", 0.874_050_5),
    // exp(-0.3)/(1 - exp(-1))
    ("{2|L*u_x + u}_x = 0; L*u_x(0) = -u(0); L*u_x(L) = -u(L); integral(u) = A*L", 1.171_957_1),
    // 0.3^2 (6 - 1.2 + 0.09), a cantilever.
    ("{L^2|M_x}_x = 24*A; {L^2|u_x}_x = M; u(0) = 0; u_x(0) = 0; M(L) = 0; M_x(L) = 0", 0.4401),
    // sinh(0.3)/sinh(1), through an implicit field.
    ("{L^2|u_x}_x = A*w; w + w^3 = u/A + (u/A)^3; u(0) = 0; u(L) = A", 0.259_121_8),
];

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 60,
        max_shrink_iters: 0,
        rng_seed: RngSeed::Fixed(14),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// The bits of `choice` say where each constant goes, and whether the sides swap.
fn rewritten(statement: &str, factor: f64, mut choice: u32) -> String {
    let mut text = statement.trim().to_owned();
    while let Some((before, (constant, (inner, after)))) = text.split_once('{').and_then(|(before, rest)| {
        let (constant, rest) = rest.split_once('|')?;
        Some((before, (constant, rest.split_once('}')?)))
    }) {
        choice /= 2;
        text = match choice % 2 {
            0 => format!("{before}({constant})*({inner}){after}"),
            _ => format!("{before}(({constant})*({inner})){after}"),
        };
    }
    // An unknown is known by its data or its conditions, which therefore keep it on the left.
    let is_given = |left: &str| left.starts_with("guess") || left.ends_with(')');
    match text.split_once(" = ").filter(|(left, _)| !is_given(left)) {
        Some((left, right)) if choice & 2 == 0 => format!("k0*{factor:e}*({left}) = ({right})*{factor:e}*k0"),
        Some((left, right)) => format!("{right} = {left}"),
        None => text,
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn order_units_and_brackets_do_not_matter(
        problem in 0..PROBLEMS.len(),
        digits in proptest::array::uniform4(-6.0..6.0),
        choices: [u32; 24],
    ) {
        let ((statements, exact), [length, time, size, factor]) = (PROBLEMS[problem], digits.map(|own| 10_f64.powf(own)));
        let all = format!("param L = {length:e}; param T = {time:e}; param A = {size:e}; param k0 = -1; let s = x/L; x in [0, L]");
        let stated = statements.split([';', '\n']).zip(choices).map(|(own, choice)| rewritten(own, factor, choice));
        let mut lines: Vec<(u32, String)> = choices.into_iter().rev().zip(stated.chain(all.split("; ").map(str::to_owned))).collect();
        lines.sort();
        let text: String = lines.into_iter().map(|line| line.1 + "\n").collect();
        let solution = Problem::parse(&text).and_then(|problem| problem.solve()).unwrap_or_else(|error| panic!("{text}{error}"));
        prop_assert!(solution.status() == Status::Done && solution.warnings().is_empty(), "{text}{:?} {:?}", solution.message(), solution.warnings());
        let found = last(&solution, "u", 0.3 * length) / size;
        prop_assert!((found - exact).abs() < 3e-5, "{text}{found} and {exact}");
    }
}
