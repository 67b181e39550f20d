//! A mode that was solved with its derivatives, and those derivatives as the results of a spectrum have them.

use crate::diagnostic::Diagnostic;
use crate::model::{Direction, derivative_name, part_name, whole_name};
use crate::numerics::search::rise;
use crate::solution::{Snapshot, Solution, increasing, spaced};
use crate::symbolic::Var;

/// The peak is sought among this many places on each element.
const PLACES: usize = 17;
/// Peaks that differ by less than this fraction are equally high.
const LEVEL: f64 = 1e-6;
/// A peak is a cusp unless its slope falls to this share of the slope at the places beside it.
const SMOOTH: f64 = 1e-3;

pub struct Mode {
    found: Solution,
    /// Its name.
    eigenvalue: String,
    /// In the true place.
    directions: Vec<Direction>,
}

/// By one param.
pub struct Derivative<'a> {
    mode: &'a Mode,
    /// How places move in the mode's own solve, and in the results.
    directions: [&'a Direction; 2],
    /// That of the phase, which keeps the first field real at its peak.
    turn: f64,
}

impl Mode {
    /// The solve has succeeded.
    pub fn new(found: Solution, eigenvalue: &str, directions: &[Direction]) -> Result<Self, Diagnostic> {
        let (plain, ends) = (found.system.plain(), found.snapshots[0].ends());
        let directions =
            directions.iter().map(|own| own.unmapped(plain.model(), &plain.binding.params, ends));
        Ok(Self {
            directions: directions.collect::<Result<_, _>>()?,
            found,
            eigenvalue: eigenvalue.to_owned(),
        })
    }

    pub fn directions(&self) -> &[Direction] {
        &self.directions
    }

    /// Those of the text. A real one comes with its imaginary part, if that is wanted.
    pub fn unknowns(&self, with_parts: bool) -> Vec<String> {
        let model = self.found.system.plain().model();
        let fields = model.wholes().into_iter().filter(|own| !own.is_added()).map(|own| &own.name);
        let names = fields.chain(model.globals.iter().filter(|own| !own.is_added()).map(|own| &own.name));
        let parts = |name: &String| {
            let other = (with_parts && whole_name(name).is_none()).then(|| part_name(name, 1));
            [name.clone()].into_iter().chain(other)
        };
        names.flat_map(parts).collect()
    }

    /// In its `k`-th direction, for results whose places move along `theirs`.
    pub fn derivative<'a>(&'a self, k: usize, theirs: &'a Direction) -> Derivative<'a> {
        let turn = self.turn(self.directions[k].name()).unwrap_or(0.0);
        Derivative { mode: self, directions: [&self.directions[k], theirs], turn }
    }

    fn snapshot(&self) -> &Snapshot {
        &self.found.snapshots[0]
    }

    fn unknown(&self, name: &str) -> Option<Var> {
        let model = self.found.system.model();
        let field = model.wholes().iter().position(|own| own.name == name).map(Var::value);
        field.or_else(|| model.globals.iter().position(|own| own.name == name).map(Var::global))
    }

    /// A derivative in space. What the mode lacks is zero, and so are its fields past the cut-off.
    fn value(&self, unknown: Option<Var>, dx: u8, x: f64) -> f64 {
        let (snapshot, [left, right]) = (self.snapshot(), self.snapshot().ends());
        match unknown {
            Some(Var::Field { index, .. })
                if (left..=right).contains(&x) || !self.found.system.model().is_infinite() =>
            {
                snapshot.unknown(Var::Field { index, dx, dt: 0 }, snapshot.locate(x))
            }
            Some(var @ Var::Global { .. }) if dx == 0 => snapshot.unknown(var, (0, 0.0)),
            _ => 0.0,
        }
    }

    /// None for a real mode.
    fn turn(&self, param: &str) -> Option<f64> {
        let (whole, _) = whole_name(&self.found.system.model().wholes()[0].name)?;
        let names = [0, 1].map(|part| part_name(whole, part));
        let own = names.each_ref().map(|name| self.unknown(name));
        let derived = names.map(|name| self.unknown(&derivative_name(&name, param)));
        let product = |(a, i): ([Option<Var>; 2], u8), (b, j): ([Option<Var>; 2], u8), x| {
            (0..2).map(|part| self.value(a[part], i, x) * self.value(b[part], j, x)).sum::<f64>()
        };
        let (height, fall) = (|x| self.value(own[0], 0, x), |x| -product((own, 0), (own, 1), x));
        let places =
            increasing(self.snapshot().mesh.windows(2).flat_map(|ends| spaced([ends[0], ends[1]], PLACES)));
        let summits =
            places.windows(2).filter(|ends| fall(ends[0]) < 0.0 && fall(ends[1]) >= 0.0).map(|ends| {
                let x = rise((ends[0], fall(ends[0])), (ends[1], fall(ends[1])), fall);
                (x, fall(x) <= SMOOTH * (fall(ends[1]) - fall(ends[0])))
            });
        let [left, right] = self.snapshot().ends().map(|end| (end, false));
        let peaks: Vec<(f64, bool)> = [left].into_iter().chain(summits).chain([right]).collect();
        let highest = peaks.iter().map(|peak| height(peak.0)).fold(0.0, f64::max);
        let &(x, is_smooth) = peaks.iter().find(|peak| height(peak.0) >= (1.0 - LEVEL) * highest)?;
        // An end and a cusp move with the point that is there.
        let change = product((derived, 0), (own, 1), x) + product((own, 0), (derived, 1), x);
        let bend = product((own, 1), (own, 1), x) + product((own, 0), (own, 2), x);
        let drift = if is_smooth { -change / bend } else { 0.0 };
        Some(-(self.value(derived[1], 0, x) + drift * self.value(own[1], 1, x)) / height(x))
    }
}

impl Derivative<'_> {
    /// That of an unknown at any place, and its estimated error.
    pub fn of(&self, name: &str) -> (impl Fn(f64) -> f64 + use<'_>, f64) {
        let (mode, [own, theirs]) = (self.mode, self.directions);
        let (unknown, derived) = (mode.unknown(name), mode.unknown(&derivative_name(name, own.name())));
        let (other, sign) = match whole_name(name).filter(|own| own.0 != mode.eigenvalue) {
            Some((whole, part)) => (mode.unknown(&part_name(whole, 1 - part)), [-1.0, 1.0][part]),
            None => (None, 0.0),
        };
        let value = move |x: f64| {
            let lead = theirs.displacement_at(x) - own.displacement_at(x);
            mode.value(derived, 0, x)
                + lead * mode.value(unknown, 1, x)
                + sign * self.turn * mode.value(other, 0, x)
        };
        (value, derived.map_or(0.0, |own| mode.snapshot().estimates[mode.snapshot().index_of(own)]))
    }
}
