//! The equations, conditions and data of the derivatives. An element that moves grows by `V_x`, so
//!
//! ```text
//! (storage' + V_x storage)_t = (flux')_x + source' + V_x source,    where (u_x)' = (u')_x - V_x u_x.
//! ```

use super::switches::{self, is_continuous, is_data_along, margin};
use super::tangent::{Tangent, vary};
use crate::diagnostic::Diagnostic;
use crate::model::algebra::{Partial, jumping_parts, partials_of_kind, replace};
use crate::model::{Equation, GlobalKind, Model, Probe, Relation, measures};
use crate::symbolic::{Axis, Binary, Expr, Graph, Holds, Node, Side, Unary, Var};

/// A number past this is the penalty of an obstacle.
const VAST: f64 = 1e90;

pub fn add(tangent: &Tangent, model: &mut Model) -> Result<(), Diagnostic> {
    let (base, graph, [first_field, first_global]) = (tangent.base(), &mut model.graph, tangent.offsets());
    for (term, span) in switches::terms(base) {
        check(tangent, graph, term).map_err(|why| Diagnostic { span: Some(span), ..why })?;
    }
    if let Some(relation) = base.relations.iter().find(|own| is_complementary(graph, own.residual)) {
        return Err(Diagnostic::at(relation.span, "derivatives cannot be taken through an obstacle"));
    }
    let of_density = |graph: &mut Graph, density| {
        let (own, grown) = (tangent.of(graph, density), graph.mul(tangent.stretch(), density));
        graph.add(own, grown)
    };
    let of_datum = |graph: &mut Graph, of: Var, is_added: bool, datum: Expr| {
        if base.time.is_none() || !is_added && base.given.iter().all(|given| given.0 != of) {
            return Expr::ZERO;
        }
        tangent.of(graph, datum)
    };
    for (k, &Equation { storage, flux, source, span }) in base.equations.iter().enumerate() {
        let (storage, source) = (of_density(graph, storage), of_density(graph, source));
        model.equations.push(Equation { storage, flux: tangent.of(graph, flux), source, span });
        let field = &base.fields[k];
        model.fields[first_field + k].initial =
            field.initial.map(|own| of_datum(graph, Var::value(k), field.is_added(), own));
    }
    for (k, global) in base.globals.iter().enumerate() {
        model.globals[first_global + k].kind = match global.kind {
            GlobalKind::Scalar { initial } => GlobalKind::Scalar {
                initial: initial.map(|own| of_datum(graph, Var::global(k), global.is_added(), own)),
            },
            GlobalKind::Integral(of) => GlobalKind::Integral(of_density(graph, of)),
            GlobalKind::Point { field, dx, place: place @ Probe::At(_) } => {
                GlobalKind::Point { field: first_field + field, dx, place }
            }
            GlobalKind::Point { .. } => {
                return Err(Diagnostic::at(
                    global.span,
                    "derivatives cannot be taken through an extreme in an equation",
                ));
            }
        };
    }
    add_conditions(tangent, model);
    Ok(())
}

/// Fails on a jump that the moving point does not follow.
fn check(tangent: &Tangent, graph: &mut Graph, term: Expr) -> Result<(), Diagnostic> {
    switches::check_thresholds(graph, tangent.direction(), term)?;
    let numbers = graph.subexpressions(&[term], Holds::NUMBER);
    if graph.holds(term, Holds::SWITCH)
        && numbers.iter().any(|&own| graph.as_number(own).is_some_and(|own| own.abs() > VAST))
    {
        return Err(Diagnostic::new("derivatives cannot be taken through an obstacle"));
    }
    for switch in jumping_parts(graph, term, Holds::X | Holds::T | Holds::UNKNOWN) {
        let is_followed =
            [Axis::Space, Axis::Time].into_iter().any(|axis| is_data_along(graph, switch, axis));
        if is_followed || tangent.is_fixed(graph, switch) {
            continue;
        }
        let Some(margin) = margin(graph, switch) else { continue };
        if tangent.of(graph, margin) != Expr::ZERO && !is_continuous(graph, term, switch) {
            let help = "spread the jump with `tanh`; or, for one in time, let a `when` set a scalar";
            let what =
                if graph.holds(switch, Holds::UNKNOWN) { "that an unknown throws" } else { "that travels" };
            return Err(
                Diagnostic::new(format!("derivatives cannot be taken through a jump {what}")).with_help(help)
            );
        }
    }
    Ok(())
}

fn is_complementary(graph: &Graph, relation: Expr) -> bool {
    match graph.node(relation) {
        Node::Unary(Unary::Negate, inner) => is_complementary(graph, inner),
        node => matches!(node, Node::Binary(Binary::Min | Binary::Max, ..)),
    }
}

/// Where the conditions know an end slope only through one flux, the derivative's slope stands for the derivative of
/// that flux. The solver can then treat both as it would the first alone, even where the diffusivity vanishes.
fn add_conditions(tangent: &Tangent, model: &mut Model) {
    let (base, graph) = (tangent.base(), &mut model.graph);
    let mut residuals: Vec<Expr> = base.relations.iter().map(|relation| relation.residual).collect();
    // In the residuals, measures stand for these fluxes.
    let (mut fluxes, mut derivatives) = (Vec::new(), Vec::new());
    for side in Side::BOTH {
        let all = &base.end_fluxes[side as usize];
        let slopes = |graph: &Graph, roots: &[Expr]| -> Vec<usize> {
            let own = partials_of_kind(graph, roots, Holds::SLOPE).filter(|own| own.side == Some(side));
            own.map(|own| own.field).collect()
        };
        let held: Vec<Vec<usize>> = all.iter().map(|&flux| slopes(graph, &[flux])).collect();
        for (&flux, own) in all.iter().zip(&held) {
            let mut derivative = tangent.of(graph, flux);
            if let [field] = own[..]
                && held.iter().filter(|other| other.contains(&field)).count() == 1
            {
                let (sign, part) = if let Node::Unary(Unary::Negate, inner) = graph.node(flux) {
                    (-1.0, inner)
                } else {
                    (1.0, flux)
                };
                let (target, marker) = (graph.node(part), graph.var(Var::Measure(fluxes.len() as u32)));
                let mark = |&own: &Expr| {
                    graph.rewrite(own, Holds::SLOPE, |_, node| (node == target).then_some(marker))
                };
                let marked: Vec<Expr> = residuals.iter().map(mark).collect();
                if !slopes(graph, &marked).contains(&field) {
                    let slope =
                        graph.var(tangent.unknown(Partial { field, dx: 1, dt: 0, side: Some(side) }.var()));
                    (residuals, derivative) = (marked, graph.scale(sign, slope));
                    fluxes.push(part);
                    derivatives.push(slope);
                }
            }
            let end = base.space.ends[side as usize];
            model.end_fluxes[side as usize].push(replace(graph, derivative, Var::X, end));
        }
    }
    for (relation, residual) in base.relations.iter().zip(residuals) {
        let marked = vary(graph, residual, |graph, var| match var {
            Var::Measure(index) => derivatives[index as usize],
            _ => tangent.of_variable(graph, var),
        });
        model
            .relations
            .push(Relation { residual: measures::substitute(graph, marked, &fluxes), ..*relation });
    }
}
