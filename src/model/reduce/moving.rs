//! Maps a domain whose ends move to the fixed interval [0, 1].
//!
//! With `x = a + L*ξ`, a point of fixed `ξ` has the speed `v = a' + L'*ξ`, and the conservation law becomes
//! `(L*storage)_t = (flux + v*storage)_ξ + L*source`, with `u_x = u_ξ/L`.

use crate::model::algebra::{Partial, differentiate, replace};
use crate::model::draft::Draft;
use crate::model::{Equation, GlobalKind, Probe};
use crate::symbolic::{Axis, Expr, Graph, Holds, Var};

impl Draft<'_> {
    pub fn fix_domain(&mut self) -> Option<()> {
        if !self.ends_move() {
            return Some(());
        }
        let ends = self.space.ends;
        let start = self.at_start(ends[0]).zip(self.at_start(ends[1]))?;
        let (place, start_place) = (between(&mut self.graph, ends), between(&mut self.graph, start.into()));
        let (length, speed) =
            (self.graph.sub(ends[1], ends[0]), self.graph.total_derivative(place, Axis::Time));
        self.rewrite_all(|draft, expr, _| draft.mapped(expr, place, length, speed));
        let graph = &mut self.graph;
        for equation in &mut self.equations {
            let Equation { storage, flux, source, span } = *equation;
            let swept = graph.mul(speed, storage);
            let (storage, source) = (graph.mul(length, storage), graph.mul(length, source));
            *equation = Equation { storage, flux: graph.add(flux, swept), source, span };
        }
        for global in &mut self.globals {
            match &mut global.kind {
                GlobalKind::Integral(of) => *of = graph.mul(length, *of),
                GlobalKind::Point { place: Probe::At(place), .. } => {
                    let offset = graph.sub(*place, ends[0]);
                    *place = graph.div(offset, length);
                }
                _ => {}
            }
        }
        for initial in self.fields.iter_mut().filter_map(|field| field.initial.as_mut()) {
            *initial = replace(graph, *initial, Var::X, start_place);
        }
        (self.space.moving, self.space.ends) = (Some(ends), [Expr::ZERO, Expr::ONE]);
        Some(())
    }

    fn mapped(&mut self, expr: Expr, place: Expr, length: Expr, speed: Expr) -> Expr {
        let globals = &self.globals;
        self.graph.substitute(expr, Holds::X | Holds::UNKNOWN, |graph, var| match (var, Partial::of(var)) {
            (Var::X, _) => Some(place),
            (Var::Global { index, dt }, _) => {
                let GlobalKind::Point { dx: 1, .. } = globals[usize::from(index)].kind else { return None };
                let slope = graph.var(Var::global(index.into()));
                let slope = graph.div(slope, length);
                let derivative = differentiate(graph, slope, 0, dt);
                Some(graph.expand(derivative))
            }
            (_, Some(partial)) if partial.dx + partial.dt > 0 => {
                let slope = graph.var(Partial { dx: 1, dt: 0, ..partial }.var());
                let slope = graph.div(slope, length);
                if partial.dt == 0 {
                    return Some(slope);
                }
                let fraction = partial.side.map(|side| graph.number(side as u8 as f64));
                let speed = fraction.map_or(speed, |fraction| replace(graph, speed, Var::X, fraction));
                let (rate, drift) = (graph.var(var), graph.mul(speed, slope));
                Some(graph.sub(rate, drift))
            }
            _ => None,
        })
    }
}

/// The place that lies the fraction `X` of the way from one end to the other.
fn between(graph: &mut Graph, [a, b]: [Expr; 2]) -> Expr {
    let (length, fraction) = (graph.sub(b, a), graph.var(Var::X));
    let offset = graph.mul(length, fraction);
    graph.add(a, offset)
}
