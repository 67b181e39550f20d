//! The inner coordinate in a term: derivatives along it, places on it, and integrals over it.

use super::{Halt, Lowered, Lowerer};
use crate::diagnostic::{Diagnostic, Span, counted};
use crate::model::algebra::replace;
use crate::model::deltas::misplaced;
use crate::model::limits::{MAX_STATEMENTS, too_many};
use crate::model::read::calls::{Call, Value};
use crate::model::read::particle::{COORDINATE, Term, holds_coordinate};
use crate::model::read::{Expressions, complex, deltas};
use crate::model::{Measure, Running};
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Unary, Var};

/// The most terms along the inner coordinate that may stand one inside another.
const MAX_DEPTH: usize = 24;
/// A product is looked into this deeply.
const MOST_FACTORS: usize = 10;

impl<'a> Lowerer<'a> {
    /// The inner field with this index.
    pub(super) fn inner_field(&mut self, index: usize, span: Span) -> Lowered {
        self.symbol(Term::Field(index), span)
    }

    /// The value of `of` at a place in the particle.
    pub fn point_inside(&mut self, of: Expr, place: Expr, span: Span) -> Lowered {
        let Expressions { graph, terms, .. } = &mut self.built;
        match terms.varying(graph, of).is_empty() {
            true => Ok(replace(graph, of, COORDINATE, place)),
            false => self.by_parts(of, |of| Term::Point { of, place }, span),
        }
    }

    pub fn varies_inside(&self, expr: Expr) -> bool {
        self.names.inner().is_some() && self.built.terms.varies(&self.built.graph, expr)
    }

    pub(super) fn slope_inside(&mut self, of: Expr, span: Span) -> Lowered {
        let Expressions { graph, terms, .. } = &mut self.built;
        if terms.varying(graph, of).is_empty() {
            return Ok(graph.derivative(of, COORDINATE));
        }
        // Under its weight, a flux would hardly feel that it must vanish at the centre.
        let is_flux = terms.freely_held(graph, of).any(|own| own.order > 0);
        let [weight, rest] = if is_flux { without_weight(graph, of, MOST_FACTORS) } else { [Expr::ONE, of] };
        let (slope, graph) = (self.by_parts(rest, Term::Slope, span)?, &mut self.built.graph);
        let widening = graph.derivative(weight, COORDINATE);
        let (own, spread) = (graph.mul(weight, slope), graph.mul(widening, rest));
        Ok(graph.add(own, spread))
    }

    /// The particles at two places do not touch.
    pub(super) fn refuse_slope_in_space(&self, of: Expr, span: Span) -> Result<(), Diagnostic> {
        let (space, inner) = (self.names.space(), self.names.inner().unwrap_or_default());
        match self.built.terms.varying(&self.built.graph, of).is_empty() {
            true => Ok(()),
            false => Err(Diagnostic::at(span, format!("what varies in `{inner}` has no derivative in `{space}`"))
                .with_help("particles exchange only through the other fields; a problem in two dimensions is not supported")),
        }
    }

