//! Section 2.3: a grid of a given shape, with the least intensity that is predicted to meet a target.

use super::pattern::Shape;
use crate::numerics::equidistribution::equidistribute;

/// More elements than this are a runaway: the tolerance is beyond a method of first order.
pub const MAX_ELEMENTS: usize = 100_000;
/// Halvings of the bracket on the magnification, which find it to a thousandth.
const SEARCHES: usize = 10;

/// The cube of `w`, constant on each element of a mesh.
pub struct Density<'a> {
    pub mesh: &'a [f64],
    pub cubes: &'a [f64],
}

impl Density<'_> {
    /// The square of the error that (19.15) predicts for a grid.
    fn predict(&self, grid: &[f64]) -> f64 {
        let (mut sum, mut old) = (0.0, 0);
        for ends in grid.windows(2) {
            let mut from = ends[0];
            while from < ends[1] {
                while old + 1 < self.cubes.len() && self.mesh[old + 1] <= from {
                    old += 1;
                }
                let to = ends[1].min(self.mesh[old + 1]);
                sum += self.cubes[old] * (to - from) * (ends[1] - ends[0]).powi(2);
                from = to;
            }
        }
        sum / 12.0
    }

    /// The elements to a unit of the integral of `w`, with which the best grid just meets a target.
    fn intensity(&self, target: f64) -> f64 {
        let parts =
            self.mesh.windows(2).zip(self.cubes).map(|(ends, cube)| (ends[1] - ends[0]) * cube.cbrt());
        (parts.sum::<f64>() / 12.0).sqrt() / target
    }

    /// The grid whose indicators are all equal, but that no element is longer than `longest`.
    pub fn equilibrated(&self, target: f64, longest: f64) -> Option<Vec<f64>> {
        let intensity = self.intensity(target);
        let share = |(ends, cube): (&[f64], &f64)| {
            (ends[1] - ends[0]) * (intensity * cube.cbrt()).max(longest.recip())
        };
        let shares: Vec<f64> = self.mesh.windows(2).zip(self.cubes).map(share).collect();
        let elements = shares.iter().sum::<f64>().round() as usize;
        let mut grid = (elements <= MAX_ELEMENTS).then(|| vec![0.0; elements + 1])?;
        equidistribute(self.mesh, &shares, &mut grid);
        grid.is_sorted_by(|a, b| a < b).then_some(grid)
    }

    /// The grid, if one of no more than [`MAX_ELEMENTS`] will do. It holds the coarse nodes.
    pub fn grid_for(&self, target: f64, coarse: &[f64], shape: &Shape) -> Option<Vec<f64>> {
        let is_enough = |grid: &[f64]| self.predict(grid) <= target * target;
        if is_enough(coarse) {
            return Some(coarse.to_vec());
        }
        // The shape is nowhere below w. So magnified by this much, it has elements to spare.
        let (mut low, mut high, mut best) = (0.0, 2.0 * self.intensity(target), None);
        for _ in 0..SEARCHES {
            let magnification = f64::midpoint(low, high);
            match bisect(coarse, shape, magnification) {
                Some(grid) if !is_enough(&grid) => low = magnification,
                grid => (high, best) = (magnification, grid),
            }
        }
        best
    }
}

/// Halves the coarse elements until none is longer than the magnified shape asks.
fn bisect(coarse: &[f64], shape: &Shape, magnification: f64) -> Option<Vec<f64>> {
    let mut grid = vec![coarse[0]];
    for (ends, heights) in coarse.windows(2).zip(shape.windows(2)) {
        let slope = (heights[1] - heights[0]) / (ends[1] - ends[0]);
        let mut pending = vec![ends[1]];
        while let Some(&right) = pending.last() {
            let left = grid[grid.len() - 1];
            let middle = left.midpoint(right);
            if magnification * (heights[0] + slope * (middle - ends[0])) * (right - left) <= 1.0 {
                grid.extend(pending.pop());
            } else if grid.len() + pending.len() > MAX_ELEMENTS || middle == left || middle == right {
                return None;
            } else {
                pending.push(middle);
            }
        }
    }
    Some(grid)
}

#[cfg(test)]
mod tests {
    use super::Density;

    #[test]
    fn refines_where_the_error_is_and_no_more_than_the_target_needs() {
        let coarse = [0.0, 1.0, 2.0, 3.0];
        let density = Density { mesh: &coarse, cubes: &[12.0, 0.0, 0.0] };
        let shape = vec![12f64.cbrt(), 12f64.cbrt(), 0.0, 0.0];
        // On the first element the error is its elements' length.
        let grid = density.grid_for(0.13, &coarse, &shape).unwrap();
        assert_eq!(grid[..9], (0..=8).map(|i| f64::from(i) / 8.0).collect::<Vec<_>>());
        assert_eq!(grid[grid.len() - 2..], [2.0, 3.0]);
        assert_eq!(density.grid_for(1e-9, &coarse, &shape), None);
    }
}
