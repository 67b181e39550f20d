//! Sums of products of powers, with like terms collected.

use crate::symbolic::Expr;

/// A number times powers of expressions that are taken as they are.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub coefficient: f64,
    /// Sorted by expression, each once.
    pub factors: Vec<(Expr, f64)>,
}

/// No two terms have the same factors. Zero has no terms.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sum(Vec<Term>);

/// `a + b`, or zero if only rounding keeps them from cancelling.
fn net(a: f64, b: f64) -> f64 {
    if (a + b).abs() < 4.0 * f64::EPSILON * a.abs() { 0.0 } else { a + b }
}

/// Spoils a coefficient that has underflowed, so that it is not taken for a true zero.
fn unless_lost(result: f64, is_zero: bool) -> f64 {
    if result.is_normal() || is_zero { result } else { f64::NAN }
}

impl Term {
    pub fn number(coefficient: f64) -> Self {
        Self { coefficient, factors: Vec::new() }
    }

    pub fn atom(expr: Expr) -> Self {
        Self { coefficient: 1.0, factors: vec![(expr, 1.0)] }
    }

    fn power_of(&self, atom: Expr) -> f64 {
        self.factors.iter().find(|factor| factor.0 == atom).map_or(0.0, |factor| factor.1)
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut factors = [&self.factors[..], &other.factors].concat();
        factors.sort_by_key(|factor| factor.0);
        let join = |same: &[(Expr, f64)]| (same[0].0, same.iter().map(|factor| factor.1).fold(0.0, net));
        let factors =
            factors.chunk_by(|a, b| a.0 == b.0).map(join).filter(|factor| factor.1 != 0.0).collect();
        let is_zero = self.coefficient == 0.0 || other.coefficient == 0.0;
        Self { coefficient: unless_lost(self.coefficient * other.coefficient, is_zero), factors }
    }

    pub fn over(&self, other: &Self) -> Self {
        Self { coefficient: self.coefficient / other.coefficient, ..self.times(&other.raised(-1.0)) }
    }

    pub fn raised(&self, exponent: f64) -> Self {
        let factors = self.factors.iter().map(|&(atom, power)| (atom, power * exponent));
        let coefficient = unless_lost(self.coefficient.powf(exponent), self.coefficient == 0.0);
        Self { coefficient, factors: factors.filter(|factor| factor.1 != 0.0).collect() }
    }

    /// `sqrt(u^3)` is `u^1.5`, but `sqrt(u^2)` is not `u`, and `sqrt(u*v)` is not `sqrt(u)*sqrt(v)`.
    pub fn keeps_its_sign_under_roots(&self) -> bool {
        match self.factors[..] {
            [] => true,
            [(_, power)] => self.coefficient == 1.0 && power % 2.0 != 0.0,
            _ => false,
        }
    }
}

impl Sum {
    pub fn terms(&self) -> &[Term] {
        &self.0
    }

    pub fn as_term(&self) -> Option<Term> {
        (self.0.len() <= 1).then(|| self.0.first().cloned().unwrap_or(Term::number(0.0)))
    }

    pub fn as_number(&self) -> Option<f64> {
        self.as_term().filter(|term| term.factors.is_empty()).map(|term| term.coefficient)
    }

    /// Whether no number in it has overflowed or underflowed.
    pub fn is_sound(&self) -> bool {
        self.0.iter().all(|term| {
            term.coefficient.is_finite() && term.factors.iter().all(|factor| factor.1.is_finite())
        })
    }

    /// The number of its terms, or of one term's factors if that is more.
    pub fn longest(&self) -> usize {
        self.0.iter().map(|term| term.factors.len()).fold(self.0.len(), usize::max)
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.0.iter().chain(&other.0).cloned().collect()
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self(self.0.iter().map(|term| term.times(&Term::number(factor))).collect())
    }

    /// What two or more terms share, if anything. With `divisors`, any term's divisor counts as shared.
    pub fn common_factor(&self, divisors: bool) -> Option<Term> {
        let [first, _, ..] = &self.0[..] else { return None };
        let mut atoms: Vec<Expr> =
            self.0.iter().flat_map(|term| &term.factors).map(|factor| factor.0).collect();
        atoms.sort_unstable();
        atoms.dedup();
        let shared = |atom| {
            let powers = || self.0.iter().map(|term| term.power_of(atom));
            let (low, high) =
                (powers().fold(f64::INFINITY, f64::min), powers().fold(f64::NEG_INFINITY, f64::max));
            let power = if divisors || low > 0.0 { low } else { high.min(0.0) };
            (power != 0.0).then_some((atom, power))
        };
        let all = |test: &dyn Fn(f64) -> bool| self.0.iter().all(|term| test(term.coefficient));
        let size = if all(&|c| c.abs() == first.coefficient.abs()) { first.coefficient.abs() } else { 1.0 };
        let coefficient = if all(&|c| c < 0.0) { -size } else { size };
        let common = Term { coefficient, factors: atoms.into_iter().filter_map(shared).collect() };
        (common != Term::number(1.0)).then_some(common)
    }
}

impl From<Term> for Sum {
    fn from(term: Term) -> Self {
        [term].into_iter().collect()
    }
}

impl FromIterator<Term> for Sum {
    fn from_iter<I: IntoIterator<Item = Term>>(terms: I) -> Self {
        let mut collected: Vec<Term> = Vec::new();
        for term in terms {
            match collected.iter_mut().find(|like| like.factors == term.factors) {
                Some(like) => like.coefficient = net(like.coefficient, term.coefficient),
                None => collected.push(term),
            }
        }
        collected.retain(|term| term.coefficient != 0.0);
        Self(collected)
    }
}
