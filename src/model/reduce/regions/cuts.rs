//! The places at which the domain is cut, in their order; and what an `if` on `x` comes to between them.

use std::cmp::Ordering;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::{affine, jumping_parts};
use crate::model::limits::{MAX_REGIONS, too_many};
use crate::model::reduce::context::Context;
use crate::model::regions::Region;
use crate::model::unknowns::Unknowns;
use crate::model::values::{Values, agree};
use crate::symbolic::{Binary, Expr, Graph, Holds, Interval, Node, Tape, Unary, Var};

/// A switch within this fraction of a region from its end is at that end.
const ROUNDING: f64 = 1e-12;

/// The regions that may hold a place. It is empty at a cut, and then starts at the cut's index.
pub type Location = Range<usize>;

#[derive(Clone)]
pub struct Cuts {
    /// From left to right, the ends included.
    places: Vec<Expr>,
    /// The same at the start, in params.
    starts: Vec<Expr>,
    is_ring: bool,
    /// For each switch that is linear in `x`: where it is thrown, and whether its signal rises with `x`.
    roots: FxHashMap<Expr, Option<(Location, bool)>>,
}

pub fn moves(graph: &Graph, place: Expr) -> bool {
    graph.holds(place, Holds::T | Holds::UNKNOWN)
}

/// How two places in params lie, on a domain with these ends. None if one is undefined.
pub fn compare(cx: &Context, [a, b]: [Expr; 2], ends: [Expr; 2]) -> Option<Ordering> {
    cx.decide(move |params| {
        let ([a, b], [left, right]) =
            ([a, b].map(|at| params.constant(at)), ends.map(|at| params.constant(at)));
        if agree(a, b, right - left) { Some(Ordering::Equal) } else { a.partial_cmp(&b) }
    })
}

impl Cuts {
    /// With no cut but the ends.
    pub fn new(cx: &mut Context, unknowns: &Unknowns) -> Option<Self> {
        let (ends, span) = (cx.domain.ends, cx.domain.span);
        let starts = [start_of(cx, unknowns, ends[0], span)?, start_of(cx, unknowns, ends[1], span)?];
        let may_be_closed = cx.ends_move();
        if !compare(cx, starts, starts).is_some_and(|order| order.is_lt() || order.is_eq() && may_be_closed) {
            let mistake = Diagnostic::at(span, "the domain has no length, or runs backwards");
            return cx.findings.fail(mistake.with_help("write the lower end first"));
        }
        let is_ring = cx.domain.is_declared_periodic;
        Some(Self { places: ends.into(), starts: starts.into(), is_ring, roots: FxHashMap::default() })
    }

    /// Cuts at a place, unless that has been done. The `regions` order places that start together.
    pub fn add(
        &mut self,
        cx: &mut Context,
        unknowns: &Unknowns,
        (place, span): (Expr, Span),
        regions: &[Region],
    ) -> Option<()> {
        if cx.graph.holds(place, Holds::MEASURE | Holds::RATE | Holds::PENDING) {
            let mistake = Diagnostic::at(span, "an interface cannot be placed by a field or a rate");
            return cx
                .findings
                .fail(mistake.with_help("make its place a scalar unknown, with a relation of its own"));
        }
        if self.locate(cx, place).is_empty() {
            return Some(());
        }
        let (start, ends) = (start_of(cx, unknowns, place, span)?, self.start_ends());
        let is_before = |a, b| compare(cx, [a, b], ends).is_some_and(Ordering::is_le);
        if !is_before(ends[0], start) || !is_before(start, ends[1]) {
            let words = cx.words(unknowns);
            let message = format!("{} = {} is outside the domain", words.space(), words.constant(place));
            let mistake = Diagnostic::at(span, message).with_help(words.both_ends());
            return cx.findings.fail(mistake);
        }
        if self.regions() == MAX_REGIONS {
            return cx.findings.fail(too_many(span, "regions", MAX_REGIONS));
        }
        let mut index = self.regions();
        while index > 1 {
            let other = self.places[index - 1];
            let comes_first = match compare(cx, [start, self.starts[index - 1]], ends) {
                Some(Ordering::Equal) => regions.iter().any(|region| region.ends == [place, other]),
                order => order == Some(Ordering::Less),
            };
            if !comes_first {
                break;
            }
            index -= 1;
        }
        self.places.insert(index, place);
        self.starts.insert(index, start);
        Some(())
    }

    /// The same cuts, held where they start.
    pub fn at_start(&self) -> Self {
        Self { places: self.starts.clone(), roots: FxHashMap::default(), ..self.clone() }
    }

    pub fn places(&self) -> &[Expr] {
        &self.places
    }

    pub fn starts(&self) -> &[Expr] {
        &self.starts
    }

    pub fn start_ends(&self) -> [Expr; 2] {
        [self.starts[0], self.starts[self.regions()]]
    }

    pub fn regions(&self) -> usize {
        self.places.len() - 1
    }

    pub fn is_ring(&self) -> bool {
        self.is_ring
    }

    /// The regions on the left and on the right of a cut.
    pub fn beside(&self, cut: usize) -> [Option<usize>; 2] {
        let last = self.regions() - 1;
        let around = |region| self.is_ring.then_some(region);
        [cut.checked_sub(1).or(around(last)), (cut <= last).then_some(cut).or(around(0))]
    }

