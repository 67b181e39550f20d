//! One param, and all that moves with it whatever the solution does: other params, places and times.

use super::switches::{self, Jump, Jumps};
use super::tangent::vary;
use crate::diagnostic::{Diagnostic, Span, brief};
use crate::model::params::{self, Rule};
use crate::model::values::{Values, agree};
use crate::model::{Binding, Measure, Model, Param, measures};
use crate::symbolic::{Axis, Binary, Expr, Graph, Var};

/// The params that count as nearby differ by this fraction.
const NEARBY: f64 = 1e-6;
/// Each corner of the displacement is a term in every equation.
const MOST_CORNERS: usize = 200;

/// Derivatives are taken by the param over its own size, so that each has the units of its unknown.
#[derive(Clone, Debug)]
pub struct Direction {
    param: usize,
    name: String,
    /// The report that asks for it, if any does.
    span: Option<Span>,
    /// The params that follow no other.
    set: Vec<usize>,
    size: f64,
    /// The derivative of every param.
    seeds: Vec<f64>,
    /// Every param, where this one is a little less and a little more.
    nearby: [Vec<f64>; 2],
    /// Places from end to end, each with its derivative. Between them that is linear.
    knots: Vec<[f64; 2]>,
    /// The derivatives of the start of the span, and of the times at which the data jump.
    start: f64,
    switches: Vec<(Jump, f64)>,
}

impl Direction {
    /// The params that are `set` follow no other. `keeps_sizes` tells whether the families would stay as they are.
    pub fn new(
        model: &Model,
        values: &[f64],
        param: usize,
        set: &[usize],
        keeps_sizes: impl Fn(f64) -> bool,
    ) -> Result<Self, Diagnostic> {
        let mut direction = Self::unsown(model, values, param, set);
        if !keeps_sizes(direction.nearby[1][param]) {
            return Err(direction.refusal(Diagnostic::new("it decides the size of a family, or an index")));
        }
        if !direction.nearby.iter().any(|nearby| model.holds_for(nearby)) {
            return Err(
                direction.refusal(Diagnostic::new("the least change in it changes the kind of problem"))
            );
        }
        direction.sow(model, values).map_err(|why| direction.refusal(why))?;
        Ok(direction)
    }

    /// The same for other values of the hidden params.
    pub fn anew(&self, model: &Model, values: &[f64]) -> Result<Self, Diagnostic> {
        let mut direction = Self::unsown(model, values, self.param, &self.set);
        direction.sow(model, values).map_err(|why| direction.refusal(why))?;
        Ok(direction)
    }

    fn unsown(model: &Model, values: &[f64], param: usize, set: &[usize]) -> Self {
        let size = if values[param] == 0.0 { 1.0 } else { values[param].abs() };
        let nearby = [-NEARBY, NEARBY].map(|share| {
            let own = (param, values[param] + share * size);
            let held = set.iter().copied().chain(model.params.iter().position(Param::is_cutoff));
            let overrides: Vec<_> = held.map(|k| (k, values[k])).chain([own]).collect();
            params::values(&model.graph, &model.params, &overrides)
        });
        Self {
            param,
            name: model.params[param].name.clone(),
            span: asking_report(model, param),
            set: set.to_vec(),
            size,
            seeds: Vec::new(),
            nearby,
            knots: Vec::new(),
            start: 0.0,
            switches: Vec::new(),
        }
    }

    fn sow(&mut self, model: &Model, values: &[f64]) -> Result<(), Diagnostic> {
        let graph = &mut model.graph.clone();
        for (index, param) in model.params.iter().enumerate() {
            let [below, above] = self.nearby.each_ref().map(|nearby| nearby[index]);
            let seed = match param.rule {
                _ if index == self.param => self.size,
                _ if index < self.param || self.set.contains(&index) => 0.0,
                Rule::Formula(formula) => {
                    switches::check_thresholds(graph, self, formula)
                        .map_err(|why| Diagnostic { span: Some(param.span), ..why })?;
                    let derivative = self.of_data(graph, formula);
                    Values::new(graph, values).constant(derivative)
                }
                Rule::Cutoff(_) => 0.0,
                // The quadrature is exact to rounding, and its integrand may jump anywhere.
                Rule::Integral(_) => (above - below) / (2.0 * NEARBY),
            };
            if !seed.is_finite() {
                return Err(Diagnostic::at(
                    param.span,
                    format!("the slope of `{}` is not finite", param.name),
                ));
            }
            self.seeds.push(seed);
        }
        Ok(())
    }

