//! Data that mix `x` and `t` inseparably, such as a moving spot.

use super::scan::{Scan, cut};
use super::shape::NARROW;
use super::switch::{Switch, TooMany, Watch};
use super::{Break, Marks, Pulse, Survey, breaks, pulses};
use crate::model::Binding;
use crate::symbolic::{Axis, Interval, Number};

/// The time for which a switch acts counts as this many widths, so that several steps end within it.
const WIDTHS_PER_VISIT: f64 = 16.0;
const WIDTHS_PER_ROW: f64 = 2.0;
/// The most fixed features at which those that pass are watched.
const MOST_PLACES: usize = 32;

#[derive(Clone, Debug)]
pub struct Moving {
    survey: Survey,
    binding: Binding,
}

impl Moving {
    pub fn new(survey: Survey, binding: &Binding) -> Option<Self> {
        survey.data.is_some().then(|| Self { survey, binding: binding.clone() })
    }

    /// Adds the times at which a feature appears in the domain or leaves it, or passes one of those that are `fixed`
    /// there. Travelling is not one.
    pub fn add_time_pulses(
        &self,
        scan: &mut Scan,
        fixed: &Marks,
        found: &mut Vec<Pulse>,
    ) -> Result<(), TooMany> {
        let mut all = pulses::stretches(&self.survey.shapes, scan, true);
        let changes = breaks::candidates(&self.survey.switches, scan, Watch::Presence)?;
        all.extend(narrow_gaps(&changes, scan.whole, WIDTHS_PER_VISIT));
        let clusters = fixed.pulses.chunk_by(|a, b| a.to == b.from);
        let middles = clusters.map(|cluster| cluster[0].from.midpoint(cluster[cluster.len() - 1].to));
        let gaps = narrow_gaps(&fixed.breaks, scan.other, 1.0).map(|gap| gap.from.midpoint(gap.to));
        let places: Vec<f64> = middles.chain(gaps).collect();
        for &place in places.iter().step_by(places.len().div_ceil(MOST_PLACES).max(1)) {
            all.extend(self.pulses_along(Axis::Time, place, WIDTHS_PER_VISIT));
        }
        // The rows of a table are in the domain at all times, so only their passing tells of a spike among them.
        if self.survey.switches.iter().any(Switch::is_table) {
            all.extend(self.pulses_along(Axis::Time, cut(scan.other), WIDTHS_PER_ROW));
        }
        all.append(found);
        *found = pulses::tidy(all);
        Ok(())
    }

    pub fn pulses_at(&self, time: f64) -> Vec<Pulse> {
        self.pulses_along(Axis::Space, time, 1.0)
    }

    fn pulses_along(&self, axis: Axis, other: f64, widths_per_gap: f64) -> Vec<Pulse> {
        let mut scan = Scan::new(axis, &self.binding);
        scan.other = Interval::constant(other);
        // Data with too many jumps to list are not narrow features on a plain ground.
        let mut marks = self.survey.marks(&mut scan).unwrap_or_default();
        if marks.breaks.is_empty() {
            return marks.pulses;
        }
        marks.pulses.extend(narrow_gaps(&marks.breaks, scan.whole, widths_per_gap));
        pulses::tidy(marks.pulses)
    }
}

/// Jumps that move cannot be pinned, so a short stretch between two of them counts as a pulse of so many `widths`.
fn narrow_gaps(breaks: &[Break], whole: Interval, widths: f64) -> impl Iterator<Item = Pulse> {
    let gap = move |pair: &[Break]| Pulse {
        from: pair[0].at,
        to: pair[1].at,
        width: (pair[1].at - pair[0].at) / widths,
    };
    breaks.windows(2).map(gap).filter(move |pulse| pulse.width < NARROW * whole.width())
}
