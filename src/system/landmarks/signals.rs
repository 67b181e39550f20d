//! The root functions of an expression: one for each operation in it that can jump, kink or peak.
//!
//! However narrow a feature of the expression is, the argument that makes it is smooth and plain to see.

use super::scan::Form;
use super::shape::{GENTLE, GRADING, HIGH_POWER, RANGE};
use super::switch::{self, Steps};
use crate::symbolic::{Binary, Expr, Graph, Holds, Integrand, Interval, Node, Number, Tape, Unary, Var};

/// The change in an argument over which three samples still follow a function of it.
pub const STEEP: f64 = 2.0 * GENTLE;
/// Beyond this argument, what is left of a transition is at most 1e-9 of it.
const REACH: f64 = 20.0;
const VARYING: Holds = Holds::X.with(Holds::T).with(Holds::UNKNOWN);

/// What an operation makes of its signal.
#[derive(Clone, Debug)]
pub enum Response {
    /// It jumps or has a kink where the state changes.
    Switch(Steps),
    /// It changes on a scale of 1, around zero; or around any turning point, if the signal `turns`.
    Transition { turns: bool },
    /// It changes on a scale of 1 everywhere, as a wave does.
    Phase,
    /// It raises the signal to this power, which makes a peak of a turning point.
    Power(f64),
}

