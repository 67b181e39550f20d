//! The pixels of a colour map, from profiles at several heights.

use super::scale::Scale;
use super::scene::Image;
use super::{Point, extent};

/// `scales` are those of the two axes and of the colours.
pub fn paint(
    profiles: &[(f64, Vec<Point>)],
    [x, y, colour]: [Scale; 3],
    [columns, rows]: [usize; 2],
) -> Image {
    let edges: Vec<f64> = (0..=columns).map(|i| x.value(i as f64 / columns as f64)).collect();
    let strips: Vec<Vec<f64>> = profiles.iter().map(|(_, profile)| strip(profile, &edges)).collect();
    let mut fractions = Vec::with_capacity(columns * rows);
    for row in 0..rows {
        let height = y.value(1.0 - (row as f64 + 0.5) / rows as f64);
        let above = profiles.partition_point(|(level, _)| *level < height);
        if above == 0 || above == profiles.len() {
            fractions.resize(fractions.len() + columns, f64::NAN);
            continue;
        }
        let share = (height - profiles[above - 1].0) / (profiles[above].0 - profiles[above - 1].0);
        let between = |lower: f64, upper: f64| lower + share * (upper - lower);
        // Where an end moves, one of the two profiles reaches further than the domain does between them.
        let [lower_ends, upper_ends] = [above - 1, above].map(|k| ends(&profiles[k].1));
        let [left, right] = [0, 1].map(|side| between(lower_ends[side], upper_ends[side]));
        let values = (0..columns).map(|column| match [strips[above - 1][column], strips[above][column]] {
            _ if edges[column + 1] <= left || edges[column] >= right => f64::NAN,
            [lower, upper] if lower.is_nan() || upper.is_nan() => lower.max(upper),
            [lower, upper] => between(lower, upper),
        });
        fractions.extend(values.map(|value| colour.fraction(value)));
    }
    Image { columns, fractions }
}

fn ends(profile: &[Point]) -> [f64; 2] {
    [profile.first(), profile.last()].map(|end| end.map_or(f64::NAN, |point| point[0]))
}

/// One value for each pixel between two edges: the profile's mean there, which places a thin front within
/// the pixel; or its peak, if it has one, so that a thin spike cannot slip between two samples.
fn strip(profile: &[Point], edges: &[f64]) -> Vec<f64> {
    let pixel = |pair: &[f64]| {
        let [first, last] = [pair[0], pair[1]].map(|edge| profile.partition_point(|point| point[0] < edge));
        let [left, right] = [(pair[0], first), (pair[1], last)].map(|(x, next)| crossing(profile, x, next));
        let points: Vec<Point> =
            left.into_iter().chain(profile[first..last].iter().copied()).chain(right).collect();
        let (Some([low, high]), [start, .., end]) =
            (extent(points.iter().map(|point| point[1])), &points[..])
        else {
            return f64::NAN;
        };
        let (over, under) = (high - start[1].max(end[1]), start[1].min(end[1]) - low);
        if over.max(under) > (end[1] - start[1]).abs() {
            return if over > under { high } else { low };
        }
        let area: f64 = points.windows(2).map(|p| (p[1][0] - p[0][0]) * (p[0][1] + p[1][1]) / 2.0).sum();
        area / (end[0] - start[0])
    };
    edges.windows(2).map(pixel).collect()
}

/// The point of the profile at `x`, given the index of its first point that is not before `x`.
fn crossing(profile: &[Point], x: f64, next: usize) -> Option<Point> {
    let ([x0, y0], [x1, y1]) = (*profile.get(next.checked_sub(1)?)?, *profile.get(next)?);
    Some([x, y0 + (y1 - y0) * (x - x0) / (x1 - x0)])
}

#[cfg(test)]
mod tests {
    use super::strip;

    #[test]
    fn a_pixel_shows_a_spike_at_its_height_and_a_front_by_its_share() {
        let profile = [
            [0.0, 0.0],
            [1.3, 0.0],
            [1.3 + 1e-9, 5.0],
            [1.3 + 2e-9, 0.0],
            [2.75, 0.0],
            [2.75, 1.0],
            [4.0, 1.0],
        ];
        let pixels = strip(&profile, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0]);
        assert_eq!(pixels[..4], [0.0, 5.0, 0.25, 1.0]);
        assert!(pixels[4].is_nan());
    }
}
