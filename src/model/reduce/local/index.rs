//! Index reduction. A constraint such as electroneutrality ties fields that each have an equation for their rate,
//! and leaves out the field that enforces it. So it is solved for one of them, whose equation is then free to
//! determine that other field (the method of dummy derivatives: Mattsson and Söderlind 1993).

use crate::model::algebra::{Partial, partials, replace, solve_for, space_order};
use crate::model::matching::Matching;
use crate::model::reduce::context::Context;
use crate::model::reduce::definitions::{Definition, derivative_like, evolving_fields, expanded};
use crate::model::reduce::independence::first_repeated;
use crate::model::reduce::lost_jumps::Expansions;
use crate::model::residual::{Constraint, Residual, Rewrite};
use crate::model::unknowns::Unknowns;
use crate::model::values::SAMPLES;
use crate::model::{Relation, RelationKind};
use crate::symbolic::{Axis, Expr, Graph, Holds, Node, Var};

#[derive(Default)]
pub struct Reduction {
    /// The conditions, as they were written, that follow from the others once the constraints hold.
    pub implied: Vec<Relation>,
    /// The fields that an equation in space fixes while another holds their rate, as in an incompressible flow.
    pub bound: Vec<usize>,
}

pub fn reduce(
    cx: &mut Context,
    unknowns: &Unknowns,
    equations: &mut [Residual],
    constraints: &mut Vec<Constraint>,
    expansions: &mut Expansions,
) -> Reduction {
    let mut reduction = Reduction::default();
    if equations.len() == 1 {
        return reduction;
    }
    let mut structure = Structure::new(&mut cx.graph, unknowns, equations);
    if cx.domain.time.is_none() {
        reduction.implied = remove_implied_at_rest(cx, unknowns, (equations, &structure), constraints);
        return reduction;
    }
    if structure.drop_vanished_multipliers(cx, equations) {
        structure = Structure::new(&mut cx.graph, unknowns, equations);
    }
    if structure.overruled.is_empty() {
        return reduction;
    }
    let (rate_equations, written) = (structure.rates.row_of.clone(), constraints.clone());
    let mut freed = Vec::new();
    while let Some(definition) = structure.dummy(cx, unknowns, equations) {
        for (_, equation) in equations.iter_mut().enumerate().filter(|own| own.0 != definition.equation) {
            equation.rewrite(|value, _| definition.substitute(cx, value));
        }
        constraints.iter_mut().for_each(|own| own.rewrite(|value, _| definition.substitute(cx, value)));
        freed.extend(rate_equations[definition.field]);
        structure = Structure::new(&mut cx.graph, unknowns, equations);
    }
    if structure.has_transport_by_a_multiplier() {
        for own in freed {
            equations[own].value = without_rates(cx, equations, own, &rate_equations, expansions);
        }
    }
    reduction.implied = remove_implied(cx, constraints, &written);
    for &(own, field) in &structure.overruled {
        if structure.held[own].iter().any(|p| p.field == field && p.dx > 0) {
            substitute_slope(cx, equations, own, field);
            reduction.bound.push(field);
        }
    }
    reduction
}

struct Structure {
    held: Vec<Vec<Partial>>,
    /// Equations with the fields whose rates they could give.
    rates: Matching,
    /// If they cannot all do so: the fields that lose their rate, each after the equation that fixes it instead.
    overruled: Vec<(usize, usize)>,
}

impl Structure {
    fn new(graph: &mut Graph, unknowns: &Unknowns, equations: &[Residual]) -> Self {
        let (_, mut held) = expanded(graph, equations);
        held.iter_mut().for_each(|own| own.retain(|partial| partial.side.is_none()));
        let (rates, size) = (evolving_fields(unknowns, &held), held.len());
        let has_rate = |equation: usize, field| held[equation].iter().any(|p| p.field == field && p.dt > 0);
        let mut overruled = Vec::new();
        if rates.size() < size {
            let whole = Matching::cheapest(size, size, |equation, field| {
                let order = held[equation].iter().filter(|p| p.field == field).map(|p| p.dx).max()?;
                Some(if has_rate(equation, field) { 0 } else { (1 << 16) - u32::from(order) })
            });
            let kept = whole.pairs().filter(|&(equation, field)| has_rate(equation, field)).count();
            if whole.size() == size && kept < rates.size() {
                let loses =
                    |&(own, field): &(usize, usize)| rates.row_of[field].is_some() && !has_rate(own, field);
                overruled.extend(whole.pairs().filter(loses));
            }
        }
        Self { held, rates, overruled }
    }

