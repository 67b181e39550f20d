//! The initial data of each piece.

use std::cmp::Ordering;

use super::cuts::{Cuts, compare, start_of};
use super::layout::Layout;
use super::map::Map;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::Partial;
use crate::model::read::ConfinedData;
use crate::model::reduce::context::Context;
use crate::model::unknowns::{Datum, Unknowns};
use crate::model::{Field, Resolved};
use crate::symbolic::{Expr, Var};

/// The stretches at the start that confined data cover.
pub struct Coverage {
    stretches: Vec<(ConfinedData, [Expr; 2])>,
    ends: [Expr; 2],
}

impl Coverage {
    /// It reports data that overlap.
    pub fn new(cx: &mut Context, resolved: &Resolved, cuts: &Cuts) -> Option<Self> {
        let mut coverage = Self { stretches: Vec::new(), ends: cuts.start_ends() };
        for &own in resolved.confined_data() {
            let (span, unknowns) = (own.region.span, resolved.unknowns());
            let [from, to] = own.region.ends.map(|end| start_of(cx, unknowns, end, span));
            let [from, to] = [from?, to?];
            if coverage.is_before(cx, to, from) {
                return cx.findings.fail(
                    Diagnostic::at(span, "this region runs backwards").with_help("write the lower end first"),
                );
            }
            if coverage.of(own.of).any(|other| coverage.overlap(cx, other, [from, to])) {
                let message = format!(
                    "`{}` already has initial data or a guess in part of this region",
                    unknowns.name_of(own.of)
                );
                return cx.findings.fail(
                    Diagnostic::at(span, message).with_help("their regions may meet, but not overlap"),
                );
            }
            coverage.stretches.push((own, [from, to]));
        }
        Some(coverage)
    }

    fn of(&self, var: Var) -> impl Iterator<Item = [Expr; 2]> {
        self.stretches.iter().filter(move |own| own.0.of == var).map(|own| own.1)
    }

    fn is_before(&self, cx: &Context, a: Expr, b: Expr) -> bool {
        compare(cx, [a, b], self.ends) == Some(Ordering::Less)
    }

    fn overlap(&self, cx: &Context, a: [Expr; 2], b: [Expr; 2]) -> bool {
        self.is_before(cx, a[0], b[1]) && self.is_before(cx, b[0], a[1])
    }

    /// Whether a datum concerns the stretch between these places. It is a mistake if data cover only part of that.
    pub fn concerns(
        &self,
        cx: &mut Context,
        unknowns: &Unknowns,
        Datum { of, span, .. }: Datum,
        [from, to]: [Expr; 2],
    ) -> bool {
        let Some(first) = self.stretches.iter().find(|own| own.0.of == of) else { return true };
        if self.is_before(cx, from, to) && !self.of(of).any(|own| self.overlap(cx, own, [from, to])) {
            return false;
        }
        let mut reached = from;
        while self.is_before(cx, reached, to) && !first.0.is_guess {
            let next = self
                .of(of)
                .find(|own| !self.is_before(cx, reached, own[0]) && self.is_before(cx, reached, own[1]));
            let Some([_, end]) = next else {
                let gap = cx.words(unknowns).constant(reached);
                let message = format!(
                    "`{}` has no initial data to the right of {} = {gap}",
                    unknowns.name_of(of),
                    cx.domain.space
                );
                cx.findings.add(
                    Diagnostic::at(span, message)
                        .with_help("the regions of its data must cover all of its own"),
                );
                break;
            };
            reached = end;
        }
        true
    }
}

/// The unknowns, with a field for each piece.
pub fn pieces(
    cx: &mut Context,
    resolved: &Resolved,
    cuts: &Cuts,
    layout: &Layout,
    coverage: &Coverage,
) -> Unknowns {
    let (stated, mut unknowns, mut starts) =
        (resolved.unknowns(), resolved.unknowns().clone(), cuts.at_start());
    for &(field, _) in &layout.origins()[stated.fields().len()..] {
        unknowns.add_field(Field { initial: None, ..stated.fields()[field].clone() });
    }
    let data: Vec<(Partial, Datum)> =
        stated.data().iter().filter_map(|&datum| Some((Partial::of(datum.of)?, datum))).collect();
    data.iter().for_each(|(_, datum)| unknowns.forget_datum(datum.of));
    for (partial, datum) in data {
        let evolves = |region: usize| {
            layout
                .laws(region)
                .iter()
                .flat_map(|law| &law.held)
                .any(|p| p.field == partial.field && p.dt > partial.dt)
        };
        let is_wanted =
            |region: usize| partial.dt == 0 || evolves(region) || !(0..cuts.regions()).any(evolves);
        for region in (0..cuts.regions()).filter(|&region| is_wanted(region)) {
            let Some(field) = layout.piece(partial.field, region) else { continue };
            if coverage.concerns(cx, stated, datum, [region, region + 1].map(|cut| cuts.starts()[cut])) {
                let (pinned, map) = (
                    starts.pin(cx, datum.value, region),
                    Map::new(&mut cx.graph, cuts.starts(), region, true),
                );
                let value = map.apply(&mut cx.graph, pinned, &|graph, var| graph.var(var));
                unknowns.add_datum(Datum { of: Partial { field, ..partial }.var(), value, ..datum });
            }
        }
    }
    for &(field, span) in resolved.integrated_data() {
        if (0..cuts.regions()).any(|region| layout.piece(field, region).is_none()) {
            cx.findings.add(needs_limits(&stated.fields()[field].name, span));
        }
    }
    unknowns
}

fn needs_limits(name: &str, span: Span) -> Diagnostic {
    Diagnostic::at(
        span,
        format!("`{name}` lives on part of the domain, so in initial data its integral needs limits"),
    )
    .with_help(format!("write `integral({name}, a, b)`, with the ends of its region"))
}
