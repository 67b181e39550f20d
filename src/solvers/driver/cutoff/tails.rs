//! How much of a solution lies in the outer half of a domain that was cut off.

use crate::model::{FarField, GlobalKind, Measure, partials};
use crate::solution::{Formula, Snapshot, Solution, increasing};
use crate::symbolic::{Expr, Holds, Side, Unary, Var};
use crate::system::System;

/// A tail of this share of a field's spread, and of this many times its tolerance, will not do.
const GROSS: [f64; 2] = [0.05, 30.0];
/// Outside the core, a field is within this share of its spread from its far value.
const CORE: f64 = 1e-3;
/// A field grows if its last slope would cross this share of its spread.
const GROWING: f64 = 0.3;
/// A spread of this fraction of the values is rounding.
const ROUNDING: f64 = 1e-10;
/// A tail has begun to fall if it is this many times smaller than in the octave before.
pub const FALLING: f64 = 1.3;
/// An integral may gain this share of the tolerance in the outer half, since as much again may lie beyond.
const INTEGRAL: f64 = 0.25;
/// Integrals are looked at in the last output, and in this many more.
const OUTPUTS_FOR_INTEGRALS: usize = 2;

/// The places on an infinite domain, by their share of the way to the cut-off.
#[derive(Clone, Copy)]
pub struct Layout {
    ends: [f64; 2],
    infinite: [bool; 2],
    /// The finite end, or else the origin.
    anchor: f64,
}

impl Layout {
    pub fn new(system: &System, snapshot: &Snapshot) -> Self {
        let (ends, infinite) = (snapshot.ends(), system.model().space.infinite);
        Self { ends, infinite, anchor: infinite.iter().position(|&own| !own).map_or(0.0, |side| ends[side]) }
    }

    fn sides(self) -> impl Iterator<Item = usize> {
        (0..2).filter(move |&side| self.infinite[side])
    }

    fn place(self, side: usize, share: f64) -> f64 {
        self.anchor + share * (self.ends[side] - self.anchor)
    }

    fn share(self, side: usize, x: f64) -> f64 {
        (x - self.anchor) / (self.ends[side] - self.anchor)
    }

    pub fn inner_half(self) -> [f64; 2] {
        [0, 1].map(|side| self.place(side, 0.5))
    }

    /// The greater share of these two places.
    pub fn reach(self, places: [f64; 2]) -> f64 {
        self.sides().flat_map(|side| places.map(|x| self.share(side, x))).fold(0.0, f64::max)
    }
}

/// A field or its slope, at places that show every feature.
pub struct Curve(Vec<[f64; 2]>);

impl Curve {
    pub fn new(snapshot: &Snapshot, layout: Layout, var: Var) -> Self {
        let inside = snapshot
            .mesh
            .windows(2)
            .flat_map(|ends| [0.0, 0.2, 0.45, 0.75].map(|s| ends[0] + s * (ends[1] - ends[0])));
        let marks = (0..2).flat_map(|side| [0.25, 0.5, 1.0].map(|share| layout.place(side, share)));
        Self(
            increasing(inside.chain(marks))
                .into_iter()
                .map(|x| [x, snapshot.unknown(var, snapshot.locate(x))])
                .filter(|point| !point[1].is_nan())
                .collect(),
        )
    }

    pub fn within(&self, [from, to]: [f64; 2]) -> impl Iterator<Item = [f64; 2]> + Clone {
        self.0.iter().copied().filter(move |point| (from.min(to)..=from.max(to)).contains(&point[0]))
    }

    pub fn spread(&self, ends: [f64; 2]) -> f64 {
        let [low, high] =
            [f64::min, f64::max].map(|pick| self.within(ends).map(|point| point[1]).fold(f64::NAN, pick));
        high - low
    }

    fn tail(&self, layout: Layout) -> Tail {
        let between = |shares: [f64; 2]| {
            layout
                .sides()
                .map(|side| self.spread(shares.map(|share| layout.place(side, share))))
                .fold(0.0, f64::max)
        };
        let magnitude = self.0.iter().map(|point| point[1].abs()).fold(0.0, f64::max);
        Tail {
            outer: between([0.5, 1.0]),
            inner: between([0.25, 0.5]),
            spread: self.spread(layout.ends),
            magnitude,
        }
    }

    /// The places outside which it is within `margin` of its values at the ends, and which are themselves outside.
    fn varying(&self, margin: f64) -> Option<[f64; 2]> {
        let (points, last) = (&self.0, self.0.len().checked_sub(1)?);
        let first = points.iter().position(|point| (point[1] - points[0][1]).abs() > margin)?;
        let end = points.iter().rposition(|point| (point[1] - points[last][1]).abs() > margin)?;
        Some([points[first - 1][0], points[end + 1][0]])
    }
}

