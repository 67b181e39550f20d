//! The solution at one time, in the one form that every method returns.

use super::Tally;
use super::regions::Unfolding;
use crate::numerics::basis;
use crate::symbolic::Var;

#[derive(Clone, Debug)]
pub struct Snapshot {
    pub time: f64,
    /// The true places of the nodes, increasing, both ends included.
    pub mesh: Vec<f64>,
    /// Every field of the model, added ones too; or, if it has regions, its whole fields.
    pub fields: Piecewise,
    /// The fields' time derivatives at fixed places, if the method has them.
    pub rates: Option<Piecewise>,
    pub globals: Vec<f64>,
    pub global_rates: Vec<f64>,
    /// The method's own estimate of each field's error, and perhaps then of each global's; empty if it has none.
    pub estimates: Vec<f64>,
    /// The error that the tolerance allows in each of them; empty unless that is for the maximum norm.
    pub tolerances: Vec<f64>,
    /// The results over time, by the indices of the model's measures. The driver adds them.
    pub tallies: Vec<Tally>,
    /// If the problem has regions.
    pub unfolding: Option<Box<Unfolding>>,
    /// Where fields hold deltas at this instant.
    pub spikes: Vec<Spike>,
}

/// An element whose values only stand for a delta. Their integral is right, but they have no meaning of their own.
#[derive(Clone, Copy, Debug)]
pub struct Spike {
    pub field: usize,
    pub ends: [f64; 2],
}

/// A polynomial on each element for each field, in the basis of `numerics::basis`: the value at the left
/// node, that at the right node, then the bubbles.
#[derive(Clone, Debug)]
pub struct Piecewise {
    degree: usize,
    fields: usize,
    coefficients: Vec<f64>,
}

impl Snapshot {
    /// One that holds nothing but the fields.
    pub fn of_fields(time: f64, mesh: Vec<f64>, fields: Piecewise) -> Self {
        let [globals, global_rates, estimates, tolerances] = Default::default();
        Self {
            time,
            mesh,
            fields,
            rates: None,
            globals,
            global_rates,
            estimates,
            tolerances,
            tallies: Vec::new(),
            unfolding: None,
            spikes: Vec::new(),
        }
    }

    pub fn ends(&self) -> [f64; 2] {
        [self.mesh[0], self.mesh[self.mesh.len() - 1]]
    }

    /// The element that holds `x`, the one on the right at a node, and the place in it from -1 to 1.
    pub fn locate(&self, x: f64) -> (usize, f64) {
        let element = self.mesh[1..self.mesh.len() - 1].partition_point(|&node| node <= x);
        let (left, right) = (self.mesh[element], self.mesh[element + 1]);
        (element, if left < right { 2.0 * (x - left) / (right - left) - 1.0 } else { -1.0 })
    }

    /// How many elements lie to the left of `x`, with the fraction of the one that holds it.
    pub fn mesh_coordinate(&self, x: f64) -> f64 {
        let (element, s) = self.locate(x);
        element as f64 + 0.5 * (s + 1.0)
    }

    /// An unknown, or a derivative of one, at a place from [`Snapshot::locate`]. NaN if it is not known.
    pub fn unknown(&self, var: Var, (element, s): (usize, f64)) -> f64 {
        let derivative = |of: &Piecewise, index: u16, dx: u8| {
            let half = 0.5 * (self.mesh[element + 1] - self.mesh[element]);
            basis::evaluate(of.on(element, index.into()), dx.into(), s) / half.powi(dx.into())
        };
        let value = match var {
            Var::Field { index, dx, dt: 0 } => Some(derivative(&self.fields, index, dx)),
            Var::Field { index, dx, dt: 1 } => self.rates.as_ref().map(|rates| derivative(rates, index, dx)),
            Var::Global { index, dt: 0 } => self.globals.get(usize::from(index)).copied(),
            Var::Global { index, dt: 1 } => self.global_rates.get(usize::from(index)).copied(),
            _ => None,
        };
        value.unwrap_or(f64::NAN)
    }

    /// About the greatest magnitude of each field.
    pub fn sizes(&self) -> Vec<f64> {
        let size = |field: usize| {
            let coefficients = (0..self.mesh.len() - 1).flat_map(|element| self.fields.on(element, field));
            coefficients.fold(0.0, |size: f64, c| size.max(c.abs()))
        };
        (0..self.fields.fields).map(size).collect()
    }

    pub fn is_finite(&self) -> bool {
        self.mesh
            .iter()
            .chain(&self.as_solved().fields.coefficients)
            .chain(&self.globals)
            .all(|value| value.is_finite())
    }

    /// The memory that it takes, counted in numbers.
    pub fn numbers(&self) -> usize {
        let rates = self.rates.as_ref().map_or(0, |rates| rates.coefficients.len());
        let own = size_of::<Self>() / size_of::<f64>();
        let curves = self
            .tallies
            .iter()
            .map(|tally| if let Tally::Curve(curve) = tally { curve.numbers() } else { 3 });
        own + curves.sum::<usize>()
            + self.mesh.len()
            + self.fields.coefficients.len()
            + rates
            + self.unfolding.as_ref().map_or(0, |_| self.as_solved().numbers())
            + 2 * (self.globals.len() + self.estimates.len())
    }
}

impl Piecewise {
    pub fn zeros(elements: usize, fields: usize, degree: usize) -> Self {
        Self { degree, fields, coefficients: vec![0.0; elements * fields * (degree + 1)] }
    }

    pub fn missing(elements: usize, fields: usize, degree: usize) -> Self {
        Self { degree, fields, coefficients: vec![f64::NAN; elements * fields * (degree + 1)] }
    }

    pub fn fields(&self) -> usize {
        self.fields
    }

    pub fn degree(&self) -> usize {
        self.degree
    }

    pub fn on(&self, element: usize, field: usize) -> &[f64] {
        &self.coefficients[(element * self.fields + field) * (self.degree + 1)..][..=self.degree]
    }

    /// The slope by the element's own coordinate, at the end -1 or 1.
    pub fn end_slope(&self, element: usize, field: usize, end: f64) -> f64 {
        basis::evaluate(self.on(element, field), 1, end)
    }

    /// The change of the last coefficient that gives an element this slope there.
    pub fn change_for_slope(&self, element: usize, field: usize, end: f64, slope: f64) -> f64 {
        let of_last = (2 * self.degree - 1) as f64 * end.powi(self.degree as i32 - 1);
        (slope - self.end_slope(element, field, end)) / of_last
    }

    pub fn on_mut(&mut self, element: usize, field: usize) -> &mut [f64] {
        &mut self.coefficients[(element * self.fields + field) * (self.degree + 1)..][..=self.degree]
    }
}

super::packed::packed!(Snapshot: time, mesh, fields, rates, globals, global_rates, estimates, tolerances, tallies, unfolding, spikes);
super::packed::packed!(Spike: field, ends);
super::packed::packed!(Piecewise: degree, fields, coefficients);
