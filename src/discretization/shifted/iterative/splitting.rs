//! The plan of the incomplete factors: the groups of fields in their order, and what ties each to the others.

use crate::discretization::border::BorderEntry;
use crate::discretization::jacobian::Coefficients;
use crate::discretization::shifted::Layout;
use crate::discretization::shifted::chain::Chain;
use crate::discretization::shifted::cost::Cost;
use crate::discretization::shifted::groups::Group;
use crate::discretization::{Dof, Node, WeakForm};
use crate::numerics::sparse::Elimination;

/// The fill may bring the entries at each point to this many times the couplings, and this many more.
const MOST_FILL: (usize, usize) = (2, 2000);
/// In the units of [`Cost`]: taking a field to the points and back, and one product there.
const TRANSFORMS: f64 = 0.7;
const PRODUCT: f64 = 0.05;

/// Where a column lies, as seen from a group's rows.
pub const EARLIER: usize = 0;
pub const LATER: usize = 1;
pub const OWN: usize = 2;

pub struct Splitting {
    parts: Vec<Part>,
    /// Its first entries are the couplings among fields.
    elimination: Elimination,
    /// The part of each field; of each boundary unknown; and of each of their rows.
    owners: [Vec<usize>; 3],
    is_exact: bool,
}

/// A group, in its place in the order.
pub struct Part {
    pub fields: Vec<usize>,
    pub layout: Layout,
    pub cost: Cost,
    /// For [`EARLIER`], [`LATER`] and [`OWN`] columns.
    pub ties: [Ties; 3],
    /// Whether it is earlier than a part that reads it, and whether it is later than one.
    pub is_read: [bool; 2],
}

impl Part {
    /// Whether later parts both read it and are read by it.
    pub fn is_solved_twice(&self) -> bool {
        self.is_read[EARLIER] && !(self.ties[LATER].entries.is_empty() && self.ties[LATER].ends.is_empty())
    }
}

#[derive(Default)]
pub struct Ties {
    /// Among the elimination's. Those between parts are sorted by row.
    pub entries: Vec<usize>,
    /// Among the Jacobian's terms, those with a slope; and among its entries at the ends.
    pub terms: Vec<usize>,
    pub ends: Vec<usize>,
}

impl Splitting {
    /// `ends` are the rows and columns of the entries at the ends. Fields that are less `mobile` go first, since a
    /// pivot leaves out their transport.
    pub fn new(form: &WeakForm, modes: usize, groups: &[Group], ends: &[(Dof, Dof)], mobile: &[f64]) -> Self {
        let given: Vec<_> = form.field_couplings().map(|(row, column, _)| (row, column)).collect();
        let weight =
            |group: &Group| group.fields.iter().map(|&field| mobile[field]).fold(0.0, f64::max).sqrt();
        let sets: Vec<_> = groups.iter().map(|group| (&group.fields[..], weight(group))).collect();
        let elimination = Elimination::new(&given, &sets, MOST_FILL.0 * given.len() + MOST_FILL.1);
        let (entries, unknowns) = (elimination.entries(), form.boundary.unknowns.len());
        let mut owners = [form.fields, unknowns, unknowns].map(|count| vec![0; count]);
        let in_order = || elimination.order().iter().map(|&index| &groups[index]);
        for (part, Group { fields, boundary: [columns, rows] }) in in_order().enumerate() {
            for (owners, members) in owners.iter_mut().zip([fields, columns, rows]) {
                members.iter().for_each(|&member| owners[member] = part);
            }
        }
        let mut ties: Vec<[Ties; 3]> = groups.iter().map(|_| Default::default()).collect();
        for (index, &(row, column)) in entries.iter().enumerate() {
            ties[owners[0][row]][side(owners[0][row], owners[0][column])].entries.push(index);
        }
        let mut own_ends = vec![Vec::new(); groups.len()];
        for &end in ends {
            let (row, column) = owners_of(&owners, end);
            own_ends[row].extend((row == column).then_some(end));
        }
        let part = |((group, mut ties), ends): ((&Group, [Ties; 3]), Vec<_>)| {
            ties[..OWN].iter_mut().for_each(|ties| ties.entries.sort_by_key(|&entry| entries[entry].0));
            let pairs = ties[OWN].entries.iter().map(|&entry| entries[entry]);
            let layout = Layout::of(Chain::of(form, group, pairs.clone(), ends.into_iter()), modes, pairs);
            let cost = layout.links.iter().map(|link| Cost::of_link(form, link.fields.len(), modes)).sum();
            Part { fields: group.fields.clone(), layout, cost, ties, is_read: [false; 2] }
        };
        Self {
            parts: in_order().zip(ties).zip(own_ends).map(part).collect(),
            elimination,
            owners,
            is_exact: false,
        }
    }

