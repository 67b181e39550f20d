//! The derivatives of reports and tests, in terms of what a snapshot of the extended model holds.

use rustc_hash::FxHashMap;

use super::Direction;
use super::switches::{self, is_continuous, is_data_along, is_two_way, margin};
use super::tangent::{Tangent, vary};
use crate::diagnostic::Diagnostic;
use crate::model::algebra::{jumping_parts, jumps, replace, solve_for};
use crate::model::measures::{self, Measures};
use crate::model::regions::{oriented, sided};
use crate::model::{Effect, Measure, Running};
use crate::symbolic::{Axis, Binary, Expr, Graph, Holds, Node, Unary, Var};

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
    pub fn new(tangent: &'a Tangent<'a>, graph: &mut Graph) -> Self {
        let (space, places) = (&tangent.base().space, tangent.base().mapped_places());
        let (mut displacement, mut speed) = (tangent.displacement(), Expr::ZERO);
        for region in (0..places.len().saturating_sub(1)).rev() {
            let [from, to] = oriented(places, region);
            let (x, length) = (graph.var(Var::X), graph.sub(to, from));
            let (offset, inside) = (graph.sub(x, from), graph.mul(length, x));
            let (fraction, place) = (graph.div(offset, length), graph.add(from, inside));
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
            Measure::Point { of, place } => {
                let inside = self.of(graph, measures, of, along)?;
                let (own, drift) =
                    (at(graph, measures, inside, place)?, self.drift(graph, measures, place, along)?);
                if drift == Expr::ZERO {
                    return Ok(own);
                }
                let slope = self.of(graph, measures, of, Along::Space)?;
                let slope = at(graph, measures, slope, place)?;
                let swept = graph.mul(drift, slope);
                Ok(graph.add(own, swept))
            }
            Measure::Position(of) => self.of_root(graph, measures, of, own, along),
            // Moving the place of an extreme changes it only in the second order.
            measure @ (Measure::Maximum(of) | Measure::Minimum(of)) => {
                let height = if matches!(measure, Measure::Maximum(_)) { of } else { graph.neg(of) };
                check_summit(graph, height, Holds::X | Holds::FIELD)?;
                let (place, inside) =
                    (measures.add(graph, Measure::Argmax(height)), self.of(graph, measures, of, along)?);
                let value = at(graph, measures, inside, place)?;
                if along == Along::Param || self.speed == Expr::ZERO {
                    return Ok(value);
                }
                let slope = self.of(graph, measures, of, Along::Space)?;
                let carried = graph.mul(self.speed, slope);
                let carried = at(graph, measures, carried, place)?;
                Ok(graph.add(value, carried))
            }
            Measure::Argmax(of) => self.of_argmax(graph, measures, of, own, along),
            Measure::OverTime { of, kind } => self.over_time(graph, measures, (index, of, kind), along),
            Measure::Derivative { .. } | Measure::Jumps { .. } => {
                Err(Diagnostic::new("this would be a second derivative"))
            }
        }
    }

    /// How much further a place moves than the point that is there.
    fn drift(&mut self, graph: &mut Graph, measures: &mut Measures, place: Expr, along: Along) -> Found {
        let own = self.of(graph, measures, place, along)?;
        Ok(match along {
            Along::Param
                if self
                    .ends
                    .iter()
                    .chain(self.tangent.base().mapped_places())
                    .any(|&own| own == sided(graph, place).0) =>
            {
                Expr::ZERO
            }
            Along::Param => {
                let point = replace(graph, self.displacement, Var::X, place);
                self.tangent.difference(graph, [own, point])
            }
            _ => own,
        })
    }

    /// Leibniz's rule, with a term for each jump that moves.
    fn of_integral(
        &mut self,
        graph: &mut Graph,
        measures: &mut Measures,
        of: Expr,
        limits: Option<[Expr; 2]>,
        along: Along,
    ) -> Found {
        if along == Along::Time && self.speed != Expr::ZERO && self.tangent.base().regions.is_some() {
            return Err(Diagnostic::new(
                "it moves an event, and an integral runs across an interface that moves",
            ));
        }
        let mut sum = Expr::ZERO;
        if along != Along::Space {
            let stretch =
                if along == Along::Param { graph.derivative(self.displacement, Var::X) } else { Expr::ZERO };
            let (own, grown) = (self.of(graph, measures, of, along)?, graph.mul(stretch, of));
            let inside = graph.add(own, grown);
            sum = self.of_jumps(graph, measures, of, limits, along)?;
            if inside != Expr::ZERO {
                let inside = measures.add(graph, Measure::Integral { of: inside, limits });
                sum = graph.add(sum, inside);
            }
        }
        for (limit, sign) in limits.unwrap_or(self.ends).into_iter().zip([-1.0, 1.0]) {
            let drift = self.drift(graph, measures, limit, along)?;
            if drift != Expr::ZERO {
                let value = at(graph, measures, of, limit)?;
                let gain = graph.mul(value, drift);
                let gain = graph.scale(sign, gain);
                sum = graph.add(sum, gain);
            }
        }
        Ok(sum)
    }

    fn of_jumps(
        &mut self,
        graph: &mut Graph,
        measures: &mut Measures,
        of: Expr,
        limits: Option<[Expr; 2]>,
        along: Along,
    ) -> Found {
        let (mut sum, mut seen) = (Expr::ZERO, Vec::new());
        for switch in jumping_parts(graph, of, Holds::VARIABLE) {
            let Some(level) = margin(graph, switch).filter(|&own| measures.varies(graph, own)) else {
                continue;
            };
            let change = self.of(graph, measures, level, along)?;
            if change == Expr::ZERO || seen.contains(&level) || is_continuous(graph, of, switch) {
                continue;
            }
            seen.push(level);
            let place = solve_for(graph, level, Var::X).filter(|&place| !measures.varies(graph, place));
            if let Some(place) = place
                && self.drift(graph, measures, place, along)? == Expr::ZERO
            {
                continue;
            }
            if !is_two_way(graph, switch)
                || jumps(graph, level, Holds::X | Holds::FIELD)
                || limits.iter().flatten().any(|&limit| measures.varies(graph, limit))
            {
                return Err(Diagnostic::new("it moves a jump of an integrand that is no plain comparison"));
            }
            let slope = self.of(graph, measures, level, Along::Space)?;
            let mut speed = graph.div(change, slope);
            if let Some(limits) = limits {
                let x = graph.var(Var::X);
                let [from, to] = limits.map(|limit| graph.binary(Binary::Less, limit, x));
                let within = graph.sub(from, to);
                speed = graph.mul(within, speed);
            }
            let speed = graph.neg(speed);
            let gain = measures.add(graph, Measure::Jumps { of, level, speed });
            sum = graph.add(sum, gain);
        }
        Ok(sum)
    }

    /// The derivative of a place where `of` is zero.
    fn of_root(
        &mut self,
        graph: &mut Graph,
        measures: &mut Measures,
        of: Expr,
        place: Expr,
        along: Along,
    ) -> Found {
        if jumps(graph, of, Holds::X | Holds::FIELD) {
            return Err(Diagnostic::new("a position is taken of something that jumps"));
        }
        let (change, slope) =
            (self.of(graph, measures, of, along)?, self.of(graph, measures, of, Along::Space)?);
        let (point, lag) =
            (if along == Along::Param { self.displacement } else { Expr::ZERO }, graph.div(change, slope));
        let motion = graph.sub(point, lag);
        let motion = at(graph, measures, motion, place)?;
        Ok(unless_missing(graph, place, motion))
    }

    fn of_argmax(
        &mut self,
        graph: &mut Graph,
        measures: &mut Measures,
        of: Expr,
        place: Expr,
        along: Along,
    ) -> Found {
        check_summit(graph, of, Holds::X | Holds::FIELD)?;
        let base = self.tangent.base();
        if base.regions.is_some() || base.equations.iter().any(|own| jumps(graph, own.flux, Holds::X)) {
            return Err(Diagnostic::new("the place of an extreme may be at an interface"));
        }
        let inner = if let Node::Unary(Unary::Abs, inner) = graph.node(of) { inner } else { of };
        let slope = self.of(graph, measures, inner, Along::Space)?;
        let mut motion = self.of_root(graph, measures, slope, place, along)?;
        for (end, [low, high]) in self.ends.into_iter().zip([[place, self.ends[0]], [self.ends[1], place]]) {
            let (is_there, own) =
                (graph.binary(Binary::LessOrEqual, low, high), self.of(graph, measures, end, along)?);
            motion = graph.choose(is_there, own, motion);
        }
        Ok(motion)
    }

    fn over_time(
        &mut self,
        graph: &mut Graph,
        measures: &mut Measures,
        (index, of, kind): (usize, Expr, Running),
        along: Along,
    ) -> Found {
        let (is_field, is_shifted) = (measures.varies(graph, of), self.tangent.shift_scalar(graph).is_some());
        match (kind, along) {
            (Running::Integral, Along::Time) => Ok(of),
            (Running::Integral, _) if !(is_field && is_shifted) => {
                self.check_jumps_in_time(graph, measures, of, along)?;
                let inside = self.of(graph, measures, of, along)?;
                let total = measures.add(graph, Measure::OverTime { of: inside, kind });
                if !is_shifted {
                    return Ok(total);
                }
                let carried = note(graph, measures);
                self.notes.carried.push((carried, of));
                Ok(graph.add(total, carried))
            }
            (Running::Maximum | Running::Minimum, _) if !is_field => {
                let height = if kind == Running::Maximum { of } else { graph.neg(of) };
                check_summit(graph, height, Holds::T | Holds::UNKNOWN)?;
                let summit = measures.add(graph, Measure::OverTime { of: height, kind: Running::Argmax });
                let now = graph.var(Var::T);
                let is_rising = graph.binary(Binary::LessOrEqual, now, summit);
                let mut rate = Expr::ZERO;
                if along == Along::Time || is_shifted {
                    let own = self.rate(graph, measures, of)?;
                    rate = graph.choose(is_rising, own, Expr::ZERO);
                }
                if along == Along::Time {
                    return Ok(rate);
                }
                let kind = Running::AtSummit(index_of(graph, summit) as u32);
                let inside = self.of(graph, measures, of, along)?;
                let value = measures.add(graph, Measure::OverTime { of: inside, kind });
                self.notes.carried.extend(is_shifted.then_some((value, rate)));
                Ok(unless_missing(graph, summit, value))
            }
            (Running::FirstTime, Along::Param) => {
                let (time, own) = (graph.var(Var::Measure(index as u32)), note(graph, measures));
                self.notes.first_times.push((index, own));
                Ok(unless_missing(graph, time, own))
            }
            (Running::FirstTime, _) => Ok(Expr::ZERO),
            _ if is_field => {
                Err(Diagnostic::new("this result over time varies in space").with_help("take it at a place"))
            }
            _ => Err(Diagnostic::new("the time of a peak is not supported")),
        }
    }

    /// Only the jumps of the equations' own data are followed.
    fn check_jumps_in_time(
        &mut self,
        graph: &mut Graph,
        measures: &mut Measures,
        of: Expr,
        along: Along,
    ) -> Result<(), Diagnostic> {
        for switch in jumping_parts(graph, of, Holds::T | Holds::UNKNOWN) {
            let Some(level) = margin(graph, switch).filter(|&own| !self.tangent.is_fixed(graph, own)) else {
                continue;
            };
            let is_followed = is_data_along(graph, switch, Axis::Time)
                && switches::terms(self.tangent.base())
                    .any(|(term, _)| jumping_parts(graph, term, Holds::T).contains(&switch));
            if !is_followed
                && self.of(graph, measures, level, along)? != Expr::ZERO
                && !is_continuous(graph, of, switch)
            {
                return Err(Diagnostic::new("it moves a jump in what is integrated over time")
                    .with_help("spread the jump with `tanh`, or let a `when` set a scalar"));
            }
        }
        Ok(())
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

fn at(graph: &mut Graph, measures: &mut Measures, of: Expr, place: Expr) -> Found {
    if graph.node(place) == Node::Var(Var::X) || !measures.holds_bare_field(graph, of) {
        return Ok(replace(graph, of, Var::X, place));
    }
    match measures.varies(graph, place) {
        true => Err(Diagnostic::new("a limit of an integral is shifted or scaled")),
        false => Ok(measures.add(graph, Measure::Point { of, place })),
    }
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
