//! Many fields, and many scalars.

use super::*;
use crate::numerics::cell::ComplexLanes;

const SPAN: &str = "x in [0, 1]; t in [0, 1]";
const DATA: &str = "c[j](x, 0) = 1 + sin(j + 3*x)/2 for j in 1:n";
const WALLS: &str = "c[j]_x(0, t) = c[j]_x(1, t) = 0 for j in 1:n";
/// What a member gains from its neighbours in the family.
const EXCHANGE: &str =
    "let G[j] = if(j > 1, c[j - 1]^2 - c[j]^2, 0) + if(j < n, c[j + 1]^2 - c[j]^2, 0) for j in 1:n";

/// The equations and conditions of `n` fields.
fn networks() -> [String; 3] {
    [
        "c[j]_t = c[j]_xx/j + 300*G[j] for j in 1:n",
        "c[1]_t = c[1]_xx - 90*sum(c[1]*c[j] for j in 2:n); c[j]_t = c[j]_xx/j + 90*c[1]*(c[j - 1] - c[j]) for j in 2:n",
        "c[j]_t = c[j]_xx/9 + 200*(c[1 + mod(7*j, n)] - c[j]*c[1 + mod(j^2, n)]) for j in 1:n",
    ]
    .map(|equations| format!("{equations}; {WALLS}"))
}

fn others() -> [String; 9] {
    [
        // Fields that stay in place, with a full block of rates.
        "c[1]_t = c[1]_xx - 50*(c[1] - c[2]); c[1](0, t) = 1; c[1]_x(1, t) = 0
         c[j]_t + sum(c[k]_t/(9 + j + k) for k in 2:n) = 40*G[j] for j in 2:n"
            .into(),
        // One field in every flux, and reactions at a wall.
        "c[1]_t = c[1]_xx + c[n]; c[1](0, t) = c[1](1, t) = 1; c[j]_t = (c[1]*c[j]_x - c[1]*c[j])_x + G[j] for j in 2:n
         c[j]_x(0, t) = 5*(c[j](0, t) - c[j - 1](0, t)) for j in 2:n; c[j](1, t) = 1 for j in 2:n"
            .into(),
        "c[j]_t + j*c[j]_x = 30*G[j] for j in 1:n; c[j](0, t) = 1 for j in 1:n".into(),
        // A pair that cannot be split, and a potential.
        format!(
            "c[1]_t = -c[2]_xx + G[1]; c[2]_t = c[1]_xx; c[j]_t = c[j]_xx + G[j] + p for j in 3:n
             p_xx = c[3] - c[n]; p(0, t) = p(1, t) = 0; {WALLS}"
        ),
        format!("c[j]_t = c[j]_xx + 9*G[j] - s*integral(c[j]^2) + c[1](0.4, t) for j in 1:n; s_t = c[n](1, t); s(0) = 1; {WALLS}"),
        format!("c[j]_t = (if(x < 0.3, 1, j)*c[j]_x)_x + 9*G[j] for j in 1:n; s_t = c[1] - s for x in [0, 0.3]; s(x, 0) = x; {WALLS}"),
        // Each feeds only the next.
        format!("c[j]_t = c[j]_xx + if(j > 1, 70*c[j - 1], 0) - 70*c[j] for j in 1:n; {WALLS}"),
        // So stiff at the wall that it turns to exact factors.
        "c[j]_t = c[j]_xx for j in 1:n; c[j](1, t) = 1 for j in 1:n
         c[j]_x(0, t) = 1e4*(c[j](0, t) - c[1 + mod(j, n)](0, t)) for j in 1:n"
            .into(),
        format!("c[j]_t = (c[j]_x + sum(c[k]_x for k in 1:n)/20)_x + G[j] for j in 1:n; {WALLS}"),
    ]
}

fn case_of(count: usize, equations: &str, speed: f64) -> Case {
    Case::new(&format!("param n = {count}; {SPAN}; {DATA}; {EXCHANGE}; {equations}"), speed)
}

/// Factors for an implicit Euler step, and solves for a direction from its differences. Returns the two, and the weight.
fn recover(case: &Case, length: Option<f64>, tolerance: Option<f64>) -> (DofVector, DofVector, usize) {
    let direction = case.direction();
    let jacobian = case.jacobian(&Case::stages(length, 0.0, &direction));
    let mut solver = ShiftedSolver::new(case.form(), &case.space);
    solver.factor(&jacobian, length.map_or(0.0, f64::recip), &[], &vec![1.0; case.form().roles().len()]);
    tolerance.into_iter().for_each(|error| solver.tolerate(error));
    let mut found = case.differences(length, &direction, jacobian.damping());
    solver.solve(&mut found);
    case.form().multipliers().for_each(|index| found.boundary_mut()[index] = 0.0);
    (found, direction, solver.weight())
}

