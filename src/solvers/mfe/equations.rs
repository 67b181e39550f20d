//! The MFE equations (2.5), element by element.
//!
//! The functions `alpha_j` and `beta_j` span the same space as the two halves of each hat (3.11). So `U_t` is
//! the best line on each element by itself, and a node moves at the speed that keeps its two lines joined.

use super::Trouble;
use super::ends::End;
use super::recovery::Recovery;
use super::state::State;
use crate::numerics::banded::Banded;
use crate::numerics::quadrature::Rule;
use crate::symbolic::Side;
use crate::system::System;
use crate::system::classic::{Argument, Conditions, Form, Points, Term, Terms};

/// Gauss points an element: as many as the paper's norms use, since elements can be long.
pub const POINTS: usize = 8;
/// An element is evaluated at the Gauss points with the recovered slope, at its two nodes with the same, and
/// at the Gauss points again with its own slope.
const STRIDE: usize = 2 * POINTS + 2;
const OWN: usize = POINTS + 2;

/// One number for the left and one for the right half-hat of each element.
pub type Halves = Vec<[f64; 2]>;

/// The two sides of `A y' = g`.
#[derive(Clone, Debug)]
pub struct Balance {
    /// The products of each element's half-hats under the weight `c`: left, mixed and right.
    masses: Vec<[f64; 3]>,
    pub loads: Halves,
    end_rates: [Option<f64>; 2],
    /// The quickest rates at which diffusion on the scale of the elements, and the source, change a value.
    pub diffusion_rate: f64,
    pub reaction_rate: f64,
}

pub struct Equations<'a> {
    system: &'a System,
    recovery: Recovery,
    rule: Vec<(f64, f64)>,
    points: Points,
    terms: Terms<'a>,
    /// Compiled only for the stepper that needs it.
    diffusion: Option<Terms<'a>>,
    pub ends: [End<'a>; 2],
    /// If so the source takes the recovered slope too, since a term such as `u_r/r` is part of the diffusion.
    has_axis: bool,
}

impl<'a> Equations<'a> {
    pub fn new(system: &'a System, recovery: Recovery) -> Self {
        Self {
            system,
            recovery,
            rule: Rule::gauss(POINTS).on(0.0, 1.0).collect(),
            points: Points::new(1),
            terms: Terms::new(system, Form::Weak),
            diffusion: None,
            ends: Side::BOTH.map(|side| End::new(Conditions::new(system, side))),
            has_axis: Side::BOTH.into_iter().any(|side| system.is_axis(side)),
        }
    }

    /// Gives each end its prescribed value.
    pub fn impose(&mut self, state: &mut State, time: f64) -> Result<(), Trouble> {
        for (end, node) in self.ends.iter_mut().zip(state.end_nodes()) {
            let value = end.value(time, state.values[node]).map_err(|_| Trouble::Condition(node))?;
            state.values[node] = value.unwrap_or(state.values[node]);
        }
        Ok(())
    }

    pub fn balance(&mut self, state: &State, time: f64) -> Result<Balance, Trouble> {
        self.fill_points(state, time)?;
        self.terms.evaluate(&self.points, time, true);
        let partial = |term, by| {
            let values =
                self.terms.partials().find(|each| each.term == term && each.by == by).map(|each| each.values);
            move |point: usize| values.map_or(0.0, |values| values[point])
        };
        let (minus_c, diffusivity) =
            (partial(Term::Source, Argument::Rate), partial(Term::Flux, Argument::Slope));
        let growth = partial(Term::Source, Argument::Value);
        let (mut masses, mut diffusion_rate, mut reaction_rate) = (Vec::new(), 0.0_f64, 0.0_f64);
        for element in 0..state.elements() {
            // A single short element is no guide: it would shrink for ever, and the step with it.
            let reach = (element.saturating_sub(1)..state.elements().min(element + 2))
                .map(|j| state.length(j))
                .fold(0.0, f64::max);
            let (h, first, mut mass) = (state.length(element), element * STRIDE, [0.0; 3]);
            for (q, &(s, weight)) in self.rule.iter().enumerate() {
                let c = -minus_c(first + OWN + q);
                let products = [(1.0 - s) * (1.0 - s), (1.0 - s) * s, s * s];
                mass.iter_mut().zip(products).for_each(|(sum, product)| *sum += h * weight * c * product);
                diffusion_rate = diffusion_rate.max((diffusivity(first + q) / (c * reach * reach)).abs());
                reaction_rate = reaction_rate.max((growth(first + OWN + q) / c).abs());
            }
            masses.push(mass);
        }
        let nodes = state.end_nodes();
        let end_rates = [0, 1].map(|k| self.ends[k].rate(time, state.values[nodes[k]]));
        Ok(Balance {
            masses,
            loads: loads(&self.terms, &self.rule, state),
            end_rates,
            diffusion_rate,
            reaction_rate,
        })
    }

    /// The part of the loads that diffusion makes: the vector `d` of (5.2).
    pub fn diffusion_loads(&mut self, state: &State, time: f64) -> Result<Halves, Trouble> {
        self.fill_points(state, time)?;
        let terms = self.diffusion.get_or_insert_with(|| Terms::new(self.system, Form::Diffusive));
        terms.evaluate(&self.points, time, false);
        Ok(loads(terms, &self.rule, state))
    }

