//! Many fields, and many scalars.

use std::f64::consts::PI;

use escarp::Problem;

use super::{attempts, solve_once, solve_to, summary};
use crate::support::{assert_near, last, last_scalar, solve};

const WALLS: &str = "c[j]_x(0, t) = c[j]_x(1, t) = 0 for j in 1:n";

/// The family diffuses among its members as each does in space, so a product of two cosines only decays.
#[test]
fn a_reversible_chain_decays_as_its_slowest_mode_however_stiff() {
    for rate in [3.0, 3e3] {
        let text = format!(
            "param n = 100; x in [0, 1]; t in [0, 0.5]; {WALLS}; output t = 0.5
             c[j]_t = c[j]_xx/10 + {rate}*(if(j > 1, c[j - 1] - c[j], 0) + if(j < n, c[j + 1] - c[j], 0)) for j in 1:n
             c[j](x, 0) = 1 + (2 + cos(pi*(j - 0.5)/n))*cos(pi*x) for j in 1:n"
        );
        let solution = solve_to(&text, 1e-5);
        let among = (-0.5 * rate * (2.0 - 2.0 * (PI / 100.0).cos())).exp() * (PI * 0.065).cos();
        let exact = 1.0 + (2.0 + among) * (-0.05 * PI * PI).exp() * (0.2 * PI).cos();
        assert_near(last(&solution, "c[7]", 0.2), exact, 3e-5);
        assert!(attempts(&solution) < 15, "{} at the rate {rate}", attempts(&solution));
        assert!(summary(&solution)["stats"]["newton_iterations"].as_u64().unwrap() < 30);
    }
}

#[test]
fn fast_reactions_between_fields_of_unequal_mobility_conserve_their_sum() {
    let text = format!(
        "param n = 20; x in [0, 1]; t in [0, 1]; {WALLS}; output t = 1
         let R[j] = 1e5*(c[j]*(1 + c[j]/10) - c[j + 1]) for j in 1:n - 1
         c[j]_t = 0.1/j*c[j]_xx + if(j > 1, R[j - 1], 0) - if(j < n, R[j], 0) for j in 1:n
         c[j](x, 0) = 0.1 + if(j == 1, 3 + 3*cos(pi*x), 0) for j in 1:n
         report total = integral(sum(c[j] for j in 1:n))"
    );
    assert_near(last_scalar(&solve_to(&text, 1e-4), "total"), 5.0, 1e-6);
}

/// Each member stays in place, and is a term of Poisson's distribution in the dose `t*(1 + x)`.
#[test]
fn members_that_emerge_from_nothing_one_after_another_take_few_steps() {
    let solution = solve_once(
        "param n = 40; x in [0, 1]; t in [0, 10]; output t = 10; u_t = u_xx; u(x, 0) = 1 + x; u(0, t) = 1; u(1, t) = 2
         c[j]_t = u*(if(j > 0, c[j - 1], 0) - c[j]) for j in 0:n; c[j](x, 0) = if(j == 0, 1, 0) for j in 0:n",
        1e-5,
    );
    let exact = (1..=30).fold((-15_f64).exp(), |term, k| term * 15.0 / f64::from(k));
    assert_near(last(&solution, "c[30]", 0.5), exact, 3e-7);
    assert!(attempts(&solution) < 130, "{}", attempts(&solution));
}

#[test]
fn a_front_carries_many_fields_with_it() {
    let text = format!(
        "param n = 12; x in [0, 1]; t in [0, 1]; {WALLS}; output t = 1
         c[j]_t = 1e-3*c[j]_xx + 500*c[j]^2*(1 - c[j]) + 300*(c[1 + mod(j, n)] - c[j]) for j in 1:n
         c[j](x, 0) = 1/(1 + exp(500*(x - 0.2))) for j in 1:n"
    );
    let solution = solve_to(&text, 1e-5);
    assert_near(last(&solution, "c[5]", 0.702), 1.0 / (1.0 + 1_f64.exp()), 1e-3);
    assert!(attempts(&solution) < 60, "{}", attempts(&solution));
}

/// All fields are equal, so each derivative is that of a single one.
#[test]
fn many_fields_have_derivatives_by_their_params() {
    let text = format!(
        "param n = 12; param D = 0.1; x in [0, 1]; t in [0, 1]; output t = 1; {WALLS}; report d = derivative(c[3](0, t), D)
         c[j]_t = D*c[j]_xx + 30*(c[1 + mod(j, n)] - c[j]) for j in 1:n; c[j](x, 0) = cos(pi*x) for j in 1:n"
    );
    assert_near(last_scalar(&solve_to(&text, 1e-5), "d"), -PI * PI * (-0.1 * PI * PI).exp(), 1e-4);
}

/// Each is that of a sine in space, plus that of a cosine among the members.
#[test]
fn many_fields_have_their_eigenvalues() {
    let solution = solve(
        "param n = 10; x in [0, pi]; eigenvalues E[1:3]; c[j](0) = c[j](pi) = 0 for j in 1:n
         -c[j]_xx - 3*(if(j > 1, c[j - 1] - c[j], 0) + if(j < n, c[j + 1] - c[j], 0)) = E*c[j] for j in 1:n",
    );
    assert_near(last_scalar(&solution, "re(E[3])"), 7.0 - 6.0 * (0.2 * PI).cos(), 1e-5);
}

