//! An operation that can make a narrow, smooth feature, and the stretches where it is steep.
//!
//! Bounds on whole expressions are far too wide for this: think of a ratio of exponentials. But an
//! argument is simple, and a function such as `exp` or `tanh` has a known scale in its argument.

use std::collections::{BTreeSet, VecDeque};

use super::Pulse;
use super::scan::{Form, Scan, Signal, cut};
use super::signals::may_turn;
use crate::symbolic::{Binary, Expr, Graph, Holds, Integrand, Interval, Node, Number, Unary};

/// Ordinary sampling sees any feature wider than this fraction of the interval.
pub const NARROW: f64 = 1.0 / 30.0;
/// The change in an argument over which a function of it is still gentle.
pub const GENTLE: f64 = 1.5;
/// In a tail the argument may also change by this fraction of itself, so that widths are graded.
pub const GRADING: f64 = 0.75;
/// The same for a divisor, as a multiple of its least size.
const GENTLE_DIVISOR: f64 = 3.0;
/// Where a divisor is this many times its least size, nothing is left of its peak.
const DIVISOR_REACH: f64 = 1e9;
/// A lower power is no steeper than its base.
pub const HIGH_POWER: f64 = 8.0;
/// A wave's frequency is taken as constant over this fraction of the interval.
const WAVE_PIECE: f64 = 1.0 / 256.0;
/// Beyond this argument an exponential overflows or underflows.
pub const RANGE: f64 = 745.0;
/// The cuts that the search for a signal's highest value may make.
const CREST_CUTS: usize = 128;
/// A piece of this many blurs that is still not gentle holds a jump or a pole.
const SHORTEST: f64 = 16.0;

#[derive(Clone, Debug)]
pub struct Shape {
    signal: Signal,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    /// It acts where the signal is near zero. Beyond `reach`, what is left is about 1e-9 of it.
    Local {
        reach: u16,
    },
    /// The same around the signal's highest value, wherever that is: `(1 + cos(t))^100` peaks far from zero.
    Crest,
    Wave,
    /// A sum that is divided by. It makes a peak where it comes close to zero.
    Divisor,
}

const EXPONENTIAL_REACH: u16 = 20;
const EXPONENTIAL: Kind = Kind::Local { reach: EXPONENTIAL_REACH };

type Site = (Kind, Form, [Expr; 2]);

impl Shape {
    pub fn all(graph: &Graph, parts: &[Expr]) -> Vec<Self> {
        let mut sites: Vec<Site> = Vec::new();
        for &part in parts {
            add_sites(graph, part, &mut sites);
        }
        sites.sort_unstable();
        sites.dedup();
        sites
            .into_iter()
            .map(|(kind, form, operands)| Self { signal: Signal::new(graph, form, operands), kind })
            .collect()
    }

    /// Whether it makes no feature of any width along the scan.
    pub fn is_gentle(&self, scan: &mut Scan) -> bool {
        let overall = self.signal.bounds(scan, scan.whole);
        let is_bounded = overall.width().is_finite();
        is_bounded && self.gentle_change(overall, overall).is_none_or(|gentle| overall.width() <= gentle)
    }

