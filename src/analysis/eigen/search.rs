//! The wanted eigenvalues on one mesh.
//!
//! Each probe is a run of Arnoldi's method on `(shift M - J)⁻¹ M`, from a fresh vector. What it finds is locked, and
//! left out of all later probes, so nothing is found twice and a double eigenvalue is found again. What it only glimpses
//! is a lead, near which the next probe is made. The infinite eigenvalues of constraints become zeros, and never show.

use nalgebra::ComplexField;

use super::arnoldi::{Krylov, Ritz};
use super::coordinates::{Coordinates, Dice};
use super::demands::Demands;
use super::vector::Vector;
use crate::analysis::pencil::Pencil;
use crate::analysis::resolution::Resolution;
use crate::analysis::state::Wave;
use crate::analysis::{Control, Stop, greatest};
use crate::numerics::banded::Complex;

const STEPS: usize = 22;
/// A Ritz value is an eigenvalue below the first of these relative residuals, and a lead below the second.
const RESIDUALS: [f64; 2] = [1e-11, 0.3];
/// Rates that differ by this fraction of the shift cannot be told apart.
const INDISTINCT: f64 = 1e-7;
/// The zero rate of a symmetry is at most this fraction of the scale of rates.
const DEFECTIVE: f64 = 3e-5;
/// A probe at a real shift shows an eigenvalue off the real axis, if its modulus is within this factor of the shift.
const RUNG: f64 = 50.0;
const MOST_RUNGS: usize = 16;
const MOST_GUESSES: usize = 30;
/// An eigenvalue this many times the fastest rate is an infinite one, which rounding has made finite.
const HEADROOM: f64 = 1e3;
/// In a step that is this many times shorter than the fastest change, only what has no rate of its own adjusts.
const INSTANT: f64 = 1e12;
/// How many leads of one probe are followed, and through how many probes that find nothing.
const BREADTH: usize = 3;
const DEPTH: usize = 5;
/// The search gives up after locking this many more than it was asked for.
const SURPLUS: usize = 200;

/// The eigenvalues to find: the first `count` in their order, and any others to the right of `beyond`.
#[derive(Clone, Copy)]
pub struct Wanted {
    /// The nearest to this come first; or else the rightmost.
    pub near: Option<Complex>,
    pub count: usize,
    pub beyond: f64,
    /// The least and the greatest size of the imaginary part.
    pub frequencies: [f64; 2],
    /// Whether the pencil is the real form of a complex one, whose eigenvalues alone are wanted.
    pub is_complex: bool,
    /// The problem's scale of rates, if that is known.
    pub rate: Option<f64>,
    /// Whether to look for them far from that scale too.
    pub looks_far: bool,
    /// Whether a symmetry makes some of them zero. Those may be defective, and so only as small as the root of their error.
    pub has_zeros: bool,
}

impl Wanted {
    pub fn rightmost(count: usize) -> Self {
        Self {
            near: None,
            count,
            beyond: f64::INFINITY,
            frequencies: [0.0, f64::INFINITY],
            is_complex: false,
            rate: None,
            looks_far: true,
            has_zeros: false,
        }
    }

    /// The same, for a state with symmetries if its scale of rates is given.
    pub fn with_symmetries(self, rate: Option<f64>) -> Self {
        Self { rate, has_zeros: rate.is_some(), ..self }
    }

    /// The least is first. Of real parts that agree within `tol`, as in a wave, the lower frequency is.
    pub fn rank(&self, value: Complex, tol: f64) -> f64 {
        if self.has_zeros && self.rate.is_some_and(|rate| value.modulus() < DEFECTIVE * rate) {
            return 0.0;
        }
        self.near.map_or(tol * value.im.abs() - value.re, |target| (value - target).modulus())
    }
}

pub struct Eigenpair {
    pub value: Complex,
    /// It is real if the value is.
    pub mode: Wave,
    /// The user's first field that takes part in it.
    pub field: usize,
    pub roughness: Resolution,
}

pub struct Found {
    /// In their order. There are fewer than were wanted if the mesh has no more.
    pub pairs: Vec<Eigenpair>,
    /// Those, and any others that were met.
    pub values: Vec<Complex>,
    /// The problem's own scale of rates.
    pub rate: f64,
    /// Whether every lead was followed.
    pub is_complete: bool,
    /// Whether some were found only by looking far.
    pub lie_far: bool,
}

