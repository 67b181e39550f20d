//! The answer of a steady state to a small wave in a param: `(iω M - J) v = ∂R/∂p`.

use std::cell::RefCell;
use std::f64::consts::TAU;

use nalgebra::ComplexField;

use super::difference::derivatives;
use super::eigen::{Eigenpair, Wanted, search};
use super::equations::Equations;
use super::pencil::Pencil;
use super::resolution::{Resolution, halving};
use super::stability::growth_rates;
use super::state::{State, Wave, cells};
use super::steady::{Newton, Point, Steady, fixed_places, steady_state, with_all_breaks};
use super::{Control, FAR_OFF, Family, Stop, greatest, infinite, results};
use crate::diagnostic::{Diagnostic, brief, rounded};
use crate::discretization::DofVector;
use crate::model::Regions;
use crate::numerics::banded::Complex;
use crate::solution::{Column, Snapshot};
use crate::system::System;

const MOST_HALVINGS: usize = 3;
/// The first step of the differences, as a fraction of what is changed.
const FIRST_STEP: f64 = 1e-2;
/// How often it is lengthened, if it changes nothing.
const MOST_RISES: usize = 12;

pub struct Row {
    pub frequency: f64,
    /// For each result: its complex amplitude over that of the input, and the estimated error of that.
    pub values: Vec<Complex>,
    pub errors: Vec<f64>,
}

pub struct Response {
    /// The param that was varied.
    pub input: String,
    /// The scalar results, with their steady values.
    pub results: Vec<(String, f64)>,
    pub rows: Vec<Row>,
    pub warnings: Vec<String>,
    /// Why it has no row for the other frequencies.
    pub stop: Option<Stop>,
}

/// `family` varies the param `input`, whose steady value is `value`.
pub fn response(
    system: &System,
    (input, value): (&str, f64),
    family: Family,
    frequencies: &[f64],
    control: Control,
) -> Result<Response, Stop> {
    if Column::scalar_names(system.model()).next().is_none() {
        let mistake = Diagnostic::new("the problem has no scalar result whose response could be given");
        return Err(Stop::Mistake(mistake.with_help("add one, such as `report flux = -u_x(0, t)`")));
    }
    let on = |system: &System, family: Family| respond(system, (input, value), family, frequencies, control);
    let mut response = match system.model().is_infinite() {
        true => infinite::response(system, family, &on, control)?,
        false => on(system, family)?,
    };
    response.warn_of_errors(control.tol());
    Ok(response)
}

/// On a domain that is finite, or has been cut off.
fn respond(
    system: &System,
    (input, value): (&str, f64),
    family: Family,
    frequencies: &[f64],
    control: Control,
) -> Result<Response, Stop> {
    let first_step = FIRST_STEP * if value == 0.0 { 1.0 } else { value.abs() };
    let system = &with_all_breaks(system.clone(), family, value + first_step);
    let Steady { point, newton, warning } = steady_state(system, value, control)?;
    let mut input = Input { name: input, point: &point, family, first_step, beside: RefCell::default() };
    input.check_places()?;
    input.first_step = input.noticeable_step(&newton, control);
    let results = results::names(system).into_iter().zip(results::values(system, &point.state)).collect();
    let mut response = Response {
        input: input.name.to_owned(),
        results,
        rows: Vec::new(),
        warnings: Vec::from_iter(warning),
        stop: None,
    };
    response.warnings.extend(growth_rate(&point, &newton, control)?.map(|rate| {
        format!(
            "the steady state is unstable, with a growth rate of about {}, so a run would not show this response",
            rounded(rate, 2)
        )
    }));
    response.warnings.extend(results::warn_of_jumps(system));
    let levels = vec![Level::new(system, point.state.clone(), &input, control)?];
    let mut meshes = Meshes { system, input: &input, newton, control, levels };
    for &frequency in frequencies {
        match meshes.row(frequency) {
            Ok(row) => response.rows.push(row),
            Err(Stop::Failed(why)) => {
                response.stop =
                    Some(Stop::Failed(format!("failed at the frequency {}: {why}", brief(frequency))));
            }
            Err(stop) => response.stop = Some(stop),
        }
        if response.stop.is_some() {
            break;
        }
    }
    Ok(response)
}

/// That of the fastest mode, if any grows. What the state's own mesh shows may belong to that mesh.
fn growth_rate(point: &Point, newton: &Newton, control: Control) -> Result<Option<f64>, Stop> {
    let count = 1 + infinite::rates_at_infinity(&point.system);
    let is_own = |pair: &Eigenpair| !infinite::is_at_infinity(&point.system, pair);
    let rough = search(
        &mut newton.pencil(point),
        Wanted::rightmost(count).with_symmetries(newton.rate(point)),
        control,
    )?;
    let grows = |pair: &Eigenpair| pair.value.re > control.tol() * pair.value.modulus().max(rough.rate);
    if !rough.pairs.iter().any(|pair| is_own(pair) && grows(pair)) {
        return Ok(None);
    }
    let spectrum = growth_rates(point, newton, count, control)?;
    let mut pairs = spectrum.pairs().iter().zip(spectrum.errors());
    let fastest = pairs.find(|(pair, error)| is_own(pair) && grows(pair) && pair.value.re > 3.0 * **error);
    Ok(fastest.map(|(pair, _)| pair.value.re))
}

