//! The problems of the core class that smooth splines cannot take.

use crate::diagnostic::Diagnostic;
use crate::model::{Equation, Model};
use crate::solvers::options::refusal;
use crate::symbolic::{Binary, Holds, Node, Side, Unary};
use crate::system::System;
use crate::system::classic::Conditions;

pub fn check(system: &System) -> Result<(), Diagnostic> {
    let (name, model) = (super::METHOD.name, system.model());
    if let Some(equation) = model.equations.iter().find(|equation| flux_can_jump(model, equation)) {
        return Err(refusal(
            name,
            equation.span,
            "a flux with a jump in its coefficients, since its splines are smooth",
        ));
    }
    for side in Side::BOTH {
        if let Some(surplus) = Conditions::new(system, side).list.get(model.fields.len()) {
            return Err(refusal(name, surplus.span, "more conditions at one end than there are unknowns"));
        }
    }
    Ok(())
}

/// The strong form would leave out the point source that such a jump makes.
fn flux_can_jump(model: &Model, equation: &Equation) -> bool {
    let graph = &model.graph;
    let varies = |expr| graph.holds(expr, Holds::X | Holds::FIELD);
    graph.subexpressions(&[equation.flux], Holds::SWITCH).into_iter().any(|expr| match graph.node(expr) {
        Node::Unary(Unary::Sign | Unary::Floor | Unary::Step, _)
        | Node::Binary(Binary::Mod | Binary::Less | Binary::LessOrEqual, ..) => varies(expr),
        _ => false,
    })
}
