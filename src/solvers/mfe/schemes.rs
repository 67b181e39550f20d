//! Section 5: the explicit steppers.

use super::Trouble;
use super::equations::{Balance, Equations, Halves, speeds, velocity};
use super::overtaking::{Overtaking, constrain};
use super::state::State;
use crate::numerics::bdf::Window;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scheme {
    Euler,
    /// The one-step rule. The paper's two-step rule is unstable under diffusion.
    Midpoint,
    RungeKutta,
    /// One sweep of (5.1).
    Corrector,
    /// One sweep of (5.2), with this weight on the old diffusion.
    DiffusionCorrector(f64),
}

/// One step of length `dt` from `state`, where the equations have this `balance`.
pub struct Step<'s, 'a> {
    pub equations: &'s mut Equations<'a>,
    pub overtaking: Overtaking,
    pub window: Window,
    pub state: &'s State,
    pub balance: &'s Balance,
    pub time: f64,
    pub dt: f64,
}

impl Step<'_, '_> {
    pub fn take(&mut self, scheme: Scheme) -> Result<State, Trouble> {
        let first = self.solve(self.state, self.balance)?;
        let velocity = match scheme {
            Scheme::Euler => first,
            Scheme::Midpoint => self.stage(0.5, &first)?,
            Scheme::RungeKutta => {
                let second = self.stage(0.5, &first)?;
                let third = self.stage(0.5, &second)?;
                let fourth = self.stage(1.0, &third)?;
                first.plus(&[
                    (-5.0 / 6.0, &first),
                    (1.0 / 3.0, &second),
                    (1.0 / 3.0, &third),
                    (1.0 / 6.0, &fourth),
                ])
            }
            Scheme::Corrector => self.stage(1.0, &first)?,
            Scheme::DiffusionCorrector(weight) => self.correct_diffusion(weight, &first)?,
        };
        Ok(self.moved(1.0, &velocity)?.0)
    }

    fn solve(&self, state: &State, balance: &Balance) -> Result<State, Trouble> {
        let rates = balance.rates(state)?;
        let mut speeds = speeds(state, &rates);
        if let Overtaking::Constrain(theta) = self.overtaking {
            constrain(self.state, &mut speeds, theta, self.dt);
        }
        Ok(velocity(state, &rates, speeds))
    }

    /// The state, and the time, after a part of the step at this velocity.
    fn moved(&mut self, part: f64, velocity: &State) -> Result<(State, f64), Trouble> {
        let time = self.window.hold(self.time + part * self.dt);
        let mut state = self.state.plus(&[(part * self.dt, velocity)]);
        if let Some(node) =
            (0..state.places.len()).find(|&j| !(state.places[j] + state.values[j]).is_finite())
        {
            return Err(Trouble::NotFinite(node));
        }
        self.equations.impose(&mut state, time)?;
        Ok((state, time))
    }

    /// The velocity there.
    fn stage(&mut self, part: f64, velocity: &State) -> Result<State, Trouble> {
        let (state, time) = self.moved(part, velocity)?;
        let balance = self.equations.balance(&state, time)?;
        self.solve(&state, &balance)
    }

    fn correct_diffusion(&mut self, weight: f64, first: &State) -> Result<State, Trouble> {
        let (predicted, time) = self.moved(1.0, first)?;
        let old = self.equations.diffusion_loads(self.state, self.window.hold(self.time))?;
        let new = rebased(self.equations.diffusion_loads(&predicted, time)?, &predicted, self.state);
        let mut balance = self.balance.clone();
        let changes = new.iter().flatten().zip(old.iter().flatten()).map(|(new, old)| new - old);
        balance
            .loads
            .iter_mut()
            .flatten()
            .zip(changes)
            .for_each(|(load, change)| *load += (1.0 - weight) * change);
        self.solve(self.state, &balance)
    }
}

/// The loads on `to` whose products with its `alpha_j` and `beta_j` are those that `loads` have on `from`.
fn rebased(mut loads: Halves, from: &State, to: &State) -> Halves {
    for node in 1..to.elements() {
        let Some(jump) = to.slope_jump(node) else { continue };
        let turned = |element: usize| from.slope(element) - to.slope(element);
        let shift = (turned(node - 1) * loads[node - 1][1] + turned(node) * loads[node][0]) / jump;
        loads[node - 1][1] -= shift;
        loads[node][0] += shift;
    }
    loads
}
