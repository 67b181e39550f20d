//! The steady problem behind `u(x, 0) = steady`. Its unknowns have the indices that they have in the run.
//!
//! Rates vanish, and time stands at the start. Whatever else evolves is replaced by its data, so its own equation
//! and conditions are idle.

use super::initial::Steady;
use super::rates::{Rates, unknown_in, with_measures};
use super::{Expressions, Resolved};
use crate::model::algebra::{differentiate, jumping_parts, partials, replace, solve_for};
use crate::model::residual::Residual;
use crate::model::unknowns::Datum;
use crate::symbolic::{Axis, Expr, Graph, Holds, Node, Unary, Var};

/// Data that switch at the start are read this fraction of the span, and of the start time, before it.
const JUST_BEFORE: f64 = 1e-12;

impl Resolved {
    /// Takes a field as `steady` if it has no data, and is stored beside one that has, as `q` is in `(c + q)_t` with an
    /// implicit isotherm. The first step would keep the amount that its guess stores.
    pub(super) fn imply_steady_data(&mut self) {
        let (equations, built) = (self.relations.equations(), &mut self.expressions);
        let lacking = (0..self.unknowns.fields().len()).filter(|&field| {
            !self.given.iter().any(|own| own.0 == Var::value(field)) && self.steady.is_empty()
        });
        let lacking: Vec<usize> = lacking.collect();
        if lacking.is_empty() || self.domain.time.is_none() {
            return;
        }
        let (rates, graph) = (Rates::of(built, equations), &mut built.graph);
        for field in lacking.into_iter().filter(|&field| rates.holds_rate_of(Var::value(field))) {
            let (of, mut are_explicit) = (Var::value(field), Vec::new());
            for (_, equation) in equations.iter().enumerate().filter(|own| rates.is_static(own.0)) {
                let value = graph.expand(equation.value);
                let order = partials(graph, &[value]).iter().filter(|p| p.field == field).map(|p| p.dx).max();
                are_explicit.extend(order.map(|order| order == 0 && solve_for(graph, value, of).is_some()));
            }
            if !are_explicit.is_empty() && !are_explicit.contains(&true) {
                self.steady.push(Steady { of, has_guess: true });
                self.is_steady_implied = true;
            }
        }
    }

    /// Whether the text does not itself say that any data are `steady`.
    pub fn is_steady_implied(&self) -> bool {
        self.is_steady_implied
    }

    /// The problem whose solution starts those unknowns whose data are `steady`, if any are.
    pub fn steady_start(&self) -> Option<Self> {
        let [start, end] = self.domain.time.filter(|_| !self.steady.is_empty())?;
        let mut variant = self.clone();
        let frozen = variant.freeze();
        let Self {
            expressions: Expressions { graph, measures, differentiated, .. },
            domain,
            relations,
            unknowns,
            ..
        } = &mut variant;
        let (length, size) = (graph.sub(end, start), graph.unary(Unary::Abs, start));
        let scale = graph.add(length, size);
        let moment = graph.scale(JUST_BEFORE, scale);
        let times = [graph.sub(start, moment), start];
        let mut at_rest = |expr| at_rest(graph, expr, &frozen, times);
        measures.rewrite(&mut at_rest);
        relations.rewrite(&mut at_rest);
        (domain.ends, domain.time) = (domain.ends.map(at_rest), None);
        for Datum { of, span, .. } in frozen {
            let residual = Residual { value: graph.var(of), span };
            if let Var::Field { .. } = of {
                relations.add_equation(residual)
            } else {
                relations.add_constraint(residual)
            }
            unknowns.forget_datum(of);
        }
        differentiated.clear();
        variant.confined_data.retain(|own| own.is_guess);
        variant.masses.clear();
        variant.unknowns.replace_data(|datum| (unknown_in(datum.of).1 == 0).then_some(datum));
        for own in std::mem::take(&mut variant.steady).into_iter().filter(|own| !own.has_guess) {
            variant.unknowns.forget_datum(own.of);
        }
        (variant.data_times, variant.given, variant.requests, variant.findings) = Default::default();
        Some(variant)
    }