impl Response {
    fn warn_of_errors(&mut self, tol: f64) {
        for (k, (name, _)) in self.results.iter().enumerate() {
            // One that is zero within its error, and small beside the others, is just that.
            let largest = greatest(self.rows.iter().map(|row| row.values[k].modulus()));
            let is_zero =
                |row: &&Row| row.values[k].modulus() < 10.0 * row.errors[k] && row.errors[k] < tol * largest;
            let is_nothing = self.rows.iter().all(|row| row.values[k].modulus() < 10.0 * row.errors[k]);
            let share = |row: &Row| row.errors[k] / row.values[k].modulus();
            let worst =
                self.rows.iter().filter(|row| !is_zero(row)).max_by(|a, b| share(a).total_cmp(&share(b)));
            if let Some(row) = worst.filter(|row| share(row) > FAR_OFF * tol && !is_nothing) {
                self.warnings.push(format!(
                    "the response of `{name}` may be off by {} of its size, at the frequency {}",
                    rounded(share(row), 2),
                    brief(row.frequency)
                ));
            }
        }
    }
}

/// The problem at values of the input beside the steady one.
struct Input<'a> {
    name: &'a str,
    point: &'a Point,
    family: Family<'a>,
    first_step: f64,
    /// By the change in the input.
    beside: RefCell<Vec<(f64, Option<Point>)>>,
}

impl Input<'_> {
    fn changed_by(&self, step: f64) -> Option<Point> {
        let mut beside = self.beside.borrow_mut();
        let index = beside.iter().position(|(known, _)| *known == step).unwrap_or_else(|| {
            beside.push((step, self.point.at(self.family, self.point.param + step, false).ok()));
            beside.len() - 1
        });
        beside[index].1.clone()
    }

    /// A moving place would bring terms in its speed, which the equations of a fixed one lack.
    fn check_places(&self) -> Result<(), Stop> {
        let places = |system: &System| {
            let (model, scalars) = (system.model(), self.point.state.values().boundary());
            let of_regions = |own: &Regions| {
                own.places_at(&model.graph, &system.binding.params, system.span()[0], scalars)
            };
            (fixed_places(system, false), model.regions.as_ref().map(of_regions))
        };
        let moved = self.changed_by(self.first_step).map(|beside| places(&beside.system));
        if moved.is_none_or(|moved| moved == places(&self.point.system)) {
            return Ok(());
        }
        let message = format!("the input `{}` moves an end of the domain, or a jump in it", self.name);
        let help = "for an end, let a scalar unknown be its place, and the input drive that scalar";
        Err(Stop::Mistake(Diagnostic::new(message).with_help(help)))
    }

    /// A change in the input that rounding does not hide, as it hides 1 beside a density of 1e24.
    fn noticeable_step(&self, newton: &Newton, control: Control) -> f64 {
        let (state, mut pencil) = (&self.point.state, newton.pencil(self.point));
        let mut step = self.first_step;
        for _ in 0..MOST_RISES {
            let Some(beside) = self.changed_by(step) else { break };
            let [mut change, steady] = [&beside, self.point].map(|at| {
                Equations::new(&at.system, state, control.tol()).residual(state, pencil.jacobian().damping())
            });
            change.add(-1.0, &steady);
            let change = pencil.solve_real(newton.shift(), change);
            if !change.is_finite() || state.relative(&change) > FIRST_STEP.powi(3) {
                return step;
            }
            step /= FIRST_STEP.powi(2);
        }
        self.first_step
    }

    /// The derivatives by the input of some numbers that depend on the problem.
    fn derivatives(&self, count: usize, of: impl Fn(&System) -> Vec<f64>) -> Vec<f64> {
        derivatives(count, self.first_step, |step| self.changed_by(step).map(|beside| of(&beside.system)))
    }
}

/// The linearized problem on one mesh.
struct Level<'a> {
    pencil: Pencil<'a>,
    /// The derivatives by the input of the residual, and of each result.
    load: DofVector,
    direct: Vec<f64>,
}

impl<'a> Level<'a> {
    fn new(system: &'a System, state: State, input: &Input, control: Control) -> Result<Self, Stop> {
        let (pencil, shape) = (Equations::new(system, &state, control.tol()).pencil(&state), state.shape());
        let places =
            || cells(shape).flat_map(|(e, field)| (0..shape.modes).map(move |mode| (e, field, mode)));
        let count = shape.elements * shape.block_size();
        let slopes = input.derivatives(count + shape.boundary, |system| {
            let residual =
                Equations::new(system, &state, control.tol()).residual(&state, pencil.jacobian().damping());
            let entries = places().map(|(element, field, mode)| residual.get(element, field, mode));
            entries.chain(residual.boundary().iter().copied()).collect()
        });
        let mut load = DofVector::zeros(shape);
        places()
            .zip(&slopes)
            .for_each(|((element, field, mode), &slope)| load.set(element, field, mode, slope));
        load.boundary_mut().copy_from_slice(&slopes[count..]);
        load.pad();
        if !load.is_finite() {
            let why = format!("the problem does not exist on both sides of the value of `{}`", input.name);
            return Err(Stop::Failed(why));
        }
        let direct =
            input.derivatives(results::columns(system).len(), |system| results::values(system, &state));
        Ok(Self { pencil, load, direct })
    }

