//! What was written is what was solved, or a warning names the line that was not.

use std::f64::consts::PI;

use escarp::{Problem, Solution, Status};

use crate::support::{Folder, assert_near, last, last_scalar, solve};

/// The lines of the warnings that hold these words.
fn lines(solution: &Solution, words: &str) -> Vec<usize> {
    let line = |warning: &str| warning.rsplit_once("(line ")?.1.strip_suffix(')')?.parse().ok();
    solution.warnings().into_iter().filter(|warning| warning.contains(words)).filter_map(line).collect()
}

/// Solves a problem whose second line is at fault, whether or not the run ends well.
#[track_caller]
fn warns(rest: &str, statement: &str, words: &str) -> Solution {
    let solution = Problem::parse(&format!("{rest}\n{statement}")).unwrap().solve().unwrap();
    assert_eq!(lines(&solution, words), [2], "{statement}: {:?}", solution.warnings());
    solution
}

#[track_caller]
fn is_quiet(text: &str) -> Solution {
    let solution = solve(text);
    assert_eq!(solution.warnings(), [""; 0], "{text}");
    solution
}

const UNMET: &str = "does not meet this condition";

#[test]
fn a_value_that_diffusion_cannot_reach_is_set_aside() {
    let legendre = solve(
        "x in [-1, 1]; ((1 - x^2)*u_x)_x + lam*u = 0; integral(u^2) = 1; guess u = x^2 - 0.3; guess lam = 5
         u(-1) = 0
         u(1) = 0",
    );
    assert_near(last_scalar(&legendre, "lam"), 6.0, 1e-5);
    assert_eq!(lines(&legendre, UNMET), [2, 3]);

    let cylinder = "r in [0, 1]; t in [0, 1]; u_t = (r*u_r)_r/r; u(r, 0) = r^2; u(1, t) = 1 + 4*t";
    assert_near(last(&warns(cylinder, "u(0, t) = 0", UNMET), "u", 0.5), 4.25, 1e-4);
    let _ = is_quiet(&format!("{cylinder}; u(0, t) = 4*t"));
}

#[test]
fn a_value_at_an_axis_may_still_fix_a_level_or_a_height() {
    let lane_emden = is_quiet("r in [0, 2]; (r^2*u_r)_r/r^2 + u = 0; u(0) = 1; u_r(0) = 0");
    assert_near(last(&lane_emden, "u", 2.0), 2_f64.sin() / 2.0, 1e-5);
    let drum = is_quiet(
        "r in [0, 1]; (r*u_r)_r/r + k^2*u = 0; u(0) = 1; u_r(0) = 0; u(1) = 0; guess u = 1 - r^2; guess k = 2",
    );
    assert_near(last_scalar(&drum, "k"), 2.404_825_558, 1e-5);
    assert_near(last(&is_quiet("r in [0, 1]; (r*u_r)_r/r = 4; u(0) = 0; u_r(1) = 2"), "u", 1.0), 1.0, 1e-5);
}

#[test]
fn a_condition_without_effect_is_named() {
    for (rest, condition) in [
        ("r in [0, 1]; t in [0, 1]; u_t = u_rr + u_r/r; u(r, 0) = 0; u(1, t) = 0", "u_r(0, t) = -1"),
        ("r in [0, 1]; (r*u_r)_r/r = -4; u(1) = 0", "u(0) = 0.5"),
        ("x in [0, 1]; t in [0, 1]; u_t = (u^2*u_x)_x; u(x, 0) = 0; u(1, t) = 0", "u_x(0, t) = -1"),
        (
            "param D = 0; x in [0, 1]; t in [0, 1]; u_t + u_x = D*u_xx; u(x, 0) = 1; u(0, t) = 1",
            "u(1, t) = 0",
        ),
        (
            "x in [0, 1]; t in [0, 1]; c_t + (c*(1 - c))_x = 0; c(x, 0) = 0.2; method auto(tol = 1e-3)",
            "c(0, t) = 0.8",
        ),
        (
            "let J = (0.02 - 0.5*r)*p - (r*p/32)_r; r in [0, 2]; t in [0, 5]; p_t + J_r = 0; p(2, t) = 0; \
             p(r, 0) = exp(-(100*r - 10)^2)",
            "J(0, t) = 0",
        ),
        ("x in [0, s]; u_xx = 0; u(0) = 1; u(s) = 0; guess s = 1", "u_x(s) = 1"),
    ] {
        let _ = warns(rest, condition, UNMET);
    }
}

