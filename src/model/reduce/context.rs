//! What every pass may use. No equation, condition or unknown is here: those belong to the stages.

use std::borrow::Cow;

use super::regions::Atlas;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::assumptions::{Assumptions, Oracle, Shared};
use crate::model::check::Extent;
use crate::model::continuity::Pieces;
use crate::model::deltas::{Delta, Mass};
use crate::model::domain::Domain;
use crate::model::findings::Findings;
use crate::model::source_map::SourceMap;
use crate::model::unknowns::Unknowns;
use crate::model::values::{Values, differ};
use crate::model::wording::Vocabulary;
use crate::model::{FeatureKind, Param, Resolved};
use crate::symbolic::{Axis, Expr, Graph, Holds, Node, Side, Var};

/// Each part is either fixed or can only grow.
pub struct Context<'a> {
    pub graph: Graph,
    pub findings: Findings,
    /// That of the text; or [0, 1], while the problem is folded.
    pub domain: &'a Domain,
    stated_domain: &'a Domain,
    /// Where the pieces lie, while it is.
    atlas: Option<Atlas>,
    pub loose_ends: LooseEnds,
    pub deltas: &'a [Delta],
    /// Those of the initial data.
    pub masses: &'a [Mass],
    params: &'a [Param],
    source_map: Cow<'a, SourceMap>,
    oracle: Oracle,
}

/// What a reduction leaves over, and one with more interfaces may not.
#[derive(Default)]
pub struct LooseEnds {
    /// The conditions at inner places that nothing needs.
    pub inner: Vec<Span>,
    /// The fields of the text that lack a condition at an end of their own.
    pub open: Vec<usize>,
}

impl<'a> Context<'a> {
    pub fn new(resolved: &'a Resolved, params: &[f64]) -> Self {
        Self {
            graph: resolved.expressions().graph.clone(),
            findings: resolved.findings().clone(),
            domain: resolved.domain(),
            stated_domain: resolved.domain(),
            atlas: None,
            loose_ends: LooseEnds::default(),
            deltas: &resolved.expressions().deltas,
            masses: resolved.masses(),
            params: resolved.params(),
            source_map: Cow::Borrowed(&resolved.expressions().source_map),
            oracle: Oracle::new(params),
        }
    }

    pub fn finish(self) -> (Graph, Findings, Assumptions) {
        (self.graph, self.findings, self.oracle.into_assumptions())
    }