    /// A field, a `let` or a bracket, taken at a place in space and one in the particle. None if the call is no such.
    pub(super) fn call_inside(
        &mut self,
        call: &Call,
        of: Expr,
        is_field: bool,
    ) -> Result<Option<Value>, Halt> {
        let Some(inner) = self.names.inner() else { return Ok(None) };
        let (name, space, values) = (call.name(), self.names.space(), call.all()?);
        let (time, count) = if self.names.is_steady() { ("", 2) } else { (", t", 3) };
        let varies = |index: usize| values.get(index).is_some_and(|&value| self.varies_inside(value));
        let usage = format!("write `{name}({space}, {inner}{time})`, with a number for any that is fixed");
        let mistake = |message: String| Diagnostic::at(call.span(), message).with_help(&usage);
        let is_inner = self.varies_inside(of);
        match values.len() == count {
            false if is_inner && (is_field || (0..values.len()).any(varies)) => Err(mistake(format!(
                "`{name}` varies in `{inner}`, so it takes {}",
                counted(count, "argument")
            )))?,
            false if (0..values.len()).any(varies) => {
                Err(Diagnostic::at(call.span(), format!("`{name}` does not vary in `{inner}`")).with_help(
                    format!("a field of the particle reads `{name}({space}, {inner}{time})` everywhere"),
                ))?
            }
            false => return Ok(None),
            true => {}
        }
        let Expressions { graph, measures, .. } = &self.built;
        let [is_here, is_everywhere] =
            [(0, Var::X), (1, COORDINATE)].map(|(k, var)| graph.node(values[k]) == Node::Var(var));
        if varies(0) || varies(2) || values[1..].iter().any(|&value| graph.holds(value, Holds::X)) {
            Err(mistake(format!("`{space}` comes first, and then `{inner}`")))?;
        }
        if !is_here && measures.varies(graph, values[0]) || !is_everywhere && varies(1) {
            Err(mistake("a place cannot be shifted or scaled, or hold a field".to_owned()))?;
        }
        let of = if is_everywhere { of } else { self.point_inside(of, values[1], call.span())? };
        let graph = &mut self.built.graph;
        if !graph.holds(of, Holds::UNKNOWN) {
            let value = |var| if var == Var::X { Some(values[0]) } else { values.get(2).copied() };
            return Ok(Some(Value::Plain(graph.substitute(of, Holds::X | Holds::T, |_, var| value(var)))));
        }
        if let Some(&time) = values.get(2) {
            self.points.note_time(graph, time, call.span_of(2))?;
        }
        Ok(Some(if is_here {
            Value::Plain(of)
        } else {
            Value::Measure(Measure::Point { of, place: values[0] })
        }))
    }

    /// An integral or an extreme over the particle. None for a call of any other built-in function.
    pub(super) fn over_the_particle(&mut self, call: &Call<'a, '_>) -> Result<Option<Expr>, Halt> {
        let (name, span) = (call.name(), call.span());
        let is_concerned =
            ["integral", "maximum", "minimum"].contains(&name) || deltas::NAMES.contains(&name);
        let Some(inner) = self.names.inner().filter(|_| is_concerned) else { return Ok(None) };
        let (values, coordinate) = (call.all()?, self.built.graph.var(COORDINATE));
        Ok(Some(match (name, &values[..]) {
            ("integral", &[of, over]) if over == coordinate => self.by_parts(of, Term::Integral, span)?,
            ("integral", &[of, from, to]) if from == coordinate || to == coordinate => {
                let primitive = self.by_parts(of, Term::Primitive, span)?;
                let [from, to] = [from, to].map(|limit| match limit {
                    _ if limit == coordinate => Ok(primitive),
                    _ if self.varies_inside(limit) => Err(Halt::from(Diagnostic::at(
                        span,
                        format!("a limit must be `{inner}` itself, or fixed"),
                    ))),
                    _ => self.point_inside(primitive, limit, span),
                });
                self.built.graph.sub(to?, from?)
            }
            ("maximum" | "minimum", &[of, over]) if over == coordinate => {
                self.extreme(of, name == "maximum", span)?
            }
            (_, &[of])
                if deltas::NAMES.contains(&name) && self.built.terms.concerns(&self.built.graph, of) =>
            {
                Err(Diagnostic::at(span, "the argument of a delta cannot depend on the particle")
                    .with_help("a source at its surface is a condition on the flux"))?
            }
            _ => return Ok(None),
        }))
    }