    /// Fits it to a Jacobian, with the sizes of the fields.
    pub fn prepare(
        &mut self,
        (form, nodes, is_periodic): (&WeakForm, &[Node], bool),
        (coefficients, ends): (&Coefficients, &[BorderEntry]),
        scales: &[f64],
    ) {
        let Self { parts, owners, elimination, is_exact } = self;
        for Part { layout, ties, is_read, .. } in parts.iter_mut() {
            layout.ordering.arrange(&form.boundary, &layout.chain, coefficients.shape(), is_periodic);
            layout.ordering.weigh(&form.boundary, nodes, scales);
            *is_read = [false; 2];
            for ties in ties {
                ties.terms.clear();
                ties.ends.clear();
            }
        }
        for (index, term) in coefficients.terms().iter().enumerate().filter(|own| !own.1.is_local()) {
            let [row, column] = [term.row, term.column].map(|field| owners[0][field]);
            parts[row].ties[side(row, column)].terms.push(index);
        }
        let note = |parts: &mut [Part], (row, column): (usize, usize)| {
            parts[column].is_read.get_mut(side(row, column)).into_iter().for_each(|is_read| *is_read = true);
        };
        for (index, &(row, column, _)) in ends.iter().enumerate() {
            let (row, column) = owners_of(owners, (row, column));
            parts[row].ties[side(row, column)].ends.push(index);
            note(parts, (row, column));
        }
        elimination
            .entries()
            .iter()
            .for_each(|&(row, column)| note(parts, (owners[0][row], owners[0][column])));
        *is_exact = !parts.iter().any(Part::is_solved_twice);
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    pub fn elimination(&self) -> &Elimination {
        &self.elimination
    }

    /// Whether the factors lack nothing, as when each reaction feeds only those after it.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// Whether parts are tied by more than their values at each point, which is all that the pivots allow for.
    pub fn has_ties_across_points(&self) -> bool {
        self.parts
            .iter()
            .flat_map(|part| &part.ties[..OWN])
            .any(|ties| !(ties.terms.is_empty() && ties.ends.is_empty()))
    }

    /// That of making the factors, and of applying them.
    pub fn cost(&self) -> Cost {
        let of_part = |part: &Part| {
            let sweeps = if part.is_solved_twice() { 2.0 } else { 1.0 };
            Cost { solve: sweeps * (part.cost.solve + TRANSFORMS * part.fields.len() as f64), ..part.cost }
        };
        let changes: usize = self.elimination.pivots().iter().map(|pivot| pivot.changes.len()).sum();
        let at_points = Cost {
            factor: PRODUCT * changes as f64,
            solve: PRODUCT * self.elimination.entries().len() as f64,
            bytes: 0,
        };
        self.parts.iter().map(of_part).chain([at_points]).sum()
    }

    /// The cost of a product with the Jacobian.
    pub fn cost_of_product(coefficients: &Coefficients) -> f64 {
        2.0 * TRANSFORMS * coefficients.shape().fields as f64 + PRODUCT * coefficients.terms().len() as f64
    }
}

fn side(row: usize, column: usize) -> usize {
    if column < row {
        EARLIER
    } else if column > row {
        LATER
    } else {
        OWN
    }
}

fn owners_of([fields, columns, rows]: &[Vec<usize>; 3], (row, column): (Dof, Dof)) -> (usize, usize) {
    let owner = |dof, of_boundary: &[usize]| match dof {
        Dof::End(_, field) => fields[field],
        Dof::Boundary(index) | Dof::Place(index) => of_boundary[index],
    };
    (owner(row, rows), owner(column, columns))
}
