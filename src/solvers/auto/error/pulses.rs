//! No element or step may be so long that a narrow pulse in the data could hide between its points.

use crate::system::System;
use crate::system::landmarks::Pulse;

/// An element that overlaps a pulse is at most this many of its widths long.
const WIDTHS_PER_PULSE: f64 = 8.0;
/// And a step, which has fewer points. Passes take these in turn, since the same steps would make the same error.
const WIDTHS_PER_STEP: [f64; 2] = [4.0, 3.0];
/// In a step of more widths than this, a high order counts for nothing.
const RESOLVING_WIDTHS: f64 = 2.0;

/// The latest time at which any kind of step from `time` may end, for the pulses ahead.
pub fn pulse_limit(system: &System, time: f64) -> f64 {
    system.landmarks.reach(time, WIDTHS_PER_STEP[0])
}

/// The same for every feature of the data. Where nothing happens, steps grow long enough to leap broad ones too.
pub fn latest_end(system: &System, time: f64, pass: usize) -> f64 {
    let widths = WIDTHS_PER_STEP[pass % 2];
    system.landmarks.reach(time, widths).min(time + widths * system.landmarks.broad_width())
}

/// The most by which the estimate of a step between these times may overstate its error. The error is of `stages - 1`
/// orders more, which count only as far as the step is short beside the pulses that it meets.
pub fn most_embedded(system: &System, times: [f64; 2], stages: usize) -> f64 {
    let width = overlapping(&system.landmarks.time.pulses, times).map(|pulse| pulse.width).reduce(f64::min);
    let shortness = |width: f64| (RESOLVING_WIDTHS * width / (times[1] - times[0])).max(1.0);
    width.map_or(f64::INFINITY, |width| shortness(width).powi(stages as i32 - 1))
}

pub fn overlaps_a_pulse(system: &System, times: [f64; 2]) -> bool {
    overlapping(&system.landmarks.time.pulses, times).next().is_some()
}

/// Whether an element from `left` to `right` is too long for one of these pulses, which are sorted.
pub fn could_hide(pulses: &[Pulse], left: f64, right: f64) -> bool {
    overlapping(pulses, [left, right]).any(|pulse| right - left > WIDTHS_PER_PULSE * pulse.width)
}

fn overlapping(pulses: &[Pulse], [from, to]: [f64; 2]) -> impl Iterator<Item = &Pulse> {
    pulses[pulses.partition_point(|pulse| pulse.to <= from)..].iter().take_while(move |pulse| pulse.from < to)
}