#[test]
fn a_thin_layer_or_a_steep_power_meets_its_condition() {
    for text in [
        "x in [0, 1]; 1e-9*u_xx - u_x = -1; u(0) = u(1) = 0",
        "x in [0, 1]; (sqrt(x)*u_x)_x = 0; u(0) = 0; u(1) = 1",
        "x in [0, 1]; t in [0, 1]; u_t = (u^4*u_x)_x; u(x, 0) = 1; u(0, t) = u(1, t) = 0; method auto(tol = 1e-3)",
        "x in [0, 1]; t in [0, 1]; c_t + c_x = -1e6*c; c(x, 0) = 0; c(0, t) = 1",
        "r in [0, 1]; t in [0, 0.1]; u_t = (r*u_r)_r/r - u/r^2; u(r, 0) = 0; u(0, t) = 0; u(1, t) = 1",
        // The front meets the wall just at an output time.
        "x in [0, 1]; t in [0, 2]; p_t + u_x = 0; u_t + p_x = 0; p(x, 0) = 0; u(x, 0) = 0; p(0, t) = 1; u(1, t) = 0
         method auto(tol = 1e-3)",
    ] {
        let _ = is_quiet(text);
    }
}

const PLASMA: &str =
    "x in [0, 2*pi] periodic; t in [0, 3]; n_t = -u_x; u_t = -E; n(x, 0) = cos(x); u(x, 0) = 0";

#[test]
fn a_free_constant_is_a_mistake_in_a_run_in_time() {
    let cell = "x in [0, 1]; t in [0, 1]; c(x, 0) = 1; c_x(0, t) = c_x(1, t) = 0; a_x(0, t) = -1";
    for (rest, equation, names) in [
        (PLASMA.to_owned(), "E_x = -n", "`E`"),
        (format!("{PLASMA}; E(x, 0) = 0"), "((2 + cos(x))*E)_x = -n", "`E`"),
        (format!("{cell}; c_t = (c_x + c*a_x)_x; a_x(1, t) = 0; param k = 0"), "a_xx = c + k*a", "`a`"),
        (
            format!(
                "{cell}; let j = sinh(a - b); c_t = c_xx + j; a_xx = j; a_x(1, t) = b_x(0, t) = 0; b_x(1, t) = -1"
            ),
            "b_xx = -j",
            "`b` and `a`",
        ),
    ] {
        let text = format!("{equation}; {rest}");
        let error = Problem::parse(&text).unwrap_err();
        let mistake = &error.diagnostics()[0];
        assert!(mistake.message().starts_with(&format!("nothing fixes the level of {names}:")), "{error}");
        assert_eq!(&text[mistake.range().unwrap()], equation);
    }
    // The level changes the phase of this wave, and not its mass, which is all that the potential needs kept.
    let wave = "x in [0, 2*pi] periodic; t in [0, 0.1]; u_t = p*v - v_xx; v_t = u_xx - p*u; u(x, 0) = cos(x); \
                v(x, 0) = sin(x); method auto(max_steps = 50)";
    let _ = warns(wave, "p_xx = u^2 + v^2 - 1", "the level of `p` may be free");
    // A term in a thin layer is enough.
    let _ = is_quiet(&format!("{cell}; c_t = c_xx; a_x(1, t) = 0; a_xx = if(x < 0.01, 100*a, 0)"));
}

#[test]
fn an_equation_of_first_order_holds_on_a_ring() {
    assert_near(last(&is_quiet(&format!("{PLASMA}; E_x = integral(E) - n")), "n", 0.0), 3_f64.cos(), 1e-4);
    let filter =
        is_quiet("x in [0, 2*pi] periodic; t in [0, 1]; u_t = -u; v_x + v = u; u(x, 0) = 1 + cos(x)");
    assert_near(last(&filter, "v", 0.0), 1.5 / 1_f64.exp(), 1e-4);
    // Only the mean of `u`, which must stay zero, fixes that of `v`.
    let wave = is_quiet("x in [0, 2*pi] periodic; t in [0, 1]; u_t = v; v_x = u; u(x, 0) = cos(x)");
    assert_near(last(&wave, "u", PI), (PI - 1.0).cos(), 1e-4);
}

#[test]
fn a_free_constant_gets_a_warning_in_a_steady_problem() {
    let _ =
        warns("x in [0, 1]; u(0) = 1; u_xx(0) = u_xx(1) = u_xxx(1) = 0", "u_xxxx = 0", "any multiple of `x`");
    let _ = warns("x in [0, 1]; u_x(0) = u_x(1) = 0", "u_xx = cos(pi*x)", "any constant");
    let _ = warns(
        "x in [0, 3]; p_x(0) = 0; p_x(3) = -3*p(3); guess p = 1",
        "(p_x + x*p)_x = 0",
        "constant in `p`",
    );
}

