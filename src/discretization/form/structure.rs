//! Which unknowns each equation holds, and what that makes of each.

use super::{BoundarySystem, WeakForm};
use crate::model::{Equation, Model, Origin};
use crate::symbolic::{Axis, Expr, Graph, Holds, Partials, Var};

/// A row or a column of the Jacobian. A global's row here is the integral that defines it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unknown {
    Field(usize),
    Global(usize),
}

/// The derivatives of one equation by one unknown, as outputs of the weak form's Jacobian kernel. A structural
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

impl Coupling {
    /// Whether the unknown's slope moves the equation's own, as a flow does.
    pub fn carries(&self) -> bool {
        self.flux_by_value.or(self.source_by_slope).is_some()
    }
}

/// What kind of unknown a field or a global is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Role {
    /// Whether its time derivative occurs; if not, the others determine it at every instant.
    pub evolves: bool,
    /// Whether its rate is in the equation of another field, or another's is in its own. Then it may jump while
    /// what is stored does not, as the potentials beside a double layer do.
    pub shares_storage: bool,
    /// Whether the user never named it.
    pub added: bool,
    /// The unknown that it is the derivative of by a param. It is `added` only if that is.
    pub derivative_of: Option<usize>,
    /// Whether its diffusivity depends on the unknowns, and so may vanish where they do.
    pub may_degenerate: bool,
    /// Whether that, or a speed that depends on the unknowns, can make a smooth profile sheer.
    pub steepens: bool,
    /// Whether its speed depends on its slope, as in a Hamilton-Jacobi equation.
    pub is_carried_by_slope: bool,
    /// Whether it is the user's, and given at each place by an equation without its derivatives that is nonlinear in it.
    pub is_implicit: bool,
    /// Fields that steepen and carry each other, as those of a gas do, form a group. This is the first of its own.
    pub(in crate::discretization) group: usize,
    /// The output of the Jacobian that is its capacity.
    pub(in crate::discretization) capacity: Option<usize>,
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

