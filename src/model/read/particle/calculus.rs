//! The terms on a grid, by spectral elements whose nodes are those of their quadrature.
//!
//! A derivative is that of the polynomial through the nodes of an element, plus each jump at its ends over the weight
//! there. A condition is such a jump, from the polynomial to what it prescribes. Summed by parts, this is Galerkin's
//! method with a lumped mass, so it conserves what is written as a flux (Kopriva 2009; Cockburn and Shu 1998).

use rustc_hash::FxHashMap;

use super::stated::{Stated, Trace};
use super::terms::{COORDINATE, Held, Term};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::{differentiate, replace};
use crate::model::limits::MAX_NODES;
use crate::model::particle::{Grid, Nodes};
use crate::model::read::regions::confine;
use crate::model::read::{Expressions, deltas};
use crate::model::regions::{Region, sided};
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Side, Unary, Var};

/// A switch takes the side of a place that is this fraction of the ends' magnitudes from it.
const NUDGE: f64 = 1e-13;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    /// An element, and one of its nodes.
    Node(usize, usize),
    End(Side),
    Anywhere(Expr),
}

/// What a condition makes of a trace.
#[derive(Clone, Copy)]
pub struct Prescribed {
    pub trace: Trace,
    pub value: Expr,
    pub region: Option<Region>,
}

/// One element. The expressions are in params.
struct Cell {
    nodes: Nodes,
    ends: [Expr; 2],
    length: Expr,
    /// The coordinate at each node.
    places: Vec<Expr>,
}

pub struct Calculus<'a> {
    built: &'a mut Expressions,
    stated: &'a Stated,
    grid: &'a Grid,
    cells: Vec<Cell>,
    nudge: Expr,
    /// The fields that are the nodes of each inner field.
    fields: FxHashMap<usize, Vec<usize>>,
    prescribed: Vec<Prescribed>,
    known: FxHashMap<(Expr, Site), Expr>,
    mistakes: Vec<Diagnostic>,
}

impl<'a> Calculus<'a> {
    pub fn new(
        built: &'a mut Expressions,
        stated: &'a Stated,
        grid: &'a Grid,
        fields: FxHashMap<usize, Vec<usize>>,
    ) -> Self {
        let (graph, ends) = (&mut built.graph, stated.inner.ends);
        let sizes = ends.map(|end| graph.unary(Unary::Abs, end));
        let size = graph.add(sizes[0], sizes[1]);
        let nudge = graph.scale(NUDGE, size);
        let mut bounds = vec![ends[0]];
        for cut in grid.cuts() {
            bounds.push(
                stated.switches.get(cut.index).copied().unwrap_or_else(|| between(graph, ends, cut.fraction)),
            );
        }
        bounds.push(ends[1]);
        let mut cells = Vec::new();
        for (element, nodes) in grid.elements().iter().zip(grid.nodes()) {
            let ([from, to], layer) = (element.ends, [bounds[element.layer], bounds[element.layer + 1]]);
            let place = |s: &f64| match (1.0 - s) * from + s * to {
                0.0 if element.layer > 0 => graph.add(layer[0], nudge),
                1.0 if element.layer < grid.cuts().len() => graph.sub(layer[1], nudge),
                fraction => between(graph, layer, fraction),
            };
            let places = nodes.points().iter().map(place).collect();
            let thickness = graph.sub(layer[1], layer[0]);
            let (ends, length) =
                (element.ends.map(|end| between(graph, layer, end)), graph.scale(to - from, thickness));
            cells.push(Cell { nodes, ends, length, places });
        }
        let (prescribed, known, mistakes) = Default::default();
        Self { built, stated, grid, cells, nudge, fields, prescribed, known, mistakes }
    }

    pub fn built(&mut self) -> &mut Expressions {
        self.built
    }

    pub fn into_mistakes(self) -> Vec<Diagnostic> {
        self.mistakes
    }

    pub fn prescribe(&mut self, prescribed: Vec<Prescribed>) {
        self.prescribed = prescribed;
        self.known.clear();
    }

    /// The nodes of an inner field; none for any other.
    pub fn nodes_of(&self, field: usize) -> Option<&[usize]> {
        self.fields.get(&field).map(Vec::as_slice)
    }

    /// The value of an expression that does not vary along the coordinate.
    pub fn value(&mut self, expr: Expr) -> Expr {
        self.at(expr, Site::End(Side::Right))
    }

    /// At the nodes of each element in turn, so twice where they meet.
    pub fn by_element(&mut self, expr: Expr) -> Vec<Expr> {
        (0..self.cells.len()).flat_map(|element| self.on(expr, element)).collect()
    }

