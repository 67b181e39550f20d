//! Brings reports and events to what a snapshot can give.

use super::context::Context;
use super::placed::Placed;
use super::velocity::Velocity;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::{Partial, differentiate, jumps, partials};
use crate::model::limits::check_size;
use crate::model::measures::{self, Measures};
use crate::model::read::Requests;
use crate::model::unknowns::Unknowns;
use crate::model::{Assignment, Effect, Event, FeatureKind, Measure, Report, Running, triggers};
use crate::symbolic::{Expr, Holds, Var};

/// The reports and events, with no pending derivative, and with only the measures that they need.
pub struct Observed {
    measures: Measures,
    reports: Vec<Report>,
    events: Vec<Event>,
}

impl Observed {
    pub fn new(cx: &mut Context, requests: &Requests, placed: &Placed) -> Self {
        let (mut requests, ends) = (requests.clone(), cx.domain.ends);
        let mut values = requests.roots();
        judge_measures(cx, placed, &values, requests.reports().len());
        let in_actions = requests.events().iter().flat_map(Event::assignments).map(|own| own.value);
        let fits = cx.findings.accept(check_size(&mut cx.graph, in_actions));
        let measures = fits
            .and_then(|()| placed.measures().extract(&mut cx.graph, &mut values, ends))
            .unwrap_or_else(|| {
                for (value, span) in requests.statements().into_iter().filter(|_| fits.is_some()) {
                    if placed.measures().extract(&mut cx.graph, &mut [value], ends).is_none() {
                        cx.findings.add(measures::no_derivative(span));
                    }
                }
                values.fill(Expr::ZERO);
                Measures::default()
            });
        if !cx.domain.is_declared_periodic {
            warn_of_places_outside(cx, placed, &measures);
        }
        let mut values = values.into_iter();
        requests.rewrite(|old| values.next().unwrap_or(old));
        let reports = requests.reports().iter().map(|stated| Report {
            name: stated.name.clone(),
            value: stated.value,
            is_field: measures.varies(&cx.graph, stated.value),
            span: stated.span,
        });
        let mut observed = Self { reports: reports.collect(), events: requests.events().to_vec(), measures };
        observed.add_first_times(cx);
        observed
    }

    /// Each `time(TEST)` is an event that notes its time.
    fn add_first_times(&mut self, cx: &Context) {
        for (index, measure) in self.measures.list().iter().enumerate() {
            let &Measure::OverTime { of, kind: Running::FirstTime } = measure else { continue };
            let user =
                self.statements().find(|&(value, _)| self.measures.needed_by(&cx.graph, &[value])[index]);
            self.events.push(Event::new(
                of,
                Effect::Note(index),
                user.map_or(cx.domain.time_span, |user| user.1),
            ));
        }
    }

    pub fn with_events(mut self, events: impl Iterator<Item = Event>) -> Self {
        self.events.extend(events);
        self
    }

    /// The reports first.
    fn statements(&self) -> impl Iterator<Item = (Expr, Span)> {
        let events = self.events.iter().flat_map(|event| event.roots().map(|root| (root, event.span)));
        self.reports.iter().map(|report| (report.value, report.span)).chain(events)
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
            self.events.iter_mut().for_each(|event| event.rewrite(&mut lower));
            for Assignment { of, .. } in self.events.iter_mut().flat_map(Event::assignments_mut) {
                *of = velocities.iter().fold(*of, |of, velocity| velocity.rename(of).unwrap_or(of));
            }
        }
        let mut orders = vec![0; unknowns.fields().len()];
        for (index, (value, span)) in self.statements().enumerate() {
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
        let held = Event::held(&self.events);
        for event in &mut self.events {
            find_triggers(cx, event, &held);
            if let Effect::Act(assignments) | Effect::Start(assignments) = &mut event.effect {
                set_derivatives(cx, unknowns, assignments);
            }
        }
        (self, orders)
    }

    pub fn into_parts(self) -> (Vec<Measure>, Vec<Report>, Vec<Event>) {
        (self.measures.list().to_vec(), self.reports, self.events)
    }
}

