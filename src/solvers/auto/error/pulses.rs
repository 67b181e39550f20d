//! No element or step may be so long that a narrow pulse in the data could hide between its points.

use crate::system::landmarks::Pulse;

/// An element or a step that overlaps a pulse is at most this many of its widths long.
pub const WIDTHS_PER_PULSE: f64 = 8.0;

/// Whether an element from `left` to `right` is too long for one of these pulses, which are sorted.
pub fn could_hide(pulses: &[Pulse], left: f64, right: f64) -> bool {
    let ahead = &pulses[pulses.partition_point(|pulse| pulse.to <= left)..];
    let mut overlapping = ahead.iter().take_while(|pulse| pulse.from < right);
    overlapping.any(|pulse| right - left > WIDTHS_PER_PULSE * pulse.width)
}