    /// At each node. Where elements meet, it is the mean by their weights.
    pub fn by_node(&mut self, expr: Expr) -> Vec<Expr> {
        self.joined(expr, None)
    }

    /// The same for a residual. Where a factor on a flux's slope jumps, the flux stays continuous.
    pub fn equations(&mut self, residual: Expr) -> Vec<Expr> {
        let Expressions { graph, terms, .. } = &mut *self.built;
        let is_of_a_flux = |graph: &mut Graph, var: Var| {
            let symbol = graph.var(var);
            terms.freely_held(graph, symbol).any(|own| own.order > 1)
        };
        let slope = terms.varying(graph, residual).into_iter().find(|&var| is_of_a_flux(graph, var));
        let factor = slope.map(|slope| graph.derivative(residual, slope));
        self.joined(residual, factor.filter(|&factor| self.built.graph.holds(factor, Holds::SWITCH)))
    }

    fn joined(&mut self, expr: Expr, factor: Option<Expr>) -> Vec<Expr> {
        let mut all: Vec<Expr> = Vec::new();
        for element in 0..self.cells.len() {
            let mut values = self.on(expr, element);
            if let Some(left) = all.pop() {
                let (mut right, layer) = (values[0], |own: usize| self.grid.elements()[own].layer);
                if let Some(factor) = factor.filter(|_| layer(element - 1) != layer(element)) {
                    let [ours, theirs] = self.beside(element).map(|site| self.at(factor, site));
                    let ratio = self.built.graph.div(ours, theirs);
                    right = self.built.graph.mul(ratio, right);
                }
                let (weights, graph) = (self.weights_beside(element), &mut self.built.graph);
                let (total, jump) = (graph.add(weights[0], weights[1]), graph.sub(right, left));
                let share = graph.div(weights[1], total);
                let change = graph.mul(share, jump);
                values[0] = graph.add(left, change);
            }
            all.append(&mut values);
        }
        all
    }

    fn on(&mut self, expr: Expr, element: usize) -> Vec<Expr> {
        (0..self.cells[element].places.len()).map(|node| self.at(expr, Site::Node(element, node))).collect()
    }

    fn last_node(&self, element: usize) -> Site {
        Site::Node(element, self.cells[element].places.len() - 1)
    }

    /// The two sides of an element's first node.
    fn beside(&self, element: usize) -> [Site; 2] {
        [self.last_node(element - 1), Site::Node(element, 0)]
    }

    fn weights_beside(&mut self, element: usize) -> [Expr; 2] {
        let [left, right] = [element - 1, element].map(|own| &self.cells[own]);
        let weights =
            [(left, left.nodes.weights()[left.places.len() - 1]), (right, right.nodes.weights()[0])];
        weights.map(|(cell, weight)| self.built.graph.scale(weight, cell.length))
    }

    fn at(&mut self, expr: Expr, site: Site) -> Expr {
        if let Some(&value) = self.known.get(&(expr, site)) {
            return value;
        }
        if self.built.graph.size() > MAX_NODES {
            return self.built.graph.number(f64::NAN);
        }
        let place = match site {
            Site::Node(element, node) => self.cells[element].places[node],
            Site::End(side) => self.stated.inner.ends[side as usize],
            Site::Anywhere(place) => place,
        };
        let value = match self.built.graph.node(expr) {
            Node::Var(var) if self.built.terms.term(var).is_some() => self.symbol(var, site),
            _ => {
                let mut values = vec![(COORDINATE, place)];
                for var in self.built.terms.symbols(&self.built.graph, expr) {
                    let symbol = self.built.graph.var(var);
                    values.push((var, self.at(symbol, site)));
                }
                let value = |_: &mut Graph, var| values.iter().find(|own| own.0 == var).map(|own| own.1);
                self.built.graph.substitute(expr, Holds::PARAM | Holds::FIELD | Holds::GLOBAL, value)
            }
        };
        self.known.insert((expr, site), value);
        value
    }

