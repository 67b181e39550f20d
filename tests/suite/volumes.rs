//! The finite volumes that take over from `auto`'s elements, against exact solutions.

use std::f64::consts::PI;

use escarp::{Problem, Solution, Status};

use crate::support::{assert_near, last, last_scalar, solve};

const COARSE: &str = "method auto(scheme = volumes, tol = 3e-4, recheck = off)";
const GAS: &str = "rho_t + m_x = 0; m_t + (m*u + p)_x = 0; E_t + ((E + p)*u)_x = 0";
const IDEAL: &str = "let u = m/rho; let p = 0.4*(E - m*u/2)";
const SOD: &str = "x in [0, 1]; t in [0, 0.2]; rho(x, 0) = if(x < 0.5, 1, 0.125); m(x, 0) = 0
                   E(x, 0) = if(x < 0.5, 2.5, 0.25)";

fn coarse(text: &str) -> Solution {
    solve(&format!("{text}; {COARSE}"))
}

#[test]
fn colliding_blasts_defeat_the_elements_and_still_finish() {
    let blast = solve(&format!(
        "{GAS}; {IDEAL}; x in [0, 1]; t in [0, 0.038]; rho(x, 0) = 1; m(x, 0) = 0; m(0, t) = m(1, t) = 0
         E(x, 0) = if(x < 0.1, 1000, if(x < 0.9, 0.01, 100))/0.4; output t = 0.038
         report energy = integral(E); report least = minimum(p); method auto(tol = 1e-4, recheck = off)"
    ));
    assert!(blast.warnings()[0].contains("finite volumes"));
    assert_near(last_scalar(&blast, "energy"), 275.02, 1e-6);
    assert!(last_scalar(&blast, "least") > 0.0);
    // Woodward and Colella (1984), figure 2: the leading shocks are at about 0.647 and 0.866.
    assert!(last(&blast, "rho", 0.64) < 3.0 && last(&blast, "rho", 0.655) > 4.0);
    assert!(last(&blast, "rho", 0.855) > 0.8 && last(&blast, "rho", 0.875) < 0.35);
}

#[test]
fn a_shock_tube_is_the_same_however_it_is_written() {
    for rest in [
        format!("{IDEAL}; m(0, t) = m(1, t) = 0"),
        format!("{IDEAL}; at x = 0: rho_x = m_x = E_x = 0; at x = 1: rho_x = m_x = E_x = 0"),
        format!("{IDEAL}; u(0, t) = 0; p(1, t) = 0.1"),
        "u = m/rho; p = 0.4*(E - m*u/2); m(0, t) = m(1, t) = 0".to_owned(),
    ] {
        let sod = coarse(&format!("{GAS}; {SOD}; {rest}"));
        // Toro, table 4.3.
        assert_near(last(&sod, "rho", 0.6), 0.426_319, 1e-3);
        assert_near(last(&sod, "rho", 0.77), 0.265_574, 1e-3);
    }
}

#[test]
fn a_gas_that_parts_leaves_a_vacuum() {
    let gas = coarse(&format!(
        "{GAS}; {IDEAL}; x in [-1, 1]; t in [0, 0.15]; rho(x, 0) = 1; m(x, 0) = 4*sign(x); E(x, 0) = 9
         report least = minimum(rho)"
    ));
    assert!((0.0..2e-3).contains(&last_scalar(&gas, "least")));
    let sound = 0.56_f64.sqrt();
    assert_near(last(&gas, "rho", 0.6), (1.0 / 1.2 + (0.6 / 0.15 - 4.0) / (6.0 * sound)).powi(5), 1e-2);
}

#[test]
fn a_spherical_shock_reflects_from_the_centre() {
    // Noh (1987): the shock moves out at a third of the speed of the infall, and leaves a pressure of 64/3.
    let noh = coarse(
        "let u = m/rho; let p = (E - m*u/2)*2/3; r in [0, 1]; t in [0, 0.6]
         rho_t + (r^2*m)_r/r^2 = 0; m_t + (r^2*m*u)_r/r^2 + p_r = 0; E_t + (r^2*(E + p)*u)_r/r^2 = 0
         rho(r, 0) = 1; m(r, 0) = -1; E(r, 0) = 0.5 + 1e-5; m(0, t) = 0
         at r = 1: rho = -m = (1 + t)^2; at r = 1: p = 1e-5; report pressure = p",
    );
    assert_near(last(&noh, "pressure", 0.15), 64.0 / 3.0, 0.7);
    assert_near(last(&noh, "rho", 0.3), 9.0, 0.05);
}

#[test]
fn a_piston_drives_a_shock() {
    let gas = coarse(
        "let u = m/rho; x in [t/2, 2]; t in [0, 1]; rho_t + m_x = 0; m_t + (m*u + rho)_x = 0
         rho(x, 0) = 1; m(x, 0) = 0; u(t/2, t) = 0.5; m(2, t) = 0",
    );
    // Behind an isothermal shock, u = (rho - 1)/sqrt(rho).
    assert_near(last(&gas, "rho", 0.8), (0.25 + 1.0625_f64.sqrt()).powi(2), 1e-3);
}

