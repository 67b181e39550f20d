//! The unknowns and equations that belong to no element: the globals, and at each end the conditions with the
//! unknowns that they determine.

use super::regularize::regularize;
use super::vacuum::Vacuum;
use crate::kernel::Kernel;
use crate::model::{GlobalKind, Model, Probe, RelationKind};
use crate::symbolic::{Axis, Binary, Expr, Graph, Holds, Node, Side, Unary, Var};

/// An unknown outside the elements. Each has one row too, though not of its own making.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoundaryUnknown {
    Global,
    /// A field's slope at the end or, where conditions know it only by the flux, that flux.
    Slope(Side, usize),
    /// The flux of this equation, where no condition speaks of slopes. Unlike a slope, it stays
    /// determined where the diffusivity vanishes.
    FreeFlux(Side, usize),
    /// The strength of the correction along this one of the characteristics that enter.
    Inflow(Side, usize),
}

impl BoundaryUnknown {
    /// Whether it is a Lagrange multiplier: it enters linearly, and nothing else depends on it.
    pub fn is_multiplier(self) -> bool {
        matches!(self, Self::FreeFlux(..) | Self::Inflow(..))
    }
}

/// A row or a column that the boundary system touches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dof {
    /// A field's node at an end.
    End(Side, usize),
    Boundary(usize),
    /// Only as a row: the place at which this global probes a field.
    Place(usize),
}

/// The derivatives of a row by an unknown and by its rate, as outputs of the kernel.
#[derive(Clone, Copy, Debug)]
pub struct BoundaryEntry {
    pub row: Dof,
    pub column: Dof,
    pub by_value: usize,
    pub by_rate: usize,
}

/// A global that is a field's value or slope somewhere.
#[derive(Clone, Copy, Debug)]
pub struct PointGlobal {
    pub global: usize,
    pub field: usize,
    pub dx: u8,
    pub place: Probe,
}

#[derive(Clone, Debug, Default)]
pub struct End {
    pub unknowns: usize,
    /// How many of them are [`BoundaryUnknown::Inflow`].
    pub inflows: usize,
    /// The equations that have no slope in their flux.
    pub transported: Vec<usize>,
    /// If the flow may reverse: the rows of the conditions that lapse while it does not enter.
    pub lapsing: Vec<Dof>,
    /// The transported fields whose values the conditions hold.
    pub held: Vec<usize>,
}

#[derive(Debug)]
pub struct BoundarySystem {
    /// The border, then the left end's, then the right end's.
    pub unknowns: Vec<BoundaryUnknown>,
    pub globals: usize,
    /// How many unknowns border the banded matrix: the globals, then one for each condition that holds nothing else.
    pub border: usize,
    pub probes: Vec<PointGlobal>,
    pub ends: [End; 2],
    /// Whether the two ends are tied to each other.
    pub joined: bool,
    /// The first outputs of the kernel are added to these rows.
    pub rows: Vec<Dof>,
    pub entries: Vec<BoundaryEntry>,
    /// Every variable varies: its lanes are the stages of a path.
    pub kernel: Kernel,
    /// What is to be added to each row besides: the terms that hold time alone, if any takes work.
    pub data: Option<Kernel>,
}

