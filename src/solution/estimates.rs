//! The estimated error of every unknown and report.

use super::{Column, Formula, InnerColumn, Snapshot, Solution, Status};
use crate::model::Event;
use crate::symbolic::{Holds, Var};

/// The rounding that a run may leave in a value, and in an element's last coefficient, as fractions of the value.
const ROUNDING: [f64; 2] = [500.0 * f64::EPSILON, 16.0 * f64::EPSILON];

/// One result's errors, at each output time.
#[derive(Clone, Debug)]
pub struct Estimate {
    errors: Vec<f64>,
    beside_fronts: Vec<f64>,
    /// What the tolerance allows.
    allowed: Vec<f64>,
}

/// What a comparison of two passes says of the errors of the better one.
#[derive(Clone, Debug)]
pub struct Measured {
    /// In the order of the columns.
    results: Vec<Estimate>,
    event: Option<Estimate>,
    /// Whether they overrule a larger estimate of the method's own.
    is_conclusive: bool,
}

impl Estimate {
    pub fn new(errors: Vec<f64>, beside_fronts: Vec<f64>, allowed: Vec<f64>) -> Self {
        Self { errors, beside_fronts, allowed }
    }

    /// The greatest at any place.
    pub fn errors(&self) -> &[f64] {
        &self.errors
    }

    pub fn into_errors(self) -> Vec<f64> {
        self.errors
    }

    /// The same, where a steep front counts only by its shift.
    pub fn beside_fronts(&self) -> &[f64] {
        &self.beside_fronts
    }
}

impl Measured {
    pub fn new(results: Vec<Estimate>, event: Option<Estimate>, is_conclusive: bool) -> Self {
        Self { results, event, is_conclusive }
    }

    /// With those of a run that went on from this one's end.
    pub(super) fn followed_by(&self, mut later: Self) -> Self {
        for (earlier, later) in self.results.iter().zip(&mut later.results) {
            later.errors.splice(..0, earlier.errors.iter().copied());
            later.beside_fronts.splice(..0, earlier.beside_fronts.iter().copied());
            later.allowed.splice(..0, earlier.allowed.iter().copied());
        }
        later
    }
}

impl Solution {
    /// Makes no estimate less than what another comparison showed.
    pub(crate) fn count_errors(&mut self, mut other: Measured) {
        let Some(measured) = &mut self.measured else {
            other.is_conclusive = false;
            return self.measured = Some(other);
        };
        for (own, other) in measured.results.iter_mut().zip(other.results) {
            for (own, other) in
                [(&mut own.errors, other.errors), (&mut own.beside_fronts, other.beside_fronts)]
            {
                own.iter_mut().zip(other).for_each(|(own, other)| *own = own.max(other));
            }
        }
    }

