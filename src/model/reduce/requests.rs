//! Brings reports and events to what a snapshot can give.

use super::context::Context;
use super::placed::Placed;
use super::velocity::Velocity;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::{Partial, partials};
use crate::model::measures::{self, Measures};
use crate::model::read::Requests;
use crate::model::unknowns::Unknowns;
use crate::model::{Event, Measure, Report};
use crate::symbolic::{Expr, Holds, Var};

/// The reports and events, with no pending derivative, and with only the measures that they need.
pub struct Observed {
    measures: Measures,
    reports: Vec<Report>,
    events: Vec<Event>,
}

impl Observed {
    pub fn new(cx: &mut Context, requests: &Requests, placed: &Placed) -> Self {
        let reports = requests.reports().iter().map(|report| (report.value, report.span));
        let stated = reports.chain(requests.events().iter().map(|event| (event.test, event.span)));
        let mut values: Vec<Expr> = stated.clone().map(|(value, _)| value).collect();
        let measures =
            placed.measures().extract(&mut cx.graph, &mut values, cx.domain.ends).unwrap_or_else(|| {
                for (value, span) in stated {
                    if placed.measures().extract(&mut cx.graph, &mut [value], cx.domain.ends).is_none() {
                        cx.findings.add(measures::no_derivative(span));
                    }
                }
                values.fill(Expr::ZERO);
                Measures::default()
            });
        warn_of_places_outside(cx, placed, &measures);
        let (values, tests) = values.split_at(requests.reports().len());
        let reports = requests.reports().iter().zip(values).map(|(stated, &value)| Report {
            name: stated.name.clone(),
            value,
            is_field: measures.varies(&cx.graph, value),
            span: stated.span,
        });
        let events = requests.events().iter().zip(tests).map(|(&event, &test)| Event { test, ..event });
        Self { reports: reports.collect(), events: events.collect(), measures }
    }

    /// A snapshot has first derivatives in time; higher ones must be those of added velocities. It also gives the
    /// highest derivative in space that a report uses of each field. An event must not change a run before it comes.
    pub fn on_snapshots(mut self, cx: &mut Context, unknowns: &Unknowns) -> (Self, Vec<u8>) {
        let velocities = Velocity::all(unknowns);
        if !velocities.is_empty() {
            let mut lower =
                |expr| velocities.iter().fold(expr, |expr, velocity| velocity.apply(&mut cx.graph, expr));
            self.measures.rewrite(&mut lower);
            self.reports.iter_mut().for_each(|report| report.value = lower(report.value));
            self.events.iter_mut().for_each(|event| event.test = lower(event.test));
        }
        let mut orders = vec![0; unknowns.fields().len()];
        let reports = self.reports.iter().map(|report| (report.value, report.span));
        let events = self.events.iter().map(|event| (event.test, event.span));
        for (index, (value, span)) in reports.chain(events).enumerate() {
            let needed = self.measures.list().iter().zip(self.measures.needed_by(&cx.graph, &[value]));
            let roots: Vec<Expr> =
                needed.filter(|entry| entry.1).flat_map(|entry| entry.0.parts()).chain([value]).collect();
            for Partial { field, dx, .. } in
                partials(&cx.graph, if index < self.reports.len() { &roots } else { &[] })
            {
                orders[field] = dx.max(orders[field]);
            }
            let is_high = |var: &Var| matches!(var, Var::Field { dt: 2.., .. } | Var::Global { dt: 2.., .. });
            if let Some(var) = cx.graph.variables(&roots, Holds::RATE).into_iter().find(is_high) {
                cx.findings.add(unknown_rate(&unknowns.name_of(var), span));
            }
        }
        (self, orders)
    }

    pub fn into_parts(self) -> (Vec<Measure>, Vec<Report>, Vec<Event>) {
        (self.measures.list().to_vec(), self.reports, self.events)
    }
}

/// Such a value is merely missing, which a sweep over the domain's length may well mean.
fn warn_of_places_outside(cx: &mut Context, placed: &Placed, kept: &Measures) {
    let place_of =
        |measure: &Measure| if let &Measure::Point { place, .. } = measure { Some(place) } else { None };
    let mut reported: Vec<Expr> = kept.list().iter().filter_map(place_of).collect();
    reported.sort_unstable();
    for (index, measure) in placed.measures().list().iter().enumerate() {
        if let Some(place) = place_of(measure).filter(|place| reported.binary_search(place).is_ok())
            && let Err(warning) = cx.check_inside(placed.unknowns(), place, || cx.span_of_measure(index))
        {
            cx.findings.warn(warning);
        }
    }
}

fn unknown_rate(name: &str, span: Span) -> Diagnostic {
    Diagnostic::at(
        span,
        format!("`{name}` is of higher order in time than the equations, so it is not known"),
    )
    .with_help("use the equation to write it with space derivatives")
}
