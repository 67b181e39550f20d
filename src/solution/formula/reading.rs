//! A formula on one snapshot: its measures, and its value at any place.

mod batch;
mod jumps;

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};

use super::{Formula, Landscape, Operation, Part, Profile};
use crate::numerics::search::rise;
use crate::solution::regions::margin;
use crate::solution::{Snapshot, Tally, increasing};
use crate::symbolic::{Node, Unary, Var};
use crate::system::landmarks::roots;

/// The relative accuracy of integrals, below that of any field.
const INTEGRAL_TOLERANCE: f64 = 1e-10;
/// Where errors take a field out of a root's domain, the root of those errors is far above this.
const TOLERANCE_IF_UNDERSHOT: f64 = 1e-7;
/// A place this close to an end, relative to the ends' values, is that end.
const END_ROUNDING: f64 = 1e-12;
/// A field may leave an expression's domain by this fraction of its size through its error alone.
const UNDERSHOOT: f64 = 1e-3;
/// The search for roots starts with each element cut here, where no symmetry can hide them.
const OFF_CENTRE: f64 = 0.45;

pub struct Reading<'a> {
    formula: &'a Formula<'a>,
    snapshot: &'a Snapshot,
    /// One for each of the formula's measures.
    taken: Vec<Taken<'a>>,
    /// Each field's greatest magnitude.
    sizes: OnceCell<Vec<f64>>,
    scratch: Cell<Vec<f64>>,
    batches: Cell<Vec<batch::Batch>>,
}

enum Taken<'a> {
    Number(f64),
    /// A result over time that varies in space.
    Curve(&'a Tally, &'a [f64]),
    /// An integral over the whole domain, whose limits are looked up in it.
    Running(Profile, &'a [Part; 2]),
    /// A point value whose place varies in space.
    Shifted {
        of: &'a Part,
        place: &'a Part,
    },
}

impl<'a> Reading<'a> {
    pub(super) fn new(formula: &'a Formula<'a>, snapshot: &'a Snapshot) -> Self {
        let mut reading = Self {
            formula,
            snapshot,
            taken: Vec::new(),
            sizes: OnceCell::new(),
            scratch: Cell::default(),
            batches: Cell::default(),
        };
        for (_, operation) in &formula.measures {
            let taken = reading.take(operation);
            reading.taken.push(taken);
        }
        reading
    }

    /// The value at a place. At a jump it is that on the right, and at an end that from inside.
    pub fn at(&self, x: f64) -> f64 {
        self.point_value(&self.formula.root, x)
    }

    /// The value of a formula that does not vary in space.
    pub fn scalar(&self) -> f64 {
        finite(self.constant(&self.formula.root))
    }

    /// Increasing places, the nodes among them, between which sampling misses nothing narrow.
    pub fn cuts(&self) -> Vec<f64> {
        self.cuts_of(&self.formula.root)
    }

    /// Whether it has no value at `x` since that is outside the regions of a field.
    pub fn lacks(&self, x: f64) -> bool {
        self.is_absent(&self.formula.root, self.beside_interface(&self.formula.root, x))
    }

    /// A place this fraction of the domain to the left of each interface, or at least clearly on that side.
    pub fn before_interfaces(&self, fraction: f64) -> impl Iterator<Item = f64> {
        let ends @ [left, right] = self.snapshot.ends();
        let distance = margin(ends).max(fraction * (right - left));
        self.snapshot.interfaces().iter().map(move |place| place - distance).filter(move |&x| x > left)
    }

    pub fn crosses_interface(&self, [from, to]: [f64; 2]) -> bool {
        self.snapshot.region_at(from) != self.snapshot.region_at(to)
    }

    fn is_absent(&self, part: &Part, x: f64) -> bool {
        let is_lacking = |var| match var {
            Var::Measure(index) => {
                matches!(self.measure(index), Taken::Curve(tally, _) if tally.at(x).is_nan())
            }
            _ => self.snapshot.lacks(var, x),
        };
        self.snapshot.unfolding.is_some()
            && part.variables().any(is_lacking)
            && self.value(part, x, 0.0).is_nan()
    }

