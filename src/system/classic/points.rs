//! The places at which equations are evaluated, with the fields' values and derivatives there.

use crate::symbolic::Var;

/// What an equation may take from a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    Value,
    Slope,
    Curvature,
    /// The time derivative at a fixed place.
    Rate,
}

impl Argument {
    const COUNT: usize = 4;

    /// The argument and the field that a variable stands for.
    pub(super) fn read(var: Var) -> Option<(Self, usize)> {
        let Var::Field { index, dx, dt } = var else { return None };
        let argument = match (dx, dt) {
            (0, 0) => Self::Value,
            (1, 0) => Self::Slope,
            (2, 0) => Self::Curvature,
            (0, 1) => Self::Rate,
            _ => return None,
        };
        Some((argument, usize::from(index)))
    }
}

/// A column of places, and one for each argument of each field.
#[derive(Clone, Debug)]
pub struct Points {
    fields: usize,
    x: Vec<f64>,
    columns: Vec<f64>,
}

impl Points {
    pub fn new(fields: usize) -> Self {
        Self { fields, x: Vec::new(), columns: Vec::new() }
    }

    /// Moves to these places, and sets every argument to zero.
    pub fn place(&mut self, x: impl IntoIterator<Item = f64>) {
        self.x.clear();
        self.x.extend(x);
        self.columns.clear();
        self.columns.resize(Argument::COUNT * self.fields * self.x.len(), 0.0);
    }

    pub fn x(&self) -> &[f64] {
        &self.x
    }

    #[inline]
    pub fn column(&self, argument: Argument, field: usize) -> &[f64] {
        &self.columns[self.start(argument, field)..][..self.x.len()]
    }

    #[inline]
    pub fn set(&mut self, argument: Argument, field: usize, point: usize, value: f64) {
        let start = self.start(argument, field);
        self.columns[start + point] = value;
    }

    #[inline]
    fn start(&self, argument: Argument, field: usize) -> usize {
        (field * Argument::COUNT + argument as usize) * self.x.len()
    }
}
