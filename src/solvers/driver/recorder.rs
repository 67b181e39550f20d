//! Records a [`Trace`] of bounded size, however long the run turns out to be.

use super::course::Course;
use crate::solution::{Snapshot, StepRecord, Trace, spaced};

/// The gaps between the frames of a run that covers its span.
const FRAMES: usize = 200;
const MOST_STEPS: usize = 2000;
/// Frames start this many times closer, in case the run ends early, and are thinned as it goes on.
const FIRST_CROWDING: f64 = 4096.0;
/// The most numbers in the frames, and again in the steps' meshes: 80 MB each.
const MOST_NUMBERS: usize = 10_000_000;

pub struct Recorder {
    trace: Trace,
    start: f64,
    /// The time between frames.
    spacing: f64,
    /// One step in this many is recorded.
    stride: usize,
    steps: usize,
}

impl Recorder {
    pub fn new([start, end]: [f64; 2]) -> Self {
        let spacing = (end - start) / FRAMES as f64 / FIRST_CROWDING;
        Self { trace: Trace::default(), start, spacing, stride: 1, steps: 0 }
    }

    /// Those of a run that covers its span.
    pub fn frame_times(span: [f64; 2]) -> Vec<f64> {
        spaced(span, FRAMES + 1)
    }

    /// Records the step just taken. One that went back in time undoes what lies after it.
    pub fn record(&mut self, course: &Course, from: f64, to: f64) {
        if to < from {
            return self.forget_after(to);
        }
        if self.steps.is_multiple_of(self.stride) {
            let mesh = course.snapshot_for(to, &|_| false).mesh;
            let room = MOST_STEPS.min(MOST_NUMBERS / mesh.len());
            self.trace.steps.push(StepRecord { time: to, size: to - from, mesh });
            if self.trace.steps.len() > room {
                thin(&mut self.trace.steps);
                self.stride *= 2;
            }
        }
        self.steps += 1;
        let room =
            self.trace.frames.last().map_or(FRAMES, |last| (MOST_NUMBERS / last.numbers()).clamp(2, FRAMES));
        while self.frame_time(room + 1) <= to {
            thin(&mut self.trace.frames);
            self.spacing *= 2.0;
        }
        while self.frame_time(self.trace.frames.len()) <= to {
            self.trace.frames.push(course.snapshot(self.frame_time(self.trace.frames.len()).max(from)));
        }
    }

    fn frame_time(&self, frame: usize) -> f64 {
        self.start + self.spacing * frame as f64
    }

    fn forget_after(&mut self, time: f64) {
        self.trace.steps.retain(|step| step.time <= time);
        self.trace.frames.retain(|frame| frame.time <= time);
    }

    /// Ends the trace at `time`, with the solution there if there is one.
    pub fn finish(mut self, time: f64, last: Option<Snapshot>) -> Trace {
        self.forget_after(time);
        if let Some(last) = last {
            self.trace
                .frames
                .pop_if(|frame| frame.time > self.start && time - frame.time < 0.5 * self.spacing);
            self.trace.frames.pop_if(|frame| frame.time == time);
            self.trace.frames.push(last);
        }
        self.trace
    }
}

/// Keeps the first item and every second one after it.
pub fn thin<T>(items: &mut Vec<T>) {
    let mut keep = false;
    items.retain(|_| {
        keep = !keep;
        keep
    });
}