    fn symbol(&mut self, var: Var, site: Site) -> Expr {
        let Expressions { graph, terms, .. } = &mut *self.built;
        let (plain, dx, dt) = match var {
            Var::Field { index, dx, dt } => (Var::value(index.into()), dx, dt),
            Var::Global { index, dt } => (Var::global(index.into()), 0, dt),
            _ => (var, 0, 0),
        };
        let symbol = graph.var(plain);
        let Some(term) = terms.term(var).filter(|_| plain == var) else {
            let value = self.at(symbol, site);
            return differentiate(&mut self.built.graph, value, dx, dt);
        };
        match (term, site) {
            _ if site != Site::End(Side::Right) && !terms.varies(graph, symbol) => self.value(symbol),
            (Term::Point { of, place }, _) => self.point(of, place),
            (Term::Integral(of), _) => (0..self.cells.len())
                .fold(Expr::ZERO, |before, element| self.add_integral(before, of, element, 1.0)),
            (Term::Extreme(of, pick), _) => {
                let ends = Side::BOTH.map(|side| self.at(of, Site::End(side)));
                let values = self.by_element(of);
                values
                    .into_iter()
                    .chain([ends[1]])
                    .fold(ends[0], |all, own| self.built.graph.binary(pick, all, own))
            }
            (Term::Measure(measure), _) => {
                let (measure, span) = (measure.map(|part| self.at(part, site)), self.built.terms.span(var));
                let sifted = deltas::sift(self.built, measure, span).map_err(|why| self.mistakes.push(why));
                let Expressions { graph, measures, source_map, .. } = &mut *self.built;
                let value =
                    sifted.map_or(Expr::ZERO, |own| own.unwrap_or_else(|| measures.add(graph, measure)));
                source_map.add_term(value, span);
                value
            }
            (_, Site::Anywhere(place)) => self.anywhere(symbol, place),
            (Term::Primitive(_), Site::End(Side::Left)) => Expr::ZERO,
            (_, Site::End(side)) => self.at_end(term, symbol, side),
            (Term::Field(field), Site::Node(element, node)) => {
                graph.var(Var::value(self.fields[&field][self.grid.first_node(element) + node]))
            }
            (Term::Slope(of), Site::Node(element, node)) => self.slope(of, element, node),
            (Term::Primitive(of), Site::Node(element, node)) => {
                let before =
                    element.checked_sub(1).map_or(Expr::ZERO, |own| self.at(symbol, self.last_node(own)));
                self.add_integral(before, of, element, self.cells[element].nodes.points()[node])
            }
        }
    }

    /// That over an element, up to a fraction of it.
    fn add_integral(&mut self, before: Expr, of: Expr, element: usize, fraction: f64) -> Expr {
        let (values, cell, graph) = (self.on(of, element), &self.cells[element], &mut self.built.graph);
        let sum = weighted(graph, &cell.nodes.integrals(fraction), &values, Expr::ZERO);
        let gain = graph.mul(cell.length, sum);
        graph.add(before, gain)
    }

    fn point(&mut self, of: Expr, place: Expr) -> Expr {
        let (place, side) = sided(&self.built.graph, place);
        if let Some(end) = self.stated.side_of(place) {
            return self.at(of, Site::End(end));
        }
        let (place, graph) = (self.value(place), &mut self.built.graph);
        let shift = graph.scale(side.map_or(0.0, Side::outward), self.nudge);
        let place = graph.add(place, shift);
        self.at(of, Site::Anywhere(place))
    }

    /// It is missing outside the particle.
    fn anywhere(&mut self, symbol: Expr, place: Expr) -> Expr {
        let missing = self.built.graph.number(f64::NAN);
        let mut value = missing;
        for element in 0..self.cells.len() {
            let (values, cell, graph) =
                (self.on(symbol, element), &self.cells[element], &mut self.built.graph);
            let along = graph.sub(place, cell.ends[0]);
            let (s, mut sum) = (graph.div(along, cell.length), Expr::ZERO);
            for (&own, value) in cell.nodes.points().iter().zip(values) {
                let mut basis =
                    graph.number(cell.nodes.others(own).map(|other| (own - other).recip()).product());
                for other in cell.nodes.others(own) {
                    let other = graph.number(other);
                    let factor = graph.sub(s, other);
                    basis = graph.mul(basis, factor);
                }
                let part = graph.mul(basis, value);
                sum = graph.add(sum, part);
            }
            let is_reached = graph.binary(Binary::LessOrEqual, cell.ends[0], place);
            value = graph.choose(is_reached, sum, value);
        }
        let graph = &mut self.built.graph;
        let end = graph.add(self.stated.inner.ends[1], self.nudge);
        let is_inside = graph.binary(Binary::LessOrEqual, place, end);
        graph.choose(is_inside, value, missing)
    }

