//! Splitting and merging elements. A split is exact, and a merge is made only where it is measured to be
//! harmless; both conserve the integral.

use super::mesh::{Mesh, Node};
use super::resolution::{Resolution, SHARE_OF_SECOND_LAST};
use super::state::{Shape, State};
use crate::numerics::element::{Element, Modes, Union};
use crate::numerics::lanes::LANES;

/// Neighbours differ in length by at most this factor, so a front cannot slip into a long element unseen.
/// It is a little over 4, so that rounding does not decide among halvings.
const GRADING: f64 = 4.004;
/// A merged element's error, and what merging changes, as fractions of the tolerance.
const MERGED_ERROR: f64 = 0.3;
const MERGING_LOSS: f64 = 0.2;
/// A merge is tried only if the longer element's error, scaled to the merged length, is below this.
const WORTH_TRYING: f64 = 6.0;

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Keep,
    Split,
    /// With the next element, whose own fate is then skipped.
    Merge,
}

#[derive(Default)]
pub struct Adapter {
    fates: Vec<Fate>,
    /// After splitting.
    lengths: Vec<f64>,
    nodes: Vec<Node>,
    /// For each new element, the first old one that it overlaps.
    sources: Vec<usize>,
    /// The old and the new number of each element that is split or merged.
    changes: Vec<(usize, usize)>,
    spare: State,
}

/// The solution, then the Taylor coefficients in time that predict it, then whatever else lives on the mesh.
pub struct Cargo<'a> {
    pub solution: &'a mut State,
    pub others: &'a mut [State],
    pub taylor_terms: usize,
}

impl Adapter {
    /// Marks each element whose error passes `limit`, and those that must follow to keep the grading.
    pub fn mark_splits(&mut self, mesh: &Mesh, errors: &[f64], limit: f64) {
        let count = mesh.elements();
        self.fates.clear();
        self.fates.extend(errors.iter().map(|&error| if error > limit { Fate::Split } else { Fate::Keep }));
        self.lengths.clear();
        self.lengths.extend((0..count).map(|e| mesh.length(e) * if errors[e] > limit { 0.5 } else { 1.0 }));
        for element in (0..count).chain((0..count).rev()) {
            if self.lengths[element] > self.longest(mesh, element, element)
                && self.fates[element] == Fate::Keep
            {
                self.fates[element] = Fate::Split;
                self.lengths[element] *= 0.5;
            }
        }
    }

    pub fn splits(&self) -> impl Iterator<Item = usize> {
        (0..self.fates.len()).filter(|&element| self.fates[element] == Fate::Split)
    }

    /// The longest that an element from `first` to `last` may be. Across a pinned node anything goes.
    #[inline(always)]
    fn longest(&self, mesh: &Mesh, first: usize, last: usize) -> f64 {
        let count = self.lengths.len();
        let beyond = |node: usize, neighbour: usize| match node {
            _ if !mesh.nodes[node].pinned => self.lengths[neighbour],
            0 if mesh.periodic => self.lengths[count - 1],
            _ if mesh.periodic && node == count => self.lengths[0],
            _ => f64::INFINITY,
        };
        GRADING * beyond(first, first.wrapping_sub(1)).min(beyond(last + 1, last + 1))
    }

    /// Marks the pairs that one element resolves, now and a time `ahead` from now.
    pub fn mark_merges(
        &mut self,
        mesh: &Mesh,
        element: &Element,
        resolution: &Resolution,
        cargo: &Cargo,
        ahead: f64,
    ) {
        // Fewer elements than lanes are no cheaper, unless they are in the way of moving nodes.
        let mut surplus = if mesh.moving { usize::MAX } else { mesh.elements().saturating_sub(LANES) };
        let mut left = 0;
        while left + 1 < mesh.elements() && surplus > 0 {
            let (right, lengths) = (left + 1, [self.lengths[left], self.lengths[left + 1]]);
            let (length, longer) = (lengths[0] + lengths[1], left + usize::from(lengths[1] > lengths[0]));
            let expected =
                || resolution.errors[longer] * (length / self.lengths[longer]).powi(element.modes as i32 - 1);
            if resolution.errors[left].max(resolution.errors[right]) < MERGED_ERROR
                && self.fates[left..=right] == [Fate::Keep; 2]
                && !mesh.nodes[right].pinned
                && length <= self.longest(mesh, left, right)
                && expected() < WORTH_TRYING
                && !resolution.could_hide_pulse(mesh.nodes[left].x, mesh.nodes[right + 1].x)
                && is_harmless(&Union::new(element, lengths[0] / length), left, resolution, cargo, ahead)
            {
                self.fates[left] = Fate::Merge;
                self.lengths[left..=right].fill(length);
                (left, surplus) = (right, surplus - 1);
            }
            left += 1;
        }
    }

