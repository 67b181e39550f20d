//! Relations with several solutions. An unknown without a time derivative has no memory, so nothing says which one
//! it takes: `on = if(T < 19, 1, if(T > 21, 0, on))` holds for any `on` between the thresholds.

use std::collections::BTreeSet;

use super::record::Record;
use super::site::{Site, evaluate};
use super::{Suspect, Suspects};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Equation, Event, RelationKind, SAMPLES, irregular, jumping_parts, replace, solve_for};
use crate::solution::Snapshot;
use crate::symbolic::{Binary, Expr, Graph, Holds, Interval, Node, Number, Tape, Unary, Var};
use crate::system::System;

/// The values that the unknown might take are searched in this many pieces.
const PIECES: u8 = 32;
/// The other unknowns are moved by this fraction of their sizes, so that none is exactly at a threshold.
const NUDGE: f64 = 1e-6;
/// The range that a smooth relation's unknown has taken is widened by this fraction, since its ends are roots.
const MARGIN: f64 = 0.05;

struct Implicit {
    unknown: Var,
    name: String,
    residual: Tape,
    derivative: Tape,
    /// Whether the residual has pieces, and whether it may jump with the unknown.
    switches: bool,
    jumps: bool,
    /// Whether one of the pieces says only that the unknown equals itself.
    has_idle_piece: bool,
    span: Span,
}

/// Whether the time derivative of this field or scalar occurs.
pub fn evolves(system: &System, unknown: Var) -> bool {
    let form = system.weak_form();
    match unknown {
        Var::Field { index, .. } => form.roles()[usize::from(index)].evolves,
        Var::Global { index, .. } => form.roles()[form.fields() + usize::from(index)].evolves,
        _ => true,
    }
}

/// Each relation without derivatives, with each unknown that it may be there to determine.
fn algebraic(system: &System, graph: &Graph) -> Vec<(Var, Expr, Span)> {
    let (model, mut found) = (system.model(), Vec::new());
    for (field, &Equation { storage, flux, source, span }) in model.equations.iter().enumerate() {
        let is_pointwise = storage == Expr::ZERO && flux == Expr::ZERO && !graph.holds(source, Holds::RATE);
        if is_pointwise && !model.fields[field].is_added() {
            found.push((Var::value(field), source, span));
        }
    }
    for relation in model.relations.iter().filter(|relation| relation.kind == RelationKind::Scalar) {
        for var in graph.variables(&[relation.residual], Holds::GLOBAL) {
            if let Var::Global { index, .. } = var
                && !model.globals[usize::from(index)].is_added()
                && !graph.holds(relation.residual, Holds::RATE)
                && !evolves(system, var)
            {
                found.push((var, relation.residual, relation.span));
            }
        }
    }
    found
}

pub fn suspect(system: &System, graph: &mut Graph, suspects: &mut Suspects) {
    let (model, all) = (system.model(), algebraic(system, graph));
    for &(unknown, mut residual, span) in &all {
        // The loop may pass through another relation, as when a set point depends on the switch.
        let held = graph.variables(&[residual], unknown.kind());
        for &(other, definition, _) in all.iter().filter(|own| own.0 != unknown && own.2 != span) {
            if held.contains(&other)
                && graph.variables(&[definition], unknown.kind()).contains(&unknown)
                && !jumps_with(graph, definition, other)
                && let Some(value) = solve_for(graph, definition, other)
            {
                residual = replace(graph, residual, other, value);
            }
        }
        let (derivative, jumps) = (graph.derivative(residual, unknown), jumps_with(graph, residual, unknown));
        let switches = jumps || graph.holds(derivative, Holds::SWITCH);
        if switches || graph.variables(&[derivative], unknown.kind()).contains(&unknown) {
            let name = match unknown {
                Var::Field { index, .. } => model.fields[usize::from(index)].name.clone(),
                Var::Global { index, .. } => model.globals[usize::from(index)].name.clone(),
                _ => continue,
            };
            let has_idle_piece = has_idle_piece(graph, residual, unknown);
            let [residual, derivative] = [residual, derivative].map(|root| Tape::new(graph, &[root]));
            suspects.push(Box::new(Implicit {
                unknown,
                name,
                residual,
                derivative,
                switches,
                jumps,
                has_idle_piece,
                span,
            }));
        }
    }
}

