//! The operators of the syntax as operations of the graph.

use std::f64::consts::E;

use super::lower::{Lowered, sound};
use crate::symbolic::{Binary, Expr, Graph, Holds, Unary};
use crate::syntax::ast::{Operator, Term};

pub fn power(graph: &mut Graph, base: Expr, exponent: Expr) -> Expr {
    match graph.as_number(base) {
        Some(E) => graph.unary(Unary::Exp, exponent),
        _ if let Some(square) =
            graph.square_of_modulus(base).filter(|_| graph.holds(base, Holds::UNKNOWN)) =>
        {
            let half = graph.scale(0.5, exponent);
            graph.binary(Binary::Power, square, half)
        }
        _ => graph.binary(Binary::Power, base, exponent),
    }
}

pub fn chain(graph: &mut Graph, rest: &[(Operator, Term)], operands: &[Option<Expr>]) -> Lowered {
    let mut value = sound(operands[0])?;
    for (k, (operator, _)) in rest.iter().enumerate() {
        let (left, right) = (sound(operands[k])?, sound(operands[k + 1])?);
        let (test, a, b) = match operator {
            Operator::Less => (Binary::Less, left, right),
            Operator::LessOrEqual => (Binary::LessOrEqual, left, right),
            Operator::Greater => (Binary::Less, right, left),
            Operator::GreaterOrEqual => (Binary::LessOrEqual, right, left),
            Operator::Equal | Operator::NotEqual | Operator::Crosses => (Binary::Equal, left, right),
            _ => {
                value = graph.binary(accumulating(*operator), value, right);
                continue;
            }
        };
        let test = graph.binary(test, a, b);
        let test = if *operator == Operator::NotEqual { graph.unary(Unary::Not, test) } else { test };
        value = if k == 0 { test } else { graph.binary(Binary::And, value, test) };
    }
    Ok(value)
}

/// The operation of an operator that is not a comparison.
fn accumulating(operator: Operator) -> Binary {
    match operator {
        Operator::Add => Binary::Add,
        Operator::Multiply => Binary::Multiply,
        Operator::Divide => Binary::Divide,
        Operator::And => Binary::And,
        Operator::Or => Binary::Or,
        _ => Binary::Subtract,
    }
}