/// What something varies by: in the outer half, in the quarter inside that, and in all.
#[derive(Clone, Copy, Default)]
struct Tail {
    outer: f64,
    inner: f64,
    spread: f64,
    magnitude: f64,
}

impl Tail {
    fn max(self, other: Self) -> Self {
        Self {
            outer: self.outer.max(other.outer),
            inner: self.inner.max(other.inner),
            spread: self.spread.max(other.spread),
            magnitude: self.magnitude.max(other.magnitude),
        }
    }

    fn is_uniform(self) -> bool {
        self.spread <= ROUNDING * self.magnitude
    }

    fn is_gross(self) -> bool {
        !self.is_uniform() && self.outer > GROSS[0] * self.spread
    }
}

/// The greatest tails of a field and of its slope so far.
#[derive(Clone, Copy, Default)]
struct History {
    tails: [Tail; 2],
    grows: bool,
}

/// All that has been seen in one solve.
#[derive(Default)]
pub struct Tails {
    fields: Vec<History>,
    /// Whether the fields are modes, which vanish at the cut-off.
    pub are_modes: bool,
}

/// What a whole solve has shown.
pub struct Finding {
    /// The worst tail over what the tolerance allows, and the factor by which it fell over the last octave.
    pub excess: f64,
    pub fall: f64,
    /// The share of the way to the cut-off outside which no field varies by more than the tolerance.
    pub reach: f64,
    pub far: FarField,
    pub layout: Layout,
    pub is_uniform: bool,
    /// The integrands whose tails do not fall.
    pub divergent: Vec<Expr>,
}

pub fn own_fields(system: &System) -> impl Iterator<Item = usize> {
    system.model().wholes().into_iter().enumerate().filter(|own| !own.1.is_added()).map(|own| own.0)
}

/// Whether a condition gives a field's value at this end. With regions, that is taken for granted.
fn is_held(system: &System, field: usize, side: usize) -> bool {
    let model = system.model();
    model.regions.is_some()
        || model.relations.iter().any(|relation| {
            let held = partials(&model.graph, &[relation.residual]);
            held.iter().any(|end| end.field == field && end.side == Some(Side::BOTH[side]))
                && !model.graph.holds(relation.residual, Holds::SLOPE)
        })
}

impl Tails {
    /// Returns whether the domain is clearly too short.
    pub fn observe(&mut self, system: &System, snapshot: &Snapshot) -> bool {
        if !snapshot.spikes.is_empty() {
            return false;
        }
        let (layout, is_start) =
            (Layout::new(system, snapshot), self.fields.is_empty() && system.binding.span.is_some());
        self.fields.resize(snapshot.fields.fields(), History::default());
        let mut is_short = false;
        for field in own_fields(system) {
            let [value, slope] = [Var::value(field), Var::slope(field)]
                .map(|var| Curve::new(snapshot, layout, var).tail(layout));
            let grows = |side: usize| {
                let slope = snapshot.unknown(Var::slope(field), snapshot.locate(layout.ends[side]));
                (slope * (layout.ends[side] - layout.anchor)).abs() > GROWING * value.spread
                    && (is_start || !is_held(system, field, side))
            };
            let history = &mut self.fields[field];
            history.grows |= !self.are_modes && !value.is_uniform() && layout.sides().any(grows);
            history.tails = [history.tails[0].max(value), history.tails[1].max(slope)];
            let is_clear =
                snapshot.tolerances.get(field).is_none_or(|allowed| value.outer > GROSS[1] * allowed);
            is_short |= is_clear && if history.grows { slope } else { value }.is_gross();
        }
        is_short
    }

