//! Axes with their ranges settled.

use super::{Axis, Panel, Point, Style, curve, extent, map};

/// The room between the data and a frame, as a fraction of their range.
pub const MARGIN: f64 = 0.05;

/// Values that differ by less than this fraction of their size differ by rounding, and are drawn as level.
const ROUNDING: f64 = 1e-13;

/// The half-width of the range around a level value, as a fraction of it.
const AROUND_LEVEL: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    /// On a logarithmic scale these are exponents of ten.
    pub low: f64,
    pub high: f64,
    pub logarithmic: bool,
}

impl Scale {
    /// `margin` is the room left beyond the values, as a fraction of their range, unless the axis fixes it.
    pub fn fit(axis: &Axis, values: impl IntoIterator<Item = f64>, margin: f64) -> Self {
        let warp = |value| warp(value, axis.logarithmic);
        let mut given =
            axis.range.unwrap_or([f64::NAN; 2]).map(warp).map(|end| end.is_finite().then_some(end));
        given.rotate_left(axis.is_reversed().into());
        let [least, greatest] = extent(values.into_iter().map(warp)).unwrap_or([0.0, 1.0]);
        let high = given[1].unwrap_or(greatest.max(given[0].unwrap_or(greatest)));
        let low = given[0].unwrap_or(least).min(high);
        let size = low.abs().max(high.abs());
        let room = if high - low > (ROUNDING * size).max(f64::MIN_POSITIVE / ROUNDING) {
            given.map(|end| if end.is_some() { 0.0 } else { margin * high - margin * low })
        } else if axis.logarithmic || size < f64::MIN_POSITIVE / ROUNDING {
            [1.0; 2]
        } else {
            [AROUND_LEVEL * size; 2]
        };
        // The bound keeps the length of the range finite.
        let [low, high] =
            [low - room[0], high + room[1]].map(|end| end.clamp(f64::MIN / 2.0, f64::MAX / 2.0));
        Self { low, high, logarithmic: axis.logarithmic }
    }

    /// How far along the scale the value lies: from 0 to 1 within the range.
    pub fn fraction(&self, value: f64) -> f64 {
        (warp(value, self.logarithmic) - self.low) / (self.high - self.low)
    }

    pub fn value(&self, fraction: f64) -> f64 {
        let warped = self.low + fraction * (self.high - self.low);
        if self.logarithmic { 10f64.powf(warped) } else { warped }
    }

    /// The values that part the scale into this many pixels.
    pub fn edges(&self, pixels: usize) -> Vec<f64> {
        (0..=pixels).map(|k| self.value(k as f64 / pixels as f64)).collect()
    }

    pub fn covers(&self, value: f64) -> bool {
        curve::is_inside([self.fraction(value), 0.0])
    }
}

/// Those of one panel.
pub struct Scales {
    pub x: Scale,
    pub y: Scale,
    pub colour: Option<Scale>,
    /// Whether the map has values below the range of its colours, and above it.
    pub beyond: [bool; 2],
}

impl Scales {
    /// Lines stop short of the frame's sides by `line_margin` of their range.
    pub fn of(panel: &Panel, line_margin: f64) -> Self {
        let mapped = || panel.map.iter().flat_map(|(_, profile)| profile);
        let drawn = || panel.series.iter().flat_map(|series| &series.points);
        let has = |styles: &[Style]| panel.series.iter().any(|series| styles.contains(&series.style));
        let x_margin = if has(&[Style::Markers, Style::LineAndMarkers]) { MARGIN } else { line_margin };
        let x = Scale::fit(&panel.x, drawn().chain(mapped()).map(|point| point[0]), x_margin);

        let in_view = |point: &&Point| x.covers(point[0]);
        let heights = drawn().filter(in_view).map(|point| point[1]).chain(panel.map.iter().map(|row| row.0));
        let y = Scale::fit(&panel.y, heights, if panel.map.is_empty() { MARGIN } else { 0.0 });

        let shown = panel.map.iter().filter(|row| y.covers(row.0));
        let rows: Vec<(f64, &[Point])> = shown.map(|row| (y.fraction(row.0), &row.1[..])).collect();
        let values = || rows.iter().flat_map(|row| row.1).filter(in_view).map(|point| point[1]);
        let colour = panel.colour_bar.as_ref().map(|axis| {
            let usual = map::without_spikes(&rows, x).filter(|_| !axis.logarithmic);
            let clipped = |value: f64| usual.map_or(value, |[low, high]| value.max(low).min(high));
            Scale::fit(axis, values().filter(|value| value.is_finite()).map(clipped), 0.0)
        });
        let beyond = colour.zip(extent(values())).map_or([false; 2], |(colour, [low, high])| {
            // Less than this changes no colour.
            let slack = 1.0 / f64::from(u8::MAX);
            [colour.fraction(low) < -slack, colour.fraction(high) > 1.0 + slack]
        });
        Self { x, y, colour, beyond }
    }
}

fn warp(value: f64, logarithmic: bool) -> f64 {
    if logarithmic { value.log10() } else { value }
}
