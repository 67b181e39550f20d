//! The derivatives of measures in space: point values, integrals, extremes and positions.

use super::{Along, Calculus, Found, check_summit, unless_missing};
use crate::diagnostic::Diagnostic;
use crate::model::Measure;
use crate::model::algebra::{jumping_parts, jumps, replace, solve_for};
use crate::model::derivatives::switches::{is_continuous, is_two_way, margin};
use crate::model::measures::Measures;
use crate::model::regions::sided;
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Unary, Var};

impl Calculus<'_> {
    pub(super) fn of_point(
        &mut self,
        graph: &mut Graph,
        measures: &mut Measures,
        of: Expr,
        place: Expr,
        along: Along,
    ) -> Found {
        let inside = self.of(graph, measures, of, along)?;
        let (own, drift) = (at(graph, measures, inside, place)?, self.drift(graph, measures, place, along)?);
        if drift == Expr::ZERO {
            return Ok(own);
        }
        let slope = self.of(graph, measures, of, Along::Space)?;
        let slope = at(graph, measures, slope, place)?;
        let swept = graph.mul(drift, slope);
        Ok(graph.add(own, swept))
    }

    /// Moving the place of an extreme changes it only in the second order. `sign` is 1 for a maximum.
    pub(super) fn of_extreme(
        &mut self,
        graph: &mut Graph,
        measures: &mut Measures,
        of: Expr,
        sign: f64,
        along: Along,
    ) -> Found {
        let height = graph.scale(sign, of);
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

    /// How much further a place moves than the point that is there.
    pub fn drift(&mut self, graph: &mut Graph, measures: &mut Measures, place: Expr, along: Along) -> Found {
        let own = self.of(graph, measures, place, along)?;
        Ok(match along {
            _ if graph.as_number(place).is_some_and(f64::is_infinite) => Expr::ZERO,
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
    pub(super) fn of_integral(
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
            let stretch = if along == Along::Param { self.stretch(graph) } else { Expr::ZERO };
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
    pub(super) fn of_root(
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

    pub(super) fn of_argmax(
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