impl BoundarySystem {
    pub fn new(model: &Model, graph: &mut Graph, vacuum: &Vacuum, params: &[f64]) -> Self {
        let globals = model.globals.len();
        let mut relations: Vec<Expr> = model.relations.iter().map(|relation| relation.residual).collect();
        let of_kind = |kind| (0..model.relations.len()).filter(move |&k| model.relations[k].kind == kind);
        let (mut unknowns, mut ends) = (vec![BoundaryUnknown::Global; globals], <[End; 2]>::default());
        let mut terms: Vec<(Dof, Expr)> = Vec::new();
        let mut conditions: Vec<(Dof, usize)> = Vec::new();
        let mut lapsing = Vec::new();
        for side in Side::BOTH {
            let (first, end) = (unknowns.len(), &mut ends[side as usize]);
            let mut fluxes = model.end_fluxes[side as usize].clone();
            end.transported =
                (0..fluxes.len()).filter(|&i| slopes(graph, side, &fluxes[i..=i]).is_empty()).collect();
            unknowns.extend(end_unknowns(graph, side, &mut fluxes, &mut relations));
            end.inflows =
                of_kind(RelationKind::Condition(side)).count().saturating_sub(unknowns.len() - first);
            unknowns.extend((0..end.inflows).map(|k| BoundaryUnknown::Inflow(side, k)));
            end.unknowns = unknowns.len() - first;
            let mut on_inflow: Vec<usize> = of_kind(RelationKind::Condition(side)).collect();
            on_inflow.retain(|&k| holds_value_of(graph, relations[k], side, &end.transported));
            let is_held = |field: &usize| {
                on_inflow.iter().any(|&k| holds_value_of(graph, relations[k], side, &[*field]))
            };
            end.held = end.transported.iter().copied().filter(is_held).collect();
            if on_inflow.len() == end.inflows && may_reverse(model, graph, &end.transported) {
                lapsing.extend(on_inflow.into_iter().map(|relation| (side, relation)));
            } else if end.inflows >= end.transported.len() {
                // Conditions displace all these equations, whose flux may not even be defined at an axis.
                end.transported.iter().for_each(|&row| fluxes[row] = Expr::ZERO);
            }
            for (field, flux) in fluxes.into_iter().enumerate().filter(|&(_, flux)| flux != Expr::ZERO) {
                terms.push((Dof::End(side, field), graph.scale(side.outward(), flux)));
            }
        }
        let mut at_ends: Vec<usize> =
            Side::BOTH.into_iter().flat_map(|side| of_kind(RelationKind::Condition(side))).collect();
        let mut border = globals;
        for k in 0..at_ends.len().min(unknowns.len() - globals) {
            // Such a row would be empty within the band, so it leaves, with an unknown of its end.
            if may_leave_end(graph, relations[at_ends[k]]) {
                ends[usize::from(globals + k >= border + ends[0].unknowns)].unknowns -= 1;
                unknowns[border..=globals + k].rotate_right(1);
                at_ends[border - globals..=k].rotate_right(1);
                border += 1;
            }
        }
        conditions.extend((globals..unknowns.len()).map(Dof::Boundary).zip(at_ends));
        for (side, relation) in lapsing {
            ends[side as usize]
                .lapsing
                .extend(conditions.iter().filter(|own| own.1 == relation).map(|own| own.0));
        }
        let scalars = (0..globals).filter(|&k| matches!(model.globals[k].kind, GlobalKind::Scalar { .. }));
        conditions.extend(scalars.map(Dof::Boundary).zip(of_kind(RelationKind::Scalar)));
        terms.extend(conditions.into_iter().map(|(row, relation)| (row, relations[relation])));
        let mut probes = Vec::new();
        for (index, global) in model.globals.iter().enumerate() {
            if !matches!(global.kind, GlobalKind::Scalar { .. }) {
                let own = graph.var(Var::global(index));
                terms.push((Dof::Boundary(index), graph.neg(own)));
            }
            if let GlobalKind::Point { field, dx, place } = global.kind {
                probes.push(PointGlobal { global: index, field, dx, place });
                if let Probe::At(place) = place {
                    terms.push((Dof::Place(index), place));
                }
            }
        }
        let (rows, mut outputs): (Vec<Dof>, Vec<Expr>) =
            terms.into_iter().map(|(row, term)| (row, regularize(graph, term, params))).unzip();
        outputs.iter_mut().for_each(|term| *term = vacuum.regularize(graph, *term));
        let data: Vec<Expr> = outputs.iter_mut().map(|term| take_data(graph, term)).collect();
        let has_data = data.iter().any(|&term| term != Expr::ZERO);
        let data = has_data.then(|| Kernel::compile(graph, &data, Holds::ANYTHING));
        let entries = differentiate(graph, &unknowns, &rows, &mut outputs);
        let side_of = |dof| match dof {
            Dof::End(side, _) => Some(side),
            Dof::Boundary(k) if k >= border => {
                Some(if k < border + ends[0].unknowns { Side::Left } else { Side::Right })
            }
            _ => None,
        };
        let joins = |entry: &BoundaryEntry| {
            side_of(entry.row).zip(side_of(entry.column)).is_some_and(|(a, b)| a != b)
        };
        let joined = model.space.periodic || entries.iter().any(joins);
        let kernel = Kernel::compile(graph, &outputs, Holds::ANYTHING);
        Self { unknowns, globals, border, probes, ends, joined, rows, entries, kernel, data }
    }

