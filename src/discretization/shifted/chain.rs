//! The regions of a folded problem meet only at their ends. So each is condensed by itself, and in the band they are
//! laid out one after another, with the unknowns of each interface between them. The cost is then linear in their number.

use super::groups::Group;
use super::ordering::look_up;
use crate::discretization::WeakForm;
use crate::discretization::form::{BoundaryUnknown, Dof};
use crate::symbolic::Side;

pub struct Chain {
    /// The region of the first link.
    first: usize,
    /// The fields of each.
    links: Vec<Vec<usize>>,
    /// Each field in order, with its link and its rank there.
    places: Vec<(usize, (usize, usize))>,
    /// At each end and interface: the boundary unknowns, and as many of their rows.
    joints: Vec<[Vec<usize>; 2]>,
}

impl Chain {
    /// For the whole of a problem.
    pub fn new(form: &WeakForm) -> Self {
        let couplings = form.field_couplings().map(|(row, column, _)| (row, column));
        let ends = form.boundary.entries.iter().map(|entry| (entry.row, entry.column));
        Self::of(form, &Group::whole(form), couplings, ends)
    }

    /// For a group with these couplings and these entries at the ends. If anything but a global ties places that are
    /// not neighbours, it is all one link.
    pub fn of(
        form: &WeakForm,
        group: &Group,
        mut couplings: impl Iterator<Item = (usize, usize)>,
        ends: impl Iterator<Item = (Dof, Dof)>,
    ) -> Self {
        let regions = &form.regions;
        let are_apart = !regions.is_empty() && couplings.all(|(row, column)| regions[row] == regions[column]);
        (are_apart && !form.boundary.joined)
            .then(|| Self::of_regions(form, group, ends))
            .flatten()
            .unwrap_or_else(|| Self::with(0, vec![group.fields.clone()], group.at_ends(form).into()))
    }

    fn with(first: usize, links: Vec<Vec<usize>>, joints: Vec<[Vec<usize>; 2]>) -> Self {
        let mut places = Vec::new();
        for (link, fields) in links.iter().enumerate() {
            places.extend(fields.iter().enumerate().map(|(rank, &field)| (field, (link, rank))));
        }
        places.sort_unstable();
        Self { first, links, places, joints }
    }

    fn of_regions(form: &WeakForm, group: &Group, ends: impl Iterator<Item = (Dof, Dof)>) -> Option<Self> {
        let (regions, [columns, rows]) = (&form.regions, &group.boundary);
        let own = || group.fields.iter().map(|&field| regions[field]);
        let (first, last) = (own().min()?, own().max()?);
        let joint = |side: Side, field: usize| regions[field] - first + (regions[field] + side as usize) % 2;
        let of_column = |index: usize| match form.boundary.unknowns[index] {
            BoundaryUnknown::Slope(side, field) | BoundaryUnknown::FreeFlux(side, field) => {
                Some(joint(side, field))
            }
            _ => None,
        };
        let mut of_row = vec![None; rows.len()];
        for (row, column) in ends {
            let column = match column {
                Dof::End(side, field) => joint(side, field),
                Dof::Boundary(index) if index >= form.boundary.border => of_column(index)?,
                _ => continue,
            };
            let row = match row {
                Dof::End(side, field) => joint(side, field),
                Dof::Boundary(index) if let Ok(rank) = rows.binary_search(&index) => {
                    *of_row[rank].get_or_insert(column)
                }
                _ => continue,
            };
            if row != column {
                return None;
            }
        }
        let mut joints = vec![[Vec::new(), Vec::new()]; last - first + 2];
        for ((&column, &row), of_row) in columns.iter().zip(rows).zip(of_row) {
            joints[of_column(column)?][0].push(column);
            joints[of_row?][1].push(row);
        }
        let mut links = vec![Vec::new(); last - first + 1];
        group.fields.iter().for_each(|&field| links[regions[field] - first].push(field));
        joints
            .iter()
            .all(|[columns, rows]| columns.len() == rows.len())
            .then(|| Self::with(first, links, joints))
    }

    pub fn links(&self) -> usize {
        self.links.len()
    }

    /// Whether the link's last node comes first.
    pub fn is_reversed(&self, link: usize) -> bool {
        (self.first + link) % 2 == 1
    }

    /// A field's link, and its rank there.
    pub fn locate(&self, field: usize) -> (usize, usize) {
        look_up(&self.places, field)
    }

    pub fn fields(&self, link: usize) -> &[usize] {
        &self.links[link]
    }

    /// The boundary unknowns before a link, or after the last; and their rows.
    pub fn joint(&self, index: usize) -> &[Vec<usize>; 2] {
        &self.joints[index]
    }
}
