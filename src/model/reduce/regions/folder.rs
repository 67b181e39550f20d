//! Writes expressions in the pieces of their fields: an integral becomes a sum over regions, and a value at an
//! interface one at an end.

use rustc_hash::FxHashMap;

use super::cuts::Cuts;
use super::layout::Layout;
use super::map::Map;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::{Partial, partials, replace};
use crate::model::measures::{self, Measures};
use crate::model::reduce::context::Context;
use crate::model::regions::sided;
use crate::model::{Measure, Resolved};
use crate::symbolic::{Binary, Expr, Graph, Holds, Side, Var};

pub struct Folder<'a> {
    resolved: &'a Resolved,
    cuts: Cuts,
    layout: &'a Layout,
    maps: Vec<Map>,
    /// Those of the text, and after them those of the pieces.
    measures: Measures,
    /// What each of the text's has become; in which region, if it varies in space.
    folded: FxHashMap<(usize, Option<usize>), Expr>,
}

impl<'a> Folder<'a> {
    pub fn new(cx: &mut Context, resolved: &'a Resolved, cuts: &Cuts, layout: &'a Layout) -> Self {
        let is_steady = cx.domain.time.is_none();
        Self {
            resolved,
            cuts: cuts.clone(),
            layout,
            maps: (0..cuts.regions())
                .map(|region| Map::new(&mut cx.graph, cuts.places(), region, is_steady))
                .collect(),
            measures: resolved.expressions().measures.clone(),
            folded: FxHashMap::default(),
        }
    }

    pub fn into_measures(self) -> Measures {
        self.measures
    }

    pub fn moves(&self, region: usize) -> bool {
        self.maps[region].moves()
    }

    /// Folds the measures that these need, inner ones first, so that no chain of them is followed by recursion.
    pub fn prepare(&mut self, cx: &mut Context, roots: &[Expr]) -> Option<()> {
        let needed = self.measures.needed_by(&cx.graph, roots);
        for index in (0..needed.len()).filter(|&index| needed[index]) {
            let own = cx.graph.var(Var::Measure(index as u32));
            let regions = if self.measures.varies(&cx.graph, own) { 0..self.maps.len() } else { 0..1 };
            regions.into_iter().try_for_each(|region| self.measure(cx, index, region).map(|_| ()))?;
        }
        Some(())
    }

    pub fn equation(&mut self, cx: &mut Context, pinned: Expr, region: usize) -> Option<Expr> {
        let (map, rename) = (self.maps[region], self.renaming(cx, pinned, region)?);
        Some(map.equation(&mut cx.graph, pinned, &rename))
    }

    /// A condition, or a scalar's equation. Its `x` is that of the first end or interface which it names.
    pub fn constraint(&mut self, cx: &mut Context, residual: Expr, span: Span) -> Option<Expr> {
        let mut value = residual;
        if cx.graph.holds(value, Holds::X) {
            let mut points: Vec<(Span, usize)> = measures::held(&cx.graph, &[value])
                .map(|index| (cx.source_map().term_with(&cx.graph, span, Var::Measure(index as u32)), index))
                .collect();
            points.sort();
            let home = |&(_, index): &(Span, usize)| {
                let Measure::Point { of, place } = self.measures.list()[index] else { return None };
                let (place, side) = sided(&cx.graph, place);
                Some((self.sides_at(cx, of, self.cuts.index_of(cx, place)?, side).next()?.0, place))
            };
            if let Some((region, place)) = points.iter().find_map(home) {
                value = self.cuts.pin(cx, value, region);
                value = replace(&mut cx.graph, value, Var::X, place);
            }
        }
        self.outside_regions(cx, value)
    }

    /// An expression of one region, at one of its true ends.
    pub fn at_end(
        &mut self,
        cx: &mut Context,
        pinned: Expr,
        region: usize,
        end: Side,
        span: Span,
    ) -> Option<Expr> {
        let of = self.inside(cx, pinned, region)?;
        Some(self.add(cx, Measure::Point { of, place: self.maps[region].end(end) }, span))
    }

    /// The regions from which `of` may be taken at a cut, each with its end there; the likelier first.
    pub fn sides_at(
        &self,
        cx: &Context,
        of: Expr,
        cut: usize,
        side: Option<Side>,
    ) -> impl Iterator<Item = (usize, Side)> + use<> {
        let [left, right] = self.cuts.beside(cut);
        let is_named = |own: Side| match side {
            Some(side) => side == own,
            None => cut != [0, self.maps.len()][own as usize],
        };
        let mut all: Vec<(usize, Side)> = Vec::new();
        all.extend(right.filter(|_| is_named(Side::Right)).map(|region| (region, Side::Left)));
        all.extend(left.filter(|_| is_named(Side::Left)).map(|region| (region, Side::Right)));
        all.sort_by_key(|own| self.layout.absent(cx, of, own.0).is_some());
        all.into_iter()
    }

