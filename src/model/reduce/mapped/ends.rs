//! Fluxes and slopes at the ends. An end slope that no condition determines becomes a point value.

use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::{Partial, partials, partials_of_kind, replace, solve_for};
use crate::model::domain::Domain;
use crate::model::reduce::added::probe;
use crate::model::reduce::context::Context;
use crate::model::unknowns::Unknowns;
use crate::model::{Equation, FeatureKind, Probe, Relation};
use crate::symbolic::{Axis, Expr, Graph, Holds, Side, Var};

pub struct Ends<'a> {
    /// The fixed interval, on which the equations are written.
    domain: &'a Domain,
    equations: &'a [Equation],
    sloped: &'a [Option<usize>],
}

impl<'a> Ends<'a> {
    pub fn new(domain: &'a Domain, equations: &'a [Equation], sloped: &'a [Option<usize>]) -> Self {
        Self { domain, equations, sloped }
    }

    pub fn flux(
        &self,
        cx: &mut Context,
        unknowns: &mut Unknowns,
        relations: &[Relation],
        equation: usize,
        side: Side,
    ) -> Expr {
        let Equation { flux, span, .. } = self.equations[equation];
        let flux = self.domain.at_end(&mut cx.graph, flux, side);
        let probed = self.with_probed_slopes(cx, unknowns, flux, span);
        let Some(slope) = self.own_slope_for_curvature(cx, relations, equation, side) else { return probed };
        let probe = probe(cx, unknowns, slope, Probe::At(self.domain.ends[side as usize]), span);
        replace(&mut cx.graph, flux, slope.var(), probe)
    }

    /// The relation's residual, with no end slope but those that conditions determine.
    pub fn with_known_slopes(&self, cx: &mut Context, unknowns: &mut Unknowns, relation: Relation) -> Expr {
        let residual = self.with_implied_slopes(&mut cx.graph, relation.residual);
        self.with_probed_slopes(cx, unknowns, residual, relation.span)
    }

    /// In `u_t = f(w)`, `w = u_xx`, a condition on `u` alone should displace the first equation at the end,
    /// which `f` may be unable to meet there. So the second takes this slope from `u` itself.
    fn own_slope_for_curvature(
        &self,
        cx: &Context,
        relations: &[Relation],
        equation: usize,
        side: Side,
    ) -> Option<Partial> {
        let field = self.sloped[equation].filter(|&field| field != equation)?;
        let (own, host) = (self.equations[equation], self.equations[field]);
        let slope = Partial { field, dx: 1, dt: 0, side: Some(side) };
        let residuals: Vec<Expr> = relations.iter().map(|relation| relation.residual).collect();
        let suits = cx.findings.has_feature(FeatureKind::NonlinearCurvature)
            && (own.storage == Expr::ZERO && host.storage != Expr::ZERO)
            && !cx.graph.holds(host.flux, Holds::SLOPE)
            && !cx.graph.variables(&residuals, Holds::SLOPE).contains(&slope.var());
        suits.then_some(slope)
    }

    /// With `u_t = p_xx` and `p = u^2`, a condition on `u_x` is one on `p_x`.
    fn with_implied_slopes(&self, graph: &mut Graph, mut residual: Expr) -> Expr {
        for end in partials_of_kind(graph, &[residual], Holds::SLOPE) {
            if let Partial { field, dx: 1, dt: 0, side: Some(side) } = end
                && !self.sloped.contains(&Some(field))
                && let Some(slope) =
                    self.equations.iter().find_map(|&equation| self.slope_from(graph, equation, field))
            {
                let slope = self.domain.at_end(graph, slope, side);
                residual = replace(graph, residual, end.var(), slope);
            }
        }
        residual
    }

    /// The slope of `field`, if an equation without derivatives ties it to fields that have end slopes.
    fn slope_from(
        &self,
        graph: &mut Graph,
        Equation { storage, flux, source, .. }: Equation,
        field: usize,
    ) -> Option<Expr> {
        let is_pointwise =
            storage == Expr::ZERO && flux == Expr::ZERO && !graph.holds(source, Holds::SLOPE | Holds::RATE);
        let held = partials(graph, &[source]);
        if !is_pointwise
            || held.len() < 2
            || held.iter().any(|p| p.field != field && !self.sloped.contains(&Some(p.field)))
        {
            return None;
        }
        let derivative = graph.total_derivative(source, Axis::Space);
        solve_for(graph, derivative, Var::slope(field))
    }

    fn with_probed_slopes(
        &self,
        cx: &mut Context,
        unknowns: &mut Unknowns,
        mut expr: Expr,
        span: Span,
    ) -> Expr {
        if !cx.graph.holds(expr, Holds::SLOPE | Holds::RATE) {
            return expr;
        }
        for partial in partials(&cx.graph, &[expr]) {
            let Partial { field, dx, dt, side: Some(side) } = partial else { continue };
            let is_sloped = self.sloped.contains(&Some(field));
            if dt > 1 || dx + dt > 1 && !is_sloped {
                let name = unknowns.name_of(partial.var());
                let mistake =
                    Diagnostic::at(span, format!("a condition cannot hold `{name}`, as no equation does"));
                let help = "integrate it in time, or give the value at the end a scalar unknown of its own";
                cx.findings.add(mistake.with_help(help));
            } else if dx == 1 && !is_sloped {
                let probe = probe(cx, unknowns, partial, Probe::At(self.domain.ends[side as usize]), span);
                expr = replace(&mut cx.graph, expr, partial.var(), probe);
            }
        }
        expr
    }
}
