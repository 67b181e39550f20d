//! Infinite domains. `inf` is a hidden param: the place at which the domain is cut off.
//!
//! Its first value lies beyond every feature of the data. The driver then moves it until the solution has settled.

use super::params::Rule;
use super::values::Values;
use super::{Binding, Measure, Model, Param};
use crate::symbolic::{Binary, Expr, Graph, Holds, Interval, Node, Side, Tape, Unary, Var};

/// Data are bounded between each two powers of 2 up to this one, and down to its inverse.
const OCTAVES: i32 = 100;
/// What varies most within this many octaves of either limit has no length of its own, like `1/x` or `x^2`.
const MARGIN: usize = 8;
/// An operation acts where it varies by this share of the most that it does anywhere.
const ACTIVE: f64 = 0.1;
/// The first cut-off is this many times as far as the farthest feature.
const CLEARANCE: f64 = 8.0;

/// What a solve has shown of an infinite domain.
#[derive(Clone, Debug)]
pub struct FarField {
    /// The part where the solution varies.
    pub core: [f64; 2],
    /// The fields that tend to a slope, and not to a value.
    pub growing: Vec<usize>,
    /// If not, nothing is known far outside the core.
    pub is_settled: bool,
}

/// The rule for the first value of `inf`.
#[derive(Clone, Debug, Default)]
pub struct Cutoff {
    /// The signals of the data, in earlier params, `X` and `T`; and the places that the text names.
    features: Option<[Tape; 2]>,
    /// Where it starts, and which end it is.
    finite_end: Option<(Expr, Side)>,
    time: Option<[Expr; 2]>,
}

pub fn index_of_cutoff(params: &[Param]) -> Option<usize> {
    params.iter().position(Param::is_cutoff)
}

/// Makes `inf` the number itself, since a snapshot may be of a solve with another cut-off.
pub fn with_true_infinity(graph: &mut Graph, params: &[Param], measures: Vec<Measure>) -> Vec<Measure> {
    let Some(index) = index_of_cutoff(params) else { return measures };
    let [plus, minus] = [1.0, -1.0].map(|sign| {
        let cutoff = graph.var(Var::Param(index as u32));
        (graph.scale(sign, cutoff), graph.number(sign * f64::INFINITY))
    });
    let truly = |part: Expr| [plus, minus].into_iter().find(|own| own.0 == part).map_or(part, |own| own.1);
    measures.into_iter().map(|measure| measure.map(truly)).collect()
}

impl Cutoff {
    /// For the param with this index. `roots` are all the expressions of the text.
    pub fn new(
        graph: &mut Graph,
        index: usize,
        [roots, places]: [&[Expr]; 2],
        finite_end: Option<(Expr, Side)>,
        time: Option<[Expr; 2]>,
    ) -> Self {
        let is_known = |graph: &Graph, expr: Expr| {
            !graph.holds(expr, Holds::UNKNOWN)
                && graph.variables(&[expr], Holds::PARAM).iter().all(|&var| var < Var::Param(index as u32))
        };
        let mut signals: Vec<Expr> =
            graph.subexpressions(roots, Holds::X).into_iter().flat_map(|part| signals(graph, part)).collect();
        signals.retain(|&signal| graph.holds(signal, Holds::X) && is_known(graph, signal));
        signals.sort_unstable();
        signals.dedup();
        let places: Vec<Expr> = places
            .iter()
            .copied()
            .filter(|&place| is_known(graph, place) && !graph.holds(place, Holds::X))
            .collect();
        Self {
            features: Some([Tape::new(graph, &signals), Tape::new(graph, &places)]),
            finite_end: finite_end
                .map(|(end, side)| (if is_known(graph, end) { end } else { Expr::ZERO }, side)),
            time: time.filter(|span| span.iter().all(|&end| is_known(graph, end))),
        }
    }

    pub fn value(&self, params: Values) -> f64 {
        let start = self.finite_end.map_or(0.0, |(end, side)| side.outward() * params.constant(end));
        self.length(params).map_or(1.0, |length| CLEARANCE * length) - start
    }

