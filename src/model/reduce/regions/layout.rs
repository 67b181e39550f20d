//! Which equations hold in each region, and so which fields live there.

use super::cuts::Cuts;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::Resolved;
use crate::model::algebra::{Partial, partials};
use crate::model::limits::{MAX_NODES, MAX_PIECES, too_large, too_many};
use crate::model::matching::Matching;
use crate::model::measures;
use crate::model::reduce::context::Context;
use crate::model::residual::Residual;
use crate::symbolic::{Expr, Var};

/// An equation in one region, without the switches that the region settles.
#[derive(Clone)]
pub struct Law {
    pub equation: Residual,
    /// The field that it is there for.
    pub field: usize,
    pub held: Vec<Partial>,
}

pub struct Layout {
    /// By region.
    laws: Vec<Vec<Law>>,
    /// By region and field. A field's first piece keeps its index.
    pieces: Vec<Vec<Option<usize>>>,
    /// The field and the region of each piece.
    origins: Vec<(usize, usize)>,
}

impl Layout {
    pub fn new(cx: &mut Context, resolved: &Resolved, cuts: &mut Cuts) -> Option<Self> {
        let mut extents = Vec::new();
        for region in resolved.equation_regions() {
            let [from, to] = region
                .map_or([Some(0), Some(cuts.regions())], |own| own.ends.map(|end| cuts.index_of(cx, end)));
            if from > to {
                let span = region.map_or(cx.domain.span, |own| own.span);
                let mistake = Diagnostic::at(span, "this region runs backwards");
                return cx.findings.fail(mistake.with_help("write the lower end first"));
            }
            extents.push(from?..to?);
        }
        let fields = resolved.unknowns().fields();
        let mut layout =
            Self { laws: Vec::new(), pieces: Vec::new(), origins: vec![(usize::MAX, 0); fields.len()] };
        for region in 0..cuts.regions() {
            let here = resolved.equations().iter().zip(&extents).filter(|own| own.1.contains(&region));
            let pinned =
                |(own, _): (&Residual, _)| Residual { value: cuts.pin(cx, own.value, region), ..*own };
            let equations: Vec<Residual> = here.map(pinned).collect();
            let laws = pair(cx, resolved, &equations, [region, region + 1].map(|cut| cuts.places()[cut]))?;
            layout.add(laws);
            if layout.origins.len() > MAX_PIECES {
                return cx.findings.fail(too_many(
                    cx.domain.span,
                    "fields, counted once in each region,",
                    MAX_PIECES,
                ));
            }
            if cx.graph.size() > MAX_NODES {
                return cx.findings.fail(too_large());
            }
        }
        let homeless = fields.iter().enumerate().filter(|&(field, _)| layout.origins[field].0 != field);
        let mut is_sound = true;
        for (index, field) in homeless {
            let holds_it =
                |own: &Residual| partials(&cx.graph, &[own.value]).iter().any(|p| p.field == index);
            let mut all = resolved.equations().iter().zip(resolved.equation_regions()).zip(&extents);
            let empty =
                all.find(|((own, _), extent)| extent.is_empty() && holds_it(own)).and_then(|own| *own.0.1);
            let name = &field.name;
            cx.findings.add(match empty {
                Some(region) => Diagnostic::at(
                    region.span,
                    format!("this region has no length, so `{name}` lives nowhere"),
                )
                .with_help(format!("give it a small length, or leave `{name}` out")),
                None => Diagnostic::at(field.span, format!("the unknown `{name}` has no equation"))
                    .with_help(format!("each field takes one, such as `{name}_t = ...`")),
            });
            is_sound = false;
        }
        for (region, laws) in layout.laws.iter().enumerate().filter(|_| is_sound).collect::<Vec<_>>() {
            for Law { equation, .. } in laws {
                if let Some(field) = layout.absent(cx, equation.value, region) {
                    let mistake = layout.outside(cx, resolved, cuts, field, equation.span);
                    cx.findings.add(mistake);
                    is_sound = false;
                }
            }
        }
        is_sound.then_some(layout)
    }

    fn add(&mut self, laws: Vec<Law>) {
        let (region, fields) = (self.laws.len(), self.pieces.first().map_or(self.origins.len(), Vec::len));
        let mut pieces = vec![None; fields];
        for field in (0..fields).filter(|&field| laws.iter().any(|law| law.field == field)) {
            let piece = if self.origins[field].0 == field { self.origins.len() } else { field };
            self.origins.resize(self.origins.len().max(piece + 1), (field, region));
            (self.origins[piece], pieces[field]) = ((field, region), Some(piece));
        }
        self.laws.push(laws);
        self.pieces.push(pieces);
    }

    pub fn laws(&self, region: usize) -> &[Law] {
        &self.laws[region]
    }

