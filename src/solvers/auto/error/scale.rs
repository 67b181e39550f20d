//! Each unknown's scale, against which its errors are measured.
//!
//! The scale is the spread of its values over space and the run so far. An unknown that starts uniform has
//! none yet, and resolving its first tiny stirrings to full relative accuracy would be wasted work. So the
//! scale that it will reach by the next output time is predicted. There the prediction is checked, and
//! if it was too large the interval is solved again with the scale then known.

/// As a solution decays its scale follows it down, to this fraction of its peak.
const DEEPEST_DECAY: f64 = 1e-3;
/// A change at the present rate, over this fraction of the run so far, counts as spread.
const RECENT: f64 = 0.2;
/// A uniform unknown is expected to vary by at least this fraction of its value.
const EXPECTED_VARIATION: f64 = 0.01;
/// A forecast is at most this many times the present spread.
const BOLDEST_FORECAST: f64 = 1e3;
/// The error that it allows is at most this fraction of the growth that it rests on, which might itself be error.
const SHARE_OF_GROWTH: f64 = 0.1;
/// A step that was rejected still shows the scale to come, but only roughly.
const TRUST_IN_ATTEMPTS: f64 = 0.3;
/// The prediction was too large if errors reached this many times what the true scale allows: the first
/// figure if they still show in the global error, and the second even if they seem forgotten.
const OVERESTIMATE: [f64; 2] = [3.0, 100.0];
/// A spread of this many times the least scale is clearly not rounding.
const CLEAR: f64 = 2.0;
/// A derivative by the logarithm of a param has at least this fraction of its unknown's scale.
const LEAST_DERIVATIVE: f64 = 0.3;
/// Below this, in any real units, there is nothing to resolve.
const NOTHING: f64 = 1e-50;

/// The run so far, and the time to the next output, both counted from a step's start in such steps.
#[derive(Clone, Copy, Debug)]
pub struct Horizon {
    pub behind: f64,
    pub ahead: f64,
}

impl Horizon {
    /// No forecast.
    pub const NONE: Self = Self { behind: 0.0, ahead: 1.0 };
}

#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

