//! The equations linearized about a state, `M v_t = J v`, and the systems `shift M - J`.

use std::iter::once;
use std::slice::from_mut;

use nalgebra::{DMatrix, DVector, Dyn, LU};

use super::state::{State, Wave, dot, is_zero};
use crate::discretization::{DofVector, Jacobian, ShiftedSolver};
use crate::numerics::banded::Complex;
use crate::numerics::cell::ComplexLanes;
use crate::system::System;

const MOST_CORRECTIONS: usize = 4;
/// A correction of this relative size is rounding.
const NEGLIGIBLE: f64 = 1e-13;

pub struct Pencil<'a> {
    system: &'a System,
    state: State,
    jacobian: Jacobian,
    solver: ShiftedSolver<'a>,
    /// Of the unknowns, by which pivots are chosen.
    sizes: Vec<f64>,
    /// That of the factors.
    shift: Option<Complex>,
    pins: Option<Pins>,
}

struct Pins {
    shift: f64,
    directions: Vec<DofVector>,
    /// The solution for each one's load, and the products of the directions with those.
    responses: Vec<DofVector>,
    overlaps: LU<f64, Dyn, Dyn>,
}

impl Pins {
    fn forces(&self, solution: &DofVector) -> Vec<f64> {
        let count = self.directions.len();
        let parts = DVector::from_fn(count, |k, _| dot(&self.directions[k], solution));
        self.overlaps.solve(&parts).map_or(vec![f64::NAN; count], |forces| forces.as_slice().to_vec())
    }
}

impl<'a> Pencil<'a> {
    pub fn new(system: &'a System, state: &State, jacobian: Jacobian, sizes: Vec<f64>) -> Self {
        let solver = ShiftedSolver::new(system.weak_form(), state.space());
        Self { system, state: state.clone(), jacobian, solver, sizes, shift: None, pins: None }
    }

    /// From now on, its solutions at this shift have no part along these directions. Each comes with a load, of which
    /// as much is taken away as that needs. It is a bordered system, solved by block elimination (Chan 1984).
    pub fn pin(&mut self, shift: f64, pins: Vec<[DofVector; 2]>) {
        let (directions, loads): (Vec<_>, Vec<_>) = pins.into_iter().map(Into::into).unzip();
        let responses: Vec<DofVector> = loads.into_iter().map(|load| self.solve_real(shift, load)).collect();
        let count = directions.len();
        let overlaps = DMatrix::from_fn(count, count, |i, j| dot(&directions[i], &responses[j]));
        self.pins = (count > 0).then(|| Pins { shift, directions, responses, overlaps: overlaps.lu() });
    }

    /// How much of each pin's load is taken away from this one.
    pub fn forces(&mut self, load: DofVector) -> Vec<f64> {
        let Some(pins) = self.pins.take() else { return Vec::new() };
        let forces = pins.forces(&self.solve_real(pins.shift, load));
        self.pins = Some(pins);
        forces
    }

    pub fn system(&self) -> &'a System {
        self.system
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn jacobian(&self) -> &Jacobian {
        &self.jacobian
    }

    /// `M vector`
    pub fn mass_times(&self, vector: &Wave) -> Wave {
        by_parts(vector, |part, product| self.jacobian.times(self.system.weak_form(), 0, part, product))
    }

    /// `(shift M - J) vector`
    pub fn times(&self, shift: Complex, vector: &Wave) -> Wave {
        let rest =
            by_parts(vector, |part, product| self.jacobian.times(self.system.weak_form(), 1, part, product));
        let mut product = rest.times((-1.0).into());
        if shift != Complex::ZERO {
            product.add(shift, &self.mass_times(vector));
        }
        product
    }

    /// `(shift M - J)⁻¹ M vector`, in which a mode of the rate `λ` is multiplied by `1/(shift - λ)`.
    pub fn resolvent(&mut self, shift: Complex, vector: &Wave) -> Wave {
        let load = self.mass_times(vector);
        self.solve(shift, load)
    }

