//! No element or step may be so long that a narrow pulse in the data could hide between its points.

use crate::system::System;
use crate::system::landmarks::Pulse;

/// An element that overlaps a pulse is at most this many of its widths long.
const WIDTHS_PER_PULSE: f64 = 8.0;
/// And a step, which has fewer points. Passes take these in turn, since the same steps would make the same error.
const WIDTHS_PER_STEP: [f64; 2] = [4.0, 3.0];

/// The latest time at which any kind of step from `time` may end, for the pulses ahead.
pub fn pulse_limit(system: &System, time: f64) -> f64 {
    system.landmarks.reach(time, WIDTHS_PER_STEP[0])
}

/// The same for every feature of the data. Where nothing happens, steps grow long enough to leap broad ones too.
pub fn latest_end(system: &System, time: f64, pass: usize) -> f64 {
    let widths = WIDTHS_PER_STEP[pass % 2];
    system.landmarks.reach(time, widths).min(time + widths * system.landmarks.broad_width())
}

/// Whether a step from `time` to `end` overlaps a pulse, and would have been `proposed` longer but for that.
pub fn is_cut_short_in_a_pulse(system: &System, [time, end]: [f64; 2], proposed: f64) -> bool {
    overlaps_a_pulse(system, [time, end]) && pulse_limit(system, time) < time + proposed
}

pub fn overlaps_a_pulse(system: &System, [time, end]: [f64; 2]) -> bool {
    let pulses = &system.landmarks.time.pulses;
    let next = pulses.get(pulses.partition_point(|pulse| pulse.to <= time));
    next.is_some_and(|pulse| pulse.from < end)
}

/// Whether an element from `left` to `right` is too long for one of these pulses, which are sorted.
pub fn could_hide(pulses: &[Pulse], left: f64, right: f64) -> bool {
    let ahead = &pulses[pulses.partition_point(|pulse| pulse.to <= left)..];
    let mut overlapping = ahead.iter().take_while(|pulse| pulse.from < right);
    overlapping.any(|pulse| right - left > WIDTHS_PER_PULSE * pulse.width)
}