    /// None if nothing was computed.
    pub fn conclude(mut self, solution: &Solution, tol: f64) -> Option<Finding> {
        let (system, last) = (&solution.system, solution.last_state()?);
        let outputs = || {
            solution.snapshots.iter().chain(&solution.at_end).filter(|snapshot| snapshot.spikes.is_empty())
        };
        outputs().for_each(|snapshot| _ = self.observe(system, snapshot));
        let layout = Layout::new(system, last);
        let (mut worst, mut core, mut reach, mut is_uniform) = ([0.0, f64::INFINITY], None, 0.0, true);
        for (field, &History { tails, grows }) in
            own_fields(system).filter_map(|field| Some((field, self.fields.get(field)?)))
        {
            let (whole, var) =
                (tails[usize::from(grows)], if grows { Var::slope(field) } else { Var::value(field) });
            if whole.is_uniform() {
                continue;
            }
            is_uniform = false;
            let usual = (tol * whole.spread).max(ROUNDING * 1e-3 * whole.magnitude);
            worst = worse(worst, whole, usual);
            for snapshot in outputs() {
                let own = Layout::new(system, snapshot);
                let curve = Curve::new(snapshot, own, var);
                let allowed = snapshot
                    .tolerances
                    .get(field)
                    .filter(|_| !grows)
                    .map_or(usual, |allowed| allowed.min(usual));
                let tail = curve.tail(own);
                worst = worse(worst, tail, allowed);
                reach = curve.varying(allowed).map_or(reach, |places| own.reach(places).max(reach));
                let varying = curve.varying((CORE * tail.spread).max(allowed));
                core = [core, varying]
                    .into_iter()
                    .flatten()
                    .reduce(|a: [f64; 2], b| [a[0].min(b[0]), a[1].max(b[1])]);
            }
        }
        let mut divergent = Vec::new();
        for (integrand, tail) in integral_tails(solution) {
            if tail.outer > tol * tail.spread && tail.inner < FALLING * tail.outer {
                divergent.push(integrand);
            } else {
                worst = worse(worst, tail, INTEGRAL * tol * tail.spread);
            }
            // Nothing tells how much nearer the cut-off could be.
            reach =
                if tail.inner > tol * tail.spread && !divergent.contains(&integrand) { 0.5 } else { reach };
        }
        let core = core.unwrap_or(layout.inner_half());
        let core = [0, 1].map(|side| if layout.infinite[side] { core[side] } else { layout.ends[side] });
        let growing =
            own_fields(system).filter(|&field| self.fields.get(field).is_some_and(|own| own.grows)).collect();
        Some(Finding {
            excess: worst[0],
            fall: worst[1],
            reach,
            far: FarField { core, growing, is_settled: true },
            layout,
            is_uniform,
            divergent,
        })
    }
}

/// The excess and the fall of this tail, if it is worse than that one.
fn worse(worst: [f64; 2], tail: Tail, allowed: f64) -> [f64; 2] {
    if tail.outer > worst[0] * allowed { [tail.outer / allowed, tail.inner / tail.outer] } else { worst }
}

/// Each integrand whose integral runs to infinity, with its tail at some output times. Its `spread` is the integral of
/// its magnitude.
fn integral_tails(solution: &Solution) -> Vec<(Expr, Tail)> {
    let (system, model) = (&solution.system, solution.system.model());
    let is_infinite = |limit: &Expr| model.graph.as_number(*limit).is_some_and(f64::is_infinite);
    let reported = model.measures.iter().filter_map(|measure| match *measure {
        Measure::Integral { of, limits } => {
            limits.is_none_or(|limits| limits.iter().any(is_infinite)).then_some((of, limits))
        }
        _ => None,
    });
    let solved = model.globals.iter().filter(|_| model.space.moving.is_none()).filter_map(|global| {
        match global.kind {
            GlobalKind::Integral(of) => Some((of, None)),
            _ => None,
        }
    });
    let integrals: Vec<_> = reported.chain(solved).collect();
    let snapshots: Vec<&Snapshot> =
        solution.snapshots.iter().filter(|snapshot| snapshot.spikes.is_empty()).rev().collect();
    let snapshots = snapshots.iter().step_by((snapshots.len() / OUTPUTS_FOR_INTEGRALS).max(1));
    let (graph, mut measures) = (&mut model.graph.clone(), model.measures.clone());
    let mut tails = Vec::new();
    for (of, limits) in integrals {
        let counts = |side: &usize| {
            limits.is_none_or(|limits| {
                limits.iter().any(|&limit| {
                    model.graph.as_number(limit) == Some(Side::BOTH[*side].outward() * f64::INFINITY)
                })
            })
        };
        let mut tail = Tail::default();
        for snapshot in snapshots.clone() {
            let (layout, magnitude) = (Layout::new(system, snapshot), graph.unary(Unary::Abs, of));
            let mut integral = |of: Expr, ends: [f64; 2]| {
                measures.push(Measure::Integral { of, limits: Some(ends.map(|end| graph.number(end))) });
                let value = graph.var(Var::Measure(measures.len() as u32 - 1));
                Formula::in_graph(system, graph, &measures, value).scalar(snapshot).abs()
            };
            let mut between = |shares: [f64; 2]| {
                layout
                    .sides()
                    .filter(counts)
                    .map(|side| integral(of, shares.map(|share| layout.place(side, share))))
                    .sum()
            };
            let (outer, inner) = (between([0.5, 1.0]), between([0.25, 0.5]));
            tail = tail.max(Tail { outer, inner, spread: integral(magnitude, layout.ends), magnitude: 0.0 });
        }
        tails.push((of, tail));
    }
    tails
}
