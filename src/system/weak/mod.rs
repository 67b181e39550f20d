//! The model as `auto` needs it: kernels for the terms of the weak form, and for their derivatives.

mod domain;
mod growth;
mod rim;
mod soften;

use crate::kernel::Kernel;
use crate::model::{Equation, GlobalKind, Model};
use crate::symbolic::{Axis, Expr, Graph, Holds, Tape, Var};
pub use domain::{Guard, Guards};
pub use growth::Growth;
pub use rim::{Extra, PointGlobal, Rim, RimEntry, Spot};

/// The kinds of variable that differ from point to point.
const POINTWISE: Holds = Holds::X.with(Holds::FIELD);

/// A row or a column of the Jacobian. A global's row here is the integral that defines it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unknown {
    Field(usize),
    Global(usize),
}

/// The derivatives of one equation by one unknown, as outputs of [`WeakForm::jacobian`]. A structural
/// zero is `None`.
#[derive(Clone, Copy, Debug)]
pub struct Coupling {
    pub row: Unknown,
    pub column: Unknown,
    /// The whole coefficient of the unknown's rate.
    pub capacity: Option<usize>,
    pub storage_by_value: Option<usize>,
    pub flux_by_value: Option<usize>,
    /// That, less what it owes to the unknown's own slope: the part that is a flow.
    pub advection: Option<usize>,
    pub flux_by_slope: Option<usize>,
    pub flux_by_rate: Option<usize>,
    pub source_by_value: Option<usize>,
    pub source_by_slope: Option<usize>,
    pub source_by_rate: Option<usize>,
}

/// What kind of unknown a field or a global is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Role {
    /// Whether its time derivative occurs; if not, the others determine it at every instant.
    pub evolves: bool,
    /// Whether the user never named it.
    pub added: bool,
    /// Whether its diffusivity depends on the unknowns, and so may vanish where they do.
    pub may_degenerate: bool,
    /// Whether that, or a speed that depends on the unknowns, can make a smooth profile sheer.
    pub steepens: bool,
    /// Whether its speed depends on a slope, as in a Hamilton-Jacobi equation.
    pub is_carried_by_slope: bool,
}

/// Two fields that carry a wave between them, as pressure and velocity do.
#[derive(Clone, Copy, Debug)]
pub struct Wave {
    pub field: usize,
    /// Whether it has the form `u_t = v`, `v_t = u_xx`.
    pub second_order: bool,
    /// Sums of outputs of the Jacobian: the field's coupling to its partner, the coupling back, the field's
    /// capacity and the partner's. The square of the speed is the first two over the last two.
    pub outputs: [[Option<usize>; 2]; 4],
}

#[derive(Debug)]
pub struct WeakForm {
    pub fields: usize,
    /// Of the fields, then of the globals.
    pub roles: Vec<Role>,
    /// The globals that are integrals.
    pub integrals: Vec<usize>,
    /// Each field's storage.
    pub storage: Kernel,
    /// Its derivative by the field, if any such changes during a run.
    pub capacities: Option<Kernel>,
    /// The storage, flux and source of each field's equation; then two zeros and the integrand of each of
    /// `integrals`.
    pub terms: Kernel,
    pub jacobian: Kernel,
    /// Those among fields come first.
    pub couplings: Vec<Coupling>,
    pub waves: Vec<Wave>,
    /// Whether a term may jump, or have a kink, anywhere inside an element.
    pub has_roving_switches: bool,
    /// Whether the domain is a ring on which the equations single out no place.
    pub is_uniform_ring: bool,
    pub rim: Rim,
    /// Each field's initial data, or zero.
    pub initial: Kernel,
    pub growth: Growth,
    pub guards: Guards,
    /// The true ends and their speeds, if they move.
    pub moving_ends: Option<Tape>,
    /// The params whose values are built in, with those values.
    built_in: Vec<(usize, f64)>,
}