fn jumps_with(graph: &Graph, expr: Expr, unknown: Var) -> bool {
    let holds_it = |&part: &Expr| graph.variables(&[part], unknown.kind()).contains(&unknown);
    jumping_parts(graph, expr, unknown.kind()).iter().any(holds_it)
}

/// As in `z = if(test, a, z)` and `z = max(z, a)`. Steps that have gone astray there may show nothing of it.
fn has_idle_piece(graph: &Graph, residual: Expr, unknown: Var) -> bool {
    let mut pieces = match graph.node(residual) {
        Node::Unary(Unary::Negate, inner) => return has_idle_piece(graph, inner, unknown),
        Node::Binary(Binary::Subtract, own, other) | Node::Binary(Binary::Subtract, other, own)
            if graph.node(own) == Node::Var(unknown) =>
        {
            BTreeSet::from([other])
        }
        _ => return false,
    };
    while let Some(piece) = pieces.pop_last() {
        match graph.node(piece) {
            Node::If(_, a, b) | Node::Binary(Binary::Min | Binary::Max, a, b) => pieces.extend([a, b]),
            node if node == Node::Var(unknown) => return true,
            _ => {}
        }
    }
    false
}

impl Implicit {
    /// Whether it has several solutions while the other unknowns are held as they are at this site.
    fn is_ambiguous(&self, record: &Record, snapshot: &Snapshot, site: Site) -> bool {
        // A mode is exactly at its value, and its tests need that.
        let modes = Event::held(&record.system().model().events);
        let held = |var: Var| match var.kind().any(Holds::UNKNOWN) && !modes.contains(&var) {
            true => site.value(var) + NUDGE * irregular(var) * record.size(snapshot, var),
            false => site.value(var),
        };
        let taken = record.range(self.unknown);
        let widened = |by: f64| Interval::new(taken.low - by, taken.high + by);
        let visited = widened(MARGIN * taken.width());
        // A switch may be stuck at one of its values, which are usually 0 and 1.
        let possible =
            if self.switches { widened(taken.abs().high.max(1.0) * (1.0 + MARGIN)) } else { visited };
        let [slope] = evaluate(&self.derivative, |var| {
            if var == self.unknown { possible } else { Interval::constant(held(var)) }
        });
        if !self.jumps && !slope.contains(0.0) {
            return false;
        }
        let residual = |value| {
            evaluate::<f64, 1>(&self.residual, |var| if var == self.unknown { value } else { held(var) })[0]
        };
        let residuals = |range: Interval| -> Vec<f64> {
            let at = |k: u8| range.low + range.width() * f64::from(k) / f64::from(PIECES);
            (0..=PIECES).filter(|_| range.width() > 0.0).map(at).map(residual).collect()
        };
        // Of a smooth relation's roots the guess picks one, and the run follows it. That is open to doubt only
        // between the branches of a fold, which has three.
        let has_fold = |mut values: Vec<f64>| {
            values.retain(|&value| value != 0.0 && value.is_finite());
            values.windows(2).filter(|pair| (pair[0] < 0.0) != (pair[1] < 0.0)).count() >= 3
        };
        let (wide, narrow) = (residuals(possible), || residuals(visited));
        let own = site.value(self.unknown);
        let is_flat = wide.windows(2).any(|pair| pair == [0.0; 2])
            || self.switches && [own, own + NUDGE * own.abs().max(1.0)].map(residual) == [0.0; 2];
        is_flat || (self.jumps || !self.switches) && has_fold(wide) || self.switches && has_fold(narrow())
    }
}

impl Suspect for Implicit {
    fn needs_steps(&self) -> bool {
        true
    }

    fn judge(&self, record: &Record) -> Option<Diagnostic> {
        let places = if let Var::Field { .. } = self.unknown { &SAMPLES[..] } else { &SAMPLES[..1] };
        let is_ambiguous = |snapshot: &&&Snapshot| {
            places
                .iter()
                .any(|&fraction| self.is_ambiguous(record, snapshot, record.site(snapshot, fraction)))
        };
        let first = record.snapshots().iter().find(is_ambiguous).map(|snapshot| record.when(snapshot));
        let (name, when) = (&self.name, first.or(self.has_idle_piece.then(String::new))?);
        let message =
            format!("this has several solutions for `{name}`{when}, and nothing says which is meant");
        let help = format!(
            "`{name}` has no time derivative, and so no memory; for `{name} = f`, write `tau*{name}_t = f - {name}` \
             with a short `tau`"
        );
        Some(Diagnostic::at(self.span, message).with_help(help))
    }
}
