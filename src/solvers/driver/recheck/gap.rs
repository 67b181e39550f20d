//! How far apart two passes are in one result, at one time.

use crate::solution::{Column, Snapshot};

/// Where each element of the coarser pass is sampled, as fractions of its length. They are uneven, so that an error
/// cannot vanish at all of them by symmetry.
const SAMPLES: [f64; 3] = [0.12, 0.45, 0.79];
/// A front is judged by its shift only if a line as steep would cross the result's size this often in the domain.
const STEEP: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub struct Gap {
    /// The greatest at any place.
    pub pointwise: f64,
    /// The same, where a shift of a steep front by `tol` of the domain counts as the error allowed.
    pub beside_fronts: f64,
}

impl Gap {
    pub const MISSING: Self = Self { pointwise: f64::NAN, beside_fronts: f64::NAN };

    /// A value that only one pass has is infinitely far from the other.
    pub fn of_scalars(coarse: f64, fine: f64) -> Self {
        let gap = if coarse.is_nan() == fine.is_nan() { (coarse - fine).abs() } else { f64::INFINITY };
        Self { pointwise: gap, beside_fronts: gap }
    }

    /// For a result that varies in space, in which an error of `allowed` meets `tol`.
    pub fn of_fields(
        [earlier, column]: [&Column; 2],
        [coarse, fine]: [&Snapshot; 2],
        allowed: f64,
        tol: f64,
    ) -> Self {
        if !fine.spikes.is_empty() {
            return Self::MISSING;
        }
        let ends =
            column.judged_part([coarse.ends()[0].max(fine.ends()[0]), coarse.ends()[1].min(fine.ends()[1])]);
        let places =
            places(coarse).chain(fine.mesh.iter().copied()).filter(|x| (ends[0]..=ends[1]).contains(x));
        // An interface that moves is judged by its scalar, and not by the jump between its two places.
        let places =
            places.filter(|&x| coarse.region_at(x) == fine.region_at(x) && fine.interface_at(x).is_none());
        let [from, to] = column.formula.system().core(ends);
        let is_infinite = column.formula.system().model().is_infinite();
        let shift = tol * if is_infinite { reach(column, fine, allowed).min(to - from) } else { to - from };
        let inside = |x: f64| x.clamp(ends[0], ends[1]);
        match column.unknown.filter(|_| !column.formula.system().model().is_in_particle(column.name)) {
            Some(var) => {
                let passes = [coarse, fine].map(|of| move |x: f64| of.unknown(var, of.locate(inside(x))));
                Self::greatest(places, passes, [allowed, shift])
            }
            None => {
                let readings = [earlier.formula.on(coarse), column.formula.on(fine)];
                Self::greatest(
                    places,
                    readings.each_ref().map(|of| move |x| of.at(inside(x))),
                    [allowed, shift],
                )
            }
        }
    }

    fn greatest(
        places: impl Iterator<Item = f64>,
        passes: [impl Fn(f64) -> f64; 2],
        [allowed, shift]: [f64; 2],
    ) -> Self {
        let mut greatest = Self::MISSING;
        for x in places {
            let values = passes.each_ref().map(|pass| pass(x));
            let gap = (values[0] - values[1]).abs();
            // Whether the gap closes if the passes move towards each other, by this many times the tolerance in all.
            let is_near = |&times: &f64| {
                let change =
                    |k: usize, way: f64| (passes[k](x + way * 0.5 * times * shift) - values[k]).abs();
                gap.max(STEEP * times * allowed) <= (0..2).map(|k| change(k, -1.0).max(change(k, 1.0))).sum()
            };
            let least = (greatest.beside_fronts / allowed).max(1.0);
            let tries = (0..f64::MANTISSA_DIGITS as i32).map(|k| least * 2_f64.powi(k));
            let shifted = tries.take_while(|times| times * allowed < gap).find(is_near);
            greatest.pointwise = greatest.pointwise.max(gap);
            greatest.beside_fronts = greatest.beside_fronts.max(shifted.map_or(gap, |times| times * allowed));
        }
        greatest
    }
}

/// On an infinite domain, the length that holds the origin and all that varies by more than `allowed` at this time. The
/// domain that is solved on suits the end of the run, and may be far longer.
fn reach(column: &Column, snapshot: &Snapshot, allowed: f64) -> f64 {
    let (reading, mesh) = (column.formula.on(snapshot), &snapshot.mesh);
    let far = snapshot.ends().map(|end| reading.at(end));
    let differs = |x: f64, side: usize| (reading.at(x) - far[side]).abs() > allowed;
    let [first, last] = [mesh.iter().find(|&&x| differs(x, 0)), mesh.iter().rfind(|&&x| differs(x, 1))];
    first.zip(last).map_or(f64::INFINITY, |(a, b)| a.max(*b).max(0.0) - a.min(*b).min(0.0))
}

/// Places inside each element.
pub fn places(snapshot: &Snapshot) -> impl Iterator<Item = f64> {
    snapshot.mesh.windows(2).flat_map(|ends| SAMPLES.map(|s| ends[0] + s * (ends[1] - ends[0])))
}

#[cfg(test)]
mod tests {
    use super::Gap;
    use crate::solution::spaced;

    /// Between a front and one that lies `by` to its right, over a tolerance of 1e-4.
    fn ratio(width: f64, by: f64) -> f64 {
        let front = |at: f64| move |x: f64| ((x - at) / width).tanh();
        let places = spaced([0.0, 1.0], 41).into_iter().chain([0.5 + 0.5 * by]);
        Gap::greatest(places, [front(0.5), front(0.5 + by)], [2e-4, 1e-4]).beside_fronts / 2e-4
    }

    #[test]
    fn only_a_steep_front_is_judged_by_its_shift() {
        assert!(ratio(1e-7, 0.5e-4) <= 1.0);
        assert!((10.0..=40.0).contains(&ratio(1e-7, 20e-4)));
        assert!((ratio(0.1, 1e-4) - 5.0).abs() < 0.01);
    }
}
