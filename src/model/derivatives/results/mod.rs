//! The derivatives of reports and tests, in terms of what a snapshot of the extended model holds.

mod space;
mod time;

use rustc_hash::FxHashMap;

use super::tangent::{Tangent, vary};
use super::{Direction, switches};
use crate::diagnostic::Diagnostic;
use crate::model::algebra::replace;
use crate::model::measures::{self, Measures};
use crate::model::regions::oriented;
use crate::model::{Effect, Measure, Running};
use crate::symbolic::{Axis, Binary, Expr, Graph, Holds, Node, Side, Unary, Var};

type Found = Result<Expr, Diagnostic>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Along {
    /// The param, at the point that moves with it.
    Param,
    Time,
    Space,
}

/// The numbers that the driver notes for one direction, as measures.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    /// `τ` after the next jump in time.
    pub next_shift: Option<Expr>,
    /// The derivative of an output's own time, which is zero unless an event set it.
    pub of_output: Option<Expr>,
    /// Each `time(TEST)`, with its derivative.
    pub first_times: Vec<(usize, Expr)>,
    /// The results over time that change as `τ` does, each with its rate.
    pub carried: Vec<(Expr, Expr)>,
}

pub struct Calculus<'a> {
    tangent: &'a Tangent<'a>,
    /// The true ends; and `V`, and the speed of a point between moving ends, at the true place.
    ends: [Expr; 2],
    displacement: Expr,
    speed: Expr,
    known: FxHashMap<(usize, Along), Found>,
    notes: Notes,
}

impl<'a> Calculus<'a> {
    pub fn new(tangent: &'a Tangent<'a>, graph: &mut Graph, measures: &mut Measures) -> Self {
        let (space, places) = (&tangent.base().space, tangent.base().mapped_places());
        let (mut displacement, mut speed) = (tangent.displacement(), Expr::ZERO);
        // A snapshot may be of a solve with another cut-off, so an infinite end is read from it.
        let mut seen = places.to_vec();
        for side in Side::BOTH.into_iter().filter(|&side| space.infinite[side as usize] && !places.is_empty())
        {
            let (of, place) = (graph.var(Var::X), graph.number(side.outward() * f64::INFINITY));
            seen[side as usize * (places.len() - 1)] = measures.add(graph, Measure::Point { of, place });
        }
        for region in (0..places.len().saturating_sub(1)).rev() {
            let ([from, to], [first, last]) = (oriented(places, region), oriented(&seen, region));
            let (x, length, extent) = (graph.var(Var::X), graph.sub(to, from), graph.sub(last, first));
            let (offset, inside) = (graph.sub(x, first), graph.mul(length, x));
            let (fraction, place) = (graph.div(offset, extent), graph.add(from, inside));
            let own = [tangent.of(graph, place), graph.total_derivative(place, Axis::Time)];
            let own = own.map(|own| replace(graph, own, Var::X, fraction));
            let is_last = region + 2 == places.len();
            let is_here = if is_last { Expr::ONE } else { graph.binary(Binary::Less, x, places[region + 1]) };
            (displacement, speed) =
                (graph.choose(is_here, own[0], displacement), graph.choose(is_here, own[1], speed));
        }
        let ends = if let &[left, .., right] = places { [left, right] } else { space.ends };
        Self { tangent, ends, displacement, speed, known: FxHashMap::default(), notes: Notes::default() }
    }

