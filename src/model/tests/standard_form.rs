use super::{AROUND, model};
use crate::model::{Equation, FeatureKind, GlobalKind, Model, RelationKind};
use crate::symbolic::{Expr, Side, Var};

// The state at which every form is evaluated. Ends have the same values as the inside.
const X: f64 = 0.3;
const T: f64 = 0.7;
const U: [f64; 3] = [1.3, 0.6, 2.2];
const U_X: [f64; 2] = [-0.8, 1.7];
const U_T: [f64; 2] = [0.45, -2.1];
const S: f64 = 1.9;
const S_T: f64 = 0.35;

fn value(model: &Model, expr: Expr, x: f64) -> f64 {
    let params = model.bind(&[]).unwrap().params;
    model.graph.evaluate(expr, |var| match var {
        Var::Param(index) => params[index as usize],
        Var::X => x,
        Var::T => T,
        Var::Global { dt, .. } => [S, S_T][usize::from(dt)],
        Var::Field { index, dx, dt } | Var::End { index, dx, dt, .. } => match (dx, dt) {
            (0, 0) => U[usize::from(index)],
            (1, 0) => U_X[usize::from(index)],
            (0, 1) => U_T[usize::from(index)],
            _ => panic!("{var:?} is not reduced"),
        },
        Var::Measure(_) | Var::Imaginary | Var::Delta(_) => panic!("a measure is left"),
    })
}

/// `wanted` is each equation's storage, flux and source.
#[track_caller]
fn assert_form(model: &Model, wanted: &[[f64; 3]]) {
    let form = |equation: &Equation| {
        [equation.storage, equation.flux, equation.source].map(|part| value(model, part, X))
    };
    let got: Vec<[f64; 3]> = model.equations.iter().map(form).collect();
    let is_near = got.iter().flatten().zip(wanted.iter().flatten()).all(|(a, b)| (a - b).abs() < 1e-12);
    assert!(is_near && got.len() == wanted.len(), "got {got:?}, wanted {wanted:?}");
}

#[track_caller]
fn assert_scalar_form(equation: &str, wanted: [f64; 3]) {
    assert_form(&model(&format!("{AROUND}; {equation}")), &[wanted]);
}

fn features(model: &Model) -> Vec<FeatureKind> {
    model.features.iter().map(|feature| feature.kind).collect()
}

fn residuals(model: &Model, kind: RelationKind) -> Vec<f64> {
    let of_kind = model.relations.iter().filter(|relation| relation.kind == kind);
    of_kind.map(|relation| value(model, relation.residual, f64::NAN)).collect()
}

#[test]
fn terms_may_stand_on_either_side() {
    let ([u, ..], [u_x, _]) = (U, U_X);
    for equation in ["u_t + u*u_x = 2*u_xx", "2*u_xx - u*u_x = u_t", "0 = u_t - 2*(u_x)_x + u_x*u"] {
        assert_scalar_form(equation, [u, 2.0 * u_x, -u * u_x]);
    }
}

#[test]
fn a_written_flux_stays_one_through_lets_and_factors() {
    let ([u, ..], [u_x, _]) = (U, U_X);
    assert_scalar_form(
        "let J = u^2/2 - u*u_x; 3*u_t = -2*(J_x - t)",
        [3.0 * u, 2.0 * u * u_x - u * u, 2.0 * T],
    );
    assert_scalar_form("(u^3)_t = (u^2)_xx", [u.powi(3), 2.0 * u * u_x, 0.0]);
}

#[test]
fn a_smooth_coefficient_goes_inside_the_flux() {
    let ([u, ..], [u_x, _]) = (U, U_X);
    assert_scalar_form("u_t = (x + u^2)*u_xx", [u, (X + u * u) * u_x, -(1.0 + 2.0 * u * u_x) * u_x]);
    assert_scalar_form("u_t = u*((1 + x)*u_x)_x", [u, u * (1.0 + X) * u_x, -(1.0 + X) * u_x * u_x]);
}

