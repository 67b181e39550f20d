//! A problem as balance laws of first order, `S_t + F_x + B u_x = Q`, if it can be written so.
//!
//! A slope that is in a flux, or in a source but not linearly, becomes a field. Its law is the slope of its own field's
//! equation, and its entropy solution gives the viscosity solution of a Hamilton-Jacobi equation.

use super::term::{Algebra, Term};
use crate::model::{Equation, FeatureKind, GlobalKind, Probe};
use crate::symbolic::{Axis, Holds, Node, Var};
use crate::system::System;

/// The matrices of larger systems are too long to write out.
const MOST_FIELDS: usize = 12;

#[derive(Clone)]
pub struct Law<'g> {
    pub storage: Term<'g>,
    pub flux: Term<'g>,
    /// The row of `B`.
    pub products: Vec<Term<'g>>,
    pub source: Term<'g>,
    /// The field that is this one's slope. Its flux is then minus this source.
    pub slope: Option<usize>,
    /// What a field without a rate equals. No other law holds it, and its storage is its excess over that.
    pub definition: Option<Term<'g>>,
}

impl Law<'_> {
    pub fn has_products(&self) -> bool {
        self.products.iter().any(|term| !term.is_zero())
    }

    pub fn is_carried(&self) -> bool {
        !self.flux.is_zero() || self.has_products()
    }
}

/// With the values of the params built in.
pub fn bound<'g>(term: Term<'g>, algebra: Algebra<'g>, system: &System) -> Term<'g> {
    term.with(|var| match var {
        Var::Param(index) => Some(algebra.number(system.binding.params[index as usize])),
        _ => None,
    })
}

/// The model's fields, and then the slopes.
pub fn of<'g>(system: &System, algebra: Algebra<'g>) -> Option<Vec<Law<'g>>> {
    let model = system.model();
    if !is_plain(system) {
        return None;
    }
    let parts = |own: &Equation| [own.storage, own.flux, own.source];
    let mut written: Vec<[Term; 3]> = model
        .equations
        .iter()
        .map(|own| parts(own).map(|part| bound(algebra.term(part), algebra, system)))
        .collect();
    let defined: Vec<usize> = (0..written.len()).filter(|&field| written[field][0].is_zero()).collect();
    for &field in &defined {
        eliminate(algebra, &mut written, field)?;
    }
    let needs_slope = |&field: &usize| {
        written.iter().any(|&[storage, flux, source]| {
            let flux = if storage.is_zero() { source } else { flux };
            !flux.by(Var::slope(field)).is_zero() || source.by(Var::slope(field)).holds(Holds::SLOPE)
        })
    };
    let sloped: Vec<usize> = (0..written.len()).filter(needs_slope).collect();
    let count = written.len() + sloped.len();
    let lifted = |term: Term<'g>| {
        term.with(|var| {
            Some(
                algebra
                    .var(Var::value(written.len() + sloped.iter().position(|&own| Var::slope(own) == var)?)),
            )
        })
    };
    let zero = algebra.number(0.0);
    let (mut laws, mut slopes) = (Vec::new(), Vec::new());
    for (field, &[storage, flux, source]) in written.iter().enumerate() {
        if defined.contains(&field) {
            let definition = lifted(source.with(|var| (var == Var::value(field)).then_some(zero)));
            let law = balance(algebra, [-lifted(source), zero, zero], count);
            laws.push(Law { definition: Some(definition), ..law });
            continue;
        }
        let capacity = storage.by(Var::value(field));
        if capacity.is_zero() {
            return None;
        }
        if !sloped.contains(&field) {
            laws.push(balance(algebra, [storage, lifted(flux), lifted(source)], count));
            continue;
        }
        if capacity.holds(Holds::FIELD | Holds::T) || storage.variables(Holds::FIELD).len() > 1 {
            return None;
        }
        let spread = algebra.build(|graph| graph.total_derivative(flux.expr(), Axis::Space));
        let (rate, slope) = (lifted((spread + source) / capacity), written.len() + slopes.len());
        let own = |field| Law {
            storage: algebra.var(Var::value(field)),
            flux: zero,
            products: vec![zero; count],
            source: zero,
            slope: None,
            definition: None,
        };
        laws.push(Law { source: rate, slope: Some(slope), ..own(field) });
        slopes.push(Law { flux: -rate, ..own(slope) });
    }
    laws.append(&mut slopes);
    let is_of_first_order = |law: &Law| {
        let mut terms = law.products.iter().chain([&law.storage, &law.flux, &law.source]);
        terms.all(|term| !term.holds(Holds::SLOPE | Holds::RATE | Holds::GLOBAL | Holds::END))
    };
    (count <= MOST_FIELDS && laws.iter().all(is_of_first_order) && laws.iter().any(Law::is_carried))
        .then_some(laws)
}

