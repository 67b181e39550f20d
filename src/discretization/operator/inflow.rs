//! Conditions on transported fields. Each one displaces the equation of a characteristic that enters, and
//! leaves those of the outgoing ones intact, which is what makes it stable (Gottlieb, Gunzburger and
//! Turkel 1982). If the flow reverses, they lapse until it enters again.

use nalgebra::DMatrix;

use crate::discretization::form::{BoundaryUnknown, Coupling};
use crate::discretization::{Dof, Evaluator, FieldBounds, Shape, WeakForm};
use crate::numerics::lanes::LANES;
use crate::symbolic::Side;

/// A speed at an end is clearly not zero if it passes these fractions of that at the element's other end,
/// and of the greatest anywhere.
const CLEARLY: [f64; 2] = [0.2, 1e-3];

/// A speed of this fraction of another may be zero.
const ROUNDING: f64 = 1e-12;

/// The weight with which the multiplier of an inflow condition corrects one row.
pub struct Inflow {
    pub multiplier: usize,
    pub row: Dof,
    pub weight: f64,
}

/// The fields that flow in at one end, each with its capacity times its speed.
#[derive(Default)]
pub struct Entering {
    flows: Vec<(usize, f64)>,
}

impl Entering {
    /// How many clearly do. The `bounds` must be those of the whole mesh.
    pub fn count(&self, bounds: &[FieldBounds]) -> usize {
        self.flows.iter().filter(|&&(field, flow)| flow > CLEARLY[1] * bounds[field].transport).count()
    }
}

/// The element at one end, on which the derivatives have just been evaluated.
pub struct End<'a> {
    form: &'a WeakForm,
    derivatives: &'a Evaluator<'a>,
    side: Side,
    lane: usize,
    /// The Gauss points nearest to the end, and furthest from it.
    points: [usize; 2],
}

impl<'a> End<'a> {
    pub fn new(form: &'a WeakForm, derivatives: &'a Evaluator<'a>, side: Side, shape: Shape) -> Self {
        let points = [side as usize, 1 - side as usize].map(|at| at * (shape.modes - 1));
        Self { form, derivatives, side, lane: shape.end_element(side) % LANES, points }
    }

    fn sum(&self, outputs: [Option<usize>; 2], point: usize) -> f64 {
        outputs
            .into_iter()
            .flatten()
            .map(|output| self.derivatives.output(output).at(point).0[self.lane])
            .sum()
    }

    /// Lists the fields, each carried on its own and without diffusion, that flow in here.
    pub fn find_entering(&self, entering: &mut Entering) {
        let transported = &self.form.boundary.ends[self.side as usize].transported;
        let enters = |(field, column, own): (usize, usize, &Coupling)| {
            let inwards = |point| {
                self.side.outward()
                    * self.sum([own.flux_by_value, own.source_by_slope], point)
                    * self.sum([own.capacity, None], point).signum()
            };
            let is_alone = field == column
                && own.flux_by_slope.is_none()
                && own.capacity.is_some()
                && transported.binary_search(&field).is_ok()
                && self.form.waves.iter().all(|wave| wave.field != field);
            let [near, far] = is_alone.then(|| self.points.map(inwards))?;
            (near > CLEARLY[0] * far.abs()).then_some((field, near))
        };
        entering.flows.clear();
        entering.flows.extend(self.form.field_couplings().filter_map(enters));
    }

