//! The unknowns at the Gauss points of one block at one stage, and the kernels that read them.

use super::mesh::Placed;
use super::{Dof, Path, Stabilization};
use crate::kernel::{Column, Kernel, Workspace};
use crate::numerics::batch::{MODES, accumulate, load, store, unrolled, zeros};
use crate::numerics::element::Element;
use crate::numerics::lanes::*;
use crate::symbolic::Var;

pub struct Sample<'a, S: Simd> {
    path: Path<'a>,
    stabilization: &'a Stabilization<'a>,
    element: &'a Element,
    block: usize,
    stage: usize,
    time: f64,
    placed: Placed<S>,
}

impl<'a, S: Simd> Sample<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, path: Path<'a>, by: &'a Stabilization<'a>, block: usize, stage: usize) -> Self {
        let (stages, element) = (path.stages(), &**path.space().element());
        let placed = path.mesh().placed(simd, block, stages.elapsed(stage));
        Self { path, stabilization: by, element, block, stage, time: stages.time(stage), placed }
    }

    /// The same, with the data of another time.
    #[inline(always)]
    pub(super) fn at_time(self, time: f64) -> Self {
        Self { time, ..self }
    }

    /// The same, at the points of another rule.
    #[inline(always)]
    pub(super) fn on(self, element: &'a Element) -> Self {
        Self { element, ..self }
    }

    #[inline(always)]
    pub(super) fn element(&self) -> &'a Element {
        self.element
    }

    /// Half the length of each element.
    #[inline(always)]
    pub(super) fn half(&self) -> Vector<S> {
        self.placed.half
    }

    /// The mesh's speed at a Gauss point.
    #[inline(always)]
    pub(super) fn speed(&self, point: usize) -> Vector<S> {
        self.placed.half_speed.mul_add(self.element.rule.points[point], self.placed.centre_speed)
    }

    #[inline(always)]
    pub(super) fn write_slopes(&self, simd: S, field: usize, slopes: &mut [Lanes]) {
        let per_length = Vector::splat(simd, 1.0) / self.placed.half;
        write_field(simd, self, field, (&self.element.slope.trial, &per_length), slopes);
    }

    #[inline(always)]
    fn write(&self, simd: S, var: Var, column: &mut [Lanes]) {
        let uniform = match var {
            Var::X => {
                for (place, &s) in column.iter_mut().zip(&self.element.rule.points) {
                    *place = self.placed.half.mul_add(s, self.placed.centre).into();
                }
                return;
            }
            Var::Field { index, dx: 0, dt: 0 } => {
                let whole = Vector::splat(simd, 1.0);
                return write_field(simd, self, index.into(), (&self.element.value.trial, &whole), column);
            }
            Var::Field { index, dt: 0, .. } => return self.write_slopes(simd, index.into(), column),
            Var::Field { index, .. } => return write_rates(simd, self, index.into(), column),
            Var::Global { index, dt: 0 } => self.path.value(self.stage, Dof::Boundary(index.into())),
            Var::Global { index, .. } => self.path.rate(self.stage, Dof::Boundary(index.into())),
            Var::Measure(index) => {
                let stages = self.path.stages();
                let left =
                    if self.stage == 0 { 1.0 } else { 1.0 - stages.elapsed(self.stage) / stages.length() };
                self.stabilization.input_before(index as usize, left)
            }
            _ => self.time,
        };
        column[0] = Vector::splat(simd, uniform).into();
    }
}

/// `column = scale * table * coefficients`
#[simd]
fn write_field<S: Simd>(
    simd: S,
    sample: &Sample<S>,
    field: usize,
    (table, scale): (&[f64], &Vector<S>),
    column: &mut [Lanes],
) {
    let (path, n) = (sample.path, column.len());
    unrolled!(<S> n in MODES => {
        let mut modes = load(simd, &path.start().on(sample.block, field)[..n]);
        if sample.stage > 0 {
            let change = &path.stages().changes()[sample.stage - 1].on(sample.block, field)[..n];
            (0..n).for_each(|k| modes[k] += change[k].load(simd));
        }
        let mut sums = zeros::<S, Lanes>(simd);
        accumulate(n, table, &modes, &mut sums);
        (0..n).for_each(|q| sums[q] *= *scale);
        store(&sums[..n], column);
    });
}

/// The rates at fixed places.
#[simd]
fn write_rates<S: Simd>(simd: S, sample: &Sample<S>, field: usize, column: &mut [Lanes]) {
    sample.write_slopes(simd, field, column);
    let (stages, n) = (sample.path.stages(), column.len());
    unrolled!(<S> n in MODES => {
        let mut along_paths = zeros::<S, Lanes>(simd);
        for (change, &weight) in stages.changes().iter().zip(stages.rate_weights(sample.stage)) {
            let change = &change.on(sample.block, field)[..n];
            (0..n).for_each(|k| along_paths[k] = change[k].load(simd).mul_add(weight, along_paths[k]));
        }
        let mut rates = load(simd, &column[..n]);
        (0..n).for_each(|q| rates[q] *= -sample.speed(q));
        accumulate(n, &sample.element.value.trial, &along_paths, &mut rates);
        store(&rates[..n], column);
    });
}

/// A kernel with its scratch space.
pub struct Evaluator<'a> {
    kernel: &'a Kernel,
    workspace: Workspace,
}

impl<'a> Evaluator<'a> {
    pub fn new(kernel: &'a Kernel, params: &[f64], points: usize) -> Self {
        Self { kernel, workspace: kernel.workspace(params, points) }
    }

    #[simd]
    pub fn run<S: Simd>(&mut self, simd: S, sample: &Sample<S>) {
        self.run_with(
            #[inline(always)]
            |var, column| sample.write(simd, var, column),
        );
    }

    /// Runs the kernel on the inputs that `write` gives it.
    #[inline(always)]
    pub(super) fn run_with(&mut self, mut write: impl FnMut(Var, &mut [Lanes])) {
        for &(var, slot) in self.kernel.inputs() {
            write(var, self.workspace.write(slot));
        }
        self.kernel.run(&mut self.workspace);
    }

    #[inline(always)]
    pub fn output(&self, index: usize) -> Column<'_> {
        self.workspace.read(self.kernel.outputs()[index])
    }

    /// Whether an output differs from point to point.
    #[inline(always)]
    pub(super) fn varies(&self, index: usize) -> bool {
        self.kernel.outputs()[index].varies()
    }

    /// A sum of outputs at one point, or zero where it is not finite.
    #[inline(always)]
    pub(super) fn sum<S: Simd>(&self, simd: S, outputs: [Option<usize>; 2], point: usize) -> Vector<S> {
        let mut sum = Vector::splat(simd, 0.0);
        for &output in outputs.iter().flatten() {
            sum += self.output(output).at(point).load(simd);
        }
        sum.is_finite().select(sum, Vector::splat(simd, 0.0))
    }

    /// The least and greatest size, on each element, of such a sum.
    #[simd]
    pub fn range<S: Simd>(&self, simd: S, outputs: [Option<usize>; 2]) -> [Vector<S>; 2] {
        let varies = outputs.iter().flatten().any(|&output| self.varies(output));
        let (mut least, mut most) = (Vector::splat(simd, f64::INFINITY), Vector::splat(simd, 0.0));
        for q in 0..if varies { self.workspace.vectors() } else { 1 } {
            let size = self.sum(simd, outputs, q).abs();
            (least, most) = (least.min(size), most.max(size));
        }
        [least, most]
    }
}
