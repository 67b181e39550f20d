//! B-splines with one continuous derivative, on any mesh.
//!
//! Their inner knots have multiplicity `order - 2`. The B-spline coefficients are then the Bézier points of
//! the pieces, less the point at each inner node, which the continuity of the slope puts on the line
//! between its neighbours. So one table of Bernstein polynomials serves every element.

use super::banded::Banded;
use super::basis::legendre;
use super::quadrature::Rule;

/// The splines of one order, which is the degree plus one and at least 3.
///
/// Coefficients of several fields are interleaved: that of B-spline `i` in field `k` is `i * fields + k`.
#[derive(Clone, Debug)]
pub struct Splines {
    pub mesh: Vec<f64>,
    pub order: usize,
}

/// The most B-splines that may overlap.
pub const MAX_ORDER: usize = 14;

/// One number for each B-spline, or each Bernstein polynomial, of an element; the rest are zero.
pub type Local = [f64; MAX_ORDER];

/// The derivative of this degree, at the fraction `s` of [0, 1], of each Bernstein polynomial of `order`.
fn bernstein(order: usize, derivative: usize, s: f64) -> Local {
    let mut values = [0.0; MAX_ORDER];
    values[0] = 1.0;
    for degree in 1..order {
        let n = degree as f64;
        let (same, previous) = if degree + derivative < order { (1.0 - s, s) } else { (-n, n) };
        for j in (1..=degree).rev() {
            values[j] = same * values[j] + previous * values[j - 1];
        }
        values[0] *= same;
    }
    values
}

/// A place in an element, with the values there of the element's B-splines and of two derivatives.
#[derive(Clone, Debug)]
pub struct Site {
    pub x: f64,
    /// The first B-spline that does not vanish on the element.
    pub first: usize,
    pub basis: [Local; 3],
}

impl Site {
    /// The value, slope and curvature of a field. Measuring from one coefficient keeps a constant exact.
    #[inline]
    pub fn jet(&self, order: usize, coefficients: &[f64], fields: usize, field: usize) -> [f64; 3] {
        let local = &coefficients[self.first * fields + field..];
        let mut jet = [0.0; 3];
        for j in 1..order {
            let change = local[j * fields] - local[0];
            jet.iter_mut().zip(&self.basis).for_each(|(sum, basis)| *sum += basis[j] * change);
        }
        jet[0] += local[0];
        jet
    }
}

impl Splines {
    pub fn elements(&self) -> usize {
        self.mesh.len() - 1
    }

    /// The number of B-splines.
    pub fn dimension(&self) -> usize {
        self.elements() * (self.order - 2) + 2
    }

    /// The site at the fraction `s` of an element.
    pub fn site(&self, element: usize, s: f64) -> Site {
        let length = |element: usize| self.mesh.get(element + 1).map(|right| right - self.mesh[element]);
        let h = self.mesh[element + 1] - self.mesh[element];
        // How much of the Bézier point at each node belongs to the B-spline beyond it.
        let share = |neighbour: Option<f64>| h / (h + neighbour.unwrap_or(0.0));
        let shares = [share(element.checked_sub(1).and_then(length)), share(length(element + 1))];
        let last = self.order - 1;
        let basis = [0, 1, 2].map(|derivative| {
            let mut values = bernstein(self.order, derivative, s).map(|b| b / h.powi(derivative as i32));
            for ((outer, inner), share) in [(0, 1), (last, last - 1)].into_iter().zip(shares) {
                values[inner] += (1.0 - share) * values[outer];
                values[outer] *= share;
            }
            values
        });
        Site {
            x: self.mesh[element] * (1.0 - s) + self.mesh[element + 1] * s,
            first: element * (last - 1),
            basis,
        }
    }

    pub fn site_at(&self, x: f64) -> Site {
        let element = self.mesh[1..self.elements()].partition_point(|&node| node <= x);
        self.site(element, (x - self.mesh[element]) / (self.mesh[element + 1] - self.mesh[element]))
    }

    /// The left end, `order - 2` Gauss points in each element, and the right end: one site a B-spline.
    pub fn collocation_sites(&self) -> Vec<Site> {
        let rule = Rule::gauss(self.order - 2);
        let mut sites = Vec::with_capacity(self.dimension());
        sites.push(self.site(0, 0.0));
        for element in 0..self.elements() {
            sites.extend(rule.on(0.0, 1.0).map(|(s, _)| self.site(element, s)));
        }
        sites.push(self.site(self.elements() - 1, 1.0));
        sites
    }

    /// How far from the diagonal a matrix reaches that has a row for each collocation site and field.
    pub fn bandwidth(&self, fields: usize) -> usize {
        self.order * fields - 1
    }