/// Every coupling that is not zero, and the derivatives that they point to.
pub fn couple<'a>(
    graph: &mut Graph,
    rows: impl Iterator<Item = (Unknown, &'a Equation)>,
) -> (Vec<Coupling>, Vec<Expr>) {
    let (mut couplings, mut border, mut derivatives) = (Vec::new(), Vec::new(), Vec::new());
    let rows = Vec::from_iter(rows.map(|(row, own)| (row, [own.storage, own.flux, own.source])));
    let partials = Partials::new(graph, &Vec::from_iter(rows.iter().flat_map(|own| own.1)), Holds::UNKNOWN);
    for (row, [storage, flux, source]) in rows {
        let present = graph.variables(&[storage, flux, source], Holds::UNKNOWN);
        let mut columns: Vec<Unknown> = present.iter().copied().filter_map(unknown).collect();
        columns.sort_unstable();
        columns.dedup();
        for column in columns {
            let value = match column {
                Unknown::Field(index) => Var::value(index),
                Unknown::Global(index) => Var::global(index),
            };
            let by = |term, var: Option<Var>| var.map_or(Expr::ZERO, |var| partials.of(term, var));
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

impl WeakForm {
    pub(in crate::discretization) fn coupling(&self, row: Unknown, column: Unknown) -> Option<&Coupling> {
        find(&self.couplings, row, column)
    }
}

/// They are in the order that [`couple`] gives them.
fn find(couplings: &[Coupling], row: Unknown, column: Unknown) -> Option<&Coupling> {
    let key = |row, column| (!matches!((row, column), (Unknown::Field(_), Unknown::Field(_))), row, column);
    couplings
        .binary_search_by_key(&key(row, column), |own| key(own.row, own.column))
        .ok()
        .map(|k| &couplings[k])
}

pub fn waves(couplings: &[Coupling]) -> Vec<Wave> {
    let find = |row, column| find(couplings, row, column);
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

fn unknown(var: Var) -> Option<Unknown> {
    match var {
        Var::Field { index, .. } => Some(Unknown::Field(index.into())),
        Var::Global { index, .. } => Some(Unknown::Global(index.into())),
        _ => None,
    }
}

pub fn roles(
    model: &Model,
    graph: &Graph,
    couplings: &[Coupling],
    derivatives: &[Expr],
    boundary: &BoundarySystem,
) -> Vec<Role> {
    let fields = model.fields.len();
    let added = model
        .fields
        .iter()
        .map(|field| field.is_added())
        .chain(model.globals.iter().map(|global| global.is_added()));
    let mut roles: Vec<Role> =
        added.enumerate().map(|(group, added)| Role { added, group, ..Role::default() }).collect();
    let origins =
        model.fields.iter().map(|field| field.origin).chain(model.globals.iter().map(|global| global.origin));
    for (index, origin) in origins.enumerate() {
        let of = match origin {
            Origin::Derivative(Var::Field { index, .. }) => usize::from(index),
            Origin::Derivative(Var::Global { index, .. }) => fields + usize::from(index),
            _ => continue,
        };
        (roles[index].added, roles[index].derivative_of) = (roles[of].added, Some(of));
    }
    for coupling in couplings.iter().filter(|coupling| coupling.row == coupling.column) {
        if let Unknown::Field(field) = coupling.row {
            roles[field].evolves = coupling.capacity.is_some();
            roles[field].capacity = coupling.capacity;
            roles[field].is_carried_by_slope = coupling.source_by_slope.is_some_and(|k| {
                graph.variables(&[derivatives[k]], Holds::SLOPE).contains(&Var::slope(field))
            });
            let Coupling { capacity, flux_by_value, flux_by_slope, source_by_slope, .. } = *coupling;
            roles[field].is_implicit = !roles[field].added
                && [capacity, flux_by_value, flux_by_slope, source_by_slope] == [None; 4]
                && coupling.source_by_value.is_some_and(|k| {
                    graph.variables(&[derivatives[k]], Holds::FIELD).contains(&Var::value(field))
                });
            roles[field].may_degenerate =
                coupling.flux_by_slope.is_some_and(|k| graph.holds(derivatives[k], Holds::FIELD));
        }
    }
    for coupling in couplings {
        let speeds = [coupling.flux_by_value, coupling.source_by_slope, coupling.capacity];
        let nonlinear = speeds.into_iter().flatten().any(|k| graph.holds(derivatives[k], Holds::FIELD));
        if let (Unknown::Field(row), Unknown::Field(column)) = (coupling.row, coupling.column) {
            let has_rate = coupling.capacity.or(coupling.source_by_rate).or(coupling.flux_by_rate).is_some();
            for field in [row, column] {
                roles[field].shares_storage |= has_rate && row != column;
                // What is carried along with a shock must share its viscosity.
                roles[field].steepens |= nonlinear || roles[field].may_degenerate;
            }
        }
    }
    // An added field may stand for the rate, as it does for `u_t` in `S*p_t + u_xt`.
    for coupling in couplings {
        if let (Unknown::Field(row), Unknown::Field(column)) = (coupling.row, coupling.column) {
            let Role { added, shares_storage, evolves, .. } = roles[column];
            roles[row].shares_storage |= added && shares_storage && !evolves;
        }
    }
    for coupling in couplings.iter().filter(|coupling| coupling.carries()) {
        if let (Unknown::Field(row), Unknown::Field(column)) = (coupling.row, coupling.column)
            && [row, column].iter().all(|&field| roles[field].steepens && roles[field].evolves)
        {
            let groups = [roles[row].group, roles[column].group];
            for role in roles.iter_mut().filter(|role| groups.contains(&role.group)) {
                role.group = groups[0].min(groups[1]);
            }
        }
    }
    for &(var, _) in boundary.kernel.inputs() {
        if let Var::Global { index, dt: 1.. } = var {
            roles[fields + usize::from(index)].evolves = true;
        }
    }
    roles
}
