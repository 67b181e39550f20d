//! From the solver's own layout and coordinates to a [`Snapshot`].

use std::borrow::Cow;

use super::seam;
use super::solver::Solver;
use super::state::State;
use crate::solution::{Piecewise, Snapshot};
use crate::symbolic::Var;

impl Solver<'_> {
    /// The solution this fraction of the way through the step that was just solved; or, given none, at
    /// the step's start.
    pub fn snapshot(&mut self, fraction: Option<f64>, estimates: Vec<f64>) -> Snapshot {
        let (step, [values, rates, ..]) = (&self.step, &mut self.work);
        let elapsed = fraction.unwrap_or(0.0) * step.length;
        if let Some(fraction) = fraction {
            values.combine(&step.method.weights(0, fraction), step.changes());
            values.add(1.0, &step.start);
            rates.combine(
                &step.method.weights(1, fraction).map(|weight| weight / step.length),
                step.changes(),
            );
        } else {
            values.copy(&step.start);
            rates.copy(&self.history[0]);
        }
        let globals = self.galerkin.form.rim.globals;
        let (time, scalars) =
            (step.time + elapsed, [&values.extras[..globals], &rates.extras[..globals]].map(<[f64]>::to_vec));
        let ends = self.true_ends(time, &scalars);
        let (step, [values, rates, ..]) = (&self.step, &mut self.work);
        let (element, mut mesh) = (&self.galerkin.sampler.element, Cow::Borrowed(&step.mesh));
        if mesh.moving {
            mesh.to_mut().advance(elapsed);
        }
        let mut places: Vec<f64> = mesh.nodes.iter().map(|node| node.x).collect();
        if mesh.moving || ends.is_some() {
            let carried = |x: f64| {
                ends.map_or(0.0, |[a, b, va, vb]| if a < b { (va + x * (vb - va)) / (b - a) } else { 0.0 })
            };
            let speeds = mesh.nodes.iter().map(|node| node.speed + carried(node.x));
            self.motion.bring_to_rest(element, &mesh, (values, rates), speeds);
        }
        if let Some([left, right, ..]) = ends {
            places.iter_mut().for_each(|x| *x = left * (1.0 - *x) + right * *x);
        }
        let [globals, global_rates] = scalars;
        let mut snapshot = Snapshot {
            time,
            mesh: places,
            fields: piecewise(values),
            rates: Some(piecewise(rates)),
            globals,
            global_rates,
            estimates,
        };
        if mesh.turned != 0.0 {
            seam::cut_open(&mut snapshot, &mesh, element);
        }
        snapshot
    }

    /// The places and speeds of the ends, if they move; given the globals and their rates.
    pub fn true_ends(&self, time: f64, globals: &[Vec<f64>; 2]) -> Option<[f64; 4]> {
        let values = self.galerkin.form.moving_ends.as_ref()?.values(|var| match var {
            Var::Param(index) => self.system.binding.params[index as usize],
            Var::Global { index, dt } => globals[usize::from(dt)][usize::from(index)],
            _ => time,
        });
        values.try_into().ok()
    }

    /// Where a place of the mesh lies at the step's start.
    pub fn true_place(&self, x: f64) -> f64 {
        let (mesh, x) = (&self.step.mesh, x + self.step.mesh.turned);
        let x = if x > mesh.nodes[mesh.elements()].x { x - mesh.extent() } else { x };
        let globals = [self.step.start.extras.clone(), self.history[0].extras.clone()];
        self.true_ends(self.step.time, &globals).map_or(x, |[left, right, ..]| left + x * (right - left))
    }
}

fn piecewise(state: &State) -> Piecewise {
    let shape = state.shape;
    let mut piecewise = Piecewise::zeros(shape.elements, shape.fields, shape.modes - 1);
    for element in 0..shape.elements {
        for field in 0..shape.fields {
            piecewise.on_mut(element, field).copy_from_slice(&state.modes(element, field)[..shape.modes]);
        }
    }
    piecewise
}
