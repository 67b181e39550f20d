//! From the snapshot of a problem that was folded onto [0, 1], to one over its true domain.

use super::{Fitter, Piecewise, Snapshot};
use crate::model::{Regions, WholeOrigin, oriented};
use crate::numerics::basis::evaluate;
use crate::symbolic::Var;
use crate::system::System;

/// What a snapshot with regions was made from.
#[derive(Clone, Debug)]
pub struct Unfolding {
    /// The true ends and the interfaces.
    places: Vec<f64>,
    /// Without its rates.
    folded: Snapshot,
}

/// How far from an interface a place must be to lie clearly on one side, on a domain with these ends.
pub fn margin([left, right]: [f64; 2]) -> f64 {
    (1e-13 * (right - left)).max(64.0 * f64::EPSILON * left.abs().max(right.abs()))
}

/// The least and the greatest place that are clearly inside a region. `places` are those of all the regions.
pub fn within([from, to]: [f64; 2], places: &[f64]) -> [f64; 2] {
    let margin = margin([places[0], places[places.len() - 1]]).min(0.25 * (to - from));
    [from + margin, to - margin]
}

impl Snapshot {
    /// As reports read it, given it as the solver has it. A field is NaN where it does not live.
    pub fn unfolded(mut self, system: &System) -> Self {
        let (model, params) = (system.model(), &system.binding.params);
        let Some(regions) = &model.regions else { return self };
        let mut places = regions.places_at(&model.graph, params, self.time, &self.globals);
        (1..places.len()).for_each(|k| places[k] = places[k].max(places[k - 1]));
        let stretches = system.weak_form().stretches(params, self.time, [&self.globals, &self.global_rates]);
        let mut open: Vec<usize> =
            (0..regions.count()).filter(|&region| places[region] < places[region + 1]).collect();
        open.resize(open.len().max(1), 0);
        let (count, mut mesh) = (self.mesh.len() - 1, vec![places[0]]);
        let mut fields = Piecewise::missing(open.len() * count, regions.wholes.len(), self.fields.degree());
        let mut rates = self.rates.as_ref().map(|_| fields.clone());
        let fitter = Fitter::new(self.fields.degree(), [-1.0, 1.0]);
        for (rank, &region) in open.iter().enumerate() {
            let (ends, is_mirrored) = (oriented(&places, region), region % 2 == 1);
            let speeds = [region % 2, 1 - region % 2].map(|end| stretches[region].speeds[end]);
            for step in 0..count {
                let (from, to) = (if is_mirrored { count - 1 - step } else { step }, rank * count + step);
                let fraction = self.mesh[from + usize::from(!is_mirrored)];
                let x = if fraction == 1.0 { ends[1] } else { ends[0] + fraction * (ends[1] - ends[0]) };
                mesh.push(x.clamp(mesh[to], places[region + 1].max(mesh[to])));
                let element = Element { snapshot: &self, index: from, ends, speeds };
                element.copy(regions, region, &fitter, (&mut fields, rates.as_mut(), to));
            }
        }
        let greatest = |list: &[f64]| -> Vec<f64> {
            let Some(globals) = list.get(regions.of_field.len()..) else { return Vec::new() };
            let of_whole = |pieces: &[usize]| pieces.iter().map(|&piece| list[piece]).fold(0.0, f64::max);
            regions
                .wholes
                .iter()
                .map(|whole| of_whole(&whole.pieces))
                .chain(globals.iter().copied())
                .collect()
        };
        self.rates = None;
        Self {
            rates,
            globals: self.globals.clone(),
            global_rates: self.global_rates.clone(),
            estimates: greatest(&self.estimates),
            tolerances: greatest(&self.tolerances),
            ..Self::of_fields(self.time, mesh, fields)
        }
        .made_from(Unfolding { places, folded: self })
    }

    fn made_from(self, unfolding: Unfolding) -> Self {
        Self { unfolding: Some(Box::new(unfolding)), ..self }
    }