/// Replaces a field that has no rate by its formula in the other equations, and leaves its own as `0 = formula - field`.
fn eliminate<'g>(algebra: Algebra<'g>, written: &mut [[Term<'g>; 3]], field: usize) -> Option<()> {
    let ([zero, flux, source], value, slope) = (written[field], Var::value(field), Var::slope(field));
    let factor = source.by(value);
    if !flux.is_zero() || factor.is_zero() || factor.variables(Holds::FIELD).contains(&value) {
        return None;
    }
    let formula = -source.with(|var| (var == value).then_some(zero)) / factor;
    let rise = algebra.build(|graph| graph.total_derivative(formula.expr(), Axis::Space));
    for [storage, flux, source] in written.iter_mut() {
        let coefficient = source.by(slope);
        if !storage.is_zero() && !coefficient.holds(Holds::X | Holds::FIELD) {
            *flux = *flux + coefficient * formula;
            *source = source.with(|var| (var == slope).then_some(zero));
        }
        for part in [storage, flux, source] {
            *part = part.with(|var| {
                [(value, formula), (slope, rise)].iter().find(|own| own.0 == var).map(|own| own.1)
            });
        }
    }
    written[field][2] = formula - algebra.var(value);
    (!formula.variables(Holds::FIELD).contains(&slope)).then_some(())
}

/// From `storage_t = flux_x + source`. A slope with a uniform coefficient joins the flux.
fn balance<'g>(algebra: Algebra<'g>, [storage, flux, source]: [Term<'g>; 3], count: usize) -> Law<'g> {
    let (zero, mut flux, mut products) = (algebra.number(0.0), -flux, Vec::new());
    for field in 0..count {
        let coefficient = -source.by(Var::slope(field));
        let is_uniform = !coefficient.holds(Holds::X | Holds::FIELD);
        if is_uniform {
            flux = flux + coefficient * algebra.var(Var::value(field));
        }
        products.push(if is_uniform { zero } else { coefficient });
    }
    let source = source.with(|var| (0..count).any(|field| var == Var::slope(field)).then_some(zero));
    Law { storage, flux, products, source, slope: None, definition: None }
}

/// Whether it is a run in time of fields alone, from their data, on one finite interval.
fn is_plain(system: &System) -> bool {
    let model = system.model();
    let looks_up_unknown =
        |node| matches!(node, Node::Lookup { at, .. } if model.graph.holds(at, Holds::UNKNOWN));
    let is_slope = |kind| matches!(kind, GlobalKind::Point { dx: 1, place: Probe::At(_), .. });
    system.binding.span.is_some()
        && model.fields.len() <= MOST_FIELDS
        && model.globals.iter().all(|global| is_slope(global.kind))
        && model.regions.is_none()
        && model.masses.is_empty()
        && !model.features.iter().any(|feature| feature.kind == FeatureKind::Action)
        && !model.is_infinite()
        && !model.graph.nodes().any(looks_up_unknown)
        && !system.has_derivatives()
        && !system.start.is_given()
}
