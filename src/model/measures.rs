//! Integrals, extremes and point values, and the derivatives of expressions that hold them.

use rustc_hash::FxHashMap;

use super::algebra::replace;
use super::{Measure, Running};
use crate::diagnostic::{Diagnostic, Span};
use crate::symbolic::{Axis, Expr, Graph, Holds, Node, Var};

/// A measure uses only measures before it.
#[derive(Clone, Debug, Default)]
pub struct Measures {
    list: Vec<Measure>,
    /// Whether each varies in space.
    varies: Vec<bool>,
    indices: FxHashMap<Measure, usize>,
}

impl Measure {
    pub(super) fn map(self, mut f: impl FnMut(Expr) -> Expr) -> Self {
        match self {
            Self::Integral { of, limits } => {
                Self::Integral { of: f(of), limits: limits.map(|ends| ends.map(f)) }
            }
            Self::Maximum(of) => Self::Maximum(f(of)),
            Self::Minimum(of) => Self::Minimum(f(of)),
            Self::Position(of) => Self::Position(f(of)),
            Self::Argmax(of) => Self::Argmax(f(of)),
            Self::OverTime { of, kind } => Self::OverTime { of: f(of), kind },
            Self::Point { of, place } => Self::Point { of: f(of), place: f(place) },
            Self::Derivative { of, param } => Self::Derivative { of: f(of), param },
            Self::Jumps { of, level, speed } => Self::Jumps { of: f(of), level: f(level), speed: f(speed) },
        }
    }

    pub(super) fn parts(self) -> Vec<Expr> {
        let mut parts = Vec::new();
        self.map(|part| {
            parts.push(part);
            part
        });
        parts
    }
}

/// The indices of the measures that `roots` hold themselves.
pub fn held(graph: &Graph, roots: &[Expr]) -> impl Iterator<Item = usize> + use<> {
    let index = |var| if let Var::Measure(index) = var { Some(index as usize) } else { None };
    graph.variables(roots, Holds::MEASURE).into_iter().filter_map(index)
}

/// Replaces each measure by its entry in `values`.
pub fn substitute(graph: &mut Graph, expr: Expr, values: &[Expr]) -> Expr {
    graph.substitute(expr, Holds::MEASURE, |_, var| match var {
        Var::Measure(index) => Some(values[index as usize]),
        _ => None,
    })
}

/// The mistake of a derivative that [`Measures::extract`] cannot work out.
pub fn no_derivative(span: Span) -> Diagnostic {
    Diagnostic::at(span, "the derivative of a maximum, a minimum or a shifted integral is not supported")
        .with_help("report the quantity itself, and difference the results")
}

impl Measures {
    /// Each keeps its index.
    pub fn of(graph: &Graph, list: &[Measure]) -> Self {
        let mut measures = Self::default();
        list.iter().for_each(|&measure| _ = measures.push(graph, measure));
        measures
    }

    pub fn list(&self) -> &[Measure] {
        &self.list
    }

    /// The expressions in all of them.
    pub fn parts(&self) -> impl Iterator<Item = Expr> {
        self.list.iter().flat_map(|measure| measure.parts())
    }

    /// Replaces each of those by one that varies in space just as it does.
    pub fn rewrite(&mut self, mut f: impl FnMut(Expr) -> Expr) {
        self.list.iter_mut().for_each(|measure| *measure = measure.map(&mut f));
        self.indices = self.list.iter().copied().zip(0..).collect();
    }

    pub fn add(&mut self, graph: &mut Graph, measure: Measure) -> Expr {
        let index = self.indices.get(&measure).copied().unwrap_or_else(|| self.push(graph, measure));
        graph.var(Var::Measure(index as u32))
    }

    /// Whether a measure varies in space.
    pub fn would_vary(&self, graph: &Graph, measure: Measure) -> bool {
        match measure {
            Measure::Integral { limits, .. } => {
                limits.iter().flatten().any(|&limit| self.varies(graph, limit))
            }
            Measure::OverTime { of, .. } | Measure::Derivative { of, .. } => self.varies(graph, of),
            _ => false,
        }
    }

    fn push(&mut self, graph: &Graph, measure: Measure) -> usize {
        self.varies.push(self.would_vary(graph, measure));
        self.indices.insert(measure, self.list.len());
        self.list.push(measure);
        self.list.len() - 1
    }

    /// Whether `expr` holds a field outside any measure, or an integral with `x` in a limit.
    pub fn holds_bare_field(&self, graph: &Graph, expr: Expr) -> bool {
        graph.holds(expr, Holds::FIELD) || held(graph, &[expr]).any(|index| self.varies[index])
    }

    /// Whether `expr` varies in space.
    pub fn varies(&self, graph: &Graph, expr: Expr) -> bool {
        graph.holds(expr, Holds::X) || self.holds_bare_field(graph, expr)
    }

    /// For each measure, whether `roots` need it, directly or through another.
    pub fn needed_by(&self, graph: &Graph, roots: &[Expr]) -> Vec<bool> {
        let mut needed = vec![false; self.list.len()];
        held(graph, roots).for_each(|index| needed[index] = true);
        for (index, measure) in self.list.iter().enumerate().rev() {
            if needed[index] {
                held(graph, &measure.parts()).for_each(|inner| needed[inner] = true);
            }
        }
        needed
    }