    pub fn solve_real(&mut self, shift: f64, load: DofVector) -> DofVector {
        let Wave([real, _]) = self.solve(shift.into(), load.into());
        real
    }

    /// `(shift M - J)⁻¹ load`, without the Lagrange multipliers.
    pub fn solve(&mut self, shift: Complex, load: Wave) -> Wave {
        if self.shift.replace(shift) != Some(shift) {
            self.solver.factor(
                &self.jacobian,
                shift.re,
                &[shift][..usize::from(shift.im != 0.0)],
                &self.sizes,
            );
        }
        let mut solution = self.substitute(shift, load);
        if self.system.weak_form().globals() > 0 {
            self.correct(shift, &mut solution);
        }
        for multiplier in self.system.weak_form().multipliers() {
            solution.0.iter_mut().for_each(|part| part.boundary_mut()[multiplier] = 0.0);
        }
        if let Some(pins) = self.pins.as_ref().filter(|pins| shift == pins.shift.into()) {
            for part in &mut solution.0 {
                pins.forces(part)
                    .into_iter()
                    .zip(&pins.responses)
                    .for_each(|(force, own)| part.add(-force, own));
            }
        }
        solution
    }

    fn substitute(&mut self, shift: Complex, mut vector: Wave) -> Wave {
        if shift.im == 0.0 {
            vector.0.iter_mut().filter(|part| !is_zero(part)).for_each(|part| self.solver.solve(part));
            return vector;
        }
        let (mut whole, mut zeros) = (DofVector::<ComplexLanes>::default(), DofVector::zeros(vector.shape()));
        whole.combine(&[Complex::ONE, Complex::I], &vector.0);
        self.solver.solve_all(&mut zeros, from_mut(&mut whole));
        zeros.reset(vector.shape());
        for (part, turn) in vector.0.iter_mut().zip([Complex::ONE, -Complex::I]) {
            part.take_real_parts((0.0, &zeros), once((turn, &whole)));
        }
        vector
    }

    /// With a border, the factors are those of a matrix that differs in a few entries. That matters near an eigenvalue,
    /// and as many steps of the generalized conjugate residual method make up for it (Eisenstat, Elman and Schultz 1983).
    fn correct(&mut self, shift: Complex, solution: &mut Wave) {
        let mut image_of = |vector: &Wave| {
            let load = self.times(shift, vector);
            self.substitute(shift, load)
        };
        let (mut lacking, least) = (solution.clone(), NEGLIGIBLE.powi(2) * solution.dot(solution).re);
        lacking.add((-1.0).into(), &image_of(solution));
        let mut searched: Vec<(Wave, Wave, f64)> = Vec::new();
        while searched.len() < MOST_CORRECTIONS.min(solution.shape().fields + 1)
            && lacking.dot(&lacking).re > least
        {
            let (mut direction, mut image) = (lacking.clone(), image_of(&lacking));
            for (earlier, its_image, square) in &searched {
                let overlap = its_image.dot(&image) / square;
                direction.add(-overlap, earlier);
                image.add(-overlap, its_image);
            }
            let square = image.dot(&image).re;
            if !square.is_normal() {
                return;
            }
            let length = image.dot(&lacking) / square;
            solution.add(length, &direction);
            lacking.add(-length, &image);
            searched.push((direction, image, square));
        }
    }

    /// What rounding alone does to a solution like this one.
    pub fn noise(&mut self, shift: f64, vector: &DofVector) -> DofVector {
        let load = self.times(shift.into(), &vector.clone().into());
        let Wave([mut noise, _]) = self.solve(shift.into(), load);
        noise.add(-1.0, vector);
        noise
    }
}

fn by_parts(vector: &Wave, apply: impl Fn(&DofVector, &mut DofVector)) -> Wave {
    let mut product = Wave::zeros(vector.shape());
    let parts = vector.0.iter().zip(&mut product.0);
    parts.filter(|(part, _)| !is_zero(part)).for_each(|(part, product)| apply(part, product));
    product
}
