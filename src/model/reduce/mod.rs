//! From a resolved problem to the standard form, in stages that each remove one kind of obstacle.
//!
//! A stage is a type in a folder of its own. Its `new` is the only way to make one, and reads the stage before.

mod added;
mod closed;
mod context;
mod definitions;
mod first_order;
mod held_values;
mod independence;
mod infinite;
mod local;
mod lost_jumps;
mod mapped;
mod paired;
mod placed;
mod product;
mod regions;
mod requests;
mod survey;
mod velocity;

use super::check::Checks;
use super::{Model, Resolved, complex, wording};
use crate::diagnostic::Diagnostic;
use closed::{Closed, Unused};
use context::Context;
use first_order::FirstOrder;
use held_values::HeldValues;
use local::Local;
use lost_jumps::Expansions;
use mapped::Mapped;
use paired::Paired;
use placed::Placed;
use regions::Folded;
use requests::Observed;

/// The standard form for these values of the params, or all the mistakes. If some statement did not parse, it
/// fails with those of the rest, which may be none.
pub fn reduce(resolved: &Resolved, params: &[f64]) -> Result<Model, Vec<Diagnostic>> {
    let unit = resolved.domain().folded();
    let mut cx = Context::new(resolved, params);
    let stages = regions::reduce(&mut cx, resolved, &unit, |cx, folded| run_stages(cx, resolved, folded));
    let mut mistakes = cx.findings.take_mistakes();
    if let Some((mapped, observed, checks, held_values)) = stages {
        let model = Model { held_values, ..assemble(cx, resolved, mapped, observed, checks) };
        if mistakes.is_empty() && !resolved.has_mistakes() {
            return Ok(model);
        }
        mistakes.extend(model.bind_at(params, None).err().into_iter().flatten());
    }
    Err(wording::in_order(mistakes))
}

/// It stops at a mistake that leaves nothing to go on with; others are only recorded.
fn run_stages(
    cx: &mut Context,
    resolved: &Resolved,
    folded: Option<&Folded>,
) -> Option<(Mapped, Observed, Checks, HeldValues)> {
    let mut expansions = Expansions::default();
    let placed = Placed::new(cx, resolved, folded)?;
    let observed = cx.unfolded(|cx| Observed::new(cx, resolved.requests(), &placed));
    let local = Local::new(cx, &placed, &mut expansions)?;
    let start = survey::start_checks(cx, &local);
    let first_order = FirstOrder::new(cx, &local, &mut expansions);
    let paired = Paired::new(cx, &first_order, &mut expansions)?;
    expansions.judge(cx, paired.unknowns());
    let closed = Closed::new(cx, &paired, &start, local.implied());
    folded.inspect(|folded| folded.judge_sides(cx, resolved, closed.lapsed()));
    let mapped = Mapped::new(cx, &closed)?;
    let (observed, reported_order) =
        observed.with_events(mapped.impulses().events()).on_snapshots(cx, mapped.unknowns());
    let checks =
        Checks { time_span: cx.domain.time_span, start, inflow: closed.inflow().clone(), reported_order };
    Some((mapped, observed, checks, held_values::find(cx, &paired, closed.relations())))
}

fn assemble(cx: Context, resolved: &Resolved, mapped: Mapped, observed: Observed, checks: Checks) -> Model {
    let atlas = cx.atlas().cloned();
    let (mut graph, findings, assumptions) = cx.finish();
    let (warnings, features) = findings.into_warnings_and_features();
    let Unused { ignored, implied } = mapped.unused().clone();
    let masses = mapped.impulses().masses().to_vec();
    let (space, unknowns, equations, relations, end_fluxes) = mapped.into_parts();
    let (fields, globals) = unknowns.into_fields_and_globals();
    let (measures, reports, events) = observed.into_parts();
    let measures = super::infinite::with_true_infinity(&mut graph, resolved.params(), measures);
    let moduli = complex::moduli(&mut graph, resolved.unknowns(), &reports);
    let mut model = Model {
        graph,
        params: resolved.params().to_vec(),
        space,
        regions: None,
        particle: resolved.particle().cloned(),
        time: resolved.domain().time,
        fields,
        equations,
        globals,
        relations,
        ignored,
        implied,
        held_values: Vec::new(),
        given: resolved.given().to_vec(),
        end_fluxes,
        masses,
        features,
        measures,
        reports,
        moduli,
        exact: resolved.requests().exact().to_vec(),
        events,
        output: resolved.requests().output().clone(),
        warnings,
        checks,
        assumptions,
    };
    model.space.infinite = resolved.domain().infinite;
    atlas.inspect(|atlas| atlas.complete(&mut model));
    model
}
