//! Conditions that the solution does not meet.
//!
//! Where nothing diffuses, a condition can hold at the end itself and yet have no effect: the solution leaves it
//! in a layer that vanishes with the mesh. So there it is evaluated just inside the end.

use super::record::Record;
use super::site::evaluate;
use super::{Suspect, Suspects};
use crate::diagnostic::{Diagnostic, Span, rounded};
use crate::model::{Equation, FeatureKind, Origin, Partial, Relation, RelationKind, partials};
use crate::solution::Snapshot;
use crate::symbolic::{Expr, Graph, Holds, Side, Tape, Var};
use crate::system::System;

/// Two fractions of the domain that lie beyond any layer of the solver's own making.
const DEPTHS: [f64; 2] = [2.5e-5, 1e-4];
/// A mismatch that changes by less than this fraction between them does not vanish at the end, as a power would.
const PLATEAU: f64 = 0.15;
/// A coefficient that is this much smaller at the end than this near it is zero but for rounding.
const NEAR: f64 = 1e-6;
/// For less than this fraction of the run, a layer may be a front that is entering or leaving.
const LASTING: f64 = 0.01;

struct Condition {
    residual: Tape,
    /// The unknowns that it holds, and their derivatives.
    held: Vec<Var>,
    side: Side,
    span: Span,
    doubt: Doubt,
}

enum Doubt {
    /// The reduction left it out.
    Ignored,
    /// It was left out because the others, with the equations, fix the same values.
    Implied,
    /// The diffusivity of each of its fields may vanish at the end.
    Degenerate(Vec<Transport>),
    /// It may have been met only by an unknown that ran away.
    Unreachable,
}

/// What brings a condition's value into the domain.
struct Transport {
    /// The diffusivity and the drift.
    coefficients: Tape,
    diffuses: bool,
    is_nonlinear: bool,
    has_drift: bool,
    /// Whether the data alone say when the flow enters.
    is_scheduled: bool,
}

pub fn suspect_ignored(system: &System, graph: &Graph, suspects: &mut Suspects) {
    for &relation in &system.model().ignored {
        suspects.extend(Condition::boxed(graph, relation, Doubt::Ignored));
    }
    for &relation in &system.model().implied {
        suspects.extend(Condition::boxed(graph, relation, Doubt::Implied));
    }
}

pub fn suspect(system: &System, graph: &mut Graph, suspects: &mut Suspects) {
    let model = system.model();
    let is_written = |relation: &&Relation| model.equations.iter().all(|own| own.span != relation.span);
    for &relation in model.relations.iter().filter(is_written) {
        // Newton's method takes a small update for a small residual, which it is not if an unknown ran away.
        if model.time.is_none() && graph.holds(relation.residual, Holds::GLOBAL) {
            suspects.extend(Condition::boxed(graph, relation, Doubt::Unreachable));
        }
        let RelationKind::Condition(side) = relation.kind else { continue };
        let mut fields: Vec<usize> =
            partials(graph, &[relation.residual]).iter().map(|end| end.field).collect();
        fields.dedup();
        let transports = fields.iter().map(|&field| Transport::in_doubt(system, graph, field, side));
        if let Some(all) = transports.collect::<Option<Vec<_>>>().filter(|all| !all.is_empty()) {
            suspects.extend(Condition::boxed(graph, relation, Doubt::Degenerate(all)));
        }
    }
}

