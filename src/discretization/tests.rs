mod many;

use std::f64::consts::PI;
use std::slice::from_mut;

use super::*;
use crate::numerics::banded::Complex;
use crate::numerics::basis;
use crate::numerics::radau::Radau;
use crate::problem::Problem;

const TIME: f64 = 0.25;

/// A problem's initial data on eleven uneven elements of the unit interval, so that one block is not full.
struct Case {
    problem: Problem,
    space: Space,
    solution: DofVector,
    viscosities: Vec<f64>,
    widths: Vec<f64>,
    sharpens: Vec<bool>,
}

impl Case {
    fn new(text: &str, speed: f64) -> Self {
        let problem = Problem::parse(text).unwrap_or_else(|error| panic!("{error}"));
        let (system, form) = (&problem.system, problem.system.weak_form());
        let node = |k: usize| {
            let s = k as f64 / 11.0;
            Node { x: 0.5 * (s + s * s), pinned: k.is_multiple_of(11), ..Node::default() }
        };
        let mut space =
            Space::new(form, Mesh::new((0..=11).map(node).collect(), system.model().space.periodic), 6);
        space
            .mesh_mut()
            .set_paths(|_, node| (speed * node.x * (1.0 - node.x), speed * node.x * (node.x - 1.0)));
        let mut solution = DofVector::zeros(space.shape());
        solution.boundary_mut().fill(0.7);
        Projection::new(form, &system.binding.params, 6).apply(&space, &mut solution);
        let each = |value| vec![value; form.fields()];
        let (viscosities, widths, sharpens) = (each(0.0), each(1e-3), vec![false; form.fields()]);
        Self { problem, space, solution, viscosities, widths, sharpens }
    }

    fn form(&self) -> &WeakForm {
        self.problem.system.weak_form()
    }

    fn operator(&self) -> Operator<'_> {
        // A steady problem takes the rest as its pseudo-masses.
        let params =
            self.problem.system.binding.params.iter().copied().chain(vec![1.0; self.form().fields()]);
        Operator::new(self.form(), &params.collect::<Vec<_>>(), 6)
    }

    fn stabilization(&self) -> Stabilization<'_> {
        Stabilization {
            viscosities: &self.viscosities,
            widths: &self.widths,
            sharpens: &self.sharpens,
            shock_width: 1e-6,
            local: LocalViscosity::NONE,
            stiffnesses: &[],
        }
    }

    /// An implicit Euler step of this length, or a correction at rest, that makes this multiple of `change`.
    fn stages(length: Option<f64>, factor: f64, change: &DofVector) -> Stages {
        let mut stages = Stages::at_rest(TIME);
        length.into_iter().for_each(|length| stages.collocate(&Radau::new(1), TIME, length, [0.0, 1.0]));
        stages.changes_mut()[0].combine(&[factor], std::slice::from_ref(change));
        stages
    }

    fn jacobian(&self, stages: &Stages) -> Jacobian {
        let mut jacobian = Jacobian::default();
        self.operator().linearize(
            Path::new(&self.space, &self.solution, stages),
            &self.stabilization(),
            &mut jacobian,
        );
        jacobian
    }

    fn residual(&self, stages: &Stages, damping: &Damping) -> DofVector {
        let (path, mut residual) = (Path::new(&self.space, &self.solution, stages), DofVector::default());
        self.operator().residuals(path, 1..=1, &self.stabilization(), damping, from_mut(&mut residual));
        residual
    }

    /// A continuous vector with something in every unknown but the multipliers.
    fn direction(&self) -> DofVector {
        let (shape, mut direction) = (self.space.shape(), DofVector::zeros(self.space.shape()));
        let mut scattered = (1..).map(|k| f64::from(k * k).sin());
        for (element, field) in (0..shape.elements).flat_map(|e| (0..shape.fields).map(move |f| (e, f))) {
            for (mode, value) in (0..shape.modes).zip(&mut scattered) {
                direction.set(element, field, mode, value * 0.3_f64.powi(mode as i32));
            }
        }
        direction.boundary_mut().iter_mut().zip(scattered).for_each(|(value, new)| *value = new);
        self.form().multipliers().for_each(|index| direction.boundary_mut()[index] = 0.0);
        direction.join(self.space.mesh().is_periodic());
        direction
    }

    /// `(M/length - J) direction`, by central differences of the residual.
    fn differences(&self, length: Option<f64>, direction: &DofVector, damping: &Damping) -> DofVector {
        let residuals =
            [-1e-6, 1e-6].map(|factor| self.residual(&Self::stages(length, factor, direction), damping));
        let mut product = DofVector::default();
        product.combine(&[0.5e6, -0.5e6], &residuals);
        product
    }
}

#[track_caller]
fn assert_same(found: &DofVector, wanted: &DofVector, within: f64, context: &str) {
    let worst = found.entries().zip(wanted.entries()).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    assert!(found.is_finite() && worst < within, "out by {worst:e} in {context}");
}

