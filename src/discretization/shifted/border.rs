//! The globals border the band. Their Schur complement is as sparse as their own couplings, but for one full block:
//! each load that they put on the fields reaches every row that reads a field.

use crate::discretization::border::{BorderJacobian, Patch};
use crate::discretization::{Dof, DofVector, Shape};
use crate::numerics::cell::Cell;
use crate::numerics::lanes::Lanes;
use crate::numerics::sparse::Sparse;

/// Its unknowns are the globals, and then any *ports*: where many globals meet the band in a few places, the load
/// or the value in each of those is an unknown too.
#[derive(Default)]
pub struct Border<C: Cell> {
    globals: usize,
    complement: Sparse<C::Entry>,
    rows: Rows<C>,
    /// Each unknown that loads the band, with what everything there does when it changes by 1.
    responses: Vec<(usize, DofVector<C>)>,
    loaded: usize,
    /// For each unknown, its place among those.
    places: Vec<Option<usize>>,
    unknowns: Vec<C::Entry>,
}

/// The entries of its rows in the band's columns.
#[derive(Default)]
struct Rows<C: Cell> {
    shift: C::Entry,
    entries: Vec<(usize, Dof, C::Entry)>,
    patches: Vec<Patch>,
    cells: Vec<[Lanes; 2]>,
    /// Those that have any.
    readers: Vec<usize>,
}

impl<C: Cell> Rows<C> {
    fn subtract_product(&self, solution: &DofVector<C>, sums: &mut [C::Entry]) {
        self.entries.iter().for_each(|&(row, column, value)| sums[row] -= value * solution.at(column));
        for (patch, cells) in self.patches.iter().zip(self.cells.chunks_exact(solution.shape().modes)) {
            sums[patch.global] -= patch.read(cells, (self.shift, -1.0), solution);
        }
    }
}

impl<C: Cell> Border<C> {
    /// `solve` solves for everything but the globals, as if they were zero.
    pub fn factor(
        &mut self,
        (jacobian, shape): (&BorderJacobian, Shape),
        shift: C::Entry,
        solve: &mut dyn FnMut(&mut DofVector<C>),
    ) {
        (self.globals, self.loaded) = (jacobian.globals(), 0);
        if self.globals == 0 {
            return;
        }
        self.distribute(jacobian, shape, shift);
        let Rows { entries, patches, readers, .. } = &mut self.rows;
        readers.clear();
        readers.extend(entries.iter().map(|entry| entry.0).chain(patches.iter().map(|patch| patch.global)));
        readers.sort_unstable();
        readers.dedup();
        self.unknowns.clear();
        self.unknowns.resize(self.places.len(), C::Entry::default());
        for (column, response) in &mut self.responses[..self.loaded] {
            solve(response);
            self.rows.subtract_product(response, &mut self.unknowns);
            for &row in &self.rows.readers {
                self.complement.add(row, *column, std::mem::take(&mut self.unknowns[row]));
            }
        }
        self.complement.factor();
    }

    /// Puts each entry among the rows, the loads or the complement.
    fn distribute(&mut self, jacobian: &BorderJacobian, shape: Shape, shift: C::Entry) {
        let ([loaded, read], one) =
            ([false, true].map(|of_rows| ports(jacobian, of_rows)), C::Entry::from(1.0));
        let firsts = [self.globals, self.globals + loaded.len()];
        self.places.clear();
        self.places.resize(firsts[1] + read.len(), None);
        self.complement.reset(self.places.len());
        (self.globals..self.places.len()).for_each(|port| self.complement.add(port, port, -one));
        (firsts[0]..).zip(&loaded).for_each(|(port, &dof)| self.load(port, shape).add_at(dof, one));
        self.rows.shift = shift;
        self.rows.entries.clear();
        self.rows.entries.extend((firsts[1]..).zip(&read).map(|(port, &dof)| (port, dof, one)));
        for &(row, column, [mass, rest]) in jacobian.entries_of_globals() {
            let unknown = |dof: Dof, first: usize, ports: &[Dof]| {
                jacobian.global(dof).or_else(|| Some(first + ports.iter().position(|&port| port == dof)?))
            };
            let value = shift * mass - rest.into();
            match (unknown(row, firsts[0], &loaded), unknown(column, firsts[1], &read)) {
                (Some(row), Some(column)) => self.complement.add(row, column, value),
                (Some(row), None) => self.rows.entries.push((row, column, value)),
                (None, Some(column)) => self.load(column, shape).add_at(row, value),
                (None, None) => {}
            }
        }
        self.rows.patches.clear();
        self.rows.cells.clear();
        for (patch, cells) in jacobian.patches() {
            if patch.is_row {
                self.rows.patches.push(patch);
                self.rows.cells.extend_from_slice(cells);
            } else {
                patch.load(cells, (shift, -1.0), one, self.load(patch.global, shape));
            }
        }
    }

    /// The load of one unknown, which starts at zero.
    fn load(&mut self, unknown: usize, shape: Shape) -> &mut DofVector<C> {
        let place = *self.places[unknown].get_or_insert_with(|| {
            self.loaded += 1;
            self.responses.resize_with(self.responses.len().max(self.loaded), Default::default);
            let (own, load) = &mut self.responses[self.loaded - 1];
            *own = unknown;
            load.reset(shape);
            self.loaded - 1
        });
        &mut self.responses[place].1
    }

    /// Completes a solve that has taken the globals as zero, and left the right sides of their rows in their places.
    #[inline]
    pub fn complete(&mut self, vector: &mut DofVector<C>) {
        if self.globals == 0 {
            return;
        }
        self.unknowns[..self.globals].copy_from_slice(&vector.boundary()[..self.globals]);
        self.unknowns[self.globals..].fill(C::Entry::default());
        self.rows.subtract_product(vector, &mut self.unknowns);
        self.complement.solve(&mut self.unknowns);
        for (unknown, response) in &self.responses[..self.loaded] {
            vector.subtract(self.unknowns[*unknown], response);
        }
        vector.boundary_mut()[..self.globals].copy_from_slice(&self.unknowns[..self.globals]);
    }
}

/// The places in the band that the globals' rows read, or that their columns load, if those are far fewer than the
/// globals that do so.
fn ports(jacobian: &BorderJacobian, of_rows: bool) -> Vec<Dof> {
    let (mut places, mut globals) = (Vec::new(), Vec::new());
    for &(row, column, _) in jacobian.entries_of_globals() {
        let (own, other) = if of_rows { (row, column) } else { (column, row) };
        if jacobian.global(other).is_none() {
            if !places.contains(&other) {
                if 2 * (places.len() + 1) >= jacobian.globals() {
                    return Vec::new();
                }
                places.push(other);
            }
            globals.extend(jacobian.global(own));
        }
    }
    globals.sort_unstable();
    globals.dedup();
    if 2 * places.len() < globals.len() { places } else { Vec::new() }
}
