//! Which elements to split and which to merge. A merge is made only where it is measured to be harmless.

use crate::discretization::{DofVector, Fate, Mesh, Transfer, WeakForm};
use crate::numerics::element::{Modes, Union};
use crate::numerics::lanes::LANES;
use crate::solution::Stats;
use crate::solvers::auto::diagnose::StepFailure;
use crate::solvers::auto::error::{SpaceError, tail};
use crate::solvers::auto::start::InitialData;
use crate::solvers::auto::state::RunState;

/// Neighbours differ in length by at most this factor, so a front cannot slip into a long element unseen.
/// It is a little over 4, so that rounding does not decide among halvings.
const GRADING: f64 = 4.004;
/// A merged element's error, and what merging changes, as fractions of the tolerance.
const MERGED_ERROR: f64 = 0.3;
const MERGING_LOSS: f64 = 0.2;
/// A merge is tried only if the longer element's error, scaled to the merged length, is below this.
const WORTH_TRYING: f64 = 6.0;

pub struct MeshAdapter<'a> {
    /// What a new mesh samples while the run is still at its start.
    initial: InitialData<'a>,
    max_elements: usize,
    has_bending_wave: bool,
    fates: Vec<Fate>,
    /// As they will be.
    lengths: Vec<f64>,
    transfer: Transfer,
    remeshes: usize,
    most_elements: usize,
}

impl<'a> MeshAdapter<'a> {
    pub fn new(initial: InitialData<'a>, form: &WeakForm, max_elements: usize) -> Self {
        let (fates, lengths, transfer) = Default::default();
        Self {
            initial,
            max_elements,
            has_bending_wave: form.has_bending_wave(),
            fates,
            lengths,
            transfer,
            remeshes: 0,
            most_elements: 0,
        }
    }