impl WeakForm {
    /// In a steady problem each field gets the storage `inertia*u` of a false time. The inertias are
    /// params, after the model's own.
    pub fn new(model: &Model, params: &[f64]) -> Self {
        let graph = &mut model.graph.clone();
        let fields = model.fields.len();
        let mut equations = model.equations.clone();
        let mut integrals = Vec::new();
        for (index, global) in model.globals.iter().enumerate() {
            if let GlobalKind::Integral(source) = global.kind {
                equations.push(Equation { storage: Expr::ZERO, flux: Expr::ZERO, source, span: global.span });
                integrals.push(index);
            }
        }
        let written: Vec<Expr> = equations.iter().flat_map(|e| [e.storage, e.flux, e.source]).collect();
        let mut diffusivities = Vec::new();
        for (field, equation) in equations.iter_mut().enumerate() {
            if model.time.is_none() && field < fields {
                let inertia = graph.var(Var::Param((model.params.len() + field) as u32));
                let value = graph.var(Var::value(field));
                equation.storage = graph.mul(inertia, value);
            }
            for term in [&mut equation.storage, &mut equation.flux, &mut equation.source] {
                *term = soften::soften(graph, *term, params);
            }
            if model.time.is_some() && field < fields {
                diffusivities.extend(soften::cut_off_diffusivity(graph, field, equation));
            }
        }
        let guards = Guards::new(graph, &written, diffusivities, params, model.time.is_none());
        let rows = (0..fields).map(Unknown::Field).chain(integrals.iter().copied().map(Unknown::Global));
        let (couplings, derivatives) = couple(graph, rows.zip(&equations));
        let rim = Rim::new(model, graph, params);
        let storage: Vec<Expr> = equations[..fields].iter().map(|equation| equation.storage).collect();
        let capacities: Vec<Expr> =
            (0..fields).map(|field| graph.derivative(storage[field], Var::value(field))).collect();
        let is_changing = capacities.iter().any(|&capacity| graph.holds(capacity, Holds::UNKNOWN | Holds::T));
        let terms: Vec<Expr> = equations.iter().flat_map(|e| [e.storage, e.flux, e.source]).collect();
        let initial: Vec<Expr> =
            model.fields.iter().map(|field| field.initial.unwrap_or(Expr::ZERO)).collect();
        Self {
            fields,
            roles: roles(model, graph, &couplings, &derivatives, &rim),
            waves: waves(&couplings),
            storage: Kernel::compile(graph, &storage, POINTWISE),
            capacities: is_changing.then(|| Kernel::compile(graph, &capacities, POINTWISE)),
            terms: Kernel::compile(graph, &terms, POINTWISE),
            jacobian: Kernel::compile(graph, &derivatives, POINTWISE),
            has_roving_switches: has_roving_switch(graph, &written),
            is_uniform_ring: model.space.periodic
                && !written.iter().any(|&term| graph.holds(term, Holds::X))
                && !rim.reads_a_place(),
            initial: Kernel::compile(graph, &initial, POINTWISE),
            growth: Growth::new(graph, &equations[..fields], model.time.is_some()),
            guards,
            moving_ends: model.space.moving.map(|ends| {
                let speeds = ends.map(|end| graph.total_derivative(end, Axis::Time));
                Tape::new(graph, &[ends[0], ends[1], speeds[0], speeds[1]])
            }),
            built_in: soften::exponent_params(&model.graph)
                .into_iter()
                .map(|index| (index, params[index]))
                .collect(),
            integrals,
            couplings,
            rim,
        }
    }

    /// Whether it serves for these values of the params too.
    pub fn holds_for(&self, params: &[f64]) -> bool {
        self.built_in.iter().all(|&(index, value)| params[index] == value)
    }

    /// An unknown's place among the roles.
    pub fn index_of(&self, unknown: Unknown) -> usize {
        match unknown {
            Unknown::Field(field) => field,
            Unknown::Global(global) => self.fields + global,
        }
    }

    /// The couplings among fields, each with its row and column.
    pub fn field_couplings(&self) -> impl Iterator<Item = (usize, usize, &Coupling)> {
        self.couplings.iter().map_while(|coupling| match (coupling.row, coupling.column) {
            (Unknown::Field(row), Unknown::Field(column)) => Some((row, column, coupling)),
            _ => None,
        })
    }
}

/// Every coupling that is not zero, and the derivatives that they point to.
fn couple<'a>(
    graph: &mut Graph,
    rows: impl Iterator<Item = (Unknown, &'a Equation)>,
) -> (Vec<Coupling>, Vec<Expr>) {
    let (mut couplings, mut border, mut derivatives) = (Vec::new(), Vec::new(), Vec::new());
    for (row, &Equation { storage, flux, source, .. }) in rows {
        let present = graph.variables(&[storage, flux, source], Holds::UNKNOWN);
        let mut columns: Vec<Unknown> = present.iter().copied().filter_map(unknown).collect();
        columns.dedup();
        for column in columns {
            let value = match column {
                Unknown::Field(index) => Var::value(index),
                Unknown::Global(index) => Var::global(index),
            };
            let mut by = |term, var: Option<Var>| match var {
                Some(var) if present.contains(&var) => graph.derivative(term, var),
                _ => Expr::ZERO,
            };
            let vars = [Some(value), value.differentiated(Axis::Space), value.differentiated(Axis::Time)];
            let (storage, flux, source) =
                (by(storage, vars[0]), vars.map(|var| by(flux, var)), vars.map(|var| by(source, var)));
            let capacity = graph.sub(storage, source[2]);
            let advection = graph
                .substitute(flux[0], Holds::SLOPE, |_, var| (Some(var) == vars[1]).then_some(Expr::ZERO));
            let mut output = |expr| {
                derivatives.extend((expr != Expr::ZERO).then_some(expr));
                (expr != Expr::ZERO).then(|| derivatives.len() - 1)
            };
            let among_fields = matches!((row, column), (Unknown::Field(_), Unknown::Field(_)));
            if among_fields { &mut couplings } else { &mut border }.push(Coupling {
                row,
                column,
                capacity: output(capacity),
                storage_by_value: output(storage),
                flux_by_value: output(flux[0]),
                advection: output(advection),
                flux_by_slope: output(flux[1]),
                flux_by_rate: output(flux[2]),
                source_by_value: output(source[0]),
                source_by_slope: output(source[1]),
                source_by_rate: output(source[2]),
            });
        }
    }
    couplings.append(&mut border);
    (couplings, derivatives)
}