    /// At an interface it is the right side, unless the part lives only on the left.
    fn beside_interface(&self, part: &Part, x: f64) -> f64 {
        let Some(place) = self.snapshot.interface_at(x) else { return x };
        let ([left, right], margin) = (self.snapshot.ends(), margin(self.snapshot.ends()));
        let [before, after] = [place - margin, place + margin].map(|x| x.clamp(left, right));
        if self.is_absent(part, after) { before } else { after }
    }

    /// Over where the part lives, and up to both sides of each interface.
    fn landscape(&self, of: &Part) -> Landscape<impl Fn(f64) -> f64> {
        let cuts = increasing(self.cuts_of(of).into_iter().chain(self.before_interfaces(0.0)));
        let is_regular = |end| self.singular_end_near(of, end).is_none();
        let is_plain = self.snapshot.spikes.is_empty() && self.snapshot.ends().into_iter().all(is_regular);
        Landscape::survey(
            &cuts,
            move |x| self.point_value(of, x),
            |x| self.snapshot.unfolding.is_some() && self.is_absent(of, self.beside_interface(of, x)),
            |places| is_plain.then(|| self.values(of, places))?,
        )
    }

    /// The place of a point value. If it names a side, it is clear of any jump there.
    fn place(&self, place: &Part) -> f64 {
        let (x, ends) = (self.constant(place), self.snapshot.ends());
        let Some(&Node::Unary(Unary::Beside(side), _)) = place.tape.nodes().last() else { return x };
        let x = x + side.outward() * margin(ends);
        if self.formula.system.model().is_ring() {
            ends[0] + (x - ends[0]).rem_euclid(ends[1] - ends[0])
        } else {
            x
        }
    }

    /// The nodes, the places where the part jumps or has a kink, and enough in each narrow peak to show it.
    fn cuts_of(&self, part: &Part) -> Vec<f64> {
        let mut mesh = Cow::Borrowed(&self.snapshot.mesh[..]);
        for taken in &self.taken {
            if let Taken::Curve(_, nodes) = taken {
                mesh = increasing(mesh.iter().chain(*nodes).copied()).into();
            }
        }
        if part.signals.is_empty() {
            return mesh.into_owned();
        }
        let inner = mesh.windows(2).map(|ends| ends[0] + OFF_CENTRE * (ends[1] - ends[0]));
        let places = increasing(mesh.iter().copied().chain(inner));
        let read = |x, signals: &mut _| part.signals.read(self.input(x, 0.0), signals);
        increasing(
            roots::cuts(part.signals.responses(), &places, read).into_iter().chain(mesh.iter().copied()),
        )
    }

    /// The least value and the greatest, unless a value is missing somewhere. A pole at an end is infinite.
    pub fn range(&self) -> Option<[f64; 2]> {
        let ends = self.snapshot.ends();
        let landscape = self.landscape(&self.formula.root);
        let has_pole = |sign: f64| {
            let is_infinite = |end| self.defined_value(&self.formula.root, end) == sign * f64::INFINITY;
            ends.into_iter().any(|end| self.at(end).is_nan() && is_infinite(end))
        };
        let extreme = |sign: f64| sign * if has_pole(sign) { f64::INFINITY } else { landscape.highest(sign) };
        Some([-1.0, 1.0].map(extreme)).filter(|range| range[0] <= range[1])
    }

