//! Which fields cannot be solved for apart: those that make a wave or a higher derivative together, or that share a
//! condition.

use crate::discretization::form::{BoundaryUnknown, Coupling};
use crate::discretization::{Dof, WeakForm};

/// Its lists are sorted.
#[derive(Clone, Default)]
pub struct Group {
    pub fields: Vec<usize>,
    /// Its boundary unknowns, and as many of their rows.
    pub boundary: [Vec<usize>; 2],
}

impl Group {
    pub fn whole(form: &WeakForm) -> Self {
        let boundary = Vec::from_iter(form.boundary.border..form.boundary.unknowns.len());
        Self { fields: (0..form.fields).collect(), boundary: [boundary.clone(), boundary] }
    }

    /// The boundary unknowns and the rows at each end.
    pub fn at_ends(&self, form: &WeakForm) -> [[Vec<usize>; 2]; 2] {
        let middle = form.boundary.border + form.boundary.ends[0].unknowns;
        let at = |is_left| {
            self.boundary
                .each_ref()
                .map(|all| all.iter().copied().filter(|&k| (k < middle) == is_left).collect())
        };
        [at(true), at(false)]
    }

    /// The smallest groups, given the rows and columns of the entries at the ends.
    pub fn smallest(form: &WeakForm, ends: &[(Dof, Dof)]) -> Vec<Self> {
        let (unknowns, mut sets) = (&form.boundary.unknowns, Sets::of_couplings(form));
        let [columns, rows] = [form.fields, form.fields + unknowns.len()];
        let mut holds_a_slope = vec![false; unknowns.len()];
        for &(row, column) in ends {
            if let (Dof::Boundary(row), Dof::Boundary(column)) = (row, column) {
                holds_a_slope[row] |= !unknowns[column].is_multiplier();
            }
        }
        for (index, &unknown) in unknowns.iter().enumerate().skip(form.boundary.border) {
            if let BoundaryUnknown::Slope(_, field) | BoundaryUnknown::FreeFlux(_, field) = unknown {
                sets.join(columns + index, field);
            }
        }
        for &entry in ends {
            match entry {
                (Dof::Boundary(row), Dof::Boundary(column)) => sets.join(rows + row, columns + column),
                // A condition on a slope is that field's, whatever values it holds.
                (Dof::Boundary(row), Dof::End(_, field)) if !holds_a_slope[row] => {
                    sets.join(rows + row, field)
                }
                (Dof::End(_, field), Dof::Boundary(column)) if unknowns[column].is_multiplier() => {
                    sets.join(columns + column, field);
                }
                _ => {}
            }
        }
        // The whole has as many rows as unknowns, so the groups that have not have them together.
        let is_regular = |group: &Self| {
            !group.fields.is_empty()
                && group.at_ends(form).iter().all(|[columns, rows]| columns.len() == rows.len())
        };
        let irregular: Vec<usize> =
            sets.groups(form).filter(|own| !is_regular(&own.1)).map(|own| own.0).collect();
        let host = irregular.first().copied().filter(|&first| first < form.fields).unwrap_or(0);
        irregular.into_iter().for_each(|root| sets.join(root, host));
        sets.groups(form).map(|own| own.1).collect()
    }

    /// The groups that the equations alone call for, whatever the conditions.
    pub fn by_equations(form: &WeakForm) -> impl Iterator<Item = Self> {
        Sets::of_couplings(form).groups(form).map(|own| own.1).filter(|group| !group.fields.is_empty())
    }
}

/// Disjoint sets of the fields, then the boundary unknowns, then their rows. The least member stands for each.
struct Sets(Vec<usize>);

impl Sets {
    fn of_couplings(form: &WeakForm) -> Self {
        let mut sets = Self((0..form.fields + 2 * form.boundary.unknowns.len()).collect());
        let has_slopes = |by: &Coupling| by.carries() || by.flux_by_slope.or(by.flux_by_rate).is_some();
        for (row, column, there) in form.field_couplings().filter(|own| has_slopes(own.2)) {
            let (back, is_diffusion) =
                (form.coupling(there.column, there.row), there.flux_by_slope.is_some());
            let is_mutual = back.is_some_and(|back| is_diffusion || has_slopes(back));
            if is_mutual || form.roles[row].added || form.roles[column].added && is_diffusion {
                sets.join(row, column);
            }
        }
        // Nor does a short step weaken the tie between two fields that have no rates.
        for (row, column, there) in form.field_couplings() {
            if !(form.roles[row].evolves || form.roles[column].evolves)
                && form.coupling(there.column, there.row).is_some()
            {
                sets.join(row, column);
            }
        }
        sets
    }

    fn root(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    fn join(&mut self, a: usize, b: usize) {
        let roots = [self.root(a), self.root(b)];
        self.0[roots[0].max(roots[1])] = roots[0].min(roots[1]);
    }

    /// Each with the member that stands for it.
    fn groups(&mut self, form: &WeakForm) -> impl Iterator<Item = (usize, Group)> + use<> {
        let (mut groups, count) = (vec![Group::default(); self.0.len()], form.boundary.unknowns.len());
        (0..form.fields).for_each(|field| groups[self.root(field)].fields.push(field));
        for (axis, index) in (0..2).flat_map(|axis| (form.boundary.border..count).map(move |k| (axis, k))) {
            groups[self.root(form.fields + axis * count + index)].boundary[axis].push(index);
        }
        groups
            .into_iter()
            .enumerate()
            .filter(|(_, own)| own.boundary.iter().chain([&own.fields]).any(|list| !list.is_empty()))
    }
}