pub fn search(pencil: &mut Pencil, wanted: Wanted, control: Control) -> Result<Found, Stop> {
    let (demands, centre) = (Demands::new(pencil), wanted.near.unwrap_or_default());
    let rate = wanted.rate.unwrap_or_else(|| slowest_rate(pencil, &demands, centre));
    let home = centre + rate * if wanted.near.is_some() { 0.1 } else { 0.7 };
    let mut dice = Dice::default();
    let coordinates = balanced(pencil, &demands, home, &mut dice);
    let (locked, found, cleared) = Default::default();
    let (fastest, climbs) = (fastest_rate(pencil).max(rate), wanted.near.is_none() && wanted.looks_far);
    // A mode that a condition or a point source binds may lie far beyond all others, with nothing between.
    let radius = if climbs { spectral_radius(pencil, fastest) } else { 0.0 };
    let ceiling = centre.modulus() + (HEADROOM * fastest).max(RUNG * radius);
    let mut search = Search {
        pencil,
        ceiling,
        control,
        wanted,
        rate,
        coordinates,
        dice,
        locked,
        found,
        cleared,
        reach: 0.0,
    };
    if wanted.has_zeros {
        search.explore(0.1 * home, 0, f64::INFINITY)?;
    }
    search.explore(home, 0, 0.0)?;
    let mut lie_far = false;
    if climbs {
        let mut shift = home.re;
        for _ in 0..MOST_RUNGS {
            shift *= RUNG;
            search.reach = 0.0;
            lie_far |= search.explore(shift.into(), 0, shift / RUNG)?;
            if shift > search.reach.max(radius) || shift * RUNG > ceiling {
                break;
            }
        }
    }
    Ok(search.finish(lie_far))
}

/// The coordinates that suit the modes near a shift.
fn balanced(pencil: &mut Pencil, demands: &Demands, shift: Complex, dice: &mut Dice) -> Coordinates {
    let start = dice.vector(pencil, |element, _| demands.envelope()[element].recip(), |_| 1.0).into();
    let once = pencil.resolvent(shift, &start);
    let sample = pencil.resolvent(shift, &once);
    Coordinates::new(pencil, demands.envelope(), &sample)
}

fn probe(
    pencil: &mut Pencil,
    (coordinates, dice): (&Coordinates, &mut Dice),
    shift: Complex,
    locked: &[Vector],
    steps: usize,
) -> Krylov {
    let mut start = coordinates.of(&coordinates.random(dice, pencil));
    let mut map = |vector: &Vector| coordinates.of(&pencil.resolvent(shift, &coordinates.wave(vector)));
    start.orthogonalize(locked, &[]);
    Krylov::new(map(&start), locked, steps, map)
}

/// Roughly the distance from `centre` to the nearest eigenvalue that is not on it. It is sought from far above, where
/// rounding cannot make one that is look as if it were not.
pub fn slowest_rate(pencil: &mut Pencil, demands: &Demands, centre: Complex) -> f64 {
    let mut dice = Dice::default();
    let first = Some(fastest_rate(pencil) + centre.modulus()).filter(|rate| rate.is_normal()).unwrap_or(1.0);
    // What seems to lie far beyond this is an infinite eigenvalue, which rounding has made finite.
    let (mut rate, mut top, mut best) = (first, first, first);
    for _ in 0..MOST_GUESSES {
        let shift = centre + rate;
        let coordinates = balanced(pencil, demands, shift, &mut dice);
        let krylov = probe(pencil, (&coordinates, &mut dice), shift, &[], STEPS / 2);
        let distances = krylov.ritz().iter().map(|ritz| (rate - ritz.value.inv()).modulus());
        let (close, distinct): (Vec<f64>, Vec<f64>) = distances
            .filter(|distance| distance.is_finite())
            .partition(|&distance| distance < INDISTINCT * rate);
        match distinct.into_iter().min_by(f64::total_cmp) {
            Some(least) if close.is_empty() || least < HEADROOM * top => {
                (best, top) = (least, top.max(least));
                if (0.1..10.0).contains(&(least / rate)) {
                    break;
                }
                // From far above, an eigenvalue that is zero only seems small.
                rate = least.max(rate / RUNG);
            }
            // The fields' units may have made the first guess far too high.
            _ if !close.is_empty() && rate > centre.modulus() => {
                rate *= INDISTINCT;
                top = rate;
            }
            _ => break,
        }
    }
    best
}

/// Roughly the greatest rate at which a rough disturbance changes in any equation.
fn fastest_rate(pencil: &Pencil) -> f64 {
    let rough: Wave = Dice::default().vector(pencil, |_, _| 1.0, |_| 1.0).into();
    let (rest, mass, shape) = (pencil.times(Complex::ZERO, &rough), pencil.mass_times(&rough), rough.shape());
    let rates = (0..shape.fields + shape.boundary).map(|row| rest.largest(row) / mass.largest(row));
    greatest(rates.filter(|rate| rate.is_finite()))
}