    fn take(&self, operation: &'a Operation) -> Taken<'a> {
        let [left, right] = self.snapshot.ends();
        let landscape = |of: &'a Part| self.landscape(of);
        Taken::Number(match operation {
            Operation::Integral { of, .. } if self.spikes_in(of).any(|ends| !self.is_straight(of, ends)) => {
                f64::NAN
            }
            Operation::Integral { of, limits: None } => self.profile(of, left, right).integral(),
            Operation::Integral { of, limits: Some(limits) } => match self.fixed_limits(limits) {
                Some([from, to]) => {
                    self.profile(of, from.min(to), from.max(to)).integral() * (to - from).signum()
                }
                None => return Taken::Running(self.profile(of, left, right), limits),
            },
            Operation::Extremum { of, sign } => sign * landscape(of).highest(*sign),
            Operation::Position(of) => landscape(of).first_crossing(),
            Operation::Argmax(of) => landscape(of).summit(1.0).0,
            Operation::Jumps(parts) => self.swept_by_jumps(parts),
            Operation::Tally(index) => match index.and_then(|index| self.snapshot.tallies.get(index)) {
                Some(tally @ Tally::Curve(curve)) => return Taken::Curve(tally, &curve.mesh),
                tally => tally.map_or(f64::NAN, |tally| tally.at(left)),
            },
            Operation::Point { of, place } if self.varies(place) => return Taken::Shifted { of, place },
            Operation::Point { of, place } => self.point_value(of, self.place(place)),
        })
    }

    /// The elements on which a field in it holds a delta.
    fn spikes_in<'p>(&'p self, part: &'p Part) -> impl Iterator<Item = [f64; 2]> + 'p {
        let holds = |field: usize| {
            part.variables().any(|var| matches!(var, Var::Field { index, .. } if usize::from(index) == field))
        };
        self.snapshot.spikes.iter().filter(move |spike| holds(spike.field)).map(|spike| spike.ends)
    }

    /// Whether it is linear in the delta there, but for a weight such as `r^2`. No other function of one has an integral.
    fn is_straight(&self, part: &Part, [from, to]: [f64; 2]) -> bool {
        let x = from.midpoint(to);
        let [none, some, more] = [-0.5, 0.0, 0.5].map(|shift| self.value(part, x, shift));
        (none + more - 2.0 * some).abs() <= 1e-3 * (more - none).abs()
    }

    fn profile(&self, of: &Part, from: f64, to: f64) -> Profile {
        let inner = self.cuts_of(of).into_iter().filter(|&cut| from < cut && cut < to);
        let cuts: Vec<f64> = [from].into_iter().chain(inner).chain([to]).collect();
        let tolerance = Cell::new(INTEGRAL_TOLERANCE);
        let at = |x| match self.value(of, x, 0.0) {
            value if !value.is_nan() => value,
            _ if self.is_absent(of, x) => 0.0,
            _ => {
                tolerance.set(TOLERANCE_IF_UNDERSHOT);
                self.defined_value(of, x)
            }
        };
        Profile::resolve_by_panels(&cuts, &tolerance, [0.0], &|places| {
            self.values(of, places).unwrap_or_else(|| places.map(at)).map(|value| [value])
        })
    }

    /// The limits, if they are the same everywhere and within the domain.
    fn fixed_limits(&self, limits: &[Part; 2]) -> Option<[f64; 2]> {
        let [left, right] = self.snapshot.ends();
        let finite = |x: f64| if x.is_infinite() { x.clamp(left, right) } else { x };
        let fixed = |limit| {
            Some(finite(self.constant(limit))).filter(|x| !self.varies(limit) && (left..=right).contains(x))
        };
        Some([fixed(&limits[0])?, fixed(&limits[1])?])
    }

    fn varies(&self, part: &Part) -> bool {
        part.variables().any(|var| match var {
            Var::X | Var::Field { .. } => true,
            Var::Measure(index) => !matches!(self.measure(index), Taken::Number(_)),
            _ => false,
        })
    }

    fn measure(&self, index: u32) -> &Taken<'a> {
        &self.taken[self.formula.measures.partition_point(|&(other, _)| other < index)]
    }

