//! A constant that nothing fixes: the level of a potential that has only slopes given, or of a field on a ring.
//!
//! The search is for a change of the unknowns without a rate that leaves every statement as it was. It is symbolic,
//! so a term that fixes the level in a small region, or for a short time, is never missed.

use crate::diagnostic::{Diagnostic, listed};
use crate::model::algebra::{Partial, differentiate, partials};
use crate::model::reduce::context::Context;
use crate::model::reduce::paired::{EquationKind, Paired};
use crate::model::{Equation, GlobalKind, Origin, Relation};
use crate::symbolic::{Axis, Expr, Holds, Var};

/// In a run in time it is a mistake. A steady problem gets a warning, as any one solution may be of use.
pub fn check(cx: &mut Context, paired: &Paired, relations: &[Relation]) {
    let fields = paired.unknowns().fields();
    let is_seed = |&field: &usize| {
        matches!(paired.kind(field), EquationKind::Elliptic | EquationKind::FirstOrder)
            && !matches!(fields[field].origin, Origin::StandIn(_))
            || cx.domain.time.is_none() && !fields[field].is_added()
    };
    let seeds: Vec<usize> = (0..fields.len()).filter(is_seed).collect();
    if seeds.is_empty() || !cx.findings.mistakes().is_empty() {
        return;
    }
    let statements = statements(cx, paired, relations);
    for field in seeds {
        for shape in shapes(cx, paired, field) {
            let mut change = Change { paired, shape, unknowns: vec![Var::value(field)] };
            if !change.complete(cx, &statements) {
                continue;
            }
            let upset = balances(cx, paired, &statements).into_iter().map(|part| change.effect(cx, part));
            let mut upset: Vec<Expr> = upset.collect();
            upset.retain(|&effect| !vanishes(cx, effect));
            // An effect that varies may add up to nothing, and a source less its mean is always in balance.
            let is_fixed = upset.iter().any(|&effect| !cx.graph.holds(effect, Holds::FIELD))
                && paired.unknowns().globals().iter().all(|own| !matches!(own.kind, GlobalKind::Integral(_)));
            if !is_fixed {
                return report(cx, &change, field, upset.is_empty());
            }
        }
    }
}

/// `(flux)_x + rest`, which must not change.
#[derive(Clone, Copy)]
struct Statement {
    flux: Expr,
    rest: Expr,
}

fn statements(cx: &Context, paired: &Paired, relations: &[Relation]) -> Vec<Statement> {
    let plain = |rest| Statement { flux: Expr::ZERO, rest };
    let mut all: Vec<Statement> = relations.iter().map(|relation| plain(relation.residual)).collect();
    all.extend(cx.domain.ends.map(plain));
    all.extend(paired.unknowns().globals().iter().filter_map(|global| match global.kind {
        GlobalKind::Integral(of) => Some(plain(of)),
        _ => None,
    }));
    let evolves = |field: usize| paired.kind(field) == EquationKind::Evolving;
    for (_, &Equation { flux, source, .. }) in
        paired.equations().iter().enumerate().filter(|own| !evolves(own.0))
    {
        all.push(Statement { flux, rest: source });
    }
    all
}

/// Such statements have a solution only while their sources balance, which may fix the level after all, as in
/// `u_t = v`, `v_x = u` on a ring. These are the terms that change the totals of the fields in those sources.
fn balances(cx: &mut Context, paired: &Paired, statements: &[Statement]) -> Vec<Expr> {
    let (mut all, evolves) = (Vec::new(), |field: usize| paired.kind(field) == EquationKind::Evolving);
    let roots: Vec<Expr> = statements.iter().flat_map(|each| [each.flux, each.rest]).collect();
    let (mut waiting, mut is_seen) = (partials(&cx.graph, &roots), vec![false; paired.equations().len()]);
    while let Some(Partial { field, .. }) = waiting.pop() {
        if evolves(field) && !std::mem::replace(&mut is_seen[field], true) {
            let Equation { storage, flux, source, .. } = paired.equations()[field];
            // Terms with a slope, as in `n_x*E + n*E_x`, are taken to come from a flux.
            let made = cx.graph.substitute(source, Holds::SLOPE, |_, _| Some(Expr::ZERO));
            waiting.extend(partials(&cx.graph, &[made]));
            all.extend([storage, made, if paired.is_periodic() { Expr::ZERO } else { flux }]);
        }
    }
    all
}

/// A constant; for `(a*u)_x = f`, also `1/a`; and for a beam, a turn about either end.
fn shapes(cx: &mut Context, paired: &Paired, field: usize) -> Vec<Expr> {
    let (graph, mut shapes) = (&mut cx.graph, vec![Expr::ONE]);
    if paired.kind(field) == EquationKind::FirstOrder && paired.is_periodic() {
        let factor = graph.derivative(paired.equations()[field].flux, Var::slope(field));
        if graph.holds(factor, Holds::X) && !graph.holds(factor, Holds::UNKNOWN) {
            shapes.push(graph.div(Expr::ONE, factor));
        }
    } else if !paired.is_periodic() && paired.unknowns().fields().iter().any(|own| own.is_added()) {
        let x = graph.var(Var::X);
        shapes.extend(cx.domain.ends.map(|end| graph.sub(x, end)));
    }
    shapes
}