    /// The narrow stretches along the scan. Once `cuts` are spent, each doubtful piece counts as one.
    ///
    /// If `anywhere`, they are those over which it switches on or off somewhere along the other axis.
    pub fn stretches(&self, scan: &mut Scan, anywhere: bool, mut cuts: usize) -> Vec<Pulse> {
        let (whole, broad, mut found) = (scan.whole, NARROW * scan.whole.width(), Vec::new());
        let is_pole = |scan: &mut Scan, at| self.signal.bounds(scan, Interval::constant(at)).contains(0.0);
        match self.kind {
            Kind::Wave | Kind::Crest if anywhere => return found,
            Kind::Crest => {
                return self.around_crest(scan).map_or(found, |shape| shape.stretches(scan, false, cuts));
            }
            Kind::Divisor if is_pole(scan, whole.low) || is_pole(scan, whole.high) => return found,
            _ => {}
        }
        let (mut waiting, mut overall) = (VecDeque::from([whole]), None);
        while let Some(piece) = waiting.pop_front() {
            let bounds = self.bounds(scan, piece, anywhere);
            let Some(gentle) = self.gentle_change(bounds, *overall.get_or_insert(bounds)) else { continue };
            let is_settled = bounds.width() <= gentle
                || self.kind == Kind::Wave && piece.width() < WAVE_PIECE * whole.width();
            let width = if is_settled {
                self.width(scan, piece, anywhere, bounds, gentle)
            } else if piece.width() < SHORTEST * scan.blur(piece.low) {
                // No mesh resolves a pole, and refining towards it would only do harm.
                if self.kind == Kind::Divisor && bounds.contains(0.0) {
                    return Vec::new();
                }
                continue;
            } else if cuts > 0 {
                cuts -= 1;
                waiting.extend([Interval::new(piece.low, cut(piece)), Interval::new(cut(piece), piece.high)]);
                continue;
            } else {
                piece.width()
            };
            if width > 0.0 {
                found.push(Pulse { from: piece.low, to: piece.high, width: width.min(broad) });
            }
        }
        // The tails of a narrow peak count with it. They are wide only since they are faint, and are as steep as its sides.
        let is_narrow = |pulse: &Pulse| pulse.width < broad;
        if anywhere || !matches!(self.kind, Kind::Local { .. }) || !found.iter().any(is_narrow) {
            found.retain(is_narrow);
        }
        found
    }

    /// The exponential whose signal is measured from this one's highest value, unless that is near zero anyway.
    fn around_crest(&self, scan: &mut Scan) -> Option<Self> {
        let overall = self.signal.bounds(scan, scan.whole);
        if overall.width() <= f64::from(EXPONENTIAL_REACH) {
            return None;
        }
        // Branch and bound: the piece that may be highest is cut, until a value comes near its bound.
        let (mut pieces, mut highest) = (vec![(overall.high, scan.whole)], f64::NEG_INFINITY);
        for _ in 0..CREST_CUTS {
            let best = (0..pieces.len()).max_by(|&a, &b| pieces[a].0.total_cmp(&pieces[b].0))?;
            let (bound, piece) = pieces.swap_remove(best);
            highest = highest.max(self.signal.value(scan, cut(piece)));
            if bound - highest <= GENTLE || bound < -RANGE {
                break;
            }
            for part in [Interval::new(piece.low, cut(piece)), Interval::new(cut(piece), piece.high)] {
                pieces.push((self.signal.bounds(scan, part).high.max(f64::NEG_INFINITY), part));
            }
        }
        let is_apart = (2.0 * GENTLE..RANGE).contains(&highest.abs());
        is_apart.then(|| Self { signal: self.signal.less(highest), kind: EXPONENTIAL })
    }

    /// Bounds on the signal or, if `anywhere`, on its least size along the other axis.
    fn bounds(&self, scan: &mut Scan, piece: Interval, anywhere: bool) -> Interval {
        if !anywhere {
            return self.signal.bounds(scan, piece);
        }
        let parts = [piece, Interval::constant(piece.low), Interval::constant(piece.high)];
        Interval::hull(parts.map(|part| self.signal.bounds(scan, part).abs().low))
    }

    /// How much a signal within these bounds may change, or none if the operation does nothing there.
    fn gentle_change(&self, bounds: Interval, overall: Interval) -> Option<f64> {
        let (least, lowest) = (bounds.abs().low, overall.abs().low);
        match self.kind {
            _ if !least.is_finite() => None,
            Kind::Local { reach } => (least < f64::from(reach)).then_some(GENTLE + GRADING * least),
            Kind::Wave | Kind::Crest => Some(GENTLE),
            Kind::Divisor => {
                (lowest == 0.0 || least < DIVISOR_REACH * lowest).then_some(GENTLE_DIVISOR * least)
            }
        }
    }

