//! Integrals, extremes and point values in equations and conditions become globals and end values.

use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::{Partial, partials, replace};
use crate::model::limits::{MAX_NON_LOCAL, MAX_UNKNOWNS, too_many};
use crate::model::measures::{self, Measures};
use crate::model::reduce::added::{probe, probe_any, stand_in};
use crate::model::reduce::context::Context;
use crate::model::reduce::lost_jumps::Expansions;
use crate::model::regions::sided;
use crate::model::residual::{Constraint, Residual};
use crate::model::unknowns::Unknowns;
use crate::model::{FeatureKind, Field, Global, GlobalKind, Measure, Origin, Probe};
use crate::symbolic::{Axis, Binary, Expr, Holds, Node, Side, Unary, Var};

/// Replaces the measures in the equations and constraints, and adds the unknowns and relations that this takes.
pub fn remove(
    cx: &mut Context,
    measures: &Measures,
    unknowns: &mut Unknowns,
    equations: &mut Vec<Residual>,
    constraints: &mut Vec<Constraint>,
    expansions: &mut Expansions,
) -> Option<()> {
    let mut roots: Vec<Expr> = equations.iter().map(|equation| equation.value).collect();
    roots.extend(constraints.iter().map(|constraint| constraint.residual));
    let is_needed = measures.needed_by(&cx.graph, &roots);
    let needed = measures.list().iter().copied().enumerate().filter(|&(index, _)| is_needed[index]);
    let is_at_an_end =
        |measure| matches!(measure, Measure::Point { place, .. } if cx.domain.ends.contains(&place));
    if let Some((index, _)) = needed.clone().filter(|entry| !is_at_an_end(entry.1)).nth(MAX_NON_LOCAL) {
        let what = "integrals, extremes and point values in equations and conditions";
        return cx.findings.fail(too_many(cx.span_of_measure(index), what, MAX_NON_LOCAL));
    }
    let mut values = vec![Expr::ZERO; is_needed.len()];
    for (index, measure) in needed {
        let measure = measure.map(|part| measures::substitute(&mut cx.graph, part, &values));
        let span = cx.span_of_measure(index);
        values[index] = Localiser { cx, unknowns, equations, constraints, expansions, span }.form(measure)?;
        // One term may take many fields at a place.
        if unknowns.fields().len().max(unknowns.globals().len()) > MAX_UNKNOWNS + MAX_NON_LOCAL {
            let message = format!("this is past the limit of {MAX_NON_LOCAL} non-local terms");
            return cx.findings.fail(Diagnostic::at(span, message));
        }
    }
    for equation in equations {
        equation.value = measures::substitute(&mut cx.graph, equation.value, &values);
    }
    for Constraint { residual, side, span, .. } in constraints {
        let value = measures::substitute(&mut cx.graph, *residual, &values);
        expansions.note_pending(&cx.graph, value, Axis::Time, *span);
        let value = cx.domain.expand_at_ends(&mut cx.graph, value);
        *residual = match *side {
            _ if !cx.graph.holds(value, Holds::X) => value,
            Some(side) => cx.at_end(value, side),
            None => return cx.findings.fail(nowhere(cx, *span)),
        };
    }
    Some(())
}

fn nowhere(cx: &Context, span: Span) -> Diagnostic {
    let message = format!("this depends on `{}`, but the relation names no end", cx.domain.space);
    Diagnostic::at(cx.source_map().term_holding(&cx.graph, span, Holds::X), message)
        .with_help("take it at a place, as in `w(0.5, t)`, or over the domain, as in `integral(w)`")
}

/// Finds the local form of the measure at `span`. It only adds to the lists.
struct Localiser<'a, 'c> {
    cx: &'a mut Context<'c>,
    unknowns: &'a mut Unknowns,
    equations: &'a mut Vec<Residual>,
    constraints: &'a mut Vec<Constraint>,
    expansions: &'a mut Expansions,
    span: Span,
}

