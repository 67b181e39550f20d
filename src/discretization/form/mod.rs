//! The weak form of a model: kernels for its terms, and for their derivatives.

mod boundary;
mod derivatives;
mod diffusivity;
mod growth;
mod guards;
mod held;
mod jumps;
mod penalties;
mod regularize;
mod structure;
mod tangent;
mod thresholds;
mod vacuum;

use crate::kernel::Kernel;
use crate::model::{Equation, Event, GlobalKind, Model, Variation};
use crate::symbolic::{Axis, Expr, Graph, Holds, Side, Tape, Var};
pub use boundary::{BoundaryEntry, BoundarySystem, BoundaryUnknown, Dof, PointGlobal};
pub use growth::Growth;
pub use guards::{Guard, Guards};
pub use penalties::Penalties;
pub use structure::{Coupling, Role, Unknown};
use structure::{Wave, couple, roles, waves};
pub use thresholds::{Threshold, Thresholds};
use vacuum::Vacuum;

/// The kinds of variable that differ from point to point.
const POINTWISE: Holds = Holds::X.with(Holds::FIELD);

/// The left and the right end of a domain that moves.
#[derive(Clone, Copy, Debug)]
pub struct MovingEnds {
    pub places: [f64; 2],
    pub speeds: [f64; 2],
}

impl MovingEnds {
    pub fn length(self) -> f64 {
        self.places[1] - self.places[0]
    }

    /// The true place of one on the unit interval.
    pub fn place(self, x: f64) -> f64 {
        self.places[0] * (1.0 - x) + self.places[1] * x
    }

    /// The rate at which the length grows.
    pub fn growth(self) -> f64 {
        self.speeds[1] - self.speeds[0]
    }
}

#[derive(Debug)]
pub struct WeakForm {
    pub(super) fields: usize,
    /// Of the fields, then of the globals.
    pub(super) roles: Vec<Role>,
    /// The globals that are integrals.
    pub(super) integrals: Vec<usize>,
    /// Each field's storage.
    pub(super) storage: Kernel,
    /// Its derivative by the field, if any such changes during a run.
    pub(super) capacities: Option<Kernel>,
    /// The storage, flux and source of each field's equation; then two zeros and the integrand of each of
    /// `integrals`.
    pub(super) terms: Kernel,
    pub(super) jacobian: Kernel,
    /// Those among fields come first.
    pub(super) couplings: Vec<Coupling>,
    pub(super) waves: Vec<Wave>,
    /// Whether a term may jump, or have a kink, anywhere inside an element.
    has_roving_switches: bool,
    /// Whether a condition, or a scalar's relation, has one that an unknown throws between the events.
    has_switching_relations: bool,
    /// Whether the domain is periodic, and the equations single out no place on it.
    is_translation_invariant: bool,
    pub(super) boundary: BoundarySystem,
    /// Each field's initial data, or zero.
    pub(super) initial: Kernel,
    growth: Growth,
    guards: Guards,
    thresholds: Thresholds,
    penalties: Penalties,
    /// Each true end or interface and its speed, if the domain is mapped to [0, 1].
    places: Option<Tape>,
    /// The region of each field, if there are regions.
    pub(super) regions: Vec<usize>,
    /// The params whose values are built in, with those values.
    built_in: Vec<(usize, f64)>,
    /// If it holds derivatives by params, the form of the problem without them.
    pub(super) plain: Option<Box<WeakForm>>,
}

