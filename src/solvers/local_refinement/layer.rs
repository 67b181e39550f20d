//! (19.18): one layer of bilinear space-time elements, by Gauss's rule of two points in each direction.
//!
//! The test functions are those that vanish at the old time, where the solution is known. For a linear problem
//! that is the θ method with θ = 2/3, of first order.

use crate::diagnostic::Diagnostic;
use crate::numerics::banded::Banded;
use crate::numerics::newton::{Breakdown, Equations, Newton};
use crate::numerics::quadrature::Rule;
use crate::solvers::marching::level::end_node;
use crate::solvers::marching::{Ends, Galerkin, Layout, Level, Rows, Station, Strip};
use crate::symbolic::Side;
use crate::system::System;
use crate::system::classic::Form;

const GAUSS_POINTS: usize = 2;
/// The centroid of a test function in time, and its integral.
const CENTROID: f64 = 2.0 / 3.0;
const AREA: f64 = 0.5;

/// The values at an end of a grid inside the domain: linear in time between those of an ancestor's node.
#[derive(Clone, Copy, Debug)]
pub struct InnerEnd<'a> {
    pub levels: &'a [Level; 2],
    pub node: usize,
}

impl InnerEnd<'_> {
    fn value(&self, time: f64, field: usize) -> f64 {
        let [old, new] = self.levels;
        old.value_toward(new, time, self.node, field)
    }
}

/// None at an end of the domain, where the problem's own conditions hold.
pub type InnerEnds<'a> = [Option<InnerEnd<'a>>; 2];

pub struct LayerSolver<'a> {
    system: &'a System,
    galerkin: Galerkin<'a>,
    ends: Ends<'a>,
    rule: Rule,
    newton: Newton,
}

impl<'a> LayerSolver<'a> {
    pub fn new(system: &'a System) -> Result<Self, Diagnostic> {
        let galerkin = Galerkin::new(system, Form::Weak, Layout::new(system, 1), GAUSS_POINTS);
        let ends = Ends::new(system, super::METHOD.name)?;
        Ok(Self { system, galerkin, ends, rule: Rule::gauss(GAUSS_POINTS), newton: Newton::default() })
    }

    pub fn solve(&mut self, old: &Level, time: f64, inner_ends: InnerEnds) -> Result<Level, Breakdown> {
        let strip = Strip::new(self.system, old, &old.mesh, time);
        let mut layer =
            Layer { galerkin: &mut self.galerkin, ends: &mut self.ends, rule: &self.rule, strip, inner_ends };
        let mut new = strip.guess();
        self.newton.solve(&mut layer, &mut new.y)?;
        Ok(new)
    }
}

struct Layer<'s, 'a> {
    galerkin: &'s mut Galerkin<'a>,
    ends: &'s mut Ends<'a>,
    rule: &'s Rule,
    strip: Strip<'s>,
    inner_ends: InnerEnds<'s>,
}

impl Layer<'_, '_> {
    /// The end's extra unknowns take up whatever flux keeps its node at the ancestor's values.
    fn prescribe(&self, side: Side, end: InnerEnd, y: &[f64], rows: &mut Rows) {
        let (layout, mesh) = (self.strip.old.layout, self.strip.mesh);
        for field in 0..layout.fields {
            let (value, extra) =
                (layout.index(end_node(side, mesh), 0, field), layout.extra(side, mesh.len(), field));
            rows.residual[value] += self.strip.dt() * y[extra];
            rows.residual[extra] += y[value] - end.value(self.strip.time, field);
            if let Some(jacobian) = rows.jacobian.as_deref_mut() {
                jacobian.add(value, extra, self.strip.dt());
                jacobian.add(extra, value, 1.0);
            }
        }
    }
}

impl Equations for Layer<'_, '_> {
    fn reach(&self) -> usize {
        self.ends.reach(self.strip.old.layout)
    }

    fn evaluate(&mut self, y: &[f64], residual: &mut [f64], jacobian: Option<&mut Banded<f64>>) {
        let (dt, rows) = (self.strip.dt(), &mut Rows { residual, jacobian });
        for (tau, weight) in self.rule.on(0.0, 1.0) {
            self.galerkin.add(
                &self.strip,
                y,
                Station { tau, storage: 0.0, balance: tau * weight * dt },
                rows,
            );
        }
        for (side, inner) in Side::BOTH.into_iter().zip(self.inner_ends) {
            match inner {
                Some(end) => self.prescribe(side, end, y, rows),
                None => self.ends.add(side, &self.strip, y, [CENTROID, AREA * dt], rows),
            }
        }
    }

    fn change(&self, y: &[f64], correction: &[f64]) -> f64 {
        self.strip.old.layout.change(y, correction)
    }

    fn fields(&self) -> usize {
        self.strip.old.layout.fields
    }
}
