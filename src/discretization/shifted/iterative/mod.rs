//! The solver for many fields. Exact factors would be full in the fields, since transport spreads every coupling to
//! all the others. So it iterates with incomplete ones, and turns to the exact ones only while those are cheaper.

mod incomplete;
mod krylov;
mod splitting;
mod system;

use super::chain::Chain;
use super::cost::Cost;
use super::groups::Group;
use crate::discretization::border::BorderJacobian;
use crate::discretization::jacobian::Coefficients;
use crate::discretization::{Dof, DofVector, FieldBounds, Jacobian, Node, Space, WeakForm};
use crate::numerics::banded::Complex;
use crate::numerics::cell::ComplexLanes;
use crate::numerics::lanes::Lanes;
use crate::numerics::parallel::both;
use incomplete::Matrix;
use splitting::Splitting;
use system::{Demand, System};

/// Ties across points may hide an error from the iteration, so it aims lower by this factor.
const WARINESS: f64 = 1e-3;
/// Exact factors are out of the question if they would take more memory than this.
const MOST_BYTES: usize = 300 << 20;
/// Once they are called for, they serve for this many factorizations; and twice as many the next time.
const FIRST_SPELL: usize = 1;
/// Factors are dear if making them costs this many times as much as applying them.
const DEAR: f64 = 4.0;
/// No field counts as less mobile than this, or more than its reciprocal.
const LEAST_MOBILITY: f64 = 1e-8;
/// The vectors that an iteration usually keeps.
const USUAL_VECTORS: usize = 12;

pub struct Iterative<'a> {
    form: &'a WeakForm,
    is_periodic: bool,
    kept: Kept,
    shifts: (f64, Vec<Complex>),
    tolerance: Option<f64>,
    demand: Demand,
    real: System<Lanes>,
    /// One for each complex shift, and any that an earlier call left, for their storage.
    complex: Vec<System<ComplexLanes>>,
    /// For how many more factorizations it uses exact factors; and for how many it will the next time.
    spell: [usize; 2],
    exact_cost: Cost,
    /// That of the present factors, and of each iteration with them.
    cost: Cost,
    iteration_cost: f64,
    /// That of all real solves so far, and their number.
    spent: (f64, usize),
    error: f64,
    bytes: usize,
}

/// The Jacobian that was factored, and its splittings.
struct Kept {
    coefficients: Coefficients,
    border: BorderJacobian,
    nodes: Vec<Node>,
    scales: Vec<f64>,
    /// The rows and columns at the ends that the splittings were made for.
    ends: Vec<(Dof, Dof)>,
    /// Into the smallest groups; and into the whole, which is exact.
    splittings: [Option<Splitting>; 2],
    is_whole: bool,
}

impl Kept {
    fn matrix(&self) -> Matrix<'_> {
        let splitting =
            self.splittings[usize::from(self.is_whole)].as_ref().expect("a solve follows a factorization");
        Matrix { coefficients: &self.coefficients, border: &self.border, splitting }
    }

    /// Returns whether it had to be split anew.
    fn take(&mut self, form: &WeakForm, jacobian: &Jacobian, scales: &[f64]) -> bool {
        self.coefficients
            .copy(jacobian.coefficients.as_ref().expect("many fields have their coefficients kept"));
        self.border.copy(&jacobian.border);
        // An inflow condition has a weight in every transported field, though it may displace just one.
        self.border
            .prune(|entry| matches!(entry.1, Dof::Boundary(k) if form.boundary.unknowns[k].is_multiplier()));
        jacobian.origin.nodes().clone_into(&mut self.nodes);
        self.scales.clear();
        self.scales.extend(scales.iter().chain(std::iter::repeat(&0.0)).take(form.roles.len()));
        let ends = self.border.entries().iter().map(|&(row, column, _)| (row, column));
        let is_new = self.splittings[0].is_none() || !ends.clone().eq(self.ends.iter().copied());
        if is_new {
            self.ends = ends.collect();
            let (groups, mobile) = (Group::smallest(form, &self.ends), mobilities(form, jacobian));
            self.splittings =
                [Some(Splitting::new(form, jacobian.shape.modes, &groups, &self.ends, &mobile)), None];
        }
        is_new
    }

    fn prepare(&mut self, form: &WeakForm, is_periodic: bool) {
        let modes = self.coefficients.shape().modes;
        let splitting = self.splittings[usize::from(self.is_whole)].get_or_insert_with(|| {
            Splitting::new(form, modes, &[Group::whole(form)], &self.ends, &vec![1.0; form.fields])
        });
        splitting.prepare(
            (form, &self.nodes, is_periodic),
            (&self.coefficients, self.border.entries()),
            &self.scales,
        );
    }
}

