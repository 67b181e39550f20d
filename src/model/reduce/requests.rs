//! Brings reports and events to what a snapshot can give.

use super::time_order::Velocity;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::Measure;
use crate::model::algebra::{Partial, partials};
use crate::model::check::Claim;
use crate::model::draft::Draft;
use crate::model::measures::{self, Measures};
use crate::symbolic::{Expr, Holds, Var};

impl Draft<'_> {
    /// Keeps only the measures of reports and events, and hands back all that the text holds.
    pub fn separate_requests(&mut self) -> Measures {
        let all = std::mem::take(&mut self.measures);
        let mut values: Vec<Expr> = self.requested().map(|(value, _)| *value).collect();
        match all.extract(&mut self.graph, &mut values, self.space.ends) {
            Some(kept) => self.measures = kept,
            None => {
                let requests: Vec<(Expr, Span)> =
                    self.requested().map(|(value, span)| (*value, span)).collect();
                let fails = |request: &(Expr, Span)| {
                    all.extract(&mut self.graph, &mut [request.0], self.space.ends).is_none()
                };
                let mistakes: Vec<Diagnostic> = requests
                    .into_iter()
                    .filter(fails)
                    .map(|request| measures::no_derivative(request.1))
                    .collect();
                self.mistakes.extend(mistakes);
                values.fill(Expr::ZERO);
            }
        }
        self.requested().zip(values).for_each(|((place, _), value)| *place = value);
        self.warn_of_places_outside(&all);
        for report in &mut self.reports {
            report.is_field = self.measures.varies(&self.graph, report.value);
        }
        all
    }

    /// Such a value is merely missing, which a sweep over the domain's length may well mean.
    fn warn_of_places_outside(&mut self, all: &Measures) {
        if self.ends_move() {
            return;
        }
        for (index, measure) in all.list.iter().enumerate() {
            let &Measure::Point { place, .. } = measure else { continue };
            let is_reported = self
                .measures
                .list
                .iter()
                .any(|kept| matches!(kept, &Measure::Point { place: own, .. } if own == place));
            if is_reported && !self.graph.holds(place, Holds::T | Holds::UNKNOWN) {
                let claim = Claim::IsInside { place, span: self.span_of_measure(index) };
                self.warnings.extend(claim.judge(&self.vocabulary(), self.time).err());
            }
        }
    }

    fn requested(&mut self) -> impl Iterator<Item = (&mut Expr, Span)> {
        let reports = self.reports.iter_mut().map(|report| (&mut report.value, report.span));
        reports.chain(self.events.iter_mut().map(|event| (&mut event.margin, event.span)))
    }

    /// A snapshot has first derivatives in time; higher ones must be those of added velocities.
    pub fn finish_requests(&mut self, velocities: &[Velocity]) {
        let graph = &mut self.graph;
        let mut lower = |expr| velocities.iter().fold(expr, |expr, velocity| velocity.apply(graph, expr));
        self.measures.list.iter_mut().for_each(|measure| *measure = measure.map(&mut lower));
        self.reports.iter_mut().for_each(|report| report.value = lower(report.value));
        self.events.iter_mut().for_each(|event| event.margin = lower(event.margin));
        self.checks.reported_order = vec![0; self.fields.len()];
        for (value, span) in self.requested().map(|(value, span)| (*value, span)).collect::<Vec<_>>() {
            let needed = self.measures.needed_by(&self.graph, &[value]);
            let mut roots = vec![value];
            roots.extend(
                self.measures
                    .list
                    .iter()
                    .zip(needed)
                    .filter(|entry| entry.1)
                    .flat_map(|entry| entry.0.parts()),
            );
            for Partial { field, dx, .. } in partials(&self.graph, &roots) {
                self.checks.reported_order[field] = self.checks.reported_order[field].max(dx);
            }
            let is_high = |var: &Var| matches!(var, Var::Field { dt: 2.., .. } | Var::Global { dt: 2.., .. });
            if let Some(var) = self.graph.variables(&roots, Holds::RATE).into_iter().find(is_high) {
                let message = format!(
                    "`{}` is of higher order in time than the equations, so it is not known",
                    self.name_of(var)
                );
                self.mistakes.push(
                    Diagnostic::at(span, message)
                        .with_help("use the equation to write it with space derivatives"),
                );
            }
        }
    }
}
