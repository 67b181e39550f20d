//! The equations inside the domain, `(storage)_t = (flux)_x + source`, and their Jacobians.

use super::program::{Evaluator, Program};
use super::{Argument, Points};
use crate::kernel::Input;
use crate::model::{Equation, Model};
use crate::symbolic::{Axis, Expr, Graph, Holds, Var};
use crate::system::System;

/// How much of an equation is worked out into its source. A source is linear in the rates, so with them at
/// zero it is the source proper, and its partials by them are the matrix `-c`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// As it was written. The source holds a rate for a term such as `c(u)*u_t`, and for a storage that depends on
    /// the place, such as `r^2*u`: differences of that along a node's path would not keep a level `u` level.
    Conservative,
    /// `0 = (flux)_x + source`: all of `c u_t` is in the source.
    Weak,
    /// `0 = source`, with curvatures. The partials by those are the matrix `D`.
    Strong,
    /// The conservative form with only that part of the flux which needs no slope.
    Convective,
    /// The rest of the flux, and nothing else.
    Diffusive,
}

impl Form {
    pub(super) const COUNT: usize = 5;

    /// The storage, the flux and the source.
    fn arrange(self, graph: &mut Graph, equation: &Equation) -> [Expr; 3] {
        let &Equation { storage, flux, source, .. } = equation;
        match self {
            Self::Conservative if graph.holds(storage, Holds::X) => Self::Weak.arrange(graph, equation),
            Self::Conservative => [storage, flux, source],
            Self::Weak => {
                let gain = graph.total_derivative(storage, Axis::Time);
                [Expr::ZERO, flux, graph.sub(source, gain)]
            }
            Self::Strong => {
                let [_, _, source] = Self::Weak.arrange(graph, equation);
                let inflow = graph.total_derivative(flux, Axis::Space);
                [Expr::ZERO, Expr::ZERO, graph.add(inflow, source)]
            }
            Self::Convective => {
                let level = |_: &mut Graph, var: Var| var.kind().any(Holds::SLOPE).then_some(Expr::ZERO);
                let [storage, _, source] = Self::Conservative.arrange(graph, equation);
                [storage, graph.substitute(flux, Holds::SLOPE, level), source]
            }
            Self::Diffusive => {
                let [_, convective, _] = Self::Convective.arrange(graph, equation);
                [Expr::ZERO, graph.sub(flux, convective), Expr::ZERO]
            }
        }
    }

    fn compile(self, model: &Model) -> Program {
        let mut graph = model.graph.clone();
        let terms: Vec<Expr> =
            model.equations.iter().flat_map(|each| self.arrange(&mut graph, each)).collect();
        Program::compile(&mut graph, &terms)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    Storage,
    Flux,
    Source,
}

impl Term {
    pub const ALL: [Self; 3] = [Self::Storage, Self::Flux, Self::Source];
}

/// One entry of a Jacobian, at every point: that of an equation's term by an argument of a field.
#[derive(Clone, Copy, Debug)]
pub struct Partial<'a> {
    pub term: Term,
    pub equation: usize,
    pub by: Argument,
    pub field: usize,
    pub values: &'a [f64],
}

/// The terms of every equation, at the points that were last given.
#[derive(Clone, Debug)]
pub struct Terms<'a>(Evaluator<'a>);

impl<'a> Terms<'a> {
    pub fn new(system: &'a System, form: Form) -> Self {
        let program =
            system.compiled.classic.forms[form as usize].get_or_init(|| form.compile(system.model()));
        Self(Evaluator::new(program, &system.binding.params, Evaluator::MANY_POINTS))
    }

    /// Finds the terms and, if asked, their partials.
    pub fn evaluate(&mut self, points: &Points, time: f64, with_partials: bool) {
        self.0.run(with_partials, points.x().len(), |var| match (var, Argument::read(var)) {
            (_, Some((argument, field))) => Input::Each(points.column(argument, field)),
            (Var::X, _) => Input::Each(points.x()),
            (Var::T, _) => Input::Same(time),
            _ => Input::Same(f64::NAN),
        });
    }

    #[inline]
    pub fn of(&self, term: Term, equation: usize) -> &[f64] {
        self.0.values(Term::ALL.len() * equation + term as usize)
    }

    /// The partials that are not structurally zero; none if the last evaluation did not ask for them.
    pub fn partials(&self) -> impl Iterator<Item = Partial<'_>> {
        self.0.partials().filter_map(|(of, var, values)| {
            let (by, field) = Argument::read(var)?;
            let (equation, term) = (of / Term::ALL.len(), Term::ALL[of % Term::ALL.len()]);
            Some(Partial { term, equation, by, field, values })
        })
    }

    /// Whether any term depends on this argument of some field.
    pub fn uses(&self, argument: Argument) -> bool {
        self.0.pattern().iter().any(|&(_, var)| Argument::read(var).is_some_and(|(by, _)| by == argument))
    }
}
