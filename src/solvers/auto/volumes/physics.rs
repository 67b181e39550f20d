//! What the scheme asks of the laws at one state: their terms, the speeds of their waves, and whether it is admissible.

use super::laws::Law;
use super::sweep::Number;
use super::term::{Algebra, Term, solve};
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Unary, Var};

/// A density that divides counts as at least this fraction of its size; and it may be negative by the next.
const FILM: f64 = 1e-10;
const DEFICIT: f64 = 1e-8;
/// Any other argument of a root may be negative by what this fraction of the fields' sizes would explain.
const STRAY: f64 = 1e-3;
/// The square of a speed may be negative by this fraction of that of the fastest.
const ROUNDING: f64 = 1e-10;
/// It stands for zero where the derivative of a root must stay finite.
pub const TINY: f64 = 1e-100;

/// A value for each field, a place and a time.
#[derive(Clone, Copy)]
pub struct State<'a, 'g> {
    pub values: &'a [Term<'g>],
    pub x: Term<'g>,
    pub t: Term<'g>,
}

/// Fields that carry each other.
pub struct Group<'g> {
    pub fields: Vec<usize>,
    /// The mean of their waves' speeds, and the square of the most by which any can differ from it.
    mean: Term<'g>,
    square: Term<'g>,
}

impl Group<'_> {
    pub fn is_linear(&self) -> bool {
        !self.mean.holds(Holds::FIELD) && !self.square.holds(Holds::FIELD)
    }
}

pub struct Physics<'g> {
    algebra: Algebra<'g>,
    laws: Vec<Law<'g>>,
    groups: Vec<Group<'g>>,
    /// The fields that must not be negative, since they divide or stand under a root.
    densities: Vec<usize>,
    radicands: Vec<Term<'g>>,
}

impl<'g> Physics<'g> {
    pub fn new(algebra: Algebra<'g>, laws: Vec<Law<'g>>, starts_positive: impl Fn(usize) -> bool) -> Self {
        let mut physics =
            Self { algebra, laws, groups: Vec::new(), densities: Vec::new(), radicands: Vec::new() };
        let (count, capacities) = (physics.laws.len(), physics.derivatives(|law| law.storage));
        let unit = |k| (0..count).map(|row| algebra.number(f64::from(row == k))).collect();
        let inverse: Vec<Vec<Term>> = (0..count).map(|k| solve(capacities.clone(), unit(k))).collect();
        let speeds: Vec<Vec<Term>> = (physics.transport().iter())
            .map(|row| inverse.iter().map(|column| algebra.dot(row, column)).collect())
            .collect();
        physics.groups = groups(algebra, &physics.laws, &speeds);
        let terms = physics
            .laws
            .iter()
            .flat_map(|law| law.products.iter().chain([&law.storage, &law.flux, &law.source]));
        let roots: Vec<Expr> = terms.chain(inverse.iter().flatten()).map(|term| term.expr()).collect();
        let graph = algebra.0.borrow();
        for part in graph.subexpressions(&roots, Holds::FIELD) {
            if let Node::Binary(Binary::Divide, _, divisor) = graph.node(part) {
                add_factors(&graph, divisor, true, &mut physics.densities);
            } else if let Some(radicand) = radicand(&graph, graph.node(part)) {
                add_factors(&graph, radicand, false, &mut physics.densities);
                physics.radicands.push(algebra.term(radicand));
            }
        }
        physics.densities.sort_unstable();
        physics.densities.dedup();
        physics.densities.retain(|&field| starts_positive(field));
        physics
    }