    /// How far out the farthest feature is, if there is any.
    fn length(&self, params: Values) -> Option<f64> {
        let [signals, places] = self.features.as_ref()?;
        let anchor = self.finite_end.map_or(0.0, |(end, _)| params.constant(end));
        let time = Interval::hull(self.time.map_or([0.0; 2], |span| span.map(|end| params.constant(end))));
        let bounds = |tape: &Tape, space: Interval| {
            let mut values = Vec::new();
            tape.run(&mut values, |var| params.input(var, if var == Var::X { space } else { time }));
            tape.roots().iter().map(|root| values[root.index()]).collect::<Vec<Interval>>()
        };
        let mut lengths = vec![anchor.abs()];
        lengths.extend(
            bounds(places, Interval::ALL)
                .iter()
                .flat_map(|place| [place.low, place.high].map(|x| (x - anchor).abs())),
        );
        for side in Side::BOTH.into_iter().filter(|&side| self.finite_end.is_none_or(|end| end.1 != side)) {
            let shell = |octave: i32| {
                Interval::hull([octave, octave + 1].map(|k| anchor + side.outward() * 2_f64.powi(k)))
            };
            let shells: Vec<Vec<Interval>> =
                (-OCTAVES..OCTAVES).map(|octave| bounds(signals, shell(octave))).collect();
            lengths.extend(
                (0..signals.roots().len()).filter_map(|k| length_of(shells.iter().map(|all| all[k].width()))),
            );
        }
        lengths.into_iter().filter(|length| length.is_normal()).reduce(f64::max)
    }
}

/// What varies just where an operation gives the data a feature.
fn signals(graph: &mut Graph, part: Expr) -> Vec<Expr> {
    match graph.node(part) {
        Node::Unary(Unary::Negate | Unary::Not, _) => Vec::new(),
        Node::Unary(Unary::Abs | Unary::Step, a) => vec![graph.unary(Unary::Sign, a)],
        Node::Binary(Binary::Less | Binary::LessOrEqual | Binary::Min | Binary::Max, a, b) => {
            let difference = graph.sub(a, b);
            vec![graph.unary(Unary::Sign, difference)]
        }
        Node::Binary(Binary::Divide, _, divisor) => vec![graph.div(Expr::ONE, divisor)],
        // Its base has a signal of its own, and may underflow far away.
        Node::Binary(Binary::Power, base, _)
            if matches!(graph.node(base), Node::Unary(Unary::Exp | Unary::Sech, _)) =>
        {
            vec![part]
        }
        Node::Binary(Binary::Power, base, _) => vec![part, graph.unary(Unary::Sign, base)],
        Node::Unary(..) | Node::Binary(Binary::Mod | Binary::Atan2, ..) => vec![part],
        _ => Vec::new(),
    }
}

/// Given how much a signal varies in each octave: how far out it does so or, if it never stops, how soon it starts.
fn length_of(widths: impl Iterator<Item = f64>) -> Option<f64> {
    let widths: Vec<f64> = widths.map(|width| if width.is_nan() { f64::INFINITY } else { width }).collect();
    let most = widths.iter().copied().fold(0.0, f64::max);
    let is_active = |width: &f64| *width > 0.0 && *width >= ACTIVE * most;
    let (first, last) = (widths.iter().position(is_active)?, widths.iter().rposition(is_active)?);
    let lengths = MARGIN..widths.len() - MARGIN;
    let octave = if last < lengths.end { last } else { Some(first + 2).filter(|_| most.is_finite())? };
    lengths.contains(&octave).then(|| 2_f64.powi(octave as i32 + 1 - OCTAVES))
}

impl Model {
    pub fn is_infinite(&self) -> bool {
        self.space.infinite.contains(&true)
    }

    /// Whether the first cut-off comes from the text. If not, it is at a distance of 1.
    pub fn names_a_length(&self, params: &[f64]) -> bool {
        let values = Values::new(&self.graph, params);
        self.params
            .iter()
            .any(|param| matches!(&param.rule, Rule::Cutoff(own) if own.length(values).is_some()))
    }

    /// The value of `inf` that puts each infinite end this many times as far from the other end, or from the origin.
    pub fn cutoff(&self, binding: &Binding, factor: f64) -> f64 {
        let Some(index) = index_of_cutoff(&self.params) else { return f64::INFINITY };
        let ends = match self.fixed_ends() {
            Some(ends) => Some(ends.map(|end| self.constant(end, &binding.params))),
            None => self
                .checks
                .start
                .ends(Values::new(&self.graph, &binding.params))
                .filter(|_| self.regions.is_none()),
        };
        let [left, right] = ends.unwrap_or([0.0, binding.params[index].abs()]);
        let distance = (right - left) / self.space.infinite.iter().filter(|&&own| own).count() as f64;
        (binding.params[index] - distance) + factor * distance
    }

    /// The same numbers, with this value of `inf`.
    pub fn cut_off_at(&self, binding: &Binding, cutoff: f64) -> Binding {
        let mut wider = binding.clone();
        let Some(index) = index_of_cutoff(&self.params) else { return wider };
        wider.params[index] = cutoff;
        for (k, param) in self.params.iter().enumerate().skip(index) {
            if let Rule::Integral(integral) = &param.rule {
                wider.params[k] = integral.value(Values::new(&self.graph, &wider.params));
            }
        }
        wider.ends = self.space.ends.map(|end| self.constant(end, &wider.params));
        wider
    }
}
