//! The switches on a field at which a term jumps. At others its pieces meet, as those of a retention curve do.

use super::regularize::centred;
use crate::model::Equation;
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Unary, Var};

/// Pieces meet if they differ by less than this fraction, where so many steps of Newton's method find the switch.
const LEAST_JUMP: f64 = 1e-7;
const NEWTON_STEPS: usize = 8;

/// Has each jump in a field's diffusivity or storage spread evenly to both sides, which leaves its front in place.
pub fn centre(graph: &mut Graph, field: usize, equation: &mut Equation) {
    let Some(leading) = leading_terms(graph, field, equation) else { return };
    for (leading, term) in leading.into_iter().zip([&mut equation.flux, &mut equation.storage]) {
        let switches: Vec<Node> = jumps(graph, leading).iter().map(|jump| jump.switch).collect();
        *term = graph.rewrite(*term, Holds::SWITCH, |graph, node| {
            switches.contains(&node).then(|| centred(graph, node)).flatten()
        });
    }
}

/// The diffusivity and the storage, if the field has a rate.
pub fn leading_terms(graph: &mut Graph, field: usize, equation: &Equation) -> Option<[Expr; 2]> {
    (equation.capacity(graph, field) != Expr::ZERO)
        .then(|| [graph.derivative(equation.flux, Var::slope(field)), equation.storage])
}

/// A switch on a field, between pieces that do not meet.
pub struct Jump {
    pub switch: Node,
    pub margin: Expr,
    /// The fraction of the term by which they differ.
    pub share: Expr,
}

impl Jump {
    /// The term where the margin is positive, and where it is negative.
    pub fn sides(&self, graph: &mut Graph, term: Expr) -> [Expr; 2] {
        let [on, off] = thrown(graph, self.switch, term);
        if matches!(self.switch, Node::Unary(..)) { [on, off] } else { [off, on] }
    }
}

/// The term with a switch on, and off.
fn thrown(graph: &mut Graph, switch: Node, term: Expr) -> [Expr; 2] {
    [Expr::ONE, Expr::ZERO]
        .map(|state| graph.rewrite(term, Holds::FIELD, |_, node| (node == switch).then_some(state)))
}

pub fn jumps(graph: &mut Graph, term: Expr) -> Vec<Jump> {
    let parts = graph.subexpressions(&[term], Holds::FIELD);
    let jump = |part: Expr| {
        let switch = graph.node(part);
        let margin = margin_of(graph, switch)?;
        let sides = thrown(graph, switch, term);
        let share = relative_difference(graph, sides);
        (!graph.holds(margin, Holds::RATE) && !vanishes_with(graph, share, margin)).then_some(Jump {
            switch,
            margin,
            share,
        })
    };
    parts.into_iter().filter_map(jump).collect()
}

/// What changes sign where this switch is thrown.
fn margin_of(graph: &mut Graph, switch: Node) -> Option<Expr> {
    match switch {
        Node::Binary(Binary::Less | Binary::LessOrEqual, a, b) => Some(graph.sub(a, b)),
        Node::Unary(Unary::Step | Unary::Sign, a) => Some(a),
        _ => None,
    }
}

fn relative_difference(graph: &mut Graph, [a, b]: [Expr; 2]) -> Expr {
    let least = graph.number(f64::MIN_POSITIVE);
    let sum = [a, b].into_iter().fold(least, |sum, piece| {
        let size = graph.unary(Unary::Abs, piece);
        graph.add(sum, size)
    });
    let difference = graph.sub(a, b);
    graph.div(difference, sum)
}

/// Whether `jump` is zero at a root of `margin`. The params and the other variables get values of no special kind.
fn vanishes_with(graph: &mut Graph, jump: Expr, margin: Expr) -> bool {
    let all = graph.variables(&[jump, margin], Holds::PARAM | Holds::UNKNOWN | Holds::X | Holds::T);
    let Some(&own) = graph.variables(&[margin], Holds::FIELD).first() else { return false };
    let slope = graph.derivative(margin, own);
    let step = graph.div(margin, slope);
    let irregular = |var| match all.binary_search(&var) {
        Ok(rank) => libm::sin((rank as f64 + 1.0).sqrt()).abs(),
        // The widths.
        Err(_) => 0.0,
    };
    let at = |expr, value| graph.evaluate(expr, |var| if var == own { value } else { irregular(var) });
    let root = (0..NEWTON_STEPS).fold(irregular(own), |value, _| value - at(step, value));
    // If the pieces agree elsewhere too, those values have only made them underflow, or passed them by.
    let differs_beside =
        [-1.0, 1.0].iter().any(|way| at(jump, root + way * (1.0 + root.abs())).abs() > LEAST_JUMP);
    at(jump, root).abs() < LEAST_JUMP && differs_beside
}