    /// Turns interleaved values at the collocation `sites` into the coefficients of their interpolant.
    pub fn interpolate(&self, sites: &[Site], fields: usize, values: &mut [f64]) {
        let band = self.bandwidth(1);
        let mut matrix = Banded::new(sites.len(), band, band);
        for (row, site) in sites.iter().enumerate() {
            (0..self.order).for_each(|j| matrix.add(row, site.first + j, site.basis[0][j]));
        }
        // Each site lies in the support of its own B-spline, so the matrix is regular (Schoenberg-Whitney).
        let _ = matrix.factor();
        for field in 0..fields {
            let level = values[field];
            let mut column: Vec<f64> = values[field..].iter().step_by(fields).map(|v| v - level).collect();
            matrix.solve(&mut column);
            values[field..].iter_mut().step_by(fields).zip(column).for_each(|(v, c)| *v = level + c);
        }
    }

    /// Calls `take` with each element, each field, and its piece in the basis of [`super::basis`].
    pub fn pieces(&self, coefficients: &[f64], fields: usize, mut take: impl FnMut(usize, usize, &[f64])) {
        let (order, last) = (self.order, self.order - 1);
        let to_bubbles = bubbles_of_bernstein(order);
        for element in 0..self.elements() {
            let ends = [0.0, 1.0].map(|s| self.site(element, s));
            for field in 0..fields {
                let mut piece = [0.0; MAX_ORDER];
                [piece[0], piece[1]] =
                    ends.each_ref().map(|end| end.jet(order, coefficients, fields, field)[0]);
                for (j, bubbles) in to_bubbles.iter().enumerate().skip(1) {
                    let own = coefficients[(ends[0].first + j) * fields + field];
                    let change = if j == last { piece[1] } else { own } - piece[0];
                    (2..order).for_each(|mode| piece[mode] += bubbles[mode] * change);
                }
                take(element, field, &piece[..order]);
            }
        }
    }
}

/// The bubbles' coefficients of each Bernstein polynomial. The slope of bubble `k` is `(2k - 1) P_(k-1)`,
/// so its coefficient is half the integral of the polynomial's slope against `P_(k-1)`.
fn bubbles_of_bernstein(order: usize) -> Vec<Local> {
    let mut table = vec![[0.0; MAX_ORDER]; order];
    let mut p = [0.0; MAX_ORDER];
    for (s, weight) in Rule::gauss(order).on(0.0, 1.0) {
        legendre(2.0 * s - 1.0, &mut p);
        for (bubbles, slope) in table.iter_mut().zip(bernstein(order, 1, s)) {
            (2..order).for_each(|mode| bubbles[mode] += 0.5 * weight * slope * p[mode - 1]);
        }
    }
    table
}

#[cfg(test)]
mod tests {
    use super::{MAX_ORDER, Splines};
    use crate::numerics::basis::evaluate;

    const MESH: [f64; 5] = [-1.0, -0.7, 0.1, 0.2, 1.0];

    #[test]
    fn interpolation_recovers_a_polynomial_and_its_derivatives() {
        for order in 3..=MAX_ORDER {
            let splines = Splines { mesh: MESH.to_vec(), order };
            let sites = splines.collocation_sites();
            let (n, power) = (order as i32 - 1, order as f64 - 1.0);
            let mut coefficients: Vec<f64> = sites.iter().flat_map(|site| [5.0, site.x.powi(n)]).collect();
            splines.interpolate(&sites, 2, &mut coefficients);
            for x in [-1.0f64, -0.8, 0.15, 0.9, 1.0] {
                let site = splines.site_at(x);
                assert_eq!(site.jet(order, &coefficients, 2, 0), [5.0, 0.0, 0.0]);
                let exact = [x.powi(n), power * x.powi(n - 1), power * (power - 1.0) * x.powi(n - 2)];
                let jet = site.jet(order, &coefficients, 2, 1);
                assert!(jet.iter().zip(exact).all(|(a, b)| (a - b).abs() < 1e-8), "order {order}: {jet:?}");
            }
        }
    }

    #[test]
    fn any_coefficients_give_smooth_joins_and_the_same_pieces() {
        for order in [3, 4, 7] {
            let splines = Splines { mesh: MESH.to_vec(), order };
            let coefficients: Vec<f64> = (0..splines.dimension()).map(|i| ((i * i) as f64).sin()).collect();
            let jet = |element, s| splines.site(element, s).jet(order, &coefficients, 1, 0);
            for element in 1..splines.elements() {
                let (left, right) = (jet(element - 1, 1.0), jet(element, 0.0));
                assert!((left[0] - right[0]).abs() + (left[1] - right[1]).abs() < 1e-12, "order {order}");
            }
            splines.pieces(&coefficients, 1, |element, _, piece| {
                assert!((evaluate(piece, 0, -0.4) - jet(element, 0.3)[0]).abs() < 1e-13, "order {order}");
            });
        }
    }
}