fn waves(couplings: &[Coupling]) -> Vec<Wave> {
    let find =
        |row, column| couplings.iter().find(|coupling| (coupling.row, coupling.column) == (row, column));
    let carrying = |coupling: &Coupling| [coupling.flux_by_value, coupling.source_by_slope];
    let wave = |there: &Coupling| {
        let Unknown::Field(field) = there.row else { return None };
        if there.row == there.column || (carrying(there) == [None; 2] && there.flux_by_slope.is_none()) {
            return None;
        }
        let back = find(there.column, there.row)?;
        let [own, other] =
            [there.row, there.column].map(|unknown| [find(unknown, unknown).and_then(|c| c.capacity), None]);

        let second_order =
            find(there.row, there.row)?.flux_by_slope.is_none() && carrying(there) == [None; 2];
        let pair = if second_order {
            [[there.flux_by_slope, None], [back.source_by_value, None]]
        } else {
            [carrying(there), carrying(back)]
        };
        own[0].and(other[0]).map(|_| Wave { field, second_order, outputs: [pair[0], pair[1], own, other] })
    };
    couplings.iter().filter_map(wave).collect()
}

/// Whether a term has a jump or a kink that no node can be pinned to.
fn has_roving_switch(graph: &Graph, terms: &[Expr]) -> bool {
    let roves = |&part: &Expr| {
        let travels = graph.holds(part, Holds::X) && graph.holds(part, Holds::T | Holds::UNKNOWN);
        graph.node(part).switches() && (travels || graph.holds(part, Holds::FIELD))
    };
    graph.subexpressions(terms, Holds::SWITCH).iter().any(roves)
}

fn unknown(var: Var) -> Option<Unknown> {
    match var {
        Var::Field { index, .. } => Some(Unknown::Field(index.into())),
        Var::Global { index, .. } => Some(Unknown::Global(index.into())),
        _ => None,
    }
}

fn roles(model: &Model, graph: &Graph, couplings: &[Coupling], derivatives: &[Expr], rim: &Rim) -> Vec<Role> {
    let fields = model.fields.len();
    let added = model
        .fields
        .iter()
        .map(|field| field.is_added())
        .chain(model.globals.iter().map(|global| global.is_added()));
    let mut roles: Vec<Role> = added.map(|added| Role { added, ..Role::default() }).collect();
    for coupling in couplings.iter().filter(|coupling| coupling.row == coupling.column) {
        if let Unknown::Field(field) = coupling.row {
            roles[field].evolves = coupling.capacity.is_some();
            roles[field].is_carried_by_slope =
                coupling.source_by_slope.is_some_and(|k| graph.holds(derivatives[k], Holds::SLOPE));
            roles[field].may_degenerate =
                coupling.flux_by_slope.is_some_and(|k| graph.holds(derivatives[k], Holds::FIELD));
        }
    }
    for coupling in couplings {
        let speeds = [coupling.flux_by_value, coupling.source_by_slope, coupling.capacity];
        let nonlinear = speeds.into_iter().flatten().any(|k| graph.holds(derivatives[k], Holds::FIELD));
        if let (Unknown::Field(row), Unknown::Field(column)) = (coupling.row, coupling.column) {
            // What is carried along with a shock must share its viscosity.
            for field in [row, column] {
                roles[field].steepens |= nonlinear || roles[field].may_degenerate;
            }
        }
    }
    for &(var, _) in rim.kernel.inputs() {
        if let Var::Global { index, dt: 1.. } = var {
            roles[fields + usize::from(index)].evolves = true;
        }
    }
    roles
}