    fn measure_at(&self, index: u32, x: f64) -> f64 {
        match self.measure(index) {
            Taken::Number(value) => *value,
            Taken::Curve(tally, _) => tally.at(x),
            Taken::Shifted { of, place } => self.point_value(of, self.value(place, x, 0.0)),
            Taken::Running(profile, limits) => {
                let [left, right] = self.snapshot.ends();
                let [from, to] = limits.each_ref().map(|limit| {
                    let limit = self.value(limit, x, 0.0);
                    let Some(place) = self.inside(limit) else { return f64::NAN };
                    let laps = if place == limit || limit.is_infinite() {
                        0.0
                    } else {
                        ((limit - place) / (right - left)).round()
                    };
                    profile.integral_to(place) + if laps == 0.0 { 0.0 } else { laps * profile.integral() }
                });
                to - from
            }
        }
    }

    /// The place in the domain that `x` stands for, if there is one.
    pub(super) fn inside(&self, x: f64) -> Option<f64> {
        let [left, right] = self.snapshot.ends();
        let slack = END_ROUNDING * left.abs().max(right.abs());
        if (left - slack..=right + slack).contains(&x) {
            return Some(x.clamp(left, right));
        }
        if self.formula.system.model().is_infinite() {
            return self.formula.system.beyond([left, right], x);
        }
        (self.formula.system.model().is_ring() && x.is_finite())
            .then(|| left + (x - left).rem_euclid(right - left))
    }

    pub(super) fn constant(&self, part: &Part) -> f64 {
        self.defined_value(part, self.snapshot.mesh[0])
    }

    fn point_value(&self, part: &Part, x: f64) -> f64 {
        let Some(x) =
            self.inside(x).filter(|&x| !self.spikes_in(part).any(|[from, to]| (from..=to).contains(&x)))
        else {
            return f64::NAN;
        };
        let x = self.beside_interface(part, if part.switches { self.beside_jump(x) } else { x });
        if self.is_absent(part, x) {
            return f64::NAN;
        }
        if let Some(value) = self.singular_end_near(part, x).and_then(|end| self.continued(part, end, x)) {
            return value;
        }
        match self.defined_value(part, x) {
            value if !value.is_finite() => self.continued(part, x, x).unwrap_or(f64::NAN),
            value if part.switches && self.snapshot.ends().contains(&x) => self.inner_value(part, x, value),
            value => value,
        }
    }

    /// Moves a place off a jump of the coefficients, so that they and the element are on the same side.
    fn beside_jump(&self, x: f64) -> f64 {
        let system = self.formula.system;
        let breaks = &system.landmarks.space.breaks;
        if self.snapshot.unfolding.is_some() {
            // Such a jump is at a node, to which the map from [0, 1] has added its rounding.
            let (margin, mesh) = (margin(self.snapshot.ends()), &self.snapshot.mesh);
            let node =
                mesh[1..mesh.len() - 1].get(mesh[1..].partition_point(|&node| node < x - 0.25 * margin));
            let is_at_a_jump =
                |&&node: &&f64| node < x + 0.25 * margin && self.snapshot.interface_at(node).is_none();
            return node.filter(is_at_a_jump).map_or(x, |node| node + 0.5 * margin);
        }
        match breaks.get(breaks.partition_point(|jump| jump.sides[1] < x)) {
            Some(jump) if jump.sides[0] < x && system.model().space.moving.is_none() => jump.sides[1],
            _ => x,
        }
    }

    /// The value just inside an end if the expression jumps there, and otherwise `on_end`.
    fn inner_value(&self, part: &Part, end: f64, on_end: f64) -> f64 {
        let [left, right] = self.snapshot.ends();
        let nudge = 4.0 * f64::EPSILON * left.abs().max(right.abs()) * if end == left { 1.0 } else { -1.0 };
        let [near, next] = [1.0, 2.0].map(|k| self.defined_value(part, end + k * nudge));
        if (near - on_end).abs() > 4.0 * (next - near).abs() { near } else { on_end }
    }