/// Roughly the greatest modulus of any eigenvalue, by the power method. Unlike the `fastest` rate, it counts the conditions.
fn spectral_radius(pencil: &mut Pencil, fastest: f64) -> f64 {
    let shift = Complex::from(INSTANT * fastest);
    let mut wave: Wave = Dice::default().vector(pencil, |_, _| 1.0, |_| 1.0).into();
    // The first step takes an impulse to meet the conditions, and the second forgets it.
    for _ in 0..2 {
        wave = pencil.resolvent(shift, &wave).times(shift);
    }
    let mut rate = |wave: &Wave| pencil.solve(shift, pencil.times(Complex::ZERO, wave)).times(shift);
    let once = rate(&wave);
    let twice = rate(&once);
    let squares = (0..wave.shape().fields).map(|field| twice.largest(field) / wave.largest(field));
    greatest(squares.filter(|square| square.is_finite())).sqrt()
}

struct Locked {
    value: Complex,
    /// An eigenvector, but for its components along those that were locked before.
    vector: Vector,
    /// From the shift that found it.
    distance: f64,
}

struct Search<'s, 'a> {
    pencil: &'s mut Pencil<'a>,
    control: Control<'s>,
    wanted: Wanted,
    rate: f64,
    /// No eigenvalue has a greater modulus.
    ceiling: f64,
    coordinates: Coordinates,
    dice: Dice,
    /// A real orthonormal basis of the modes found.
    locked: Vec<Vector>,
    /// In their order.
    found: Vec<Locked>,
    /// The centre and the radius of each disc that holds nothing more that is wanted.
    cleared: Vec<(Complex, f64)>,
    /// The greatest modulus that has been glimpsed.
    reach: f64,
}

/// Where to probe for an eigenvalue that may lie within `doubt` of `value`.
struct Lead {
    value: Complex,
    doubt: f64,
    shift: Complex,
}

impl Search<'_, '_> {
    fn rank(&self, value: Complex) -> f64 {
        self.wanted.rank(value, self.control.tol())
    }

    fn has_given_up(&self) -> bool {
        self.found.len() > self.wanted.count + SURPLUS
            || self.cleared.len() > 4 * self.found.len() + SURPLUS / 2
    }

    /// Whether some number within `doubt` of this one would be wanted, besides those found.
    fn wants(&self, value: Complex, doubt: f64) -> bool {
        let Wanted { count, beyond, frequencies: [low, high], .. } = self.wanted;
        let rank = self.rank(value) - doubt + 10.0 * RESIDUALS[0] * value.modulus().max(self.rate);
        let beats = |last: usize| self.found.get(last).is_none_or(|last| rank < self.rank(last.value));
        (low..=high).contains(&value.im.abs())
            && value.modulus() < self.ceiling
            && (value.re + doubt > beyond || count.checked_sub(1).is_some_and(beats))
    }

    /// Probes at a shift, and follows its leads of at least this modulus, until they give no more. Returns whether they
    /// gave anything. `depth` probes in a row have not.
    fn explore(&mut self, shift: Complex, depth: usize, least: f64) -> Result<bool, Stop> {
        let mut has_gained = false;
        while !self.has_given_up() {
            self.control.poll()?;
            let krylov = probe(self.pencil, (&self.coordinates, &mut self.dice), shift, &self.locked, STEPS);
            let mut gains = self.lock(shift, &krylov);
            if !gains {
                let (leads, depth) = (self.leads(shift, &krylov, least), if has_gained { 0 } else { depth });
                let breadth = if depth == 0 { BREADTH } else { usize::from(depth < DEPTH) };
                for lead in leads.iter().take(breadth) {
                    let holds = |&(centre, radius): &(Complex, f64)| {
                        (lead.value - centre).modulus() + lead.doubt < radius
                    };
                    gains = gains
                        || !self.cleared.iter().any(holds) && self.explore(lead.shift, depth + 1, 0.0)?;
                }
            }
            if !gains {
                break;
            }
            has_gained = true;
        }
        Ok(has_gained)
    }

