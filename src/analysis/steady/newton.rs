//! Newton's method for a steady state, at one value of the params or on a plane across a branch.
//!
//! Where an amount is conserved, or a pattern can slide round a ring, the steady equations `R = 0` leave it open. Then
//! they give way to very long implicit Euler steps, `R = shift ∫ M du`, the first from the initial data. These keep every
//! such amount, whatever it is, and end at the steady state. Other symmetries are pinned (`symmetry.rs`).

use super::Point;
use super::amounts::gains;
use super::symmetry::{self, Symmetries};
use crate::analysis::eigen::{Demands, is_singular, slowest_rate};
use crate::analysis::equations::Equations;
use crate::analysis::pencil::Pencil;
use crate::analysis::resolution::Resolution;
use crate::analysis::state::{State, Wave};
use crate::analysis::{Control, Family, Stop, greatest};
use crate::discretization::{Damping, DofVector};
use crate::numerics::banded::Complex;

/// The shift, as a fraction of the slowest rate: for conserved amounts, and for a pattern that the mesh pins a little.
const SHIFTS: [f64; 2] = [1e-6, 1e-5];
/// The factor on the first, so that the steps lose nothing that counts through a cut-off.
const LEAKING: f64 = 1e3;
const MOST_EULER_STEPS: usize = 12;
/// From a poor guess, and on a plane.
const MOST_ITERATIONS: [usize; 2] = [50, 8];
const HEAVIEST_DAMPING: f64 = 1e-4;
/// Below this relative size, updates that no longer shrink are rounding.
const STAGNANT: f64 = 1e-6;

/// A hyperplane through the guess, in the space of the unknowns and one param.
#[derive(Clone, Copy)]
pub struct Plane<'a> {
    pub family: Family<'a>,
    /// The component along its normal of a change in the unknowns and in the param.
    pub across: &'a dyn Fn(&DofVector, f64) -> f64,
    /// The scale of the param's changes, signed towards the side on which the problem surely exists.
    pub span: f64,
}

#[derive(Clone, Copy)]
pub struct Newton<'a> {
    control: Control<'a>,
    shift: f64,
    /// Whether the equations leave the place of the state on a ring open.
    slides: bool,
    /// Those along which the state stays where its guess is.
    pinned: Symmetries,
}

fn diverged() -> Stop {
    Stop::Failed("Newton's method does not converge".to_owned())
}

pub fn scale_of_rates(pencil: &mut Pencil) -> f64 {
    let demands = Demands::new(pencil);
    slowest_rate(pencil, &demands, Complex::ZERO)
}

/// It is zero unless an amount is conserved. On an infinite domain, a little of that may leak out at the cut-off.
fn conserving_shift(pencil: &mut Pencil) -> f64 {
    let system = pencil.system();
    if system.binding.span.is_none() {
        return 0.0;
    }
    let is_singular = is_singular(pencil);
    if !system.model().is_infinite() {
        return if is_singular { SHIFTS[0] * scale_of_rates(pencil) } else { 0.0 };
    }
    let (shift, mut wave) = (SHIFTS[0] * scale_of_rates(pencil), Wave::from(pencil.state().values().clone()));
    let [_, before, after] = [(); 3].map(|()| {
        wave = pencil.resolvent(shift.into(), &wave).times(shift.into());
        wave.dot(&wave).re
    });
    if after > 0.25 * before {
        LEAKING * shift
    } else if is_singular {
        shift
    } else {
        0.0
    }
}

impl<'a> Newton<'a> {
    /// For states like this one.
    pub fn new(point: &Point, control: Control<'a>) -> Self {
        let state = &point.state;
        let slides = point.system.weak_form().is_translation_invariant() && state.has_pattern();
        let mut pencil = Equations::new(&point.system, state, control.tol()).pencil(state);
        let shift =
            if slides { SHIFTS[1] * scale_of_rates(&mut pencil) } else { conserving_shift(&mut pencil) };
        Self { control, shift, slides, pinned: Symmetries::NONE }
    }

    /// One that pins these symmetries. They make the Jacobian singular only at a steady state, unlike a conserved amount.
    pub fn pinning(point: &Point, pinned: Symmetries, control: Control<'a>) -> Self {
        let state = symmetry::disturbed(&point.state);
        let mut pencil = Equations::new(&point.system, &state, control.tol()).pencil(&state);
        let shift = conserving_shift(&mut pencil);
        Self { control, shift, slides: false, pinned }
    }

    /// One that pins whatever symmetries the equations leave free at this steady state, if there are any.
    pub fn at_symmetric(point: &Point, control: Control<'a>) -> Option<Self> {
        let choices = Symmetries::choices(point);
        let plain = Self::pinning(point, *choices.first()?, control);
        let equations = plain.equations(point);
        let are_free = |own: &Symmetries| own.are_free(&equations, &point.state, plain.shift, control.tol());
        choices.into_iter().find(are_free).map(|pinned| Self { pinned, ..plain })
    }