    fn inside(&mut self, cx: &mut Context, pinned: Expr, region: usize) -> Option<Expr> {
        let (map, rename) = (self.maps[region], self.renaming(cx, pinned, region)?);
        Some(map.apply(&mut cx.graph, pinned, &rename))
    }

    /// An expression that holds no field outside a measure.
    fn outside_regions(&mut self, cx: &mut Context, expr: Expr) -> Option<Expr> {
        let rename = self.renaming(cx, expr, 0)?;
        Some(cx.graph.substitute(expr, Holds::MEASURE, |graph, var| Some(rename(graph, var))))
    }

    /// What stands for each field and measure of `expr`, in a region.
    fn renaming(
        &mut self,
        cx: &mut Context,
        expr: Expr,
        region: usize,
    ) -> Option<impl Fn(&mut Graph, Var) -> Expr + use<'a>> {
        let mut values = FxHashMap::default();
        for index in measures::held(&cx.graph, &[expr]) {
            values.insert(Var::Measure(index as u32), self.measure(cx, index, region)?);
        }
        let layout = self.layout;
        Some(move |graph: &mut Graph, var: Var| match Partial::of(var) {
            Some(Partial { field, .. }) => {
                graph.var(Var::value(layout.piece(field, region).unwrap_or(field)))
            }
            None => values[&var],
        })
    }

    fn measure(&mut self, cx: &mut Context, index: usize, region: usize) -> Option<Expr> {
        let own = cx.graph.var(Var::Measure(index as u32));
        let key = (index, self.measures.varies(&cx.graph, own).then_some(region));
        if let Some(&known) = self.folded.get(&key) {
            return Some(known);
        }
        let span = cx.span_of_measure(index);
        let value = match self.measures.list()[index] {
            Measure::Point { of, place } => self.point(cx, of, place, span)?,
            Measure::Integral { of, limits } => self.integral(cx, of, limits, region, span)?,
            Measure::Maximum(of) => self.extreme(cx, of, (Measure::Maximum, Binary::Max), span)?,
            Measure::Minimum(of) => self.extreme(cx, of, (Measure::Minimum, Binary::Min), span)?,
            // No other may stand in a relation, as a later stage says.
            other => self.add(cx, other.map(|_| Expr::ZERO), span),
        };
        self.folded.insert(key, value);
        Some(value)
    }

    fn add(&mut self, cx: &mut Context, measure: Measure, span: Span) -> Expr {
        let value = self.measures.add(&mut cx.graph, measure);
        cx.add_term(value, span);
        value
    }

    /// `of` in each of these regions where it lives. It is a mistake if that is none.
    fn living(
        &mut self,
        cx: &mut Context,
        of: Expr,
        regions: std::ops::Range<usize>,
        span: Span,
    ) -> Option<Vec<(usize, Expr)>> {
        let (mut found, mut absent) = (Vec::new(), None);
        for region in regions {
            let pinned = self.cuts.pin(cx, of, region);
            match self.layout.absent(cx, pinned, region) {
                Some(field) => absent = Some(field),
                None => found.push((region, self.inside(cx, pinned, region)?)),
            }
        }
        match absent.filter(|_| found.is_empty()) {
            Some(field) => self.outside(cx, field, span),
            None => Some(found),
        }
    }

    fn outside<T>(&self, cx: &mut Context, field: usize, span: Span) -> Option<T> {
        let help = "take it at a place within that region, or at one of its ends";
        let mistake = self.layout.outside(cx, self.resolved, &self.cuts, field, span);
        cx.findings.fail(mistake.with_help(help))
    }

    fn point(&mut self, cx: &mut Context, of: Expr, place: Expr, span: Span) -> Option<Expr> {
        let (place, side) = sided(&cx.graph, place);
        let outcome = cx.check_inside(self.resolved.unknowns(), place, || span);
        cx.findings.accept(outcome)?;
        let location = self.cuts.locate(cx, place);
        if location.is_empty() {
            return self.at_cut(cx, of, location.start, side, span);
        }
        // Which region holds the place may change. Where `of` does not live, it has no value.
        let (place, missing) = (self.outside_regions(cx, place)?, cx.graph.number(f64::NAN));
        let (living, mut value) = (self.living(cx, of, location.clone(), span)?, None);
        for region in location.clone().rev() {
            let (map, graph) = (self.maps[region], &mut cx.graph);
            let fraction = map.fraction(graph, place);
            let is_here = graph.binary(Binary::Less, place, self.cuts.places()[region + 1]);
            let own = living.iter().find(|own| own.0 == region);
            let own =
                own.map_or(missing, |&(_, of)| self.add(cx, Measure::Point { of, place: fraction }, span));
            value = Some(value.map_or(own, |beyond| cx.graph.choose(is_here, own, beyond)));
        }
        value
    }

    fn at_cut(
        &mut self,
        cx: &mut Context,
        of: Expr,
        cut: usize,
        side: Option<Side>,
        span: Span,
    ) -> Option<Expr> {
        let sides: Vec<(usize, Side)> = self.sides_at(cx, of, cut, side).collect();
        let Some(&(first, _)) = sides.first() else {
            return cx.findings.fail(Diagnostic::at(span, "this side of the place is outside the domain"));
        };
        for &(region, end) in &sides {
            let pinned = self.cuts.pin(cx, of, region);
            if self.layout.absent(cx, pinned, region).is_none() {
                return self.at_end(cx, pinned, region, end, span);
            }
        }
        // Each field is taken from the side on which it lives.
        let pinned = self.cuts.pin(cx, of, first);
        let (whole, mut values) = (cx.graph.expand(pinned), FxHashMap::default());
        for partial in partials(&cx.graph, &[whole]) {
            let Some(&(region, end)) =
                sides.iter().find(|own| self.layout.piece(partial.field, own.0).is_some())
            else {
                return self.outside(cx, partial.field, span);
            };
            let own = cx.graph.var(partial.var());
            values.insert(partial.var(), self.at_end(cx, own, region, end, span)?);
        }
        values.insert(Var::X, self.cuts.places()[cut]);
        let rename = self.renaming(cx, whole, first)?;
        let kinds = Holds::X | Holds::FIELD | Holds::MEASURE;
        Some(cx.graph.substitute(whole, kinds, |graph, var| {
            values.get(&var).copied().or_else(|| Some(rename(graph, var)))
        }))
    }

    /// `home` is the region of any `x` in the limits.
    fn integral(
        &mut self,
        cx: &mut Context,
        of: Expr,
        limits: Option<[Expr; 2]>,
        home: usize,
        span: Span,
    ) -> Option<Expr> {
        let limits = limits.unwrap_or(cx.domain.ends).map(|limit| sided(&cx.graph, limit).0);
        for limit in limits {
            let outcome = cx.check_inside(self.resolved.unknowns(), limit, || span);
            cx.findings.accept(outcome)?;
        }
        let (mut whole, mut parts) = (Expr::ZERO, Expr::ZERO);
        for (region, of) in self.living(cx, of, 0..self.maps.len(), span)? {
            let map = self.maps[region];
            let [from, to] =
                [self.limit(cx, limits[0], region, home)?, self.limit(cx, limits[1], region, home)?];
            let of = cx.graph.mul(map.length(), of);
            let of = cx.graph.scale(map.sign(), of);
            match [from, to] {
                _ if from == to => {}
                [Expr::ZERO, Expr::ONE] => whole = cx.graph.add(whole, of),
                [Expr::ONE, Expr::ZERO] => whole = cx.graph.sub(whole, of),
                _ => {
                    let part = self.add(cx, Measure::Integral { of, limits: Some([from, to]) }, span);
                    parts = cx.graph.add(parts, part);
                }
            }
        }
        // All regions lie on one interval, so one integral serves them.
        if whole != Expr::ZERO {
            whole = self.add(cx, Measure::Integral { of: whole, limits: None }, span);
        }
        Some(cx.graph.add(whole, parts))
    }

    /// How far across a region a limit lies.
    fn limit(&mut self, cx: &mut Context, limit: Expr, region: usize, home: usize) -> Option<Expr> {
        let (map, x) = (self.maps[region], cx.graph.var(Var::X));
        let location =
            if cx.graph.holds(limit, Holds::X) { home..home + 1 } else { self.cuts.locate(cx, limit) };
        if !location.contains(&region) {
            return Some(map.end(if region < location.start { Side::Right } else { Side::Left }));
        }
        let folded = self.outside_regions(cx, limit)?;
        Some(if limit == x { x } else { map.clamped(&mut cx.graph, folded) })
    }

    fn extreme(
        &mut self,
        cx: &mut Context,
        of: Expr,
        (kind, op): (fn(Expr) -> Measure, Binary),
        span: Span,
    ) -> Option<Expr> {
        let living = self.living(cx, of, 0..self.maps.len(), span)?;
        let each: Vec<Expr> = living.into_iter().map(|(_, of)| self.add(cx, kind(of), span)).collect();
        each.into_iter().reduce(|a, b| cx.graph.binary(op, a, b))
    }
}
