//! Finds, before the run, a table that `x` or `t` alone would read outside its range.

use super::breaks;
use super::scan::{Scan, cut};
use super::switch::{Switch, Watch};
use crate::diagnostic::Diagnostic;
use crate::model::Binding;
use crate::symbolic::{Axis, Binary, Expr, Graph, Holds, Interval, Node, Number, Tape};

pub fn check(graph: &Graph, expr: Expr, binding: &Binding) -> Result<(), Diagnostic> {
    let parts = graph.subexpressions(&[expr], Holds::SWITCH);
    for (axis, other) in [(Axis::Space, Holds::T), (Axis::Time, Holds::X)] {
        let on_axis: Vec<Expr> =
            parts.iter().copied().filter(|&part| !graph.holds(part, other | Holds::UNKNOWN)).collect();
        let mut scan = Scan::new(axis, binding);
        for &lookup in &on_axis {
            check_lookup(graph, expr, lookup, &on_axis, &mut scan)?;
        }
    }
    Ok(())
}

fn check_lookup(
    graph: &Graph,
    expr: Expr,
    lookup: Expr,
    on_axis: &[Expr],
    scan: &mut Scan,
) -> Result<(), Diagnostic> {
    let Node::Lookup { table, at, .. } = graph.node(lookup) else { return Ok(()) };
    let (table, argument, whole) = (graph.table(table), Tape::new(graph, &[at]), scan.whole);
    let reach = scan.bounds(&argument, whole)[argument.roots()[0].index()];
    if table.outside(reach.low).or(table.outside(reach.high)).is_none() {
        return Ok(());
    }
    // Between these places no branch changes, and no read enters or leaves its table.
    let changes = breaks::candidates(&Switch::all(graph, on_axis), scan, Watch::State)?;
    let places: Vec<f64> =
        [whole.low].into_iter().chain(changes.iter().map(|change| change.at)).chain([whole.high]).collect();
    for gap in places.windows(2) {
        let inside = cut(Interval::new(gap[0], gap[1]));
        let [read, first, last] =
            [inside, gap[0], gap[1]].map(|at| scan.values(&argument, at).next().unwrap_or(f64::NAN));
        let reads = Interval::hull([read, first, last]);
        let furthest = if read < table.range()[0] { reads.low } else { reads.high };
        if let Some(message) = table.outside(read).and(table.outside(furthest))
            && surely_uses(graph, expr, lookup, scan, inside)
        {
            return Err(Diagnostic::new(message).with_help(
                "add rows or shorten the interval, and check that the argument has the column's unit; \
                 to hold the last value, limit the argument with `min`",
            ));
        }
    }
    Ok(())
}

/// Whether `part` counts towards `expr` at this place, whatever the unknowns are.
fn surely_uses(graph: &Graph, expr: Expr, part: Expr, scan: &mut Scan, at: f64) -> bool {
    let (parts, tape) = (graph.subexpressions(&[expr], Holds::ANYTHING), Tape::new(graph, &[expr]));
    let bounds = scan.bounds(&tape, Interval::constant(at));
    // The ways that a condition surely goes somewhere.
    let outcomes = |test: Expr| match bounds[test.index()].outcomes() {
        (true, true) if graph.holds(parts[test.index()], Holds::UNKNOWN) => (false, false),
        outcomes => outcomes,
    };
    let is_zero = |factor: Expr| bounds[factor.index()] == Interval::constant(0.0);
    let mut used: Vec<bool> = parts.iter().map(|&other| other == expr).collect();
    for (index, &node) in tape.nodes().iter().enumerate().rev() {
        let counts = match node {
            _ if !used[index] => continue,
            Node::If(test, ..) => [true, outcomes(test).1, outcomes(test).0],
            Node::Binary(Binary::Multiply | Binary::And, a, b) => [!is_zero(b), !is_zero(a), false],
            _ => [true; 3],
        };
        for (operand, counts) in node.operands().zip(counts) {
            used[operand.index()] |= counts;
        }
    }
    parts.binary_search(&part).is_ok_and(|index| used[index])
}
