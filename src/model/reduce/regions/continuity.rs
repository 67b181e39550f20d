//! What is continuous across an interface unless a condition says otherwise: an equation's flux, and each thing that is
//! differentiated within it, down to the value.

use super::layout::Law;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::{Partial, affine, partials, pending_terms, space_order};
use crate::model::reduce::context::Context;
use crate::model::reduce::product::Product;
use crate::symbolic::{Axis, Expr, Graph, Holds, Node, Var};

/// Something that is the same on the two sides of a cut.
#[derive(Clone, Copy)]
pub struct Continuity {
    pub cut: usize,
    /// In the region on the left, and in that on the right.
    pub sides: [Expr; 2],
    /// The highest derivative that it holds, and its field.
    pub order: u8,
    pub field: usize,
    /// The field of its equation, and the order of that equation.
    pub owner: usize,
    pub of: u8,
    /// Whether the equations surely need it or a condition in its place. If not, only an inflow can.
    pub is_needed: bool,
    pub span: Span,
}

/// `factor*(flux)_x`
#[derive(Clone, Copy)]
struct Term {
    factor: Expr,
    flux: Expr,
    /// Of the flux.
    order: u8,
    is_bracket: bool,
}

/// Those of one equation.
struct Terms {
    /// The first leads.
    all: Vec<Term>,
    /// The lone slopes beside those, as in `v*u_x`.
    drifts: Vec<Term>,
}

/// Those of a cut at `place`, between regions with these laws.
pub fn at_cut(cx: &mut Context, cut: usize, place: Expr, moves: bool, laws: [&[Law]; 2]) -> Vec<Continuity> {
    let mut all: Vec<Continuity> = Vec::new();
    for left in laws[0] {
        let Some(right) = laws[1].iter().find(|law| law.field == left.field) else { continue };
        if merely_follows(left, laws[0]) && merely_follows(right, laws[1]) {
            continue;
        }
        for own in of_field(cx, cut, place, moves, [left, right]) {
            match all.iter_mut().find(|other| other.sides == own.sides) {
                Some(other) => other.is_needed |= own.is_needed,
                None => all.push(own),
            }
        }
    }
    all
}

/// Whether it gives outright a field that nothing differentiates, as `q = -k*u_x` may.
fn merely_follows(law: &Law, laws: &[Law]) -> bool {
    laws.iter().flat_map(|other| &other.held).all(|p| p.field != law.field || p.dx + p.dt == 0)
}