    fn at_end(&mut self, term: Term, symbol: Expr, side: Side) -> Expr {
        let Expressions { graph, terms, .. } = &*self.built;
        let (mut own, mut trace) = (None, None);
        match term {
            Term::Field(field) => trace = Some(Trace { field, side, is_slope: false }),
            Term::Slope(of) if !self.is_flux(of) => {
                if let Some(Var::Field { index, dt: 0, .. }) = terms.unknown(graph, of) {
                    trace = Some(Trace { field: index.into(), side, is_slope: true });
                } else if self.has_trace(of, side, true) {
                    let slope = self.by_the_chain_rule(of);
                    return self.at(slope, Site::End(side));
                }
                own = self.has_trace(of, side, false).then(|| self.slope_beside_a_value(symbol, of, side));
            }
            _ => {}
        }
        let (own, graph) = (own.unwrap_or_else(|| self.inside(symbol, side)), &mut self.built.graph);
        let prescribed = self.prescribed.iter().filter(|own| Some(own.trace) == trace);
        prescribed.fold(own, |rest, own| {
            own.region.map_or(own.value, |region| confine(graph, region, own.value, rest))
        })
    }

    /// The slope at an end whose value is given: the one with which the flux there is that which the particle takes in.
    fn slope_beside_a_value(&mut self, symbol: Expr, of: Expr, side: Side) -> Expr {
        let own = self.inside(symbol, side);
        if side == Side::Left {
            // With values at both ends, one must be held by a penalty.
            let (inside, outside, width) =
                (self.inside(of, side), self.at(of, Site::End(side)), self.width_at(side));
            let jump = self.built.graph.sub(inside, outside);
            let penalty = self.built.graph.div(jump, width);
            return self.built.graph.add(own, penalty);
        }
        let Expressions { graph, terms, .. } = &mut *self.built;
        let Node::Var(var) = graph.node(symbol) else { return own };
        let Some(flux) = terms.flux_with(graph, var) else { return own };
        let diffusivity = graph.derivative(flux, var);
        let (inside, outside) = (self.inside(diffusivity, side), self.with_slopes_inside(diffusivity, side));
        if inside == outside {
            return own;
        }
        let graph = &mut self.built.graph;
        let (mean, scaled) = (between(graph, [inside, outside], 0.5), graph.div(own, outside));
        graph.mul(mean, scaled)
    }

    /// The value at an end, whatever the conditions there.
    fn inside(&mut self, expr: Expr, side: Side) -> Expr {
        if side == Side::Right {
            return self.at(expr, self.last_node(self.cells.len() - 1));
        }
        let (values, graph) = (self.on(expr, 0), &mut self.built.graph);
        let change = weighted(graph, &self.cells[0].nodes.basis(0.0), &values, values[0]);
        graph.add(values[0], change)
    }

    /// The value at an end, with the values that the conditions give and the slopes from inside.
    fn with_slopes_inside(&mut self, mut expr: Expr, side: Side) -> Expr {
        for var in self.built.terms.varying(&self.built.graph, expr) {
            if let Some(Term::Slope(_)) = self.built.terms.term(var) {
                let symbol = self.built.graph.var(var);
                let inside = self.inside(symbol, side);
                expr = replace(&mut self.built.graph, expr, var, inside);
            }
        }
        self.at(expr, Site::End(side))
    }

    /// The weight of the node that is nearest to an end.
    fn width_at(&mut self, side: Side) -> Expr {
        let (cell, node) = match side {
            Side::Left => (&self.cells[0], 0),
            Side::Right => {
                (&self.cells[self.cells.len() - 1], self.cells[self.cells.len() - 1].places.len() - 1)
            }
        };
        self.built.graph.scale(cell.nodes.weights()[node], cell.length)
    }

    /// A condition may switch between the `slope` at the right end and the value. This holds the value by a penalty, so
    /// that the slope is determined either way.
    pub fn penalized(&mut self, residual: Expr, Trace { field, side, is_slope }: Trace, slope: Var) -> Expr {
        let Some(&node) = self.fields[&field].last().filter(|_| is_slope && side == Side::Right) else {
            return residual;
        };
        let Expressions { graph, measures, terms, .. } = &mut *self.built;
        let of = terms.add(graph, measures, Term::Field(field), Span::default());
        let symbol = terms.add(graph, measures, Term::Slope(of), Span::default());
        let (inside, width, graph) = (self.inside(symbol, side), self.width_at(side), &mut self.built.graph);
        let (outside, value) = (graph.var(slope), graph.var(Var::value(node)));
        let (jump, width) = (graph.sub(outside, inside), graph.scale(0.5, width));
        let rise = graph.mul(width, jump);
        let value = graph.add(value, rise);
        graph.rewrite(residual, Holds::SWITCH, |graph, own| {
            let (Node::If(_, a, b) | Node::Binary(Binary::Min | Binary::Max, a, b)) = own else {
                return None;
            };
            let lacks = |part: Expr| !graph.variables(&[part], Holds::FIELD).contains(&slope);
            let held = [a, b].into_iter().find(|&part| lacks(part)).filter(|_| lacks(a) != lacks(b))?;
            let penalized = replace(graph, held, Var::value(node), value);
            Some(graph.build(own.map_operands(|part| if part == held { penalized } else { part })))
        })
    }