#[test]
fn a_shock_needs_conservation_form() {
    const SHOCK: &str = "not in conservation form";
    let velocity = "u_t + u*u_x + h_x = 0";
    let wave = |end: f64| {
        format!(
            "x in [0, 1] periodic; t in [0, {end}]; h_t + (h*u)_x = 0; h(x, 0) = (1 + sin(2*pi*x)/4)^2; \
             u(x, 0) = sin(2*pi*x)/2; output t = {end}; method auto(tol = 1e-3)"
        )
    };
    // It breaks at t = 2/(3*pi) = 0.212.
    let _ = is_quiet(&format!("{}; {velocity}", wave(0.2)));
    let _ = warns(&wave(0.3), velocity, SHOCK);
    let _ = is_quiet(&format!(
        "x in [0, 1]; t in [0, 0.2]; h_t + (h*u)_x = 0; {velocity}; method auto(tol = 1e-3)
         h(x, 0) = 1; u(x, 0) = if(x < 0.5, -0.3, 0.3); u(0, t) = -0.3; u(1, t) = 0.3"
    ));

    let step =
        "x in [0, 2]; t in [0, 1]; u(x, 0) = if(x < 0.5, 1, 0); u(0, t) = 1; report s = position(u = 0.5)";
    assert_near(last_scalar(&is_quiet(&format!("{step}; u_t + u*u_x = 0")), "s"), 1.0, 1e-4);
    let _ = warns(step, "u_t + u_x/(1 + 1/(1 + u)^2) = 0", SHOCK);
    let _ = warns(step, "u_t/sqrt(1 + u) + u_x = 0", SHOCK);
    assert_near(
        last_scalar(&is_quiet(&format!("{step}; (1 + 1/(1 + u)^2)*u_t + u_x = 0")), "s"),
        7.0 / 6.0,
        1e-4,
    );
}

#[test]
fn a_relation_with_several_solutions_is_named() {
    let room = "x in [0, 1]; t in [0, 2]; T_t = T_xx + 10*on - 0.3*T; T_x(0, t) = T_x(1, t) = 0; T(x, 0) = 18; \
                let m = T(0.5, t); guess on = 1; output t = 2; method auto(tol = 1e-3)";
    for relation in [
        "on = if(m < 19, 1, if(m > 21, 0, on))",
        "on = if(m < 19 + 2*on, 1, 0)",
        "on = max(on, m/20)",
        "on = if(t < 0.3, m/20, on)",
        "on = max(m/20 - 0.2, min(m/20 + 0.2, on))",
    ] {
        let _ = warns(room, relation, "several solutions for `on`");
    }
    for relation in [
        "on = if(t < 1 and m < 30, 1, 0)",
        "on^2 = m/20",
        "on*abs(on) + on = 20 - m",
        "min(1 - on, 21 - m - on) = 0",
    ] {
        let _ = is_quiet(&format!("{room}; {relation}"));
    }
}

#[test]
fn initial_data_that_an_equation_overrides_are_named() {
    let heat =
        "x in [0, 1]; t in [0, 1]; u_t = u_xx - w; u(x, 0) = sin(pi*x); u(0, t) = u(1, t) = 0; output t = 1";
    let _ = warns(&format!("{heat}; w = 2*u"), "w(x, 0) = 1", "ignored");
    let _ = warns(&format!("{heat}; w = integral(u)"), "w(0) = 5", "at 0.637 rather than 5");
    let _ = is_quiet(&format!("{heat}; w = 2*u; w(x, 0) = 2*sin(pi*x)"));
    let _ = is_quiet(&format!("{heat}; w = integral(u); guess w = 5"));
}

#[test]
fn a_table_or_a_root_outside_its_range_is_named() {
    let run = |statement: &str| {
        let text = format!(
            "let h = table(\"h.csv\", \"T\", \"h\"); x in [0, 1]; t in [0, 1]; u_t = u_xx + 5; u(x, 0) = 0.5
             u_x(0, t) = 0; {statement}"
        );
        let solution =
            Problem::parse_with(&text, |_| Ok(b"T,h\n0,1\n1,2\n".to_vec())).unwrap().solve().unwrap();
        lines(&solution, "not defined")
    };
    for statement in [
        "u_x(1, t) = -h(u(1, t))",
        "u_x(1, t) = 0; report m = integral(h(u))",
        "u_x(1, t) = 0; stop when h(u(1, t)) > 3",
        "u_x(1, t) = sqrt(1 - u(1, t))",
    ] {
        assert_eq!(run(statement), [2], "{statement}");
    }
    for statement in ["u_x(1, t) = -if(u(1, t) < 1, h(u(1, t)), 2)", "u(1, t) = 1; report m = h(u(1, t))"] {
        assert_eq!(run(statement), [0; 0], "{statement}");
    }
}

