//! Where the pieces of a folded problem lie.

use super::cuts::Cuts;
use super::layout::Layout;
use crate::model::algebra::{Partial, partials};
use crate::model::check::Extent;
use crate::model::regions::{Regions, Whole, WholeOrigin, oriented};
use crate::model::{Equation, Field, Model, Origin};
use crate::symbolic::{Expr, Graph, Holds, Side, Var};

#[derive(Clone)]
pub struct Atlas {
    places: Vec<Expr>,
    starts: Vec<Expr>,
    is_ring: bool,
    /// The field of the text that each piece belongs to, and its region.
    pieces: Vec<(usize, usize)>,
}

impl Atlas {
    pub(super) fn new(cuts: &Cuts, layout: &Layout) -> Self {
        let (places, starts) = (cuts.places().to_vec(), cuts.starts().to_vec());
        Self { places, starts, is_ring: cuts.is_ring(), pieces: layout.origins().to_vec() }
    }

    pub fn places(&self) -> &[Expr] {
        &self.places
    }

    /// The entry in `pieces` of a piece, or of the one that a field was added for.
    fn piece(&self, graph: &Graph, fields: &[Field], mut field: usize) -> Option<(usize, usize)> {
        while field >= self.pieces.len() {
            field = fields[field].origin.base(graph)?;
        }
        Some(self.pieces[field])
    }

    pub fn extent_of(&self, graph: &Graph, fields: &[Field], field: usize) -> Option<Extent> {
        let (_, region) = self.piece(graph, fields, field)?;
        Some(Extent { ends: oriented(&self.places, region), starts: oriented(&self.starts, region) })
    }

    /// The field of the text that this is a piece of, or was added for; unless it goes on beyond this end.
    pub fn ending(&self, graph: &Graph, fields: &[Field], field: usize, side: Side) -> Option<usize> {
        let (whole, region) = self.piece(graph, fields, field)?;
        let next =
            if (region + side as usize).is_multiple_of(2) { region.wrapping_sub(1) } else { region + 1 };
        (!self.pieces.contains(&(whole, next))).then_some(whole)
    }

    /// Gives the finished standard form its regions, and has its reports and events speak of whole fields.
    pub fn complete(&self, model: &mut Model) {
        let regions = self.regions(&model.graph, &model.fields, &model.equations);
        let whole =
            |var: Var| match Partial::of(var).and_then(|own| Some((own, regions.whole_of(own.field)?))) {
                Some((partial, field)) => Partial { field, ..partial }.var(),
                None => var,
            };
        let mut rename =
            |expr| model.graph.substitute(expr, Holds::FIELD, |graph, var| Some(graph.var(whole(var))));
        model.measures.iter_mut().for_each(|measure| *measure = measure.map(&mut rename));
        model.reports.iter_mut().for_each(|report| report.value = rename(report.value));
        for event in &mut model.events {
            event.rewrite(&mut rename);
            event.assignments_mut().iter_mut().for_each(|own| own.of = whole(own.of));
            for trigger in &mut event.triggers {
                (trigger.test, trigger.guard) = (rename(trigger.test), trigger.guard.map(&mut rename));
            }
        }
        let orders = &mut model.checks.reported_order;
        for Whole { pieces, .. } in &regions.wholes {
            let highest = pieces.iter().map(|&piece| orders[piece]).max().unwrap_or(0);
            pieces.iter().for_each(|&piece| orders[piece] = highest);
        }
        model.space.moving = Some([self.places[0], self.places[regions.count()]]);
        model.regions = Some(regions);
    }

    fn regions(&self, graph: &Graph, fields: &[Field], equations: &[Equation]) -> Regions {
        let mut of_field: Vec<usize> = Vec::with_capacity(fields.len());
        for (field, own) in equations.iter().enumerate() {
            let held = || {
                partials(graph, &[own.flux, own.source])
                    .into_iter()
                    .find_map(|p| of_field.get(p.field).copied())
            };
            of_field.push(self.piece(graph, fields, field).map(|piece| piece.1).or_else(held).unwrap_or(0));
        }
        let mut regions =
            Regions { places: self.places.clone(), is_ring: self.is_ring, of_field, wholes: Vec::new() };
        for (field, own) in fields.iter().enumerate() {
            let whole_of = |var: Var| regions.whole_of(Partial::of(var)?.field);
            let origin = match (self.pieces.get(field), own.origin, own.origin.derivative(graph)) {
                (Some(piece), ..) => Some(WholeOrigin::Stated(piece.0)),
                (_, Origin::Rate(of), _) if of.kind().any(Holds::FIELD) => {
                    whole_of(of).map(WholeOrigin::Rate)
                }
                (_, _, Some(of @ Var::Field { dx, .. })) => {
                    whole_of(of).map(|whole| WholeOrigin::Derivative(whole, dx))
                }
                _ => None,
            };
            let Some(origin) = origin else { continue };
            match regions.wholes.iter_mut().find(|whole| whole.origin == origin) {
                Some(whole) => whole.pieces.push(field),
                None => regions.wholes.push(Whole { pieces: vec![field], origin }),
            }
        }
        regions
    }
}