    /// The length over which the signal changes by `gentle`.
    fn width(&self, scan: &mut Scan, piece: Interval, anywhere: bool, bounds: Interval, gentle: f64) -> f64 {
        let width = |change: Interval| piece.width() * gentle / change.width();
        if anywhere || width(bounds) >= NARROW * scan.whole.width() {
            return width(bounds);
        }
        // Bounds overstate the change where the coordinate occurs twice; samples do not.
        width(Interval::hull([piece.low, cut(piece), piece.high].map(|at| self.signal.value(scan, at))))
    }
}

fn add_sites(graph: &Graph, part: Expr, sites: &mut Vec<Site>) {
    use Unary::*;
    let mut argument = |kind, a| sites.push((kind, Form::Difference, [a, Expr::ZERO]));
    match graph.node(part) {
        Node::Unary(Exp, a) if may_turn(graph, a) => {
            [EXPONENTIAL, Kind::Crest].into_iter().for_each(|kind| argument(kind, a))
        }
        Node::Unary(Exp | Sinh | Cosh | Sech | Moment(Integrand::Exp, _), a) => argument(EXPONENTIAL, a),
        Node::Unary(Tanh, a) => argument(Kind::Local { reach: 10 }, a),
        Node::Unary(Erf | Erfc, a) => argument(Kind::Local { reach: 5 }, a),
        // These tails fall so slowly that sampling sees the rest of them.
        Node::Unary(Atan | Asinh | Moment(Integrand::Bell, _), a) => argument(Kind::Local { reach: 100 }, a),
        Node::Unary(Sin | Cos | Bessel(_) | Moment(..), a) => argument(Kind::Wave, a),
        Node::Binary(Binary::Divide, _, divisor) | Node::Unary(Log | Log10, divisor) => {
            add_divisors(graph, divisor, sites)
        }
        Node::Binary(Binary::Power, base, exponent) => {
            let fixed = graph.as_number(exponent);
            if fixed.is_none_or(|power| power.abs() >= HIGH_POWER) {
                sites.push((EXPONENTIAL, Form::Exponent, [base, exponent]));
                if may_turn(graph, base) || may_turn(graph, exponent) {
                    sites.push((Kind::Crest, Form::Exponent, [base, exponent]));
                }
            }
            if fixed.is_none_or(|power| power < 0.0) {
                add_divisors(graph, base, sites);
            }
        }
        _ => {}
    }
}

/// Adds the sums among the factors of `divisor`. A sum of exponentials is left to its terms' sites.
fn add_divisors(graph: &Graph, divisor: Expr, sites: &mut Vec<Site>) {
    let varies = Holds::X | Holds::T;
    if !graph.holds(divisor, varies) {
        return;
    }
    let is_exponential = |part: &Expr| match graph.node(*part) {
        Node::Unary(op, _) => {
            matches!(op, Unary::Exp | Unary::Sinh | Unary::Cosh | Unary::Moment(Integrand::Exp, _))
        }
        Node::Binary(Binary::Power, _, exponent) => graph.holds(exponent, varies),
        _ => false,
    };
    let mut factors = BTreeSet::from([divisor]);
    while let Some(factor) = factors.pop_last() {
        match graph.node(factor) {
            _ if !graph.holds(factor, varies) => {}
            Node::Binary(Binary::Add | Binary::Subtract | Binary::Max, ..)
                if !graph.subexpressions(&[factor], Holds::LANDMARK).iter().any(is_exponential) =>
            {
                sites.push((Kind::Divisor, Form::Difference, [factor, Expr::ZERO]));
            }
            Node::Binary(Binary::Multiply, a, b) | Node::If(_, a, b) => factors.extend([a, b]),
            Node::Binary(Binary::Divide | Binary::Power, a, _)
            | Node::Unary(Unary::Negate | Unary::Sqrt | Unary::Cbrt | Unary::Abs, a) => factors.extend([a]),
            _ => {}
        }
    }
}
