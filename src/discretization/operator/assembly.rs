//! The elements' share of `M` and `J`.

use super::Stabilization;
use super::inflow::{End, Entering, Inflow};
use crate::discretization::form::Coupling;
use crate::discretization::jacobian::{By, Coefficients, MASS, REST, Term, integrate};
use crate::discretization::{Dof, Evaluator, Jacobian, Path, Sample, Threshold, Unknown, WeakForm};
use crate::numerics::lanes::*;
use crate::symbolic::Side;

/// The coefficient `factor (fixed + speed carried)`, where `fixed` and `carried` are outputs of the kernel.
struct Coefficient<S: Simd> {
    factor: Vector<S>,
    fixed: Option<usize>,
    /// With its sign.
    carried: Option<(usize, f64)>,
}

/// Where the terms of one coupling go.
enum Sink<'a> {
    Matrices([&'a mut [Lanes]; 2]),
    /// With the block; and the number, the row and the column of the coupling.
    Points(&'a mut Coefficients, usize, [usize; 3]),
}

impl Sink<'_> {
    #[inline(always)]
    fn add<S: Simd>(
        &mut self,
        simd: S,
        sample: &Sample<S>,
        (part, by): (usize, [By; 2]),
        values: (&[Lanes], bool),
    ) {
        match self {
            Self::Matrices(pair) => integrate(simd, (sample.element(), by), values, pair[part]),
            &mut Self::Points(ref mut kept, block, [coupling, row, column]) => {
                kept.push(block, Term { coupling, row, column, part, by, is_uniform: values.1 }, values.0);
            }
        }
    }
}

pub struct Assembly<'a> {
    form: &'a WeakForm,
    keeps_coefficients: bool,
    derivatives: Evaluator<'a>,
    /// One value at each Gauss point.
    column: Vec<Lanes>,
    /// The two element matrices of a coupling that involves a global.
    spare: Vec<Lanes>,
    /// For each field: the flow through each element of a block, the capacity, and the damping that diffusion gives.
    flows: Vec<[Lanes; 3]>,
    inflows: Vec<Inflow>,
    entering: [Entering; 2],
}

impl<'a> Assembly<'a> {
    pub fn new(form: &'a WeakForm, params: &[f64], points: usize) -> Self {
        let derivatives = Evaluator::new(&form.jacobian, params, points);
        let (column, flows) = (vec![Lanes::ZERO; points], vec![[Lanes::ZERO; 3]; form.fields]);
        Self {
            form,
            keeps_coefficients: form.keeps_coefficients(),
            derivatives,
            column,
            spare: Vec::new(),
            flows,
            inflows: Vec::new(),
            entering: Default::default(),
        }
    }

    /// Fills all of `jacobian` but the boundary system's entries, and returns what those need to know of inflow.
    pub fn assemble(
        &mut self,
        path: Path,
        stage: usize,
        stabilization: &Stabilization,
        jacobian: &mut Jacobian,
    ) -> &[Inflow] {
        let (form, shape) = (self.form, path.shape());
        let (size, among_fields) = (2 * shape.modes.pow(2), form.field_couplings().count());
        jacobian.shape = shape;
        jacobian.origin.set(path.mesh().nodes(), stabilization);
        jacobian.speeds.clear();
        if self.keeps_coefficients {
            let element = path.space().element();
            jacobian.coefficients.get_or_insert_with(|| Coefficients::new(element)).reset(shape, element);
        } else {
            jacobian.elements.resize(shape.blocks() * among_fields * size, Lanes::ZERO);
        }
        jacobian.border.reset(shape, form.boundary.border);
        jacobian.bounds.reset(form, shape, stabilization);
        jacobian.damping.reshape(shape);
        self.spare.resize(if form.couplings.len() > among_fields { size } else { 0 }, Lanes::ZERO);
        self.inflows.clear();
        for block in 0..shape.blocks() {
            self.assemble_block(path, (block, stage), stabilization, jacobian);
            for side in Side::BOTH.into_iter().filter(|&side| shape.end_element(side) / LANES == block) {
                let end = End::new(form, &self.derivatives, side, shape);
                end.find_entering(&mut self.entering[side as usize]);
                let is_empty = form.thresholds().list.iter().any(|&(threshold, field)| {
                    threshold == Threshold::Vacuum
                        && path.value(stage, Dof::End(side, field)) <= stabilization.widths[field]
                });
                jacobian.lapsed[side as usize] = end.add_inflows(is_empty, &mut self.inflows);
            }
        }
        jacobian.entering = self.entering.each_ref().map(|end| end.count(jacobian.bounds.fields()));
        &self.inflows
    }

