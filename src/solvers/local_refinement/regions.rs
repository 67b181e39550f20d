//! From the nodes whose error is too large to the stretches that finer grids cover.

use std::ops::Range;

/// Ranges of elements, in order: both elements at each flagged node and `buffer` more on each side. A gap of one
/// element is closed, between two ranges or before an end of the grid that `is_boundary` of the domain too.
pub fn cover(
    flagged: impl Iterator<Item = usize>,
    elements: usize,
    buffer: usize,
    is_boundary: [bool; 2],
) -> Vec<Range<usize>> {
    let mut regions: Vec<Range<usize>> = Vec::new();
    for node in flagged {
        let (start, end) = (node.saturating_sub(1 + buffer), (node + 1 + buffer).min(elements));
        let start = if is_boundary[0] && start == 1 { 0 } else { start };
        let end = if is_boundary[1] && end + 1 == elements { elements } else { end };
        match regions.last_mut() {
            Some(last) if start <= last.end + 1 => last.end = end,
            _ => regions.push(start..end),
        }
    }
    regions
}

#[cfg(test)]
mod tests {
    use super::cover;

    #[test]
    fn buffers_join_across_one_element_but_not_two() {
        assert_eq!(cover([5, 10, 16].into_iter(), 30, 1, [true; 2]), [3..12, 14..18]);
    }

    #[test]
    fn a_gap_of_one_element_closes_only_at_the_domains_ends() {
        assert_eq!(cover([2, 8].into_iter(), 10, 0, [true, false]), [0..3, 7..9]);
        assert_eq!(cover([2, 8].into_iter(), 10, 0, [false, true]), [1..3, 7..10]);
    }
}
