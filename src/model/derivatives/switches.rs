//! Jumps, which the chain rule does not see. Each must be followed by the moving point, or be shown not to matter.

use super::direction::{Direction, is_same, parted};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::{jumping_parts, replace, solve_for};
use crate::model::values::Values;
use crate::model::{Binding, GlobalKind, Model, Probe};
use crate::symbolic::{Axis, Binary, Expr, Graph, Holds, Node, Tape, Unary, Var};

/// A switch is thrown at a jump if its own root is within this fraction of the interval.
const REACH: f64 = 1e-10;
/// A switch is looked for this far inside an end, as a fraction of the ends' values.
const INSET: f64 = 1e-13;

/// A place or a time where the data jump.
#[derive(Clone, Copy, Debug)]
pub struct Jump {
    pub at: f64,
    /// A few roundings to each side.
    pub sides: [f64; 2],
}

/// Each list is increasing.
pub struct Jumps {
    pub space: Vec<Jump>,
    pub time: Vec<Jump>,
}

/// All that the solver evaluates, with the statements.
pub fn terms(model: &Model) -> impl Iterator<Item = (Expr, Span)> {
    let equations =
        model.equations.iter().flat_map(|e| [e.storage, e.flux, e.source].map(|term| (term, e.span)));
    let relations = model.relations.iter().map(|relation| (relation.residual, relation.span));
    let has_data = model.time.is_some();
    let globals = model.globals.iter().filter_map(move |global| match global.kind {
        GlobalKind::Integral(expr) | GlobalKind::Point { place: Probe::At(expr), .. } => {
            Some((expr, global.span))
        }
        GlobalKind::Scalar { initial } => Some((initial.filter(|_| has_data)?, global.span)),
        GlobalKind::Point { .. } => None,
    });
    let data =
        model.fields.iter().filter_map(move |field| Some((field.initial.filter(|_| has_data)?, field.span)));
    equations.chain(relations).chain(globals).chain(data)
}

/// What passes zero where a switch is thrown. It is the same expression for `a < b` and `b <= a`.
pub fn margin(graph: &mut Graph, switch: Expr) -> Option<Expr> {
    let between = |graph: &mut Graph, a: Expr, b: Expr| graph.sub(a.max(b), a.min(b));
    let counted = match graph.node(switch) {
        Node::Binary(Binary::Less | Binary::LessOrEqual, a, b) => return Some(between(graph, a, b)),
        Node::Unary(Unary::Step | Unary::Sign, of) => {
            return Some(if let Node::Binary(Binary::Subtract, a, b) = graph.node(of) {
                between(graph, a, b)
            } else {
                of
            });
        }
        Node::Lookup { at, .. } => return Some(at),
        Node::Unary(Unary::Floor, of) => of,
        Node::Binary(Binary::Mod, a, b) => graph.div(a, b),
        _ => return None,
    };
    let half = graph.number(0.5);
    let raised = graph.add(counted, half);
    let nearest = graph.unary(Unary::Floor, raised);
    Some(graph.sub(counted, nearest))
}

/// Whether it has just two states, one to each side of its margin's zero.
pub fn is_two_way(graph: &Graph, switch: Expr) -> bool {
    matches!(
        graph.node(switch),
        Node::Binary(Binary::Less | Binary::LessOrEqual, ..) | Node::Unary(Unary::Step | Unary::Sign, _)
    )
}

/// Whether it varies along this axis, and with nothing else but params.
pub fn is_data_along(graph: &Graph, expr: Expr, axis: Axis) -> bool {
    let [own, other] = if axis == Axis::Space { [Holds::X, Holds::T] } else { [Holds::T, Holds::X] };
    graph.holds(expr, own) && !graph.holds(expr, other | Holds::UNKNOWN)
}

/// Whether only an action can change it.
pub fn is_fixed(graph: &Graph, expr: Expr, held: &[Var]) -> bool {
    !graph.holds(expr, Holds::X | Holds::T)
        && graph.variables(&[expr], Holds::UNKNOWN).iter().all(|var| held.contains(var))
}

/// Whether `expr` surely has one value where the switch is thrown, as `if(u > 1, u - 1, 0)` has.
pub fn is_continuous(graph: &mut Graph, expr: Expr, switch: Expr) -> bool {
    let Some(margin) = margin(graph, switch).filter(|_| is_two_way(graph, switch)) else { return false };
    let node = graph.node(switch);
    let off = graph.number(if matches!(node, Node::Unary(Unary::Sign, _)) { -1.0 } else { 0.0 });
    let sides = [off, Expr::ONE]
        .map(|state| graph.rewrite(expr, Holds::SWITCH, |_, found| (found == node).then_some(state)));
    graph.variables(&[margin], Holds::UNKNOWN | Holds::X | Holds::T).into_iter().any(|var| {
        solve_for(graph, margin, var).is_some_and(|root| {
            let [before, after] = sides.map(|side| replace(graph, side, var, root));
            before == after
        })
    })
}