    /// The index of the cut that a place is.
    pub fn index_of(&self, cx: &Context, place: Expr) -> Option<usize> {
        Some(self.locate(cx, place)).filter(Range::is_empty).map(|location| location.start)
    }

    pub fn locate(&self, cx: &Context, place: Expr) -> Location {
        if let Some(cut) = self.places.iter().position(|&own| own == place) {
            return cut..cut;
        }
        let is_moving = moves(&cx.graph, place);
        let alike =
            self.places.iter().copied().enumerate().filter(|own| moves(&cx.graph, own.1) == is_moving);
        let (alike, ends, regions): (Vec<_>, _, _) = (alike.collect(), self.start_ends(), self.regions());
        let (from, to) = cx.decide(move |params| {
            let (at, length) =
                (params.generic(place, f64::NAN), params.constant(ends[1]) - params.constant(ends[0]));
            let (mut from, mut to) = (0, regions);
            for &(cut, own) in &alike {
                match params.generic(own, f64::NAN) {
                    own if agree(at, own, length) => return (cut, cut),
                    // Of places that move, only those that are the same at all times are known to be.
                    _ if is_moving => {}
                    own if own < at => from = cut.min(regions - 1),
                    _ => to = to.min(cut.max(1)),
                }
            }
            (from, to.max(from + 1))
        });
        from..to
    }

    /// The expression, without the switches on `x` that are never thrown inside this region.
    pub fn pin(&mut self, cx: &mut Context, expr: Expr, region: usize) -> Expr {
        let mut settled = FxHashMap::default();
        for part in jumping_parts(&cx.graph, expr, Holds::X) {
            if let Some(value) = self.value_in(cx, part, region) {
                settled.insert(cx.graph.node(part), value);
            }
        }
        cx.graph.rewrite(expr, Holds::X.when(!settled.is_empty()), |graph, node| match node {
            Node::Binary(Binary::And, a, b) if a == Expr::ZERO || b == Expr::ZERO => Some(Expr::ZERO),
            Node::Binary(Binary::Or, a, b) if a == Expr::ONE || b == Expr::ONE => Some(Expr::ONE),
            _ => settled.get(&node).map(|&value| graph.number(value)),
        })
    }

    fn value_in(&mut self, cx: &mut Context, switch: Expr, region: usize) -> Option<f64> {
        if cx.graph.holds(switch, Holds::FIELD | Holds::MEASURE | Holds::PENDING) {
            return None;
        }
        if !self.roots.contains_key(&switch) {
            let root = self.root_of(cx, switch);
            self.roots.insert(switch, root);
        }
        let Some((location, rises)) = &self.roots[&switch] else { return self.bound(cx, switch, region) };
        let signal = if (region >= location.end) == *rises { 1.0 } else { -1.0 };
        match cx.graph.node(switch) {
            _ if location.contains(&region) => None,
            Node::Unary(op, _) => Some(op.apply(signal)),
            Node::Binary(op, ..) => Some(op.apply(signal, 0.0)),
            _ => None,
        }
    }

    fn root_of(&self, cx: &mut Context, switch: Expr) -> Option<(Location, bool)> {
        let graph = &mut cx.graph;
        let signal = match graph.node(switch) {
            Node::Unary(Unary::Step | Unary::Sign, a) => a,
            Node::Binary(Binary::Less | Binary::LessOrEqual, a, b) => graph.sub(a, b),
            _ => return None,
        };
        let x = graph.var(Var::X);
        let [slope, rest] = affine(graph, signal, x, Holds::X).filter(|form| !moves(graph, form[0]))?;
        let ratio = graph.div(rest, slope);
        let root = graph.neg(ratio);
        let sign = |value: f64| (value.abs() > 0.0).then_some(value > 0.0);
        let rises = cx
            .graph
            .as_number(slope)
            .map_or_else(|| cx.decide(move |params| sign(params.constant(slope))), sign)?;
        Some((self.locate(cx, root), rises))
    }

    /// The one value that interval arithmetic allows it between the fixed cuts around a region.
    fn bound(&self, cx: &Context, switch: Expr, region: usize) -> Option<f64> {
        let is_fixed = |place: &&Expr| !moves(&cx.graph, **place);
        let ends = [
            *self.places[..=region].iter().rfind(is_fixed)?,
            *self.places[region + 1..].iter().find(is_fixed)?,
        ];
        let tape = Tape::new(&cx.graph, &[switch]);
        let value = move |params: Values| {
            let ([a, b], mut bounds) = (ends.map(|end| params.constant(end)), Vec::new());
            let inside = Interval::hull([a + ROUNDING * (b - a), b - ROUNDING * (b - a)]);
            tape.run(&mut bounds, |var| {
                params.input(var, if var == Var::X { inside } else { Interval::ALL })
            });
            bounds.pop().filter(|bounds| bounds.low == bounds.high).map(|bounds| bounds.low)
        };
        cx.decide(value)
    }
}

/// Where a place is at the start, in params.
pub fn start_of(cx: &mut Context, unknowns: &Unknowns, place: Expr, span: Span) -> Option<Expr> {
    let start = cx.at_start(unknowns, place);
    for var in cx.graph.variables(&[place], Holds::GLOBAL) {
        if let (Var::Global { index, .. }, None) = (var, unknowns.datum(var)) {
            cx.findings.add(crate::model::reduce::closed::initial_value(cx, unknowns, index.into(), span));
        }
    }
    start.filter(|&start| !cx.findings.has_placeholder(&cx.graph, start))
}