    /// An end that `is_empty` has no waves to tell apart, so there each condition displaces its own field's equation.
    /// Returns whether the conditions have lapsed.
    pub fn add_inflows(&self, is_empty: bool, inflows: &mut Vec<Inflow>) -> bool {
        let (boundary, side) = (&self.form.boundary, self.side);
        let end = &boundary.ends[side as usize];
        if end.inflows == 0 || end.transported.is_empty() {
            return false;
        }
        let rows: Vec<usize> =
            end.transported.iter().copied().filter(|&row| self.form.roles[row].evolves).collect();
        let matrix = |entry: &dyn Fn(&Coupling) -> [Option<usize>; 2]| {
            let mut matrix = DMatrix::zeros(rows.len(), rows.len());
            for (row, column, coupling) in self.form.field_couplings() {
                if let (Ok(i), Ok(j)) = (rows.binary_search(&row), rows.binary_search(&column)) {
                    matrix[(i, j)] = self.sum(entry(coupling), self.points[0]);
                }
            }
            matrix
        };
        let (mass, transport) = (
            || matrix(&|c| [c.capacity, None]),
            || matrix(&|c| [c.flux_by_value, c.source_by_slope]) * side.outward(),
        );
        let mut multipliers = vec![0; end.inflows];
        for (index, &unknown) in boundary.unknowns.iter().enumerate() {
            if let BoundaryUnknown::Inflow(own, k) = unknown
                && own == side
            {
                multipliers[k] = index;
            }
        }
        let (multipliers, apart) = (multipliers.into_iter(), self.speeds_if_apart(&rows));
        let is_closed = || match &apart {
            Some(speeds) => none_is_positive(speeds[speeds.len() - 1].0, speeds[0].0),
            None => nothing_enters(&mass(), &transport()),
        };
        if !end.lapsing.is_empty() && is_closed() {
            // Each multiplier takes up what its condition lacks, and leaves the fields alone.
            inflows.extend(multipliers.zip(&end.lapsing).map(|(multiplier, &row)| Inflow {
                multiplier,
                row,
                weight: 1.0,
            }));
            return true;
        }
        let own = |(multiplier, field)| Inflow { multiplier, row: Dof::End(side, field), weight: 1.0 };
        if is_empty && end.held.len() == end.inflows {
            inflows.extend(multipliers.zip(end.held.iter().copied()).map(own));
        } else if let Some(mut speeds) = apart {
            speeds.truncate(end.inflows);
            speeds.sort_unstable_by_key(|own| own.1);
            inflows.extend(multipliers.zip(speeds.iter().map(|own| own.1)).map(own));
        } else {
            for (multiplier, direction) in
                multipliers.zip(entering(&mass(), transport(), end.inflows).column_iter())
            {
                let inflow = |(&row, &weight)| Inflow { multiplier, row: Dof::End(side, row), weight };
                inflows.extend(rows.iter().zip(&direction).map(inflow));
            }
        }
        false
    }

    /// If each of these fields is a wave by itself: its speed inwards, and the field. The fastest come first, and of equals
    /// those that a condition holds.
    fn speeds_if_apart(&self, fields: &[usize]) -> Option<Vec<(f64, usize)>> {
        let (mut speeds, is_among) = (Vec::new(), |field| fields.binary_search(&field).is_ok());
        for (row, column, by) in self.form.field_couplings().filter(|own| is_among(own.0) && is_among(own.1))
        {
            if row == column {
                let [flow, capacity] = [[by.flux_by_value, by.source_by_slope], [by.capacity, None]]
                    .map(|terms| self.sum(terms, self.points[0]));
                speeds.push((self.side.outward() * flow / capacity + 0.0, row));
            } else if by.carries() || by.capacity.is_some() {
                return None;
            }
        }
        let is_free = |field| self.form.boundary.ends[self.side as usize].held.binary_search(&field).is_err();
        speeds.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| is_free(a.1).cmp(&is_free(b.1))));
        (!speeds.is_empty() && speeds.iter().all(|own| own.0.is_finite())).then_some(speeds)
    }
}

/// The real parts of the eigenvalues, in rising order.
fn wave_speeds(speeds: DMatrix<f64>) -> Option<Vec<f64>> {
    let iterations = 100 * speeds.nrows();
    let mut found: Vec<f64> = speeds
        .try_schur(f64::EPSILON, iterations)?
        .complex_eigenvalues()
        .iter()
        .map(|value| value.re)
        .collect();
    found.sort_by(f64::total_cmp);
    Some(found)
}

fn nothing_enters(mass: &DMatrix<f64>, transport: &DMatrix<f64>) -> bool {
    let speeds = mass.clone().try_inverse().and_then(|inverse| wave_speeds(transport * inverse));
    transport.amax() == 0.0
        || speeds.is_some_and(|speeds| none_is_positive(speeds[0], speeds[speeds.len() - 1]))
}

fn none_is_positive(least: f64, greatest: f64) -> bool {
    greatest <= -ROUNDING * least
}

/// For `mass u_t = transport u_n` along the outward normal, the `count` directions among the equations
/// that belong to the waves which enter fastest.
fn entering(mass: &DMatrix<f64>, transport: DMatrix<f64>, count: usize) -> DMatrix<f64> {
    let size = mass.nrows();
    let identity = DMatrix::identity(size, size);
    let speeds = mass.clone().try_inverse().map(|inverse| transport * inverse).filter(|_| count < size);
    let Some(mut eigenvalues) = speeds.clone().and_then(wave_speeds) else {
        return identity.columns(0, count.min(size)).into();
    };
    eigenvalues.truncate(size - count);
    eigenvalues.dedup();
    // Each factor wipes out one of the other waves.
    let speeds = speeds.unwrap_or_else(|| identity.clone());
    let span = eigenvalues.iter().fold(identity.clone(), |span, &other| (&speeds - &identity * other) * span);
    span.col_piv_qr().q().columns(0, count).into()
}
