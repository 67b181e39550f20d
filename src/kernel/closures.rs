//! The closure for each instruction. The common ones use vector instructions; the rest, and values that
//! are the same for the whole batch, use the scalar definitions in `symbolic`.

use std::cell::Cell;
use std::sync::Arc;

use super::{Closure, Slot, Workspace};
use crate::numerics::elementary;
use crate::numerics::lanes::*;
use crate::symbolic::{Binary, Number, Unary};
use crate::table::Interpolant;

pub enum Instruction {
    Unary(Unary),
    Binary(Binary),
    Choose,
    Lookup(Arc<Interpolant>, u8),
    /// `a*b + c`
    ProductPlus,
    /// `a*b - c`
    ProductMinus,
    /// `c - a*b`
    MinusProduct,
    WholePower(i32),
    /// A quotient that is NaN where overflow or underflow would make it finite but wrong.
    WatchedDivide,
}

/// A closure that applies a vector expression along the batch.
macro_rules! along_batch {
    ($simd:ident, $operands:ident, $result:ident, |$($name:ident),+| $value:expr) => {
        Box::new(move |workspace: &mut Workspace| {
            $simd.vectorize(
                #[inline(always)]
                || {
                    let [$($name),+, ..] = $operands;
                    $(let $name = (workspace.start($name), $name);)+
                    let (first, vectors) = (workspace.start($result), workspace.vectors());
                    let cells = Cell::from_mut(workspace.cells.as_mut_slice()).as_slice_of_cells();
                    $(let $name = (&cells[$name.0..][..vectors], $name.1);)+
                    for (vector, result) in cells[first..][..vectors].iter().enumerate() {
                        $(let $name = $name.0[$name.1.offset(vector)].get().load($simd);)+
                        result.set(Lanes::from($value));
                    }
                },
            )
        })
    };
}

pub fn closure<S: Simd>(simd: S, instruction: Instruction, operands: [Slot; 3], result: Slot) -> Closure {
    use Binary::*;
    use Instruction::{Binary as Two, Unary as One};
    use Unary::*;
    match instruction {
        _ if !result.varies() => pointwise(instruction, operands, result),
        One(Negate) => along_batch!(simd, operands, result, |a| -a),
        One(Abs) => along_batch!(simd, operands, result, |a| a.abs()),
        One(Sign) => along_batch!(simd, operands, result, |a| sign(a)),
        One(Floor) => along_batch!(simd, operands, result, |a| a.floor()),
        One(Sqrt) => along_batch!(simd, operands, result, |a| a.sqrt()),
        One(Exp) => along_batch!(simd, operands, result, |a| elementary::exp(a)),
        One(Log) => along_batch!(simd, operands, result, |a| elementary::log(a)),
        One(Tanh) => along_batch!(simd, operands, result, |a| elementary::tanh(a)),
        One(Sech) => along_batch!(simd, operands, result, |a| elementary::sech(a)),
        One(Sin) => along_batch!(simd, operands, result, |a| elementary::sin(a)),
        One(Cos) => along_batch!(simd, operands, result, |a| elementary::cos(a)),
        Two(Add) => along_batch!(simd, operands, result, |a, b| a + b),
        Two(Subtract) => along_batch!(simd, operands, result, |a, b| a - b),
        Two(Multiply) => along_batch!(simd, operands, result, |a, b| a * b),
        Two(Divide) => along_batch!(simd, operands, result, |a, b| a / b),
        Two(Power) => {
            along_batch!(simd, operands, result, |a, b| spoil(a.is_infinite(), elementary::power(a, b)))
        }
        Two(Min) => along_batch!(simd, operands, result, |a, b| spoil(undefined(a, b), a.min(b))),
        Two(Max) => along_batch!(simd, operands, result, |a, b| spoil(undefined(a, b), a.max(b))),
        Two(Less) => along_batch!(simd, operands, result, |a, b| truth(a.simd_lt(b), a, b)),
        Two(LessOrEqual) => along_batch!(simd, operands, result, |a, b| truth(a.simd_le(b), a, b)),
        Instruction::Choose => {
            along_batch!(simd, operands, result, |test, a, b| spoil(
                test.is_nan(),
                test.simd_eq(0.0).select(b, a)
            ))
        }
        Instruction::ProductPlus => along_batch!(simd, operands, result, |a, b, c| a.mul_add(b, c)),
        Instruction::ProductMinus => along_batch!(simd, operands, result, |a, b, c| a.mul_sub(b, c)),
        Instruction::MinusProduct => along_batch!(simd, operands, result, |a, b, c| (-a).mul_add(b, c)),
        Instruction::WholePower(2) => along_batch!(simd, operands, result, |a| a * a),
        Instruction::WholePower(exponent) => {
            along_batch!(simd, operands, result, |a| whole_power(a, exponent))
        }
        Instruction::WatchedDivide => along_batch!(simd, operands, result, |a, b| watched_divide(a, b)),
        _ => pointwise(instruction, operands, result),
    }
}

