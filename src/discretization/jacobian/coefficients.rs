//! The elements' share of `M` and `J`, kept as the coefficients of the weak form at the Gauss points. That takes a
//! twentieth of the memory of their matrices, and products with it a fraction of the time.

use std::sync::Arc;

use crate::discretization::{DofVector, Shape};
use crate::numerics::batch::{add_scaled, add_transform, add_weighted, transform};
use crate::numerics::cell::Cell;
use crate::numerics::element::{Element, Tables};
use crate::numerics::lanes::*;

/// The parts of a Jacobian, as they are numbered in pairs.
pub const MASS: usize = 0;
pub const REST: usize = 1;

/// Whether a test or a trial function is taken as it is, or by its slope.
#[derive(Clone, Copy, PartialEq)]
pub enum By {
    Value,
    Slope,
}

impl By {
    #[inline(always)]
    fn tables(self, element: &Element) -> &Tables {
        if self == Self::Slope { &element.slope } else { &element.value }
    }
}

/// Adds `∫ coefficient test trial ds` to an element matrix. A coefficient that `is_uniform` is the same at all points.
#[inline(always)]
pub fn integrate<S: Simd>(
    simd: S,
    (element, by): (&Element, [By; 2]),
    (coefficient, is_uniform): (&[Lanes], bool),
    matrix: &mut [Lanes],
) {
    match by {
        [By::Value, By::Value] if is_uniform => {
            add_scaled(simd, coefficient[0].load(simd), &element.mass, matrix)
        }
        [By::Slope, By::Slope] if is_uniform => {
            add_scaled(simd, coefficient[0].load(simd), &element.stiffness, matrix)
        }
        [test, trial] => {
            add_weighted(simd, &test.tables(element).test, coefficient, &trial.tables(element).trial, matrix)
        }
    }
}

/// One such integral.
#[derive(Clone, Copy)]
pub struct Term {
    /// Its number among the couplings of fields, and their row and column.
    pub coupling: usize,
    pub row: usize,
    pub column: usize,
    pub part: usize,
    /// For the test function, and for the trial function.
    pub by: [By; 2],
    /// Whether its coefficient is the same at all points of an element.
    pub is_uniform: bool,
}

impl Term {
    /// Whether it ties each point to itself alone.
    pub fn is_local(&self) -> bool {
        self.by == [By::Value; 2]
    }
}

/// Whatever it holds "at the points" runs by block, and then by Gauss point.
#[derive(Clone)]
pub struct Coefficients {
    shape: Shape,
    element: Arc<Element>,
    /// In the order of the couplings, and so of the rows.
    terms: Vec<Term>,
    /// For each term, at the points.
    values: Vec<Lanes>,
    /// By field and block.
    damping: Vec<Lanes>,
    /// How many terms have been given, over all blocks.
    given: usize,
}

impl Coefficients {
    pub fn new(element: &Arc<Element>) -> Self {
        let (terms, values, damping) = Default::default();
        Self { shape: Shape::default(), element: element.clone(), terms, values, damping, given: 0 }
    }

    pub fn reset(&mut self, shape: Shape, element: &Arc<Element>) {
        (self.shape, self.element, self.given) = (shape, element.clone(), 0);
        self.terms.clear();
        self.damping.resize(shape.fields * shape.blocks(), Lanes::ZERO);
    }

    /// The same as `clone`, in the storage at hand.
    pub fn copy(&mut self, other: &Self) {
        (self.shape, self.element) = (other.shape, other.element.clone());
        self.terms.clone_from(&other.terms);
        self.values.clone_from(&other.values);
        self.damping.clone_from(&other.damping);
    }

    /// Takes in a term on one block. The blocks come in turn, each with the same terms.
    pub fn push(&mut self, block: usize, term: Term, values: &[Lanes]) {
        let (index, span) = (self.given - block * self.terms.len(), self.span());
        if block == 0 {
            self.terms.push(term);
            self.values.resize(self.values.len().max(self.terms.len() * span), Lanes::ZERO);
        }
        self.values[index * span + block * values.len()..][..values.len()].copy_from_slice(values);
        self.given += 1;
    }

    pub fn set_damping(&mut self, block: usize, field: usize, rate: Lanes) {
        self.damping[field * self.shape.blocks() + block] = rate;
    }

    pub fn damping(&self, block: usize, field: usize) -> &Lanes {
        &self.damping[field * self.shape.blocks() + block]
    }