    fn has_rate(&self, field: usize) -> bool {
        self.held.iter().flatten().any(|p| p.field == field && p.dt > 0)
    }

    /// `eps*phi_xx = n - p` is a constraint if `eps` is zero. It tells whether it changed an equation.
    fn drop_vanished_multipliers(&self, cx: &mut Context, equations: &mut [Residual]) -> bool {
        let mut has_changed = false;
        for (Residual { value, .. }, held) in equations.iter_mut().zip(&self.held) {
            if !cx.graph.holds(*value, Holds::PARAM) || held.iter().any(|p| p.dt > 0) {
                continue;
            }
            let (evolving, others): (Vec<Partial>, Vec<_>) =
                held.iter().partition(|p| self.has_rate(p.field));
            let mut vanishes = |partial: &Partial| {
                let factor = cx.graph.derivative(*value, partial.var());
                cx.decide(move |params| params.vanishes(factor))
            };
            if evolving.len() > 1 && !others.is_empty() && others.iter().all(&mut vanishes) {
                let whole = cx.graph.expand(*value);
                *value = others
                    .iter()
                    .fold(whole, |rest, own| replace(&mut cx.graph, rest, own.var(), Expr::ZERO));
                has_changed = true;
            }
        }
        has_changed
    }

    /// A constraint without derivatives, solved for one of its fields.
    fn dummy(&self, cx: &mut Context, unknowns: &Unknowns, equations: &[Residual]) -> Option<Definition> {
        self.overruled.iter().find_map(|&(equation, _)| {
            let held = &self.held[equation];
            let is_plain = held.iter().all(|p| p.dx == 0 && p.dt == 0 && self.has_rate(p.field));
            is_plain.then(|| best_solved(cx, unknowns, equation, equations[equation].value, held))?
        })
    }

    /// Whether a field without a rate is differentiated beside one, as a potential or a velocity is.
    fn has_transport_by_a_multiplier(&self) -> bool {
        let laws = self.held.iter().filter(|held| held.iter().any(|p| p.dt > 0));
        laws.flatten().any(|p| p.dx > 0 && !self.has_rate(p.field))
    }
}

/// It prefers a factor that cannot vanish, then a field without data, and then the largest term, which loses no
/// digits when the others give it.
fn best_solved(
    cx: &mut Context,
    unknowns: &Unknowns,
    equation: usize,
    residual: Expr,
    held: &[Partial],
) -> Option<Definition> {
    let mut choices = Vec::new();
    for &Partial { field, .. } in held {
        let Some(value) = solve_for(&mut cx.graph, residual, Var::value(field)) else { continue };
        let (factor, own) =
            (cx.graph.derivative(residual, Var::value(field)), cx.graph.var(Var::value(field)));
        let is_fixed = !cx.graph.holds(factor, Holds::UNKNOWN);
        if !is_fixed || cx.keeps_sign(factor) {
            let term = cx.graph.mul(factor, own);
            let rank = (is_fixed, unknowns.fields()[field].initial.is_none());
            choices.push((Definition { equation, field, value }, rank, cx.at_start(unknowns, term)));
        }
    }
    choices.sort_by_key(|choice| &unknowns.fields()[choice.0.field].name);
    let (definitions, ends): (Vec<Definition>, _) =
        (choices.iter().map(|own| own.0).collect(), cx.domain.ends);
    let best = cx.decide(move |params| {
        let least =
            |term| params.across(term, ends, SAMPLES).map(f64::abs).into_iter().fold(f64::MAX, f64::min);
        (0..choices.len())
            .max_by_key(|&k| (choices[k].1, choices[k].2.map(|term| (least(term) as f32).to_bits())))
    });
    best.map(|best| definitions[best])
}

