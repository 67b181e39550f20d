//! Rewrites an expression as a person would write it. Solvers never need this.
//!
//! Each part is brought to a sum of products, which collects like terms and cancels factors. Where a sum
//! must become one expression, it is tried as it is, multiplied out and factored, and the shortest wins.
//! Sums and products are limited in length, so the work is linear in the size of the graph.

mod render;
mod sum;

use std::f64::consts::E;

use rustc_hash::FxHashMap;

use super::{Binary, Expr, Graph, Holds, Node, Unary};
use sum::{Sum, Term};

/// Nobody reads a longer sum or product as a whole, so it is left as one opaque part.
const LONGEST: usize = 40;
/// A higher power of a sum is never shorter multiplied out.
const HIGHEST_EXPANDED: f64 = 3.0;
/// A product such as `k*u*(1 - u)` keeps its brackets unless more symbols than this are saved.
const SLIGHT_SAVING: f64 = 1.0;

impl Graph {
    /// An expression with the same value wherever both have one, up to rounding.
    pub fn simplify(&mut self, expr: Expr) -> Expr {
        let expr = self.without_moments(expr);
        let parts = self.subexpressions(&[expr], Holds::ANYTHING);
        let mut simplifier =
            Simplifier { graph: self, sums: FxHashMap::default(), lengths: FxHashMap::default() };
        let mut forms: Vec<Sum> = Vec::with_capacity(parts.len());
        for &part in &parts {
            let form = simplifier.form(part, |operand| &forms[parts.partition_point(|&p| p < operand)]);
            forms.push(form);
        }
        forms.last().map_or(expr, |form| simplifier.finish(form))
    }
}

struct Simplifier<'a> {
    graph: &'a mut Graph,
    /// The form of each expression that was made from one.
    sums: FxHashMap<Expr, Sum>,
    /// Roughly how long each expression is when written out.
    lengths: FxHashMap<Expr, f64>,
}

