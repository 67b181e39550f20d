use super::{Input, Kernel};
use crate::symbolic::{Binary, Expr, Graph, Holds, Unary, Var};

const PARAM: f64 = 1.7;
const TIME: f64 = 0.4;

fn at_points(graph: &Graph, outputs: &[Expr], xs: &[f64]) -> Vec<f64> {
    let kernel = Kernel::compile(graph, outputs, Holds::X);
    let mut results = vec![0.0; outputs.len() * xs.len()];
    let input = |var| if var == Var::X { Input::Each(xs) } else { Input::Same(TIME) };
    kernel.evaluate(&mut kernel.workspace(&[PARAM], 2), input, &mut results);
    results
}

#[test]
fn closures_agree_with_the_scalar_definitions() {
    use Binary::*;
    let mut graph = Graph::default();
    let (x, t, param) = (graph.var(Var::X), graph.var(Var::T), graph.var(Var::Param(0)));
    let (shifted, uniform) = (graph.sub(t, x), graph.mul(t, param));
    let mut outputs = vec![x, uniform, param];
    outputs.extend(Unary::NAMED.map(|(_, op)| graph.unary(op, shifted)));
    outputs.extend([2.0, 5.0, -3.0, 0.3].map(|exponent| graph.powf(shifted, exponent)));
    for op in [Add, Subtract, Multiply, Divide, Power, Atan2, Min, Max, Mod, Less, LessOrEqual, And, Or] {
        let (root, factor) = (graph.unary(Unary::Sqrt, x), outputs.len() as f64);
        let [first, second] = [factor, -0.5 * factor].map(|factor| graph.scale(factor.abs(), shifted));
        for (a, b) in [(first, root), (uniform, second), (uniform, param)] {
            outputs.push(graph.binary(op, a, b));
        }
    }
    let (positive, log) = (graph.binary(Less, Expr::ZERO, x), graph.unary(Unary::Log, x));
    outputs.push(graph.choose(positive, log, t));

    let xs: Vec<f64> = (0..37).map(|k| 0.11 * f64::from(k) - 2.0).collect();
    for (&output, results) in outputs.iter().zip(at_points(&graph, &outputs, &xs).chunks(xs.len())) {
        for (&x, &ours) in xs.iter().zip(results) {
            let expected = graph.evaluate(output, |var| match var {
                Var::X => x,
                Var::T => TIME,
                _ => PARAM,
            });
            let close = (ours - expected).abs() <= 1e-13 * (1.0 + expected.abs());
            assert!(
                close || ours == expected || (ours.is_nan() && expected.is_nan()),
                "{:?} at {x}",
                graph.node(output)
            );
        }
    }
}

#[test]
fn a_ratio_of_exponentials_survives_overflow() {
    let mut graph = Graph::default();
    let x = graph.var(Var::X);
    let next = graph.add(x, Expr::ONE);
    let (above, below) = (graph.unary(Unary::Exp, x), graph.unary(Unary::Exp, next));
    let ratio = graph.div(above, below);
    for value in at_points(&graph, &[ratio], &[0.0, 709.5, 5000.0, -744.0, -5000.0]) {
        assert!((value - (-1f64).exp()).abs() < 1e-12, "{value}");
    }
}