impl WeakForm {
    /// In a steady problem each field gets the storage `pseudo_mass*u`, for steps in pseudo-time. The
    /// pseudo-masses are params, after the model's own.
    pub fn new(model: &Model, params: &[f64], variations: &[Variation]) -> Self {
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
        let penalties = derivatives::limit_penalties(graph, &mut equations, fields, params, variations);
        let (vacuum, mut diffusivities) = (Vacuum::new(model, graph), Vec::new());
        let mut jumping_diffusivities = Vec::new();
        for (field, equation) in equations.iter_mut().enumerate() {
            if model.time.is_none() && field < fields {
                let pseudo_mass = graph.var(Var::Param((model.params.len() + field) as u32));
                let value = graph.var(Var::value(field));
                equation.storage = graph.mul(pseudo_mass, value);
            }
            let mut rounded = None;
            if model.time.is_some() && field < fields {
                rounded = diffusivity::take_jumping(graph, field, equation, params);
                jumps::centre(graph, field, equation);
            }
            for term in [&mut equation.storage, &mut equation.flux, &mut equation.source] {
                *term = regularize::regularize(graph, *term, params);
                *term = vacuum.regularize(graph, *term);
            }
            if let Some(term) = rounded {
                equation.flux = graph.add(equation.flux, term);
                jumping_diffusivities.push(field);
            }
            if model.time.is_some() && field < fields {
                diffusivities.extend(regularize::cut_off_diffusivity(graph, field, equation));
            }
        }
        let guards = Guards::new(graph, &written, diffusivities, params, model.time.is_none());
        let rows = (0..fields).map(Unknown::Field).chain(integrals.iter().copied().map(Unknown::Global));
        let (mut couplings, derivatives) = couple(graph, rows.zip(&equations));
        let mut boundary = BoundarySystem::new(model, graph, &vacuum, params);
        held::drop_columns(model, &mut couplings, &mut boundary);
        let storage: Vec<Expr> = equations[..fields].iter().map(|equation| equation.storage).collect();
        let capacities: Vec<Expr> =
            (0..fields).map(|field| graph.derivative(storage[field], Var::value(field))).collect();
        let is_changing = capacities.iter().any(|&capacity| graph.holds(capacity, Holds::UNKNOWN | Holds::T));
        let terms: Vec<Expr> = equations.iter().flat_map(|e| [e.storage, e.flux, e.source]).collect();
        let initial: Vec<Expr> =
            model.fields.iter().map(|field| field.initial.unwrap_or(Expr::ZERO)).collect();
        Self {
            fields,
            roles: roles(model, graph, &couplings, &derivatives, &boundary),
            waves: waves(&couplings),
            storage: Kernel::compile(graph, &storage, POINTWISE),
            capacities: is_changing.then(|| Kernel::compile(graph, &capacities, POINTWISE)),
            terms: Kernel::compile(graph, &terms, POINTWISE),
            jacobian: Kernel::compile(graph, &derivatives, POINTWISE),
            has_roving_switches: has_roving_switch(graph, &written),
            has_switching_relations: has_switching_relation(model),
            is_translation_invariant: model.space.periodic
                && !written.iter().any(|&term| graph.holds(term, Holds::X))
                && !boundary.reads_a_place(),
            initial: Kernel::compile(graph, &initial, POINTWISE),
            growth: Growth::new(graph, &equations[..fields], model.time.is_some()),
            guards,
            thresholds: Thresholds::new(model, graph, &vacuum, &penalties, jumping_diffusivities, params),
            penalties,
            places: model.space.moving.map(|_| {
                let with_speed = |&place: &Expr| [place, graph.total_derivative(place, Axis::Time)];
                let roots: Vec<Expr> = model.mapped_places().iter().flat_map(with_speed).collect();
                Tape::new(graph, &roots)
            }),
            regions: model.regions.as_ref().map_or(Vec::new(), |regions| regions.of_field.clone()),
            built_in: regularize::exponent_params(&model.graph)
                .into_iter()
                .map(|index| (index, params[index]))
                .collect(),
            plain: None,
            integrals,
            couplings,
            boundary,
        }
    }

    pub fn with_plain(self, plain: Option<Self>) -> Self {
        Self { plain: plain.map(Box::new), ..self }
    }

    /// Whether it serves for these values of the params too.
    pub fn holds_for(&self, params: &[f64]) -> bool {
        self.built_in.iter().all(|&(index, value)| params[index] == value)
    }

    pub fn fields(&self) -> usize {
        self.fields
    }

    /// How many boundary unknowns are scalars, integrals and point values. They come first.
    pub fn globals(&self) -> usize {
        self.boundary.globals
    }

    /// Of the fields, then of the globals.
    pub fn roles(&self) -> &[Role] {
        &self.roles
    }

    pub fn couplings(&self) -> &[Coupling] {
        &self.couplings
    }

    pub fn growth(&self) -> &Growth {
        &self.growth
    }

    pub fn guards(&self) -> &Guards {
        &self.guards
    }

    pub fn thresholds(&self) -> &Thresholds {
        &self.thresholds
    }

    pub fn penalties(&self) -> &Penalties {
        &self.penalties
    }

    /// The field itself, and those that it steepens with.
    pub fn group(&self, field: usize) -> impl Iterator<Item = usize> {
        let Role { group, steepens, .. } = self.roles[field];
        (group..if steepens { self.fields } else { field + 1 })
            .filter(move |&other| self.roles[other].group == group)
    }

    pub fn has_roving_switches(&self) -> bool {
        self.has_roving_switches
    }

