//! Cuts a line to its frame, and drops the points that make no visible difference.

use super::Point;

/// The parts of the line that lie in the unit square. A point that is not finite breaks the line.
pub fn clip(points: &[Point]) -> Vec<Vec<Point>> {
    let mut pieces: Vec<Vec<Point>> = Vec::new();
    let mut joined = false;
    for pair in points.windows(2) {
        let Some([from, to]) = clip_segment(pair[0], pair[1]) else {
            joined = false;
            continue;
        };
        match pieces.last_mut() {
            Some(piece) if joined => piece.push(to),
            _ => pieces.push(vec![from, to]),
        }
        joined = is_inside(pair[1]);
    }
    pieces
}

pub fn is_inside(point: Point) -> bool {
    point.iter().all(|coordinate| (-ROUNDING..=1.0 + ROUNDING).contains(coordinate))
}

const ROUNDING: f64 = 1e-9;

/// Liang and Barsky (1984).
fn clip_segment(from: Point, to: Point) -> Option<[Point; 2]> {
    if is_inside(from) && is_inside(to) {
        return Some([from, to]);
    }
    let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
    for (start, end) in from.into_iter().zip(to) {
        let change = end - start;
        if !change.is_finite() || start.max(end) < 0.0 || start.min(end) > 1.0 {
            return None;
        }
        if change != 0.0 {
            let (at_zero, at_one) = (-start / change, (1.0 - start) / change);
            enter = enter.max(at_zero.min(at_one));
            leave = leave.min(at_zero.max(at_one));
        }
    }
    let at = |s: f64| [0, 1].map(|i| (from[i] + s * (to[i] - from[i])).clamp(0.0, 1.0));
    (enter <= leave).then(|| [at(enter), at(leave)])
}

/// A line that stays within `tolerance` of the given one, so that the thinnest spike keeps its height
/// (Douglas and Peucker 1973).
pub fn simplify(points: &[Point], tolerance: f64) -> Vec<Point> {
    // The method is quadratic at worst, so it is given a stretch at a time.
    const STRETCH: usize = 256;
    let last = points.len() - 1;
    let mut ends: Vec<usize> = (STRETCH..last).step_by(STRETCH).chain([last]).collect();
    ends.reverse();
    let (mut kept, mut start) = (vec![points[0]], 0);
    while let Some(&end) = ends.last() {
        let distances = (start + 1..end).map(|i| (distance(points[i], points[start], points[end]), i));
        match distances.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((farthest, i)) if farthest > tolerance => ends.push(i),
            _ => {
                kept.push(points[end]);
                start = end;
                ends.pop();
            }
        }
    }
    kept
}

fn distance([x, y]: Point, [x0, y0]: Point, [x1, y1]: Point) -> f64 {
    let (dx, dy) = (x1 - x0, y1 - y0);
    let along =
        (((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    ((x - x0 - along * dx).powi(2) + (y - y0 - along * dy).powi(2)).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_breaks_where_it_leaves_the_frame_or_has_no_value() {
        let line = [[0.0, 0.5], [0.25, 1.5], [0.5, 0.5], [0.6, f64::NAN], [0.75, 0.0], [1.25, 1.0]];
        let expected = [[[0.0, 0.5], [0.125, 1.0]], [[0.375, 1.0], [0.5, 0.5]], [[0.75, 0.0], [1.0, 0.5]]];
        assert_eq!(clip(&line), expected);
    }

    #[test]
    fn a_spike_of_no_width_survives_among_level_points() {
        let mut line: Vec<Point> = (0..200).map(|i| [f64::from(i), 0.0]).collect();
        line.splice(100..100, [[99.0, 7.0], [99.0, 0.0]]);
        assert_eq!(simplify(&line, 0.1), [[0.0, 0.0], [99.0, 0.0], [99.0, 7.0], [99.0, 0.0], [199.0, 0.0]]);
    }
}