    /// Removes the equations and conditions of what evolves and is not steady, and returns its data.
    fn freeze(&mut self) -> Vec<Datum> {
        let (built, unknowns) = (&self.expressions, &self.unknowns);
        let is_steady = |of: Var| self.steady.iter().any(|own| own.of == of);
        let goes_first = |of: Var| is_steady(of) != self.is_steady_implied;
        let datum = |of: Var| {
            let late = self
                .requests
                .events()
                .iter()
                .flat_map(|event| event.start_assignments())
                .find(|own| own.of == of);
            let settled = unknowns.data().iter().find(|datum| datum.of == of && !is_steady(of))?;
            Some(Datum { value: late.map_or(settled.value, |late| late.value), ..*settled })
        };
        let mut frozen = Vec::new();
        let mut idle = |relations: &[Residual], all: Vec<Var>| -> Vec<bool> {
            let mut is_idle = vec![false; relations.len()];
            for (&of, owner) in all.iter().zip(Rates::of(built, relations).owners(&all, goes_first)) {
                if let Some((owner, datum)) = owner.zip(datum(of)) {
                    is_idle[owner] = true;
                    frozen.push(datum);
                }
            }
            is_idle
        };
        let mut equations =
            idle(self.relations.equations(), (0..unknowns.fields().len()).map(Var::value).collect());
        let mut constraints =
            idle(self.relations.constraints(), (0..unknowns.globals().len()).map(Var::global).collect());
        // A field may have an equation in each of several regions.
        let rates = Rates::of(built, self.relations.equations());
        for (index, _) in self.relations.regions().iter().enumerate().filter(|own| own.1.is_some()) {
            let evolves = |&of: &Var| rates.holds(index, of) && !(self.is_steady_implied && is_steady(of));
            let mut evolving = (0..unknowns.fields().len()).map(Var::value).filter(evolves).peekable();
            equations[index] |=
                evolving.peek().is_some() && evolving.all(|of| frozen.iter().any(|datum| datum.of == of));
        }
        for (is_idle, constraint) in constraints.iter_mut().zip(self.relations.constraints()) {
            *is_idle |= is_condition_of(built, constraint.value, &frozen);
        }
        self.relations.remove(&equations, &constraints);
        frozen
    }
}

/// Whether the slopes in a constraint or, if it has none, its values are all those of frozen fields, and it is there
/// for no other scalar.
fn is_condition_of(built: &Expressions, constraint: Expr, frozen: &[Datum]) -> bool {
    let roots = with_measures(built, constraint);
    let held = |kinds| built.graph.variables(&roots, kinds);
    let is_frozen = |var: &Var| frozen.iter().any(|datum| datum.of == unknown_in(*var).0);
    let leading =
        Some(held(Holds::SLOPE)).filter(|slopes| !slopes.is_empty()).unwrap_or_else(|| held(Holds::FIELD));
    !leading.is_empty() && leading.iter().chain(&held(Holds::GLOBAL)).all(is_frozen)
}

fn at_rest(graph: &mut Graph, expr: Expr, frozen: &[Datum], [before, start]: [Expr; 2]) -> Expr {
    let mut expr = graph.rewrite(expr, Holds::PENDING, |graph, node| match node {
        Node::Pending(Axis::Time, stored) => Some(graph.total_derivative(stored, Axis::Time)),
        _ => None,
    });
    expr = graph.substitute(expr, Holds::RATE, |_, _| Some(Expr::ZERO));
    // One's data may use another's.
    for _ in 0..frozen.len() {
        let old = expr;
        expr = graph.substitute(expr, Holds::FIELD | Holds::GLOBAL, |graph, var| {
            let datum = frozen.iter().find(|datum| datum.of == unknown_in(var).0)?;
            let dx = if let Var::Field { dx, .. } = var { dx } else { 0 };
            Some(differentiate(graph, datum.value, dx, 0))
        });
        if expr == old {
            break;
        }
    }
    for switch in jumping_parts(graph, expr, Holds::T).into_iter().rev() {
        let (node, earlier) = (graph.node(switch), replace(graph, switch, Var::T, before));
        let is_table = matches!(node, Node::Lookup { .. });
        expr = graph.rewrite(expr, Holds::T, |_, found| (found == node && !is_table).then_some(earlier));
    }
    replace(graph, expr, Var::T, start)
}
