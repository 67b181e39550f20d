//! One param, and all that moves with it whatever the solution does: other params, places and times.

use super::switches::{self, Jump, Jumps};
use super::tangent::vary;
use crate::diagnostic::{Diagnostic, Span, brief};
use crate::model::params::{self, Rule};
use crate::model::values::Values;
use crate::model::{Binding, Measure, Model, measures};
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
        let size = if values[param] == 0.0 { 1.0 } else { values[param].abs() };
        let nearby = [-NEARBY, NEARBY].map(|share| {
            let own = (param, values[param] + share * size);
            let overrides: Vec<_> = set.iter().map(|&k| (k, values[k])).chain([own]).collect();
            params::values(&model.graph, &model.params, &overrides)
        });
        let mut direction = Self {
            param,
            name: model.params[param].name.clone(),
            span: asking_report(model, param),
            size,
            seeds: Vec::new(),
            nearby,
            knots: Vec::new(),
            start: 0.0,
            switches: Vec::new(),
        };
        if !keeps_sizes(direction.nearby[1][param]) {
            return Err(direction.refusal(Diagnostic::new("it decides the size of a family, or an index")));
        }
        if !direction.nearby.iter().any(|nearby| model.holds_for(nearby)) {
            return Err(
                direction.refusal(Diagnostic::new("the least change in it changes the kind of problem"))
            );
        }
        direction.sow(model, values, set).map_err(|why| direction.refusal(why))?;
        Ok(direction)
    }

    fn sow(&mut self, model: &Model, values: &[f64], set: &[usize]) -> Result<(), Diagnostic> {
        let graph = &mut model.graph.clone();
        for (index, param) in model.params.iter().enumerate() {
            let [below, above] = self.nearby.each_ref().map(|nearby| nearby[index]);
            let seed = match param.rule {
                _ if index == self.param => self.size,
                _ if index < self.param || set.contains(&index) => 0.0,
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

    /// Finds how the ends, and the jumps in the data, move. A starting state keeps the places of its run.
    pub(super) fn follow(
        &mut self,
        model: &Model,
        binding: &Binding,
        jumps: &Jumps,
        graph: &mut Graph,
    ) -> Result<(), Diagnostic> {
        let mut of_constant = |expr| {
            let derivative = self.of_data(graph, expr);
            Values::new(graph, &binding.params).constant(derivative)
        };
        let ends = [0, 1].map(|side| [binding.ends[side], of_constant(model.space.ends[side])]);
        self.start = model.time.map_or(0.0, |span| of_constant(span[0]));
        self.switches = switches::velocities(model, binding, graph, self, Axis::Time, &jumps.time)?;
        let inner = switches::velocities(model, binding, graph, self, Axis::Space, &jumps.space)?;
        if self.knots.is_empty() {
            let inner = inner.iter().map(|(jump, velocity)| [jump.at, *velocity]);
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

    pub(super) fn name(&self) -> &str {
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