    /// Finds how the ends, the releases and the jumps in the data move. A starting state keeps the places of its run.
    pub(super) fn follow(
        &mut self,
        model: &Model,
        binding: &Binding,
        jumps: &Jumps,
        graph: &mut Graph,
    ) -> Result<(), Diagnostic> {
        let mut of_constant = |expr| {
            let derivative = self.of_data(graph, expr);
            [expr, derivative].map(|own| Values::new(graph, &binding.params).constant(own))
        };
        let (mut ends, is_mapped) = (model.space.ends.map(&mut of_constant), model.space.moving.is_some());
        let masses = model.masses.iter().chain(model.events.iter().flat_map(|event| &event.masses));
        let mut inner: Vec<[f64; 2]> = masses.map(|mass| of_constant(mass.place)).collect();
        inner.retain(|&[place, _]| !is_mapped && ends[0][0] < place && place < ends[1][0]);
        self.start = model.time.map_or(0.0, |span| of_constant(span[0])[1]);
        self.switches = switches::velocities(model, binding, graph, self, Axis::Time, &jumps.time)?;
        let breaks = switches::velocities(model, binding, graph, self, Axis::Space, &jumps.space)?;
        inner.extend(breaks.iter().map(|(jump, velocity)| [jump.at, *velocity]));
        inner.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let meet = |a: [f64; 2], b: [f64; 2]| agree(a[0], b[0], ends[1][0] - ends[0][0]);
        if let Some(pair) =
            inner.windows(2).find(|pair| meet(pair[0], pair[1]) && !is_same(pair[0][1], pair[1][1]))
        {
            return Err(parted(pair[0][0], &model.space.name));
        }
        inner.dedup_by(|a, b| meet(*a, *b));
        // An infinite end moves with the place next to it, so that `V` owes nothing to the cut-off.
        for (side, next) in [inner.first(), inner.last()].into_iter().enumerate() {
            if model.space.infinite[side] && !is_mapped {
                ends[side][1] = next.unwrap_or(&ends[1 - side])[1];
            }
        }
        if self.knots.is_empty() {
            self.knots = [ends[0]].into_iter().chain(inner).chain([ends[1]]).collect();
        }
        if self.corners().count() > MOST_CORNERS {
            return Err(Diagnostic::new(format!("it moves more jumps than the limit of {MOST_CORNERS}")));
        }
        Ok(())
    }

    /// The same for the steady problem that starts a run. Where ends move, the two have different coordinates.
    pub fn for_start(&self, is_mapped: bool) -> Result<Self, Diagnostic> {
        match is_mapped {
            true if self.corners().next().is_some() => {
                Err(self.refusal(Diagnostic::new("it moves a jump between moving ends, in a steady start")))
            }
            true => Ok(Self { knots: Vec::new(), ..self.clone() }),
            false => Ok(self.clone()),
        }
    }

    /// Has places move as they do for another problem on the same domain.
    pub fn move_as(&mut self, other: &Self) {
        self.knots.clone_from(&other.knots);
    }

    /// The same in the true place, for a steady problem whose domain was cut off at these `ends`.
    pub fn unmapped(&self, model: &Model, params: &[f64], ends: [f64; 2]) -> Result<Self, Diagnostic> {
        let mut knots = self.place_knots(model, params);
        let Some(last) = knots.len().checked_sub(1) else { return Ok(self.clone()) };
        if self.knots.iter().any(|knot| knot[1] != 0.0) {
            return Err(self.refusal(Diagnostic::new("it moves a jump that lies inside a region")));
        }
        [knots[0][0], knots[last][0]] = ends;
        Ok(Self { knots, ..self.clone() })
    }

