//! The solution at one time, in the one form that every method returns.

#[derive(Clone, Debug)]
pub struct Snapshot {
    pub time: f64,
    /// The true places of the nodes, increasing, both ends included.
    pub mesh: Vec<f64>,
    /// Every field of the model, added ones too.
    pub fields: Piecewise,
    /// The fields' time derivatives at fixed places, if the method has them.
    pub rates: Option<Piecewise>,
    pub globals: Vec<f64>,
    pub global_rates: Vec<f64>,
    /// The method's own estimate of each field's error; empty if it has none.
    pub estimates: Vec<f64>,
}

/// A polynomial on each element for each field, in the basis of `numerics::basis`: the value at the left
/// node, that at the right node, then the bubbles.
#[derive(Clone, Debug)]
pub struct Piecewise {
    degree: usize,
    fields: usize,
    coefficients: Vec<f64>,
}

impl Piecewise {
    pub fn zeros(elements: usize, fields: usize, degree: usize) -> Self {
        Self { degree, fields, coefficients: vec![0.0; elements * fields * (degree + 1)] }
    }

    pub fn degree(&self) -> usize {
        self.degree
    }

    pub fn on(&self, element: usize, field: usize) -> &[f64] {
        &self.coefficients[(element * self.fields + field) * (self.degree + 1)..][..=self.degree]
    }

    pub fn on_mut(&mut self, element: usize, field: usize) -> &mut [f64] {
        &mut self.coefficients[(element * self.fields + field) * (self.degree + 1)..][..=self.degree]
    }
}
