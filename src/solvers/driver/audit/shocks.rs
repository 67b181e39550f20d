//! A shock in an equation that is not in conservation form.
//!
//! A product `a(u)*v_x` has no meaning where both factors jump, so the speed of such a shock depends on the
//! viscosity that spreads it (Dal Maso, LeFloch and Murat 1995). A single equation in one field is exempt: there
//! `a(u)*u_x` is the slope of a flux, and the shock conserves `u`. But not if it seems to have been divided through.

use super::record::Record;
use super::site::{Site, fraction_at};
use super::{Suspect, Suspects};
use crate::diagnostic::{Diagnostic, Span, rounded};
use crate::model::{Equation, Partial, Values, partials};
use crate::solution::Snapshot;
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Tape, Unary, Var};
use crate::system::System;

/// The two sides of a shock are taken at least this fraction of the domain from it, which is fifty of its usual widths.
const BESIDE: f64 = 5e-5;
/// A wider one is cleared by this many of its elements, if that is no more than this fraction of the domain: for
/// elements of high degree, and for the straight ones that join finite volumes.
const CLEARANCES: [[f64; 2]; 2] = [[25.0, 2.5e-3], [6.0, 0.03]];
/// A jump counts if it is this fraction of the field's size.
const LEAST_JUMP: f64 = 0.01;
/// It counts if it may have misplaced the field by this fraction of the domain. A fan of that strength would by
/// now be far wider than a shock.
const MISPLACED: f64 = 2e-3;
/// So it must also pass this many times the distance of the sides.
const WIDER: f64 = 10.0;

struct Law {
    field: usize,
    /// The derivatives that the source holds, such as `u_x` and `u_t`.
    derivatives: Vec<Partial>,
    /// The coefficient of each; then the storage, the flux and the field's capacity.
    tape: Tape,
    span: Span,
}

pub fn suspect(system: &System, graph: &mut Graph, suspects: &mut Suspects) {
    let model = system.model();
    if model.time.is_none() {
        return;
    }
    let diffuses = |graph: &mut Graph, field: usize| {
        let diffusivity = graph.derivative(model.equations[field].flux, Var::slope(field));
        !Values::new(graph, &system.binding.params).vanishes(diffusivity)
    };
    for (field, equation @ &Equation { storage, flux, source, span }) in model.equations.iter().enumerate() {
        if !graph.holds(source, Holds::SLOPE | Holds::RATE) || diffuses(graph, field) {
            continue;
        }
        let mut derivatives = partials(graph, &[source]);
        derivatives.retain(|partial| partial.dx + partial.dt == 1 && !diffuses(graph, partial.field));
        let mut roots: Vec<Expr> =
            derivatives.iter().map(|each| graph.derivative(source, each.var())).collect();
        let is_product = roots.iter().any(|&coefficient| graph.holds(coefficient, Holds::FIELD));
        let is_alone = derivatives
            .iter()
            .chain(&partials(graph, &[&roots[..], &[storage, flux]].concat()))
            .all(|partial| partial.field == field);
        let capacity = equation.capacity(graph, field);
        let is_in_doubt =
            !is_alone || is_divided(graph, &roots, &derivatives) || !has_fixed_part(graph, capacity);
        if is_product && is_in_doubt && capacity != Expr::ZERO {
            roots.extend([storage, flux, capacity]);
            suspects.push(Box::new(Law { field, derivatives, tape: Tape::new(graph, &roots), span }));
        }
    }
}

/// Whether a slope is merely divided by a function of the fields, as in `u_t + u_x/R(u) = 0`. It is then more likely the
/// integral of `R` that is meant to be conserved.
fn is_divided(graph: &Graph, coefficients: &[Expr], derivatives: &[Partial]) -> bool {
    let divides = |part| matches!(graph.node(part), Node::Binary(Binary::Divide, above, by) if graph.holds(by, Holds::FIELD) && !graph.holds(above, Holds::FIELD));
    let mut of_slopes = coefficients.iter().zip(derivatives).filter(|(_, partial)| partial.dx == 1);
    of_slopes
        .any(|(&coefficient, _)| graph.subexpressions(&[coefficient], Holds::FIELD).into_iter().any(divides))
}