fn find_triggers(cx: &mut Context, event: &mut Event, held: &[Var]) {
    let is_stop = matches!(event.effect, Effect::Stop);
    let Some(triggers) = triggers::of(&mut cx.graph, event.test, held, is_stop) else {
        if !cx.findings.has_placeholder(&cx.graph, event.test) {
            let help = "write, for example, `maximum(u) > 100`; a crossing `a = b` takes no `not`, and no `and` with another";
            let message = "a test must compare quantities, with `<`, `>` or `=`";
            cx.findings.add(Diagnostic::at(event.span, message).with_help(help));
        }
        return;
    };
    if is_stop {
        event.test =
            triggers.first().filter(|first| first.guard.is_none()).map_or(Expr::ZERO, |first| first.test);
    }
    event.triggers = triggers;
}

/// An added field that stands for a derivative follows the field that is set. That of a jump is undefined.
fn set_derivatives(cx: &mut Context, unknowns: &Unknowns, assignments: &mut Vec<Assignment>) {
    let stand_ins: Vec<(usize, Var)> = unknowns
        .fields()
        .iter()
        .enumerate()
        .filter_map(|(k, field)| Some((k, field.origin.derivative(&cx.graph)?)))
        .collect();
    for &(added, derivative) in &stand_ins {
        let Var::Field { index, dx, .. } = derivative else { continue };
        let Some(&own) = assignments.iter().find(|own| own.of == Var::value(index.into())) else { continue };
        let value = differentiate(&mut cx.graph, own.value, dx, 0);
        let value = cx.graph.expand(value);
        let value = match jumps(&cx.graph, own.value, Holds::X | Holds::FIELD) {
            true => cx.graph.number(f64::NAN),
            false => cx.graph.substitute(value, Holds::SLOPE, |graph, var| {
                stand_ins.iter().find(|known| known.1 == var).map(|known| graph.var(Var::value(known.0)))
            }),
        };
        assignments.push(Assignment { of: Var::value(added), value, ..own });
    }
}

/// The first `reports` of the roots are those of reports.
fn judge_measures(cx: &mut Context, placed: &Placed, roots: &[Expr], reports: usize) {
    let measures = placed.measures();
    let [is_needed, is_reported] =
        [roots, &roots[..reports]].map(|roots| measures.needed_by(&cx.graph, roots));
    for (index, &measure) in measures.list().iter().enumerate().filter(|entry| is_needed[entry.0]) {
        let varies = measures.varies(&cx.graph, measure.subject());
        let function = match measure {
            Measure::OverTime { kind, .. } => {
                judge_over_time(cx, kind, varies, cx.span_of_measure(index));
                continue;
            }
            Measure::Integral { .. } => "integral",
            Measure::Maximum(_) => "maximum",
            Measure::Minimum(_) => "minimum",
            Measure::Argmax(_) => "argmax",
            _ => continue,
        };
        if is_reported[index]
            && !varies
            && cx.domain.time.is_some()
            && cx.graph.holds(measure.subject(), Holds::T | Holds::UNKNOWN)
        {
            let message = format!(
                "this is taken over space, of something that varies only in time; over time, it is `{function}(..., t)`"
            );
            cx.findings.warn(Diagnostic::at(cx.span_of_measure(index), message));
        }
    }
}

fn judge_over_time(cx: &mut Context, kind: Running, varies: bool, span: Span) {
    cx.findings.note(FeatureKind::OverTime, span);
    let message = match kind {
        Running::Argmax | Running::FirstTime if varies => {
            "a time is one number, but what this is taken of varies in space"
        }
        _ if varies && cx.ends_move() => "where the ends move, a result over time cannot vary in space",
        _ => return,
    };
    let help = "take its `maximum(...)`, its `minimum(...)`, or its value at a place";
    cx.findings.add(Diagnostic::at(span, message).with_help(help));
}

/// Such a value is merely missing, which a sweep over the domain's length may well mean.
fn warn_of_places_outside(cx: &mut Context, placed: &Placed, kept: &Measures) {
    let places_of = |measure: &Measure| match *measure {
        Measure::Point { place, .. } => vec![place],
        Measure::Integral { limits: Some(limits), .. } => limits.to_vec(),
        _ => Vec::new(),
    };
    let mut reported: Vec<Expr> = kept.list().iter().flat_map(places_of).collect();
    reported.sort_unstable();
    for (index, measure) in placed.measures().list().iter().enumerate() {
        for place in places_of(measure).into_iter().filter(|place| reported.binary_search(place).is_ok()) {
            if let Err(warning) = cx.check_inside(placed.unknowns(), place, || cx.span_of_measure(index)) {
                cx.findings.warn(warning);
            }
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