    /// Carries out what was marked. Returns whether that was anything.
    pub fn apply(&mut self, mesh: &mut Mesh, element: &Element, cargo: Cargo) -> bool {
        if self.fates.iter().all(|&fate| fate == Fate::Keep) {
            return false;
        }
        self.renumber(mesh);
        for state in std::iter::once(cargo.solution).chain(cargo.others) {
            self.spare.gather(state, &self.sources);
            for &(from, to) in &self.changes {
                if self.fates[from] == Fate::Merge {
                    let union =
                        Union::new(element, mesh.length(from) / (mesh.length(from) + mesh.length(from + 1)));
                    for field in 0..state.shape.fields {
                        self.spare.set_modes(to, field, &union.merge(&pair(state, from, field)));
                    }
                } else {
                    for field in 0..state.shape.fields {
                        let halves = element.halves(&state.modes(from, field));
                        (0..2).for_each(|half| self.spare.set_modes(to + half, field, &halves[half]));
                    }
                }
            }
            if self.fates[self.sources[self.sources.len() - 1]] != Fate::Keep {
                self.spare.pad();
            }
            std::mem::swap(state, &mut self.spare);
        }
        std::mem::swap(&mut mesh.nodes, &mut self.nodes);
        true
    }

    /// The same, for a mesh on which nothing lives yet.
    pub fn apply_to_nodes(&mut self, mesh: &mut Mesh) {
        self.renumber(mesh);
        std::mem::swap(&mut mesh.nodes, &mut self.nodes);
    }

    /// Lists the new nodes, and where each new element comes from.
    fn renumber(&mut self, mesh: &Mesh) {
        self.nodes.clear();
        self.sources.clear();
        self.changes.clear();
        let mut from = 0;
        while let Some(&fate) = self.fates.get(from) {
            self.changes.extend((fate != Fate::Keep).then_some((from, self.sources.len())));
            self.nodes.push(mesh.nodes[from]);
            self.sources.push(from);
            if fate == Fate::Split {
                self.nodes.push(mesh.nodes[from].midway(&mesh.nodes[from + 1]));
                self.sources.push(from);
            }
            from += if fate == Fate::Merge { 2 } else { 1 };
        }
        self.nodes.push(mesh.nodes[from]);
    }
}

fn pair(state: &State, left: usize, field: usize) -> [Modes; 2] {
    [state.modes(left, field), state.modes(left + 1, field)]
}

fn is_harmless(union: &Union, left: usize, resolution: &Resolution, cargo: &Cargo, ahead: f64) -> bool {
    let Shape { fields, modes: n, .. } = cargo.solution.shape;
    (0..fields).all(|field| {
        let weight = resolution.weight(left, field).max(resolution.weight(left + 1, field));
        let resolved = |modes: &Modes| {
            let second_last = if n > 3 { SHARE_OF_SECOND_LAST * modes[n - 2].abs() } else { 0.0 };
            modes[n - 1].abs().max(second_last) * weight < MERGED_ERROR
        };
        let now = pair(cargo.solution, left, field);
        let merged = union.merge(&now);
        resolved(&merged) && union.loss(&now, &merged) * weight < MERGING_LOSS && {
            let (mut later, mut power) = (now, 1.0);
            for term in &cargo.others[..cargo.taylor_terms] {
                power *= ahead;
                for (side, modes) in later.iter_mut().enumerate() {
                    (0..n).for_each(|mode| modes[mode] += power * term.get(left + side, field, mode));
                }
            }
            resolved(&union.merge(&later))
        }
    })
}