    /// Whether any row reads a field at an end or at a point.
    pub fn reads_a_place(&self) -> bool {
        !self.probes.is_empty() || self.kernel.inputs().iter().any(|(var, _)| matches!(var, Var::End { .. }))
    }

    /// Where a variable of the kernel finds its value, and whether it is that value's rate.
    pub fn source(&self, var: Var) -> Option<(Dof, bool)> {
        source(&self.unknowns, var)
    }
}

fn source(unknowns: &[BoundaryUnknown], var: Var) -> Option<(Dof, bool)> {
    match var {
        Var::Global { index, dt } => Some((Dof::Boundary(index.into()), dt > 0)),
        Var::End { side, index, dx: 0, dt } => Some((Dof::End(side, index.into()), dt > 0)),
        Var::End { side, index, dt, .. } => Some((
            Dof::Boundary(
                unknowns.iter().position(|&unknown| unknown == BoundaryUnknown::Slope(side, index.into()))?,
            ),
            dt > 0,
        )),
        _ => None,
    }
}

/// Whether a relation holds nothing at an end; or, like `min(s_t, T_melt - T) = 0`, at times does not.
fn may_leave_end(graph: &Graph, relation: Expr) -> bool {
    match graph.node(relation) {
        Node::Unary(Unary::Negate, a) => may_leave_end(graph, a),
        Node::Binary(Binary::Min | Binary::Max, a, b) | Node::If(_, a, b) => {
            may_leave_end(graph, a) || may_leave_end(graph, b)
        }
        _ => !graph.holds(relation, Holds::END),
    }
}

fn holds_value_of(graph: &Graph, relation: Expr, side: Side, fields: &[usize]) -> bool {
    let held = graph.variables(&[relation], Holds::END);
    fields.iter().any(|&field| held.contains(&Var::End { side, index: field as u16, dx: 0, dt: 0 }))
}

/// Whether the speeds of these transported fields change in time, but not with the fields themselves. If they did,
/// a condition could send a shock in against the flow.
fn may_reverse(model: &Model, graph: &mut Graph, transported: &[usize]) -> bool {
    let mut speeds = Vec::new();
    for &row in transported {
        let equation = model.equations[row];
        if model.fields[row].is_added() || equation.capacity(graph, row) == Expr::ZERO {
            return false;
        }
        for (term, kind, order) in [(equation.flux, Holds::FIELD, 0), (equation.source, Holds::SLOPE, 1)] {
            for var in graph.variables(&[term], kind) {
                if matches!(var, Var::Field { index, dx, dt: 0 } if dx == order && transported.contains(&index.into()))
                {
                    speeds.push(graph.derivative(term, var));
                }
            }
        }
    }
    let is_own = |var: &Var| matches!(var, &Var::Field { index, .. } if transported.contains(&index.into()));
    speeds.iter().any(|&speed| graph.holds(speed, Holds::T | Holds::UNKNOWN))
        && !graph.variables(&speeds, Holds::FIELD).iter().any(is_own)
}

/// Takes out of a sum its outermost term of time alone, which Newton's method need not evaluate again.
fn take_data(graph: &mut Graph, sum: &mut Expr) -> Expr {
    let is_data = |term| graph.holds(term, Holds::LANDMARK) && !graph.holds(term, Holds::UNKNOWN);
    let (rest, data) = match graph.node(*sum) {
        Node::Binary(Binary::Add, a, b) | Node::Binary(Binary::Add, b, a) if is_data(b) => (a, b),
        Node::Binary(Binary::Subtract, a, b) if is_data(b) => (a, graph.neg(b)),
        Node::Binary(Binary::Subtract, a, b) if is_data(a) => (graph.neg(b), a),
        _ => return Expr::ZERO,
    };
    *sum = rest;
    data
}

