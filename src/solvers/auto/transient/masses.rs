//! A delta in a field: all its amount, on the one basis function of a node whose elements are far shorter than
//! anything that the tolerance can tell. The smoothing step then spreads it, and keeps its amount, mean and variance.

use super::Transient;
use crate::model::Mass;
use crate::numerics::quadrature::Rule;
use crate::solution::{Formula, Snapshot, Spike, increasing};
use crate::solvers::{Failure, NewValues};
use crate::symbolic::Var;

/// Those elements are this fraction of the domain, times the root of the tolerance; but no less than the second figure,
/// which leaves room for the rounding of places.
const WIDTH: [f64; 2] = [3e-5, 1e-9];
/// Each of the next ones is this many times longer.
const GRADING: f64 = 3.0;

impl Transient<'_> {
    /// Their amounts and places are taken from the solution `before` the instant.
    pub(super) fn deposit(&mut self, masses: &[Mass], before: &Snapshot) -> Result<(), Failure> {
        let (system, [left, right]) = (self.system, before.ends());
        let (length, is_ring) = (right - left, system.model().space.periodic);
        let width =
            (WIDTH[0] * self.settings.tol.sqrt()).max(WIDTH[1]) * length.max(left.abs()).max(right.abs());
        let inside = |x: f64| if is_ring { left + (x - left).rem_euclid(length) } else { x };
        let mut placed = Vec::new();
        for mass in masses {
            let place = inside(Formula::new(system, mass.place).scalar(before));
            let place = [left, right].into_iter().find(|end| (place - end).abs() < width).unwrap_or(place);
            placed.extend((!(place < left || place > right)).then_some((mass, place)));
        }
        let distances = || {
            std::iter::successors(Some(width), |distance| Some(GRADING * distance))
                .take_while(|&distance| distance < 0.1 * length)
        };
        let cuts = placed.iter().flat_map(|&(_, place)| {
            distances().flat_map(move |distance| [place - distance, place + distance]).chain([place])
        });
        let now = self.snapshot_now();
        let same = placed.iter().map(|(mass, _)| {
            (mass.field, Box::new(|x| now.unknown(Var::value(mass.field), now.locate(x))) as _)
        });
        self.assign(&NewValues {
            fields: same.collect(),
            cuts: increasing(cuts.map(inside)),
            ..NewValues::default()
        })?;

        let mesh = self.snapshot_now().mesh;
        for &(mass, place) in &placed {
            let node = (0..mesh.len())
                .min_by(|&a, &b| (mesh[a] - place).abs().total_cmp(&(mesh[b] - place).abs()))
                .unwrap_or(0);
            let last = mesh.len() - 1;
            let is_cut = is_ring && node % last == 0;
            let beside = if is_cut {
                [Some((last - 1, 1)), Some((0, 0))]
            } else {
                [(node > 0).then(|| (node - 1, 1)), (node < last).then_some((node, 0))]
            };
            let (capacity, rule) = (Formula::new(system, mass.capacity), Rule::gauss(3));
            let capacity = capacity.on(before);
            let held = |(element, side): (usize, usize)| {
                let (ends, hat) =
                    ([mesh[element], mesh[element + 1]], |s: f64| if side == 0 { 1.0 - s } else { s });
                (ends[1] - ends[0])
                    * rule
                        .on(0.0, 1.0)
                        .map(|(s, weight)| weight * hat(s) * capacity.at(ends[0] + s * (ends[1] - ends[0])))
                        .sum::<f64>()
            };
            let height = Formula::new(system, mass.amount).on(before).at(place)
                / beside.into_iter().flatten().map(held).sum::<f64>();
            if !height.is_finite() {
                let name = &system.model().fields[mass.field].name;
                return Err(Failure::bare(
                    self.state.time(),
                    Some(place),
                    format!("the amount of the delta in `{name}` is undefined"),
                ));
            }
            let solution = self.state.solution_mut().1;
            for (element, side) in beside.into_iter().flatten().filter(|_| height != 0.0) {
                solution.set(element, mass.field, side, solution.get(element, mass.field, side) + height);
                self.spikes.push(Spike { field: mass.field, ends: [mesh[element], mesh[element + 1]] });
            }
            solution.pad();
            self.state.scales_mut()[mass.field].forget_past();
        }
        Ok(())
    }

    fn snapshot_now(&mut self) -> Snapshot {
        crate::solvers::Stepper::snapshot(self, self.state.time())
    }
}
