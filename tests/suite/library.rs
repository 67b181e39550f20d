//! What the library tells a program without JSON.

use escarp::Problem;

use crate::support::{finish, last, solve};

#[test]
fn params_are_those_of_the_text_with_the_values_in_force() {
    // The integral in the data is a number that the solver keeps, and no param.
    let mut problem = Problem::parse(
        "param D = 2*L; param L = 3; x in [0, L]; t in [0, 1]
         u_t = D*u_xx; u(x, 0) = x/integral(x); u_x(0, t) = u_x(L, t) = 0",
    )
    .unwrap();
    assert_eq!(problem.params(), [("D", 6.0), ("L", 3.0)]);
    problem.set("L", 5.0).unwrap();
    assert_eq!(problem.params(), [("D", 10.0), ("L", 5.0)]);
}

#[test]
fn a_solution_warns_of_its_text_too() {
    let text = "x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = 1; u_x(0, t) = u_x(1, t) = 0
                b_t = u; b(x, 0) = 0";
    assert_eq!(solve(text).warnings(), [""; 0]);
    let problem = Problem::parse(&format!("{text}; b_x(0, t) = 0")).unwrap();
    assert_eq!(finish(&problem).warnings(), [format!("{} (line 2)", problem.warnings()[0].message())]);
}

#[test]
fn an_estimate_has_a_value_for_each_output_time_and_is_near_the_error() {
    let solution = solve(
        "x in [0, pi]; t in [0, 1]; u_t = u_xx; u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0
         output t = 0.5, 1",
    );
    let error = (1..100).map(|k| f64::from(k) / 32.0).map(|x| last(&solution, "u", x) - x.sin() / 1f64.exp());
    let error = error.map(f64::abs).fold(0.0, f64::max);
    let [_, estimate] = solution.estimate("u").unwrap()[..] else { panic!("there are two output times") };
    assert!((0.01..100.0).contains(&(estimate / error)), "{estimate} for {error}");
    assert_eq!(solution.estimate("v"), None);
}