    /// The true ends and the interfaces of a mapped domain, each with its derivative through the params.
    fn place_knots(&self, model: &Model, params: &[f64]) -> Vec<[f64; 2]> {
        let graph = &mut model.graph.clone();
        let knot = |&place: &Expr| {
            let derivative = self.of_data(graph, place);
            [place, derivative].map(|own| Values::new(graph, params).constant(own))
        };
        model.mapped_places().iter().map(knot).collect()
    }

    /// Whether it moves an end, an interface or a jump, other than through the unknowns.
    pub fn moves_places(&self, model: &Model, params: &[f64]) -> bool {
        self.knots.iter().chain(&self.place_knots(model, params)).any(|knot| knot[1] != 0.0)
    }

    /// The derivative of a place.
    pub fn displacement_at(&self, x: f64) -> f64 {
        let next = self.knots.partition_point(|knot| knot[0] < x).clamp(1, self.knots.len() - 1);
        let [place, own] = self.knots[next - 1];
        own + slope(&self.knots[next - 1..]) * (x - place)
    }

    /// The places where the displacement's slope changes, each with that change.
    fn corners(&self) -> impl Iterator<Item = [f64; 2]> {
        self.knots.windows(3).filter_map(|knots| {
            let [before, after] = [slope(&knots[..2]), slope(&knots[1..])];
            (!is_same(before, after)).then_some([knots[1][0], after - before])
        })
    }

    /// The derivative of the place `X`.
    pub(super) fn displacement(&self, graph: &mut Graph) -> Expr {
        let (x, [left, first]) = (graph.var(Var::X), self.knots[0]);
        let rise = slope(&self.knots);
        let (offset, line) = (graph.number(first - rise * left), graph.scale(rise, x));
        let line = graph.add(offset, line);
        self.corners().fold(line, |sum, [place, change]| {
            let place = graph.number(place);
            let past = graph.sub(x, place);
            let ramp = graph.binary(Binary::Max, past, Expr::ZERO);
            let term = graph.scale(change, ramp);
            graph.add(sum, term)
        })
    }

    /// The derivative of an expression through its params alone.
    pub(super) fn of_data(&self, graph: &mut Graph, expr: Expr) -> Expr {
        vary(graph, expr, |graph, var| match var {
            Var::Param(index) => graph.number(self.seeds[index as usize]),
            _ => Expr::ZERO,
        })
    }

    pub fn param(&self) -> usize {
        self.param
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn size(&self) -> f64 {
        self.size
    }

    pub(super) fn seed(&self, param: u32) -> f64 {
        self.seeds[param as usize]
    }

    pub(super) fn nearby(&self) -> &[Vec<f64>; 2] {
        &self.nearby
    }

    pub(super) fn start(&self) -> f64 {
        self.start
    }

    pub(super) fn switches(&self) -> &[(Jump, f64)] {
        &self.switches
    }

    /// The mistake of asking for it, given a clause that says why.
    pub fn refusal(&self, why: Diagnostic) -> Diagnostic {
        Diagnostic {
            message: format!("there is no derivative by `{}`: {}", self.name, why.message),
            span: why.span.or(self.span),
            help: why.help,
        }
    }
}

fn slope(knots: &[[f64; 2]]) -> f64 {
    (knots[1][1] - knots[0][1]) / (knots[1][0] - knots[0][0])
}

/// Whether two derivatives of places or times differ by no more than finding them could explain.
pub(super) fn is_same(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().max(b.abs())
}

pub(super) fn parted(at: f64, variable: &str) -> Diagnostic {
    Diagnostic::new(format!("two jumps meet at {variable} = {}, and it moves them apart", brief(at)))
}

fn asking_report(model: &Model, param: usize) -> Option<Span> {
    let mut asks: Vec<bool> = Vec::new();
    for measure in &model.measures {
        let is_own = matches!(*measure, Measure::Derivative { param: own, .. } if own as usize == param);
        asks.push(is_own || measures::held(&model.graph, &measure.parts()).any(|k| asks[k]));
    }
    let report = model.reports.iter().find(|own| measures::held(&model.graph, &[own.value]).any(|k| asks[k]));
    report.map(|report| report.span)
}
