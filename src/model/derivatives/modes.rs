//! One mode of a linear operator, as a steady problem that has the eigenvalue among its scalars.

use crate::diagnostic::Diagnostic;
use crate::model::algebra::{Partial, replace};
use crate::model::complex::part_name;
use crate::model::{Equation, Field, Global, GlobalKind, Model, Origin, Relation, RelationKind};
use crate::symbolic::{Expr, Graph, Holds, Node, Var};
use crate::table::Interpolant;

/// What is known of a mode, by the names of its unknowns.
pub struct Guess<'a> {
    /// The real part and, for a complex mode, the imaginary one.
    pub eigenvalue: &'a [f64],
    /// Over the coordinate of the equations, for the piece with this index.
    pub field: &'a dyn Fn(&str, usize) -> Option<Interpolant>,
    pub scalar: &'a dyn Fn(&str) -> Option<f64>,
}

impl Model {
    /// `param` stands for the eigenvalue. The first field has the norm 1 and, if it is complex, the phase of its guess.
    pub fn for_mode(&self, param: usize, guess: Guess) -> Result<Self, Diagnostic> {
        let (mut model, mut pairs) = (self.clone(), self.complex_pairs());
        if guess.eigenvalue.len() > 1 && pairs.is_empty() {
            pairs = model.add_imaginary_parts(self);
        }
        let (span, fields, first) = (self.params[param].span, model.fields.len(), model.globals.len());
        let (graph, count) = (&mut model.graph, guess.eigenvalue.len());
        for (k, field) in model.fields.iter_mut().enumerate() {
            field.initial = (guess.field)(&field.name, k % self.fields.len()).map(|values| {
                let (table, at) = (graph.add_table(values), graph.var(Var::X));
                graph.build(Node::Lookup { table, order: 0, at })
            });
        }
        let mut terms: Vec<&mut Expr> = model.end_fluxes.iter_mut().flatten().collect();
        terms.extend(model.equations.iter_mut().flat_map(|own| [&mut own.flux, &mut own.source]));
        let relations = model.relations.iter_mut().chain(&mut model.ignored).chain(&mut model.implied);
        terms.extend(relations.map(|own| &mut own.residual));
        for global in &mut model.globals {
            match &mut global.kind {
                GlobalKind::Scalar { initial } => {
                    *initial = (guess.scalar)(&global.name).map(|own| graph.number(own))
                }
                GlobalKind::Integral(of) => terms.push(of),
                GlobalKind::Point { .. } => {}
            }
        }
        let (eigenvalue, parts) =
            (Var::Param(param as u32), [0, 1].map(|k| graph.var(Var::global(first + k))));
        for term in terms {
            let weight = if count > 1 { graph.derivative(*term, eigenvalue) } else { Expr::ZERO };
            let turned = times_i(graph, weight, &pairs, fields).ok_or_else(|| {
                Diagnostic::at(span, "the eigenvalue multiplies a complex integral or point value")
            })?;
            let (real, imaginary) =
                (replace(graph, *term, eigenvalue, parts[0]), graph.mul(parts[1], turned));
            *term = graph.add(real, imaginary);
        }
        let name = &self.params[param].name;
        for (part, &value) in guess.eigenvalue.iter().enumerate() {
            let name = if count > 1 { part_name(name, part) } else { name.clone() };
            let kind = GlobalKind::Scalar { initial: Some(model.graph.number(value)) };
            model.globals.push(Global { name, origin: Origin::Declared, kind, span });
        }
        let gauges =
            model.gauges(&pairs).into_iter().zip([("its norm", Expr::ONE), ("its phase", Expr::ZERO)]);
        for (of, (name, value)) in gauges.take(count) {
            let own = model.graph.var(Var::global(model.globals.len()));
            let kind = GlobalKind::Integral(of);
            model.globals.push(Global { name: name.to_owned(), origin: Origin::NonLocal, kind, span });
            model.relations.push(Relation {
                residual: model.graph.sub(own, value),
                kind: RelationKind::Scalar,
                span,
            });
        }
        Ok(model)
    }

