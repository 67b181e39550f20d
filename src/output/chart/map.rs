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
    let heights: Vec<f64> = (0..rows).map(|row| y.value(1.0 - (row as f64 + 0.5) / rows as f64)).collect();
    let values = cells(profiles, &x.edges(columns), &heights);
    Image { columns, fractions: values.into_iter().map(|value| colour.fraction(value)).collect() }
}

/// For each of the heights in turn, a value between each two edges.
pub fn cells(profiles: &[(f64, Vec<Point>)], edges: &[f64], heights: &[f64]) -> Vec<f64> {
    let strips: Vec<Vec<f64>> = profiles.iter().map(|(_, profile)| strip(profile, edges)).collect();
    let columns = edges.len() - 1;
    let mut cells = Vec::with_capacity(columns * heights.len());
    for &height in heights {
        let above = profiles.partition_point(|(level, _)| *level < height);
        if above == 0 || above == profiles.len() {
            cells.resize(cells.len() + columns, f64::NAN);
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
        cells.extend(values);
    }
    cells
}

/// Bounds on the colours that leave out a spike, if one would take most of them: first one that is brief, and then
/// one that is thin. A bound is infinite where there is none. Each profile has its height, from 0 to 1.
pub fn without_spikes(profiles: &[(f64, &[Point])], x: Scale) -> Option<[f64; 2]> {
    const PLACES: usize = 200;
    /// What covers more than this share of the domain early on is no spike, but the state from which a run settles.
    const BROAD: f64 = 0.25;
    /// The share of the times, and of the area, that a spike may have.
    const SHARES: [f64; 2] = [0.04, 0.01];
    /// The share of the area that its flanks may have, which are nothing more to see.
    const FLANKS: f64 = 0.05;
    /// What lies beside it must vary by this much of it, or else may be only the solver's error.
    const NOISE: [f64; 2] = [1e-6, 1e-4];
    let edges = x.edges(PLACES);
    let finite = |profile| strip(profile, &edges).into_iter().filter(|value| value.is_finite()).collect();
    let mut rows: Vec<(f64, Vec<f64>)> =
        profiles.iter().map(|&(height, own)| (height, finite(own))).collect();
    rows.retain(|row| !row.1.is_empty());
    let range_of = |rows: &[(f64, Vec<f64>)]| extent(rows.iter().flat_map(|row| &row.1).copied());
    let row_at = |height: f64| rows.partition_point(|row| row.0 < height).min(rows.len() - 1);
    let width = |[low, high]: [f64; 2]| high - low;
    let whole = range_of(&rows)?;
    // An error comes from what went before, so a blow-up at the end leaves none.
    let early = &rows[..row_at(0.5).max(1)];
    let broad = extent(early.iter().flat_map(|row| quantiles([row.1.clone(), row.1.clone()], BROAD)))?;
    let widened = |[low, high]: [f64; 2]| [low.min(broad[0]), high.max(broad[1])];
    let even: Vec<&[f64]> = (0..=PLACES).map(|k| &rows[row_at(k as f64 / PLACES as f64)].1[..]).collect();
    let ranges: Vec<[f64; 2]> = even.iter().filter_map(|row| extent(row.iter().copied())).collect();
    let lasting = quantiles([0, 1].map(|end| ranges.iter().map(|range| range[end]).collect()), SHARES[0]);
    let range = narrowed(whole, widened(lasting), NOISE[0] * width(range_of(early)?));
    let [bulk, core] = [SHARES[1], FLANKS].map(|share| quantiles([even.concat(), even.concat()], share));
    let range =
        if width(core) > NOISE[1] * width(range) { narrowed(range, widened(bulk), 0.0) } else { range };
    Some([0, 1].map(|end| {
        if range[end] == whole[end] { [f64::NEG_INFINITY, f64::INFINITY][end] } else { range[end] }
    }))
}

/// What this share of the first values lie below, and of the second above.
fn quantiles([mut lows, mut highs]: [Vec<f64>; 2], share: f64) -> [f64; 2] {
    let rank = (share * lows.len() as f64) as usize;
    [
        *lows.select_nth_unstable_by(rank, f64::total_cmp).1,
        *highs.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1,
    ]
}

/// Each end of the range that lies far beyond the bulk of the values is drawn in to that.
fn narrowed(range: [f64; 2], bulk: [f64; 2], least_width: f64) -> [f64; 2] {
    const FAR: f64 = 4.0;
    let width = bulk[1] - bulk[0];
    let gaps = [bulk[0] - range[0], range[1] - bulk[1]];
    [0, 1].map(|end| if width > least_width && gaps[end] > FAR * width { bulk[end] } else { range[end] })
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
    use super::*;

    fn bounds(value: impl Fn(f64, f64) -> f64) -> [f64; 2] {
        let profile = |t: f64| (0..=2000).map(|i| f64::from(i) / 2000.0).map(|x| [x, value(x, t)]).collect();
        let profiles: Vec<Vec<Point>> = (0..=100).map(|k| profile(f64::from(k) / 100.0)).collect();
        let profiles: Vec<_> =
            profiles.iter().zip(0..).map(|(own, k)| (f64::from(k) / 100.0, &own[..])).collect();
        without_spikes(&profiles, Scale { low: 0.0, high: 1.0, logarithmic: false }).unwrap()
    }

    #[test]
    fn a_spike_loses_its_colours_only_if_there_is_more_to_see() {
        let peak = |x: f64| (-(x / 1e-3).powi(2)).exp();
        let [low, high] = bounds(|x, t| x + if t == 1.0 { 1e12 * x } else { 0.0 });
        assert!(low.is_infinite() && (0.9..=1.0).contains(&high), "a blow-up: {high}");
        let [low, high] = bounds(|x, _| x - 500.0 * peak(x - 0.5025));
        assert!((0.0..0.1).contains(&low) && high.is_infinite(), "a thin layer: {low}");
        assert!(
            bounds(|x, t| peak(x - 0.5025) + 1e-6 * (99.0 * x * t).sin()).iter().all(|end| end.is_infinite())
        );
        assert!(bounds(|x, t| (-5.0 * t).exp() * x).iter().all(|end| end.is_infinite()));
    }

    #[test]
    fn a_run_that_soon_settles_keeps_all_its_colours() {
        for rate in [60.0, 250.0, 1e4] {
            for slope in [0.0, 1e-5, 0.05] {
                let settling = bounds(|x, t| (1.0 - slope * x) * (1.0 - (-rate * t).exp()));
                let decaying = bounds(|x, t| slope * x + (-rate * t).exp() * (6.0 * x).sin());
                assert!(
                    [settling, decaying].as_flattened().iter().all(|end| end.is_infinite()),
                    "{rate} {slope}"
                );
            }
        }
        let [_, high] = bounds(|x, t| (-(x - 0.5).powi(2) / (t + 1e-5)).exp() / (t + 1e-5).sqrt());
        assert!((2.0..10.0).contains(&high), "a point source: {high}");
    }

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
