//! The equations, conditions and data of the derivatives. An element that moves grows by `V_x`, so
//!
//! ```text
//! (storage' + V_x storage)_t = (flux')_x + source' + V_x source,    where (u_x)' = (u')_x - V_x u_x.
//! ```

use rustc_hash::FxHashMap;

use super::switches::{self, is_continuous, is_data_along, margin};
use super::tangent::{Tangent, vary};
use super::travelling;
use crate::diagnostic::Diagnostic;
use crate::model::algebra::{Partial, jumping_parts, partials_of_kind, replace};
use crate::model::{Equation, GlobalKind, Model, Probe, Relation, measures};
use crate::symbolic::{Axis, Binary, Expr, Graph, Holds, Node, Side, Unary, Var};

/// Gives the source of a derivative for any form of its field's, since a solver may limit the penalties in that.
#[derive(Clone, Debug)]
pub struct Variation {
    first_field: usize,
    stretch: Expr,
    /// The derivative of each variable in the sources.
    of_variables: FxHashMap<Var, Expr>,
    /// What each source gains by the jumps that travel in it.
    gains: Vec<Expr>,
}

impl Variation {
    /// The index of the first field's derivative.
    pub fn first_field(&self) -> usize {
        self.first_field
    }

    /// Variables that the model's own sources lack count as constants.
    pub fn source(&self, graph: &mut Graph, field: usize, source: Expr) -> Expr {
        let own = vary(graph, source, |_, var| self.of_variables.get(&var).copied().unwrap_or(Expr::ZERO));
        let grown = graph.mul(self.stretch, source);
        let own = graph.add(own, grown);
        graph.add(own, self.gains[field])
    }
}

pub fn add(tangent: &Tangent, model: &mut Model) -> Result<Variation, Diagnostic> {
    let (base, graph, [first_field, first_global]) = (tangent.base(), &mut model.graph, tangent.offsets());
    let gains = check_jumps(tangent, graph)?;
    if let Some(relation) =
        base.relations.iter().find(|own| base.time.is_some() && is_complementary(graph, own.residual))
    {
        let why = "derivatives cannot be taken through the time at which this switches";
        return Err(Diagnostic::at(relation.span, why)
            .with_help("let a `when` set a scalar that chooses the condition"));
    }
    let sources: Vec<Expr> = base.equations.iter().map(|equation| equation.source).collect();
    let variables = graph.variables(&sources, Holds::VARIABLE).into_iter();
    let variation = Variation {
        first_field,
        stretch: tangent.stretch(),
        of_variables: variables.map(|var| (var, tangent.of_variable(graph, var))).collect(),
        gains: gains.iter().map(|own| own[1]).collect(),
    };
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
        let (storage, source) = (of_density(graph, storage), variation.source(graph, k, source));
        let flux = tangent.of(graph, flux);
        model.equations.push(Equation { storage, flux: graph.add(flux, gains[k][0]), source, span });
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
    add_conditions(tangent, model, &gains);
    Ok(variation)
}

/// Fails on a jump that the derivative cannot follow. Returns what each flux and source gain by those that travel.
fn check_jumps(tangent: &Tangent, graph: &mut Graph) -> Result<Vec<[Expr; 2]>, Diagnostic> {
    let base = tangent.base();
    let mut gains = vec![[Expr::ZERO; 2]; base.equations.len()];
    for (index, (term, span)) in switches::terms(base).enumerate() {
        switches::check_thresholds(graph, tangent.direction(), term)
            .map_err(|why| Diagnostic { span: Some(span), ..why })?;
        let Some(&first) = adrift(tangent, graph, term).first() else { continue };
        // The terms begin with the storage, the flux and the source of each equation.
        if let (Some(gains), 2) = (gains.get_mut(index / 3), index % 3) {
            let source = travelling::with_single_edges(graph, term);
            let switches = adrift(tangent, graph, source);
            if let Some(own) = travelling::gains(tangent, graph, (index / 3, source), &switches) {
                *gains = own;
                continue;
            }
        }
        let (what, help) =
            match graph.holds(first, Holds::FIELD | Holds::END) || !graph.holds(first, Holds::X) {
                true => ("a jump that an unknown throws", "or, for one in time, let a `when` set a scalar"),
                false => ("this jump, which travels", "or state it as an interface"),
            };
        return Err(Diagnostic::at(span, format!("derivatives cannot be taken through {what}"))
            .with_help(format!("spread the jump with `tanh`; {help}")));
    }
    Ok(gains)
}

/// The switches that make a term jump, and that the moving point does not follow.
fn adrift(tangent: &Tangent, graph: &mut Graph, term: Expr) -> Vec<Expr> {
    let mut switches = jumping_parts(graph, term, Holds::X | Holds::T | Holds::UNKNOWN);
    switches.retain(|&switch| {
        [Axis::Space, Axis::Time].into_iter().all(|axis| !is_data_along(graph, switch, axis))
            && !tangent.is_fixed(graph, switch)
            && margin(graph, switch).is_some_and(|margin| tangent.of(graph, margin) != Expr::ZERO)
            && !is_continuous(graph, term, switch)
    });
    switches
}

fn is_complementary(graph: &Graph, relation: Expr) -> bool {
    match graph.node(relation) {
        Node::Unary(Unary::Negate, inner) => is_complementary(graph, inner),
        node => matches!(node, Node::Binary(Binary::Min | Binary::Max, ..)),
    }
}

/// Where the conditions know an end slope only through one flux, the derivative's slope stands for the derivative of
/// that flux. The solver can then treat both as it would the first alone, even where the diffusivity vanishes.
fn add_conditions(tangent: &Tangent, model: &mut Model, gains: &[[Expr; 2]]) {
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
        for ((&flux, own), gains) in all.iter().zip(&held).zip(gains) {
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
            let (end, gain) = (base.space.ends[side as usize], travelling::at_end(graph, gains[0], side));
            let derivative = graph.add(derivative, gain);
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
