//! The moving nodes and their values, and the first of them (section 4).

use super::Trouble;
use crate::numerics::equidistribution::equidistribute;
use crate::solvers::meshes::survey_mesh;
use crate::system::System;
use crate::system::classic::InitialData;

/// The curvature of the initial data is sampled on at least this many cells, and this many for each node.
const CELLS: [usize; 2] = [1000, 10];

/// The vector `y` of (2.5), with the two fixed ends; or its rate. Element `j` lies right of node `j`.
#[derive(Clone, Debug)]
pub struct State {
    pub places: Vec<f64>,
    pub values: Vec<f64>,
}

impl State {
    /// Equidistributes `|u_xx|^(1/2)` (4.13), and interpolates the data. The curvature comes from differences,
    /// so a kink or a jump draws nodes too, as does a gap between the data and the value at an end.
    pub fn initial(system: &System, nodes: usize, impose_ends: impl FnOnce(&mut Self)) -> Self {
        let mut cells = Self::sample(system, survey_mesh(system, CELLS[0].max(CELLS[1] * nodes)));
        impose_ends(&mut cells);
        let curvature = |node: usize| {
            let j = node.clamp(1, cells.elements() - 1);
            cells.slope_jump(j).map_or(0.0, |jump| 2.0 * jump.abs() / (cells.length(j - 1) + cells.length(j)))
        };
        let shares =
            (0..cells.elements()).map(|j| cells.length(j) * curvature(j).midpoint(curvature(j + 1)).sqrt());
        let mut places = vec![0.0; nodes + 2];
        equidistribute(&cells.places, &shares.collect::<Vec<_>>(), &mut places);
        Self::sample(system, places)
    }

    fn sample(system: &System, places: Vec<f64>) -> Self {
        let mut data = InitialData::new(system);
        data.sample(&places);
        Self { values: data.of(0, 0).to_vec(), places }
    }

    pub fn elements(&self) -> usize {
        self.places.len() - 1
    }

    pub fn end_nodes(&self) -> [usize; 2] {
        [0, self.elements()]
    }

    pub fn length(&self, element: usize) -> f64 {
        self.places[element + 1] - self.places[element]
    }

    pub fn slope(&self, element: usize) -> f64 {
        (self.values[element + 1] - self.values[element]) / self.length(element)
    }

    /// The change of slope at an inner node; none if it is within rounding, so that the elements are parallel.
    pub fn slope_jump(&self, node: usize) -> Option<f64> {
        let jump = self.slope(node) - self.slope(node - 1);
        let level =
            self.values[node - 1..=node + 1].iter().fold(0.0_f64, |most, value| most.max(value.abs()));
        let noise = f64::EPSILON * (level + (self.slope(node) * self.places[node]).abs());
        (jump.abs() * self.length(node - 1).min(self.length(node)) > 16.0 * noise).then_some(jump)
    }

    pub fn check_order(&self) -> Result<(), Trouble> {
        (0..self.elements())
            .find(|&element| self.length(element) <= 0.0)
            .map(Trouble::Overtaken)
            .map_or(Ok(()), Err)
    }

    /// The sum of this and multiples of others.
    pub fn plus(&self, terms: &[(f64, &Self)]) -> Self {
        let mut sum = self.clone();
        for (weight, term) in terms {
            sum.places.iter_mut().zip(&term.places).for_each(|(sum, part)| *sum += weight * part);
            sum.values.iter_mut().zip(&term.values).for_each(|(sum, part)| *sum += weight * part);
        }
        sum
    }
}