    fn wave(&mut self, shift: Complex) -> Result<Wave, Stop> {
        let wave = self.pencil.solve(shift, self.load.clone().into());
        let is_finite = wave.0.iter().all(DofVector::is_finite);
        if is_finite { Ok(wave) } else { Err(Stop::Failed("the response is not finite".to_owned())) }
    }

    /// The amplitude of each result, for a wave of this angular frequency.
    fn amplitudes(&self, wave: &Wave, angular: f64, least_step: f64) -> Vec<Complex> {
        let (system, state) = (self.pencil.system(), self.pencil.state());
        let (columns, rates) = (results::columns(system), wave.times(Complex::new(0.0, angular)));
        let relative = greatest((0..state.unknowns()).map(|k| wave.largest(k) / state.values().largest(k)));
        let first_step = least_step.max(if relative > 0.0 { FIRST_STEP / relative } else { 0.0 });
        let values = |at: Snapshot| columns.iter().map(|column| column.formula.scalar(&at)).collect();
        let [real, imaginary] = [0, 1].map(|part| {
            derivatives(columns.len(), first_step, |step| {
                let rates = &rates.times(step.into()).0[part];
                Some(values(state.moved(step, &wave.0[part]).snapshot(system, Some(rates))))
            })
        });
        (0..columns.len()).map(|k| Complex::new(real[k] + self.direct[k], imaginary[k])).collect()
    }
}

struct Meshes<'a> {
    system: &'a System,
    input: &'a Input<'a>,
    newton: Newton<'a>,
    control: Control<'a>,
    /// The first resolves every wave so far. Each of the others has the elements of the last halved.
    levels: Vec<Level<'a>>,
}

impl Meshes<'_> {
    fn row(&mut self, frequency: f64) -> Result<Row, Stop> {
        let (angular, tol) = (TAU * frequency, self.control.tol());
        // At rest, a conserved amount needs its shift. That falls with the mesh, so the estimate counts it too.
        let at_rest = if frequency == 0.0 { self.newton.shift() } else { 0.0 };
        let shift = |level: usize| Complex::new(at_rest / 8f64.powi(level as i32), angular);
        let wave = self.resolve(shift(0))?;
        let values = self.levels[0].amplitudes(&wave, angular, self.input.first_step);
        let mut row = Row { frequency, errors: vec![f64::INFINITY; values.len()], values };
        for level in 1..=MOST_HALVINGS {
            if level == self.levels.len() {
                let mut state = self.levels[level - 1].pencil.state().clone();
                state.remesh(&halving(state.mesh()), []);
                let state = self.newton.solve(Point { state, ..self.input.point.clone() }, None)?.state;
                self.levels.push(Level::new(self.system, state, self.input, self.control)?);
            }
            let wave = self.levels[level].wave(shift(level))?;
            let values = self.levels[level].amplitudes(&wave, angular, self.input.first_step);
            let errors: Vec<f64> =
                values.iter().zip(&row.values).map(|(fine, coarse)| (fine - coarse).modulus()).collect();
            let gains = (0..values.len())
                .any(|k| errors[k] > tol * values[k].modulus() && errors[k] < 0.5 * row.errors[k]);
            (row.values, row.errors) = (values, errors);
            if !gains {
                break;
            }
        }
        Ok(row)
    }

    /// The wave on the first mesh, once that resolves it.
    fn resolve(&mut self, shift: Complex) -> Result<Wave, Stop> {
        loop {
            self.control.poll()?;
            let wave = self.levels[0].wave(shift)?;
            let pencil = &mut self.levels[0].pencil;
            let mut noise = pencil.solve(shift, pencil.times(shift, &wave));
            noise.add((-1.0).into(), &wave);
            let allowed =
                |field| (0.1 * self.control.tol() * wave.largest(field)).max(1e3 * noise.largest(field));
            let allowed: Vec<f64> = (0..wave.shape().fields).map(allowed).collect();
            let (mut point, mut resolution) = (self.input.point.clone(), Resolution::new(pencil.state()));
            point.state = pencil.state().clone();
            resolution.add_wave(&wave, |_, field| allowed[field]);
            let Some(fates) = resolution.splits(point.state.mesh()) else { return Ok(wave) };
            point.state.remesh(&fates, []);
            let most = self.control.max_elements(self.system);
            if point.state.mesh().elements() > most {
                return Err(Stop::Failed(format!("the wave needs more than {most} elements")));
            }
            self.levels = vec![Level::new(self.system, point.state, self.input, self.control)?];
        }
    }
}