    fn assemble_block(
        &mut self,
        path: Path,
        (block, stage): (usize, usize),
        stabilization: &Stabilization,
        jacobian: &mut Jacobian,
    ) {
        let Self { form, derivatives, column, spare, flows, .. } = self;
        let (n, length) = (column.len(), jacobian.elements.len() / path.shape().blocks());
        vectorized!(simd => {
            let mut kept = jacobian.elements[block * length..][..length].chunks_exact_mut(2 * n * n);
            let sample = Sample::new(simd, path, stabilization, block, stage);
            derivatives.run(simd, &sample);
            jacobian.bounds.add_sources(simd, form, derivatives);
            jacobian.speeds.add(simd, form, derivatives, path.shape());
            for (index, coupling) in form.couplings.iter().enumerate() {
                let fields = match (coupling.row, coupling.column) {
                    (Unknown::Field(row), Unknown::Field(column)) => Some((row, column)),
                    _ => None,
                };
                let mut sink = if let (Some(points), Some((row, column))) = (&mut jacobian.coefficients, fields) {
                    Sink::Points(points, block, [index, row, column])
                } else {
                    let pair = kept.next().unwrap_or(spare);
                    pair.fill(Lanes::ZERO);
                    Sink::Matrices(pair.split_at_mut(n * n).into())
                };
                add_terms(simd, (derivatives, &sample), (coupling, path.mesh().is_moving()), column, &mut sink);
                if let (Sink::Matrices([mass, rest]), None) = (&sink, fields) {
                    jacobian.border.add_coupling(block, coupling, [mass, rest]);
                } else if let Unknown::Field(field) = coupling.row && coupling.row == coupling.column {
                    let (scope, own) = ((*form, stabilization.shock_width), (block, field, coupling));
                    let [flow, diffusivity] = jacobian.bounds.add_field(simd, scope, (derivatives, &sample), own, column);
                    let capacity = derivatives.sum(simd, [coupling.capacity, None], n / 2).abs();
                    flows[field] = [flow.into(), capacity.into(), (diffusivity * (4 * n - 6) as f64 / sample.half()).into()];
                    if stabilization.is_viscous(field) {
                        let ([mean, rise], element) = (stabilization.viscosity(simd, path, (block, stage), field), sample.element());
                        for (cell, &s) in column.iter_mut().zip(&element.rule.points) {
                            *cell = (-rise.mul_add(s, mean) / sample.half()).into();
                        }
                        sink.add(simd, &sample, (REST, [By::Slope; 2]), (column, false));
                    }
                }
            }
            for (index, (field, ..)) in form.field_couplings().enumerate().filter(|(_, own)| own.0 == own.1) {
                jacobian.damping.set(block, field, shared_flow(simd, form, flows, field), flows[field][2].load(simd));
                let rate = jacobian.damping.rate(block, field);
                if let Some(points) = &mut jacobian.coefficients {
                    points.set_damping(block, field, *rate);
                } else {
                    let last = &mut jacobian.elements[block * length + (index + 1) * 2 * n * n - 1];
                    *last = (last.load(simd) - rate.load(simd)).into();
                }
            }
        });
    }
}

/// The fields of a group are damped alike, since otherwise one wave would shed the others.
#[inline(always)]
fn shared_flow<S: Simd>(simd: S, form: &WeakForm, flows: &[[Lanes; 3]], field: usize) -> Vector<S> {
    let (mut flow, capacity) = (flows[field][0].load(simd), flows[field][1].load(simd));
    for member in form.group(field).filter(|&member| member != field) {
        let other = flows[member][0].load(simd) / flows[member][1].load(simd) * capacity;
        flow = other.is_finite().select(flow.max(other), flow);
    }
    flow
}

/// Those of one coupling.
#[inline(always)]
fn add_terms<S: Simd>(
    simd: S,
    (derivatives, sample): (&Evaluator, &Sample<S>),
    (by, is_moving): (&Coupling, bool),
    coefficient: &mut [Lanes],
    sink: &mut Sink,
) {
    use By::{Slope, Value};
    let (half, one) = (sample.half(), Vector::splat(simd, 1.0));
    let carried = |output: Option<usize>, sign: f64| output.filter(|_| is_moving).map(|k| (k, sign));
    macro_rules! add {
        ($part:ident, $test:ident, $trial:ident, $factor:expr, $fixed:expr, $carried:expr) => {
            let term = Coefficient { factor: $factor, fixed: $fixed, carried: $carried };
            if term.fixed.is_some() || term.carried.is_some() {
                add_term(simd, sample, derivatives, (&term, ($part, [$test, $trial])), (coefficient, sink));
            }
        };
    }
    add!(MASS, Value, Value, half, by.capacity, None);
    add!(MASS, Slope, Value, one, by.flux_by_rate, None);
    add!(REST, Value, Value, half, by.source_by_value, None);
    add!(REST, Value, Slope, one, by.source_by_slope, carried(by.source_by_rate, -1.0));
    add!(REST, Slope, Value, -one, by.flux_by_value, carried(by.storage_by_value, 1.0));
    add!(REST, Slope, Slope, -one / half, by.flux_by_slope, None);
}

/// `coefficient` is scratch space for its values at the Gauss points.
#[simd]
fn add_term<S: Simd>(
    simd: S,
    sample: &Sample<S>,
    derivatives: &Evaluator,
    (term, place): (&Coefficient<S>, (usize, [By; 2])),
    (coefficient, sink): (&mut [Lanes], &mut Sink),
) {
    let (n, zero) = (coefficient.len(), Vector::splat(simd, 0.0));
    let fixed = term.fixed.map(|output| derivatives.output(output).of_length(n));
    let carried = term.carried.map(|(output, sign)| (derivatives.output(output).of_length(n), sign));
    for (q, cell) in coefficient.iter_mut().enumerate() {
        let mut sum = fixed.map_or(&Lanes::ZERO, |fixed| fixed.at(q)).load(simd);
        if let Some((carried, sign)) = carried {
            sum = carried.at(q).load(simd).mul_add(sample.speed(q) * sign, sum);
        }
        // An infinite derivative, as of a cube root at zero, is no use to Newton's method.
        sum *= term.factor;
        *cell = sum.is_finite().select(sum, zero).into();
    }
    let is_uniform = term.carried.is_none() && !term.fixed.is_some_and(|output| derivatives.varies(output));
    sink.add(simd, sample, place, (coefficient, is_uniform));
}