#[test]
fn a_lake_sways_between_dry_shores() {
    // Thacker (1981): the surface stays a plane.
    for laws in [
        "h_t + q_x = 0; q_t + (q^2/h + h^2/2)_x = -h*x; q(x, 0) = 0; q(-2, t) = q(2, t) = 0",
        "h_t + (h*v)_x = 0; (h*v)_t + (h*v^2 + h^2/2)_x = -h*x; v(x, 0) = 0; v(-2, t) = v(2, t) = 0",
    ] {
        let lake = coarse(&format!(
            "x in [-2, 2]; t in [0, 4]; {laws}; h(x, 0) = max(0, 1 - (x + 0.5)^2)/2; report volume = integral(h)"
        ));
        for x in [-1.5, -0.3, 0.5, 1.2_f64] {
            assert_near(last(&lake, "h", x), (1.0 - (x + 0.5 * 4_f64.cos()).powi(2)).max(0.0) / 2.0, 2e-3);
        }
        assert_near(last_scalar(&lake, "volume"), 2.0 / 3.0, 1e-4);
    }
}

#[test]
fn a_flux_that_is_not_convex_gives_the_entropy_solution() {
    // Welge's tangent touches at S² = 1/3, so the shock's speed is (1 + sqrt(3))/2.
    for law in ["S_t + f_x = 0", "S_t + S*(1 - S)/(S^2 + (1 - S)^2/2)^2*S_x = 0"] {
        let flood = coarse(&format!(
            "let f = S^2/(S^2 + (1 - S)^2/2); {law}; x in [0, 1]; t in [0, 0.5]; S(x, 0) = 0; S(0, t) = 1
             report front = position(S = 0.3)"
        ));
        assert_near(last_scalar(&flood, "front"), 0.25 * (1.0 + 3_f64.sqrt()), 3e-3);
    }
}

#[test]
fn kinks_give_the_viscosity_solution() {
    let plateau = coarse("x in [0, 1] periodic; t in [0, 0.2]; u_t + abs(u_x) = 0; u(x, 0) = sin(2*pi*x)");
    assert_near(last(&plateau, "u", 0.7), -1.0, 1e-4);
    assert_near(last(&plateau, "u", 0.35), (2.0 * PI * 0.55).sin(), 1e-4);
    // By Hopf's formula, the value at the kink is minus the time times the greatest Hamiltonian between its slopes.
    let fan = coarse(
        "x in [-1, 1]; t in [0, 0.3]; u_t + (u_x^2 - 1)*(u_x^2 - 4)/4 = 0; u(x, 0) = -2*abs(x)
         u(-1, t) = u(1, t) = -2",
    );
    assert_near(last(&fan, "u", 0.0), -0.3, 1e-2);
}

#[test]
fn a_jump_in_a_string_splits_and_reflects() {
    let string = coarse(
        "x in [0, 1]; t in [0, 0.7]; u_tt = u_xx; u(x, 0) = if(abs(x - 0.5) < 0.1, 1, 0); u_t(x, 0) = 0
         u(0, t) = 0; u_x(1, t) = 0",
    );
    for (x, height) in [(0.2, -0.5), (0.5, 0.0), (0.8, 0.5)] {
        assert_near(last(&string, "u", x), height, 5e-3);
    }
}

#[test]
fn a_stiff_exchange_costs_no_steps() {
    let column = coarse(
        "x in [0, 1]; t in [0, 1]; c_t + c_x = 1e9*(s - c); s_t = 1e9*(c - s)
         c(x, 0) = 0; s(x, 0) = 0; c(0, t) = 1; report front = position(s = 0.5)",
    );
    assert_near(last_scalar(&column, "front"), 0.5, 5e-3);
    assert!(column.stats().steps() < 2 * column.stats().max_elements());
}

#[test]
fn smooth_solutions_converge_at_the_second_order() {
    let error = |tol: f64| {
        let wave = solve(&format!(
            "let w = 2 + sin(2*pi*(x - t)); x in [0, 1] periodic; t in [0, 0.3]; u(x, 0) = w
             (u + u^3)_t + (u^2)_x + u^2 = (w + w^3)_t + (w^2)_x + w^2
             report error = integral(abs(u - w)); method auto(scheme = volumes, tol = {tol}, recheck = off)"
        ));
        last_scalar(&wave, "error")
    };
    // There are three times as many cells.
    assert!(error(4e-3) * 7.0 < error(3.6e-2));
}

#[test]
fn the_recheck_covers_the_error_and_the_audit_sees_the_shock() {
    let step = "x in [0, 1]; t in [0, 0.5]; h(x, 0) = if(x < 0.2, 1, 0.25); h(0, t) = 1";
    let divided = coarse(&format!("{step}; h_t + h_x/(1 + 1/(1 + 3*h)) = 0"));
    assert!(divided.warnings().iter().any(|warning| warning.contains("not in conservation form")));
    let checked = solve(&format!(
        "{step}; h_t + (h^2)_x = 0; report front = position(h = 0.6); method auto(scheme = volumes, tol = 1e-2)"
    ));
    assert_eq!(checked.warnings(), [""; 0]);
    assert_near(last_scalar(&checked, "front"), 0.825, 1e-2);
}

#[test]
fn they_hide_no_fault_of_the_problem() {
    let ends = |text: &str| Problem::parse(text).unwrap().solve();
    for (text, cause) in [
        ("u_t + (u^2/2)_x = -1; u(x, 0) = 0.5; u(0, t) = 0.5 - t", "flows in"),
        ("u_t + u_x = u^2; u(x, 0) = 4; u(0, t) = 4", "blows up"),
    ] {
        let run = ends(&format!("x in [0, 1]; t in [0, 2]; {text}; method auto(tol = 1e-3)")).unwrap();
        assert_eq!(run.status(), Status::Failed);
        assert!(run.message().unwrap().contains(cause), "{:?}", run.message());
    }
    let heat = format!("x in [0, 1] periodic; t in [0, 1]; u_t = u_xx; u(x, 0) = 1; {COARSE}");
    assert!(ends(&heat).is_err_and(|error| error.to_string().contains("without diffusion")));
}
