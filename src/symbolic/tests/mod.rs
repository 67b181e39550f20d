//! Properties of random expressions, checked against arithmetic written apart from the graph.

mod dual;
mod formula;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
pub use formula::{formulas, points};

/// `PROPTEST_CASES` and `PROPTEST_RNG_SEED` give a longer or a different run.
pub fn config() -> ProptestConfig {
    let (usual, is_set) = (ProptestConfig::default(), |name| std::env::var_os(name).is_some());
    ProptestConfig {
        cases: if is_set("PROPTEST_CASES") { usual.cases } else { 3000 },
        rng_seed: if is_set("PROPTEST_RNG_SEED") { usual.rng_seed } else { RngSeed::Fixed(1981) },
        failure_persistence: None,
        ..usual
    }
}

pub fn agree(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-7 * (1.0 + b.abs())
}

fn at<N: Copy>(point: [N; 2]) -> impl Fn(Var) -> N {
    move |var| point[usize::from(var == Var::T)]
}

fn run<N: Number>(graph: &Graph, expr: Expr, point: [N; 2]) -> N {
    let (tape, mut values) = (Tape::new(graph, &[expr]), Vec::new());
    tape.run(&mut values, at(point));
    values[tape.roots()[0].index()]
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn derivatives_agree_with_dual_numbers(formula in formulas(), point in points()) {
        let Some(expected) = formula.well_conditioned(point) else { return Ok(()) };
        let mut graph = Graph::default();
        let value = formula.build(&mut graph);
        let slope = graph.derivative(value, Var::X);
        for (expr, expected) in [(value, expected.value), (slope, expected.slope)] {
            for found in [run(&graph, expr, point), graph.evaluate(expr, at(point))] {
                prop_assert!(agree(found, expected), "{found} and {expected}");
            }
        }
    }

    #[test]
    fn simplifying_keeps_the_value(formula in formulas(), point in points()) {
        let Some(expected) = formula.well_conditioned(point) else { return Ok(()) };
        let mut graph = Graph::default();
        let value = formula.build(&mut graph);
        let slope = graph.derivative(value, Var::X);
        for (expr, expected) in [(value, expected.value), (slope, expected.slope)] {
            let simple = graph.simplify(expr);
            let found = graph.evaluate(simple, at(point));
            prop_assert!(agree(found, expected), "{found} and {expected}");
        }
    }

    #[test]
    fn intervals_enclose_samples(formula in formulas(), corner in points(), digits in -4.0..1.0) {
        let mut graph = Graph::default();
        let (expr, width) = (formula.build(&mut graph), 10f64.powf(digits));
        let bounds = run(&graph, expr, corner.map(|low| Interval::new(low, low + width)));
        for k in 0..25 {
            let point = [corner[0] + width * f64::from(k / 5) / 4.0, corner[1] + width * f64::from(k % 5) / 4.0];
            if formula.well_conditioned(point).is_some() {
                let value = run(&graph, expr, point);
                prop_assert!(bounds.contains(value) || agree(value, bounds.low) || agree(value, bounds.high), "{value} in {bounds:?}");
            }
        }
    }
}

#[test]
fn most_random_formulas_are_put_to_the_test() {
    use proptest::strategy::ValueTree;
    let mut runner = proptest::test_runner::TestRunner::deterministic();
    let cases = (formulas(), points());
    let mut is_used = || {
        let (formula, point) = cases.new_tree(&mut runner).unwrap().current();
        formula.well_conditioned(point).is_some()
    };
    assert!((0..400).filter(|_| is_used()).count() > 200);
}

/// Steep profiles at `z = 5000`, where each is within `exp(-4000)` of a straight line.
#[test]
fn steep_profiles_and_their_derivatives_survive_overflow() {
    let mut graph = Graph::default();
    let z = graph.var(Var::X);
    let [exp, cosh, sinh, sech] =
        [Unary::Exp, Unary::Cosh, Unary::Sinh, Unary::Sech].map(|op| graph.unary(op, z));
    let (sum, thrice) = (graph.add(Expr::ONE, exp), graph.scale(3.0, exp));
    let (square, power) = (graph.powf(sum, 2.0), graph.powf(sum, -1.5));
    let cases = [
        (graph.div(Expr::ONE, sum), 0.0, 0.0),
        (graph.div(thrice, sum), 3.0, 0.0),
        (graph.div(exp, square), 0.0, 0.0),
        (graph.powf(sech, 2.0), 0.0, 0.0),
        (graph.mul(sech, exp), 2.0, 0.0),
        (graph.div(sinh, cosh), 1.0, 0.0),
        (graph.unary(Unary::Log, sum), 5000.0, 1.0),
        (graph.unary(Unary::Log, power), -7500.0, -1.5),
    ];
    for (mut expr, value, slope) in cases {
        for expected in [value, slope, 0.0, 0.0] {
            let found = graph.evaluate(expr, |_| 5000.0);
            assert!((found - expected).abs() < 1e-11 * (1.0 + expected.abs()), "{found} and {expected}");
            expr = graph.derivative(expr, Var::X);
        }
    }
}
