//! The values of a field at which the leading coefficients change abruptly: where a diffusivity vanishes or jumps,
//! and where a flux has a vacuum. Near one, a small error is a large change in the equation.

use super::POINTWISE;
use super::regularize::regularize;
use super::vacuum::Vacuum;
use crate::kernel::Kernel;
use crate::model::Model;
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Unary, Var};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Threshold {
    /// The diffusivity of this field vanishes. The artificial viscosity takes over there.
    Dry(usize),
    /// A diffusivity jumps, over the field's width.
    Jump,
    /// The field divides a flux, and vanishes.
    Vacuum,
}

#[derive(Debug, Default)]
pub struct Thresholds {
    /// Each, with the field that approaches it.
    pub list: Vec<(Threshold, usize)>,
    /// For each, a margin that is zero there, and the margin's derivative by the field.
    pub kernel: Option<Kernel>,
}

impl Thresholds {
    pub fn new(model: &Model, graph: &mut Graph, vacuum: &Vacuum, params: &[f64]) -> Self {
        if model.time.is_none() {
            return Self::default();
        }
        let (mut list, mut outputs) = (Vec::new(), Vec::new());
        let mut add = |graph: &mut Graph, threshold, margin: Expr, weight: Expr| {
            let [margin, weight] = [margin, weight].map(|expr| regularize(graph, expr, params));
            for var in graph.variables(&[margin], Holds::FIELD) {
                if let Var::Field { index, dx: 0, dt: 0 } = var {
                    let derivative = graph.derivative(margin, var);
                    outputs.extend([margin, graph.mul(weight, derivative)]);
                    list.push((threshold, usize::from(index)));
                }
            }
        };
        for &field in vacuum.fields() {
            let value = graph.var(Var::value(field));
            add(graph, Threshold::Vacuum, value, Expr::ONE);
        }
        for (field, equation) in model.equations.iter().enumerate() {
            let diffusivity = graph.derivative(equation.flux, Var::slope(field));
            if equation.capacity(graph, field) == Expr::ZERO {
                continue;
            }
            let is_sharp = has_sharp_edge(graph, diffusivity, field);
            add(graph, Threshold::Dry(field), diffusivity, is_sharp);
            for part in graph.subexpressions(&[diffusivity], Holds::FIELD) {
                let margin = match graph.node(part) {
                    Node::Binary(Binary::Less | Binary::LessOrEqual, a, b) => graph.sub(a, b),
                    Node::Unary(Unary::Step | Unary::Sign, a) => a,
                    _ => continue,
                };
                let jump = relative_jump(graph, diffusivity, part);
                add(graph, Threshold::Jump, margin, jump);
            }
        }
        Self { kernel: (!list.is_empty()).then(|| Kernel::compile(graph, &outputs, POINTWISE)), list }
    }
}

/// Under a concave diffusivity such as `sqrt(u)`, a profile meets a dry region with no slope.
fn has_sharp_edge(graph: &mut Graph, diffusivity: Expr, field: usize) -> Expr {
    let value = Var::value(field);
    let slope = graph.derivative(diffusivity, value);
    let curvature = graph.derivative(slope, value);
    let convexity = graph.mul(curvature, diffusivity);
    let convexity = graph.rewrite(convexity, Holds::FIELD, |graph, node| {
        let own = graph.var(value);
        (node == Node::Var(value)).then(|| graph.unary(Unary::Abs, own))
    });
    if convexity == Expr::ZERO { Expr::ONE } else { graph.binary(Binary::Less, Expr::ZERO, convexity) }
}

/// By what fraction of itself `expr` would change, if this switch were thrown. Two pieces that meet have none there.
fn relative_jump(graph: &mut Graph, expr: Expr, switch: Expr) -> Expr {
    let switch = graph.node(switch);
    let [on, off] = [Expr::ONE, Expr::ZERO]
        .map(|state| graph.rewrite(expr, Holds::FIELD, |_, node| (node == switch).then_some(state)));
    let (difference, sum) = (graph.sub(on, off), graph.add(on, off));
    graph.div(difference, sum)
}