impl Transport {
    /// None if the field surely diffuses at this end, or its equation alone does not tell.
    fn in_doubt(system: &System, graph: &mut Graph, field: usize, side: Side) -> Option<Self> {
        let equations = &system.model().equations;
        // In `u_tt = (a*u_x)_x` the slope of `u` is in the equation of its rate, and either may have the condition.
        let of = match system.model().fields[field].origin {
            Origin::Rate(Var::Field { index, .. }) => usize::from(index),
            _ => field,
        };
        let rate = system.model().fields.iter().position(|own| own.origin == Origin::Rate(Var::value(of)));
        let Equation { flux, source, .. } = equations[rate.unwrap_or(field)];
        let field =
            if graph.variables(&[flux], Holds::SLOPE).contains(&Var::slope(field)) { field } else { of };
        let diffusivity = graph.derivative(flux, Var::slope(field));
        let diffuses = diffusivity != Expr::ZERO;
        let is_of_first_order = || {
            let is_plain =
                system.model().features.iter().all(|own| own.kind != FeatureKind::HigherDerivative);
            is_plain
                && !graph.holds(flux, Holds::SLOPE)
                && (flux != Expr::ZERO || graph.holds(source, Holds::SLOPE))
        };
        if !diffuses && !is_of_first_order() {
            return None;
        }
        let mut drift = graph.derivative(source, Var::slope(field));
        if !diffuses {
            let carried = graph.derivative(flux, Var::value(field));
            drift = graph.add(drift, carried);
        }
        let transport = Self {
            coefficients: Tape::new(graph, &[diffusivity, drift]),
            diffuses,
            is_nonlinear: graph.holds(diffusivity, Holds::FIELD),
            has_drift: drift != Expr::ZERO,
            is_scheduled: !diffuses && !graph.holds(drift, Holds::UNKNOWN),
        };
        let changes = graph.holds(if diffuses { diffusivity } else { drift }, Holds::T | Holds::UNKNOWN);
        let fixed = |var| if let Var::Param(k) = var { system.binding.params[k as usize] } else { 1.0 };
        (changes || transport.is_cut_off(system, side, fixed)).then_some(transport)
    }

    /// Whether, in this state, the diffusivity vanishes at the end or the drift is infinite there, as at an axis.
    /// Without diffusion, whether the flow may leave there.
    fn is_cut_off(&self, system: &System, side: Side, state: impl Fn(Var) -> f64) -> bool {
        let [left, right] = system.binding.ends;
        let end = [left, right][side as usize];
        let [[diffusivity, drift], [diffusivity_near, drift_near]]: [[f64; 2]; 2] =
            [0.0, NEAR].map(|depth| {
                let x = end - side.outward() * depth * (right - left);
                evaluate(&self.coefficients, |var| if var == Var::X { x } else { state(var) })
            });
        if !self.diffuses {
            return !self.has_drift || side.outward() * drift < 0.0;
        }
        let [diffusivity, drift, diffusivity_near, drift_near] =
            [diffusivity, drift, diffusivity_near, drift_near].map(f64::abs);
        let is_singular = drift_near.is_normal() && (drift.is_nan() || NEAR * drift >= drift_near);
        diffusivity <= NEAR * diffusivity_near || is_singular
    }
}

impl Condition {
    fn boxed(graph: &Graph, relation: Relation, doubt: Doubt) -> Option<Box<dyn Suspect>> {
        let side = match relation.kind {
            RelationKind::Condition(side) => side,
            RelationKind::Scalar => partials(graph, &[relation.residual]).first()?.side?,
        };
        let (residual, held) =
            (Tape::new(graph, &[relation.residual]), graph.variables(&[relation.residual], Holds::UNKNOWN));
        Some(Box::new(Self { residual, held, side, span: relation.span, doubt }))
    }

    fn fraction(&self, depth: f64) -> f64 {
        if self.side == Side::Left { depth } else { 1.0 - depth }
    }

    /// The residual with the fields taken this far inside its end, and then altered.
    fn residual(
        &self,
        record: &Record,
        snapshot: &Snapshot,
        depth: f64,
        alter: impl Fn(Var, f64) -> f64,
    ) -> f64 {
        let site = record.site(snapshot, self.fraction(depth));
        let [residual] = evaluate(&self.residual, |var| match var {
            Var::End { side, index, dx, dt } if side == self.side => {
                alter(var, site.value(Var::Field { index, dx, dt }))
            }
            _ => alter(var, site.value(var)),
        });
        residual
    }

    /// The residual, if changes in the unknowns of this fraction of their sizes could not explain it.
    fn mismatch(&self, record: &Record, snapshot: &Snapshot, depth: f64, fraction: f64) -> Option<f64> {
        let residual = self.residual(record, snapshot, depth, |_, value| value);
        let [left, right] = record.system().binding.ends;
        let element = record.site(snapshot, self.fraction(depth)).resolution() * (right - left);
        let spacing = element / snapshot.fields.degree() as f64;
        let effect = |&varied: &Var| {
            let (dx, dt) = Partial::of(varied).map_or((0, 0), |end| (end.dx, end.dt));
            let per = spacing.powi(dx.into()) * record.age(snapshot).powi(dt.into());
            let error = fraction * record.size(snapshot, varied) / per;
            let alter = |var, value| if var == varied { value + error } else { value };
            (self.residual(record, snapshot, depth, alter) - residual).abs()
        };
        (residual != 0.0 && residual.abs() > self.held.iter().map(effect).sum::<f64>()).then_some(residual)
    }

