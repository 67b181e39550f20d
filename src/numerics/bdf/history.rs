//! The points that an integration has passed, and the polynomials through them.

pub const MAX_ORDER: usize = 5;

#[derive(Clone, Debug)]
pub struct Point {
    pub time: f64,
    pub y: Vec<f64>,
    /// That of the formula which gave it.
    pub order: usize,
}

/// Oldest first, and never empty.
#[derive(Clone, Debug)]
pub struct History(pub Vec<Point>);

impl History {
    pub fn last(&self) -> &Point {
        &self.0[self.0.len() - 1]
    }

    /// The latest points, which fix a polynomial of this degree.
    pub fn latest(&self, degree: usize) -> Option<&[Point]> {
        self.0.len().checked_sub(degree + 1).map(|first| &self.0[first..])
    }

    /// The points of the step that covered this time.
    pub fn around(&self, time: f64) -> &[Point] {
        let newest = self.0.len() - 1;
        let end = self.0.partition_point(|point| point.time < time).clamp(newest.min(1), newest);
        &self.0[end.saturating_sub(self.0[end].order)..=end]
    }

    /// Drops the points that neither the last step nor any later one can need.
    pub fn trim(&mut self) {
        self.0.drain(..self.0.len().saturating_sub(MAX_ORDER + 1));
    }
}

/// Fills `y` and `rate` from the polynomial through `points`, in Lagrange's form.
pub fn interpolate(points: &[Point], time: f64, y: &mut Vec<f64>, rate: &mut Vec<f64>) {
    // Measuring from one point keeps a constant exact.
    let base = &points[points.len() - 1].y;
    y.clone_from(base);
    rate.clear();
    rate.resize(base.len(), 0.0);
    for (j, point) in points[..points.len() - 1].iter().enumerate() {
        let (mut weight, mut slope) = (1.0, 0.0);
        for other in points[..j].iter().chain(&points[j + 1..]) {
            let gap = point.time - other.time;
            let factor = (time - other.time) / gap;
            (weight, slope) = (weight * factor, slope * factor + weight / gap);
        }
        for ((y, rate), (value, base)) in y.iter_mut().zip(rate.iter_mut()).zip(point.y.iter().zip(base)) {
            *y += weight * (value - base);
            *rate += slope * (value - base);
        }
    }
}
