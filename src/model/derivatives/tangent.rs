//! The derivatives of the unknowns in one direction, and with them that of any term of the equations.

use super::direction::is_same;
use super::{Direction, derivative_name, switches};
use crate::diagnostic::Span;
use crate::model::algebra::{Partial, jumping_parts, replace};
use crate::model::regions::Whole;
use crate::model::values::Values;
use crate::model::{
    Binding, Effect, Event, Field, Global, GlobalKind, Model, Origin, Probe, Relation, RelationKind,
    WholeOrigin,
};
use crate::symbolic::{Axis, Binary, Expr, Graph, Holds, Node, Unary, Var};

/// Added to a base, it makes `a^b log(a)` zero where `a` is.
const TINY: f64 = 1e-300;

/// The chain rule, in forms that hold where a base vanishes.
pub fn vary(graph: &mut Graph, expr: Expr, of_variable: impl FnMut(&mut Graph, Var) -> Expr) -> Expr {
    // A negative power of an unknown is regularized, but a division by its root is not.
    let expr = graph.rewrite(expr, Holds::UNKNOWN, |graph, node| match node {
        Node::Unary(Unary::Sqrt, a) => Some(graph.powf(a, 0.5)),
        _ => None,
    });
    let derivative = graph.chain_rule(expr, Holds::VARIABLE, of_variable);
    graph.rewrite(derivative, Holds::VARIABLE, |graph, node| {
        let Node::Binary(Binary::Multiply, a, b) = node else { return None };
        let (power, base) =
            [(a, b), (b, a)].into_iter().find_map(|(a, b)| match (graph.node(a), graph.node(b)) {
                (Node::Binary(Binary::Power, base, _), Node::Unary(Unary::Log, of)) if base == of => {
                    Some((a, base))
                }
                _ => None,
            })?;
        let tiny = graph.number(TINY);
        let raised = graph.add(base, tiny);
        let log = graph.unary(Unary::Log, raised);
        Some(graph.mul(power, log))
    })
}

pub struct Tangent<'a> {
    base: &'a Model,
    params: &'a [f64],
    direction: &'a Direction,
    held: Vec<Var>,
    /// What the indices of the fields and of the globals are raised by.
    offsets: [usize; 2],
    /// The same for the fields of a snapshot, which differ where there are regions.
    first_whole: usize,
    /// `V` and `V_x`, in the coordinate of the equations.
    displacement: Expr,
    stretch: Expr,
    /// `τ`: a number, or a scalar that is set at each jump in time.
    shift: Expr,
    /// The derivative of each global.
    globals: Vec<Expr>,
}

impl<'a> Tangent<'a> {
    /// Adds an unknown for each of the base's, as yet without data or equation.
    pub fn new(base: &'a Model, binding: &'a Binding, direction: &'a Direction, model: &mut Model) -> Self {
        let offsets = [model.fields.len(), model.globals.len()];
        let first_whole = model.wholes().len();
        model.repeat_regions(base);
        let name = |of: &str| derivative_name(of, direction.name());
        model.fields.extend(base.fields.iter().enumerate().map(|(k, own)| Field {
            name: name(&own.name),
            origin: Origin::Derivative(Var::value(k)),
            initial: None,
            span: own.span,
        }));
        model.globals.extend(base.globals.iter().enumerate().map(|(k, own)| Global {
            name: name(&own.name),
            origin: Origin::Derivative(Var::global(k)),
            ..*own
        }));
        let graph = &mut model.graph;
        let displacement = direction.displacement(graph);
        Self {
            base,
            params: &binding.params,
            direction,
            held: Event::held(&base.events),
            offsets,
            first_whole,
            displacement,
            stretch: graph.derivative(displacement, Var::X),
            shift: graph.number(direction.start()),
            globals: (0..base.globals.len()).map(|k| graph.var(Var::global(offsets[1] + k))).collect(),
        }
    }

    /// Adds the globals that have no counterpart in the base. Call it once every direction has its own.
    pub fn complete(&mut self, model: &mut Model) {
        if self.moves_a_jump_in_time(&mut model.graph) {
            let (name, kind) = (
                derivative_name("t", self.direction.name()),
                GlobalKind::Scalar { initial: Some(self.shift) },
            );
            self.shift = add_global(model, name, kind, self.base.space.span);
            let residual = model.graph.total_derivative(self.shift, Axis::Time);
            model.relations.push(Relation {
                residual,
                kind: RelationKind::Scalar,
                span: self.base.space.span,
            });
        }
        for (index, global) in self.base.globals.iter().enumerate() {
            let GlobalKind::Point { field, dx, place: Probe::At(place) } = global.kind else { continue };
            let graph = &mut model.graph;
            let (own, stretch) = (graph.var(Var::global(index)), replace(graph, self.stretch, Var::X, place));
            let stretched = graph.mul(stretch, own);
            let stretched = graph.scale(dx.into(), stretched);
            let mut derivative = graph.sub(self.globals[index], stretched);
            let motions = [self.of(graph, place), replace(graph, self.displacement, Var::X, place)];
            let drift = self.difference(graph, motions);
            if drift != Expr::ZERO {
                let kind = GlobalKind::Point { field, dx: dx + 1, place: Probe::At(place) };
                let slope = add_global(model, format!("the slope at {}", global.name), kind, global.span);
                let swept = model.graph.mul(drift, slope);
                derivative = model.graph.add(derivative, swept);
            }
            self.globals[index] = derivative;
        }
    }