    /// The integrands of the first field's squared norm, and of its share of `i` times its guess.
    fn gauges(&mut self, pairs: &[[usize; 2]]) -> [Expr; 2] {
        let mut sums = [Expr::ZERO; 2];
        for piece in self.pieces(0) {
            let graph = &mut self.graph;
            let length = self.regions.as_ref().map_or(Expr::ONE, |regions| {
                let region = regions.of_field[piece];
                graph.sub(regions.places[region + 1], regions.places[region])
            });
            let parts = [Some(piece), pairs.iter().find(|pair| pair[0] == piece).map(|pair| pair[1])];
            let [re, im] = parts.map(|part| part.map_or(Expr::ZERO, |own| graph.var(Var::value(own))));
            let known = parts.map(|part| part.and_then(|own| self.fields[own].initial).unwrap_or(Expr::ZERO));
            let [a, b, c, d] =
                [[re, re], [im, im], [known[0], im], [known[1], re]].map(|[a, b]| graph.mul(a, b));
            let own = [graph.add(a, b), graph.sub(c, d)].map(|own| graph.mul(length, own));
            sums = [0, 1].map(|k| graph.add(sums[k], own[k]));
        }
        sums
    }

    /// Repeats every unknown and equation of `real`, which this is. Returns what [`Model::complex_pairs`] would.
    fn add_imaginary_parts(&mut self, real: &Self) -> Vec<[usize; 2]> {
        let (fields, globals) = (real.fields.len(), real.globals.len());
        self.repeat_regions(real);
        let graph = &mut self.graph;
        let raised = |var: Var| match (var, Partial::of(var)) {
            (Var::Global { index, dt }, _) => Var::Global { index: index + globals as u16, dt },
            (_, partial) => partial.map_or(var, |own| Partial { field: own.field + fields, ..own }.var()),
        };
        let mut twin =
            |expr| graph.substitute(expr, Holds::UNKNOWN, |graph, var| Some(graph.var(raised(var))));
        for (k, (field, &equation)) in real.fields.iter().zip(&real.equations).enumerate() {
            let origin =
                if let Origin::StandIn(of) = field.origin { Origin::StandIn(twin(of)) } else { field.origin };
            self.fields[k].name = part_name(&field.name, 0);
            self.fields.push(Field { name: part_name(&field.name, 1), origin, ..*field });
            self.equations.push(Equation {
                flux: twin(equation.flux),
                source: twin(equation.source),
                ..equation
            });
        }
        for (k, global) in real.globals.iter().enumerate() {
            let kind = match global.kind {
                GlobalKind::Integral(of) => GlobalKind::Integral(twin(of)),
                GlobalKind::Point { field, dx, place } => {
                    GlobalKind::Point { field: field + fields, dx, place }
                }
                scalar => scalar,
            };
            self.globals[k].name = part_name(&global.name, 0);
            self.globals.push(Global { name: part_name(&global.name, 1), kind, ..*global });
        }
        self.relations
            .extend(real.relations.iter().map(|own| Relation { residual: twin(own.residual), ..*own }));
        for (all, own) in self.end_fluxes.iter_mut().zip(&real.end_fluxes) {
            all.extend(own.iter().map(|&flux| twin(flux)));
        }
        let of_globals = (2 * fields..).take(globals).map(|k| [k, k + globals]);
        (0..fields).map(|k| [k, k + fields]).chain(of_globals).collect()
    }
}

/// A linear expression, for `i` times the unknowns. None if one of them is in no pair.
fn times_i(graph: &mut Graph, expr: Expr, pairs: &[[usize; 2]], fields: usize) -> Option<Expr> {
    let mut is_whole = true;
    let turned = graph.substitute(expr, Holds::UNKNOWN, |graph, var| {
        let own = if let Var::Global { index, .. } = var {
            fields + usize::from(index)
        } else {
            Partial::of(var)?.field
        };
        let pair = pairs.iter().find(|pair| pair.contains(&own));
        is_whole &= pair.is_some();
        let &[re, im] = pair?;
        let other = re + im - own;
        let other = graph.var(
            Partial::of(var)
                .map_or_else(|| Var::global(other - fields), |own| Partial { field: other, ..own }.var()),
        );
        Some(if own == re { graph.neg(other) } else { other })
    });
    is_whole.then_some(turned)
}