impl<'a> Iterative<'a> {
    pub fn new(form: &'a WeakForm, space: &Space) -> Self {
        let (chain, modes) = (Chain::new(form), space.shape().modes);
        let of_link = |fields: &[usize]| Cost::of_link(form, fields.len(), modes);
        let at_points = (2 * form.couplings().len() + USUAL_VECTORS * form.fields) * modes * size_of::<f64>();
        let (border, nodes, scales, ends, splittings) = Default::default();
        let coefficients = Coefficients::new(space.element());
        Self {
            form,
            is_periodic: space.mesh().is_periodic(),
            kept: Kept { coefficients, border, nodes, scales, ends, splittings, is_whole: false },
            shifts: (0.0, Vec::new()),
            tolerance: None,
            demand: Demand::default(),
            real: System::default(),
            complex: Vec::new(),
            spell: [0, FIRST_SPELL],
            exact_cost: (0..chain.links()).map(|link| of_link(chain.fields(link))).sum(),
            cost: Cost::default(),
            iteration_cost: 0.0,
            spent: (0.0, 0),
            error: 0.0,
            bytes: at_points
                + Group::by_equations(form).map(|group| of_link(&group.fields).bytes).sum::<usize>(),
        }
    }

    pub fn bytes_per_element(&self) -> usize {
        self.bytes
    }

    pub fn weight(&self) -> usize {
        // For a single field, the linear systems take about half of the time.
        let single = Cost::of_link(self.form, 1, self.kept.coefficients.element().modes).of_each_solve();
        let each = self.spent.0 / self.spent.1.max(1) as f64;
        (self.form.fields as f64).midpoint(each / single).ceil() as usize
    }

    pub fn has_dear_factors(&self) -> bool {
        self.cost.factor > DEAR * self.cost.solve
    }

    pub fn error(&self) -> f64 {
        self.error
    }

    pub fn tolerate(&mut self, error: f64) {
        if self.tolerance.replace(error) != Some(error) && self.kept.splittings[0].is_some() {
            self.demand.tolerance = self.tolerance_now();
        }
    }

    fn tolerance_now(&self) -> Option<f64> {
        let wariness = if self.kept.matrix().splitting.has_ties_across_points() { WARINESS } else { 1.0 };
        self.tolerance.filter(|_| self.shifts.0 > 0.0).map(|error| wariness * error)
    }

    pub fn doubt(&mut self) {
        self.real.doubt();
        self.complex.iter_mut().for_each(System::doubt);
    }

    pub fn factor(&mut self, jacobian: &Jacobian, shift: f64, complex_shifts: &[Complex], scales: &[f64]) {
        if self.kept.take(self.form, jacobian, scales) {
            (self.real, self.complex) = Default::default();
        }
        // A single stage may be far from the last, so what that showed is no guide.
        if complex_shifts.is_empty() || self.shifts.1.is_empty() {
            self.real.forget();
            self.complex.iter_mut().for_each(System::forget);
        }
        self.shifts.0 = shift;
        complex_shifts.clone_into(&mut self.shifts.1);
        self.spell[0] = self.spell[0].saturating_sub(1);
        self.factor_kept();
    }