fn of_field(cx: &mut Context, cut: usize, place: Expr, moves: bool, laws: [&Law; 2]) -> Vec<Continuity> {
    let (owner, span) = (laws[0].field, laws[1].equation.span);
    let terms = laws.map(|law| Terms::of(&mut cx.graph, law));
    let orders = terms.each_ref().map(Terms::order);
    let (of, needed) = (orders[0].max(orders[1]), (orders[0] + orders[1]) / 2);
    let value = |graph: &mut Graph, field: usize, is_needed| Continuity {
        cut,
        sides: [graph.var(Var::value(field)); 2],
        order: 0,
        field,
        owner,
        of,
        is_needed,
        span,
    };
    if of == 0 {
        // An interface that moves sweeps over the field, which is then carried across it.
        let evolves = laws.iter().all(|law| law.held.iter().any(|p| p.field == owner && p.dt > 0));
        return Vec::from_iter((moves && evolves).then(|| value(&mut cx.graph, owner, true)));
    }
    let is_alike = terms[0].has_the_factor_of(&mut cx.graph, &terms[1]);
    // Where nothing diffuses on one side, a bracket or a slope is not the same thing on both. So all that is carried counts.
    let is_bare = |own: &Terms| own.all.first().is_some_and(|leading| !leading.is_bracket);
    let is_total = orders[0].min(orders[1]) == 1 && (of > 1 || is_bare(&terms[0]) != is_bare(&terms[1]));
    let fluxes = terms
        .each_ref()
        .map(|own| if is_total { own.total(&mut cx.graph) } else { own.flux(&mut cx.graph, is_alike) });
    let differentiated = |flux: Expr| {
        let flux = cx.graph.expand(flux);
        partials(&cx.graph, &[flux])
    };
    let held = fluxes.map(differentiated).concat();
    let is_plain =
        fluxes[0] == fluxes[1] || terms.iter().flat_map(|own| &own.all).all(|term| !term.is_bracket);
    if of == 1 && is_plain {
        // The values say the same as such a flux, and go on saying it where the flow stops.
        let is_conserved = terms[0].all.iter().any(|term| term.is_bracket);
        let mut fields: Vec<usize> = terms
            .iter()
            .flat_map(|own| &own.all)
            .flat_map(|term| partials(&cx.graph, &[term.flux]))
            .map(|p| p.field)
            .collect();
        fields.retain(|&field| !is_conserved || field == owner);
        if !fields.is_empty() && (!is_conserved || held.iter().all(|p| p.field == owner)) {
            return fields.into_iter().map(|field| value(&mut cx.graph, field, needed > 0)).collect();
        }
    }
    let Some(leading) = held.iter().copied().max_by_key(|p| (p.dx, p.field == owner)) else {
        return Vec::new();
    };
    let sides = [0, 1].map(|side| terms[side].oriented(cx, fluxes[side], is_total, laws, side, place));
    warn_of_mixed_forms(cx, &terms, is_alike, laws);
    let flux = Continuity {
        cut,
        sides,
        order: of - 1,
        field: leading.field,
        owner,
        of,
        is_needed: needed > 0,
        span,
    };
    let mut all = vec![flux];
    let within = terms.each_ref().map(|own| own.within(&mut cx.graph, owner));
    for order in 1..orders[0].min(orders[1]).saturating_sub(1) {
        let sides = within.each_ref().map(|own| own.get(usize::from(order) - 1).copied());
        all.extend(sides[0].zip(sides[1]).map(|sides| Continuity { sides: sides.into(), order, ..flux }));
    }
    let is_sloped = |field: usize| held.iter().any(|p| p.field == field && p.dx > 0);
    let mut fields: Vec<usize> = held.iter().map(|p| p.field).filter(|&field| is_sloped(field)).collect();
    fields.retain(|&field| laws.iter().all(|law| law.held.iter().any(|p| p.field == field)));
    for field in fields {
        all.push(value(&mut cx.graph, field, orders[0].min(orders[1]) > 1));
    }
    all
}

impl Terms {
    fn of(graph: &mut Graph, law: &Law) -> Self {
        let (mut terms, mut rest) = (Vec::new(), law.equation.value);
        for (atom, flux) in pending_terms(graph, rest, Axis::Space).into_iter().rev() {
            let form = affine(graph, rest, atom, Holds::PENDING);
            let Some([factor, others]) = form.filter(|form| form[0] != Expr::ZERO) else { continue };
            let whole = graph.expand(flux);
            if graph.holds(whole, Holds::FIELD) && !graph.holds(factor, Holds::PENDING) {
                terms.push(Term { factor, flux, order: space_order(graph, whole), is_bracket: true });
                rest = others;
            }
        }
        let rest = graph.expand(rest);
        let held = partials(graph, &[rest]);
        let (has_flux, mut drifts) = (!terms.is_empty() || held.iter().any(|p| p.dx > 1), Vec::new());
        for partial in held.into_iter().filter(|p| p.dx > 0) {
            let (factor, flux) =
                (graph.derivative(rest, partial.var()), Partial { dx: partial.dx - 1, ..partial });
            let term = Term { factor, flux: graph.var(flux.var()), order: flux.dx, is_bracket: false };
            if has_flux && flux.dx == 0 { &mut drifts } else { &mut terms }.push(term);
        }
        let is_own = |term: &Term| {
            partials(graph, &[term.flux]).iter().any(|p| p.field == law.field && p.dx == term.order)
        };
        terms.sort_by_key(|term| std::cmp::Reverse((term.order, term.is_bracket, is_own(term))));
        Self { all: terms, drifts }
    }

    /// Of the equation.
    fn order(&self) -> u8 {
        self.all.first().map_or(0, |leading| leading.order + 1)
    }

    /// Whether the leading terms have the same factor, but for its sign.
    fn has_the_factor_of(&self, graph: &mut Graph, other: &Self) -> bool {
        let Some((a, b)) = self.all.first().zip(other.all.first()) else { return true };
        a.factor == b.factor || a.factor == graph.neg(b.factor)
    }

