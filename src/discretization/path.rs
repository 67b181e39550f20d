//! Where the operator is evaluated: at one instant, or at the stages of a polynomial in time.

use super::{Dof, DofVector, Mesh, Shape, Space};
use crate::numerics::radau::{MAX_STAGES, Radau};

/// The times at which a solution is taken, and its change from the start to each, along the nodes' paths.
/// Stage 0 is the start, and the last stage is the end.
#[derive(Clone, Debug, Default)]
pub struct Stages {
    count: usize,
    length: f64,
    elapsed: [f64; MAX_STAGES + 1],
    /// When the data are read.
    times: [f64; MAX_STAGES + 1],
    time_of_storage: f64,
    /// Each row takes the changes to the rate at one stage.
    rate_weights: [[f64; MAX_STAGES]; MAX_STAGES + 1],
    changes: [DofVector; MAX_STAGES],
}

impl Stages {
    /// The start alone, with every rate zero.
    pub fn instant(time: f64) -> Self {
        Self { times: [time; MAX_STAGES + 1], time_of_storage: time, ..Self::default() }
    }

    /// One change that takes no time and has no rate: the correction to a steady state.
    pub fn at_rest(time: f64) -> Self {
        Self { count: 1, length: f64::INFINITY, ..Self::instant(time) }
    }

    /// Takes the stages of a collocation method, and keeps whatever changes it had. The data are read only within
    /// `window`, so that the polynomial sees one side of a jump.
    pub fn collocate(&mut self, method: &Radau, start: f64, length: f64, [earliest, latest]: [f64; 2]) {
        let per_time = length.recip();
        (self.count, self.length) = (method.stages, length);
        self.elapsed = method.nodes.map(|node| node * length);
        self.times = self.elapsed.map(|elapsed| (start + elapsed).max(earliest).min(latest));
        self.time_of_storage = self.times[0];
        self.rate_weights = method.rates.map(|row| row.map(|weight| weight * per_time));
    }

    /// Reckons the amounts stored at the start by the data of an earlier time, so that they pass a jump unchanged.
    pub fn store_from(&mut self, time: f64) {
        self.time_of_storage = time;
    }

    /// How many there are after the start.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count
    }

    /// The time over which the changes come about. It is infinite at rest.
    pub fn length(&self) -> f64 {
        self.length
    }

    #[inline(always)]
    pub fn elapsed(&self, stage: usize) -> f64 {
        self.elapsed[stage]
    }

    #[inline(always)]
    pub fn time(&self, stage: usize) -> f64 {
        self.times[stage]
    }

    pub(super) fn time_of_storage(&self) -> f64 {
        self.time_of_storage
    }

    /// Takes the changes to the rate at a stage.
    #[inline(always)]
    pub fn rate_weights(&self, stage: usize) -> &[f64; MAX_STAGES] {
        &self.rate_weights[stage]
    }

    #[inline(always)]
    pub fn changes(&self) -> &[DofVector] {
        &self.changes[..self.count]
    }

    pub fn changes_mut(&mut self) -> &mut [DofVector] {
        &mut self.changes[..self.count]
    }

    /// From the start to the end. An instant has none.
    #[inline(always)]
    pub fn whole_change(&self) -> Option<&DofVector> {
        self.changes().last()
    }
}

/// A solution at each of some stages.
#[derive(Clone, Copy)]
pub struct Path<'a> {
    space: &'a Space,
    start: &'a DofVector,
    stages: &'a Stages,
}

impl<'a> Path<'a> {
    pub fn new(space: &'a Space, start: &'a DofVector, stages: &'a Stages) -> Self {
        Self { space, start, stages }
    }

    #[inline(always)]
    pub fn space(self) -> &'a Space {
        self.space
    }

    #[inline(always)]
    pub fn mesh(self) -> &'a Mesh {
        self.space.mesh()
    }

    #[inline(always)]
    pub fn shape(self) -> Shape {
        self.start.shape()
    }

    #[inline(always)]
    pub fn start(self) -> &'a DofVector {
        self.start
    }

    #[inline(always)]
    pub fn stages(self) -> &'a Stages {
        self.stages
    }

    /// Leaves the solution at the last stage in `end`.
    pub fn end(self, end: &mut DofVector) {
        end.copy(self.start);
        self.stages.whole_change().into_iter().for_each(|change| end.add(1.0, change));
    }

    #[inline(always)]
    pub fn value(self, stage: usize, dof: Dof) -> f64 {
        self.start.at(dof) + if stage == 0 { 0.0 } else { self.stages.changes[stage - 1].at(dof) }
    }

    pub(super) fn rate(self, stage: usize, dof: Dof) -> f64 {
        let weighted = self.stages.changes().iter().zip(self.stages.rate_weights(stage));
        weighted.map(|(change, weight)| weight * change.at(dof)).sum()
    }
}
