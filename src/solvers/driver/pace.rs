//! How a pass spreads its steps over the span, from which the work of the next can be foreseen.

#[derive(Default)]
pub struct Pace {
    steps: usize,
    /// Times, with the steps taken up to each. Each count is a quarter above the one before.
    marks: Vec<(f64, usize)>,
    furthest: Option<f64>,
}

impl Pace {
    pub fn note_step(&mut self, end: f64) {
        self.steps += 1;
        self.furthest = Some(self.furthest(end));
        if self.marks.last().is_none_or(|&(_, steps)| 4 * self.steps >= 5 * steps) {
            self.marks.push((end, self.steps));
        }
    }

    /// The latest time reached, if it is now at this one. A pass that solves an interval again has not fallen behind.
    pub fn furthest(&self, now: f64) -> f64 {
        self.furthest.map_or(now, |time| time.max(now))
    }

    /// At least the fraction of the steps that it took to reach this time.
    fn share(&self, time: f64) -> f64 {
        let mark = self.marks.iter().find(|&&(at, _)| at >= time);
        mark.map_or(1.0, |&(_, steps)| steps as f64 / self.steps as f64)
    }
}

/// A pass may do at least this share of its work at once, since it may start less easily than the earlier one, or solve
/// an interval twice.
const LEAST_AT_ONCE: f64 = 0.125;

/// The work that a pass may do: some of it at once, and the rest at the pace of an earlier one.
#[derive(Clone, Copy)]
pub struct Allowance<'a> {
    work: f64,
    at_once: f64,
    pace: &'a Pace,
}

impl<'a> Allowance<'a> {
    pub fn new(work: usize, at_once: usize, pace: &'a Pace) -> Self {
        Self { work: work as f64, at_once: (at_once.min(work) as f64).max(LEAST_AT_ONCE * work as f64), pace }
    }

    /// Whether a pass that has done this work to reach this time cannot end within it.
    pub fn is_too_small(self, work: usize, time: f64) -> bool {
        work as f64 > self.at_once.max(self.work * self.pace.share(time))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pass_may_spend_its_work_where_the_last_one_did() {
        let mut pace = Pace::default();
        // Nine steps in ten are in the first hundredth of the span.
        (1..=90).for_each(|k| pace.note_step(f64::from(k) / 9000.0));
        (1..=10).for_each(|k| pace.note_step(f64::from(k) / 10.0));
        let allowance = Allowance::new(1000, 150, &pace);
        assert!(!allowance.is_too_small(850, 0.01) && allowance.is_too_small(1001, 0.99));
        assert!(!allowance.is_too_small(100, 1e-4) && allowance.is_too_small(200, 1e-4));
        let large = Allowance::new(1_000_000, 150, &pace);
        assert!(!large.is_too_small(100_000, 1e-4) && large.is_too_small(200_000, 1e-4));
    }
}