impl Localiser<'_, '_> {
    fn form(&mut self, measure: Measure) -> Option<Expr> {
        if let Measure::Point { of, place } = measure {
            self.expansions.note_pending(&self.cx.graph, of, Axis::Time, self.span);
            if let Some(side) = self.cx.domain.end_named(sided(&self.cx.graph, place).0) {
                return Some(self.cx.at_end(of, side));
            }
        }
        self.cx.findings.note(FeatureKind::NonLocal, self.span);
        match measure {
            Measure::Point { of, place } => self.point_value(of, place),
            Measure::Integral { of, limits } => self.integral(of, limits.unwrap_or(self.cx.domain.ends)),
            Measure::Maximum(of) => Some(self.extreme(of, Probe::Highest)),
            Measure::Minimum(of) => Some(self.extreme(of, Probe::Lowest)),
            Measure::Argmax(_) | Measure::OverTime { .. } => {
                let message =
                    "this can be reported or tested, but cannot stand in an equation or a condition";
                let help = "of the results over time, only `integral(e, t)` can; a `when` can keep a time or a value in a scalar";
                self.cx.findings.fail(Diagnostic::at(self.span, message).with_help(help))
            }
            Measure::Derivative { .. } | Measure::Jumps { .. } => {
                let message =
                    "a derivative by a param can be reported, but cannot stand in an equation or a condition";
                self.cx.findings.fail(Diagnostic::at(self.span, message))
            }
            Measure::Position(_) => {
                let message = "`position` can be reported or stop a run, but cannot stand in an equation or a condition";
                let help =
                    "make the place a scalar unknown: `p(0) = 0.5`, with the relation `u(p, t) = level`";
                self.cx.findings.fail(Diagnostic::at(self.span, message).with_help(help))
            }
        }
    }

    fn point_value(&mut self, of: Expr, place: Expr) -> Option<Expr> {
        self.require_inside(place)?;
        let mut value = self.cx.graph.expand(of);
        for partial in partials(&self.cx.graph, &[value]).into_iter().filter(|partial| partial.side.is_none())
        {
            let probe =
                probe_any(self.cx, self.unknowns, self.equations, partial, Probe::At(place), self.span);
            value = replace(&mut self.cx.graph, value, partial.var(), probe);
        }
        Some(replace(&mut self.cx.graph, value, Var::X, place))
    }

    fn require_inside(&mut self, place: Expr) -> Option<()> {
        let outcome = self.cx.check_inside(self.unknowns, place, || self.span);
        self.cx.findings.accept(outcome)
    }

    fn stand_in(&mut self, of: Expr) -> usize {
        stand_in(self.cx, self.unknowns, self.equations, of, self.span)
    }

    fn extreme(&mut self, of: Expr, which: Probe) -> Expr {
        let field = match self.cx.graph.node(of) {
            Node::Var(Var::Field { index, dx: 0, dt: 0 }) => index.into(),
            _ => self.stand_in(of),
        };
        probe(self.cx, self.unknowns, Partial { field, dx: 0, dt: 0, side: None }, which, self.span)
    }

    fn integral(&mut self, of: Expr, limits: [Expr; 2]) -> Option<Expr> {
        for axis in [Axis::Space, Axis::Time] {
            self.expansions.note_pending(&self.cx.graph, of, axis, self.span);
        }
        let mut of = self.cx.graph.expand(of);
        if partials(&self.cx.graph, &[of]).iter().any(|partial| partial.dt > 0) {
            let field = self.stand_in(of);
            of = self.cx.graph.var(Var::value(field));
        }
        if limits == self.cx.domain.ends {
            return Some(self.whole_integral(of));
        }
        limits.into_iter().try_for_each(|limit| self.require_inside(limit))?;
        let varies = |&limit: &Expr| self.cx.graph.holds(limit, Holds::X | Holds::T | Holds::UNKNOWN);
        if self.cx.ends_move() || limits.iter().any(varies) {
            return self.running_integral(of, limits);
        }
        let graph = &mut self.cx.graph;
        let ([from, to], x) = (limits, graph.var(Var::X));
        let (low, high, length) =
            (graph.binary(Binary::Min, from, to), graph.binary(Binary::Max, from, to), graph.sub(to, from));
        let (above, below) = (graph.binary(Binary::Less, low, x), graph.binary(Binary::Less, x, high));
        let (between, sign) = (graph.binary(Binary::And, above, below), graph.unary(Unary::Sign, length));
        let part = graph.choose(between, of, Expr::ZERO);
        let integral = self.whole_integral(part);
        Some(self.cx.graph.mul(sign, integral))
    }