/// The fields whose slope at this end occurs in `roots`.
fn slopes(graph: &Graph, side: Side, roots: &[Expr]) -> Vec<usize> {
    let field = |var| match var {
        Var::End { side: own, index, dx: 1.., .. } if own == side => Some(usize::from(index)),
        _ => None,
    };
    let mut fields: Vec<usize> = graph.variables(roots, Holds::SLOPE).into_iter().filter_map(field).collect();
    fields.dedup();
    fields
}

/// Chooses the unknowns of one end. A slope that occurs in just one flux gives way to that flux.
fn end_unknowns(
    graph: &mut Graph,
    side: Side,
    fluxes: &mut [Expr],
    relations: &mut [Expr],
) -> Vec<BoundaryUnknown> {
    let mut held: Vec<Vec<usize>> = fluxes.iter().map(|&flux| slopes(graph, side, &[flux])).collect();
    let mut fields = held.concat();
    let wanted: Vec<Vec<usize>> =
        relations.iter().map(|&relation| slopes(graph, side, &[relation])).collect();
    fields.extend(wanted.concat());
    fields.sort_unstable();
    fields.dedup();
    let mut choose = |field: usize| {
        let mut rows = (0..held.len()).filter(|&row| held[row].contains(&field));
        let (Some(row), None) = (rows.next(), rows.next()) else {
            return BoundaryUnknown::Slope(side, field);
        };
        let readers: Vec<usize> = (0..wanted.len()).filter(|&k| wanted[k].contains(&field)).collect();
        if readers.is_empty() {
            fluxes[row] = Expr::ZERO;
            held[row].clear();
            return BoundaryUnknown::FreeFlux(side, row);
        }
        if graph.holds(fluxes[row], Holds::END) {
            stand_for_flux(
                graph,
                Var::End { side, index: field as u16, dx: 1, dt: 0 },
                &mut fluxes[row],
                (relations, &readers),
            );
        }
        BoundaryUnknown::Slope(side, field)
    };
    fields.into_iter().map(&mut choose).collect()
}

/// If the relations hold `slope` only inside `flux`, lets it stand for the whole flux. Only the `readers` hold it at all.
fn stand_for_flux(
    graph: &mut Graph,
    slope: Var,
    flux: &mut Expr,
    (relations, readers): (&mut [Expr], &[usize]),
) {
    let (own, mut part) = (graph.var(slope), *flux);
    if let Node::Unary(Unary::Negate, inner) = graph.node(part) {
        part = inner;
    }
    let target = graph.node(part);
    let replaced = |graph: &mut Graph, root, by| {
        graph.rewrite(root, Holds::SLOPE, |_, node| (node == target).then_some(by))
    };
    let marker = graph.var(Var::X);
    let rest: Vec<Expr> = readers.iter().map(|&k| replaced(graph, relations[k], marker)).collect();
    let rate = slope.differentiated(Axis::Time);
    if graph.variables(&rest, Holds::SLOPE).iter().all(|&var| var != slope && Some(var) != rate) {
        readers.iter().for_each(|&k| relations[k] = replaced(graph, relations[k], own));
        *flux = replaced(graph, *flux, own);
    }
}

/// Appends the derivatives of the `rows` to `outputs`.
fn differentiate(
    graph: &mut Graph,
    unknowns: &[BoundaryUnknown],
    rows: &[Dof],
    outputs: &mut Vec<Expr>,
) -> Vec<BoundaryEntry> {
    let mut entries: Vec<BoundaryEntry> = Vec::new();
    let zero = outputs.len();
    outputs.push(Expr::ZERO);
    for (k, &row) in rows.iter().enumerate() {
        for var in graph.variables(&outputs[k..=k], Holds::UNKNOWN) {
            let Some((column, is_rate)) = source(unknowns, var) else { continue };
            let (by_value, by_rate) = if is_rate { (zero, outputs.len()) } else { (outputs.len(), zero) };
            entries.push(BoundaryEntry { row, column, by_value, by_rate });
            outputs.push(graph.derivative(outputs[k], var));
        }
    }
    entries
}
