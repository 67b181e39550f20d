//! A function of space as Legendre series on panels, which are halved until the series are accurate.

use std::cell::Cell;
use std::sync::LazyLock;

use crate::numerics::basis::legendre;
use crate::numerics::quadrature::Rule;

/// Samples on a panel: enough that a product of two well-resolved fields needs no halving.
const POINTS: usize = 16;
/// A panel is also sampled this fraction of its half-width from each end, so that no jump can hide
/// between its last Gauss point and the next panel's first.
const RIM: f64 = 1e-10;
pub const SAMPLES: usize = POINTS + 2;
/// Rounding noise never converges. These many halvings follow twenty jumps down to rounding.
const SPARE_HALVINGS: usize = 800;
const HALVINGS_PER_ELEMENT: usize = 8;
/// Each pass halves the panels whose error is at least this fraction of the worst one's.
const NEARLY_WORST: f64 = 0.1;

type Sampler<'a, const K: usize> = &'a dyn Fn(&[f64; SAMPLES]) -> [[f64; K]; SAMPLES];

/// `K` functions, resolved on the same panels.
pub struct Profile<const K: usize = 1> {
    /// From left to right.
    panels: Vec<Panel<K>>,
    /// The integral of the first function up to each panel, and then over all.
    sums: Vec<f64>,
}

struct Panel<const K: usize> {
    ends: [f64; 2],
    values: [[f64; K]; POINTS],
    series: [[f64; POINTS]; K],
    /// Estimates of the integrals of the error's magnitude, and of the function's.
    error: [f64; K],
    size: [f64; K],
}

struct Tables {
    rule: Rule,
    /// The Gauss points, between the two rims.
    places: [f64; SAMPLES],
    /// What the value at each Gauss point adds to the series.
    projection: [[f64; POINTS]; POINTS],
    /// `P_n` at each rim.
    rims: [[f64; POINTS]; 2],
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let rule = Rule::gauss(POINTS);
    let (mut places, rims) = ([RIM - 1.0; SAMPLES], [RIM - 1.0, 1.0 - RIM].map(polynomials));
    places[1..=POINTS].copy_from_slice(&rule.points);
    places[POINTS + 1] = 1.0 - RIM;
    let projection = std::array::from_fn(|i| {
        let p: [f64; POINTS] = polynomials(rule.points[i]);
        std::array::from_fn(|n| (n as f64 + 0.5) * rule.weights[i] * p[n])
    });
    Tables { rule, places, projection, rims }
});

fn polynomials<const N: usize>(s: f64) -> [f64; N] {
    let mut values = [0.0; N];
    legendre(s, &mut values);
    values
}

impl<const K: usize> Profile<K> {
    /// Resolves `f`, which may jump at the increasing `cuts`, from the first of them to the last. The mean
    /// error of each function ends below `tolerance` times its mean magnitude, plus its `noise`.
    pub fn resolve(cuts: &[f64], tolerance: f64, noise: [f64; K], f: impl Fn(f64) -> [f64; K]) -> Self {
        Self::resolve_by_panels(cuts, &Cell::new(tolerance), noise, &|places| places.map(&f))
    }

    /// The same, for an `f` that takes the increasing places of a whole panel, and may loosen the tolerance.
    pub(super) fn resolve_by_panels(
        cuts: &[f64],
        tolerance: &Cell<f64>,
        noise: [f64; K],
        f: Sampler<K>,
    ) -> Self {
        let gaps = cuts.windows(2).filter(|ends| ends[0] < ends[1]);
        let mut panels: Vec<_> = gaps.map(|ends| Panel::new([ends[0], ends[1]], f)).collect();
        let length = cuts[cuts.len() - 1] - cuts[0];
        let mut budget = SPARE_HALVINGS + HALVINGS_PER_ELEMENT * panels.len();
        while budget > 0 {
            // What is allowed follows the size, which grows as layers are found.
            let size = |k: usize| panels.iter().map(|panel| panel.size[k]).sum::<f64>();
            let allowed: [f64; K] = std::array::from_fn(|k| tolerance.get() * size(k) + noise[k] * length);
            let excess = |panel: &Panel<K>| (0..K).map(|k| panel.error[k] / allowed[k]).fold(0.0, f64::max);
            if panels.iter().map(excess).sum::<f64>() <= 1.0 {
                break;
            }
            let bar = NEARLY_WORST * panels.iter().map(excess).fold(0.0, f64::max);
            for index in 0..panels.len() {
                if budget > 0 && excess(&panels[index]) >= bar {
                    let [from, to] = panels[index].ends;
                    panels[index] = Panel::new([from, 0.5 * (from + to)], f);
                    panels.push(Panel::new([0.5 * (from + to), to], f));
                    budget -= 1;
                }
            }
        }
        panels.sort_unstable_by(|a, b| a.ends[0].total_cmp(&b.ends[0]));
        let mut sums = vec![0.0];
        panels.iter().for_each(|panel| sums.push(sums[sums.len() - 1] + panel.width() * panel.series[0][0]));
        Self { panels, sums }
    }

    /// The integral of the first function over all panels.
    pub fn integral(&self) -> f64 {
        self.sums[self.panels.len()]
    }