/// The field stays at `exp(-t)` at the wall, and each scalar follows that with its own lag.
#[test]
fn many_scalars_share_one_wall() {
    let solution = solve_to(
        "param n = 300; x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = cos(x); u(1, t) = cos(1)*exp(-t)
         s[j]_t = (j + 1)*(u(0, t) - s[j]) for j in 1:n; s[j](0) = 0 for j in 1:n
         u_x(0, t) = sum(u(0, t)*(1 + 1/j)*(1 - exp(-j*t)) - s[j] for j in 1:n)/n",
        1e-4,
    );
    assert_near(last_scalar(&solution, "s[2]"), 1.5 * ((-1_f64).exp() - (-3_f64).exp()), 1e-4);
}

/// Every member is carried at its own speed, and those of even number stay in place.
#[test]
fn each_inflow_condition_displaces_its_own_field() {
    let solution = solve_to(
        "param n = 15; x in [0, 1]; t in [0, 1]; output t = 1
         c[2*j - 1]_t + j*c[2*j - 1]_x = 0 for j in 1:n; c[2*j]_t = c[2*j - 1] for j in 1:n
         c[2*j - 1](x, 0) = cos(x/j) for j in 1:n; c[2*j](x, 0) = -sin(x/j) for j in 1:n
         c[2*j - 1](0, t) = cos(t) for j in 1:n",
        1e-5,
    );
    assert_near(last(&solution, "c[6]", 0.6), 0.8_f64.sin(), 1e-5);
}

#[test]
fn a_published_method_refuses_more_fields_than_its_full_blocks_can_hold() {
    let mut problem = Problem::parse(&format!(
        "param n = 257; x in [0, 1]; t in [0, 1]; {WALLS}; c[j]_t = c[j]_xx for j in 1:n; c[j](x, 0) = x for j in 1:n"
    ))
    .unwrap();
    assert!(problem.set_method("lines").unwrap_err().to_string().contains("more than 256 fields"));
}

#[test]
fn a_region_may_have_no_field() {
    let text =
        "x in [0, 1]; t in [0, 1]; a_t = -a for x in [0, 0.25]; a_t = -2*a for x in [0.5, 1]; a(x, 0) = 1";
    assert_near(last(&solve_to(text, 1e-5), "a", 0.7), (-2_f64).exp(), 1e-5);
}

/// A front leaves a catalyst that passes each species on to the next, through a short-lived radical.
#[test]
fn fields_that_only_follow_a_front_are_not_resolved_in_its_tail() {
    let solution = solve_to(
        "x in [0, 1]; t in [0, 1]; output t = 1; param n = 5
         let a[j] = 30*S[j]*B for j in 1:n; let c[j] = 2e3*R[j]*A for j in 1:n
         let burn = 100*A*B^2 + sum(c[j] for j in 1:n); A_t = 6e-3*A_xx - burn; B_t = 5e-3*B_xx + burn - 2*B
         S[j]_t = 4e-3*S[j]_xx - a[j] + c[j] + if(j > 1, 1e4*R[j - 1], 0) for j in 1:n
         R[j]_t = 4e-3*R[j]_xx + a[j] - c[j] - if(j < n, 1e4*R[j], 0) for j in 1:n
         A(x, 0) = 1 - exp(-(x/0.08)^2); B(x, 0) = exp(-(x/0.08)^2)
         S[j](x, 0) = if(j == 1, 1, 0) for j in 1:n; R[j](x, 0) = 0 for j in 1:n
         at x = 0: A_x = B_x = 0; at x = 1: A_x = B_x = 0
         S[j]_x(0, t) = S[j]_x(1, t) = R[j]_x(0, t) = R[j]_x(1, t) = 0 for j in 1:n
         report total = integral(sum(S[j] + R[j] for j in 1:n))",
        1e-3,
    );
    assert_near(last_scalar(&solution, "total"), 1.0, 1e-4);
    assert!(attempts(&solution) < 65, "{}", attempts(&solution));
}

/// At the first output the last members are 1e-48 of what they come to.
#[test]
fn the_errors_of_members_that_are_still_faint_bring_no_further_pass() {
    let solution = solve(
        "param n = 40; x in [0, 1]; t in [0, 20]; output t = 0.5, 20; u_t = u_xx; u(x, 0) = 1 + x; u(0, t) = 1; u(1, t) = 2
         c[j]_t = u*(if(j > 0, c[j - 1], 0) - c[j]) for j in 0:n; c[j](x, 0) = if(j == 0, 1, 0) for j in 0:n",
    );
    let exact = (1..=40).fold((-30_f64).exp(), |term, k| term * 30.0 / f64::from(k));
    assert_near(last(&solution, "c[40]", 0.5), exact, 1e-6);
    assert_eq!(summary(&solution)["stats"]["passes"], 2);
}