    /// The scale of the growth rates of a pinned state, which the all but zero ones of its symmetries would hide.
    pub fn rate(&self, point: &Point) -> Option<f64> {
        self.is_pinned().then(|| {
            let mut pencil = self.equations(point).pencil(&symmetry::disturbed(&point.state));
            scale_of_rates(&mut pencil)
        })
    }

    pub fn is_pinned(&self) -> bool {
        self.pinned != Symmetries::NONE
    }

    /// Whether its solution is steady without the pins.
    pub fn is_at_rest(&self, point: &Point) -> bool {
        if !self.is_pinned() {
            return true;
        }
        let mut pencil = self.pencil(point);
        let residual = self.equations(point).residual(&point.state, pencil.jacobian().damping());
        greatest(pencil.forces(residual).into_iter().map(f64::abs)) < self.control.tol()
    }

    /// The same, for the patterns that branch off from this uniform state, whose slowest rate is about `rate`.
    pub fn for_patterns(self, point: &Point, rate: f64) -> Self {
        let slides = point.system.weak_form().is_translation_invariant();
        if slides && !self.is_pinned() { Self { shift: SHIFTS[1] * rate, slides, ..self } } else { self }
    }

    /// It is zero unless the steady equations leave something open.
    pub fn shift(&self) -> f64 {
        self.shift
    }