    /// Each column whose error is estimated, with that estimate.
    pub(crate) fn all_estimates<'s>(&'s self) -> Vec<(&'s str, Vec<f64>)> {
        let of = |(index, column): (usize, Column<'_>)| self.estimate_of(index, &column);
        let columns = self.columns().into_iter().enumerate();
        let inner =
            |column: InnerColumn<'s>| (column.name, self.inner_estimate(&column, 0..self.snapshots.len()));
        let plain = columns.filter_map(|column| Some((column.1.name, of(column)?.into_errors())));
        plain.chain(InnerColumn::all(&self.system).into_iter().map(inner)).collect()
    }

    /// The same for the field unknowns alone.
    pub(crate) fn estimates(&self) -> Vec<(&str, Vec<f64>)> {
        let columns = self.columns().into_iter().enumerate();
        let fields = columns.filter(|(_, column)| column.is_field && column.unknown.is_some());
        fields
            .filter_map(|(k, column)| Some((column.name, self.estimate_of(k, &column)?.into_errors())))
            .collect()
    }

    /// For the column with this index.
    pub(crate) fn estimate_of(&self, index: usize, column: &Column) -> Option<Estimate> {
        self.estimate_at(index, column, &Vec::from_iter(0..self.snapshots.len()))
    }

    /// The same at some of the outputs. Two passes may share an error, as when output times set the steps of both.
    /// So the method's own estimate counts too, unless it passes the tolerance and the passes say otherwise.
    pub(crate) fn estimate_at(&self, index: usize, column: &Column, outputs: &[usize]) -> Option<Estimate> {
        let measured = self.measured.as_ref().map(|measured| &measured.results[index]);
        let is_conclusive = self.measured.as_ref().is_some_and(|measured| measured.is_conclusive);
        let own = |&i: &usize| {
            let snapshot = &self.snapshots[i];
            let is_overruled = measured.filter(|measured| is_conclusive && !measured.errors[i].is_nan());
            let most = is_overruled.map_or(f64::INFINITY, |measured| measured.allowed[i]);
            match column.unknown {
                Some(unknown) => snapshot
                    .estimates
                    .get(snapshot.index_of(unknown))
                    .map(|&error| if error > most { most } else { error }),
                None if snapshot.tolerances.is_empty() => None,
                None => Some(match column.formula.response(snapshot, column.is_field, true) {
                    // At an event, a test is at its threshold by design, and on a side that rounding does not choose.
                    error if error > most && self.has_event_at(snapshot.time) => most,
                    error if error > most => most.max(column.rounding(snapshot)),
                    error => error,
                }),
            }
        };
        let own: Vec<Option<f64>> = outputs.iter().map(own).collect();
        let with = |measured: Option<&Vec<f64>>| {
            let at = |(own, &i): (&Option<f64>, &usize)| {
                own.unwrap_or(f64::NAN).max(measured.map_or(f64::NAN, |errors| errors[i]))
            };
            own.iter().zip(outputs).map(at).collect()
        };
        own.iter().any(Option::is_some).then(|| Estimate {
            errors: with(measured.map(|measured| &measured.errors)),
            beside_fronts: with(measured.map(|measured| &measured.beside_fronts)),
            allowed: Vec::new(),
        })
    }

    fn has_event_at(&self, time: f64) -> bool {
        self.events.binary_search_by(|event| event.time.total_cmp(&time)).is_ok()
    }

    /// The estimated error in the time at which a `stop when` ended the run. It takes a second pass to find it.
    pub fn event_error(&self) -> Option<f64> {
        let event = self.measured.as_ref()?.event.as_ref().filter(|_| self.status == Status::Stopped)?;
        let lag = self.snapshots.last()?.lag();
        Some(event.errors[0].max(if lag.is_finite() { lag.min(event.allowed[0]) } else { 0.0 }))
    }
}

impl Column<'_> {
    /// How far rounding in the unknowns could move this result.
    pub fn rounding(&self, snapshot: &Snapshot) -> f64 {
        self.formula.response(snapshot, self.is_field, false)
    }
}

impl Formula<'_> {
    /// How far it moves if the unknowns are disturbed by their rounding and, if `by_errors`, their estimated errors.
    pub fn response(&self, snapshot: &Snapshot, is_field: bool, by_errors: bool) -> f64 {
        let mut disturbed = snapshot.disturbed(by_errors);
        self.keep_end_slopes(snapshot, &mut disturbed);
        // An interface that moved without its mesh would change the side of what is read there.
        let model = self.system().model();
        let placing =
            model.regions.iter().flat_map(|regions| model.graph.variables(&regions.places, Holds::GLOBAL));
        for var in Event::held(&model.events).into_iter().chain(placing) {
            let index = snapshot.index_of(var) - snapshot.fields.fields();
            disturbed.globals[index] = snapshot.globals[index];
        }
        self.difference([snapshot, &disturbed], is_field)
    }

    /// A slope that a condition gives is rounded only as the differences within its element are.
    fn keep_end_slopes(&self, snapshot: &Snapshot, disturbed: &mut Snapshot) {
        let is_of_elements = !snapshot.tolerances.is_empty() && snapshot.fields.degree() > 1;
        if !is_of_elements || self.system().model().regions.is_some() {
            return;
        }
        for (_, side, field) in self.system().weak_form().end_slopes() {
            let (element, end) = (side as usize * (snapshot.mesh.len() - 2), side.outward());
            let modes = snapshot.fields.on(element, field);
            let relief = modes[2..].iter().fold((modes[1] - modes[0]).abs(), |sum, c| sum + c.abs());
            let slope = snapshot.fields.end_slope(element, field, end) + ROUNDING[1] * relief;
            let change = disturbed.fields.change_for_slope(element, field, end, slope);
            disturbed.fields.on_mut(element, field)[modes.len() - 1] += change;
        }
    }

    /// How far a field moves if each rate is off by its field's error in a step of this length.
    pub fn response_to_rates(&self, snapshot: &Snapshot, step: f64) -> f64 {
        let mut disturbed = snapshot.clone();
        let Some(rates) = disturbed.rates.as_mut().filter(|_| step > 0.0) else { return 0.0 };
        for (field, error) in snapshot.estimates.iter().enumerate().take(rates.fields()) {
            for element in 0..snapshot.mesh.len() - 1 {
                rates.on_mut(element, field)[..2].iter_mut().for_each(|rate| *rate += error / step);
            }
        }
        self.difference([snapshot, &disturbed], true)
    }

    fn difference(&self, [snapshot, disturbed]: [&Snapshot; 2], is_field: bool) -> f64 {
        let [plain, disturbed] = [snapshot, disturbed].map(|snapshot| self.on(snapshot));
        if !is_field {
            return (plain.scalar() - disturbed.scalar()).abs();
        }
        snapshot.mesh.iter().map(|&x| (plain.at(x) - disturbed.at(x)).abs()).fold(f64::NAN, f64::max)
    }
}

