//! The length of the next step.

use crate::numerics::special::rough_power;
use crate::system::System;

const SAFETY: f64 = 0.85;
const MOST_GROWTH: f64 = 16.0;
const MOST_SHRINKING: f64 = 0.1;
/// The most that a trend towards shorter steps takes off the next.
const STRONGEST_TREND: f64 = 0.5;
/// After rough data an error falls as a power of the length within this range, whatever the method.
const ROUGH_ORDERS: [f64; 2] = [0.5, 2.0];
/// And as this power, in the first step after a kink in the data.
const ORDER_AFTER_KINK: f64 = 3.0;
/// The cut after a failure that gives no measure of the error.
const BACK_OFF: f64 = 0.4;
/// The rate of Newton's convergence that a step is not lengthened past.
const COMFORTABLE_CONTRACTION: f64 = 0.3;
/// After a failure of Newton's method, growth is cut by this factor for each step of caution left.
const CAUTIOUS: f64 = 0.8;
const MOST_CAUTION: i32 = 11;
/// A step may be this much longer than proposed, to reach its stop in fewer steps.
pub const OVERREACH: f64 = 1.05;
/// The step after a smoothing step, as a fraction of that.
const AFTER_SMOOTHING: f64 = 0.3;
/// For this many times its own length after it, errors are still no worse than the smoothing step's.
const RELAXED_FOR: f64 = 10.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct StepController {
    proposal: f64,
    /// The length and error of the last accepted step.
    last: Option<(f64, f64)>,
    /// The same of the last one since then that was rejected for its error.
    rejected: Option<(f64, f64)>,
    was_rejected: bool,
    /// How many more steps grow only slowly, after Newton's method failed.
    caution: i32,
    /// How many times its error counted in the last step.
    tightening: Option<f64>,
    is_at_kink: bool,
    /// The length that would have suited the first step after the last kink.
    after_kink: Option<f64>,
    /// The start and the length of the smoothing step after which the tolerance is relaxed.
    smoothing: Option<[f64; 2]>,
}

impl StepController {
    pub fn proposal(&self) -> f64 {
        self.proposal
    }

    pub fn propose(&mut self, length: f64) {
        self.proposal = length;
    }

    /// Forgets the steps so far.
    pub fn start_with(&mut self, proposal: f64) {
        *self = Self { proposal, smoothing: self.smoothing, ..Self::default() };
    }

    /// The same, after a smoothing step that perhaps `relaxes` the tolerance of the next few.
    pub fn start_after_smoothing(&mut self, [start, end]: [f64; 2], relaxes: bool) {
        self.start_with(AFTER_SMOOTHING * (end - start));
        self.smoothing = relaxes.then_some([start, end - start]);
    }

    /// The factor by which a step that ends at `time` may exceed the tolerance. What the smoothing step leaves
    /// rough is its own error, and the next steps need only damp it.
    pub fn startup_relaxation(&self, time: f64) -> f64 {
        self.smoothing.map_or(1.0, |[start, length]| (RELAXED_FOR * length / (time - start)).powi(3).max(1.0))
    }

    /// `error` is the estimate over its tolerance, and goes as the length to the power `order`.
    pub fn accept(&mut self, length: f64, error: f64, order: usize, contraction: f64) {
        let (error, root) = (error.max(1e-12), (order as f64).recip());
        let mut factor = SAFETY * rough_power(error, -root);
        if std::mem::take(&mut self.is_at_kink) {
            let factor = SAFETY * rough_power(error, -ORDER_AFTER_KINK.recip());
            self.after_kink = Some(length * factor.min(MOST_GROWTH));
        } else if let Some((last_length, last_error)) = self.last {
            // Gustafsson's (1994) controller expects a trend towards shorter steps to go on.
            factor *= (length / last_length * rough_power(last_error.max(0.01) / error, root))
                .clamp(STRONGEST_TREND, 1.0);
        }
        let steady = (COMFORTABLE_CONTRACTION / contraction).min(MOST_GROWTH * CAUTIOUS.powi(self.caution));
        self.proposal = length * factor.clamp(0.2, if self.was_rejected { 1.0 } else { steady.max(1.0) });
        (self.last, self.rejected, self.was_rejected) = (Some((length, error)), None, false);
        self.caution = (self.caution - 1).max(0);
    }

    /// Makes the proposal suit a step whose error will count `tightening` times, and at least `shortest`.
    pub fn prepare(&mut self, tightening: f64, order: usize, shortest: f64) {
        let factor = self.tightening.replace(tightening).map_or(1.0, |before| tightening / before);
        if factor != 1.0 {
            self.proposal *= rough_power(factor, -(order as f64).recip());
            self.last.iter_mut().for_each(|(_, error)| *error *= factor);
        }
        self.proposal = self.proposal.max(shortest);
    }

    /// The next step starts at a kink in the data. Such kinks come in trains, as the rows of a table do, so
    /// the last one is a better guide than the smooth stretch since.
    pub fn pass_kink(&mut self) {
        self.is_at_kink = true;
        self.proposal = self.proposal.min(self.after_kink.unwrap_or(f64::INFINITY));
    }

    pub fn reject_diverged(&mut self, length: f64) {
        // The first step's length is only a guess, and its failure says nothing of later ones.
        let is_first = self.last.is_none();
        self.reject(length, if is_first { MOST_SHRINKING } else { BACK_OFF });
        self.caution = if is_first { 0 } else { MOST_CAUTION };
    }

    pub fn reject_inaccurate(&mut self, length: f64, error: f64, order: usize) {
        // A second rejection shows how slowly the error really falls. A first step may follow rough data.
        let order = match self.rejected.replace((length, error)) {
            Some((longer, worse)) if longer > length && worse.is_finite() && error.is_finite() => {
                (libm::log(worse / error) / libm::log(longer / length))
                    .clamp(ROUGH_ORDERS[0], ROUGH_ORDERS[1])
            }
            _ if self.was_rejected || self.last.is_none() => ROUGH_ORDERS[1],
            _ if self.is_at_kink => ORDER_AFTER_KINK,
            _ => order as f64,
        };
        self.reject(length, (SAFETY * rough_power(error, -order.recip())).max(MOST_SHRINKING));
    }

    /// The step is to be taken again on a finer mesh.
    pub fn repeat(&mut self, length: f64, error: f64) {
        self.proposal =
            if error > 1.0 { 0.7 * length } else { self.proposal.min(length / OVERREACH * 1.001) };
    }

    /// The step left the domain of an expression.
    pub fn reject_invalid(&mut self, length: f64) {
        self.reject(length, BACK_OFF);
    }

    fn reject(&mut self, length: f64, factor: f64) {
        (self.proposal, self.was_rejected) = (length * factor, true);
    }
}

/// No step from `time` can be shorter than this.
pub fn shortest_step(system: &System, time: f64) -> f64 {
    let [start, end] = system.span();
    (8.0 * f64::EPSILON * time.abs()).max(1e-30 * (end - start))
}

/// The end of a step of about `length` from `time`, such that equal steps reach `stop`; but none past `latest`.
pub fn end_of_step(time: f64, length: f64, stop: f64, latest: f64) -> f64 {
    let steps = ((stop - time) / (OVERREACH * length).min(latest - time)).ceil();
    if steps <= 1.0 { stop } else { time + (stop - time) / steps }
}