    /// What the leading bracket holds, and the others in proportion. One whose share jumps is no part of a flux.
    fn flux(&self, graph: &mut Graph, is_alike: bool) -> Expr {
        let Some(leading) = self.all.first() else { return Expr::ZERO };
        let divisor = Product::of(graph, leading.factor);
        self.all[1..].iter().fold(leading.flux, |sum, term| {
            let share = Product::of(graph, term.factor).over(graph, &divisor).value(graph);
            let is_kept = graph.as_number(share).is_some() || is_alike && !graph.holds(share, Holds::FIELD);
            let part = if is_kept { graph.mul(share, term.flux) } else { Expr::ZERO };
            graph.add(sum, part)
        })
    }

    /// All that is carried, with its factors.
    fn total(&self, graph: &mut Graph) -> Expr {
        self.all.iter().chain(&self.drifts).fold(Expr::ZERO, |sum, term| {
            let part = graph.mul(term.factor, term.flux);
            graph.add(sum, part)
        })
    }

    /// The flux, with the sign that it has in `u_t = (flux)_x`; or, without a rate on both sides, that of its slope.
    fn oriented(
        &self,
        cx: &mut Context,
        flux: Expr,
        is_total: bool,
        laws: [&Law; 2],
        side: usize,
        place: Expr,
    ) -> Expr {
        let Some(leading) = self.all.first() else { return flux };
        let rate = |law: &Law| {
            law.held
                .iter()
                .copied()
                .filter(|p| p.field == law.field && p.dx == 0 && p.dt > 0)
                .max_by_key(|p| p.dt)
        };
        let graph = &mut cx.graph;
        let sign = match laws.map(rate) {
            [Some(left), Some(right)] => {
                let capacity = graph.derivative(laws[side].equation.value, [left, right][side].var());
                let product = graph.mul(capacity, if is_total { Expr::ONE } else { leading.factor });
                graph.neg(product)
            }
            _ => {
                let whole = graph.expand(flux);
                // A total has the sign of its flow, since only one side has a slope.
                let held = partials(graph, &[whole]).into_iter().filter(|p| !is_total || p.dx == 0);
                let highest = held.max_by_key(|p| (p.dx, p.field == laws[side].field));
                highest.map_or(Expr::ONE, |highest| graph.derivative(whole, highest.var()))
            }
        };
        let is_reversed =
            cx.decide(move |params| params.generic(sign, params.generic(place, f64::NAN)) < 0.0);
        if is_reversed { cx.graph.neg(flux) } else { flux }
    }

    /// What the leading flux differentiates, and so on inwards, but for the value. Those of lower order come first.
    fn within(&self, graph: &mut Graph, owner: usize) -> Vec<Expr> {
        let Some(&Term { mut flux, order, .. }) = self.all.first() else { return Vec::new() };
        let mut all = Vec::new();
        for order in (1..order).rev() {
            let inner =
                pending_terms(graph, flux, Axis::Space).into_iter().rev().map(|term| term.1).find(|&inner| {
                    let whole = graph.expand(inner);
                    space_order(graph, whole) == order
                });
            let whole = graph.expand(flux);
            let highest = partials(graph, &[whole]).into_iter().max_by_key(|p| (p.dx, p.field == owner));
            let Some(next) = inner.or(highest.map(|p| graph.var(Partial { dx: order, ..p }.var()))) else {
                break;
            };
            flux = next;
            all.push(flux);
        }
        all.reverse();
        all
    }
}

/// `(k*u_x)_x` beside `k*u_xx` would equate a flux with a slope.
fn warn_of_mixed_forms(cx: &mut Context, terms: &[Terms; 2], is_alike: bool, laws: [&Law; 2]) {
    let Some(leading) = terms[0].all.first().zip(terms[1].all.first()).map(<[&Term; 2]>::from) else {
        return;
    };
    let bare = usize::from(leading[0].is_bracket);
    let is_unit = matches!(cx.graph.node(leading[bare].factor), Node::Number(bits) if f64::from_bits(bits).abs() == 1.0);
    let span = laws[bare].equation.span;
    let is_mixed =
        leading[0].is_bracket != leading[1].is_bracket && leading.iter().all(|term| term.order > 0);
    if is_mixed && !is_alike && !is_unit && !cx.findings.has_warning_at(span) {
        let x = &cx.domain.space;
        let warning = Diagnostic::at(
            span,
            "this has no brackets, so its bare slope is the flux that meets that of the next region",
        );
        cx.findings
            .warn(warning.with_help(format!("keep the coefficient inside the flux, as in `(k*u_{x})_{x}`")));
    }
}