    /// Keeps the measures that `roots` need, and works out every derivative in them and in `roots`.
    /// `ends` are those of the domain. It fails on the rate of a maximum or a minimum.
    pub fn extract(&self, graph: &mut Graph, roots: &mut [Expr], ends: [Expr; 2]) -> Option<Self> {
        let mut calculus = Calculus { kept: Self::default(), ends, derivatives: Vec::new(), failed: false };
        let mut values = vec![Expr::ZERO; self.list.len()];
        let needed = self.needed_by(graph, roots);
        for index in (0..self.list.len()).filter(|&index| needed[index]) {
            let measure = self.list[index].map(|part| calculus.translate(graph, part, &values));
            values[index] = calculus.kept.add(graph, measure);
        }
        for root in roots {
            *root = calculus.translate(graph, *root, &values);
        }
        (!calculus.failed).then_some(calculus.kept)
    }
}

struct Calculus {
    kept: Measures,
    ends: [Expr; 2],
    derivatives: Vec<((usize, Axis), Expr)>,
    failed: bool,
}

impl Calculus {
    fn translate(&mut self, graph: &mut Graph, expr: Expr, values: &[Expr]) -> Expr {
        let expr = substitute(graph, expr, values);
        graph.rewrite(expr, Holds::PENDING, |graph, node| {
            let Node::Pending(axis, inner) = node else { return None };
            self.differentiate_measures(graph, inner, axis);
            Some(self.derivative(graph, inner, axis))
        })
    }

    /// Finds the derivative of each measure that `expr` needs, inner ones first.
    fn differentiate_measures(&mut self, graph: &mut Graph, expr: Expr, axis: Axis) {
        let needed = self.kept.needed_by(graph, &[expr]);
        for index in (0..needed.len()).filter(|&index| needed[index]) {
            if self.known(index, axis).is_none() && (axis == Axis::Time || self.kept.varies[index]) {
                let derivative = self.of_measure(graph, index, axis);
                self.derivatives.push(((index, axis), derivative));
            }
        }
    }

    fn known(&self, measure: usize, axis: Axis) -> Option<Expr> {
        self.derivatives.iter().find(|known| known.0 == (measure, axis)).map(|known| known.1)
    }

    fn derivative(&self, graph: &mut Graph, expr: Expr, axis: Axis) -> Expr {
        let through_measures = graph.chain_rule(expr, Holds::MEASURE, |_, var| match var {
            Var::Measure(index) => self.known(index as usize, axis).unwrap_or(Expr::ZERO),
            _ => Expr::ZERO,
        });
        let direct = graph.total_derivative(expr, axis);
        graph.add(direct, through_measures)
    }

    fn of_measure(&mut self, graph: &mut Graph, index: usize, axis: Axis) -> Expr {
        match self.kept.list[index] {
            // Leibniz's rule.
            Measure::Integral { of, limits } => {
                let inside = if axis == Axis::Time { self.derivative(graph, of, axis) } else { Expr::ZERO };
                let mut sum = match inside {
                    Expr::ZERO => inside,
                    _ => self.kept.add(graph, Measure::Integral { of: inside, limits }),
                };
                for (limit, sign) in limits.unwrap_or(self.ends).into_iter().zip([-1.0, 1.0]) {
                    let gain = self.swept(graph, of, limit, axis);
                    let gain = graph.scale(sign, gain);
                    sum = graph.add(sum, gain);
                }
                sum
            }
            Measure::Point { of, place } => {
                let [rate, slope] = self.rate_and_slope(graph, of);
                let (own, swept) = (self.at(graph, rate, place), self.swept(graph, slope, place, axis));
                graph.add(own, swept)
            }
            Measure::Position(of) => {
                let [rate, slope] = self.rate_and_slope(graph, of);
                let (ratio, place) = (graph.div(rate, slope), graph.var(Var::Measure(index as u32)));
                let ratio = self.at(graph, ratio, place);
                graph.neg(ratio)
            }
            Measure::OverTime { of, kind: Running::Integral } if axis == Axis::Time => of,
            Measure::OverTime { of, kind: kind @ Running::Integral } => {
                let of = self.derivative(graph, of, axis);
                self.kept.add(graph, Measure::OverTime { of, kind })
            }
            Measure::Derivative { of, param } => {
                let of = self.derivative(graph, of, axis);
                self.kept.add(graph, Measure::Derivative { of, param })
            }
            Measure::Maximum(_)
            | Measure::Minimum(_)
            | Measure::Argmax(_)
            | Measure::OverTime { .. }
            | Measure::Jumps { .. } => {
                self.failed = true;
                Expr::ZERO
            }
        }
    }

    fn rate_and_slope(&mut self, graph: &mut Graph, of: Expr) -> [Expr; 2] {
        self.differentiate_measures(graph, of, Axis::Space);
        [Axis::Time, Axis::Space].map(|axis| self.derivative(graph, of, axis))
    }

    /// The value of `of` at `place`, times the derivative of `place`.
    fn swept(&mut self, graph: &mut Graph, of: Expr, place: Expr, axis: Axis) -> Expr {
        match self.derivative(graph, place, axis) {
            Expr::ZERO => Expr::ZERO,
            speed => {
                let value = self.at(graph, of, place);
                graph.mul(value, speed)
            }
        }
    }

    fn at(&mut self, graph: &mut Graph, of: Expr, place: Expr) -> Expr {
        if graph.node(place) == Node::Var(Var::X) || !self.kept.holds_bare_field(graph, of) {
            return replace(graph, of, Var::X, place);
        }
        self.failed |= self.kept.varies(graph, place);
        self.kept.add(graph, Measure::Point { of, place })
    }
}
