//! With derivatives by params, the system is block triangular, and each block on its diagonal is the problem's own.
//! So only that is factored. It is solved for the unknowns, and then again for each direction.

use super::Layout;
use super::factors::Factors;
use crate::discretization::form::BoundaryUnknown;
use crate::discretization::{Dof, DofVector, Jacobian, Shape, WeakForm};
use crate::numerics::cell::Cell;
use crate::numerics::lanes::*;

/// Entries that differ by less than this fraction differ by rounding.
const SAME: f64 = 1e-9;

pub struct Triangular<'a> {
    form: &'a WeakForm,
    plain: &'a WeakForm,
    layout: Layout,
    /// For each boundary unknown: its block of the system, and its index there.
    boundary: Vec<(usize, usize)>,
    /// For each coupling among fields that lies in a block on the diagonal, the problem's own that it should equal.
    twins: Vec<Option<usize>>,
    /// The first block.
    own: Jacobian,
    /// What lies below the diagonal: the element matrices by block and coupling, and the entries at the ends.
    elements: Vec<Lanes>,
    couplings: Vec<(usize, usize)>,
    entries: Vec<(Dof, Dof, [f64; 2])>,
}

impl<'a> Triangular<'a> {
    /// None without derivatives, or if the blocks are numbered otherwise than the problem itself, as with globals.
    pub fn new(form: &'a WeakForm, modes: usize) -> Option<Self> {
        let plain = form.plain.as_deref().filter(|_| form.boundary.border == 0 && form.regions.is_empty())?;
        let (fields, [left, right]) = (plain.fields, plain.boundary.ends.each_ref().map(|end| end.unknowns));
        let blocks = || 0..form.fields / fields;
        let at_end = |first: usize, count: usize| {
            blocks().flat_map(move |block| (first..first + count).map(move |k| (block, k)))
        };
        let boundary: Vec<(usize, usize)> = at_end(0, left).chain(at_end(left, right)).collect();
        let expected = boundary.iter().map(|&(block, k)| match plain.boundary.unknowns[k] {
            BoundaryUnknown::Slope(side, field) => BoundaryUnknown::Slope(side, block * fields + field),
            BoundaryUnknown::FreeFlux(side, field) => BoundaryUnknown::FreeFlux(side, block * fields + field),
            BoundaryUnknown::Inflow(..) | BoundaryUnknown::Global => BoundaryUnknown::Global,
        });
        let pairs = |form: &WeakForm| form.field_couplings().map(|own| (own.0, own.1)).collect::<Vec<_>>();
        let (all, own) = (pairs(form), pairs(plain));
        let is_below = |&(row, column): &(usize, usize)| row / fields != column / fields;
        let on_diagonal =
            all.iter().filter(|pair| !is_below(pair)).map(|pair| (pair.0 % fields, pair.1 % fields));
        let is_regular = expected.eq(form.boundary.unknowns.iter().copied())
            && on_diagonal.eq(blocks().flat_map(|_| own.clone()));
        let twin = |pair: &(usize, usize)| {
            own.iter().position(|&own| !is_below(pair) && own == (pair.0 % fields, pair.1 % fields))
        };
        is_regular.then(|| Self {
            form,
            plain,
            layout: Layout::new(plain, modes),
            boundary,
            twins: all.iter().map(twin).collect(),
            own: Jacobian::default(),
            elements: Vec::new(),
            couplings: all.iter().copied().filter(is_below).collect(),
            entries: Vec::new(),
        })
    }