#[test]
fn a_field_that_must_jump_is_named() {
    let wall = "x in [0, 1]; t in [0, 0.1]; let k = if(x < 0.5, 1, 3); u_t = (k*u_x)_x; u(x, 0) = x; \
                u(0, t) = 0; u(1, t) = 1; w(x, 0) = 0";
    for equation in ["w = k*u", "w = u_x", "w_t = k"] {
        let _ = warns(wall, equation, "jump at x = 0.5");
    }
    assert_eq!(lines(&solve(&format!("{wall}; w = k*u_x")), "jump"), [0; 0]);
}

#[test]
fn a_source_that_acts_before_the_shortest_step_is_named() {
    let rest = "x in [0, 1]; t in [0, 1]; u(x, 0) = 0; u_x(0, t) = u_x(1, t) = 0";
    // Of its integral, (1e-30)^0.1 is lost.
    let _ = warns(rest, "u_t = u_xx + 0.1*t^-0.9", "about 1e-3 of its effect");
    let _ = warns(rest, "u_t = u_xx + 1/t", "its effect is infinite");
    assert_eq!(lines(&solve(&format!("{rest}; u_t = u_xx + 0.3*t^-0.7")), ""), [0; 0]);
}

#[test]
fn a_domain_opens_the_right_way_in_any_units() {
    for unit in [1e-12, 4.29e-7, 1.0, 1e5, 1e10] {
        let melt = solve(&format!(
            "param L = {unit}; x in [0, s]; t in [0, 340]; u_t = L^2/100*u_xx; s_t = -0.148*L^2/100*u_x(s, t)
             u(x, 0) = 0; s(0) = 0; u(0, t) = 1; u(s, t) = 0; method auto(tol = 1e-4)"
        ));
        // Neumann's solution, with the root of k*exp(k^2)*erf(k) = 0.148/sqrt(pi).
        assert_near(last_scalar(&melt, "s") / unit, 2.0 * 0.265_674_6 * 3.4_f64.sqrt(), 1e-3);
    }
}

#[test]
fn ends_that_meet_end_the_run() {
    for (text, time) in [
        ("x in [0, s]; u_t = -u; s_t = -1; s(0) = 1", 1.0),
        ("x in [0, s]; u_t = u_xx; s_t = -1; s(0) = 0; u(0, t) = u(s, t) = 1", 0.0),
        ("x in [0, s]; u_t = u_xx; s_t = u_x(s, t); s(0) = 0; u(0, t) = 1; u(s, t) = 0", 0.0),
        ("let s = (t - 1)^2 - 1e-4; x in [0, s]; u_t = u_xx; u(0, t) = u(s, t) = 1", 0.99),
    ] {
        let solution = Problem::parse(&format!("{text}; t in [0, 2]; u(x, 0) = 1")).unwrap().solve().unwrap();
        let cause =
            if time == 0.0 { "no first step opens the domain" } else { "the domain shrinks to nothing" };
        assert!(solution.message().unwrap().contains(cause), "{text}");
        assert_near(*solution.times().last().unwrap(), time, 1e-6);
        assert!((0..solution.times().len()).all(|i| solution.mesh(i).unwrap().is_sorted()), "{text}");
    }
    let awaited =
        solve("x in [0, s]; t in [0, 2]; u_t = -u; s_t = -1; s(0) = 1; u(x, 0) = 1; stop when s <= 0");
    assert_eq!(awaited.status(), Status::Stopped);
}

#[test]
fn verify_does_not_confirm_a_run_with_such_a_warning() {
    let cylinder = "r in [0, 1]; t in [0, 1]; u_t = (r*u_r)_r/r; u(r, 0) = 0; u(1, t) = t\n";
    let folder = Folder::with_problem(&format!("{cylinder}u(0, t) = 2"));
    let told = folder.escarp("run problem.pde --verify").exits(0).says("problem.pde:2");
    assert!(
        told.stdout.contains("not verified") && !told.stdout.contains("greatest errors"),
        "{}",
        told.stdout
    );
    let run = folder.escarp("run problem.pde --verify --json").json();
    assert!(run["warnings"][0].as_str().unwrap().ends_with("(line 2)"), "{run}");
    assert_eq!(run["verify"]["doubts"], run["warnings"]);

    folder.write("problem.pde", cylinder);
    assert!(folder.escarp("run problem.pde --verify").stdout.contains("greatest errors"));
}
