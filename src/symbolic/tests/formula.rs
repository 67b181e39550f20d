//! Random formulas in `x` and `t` over every built-in function.

use proptest::prelude::*;
use proptest::sample::select;

use super::dual::{self, Dual};
use crate::symbolic::{Binary, Expr, Graph, Unary, Var};

const ARITHMETIC: [(&str, Binary); 5] = [
    ("+", Binary::Add),
    ("-", Binary::Subtract),
    ("*", Binary::Multiply),
    ("/", Binary::Divide),
    ("^", Binary::Power),
];

#[derive(Clone, Debug)]
pub enum Formula {
    Number(f64),
    Var(Var),
    Unary((&'static str, Unary), Box<Self>),
    Binary((&'static str, Binary), Box<[Self; 2]>),
    /// `if(a < b, c, d)`
    Choice(Box<[Self; 4]>),
}

pub fn formulas() -> impl Strategy<Value = Formula> {
    let numbers = select(&[-3.0, -2.0, -1.0, -0.5, 0.1, 1.0 / 3.0, 0.5, 1.0, 1.5, 2.0, 3.0][..]);
    let variables = select(&[Var::X, Var::X, Var::T][..]);
    let leaves = prop_oneof![numbers.prop_map(Formula::Number), variables.prop_map(Formula::Var)];
    leaves.prop_recursive(5, 40, 2, |part| {
        let binary = |table: &'static [(&'static str, Binary)]| {
            (select(table), [part.clone(), part.clone()])
                .prop_map(|(op, parts)| Formula::Binary(op, parts.into()))
        };
        prop_oneof![
            12 => binary(&ARITHMETIC),
            2 => binary(&Binary::NAMED),
            6 => (select(&Unary::NAMED[..]), part.clone()).prop_map(|(op, a)| Formula::Unary(op, a.into())),
            1 => proptest::array::uniform4(part.clone()).prop_map(|parts| Formula::Choice(parts.into())),
        ]
    })
}

/// Values of `x` and `t`.
pub fn points() -> impl Strategy<Value = [f64; 2]> {
    proptest::array::uniform2(-2.0..3.0)
}

impl Formula {
    pub fn build(&self, graph: &mut Graph) -> Expr {
        match self {
            Self::Number(value) => graph.number(*value),
            Self::Var(var) => graph.var(*var),
            Self::Unary((_, op), a) => {
                let a = a.build(graph);
                graph.unary(*op, a)
            }
            Self::Binary((_, op), parts) => {
                let [a, b] = parts.each_ref().map(|part| part.build(graph));
                graph.binary(*op, a, b)
            }
            Self::Choice(parts) => {
                let [a, b, then, otherwise] = parts.each_ref().map(|part| part.build(graph));
                let test = graph.binary(Binary::Less, a, b);
                graph.choose(test, then, otherwise)
            }
        }
    }

    /// The value and the slope, unless some part is undefined here, or rounding could change them.
    pub fn well_conditioned(&self, point: [f64; 2]) -> Option<Dual> {
        let exact = self.dual(point, &mut || 0.0)?;
        let is_steady = |seed: u32| {
            let mut steps = (1..).map(|k: u32| 1e-10 * f64::from(k * k * seed).sin());
            let Some(shaken) = self.dual(point, &mut || steps.next().unwrap()) else { return false };
            super::agree(shaken.value, exact.value) && super::agree(shaken.slope, exact.slope)
        };
        (1..16).all(is_steady).then_some(exact)
    }

    /// Evaluates with an error in each operation. An exponent that is a number is left exact.
    fn dual(&self, point: [f64; 2], error: &mut dyn FnMut() -> f64) -> Option<Dual> {
        let result = match self {
            Self::Number(value) => Dual { value: *value, slope: 0.0 },
            Self::Var(var) => {
                Dual { value: point[usize::from(*var == Var::T)], slope: f64::from(*var == Var::X) }
            }
            Self::Unary((name, _), a) => dual::unary(name, a.dual(point, error)?),
            Self::Binary((name, op), parts) => {
                let second = match parts[1] {
                    Self::Number(value) if *op == Binary::Power => Dual { value, slope: 0.0 },
                    _ => parts[1].dual(point, error)?,
                };
                dual::binary(name, parts[0].dual(point, error)?, second)
            }
            Self::Choice(parts) => {
                let [a, b, then, otherwise] = parts.each_ref().map(|part| part.dual(point, error));
                let (a, b) = (a?.value, b?.value);
                if a < b { then } else { otherwise }.filter(|_| !dual::is_tie(a, b))?
            }
        };
        let is_moderate = result.value.abs() < 1e4 && result.slope.abs() < 1e4;
        is_moderate.then(|| Dual { value: result.value + error() * (1.0 + result.value.abs()), ..result })
    }
}
