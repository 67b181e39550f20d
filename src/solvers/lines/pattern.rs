//! Section 2.4: predicting the shape of the next grid from the way `w` has changed since the last one.

/// The coarse elements in a level 1 macro element.
pub const GROUP: usize = 4;

/// W3: the largest `w` on each coarse element. W1 and W2 follow from it.
#[derive(Clone, Debug)]
pub struct Pattern(Vec<f64>);

/// The model grid function, piecewise linear on a subgrid of the coarse grid: its value at each coarse node.
pub type Shape = Vec<f64>;

impl Pattern {
    /// Representation. `w` is constant on each element of `mesh`.
    pub fn of(coarse: &[f64], mesh: &[f64], w: impl Iterator<Item = f64>) -> Self {
        let (mut largest, mut j) = (vec![0.0_f64; coarse.len() - 1], 0);
        for (ends, w) in mesh.windows(2).zip(w) {
            while j + 1 < largest.len() && ends[0].midpoint(ends[1]) > coarse[j + 1] {
                j += 1;
            }
            largest[j] = largest[j].max(w);
        }
        Self(largest)
    }

    /// Classification: how many coarse elements make a piece of the group that starts at `first`. It is the
    /// level at which the earlier pattern best foretold this one (19.17); a tie goes to the larger piece.
    fn active_width(&self, earlier: &Self, first: usize) -> usize {
        let feature = |width: usize| -> f64 {
            let pieces = self.0[first..][..GROUP].chunks(width).zip(earlier.0[first..].chunks(width));
            pieces.flat_map(|(now, then)| now.iter().map(|w| (w - largest(then)).abs())).sum()
        };
        let widths = [GROUP, GROUP / 2, 1].into_iter();
        widths.min_by(|&a, &b| feature(a).total_cmp(&feature(b))).unwrap_or(GROUP)
    }

    /// At each node of the subgrid, the shape is the largest `w` on the two pieces that meet there.
    pub fn shape(&self, earlier: &Self) -> Shape {
        let groups = (0..self.0.len()).step_by(GROUP);
        let starts =
            groups.flat_map(|first| (first..first + GROUP).step_by(self.active_width(earlier, first)));
        let nodes: Vec<usize> = starts.chain([self.0.len()]).collect();
        let height =
            |i: usize| largest(&self.0[nodes[i.saturating_sub(1)]..nodes[(i + 1).min(nodes.len() - 1)]]);
        let mut shape = vec![height(0)];
        for i in 1..nodes.len() {
            let (from, to, width) = (height(i - 1), height(i), nodes[i] - nodes[i - 1]);
            shape.extend((1..=width).map(|j| from + (to - from) * (j as f64 / width as f64)));
        }
        shape
    }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::Pattern;

    #[test]
    fn a_peak_that_stays_is_followed_closely() {
        let peak = Pattern(vec![0.0, 0.0, 0.0, 0.0, 0.0, 8.0, 0.0, 0.0]);
        assert_eq!(peak.shape(&peak), [0.0, 0.0, 0.0, 0.0, 0.0, 8.0, 8.0, 0.0, 0.0]);
    }

    #[test]
    fn a_peak_that_spreads_gets_its_whole_group() {
        let earlier = Pattern(vec![0.0, 0.0, 0.0, 0.0, 8.0, 0.0, 0.0, 0.0]);
        let now = Pattern(vec![0.0, 0.0, 0.0, 0.0, 8.0, 7.0, 6.0, 5.0]);
        assert_eq!(now.shape(&earlier), [0.0, 2.0, 4.0, 6.0, 8.0, 8.0, 8.0, 8.0, 8.0]);
    }
}