    fn factor_kept(&mut self) {
        let (elements, count) = (self.kept.coefficients.shape().elements, self.shifts.1.len());
        let fits = self.exact_cost.bytes * elements * (1 + 2 * count) <= MOST_BYTES;
        let is_whole = fits && self.spell[0] > 0;
        if std::mem::replace(&mut self.kept.is_whole, is_whole) != is_whole {
            (self.real, self.complex) = Default::default();
        }
        self.kept.prepare(self.form, self.is_periodic);
        let matrix = self.kept.matrix();
        self.cost = matrix.splitting.cost();
        self.iteration_cost = self.cost.solve + Splitting::cost_of_product(matrix.coefficients);
        let break_even = (self.exact_cost.of_each_solve() - self.cost.of_each_solve()) / self.iteration_cost;
        self.demand = Demand { tolerance: self.tolerance_now(), break_even: fits.then_some(break_even) };
        self.complex.resize_with(self.complex.len().max(count), Default::default);
        let mut complex = self.complex.iter_mut().zip(&self.shifts.1);
        both(
            self.bytes / size_of::<f64>() * elements * count,
            || complex.by_ref().for_each(|(system, &shift)| system.factor(matrix, shift)),
            || self.real.factor(matrix, self.shifts.0),
        );
    }

    pub fn solve(&mut self, right: &mut DofVector) {
        self.solve_all(right, &mut []);
    }

    pub fn solve_all(&mut self, real: &mut DofVector, complex: &mut [DofVector<ComplexLanes>]) {
        let count = self.shifts.1.len().min(complex.len());
        let (matrix, demand, scales) = (self.kept.matrix(), self.demand, &self.kept.scales[..]);
        let mut systems = self.complex[..count].iter_mut().zip(&mut *complex);
        both(
            self.bytes / size_of::<f64>() * real.shape().elements * count,
            || systems.by_ref().for_each(|(system, right)| system.solve(matrix, demand, scales, right)),
            || self.real.solve(matrix, demand, scales, real),
        );
        let (own, others) =
            (self.real.last(), Vec::from_iter(self.complex[..count].iter().map(System::last)));
        self.spent = (
            self.spent.0 + self.cost.of_each_solve() + own.iterations as f64 * self.iteration_cost,
            self.spent.1 + 1,
        );
        let reports = || others.iter().chain([&own]);
        self.error = reports().filter(|own| !own.has_given_up).map(|own| own.error).fold(0.0, f64::max);
        if reports().any(|own| own.has_given_up) {
            self.spell = [self.spell[1], self.spell[1].saturating_mul(2)];
            self.factor_kept();
            let (matrix, demand, scales) = (self.kept.matrix(), self.demand, &self.kept.scales[..]);
            if own.has_given_up {
                self.real.solve(matrix, demand, scales, real);
            }
            for ((system, right), _) in
                self.complex.iter_mut().zip(complex).zip(others).filter(|own| own.1.has_given_up)
            {
                system.solve(matrix, demand, scales, right);
            }
        }
    }
}

/// For each field, how much a pivot lacks without its transport: the rate at which that evens out the finest detail, over
/// the sum of the greatest such rate and that of the field's own reaction.
fn mobilities(form: &WeakForm, jacobian: &Jacobian) -> Vec<f64> {
    let (nodes, bounds, shape) = (jacobian.origin.nodes(), jacobian.bounds(), jacobian.shape);
    let detail = (nodes[nodes.len() - 1].x - nodes[0].x) / (shape.elements * shape.modes) as f64;
    let rate = |own: &FieldBounds| (own.stiffness(detail) / own.capacity).max(0.0);
    let greatest =
        bounds.fields().iter().map(rate).filter(|rate| rate.is_finite()).fold(f64::MIN_POSITIVE, f64::max);
    let mut reactions = vec![0.0; form.fields];
    for ((field, ..), source) in
        form.field_couplings().zip(bounds.sources()).filter(|(own, _)| own.0 == own.1)
    {
        let capacity = bounds.fields()[field].capacity;
        reactions[field] = if capacity > 0.0 { source / capacity } else { 0.0 };
    }
    let mobility = |(own, reaction): (&FieldBounds, f64)| {
        (rate(own) / (greatest + reaction)).clamp(LEAST_MOBILITY, LEAST_MOBILITY.recip())
    };
    bounds.fields().iter().zip(reactions).map(mobility).collect()
}