/// The last closure of a kernel that can overflow: it notes whether any output is not finite.
pub fn overflow_check<S: Simd>(simd: S, outputs: Vec<Slot>) -> Closure {
    Box::new(move |workspace| workspace.overflowed = !all_finite(simd, &outputs, workspace))
}

#[simd]
fn all_finite<S: Simd>(simd: S, slots: &[Slot], workspace: &mut Workspace) -> bool {
    let mut zero_if_finite = Vector::splat(simd, 0.0);
    for &slot in slots {
        for lanes in workspace.write(slot) {
            zero_if_finite += lanes.load(simd) * 0.0;
        }
    }
    zero_if_finite.simd_eq(0.0).all_true()
}

fn pointwise(instruction: Instruction, operands: [Slot; 3], result: Slot) -> Closure {
    Box::new(move |workspace| {
        let apply = |a: f64, b: f64, c: f64| match &instruction {
            Instruction::Unary(op) => op.apply(a),
            Instruction::Binary(op) => op.apply(a, b),
            Instruction::Choose => f64::choose(a, b, c),
            Instruction::Lookup(table, order) => table.derivative(*order, a),
            _ => unreachable!("fused instructions always have a vector form"),
        };
        if !result.varies() {
            let [a, b, c] = operands.map(|slot| workspace.read(slot).at(0).0[0]);
            return workspace.fill(result, apply(a, b, c));
        }
        for vector in 0..workspace.vectors() {
            let [a, b, c] = operands.map(|slot| workspace.read(slot).at(vector).0);
            workspace.write(result)[vector].0 = std::array::from_fn(|lane| apply(a[lane], b[lane], c[lane]));
        }
    })
}

type Mask<S> = fearless_simd::mask64x8<S>;

#[inline(always)]
fn spoil<S: Simd>(condition: Mask<S>, value: Vector<S>) -> Vector<S> {
    condition.select(Vector::splat(value.simd, f64::NAN), value)
}

#[inline(always)]
fn undefined<S: Simd>(a: Vector<S>, b: Vector<S>) -> Mask<S> {
    a.is_nan() | b.is_nan()
}

#[inline(always)]
fn truth<S: Simd>(holds: Mask<S>, a: Vector<S>, b: Vector<S>) -> Vector<S> {
    spoil(undefined(a, b), holds.select(Vector::splat(a.simd, 1.0), Vector::splat(a.simd, 0.0)))
}

#[inline(always)]
fn sign<S: Simd>(a: Vector<S>) -> Vector<S> {
    truth(a.simd_gt(0.0), a, a) - truth(a.simd_lt(0.0), a, a)
}

#[inline(always)]
fn whole_power<S: Simd>(base: Vector<S>, exponent: i32) -> Vector<S> {
    let mut product = base;
    for _ in 1..exponent.abs() {
        product *= base;
    }
    if exponent < 0 { Vector::splat(base.simd, 1.0) / product } else { product }
}

#[inline(always)]
fn watched_divide<S: Simd>(above: Vector<S>, below: Vector<S>) -> Vector<S> {
    // Over an infinite divisor, anything smaller than 1e150 is zero to far more digits than we keep.
    let overflowed = below.is_infinite() & above.abs().simd_gt(1e150);
    spoil(overflowed | below.abs().simd_lt(1e-290), above / below)
}
