//! What the differences between two passes say of the errors of the tighter one.

use super::SMALL_FACTOR;
use super::gap::{Gap, places};
use crate::solution::{Column, Estimate, Formula, Measured, Snapshot, Solution, Status};
use crate::solvers::Options;

/// A tighter pass helps if it leaves at most this share of the last difference.
const HELPED: f64 = 0.5;
/// A difference of this fraction of a result's size is past growing in proportion to its cause.
const SATURATED: f64 = 0.01;
/// A field's size is at least this fraction of its greatest, before that as well as after.
pub(super) const FAINTEST: f64 = 1e-3;

pub enum Standing {
    Met,
    /// Met, but for results that are no more than their own errors, and may yet prove not to be zero.
    Zero,
    /// The worst estimate is this many times the tolerance.
    Off {
        excess: f64,
    },
}

pub struct Comparison {
    /// By [column](Column::compared).
    results: Vec<Finding>,
    /// The times of the events, first that of any stop.
    event: Option<Finding>,
    tol: f64,
}

/// Of one result.
pub struct Finding {
    /// At each of the tighter pass's output times.
    gaps: Vec<Gap>,
    allowed: Vec<f64>,
    /// The largest gap over what the tolerance allows: now, and between the two passes before.
    ratio: f64,
    earlier_ratio: Option<f64>,
    /// The share of a gap that is taken as the error.
    share: f64,
    /// The first output that is off, if any is.
    first_off: Option<usize>,
    /// A report's magnitude in the tighter pass, and the largest in any looser one.
    magnitudes: [f64; 2],
    is_rounding: bool,
}

impl Comparison {
    /// The tolerances of the passes are `stride` apart.
    pub fn new(
        [coarse, fine]: [&Solution; 2],
        options: &Options,
        stride: f64,
        earlier: Option<&Self>,
    ) -> Self {
        let (tol, [start, end]) = (options.number("tol"), fine.system.span());
        // `atol` says nothing of reports and events, so it takes a `tol` of the user's own to hold them.
        let relative = if options.given("atol").is_some() { options.given("tol") } else { Some(tol) };
        let pairs = Pairs::new([coarse, fine]);
        let share = usual_share(stride);
        let [coarse_columns, columns] = [coarse, fine].map(|pass| Column::compared(&pass.system));
        let of = |(index, column): (usize, &Column)| {
            let earlier = earlier.map(|earlier| &earlier.results[index]);
            let both = [&coarse_columns[index], column];
            match column.unknown {
                Some(unknown) if column.is_field || options.given("atol").is_some() => {
                    let allowed = |snapshot: &Snapshot| snapshot.tolerances[snapshot.index_of(unknown)];
                    let least = FAINTEST * fine.snapshots.iter().map(allowed).fold(0.0, f64::max);
                    pairs
                        .of_unknown(both, |snapshot| allowed(snapshot).max(least), tol)
                        .judged(share, earlier)
                }
                _ => {
                    let parts = (both, column.partner(&columns).map(|other| &columns[other]));
                    pairs.of_report(parts, relative.unwrap_or(f64::INFINITY), tol, share, earlier)
                }
            }
        };
        let is_stopped = [coarse, fine].iter().any(|pass| pass.status == Status::Stopped);
        let times =
            is_stopped.then_some([coarse.t_end, fine.t_end]).into_iter().chain(coarse.event_times(fine));
        let gaps: Vec<Gap> = times.map(|[coarse, fine]| Gap::of_scalars(coarse, fine)).collect();
        let event = (!gaps.is_empty()).then(|| {
            let allowed = vec![relative.unwrap_or(f64::INFINITY) * (end - start); gaps.len()];
            let gaps = Gaps { gaps, allowed, first: 0 };
            gaps.judged(share, earlier.and_then(|earlier| earlier.event.as_ref()))
        });
        Self { results: columns.iter().enumerate().map(of).collect(), event, tol }
    }

    fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.results.iter().chain(&self.event)
    }

    pub fn standing(&self) -> Standing {
        match self.findings().filter(|each| each.is_off()).map(Finding::excess).reduce(f64::max) {
            Some(excess) => Standing::Off { excess },
            None if self.findings().any(|each| each.is_zero() && !each.is_rounding) => Standing::Zero,
            None => Standing::Met,
        }
    }

    pub fn is_met(&self) -> bool {
        matches!(self.standing(), Standing::Met)
    }

    /// Whether some results are off only since the passes, a `stride` apart, seem to converge slowly.
    pub fn is_off_by_trend(&self, stride: f64) -> bool {
        let mut off = self.findings().filter(|each| each.is_off()).peekable();
        off.peek().is_some() && off.all(|each| usual_share(stride) * each.ratio <= SMALL_FACTOR)
    }

    /// Whether some results are off, and tightening did nothing for any of them.
    pub fn has_stalled(&self) -> bool {
        let has_stalled = |each: &Finding| {
            each.ratio * self.tol < SATURATED
                && each.earlier_ratio.is_some_and(|ratio| each.ratio > HELPED * ratio)
        };
        let mut off = self.findings().filter(|each| each.is_off()).peekable();
        off.peek().is_some() && off.all(has_stalled)
    }

    /// The results that are off, each with its column; the event has none.
    pub fn off(&self) -> impl Iterator<Item = (Option<usize>, &Finding)> {
        let columns = self.results.iter().enumerate().map(|(index, each)| (Some(index), each));
        columns.chain(self.event.iter().map(|each| (None, each))).filter(|(_, each)| each.is_off())
    }

    pub fn into_measured(self, is_conclusive: bool) -> Measured {
        let event = self.event.as_ref().map(Finding::estimate);
        Measured::new(self.results.iter().map(Finding::estimate).collect(), event, is_conclusive)
    }
}

/// Errors are taken to fall at least as the root of the tolerance, as those of a viscosity do.
fn usual_share(stride: f64) -> f64 {
    (stride.sqrt() - 1.0).recip().min(1.0)
}

impl Finding {
    /// The estimate over what the tolerance allows.
    pub fn excess(&self) -> f64 {
        self.share * self.ratio
    }

    pub fn first_off(&self) -> Option<usize> {
        self.first_off
    }

    /// The largest gap from the first output that is off.
    pub fn largest_gap(&self) -> f64 {
        self.gaps.iter().skip(self.first_off.unwrap_or(0)).map(|gap| gap.beside_fronts).fold(0.0, f64::max)
    }

    fn is_off(&self) -> bool {
        self.first_off.is_some() && !self.is_zero()
    }

    /// Whether it is within its rounding of zero; or within its error, and shrinking as an error does.
    fn is_zero(&self) -> bool {
        let [now, before] = self.magnitudes;
        let is_error = now <= SMALL_FACTOR * self.largest_gap() && now < HELPED * before;
        self.is_rounding || self.first_off.is_some() && is_error
    }

    /// Where the passes have not converged, nothing says that the error is less than the whole gap.
    fn estimate(&self) -> Estimate {
        let share = if self.is_off() { 1.0 } else { self.share };
        let least = if self.is_zero() { self.magnitudes[0] } else { f64::NAN };
        let list = |of: fn(&Gap) -> f64| self.gaps.iter().map(|gap| (share * of(gap)).max(least)).collect();
        Estimate::new(list(|gap| gap.pointwise), list(|gap| gap.beside_fronts), self.allowed.clone())
    }
}

/// One result's gaps, and the errors allowed in it.
struct Gaps {
    gaps: Vec<Gap>,
    allowed: Vec<f64>,
    /// The first that is judged.
    first: usize,
}

impl Gaps {
    /// The output with the largest gap of those that miss the tolerance as a whole, and that gap.
    fn widest(&self) -> Option<(usize, f64)> {
        let gaps = self.gaps.iter().map(|gap| gap.beside_fronts).enumerate().skip(self.first);
        gaps.filter(|&(i, gap)| gap > SMALL_FACTOR * self.allowed[i]).max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// `share` is what is expected of the passes, unless the last ones showed a slower convergence.
    fn judged(self, share: f64, earlier: Option<&Finding>) -> Finding {
        let ratios = || {
            self.gaps
                .iter()
                .zip(&self.allowed)
                .skip(self.first)
                .map(|(gap, allowed)| gap.beside_fronts / allowed)
        };
        let (ratio, earlier_ratio) = (ratios().fold(0.0, f64::max), earlier.map(|earlier| earlier.ratio));
        let share = earlier_ratio.map_or(share, |earlier| share.max(ratio / (earlier - ratio).max(ratio)));
        let first_off = ratios().position(|ratio| share * ratio > SMALL_FACTOR).map(|k| self.first + k);
        Finding {
            gaps: self.gaps,
            allowed: self.allowed,
            ratio,
            earlier_ratio,
            share,
            first_off,
            magnitudes: [0.0; 2],
            is_rounding: false,
        }
    }
}

/// Each snapshot of the tighter pass, with that of the other for the same output time or event.
struct Pairs<'a> {
    pairs: Vec<(Option<&'a Snapshot>, &'a Snapshot)>,
    /// The time that is not judged: data may jump there, and reports be infinite.
    start: Option<f64>,
}

