//! What the factors of all shifts have in common.

use std::ops::Range;

use super::chain::Chain;
use super::ordering::Ordering;
use crate::discretization::WeakForm;
use crate::numerics::cell::Cell;
use crate::numerics::condensation::Pattern;
use crate::numerics::lanes::*;

pub struct Layout {
    pub chain: Chain,
    pub links: Vec<Link>,
    /// For each coupling among its fields: its link, and its number there.
    couplings: Vec<(usize, usize)>,
    /// The number of cells in the matrices of one block.
    pub size: usize,
    pub ordering: Ordering,
}

/// The fields that are condensed together.
pub struct Link {
    pub fields: Vec<usize>,
    pub pattern: Pattern,
    /// Among the matrices of a block.
    pub cells: Range<usize>,
}

impl Layout {
    /// For the whole of a problem.
    pub fn new(form: &WeakForm, modes: usize) -> Self {
        Self::of(Chain::new(form), modes, form.field_couplings().map(|(row, column, _)| (row, column)))
    }

    /// For the fields of a chain, with these rows and columns coupled.
    pub fn of(chain: Chain, modes: usize, pairs: impl Iterator<Item = (usize, usize)>) -> Self {
        let (mut coupled, mut couplings) = (vec![Vec::new(); chain.links()], Vec::new());
        for (row, column) in pairs {
            let [(link, row), (_, column)] = [row, column].map(|field| chain.locate(field));
            couplings.push((link, coupled[link].len()));
            coupled[link].push((row, column));
        }
        let (mut links, mut size) = (Vec::new(), 0);
        for (link, coupled) in coupled.into_iter().enumerate() {
            let fields = chain.fields(link).to_vec();
            let pattern = Pattern::new(fields.len(), modes, coupled.into_iter());
            let cells = size..size + pattern.size();
            size = cells.end;
            links.push(Link { fields, pattern, cells });
        }
        Self { chain, links, couplings, size, ordering: Ordering::default() }
    }

    /// The links that have fields, with their numbers. A region may have none.
    #[inline(always)]
    pub fn occupied(&self) -> impl Iterator<Item = (usize, &Link)> {
        self.links.iter().enumerate().filter(|own| !own.1.fields.is_empty())
    }

    /// Sets a coupling's entries among the matrices of a block to `shift*mass - rest`.
    #[inline(always)]
    pub fn set<S: Simd, C: Cell>(
        &self,
        simd: S,
        matrix: &mut [C],
        coupling: usize,
        shift: C::Entry,
        pair: [&[Lanes]; 2],
    ) {
        let (link, number) = self.couplings[coupling];
        let Link { pattern, cells, .. } = &self.links[link];
        pattern.set(simd, &mut matrix[cells.clone()], number, shift, pair);
    }
}