const IN_TIME: [&str; 8] = [
    "x in [0, 1]; t in [0, 1]; (exp(u))_t = ((1 + u^2)*u_x - u^3)_x + sin(u)*u_x^2 + t*x
     u(x, 0) = 1 + sin(3*x); u(0, t) = 1 + t; u_x(1, t) = -u(1, t)^2",
    "x in [0, 1]; t in [0, 1]; (1 + v^2)*u_t = (u_x + u*v_x)_x - u*v; v_t = v_xx + sqrt(u)
     u(x, 0) = 2 + cos(x); v(x, 0) = x^2; u_x(0, t) = v(0, t); u(1, t) = 1; v(0, t) = 0; v_t(1, t) = -v_x(1, t)",
    "x in [0, 1] periodic; t in [0, 1]; u_t + (u^2)_x = 0.1*u_xxt; u(x, 0) = sin(2*pi*x)",
    "x in [0, 1]; t in [0, 1]; p_t + (w*p)_x = 0; w_t + (w^2/2 + p)_x = 0
     p(x, 0) = 2 + x; w(x, 0) = 0.1*x; w(0, t) = 0; p(1, t) = 3",
    "x in [0, 1]; t in [0, 1]; u_t = u_xx - c*u*integral(u^2) + u(0.37, t)^2; c_t = u(1, t) - c*maximum(u)
     u(x, 0) = 1 + sin(2*x); c(0) = 1; u_x(0, t) = c; u(1, t) = integral(x*u)",
    "x in [0, s]; t in [0, 1]; u_t = u_xx; s_t = -u_x(s, t); s(0) = 1; u(x, 0) = 1 - x; u(0, t) = 1; u(s, t) = 0",
    "x in [0, 1]; t in [0, 1]; u_t = -0.01*u_xxxx - u*u_x
     u(x, 0) = sin(pi*x)^2; u(0, t) = u(1, t) = 0; u_x(0, t) = u_x(1, t) = 0",
    "x in [0, 1]; t in [0, 1]; n_t = (n_x + n*p_x)_x; p_xx = 1 - n
     n(x, 0) = 1 + x; n(0, t) = 1; n_x(1, t) + n(1, t)*p_x(1, t) = 0; p(0, t) = 0; p(1, t) = t",
];

/// Solving undoes the differences, so this tests the assembly and the bordered solve together.
#[test]
fn the_jacobian_is_the_derivative_of_the_residual() {
    let steady =
        "x in [0, 1]; (exp(u)*u_x)_x = u^3 + integral(u); guess u = x; u(0) = 0; u_x(1) = 1 - u(1)^2";
    let in_time = IN_TIME.iter().flat_map(|text| [0.0, 0.8].map(|speed| (*text, speed, Some(0.01))));
    for (text, speed, length) in in_time.chain([(steady, 0.0, None)]) {
        let mut case = Case::new(text, speed);
        case.viscosities[0] = 0.02 * speed;
        let direction = case.direction();
        let stages = Case::stages(length, 0.0, &direction);
        let (jacobian, mut solver) = (case.jacobian(&stages), ShiftedSolver::new(case.form(), &case.space));
        solver.factor(&jacobian, length.map_or(0.0, f64::recip), &[], &[1.0; 4]);
        let mut found = case.differences(length, &direction, jacobian.damping());
        solver.solve(&mut found);
        // A multiplier takes up the rounding of a large flux, and nothing depends on it.
        case.form().multipliers().for_each(|index| found.boundary_mut()[index] = 0.0);
        assert_same(&found, &direction, 1e-5, &format!("{text}, at speed {speed}"));
    }
}

#[test]
fn the_mass_is_the_derivative_by_the_rates() {
    for text in IN_TIME {
        let (case, length) = (Case::new(text, 0.0), 1e-9);
        let (direction, mut found) = (case.direction(), DofVector::default());
        case.jacobian(&Case::stages(Some(length), 0.0, &direction)).mass_times(
            case.form(),
            &direction,
            &mut found,
        );
        let parts = [Some(length), None].map(|length| case.differences(length, &direction, Damping::NONE));
        let mut wanted = DofVector::default();
        wanted.combine(&[length, -length], &parts);
        [&mut found, &mut wanted].into_iter().for_each(DofVector::pad);
        assert_same(&found, &wanted, 1e-6, text);
    }
}