    fn moves_a_jump_in_time(&self, graph: &mut Graph) -> bool {
        let moves = |event: &Event| {
            let mut switches = jumping_parts(graph, event.test, Holds::VARIABLE);
            switches.retain(|&own| !self.is_fixed(graph, own));
            let mut roots: Vec<Expr> =
                switches.into_iter().flat_map(|own| graph.node(own).operands()).collect();
            roots.extend(event.period);
            self.direction.start() != 0.0
                || roots.into_iter().any(|root| {
                    graph.holds(root, Holds::UNKNOWN) || self.direction.of_data(graph, root) != Expr::ZERO
                })
        };
        self.direction.switches().iter().any(|own| !is_same(own.1, self.direction.start()))
            || self.base.events.iter().filter(|event| matches!(event.effect, Effect::Act(_))).any(moves)
    }

    /// The material derivative of a term of the equations, the conditions or the data.
    pub fn of(&self, graph: &mut Graph, expr: Expr) -> Expr {
        vary(graph, expr, |graph, var| self.of_variable(graph, var))
    }

    pub fn of_variable(&self, graph: &mut Graph, var: Var) -> Expr {
        match (var, Partial::of(var)) {
            (Var::Param(index), _) => graph.number(self.direction.seed(index)),
            (Var::X, _) => self.displacement,
            (Var::T, _) => self.shift,
            (Var::Global { index, dt }, _) => (0..dt)
                .fold(self.globals[usize::from(index)], |own, _| graph.total_derivative(own, Axis::Time)),
            (_, Some(partial)) => {
                let end = partial.side.map(|side| self.base.space.ends[side as usize]);
                let stretch = end.map_or(self.stretch, |end| replace(graph, self.stretch, Var::X, end));
                let (own, derivative) = (graph.var(var), graph.var(self.unknown(var)));
                let stretched = graph.mul(stretch, own);
                let stretched = graph.scale(partial.dx.into(), stretched);
                graph.sub(derivative, stretched)
            }
            _ => Expr::ZERO,
        }
    }

    /// The added unknown that goes with this one.
    pub fn unknown(&self, var: Var) -> Var {
        match (var, Partial::of(var)) {
            (Var::Global { index, dt }, _) => Var::Global { index: index + self.offsets[1] as u16, dt },
            (_, Some(partial)) => Partial { field: partial.field + self.offsets[0], ..partial }.var(),
            _ => var,
        }
    }

    /// The same in a report or an event.
    pub fn observed(&self, var: Var) -> Var {
        match var {
            Var::Field { index, dx, dt } => Var::Field { index: index + self.first_whole as u16, dx, dt },
            _ => self.unknown(var),
        }
    }

    /// How much further a place moves than the point that is there. Rounding must not leave a term for it.
    pub fn difference(&self, graph: &mut Graph, [own, point]: [Expr; 2]) -> Expr {
        if is_same(self.constant(graph, own), self.constant(graph, point)) {
            Expr::ZERO
        } else {
            graph.sub(own, point)
        }
    }

    /// NaN unless params alone decide it.
    pub fn constant(&self, graph: &Graph, expr: Expr) -> f64 {
        Values::new(graph, self.params).constant(expr)
    }

    pub fn is_fixed(&self, graph: &Graph, expr: Expr) -> bool {
        switches::is_fixed(graph, expr, &self.held)
    }

    pub fn base(&self) -> &'a Model {
        self.base
    }

    pub fn direction(&self) -> &'a Direction {
        self.direction
    }

    pub fn offsets(&self) -> [usize; 2] {
        self.offsets
    }

    pub fn displacement(&self) -> Expr {
        self.displacement
    }

    pub fn stretch(&self) -> Expr {
        self.stretch
    }

    pub fn shift(&self) -> Expr {
        self.shift
    }

    /// The scalar that holds `τ`, if that changes during a run.
    pub fn shift_scalar(&self, graph: &Graph) -> Option<Var> {
        if let Node::Var(var) = graph.node(self.shift) { Some(var) } else { None }
    }
}

impl Model {
    /// Makes wholes of the copies of the fields of `base` that are about to be added.
    pub(super) fn repeat_regions(&mut self, base: &Self) {
        let (first_field, first_whole) = (self.fields.len(), self.wholes().len());
        if let Some((regions, plain)) = self.regions.as_mut().zip(base.regions.as_ref()) {
            regions.of_field.extend(&plain.of_field);
            regions.wholes.extend(plain.wholes.iter().map(|whole| Whole {
                pieces: whole.pieces.iter().map(|piece| piece + first_field).collect(),
                origin: match whole.origin {
                    WholeOrigin::Rate(of) => WholeOrigin::Rate(of + first_whole),
                    WholeOrigin::Derivative(of, dx) => WholeOrigin::Derivative(of + first_whole, dx),
                    stated => stated,
                },
            }));
        }
    }
}

fn add_global(model: &mut Model, name: String, kind: GlobalKind, span: Span) -> Expr {
    model.globals.push(Global { name, origin: Origin::NonLocal, kind, span });
    model.graph.var(Var::global(model.globals.len() - 1))
}