    /// The mismatch beyond a layer of no width.
    fn mismatch_inside(&self, record: &Record, snapshot: &Snapshot, transports: &[Transport]) -> Option<f64> {
        let is_cut_off = |depth| {
            let site = record.site(snapshot, self.fraction(depth));
            transports.iter().all(|each| each.is_cut_off(record.system(), self.side, |var| site.value(var)))
        };
        // Diffusion on either side of a layer resolves it, while a flow must enter on both.
        let mut sides = [0.0, DEPTHS[1]].into_iter();
        let is_idle = if self.needs_steps() { sides.any(is_cut_off) } else { sides.all(is_cut_off) };
        if !is_idle || record.age(snapshot) < LASTING * record.duration() {
            return None;
        }
        let [near, far] = DEPTHS.map(|depth| self.residual(record, snapshot, depth, |_, value| value));
        // Where a field has stopped diffusing, a zero slope still means that none of it passes.
        let seals = || {
            let level = |var: Var, value| if var.kind().any(Holds::SLOPE) { 0.0 } else { value };
            transports.iter().any(|each| each.is_nonlinear)
                && self.residual(record, snapshot, DEPTHS[1], level) == 0.0
        };
        let is_left = (near - far).abs() < PLATEAU * far.abs() && !seals();
        is_left.then(|| self.mismatch(record, snapshot, DEPTHS[1], record.precision())).flatten()
    }

    /// Whether it is for the inlet of a flow that is made to reverse, and so is meant to lapse.
    fn is_an_inlet_at_times(&self, record: &Record) -> bool {
        let Doubt::Degenerate(transports) = &self.doubt else { return false };
        let enters = |each: &Transport, snapshot| {
            let site = record.site(snapshot, self.fraction(0.0));
            !each.is_cut_off(record.system(), self.side, |var| site.value(var))
        };
        transports.iter().all(|each| each.is_scheduled && record.solved().any(|at| enters(each, at)))
    }

    /// The first snapshot in which it fails, and by how much.
    fn failure<'a>(&self, record: &Record<'a>) -> Option<(&'a Snapshot, f64)> {
        let mut since = None;
        record.solved().find_map(|snapshot| {
            let mismatch = match &self.doubt {
                Doubt::Ignored | Doubt::Implied => self.mismatch(record, snapshot, 0.0, record.precision()),
                Doubt::Degenerate(transports) => self.mismatch_inside(record, snapshot, transports),
                Doubt::Unreachable => self.mismatch(record, snapshot, 0.0, 1.0),
            };
            since = mismatch.map(|mismatch| since.unwrap_or((snapshot, mismatch)));
            since.filter(|(first, _)| {
                !self.needs_steps() || snapshot.time - first.time >= LASTING * record.duration()
            })
        })
    }
}

impl Suspect for Condition {
    fn needs_steps(&self) -> bool {
        matches!(&self.doubt, Doubt::Degenerate(all) if all.iter().any(|each| !each.diffuses))
    }

    fn judge(&self, record: &Record) -> Option<Diagnostic> {
        let (snapshot, mismatch) = self.failure(record).filter(|_| !self.is_an_inlet_at_times(record))?;
        let field = self.held.iter().find_map(|&var| Partial::of(var)).map_or(0, |partial| partial.field);
        let (end, when) =
            (record.place(snapshot, field, snapshot.ends()[self.side as usize]), record.when(snapshot));
        let (cause, help) = match self.doubt {
            Doubt::Unreachable => {
                (String::new(), "there may be no solution; if there is, a nearer `guess` will help")
            }
            Doubt::Implied => (
                ", which contradicts the others".to_owned(),
                "the equations and the other conditions already fix this value; make them agree, or remove this one",
            ),
            _ if self.needs_steps() => (
                format!(", as the flow does not carry it in from {end}"),
                "without diffusion, a condition acts only while its wave enters; give one that the flow can meet, \
                 or add diffusion",
            ),
            _ => (
                format!(", as diffusion does not reach in from {end}"),
                "at an axis, or where the diffusivity vanishes, the equation alone decides; remove the condition, \
                 or move the end a little way in",
            ),
        };
        let message = format!(
            "the solution does not meet this condition{cause}: its sides differ by {}{when}",
            rounded(mismatch.abs(), 2)
        );
        Some(Diagnostic::at(self.span, message).with_help(help))
    }
}
