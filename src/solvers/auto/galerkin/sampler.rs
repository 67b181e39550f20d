//! The unknowns at the Gauss points of one block at one stage, and the kernels that read them.

use crate::kernel::{Column, Kernel, Workspace};
use crate::numerics::batch::transform;
use crate::numerics::element::Element;
use crate::numerics::lanes::*;
use crate::solvers::auto::step::Step;
use crate::symbolic::Var;
use crate::system::weak::{Spot, WeakForm};

/// How much of a sample is needed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    Values,
    Everything,
}

pub struct Sampler {
    modes: usize,
    uses_rates: bool,
    time: f64,
    /// Half of each element's length.
    pub half: Lanes,
    /// The places and the mesh's speeds; then each field's values, slopes and rates at fixed places.
    columns: Vec<Lanes>,
    coefficients: Vec<Lanes>,
    /// Each global's value and rate.
    globals: Vec<[f64; 2]>,
    /// About the error allowed in each field.
    pub allowances: Vec<f64>,
}

const PLACES: usize = 0;
const SPEEDS: usize = 1;

fn column_of(field: usize, dx: u8, dt: u8) -> usize {
    2 + 3 * field + usize::from(dx + 2 * dt)
}

impl Sampler {
    pub fn new(form: &WeakForm, modes: usize) -> Self {
        Self {
            modes,
            uses_rates: form.uses_rates,
            time: 0.0,
            half: Lanes::ZERO,
            columns: vec![Lanes::ZERO; column_of(form.fields, 0, 0) * modes],
            coefficients: vec![Lanes::ZERO; modes],
            globals: vec![[0.0; 2]; form.rim.globals],
            allowances: vec![0.0; form.fields],
        }
    }

    #[inline(always)]
    fn column(&self, column: usize) -> &[Lanes] {
        &self.columns[column * self.modes..][..self.modes]
    }

    #[inline(always)]
    pub fn speeds(&self) -> &[Lanes] {
        self.column(SPEEDS)
    }

    #[inline(always)]
    pub fn slopes(&self, field: usize) -> &[Lanes] {
        self.column(column_of(field, 1, 0))
    }

    #[simd]
    pub fn load<S: Simd>(
        &mut self,
        simd: S,
        element: &Element,
        step: &Step,
        (block, stage): (usize, usize),
        depth: Depth,
    ) {
        let n = self.modes;
        let placed = step.mesh.frames[block].at(simd, step.elapsed(stage));
        (self.time, self.half) = (step.time_at(stage), placed.half.into());
        for (index, global) in self.globals.iter_mut().enumerate() {
            *global = [step.value(stage, Spot::Extra(index)), step.rate(stage, Spot::Extra(index))];
        }
        let (places, rest) = self.columns.split_at_mut(n);
        let (speeds, fields) = rest.split_at_mut(n);
        for ((place, speed), &s) in places.iter_mut().zip(&mut *speeds).zip(&element.rule.points) {
            *place = placed.half.mul_add(s, placed.centre).into();
            *speed = placed.half_speed.mul_add(s, placed.centre_speed).into();
        }
        let per_length = Vector::splat(simd, 1.0) / placed.half;
        for field in 0..step.shape().fields {
            let (values, rest) = fields[3 * n * field..][..3 * n].split_at_mut(n);
            let (slopes, rates) = rest.split_at_mut(n);
            let mut coefficients = step.start.on(block, field);
            if stage > 0 {
                let change = step.changes[stage - 1].on(block, field);
                for ((sum, start), change) in self.coefficients.iter_mut().zip(coefficients).zip(change) {
                    *sum = (start.load(simd) + change.load(simd)).into();
                }
                coefficients = &self.coefficients;
            }
            transform(simd, &element.value.trial, coefficients, values);
            if depth == Depth::Values {
                continue;
            }
            transform(simd, &element.slope.trial, coefficients, slopes);
            for slope in &mut *slopes {
                *slope = (slope.load(simd) * per_length).into();
            }
            if self.uses_rates {
                self.coefficients.fill(Lanes::ZERO);
                for (change, weight) in step.changes().iter().zip(step.rate_weights(stage)) {
                    for (sum, change) in self.coefficients.iter_mut().zip(change.on(block, field)) {
                        *sum = change.load(simd).mul_add(weight, sum.load(simd)).into();
                    }
                }
                transform(simd, &element.value.trial, &self.coefficients, rates);
                for ((rate, slope), speed) in rates.iter_mut().zip(&*slopes).zip(&*speeds) {
                    *rate = (rate.load(simd) - speed.load(simd) * slope.load(simd)).into();
                }
            }
        }
    }
}

/// A kernel with its scratch space.
pub struct Evaluator<'a> {
    pub kernel: &'a Kernel,
    pub workspace: Workspace,
}

impl<'a> Evaluator<'a> {
    pub fn new(kernel: &'a Kernel, params: &[f64], vectors: usize) -> Self {
        Self { kernel, workspace: kernel.workspace(params, vectors) }
    }

    #[simd]
    pub fn run<S: Simd>(&mut self, simd: S, sample: &Sampler) {
        for &(var, slot) in self.kernel.inputs() {
            let column = match var {
                Var::Field { index, dx, dt } => column_of(index.into(), dx, dt),
                Var::X => PLACES,
                _ => {
                    let uniform = match var {
                        Var::Global { index, dt } => sample.globals[usize::from(index)][usize::from(dt)],
                        Var::Measure(field) => sample.allowances[field as usize],
                        _ => sample.time,
                    };
                    self.workspace.write(slot)[0] = Vector::splat(simd, uniform).into();
                    continue;
                }
            };
            for (cell, value) in self.workspace.write(slot).iter_mut().zip(sample.column(column)) {
                *cell = value.load(simd).into();
            }
        }
        self.kernel.run(&mut self.workspace);
    }

    #[inline(always)]
    pub fn output(&self, index: usize) -> Column<'_> {
        self.workspace.read(self.kernel.outputs()[index])
    }

    /// Whether an output differs from point to point.
    #[inline(always)]
    pub fn varies(&self, index: usize) -> bool {
        self.kernel.outputs()[index].varies()
    }
}