#[test]
fn the_iteration_undoes_the_differences_of_the_residual() {
    for (equations, speed) in networks().into_iter().chain(others()).zip([0.0, 0.8].into_iter().cycle()) {
        let mut case = case_of(10, &equations, speed);
        assert!(case.form().has_many_fields());
        case.viscosities[0] = 0.02 * speed;
        let (found, wanted, _) = recover(&case, Some(0.01), None);
        assert_same(&found, &wanted, 1e-4, &equations);
    }
    let ring = format!(
        "param n = 30; x in [0, 1] periodic; t in [0, 1]; {EXCHANGE}; c[j](x, 0) = 2 + sin(2*pi*x) for j in 1:n"
    );
    let steady = format!(
        "param n = 30; x in [0, 1]; {EXCHANGE}; guess c[j] = 1 + x for j in 1:n; c[j]_x(1) = 0 for j in 1:n"
    );
    for (text, length) in [
        (format!("{ring}; c[j]_t + c[j]_x = c[j]_xx/j + 9*G[j] for j in 1:n"), Some(0.01)),
        (
            format!("{steady}; c[j]_xx + 9*G[j] = 0 for j in 1:n; c[1](0) = 1; c[j]_x(0) = 0 for j in 2:n"),
            None,
        ),
    ] {
        let (found, wanted, _) = recover(&Case::new(&text, 0.0), length, None);
        assert_same(&found, &wanted, 1e-4, &text);
    }
}

#[test]
fn a_rough_solve_costs_in_proportion_to_the_fields() {
    for (equations, count) in networks().iter().flat_map(|own| [(own, 20), (own, 60)]) {
        let (found, wanted, weight) = recover(&case_of(count, equations, 0.0), Some(0.01), Some(1e-2));
        assert!(weight < 12 * count, "{weight} for {count} fields in {equations}");
        let error =
            (0..count).map(|field| found.modes(5, field)[0] - wanted.modes(5, field)[0]).map(f64::abs);
        assert!(error.fold(0.0, f64::max) < 0.03, "{count} fields in {equations}");
    }
}

#[test]
fn a_complex_solve_undoes_the_product() {
    for equations in networks().into_iter().chain(others()) {
        let (case, shift) = (case_of(9, &equations, 0.0), Complex::new(40.0, 25.0));
        let (direction, mut solver) = (case.direction(), ShiftedSolver::new(case.form(), &case.space));
        let jacobian = case.jacobian(&Case::stages(Some(0.01), 0.0, &direction));
        solver.factor(&jacobian, shift.re, &[shift], &vec![1.0; case.form().roles().len()]);
        let (mut parts, mut right) = (<[DofVector; 2]>::default(), DofVector::<ComplexLanes>::default());
        (0..2).for_each(|part| jacobian.times(case.form(), part, &direction, &mut parts[part]));
        right.combine(&[shift, -Complex::ONE], &parts);
        let mut found = DofVector::zeros(direction.shape());
        solver.solve_all(&mut found, from_mut(&mut right));
        found.take_real_parts((0.0, &direction), [(Complex::new(1.0, 1.0), &right)].into_iter());
        case.form().multipliers().for_each(|index| found.boundary_mut()[index] = 0.0);
        assert_same(&found, &direction, 1e-6, &equations);
    }
}

#[test]
fn many_scalars_are_solved_for_however_they_meet_the_field() {
    for equations in [
        "u_t = u_xx; u_x(1, t) = s[1] - u(1, t); s[1]_t = u(1, t); s[j]_t = 50*(s[j - 1] - s[j]^2) for j in 2:n",
        "u_t = u_xx; u_x(1, t) = sum(s[j]^2 for j in 1:n); s[j]_t = j*(u(1, t) - s[j]) + u_x(0, t) for j in 1:n",
        "u_t = u_xx + sum(s[j]*x^j for j in 1:n); u(1, t) = 0; s[j]_t = u(1/(j + 1), t) - integral(u*s[j]) for j in 1:n",
    ] {
        let text = format!(
            "param n = 12; {SPAN}; u(x, 0) = 1 + x; u(0, t) = 1; s[j](0) = 1 for j in 1:n; {equations}"
        );
        let (found, wanted, _) = recover(&Case::new(&text, 0.0), Some(0.01), None);
        assert_same(&found, &wanted, 1e-5, equations);
    }
}

#[test]
fn a_network_whose_fill_is_dropped_is_solved_all_the_same() {
    let equations = format!(
        "c[j]_t = c[j]_xx/9 + 200*(sum(c[1 + mod(j*k^3 + k^5, n)] for k in 2:6) - 5*c[j]^2) for j in 1:n; {WALLS}"
    );
    let (found, wanted, _) = recover(&case_of(211, &equations, 0.0), Some(0.01), None);
    assert_same(&found, &wanted, 1e-4, &equations);
}