#[test]
fn a_coefficient_that_jumps_divides_the_equation() {
    assert_scalar_form("u_t = if(x < 0.5, 4, 1)*u_xx + 1", [U[0] / 4.0, U_X[0], 0.25]);
}

#[test]
fn a_capacity_that_varies_keeps_its_rate_in_the_source() {
    for equation in ["(1 + u^2)*u_t = (x*u_x)_x", "u_t = (x*u_x)_x/(1 + u^2)"] {
        assert_scalar_form(equation, [0.0, X * U_X[0], -(1.0 + U[0] * U[0]) * U_T[0]]);
    }
}

#[test]
fn a_sphere_is_conservative_and_finite_on_its_axis() {
    for operator in ["1/x^2*(x^2*u_x)_x", "(x*x*u_x)_x/x/x", "x^-m*(x^m*u_x)_x"] {
        let sphere = model(&format!(
            "param m = 2; x in [0, 1]; t in [0, 1]; u_t = {operator}; u(x, 0) = 1; u(1, t) = 0"
        ));
        assert_form(&sphere, &[[X * X * U[0], X * X * U_X[0], 0.0]]);
        assert_eq!(value(&sphere, sphere.equations[0].storage, 0.0), 0.0);
        assert_eq!(residuals(&sphere, RelationKind::Condition(Side::Left)), [U_X[0]]);
        assert_eq!(features(&sphere), [FeatureKind::Axis]);
    }
}

#[test]
fn an_end_flux_comes_from_inside_a_jump() {
    let layered = model(&format!("{AROUND}; u_t = (if(0 < x < 1, 2, 50)*u_x)_x"));
    for fluxes in &layered.end_fluxes {
        assert_eq!(value(&layered, fluxes[0], f64::NAN), 2.0 * U_X[0]);
    }
}

#[test]
fn equations_follow_the_order_of_their_fields() {
    let poisson =
        model(&format!("{AROUND}; u + phi_xx = 0; u_t = (u_x + u*phi_x)_x; phi(0, t) = phi(1, t) = 0"));
    assert_form(&poisson, &[[U[0], U_X[0] + U[0] * U_X[1], 0.0], [0.0, U_X[1], U[0]]]);
    assert_eq!(features(&poisson), [FeatureKind::System, FeatureKind::NoTimeDerivative]);
}

#[test]
fn a_third_derivative_is_the_flux_of_an_added_curvature() {
    let kdv = model("x in [0, 1] periodic; t in [0, 1]; u_t + 6*u*u_x + u_xxx = 0; u(x, 0) = x^3");
    assert_form(&kdv, &[[U[0], -U[1], -6.0 * U[0] * U_X[0]], [0.0, U_X[0], -U[1]]]);
    assert!((value(&kdv, kdv.fields[1].initial.unwrap(), X) - 6.0 * X).abs() < 1e-15);
}

#[test]
fn a_potential_becomes_a_field_with_plain_conditions() {
    let blend = model(
        "let mu = log(u) - 2*u_xx; x in [0, 1]; t in [0, 1]; u_t = (u*mu_x)_x; u(x, 0) = 1
         u_x(0, t) = u_x(1, t) = 0; at x = 0: mu_x = 0; u_xxx(1, t) = 0",
    );
    assert_form(&blend, &[[U[0], U[0] * U_X[1], 0.0], [0.0, 2.0 * U_X[0], U[1] - U[0].ln()]]);
    assert_eq!(blend.fields[1].name, "mu");
    assert_eq!(residuals(&blend, RelationKind::Condition(Side::Left)), U_X);
    let third = residuals(&blend, RelationKind::Condition(Side::Right))[1];
    assert!((third - (U_X[0] / U[0] - U_X[1]) / 2.0).abs() < 1e-15);
}

