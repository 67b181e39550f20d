//! The stage that folds a problem with regions onto [0, 1], as `model::regions` describes. The later stages find in it a
//! problem without any.

mod atlas;
mod continuity;
mod cuts;
mod data;
mod folder;
mod interfaces;
mod layout;
mod map;
mod particles;
mod sources;

pub use atlas::Atlas;

use super::context::{Context, LooseEnds};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::partials;
use crate::model::domain::Domain;
use crate::model::limits::check_size;
use crate::model::measures::{self, Measures};
use crate::model::regions::Region;
use crate::model::residual::{Constraint, Residual};
use crate::model::unknowns::Unknowns;
use crate::model::{FeatureKind, Measure, Resolved};
use crate::symbolic::{Expr, Side};
use cuts::Cuts;
use data::Coverage;
use folder::Folder;
use interfaces::Interfaces;
use layout::Layout;

pub struct Folded {
    /// With a field for each piece.
    unknowns: Unknowns,
    equations: Vec<Residual>,
    /// Each continuity, and then those of the text.
    constraints: Vec<Constraint>,
    measures: Measures,
    interfaces: Interfaces,
    atlas: Atlas,
}

/// Runs the later `stages`, on the folded problem if there are regions. A condition at an inner place makes an interface
/// only if nothing else needs it. So if they leave such conditions over, they are run again with those as cuts.
pub fn reduce<'a, T>(
    cx: &mut Context<'a>,
    resolved: &Resolved,
    unit: &'a Domain,
    stages: impl Fn(&mut Context, Option<&Folded>) -> Option<T>,
) -> Option<T> {
    let (mut inner, mut uncut) = (Vec::new(), None);
    loop {
        let folded = Folded::new(cx, resolved, &inner)?;
        cx.fold(folded.as_ref().map(|folded| (unit, folded.atlas.clone())));
        let outcome = stages(cx, folded.as_ref());
        let LooseEnds { inner: mut more, open } = std::mem::take(&mut cx.loose_ends);
        more.retain(|span| !inner.contains(span));
        if more.is_empty() {
            // If its field lacks a condition at an end, the inner one was likely meant to be that.
            let Some(findings) = uncut.filter(|_| holds_any(cx, resolved, &inner, &open)) else {
                return outcome;
            };
            cx.findings = findings;
            return None;
        }
        let findings = std::mem::replace(&mut cx.findings, resolved.findings().clone());
        uncut = uncut.or((folded.is_none() && outcome.is_none()).then_some(findings));
        inner.append(&mut more);
        cx.fold(None);
    }
}

/// Whether a condition at one of the `spans` holds one of the fields.
fn holds_any(cx: &Context, resolved: &Resolved, spans: &[Span], fields: &[usize]) -> bool {
    let conditions: Vec<Expr> =
        resolved.constraints().iter().filter(|own| spans.contains(&own.span)).map(|own| own.value).collect();
    let subject = |index: usize| resolved.expressions().measures.list()[index].subject();
    let subjects: Vec<Expr> = measures::held(&cx.graph, &conditions).map(subject).collect();
    partials(&cx.graph, &subjects).iter().any(|partial| fields.contains(&partial.field))
}