    /// The first function, by its series.
    pub fn at(&self, x: f64) -> f64 {
        let index = self.panels.partition_point(|panel| panel.ends[1] < x);
        let Some(panel) = self.panels.get(index) else { return f64::NAN };
        let p: [f64; POINTS] = polynomials(2.0 * (x - panel.ends[0]) / panel.width() - 1.0);
        p.iter().zip(&panel.series[0]).map(|(p, c)| p * c).sum()
    }

    /// The integral of the first function from the first cut to `x`.
    pub fn integral_to(&self, x: f64) -> f64 {
        let index = self.panels.partition_point(|panel| panel.ends[1] <= x);
        let Some(panel) = self.panels.get(index).filter(|panel| panel.ends[0] < x) else {
            return self.sums[index];
        };
        let s = 2.0 * (x - panel.ends[0]) / panel.width() - 1.0;
        let p: [f64; POINTS + 1] = polynomials(s);
        let higher = (1..POINTS).map(|n| panel.series[0][n] * (p[n + 1] - p[n - 1]) / (2 * n + 1) as f64);
        self.sums[index] + 0.5 * panel.width() * (panel.series[0][0] * (s + 1.0) + higher.sum::<f64>())
    }

    /// The root of the integral of the square of function `k`.
    pub fn norm(&self, k: usize) -> f64 {
        let squares = self.panels.iter().flat_map(|panel| {
            TABLES.rule.on(panel.ends[0], panel.ends[1]).zip(&panel.values).map(|((_, w), v)| w * v[k] * v[k])
        });
        squares.fold(0.0, |sum, square| sum + square).sqrt()
    }

    /// Each place at which the first function was sampled, in order, with its value.
    pub fn samples(&self) -> impl Iterator<Item = (f64, f64)> {
        self.panels.iter().flat_map(|panel| {
            TABLES.rule.on(panel.ends[0], panel.ends[1]).zip(&panel.values).map(|((x, _), v)| (x, v[0]))
        })
    }
}

impl<const K: usize> Panel<K> {
    fn new(ends: [f64; 2], f: Sampler<K>) -> Self {
        let Tables { rule, places, projection, rims } = &*TABLES;
        let width = ends[1] - ends[0];
        let [first, values @ .., last] = f(&places.map(|s| ends[0] + 0.5 * width * (s + 1.0)));
        let rims = [(&rims[0], first), (&rims[1], last)];
        let mut panel = Self { ends, values, series: [[0.0; POINTS]; K], error: [0.0; K], size: [0.0; K] };
        let can_halve = width > POINTS.pow(2) as f64 * f64::EPSILON * ends[0].abs().max(ends[1].abs());
        for (k, series) in panel.series.iter_mut().enumerate() {
            for ((value, weight), p) in values.iter().zip(&rule.weights).zip(projection) {
                (0..POINTS).for_each(|n| series[n] += value[k] * p[n]);
                panel.size[k] += 0.5 * width * weight * value[k].abs();
            }
            let miss = |(p, value): &(&[f64; POINTS], [f64; K])| {
                (p.iter().zip(&*series).map(|(p, c)| p * c).sum::<f64>() - value[k]).abs()
            };
            let hidden = rims.iter().map(miss).filter(|miss| miss.is_finite()).sum::<f64>();
            let tail = series[POINTS - 1].abs() + series[POINTS - 2].abs();
            panel.error[k] = if can_halve { width * (tail + hidden * (1.0 + rule.points[0])) } else { 0.0 };
        }
        panel
    }

    fn width(&self) -> f64 {
        self.ends[1] - self.ends[0]
    }
}

#[cfg(test)]
mod tests {
    use super::Profile;

    fn resolve(f: impl Fn(f64) -> f64) -> Profile {
        Profile::resolve(&[0.0, 0.5, 1.0], 1e-11, [0.0], |x| [f(x)])
    }

    #[test]
    fn integrates_jumps_layers_and_singular_ends() {
        assert!((resolve(|x| f64::from(x < 0.500_1)).integral() - 0.500_1).abs() < 1e-10);
        assert!((resolve(|x| ((x - 0.3) / 1e-6).tanh()).integral() - 0.4).abs() < 1e-10);
        assert!((resolve(|x| 1.0 / x.sqrt()).integral() - 2.0).abs() < 1e-9);
    }

    #[test]
    fn gives_running_integrals() {
        let profile = resolve(|x| (20.0 * x).cos());
        for x in [0.0, 0.123, 0.5, 0.9, 1.0] {
            assert!((profile.integral_to(x) - (20.0 * x).sin() / 20.0).abs() < 1e-12, "at {x}");
        }
    }

    #[test]
    fn a_layer_in_one_function_is_resolved_for_the_other() {
        let width = 1e-5;
        let front = |x: f64| [((x - 0.3) / width).tanh(), ((x - 0.3) / width).cosh().powi(-2) / width];
        let slope = Profile::resolve(&[0.0, 1.0], 1e-8, [0.0; 2], front).norm(1);
        assert!((slope / (4.0 / (3.0 * width)).sqrt() - 1.0).abs() < 1e-8);
    }
}