/// Fails if a switch on the params alone is thrown by the least change.
pub fn check_thresholds(graph: &Graph, direction: &Direction, expr: Expr) -> Result<(), Diagnostic> {
    let is_thrown = |&switch: &Expr| {
        let is_level = !matches!(graph.node(switch), Node::Binary(Binary::Mod, ..) | Node::Lookup { .. });
        is_level && !graph.holds(switch, Holds::X | Holds::T | Holds::UNKNOWN) && {
            let [below, above] = direction.nearby();
            let middle: Vec<f64> = below.iter().zip(above).map(|(a, b)| a.midpoint(*b)).collect();
            let [below, middle, above] =
                [below, &middle, above].map(|own| Values::new(graph, own).constant(switch));
            below != above || middle != above || is_met_equality(graph, direction, switch)
        }
    };
    match jumping_parts(graph, expr, Holds::PARAM).iter().any(is_thrown) {
        true => Err(Diagnostic::new("the least change in it throws a switch")),
        false => Ok(()),
    }
}

fn is_met_equality(graph: &Graph, direction: &Direction, switch: Expr) -> bool {
    let Node::Binary(Binary::Equal, a, b) = graph.node(switch) else { return false };
    let [below, above] = direction.nearby().each_ref().map(|own| {
        let values = Values::new(graph, own);
        values.constant(a) - values.constant(b)
    });
    below * above < 0.0
}

/// The derivative of the place or the time of each jump along an axis.
pub fn velocities(
    model: &Model,
    binding: &Binding,
    graph: &mut Graph,
    direction: &Direction,
    axis: Axis,
    jumps: &[Jump],
) -> Result<Vec<(Jump, f64)>, Diagnostic> {
    let (var, name, ends) = match (axis, model.time) {
        (Axis::Space, _) => (Var::X, model.space.name.as_str(), model.space.ends),
        (Axis::Time, Some(span)) => (Var::T, "t", span),
        (Axis::Time, None) => return Ok(Vec::new()),
    };
    let mut switches: Vec<(Expr, Span)> = Vec::new();
    for (term, span) in terms(model) {
        let own = jumping_parts(graph, term, var.kind()).into_iter();
        switches.extend(own.filter(|&own| is_data_along(graph, own, axis)).map(|own| (own, span)));
    }
    switches.sort_unstable();
    switches.dedup_by_key(|switch| switch.0);
    let values = Values::new(graph, &binding.params);
    let length = values.constant(ends[1]) - values.constant(ends[0]);
    let mut found: Vec<Option<f64>> = vec![None; jumps.len()];
    for (switch, span) in switches {
        let Some(margin) = margin(graph, switch) else { continue };
        if is_two_way(graph, switch) && crosses_an_end(graph, direction, switch, ends, axis) {
            return Err(Diagnostic::at(
                span,
                format!("it moves a jump that lies at an end of the range of `{name}`"),
            ));
        }
        let slopes = [graph.derivative(margin, var), direction.of_data(graph, margin)];
        let tape = Tape::new(graph, &[margin, slopes[0], slopes[1]]);
        let values = Values::new(graph, &binding.params);
        let at = |place: f64| tape.values(|var| values.input(var, place));
        for (jump, known) in jumps.iter().zip(&mut found) {
            let own = at(jump.at);
            let is_thrown = match graph.node(switch) {
                Node::Lookup { table, .. } => {
                    let [before, after] = jump.sides.map(|side| graph.table(table).piece(at(side)[0]));
                    before != after
                }
                _ => (own[0] / own[1]).abs() <= (REACH * length).max(4.0 * (jump.sides[1] - jump.sides[0])),
            };
            let velocity = -own[2] / own[1];
            if is_thrown && !is_same(*known.get_or_insert(velocity), velocity) {
                return Err(Diagnostic { span: Some(span), ..parted(jump.at, name) });
            }
        }
    }
    Ok(jumps.iter().zip(found).map(|(&jump, velocity)| (jump, velocity.unwrap_or(0.0))).collect())
}

/// Such a jump acts on one side of the param's value only. The end of the span has no effect on what comes before.
fn crosses_an_end(graph: &Graph, direction: &Direction, switch: Expr, ends: [Expr; 2], axis: Axis) -> bool {
    let [below, above] = direction.nearby().each_ref().map(|own| {
        let values = Values::new(graph, own);
        let [from, to] = ends.map(|end| values.constant(end));
        let inset = INSET * from.abs().max(to.abs());
        let state = |place: f64| graph.evaluate(switch, |var| values.input(var, place)) > 0.0;
        [state(from + inset), axis == Axis::Space && state(to - inset)]
    });
    below != above
}
