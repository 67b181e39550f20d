//! Data that mix `x` and `t` inseparably, such as a moving spot.

use super::scan::Scan;
use super::shape::NARROW;
use super::switch::{TooMany, Watch};
use super::{Break, Pulse, Survey, breaks, pulses};
use crate::model::Binding;
use crate::symbolic::{Axis, Interval, Number};

#[derive(Clone, Debug)]
pub struct Moving {
    survey: Survey,
    binding: Binding,
}

impl Moving {
    pub fn new(survey: Survey, binding: &Binding) -> Option<Self> {
        survey.data.is_some().then(|| Self { survey, binding: binding.clone() })
    }

    /// Adds the times at which a feature appears in the domain or leaves it. Travelling is not one.
    pub fn add_time_pulses(&self, scan: &mut Scan, found: &mut Vec<Pulse>) -> Result<(), TooMany> {
        let mut all = pulses::stretches(&self.survey.shapes, scan, true);
        all.extend(narrow_gaps(
            &breaks::candidates(&self.survey.switches, scan, Watch::Presence)?,
            scan.whole,
        ));
        all.append(found);
        *found = pulses::tidy(all);
        Ok(())
    }

    pub fn pulses_at(&self, time: f64) -> Vec<Pulse> {
        let mut scan = Scan::new(Axis::Space, &self.binding);
        scan.other = Interval::constant(time);
        // Data with too many jumps to list are not narrow features on a plain ground.
        let mut marks = self.survey.marks(&mut scan).unwrap_or_default();
        if marks.breaks.is_empty() {
            return marks.pulses;
        }
        marks.pulses.extend(narrow_gaps(&marks.breaks, scan.whole));
        pulses::tidy(marks.pulses)
    }
}

/// Jumps that move cannot be pinned, so a short stretch between two of them counts as a pulse.
fn narrow_gaps(breaks: &[Break], whole: Interval) -> impl Iterator<Item = Pulse> {
    let gap = |pair: &[Break]| Pulse { from: pair[0].at, to: pair[1].at, width: pair[1].at - pair[0].at };
    breaks.windows(2).map(gap).filter(move |pulse| pulse.width < NARROW * whole.width())
}
