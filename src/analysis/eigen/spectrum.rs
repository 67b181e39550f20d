//! Eigenvalues on a mesh that is refined for their modes, and checked on one twice as fine.

use nalgebra::ComplexField;

use super::complex::search_complex;
use super::{Demands, Eigenpair, Found, Wanted, search};
use crate::analysis::pencil::Pencil;
use crate::analysis::resolution::{Resolution, halving};
use crate::analysis::state::State;
use crate::analysis::{Control, FAR_OFF, Stop, greatest};
use crate::diagnostic::rounded;
use crate::discretization::Fate;

const MOST_CHECKS: usize = 4;
/// A mode whose last coefficients are this large belongs to the mesh.
pub const ROUGH: f64 = 3e-3;
/// It is refined no further once it has stayed so this often, with its eigenvalue settled or all over an ample mesh.
const STALLS: usize = 2;
const AMPLE: usize = 32;
/// Modes whose frequency goes on rising through this many refinements are left out, above this multiple of the first.
const PATIENCE: usize = 3;
const BAND: f64 = 1.5;

pub struct Spectrum {
    /// On the mesh of the modes.
    state: State,
    found: Found,
    errors: Vec<f64>,
    allowed: f64,
    /// The frequency above which modes were left out, and the greatest real part that was seen there.
    left_out: Option<[f64; 2]>,
}

impl Spectrum {
    /// `linearize` may solve the state again on its new mesh.
    pub fn resolve<'a>(
        mut state: State,
        mut wanted: Wanted,
        control: Control,
        mut linearize: impl FnMut(&mut State) -> Result<Pencil<'a>, Stop>,
    ) -> Result<Self, Stop> {
        let (tol, mut before, mut left_out) = (control.tol(), None::<Found>, None);
        let (mut is_check, mut checks, mut stalls, mut frequencies) = (false, 0, 0, Vec::new());
        let floor = if wanted.has_zeros { 1.0 } else { 0.01 };
        loop {
            let mut pencil = linearize(&mut state)?;
            let has_room = 2 * state.mesh().elements() <= control.max_elements(pencil.system());
            if let Some(fates) = Demands::new(&pencil).resolution().splits(state.mesh())
                && has_room
                && before.is_none()
            {
                state.remesh(&fates, []);
                continue;
            }
            // Between the first mesh and the checks, a search is only a guide to refinement.
            wanted.looks_far = is_check || before.as_ref().is_none_or(|before| before.lie_far);
            let found =
                if wanted.is_complex { search_complex } else { search }(&mut pencil, wanted, control)?;
            let errors = differences(&found, before.as_ref(), wanted, tol);
            let allowed =
                tol * greatest(found.pairs.iter().map(|pair| pair.value.modulus())).max(floor * found.rate);
            let has_settled = greatest(errors.iter().copied()) <= allowed;
            let is_done = has_settled && (found.pairs.len() >= wanted.count || checks > 1);
            if is_check && (is_done || stalls >= STALLS || checks == MOST_CHECKS || !has_room) {
                return Ok(Self { state, found, errors, allowed, left_out });
            }
            let highest = greatest(found.pairs.iter().map(|pair| pair.value.im.abs()));
            if found.pairs.iter().any(|pair| pair.roughness.worst() > ROUGH) {
                if frequencies.last().is_some_and(|&last| last == 0.0 || highest < 1.5 * last) {
                    frequencies.clear();
                }
                frequencies.push(highest);
            }
            if before.as_ref().is_some_and(|before| (0.9..1.1).contains(&(found.rate / before.rate))) {
                wanted.rate = Some(found.rate);
            }
            if frequencies.len() > PATIENCE && left_out.is_none() && frequencies[0] > 0.0 {
                wanted.frequencies[1] = BAND * frequencies[0];
                (left_out, before, is_check, checks) =
                    (Some([wanted.frequencies[1], found.values[0].re]), None, false, 0);
                continue;
            }
            let mut resolution = Resolution::new(&state);
            found.pairs.iter().for_each(|pair| resolution.include(&pair.roughness, tol));
            let (splits, elements) =
                (resolution.splits_within(state.mesh(), ROUGH.recip()), state.mesh().elements());
            let marked = splits.iter().flatten().filter(|&&fate| fate == Fate::Split).count();
            let is_ample = 2 * marked > elements && elements >= AMPLE.max(2 * wanted.count);
            stalls =
                if (has_settled || is_ample) && resolution.worst() * tol > ROUGH { stalls + 1 } else { 0 };
            let splits = splits.filter(|_| has_room && stalls < STALLS && checks == 0);
            (is_check, before) = (splits.is_none(), Some(found));
            checks += usize::from(is_check);
            state.remesh(&splits.unwrap_or_else(|| halving(state.mesh())), []);
        }
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn pairs(&self) -> &[Eigenpair] {
        &self.found.pairs
    }

    pub fn errors(&self) -> &[f64] {
        &self.errors
    }

    /// The error that the tolerance allows in each.
    pub fn allowed(&self) -> f64 {
        self.allowed
    }

    /// Whether the mesh could not resolve some mode, as it cannot those of a continuous spectrum.
    pub fn is_continuous(&self) -> bool {
        self.pairs().iter().any(|pair| pair.roughness.worst() > ROUGH)
    }

    /// The frequency from which the first mesh had modes that no finer one has, if it had any.
    pub fn spurious_frequency(&self) -> Option<f64> {
        let highest = greatest(self.pairs().iter().map(|pair| pair.value.im.abs()));
        self.left_out.map(|[frequency, _]| frequency / BAND).filter(|&first| highest < first)
    }

    /// Every reason to doubt them. `what` they are is a plural.
    pub fn warnings(&self, what: &str) -> Vec<String> {
        let (mut warnings, error) = (Vec::new(), greatest(self.errors.iter().copied()));
        if error > FAR_OFF * self.allowed {
            warnings.push(format!(
                "the {what} still change by {} when the elements are halved, so some may be spurious or missed",
                rounded(error, 2)
            ));
        }
        if self.is_continuous() {
            warnings.push(format!(
                "the {what} reach into a continuous spectrum, or a point at which they crowd: \
                 no mesh resolves the modes there"
            ));
        }
        if let Some([frequency, real]) = self.left_out.filter(|_| self.spurious_frequency().is_none()) {
            warnings.push(format!(
                "the {what} with an imaginary part above {} are left out: every finer mesh gave higher ones, \
                 at last with a real part of {}",
                rounded(frequency, 2),
                rounded(real, 3)
            ));
        }
        if !self.found.is_complete {
            warnings.push(format!("the search for the {what} was cut short, so some may be missed"));
        }
        warnings
    }
}

/// How far each eigenvalue is from the nearest on the mesh before, or from the rank of the one that had its place.
fn differences(found: &Found, before: Option<&Found>, wanted: Wanted, tol: f64) -> Vec<f64> {
    let earlier = before.map_or(&[][..], |before| &before.values);
    let difference = |(k, pair): (usize, &Eigenpair)| {
        let nearest =
            earlier.iter().map(|value| (value - pair.value).modulus()).fold(f64::INFINITY, f64::min);
        let rank = earlier.get(k).map_or(f64::INFINITY, |&value| wanted.rank(value, tol));
        let rounding = 1e-13 * pair.value.modulus().max(found.rate);
        nearest.max((rank - wanted.rank(pair.value, tol)).abs()).max(rounding)
    };
    found.pairs.iter().enumerate().map(difference).collect()
}