    fn is_flux(&self, expr: Expr) -> bool {
        self.built.terms.freely_held(&self.built.graph, expr).any(|own| own.order > 0)
    }

    fn by_the_chain_rule(&mut self, of: Expr) -> Expr {
        let Expressions { graph, measures, terms, .. } = &mut *self.built;
        let varying = terms.varying(graph, of);
        graph.chain_rule(of, Holds::PARAM | Holds::FIELD | Holds::GLOBAL, |graph, var| {
            match (var, terms.term(var)) {
                (COORDINATE, _) => Expr::ONE,
                (Var::Field { dt, .. }, Some(field @ Term::Field(_))) => {
                    let field = terms.add(graph, measures, field, terms.span(var));
                    let slope = terms.add(graph, measures, Term::Slope(field), terms.span(var));
                    differentiate(graph, slope, 0, dt)
                }
                _ if varying.contains(&var) => {
                    let symbol = graph.var(var);
                    terms.add(graph, measures, Term::Slope(symbol), terms.span(var))
                }
                _ => Expr::ZERO,
            }
        })
    }

    /// Whether a condition gives such a trace of a field that `expr` differentiates as often as any.
    fn has_trace(&self, expr: Expr, side: Side, is_slope: bool) -> bool {
        let held: Vec<Held> = self.built.terms.freely_held(&self.built.graph, expr).collect();
        let order = held.iter().map(|own| own.order).max();
        let has = |field| self.prescribed.iter().any(|own| own.trace == Trace { field, side, is_slope });
        held.iter().any(|own| Some(own.order) == order && has(own.field))
    }

    fn slope(&mut self, of: Expr, element: usize, node: usize) -> Expr {
        let (is_flux, mut values) = (self.is_flux(of), self.on(of, element));
        let (last, mut jumps) = (values.len() - 1, Vec::new());
        if element == 0 && (is_flux || self.has_trace(of, Side::Left, false)) {
            let inside = match self.has_trace(of, Side::Left, is_flux) {
                true => self.inside(of, Side::Left),
                false => self.with_slopes_inside(of, Side::Left),
            };
            let outside = self.at(of, Site::End(Side::Left));
            jumps.push((self.cells[0].nodes.basis(0.0)[node], self.built.graph.sub(inside, outside)));
        }
        if element + 1 == self.cells.len() && self.has_trace(of, Side::Right, is_flux) {
            let outside = self.at(of, Site::End(Side::Right));
            jumps.extend((node == last).then(|| (1.0, self.built.graph.sub(outside, values[last]))));
        } else if element + 1 == self.cells.len() && is_flux {
            // A diffusivity may vanish at the value that is given, or at the one inside.
            let both = [values[last], self.with_slopes_inside(of, Side::Right)];
            values[last] =
                if both[0] == both[1] { both[0] } else { between(&mut self.built.graph, both, 0.5) };
        }
        let (cell, graph) = (&self.cells[element], &mut self.built.graph);
        let mut sum = weighted(graph, &cell.nodes.slopes(node), &values, values[last]);
        for (share, jump) in jumps {
            let lift = graph.scale(share / cell.nodes.weights()[node], jump);
            sum = graph.add(sum, lift);
        }
        let slope = graph.div(sum, cell.length);
        let next = match node {
            0 if element > 0 => element,
            _ if node == last && element + 1 < self.cells.len() => element + 1,
            _ => return slope,
        };
        let [left, right] = self.beside(next).map(|site| self.at(of, site));
        let (weights, graph) = (self.weights_beside(next), &mut self.built.graph);
        let (jump, total) = (graph.sub(right, left), graph.add(weights[0], weights[1]));
        let lift = graph.div(jump, total);
        graph.add(slope, lift)
    }
}

fn between(graph: &mut Graph, [from, to]: [Expr; 2], fraction: f64) -> Expr {
    let (from, to) = (graph.scale(1.0 - fraction, from), graph.scale(fraction, to));
    graph.add(from, to)
}

/// The values are counted from a `level`, so that a constant leaves no rounding.
fn weighted(graph: &mut Graph, weights: &[f64], values: &[Expr], level: Expr) -> Expr {
    weights.iter().zip(values).fold(Expr::ZERO, |sum, (&weight, &value)| {
        let above = graph.sub(value, level);
        let part = graph.scale(weight, above);
        graph.add(sum, part)
    })
}