    pub fn piece(&self, field: usize, region: usize) -> Option<usize> {
        self.pieces[region][field]
    }

    pub fn origins(&self) -> &[(usize, usize)] {
        &self.origins
    }

    /// A field that `expr` holds outside any measure, and that does not live in the region.
    pub fn absent(&self, cx: &Context, expr: Expr, region: usize) -> Option<usize> {
        partials(&cx.graph, &[expr])
            .into_iter()
            .map(|p| p.field)
            .find(|&field| self.piece(field, region).is_none())
    }

    /// The mistake of using a field where it does not live, somewhere within `span`.
    pub fn outside(
        &self,
        cx: &Context,
        resolved: &Resolved,
        cuts: &Cuts,
        field: usize,
        span: Span,
    ) -> Diagnostic {
        let (words, name) = (cx.words(resolved.unknowns()), &resolved.unknowns().fields()[field].name);
        let homes: Vec<usize> =
            (0..self.laws.len()).filter(|&region| self.piece(field, region).is_some()).collect();
        let ends =
            |run: &[usize]| [run[0], run[run.len() - 1] + 1].map(|cut| words.constant(cuts.places()[cut]));
        let runs: Vec<[String; 2]> = homes.chunk_by(|a, b| a + 1 == *b).map(ends).collect();
        let (space, [from, to]) = (words.space(), &runs[0]);
        let intervals = Vec::from_iter(runs.iter().map(|[from, to]| format!("[{from}, {to}]"))).join(" and ");
        let message = format!(
            "`{name}` is used outside its region: it has an equation only for {space} in {intervals}"
        );
        let help = format!(
            "keep it there with `if({from} < {space} < {to}, ..., 0)`, or confine the equation with `for {space} in [{from}, {to}]`"
        );
        let is_it = |value| partials(&cx.graph, &[value]).iter().any(|partial| partial.field == field);
        Diagnostic::at(cx.source_map().term(span, is_it), message).with_help(help)
    }
}

/// Gives each equation of a region the field that it holds most strongly.
fn pair(cx: &mut Context, resolved: &Resolved, equations: &[Residual], ends: [Expr; 2]) -> Option<Vec<Law>> {
    let (fields, measures) = (resolved.unknowns().fields(), &resolved.expressions().measures);
    let mut laws = Vec::new();
    for &equation in equations {
        let mut roots = vec![cx.graph.expand(equation.value)];
        for index in measures::held(&cx.graph, &[equation.value]) {
            let own = cx.graph.var(Var::Measure(index as u32));
            roots.extend(measures.varies(&cx.graph, own).then(|| measures.list()[index].subject()));
        }
        laws.push(Law { equation, field: 0, held: partials(&cx.graph, &roots) });
    }
    // An integral over time lives wherever what it adds up does.
    let total_in =
        |law: &Law| law.held.iter().find(|p| p.dt > 0 && fields[p.field].is_added()).map(|p| p.field);
    let (totals, mut laws): (Vec<Law>, Vec<Law>) = laws.into_iter().partition(|law| total_in(law).is_some());
    let matching = Matching::cheapest(laws.len(), fields.len(), |law, field| {
        let own = laws[law].held.iter().filter(|p| p.field == field && !fields[field].is_added());
        let order = own.clone().map(|p| u32::from(p.dx)).max()?;
        // Of two fields that are stored together, as in `(a - b)_t = a_xx`, it is for the one that it spreads.
        Some(match own.into_iter().any(|p| p.dt > 0) {
            true => 2 * 8_u32.saturating_sub(order) + u32::from(fields[field].initial.is_none()),
            false => 1000 - order,
        })
    });
    if let Some(spare) = matching.column_of.iter().position(Option::is_none) {
        let overlaps =
            |law: &&Law| laws[spare].held.iter().any(|p| law.held.iter().any(|q| q.field == p.field));
        let span = laws
            .iter()
            .filter(overlaps)
            .map(|law| law.equation.span)
            .max()
            .unwrap_or(laws[spare].equation.span);
        let words = cx.words(resolved.unknowns());
        let [from, to] = ends.map(|end| words.constant(end));
        let mistake = Diagnostic::at(
            span,
            format!("this is one equation too many for {} in [{from}, {to}]", words.space()),
        );
        return cx.findings.fail(
            mistake.with_help("a field takes one equation in each region, so their regions must not overlap"),
        );
    }
    matching.pairs().for_each(|(law, field)| laws[law].field = field);
    for law in totals {
        let field = total_in(&law)?;
        if law.held.iter().all(|p| p.field == field || laws.iter().any(|other| other.field == p.field)) {
            laws.push(Law { field, ..law });
        }
    }
    Some(laws)
}
