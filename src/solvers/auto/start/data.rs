//! The first mesh, and the initial data on it.

use std::f64::consts::TAU;

use crate::discretization::{Damping, DofVector, Mesh, Node, Projection, Space, Stages};
use crate::model::GlobalKind;
use crate::numerics::basis;
use crate::numerics::lanes::LANES;
use crate::solution::{Fitter, Snapshot};
use crate::solvers::auto::diagnose::StepFailure;
use crate::solvers::auto::error::{Demand, ErrorControl, Horizon, could_hide};
use crate::solvers::auto::mesh::MeshAdapter;
use crate::solvers::auto::newton::NewtonSystem;
use crate::solvers::auto::state::RunState;
use crate::solvers::calendar;
use crate::symbolic::Var;
use crate::system::System;

/// The initial data are resolved to this fraction of the tolerance.
const INITIAL_ERROR: f64 = 0.3;

/// The fields at the start, or the guess for a steady problem, ready to be sampled on any mesh.
pub struct InitialData<'a> {
    projection: Projection<'a>,
    /// The fields that have no formula but a straight line, with its end values.
    lines: Vec<(usize, [f64; 2])>,
    /// Those whose data were only a guess, and are not sampled any more.
    found: Vec<usize>,
}

impl<'a> InitialData<'a> {
    pub fn new(system: &'a System, degree: usize) -> Self {
        Self {
            projection: Projection::new(system.weak_form(), &system.binding.params, degree),
            lines: Vec::new(),
            found: Vec::new(),
        }
    }

    pub fn set_line(&mut self, field: usize, ends: [f64; 2]) {
        self.lines.push((field, ends));
    }

    /// Sets the state's fields.
    pub fn sample(&mut self, state: &mut RunState) {
        let (space, solution) = state.solution_mut();
        let before = (!self.found.is_empty()).then(|| solution.clone());
        self.projection.apply(space, solution);
        if let Some(before) = before {
            for (block, &field) in (0..space.shape().blocks())
                .flat_map(|block| self.found.iter().map(move |field| (block, field)))
            {
                solution.on_mut(block, field).copy_from_slice(before.on(block, field));
            }
        }
        for &(field, [left, right]) in &self.lines {
            let (mesh, nodes) = (space.mesh(), space.mesh().nodes());
            let line = |node: usize| left + (right - left) * (nodes[node].x - nodes[0].x) / mesh.extent();
            for element in 0..mesh.elements() {
                (0..2).for_each(|side| solution.set(element, field, side, line(element + side)));
            }
            solution.pad();
        }
    }
}

/// One element a lane, with a node at every break in the data. Each pass grades it differently, so that two passes
/// do not share their errors; but symmetrically, so that none breaks a symmetry of the problem.
pub fn first_mesh(system: &System, pass: usize) -> Mesh {
    let ([left, right], marks) = (system.binding.ends, &system.landmarks);
    let node = |x, pinned| Node { x, pinned, ..Node::default() };
    let mut nodes = vec![node(left, true), node(right, true)];
    nodes.extend(marks.space.breaks.iter().map(|mark| node(mark.at, true)));
    nodes.extend(marks.initial.breaks.iter().map(|mark| Node { kinked: true, ..node(mark.at, false) }));
    let (spacing, grading) = ((right - left) / LANES as f64, [0.0, 0.3, -0.3][pass % 3]);
    for x in
        (1..LANES).map(|k| left + (k as f64 + grading * libm::sin(TAU * k as f64 / LANES as f64)) * spacing)
    {
        if nodes.iter().all(|node| (node.x - x).abs() > 0.3 * spacing) {
            nodes.push(node(x, false));
        }
    }
    nodes.sort_unstable_by(|a, b| a.x.total_cmp(&b.x));
    nodes.dedup_by(|next, kept| {
        let same = next.x - kept.x <= Projection::INSET * kept.x.abs();
        if same && next.pinned {
            *kept = *next;
        }
        same
    });
    Mesh::new(nodes, system.model().space.periodic)
}