    fn whole_integral(&mut self, of: Expr) -> Expr {
        let (name, kind) =
            (format!("integral({})", self.cx.label(self.unknowns, of)), GlobalKind::Integral(of));
        self.cx.graph.var(self.unknowns.add_global(Global {
            name,
            origin: Origin::NonLocal,
            kind,
            span: self.span,
        }))
    }

    /// `W(to) - W(from)`, where the added field has `W_x = of` and is zero at one end.
    fn running_integral(&mut self, of: Expr, limits: [Expr; 2]) -> Option<Expr> {
        let (cx, span) = (&mut *self.cx, self.span);
        let (x, domain) = (cx.graph.var(Var::X), cx.domain);
        let space = &domain.space;
        if limits.iter().any(|&limit| limit != x && cx.graph.holds(limit, Holds::X)) {
            let message = format!("in an equation, a limit that varies in space must be `{space}` itself");
            return cx.findings.fail(Diagnostic::at(span, message));
        }
        if domain.is_declared_periodic {
            let help = "leave out `periodic`, and write conditions that join the two ends";
            return cx
                .findings
                .fail(Diagnostic::at(span, "an integral whose limits vary is not periodic").with_help(help));
        }
        let zero_at = limits.into_iter().find_map(|limit| domain.end_named(limit)).unwrap_or(Side::Left);
        let from = cx.place_label(self.unknowns, domain.ends[zero_at as usize]);
        let name = format!("integral({}, {from}, {space})", cx.label(self.unknowns, of));
        let field = self.unknowns.add_field(Field { name, origin: Origin::NonLocal, initial: None, span });
        let (value, slope) = (cx.graph.var(Var::value(field)), cx.graph.var(Var::slope(field)));
        self.equations.push(Residual { value: cx.graph.sub(slope, of), span });
        self.constraints.push(Constraint::new(cx.at_end(value, zero_at), Some(zero_at), span));
        let [from, to] = limits.map(|limit| match domain.end_named(limit) {
            _ if limit == x => Some(value),
            Some(side) if side == zero_at => Some(Expr::ZERO),
            _ => self.form(Measure::Point { of: value, place: limit }),
        });
        Some(self.cx.graph.sub(to?, from?))
    }
}

/// Only constraints may hold a value at an end, so elsewhere a scalar takes its place. A periodic domain has no
/// ends, so there a point value does, in constraints too.
pub fn hoist_end_values(
    cx: &mut Context,
    is_periodic: bool,
    unknowns: &mut Unknowns,
    equations: &mut Vec<Residual>,
    constraints: &mut Vec<Constraint>,
) {
    let (mut hoisted, mut new_equations, mut new_constraints) = (Vec::new(), Vec::new(), Vec::new());
    let concerned = if is_periodic { &mut constraints[..] } else { &mut [] };
    unknowns.rewrite_with(equations, concerned, |unknowns, mut expr, span| {
        for var in cx.graph.variables(&[expr], Holds::END) {
            let Some(partial @ Partial { side: Some(side), .. }) = Partial::of(var) else { continue };
            let known = hoisted.iter().find(|&&(known, _)| known == var).map(|&(_, global)| global);
            let global = known.unwrap_or_else(|| {
                cx.note_term_holding(FeatureKind::NonLocal, span, Holds::MEASURE);
                let place = Probe::At(cx.domain.ends[side as usize]);
                let global = match is_periodic {
                    true => probe_any(cx, unknowns, &mut new_equations, partial, place, span),
                    false => scalar_for_end(cx, unknowns, &mut new_constraints, var, side, span),
                };
                hoisted.push((var, global));
                global
            });
            expr = replace(&mut cx.graph, expr, var, global);
        }
        expr
    });
    equations.append(&mut new_equations);
    constraints.append(&mut new_constraints);
}

fn scalar_for_end(
    cx: &mut Context,
    unknowns: &mut Unknowns,
    constraints: &mut Vec<Constraint>,
    var: Var,
    side: Side,
    span: Span,
) -> Expr {
    let name = cx.name_at(unknowns, var, &cx.place_label(unknowns, cx.domain.ends[side as usize]));
    let end_value = cx.graph.var(var);
    let kind = GlobalKind::Scalar { initial: cx.at_start(unknowns, end_value) };
    let scalar = cx.graph.var(unknowns.add_global(Global { name, origin: Origin::NonLocal, kind, span }));
    constraints.push(Constraint::new(cx.graph.sub(scalar, end_value), Some(side), span));
    scalar
}