    pub fn direction(&self) -> &'a Direction {
        self.tangent.direction()
    }

    pub fn tangent(&self) -> &'a Tangent<'a> {
        self.tangent
    }

    /// The true ends.
    pub fn ends(&self) -> [Expr; 2] {
        self.ends
    }

    /// `V_x`, at the true place.
    pub fn stretch(&self, graph: &mut Graph) -> Expr {
        graph.derivative(self.displacement, Var::X)
    }

    pub fn notes(&self) -> &Notes {
        &self.notes
    }

    /// The total derivative by the param, at a fixed place, and at a fixed time unless an event set it.
    pub fn derivative(&mut self, graph: &mut Graph, measures: &mut Measures, expr: Expr) -> Found {
        let mut derivative = self.of(graph, measures, expr, Along::Param)?;
        if self.displacement != Expr::ZERO && measures.varies(graph, expr) {
            let slope = self.of(graph, measures, expr, Along::Space)?;
            let swept = graph.mul(self.displacement, slope);
            derivative = graph.sub(derivative, swept);
        }
        let (shift, events) = (self.tangent.shift(), &self.tangent.base().events);
        if shift != Expr::ZERO
            || events.iter().any(|event| matches!(event.effect, Effect::Stop | Effect::Output))
        {
            let rate = match self.rate(graph, measures, expr) {
                Err(_) if shift == Expr::ZERO => graph.number(f64::NAN),
                rate => rate?,
            };
            let own = *self.notes.of_output.get_or_insert_with(|| note(graph, measures));
            let lead = graph.sub(own, shift);
            let gain = graph.mul(lead, rate);
            let gain = graph.choose(lead, gain, Expr::ZERO);
            derivative = graph.add(derivative, gain);
        }
        Ok(graph.scale(self.direction().size().recip(), derivative))
    }

    /// The derivative in time at a fixed place, if a snapshot has it.
    pub fn rate(&mut self, graph: &mut Graph, measures: &mut Measures, expr: Expr) -> Found {
        let rate = self.of(graph, measures, expr, Along::Time)?;
        let needed = measures.list().iter().zip(measures.needed_by(graph, &[rate]));
        let roots: Vec<Expr> =
            needed.filter(|own| own.1).flat_map(|own| own.0.parts()).chain([rate]).collect();
        let is_high = |var: &Var| matches!(var, Var::Field { dt: 2.., .. } | Var::Global { dt: 2.., .. });
        match graph.variables(&roots, Holds::RATE).iter().any(is_high) {
            true => {
                Err(Diagnostic::new("it moves a switch or an event, and a result or a test holds a rate")
                    .with_help("use the equation to write the rate with space derivatives"))
            }
            false => Ok(rate),
        }
    }

    /// What the material derivative of `expr` gains as `τ` takes its next value.
    pub fn gain_at_jump(&mut self, graph: &mut Graph, measures: &mut Measures, expr: Expr) -> Found {
        let mut rate = self.rate(graph, measures, expr)?;
        if self.speed != Expr::ZERO {
            let slope = self.of(graph, measures, expr, Along::Space)?;
            let carried = graph.mul(self.speed, slope);
            rate = graph.add(rate, carried);
        }
        let next = self.next_shift(graph, measures);
        let change = graph.sub(next, self.tangent.shift());
        Ok(graph.mul(change, rate))
    }

    pub fn next_shift(&mut self, graph: &mut Graph, measures: &mut Measures) -> Expr {
        *self.notes.next_shift.get_or_insert_with(|| note(graph, measures))
    }

    pub fn of(&mut self, graph: &mut Graph, measures: &mut Measures, expr: Expr, along: Along) -> Found {
        if along == Along::Param {
            switches::check_thresholds(graph, self.direction(), expr)?;
        }
        // Inner measures come first, so that no chain of them makes a deep recursion.
        let needed = measures.needed_by(graph, &[expr]);
        for index in (0..needed.len()).filter(|&index| needed[index]) {
            if !self.known.contains_key(&(index, along)) {
                let found = self.of_measure(graph, measures, index, along);
                self.known.insert((index, along), found);
            }
        }
        measures::held(graph, &[expr]).try_for_each(|index| self.known[&(index, along)].clone().map(drop))?;
        Ok(vary(graph, expr, |graph, var| match (var, along) {
            (Var::Measure(index), _) => *self.known[&(index as usize, along)].as_ref().unwrap_or(&Expr::ZERO),
            (Var::Field { index, dx, dt }, Along::Param) => self.of_field(graph, index.into(), [dx, dt]),
            (Var::X, Along::Param) => self.displacement,
            (_, Along::Param) => self.tangent.of_variable(graph, var),
            _ => {
                let own = graph.var(var);
                graph.total_derivative(own, if along == Along::Time { Axis::Time } else { Axis::Space })
            }
        }))
    }

    /// Along either axis `a`, `(w_a)' = (w')_a - V_a w_x`.
    fn of_field(&self, graph: &mut Graph, field: usize, [dx, dt]: [u8; 2]) -> Expr {
        let (mut own, mut derivative) =
            (graph.var(Var::value(field)), graph.var(self.tangent.observed(Var::value(field))));
        for axis in (0..dt).map(|_| Axis::Time).chain((0..dx).map(|_| Axis::Space)) {
            let (change, slope) =
                (graph.total_derivative(self.displacement, axis), graph.total_derivative(own, Axis::Space));
            let (along, swept) = (graph.total_derivative(derivative, axis), graph.mul(change, slope));
            (own, derivative) = (graph.total_derivative(own, axis), graph.sub(along, swept));
        }
        derivative
    }

    fn of_measure(
        &mut self,
        graph: &mut Graph,
        measures: &mut Measures,
        index: usize,
        along: Along,
    ) -> Found {
        let own = graph.var(Var::Measure(index as u32));
        if along == Along::Space && !measures.varies(graph, own) {
            return Ok(Expr::ZERO);
        }
        match measures.list()[index] {
            Measure::Integral { of, limits } => self.of_integral(graph, measures, of, limits, along),
            Measure::Point { of, place } => self.of_point(graph, measures, of, place, along),
            Measure::Position(of) => self.of_root(graph, measures, of, own, along),
            Measure::Maximum(of) => self.of_extreme(graph, measures, of, 1.0, along),
            Measure::Minimum(of) => self.of_extreme(graph, measures, of, -1.0, along),
            Measure::Argmax(of) => self.of_argmax(graph, measures, of, own, along),
            Measure::OverTime { of, kind } => self.over_time(graph, measures, (index, of, kind), along),
            Measure::Derivative { .. } | Measure::Jumps { .. } => {
                Err(Diagnostic::new("this would be a second derivative"))
            }
        }
    }
}

/// The index of the measure that an expression is.
pub fn index_of(graph: &Graph, measure: Expr) -> usize {
    measures::held(graph, &[measure]).next().expect("it is a measure")
}

/// A new number for the driver to note.
fn note(graph: &mut Graph, measures: &mut Measures) -> Expr {
    let kind = Running::Noted(measures.list().len() as u32);
    measures.add(graph, Measure::OverTime { of: Expr::ZERO, kind })
}

fn unless_missing(graph: &mut Graph, guard: Expr, value: Expr) -> Expr {
    let (is_known, missing) = (graph.binary(Binary::Equal, guard, guard), graph.number(f64::NAN));
    graph.choose(is_known, value, missing)
}

/// At a jump or a kink, the place of a maximum would matter in the first order. None lies at the kink of a modulus.
fn check_summit(graph: &Graph, height: Expr, kinds: Holds) -> Result<(), Diagnostic> {
    let inner = if let Node::Unary(Unary::Abs, inner) = graph.node(height) { inner } else { height };
    let parts = graph.subexpressions(&[inner], Holds::SWITCH);
    match parts.into_iter().any(|part| graph.node(part).switches() && graph.holds(part, kinds)) {
        true => Err(Diagnostic::new("an extreme is taken of something with a jump or a kink")),
        false => Ok(()),
    }
}
