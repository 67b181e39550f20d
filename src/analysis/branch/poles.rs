//! Whether a state has run into a pole of the equations, as a membrane does that touches its electrode.
//!
//! The quadrature never looks at the very tip, so the discrete branch would go on through it.

use crate::analysis::steady::Point;
use crate::symbolic::{Binary, Expr, Holds, Interval, Node, Tape, Var};

/// Where its divisor vanishes, a quotient that is not removable is at least this many times its mean.
const SPIKE: f64 = 100.0;

/// Whether a quotient has a spike where errors of `tol` in the fields could make its divisor zero.
pub fn is_reached(Point { system, state, .. }: &Point, tol: f64) -> bool {
    let (graph, params) = (&system.model().graph, &system.binding.params);
    let terms: Vec<Expr> = system.model().equations.iter().flat_map(|own| [own.flux, own.source]).collect();
    let quotient = |part: Expr| match graph.node(part) {
        Node::Binary(Binary::Divide, _, below) => Some([part, below]),
        Node::Binary(Binary::Power, below, power)
            if graph.as_number(power).is_none_or(|power| power < 0.0) =>
        {
            Some([part, below])
        }
        _ => None,
    };
    let mut quotients = graph.subexpressions(&terms, Holds::FIELD).into_iter().filter_map(quotient);
    quotients.any(|pair| {
        if !graph.holds(pair[1], Holds::FIELD) {
            return false;
        }
        let (tape, mesh, sizes, mut values) =
            (Tape::new(graph, &pair), state.mesh(), state.sizes(), Vec::new());
        let mut at = |element: usize, s: f64, tol: f64| {
            tape.run(&mut values, |var| {
                let (value, error) = match var {
                    Var::Param(index) => (params[index as usize], 0.0),
                    Var::X => (mesh.centre(element) + 0.5 * s * mesh.length(element), 0.0),
                    Var::T => (system.span()[0], 0.0),
                    Var::Field { index, dx, dt: 0 } => {
                        let error = if dx == 0 { tol * sizes[usize::from(index)] } else { 0.0 };
                        (state.at(element, index.into(), dx.into(), s), error)
                    }
                    Var::Global { index, dt: 0 } => (state.values().boundary()[usize::from(index)], 0.0),
                    _ => (0.0, 0.0),
                };
                Interval::new(value - error, value + error)
            });
            [0, 1].map(|root| values[tape.roots()[root].index()])
        };
        let (mut mean, mut spike) = (0.0, 0.0);
        for element in 0..mesh.elements() {
            mean += at(element, 0.0, 0.0)[0].abs().high * mesh.length(element) / mesh.extent();
            for s in [-1.0, 0.0, 1.0] {
                if at(element, s, tol)[1].contains(0.0) {
                    spike = at(element, s, 0.0)[0].abs().high.max(spike);
                }
            }
        }
        spike > SPIKE * mean
    })
}
