//! The growing modes at a point of a branch.

use super::corrector::Corrector;
use crate::analysis::Stop;
use crate::analysis::eigen::{Demands, Eigenpair, ROUGH, Wanted, search};
use crate::analysis::resolution::Resolution;
use crate::analysis::stability::growth_rates;
use crate::analysis::steady::Point;
use crate::discretization::WeakForm;
use crate::numerics::banded::Complex;

/// The modes that grow are resolved to this fraction of their size; but not on more elements.
pub const ROUGHLY: f64 = 1e-4;
const MOST_ELEMENTS: usize = 150;
/// A growth rate below this fraction of the problem's scale is zero: as a rule, and where the state can slide or turn.
const NEUTRAL: [f64; 2] = [1e-8, 1e-4];

#[derive(Clone)]
pub struct Growth {
    count: usize,
    /// The upper member of each growing pair, from the right.
    oscillating: Vec<Complex>,
    is_complete: bool,
}

impl Growth {
    /// Adds to `resolution` what the modes ask of the mesh. `rate` is the problem's scale of rates.
    pub fn new(
        point: &Point,
        corrector: &Corrector,
        rate: f64,
        resolution: &mut Resolution,
    ) -> Result<Self, Stop> {
        let (newton, control) = (&corrector.newton, corrector.control);
        let beyond =
            (2.0 * newton.shift()).max(if newton.is_pinned() { NEUTRAL[1] } else { NEUTRAL[0] } * rate);
        let (mut pencil, highest) = (newton.pencil(point), corrector.highest_frequency.get());
        let wanted =
            Wanted { beyond, frequencies: [0.0, highest], rate: newton.rate(point), ..Wanted::rightmost(0) };
        let found = search(&mut pencil, wanted, control)?;
        let is_suspect = |pair: &Eigenpair| pair.value.im != 0.0 && pair.roughness.worst() > ROUGH;
        let has_waves = pencil
            .jacobian()
            .bounds()
            .fields()
            .iter()
            .any(|own| own.diffusivity == 0.0 && own.transport > 0.0);
        if highest.is_infinite()
            && has_waves
            && found.pairs.iter().any(is_suspect)
            && let Some(frequency) = growth_rates(point, newton, 1, control)?.spurious_frequency()
        {
            corrector.highest_frequency.set(0.5 * frequency);
            return Self::new(point, corrector, rate, resolution);
        }
        resolution.include(Demands::new(&pencil).resolution(), 1.0);
        if point.state.mesh().elements() < MOST_ELEMENTS {
            found.pairs.iter().for_each(|pair| resolution.include(&pair.roughness, ROUGHLY));
        }
        let growing = found.values.iter().filter(|rate| rate.re > beyond.max(1e-8 * rate.im.abs()));
        let mut oscillating: Vec<Complex> = growing.clone().filter(|rate| rate.im > 0.0).copied().collect();
        oscillating.sort_by(|a, b| b.re.total_cmp(&a.re));
        Ok(Self { count: growing.count(), oscillating, is_complete: found.is_complete })
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// The pairs that grow in one of the two and not in the other, each with its place from the right.
    pub fn changed_pairs<'g>(&'g self, other: &'g Self) -> impl Iterator<Item = (usize, Complex)> {
        let [a, b] = [&self.oscillating, &other.oscillating];
        if a.len() > b.len() { a } else { b }.iter().copied().enumerate().skip(a.len().min(b.len()))
    }
}

/// One field that diffuses between separate ends has only real growth rates (Sturm and Liouville).
pub fn is_real(form: &WeakForm) -> bool {
    let diffuses =
        form.field_couplings().all(|(.., own)| own.flux_by_slope.is_some() && own.flux_by_rate.is_none());
    form.fields() == 1 && form.globals() == 0 && !form.joins_ends() && diffuses
}