impl Folded {
    /// The inner option is empty if nothing cuts the domain. The conditions at `inner` do, though they name no side.
    fn new(cx: &mut Context, resolved: &Resolved, inner: &[Span]) -> Option<Option<Self>> {
        let regions: Vec<Region> = resolved.equation_regions().iter().flatten().copied().collect();
        let mut places: Vec<(Expr, Span)> =
            regions.iter().flat_map(|own| own.ends.map(|end| (end, own.span))).collect();
        places.extend(interfaces::places(cx, resolved, inner));
        places.extend(particles::places(cx, resolved));
        places.extend(sources::places(cx, resolved, !places.is_empty()));
        if places.is_empty() && resolved.confined_data().is_empty() {
            return Some(None);
        }
        if cx.findings.has_gaps() {
            return None;
        }
        let roots: Vec<Expr> =
            resolved.equations().iter().chain(resolved.constraints()).map(|own| own.value).collect();
        let parts = roots.iter().copied().chain(resolved.expressions().measures.parts());
        cx.findings.accept(check_size(&mut cx.graph, parts))?;
        let (stated, mut first_cut) = (resolved.unknowns(), None);
        let mut cuts = Cuts::new(cx, stated)?;
        for &place in &places {
            cuts.add(cx, stated, place, &regions)?;
            first_cut = first_cut.or((cuts.regions() > 1).then_some(place.1));
        }
        let (layout, coverage) = (Layout::new(cx, resolved, &mut cuts)?, Coverage::new(cx, resolved, &cuts)?);
        // The later stages would take the equations of a region that has no length.
        let must_fold = cuts.is_ring() || layout.laws(0).len() < resolved.equations().len();
        let Some(span) = first_cut.or(places.first().filter(|_| must_fold).map(|place| place.1)) else {
            stated
                .data()
                .iter()
                .for_each(|&datum| _ = coverage.concerns(cx, stated, datum, cuts.start_ends()));
            return Some(None);
        };
        cx.findings.note(FeatureKind::Regions, span);
        check_histories(cx, resolved, &mut cuts, &layout);
        let unknowns = data::pieces(cx, resolved, &cuts, &layout, &coverage);
        let mut folder = Folder::new(cx, resolved, &cuts, &layout);
        folder.prepare(cx, &roots)?;
        let equations = fold_equations(cx, &cuts, &layout, &mut folder)?;
        let mut all = continuities(cx, &cuts, &layout, &folder);
        let jumps = sources::add_jumps(cx, &cuts, &layout, &mut all);
        let jumps = cx.findings.accept(jumps)?;
        let interfaces = Interfaces::new(cx, resolved, &mut cuts, &layout, all);
        cx.findings.accept(sources::check_kept(&interfaces, &jumps))?;
        let mut constraints = Vec::new();
        for (own, source) in interfaces.offered() {
            let [left, right] = cuts.beside(own.cut);
            let left = folder.at_end(cx, own.sides[0], left?, Side::Right, own.span)?;
            let right = folder.at_end(cx, own.sides[1], right?, Side::Left, own.span)?;
            constraints
                .push(Constraint { source, ..Constraint::new(cx.graph.sub(left, right), None, own.span) });
        }
        for &Residual { value, span } in resolved.constraints() {
            constraints.push(Constraint::new(folder.constraint(cx, value, span)?, None, span));
        }
        let atlas = Atlas::new(&cuts, &layout);
        Some(Some(Self {
            unknowns,
            equations,
            constraints,
            measures: folder.into_measures(),
            interfaces,
            atlas,
        }))
    }

    pub fn unknowns(&self) -> &Unknowns {
        &self.unknowns
    }

    pub fn equations(&self) -> &[Residual] {
        &self.equations
    }

    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    pub fn measures(&self) -> &Measures {
        &self.measures
    }

    /// Reports each value that needs a side, now that these continuities are known not to hold.
    pub fn judge_sides(&self, cx: &mut Context, resolved: &Resolved, lapsed: &[usize]) {
        self.interfaces.judge_sides(cx, resolved, self.atlas.places(), lapsed);
    }
}

fn fold_equations(
    cx: &mut Context,
    cuts: &Cuts,
    layout: &Layout,
    folder: &mut Folder,
) -> Option<Vec<Residual>> {
    let mut equations = Vec::new();
    for region in 0..cuts.regions() {
        for law in layout.laws(region) {
            let Residual { value, span } = law.equation;
            if folder.moves(region) && law.held.iter().any(|p| p.dt > 1) {
                let mistake =
                    Diagnostic::at(span, "a second derivative in time cannot stand in a region that moves");
                return cx.findings.fail(
                    mistake.with_help(
                        "write the wave as two equations of first order, in its rate and its slope",
                    ),
                );
            }
            let value = sources::without(cx, value);
            equations.push(Residual { value: folder.equation(cx, value, region)?, span });
        }
    }
    Some(equations)
}

fn continuities(
    cx: &mut Context,
    cuts: &Cuts,
    layout: &Layout,
    folder: &Folder,
) -> Vec<continuity::Continuity> {
    let mut all = Vec::new();
    for cut in 0..cuts.regions() {
        if let [Some(left), Some(right)] = cuts.beside(cut) {
            let place = cuts.places()[cut];
            let moves = folder.moves(right) && cuts::moves(&cx.graph, place);
            all.extend(continuity::at_cut(
                cx,
                cut,
                place,
                moves,
                [left, right].map(|region| layout.laws(region)),
            ));
        }
    }
    all
}

/// A place that a moving region has left, or not yet reached, has no history of what lives only there.
fn check_histories(cx: &mut Context, resolved: &Resolved, cuts: &mut Cuts, layout: &Layout) {
    let measures = &resolved.expressions().measures;
    for (index, &measure) in measures.list().iter().enumerate() {
        let Measure::OverTime { of, .. } = measure else { continue };
        for region in 0..cuts.regions() {
            let pinned = cuts.pin(cx, of, region);
            let moves = cuts.places()[region..=region + 1].iter().any(|&place| cuts::moves(&cx.graph, place));
            if moves && layout.absent(cx, pinned, region).is_some() {
                let message =
                    "this lives in a region that moves, so its result over time cannot vary in space";
                let help = "take its `maximum(...)`, its `minimum(...)`, or its value at a place";
                cx.findings.add(Diagnostic::at(cx.span_of_measure(index), message).with_help(help));
            }
        }
    }
}
