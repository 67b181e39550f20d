//! What to try after an interval has been rejected: the algorithm of section 3.2.

use crate::numerics::bspline::Splines;
use crate::numerics::equidistribution::equidistribute;
use crate::solvers::meshes::pinned;

/// The thesis sets no limit. Above this order, rounding spoils the collocation equations.
pub const MAX_ORDER: usize = 12;
/// The remeshings that are tried before the splines are enriched.
const REMESHINGS: usize = 3;

/// Which root of an element's L2 error is equidistributed.
#[derive(Clone, Copy, Debug)]
pub enum Monitor {
    /// (3.11): that of the splines' order, which makes an element's share proportional to its length.
    ByOrder,
    /// MON1, MON2 and MON3 of section 4.3 take the first, the second and the fourth.
    Root(usize),
}

/// The search, within one interval, for splines that meet the tolerance.
pub struct Search<'a> {
    pins: &'a [f64],
    monitor: Monitor,
    /// NINT, which does not count the pins.
    pub elements: usize,
    remeshings: usize,
    /// The least error of the present round, and its mesh.
    best: Option<(f64, Vec<f64>)>,
}

impl<'a> Search<'a> {
    pub fn new(elements: usize, pins: &'a [f64], monitor: Monitor) -> Self {
        Self { pins, monitor, elements, remeshings: 0, best: None }
    }

    /// The splines to try after some that gave these errors on their elements; none if the order is at its
    /// limit, or if nodes would meet.
    pub fn after(&mut self, tried: &Splines, errors: &[f64]) -> Option<Splines> {
        let total = errors.iter().map(|error| error * error).sum();
        if self.best.as_ref().is_none_or(|(least, _)| total < *least) {
            self.best = Some((total, tried.mesh.clone()));
        }
        let next = if self.remeshings < REMESHINGS {
            self.remeshed(tried, errors)
        } else {
            self.enriched(tried.order)?
        };
        next.mesh.is_sorted_by(|a, b| a < b).then_some(next)
    }

    fn remeshed(&mut self, tried: &Splines, errors: &[f64]) -> Splines {
        self.remeshings += 1;
        let root = match self.monitor {
            Monitor::ByOrder => tried.order,
            Monitor::Root(root) => root,
        };
        let shares: Vec<f64> = errors.iter().map(|error| error.powf((root as f64).recip())).collect();
        let mut mesh = vec![0.0; self.elements + 1];
        equidistribute(&tried.mesh, &shares, &mut mesh);
        Splines { mesh: pinned(&mesh, self.pins), order: tried.order }
    }

    /// Bisects the best mesh, or raises the order on it, by the thesis's own thresholds.
    fn enriched(&mut self, order: usize) -> Option<Splines> {
        let (_, mesh) = self.best.take()?;
        self.remeshings = 0;
        if self.elements <= 30 || (self.elements <= 60 && order > 7) {
            self.elements *= 2;
            let halves = mesh.windows(2).flat_map(|ends| [ends[0], ends[0].midpoint(ends[1])]);
            return Some(Splines { mesh: halves.chain(mesh.last().copied()).collect(), order });
        }
        (order < MAX_ORDER).then_some(Splines { mesh, order: order + 1 })
    }
}

#[cfg(test)]
mod tests {
    use super::{Monitor, Search, Splines};
    use crate::numerics::equidistribution::uniform;

    #[test]
    fn a_hopeless_search_enriches_in_the_published_order_and_ends() {
        let mut search = Search::new(20, &[], Monitor::ByOrder);
        let mut tried = Splines { mesh: uniform([0.0, 1.0], 20), order: 7 };
        let mut seen = Vec::new();
        while let Some(next) = search.after(&tried, &vec![1.0; tried.elements()]) {
            seen.push((next.elements(), next.order));
            tried = next;
        }
        let enriched: Vec<_> = seen.into_iter().skip(3).step_by(4).collect();
        assert_eq!(enriched, [(40, 7), (40, 8), (80, 8), (80, 9), (80, 10), (80, 11), (80, 12)]);
    }
}
