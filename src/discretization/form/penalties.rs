//! Penalties: sources `c*max(a, 0)` that push a field back to where `a` is zero. An obstacle is one of vast `c`.
//!
//! Once a penalty holds the field within its tolerance, more stiffness changes nothing but the cost. So the stiffness
//! has a limit. What that leaves out is made up by the load which the obstacle is known to bear, as in an augmented
//! Lagrangian. The field then rests on the obstacle itself, and has no layer at an end where the two agree. The limit
//! is that load over a part of the field's width; and for the loads that are not known, an input of the kernels.

use std::iter::repeat_n;

use super::POINTWISE;
use super::regularize::regularize;
use crate::kernel::Kernel;
use crate::model::Equation;
use crate::symbolic::{Axis, Binary, Expr, Graph, Holds, Node, Unary, Var};

/// The known load fades within this fraction of the field's width from the obstacle, which it then seems to raise.
const REACH: f64 = 0.25;
/// It stands for a kink while the kink's factor is sought.
const MARKER: Var = Var::Measure(u32::MAX);

#[derive(Debug, Default)]
pub struct Penalties {
    /// The field that each holds back.
    pub fields: Vec<usize>,
    /// For each, what is positive once it acts.
    pub(super) excesses: Vec<Expr>,
    /// For each, how far the field has passed it; or zero, if the limit does not act.
    pub kernel: Option<Kernel>,
}

impl Penalties {
    /// Limits those in the equations of the fields, which come first.
    pub fn limit(graph: &mut Graph, equations: &mut [Equation], fields: usize, params: &[f64]) -> Self {
        let (mut held, mut excesses, mut violations) = (Vec::new(), Vec::new(), Vec::new());
        for field in 0..fields {
            let mut found = Vec::new();
            for kink in graph.subexpressions(&[equations[field].source], Holds::SWITCH) {
                // What one equation loses by such a term, another may gain.
                let is_shared = |graph: &Graph| {
                    let others = equations.iter().enumerate().filter(|&(other, _)| other != field);
                    let sources: Vec<Expr> = others.map(|(_, other)| other.source).collect();
                    graph.subexpressions(&sources, Holds::SWITCH).contains(&kink)
                };
                if let Some((penalty, rest)) = Penalty::of(graph, equations[field].source, kink, field)
                    && !is_shared(graph)
                {
                    equations[field].source = rest;
                    found.push(penalty);
                }
            }
            let free = equations[field];
            for penalty in found {
                let [push, violation] = penalty.limit(graph, &free, [field, fields]);
                equations[field].source = graph.add(equations[field].source, push);
                violations.push(regularize(graph, violation, params));
                excesses.push(penalty.excess);
                held.push(field);
            }
        }
        Self {
            kernel: (!held.is_empty()).then(|| Kernel::compile(graph, &violations, POINTWISE)),
            fields: held,
            excesses,
        }
    }
}

/// A term `factor*max(excess, 0)`.
struct Penalty {
    factor: Expr,
    excess: Expr,
}

impl Penalty {
    /// With the rest of the source.
    fn of(graph: &mut Graph, source: Expr, kink: Expr, field: usize) -> Option<(Self, Expr)> {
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
        is_linear.then(|| (Self { factor, excess }, unmarked(graph, source)))
    }

    /// The term as it is limited, and the violation. The `equation` has no penalties.
    fn limit(&self, graph: &mut Graph, equation: &Equation, [field, fields]: [usize; 2]) -> [Expr; 2] {
        let steepness = graph.derivative(self.excess, Var::value(field));
        let (sign, strength) = (graph.unary(Unary::Sign, self.factor), graph.unary(Unary::Abs, self.factor));
        let lack = self.lack_at_obstacle(graph, equation, field, steepness);
        let load = graph.mul(sign, lack);
        let load = graph.binary(Binary::Max, Expr::ZERO, load);
        let load = finite_or_zero(graph, load);
        let [width, further] = [field, fields + field].map(|index| graph.var(Var::Measure(index as u32)));
        let reach = graph.scale(REACH, width);
        let needed = graph.div(load, reach);
        let needed = finite_or_zero(graph, needed);
        let limit = graph.add(needed, further);

        let orientation = match equation.capacity(graph, field) {
            Expr::ZERO => graph.derivative(equation.flux, Var::slope(field)),
            capacity => capacity,
        };
        let response = graph.mul(self.factor, steepness);
        let (stiffness, growth) = (graph.unary(Unary::Abs, response), graph.mul(response, orientation));
        let [restores, is_stiffer] =
            [(Binary::LessOrEqual, growth, Expr::ZERO), (Binary::Less, limit, stiffness)]
                .map(|(op, a, b)| graph.binary(op, a, b));
        let (is_limited, share) =
            (graph.binary(Binary::And, restores, is_stiffer), graph.div(limit, stiffness));
        let share = graph.choose(is_limited, share, Expr::ONE);

        let (strength, left_out) = (graph.mul(strength, share), graph.sub(Expr::ONE, share));
        let (spring, preload) = (graph.mul(strength, self.excess), graph.mul(left_out, load));
        let force = graph.add(spring, preload);
        let force = graph.binary(Binary::Max, Expr::ZERO, force);
        let excess = graph.binary(Binary::Max, Expr::ZERO, self.excess);
        let depth = graph.div(excess, steepness);
        [graph.mul(sign, force), graph.choose(is_limited, depth, Expr::ZERO)]
    }

    /// The source that would hold the field on the obstacle, were all other unknowns zero.
    fn lack_at_obstacle(
        &self,
        graph: &mut Graph,
        equation: &Equation,
        field: usize,
        steepness: Expr,
    ) -> Expr {
        let depth = graph.div(self.excess, steepness);
        let depth = graph.substitute(depth, Holds::UNKNOWN, |_, _| Some(Expr::ZERO));
        let obstacle = graph.neg(depth);
        let [storage, flux, rest] = [equation.storage, equation.flux, equation.source].map(|term| {
            graph.substitute(term, Holds::UNKNOWN, |graph, var| match var {
                Var::Field { index, dx, dt } if usize::from(index) == field => {
                    let axes = repeat_n(Axis::Space, dx.into()).chain(repeat_n(Axis::Time, dt.into()));
                    Some(axes.fold(obstacle, |expr, axis| graph.total_derivative(expr, axis)))
                }
                _ => Some(Expr::ZERO),
            })
        });
        let (gain, inflow) =
            (graph.total_derivative(storage, Axis::Time), graph.total_derivative(flux, Axis::Space));
        let supply = graph.add(inflow, rest);
        graph.sub(gain, supply)
    }
}

fn finite_or_zero(graph: &mut Graph, size: Expr) -> Expr {
    let most = graph.number(f64::MAX);
    let is_finite = graph.binary(Binary::Less, size, most);
    graph.choose(is_finite, size, Expr::ZERO)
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