impl Snapshot {
    /// The place of a field or a global in the estimates and the tolerances.
    pub fn index_of(&self, unknown: Var) -> usize {
        match unknown {
            Var::Field { index, .. } => index.into(),
            Var::Global { index, .. } => self.fields.fields() + usize::from(index),
            _ => usize::MAX,
        }
    }

    /// The shortest time in which an unknown changes by its estimated error.
    fn lag(&self) -> f64 {
        let of_field = |field| {
            let rates = self
                .rates
                .iter()
                .flat_map(|rates| (0..self.mesh.len() - 1).flat_map(move |e| rates.on(e, field)));
            rates.fold(0.0, |most: f64, rate| most.max(rate.abs()))
        };
        let rates =
            (0..self.fields.fields()).map(of_field).chain(self.global_rates.iter().map(|rate| rate.abs()));
        rates.zip(&self.estimates).map(|(rate, error)| error / rate).fold(f64::INFINITY, f64::min)
    }

    /// Each unknown is raised, by different fractions so that their differences change too. Derivatives feel that a
    /// field is raised most where it is highest, and that its last coefficients stand for what the elements miss.
    fn disturbed(&self, by_errors: bool) -> Self {
        let (mut disturbed, fields, last) = (self.clone(), self.fields.fields(), self.fields.degree());
        let (elements, share) = (0..self.mesh.len() - 1, |unknown: usize| 0.5 + 0.5 / (unknown + 1) as f64);
        let error =
            |unknown: usize| self.estimates.get(unknown).filter(|_| by_errors).copied().unwrap_or(0.0);
        for field in 0..fields {
            let at_nodes = elements.clone().flat_map(|element| &self.fields.on(element, field)[..2]);
            let [low, high] = [f64::min, f64::max].map(|pick| at_nodes.clone().copied().fold(f64::NAN, pick));
            let stretch = if high > low { (error(field) / (high - low)).min(1.0) } else { 0.0 };
            for element in elements.clone() {
                let modes = disturbed.fields.on_mut(element, field);
                let size = modes.iter().fold(0.0, |size: f64, c| size.max(c.abs()));
                let raise = share(field) * (error(field) + ROUNDING[0] * size);
                modes[..2].iter_mut().for_each(|value| *value += raise + stretch * (*value - low));
                modes[2..].iter_mut().for_each(|bubble| *bubble += stretch * *bubble);
                modes[last] = if by_errors { 0.0 } else { modes[last] } + ROUNDING[1] * size;
            }
        }
        for (unknown, value) in (fields..).zip(&mut disturbed.globals) {
            *value += share(unknown) * (error(unknown) + ROUNDING[0] * value.abs());
        }
        if !self.tallies.is_empty() {
            let relative = self
                .sizes()
                .iter()
                .enumerate()
                .map(|(field, size)| error(field) / size)
                .filter(|share| *share < 1.0)
                .fold(0.0, f64::max);
            disturbed.tallies.iter_mut().for_each(|tally| tally.scale(1.0 + relative + ROUNDING[0]));
        }
        disturbed
    }
}

super::packed::packed!(Estimate: errors, beside_fronts, allowed);
super::packed::packed!(Measured: results, event, is_conclusive);
