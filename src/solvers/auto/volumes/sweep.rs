//! Columns of numbers along the cells, and compiled formulas that make some of them from others.

use std::ops::{Index, IndexMut, Range};

use super::term::{Algebra, Term};
use crate::kernel::{Kernel, Workspace};
use crate::numerics::lanes::*;
use crate::symbolic::{Holds, Side, Var};

/// The vectors in a batch. Its registers should fit the fastest cache.
const VECTORS: usize = 16;

/// Each has an entry for every cell, and for a ghost beyond each end. A face has the entry of the cell on its left.
#[derive(Clone, Copy)]
pub enum Column {
    /// By field, as are the next seven.
    Value(usize),
    /// The storage.
    Amount(usize),
    NextValue(usize),
    NextAmount(usize),
    /// The value at one side of the cell, half a step ahead.
    Trace(Side, usize),
    /// Through a face, as it leaves the cell on the left.
    Flux(usize),
    /// The integral of `B du` across a face, and across a cell.
    AtFace(usize),
    InCell(usize),
    /// By group: the least or the greatest speed.
    Speed(Side, usize),
    Centre,
    /// A place just inside one side.
    Edge(Side),
    PerWidth,
    /// The same, but more where a cell stores little for the size of its faces, as at an axis. Zero in a ghost.
    Crowding,
    /// 1 for the second order, or 0 for the first.
    Order,
    /// One over the longest stable step.
    Pace,
    /// Negative or NaN where something is wrong.
    Margin,
}

impl Column {
    const KINDS: usize = 19;

    fn index(self) -> usize {
        let (kind, member) = match self {
            Self::Value(field) => (0, field),
            Self::Amount(field) => (1, field),
            Self::NextValue(field) => (2, field),
            Self::NextAmount(field) => (3, field),
            Self::Trace(side, field) => (4 + side as usize, field),
            Self::Flux(field) => (6, field),
            Self::AtFace(field) => (7, field),
            Self::InCell(field) => (8, field),
            Self::Speed(side, group) => (9 + side as usize, group),
            Self::Centre => (11, 0),
            Self::Edge(side) => (12 + side as usize, 0),
            Self::PerWidth => (14, 0),
            Self::Crowding => (15, 0),
            Self::Order => (16, 0),
            Self::Pace => (17, 0),
            Self::Margin => (18, 0),
        };
        member * Self::KINDS + kind
    }

    /// The entry before, at or after the one that is being computed.
    pub fn term(self, algebra: Algebra<'_>, offset: isize) -> Term<'_> {
        algebra.var(Var::value((3 * self.index() + 1).wrapping_add_signed(offset)))
    }
}

/// What is the same in every cell.
#[derive(Clone, Copy)]
pub enum Number {
    Time,
    Step,
    /// The greatest speed so far.
    Fastest,
    /// A field's greatest magnitude so far.
    Size(usize),
}

impl Number {
    fn index(self) -> usize {
        match self {
            Self::Time => 0,
            Self::Step => 1,
            Self::Fastest => 2,
            Self::Size(field) => 3 + field,
        }
    }

    pub fn term(self, algebra: Algebra<'_>) -> Term<'_> {
        algebra.var(Var::Measure(self.index() as u32))
    }
}

pub struct Cells {
    columns: Vec<Vec<f64>>,
    numbers: Vec<f64>,
}

impl Cells {
    pub fn new(fields: usize, count: usize) -> Self {
        let columns = (0..Column::KINDS * fields).map(|_| vec![0.0; count + 2]).collect();
        Self { columns, numbers: vec![0.0; Number::Size(fields).index()] }
    }

    pub fn count(&self) -> usize {
        self.columns[0].len() - 2
    }

    /// The entries that are not ghosts.
    pub fn inside(&self) -> Range<usize> {
        1..self.count() + 1
    }

    /// The entries of the last cell at this end, and of the ghost beyond it.
    pub fn end(&self, side: Side) -> [usize; 2] {
        if side == Side::Left { [1, 0] } else { [self.count(), self.count() + 1] }
    }

