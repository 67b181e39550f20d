//! The regions of a folded problem meet only at their ends. So each is condensed by itself, and in the band they are
//! laid out one after another, with the unknowns of each interface between them. The cost is then linear in their number.

use crate::discretization::WeakForm;
use crate::discretization::form::{BoundaryUnknown, Dof};
use crate::symbolic::Side;

pub struct Chain {
    /// The region of each field.
    regions: Vec<usize>,
    /// At each end and interface: the boundary unknowns, and as many of their rows.
    joints: Vec<[Vec<usize>; 2]>,
}

impl Chain {
    /// If anything but a global ties places that are not neighbours, the whole problem is one link.
    pub fn new(form: &WeakForm) -> Self {
        Self::of_regions(form).unwrap_or_else(|| {
            let boundary = &form.boundary;
            let middle = boundary.border + boundary.ends[0].unknowns;
            let joints = [boundary.border..middle, middle..boundary.unknowns.len()].map(Vec::from_iter);
            Self { regions: vec![0; form.fields], joints: joints.map(|own| [own.clone(), own]).into() }
        })
    }

    fn of_regions(form: &WeakForm) -> Option<Self> {
        let (regions, boundary) = (form.regions.clone(), &form.boundary);
        let count = regions.iter().max()? + 1;
        let joint = |side: Side, field: usize| regions[field] + (regions[field] + side as usize) % 2;
        let mut of_column = vec![None; boundary.unknowns.len()];
        for (index, &unknown) in boundary.unknowns.iter().enumerate().skip(boundary.border) {
            let (BoundaryUnknown::Slope(side, field) | BoundaryUnknown::FreeFlux(side, field)) = unknown
            else {
                return None;
            };
            of_column[index] = Some(joint(side, field));
        }
        let mut of_row = vec![None; boundary.unknowns.len()];
        for entry in &boundary.entries {
            let column = match entry.column {
                Dof::End(side, field) => joint(side, field),
                Dof::Boundary(index) if let Some(own) = of_column[index] => own,
                _ => continue,
            };
            let row = match entry.row {
                Dof::End(side, field) => joint(side, field),
                Dof::Boundary(index) if index >= boundary.border => *of_row[index].get_or_insert(column),
                _ => continue,
            };
            if row != column {
                return None;
            }
        }
        let mut joints = vec![[Vec::new(), Vec::new()]; count + 1];
        for index in boundary.border..boundary.unknowns.len() {
            joints[of_column[index]?][0].push(index);
            joints[of_row[index]?][1].push(index);
        }
        let is_square = joints.iter().all(|[columns, rows]| columns.len() == rows.len());
        let are_apart = form.field_couplings().all(|(row, column, _)| regions[row] == regions[column]);
        (is_square && are_apart && !boundary.joined).then_some(Self { regions, joints })
    }

    pub fn links(&self) -> usize {
        self.joints.len() - 1
    }

    pub fn link_of(&self, field: usize) -> usize {
        self.regions[field]
    }

    pub fn fields(&self, link: usize) -> Vec<usize> {
        (0..self.regions.len()).filter(|&field| self.regions[field] == link).collect()
    }

    /// The boundary unknowns before a link, or after the last; and their rows.
    pub fn joint(&self, index: usize) -> &[Vec<usize>; 2] {
        &self.joints[index]
    }
}
