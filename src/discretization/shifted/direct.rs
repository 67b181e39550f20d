//! The solver for a few fields: exact factors of all of them together.

use super::Layout;
use super::factors::Factors;
use super::triangular::Triangular;
use crate::discretization::{DofVector, Jacobian, Space, WeakForm};
use crate::numerics::banded::Complex;
use crate::numerics::cell::{Cell, ComplexLanes};
use crate::numerics::lanes::Lanes;
use crate::numerics::parallel::both;

/// With this many fields, factoring costs more than a few of Newton's iterations.
const DEAR_FIELDS: usize = 6;

pub struct Direct<'a> {
    form: &'a WeakForm,
    is_periodic: bool,
    layout: Layout,
    real: Factors<Lanes>,
    /// The first `in_use`, and any that an earlier call left, for their storage.
    complex: Vec<Factors<ComplexLanes>>,
    in_use: usize,
    /// For a problem with derivatives by params; and whether the factors are those of its first block.
    triangular: Option<Triangular<'a>>,
    is_split: bool,
    /// The element matrices of a Jacobian that came without them, and could not be split.
    integrated: Jacobian,
}

impl<'a> Direct<'a> {
    pub fn new(form: &'a WeakForm, space: &Space) -> Self {
        Self {
            form,
            is_periodic: space.mesh().is_periodic(),
            layout: Layout::new(form, space.shape().modes),
            real: Factors::default(),
            complex: Vec::new(),
            in_use: 0,
            triangular: Triangular::new(form, space.element()),
            integrated: Jacobian::default(),
            is_split: false,
        }
    }

    pub fn bytes_per_element(&self) -> usize {
        let band = 6 * self.weight() * if self.form.boundary.joined { 2 } else { 1 };
        (self.layout.size + band) * size_of::<f64>()
    }

    pub fn weight(&self) -> usize {
        self.layout.links.iter().map(|link| link.fields.len().pow(2)).sum()
    }

    pub fn has_dear_factors(&self) -> bool {
        self.form.fields >= DEAR_FIELDS
    }

    pub fn factor(&mut self, jacobian: &Jacobian, shift: f64, complex_shifts: &[Complex], scales: &[f64]) {
        let is_split =
            self.triangular.as_mut().is_some_and(|own| own.split(jacobian, self.is_periodic, scales));
        if std::mem::replace(&mut self.is_split, is_split) != is_split {
            (self.real, self.complex) = Default::default();
        }
        if !is_split {
            let (boundary, ordering) = (&self.form.boundary, &mut self.layout.ordering);
            ordering.arrange(boundary, &self.layout.chain, jacobian.shape, self.is_periodic);
            ordering.weigh(boundary, jacobian.origin.nodes(), &scales[..self.form.fields]);
        }
        let mut jacobian = jacobian;
        if let Some(coefficients) = jacobian.coefficients.as_ref().filter(|_| !is_split) {
            let couplings: Vec<_> = self.form.field_couplings().map(|own| (own.0, own.1)).collect();
            coefficients.integrate(&couplings, &mut self.integrated.elements);
            self.integrated.shape = jacobian.shape;
            self.integrated.border.copy(&jacobian.border);
            jacobian = &self.integrated;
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

    pub fn solve(&mut self, right: &mut DofVector) {
        solve(&self.layout, self.triangular.as_ref().filter(|_| self.is_split), &mut self.real, right);
    }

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