    pub fn swap(&mut self, a: Column, b: Column) {
        self.columns.swap(a.index(), b.index());
    }

    /// Gives each ghost the entry at the other end.
    pub fn wrap(&mut self, column: Column) {
        let (count, entries) = (self.count(), &mut self[column]);
        (entries[0], entries[count + 1]) = (entries[count], entries[1]);
    }

    /// The value of a variable that [`Number::term`] made.
    pub fn number(&self, var: Var) -> f64 {
        if let Var::Measure(index) = var { self.numbers[index as usize] } else { f64::NAN }
    }

    pub fn set(&mut self, number: Number, value: f64) {
        self.numbers[number.index()] = value;
    }

    pub fn raise(&mut self, number: Number, to: f64) {
        self.set(number, to.max(self.get(number)));
    }

    pub fn get(&self, number: Number) -> f64 {
        self.numbers[number.index()]
    }
}

impl Index<Column> for Cells {
    type Output = [f64];

    fn index(&self, column: Column) -> &[f64] {
        &self.columns[column.index()]
    }
}

impl IndexMut<Column> for Cells {
    fn index_mut(&mut self, column: Column) -> &mut [f64] {
        &mut self.columns[column.index()]
    }
}

pub struct Sweep {
    kernel: Kernel,
    workspace: Workspace,
    outputs: Vec<Column>,
}

impl Sweep {
    /// No formula may read an earlier entry of a column that the sweep writes.
    pub fn new(algebra: Algebra, formulas: Vec<(Column, Term)>) -> Self {
        let (outputs, roots): (Vec<_>, Vec<_>) =
            formulas.iter().map(|&(column, term)| (column, term.expr())).unzip();
        let kernel = Kernel::compile(&algebra.0.borrow(), &roots, Holds::FIELD);
        Self { workspace: kernel.workspace(&[], VECTORS), kernel, outputs }
    }

    pub fn run(&mut self, cells: &mut Cells, entries: Range<usize>) {
        let Self { kernel, workspace, outputs } = self;
        for start in entries.clone().step_by(VECTORS * LANES) {
            let length = (VECTORS * LANES).min(entries.end - start);
            for &(var, slot) in kernel.inputs() {
                let Var::Field { index, .. } = var else {
                    workspace.fill(slot, cells.number(var));
                    continue;
                };
                let (column, shift) = (usize::from(index) / 3, usize::from(index) % 3);
                let values = &cells.columns[column][start + shift - 1..][..length];
                let (register, (whole, rest)) = (workspace.write(slot), values.as_chunks());
                if whole.len() < VECTORS {
                    // Lanes past the end repeat a real cell, so that they raise no alarm.
                    register[whole.len()..].fill(Lanes::splat(values[0]));
                    register[whole.len()].0[..rest.len()].copy_from_slice(rest);
                }
                vectorized!(simd => for k in 0..whole.len().min(register.len()) {
                    register[k] = Vector::load_array_ref(simd, &whole[k]).into();
                });
            }
            kernel.run(workspace);
            for (&slot, &column) in kernel.outputs().iter().zip(&*outputs) {
                let (results, (whole, rest)) =
                    (workspace.read(slot), cells[column][start..][..length].as_chunks_mut());
                vectorized!(simd => for (vector, chunk) in whole.iter_mut().enumerate() {
                    *chunk = results.at(vector).load(simd).to_array();
                });
                if !rest.is_empty() {
                    rest.copy_from_slice(&results.at(whole.len()).0[..length % LANES]);
                }
            }
        }
    }
}

/// The greatest of these and zero, leaving out NaN.
pub fn greatest(values: &[f64]) -> f64 {
    let mut most = [0.0; LANES];
    let (whole, rest) = values.as_chunks::<LANES>();
    for chunk in whole {
        most = std::array::from_fn(|lane| if chunk[lane] > most[lane] { chunk[lane] } else { most[lane] });
    }
    most.iter().chain(rest).copied().fold(0.0, f64::max)
}