/// The equation `own`, with each rate replaced by what its field's equation gives. Fluxes stay fluxes.
fn without_rates(
    cx: &mut Context,
    equations: &[Residual],
    own: usize,
    rate_equations: &[Option<usize>],
    expansions: &mut Expansions,
) -> Expr {
    let mut opened = |graph: &mut Graph, Residual { value, span }| {
        expansions.note_pending(graph, value, Axis::Time, span);
        graph.rewrite(value, Holds::PENDING, |graph, node| match node {
            Node::Pending(Axis::Time, stored) => Some(graph.total_derivative(stored, Axis::Time)),
            _ => None,
        })
    };
    let graph = &mut cx.graph;
    let mut value = opened(graph, equations[own]);
    for rate in partials(graph, &[value]).into_iter().filter(|p| p.dt > 0) {
        let law = rate_equations[rate.field].map(|law| opened(graph, equations[law]));
        match law.and_then(|law| solve_for(graph, law, rate.var())) {
            Some(given) if partials(graph, &[given]).iter().all(|p| p.dt == 0) => {
                value = replace(graph, value, rate.var(), given);
            }
            _ => return equations[own].value,
        }
    }
    value
}

/// People give a condition for every species. Those that the substitution changed, and that now only repeat
/// others, are left to the audit.
fn remove_implied(
    cx: &mut Context,
    constraints: &mut Vec<Constraint>,
    written: &[Constraint],
) -> Vec<Relation> {
    let (mut kept, mut changed, mut implied) = (Vec::new(), Vec::new(), Vec::new());
    for (&now, &before) in constraints.iter().zip(written) {
        let is_plain = !cx.graph.holds(before.residual, Holds::RATE | Holds::GLOBAL);
        match before.side.filter(|_| is_plain && now.residual != before.residual) {
            Some(side) => changed.push((now, before.residual, side)),
            None => kept.push(now),
        }
    }
    for (now, residual, side) in changed {
        kept.push(now);
        if !cx.graph.holds(now.residual, Holds::UNKNOWN) || first_repeated(cx, &kept) == Some(kept.len() - 1)
        {
            kept.pop();
            implied.push(Relation { residual, kind: RelationKind::Condition(side), span: now.span });
        }
    }
    kept.sort_by_key(|constraint| constraint.span);
    *constraints = kept;
    implied
}

/// A steady problem has no rates to reduce. But a constraint that ties its transported fields still ties their conditions.
fn remove_implied_at_rest(
    cx: &mut Context,
    unknowns: &Unknowns,
    (equations, Structure { held, .. }): (&[Residual], &Structure),
    constraints: &mut Vec<Constraint>,
) -> Vec<Relation> {
    let mut is_transported = vec![false; unknowns.fields().len()];
    held.iter().flatten().for_each(|p| is_transported[p.field] |= p.dx > 1);
    let is_tie =
        |held: &[Partial]| held.len() > 1 && held.iter().all(|p| p.dx == 0 && is_transported[p.field]);
    let mut substituted = constraints.clone();
    for (equation, held) in held.iter().enumerate().filter(|own| is_tie(own.1)) {
        if let Some(definition) = best_solved(cx, unknowns, equation, equations[equation].value, held) {
            substituted.iter_mut().for_each(|own| own.rewrite(|value, _| definition.substitute(cx, value)));
        }
    }
    let implied = remove_implied(cx, &mut substituted, constraints);
    constraints.retain(|own| !implied.iter().any(|implied| implied.residual == own.residual));
    implied
}

/// With `u_x = 0`, a viscous term `u_xx` elsewhere is zero, and takes no conditions.
fn substitute_slope(cx: &mut Context, equations: &mut [Residual], own: usize, field: usize) {
    let residual = cx.graph.expand(equations[own].value);
    let slope = solve_for(&mut cx.graph, residual, Var::slope(field));
    let is_plain =
        |&slope: &Expr| space_order(&cx.graph, slope) == 0 && !cx.graph.holds(residual, Holds::SWITCH);
    let Some(slope) = slope.filter(is_plain) else { return };
    for (_, Residual { value, .. }) in equations.iter_mut().enumerate().filter(|other| other.0 != own) {
        for partial in partials(&cx.graph, &[*value]).into_iter().filter(|p| p.field == field && p.dx > 0) {
            let given = derivative_like(cx, slope, Partial { dx: partial.dx - 1, ..partial });
            *value = replace(&mut cx.graph, *value, partial.var(), given);
        }
    }
}