impl<'a> Pairs<'a> {
    fn new([coarse, fine]: [&'a Solution; 2]) -> Self {
        let pairs = fine.partners(coarse).into_iter().zip(&fine.snapshots).collect();
        Self { pairs, start: fine.system.binding.span.map(|span| span[0]) }
    }

    fn is_judged(&self, snapshot: &Snapshot) -> bool {
        self.start != Some(snapshot.time)
    }

    /// Each pass has its own column, since the grids of their particles differ.
    fn of_unknown(
        &self,
        both @ [earlier, column]: [&Column; 2],
        allowed: impl Fn(&Snapshot) -> f64,
        tol: f64,
    ) -> Gaps {
        let gap = |&(coarse, fine): &(Option<&Snapshot>, &Snapshot)| match coarse {
            Some(coarse) if column.is_field => Gap::of_fields(both, [coarse, fine], allowed(fine), tol),
            Some(coarse) => Gap::of_scalars(earlier.formula.scalar(coarse), column.formula.scalar(fine)),
            None => Gap::MISSING,
        };
        self.with_allowed(self.pairs.iter().map(gap).collect(), &allowed)
    }

    fn with_allowed(&self, gaps: Vec<Gap>, allowed: impl Fn(&Snapshot) -> f64) -> Gaps {
        let first = self.pairs.iter().take_while(|(_, fine)| !self.is_judged(fine)).count();
        Gaps { gaps, allowed: self.pairs.iter().map(|(_, fine)| allowed(fine)).collect(), first }
    }

    /// For a result that is held to the fraction `relative` of its largest magnitude.
    fn of_report(
        &self,
        (both @ [of_coarse, column], other_part): ([&Column; 2], Option<&Column>),
        relative: f64,
        tol: f64,
        share: f64,
        earlier: Option<&Finding>,
    ) -> Finding {
        let value_of = |column: &Column, snapshot: &Snapshot| match column.formula.on(snapshot) {
            reading if column.is_field => {
                let [from, to] = column.judged_part(snapshot.ends());
                places(snapshot)
                    .filter(|x| (from..=to).contains(x))
                    .map(|x| reading.at(x).abs())
                    .fold(f64::NAN, f64::max)
            }
            reading => reading.scalar(),
        };
        let values: Vec<[f64; 2]> = self
            .pairs
            .iter()
            .map(|&(coarse, fine)| {
                [value_of(column, fine), coarse.map_or(f64::NAN, |coarse| value_of(of_coarse, coarse))]
            })
            .collect();
        let counts = |i: &usize| {
            let [fine, coarse] = values[*i];
            self.is_judged(self.pairs[*i].1) || (fine - coarse).abs() <= SATURATED * fine.abs()
        };
        let counted = || (0..values.len()).filter(counts);
        let [now, before] = [0, 1].map(|pass| counted().map(|i| values[i][pass].abs()).fold(0.0, f64::max));
        let others = other_part.into_iter().flat_map(|other| counted().map(move |i| (other, i)));
        let size =
            now.hypot(others.map(|(other, i)| value_of(other, self.pairs[i].1).abs()).fold(0.0, f64::max));
        let gaps = if column.is_field {
            self.of_unknown(both, |_| relative * size, tol)
        } else {
            let gap = |(&(partner, _), &[fine, coarse]): (&(Option<_>, _), &[f64; 2])| {
                partner.map_or(Gap::MISSING, |_| Gap::of_scalars(coarse, fine))
            };
            let allowed = |snapshot: &Snapshot| {
                let ends = [0, self.pairs.len() - 1].map(|i| self.pairs[i].1);
                if snapshot.is_before_rise(&column.formula, ends, tol) {
                    f64::INFINITY
                } else {
                    relative * size
                }
            };
            self.with_allowed(self.pairs.iter().zip(&values).map(gap).collect(), allowed)
        };
        // Rounding does not fall with the tolerance.
        let may_be_rounding = gaps.widest().is_some_and(|(i, gap)| gap < column.rounding(self.pairs[i].1));
        let mut finding = gaps.judged(if may_be_rounding { 1.0 } else { share }, earlier);
        // A derivative may be zero by cancellation, and has the errors of its result all the same.
        let (system, gap) = (column.formula.system(), finding.largest_gap());
        let of_result = finding.first_off.and(system.yardstick(column.name)).map_or(0.0, |own| {
            let own = Column { formula: Formula::new(system, own), ..*column };
            let sizes = counted().map(|i| value_of(&own, self.pairs[i].1).abs());
            tol * sizes.filter(|size| size.is_finite()).fold(0.0, f64::max)
        });
        let is_rounding = finding.first_off.is_some()
            && gap.is_finite()
            && (now < of_result.min(SMALL_FACTOR * gap)
                || counted().any(|i| column.rounding(self.pairs[i].1) >= now));
        finding.first_off.take_if(|_| !is_rounding && gap < FAINTEST * of_result);
        let before = before.max(earlier.map_or(0.0, |earlier| earlier.magnitudes[1]));
        Finding { magnitudes: [now, before], is_rounding, ..finding }
    }
}