    /// An end at which the expression is singular, if `x` is so near that it would magnify a field's error.
    fn singular_end_near(&self, part: &Part, x: f64) -> Option<f64> {
        /// As a fraction of the element at that end.
        const NEAR: f64 = 1.0 / 256.0;
        let mesh = &self.snapshot.mesh;
        let ends = [(mesh[0], mesh[1]), (mesh[mesh.len() - 1], mesh[mesh.len() - 2])];
        let (end, _) = ends.into_iter().find(|(end, next)| (x - end).abs() < NEAR * (next - end).abs())?;
        let has_field = part.variables().any(|var| matches!(var, Var::Field { .. }));
        (has_field && !self.defined_value(part, end).is_finite()).then_some(end)
    }

    /// The value at `x`, at or beside a removable singularity such as that of `u_r/r` on an axis, from a
    /// polynomial through values farther off. None if the singularity is a true one.
    fn continued(&self, part: &Part, singular: f64, x: f64) -> Option<f64> {
        const POINTS: u8 = 6;
        /// Two spacings agree far better than this if the limit exists, and far worse at a pole.
        const AGREEMENT: f64 = 0.01;
        let (element, s) = self.snapshot.locate(singular);
        let room = self.snapshot.mesh[element + usize::from(s < 0.0)] - singular;
        let value = |distance: f64| self.defined_value(part, singular + distance);
        let extrapolated = |spacing: f64, to: f64| {
            let nodes = (1..=POINTS).map(|k| f64::from(k) * spacing);
            let weight = |node: f64| {
                nodes
                    .clone()
                    .filter(|&other| other != node)
                    .map(|other| (to - other) / (node - other))
                    .product::<f64>()
            };
            nodes.clone().map(|node| weight(node) * value(node)).sum::<f64>()
        };
        let spacing = room / 32.0;
        let [coarse, fine] = [spacing, 0.5 * spacing].map(|spacing| extrapolated(spacing, 0.0));
        let exists = (coarse - fine).abs() <= AGREEMENT * fine.abs().max(value(0.5 * room).abs());
        exists.then(|| extrapolated(spacing, x - singular)).filter(|value| value.is_finite() && room != 0.0)
    }

    /// The value, with the fields moved back into the expression's domain if their error took them out.
    fn defined_value(&self, part: &Part, x: f64) -> f64 {
        let value = self.value(part, x, 0.0);
        if !value.is_nan() {
            return value;
        }
        let defined = |shift: f64| if self.value(part, x, shift).is_nan() { -1.0 } else { 1.0 };
        match [UNDERSHOOT, -UNDERSHOOT].into_iter().find(|&shift| defined(shift) > 0.0) {
            Some(shift) => self.value(part, x, rise((0.0, -1.0), (shift, 1.0), defined)),
            None => value,
        }
    }

    /// The variables at `x`, with each field raised by `shift` times its size.
    pub(super) fn input(&self, x: f64, shift: f64) -> impl Fn(Var) -> f64 + Copy {
        let snapshot = self.snapshot;
        let (site, [left, right]) = (snapshot.locate(x), snapshot.ends());
        let is_beyond = (x < left || x > right) && self.formula.system.model().is_infinite();
        move |var| match var {
            Var::Param(index) => self.formula.system.binding.params[index as usize],
            Var::X => x,
            Var::T => snapshot.time,
            Var::Measure(index) => self.measure_at(index, x),
            Var::Field { index, dx: 0, dt: 0 } if shift != 0.0 => {
                let sizes = self.sizes.get_or_init(|| snapshot.sizes());
                snapshot.unknown(var, site) + shift * sizes[usize::from(index)]
            }
            _ if is_beyond => self.formula.system.continued(snapshot, var, x),
            _ => snapshot.unknown(var, site),
        }
    }

    fn value(&self, part: &Part, x: f64, shift: f64) -> f64 {
        let (input, mut values) = (self.input(x, shift), self.scratch.take());
        part.tape.run(&mut values, input);
        let overflowed = values.iter().any(|value| !value.is_finite());
        let value = values[part.tape.roots()[0].index()];
        self.scratch.set(values);
        if overflowed { part.tape.values(input)[0] } else { value }
    }
}

fn finite(value: f64) -> f64 {
    if value.is_finite() { value } else { f64::NAN }
}
