//! The stage at which no measure is left in an equation or a condition, no constraint ties fields that evolve, and
//! it is known whether the domain is periodic.

mod index;
mod nonlocal;
mod obstacles;
mod periodic;
mod potentials;

pub use potentials::Curvature;

use super::context::Context;
use super::definitions::{Definition, expanded};
use super::lost_jumps::Expansions;
use super::placed::Placed;
use crate::model::Relation;
use crate::model::algebra::{Partial, solve_for, space_order};
use crate::model::residual::{Constraint, Residual};
use crate::model::unknowns::{Datum, Unknowns};
use crate::symbolic::{Axis, Graph, Holds, Node, Var};

pub struct Local {
    unknowns: Unknowns,
    /// They hold no value at an end. Only outermost derivatives are pending.
    equations: Vec<Residual>,
    /// In globals and, unless the domain is periodic, in values at the ends. No derivative is pending.
    constraints: Vec<Constraint>,
    is_periodic: bool,
    curvatures: Vec<Curvature>,
    reduction: index::Reduction,
}

impl Local {
    pub fn new(cx: &mut Context, placed: &Placed, expansions: &mut Expansions) -> Option<Self> {
        let (mut unknowns, mut measures) = (placed.unknowns().clone(), placed.measures().clone());
        let (mut equations, mut constraints) = (placed.equations().to_vec(), placed.constraints().to_vec());
        obstacles::penalize(cx, &mut equations);
        let curvatures = potentials::name(cx, &mut unknowns, &mut equations, &mut measures);
        nonlocal::remove(cx, &measures, &mut unknowns, &mut equations, &mut constraints, expansions)?;
        let reduction = index::reduce(cx, &unknowns, &mut equations, &mut constraints, expansions);
        derive_missing_data(cx, &mut unknowns, &equations);
        eliminate_named_fluxes(cx, &mut unknowns, &mut equations, &mut constraints);
        let is_periodic = periodic::join_ends(cx, &unknowns, &equations, &mut constraints)?;
        nonlocal::hoist_end_values(cx, is_periodic, &mut unknowns, &mut equations, &mut constraints);
        expand_inner_derivatives(&mut cx.graph, &mut equations, expansions);
        Some(Self { unknowns, equations, constraints, is_periodic, curvatures, reduction })
    }

    pub fn unknowns(&self) -> &Unknowns {
        &self.unknowns
    }

    pub fn equations(&self) -> &[Residual] {
        &self.equations
    }

    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    pub fn is_periodic(&self) -> bool {
        self.is_periodic
    }

    pub fn curvatures(&self) -> &[Curvature] {
        &self.curvatures
    }

    /// The conditions that a constraint makes follow from the others. They are not among the constraints.
    pub fn implied(&self) -> &[Relation] {
        &self.reduction.implied
    }

    /// The fields that an equation in space fixes, while another holds their rate.
    pub fn bound(&self) -> &[usize] {
        &self.reduction.bound
    }
}

/// With `m = u - u_xx`, the initial data of `u` give those of `m`.
fn derive_missing_data(cx: &mut Context, unknowns: &mut Unknowns, equations: &[Residual]) {
    if equations.len() == 1 || unknowns.fields().iter().all(|field| field.initial.is_some()) {
        return;
    }
    for (equation, mut lacking) in equations.iter().zip(expanded(&mut cx.graph, equations).1) {
        lacking.retain(|partial| unknowns.fields()[partial.field].initial.is_none());
        if let [Partial { field, dx: 0, dt: 0, .. }] = lacking[..]
            && let Some(value) = solve_for(&mut cx.graph, equation.value, Var::value(field))
            && let Some(value) = cx.at_start(unknowns, value)
        {
            unknowns.add_datum(Datum { of: Var::value(field), value, span: equation.span });
        }
    }
}

/// With `u_t + q_x = 0` and `q = -k*u_x`, continuous elements for both fields would be unstable. So the
/// first becomes a diffusion equation, and `q` merely follows it.
fn eliminate_named_fluxes(
    cx: &mut Context,
    unknowns: &mut Unknowns,
    equations: &mut [Residual],
    constraints: &mut [Constraint],
) {
    for definition in Definition::all(&mut cx.graph, unknowns, equations) {
        let Definition { equation, field, value } = definition;
        let value = cx.graph.expand(value);
        let is_differentiated = |held: &Vec<Partial>| {
            held.iter().any(|p| p.dt > 0) && held.iter().any(|p| p.field == field && p.dx > 0)
        };
        if space_order(&cx.graph, value) == 1
            && expanded(&mut cx.graph, equations).1.iter().any(is_differentiated)
        {
            let own = equations[equation];
            unknowns.rewrite_with(equations, constraints, |_, expr, _| definition.substitute(cx, expr));
            equations[equation] = own;
        }
    }
}

/// Leaves pending only the outermost derivatives, and of those in time only the ones that can be a storage.
fn expand_inner_derivatives(graph: &mut Graph, equations: &mut [Residual], expansions: &mut Expansions) {
    for Residual { value, span } in equations {
        *value = graph.rewrite(*value, Holds::PENDING, |graph, node| {
            let Node::Pending(axis, written) = node else { return None };
            let inner = graph.expand(written);
            let is_storage =
                graph.holds(inner, Holds::FIELD) && !graph.holds(inner, Holds::SLOPE | Holds::RATE);
            for own in [Axis::Space, Axis::Time] {
                expansions.note_pending(graph, written, own, *span);
            }
            if axis == Axis::Space || is_storage {
                return Some(graph.pending(axis, inner));
            }
            expansions.note(graph, written, axis, *span);
            Some(graph.total_derivative(inner, axis))
        });
    }
}