    pub fn initial_data(&mut self) -> &mut InitialData<'a> {
        &mut self.initial
    }

    /// Its counts of work.
    pub fn stats(&self) -> Stats {
        Stats { remeshes: self.remeshes, max_elements: self.most_elements, ..Stats::default() }
    }

    /// Halves the elements whose errors pass `limit`. A vector that is `carried` comes along with the state's own.
    pub fn refine(
        &mut self,
        state: &mut RunState,
        in_space: &SpaceError,
        limit: f64,
        carried: Option<&mut DofVector>,
    ) -> Result<(), StepFailure> {
        self.mark_splits(state.mesh(), &|element| in_space.errors()[element] > limit);
        self.remesh(state, in_space, carried)
    }

    /// Halves the elements that miss the tolerance, and merges the pairs that one element resolves, now and a time
    /// `ahead` from now.
    pub fn adapt(
        &mut self,
        state: &mut RunState,
        in_space: &SpaceError,
        ahead: f64,
    ) -> Result<(), StepFailure> {
        self.mark_splits(state.mesh(), &|element| in_space.errors()[element] > 1.0);
        self.mark_merges(state, in_space, ahead);
        self.remesh(state, in_space, None)
    }

    /// Halves these elements. That is neither counted nor limited, and the initial data are not sampled again.
    pub fn split(&mut self, state: &mut RunState, is_split: &dyn Fn(usize) -> bool) {
        self.mark_splits(state.mesh(), is_split);
        state.remesh(&self.fates, &mut self.transfer);
    }

    /// Takes the mesh as one that the run uses, and fails if it is too large. `worst` is the place to blame.
    pub fn admit(&mut self, mesh: &Mesh, worst: impl FnOnce() -> f64) -> Result<(), StepFailure> {
        if mesh.elements() > self.max_elements {
            return Err(StepFailure::TooManyElements { limit: self.max_elements, place: worst() });
        }
        self.count(mesh);
        Ok(())
    }

    pub fn count(&mut self, mesh: &Mesh) {
        self.most_elements = self.most_elements.max(mesh.elements());
    }

    pub fn max_elements(&self) -> usize {
        self.max_elements
    }

    fn remesh(
        &mut self,
        state: &mut RunState,
        in_space: &SpaceError,
        carried: Option<&mut DofVector>,
    ) -> Result<(), StepFailure> {
        if self.fates.iter().all(|&fate| fate == Fate::Keep) {
            return self.admit(state.mesh(), || in_space.worst_place(state.mesh()));
        }
        let worst = in_space.worst_place(state.mesh());
        state.remesh(&self.fates, &mut self.transfer);
        carried.into_iter().for_each(|vector| self.transfer.carry(state.space(), vector));
        if state.is_initial() {
            self.initial.sample(state);
        }
        self.remeshes += 1;
        self.admit(state.mesh(), || worst)
    }

    /// Marks these elements, and those that must follow to keep the grading.
    fn mark_splits(&mut self, mesh: &Mesh, is_split: &dyn Fn(usize) -> bool) {
        let count = mesh.elements();
        self.fates.clear();
        self.fates.extend((0..count).map(|element| if is_split(element) { Fate::Split } else { Fate::Keep }));
        self.lengths.clear();
        self.lengths.extend(
            (0..count).map(|e| mesh.length(e) * if self.fates[e] == Fate::Split { 0.5 } else { 1.0 }),
        );
        for element in (0..count).chain((0..count).rev()) {
            if self.lengths[element] > self.longest(mesh, element, element)
                && self.fates[element] == Fate::Keep
            {
                self.fates[element] = Fate::Split;
                self.lengths[element] *= 0.5;
            }
        }
    }

    /// The longest that an element from `first` to `last` may be. Across a pinned node anything goes.
    #[inline(always)]
    fn longest(&self, mesh: &Mesh, first: usize, last: usize) -> f64 {
        let count = self.lengths.len();
        let beyond = |node: usize, neighbour: usize| match node {
            _ if !mesh.nodes()[node].pinned => self.lengths[neighbour],
            0 if mesh.is_periodic() => self.lengths[count - 1],
            _ if mesh.is_periodic() && node == count => self.lengths[0],
            _ => f64::INFINITY,
        };
        GRADING * beyond(first, first.wrapping_sub(1)).min(beyond(last + 1, last + 1))
    }

    fn mark_merges(&mut self, state: &RunState, in_space: &SpaceError, ahead: f64) {
        let (mesh, element, errors) = (state.mesh(), state.space().element(), in_space.errors());
        // Fewer elements than lanes are no cheaper, unless they are in the way of moving nodes.
        let mut surplus = if mesh.is_moving() { usize::MAX } else { mesh.elements().saturating_sub(LANES) };
        let mut left = 0;
        while left + 1 < mesh.elements() && surplus > 0 {
            let (right, lengths) = (left + 1, [self.lengths[left], self.lengths[left + 1]]);
            let (length, longer) = (lengths[0] + lengths[1], left + usize::from(lengths[1] > lengths[0]));
            let expected = || errors[longer] * (length / self.lengths[longer]).powi(element.modes as i32 - 1);
            if errors[left].max(errors[right]) < MERGED_ERROR
                && self.fates[left..=right] == [Fate::Keep; 2]
                && !mesh.nodes()[right].pinned
                && length <= self.longest(mesh, left, right)
                && expected() < WORTH_TRYING
                && !in_space.could_hide_pulse(mesh.nodes()[left].x, mesh.nodes()[right + 1].x)
                && is_harmless(
                    &Union::new(element, lengths[0] / length),
                    left,
                    state,
                    in_space,
                    [ahead, self.ringing(state, length)],
                )
            {
                self.fates[left] = Fate::Merge;
                self.lengths[left..=right].fill(length);
                (left, surplus) = (right, surplus - 1);
            }
            left += 1;
        }
    }

    /// What a merge changes in an undamped beam rings on in its velocity. This is how much more it counts there: the
    /// highest frequency of an element of this length, over the domain's lowest.
    fn ringing(&self, state: &RunState, length: f64) -> f64 {
        let half_waves = (state.space().shape().modes - 1) as f64 * state.mesh().extent() / length;
        if self.has_bending_wave && state.stabilizer().is_undamped() { half_waves * half_waves } else { 1.0 }
    }
}

fn is_harmless(
    union: &Union,
    left: usize,
    state: &RunState,
    in_space: &SpaceError,
    [ahead, ringing]: [f64; 2],
) -> bool {
    let (solution, n) = (state.solution(), state.solution().shape().modes);
    (0..solution.shape().fields).all(|field| {
        let weight = in_space.weight(left, field).max(in_space.weight(left + 1, field));
        let is_resolved = |modes: &Modes| tail(&modes[..n]) * weight < MERGED_ERROR;
        let now = [solution.modes(left, field), solution.modes(left + 1, field)];
        let merged = union.merge(&now);
        is_resolved(&merged) && union.loss(&now, &merged) * weight * ringing < MERGING_LOSS && {
            let (mut later, mut power) = (now, 1.0);
            for term in state.predictor().terms() {
                power *= ahead;
                for (side, modes) in later.iter_mut().enumerate() {
                    (0..n).for_each(|mode| modes[mode] += power * term.get(left + side, field, mode));
                }
            }
            is_resolved(&union.merge(&later))
        }
    })
}
