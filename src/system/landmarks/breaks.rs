//! From the places where switches change state to the breaks that the data really have.

use super::Break;
use super::scan::Scan;
use super::switch::{MAX_CHANGES, Switch, TooMany, Watch};
use crate::symbolic::{Binary, Number, Tape, Unary};
use crate::table::Interpolant;

/// A change across a break is a jump if it exceeds that over this many times the distance beside it.
const BESIDE: f64 = 8.0;
/// A place is tried with this many significant digits, to recover the number that was typed.
const TYPED_DIGITS: i32 = 13;
/// The largest power of ten that an `f64` holds exactly.
const EXACT_DIGITS: i32 = 22;

pub fn find(data: &Tape, switches: &[Switch], scan: &mut Scan) -> Result<Vec<Break>, TooMany> {
    let mut breaks = candidates(switches, scan, Watch::State)?;
    let (mut nodes, mut values) = (Vec::new(), Vec::new());
    let gaps: Vec<f64> = breaks.windows(2).map(|pair| pair[1].sides[0] - pair[0].sides[1]).collect();
    let mut index = 0_usize;
    breaks.retain_mut(|candidate| {
        let room =
            gaps.iter().skip(index.saturating_sub(1)).take(2).fold(f64::INFINITY, |room, &gap| room.min(gap));
        index += 1;
        let own = Across { sides: candidate.sides, kind: Kind::Smooth };
        data.run(&mut nodes, scan.input(own, Across::constant(scan.other.low), own));
        let is_break = data.roots().iter().any(|root| nodes[root.index()].kind == Kind::Broken);
        candidate.jumps = is_break && jumps(data, scan, candidate.sides, room, &mut values);
        is_break
    });
    Ok(breaks)
}

/// The places inside the interval where any switch changes. Those that differ by rounding are one.
pub fn candidates(switches: &[Switch], scan: &mut Scan, watch: Watch) -> Result<Vec<Break>, TooMany> {
    let mut breaks: Vec<Break> = Vec::new();
    for switch in switches {
        breaks.extend(switch.changes(scan, watch)?.into_iter().map(|place| {
            let blur = scan.blur(place);
            let at = as_typed(place, blur / 2.0);
            Break { at, sides: [place.min(at) - blur, place.max(at) + blur], jumps: true }
        }));
        breaks.sort_by(|a, b| a.at.total_cmp(&b.at));
        breaks.dedup_by(|next, kept| {
            let is_same = next.sides[0] <= kept.sides[1];
            if is_same {
                kept.sides[1] = kept.sides[1].max(next.sides[1]);
            }
            is_same
        });
        if breaks.len() > MAX_CHANGES {
            return Err(TooMany(scan.axis));
        }
    }
    breaks.retain(|inside| scan.whole.low < inside.sides[0] && inside.sides[1] < scan.whole.high);
    Ok(breaks)
}

/// A short decimal within `reach` of `place`, if there is one.
fn as_typed(place: f64, reach: f64) -> f64 {
    let decimals =
        (TYPED_DIGITS as f64 - place.abs().max(reach).log10().ceil()).min(-(8.0 * reach).log10()) as i32;
    let scale = 10f64.powi(decimals.abs().min(EXACT_DIGITS));
    let short = if decimals >= 0 { (place * scale).round() / scale } else { (place / scale).round() * scale };
    if (short - place).abs() <= reach { short + 0.0 } else { place }
}

/// It looks no further to either side than the `room` before the next break.
fn jumps(data: &Tape, scan: &mut Scan, [left, right]: [f64; 2], room: f64, values: &mut Vec<f64>) -> bool {
    let reach = (BESIDE * (right - left)).min(room);
    values.clear();
    [left - reach, left, right, right + reach]
        .into_iter()
        .for_each(|at| values.extend(scan.values(data, at)));
    let [before, left, right, after] =
        [0, 1, 2, 3].map(|k| &values[k * data.roots().len()..][..data.roots().len()]);
    (0..left.len()).any(|k| {
        let beside = (left[k] - before[k]).abs() + (after[k] - right[k]).abs();
        (right[k] - left[k]).abs() > beside + BESIDE * f64::EPSILON * left[k].abs()
    })
}

/// The values of an expression on the two sides of a place, and how it gets from one to the other.
#[derive(Clone, Copy)]
struct Across {
    sides: [f64; 2],
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Level,
    Smooth,
    Broken,
}

impl Across {
    /// An operation that is constant but for its jumps.
    fn stepped(sides: [f64; 2]) -> Self {
        Self { sides, kind: Kind::Level }.broken_if(sides[0] != sides[1])
    }

    fn broken_if(self, switched: bool) -> Self {
        if switched { Self { kind: Kind::Broken, ..self } } else { self }
    }

    fn is_zero(self) -> bool {
        self.kind == Kind::Level && self.sides[0] == 0.0
    }
}

impl Number for Across {
    fn constant(value: f64) -> Self {
        Self { sides: [value; 2], kind: Kind::Level }
    }

    fn unary(op: Unary, a: Self) -> Self {
        let result = Self { sides: a.sides.map(|side| op.apply(side)), kind: a.kind };
        match op {
            Unary::Not | Unary::Sign | Unary::Floor | Unary::Step => Self::stepped(result.sides),
            Unary::Abs => result.broken_if((a.sides[0] < 0.0) != (a.sides[1] < 0.0)),
            _ => result,
        }
    }

    fn binary(op: Binary, a: Self, b: Self) -> Self {
        use Binary::*;
        let result =
            Self { sides: [0, 1].map(|k| op.apply(a.sides[k], b.sides[k])), kind: a.kind.max(b.kind) };
        match op {
            Less | LessOrEqual | Equal | And | Or => Self::stepped(result.sides),
            Min => Self::choose(Self::binary(Less, a, b), a, b),
            Max => Self::choose(Self::binary(Less, a, b), b, a),
            Mod => {
                result.broken_if(Self::unary(Unary::Floor, Self::binary(Divide, a, b)).kind == Kind::Broken)
            }
            Multiply if a.is_zero() || b.is_zero() => Self::constant(0.0),
            _ => result,
        }
    }

    fn choose(test: Self, a: Self, b: Self) -> Self {
        let [left, right] = test.sides.map(|side| if side == 0.0 { b } else { a });
        let switched = (test.sides[0] == 0.0) != (test.sides[1] == 0.0);
        let is_same = a.kind.max(b.kind) == Kind::Level && a.sides == b.sides;
        Self { sides: [left.sides[0], right.sides[1]], kind: left.kind }.broken_if(switched && !is_same)
    }

    fn lookup(table: &Interpolant, order: u8, at: Self) -> Self {
        let [left, right] = at.sides.map(|side| table.piece(side));
        Self { sides: at.sides.map(|side| table.derivative(order, side)), kind: at.kind }
            .broken_if(left != right)
    }
}