    /// A field's, on every block.
    pub fn dampings(&self, field: usize) -> &[Lanes] {
        &self.damping[field * self.shape.blocks()..][..self.shape.blocks()]
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub fn element(&self) -> &Element {
        &self.element
    }

    /// The number of cells at the points.
    #[inline(always)]
    pub fn span(&self) -> usize {
        self.shape.blocks() * self.shape.modes
    }

    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    #[inline(always)]
    pub fn of(&self, term: usize) -> &[Lanes] {
        &self.values[term * self.span()..][..self.span()]
    }

    /// The element matrices of the first couplings, whose rows and columns these are, as a [`super::Jacobian`] holds them.
    pub fn integrate(&self, couplings: &[(usize, usize)], matrices: &mut Vec<Lanes>) {
        let (n, blocks) = (self.shape.modes, self.shape.blocks());
        matrices.clear();
        matrices.resize(blocks * couplings.len() * 2 * n * n, Lanes::ZERO);
        vectorized!(simd => {
            for (block, matrices) in matrices.chunks_exact_mut(couplings.len() * 2 * n * n).enumerate() {
                for (index, term) in self.terms.iter().take_while(|term| term.coupling < couplings.len()).enumerate() {
                    let matrix = &mut matrices[(2 * term.coupling + term.part) * n * n..][..n * n];
                    integrate(simd, (&self.element, term.by), (&self.of(index)[block * n..][..n], term.is_uniform), matrix);
                }
                for (index, &(field, _)) in couplings.iter().enumerate().filter(|(_, own)| own.0 == own.1) {
                    let last = &mut matrices[(index + 1) * 2 * n * n - 1];
                    *last = (last.load(simd) - self.damping(block, field).load(simd)).into();
                }
            }
        });
    }

    /// Its part of [`super::Jacobian::take_slope_as_mass`]. The damping is taken to stay as it is.
    pub fn take_slope_as_mass(&mut self, other: &Self, change: f64) {
        let (mut terms, mut values) = (Vec::new(), Vec::new());
        for (index, &term) in self.terms.iter().enumerate().filter(|own| own.1.part == REST) {
            terms.extend([Term { part: MASS, ..term }, term]);
            let pairs = self.of(index).iter().zip(other.of(index));
            values.extend(pairs.map(|(own, beyond)| own.slope_to(beyond, change)));
            values.extend_from_slice(self.of(index));
        }
        (self.terms, self.values) = (terms, values);
    }

    /// Finds a field, or its slope in the element's own coordinate, at the points.
    #[inline(always)]
    pub fn sample<S: Simd, C: Cell>(
        &self,
        simd: S,
        (vector, field): (&DofVector<C>, usize),
        by: By,
        points: &mut [C],
    ) {
        for (block, points) in points.chunks_exact_mut(self.shape.modes).enumerate() {
            transform(simd, &by.tables(&self.element).trial, vector.on(block, field), points);
        }
    }

    /// Adds to a field's rows the integrals of what is given at the points.
    #[inline(always)]
    pub fn test<S: Simd, C: Cell>(
        &self,
        simd: S,
        points: &[C],
        by: By,
        (vector, field): (&mut DofVector<C>, usize),
    ) {
        for (block, points) in points.chunks_exact(self.shape.modes).enumerate() {
            add_transform(simd, &by.tables(&self.element).test, points, vector.on_mut(block, field));
        }
    }

    /// Adds to `sums` a term's coefficient times `trial`, at the points, with the weights of `M` and of `J`.
    #[inline(always)]
    pub fn weigh<S: Simd, C: Cell>(
        &self,
        simd: S,
        term: usize,
        weights: (C::Entry, f64),
        trial: &[C],
        sums: &mut [C],
    ) {
        let cells = sums.iter_mut().zip(trial).zip(self.of(term));
        if self.terms[term].part == MASS {
            let (weight, zero) = (C::splat(simd, -weights.0), C::splat(simd, C::Entry::default()));
            for ((sum, trial), value) in cells {
                *sum = C::put(C::less(
                    sum.get(simd),
                    weight,
                    C::plus_times(zero, trial.get(simd), value.load(simd)),
                ));
            }
        } else {
            for ((sum, trial), value) in cells {
                *sum = C::put(C::plus_times(sum.get(simd), trial.get(simd), value.load(simd) * weights.1));
            }
        }
    }

    /// `product += (weights.0 M + weights.1 J) vector`
    pub fn add_product<C: Cell>(
        &self,
        weights: (C::Entry, f64),
        vector: &DofVector<C>,
        product: &mut DofVector<C>,
        scratch: &mut Vec<C>,
    ) {
        let (shape, span) = (self.shape, self.span());
        let counts = [weights.0 != C::Entry::default(), weights.1 != 0.0];
        // Slopes, and the values that `M` reads, are hardly needed outside their own rows. So only the last is kept.
        let kept = if counts[REST] { shape.fields } else { 0 };
        scratch.resize(scratch.len().max((kept + 2) * span), C::default());
        let (sums, rest) = scratch.split_at_mut(span);
        let (last, values) = rest.split_at_mut(span);
        vectorized!(simd => {
            for (field, points) in values.chunks_exact_mut(span).take(kept).enumerate() {
                self.sample(simd, (vector, field), By::Value, points);
            }
            let (mut first, mut sampled) = (0, None);
            for terms in self.terms.chunk_by(|a, b| a.row == b.row) {
                for test in [By::Value, By::Slope] {
                    let mut is_empty = true;
                    for (index, term) in (first..).zip(terms) {
                        if term.by[0] != test || !counts[term.part] {
                            continue;
                        }
                        if std::mem::take(&mut is_empty) {
                            sums.fill(C::default());
                        }
                        let (column, by) = (term.column, term.by[1]);
                        let is_kept = by == By::Value && column < kept;
                        if !is_kept && sampled.replace((column, by)) != Some((column, by)) {
                            self.sample(simd, (vector, column), by, last);
                        }
                        let trial = if is_kept { &values[column * span..][..span] } else { &*last };
                        self.weigh(simd, index, weights, trial, sums);
                    }
                    if !is_empty {
                        self.test(simd, sums, test, (product, terms[0].row));
                    }
                }
                first += terms.len();
            }
            for field in 0..kept {
                for block in 0..shape.blocks() {
                    let (last, rate) = (shape.modes - 1, self.damping(block, field).load(simd) * -weights.1);
                    let sum = &mut product.on_mut(block, field)[last];
                    *sum = C::put(C::plus_times(sum.get(simd), vector.on(block, field)[last].get(simd), rate));
                }
            }
        });
    }
}