    /// Locks the wanted eigenvalues that have converged, each with its conjugate. Returns whether there were any.
    fn lock(&mut self, shift: Complex, krylov: &Krylov) -> bool {
        /// A vector that is all but a combination of those just locked is left to a later probe.
        const INDEPENDENT: f64 = 1e-2;
        let before = self.found.len();
        for ritz in krylov.ritz().iter().filter(|ritz| ritz.residual <= RESIDUALS[0] * ritz.value.modulus()) {
            let (mut value, distance) = (shift - ritz.value.inv(), ritz.value.modulus().recip());
            if value.im.abs() < INDISTINCT * distance {
                value.im = 0.0;
            }
            if !self.wants(value, 0.0) {
                continue;
            }
            let mut vector = krylov.vector(ritz);
            vector.orthogonalize(&self.locked, &[]);
            if vector.normalize() < INDEPENDENT {
                continue;
            }
            let [real, mut rest] = vector.real_parts();
            self.locked.push(real.clone());
            if value.im == 0.0 {
                self.found.push(Locked { value, vector: real, distance });
            } else {
                rest.orthogonalize(&self.locked, &[]);
                rest.normalize();
                self.locked.push(rest);
                let conjugate = vector.conjugate();
                self.found.push(Locked { value, vector, distance });
                self.found.push(Locked { value: value.conj(), vector: conjugate, distance });
            }
            let mut found = std::mem::take(&mut self.found);
            found.sort_by(|a, b| {
                self.rank(a.value).total_cmp(&self.rank(b.value)).then(b.value.im.total_cmp(&a.value.im))
            });
            self.found = found;
        }
        self.found.len() > before
    }

    /// What a probe that locked nothing has glimpsed, the most promising first. Notes the disc that it has cleared.
    fn leads(&mut self, shift: Complex, krylov: &Krylov, least: f64) -> Vec<Lead> {
        let largest = greatest(krylov.ritz().iter().map(|ritz| ritz.value.modulus()));
        let finite: Vec<&Ritz> =
            krylov.ritz().iter().filter(|ritz| ritz.value.modulus() > INDISTINCT * largest).collect();
        let values: Vec<Complex> = finite.iter().map(|ritz| shift - ritz.value.inv()).collect();
        self.reach = self.reach.max(greatest(values.iter().map(|value| value.modulus())));
        let (mut leads, mut radius) = (Vec::new(), f64::INFINITY);
        for (k, (ritz, &value)) in finite.iter().zip(&values).enumerate() {
            let (distance, residual) = (ritz.value.modulus().recip(), ritz.residual / ritz.value.modulus());
            let others = values.iter().enumerate().filter(|&(other, _)| other != k);
            let gap = others.map(|(_, other)| (other - value).modulus()).fold(distance, f64::min);
            let doubt = 0.5 * gap.min(residual * distance);
            let is_wanted = self.wants(value, doubt);
            if is_wanted || doubt > 0.01 * gap {
                radius = radius.min(0.8 * distance);
            }
            let is_mirrored = self.wanted.near.is_none() && shift.im == 0.0 && value.im < -0.1 * gap;
            if is_wanted && residual < RESIDUALS[1] && value.modulus() >= least && !is_mirrored {
                let on_axis = if value.im.abs() < 0.1 * gap { value.re.into() } else { value };
                leads.push(Lead { value, doubt, shift: on_axis + 0.3 * gap.max(1e-4 * distance) });
            }
        }
        self.cleared
            .push((shift, radius.min(greatest(finite.iter().map(|ritz| ritz.value.modulus().recip())))));
        leads.sort_by(|a, b| {
            (self.rank(a.value) + 4.0 * a.doubt).total_cmp(&(self.rank(b.value) + 4.0 * b.doubt))
        });
        leads
    }

    fn finish(mut self, lie_far: bool) -> Found {
        let (is_complete, found) = (!self.has_given_up(), std::mem::take(&mut self.found));
        let Wanted { count, beyond, .. } = self.wanted;
        let kept = found.iter().enumerate().filter(|(k, locked)| *k < count || locked.value.re > beyond);
        Found {
            pairs: kept.map(|(_, locked)| self.eigenpair(locked)).collect(),
            values: found.iter().map(|locked| locked.value).collect(),
            rate: self.rate,
            is_complete,
            lie_far,
        }
    }

    /// By inverse iteration.
    fn eigenpair(&mut self, &Locked { value, ref vector, distance }: &Locked) -> Eigenpair {
        let (shift, mut vector) =
            (value + 0.1 * INDISTINCT * distance.max(0.1 * value.modulus()), vector.clone());
        for _ in 0..2 {
            vector = self.coordinates.of(&self.pencil.resolvent(shift, &self.coordinates.wave(&vector)));
            vector.normalize();
        }
        let mode = self.coordinates.wave(&vector);
        let roughness = self.coordinates.roughness(self.pencil, &mode);
        Eigenpair { value, field: self.coordinates.leading_field(self.pencil, &mode), mode, roughness }
    }
}
