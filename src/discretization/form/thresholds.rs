//! The values of a field at which its equation changes abruptly: where a diffusivity vanishes, where a term jumps,
//! and where a flux has a vacuum. Near one, a small error is a large change in the equation.

use super::jumps::{Jump, jumps, leading_terms};
use super::regularize::{is_sigmoid, regularize};
use super::vacuum::Vacuum;
use super::{POINTWISE, Penalties};
use crate::kernel::Kernel;
use crate::model::Model;
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Unary, Var};

/// A function such as `tanh` has all but settled at this argument.
const SIGMOID_WIDTH: f64 = 2.0;
/// The weight and the width of a threshold that counts in full, and is sharp as written.
const PLAIN: [Expr; 2] = [Expr::ONE, Expr::ZERO];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Threshold {
    /// The diffusivity of this field vanishes. The artificial viscosity takes over there.
    Dry(usize),
    /// A diffusivity or a storage jumps, over the field's width.
    Jump,
    /// A source does.
    Switch,
    /// The field comes to rest on an obstacle.
    Contact,
    /// The field divides a flux, and vanishes.
    Vacuum,
}

impl Threshold {
    /// Whether it is rounded over the field's width, and so makes a thin layer where it is crossed.
    pub fn is_a_switch(self) -> bool {
        matches!(self, Self::Jump | Self::Switch | Self::Contact)
    }
}

#[derive(Debug, Default)]
pub struct Thresholds {
    /// Each, with the field that approaches it.
    pub list: Vec<(Threshold, usize)>,
    /// See [`Thresholds::outputs`].
    pub kernel: Option<Kernel>,
    pub has_jumping_storage: bool,
    /// The fields whose diffusivities jump with them.
    pub jumping_diffusivities: Vec<usize>,
}

impl Thresholds {
    pub fn new(
        model: &Model,
        graph: &mut Graph,
        vacuum: &Vacuum,
        penalties: &Penalties,
        jumping_diffusivities: Vec<usize>,
        params: &[f64],
    ) -> Self {
        if model.time.is_none() {
            return Self::default();
        }
        let (mut list, mut outputs, mut has_jumping_storage) = (Vec::new(), Vec::new(), false);
        let mut add = |graph: &mut Graph, threshold, margin: Expr, [weight, own_width]: [Expr; 2]| {
            let [margin, weight] = [margin, weight].map(|expr| regularize(graph, expr, params));
            for var in graph.variables(&[margin], Holds::FIELD) {
                if let Var::Field { index, dx: 0, dt: 0 } = var {
                    let derivative = graph.derivative(margin, var);
                    outputs.extend([margin, graph.mul(weight, derivative), own_width]);
                    list.push((threshold, usize::from(index)));
                }
            }
        };
        for &field in vacuum.fields() {
            let value = graph.var(Var::value(field));
            add(graph, Threshold::Vacuum, value, PLAIN);
        }
        penalties.excesses.iter().for_each(|&excess| add(graph, Threshold::Contact, excess, PLAIN));
        for (field, equation) in model.equations.iter().enumerate() {
            for Jump { margin, .. } in jumps(graph, equation.source) {
                add(graph, Threshold::Switch, margin, PLAIN);
            }
            let Some([diffusivity, storage]) = leading_terms(graph, field, equation) else { continue };
            let is_sharp = has_sharp_edge(graph, diffusivity, field);
            add(graph, Threshold::Dry(field), diffusivity, [is_sharp, Expr::ZERO]);
            for Jump { margin, share, .. } in jumps(graph, diffusivity) {
                add(graph, Threshold::Jump, margin, [share, Expr::ZERO]);
            }
            for Jump { margin, .. } in jumps(graph, storage) {
                add(graph, Threshold::Jump, margin, PLAIN);
                has_jumping_storage = true;
            }
            for part in graph.subexpressions(&[diffusivity, storage], Holds::FIELD) {
                if let node @ Node::Unary(_, margin) = graph.node(part)
                    && is_sigmoid(graph, node)
                {
                    let own_width = graph.number(SIGMOID_WIDTH);
                    add(graph, Threshold::Jump, margin, [Expr::ONE, own_width]);
                }
            }
        }
        let kernel = (!list.is_empty()).then(|| Kernel::compile(graph, &outputs, POINTWISE));
        Self { list, kernel, has_jumping_storage, jumping_diffusivities }
    }

    pub fn has_switches(&self) -> bool {
        self.list.iter().any(|(threshold, _)| threshold.is_a_switch())
    }

    /// The kernel's outputs for one of the list: a margin that is zero there, its derivative by the field times the
    /// threshold's weight, and the margin's range if the user has smoothed it.
    pub fn outputs(index: usize) -> [usize; 3] {
        [0, 1, 2].map(|output| 3 * index + output)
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