impl Range {
    pub const EMPTY: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };

    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn spread(self) -> f64 {
        (self.high - self.low).max(0.0)
    }

    pub fn magnitude(self) -> f64 {
        if self.low <= self.high { self.low.abs().max(self.high.abs()) } else { 0.0 }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ErrorScale {
    /// Over the run so far.
    range: Range,
    first_magnitude: f64,
    /// The spread, less what decay has taken from it.
    observed: f64,
    started_uniform: bool,
    predicted: f64,
    greatest_forecast: f64,
    /// Whether `predicted` is final: measured in an earlier pass over this interval.
    confirmed: bool,
    /// The largest error of this interval, as the scale that would have allowed it.
    needed: f64,
    tol: f64,
    /// The least scale that rounding leaves room for, as a fraction of the values.
    roundoff_floor: f64,
    /// A magnitude whose rounding blurs it: that of the terms which feed it, or which it is told from.
    inputs: f64,
    /// The same, of the fields that share a wave with it, or of the domain whose end it moves.
    partners: f64,
    /// The least scale of a derivative by a param.
    least: f64,
    /// Whether it stood clear of that blur after the last step.
    is_clear: bool,
    /// Its values now, and whether the scale follows them down without limit.
    now: Range,
    follows_decay: bool,
    /// Whether `range` is only that of the last step, as after a delta.
    forgets: bool,
}

impl ErrorScale {
    /// `rounding` is the least relative error that may be asked for.
    pub fn new(range: Range, tol: f64, rounding: f64) -> Self {
        let roundoff_floor = rounding / tol;
        let started_uniform = range.spread() <= roundoff_floor * range.magnitude();
        let mut scale = Self {
            range,
            first_magnitude: range.magnitude(),
            observed: range.spread(),
            started_uniform,
            predicted: 0.0,
            greatest_forecast: f64::INFINITY,
            confirmed: false,
            needed: 0.0,
            tol,
            roundoff_floor,
            inputs: 0.0,
            partners: 0.0,
            least: NOTHING,
            is_clear: false,
            now: range,
            follows_decay: false,
            forgets: false,
        };
        scale.open_interval();
        scale
    }

    /// The same, for an unknown that may grow again from however little.
    pub fn following_decay(self) -> Self {
        Self { follows_decay: true, ..self }
    }

    /// Makes the scale the current spread from now on. A delta's height is no measure of what comes after it.
    pub fn forget_past(&mut self) {
        (self.forgets, self.started_uniform, self.predicted) = (true, false, 0.0);
    }

    pub fn range(&self) -> Range {
        self.range
    }

    pub fn first_magnitude(&self) -> f64 {
        self.first_magnitude
    }

    pub fn started_uniform(&self) -> bool {
        self.started_uniform
    }

    /// Whether it has no scale of its own yet, and one may be predicted.
    pub fn needs_prediction(&self) -> bool {
        self.is_uniform() && !self.confirmed
    }

    pub fn is_uniform(&self) -> bool {
        self.range.spread() <= self.floor(self.range)
    }

    fn floor(&self, range: Range) -> f64 {
        self.rounding(range).max(self.least)
    }

    fn rounding(&self, range: Range) -> f64 {
        self.roundoff_floor * range.magnitude().max(self.inputs).max(self.partners)
    }

    /// They come from an iterate, and a wild one must not excuse its own errors. So within one step they
    /// cannot blur more than the spread that has been seen clearly.
    pub fn note_inputs(&mut self, inputs: f64) {
        let most = if self.is_clear { self.range.spread() / self.roundoff_floor } else { f64::INFINITY };
        self.inputs = if self.started_uniform { inputs.min(most) } else { 0.0 };
    }

    pub fn note_partners(&mut self, partners: f64) {
        self.partners = partners;
    }

    pub fn limit_forecast(&mut self, spread: f64) {
        self.greatest_forecast = spread;
    }

    /// A derivative may be nothing but the errors of its unknown, whose scale is given.
    pub fn note_derivative_of(&mut self, scale: f64) {
        self.least = (LEAST_DERIVATIVE * scale).max(NOTHING);
    }

    pub fn current(&self) -> f64 {
        self.observed.max(self.predicted).max(self.floor(self.range))
    }

    /// The factor on the least scale.
    fn depth(&self) -> f64 {
        if self.follows_decay { (self.now.magnitude() / self.range.magnitude()).min(1.0) } else { 1.0 }
    }

    /// The spread so far, or the magnitude if that is less. A field that levels out far from zero has not decayed.
    pub fn undecayed(&self) -> f64 {
        self.range.spread().min(self.now.magnitude())
    }

    /// Its size, with the swing of an oscillation. It owes nothing to a prediction.
    pub fn size(&self) -> f64 {
        self.observed.max(self.present_size())
    }

    fn present_size(&self) -> f64 {
        let least = (DEEPEST_DECAY * self.range.spread()).max(self.floor(self.range));
        self.now.spread().max(self.undecayed()).max(least)
    }

    /// The size against which a result is judged. That is its swing only just as it passes through zero, since it
    /// then has no digits to be right.
    pub fn size_of_result(&self, tol: f64) -> f64 {
        let is_zero = self.now.magnitude() < tol.min(DEEPEST_DECAY) * self.observed;
        if is_zero { self.size() } else { self.present_size() }
    }

    /// The scale for a step that ends with `values`.
    pub fn during(&self, values: Range, horizon: Horizon) -> f64 {
        let range = self.range.union(values);
        let growth = range.spread() - self.range.spread();
        let expected =
            if self.started_uniform && !self.confirmed { self.expected(growth, horizon) } else { 0.0 };
        let least = self.predicted.max(self.floor(range)) * self.depth();
        (self.observed + growth).max(expected.min(self.greatest_forecast)).max(least).max(NOTHING)
    }

    /// A modest forecast of the spread at the next output time.
    fn expected(&self, growth: f64, Horizon { behind, ahead }: Horizon) -> f64 {
        let spread = self.range.spread();
        let grew_from_nothing = spread >= self.range.magnitude();
        // What is too small to resolve may yet be clear of rounding. It then shows its trend before it has to be resolved.
        let is_blurred = self.is_uniform() && (self.least > NOTHING || spread <= self.rounding(self.range));
        if growth * behind <= 2.0 * spread || is_blurred || !grew_from_nothing {
            // Exact for a layer that grows as the root of time, and too little for anything smoother.
            return growth * ahead.sqrt();
        }
        // A product of other products grows as a high power of time. It is taken to go on with half that power.
        let power = 0.5 * (growth / spread).ln_1p() / behind.recip().ln_1p();
        let factor = ((behind + ahead) / (behind + 1.0)).powf(power).min(BOLDEST_FORECAST);
        (factor * (spread + growth)).min(SHARE_OF_GROWTH * growth / self.tol)
    }

    pub fn observe_rejected(&mut self, values: Range) {
        if self.started_uniform && !self.confirmed {
            self.predicted = self
                .predicted
                .max(TRUST_IN_ATTEMPTS * (self.range.union(values).spread() - self.range.spread()));
        }
    }

    /// Takes in an accepted step: its largest change, the run so far in such steps, and the scale that would
    /// just have allowed its error.
    pub fn observe_accepted(&mut self, values: Range, stride: f64, steps_so_far: f64, needed: f64) {
        self.range = if self.forgets { values } else { self.range.union(values) };
        let peak = self.range.spread();
        self.now = values;
        let deepest = DEEPEST_DECAY * peak * self.depth();
        self.observed = values.spread().max(RECENT * stride * steps_so_far).max(deepest).min(peak);
        self.needed = self.needed.max(needed);
        self.is_clear = peak > CLEAR * self.floor(self.range);
    }

    /// At an output time, where the global error is `ratio` times what the scales in force allow, and `own` is this unknown's.
    pub fn was_overestimated(&self, ratio: f64, own: f64) -> bool {
        let overestimate = self.needed / self.range.spread();
        // Its errors may have passed to others. But among many unknowns, some have errors near the tolerance anyway.
        let is_to_blame = own > self.tol * self.observed || ratio > OVERESTIMATE[0];
        let still_shows = is_to_blame && ratio * self.current() > self.observed;
        self.started_uniform && !self.is_uniform() && overestimate > OVERESTIMATE[usize::from(!still_shows)]
    }

    /// Called at the start, and after each output time.
    pub fn open_interval(&mut self) {
        self.predicted = if self.is_uniform() { EXPECTED_VARIATION * self.range.magnitude() } else { 0.0 };
        (self.confirmed, self.needed) = (false, 0.0);
    }

    /// Prepares to solve the interval again, knowing from `outcome` how it ends.
    pub fn confirm(&mut self, outcome: &Self) {
        if self.started_uniform && !outcome.is_uniform() {
            (self.predicted, self.confirmed) = (outcome.observed, true);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_undershoot_in_a_tiny_step_is_not_taken_for_rapid_growth() {
        let tol = 1e-5;
        let mut scale = ErrorScale::new(Range { low: 0.0, high: 0.0 }, tol, 1e-13);
        scale.observe_accepted(Range { low: 0.0, high: 1.0 }, 1.0, 0.0, 0.0);
        let undershot = scale.during(Range { low: -7e-4, high: 1.0 }, Horizon { behind: 5e5, ahead: 2e7 });
        assert!(tol * undershot < 1e-4, "{undershot}");
        let doubled = scale.during(Range { low: 0.0, high: 2.0 }, Horizon { behind: 10.0, ahead: 100.0 });
        assert!(doubled > 100.0, "{doubled}");
    }
}