/// Gives a new state the initial data and its scales, on a mesh refined until it resolves them.
pub fn resolve_data(
    system: &System,
    state: &mut RunState,
    newton: &mut NewtonSystem,
    control: &mut ErrorControl,
    adapter: &mut MeshAdapter,
) -> Result<(), StepFailure> {
    let start = system.binding.span.map_or(0.0, |[start, _]| calendar::window(system, start).earliest);
    let instant = Stages::instant(start);
    set_scalars(system, state);
    refine_for_pulses(system, state, adapter);
    loop {
        adapter.initial_data().sample(state);
        let norm = control.norm_mut();
        norm.reset_scales(state);
        norm.find_tails(state, &instant);
        norm.reweigh(state, &instant, Horizon::NONE);
        control.measure_space(state, &instant, newton, Demand::LASTING);
        let in_space = control.in_space();
        adapter.admit(state.mesh(), || in_space.worst_place(state.mesh()))?;
        let is_coarse = |element: usize| {
            in_space.errors()[element]
                > if in_space.is_too_small_to_split(element) { 1.0 } else { INITIAL_ERROR }
        };
        if !(0..state.mesh().elements()).any(is_coarse) {
            break;
        }
        adapter.split(state, &is_coarse);
    }
    let form = system.weak_form();
    adapter.initial_data().found = (0..form.fields()).filter(|&field| !form.roles()[field].evolves).collect();
    set_end_slopes(system, state);
    set_integrals_and_point_values(system, start, state, newton);
    Ok(())
}

/// Replaces the state's solution by that of another pass, on a mesh of its own that is about as fine.
pub fn adopt(system: &System, state: &mut RunState, adapter: &mut MeshAdapter, known: &Snapshot) {
    let ends = |mesh: &Mesh, element: usize| [0, 1].map(|side| mesh.nodes()[element + side].x);
    loop {
        let spanned = |element| {
            let [from, to] = ends(state.mesh(), element).map(|x| known.mesh_coordinate(x));
            to - from
        };
        let is_coarse: Vec<bool> =
            (0..state.mesh().elements()).map(|element| spanned(element) > 1.5).collect();
        if !is_coarse.contains(&true) {
            break;
        }
        adapter.split(state, &|element| is_coarse[element]);
    }
    let (space, solution) = state.solution_mut();
    let fitter = Fitter::new(space.shape().modes - 1, known.ends());
    for field in 0..space.shape().fields {
        fill(solution, space, field, &fitter, |x| known.unknown(Var::value(field), known.locate(x)));
    }
    let globals = system.weak_form().globals();
    solution.boundary_mut()[..globals].copy_from_slice(&known.globals[..globals]);
    set_end_slopes(system, state);
    state.leave_initial_data();
    state.join();
}

/// Makes one field of the vector fit a function.
pub fn fill(vector: &mut DofVector, space: &Space, field: usize, fitter: &Fitter, f: impl Fn(f64) -> f64) {
    for (element, ends) in space.mesh().nodes().windows(2).enumerate() {
        let modes = fitter.modes([ends[0].x, ends[1].x], &f);
        modes.into_iter().enumerate().for_each(|(mode, value)| vector.set(element, field, mode, value));
    }
    vector.pad();
}

fn set_scalars(system: &System, state: &mut RunState) {
    let (model, params) = (system.model(), &system.binding.params);
    for (value, global) in state.solution_mut().1.boundary_mut().iter_mut().zip(&model.globals) {
        if let GlobalKind::Scalar { initial: Some(initial) } = global.kind {
            *value = model
                .graph
                .evaluate(initial, |var| if let Var::Param(k) = var { params[k as usize] } else { f64::NAN });
        }
    }
}

/// No sample would show a pulse that falls between the points of an element.
fn refine_for_pulses(system: &System, state: &mut RunState, adapter: &mut MeshAdapter) {
    let lists = [&system.landmarks.space.pulses, &system.landmarks.initial.pulses];
    while state.mesh().elements() <= adapter.max_elements() {
        let hides = |ends: &[Node]| lists.iter().any(|pulses| could_hide(pulses, ends[0].x, ends[1].x));
        let hiding: Vec<bool> = state.mesh().nodes().windows(2).map(hides).collect();
        if !hiding.contains(&true) {
            break;
        }
        adapter.split(state, &|element| hiding[element]);
    }
}

fn set_end_slopes(system: &System, state: &mut RunState) {
    let (space, solution) = state.solution_mut();
    for (index, side, field) in system.weak_form().end_slopes() {
        let (shape, element) = (space.shape(), space.shape().end_element(side));
        let slope = basis::evaluate(&solution.modes(element, field)[..shape.modes], 1, side.outward());
        solution.boundary_mut()[index] = slope * 2.0 / space.mesh().length(element);
    }
}

/// Gives each the value that its definition does. One may use those before it.
fn set_integrals_and_point_values(system: &System, time: f64, state: &mut RunState, newton: &NewtonSystem) {
    for (index, global) in system.model().globals.iter().enumerate() {
        if !matches!(global.kind, GlobalKind::Scalar { .. }) {
            let at = (time, state.space(), state.solution());
            let lacking =
                newton.operator().residual(at, &state.stabilization(), Damping::NONE).boundary()[index];
            state.solution_mut().1.boundary_mut()[index] += if lacking.is_finite() { lacking } else { 0.0 };
        }
    }
}
