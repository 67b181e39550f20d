//! The linear systems `(shift M - J) x = b`, for one real shift and any number of complex ones.
//!
//! The bubbles are condensed out of every element, which leaves a banded matrix in the node values, with a
//! border for the globals. So the cost is linear in the number of elements.

mod chain;
mod factors;
mod ordering;
mod triangular;

use std::ops::Range;

use super::jacobian::Origin;
use super::{DofVector, Jacobian, Mesh, Space, Stabilization, WeakForm};
use crate::numerics::banded::Complex;
use crate::numerics::cell::{Cell, ComplexLanes};
use crate::numerics::condensation::Pattern;
use crate::numerics::lanes::Lanes;
use crate::numerics::parallel::both;
use chain::Chain;
use factors::Factors;
use ordering::Ordering;
use triangular::Triangular;

/// What the systems of all shifts have in common.
struct Layout {
    chain: Chain,
    links: Vec<Link>,
    /// For each coupling among fields: its link, and its number there.
    couplings: Vec<(usize, usize)>,
    /// The number of cells in the matrices of one block.
    size: usize,
    ordering: Ordering,
}

/// The fields that are condensed together.
struct Link {
    fields: Vec<usize>,
    pattern: Pattern,
    /// Among the matrices of a block.
    cells: Range<usize>,
}

impl Layout {
    fn new(form: &WeakForm, modes: usize) -> Self {
        let chain = Chain::new(form);
        let fields: Vec<Vec<usize>> = (0..chain.links()).map(|link| chain.fields(link)).collect();
        let (mut coupled, mut couplings) = (vec![Vec::new(); fields.len()], Vec::new());
        for (row, column, _) in form.field_couplings() {
            let link = chain.link_of(row);
            let [row, column] =
                [row, column].map(|field| fields[link].partition_point(|&other| other < field));
            couplings.push((link, coupled[link].len()));
            coupled[link].push((row, column));
        }
        let (mut links, mut size) = (Vec::new(), 0);
        for (fields, coupled) in fields.into_iter().zip(coupled) {
            let pattern = Pattern::new(fields.len(), modes, coupled.into_iter());
            let cells = size..size + pattern.size();
            size = cells.end;
            links.push(Link { fields, pattern, cells });
        }
        Self { chain, links, couplings, size, ordering: Ordering::default() }
    }
}

pub struct ShiftedSolver<'a> {
    form: &'a WeakForm,
    is_periodic: bool,
    layout: Layout,
    /// That of the Jacobian which was factored.
    origin: Origin,
    real: Factors<Lanes>,
    /// The first `in_use`, and any that an earlier call left, for their storage.
    complex: Vec<Factors<ComplexLanes>>,
    in_use: usize,
    /// For a problem with derivatives by params; and whether the factors are those of its first block.
    triangular: Option<Triangular<'a>>,
    is_split: bool,
}

impl<'a> ShiftedSolver<'a> {
    /// It serves for every mesh that `space` may come to have.
    pub fn new(form: &'a WeakForm, space: &Space) -> Self {
        Self {
            form,
            is_periodic: space.mesh().is_periodic(),
            layout: Layout::new(form, space.shape().modes),
            origin: Origin::default(),
            real: Factors::default(),
            complex: Vec::new(),
            in_use: 0,
            triangular: Triangular::new(form, space.shape().modes),
            is_split: false,
        }
    }

    /// The memory that the factors take for each element and real shift. A complex shift takes twice that.
    pub fn bytes_per_element(&self) -> usize {
        let band = 6
            * self.layout.links.iter().map(|link| link.fields.len().pow(2)).sum::<usize>()
            * if self.form.boundary.joined { 2 } else { 1 };
        (self.layout.size + band) * size_of::<f64>()
    }

    /// `scales` are the sizes of the fields, by which pivots are chosen.
    pub fn factor(&mut self, jacobian: &Jacobian, shift: f64, complex_shifts: &[Complex], scales: &[f64]) {
        let is_split =
            self.triangular.as_mut().is_some_and(|own| own.split(jacobian, self.is_periodic, scales));
        if std::mem::replace(&mut self.is_split, is_split) != is_split {
            (self.real, self.complex) = Default::default();
        }
        self.origin.copy(&jacobian.origin);
        if !is_split {
            let (boundary, ordering) = (&self.form.boundary, &mut self.layout.ordering);
            ordering.arrange(boundary, &self.layout.chain, jacobian.shape, self.is_periodic);
            ordering.weigh(boundary, self.origin.nodes(), &scales[..self.form.fields]);
        }
        self.in_use = complex_shifts.len();
        self.complex.resize_with(self.complex.len().max(self.in_use), Default::default);
        let split = self.triangular.as_ref().filter(|_| is_split);
        let (layout, jacobian) = split.map_or((&self.layout, jacobian), Triangular::first_block);
        let mut complex = self.complex.iter_mut().zip(complex_shifts);
        both(
            layout.size * jacobian.shape.elements * self.in_use,
            || complex.by_ref().for_each(|(factors, &shift)| factors.factor(layout, jacobian, shift)),
            || self.real.factor(layout, jacobian, shift),
        );
    }

    /// Whether its factors are for these shifts, and for a Jacobian on this mesh with this stabilization.
    pub fn is_current(
        &self,
        mesh: &Mesh,
        stabilization: &Stabilization,
        shift: f64,
        complex_shifts: &[Complex],
    ) -> bool {
        self.real.shift() == shift
            && self.complex[..self.in_use].iter().map(Factors::shift).eq(complex_shifts.iter().copied())
            && self.origin.is(mesh, stabilization)
    }

    /// Solves the real system, in place.
    pub fn solve(&mut self, right: &mut DofVector) {
        solve(&self.layout, self.triangular.as_ref().filter(|_| self.is_split), &mut self.real, right);
    }

    /// Solves every system, each for its own right side.
    pub fn solve_all(&mut self, real: &mut DofVector, complex: &mut [DofVector<ComplexLanes>]) {
        let (layout, mut systems) = (&self.layout, self.complex[..self.in_use].iter_mut().zip(complex));
        let split = self.triangular.as_ref().filter(|_| self.is_split);
        both(
            layout.size * real.shape().elements * self.in_use,
            || systems.by_ref().for_each(|(factors, right)| solve(layout, split, factors, right)),
            || solve(layout, split, &mut self.real, real),
        );
    }
}

fn solve<C: Cell>(
    layout: &Layout,
    split: Option<&Triangular>,
    factors: &mut Factors<C>,
    right: &mut DofVector<C>,
) {
    match split {
        Some(triangular) => triangular.solve(factors, right),
        None => factors.solve(layout, right),
    }
}
