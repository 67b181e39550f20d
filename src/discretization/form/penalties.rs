//! Penalties: sources `c*max(a, 0)` that push a field back to where `a` is zero. An obstacle is one of vast `c`.
//!
//! Once a penalty holds the field within its tolerance, more stiffness changes nothing but the cost. So the stiffness
//! has a limit for each field, which is an input of the kernels.

use super::POINTWISE;
use super::regularize::regularize;
use crate::kernel::Kernel;
use crate::model::Equation;
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Unary, Var};

/// It stands for a kink while the kink's factor is sought.
const MARKER: Var = Var::Measure(u32::MAX);

#[derive(Debug, Default)]
pub struct Penalties {
    /// The field that each holds back.
    pub fields: Vec<usize>,
    /// For each, how far the field has passed it; or zero, if the limit does not act.
    pub kernel: Option<Kernel>,
}

impl Penalties {
    /// Limits those in the equations of the fields, which come first.
    pub fn limit(graph: &mut Graph, equations: &mut [Equation], fields: usize, params: &[f64]) -> Self {
        let (mut held, mut violations) = (Vec::new(), Vec::new());
        for field in 0..fields {
            for kink in graph.subexpressions(&[equations[field].source], Holds::SWITCH) {
                // What one equation loses by such a term, another may gain.
                let is_shared = |graph: &Graph| {
                    let others = equations.iter().enumerate().filter(|&(other, _)| other != field);
                    let sources: Vec<Expr> = others.map(|(_, other)| other.source).collect();
                    graph.subexpressions(&sources, Holds::SWITCH).contains(&kink)
                };
                if let Some(penalty) = Penalty::of(graph, equations[field].source, kink, field)
                    && !is_shared(graph)
                {
                    let violation = penalty.limit(graph, &mut equations[field], [field, fields]);
                    violations.push(regularize(graph, violation, params));
                    held.push(field);
                }
            }
        }
        Self {
            kernel: (!held.is_empty()).then(|| Kernel::compile(graph, &violations, POINTWISE)),
            fields: held,
        }
    }
}

/// A source `rest + factor*max(excess, 0)`.
struct Penalty {
    rest: Expr,
    factor: Expr,
    excess: Expr,
}

impl Penalty {
    fn of(graph: &mut Graph, source: Expr, kink: Expr, field: usize) -> Option<Self> {
        let node = graph.node(kink);
        let (excess, marked) = mark(graph, node)?;
        if graph.holds(excess, Holds::SLOPE | Holds::RATE)
            || graph.derivative(excess, Var::value(field)) == Expr::ZERO
        {
            return None;
        }
        let source = graph.rewrite(source, Holds::SWITCH, |_, found| (found == node).then_some(marked));
        let factor = graph.derivative(source, MARKER);
        let is_linear =
            factor != Expr::ZERO && !graph.holds(factor, Holds::UNKNOWN) && !is_tested(graph, source);
        is_linear.then(|| Self { rest: unmarked(graph, source), factor, excess })
    }

    /// Rewrites the source, and returns the violation.
    fn limit(self, graph: &mut Graph, equation: &mut Equation, [field, fields]: [usize; 2]) -> Expr {
        let mut limit = graph.var(Var::Measure((fields + field) as u32));
        let mut orientation = equation.capacity(graph, field);
        if orientation == Expr::ZERO {
            // No steps will show whether the limit is too low, so it must bear the other sources too.
            let load = graph.substitute(self.rest, Holds::SLOPE, |_, _| Some(Expr::ZERO));
            let load = graph.substitute(load, Holds::FIELD, |_, _| Some(Expr::ZERO));
            let (load, width) = (graph.unary(Unary::Abs, load), graph.var(Var::Measure(field as u32)));
            let needed = graph.div(load, width);
            let is_finite = is_finite(graph, needed);
            let needed = graph.choose(is_finite, needed, Expr::ZERO);
            (limit, orientation) =
                (graph.add(limit, needed), graph.derivative(equation.flux, Var::slope(field)));
        }
        let steepness = graph.derivative(self.excess, Var::value(field));
        let response = graph.mul(self.factor, steepness);
        let (stiffness, growth) = (graph.unary(Unary::Abs, response), graph.mul(response, orientation));
        let [restores, is_stiffer] =
            [(Binary::LessOrEqual, growth, Expr::ZERO), (Binary::Less, limit, stiffness)]
                .map(|(op, a, b)| graph.binary(op, a, b));
        let (is_limited, share) =
            (graph.binary(Binary::And, restores, is_stiffer), graph.div(limit, stiffness));
        let (share, excess) =
            (graph.choose(is_limited, share, Expr::ONE), graph.binary(Binary::Max, Expr::ZERO, self.excess));
        let factor = graph.mul(self.factor, share);
        let push = graph.mul(factor, excess);
        equation.source = graph.add(self.rest, push);
        let depth = graph.div(excess, steepness);
        graph.choose(is_limited, depth, Expr::ZERO)
    }
}

fn is_finite(graph: &mut Graph, size: Expr) -> Expr {
    let most = graph.number(f64::MAX);
    graph.binary(Binary::Less, size, most)
}

/// If this is a kink: an `excess`, and the same in terms of the marker, which stands for `max(excess, 0)`.
fn mark(graph: &mut Graph, node: Node) -> Option<(Expr, Expr)> {
    let marker = graph.var(MARKER);
    // The argument that holds no unknown is the one that applies while nothing is violated.
    let ordered = |graph: &Graph, a, b| if graph.holds(b, Holds::FIELD) { (b, a) } else { (a, b) };
    match node {
        Node::Binary(Binary::Max, a, b) => {
            let (a, b) = ordered(graph, a, b);
            Some((graph.sub(a, b), graph.add(b, marker)))
        }
        Node::Binary(Binary::Min, a, b) => {
            let (a, b) = ordered(graph, a, b);
            Some((graph.sub(b, a), graph.sub(b, marker)))
        }
        Node::If(test, taken, Expr::ZERO) => {
            let Node::Binary(Binary::Less | Binary::LessOrEqual, low, high) = graph.node(test) else {
                return None;
            };
            let [excess, lack] = [(high, low), (low, high)].map(|(a, b)| graph.sub(a, b));
            let forms = [(graph.node(excess), marker), (graph.node(lack), graph.neg(marker))];
            let marked = graph.rewrite(taken, Holds::FIELD, |_, found| {
                forms.iter().find(|form| form.0 == found).map(|form| form.1)
            });
            (unmarked(graph, marked) == Expr::ZERO).then_some((excess, marked))
        }
        _ => None,
    }
}

/// Whether the marker throws a switch, which no derivative would show.
fn is_tested(graph: &Graph, expr: Expr) -> bool {
    let tests = |part: Expr| match graph.node(part) {
        Node::If(test, ..) => graph.variables(&[test], Holds::MEASURE).contains(&MARKER),
        node => node.switches() && graph.variables(&[part], Holds::MEASURE).contains(&MARKER),
    };
    graph.subexpressions(&[expr], Holds::MEASURE).into_iter().any(tests)
}

fn unmarked(graph: &mut Graph, expr: Expr) -> Expr {
    graph.substitute(expr, Holds::MEASURE, |_, var| (var == MARKER).then_some(Expr::ZERO))
}