    fn fill_points(&mut self, state: &State, time: f64) -> Result<(), Trouble> {
        state.check_order()?;
        let mut set = [None; 2];
        for (k, node) in state.end_nodes().into_iter().enumerate() {
            let slope = self.ends[k].slope(time, state.values[node], state.slope(node - k));
            set[k] = slope.map_err(|_| Trouble::Condition(node))?;
        }
        let slopes = self.recovery.node_slopes(state, set);
        let gauss = self.rule.iter().map(|&(s, _)| s);
        let fractions: Vec<f64> = gauss.clone().chain([0.0, 1.0]).chain(gauss).collect();
        let along = |ends: &[f64], s: f64| ends[0] * (1.0 - s) + ends[1] * s;
        self.points.place(state.places.windows(2).flat_map(|ends| fractions.iter().map(|&s| along(ends, s))));
        for element in 0..state.elements() {
            let (own, at_nodes) = (state.slope(element), [slopes[element], slopes[element + 1]]);
            for (k, &s) in fractions.iter().enumerate() {
                let slope =
                    if k < OWN || self.has_axis { self.recovery.slope_at(own, at_nodes, s) } else { own };
                self.points.set(Argument::Value, 0, element * STRIDE + k, along(&state.values[element..], s));
                self.points.set(Argument::Slope, 0, element * STRIDE + k, slope);
            }
        }
        Ok(())
    }
}

/// The right side against each half-hat, with the flux integrated by parts (3.23).
fn loads(terms: &Terms, rule: &[(f64, f64)], state: &State) -> Halves {
    let [fluxes, sources] = [Term::Flux, Term::Source].map(|term| terms.of(term, 0).chunks_exact(STRIDE));
    let on_element = |(element, (flux, source)): (usize, (&[f64], &[f64]))| {
        let mut load = [0.0; 2];
        for (q, &(s, weight)) in rule.iter().enumerate() {
            let gain = state.length(element) * source[OWN + q];
            load[0] += weight * (flux[q] - flux[POINTS] + gain * (1.0 - s));
            load[1] += weight * (flux[POINTS + 1] - flux[q] + gain * s);
        }
        load
    };
    fluxes.zip(sources).enumerate().map(on_element).collect()
}

impl Balance {
    /// `U_t` at the two ends of each element. Where elements are parallel, a node has no `beta_j` of its own,
    /// so `U_t` is continuous there (Wathen and Baines).
    pub fn rates(&self, state: &State) -> Result<Halves, Trouble> {
        let mut lefts = vec![0];
        for node in 1..state.elements() {
            lefts.push(lefts[node - 1] + 1 + usize::from(state.slope_jump(node).is_some()));
        }
        let last = lefts[lefts.len() - 1] + 1;
        let (mut matrix, mut rates) = (Banded::new(last + 1, 1, 1), vec![0.0; last + 1]);
        for ((&left, mass), load) in lefts.iter().zip(&self.masses).zip(&self.loads) {
            for (k, row) in [left, left + 1].into_iter().enumerate() {
                if let Some(rate) = self.end_rates[k].filter(|_| row == k * last) {
                    matrix.add(row, row, 1.0);
                    rates[row] = rate;
                } else {
                    (0..2).for_each(|j| matrix.add(row, left + j, mass[k + j]));
                    rates[row] += load[k];
                }
            }
        }
        let element_of = |row: usize| lefts.partition_point(|&left| left <= row) - 1;
        matrix.factor().map_err(|singular| Trouble::NoCapacity(element_of(singular.0)))?;
        if let Some(row) = rates.iter().position(|load| !load.is_finite()) {
            return Err(Trouble::NotFinite(element_of(row)));
        }
        matrix.solve(&mut rates);
        Ok(lefts.iter().map(|&left| [rates[left], rates[left + 1]]).collect())
    }
}

/// The speed of each node. One between parallel elements is carried along between its free neighbours.
pub fn speeds(state: &State, rates: &Halves) -> Vec<f64> {
    let (mut speeds, mut previous) = (vec![0.0; state.places.len()], 0);
    for node in 1..=state.elements() {
        if node < state.elements() {
            let Some(jump) = state.slope_jump(node) else { continue };
            speeds[node] = (rates[node - 1][1] - rates[node][0]) / jump;
        }
        for carried in previous + 1..node {
            let s = (state.places[carried] - state.places[previous])
                / (state.places[node] - state.places[previous]);
            speeds[carried] = speeds[previous] + s * (speeds[node] - speeds[previous]);
        }
        previous = node;
    }
    speeds
}

/// `y'` for nodes at these speeds. The two sides of a node agree on the change of its value, unless its speed
/// has been constrained; their mean is then the `c_j` of section 6.
pub fn velocity(state: &State, rates: &Halves, speeds: Vec<f64>) -> State {
    let last = state.elements() - 1;
    let inner = (1..=last).map(|node| {
        rates[node - 1][1].midpoint(rates[node][0])
            + speeds[node] * state.slope(node - 1).midpoint(state.slope(node))
    });
    State { values: [rates[0][0]].into_iter().chain(inner).chain([rates[last][1]]).collect(), places: speeds }
}