    /// Takes a Jacobian apart, unless its blocks on the diagonal differ, as a viscosity or a rounded cusp can make them.
    pub fn split(&mut self, jacobian: &Jacobian, is_periodic: bool, scales: &[f64]) -> bool {
        let (boundary, size) = (&self.plain.boundary, 2 * jacobian.shape.modes.pow(2));
        let shape = Shape { fields: self.plain.fields, boundary: boundary.unknowns.len(), ..jacobian.shape };
        self.own.elements.clear();
        self.elements.clear();
        for block in jacobian.elements.chunks_exact(size * self.twins.len()) {
            for (index, (matrices, twin)) in block.chunks_exact(size).zip(&self.twins).enumerate() {
                match *twin {
                    None => self.elements.extend_from_slice(matrices),
                    Some(twin) if twin == index => self.own.elements.extend_from_slice(matrices),
                    Some(twin) if are_alike(matrices, &block[twin * size..][..size]) => {}
                    Some(_) => return false,
                }
            }
        }
        self.own.shape = shape;
        self.own.border.reset(shape, 0);
        self.entries.clear();
        for &(row, column, values) in jacobian.border.entries() {
            match [row, column].map(|dof| self.place(dof)) {
                [(0, row), (0, column)] => self.own.border.add(row, column, values),
                [_, (0, own)] => self.entries.push((row, own, values)),
                _ => {}
            }
        }
        self.layout.ordering.arrange(boundary, &self.layout.chain, shape, is_periodic);
        self.layout.ordering.weigh(boundary, jacobian.origin.nodes(), &scales[..shape.fields]);
        true
    }

    /// What is to be factored.
    pub fn first_block(&self) -> (&Layout, &Jacobian) {
        (&self.layout, &self.own)
    }

    fn place(&self, dof: Dof) -> (usize, Dof) {
        match dof {
            Dof::End(side, field) => (field / self.plain.fields, Dof::End(side, field % self.plain.fields)),
            Dof::Boundary(k) | Dof::Place(k) => (self.boundary[k].0, Dof::Boundary(self.boundary[k].1)),
        }
    }

    /// By forward substitution.
    pub fn solve<C: Cell>(&self, factors: &mut Factors<C>, vector: &mut DofVector<C>) {
        let mut part = DofVector::zeros(self.own.shape);
        for block in 0..self.form.fields / self.plain.fields {
            self.exchange(block, vector, &mut part);
            factors.solve(&self.layout, &mut part);
            if block == 0 {
                self.subtract_below(factors.shift(), &part, vector);
            }
            self.exchange(block, vector, &mut part);
        }
    }

    fn exchange<C: Cell>(&self, block: usize, vector: &mut DofVector<C>, part: &mut DofVector<C>) {
        let (size, whole) = (self.own.shape.block_size(), vector.shape().block_size());
        let ((cells, boundary), (own_cells, own_boundary)) = (vector.parts_mut(), part.parts_mut());
        for (all, own) in cells.chunks_exact_mut(whole).zip(own_cells.chunks_exact_mut(size)) {
            all[block * size..][..size].swap_with_slice(own);
        }
        for (value, place) in boundary.iter_mut().zip(&self.boundary).filter(|own| own.1.0 == block) {
            std::mem::swap(value, &mut own_boundary[place.1]);
        }
    }

    fn subtract_below<C: Cell>(&self, shift: C::Entry, known: &DofVector<C>, vector: &mut DofVector<C>) {
        let (shape, n) = (self.own.shape, self.own.shape.modes);
        let mut pairs = self.elements.chunks_exact(2 * n * n);
        vectorized!(simd => {
            for block in 0..shape.blocks() {
                for (&(row, column), pair) in self.couplings.iter().zip(&mut pairs) {
                    let ((mass, rest), values) = (pair.split_at(n * n), known.on(block, column));
                    for (i, sum) in vector.on_mut(block, row).iter_mut().enumerate() {
                        let mut left = sum.get(simd);
                        for (k, value) in values.iter().enumerate() {
                            let entry = C::shifted(shift, mass[k * n + i].load(simd), rest[k * n + i].load(simd));
                            left = C::less(left, entry, value.get(simd));
                        }
                        *sum = C::put(left);
                    }
                }
            }
        });
        for &(row, column, [mass, rest]) in &self.entries {
            vector.add_at(row, (C::Entry::from(rest) - shift * mass) * known.at(column));
        }
    }
}

/// Judged by the first and the last entry of `M` and of `J`, in which every term has a part.
fn are_alike(a: &[Lanes], b: &[Lanes]) -> bool {
    let is_same = |k: usize| a[k].0.iter().zip(&b[k].0).all(|(a, b)| (a - b).abs() <= SAME * a.abs());
    [0, a.len() / 2 - 1, a.len() / 2, a.len() - 1].into_iter().all(is_same)
}