impl Response {
    /// Whether the operation may jump, kink or be steep while its signal is within `bounds`. An operation is not
    /// steep in the middle of a stretch over which its signal `is_monotone`, but around zero.
    pub(super) fn is_sharp(&self, bounds: Interval, is_monotone: bool) -> bool {
        let size = bounds.abs();
        match *self {
            Self::Switch(ref steps) => steps.state(bounds.low) != steps.state(bounds.high),
            Self::Transition { turns } if turns && !is_monotone => size.low < RANGE && bounds.width() > STEEP,
            Self::Transition { .. } => size.low < REACH && bounds.width() > STEEP + GRADING * size.low,
            Self::Phase => bounds.width() > STEEP,
            Self::Power(power) => !is_monotone && power.abs() * libm::log(size.high / size.low) > GENTLE,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Signals {
    /// Two for each signal. Those of inner operations come first.
    operands: Tape,
    forms: Vec<Form>,
    responses: Vec<Response>,
}

impl Signals {
    /// Those of the operations in `exprs` whose result, or for a quotient whose divisor, `is_followed`.
    pub fn new(graph: &Graph, exprs: &[Expr], params: &[f64], is_followed: impl Fn(Expr) -> bool) -> Self {
        let subject = |part| match graph.node(part) {
            Node::Binary(Binary::Divide, _, divisor) => divisor,
            _ => part,
        };
        let parts =
            graph.subexpressions(exprs, VARYING).into_iter().filter(|&part| is_followed(subject(part)));
        Self::of_sites(graph, parts.filter_map(|part| site(graph, part, params)))
    }

    /// All those of a test, with its poles and the edges of its domain, beside which it may hold for a moment.
    pub fn of_test(graph: &Graph, test: Expr, params: &[f64]) -> Self {
        let parts = graph.subexpressions(&[test], VARYING).into_iter();
        Self::of_sites(
            graph,
            parts.flat_map(|part| edge(graph, part).into_iter().chain(site(graph, part, params))),
        )
    }

    fn of_sites(graph: &Graph, sites: impl Iterator<Item = Site>) -> Self {
        let (forms, operands, responses): (Vec<Form>, Vec<[Expr; 2]>, Vec<Response>) = sites.collect();
        Self { operands: Tape::new(graph, operands.as_flattened()), forms, responses }
    }

    pub fn responses(&self) -> &[Response] {
        &self.responses
    }

    pub fn is_empty(&self) -> bool {
        self.responses.is_empty()
    }

    /// Whether something could lie between two samples that neither shows. One rise, or one wave, could not.
    pub fn can_hide(&self) -> bool {
        let turns = |response: &Response| match response {
            Response::Phase => 0,
            Response::Transition { turns: false } => 1,
            _ => 2,
        };
        self.responses.iter().map(turns).sum::<usize>() >= 2
    }

    /// Appends the value of each.
    pub fn read(&self, input: impl Fn(Var) -> f64, signals: &mut Vec<f64>) {
        let mut operands = self.run(&input);
        if !operands.iter().all(|operand| operand.is_finite()) {
            operands = self.operands.values(input);
        }
        signals.extend(self.combine(&operands));
    }

    /// Whether any operation may be sharp while the variables are within these bounds.
    pub fn may_be_sharp(&self, input: impl Fn(Var) -> Interval) -> bool {
        let operands = self.run(input);
        self.combine(&operands)
            .zip(&self.responses)
            .any(|(bounds, response)| response.is_sharp(bounds, false))
    }

    fn run<N: Number>(&self, input: impl Fn(Var) -> N) -> Vec<N> {
        let mut nodes = Vec::new();
        self.operands.run(&mut nodes, input);
        self.operands.roots().iter().map(|root| nodes[root.index()]).collect()
    }

    fn combine<N: Number>(&self, operands: &[N]) -> impl Iterator<Item = N> {
        self.forms.iter().zip(operands.as_chunks().0).map(|(form, &[a, b])| form.combine(a, b))
    }
}

type Site = (Form, [Expr; 2], Response);

fn edge(graph: &Graph, part: Expr) -> Option<Site> {
    let argument = match graph.node(part) {
        Node::Unary(Unary::Sqrt | Unary::Log | Unary::Log10, a) | Node::Binary(Binary::Divide, _, a) => a,
        Node::Binary(Binary::Power, a, b)
            if graph.as_number(b).is_none_or(|b| b < 0.0 || b.fract() != 0.0) =>
        {
            a
        }
        _ => return None,
    };
    let site = (Form::Difference, [argument, Expr::ZERO], Response::Switch(Steps::Zero));
    graph.holds(argument, VARYING).then_some(site)
}

fn site(graph: &Graph, part: Expr, params: &[f64]) -> Option<Site> {
    use Unary::*;
    let of = |a, response| Some((Form::Difference, [a, Expr::ZERO], response));
    let power = |base, power: f64| {
        of(base, Response::Power(power))
            .filter(|_| !(0.0..HIGH_POWER).contains(&power) && may_turn(graph, base))
    };
    match graph.node(part) {
        Node::Unary(Exp | Sinh | Tanh | Erf | Erfc | Atan | Asinh | Moment(Integrand::Exp, _), a) => {
            of(a, Response::Transition { turns: may_turn(graph, a) })
        }
        Node::Unary(Cosh | Sech | Moment(Integrand::Bell, _), a) => {
            of(a, Response::Transition { turns: true })
        }
        Node::Unary(Sin | Cos | Tan | Bessel(_) | Moment(..), a) => of(a, Response::Phase),
        Node::Binary(Binary::Divide, _, divisor) => power(divisor, -1.0),
        Node::Binary(Binary::Power, base, exponent) if graph.holds(exponent, VARYING) => {
            Some((Form::Exponent, [base, exponent], Response::Transition { turns: may_turn(graph, part) }))
        }
        Node::Binary(Binary::Power, base, exponent) => {
            let param = |var| if let Var::Param(index) = var { params[index as usize] } else { f64::NAN };
            power(base, graph.evaluate(exponent, param))
        }
        _ => {
            switch::site(graph, part).map(|(form, operands, steps)| (form, operands, Response::Switch(steps)))
        }
    }
}

/// Whether an expression may have a turning point where its variables have none.
pub(super) fn may_turn(graph: &Graph, expr: Expr) -> bool {
    use Binary::{Divide, Max, Min, Multiply, Power};
    let varies = |operand| graph.holds(operand, VARYING);
    graph.subexpressions(&[expr], VARYING).into_iter().any(|part| match graph.node(part) {
        Node::Unary(Unary::Moment(of, _), _) => of != Integrand::Exp,
        Node::Unary(op, _) => {
            matches!(op, Unary::Abs | Unary::Cosh | Unary::Sech | Unary::Sin | Unary::Cos | Unary::Bessel(_))
        }
        Node::Binary(Multiply | Divide | Min | Max, a, b) => varies(a) && varies(b),
        Node::Binary(Power, base, _) => varies(base),
        Node::If(..) | Node::Lookup { .. } => true,
        _ => false,
    })
}
