//! What the unit tests of `auto` share, and the tests of its stabilizer.

use super::diagnose::StepFailure;
use super::error::{Demand, Horizon, Target, Verdict};
use super::newton::AdaptiveNewton;
use super::start::{Initializer, resolve_data};
use super::stepping::{Attempt, RadauStep};
use super::*;
use crate::discretization::{DofVector, Stages};
use crate::numerics::basis;
use crate::problem::Problem;

/// The lowest mode of the heat equation, which decays as `exp(-t)`.
pub const HEAT: &str = "x in [0, pi]; t in [0, 10]; u_t = u_xx; u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0";

pub struct Case(Problem);

impl Case {
    pub fn new(text: &str) -> Self {
        Self(Problem::parse(text).unwrap_or_else(|error| panic!("{error}")))
    }

    pub fn system(&self) -> &System {
        &self.0.system
    }

    pub fn settings(&self) -> Settings {
        Settings::new(self.system(), &self.0.options, super::Variant::AS_ASKED)
    }

    /// The parts of a run, with consistent values at the start.
    pub fn start(&self) -> Parts<'_> {
        let (system, settings) = (self.system(), self.settings());
        let (mut state, mut newton, mut control, mut adapter) =
            set_up(system, &settings, &system.binding.params);
        resolve_data(system, &mut state, &mut newton, &mut control, &mut adapter).unwrap();
        state.begin_history(settings.stages, false);
        let (mut initializer, radau) = (Initializer::new(system, settings), RadauStep::new(settings.stages));
        initializer
            .reinitialize(&mut state, &mut AdaptiveNewton::new(&mut newton, &mut control, &mut adapter))
            .unwrap();
        Parts { system, state, newton, control, adapter, initializer, radau }
    }
}

pub struct Parts<'a> {
    pub system: &'a System,
    pub state: RunState,
    pub newton: NewtonSystem<'a>,
    pub control: ErrorControl<'a>,
    pub adapter: MeshAdapter<'a>,
    pub initializer: Initializer<'a>,
    pub radau: RadauStep,
}

impl Parts<'_> {
    pub fn solve_step(&mut self, length: f64) -> Attempt {
        self.radau.begin(self.system, &self.state, length);
        self.radau
            .solve(&mut self.state, &mut self.newton, self.control.norm_mut(), 1.0, Horizon::NONE)
            .unwrap()
    }

    pub fn judge_step(&mut self, length: f64) -> Result<Verdict, StepFailure> {
        self.solve_step(length);
        let target = Target {
            strictness: 1.0,
            most_embedded: f64::INFINITY,
            is_output: false,
            in_space: Demand::LASTING,
        };
        self.control.judge(&self.state, &self.radau, &mut self.newton, target)
    }

    /// The worst error in space of the state's solution.
    pub fn measure_space(&mut self) -> f64 {
        let instant = Stages::instant(self.state.time());
        self.control.norm_mut().weigh(&self.state, &instant, Horizon::NONE);
        self.control.measure_space(&self.state, &instant, &mut self.newton, Demand::LASTING)
    }

    /// One field of a vector on the state's mesh, at one place.
    pub fn at(&self, vector: &DofVector, field: usize, x: f64) -> f64 {
        let (element, s) = self.state.mesh().find(x, 0.0);
        basis::evaluate(&vector.modes(element, field)[..vector.shape().modes], 0, s)
    }
}

#[test]
fn only_a_shock_is_given_viscosity() {
    let viscosity = |flux: &str, is_sheer: bool| {
        let width = if is_sheer { 1e-7 } else { 0.1 };
        let case = Case::new(&format!(
            "x in [0, 1]; t in [0, 1]; u_t + ({flux})_x = 0; u(x, 0) = 2 - tanh((x - 0.5)/{width}); u(0, t) = 3"
        ));
        let Parts { mut state, newton, control, .. } = case.start();
        state.adjust_viscosity(newton.form(), control.norm().scales());
        state.stabilization().viscosities[0]
    };
    assert_eq!((viscosity("u^2/2", false), viscosity("3*u", true)), (0.0, 0.0));
    // The greatest speed is 3, and the width is 0.003 of `tol`, since there is no dry edge or kink.
    let at_shock = viscosity("u^2/2", true);
    assert!((4.5e-8..1.8e-7).contains(&at_shock), "{at_shock:e}");
}