/// Whether a capacity has a term that holds no field, as the retardation `1 + k/(1 + u)^2` does. Any other factor of a
/// rate may have come from dividing through, so its integral need not be what is conserved.
fn has_fixed_part(graph: &Graph, capacity: Expr) -> bool {
    match graph.node(capacity) {
        _ if !graph.holds(capacity, Holds::FIELD) => true,
        Node::Unary(Unary::Negate, a) => has_fixed_part(graph, a),
        Node::Binary(Binary::Add | Binary::Subtract, a, b) => {
            has_fixed_part(graph, a) || has_fixed_part(graph, b)
        }
        Node::Binary(Binary::Multiply, a, b) => has_fixed_part(graph, a) && has_fixed_part(graph, b),
        Node::Binary(Binary::Divide, a, b) => has_fixed_part(graph, a) && !graph.holds(b, Holds::FIELD),
        _ => false,
    }
}

impl Law {
    /// The fraction of the domain by which the products may have misplaced the field, if there is a jump here.
    fn doubt(&self, record: &Record, snapshot: &Snapshot, fraction: f64, beside: f64) -> f64 {
        let sides = |distance: f64| {
            [-distance, distance].map(|to| record.site(snapshot, (fraction + to).clamp(0.0, 1.0)))
        };
        let across = |[left, right]: [Site; 2], var| right.value(var) - left.value(var);
        let jump = |partial: &Partial| {
            let var = Var::value(partial.field);
            let [near, far] = [beside, 2.0 * beside].map(|distance| across(sides(distance), var));
            let is_jump = (far - near).abs() < 0.25 * near.abs()
                && near.abs() > LEAST_JUMP * record.size(snapshot, var);
            if is_jump { near } else { 0.0 }
        };
        let jumps: Vec<f64> = self.derivatives.iter().map(jump).collect();
        if jumps.iter().all(|&jump| jump == 0.0) {
            return 0.0;
        }
        // Coefficients that jump with `x` are no matter of shocks.
        let x = record.site(snapshot, fraction).value(Var::X);
        let [left, right] =
            sides(beside).map(|site| self.tape.values(|var| if var == Var::X { x } else { site.value(var) }));
        let (change, mean) = (|k: usize| right[k] - left[k], |k: usize| right[k].midpoint(left[k]));
        // The jump conditions, and the doubt in them: first of the terms in space, then of those in time.
        let count = jumps.len();
        let (mut sums, mut doubts) = ([change(count + 1), -change(count)], [0.0; 2]);
        for (k, partial) in self.derivatives.iter().enumerate() {
            sums[usize::from(partial.dt)] += mean(k) * jumps[k];
            doubts[usize::from(partial.dt)] += (change(k) * jumps[k]).abs();
        }
        let speed = if doubts[1] == 0.0 { 0.0 } else { (sums[0] / sums[1]).abs() };
        let [from, to] = record.system().binding.ends;
        let amount = mean(count + 2).abs() * record.size(snapshot, Var::value(self.field)) * (to - from);
        (doubts[0] + speed * doubts[1]) * record.age(snapshot) / amount
    }

    /// The true place of a shock that is in doubt.
    fn shock(&self, record: &Record, snapshot: &Snapshot) -> Option<f64> {
        let [left, right] = snapshot.ends();
        let [elements, furthest] = CLEARANCES[usize::from(snapshot.fields.degree() == 1)];
        let mut last = f64::NEG_INFINITY;
        let holds_shock = |ends: &&[f64]| {
            let fraction = fraction_at(snapshot, ends[0]);
            let beside = BESIDE.max(elements * (ends[1] - ends[0]) / (right - left));
            let is_new = beside < furthest
                && fraction - last > 0.25 * beside
                && (beside..1.0 - beside).contains(&fraction);
            last = if is_new { fraction } else { last };
            is_new && self.doubt(record, snapshot, fraction, beside) > MISPLACED.max(WIDER * beside)
        };
        snapshot.mesh.windows(2).find(holds_shock).map(|ends| ends[0])
    }
}

impl Suspect for Law {
    fn needs_steps(&self) -> bool {
        true
    }

    fn judge(&self, record: &Record) -> Option<Diagnostic> {
        let (snapshot, x) = record.solved().find_map(|each| Some((each, self.shock(record, each)?)))?;
        let x = record.true_place(snapshot, self.field, x);
        let (space, when) = (&record.system().model().space.name, record.when(snapshot));
        let message = format!(
            "there is a shock near {space} = {}{when}, and this equation is not in conservation form, so its \
             speed and height may be wrong",
            rounded(x, 4)
        );
        let help = format!(
            "write the law for what is conserved, such as momentum or energy: `(amount)_t + (flux)_{space} = 0`"
        );
        Some(Diagnostic::at(self.span, message).with_help(help))
    }
}
