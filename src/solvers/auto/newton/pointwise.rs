//! Fields that an equation without derivatives gives at each place, as a charge balance gives a pH.
//!
//! If one passes through many e-folds of a term, no one damping of Newton's method suits all places. But each place has
//! an equation in one unknown, which bisection solves.

use super::levels::root;
use crate::discretization::{DofVector, Stages};
use crate::model::Equation;
use crate::numerics::element::Modes;
use crate::solvers::auto::error::{Instant, Trajectory};
use crate::solvers::auto::state::RunState;
use crate::symbolic::{Expr, Holds, Tape, Var};
use crate::system::System;

pub struct Pointwise<'a> {
    params: &'a [f64],
    /// Each field, with what is to be zero.
    equations: Vec<(usize, Tape)>,
}

impl<'a> Pointwise<'a> {
    /// None unless some such equation is nonlinear in its field.
    pub fn of(system: &'a System) -> Option<Self> {
        let (model, roles) = (system.model(), system.weak_form().roles());
        let implicit = |(field, &Equation { storage, flux, source, .. }): (usize, &Equation)| {
            let is_local = [storage, flux] == [Expr::ZERO; 2] && !model.graph.holds(source, Holds::RATE);
            (roles[field].is_implicit && is_local).then(|| (field, Tape::new(&model.graph, &[source])))
        };
        let equations: Vec<_> = model.equations.iter().enumerate().filter_map(implicit).collect();
        (!equations.is_empty()).then_some(Self { params: &system.binding.params, equations })
    }

    /// Gives those fields, in the one stage, the nearest values that meet their equations at the Gauss points.
    pub fn settle(&self, state: &RunState, stages: &mut Stages) {
        let (rule, when) = (state.space().element(), Instant::last(stages));
        for (field, tape) in &self.equations {
            let mut change: DofVector = stages.changes()[0].clone();
            let trajectory = Trajectory::new(state.path(stages), self.params);
            for element in 0..state.mesh().elements() {
                let mut modes: Modes = change.modes(element, *field);
                for (&s, column) in rule.rule.points.iter().zip(rule.interpolation.chunks_exact(rule.modes)) {
                    let mut inputs = Vec::new();
                    tape.values(|var| {
                        inputs.push(trajectory.value(var, (element, s), &when));
                        0.0
                    });
                    let residual = |rise: f64| {
                        let mut next = inputs.iter().copied();
                        let raised =
                            |var| next.next().unwrap_or(0.0) + f64::from(var == Var::value(*field)) * rise;
                        tape.values(raised)[0]
                    };
                    let rise = root(residual).unwrap_or(0.0);
                    modes.iter_mut().zip(column).for_each(|(mode, weight)| *mode += weight * rise);
                }
                change.set_modes(element, *field, &modes);
            }
            change.pad();
            stages.changes_mut()[0] = change;
        }
    }
}
