//! Turns a sum back into an expression, in the customary order, and judges its length.
//!
//! Nodes are stored as they are, because the graph's constructors would reorder their operands.

use super::Simplifier;
use super::sum::{Sum, Term};
use crate::symbolic::{Binary, Expr, Holds, Node, Unary};

impl Simplifier<'_> {
    pub(super) fn render(&mut self, sum: &Sum) -> Expr {
        let mut terms: Vec<&Term> = sum.terms().iter().collect();
        terms.sort_by_cached_key(|term| self.place_of_term(term));
        if let Some(positive) = terms.iter().position(|term| term.coefficient > 0.0) {
            terms[..=positive].rotate_right(1);
        }
        let mut total = None;
        for term in terms {
            let (size, is_negative) = (self.render_size(term), term.coefficient < 0.0);
            total = Some(match total {
                None if is_negative => self.graph.neg(size),
                None => size,
                Some(total) => self.graph.intern(Node::Binary(
                    if is_negative { Binary::Subtract } else { Binary::Add },
                    total,
                    size,
                )),
            });
        }
        let total = total.unwrap_or(Expr::ZERO);
        if sum.as_term() != Some(Term::atom(total)) {
            self.sums.insert(total, sum.clone());
        }
        total
    }

    /// A term without its sign.
    fn render_size(&mut self, term: &Term) -> Expr {
        let mut factors = term.factors.clone();
        factors.sort_by_key(|&(atom, _)| self.place_of_factor(atom));
        let (mut above, mut below) = (self.graph.number(term.coefficient.abs()), Expr::ONE);
        for (atom, power) in factors {
            let factor = match power.abs() {
                0.5 => self.graph.unary(Unary::Sqrt, atom),
                size => self.graph.powf(atom, size),
            };
            let line = if power > 0.0 { &mut above } else { &mut below };
            *line = if *line == Expr::ONE {
                factor
            } else {
                self.graph.intern(Node::Binary(Binary::Multiply, *line, factor))
            };
        }
        if below == Expr::ONE { above } else { self.graph.intern(Node::Binary(Binary::Divide, above, below)) }
    }

    /// Params, then symbols, then brackets and functions, and derivatives last: `k*x*u*(1 - u)*u_x`.
    fn place_of_factor(&self, atom: Expr) -> impl Ord + use<> {
        let (node, holds) = (self.graph.node(atom), |kinds| self.graph.holds(atom, kinds));
        let var = if let Node::Var(var) = node { Some(var) } else { None };
        let varies = holds(Holds::X | Holds::T | Holds::UNKNOWN);
        (holds(Holds::SLOPE | Holds::RATE), varies, var.is_none(), !self.sums.contains_key(&atom), var)
    }

    /// Constants, then rising powers, and derivatives last: `1 + u + u^2 + u_x`.
    fn place_of_term(&self, term: &Term) -> impl Ord + use<> {
        let degree: f64 = term.factors.iter().map(|factor| factor.1.abs()).sum();
        (term.factors.iter().map(|&(atom, _)| self.place_of_factor(atom)).max(), degree.to_bits())
    }

    /// Counts symbols and numbers. A bracket counts for half, so that it goes if nothing is gained.
    pub(super) fn length_of_sum(&mut self, sum: &Sum) -> f64 {
        let mut length = 0.0;
        for term in sum.terms() {
            length += f64::from(term.coefficient.abs() != 1.0 || term.factors.is_empty());
            for &(atom, power) in &term.factors {
                length += self.length(atom)
                    + 0.5 * f64::from(power.abs() != 1.0)
                    + 0.5 * f64::from(self.sums.contains_key(&atom));
            }
        }
        length
    }

    fn length(&mut self, expr: Expr) -> f64 {
        for part in
            self.graph.new_subexpressions(expr, Holds::ANYTHING, |part| self.lengths.contains_key(&part))
        {
            let node = self.graph.node(part);
            let own = match node {
                Node::Unary(Unary::Negate, _) => 0.0,
                Node::Binary(Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide, ..) => 0.0,
                // With its exponent, as for a term's factor.
                Node::Binary(Binary::Power, ..) => -0.5,
                _ => 1.0,
            };
            self.lengths
                .insert(part, node.operands().map(|operand| self.lengths[&operand]).sum::<f64>() + own);
        }
        self.lengths[&expr]
    }
}