    /// Whether a term has a switch, a kink or a cusp in a field; or a relation has a switch or a kink.
    pub fn is_rough(&self) -> bool {
        self.has_roving_switches
            || self.has_switching_relations
            || self.terms.inputs().iter().any(|(var, _)| var.kind() == Holds::MEASURE)
    }

    pub fn is_translation_invariant(&self) -> bool {
        self.is_translation_invariant
    }

    pub fn has_second_order_wave(&self) -> bool {
        self.waves.iter().any(|wave| wave.second_order)
    }

    /// Whether fields stand for a rate and for a curvature, as in `u_tt + u_xxxx = 0`. Frequencies then grow as the
    /// square of the wavenumber.
    pub fn has_bending_wave(&self) -> bool {
        let added = || self.roles()[..self.fields()].iter().filter(|role| role.added);
        added().any(|role| role.evolves) && added().any(|role| !role.evolves)
    }

    /// Whether the coefficients inside the domain depend on the params alone.
    pub fn has_constant_coefficients(&self) -> bool {
        self.jacobian.inputs().is_empty()
    }

    /// Whether no coefficient inside the domain depends on the unknowns, and no condition on a global.
    pub fn is_linear(&self) -> bool {
        let inputs = self.jacobian.inputs().iter().chain(self.boundary.kernel.inputs());
        !inputs.into_iter().any(|(var, _)| var.kind().any(Holds::FIELD | Holds::GLOBAL))
    }

    /// Whether the two ends are tied to each other.
    pub fn joins_ends(&self) -> bool {
        self.boundary.joined
    }

    /// How many conditions at this end are on what flows in.
    pub fn inflows(&self, side: Side) -> usize {
        self.boundary.ends[side as usize].inflows
    }

    /// The boundary unknowns that are slopes: the index of each, its end and its field.
    pub fn end_slopes(&self) -> impl Iterator<Item = (usize, Side, usize)> {
        self.boundary.unknowns.iter().enumerate().filter_map(|(index, unknown)| match *unknown {
            BoundaryUnknown::Slope(side, field) => Some((index, side, field)),
            _ => None,
        })
    }

    /// The indices of the boundary unknowns that are Lagrange multipliers.
    pub fn multipliers(&self) -> impl Iterator<Item = usize> {
        (0..self.boundary.unknowns.len()).filter(|&index| self.boundary.unknowns[index].is_multiplier())
    }

    /// The true ends, if they move and there are no regions; given the globals and their rates.
    pub fn moving_ends(&self, params: &[f64], time: f64, globals: [&[f64]; 2]) -> Option<MovingEnds> {
        self.regions.is_empty().then(|| self.stretches(params, time, globals).pop())?
    }

    /// Those, or the ends of each region.
    pub fn stretches(&self, params: &[f64], time: f64, globals: [&[f64]; 2]) -> Vec<MovingEnds> {
        let Some(places) = &self.places else { return Vec::new() };
        let values = places.values(|var| match var {
            Var::Param(index) => params[index as usize],
            Var::Global { index, dt } => globals[usize::from(dt)][usize::from(index)],
            _ => time,
        });
        values
            .windows(4)
            .step_by(2)
            .map(|own| MovingEnds { places: [own[0], own[2]], speeds: [own[1], own[3]] })
            .collect()
    }

    /// The shortest of them.
    pub fn narrowest(&self, params: &[f64], time: f64, globals: [&[f64]; 2]) -> Option<MovingEnds> {
        self.stretches(params, time, globals).into_iter().min_by(|a, b| a.length().total_cmp(&b.length()))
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

/// Whether a term has a jump or a kink that no node can be pinned to.
fn has_roving_switch(graph: &Graph, terms: &[Expr]) -> bool {
    let roves = |&part: &Expr| {
        let travels = graph.holds(part, Holds::X) && graph.holds(part, Holds::T | Holds::UNKNOWN);
        graph.node(part).switches() && (travels || graph.holds(part, Holds::FIELD))
    };
    graph.subexpressions(terms, Holds::SWITCH).iter().any(roves)
}

fn has_switching_relation(model: &Model) -> bool {
    let (graph, held) = (&model.graph, Event::held(&model.events));
    let residuals = Vec::from_iter(model.relations.iter().map(|relation| relation.residual));
    let is_thrown = |&part: &Expr| {
        graph.node(part).switches()
            && graph.variables(&[part], Holds::UNKNOWN).iter().any(|var| !held.contains(var))
    };
    graph.subexpressions(&residuals, Holds::SWITCH).iter().any(is_thrown)
}