/// The same function of `x`, added to each of some unknowns.
struct Change<'a> {
    paired: &'a Paired<'a>,
    shape: Expr,
    unknowns: Vec<Var>,
}

impl Change<'_> {
    /// Takes in more unknowns until no statement changes, as for two potentials that occur only in their difference.
    fn complete(&mut self, cx: &mut Context, statements: &[Statement]) -> bool {
        while let Some(&changed) = statements.iter().find(|&&each| !self.keeps(cx, each)) {
            let held = cx.graph.variables(&[changed.flux, changed.rest], Holds::UNKNOWN);
            let mut partners: Vec<Var> = held.into_iter().filter_map(|var| self.free_unknown(var)).collect();
            partners.retain(|partner| !self.unknowns.contains(partner));
            let mends = |partner| {
                self.unknowns.push(partner);
                self.keeps(cx, changed) || self.unknowns.pop().is_none()
            };
            if !partners.into_iter().any(mends) {
                return false;
            }
        }
        true
    }

    /// The field or scalar that `var` is a value of, if that has no rate.
    fn free_unknown(&self, var: Var) -> Option<Var> {
        let field = match var {
            Var::Global { index, .. } => match self.paired.unknowns().globals().get(usize::from(index))?.kind
            {
                GlobalKind::Point { field, .. } => field,
                GlobalKind::Scalar { .. } if self.shape == Expr::ONE => {
                    return Some(Var::global(index.into()));
                }
                _ => return None,
            },
            _ => Partial::of(var)?.field,
        };
        (self.paired.kind(field) != EquationKind::Evolving).then_some(Var::value(field))
    }

    fn keeps(&self, cx: &mut Context, Statement { flux, rest }: Statement) -> bool {
        let [flux, rest] = [flux, rest].map(|part| self.effect(cx, part));
        let is_stepped = cx.graph.holds(flux, Holds::SWITCH);
        let flux = if is_stepped { flux } else { cx.graph.total_derivative(flux, Axis::Space) };
        vanishes(cx, flux) && vanishes(cx, rest)
    }

    /// The derivative of `expr` along the change.
    fn effect(&self, cx: &mut Context, expr: Expr) -> Expr {
        let domain = cx.domain;
        let effect = cx.graph.chain_rule(expr, Holds::UNKNOWN, |graph, var| {
            if !self.free_unknown(var).is_some_and(|unknown| self.unknowns.contains(&unknown)) {
                return Expr::ZERO;
            }
            let (dx, side) = match (var, Partial::of(var)) {
                (_, Some(Partial { dx, side, .. })) => (dx, side),
                (Var::Global { index, .. }, _) => {
                    match self.paired.unknowns().globals()[usize::from(index)].kind {
                        GlobalKind::Point { dx, .. } => (dx, None),
                        _ => (0, None),
                    }
                }
                _ => (0, None),
            };
            let shape = differentiate(graph, self.shape, dx, 0);
            let shape = match side {
                Some(side) => domain.at_end(graph, shape, side),
                None => graph.expand(shape),
            };
            // The constant may be any function of time, so a rate changes independently of the value.
            let factor = if var.kind().any(Holds::RATE) { graph.var(Var::T) } else { Expr::ONE };
            graph.mul(factor, shape)
        });
        if self.shape == Expr::ONE { effect } else { cx.graph.simplify(effect) }
    }
}

fn vanishes(cx: &Context, expr: Expr) -> bool {
    expr == Expr::ZERO || cx.graph.holds(expr, Holds::PARAM) && cx.decide(move |params| params.vanishes(expr))
}

fn report(cx: &mut Context, change: &Change, field: usize, is_sure: bool) {
    let (paired, unknowns) = (change.paired, change.paired.unknowns());
    let names = listed(change.unknowns.iter().map(|&var| unknowns.name_of(var)), "and");
    let name = &unknowns.fields()[field].name;
    let added = match change.shape {
        Expr::ONE => "constant".to_owned(),
        shape => format!("multiple of `{}`", cx.label(unknowns, shape)),
    };
    let message = match is_sure {
        true => format!("nothing fixes the level of {names}: any {added} can be added"),
        false => {
            format!("the level of {names} may be free: this and its conditions hold with any {added} added")
        }
    };
    let help = match paired.is_periodic() {
        true => format!("add one more relation, such as `integral({name}) = 0`"),
        false => format!("add one more relation, such as a value of `{name}` or `integral({name}) = 0`"),
    };
    let finding = Diagnostic::at(paired.equations()[field].span, message).with_help(help);
    if is_sure && cx.domain.time.is_some() { cx.findings.add(finding) } else { cx.findings.warn(finding) }
}