    /// The symbol of a measure that holds something of the particle. None for any other.
    pub(super) fn measure_of_particle(&mut self, measure: Measure, span: Span) -> Result<Option<Expr>, Halt> {
        let (Some(inner), parts) = (self.names.inner(), measure.parts()) else { return Ok(None) };
        if matches!(measure, Measure::Derivative { param, .. } if Var::Param(param) == COORDINATE) {
            Err(Diagnostic::at(span, "`derivative` is taken by a param, and this is none")
                .with_help(format!("a derivative in `{inner}` is a suffix, as in `p_{inner}`")))?;
        }
        if !parts.iter().any(|&part| self.built.terms.concerns(&self.built.graph, part)) {
            return Ok(None);
        }
        let measure = match measure {
            _ if !parts.iter().any(|&part| self.varies_inside(part)) => measure,
            Measure::Maximum(of) => Measure::Maximum(self.extreme(of, true, span)?),
            Measure::Minimum(of) => Measure::Minimum(self.extreme(of, false, span)?),
            Measure::Point { .. }
            | Measure::Derivative { .. }
            | Measure::OverTime { kind: Running::Integral | Running::Maximum | Running::Minimum, .. } => measure,
            _ => Err(Diagnostic::at(span, format!("what this is taken of varies in `{inner}`")).with_help(format!(
                "over the particle, write `integral(e, {inner})`; over both, `integral(integral(e, {inner}))`; or take it at a place"
            )))?,
        };
        self.symbol(Term::Measure(measure), span).map(Some)
    }

    fn extreme(&mut self, of: Expr, is_greatest: bool, span: Span) -> Lowered {
        if self.built.graph.holds(of, Holds::IMAGINARY) {
            Err(complex::not_real(span, "what has an extreme or a crossing"))?;
        }
        self.symbol(Term::Extreme(of, if is_greatest { Binary::Max } else { Binary::Min }), span)
    }

    /// For a term that is linear in `of`, which may be complex.
    fn by_parts(&mut self, of: Expr, term: impl Fn(Expr) -> Term, span: Span) -> Lowered {
        if !self.built.graph.holds(of, Holds::IMAGINARY) {
            return self.symbol(term(of), span);
        }
        let [re, im] = complex::parts(&mut self.built.graph, of, span)?;
        let parts = [self.symbol(term(re), span)?, self.symbol(term(im), span)?];
        Ok(self.built.graph.complex(parts))
    }

    fn symbol(&mut self, term: Term, span: Span) -> Lowered {
        if matches!(term, Term::Slope(of) | Term::Primitive(of) | Term::Integral(of) | Term::Extreme(of, _) if self.built.graph.holds(of, Holds::DELTA))
        {
            Err(misplaced(span))?;
        }
        term.parts().into_iter().for_each(|part| self.charge_for(part));
        let Expressions { graph, measures, terms, .. } = &mut self.built;
        let symbol = terms.add(graph, measures, term, span);
        let mistake = match terms.depth(graph, symbol) > MAX_DEPTH {
            true => too_many(span, "terms of a particle, one inside another,", MAX_DEPTH),
            false if terms.count() > MAX_STATEMENTS => too_many(span, "terms of a particle", MAX_STATEMENTS),
            false => return Ok(symbol),
        };
        self.give_up(mistake);
        Err(Halt::AlreadyReported)
    }
}

/// The factors of a product that are powers of the coordinate, as `r^2` is in a sphere; and the others.
fn without_weight(graph: &mut Graph, product: Expr, depth: usize) -> [Expr; 2] {
    let base = if let Node::Binary(Binary::Power, base, _) = graph.node(product) { base } else { product };
    let is_plain =
        !graph.holds(product, Holds::UNKNOWN | Holds::X | Holds::T | Holds::SWITCH | Holds::IMAGINARY);
    match graph.node(product) {
        _ if is_plain && replace(graph, base, COORDINATE, Expr::ZERO) == Expr::ZERO => [product, Expr::ONE],
        _ if depth == 0 || !holds_coordinate(graph, product) => [Expr::ONE, product],
        Node::Unary(Unary::Negate, a) => {
            let [weight, rest] = without_weight(graph, a, depth - 1);
            [weight, graph.neg(rest)]
        }
        Node::Binary(Binary::Multiply, a, b) => {
            let [a, b] = [a, b].map(|own| without_weight(graph, own, depth - 1));
            [0, 1].map(|k| graph.mul(a[k], b[k]))
        }
        Node::Binary(Binary::Divide, a, b) => {
            let [weight, rest] = without_weight(graph, a, depth - 1);
            [weight, graph.div(rest, b)]
        }
        _ => [Expr::ONE, product],
    }
}