    /// Folds the problem onto an interval, or unfolds it.
    pub fn fold(&mut self, onto: Option<(&'a Domain, Atlas)>) {
        let (domain, atlas) = onto.unzip();
        (self.domain, self.atlas) = (domain.unwrap_or(self.stated_domain), atlas);
    }

    /// Does something on the domain of the text.
    pub fn unfolded<T>(&mut self, f: impl FnOnce(&mut Self) -> T) -> T {
        let folded = self.atlas.take().map(|atlas| (self.domain, atlas));
        self.fold(None);
        let outcome = f(self);
        self.fold(folded);
        outcome
    }

    pub fn atlas(&self) -> Option<&Atlas> {
        self.atlas.as_ref()
    }

    /// Where a field truly lies, if the problem is folded.
    pub fn extent_of(&self, unknowns: &Unknowns, field: usize) -> Option<Extent> {
        self.atlas.as_ref()?.extent_of(&self.graph, unknowns.fields(), field)
    }

    /// Whether this end of a field is an infinite one of the text's domain.
    pub fn is_infinite(&self, unknowns: &Unknowns, field: usize, side: Side) -> bool {
        let Domain { ends, infinite, .. } = self.stated_domain;
        match self.extent_of(unknowns, field) {
            Some(own) => (0..2).any(|end| infinite[end] && ends[end] == own.ends[side as usize]),
            None => self.domain.infinite[side as usize],
        }
    }

    /// The only way to learn anything from the values of the params. The model will hold for just those values
    /// that give the same answer.
    pub fn decide<T: Copy + PartialEq + Shared>(&self, question: impl Fn(Values) -> T + Shared) -> T {
        self.oracle.decide(&self.graph, question)
    }

    /// Whether it has no branch that is zero, and one sign wherever it is sampled. It is then safe to divide by.
    pub fn keeps_sign(&self, expr: Expr) -> bool {
        const GAPS: usize = 32;
        /// Less than this fraction of the largest value is a rounded zero, as in `sin(pi)`.
        const ROUNDING: f64 = 1e-14;
        let has_zero_branch = match self.graph.node(expr) {
            Node::If(_, a, b) => a == Expr::ZERO || b == Expr::ZERO,
            node => node.switches(),
        };
        let ends = self.domain.ends;
        let crosses = move |params: Values| {
            let values: [f64; GAPS + 1] =
                params.across(expr, ends, std::array::from_fn(|k| k as f64 / GAPS as f64));
            let least = ROUNDING * values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
            values.iter().any(|&value| value <= least) && values.iter().any(|&value| value >= -least)
        };
        !has_zero_branch && !self.decide(crosses)
    }

    /// Whether it surely has no jump along this axis.
    pub fn is_continuous(&mut self, unknowns: &Unknowns, of: Expr, axis: Axis) -> bool {
        let pieces = Pieces::new(&mut self.graph, self.domain, unknowns, of, axis);
        pieces.is_none_or(|pieces| self.decide(move |params| pieces.is_surely_continuous(params)))
    }

    /// Fails on a fixed place that is outside a fixed domain.
    pub fn check_inside(
        &self,
        unknowns: &Unknowns,
        place: Expr,
        span: impl FnOnce() -> Span,
    ) -> Result<(), Diagnostic> {
        let ends = self.domain.ends;
        let is_outside = move |params: Values| {
            let ([a, b], at) = (params.generic_ends(ends), params.constant(place));
            a < b && differ(at, at.clamp(a, b), b - a)
        };
        if self.ends_move()
            || self.graph.holds(place, Holds::X | Holds::T | Holds::UNKNOWN)
            || !self.decide(is_outside)
        {
            return Ok(());
        }
        let words = self.words(unknowns);
        let message = format!("{} = {} is outside the domain", words.space(), words.constant(place));
        Err(Diagnostic::at(span(), message).with_help(words.both_ends()))
    }

    pub fn ends_move(&self) -> bool {
        self.domain.ends_move(&self.graph)
    }

    pub fn at_end(&mut self, expr: Expr, side: Side) -> Expr {
        self.domain.at_end(&mut self.graph, expr, side)
    }

    pub fn at_start(&mut self, unknowns: &Unknowns, expr: Expr) -> Option<Expr> {
        unknowns.at_start(&mut self.graph, self.domain, expr)
    }

    /// For messages. Each number that it quotes is a decision.
    pub fn words<'w>(&'w self, unknowns: &'w Unknowns) -> Vocabulary<'w> {
        let Domain { space, ends, .. } = self.stated_domain;
        Vocabulary::new(&self.graph, self.params, unknowns.globals(), space, *ends, &self.oracle)
    }

    /// The same, where the ends are those of a field's own region.
    pub fn words_for<'w>(&'w self, unknowns: &'w Unknowns, field: usize) -> Vocabulary<'w> {
        self.words(unknowns).within(self.extent_of(unknowns, field))
    }

    /// For the names of added unknowns, which must suit any values of the params.
    pub fn label(&self, unknowns: &Unknowns, expr: Expr) -> String {
        unknowns.label(&self.graph, self.params, &self.source_map, expr)
    }

    /// The same for a place.
    pub fn place_label(&self, unknowns: &Unknowns, place: Expr) -> String {
        let holds = |kinds| self.graph.holds(place, kinds);
        match holds(Holds::PARAM) && !holds(Holds::X | Holds::T | Holds::UNKNOWN) {
            true if !matches!(self.graph.node(place), Node::Var(_)) => self.label(unknowns, place),
            _ => self.words(unknowns).constant(place),
        }
    }

    /// `u_x(L, t)`
    pub fn name_at(&self, unknowns: &Unknowns, var: Var, place: &str) -> String {
        format!("{}({place}{})", unknowns.name_of(var), if self.domain.time.is_some() { ", t" } else { "" })
    }

    pub fn source_map(&self) -> &SourceMap {
        &self.source_map
    }

    /// Has a new expression stand for the term at `span`.
    pub fn add_term(&mut self, value: Expr, span: Span) {
        self.source_map.to_mut().add_term(value, span);
    }

    /// Where the text first holds it.
    pub fn span_of_measure(&self, index: usize) -> Span {
        let is_it = |value| self.graph.node(value) == Node::Var(Var::Measure(index as u32));
        self.source_map.first(is_it).unwrap_or(self.domain.span)
    }

    /// Notes a feature at the term of a statement whose value is `expr`.
    pub fn note_term(&mut self, kind: FeatureKind, within: Span, expr: Expr) {
        self.findings.note(kind, self.source_map.term(within, |value| value == expr));
    }

    /// Notes a feature at the first term of a statement that holds one of these kinds.
    pub fn note_term_holding(&mut self, kind: FeatureKind, within: Span, kinds: Holds) {
        self.findings.note(kind, self.source_map.term_holding(&self.graph, within, kinds));
    }
}