    /// As the solver had it: in the fields and on the interval of the standard form.
    pub fn as_solved(&self) -> &Self {
        self.unfolding.as_ref().map_or(self, |unfolding| &unfolding.folded)
    }

    /// From left to right.
    pub fn interfaces(&self) -> &[f64] {
        self.unfolding.as_ref().map_or(&[], |own| &own.places[1..own.places.len() - 1])
    }

    /// How many interfaces are at `x` or to its left.
    pub fn region_at(&self, x: f64) -> usize {
        self.interfaces().partition_point(|&place| place <= x)
    }

    /// The interface that `x` is but for rounding, if there is one.
    pub fn interface_at(&self, x: f64) -> Option<f64> {
        let reach = margin(self.ends()) / 8.0;
        self.interfaces()
            .get(self.region_at(x + reach).checked_sub(1)?)
            .copied()
            .filter(|place| x - place <= reach)
    }

    /// Whether `x` is outside the regions of the field that `var` is, or is a derivative of.
    pub fn lacks(&self, var: Var, x: f64) -> bool {
        let Var::Field { index, .. } = var else { return false };
        self.unfolding.is_some() && self.fields.on(self.locate(x).0, index.into())[0].is_nan()
    }
}

/// An element of a folded snapshot, as it lies in one region.
struct Element<'a> {
    snapshot: &'a Snapshot,
    index: usize,
    /// The true places of 0 and 1, and their speeds.
    ends: [f64; 2],
    speeds: [f64; 2],
}

impl Element<'_> {
    fn copy(
        &self,
        regions: &Regions,
        region: usize,
        fitter: &Fitter,
        (fields, mut rates, to): (&mut Piecewise, Option<&mut Piecewise>, usize),
    ) {
        let is_mirrored = region % 2 == 1;
        for (index, whole) in regions.wholes.iter().enumerate() {
            let Some(&piece) = whole.pieces.iter().find(|&&piece| regions.of_field[piece] == region) else {
                // A field's rate is an unknown only where its equation is of second order in time.
                if let (WholeOrigin::Rate(of), Some(rates)) = (whole.origin, &rates) {
                    fields.on_mut(to, index).copy_from_slice(rates.on(to, of));
                }
                continue;
            };
            let order = if let WholeOrigin::Derivative(_, order) = whole.origin { order } else { 0 };
            let factor = (self.ends[1] - self.ends[0]).powi(-i32::from(order));
            put(fields.on_mut(to, index), self.snapshot.fields.on(self.index, piece), factor, is_mirrored);
            if let Some((rates, own)) = rates.as_mut().zip(self.snapshot.rates.as_ref()) {
                let own = own.on(self.index, piece);
                let at_rest = (self.speeds != [0.0; 2])
                    .then(|| fitter.modes([-1.0, 1.0], |s| evaluate(own, 0, s) - self.drift(piece, s)));
                put(rates.on_mut(to, index), at_rest.as_deref().unwrap_or(own), factor, is_mirrored);
            }
        }
    }

    /// What the region's own motion adds to a piece's rate.
    fn drift(&self, piece: usize, s: f64) -> f64 {
        let (mesh, slope) = (&self.snapshot.mesh, self.snapshot.unknown(Var::slope(piece), (self.index, s)));
        let fraction = mesh[self.index] + 0.5 * (s + 1.0) * (mesh[self.index + 1] - mesh[self.index]);
        let speed = self.speeds[0] + fraction * (self.speeds[1] - self.speeds[0]);
        speed * slope / (self.ends[1] - self.ends[0])
    }
}

fn put(target: &mut [f64], modes: &[f64], factor: f64, is_mirrored: bool) {
    for (k, (target, mode)) in target.iter_mut().zip(modes).enumerate() {
        *target = factor * if is_mirrored && k > 1 && k % 2 == 1 { -mode } else { *mode };
    }
    if is_mirrored {
        target.swap(0, 1);
    }
}

super::packed::packed!(Unfolding: places, folded);
