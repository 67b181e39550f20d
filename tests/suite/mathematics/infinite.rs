use std::f64::consts::PI;

use libm::erfc;

use super::{assert_reports, quietly};
use crate::support::{Folder, assert_near, example, last, solve};

#[test]
fn blasius_layer_has_its_published_shear_and_goes_on_straight() {
    let solution = example("blasius");
    assert_reports(&solution, &[("wall_shear", 0.332_057_336), ("displacement", 1.720_787_657)], 2e-5);
    assert_near(last(&solution, "f", 1e4), 1e4 - 1.720_787_657, 1e-3);
    assert_eq!(solution.warnings(), [""; 0]);
}

#[test]
fn algebraic_tails_have_their_integrals_at_any_scale() {
    for length in [1e-8, 1.0, 1e6] {
        let solution = quietly(&format!(
            "x in [0, inf]; {length:e}^2*c_xx = 6*c^2; c(0) = 1; c(inf) = 0; report amount = integral(c)"
        ));
        assert_reports(&solution, &[("amount", length)], 3e-5);
    }
    assert_reports(
        &quietly("x in [0, ∞]; u_xx = 6*u^2; u(0) = 1; report amount = integral(u)"),
        &[("amount", 1.0)],
        3e-5,
    );
    let sphere =
        quietly("r in [2e-6, inf]; (r^2*c_r)_r = 0; c(2e-6) = 0; c(inf) = 1; report flux = c_r(2e-6)");
    assert_reports(&sphere, &[("flux", 5e5)], 3e-5);
}

#[test]
fn diffusion_into_a_half_line_needs_no_far_condition() {
    let solution = quietly(
        "x in [0, inf]; t in [0, 4]; c_t = 1e-9*c_xx; c(x, 0) = 1; c(0, t) = 0; report flux = c_x(0, t)",
    );
    assert_reports(&solution, &[("flux", (4e-9 * PI).sqrt().recip())], 3e-5);
    assert_near(last(&solution, "c", 1e-4), 1.0 - erfc(1e-4 / 16e-9f64.sqrt()), 3e-5);
    assert_near(last(&solution, "c", 1e9), 1.0, 3e-5);
}

#[test]
fn fronts_and_pulses_travel_far() {
    let front = quietly(
        "x in [-inf, inf]; t in [0, 3000]; u_t = u_xx + u*(1 - u)*(u - 0.25); u(x, 0) = 1/(1 + exp(x/sqrt(2)))
         report front = position(u = 0.5)",
    );
    assert_reports(&front, &[("front", 3000.0 * 0.25 * 2f64.sqrt())], 3e-5);
    let crossing = quietly(
        "x in [-inf, inf]; t in [0, 50]; u_t + u_x = -0.01*u; v_t = v_x; u(x, 0) = 1 + exp(-x^2); v(x, 0) = exp(-x^2)",
    );
    assert_near(last(&crossing, "u", 50.0), 2.0 * (-0.5f64).exp(), 1e-4);
    assert_near(last(&crossing, "v", -50.0), 1.0, 1e-4);
    let soliton = quietly(
        "x in [-inf, inf]; t in [0, 5]; u_t + 6*u*u_x + u_xxx = 0; u(x, 0) = 2*sech(x)^2; report top = argmax(u)",
    );
    assert_reports(&soliton, &[("top", 20.0)], 3e-5);
}

#[test]
fn data_far_from_the_origin_are_seen() {
    let solution = quietly(
        "x in [-inf, inf]; t in [0, 1]; u_t = u_xx; u(x, 0) = exp(-x^2) + exp(-(x - 3000)^2); report mass = integral(u)",
    );
    assert_reports(&solution, &[("mass", 2.0 * PI.sqrt())], 3e-5);
}

#[test]
fn a_density_may_have_more_conditions_than_it_needs() {
    let solution = quietly(
        "x in [-inf, inf]; (x*p + p_x)_x = 0; p(-inf) = p(inf) = 0; integral(p) = 1; report variance = integral(x^2*p)",
    );
    assert_reports(&solution, &[("variance", 1.0)], 3e-5);
}

#[test]
fn a_solution_that_never_settles_is_right_where_it_is_known() {
    let solution = quietly("x in [-inf, inf]; t in [0, 1]; u_t = u_xx; u(x, 0) = sin(x)");
    assert_near(last(&solution, "u", 2.0), 2f64.sin() / 1f64.exp(), 3e-5);
    assert!(last(&solution, "u", 1e6).is_nan());
}

#[test]
fn what_depends_on_the_cut_off_gets_a_warning() {
    for (text, warning) in [
        ("r in [1, inf]; (r*u_r)_r = 0; u(1) = 0; u(inf) = 1", "does not settle"),
        ("x in [0, inf]; u_xx = u - 1; u(0) = 0; report total = integral(u)", "in `total` does not converge"),
        ("x in [-inf, inf]; -u_xx - 2*sech(x)^2*u = E*u; eigenvalues E[1:2]", "continuous spectrum"),
    ] {
        assert!(solve(text).warnings().iter().any(|own| own.contains(warning)), "{text}");
    }
}

#[test]
fn hydrogen_has_the_levels_of_bohr() {
    let solution = example("hydrogen");
    assert_reports(
        &solution,
        &[("E[1]", -0.5), ("E[2]", -0.125), ("E[3]", -1.0 / 18.0), ("radius[3]", 13.5)],
        1e-5,
    );
    assert_eq!(solution.warnings(), [""; 0]);
}

#[test]
fn the_quartic_oscillator_has_its_published_levels() {
    // Hioe and Montroll (1975).
    let quartic = quietly("x in [-inf, inf]; -psi_xx + x^4*psi = E*psi; eigenvalues E[1:10]");
    assert_reports(
        &quartic,
        &[("E[1]", 1.060_362_09), ("E[2]", 3.799_673_03), ("E[10]", 43.981_158_1)],
        1e-6,
    );
}

#[test]
fn results_cover_the_part_where_the_solution_varies() {
    let folder = Folder::with_problem("x in [0, inf]; u_xx = 6*u^2; u(0) = 1");
    folder.escarp("run problem.pde --out a.csv").exits(0);
    let last: f64 = folder.read("a.csv").lines().last().unwrap().split(',').next().unwrap().parse().unwrap();
    assert!((20.0..60.0).contains(&last), "{last}");
}

#[test]
fn a_region_may_leave_out_the_condition_at_an_infinite_end() {
    for far in ["", "u(inf) = 1", "u(-inf) = 0; u(inf) = 1"] {
        let layers = "x in [-inf, inf]; u_xx = u for x in [-inf, 0]; u_xx = 4*(u - 1) for x in [0, inf]";
        assert_reports(
            &quietly(&format!("{layers}; report joint = u(0); {far}")),
            &[("joint", 2.0 / 3.0)],
            1e-5,
        );
    }
    // The ground state of a well in SI units has k tan(k a) = k, if it lies half way up and k a is pi/4.
    let well = quietly(
        "param a = 5e-9; param c = 6e-38; param V = 2*c*(pi/(4*a))^2; x in [0, inf]; psi_x(0) = 0
         -c*psi_xx = E*psi for x in [0, a]; -c*psi_xx + V*psi = E*psi for x in [a, inf]
         eigenvalues E[1:1]; report share = E[1]/V",
    );
    assert_reports(&well, &[("share", 0.5)], 1e-5);
}

#[test]
fn the_cut_off_is_no_param() {
    let folder = Folder::with_problem("param k = 1; x in [0, inf]; u_xx = k*u; u(0) = 1");
    folder.escarp("run problem.pde --set inf=2").exits(2).says("no param `inf`");
}