impl Simplifier<'_> {
    fn form<'f>(&mut self, expr: Expr, of: impl Fn(Expr) -> &'f Sum) -> Sum {
        let node = self.graph.node(expr);
        let form = match node {
            Node::Unary(Unary::Negate, a) => Some(of(a).scaled(-1.0)),
            Node::Unary(Unary::Sqrt, a) => Some(self.power(of(a), 0.5).into()),
            Node::Binary(Binary::Add, a, b) => Some(of(a).plus(of(b))),
            Node::Binary(Binary::Subtract, a, b) => Some(of(a).plus(&of(b).scaled(-1.0))),
            Node::Binary(op @ (Binary::Multiply | Binary::Divide), a, b) => {
                let (a, b) =
                    (self.as_term(of(a)), self.power(of(b), if op == Binary::Divide { -1.0 } else { 1.0 }));
                Some(self.multiply(&a, &b).into())
            }
            Node::Binary(Binary::Power, a, b) => {
                of(b).as_number().map(|power| self.power(of(a), power).into())
            }
            _ => None,
        };
        form.filter(|form| form.is_sound() && form.longest() <= LONGEST).unwrap_or_else(|| {
            let whole = match node.map_operands(|operand| self.finish(of(operand))) {
                Node::Binary(Binary::Power, base, a) if self.graph.as_number(base) == Some(E) => {
                    Node::Unary(Unary::Exp, a)
                }
                node => node,
            };
            let whole = self.graph.build(whole);
            self.atom(whole).into()
        })
    }

    fn atom(&self, expr: Expr) -> Term {
        self.graph.as_number(expr).filter(|value| value.is_finite()).map_or(Term::atom(expr), Term::number)
    }

    fn finish(&mut self, sum: &Sum) -> Expr {
        let shortest = self.shortest(sum);
        self.render(&shortest)
    }

    /// A sum as one factor of a product.
    fn as_term(&mut self, sum: &Sum) -> Term {
        sum.as_term().unwrap_or_else(|| {
            let shortest = self.shortest(sum);
            self.bracketed(&shortest)
        })
    }

    fn bracketed(&mut self, sum: &Sum) -> Term {
        sum.as_term().unwrap_or_else(|| Term::atom(self.render(sum)))
    }

    fn power(&mut self, base: &Sum, exponent: f64) -> Term {
        let term = self.as_term(base);
        if exponent.fract() == 0.0 || term.keeps_its_sign_under_roots() {
            return term.raised(exponent);
        }
        Term::atom(self.finish(base)).raised(exponent)
    }

    /// The product, with powers of one base joined: `u*u^m` is `u^(1 + m)`.
    fn multiply(&mut self, a: &Term, b: &Term) -> Term {
        let mut product = a.times(b);
        for (atom, _) in product.factors.clone() {
            let (base, Some(_)) = self.as_power(atom) else { continue };
            // `sqrt(u^m)` is not `u^(m/2)` where `u` is negative.
            let joins = |&(other, power): &(Expr, f64)| match self.as_power(other) {
                (Some(_), Some(_)) if power.fract() != 0.0 => false,
                (own, _) => own == base,
            };
            let (same, others): (Vec<_>, Vec<_>) = product.factors.iter().copied().partition(joins);
            if same.len() > 1 || same.iter().any(|&(other, power)| other == atom && power.abs() > 1.0) {
                let exponent = same.iter().fold(Sum::default(), |total, &(other, power)| {
                    let own = self.as_power(other).1.map_or(Term::number(1.0).into(), |own| self.opened(own));
                    total.plus(&own.scaled(power))
                });
                let joined = self.raise(base, &exponent);
                product = Term { coefficient: product.coefficient, factors: others }.times(&joined);
            }
        }
        product
    }

    /// A base, which is none for `e`, and an exponent, which is none for 1.
    fn as_power(&self, atom: Expr) -> (Option<Expr>, Option<Expr>) {
        match self.graph.node(atom) {
            Node::Unary(Unary::Exp, exponent) => (None, Some(exponent)),
            Node::Binary(Binary::Power, base, exponent) => (Some(base), Some(exponent)),
            _ => (Some(atom), None),
        }
    }

    fn raise(&mut self, base: Option<Expr>, exponent: &Sum) -> Term {
        let power = self.render(exponent);
        let whole = match (base, exponent.as_number()) {
            (Some(base), Some(power)) => return self.atom(base).raised(power),
            (Some(base), None) => self.graph.binary(Binary::Power, base, power),
            (None, _) => self.graph.unary(Unary::Exp, power),
        };
        self.atom(whole)
    }

    fn opened(&self, expr: Expr) -> Sum {
        self.sums.get(&expr).cloned().unwrap_or_else(|| self.atom(expr).into())
    }

    fn shortest(&mut self, sum: &Sum) -> Sum {
        let mut forms = vec![sum.clone()];
        forms.extend(self.expanded(sum));
        for form in forms.clone() {
            forms.extend(
                [false, true].into_iter().filter_map(|over_one_line| self.factored(&form, over_one_line)),
            );
        }
        let shortest = self.shortest_of(forms);
        let saving = self.length_of_sum(sum) - self.length_of_sum(&shortest);
        if sum.terms().len() == 1 && saving <= SLIGHT_SAVING { sum.clone() } else { shortest }
    }

    /// Of equals, the first.
    fn shortest_of(&mut self, forms: Vec<Sum>) -> Sum {
        let measured = forms.into_iter().map(|form| (self.length_of_sum(&form), form));
        measured.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, form)| form).unwrap_or_default()
    }

    /// With its outer brackets multiplied out, if there are any and the result is not too long.
    fn expanded(&mut self, sum: &Sum) -> Option<Sum> {
        let mut total = Sum::default();
        for term in sum.terms() {
            let (brackets, others): (Vec<_>, Vec<_>) = term.factors.iter().partition(|&&(atom, power)| {
                self.sums.contains_key(&atom)
                    && power.fract() == 0.0
                    && (1.0..=HIGHEST_EXPANDED).contains(&power)
            });
            let mut product = Sum::from(Term { coefficient: term.coefficient, factors: others });
            for (atom, power) in brackets {
                let inside = self.opened(atom);
                for _ in 0..power as usize {
                    if total.terms().len() + product.terms().len() * inside.terms().len() > LONGEST {
                        return None;
                    }
                    let pairs =
                        product.terms().iter().flat_map(|a| inside.terms().iter().map(move |b| (a, b)));
                    product = pairs.map(|(a, b)| self.multiply(a, b)).collect();
                }
            }
            total = total.plus(&product);
        }
        (total != *sum && total.is_sound()).then_some(total)
    }

    /// With what its terms have in common taken out and, if `over_one_line`, every divisor too.
    fn factored(&mut self, sum: &Sum, over_one_line: bool) -> Option<Sum> {
        let common = sum.common_factor(over_one_line)?;
        let rest: Sum = sum.terms().iter().map(|term| term.over(&common)).collect();
        let forms = [rest.clone()].into_iter().chain(self.expanded(&rest)).collect();
        let rest = self.shortest_of(forms);
        let bracket = self.bracketed(&rest);
        Some(Sum::from(self.multiply(&common, &bracket))).filter(|form| form.is_sound() && rest.is_sound())
    }
}
