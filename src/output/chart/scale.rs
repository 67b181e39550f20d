//! An axis with its range settled.

use super::{Axis, extent};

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
        let fixed = axis.range.and_then(|range| extent(range.map(warp)));
        let [low, high] = fixed.or_else(|| extent(values.into_iter().map(warp))).unwrap_or([0.0, 1.0]);
        let size = low.abs().max(high.abs());
        let room = if high - low > (ROUNDING * size).max(f64::MIN_POSITIVE / ROUNDING) {
            if fixed.is_some() { 0.0 } else { margin * high - margin * low }
        } else if axis.logarithmic || size < f64::MIN_POSITIVE / ROUNDING {
            1.0
        } else {
            AROUND_LEVEL * size
        };
        // The bound keeps the length of the range finite.
        let [low, high] = [low - room, high + room].map(|end| end.clamp(f64::MIN / 2.0, f64::MAX / 2.0));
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
}

fn warp(value: f64, logarithmic: bool) -> f64 {
    if logarithmic { value.log10() } else { value }
}