    pub fn pencil<'p>(&self, point: &'p Point) -> Pencil<'p> {
        self.linearized(&self.equations(point), &point.state)
    }

    pub fn linearized<'p>(&self, equations: &Equations<'p>, state: &State) -> Pencil<'p> {
        let mut pencil = equations.pencil(state);
        if self.is_pinned() {
            let pins = self.pinned.pins(equations, &pencil);
            pencil.pin(self.shift, pins);
        }
        pencil
    }

    fn equations<'p>(&self, point: &'p Point) -> Equations<'p> {
        Equations::new(&point.system, &point.state, self.control.tol())
    }

    pub fn moved(&self, point: &Point, family: Family, param: f64) -> Result<Point, Stop> {
        point.at(family, param, self.shift > 0.0).map_err(Stop::Failed)
    }

    /// Solves at the guess's own params, and refines the mesh until it resolves the result.
    pub fn solve_and_refine(&self, mut point: Point) -> Result<Point, Stop> {
        loop {
            point = self.solve(point, None)?;
            let resolution = Resolution::of_state(&point.state, self.control.tol());
            let Some(fates) = resolution.splits(point.state.mesh()) else {
                return resolution.check_reached().map(|()| point);
            };
            point.state.remesh(&fates, []);
            self.admit(&point)?;
        }
    }

    /// Fails if the mesh is too large.
    pub fn admit(&self, point: &Point) -> Result<(), Stop> {
        let most = self.control.max_elements(&point.system);
        if point.state.mesh().elements() > most {
            return Err(Stop::Failed(format!("the steady state needs more than {most} elements")));
        }
        Ok(())
    }

    /// Solves on the guess's mesh.
    pub fn solve(&self, mut point: Point, plane: Option<Plane>) -> Result<Point, Stop> {
        let mut origin = self.origin(&point);
        if self.slides {
            // The guess says where the pattern is, but not how much of it there is.
            let (mut pencil, stored) = (self.pencil(&point), origin.clone());
            let mut open = pencil.solve(self.shift.into(), stored.into()).times(self.shift.into());
            open = pencil.resolvent(self.shift.into(), &open).times(self.shift.into());
            origin.add(-1.0, &pencil.mass_times(&open).0[0]);
        } else {
            origin.reset(point.state.shape());
        }
        point = self.iterate(point, plane, &origin)?;
        if self.shift == 0.0 {
            return Ok(point);
        }
        let enough = if self.slides { self.control.tol().sqrt() } else { 0.1 * self.control.tol() };
        for _ in 0..MOST_EULER_STEPS {
            let mut change = point.state.values().clone();
            point = self.iterate(point.clone(), plane, &self.origin(&point))?;
            change.add(-1.0, point.state.values());
            if point.state.relative(&change) < enough.max(0.1 * STAGNANT) {
                return Ok(point);
            }
        }
        Err(Stop::Failed("an amount that nothing holds back goes on changing".to_owned()))
    }

    /// What makes an Euler step start from this point.
    fn origin(&self, point: &Point) -> DofVector {
        if self.shift == 0.0 { DofVector::default() } else { gains(&self.equations(point), &point.state) }
    }

    fn residual(
        &self,
        equations: &Equations,
        state: &State,
        damping: &Damping,
        origin: &DofVector,
    ) -> DofVector {
        let mut residual = equations.residual(state, damping);
        if self.shift > 0.0 {
            residual.add(-self.shift, &gains(equations, state));
            residual.add(self.shift, origin);
        }
        residual
    }

    /// The derivative of a steady state by the param. `span` is as in a [`Plane`].
    pub fn slope(&self, point: &Point, family: Family, span: f64) -> Result<DofVector, Stop> {
        let (equations, origin) = (self.equations(point), self.origin(point));
        let mut pencil = self.linearized(&equations, &point.state);
        let residual = self.residual(&equations, &point.state, pencil.jacobian().damping(), &origin);
        self.response(point, (family, span), &mut pencil, [&residual, &origin])
    }

    fn response(
        &self,
        point: &Point,
        (family, span): (Family, f64),
        pencil: &mut Pencil,
        [residual, origin]: [&DofVector; 2],
    ) -> Result<DofVector, Stop> {
        let step = (1e-6 * span.abs().min(1e3 * point.param.abs()).max(1e-3 * span.abs()))
            .max(1e-9 * point.param.abs());
        let beside = self.moved(point, family, point.param + step.copysign(span))?;
        let mut change =
            self.residual(&self.equations(&beside), &beside.state, pencil.jacobian().damping(), origin);
        change.add(-1.0, residual);
        let mut load = DofVector::zeros(change.shape());
        load.add((beside.param - point.param).recip(), &change);
        Ok(pencil.solve_real(self.shift, load))
    }

    fn iterate(&self, mut point: Point, plane: Option<Plane>, origin: &DofVector) -> Result<Point, Stop> {
        let (mut last, mut damping) = (f64::INFINITY, 1.0f64);
        for _ in 0..MOST_ITERATIONS[usize::from(plane.is_some())] {
            self.control.poll()?;
            let (system, mut state) = (point.system.clone(), point.state.clone());
            let equations = Equations::new(&system, &state, self.control.tol());
            let mut pencil = self.linearized(&equations, &state);
            let residual = self.residual(&equations, &state, pencil.jacobian().damping(), origin);
            let (mut update, mut along) = (pencil.solve_real(self.shift, residual.clone()), 0.0);
            if let Some(Plane { family, across, span }) = plane {
                let slope = self.response(&point, (family, span), &mut pencil, [&residual, origin])?;
                along = -across(&update, 0.0) / across(&slope, 1.0);
                update.add(along, &slope);
            }
            if !update.is_finite() || !along.is_finite() {
                break;
            }
            let size = state.relative(&update).max(plane.map_or(0.0, |plane| (along / plane.span).abs()));
            let is_done = size < 1e-3 * self.control.tol() || size < STAGNANT && size > 0.25 * last;
            if plane.is_none() && size > STAGNANT {
                // The step is damped until the next update is smaller (Deuflhard 2004, section 3.3).
                damping = (4.0 * damping).min(1.0);
                loop {
                    let trial = state.moved(damping, &update);
                    let residual = self.residual(&equations, &trial, pencil.jacobian().damping(), origin);
                    let next = pencil.solve_real(self.shift, residual);
                    let [before, after] = sizes_beside(&trial, [&update, &next]);
                    if next.is_finite() && (after < (1.0 - 0.25 * damping) * before || size < 1e3 * STAGNANT)
                    {
                        break;
                    }
                    damping *= 0.3;
                    if damping < HEAVIEST_DAMPING {
                        return Err(diverged());
                    }
                }
            } else {
                damping = 1.0;
            }
            state = state.moved(damping, &update);
            self.note_rounding(&mut state, &mut pencil);
            let param = point.param + along;
            (point.state, last) = (state, size);
            if let Some(plane) = plane {
                point = self.moved(&point, plane.family, param)?;
            }
            if is_done {
                return Ok(point);
            }
        }
        Err(diverged())
    }

    /// An unknown that is zero but for rounding gets a size against which that is nothing.
    fn note_rounding(&self, state: &mut State, pencil: &mut Pencil) {
        let magnitudes: Vec<f64> =
            (0..state.unknowns()).map(|unknown| state.values().largest(unknown)).collect();
        let most = greatest(magnitudes.iter().copied());
        if magnitudes.iter().any(|&own| own > 0.0 && own < 1e-9 * most) {
            let noise = pencil.noise(self.shift, state.values());
            let is_noise =
                |unknown: usize| magnitudes[unknown] < (1e3 * noise.largest(unknown)).min(1e-9 * most);
            state.raise_floors(|unknown| if is_noise(unknown) { 1e-3 * most } else { 0.0 });
        }
    }
}

/// The sizes of two changes, both relative to the state or to the first of them.
fn sizes_beside(state: &State, changes: [&DofVector; 2]) -> [f64; 2] {
    let sizes = state.sizes();
    let scale = |k: usize| state.magnitude(k).max(sizes[k]).max(changes[0].largest(k)).max(f64::MIN_POSITIVE);
    changes.map(|change| {
        (0..sizes.len())
            .filter(|&k| !state.is_added(k))
            .map(|k| (change.largest(k) / scale(k)).min(1e100).powi(2))
            .sum::<f64>()
            .sqrt()
    })
}