/// If `(a + ib) M z - J z = r`, then `(a M - J) re z = r + b M im z`.
#[test]
fn a_complex_solve_agrees_with_its_real_form() {
    for text in IN_TIME {
        let (case, shift) = (Case::new(text, 0.0), Complex::new(40.0, 25.0));
        let (direction, mut solver) = (case.direction(), ShiftedSolver::new(case.form(), &case.space));
        let jacobian = case.jacobian(&Case::stages(Some(0.01), 0.0, &direction));
        solver.factor(&jacobian, shift.re, &[shift], &[1.0; 4]);
        let ([mut right, mut product], mut z) = (<[DofVector; 2]>::default(), [DofVector::default()]);
        jacobian.mass_times(case.form(), &direction, &mut right);
        z[0].combine(&[1.0.into()], from_mut(&mut right));
        solver.solve_all(&mut right.clone(), &mut z);
        let [real, imaginary] = [Complex::ONE, -Complex::I].map(|weight| {
            let mut part = direction.clone();
            part.take_real_parts((0.0, &direction), [(weight, &z[0])].into_iter());
            part
        });
        jacobian.mass_times(case.form(), &imaginary, &mut product);
        right.add(shift.im, &product);
        solver.solve(&mut right);
        assert!(imaginary.largest(0) > 1e-4);
        assert_same(&right, &real, 1e-7, text);
    }
}

#[test]
fn an_exact_steady_state_has_no_residual() {
    let residual = |guess: &str| {
        let text = format!("x in [0, 1]; (u*u_x)_x = 6*x^2 + 2; guess u = {guess}; u(0) = 1; u(1) = 2");
        let case = Case::new(&text, 0.0);
        let at = (0.0, &case.space, &case.solution);
        let residual = case.operator().residual(at, &case.stabilization(), Damping::NONE);
        let bubbles = (0..11).flat_map(|e| residual.modes(e, 0).into_iter().skip(2));
        let nodes = (1..11).map(|e| residual.get(e - 1, 0, 1) + residual.get(e, 0, 0));
        bubbles.chain(nodes).fold(0.0, |worst: f64, entry| worst.max(entry.abs()))
    };
    assert!(residual("1 + x^2") < 1e-12);
    assert!(residual("1 + x^3") > 1e-2);
}

#[test]
fn the_bounds_are_those_of_the_coefficients() {
    let text =
        "x in [0, 1]; t in [0, 1]; 3*u_t + 5*u_x = ((1 + x)*u_x)_x; u(x, 0) = 0; u(0, t) = u(1, t) = 0";
    let bounds = Case::new(text, 0.0).jacobian(&Stages::instant(TIME)).bounds().fields()[0];
    assert_eq!((bounds.capacity, bounds.transport, bounds.sharpens), (3.0, 5.0, false));
    assert!((bounds.least_diffusivity - 1.0).abs() < 0.01 && (bounds.diffusivity - 2.0).abs() < 0.01);
}

#[test]
fn factors_know_when_they_are_stale() {
    let mut case = Case::new(IN_TIME[0], 0.0);
    let (problem, pair) = (case.problem.clone(), [Complex::new(1.0, 2.0)]);
    let mut solver = ShiftedSolver::new(problem.system.weak_form(), &case.space);
    solver.factor(&case.jacobian(&Stages::instant(TIME)), 3.0, &pair, &[1.0]);
    let is_current = |case: &Case, shift, pairs: &[_]| {
        solver.is_current(case.space.mesh(), &case.stabilization(), shift, pairs)
    };
    assert!(is_current(&case, 3.0, &pair));
    assert!(!is_current(&case, 3.1, &pair) && !is_current(&case, 3.0, &[]));
    case.viscosities[0] = 1e-9;
    assert!(!is_current(&case, 3.0, &pair));
    case.viscosities[0] = 0.0;
    case.space.mesh_mut().set_paths(|index, _| (f64::from(index == 4), 0.0));
    case.space.mesh_mut().advance(1e-3);
    case.space.mesh_mut().halt();
    assert!(!is_current(&case, 3.0, &pair));
}

#[test]
fn a_split_is_exact_and_a_merge_conserves_the_integral() {
    let mut case = Case::new("x in [0, 1] periodic; t in [0, 1]; u_t = u_xx; u(x, 0) = 1 + sin(8*pi*x)", 0.0);
    let value = |case: &Case, x: f64| {
        let (element, s) = case.space.mesh().find(x, 0.0);
        basis::evaluate(&case.solution.modes(element, 0)[..7], 0, s)
    };
    let integral = |Case { space, solution, .. }: &Case| {
        let mean = |e| 0.5 * (solution.get(e, 0, 0) + solution.get(e, 0, 1)) - solution.get(e, 0, 2);
        (0..space.mesh().elements()).map(|e| mean(e) * space.mesh().length(e)).sum::<f64>()
    };
    let (before, amount, mut transfer) = (value(&case, 0.93), integral(&case), Transfer::default());
    assert!((before - 1.0 - (8.0 * PI * 0.93).sin()).abs() < 1e-3 && (amount - 1.0).abs() < 1e-6);
    let mut fates = [Fate::Keep; 11];
    (fates[6], fates[10]) = (Fate::Merge, Fate::Split);
    case.space.remesh(&fates, &mut transfer);
    transfer.carry(&case.space, &mut case.solution);
    assert_eq!(case.space.mesh().elements(), 11);
    assert!((value(&case, 0.93) - before).abs() < 1e-14 && (integral(&case) - amount).abs() < 1e-14);
}