#[test]
fn a_wave_becomes_a_system_of_first_order() {
    let wave = model(&format!("{AROUND}; u_tt + u_t = 4*u_xx; u_t(x, 0) = 0"));
    assert_form(&wave, &[[U[0], 0.0, U[1]], [U[1], 4.0 * U[2], -U[1]], [U[2], U[1], 0.0]]);
    assert_eq!(residuals(&wave, RelationKind::Condition(Side::Left)), [U[1]]);
}

#[test]
fn a_wave_keeps_its_slope_where_a_jump_could_be_lost() {
    for (data, condition, fields) in [
        ("if(x < 0.5, x, 1 - x)", "if(t < 0.5, sin(2*pi*t), 0)", 3),
        ("if(abs(x - 0.43) < 1e-6, 1, 0)", "0", 2),
        ("0", "if(abs(t - 0.43) < 1e-6, 1, 0)", 2),
        ("if(x < 0.5, x, (2 + a)*(1 - x))", "0", 2),
        ("0", "1 + a", 2),
        ("if(x < 0.5, x, (1 + a)*(1 - x))", "a", 3),
    ] {
        let wave = model(&format!(
            "param a = 0; x in [0, 1]; t in [0, 1]; u_tt = u_xx
             u(x, 0) = {data}; u_t(x, 0) = 0; u(0, t) = {condition}; u_x(1, t) = sin(t)"
        ));
        assert_eq!(wave.fields.len(), fields, "{data}, {condition}");
    }
}

#[test]
fn a_steady_equation_of_first_order_takes_the_least_squares_form() {
    let decay = model("x in [0, 1]; -u = 2*u_x; u(1) = 1");
    let itself = 2.0 * U_X[0] + U[0];
    assert_form(&decay, &[[0.0, itself, 0.0]]);
    assert_eq!(residuals(&decay, RelationKind::Condition(Side::Left)), [itself]);
}

#[test]
fn a_moving_domain_is_mapped_conservatively() {
    let melt = model(
        "x in [0, s]; t in [0, 1]; u_t = u_xx + x; s_t = -u_x(s, t) + integral(u)
         u(x, 0) = x; s(0) = 2; u(0, t) = 1; u(s, t) = 0",
    );
    assert_form(&melt, &[[S * U[0], U_X[0] / S + X * S_T * U[0], S * S * X]]);
    assert_eq!(value(&melt, melt.fields[0].initial.unwrap(), X), 2.0 * X);
    let GlobalKind::Integral(integrand) = melt.globals[1].kind else { panic!("{:?}", melt.globals) };
    assert_eq!(value(&melt, integrand, X), S * U[0]);
}

#[test]
fn joined_ends_are_periodic_only_if_the_flux_is_joined_too() {
    let joined = |k: &str| {
        let ends = "u(0, t) = u(1, t); u_x(1, t) = u_x(0, t)";
        model(&format!("x in [0, 1]; t in [0, 1]; u_t = ({k}*u_x)_x; u(x, 0) = 1; {ends}"))
    };
    let (circle, rod) = (joined("(2 + sin(2*pi*x))"), joined("(2 + x)"));
    assert!(circle.space.periodic && circle.relations.is_empty());
    assert!(!rod.space.periodic && rod.relations.len() == 2);
}

#[test]
fn a_feature_points_at_its_term() {
    for (equation, kind, term) in [
        ("u_t = u_xx - integral(u)", FeatureKind::NonLocal, "integral(u)"),
        ("u_t = u_xx + u_xxt", FeatureKind::HigherDerivative, "u_xxt"),
        ("u_t = exp(u_xx)", FeatureKind::NonlinearCurvature, "u_xx"),
        ("sinh(u_t) = u_xx", FeatureKind::NonlinearRate, "u_t"),
    ] {
        let text = format!("{AROUND}; {equation}");
        let [feature] = model(&text).features[..] else { panic!("{equation}") };
        assert_eq!((feature.kind, &text[feature.span.start..feature.span.end]), (kind, term));
    }
}