    pub fn algebra(&self) -> Algebra<'g> {
        self.algebra
    }

    pub fn laws(&self) -> &[Law<'g>] {
        &self.laws
    }

    pub fn groups(&self) -> &[Group<'g>] {
        &self.groups
    }

    pub fn densities(&self) -> &[usize] {
        &self.densities
    }

    /// The Jacobian of one part of the laws, by rows.
    pub fn derivatives(&self, part: impl Fn(&Law<'g>) -> Term<'g>) -> Vec<Vec<Term<'g>>> {
        let row = |law| (0..self.laws.len()).map(|field| part(law).by(Var::value(field))).collect();
        self.laws.iter().map(row).collect()
    }

    /// `∂F/∂u + B`.
    pub fn transport(&self) -> Vec<Vec<Term<'g>>> {
        let mut matrix = self.derivatives(|law| law.flux);
        for (row, law) in matrix.iter_mut().zip(&self.laws) {
            row.iter_mut().zip(&law.products).for_each(|(entry, &product)| *entry = *entry + product);
        }
        matrix
    }

    /// A term of the laws at this state.
    pub fn at(&self, term: Term<'g>, State { values, x, t }: State<'_, 'g>) -> Term<'g> {
        self.guarded(term).with(|var| match var {
            Var::X => Some(x),
            Var::T => Some(t),
            _ => (0..values.len()).find(|&field| var == Var::value(field)).map(|field| values[field]),
        })
    }

    /// A derivative of them. It is taken at a film, if the state is any emptier.
    pub fn coefficient(&self, term: Term<'g>, state: State<'_, 'g>) -> Term<'g> {
        let mut values = state.values.to_vec();
        self.densities.iter().for_each(|&field| values[field] = values[field].max(self.film(field)));
        self.at(term, State { values: &values, ..state })
    }

    /// With no density below zero, where it would turn the forces round.
    pub fn filled(&self, values: &[Term<'g>]) -> Vec<Term<'g>> {
        let mut values = values.to_vec();
        self.densities.iter().for_each(|&field| values[field] = values[field].max(0.0));
        values
    }

    pub fn matrix(&self, rows: &[Vec<Term<'g>>], state: State<'_, 'g>) -> Vec<Vec<Term<'g>>> {
        rows.iter().map(|row| row.iter().map(|&entry| self.coefficient(entry, state)).collect()).collect()
    }

    /// Bounds on the speeds of a group's waves.
    pub fn speeds(&self, group: &Group<'g>, state: State<'_, 'g>) -> [Term<'g>; 2] {
        let [mean, square] = [group.mean, group.square].map(|term| self.coefficient(term, state));
        let spread = square.max(0.0).sqrt();
        [mean - spread, mean + spread]
    }

    /// It is negative if a density is, or a pressure: that is, if some speeds are not real.
    pub fn margin(&self, state: State<'_, 'g>) -> Term<'g> {
        let fastest = Number::Fastest.term(self.algebra);
        let size = |field| Number::Size(field).term(self.algebra);
        let squares = self.groups.iter().filter(|group| group.fields.len() > 1);
        let squares =
            squares.map(|group| self.coefficient(group.square, state) + fastest * fastest * ROUNDING);
        let densities = self.densities.iter().map(|&field| state.values[field] + size(field) * DEFICIT);
        let radicands = self.radicands.iter().map(|&radicand| {
            let effects =
                (0..self.laws.len()).map(|field| radicand.by(Var::value(field)).abs() * size(field));
            self.at(radicand + self.algebra.sum(effects) * STRAY, state)
        });
        squares.chain(densities).chain(radicands).reduce(Term::min).unwrap_or(self.algebra.number(0.0))
    }

    fn film(&self, field: usize) -> Term<'g> {
        Number::Size(field).term(self.algebra) * FILM
    }

    /// So that it has a value at a vacuum, and just outside the domain of a root.
    pub fn guarded(&self, term: Term<'g>) -> Term<'g> {
        let floor = |&field: &usize| {
            let value = self.algebra.var(Var::value(field));
            [value.expr(), value.max(self.film(field)).expr()]
        };
        let floors: Vec<[Expr; 2]> = self.densities.iter().map(floor).collect();
        self.algebra.build(|graph| {
            let divided = graph.rewrite(term.expr(), Holds::FIELD, |graph, node| {
                let Node::Binary(Binary::Divide, above, below) = node else { return None };
                let per = reciprocal(graph, below, &floors);
                Some(graph.mul(above, per))
            });
            graph.rewrite(divided, Holds::FIELD, |graph, node| {
                let (argument, tiny) = (radicand(graph, node)?, graph.number(TINY));
                let clipped = graph.binary(Binary::Max, argument, tiny);
                Some(graph.build(node.map_operands(|own| if own == argument { clipped } else { own })))
            })
        })
    }
}

/// With `n` real eigenvalues of variance `σ²`, none is further than `σ sqrt(n - 1)` from their mean (Wolkowicz and Styan
/// 1980). That takes only traces, and is exact for one or two fields.
fn groups<'g>(algebra: Algebra<'g>, laws: &[Law<'g>], speeds: &[Vec<Term<'g>>]) -> Vec<Group<'g>> {
    let mut members: Vec<Vec<usize>> = Vec::new();
    for field in (0..laws.len()).filter(|&field| laws[field].is_carried()) {
        let is_coupled = |&other: &usize| !speeds[field][other].is_zero() || !speeds[other][field].is_zero();
        let coupled = members.extract_if(.., |group| group.iter().any(is_coupled));
        let joined = coupled.flatten().chain([field]).collect();
        members.push(joined);
    }
    let group = |fields: Vec<usize>| {
        let count = fields.len() as f64;
        let mean = (algebra.sum(fields.iter().map(|&own| speeds[own][own])) / count).simplified();
        let centred = |i: usize, j: usize| if i == j { speeds[i][i] - mean } else { speeds[i][j] };
        let pairs = fields.iter().flat_map(|&i| fields.iter().map(move |&j| (i, j)));
        let trace = algebra.sum(pairs.map(|(i, j)| centred(i, j) * centred(j, i)));
        Group { mean, square: (trace * ((count - 1.0) / count)).simplified(), fields }
    };
    members.into_iter().map(group).collect()
}

/// The argument of a root or of a fractional power, if it holds a field.
fn radicand(graph: &Graph, node: Node) -> Option<Expr> {
    let is_whole = |exponent| graph.as_number(exponent).is_some_and(|value| value.fract() == 0.0);
    match node {
        Node::Unary(Unary::Sqrt, argument) => Some(argument),
        Node::Binary(Binary::Power, base, exponent) if !is_whole(exponent) => Some(base),
        _ => None,
    }
    .filter(|&argument| graph.holds(argument, Holds::FIELD))
}

fn add_factors(graph: &Graph, product: Expr, with_powers: bool, fields: &mut Vec<usize>) {
    match graph.node(product) {
        Node::Var(Var::Field { index, .. }) => fields.push(index.into()),
        Node::Binary(Binary::Multiply, a, b) => {
            [a, b].into_iter().for_each(|factor| add_factors(graph, factor, with_powers, fields))
        }
        Node::Binary(Binary::Power, base, _) if with_powers => add_factors(graph, base, true, fields),
        _ => {}
    }
}

/// Factor by factor, so that quotients share their divisions. Each pair of `floors` is a density and what stands for it.
fn reciprocal(graph: &mut Graph, divisor: Expr, floors: &[[Expr; 2]]) -> Expr {
    match graph.node(divisor) {
        Node::Binary(Binary::Multiply, a, b) => {
            let [a, b] = [a, b].map(|factor| reciprocal(graph, factor, floors));
            graph.mul(a, b)
        }
        Node::Binary(Binary::Power, base, exponent) if floors.iter().any(|own| own[0] == base) => {
            let per = reciprocal(graph, base, floors);
            graph.binary(Binary::Power, per, exponent)
        }
        _ => graph.div(Expr::ONE, floors.iter().find(|own| own[0] == divisor).map_or(divisor, |own| own[1])),
    }
}
