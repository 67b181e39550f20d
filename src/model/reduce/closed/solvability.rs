//! Equations whose integral over the domain says nothing new about the unknowns, as that of `u_xx = f` between
//! closed ends or on a ring. Each leaves a constant free, and has a solution only if its sources balance (the
//! Fredholm alternative).
//!
//! One more relation may then fix the constant. The count is kept by a Lagrange multiplier, a uniform source in that
//! equation, which the audit finds to be zero if the sources do balance.

use crate::diagnostic::Span;
use crate::model::algebra::{Partial, partials};
use crate::model::reduce::context::Context;
use crate::model::reduce::paired::{EquationKind, Paired};
use crate::model::residual::Constraint;
use crate::model::unknowns::Unknowns;
use crate::model::values::{SAMPLES, Values, agree, dependent_rows};
use crate::model::{Equation, Global, GlobalKind, Origin};
use crate::symbolic::{Axis, Expr, Side, Var};

/// At most `most` of them.
pub fn redundant_equations(
    cx: &mut Context,
    paired: &Paired,
    constraints: &[Constraint],
    most: usize,
) -> Vec<usize> {
    let fields = 0..paired.equations().len();
    let equations: Vec<usize> =
        fields.clone().filter(|&own| paired.kind(own) != EquationKind::Evolving).collect();
    let mut rows: Vec<Variation> =
        constraints.iter().map(|own| Variation::at_ends(cx, paired, own.residual)).collect();
    rows.extend(equations.iter().map(|&own| Variation::of_integral(cx, paired, own)));
    let (first, ends, mut found) = (constraints.len(), cx.domain.ends, Vec::new());
    while found.len() < most {
        let (rows, count, skipped) = (rows.clone(), fields.len(), found.len());
        let next = cx.decide(move |params| {
            let all = rows.iter().map(|row| row.values(params, ends, count));
            dependent_rows(all).filter(|&row| row >= first).nth(skipped)
        });
        let Some(row) = next else { break };
        found.push(equations[row - first]);
    }
    let is_floating = |&own: &usize| holds_only_slopes(cx, paired, constraints, own);
    if found.is_empty() {
        found.extend(equations.into_iter().filter(is_floating).take(most));
    }
    found
}

/// Gives the equation its multiplier.
pub fn add_multiplier(
    cx: &mut Context,
    paired: &Paired,
    unknowns: &mut Unknowns,
    equations: &mut [Equation],
    (equation, span): (usize, Span),
) {
    let name = format!("imbalance({})", unknowns.fields()[equation].name);
    let (origin, kind) = (Origin::Multiplier(equation), GlobalKind::Scalar { initial: None });
    let multiplier = cx.graph.var(unknowns.add_global(Global { name, origin, kind, span }));
    let Equation { flux, source, .. } = &mut equations[equation];
    let part = if paired.is_least_squares(equation) && !paired.is_periodic() { flux } else { source };
    *part = cx.graph.add(*part, multiplier);
}

/// In `u_xx + b*u_x = f` with slopes given, it takes a weight to make the integral vanish; but the free level shows.
fn holds_only_slopes(cx: &Context, paired: &Paired, constraints: &[Constraint], field: usize) -> bool {
    let Equation { flux, source, .. } = paired.equations()[field];
    let is_slope = |roots: &[Expr], side| {
        let mut own = partials(&cx.graph, roots).into_iter().filter(|p| p.field == field).peekable();
        own.peek().is_some() && own.all(|p| p.dx == 1 && p.side == side)
    };
    let is_closed = |side| constraints.iter().any(|own| is_slope(&[own.residual], Some(side)));
    paired.kind(field) == EquationKind::Elliptic
        && is_slope(&[flux, source], None)
        && (paired.is_periodic() || Side::BOTH.into_iter().all(is_closed))
}

/// How a number changes with the fields that have no rate.
#[derive(Clone, Default)]
struct Variation {
    /// By a field's values inside: the first expression less the second.
    inside: Vec<(usize, [Expr; 2])>,
    at_ends: Vec<(Partial, Expr)>,
}

impl Variation {
    fn at_ends(cx: &mut Context, paired: &Paired, residual: Expr) -> Self {
        let held = static_partials(cx, paired, residual).into_iter();
        Self {
            at_ends: held.map(|end| (end, cx.graph.derivative(residual, end.var()))).collect(),
            inside: Vec::new(),
        }
    }

    /// By parts, as for the Euler-Lagrange equations.
    fn of_integral(cx: &mut Context, paired: &Paired, equation: usize) -> Self {
        let Equation { flux, source, .. } = paired.equations()[equation];
        let (flux, source) =
            if paired.is_least_squares(equation) { (Expr::ZERO, flux) } else { (flux, source) };
        let sides = || Side::BOTH.into_iter().filter(|_| !paired.is_periodic());
        let mut outflow = Expr::ZERO;
        for side in sides() {
            let own = cx.at_end(flux, side);
            let own = cx.graph.scale(side.outward(), own);
            outflow = cx.graph.add(outflow, own);
        }
        let mut variation = Self::at_ends(cx, paired, outflow);
        let mut fields: Vec<usize> = static_partials(cx, paired, source).iter().map(|p| p.field).collect();
        fields.dedup();
        for field in fields {
            let [by_value, by_slope] =
                [Var::value(field), Var::slope(field)].map(|var| cx.graph.derivative(source, var));
            variation.inside.push((field, [by_value, cx.graph.total_derivative(by_slope, Axis::Space)]));
            for side in sides() {
                let own = cx.at_end(by_slope, side);
                let end = Partial { field, dx: 0, dt: 0, side: Some(side) };
                variation.at_ends.push((end, cx.graph.scale(side.outward(), own)));
            }
        }
        variation
    }

    /// For each field: at the samples, and then by the value and the slope at each end.
    fn values(&self, params: Values, ends: [Expr; 2], fields: usize) -> Vec<f64> {
        let mut row = vec![[0.0; SAMPLES.len() + 4]; fields];
        for &(field, parts) in &self.inside {
            let [first, second] = parts.map(|part| params.across(part, ends, SAMPLES));
            for (entry, (a, b)) in row[field].iter_mut().zip(first.into_iter().zip(second)) {
                *entry = if agree(a, b, a) { 0.0 } else { a - b };
            }
        }
        for &(Partial { field, dx, side, .. }, factor) in &self.at_ends {
            let place = SAMPLES.len() + 2 * usize::from(side == Some(Side::Right)) + usize::from(dx > 0);
            row[field][place] += params.generic(factor, f64::NAN);
        }
        row.into_flattened()
    }
}

fn static_partials(cx: &Context, paired: &Paired, expr: Expr) -> Vec<Partial> {
    let all = partials(&cx.graph, &[expr]).into_iter();
    all.filter(|p| paired.kind(p.field) != EquationKind::Evolving).collect()
}
