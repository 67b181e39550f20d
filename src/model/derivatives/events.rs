//! How the times of events move with a param, and what their actions do to the derivatives.
//!
//! An event whose test has the margin `g` moves by `τ - g'/g_t`. Before it acts, `τ` takes that value, and each `u'`
//! gains the change times `u_t`. Then the action is differentiated like any formula. A jump in the data is alike.

use super::masses;
use super::results::{Along, Calculus, index_of};
use super::switches::{Jump, is_continuous, margin};
use crate::diagnostic::Diagnostic;
use crate::model::algebra::jumping_parts;
use crate::model::measures::Measures;
use crate::model::{Assignment, Effect, Event, Model};
use crate::symbolic::{Expr, Graph, Holds, Var};

/// What the driver needs of all directions. Without events or jumps in time, there are no clocks.
#[derive(Clone, Debug, Default)]
pub struct Timing {
    pub clocks: Vec<Clock>,
    /// The event, which never comes by itself, that gives each `τ` its next value and does nothing else.
    pub shift: Option<usize>,
    /// For each of the text's events that acts and releases nothing, one that does both.
    pub shifted: Vec<Option<usize>>,
}

/// One direction's part. Indices are of measures, which the driver notes.
#[derive(Clone, Debug)]
pub struct Clock {
    pub param: String,
    /// `τ`, and its next value if it can change.
    pub shift: Expr,
    pub next_shift: Option<usize>,
    pub of_output: Option<usize>,
    /// The jumps in the data, each with the derivative of its time.
    pub switches: Vec<(Jump, f64)>,
    /// For each event, and each thing that may bring it on: how far off in time that is, and the derivative of its time.
    pub causes: Vec<Vec<[Expr; 2]>>,
    /// Each `time(TEST)`, with its derivative.
    pub first_times: Vec<(usize, usize)>,
    /// The results over time that change as `τ` does, each with its rate.
    pub carried: Vec<(usize, Expr)>,
}

impl Timing {
    /// Adds to the actions of `model`.
    pub(super) fn new(
        base: &Model,
        calculi: &mut [Calculus],
        model: &mut Model,
        measures: &mut Measures,
    ) -> Result<Self, Diagnostic> {
        let graph = &mut model.graph;
        let mut timing = Self::default();
        if base.events.is_empty() && calculi.iter().all(|own| own.tangent().shift() == Expr::ZERO) {
            return Ok(timing);
        }
        let is_shifted = calculi.iter().any(|own| own.tangent().shift_scalar(graph).is_some());
        let hidden = |assignments, span| Event::new(Expr::ZERO, Effect::Start(assignments), span);
        for (index, event) in base.events.iter().enumerate() {
            let [mut plain, mut shifted] = [(); 2].map(|()| event.assignments().to_vec());
            let shifts = is_shifted && matches!(event.effect, Effect::Act(_)) && event.masses.is_empty();
            for own in calculi.iter_mut() {
                let direction = own.direction();
                let refusal =
                    |why: Diagnostic| direction.refusal(Diagnostic { span: Some(event.span), ..why });
                let derivatives =
                    of_assignments(own, graph, measures, event.assignments()).map_err(refusal)?;
                if shifts {
                    shifted.extend(
                        with_shift(own, graph, measures, event.assignments(), &derivatives)
                            .map_err(refusal)?,
                    );
                }
                plain.extend(derivatives);
                let masses = masses::derivatives(own, graph, measures, &event.masses).map_err(refusal)?;
                model.events[index].masses.extend(masses);
            }
            if let Effect::Act(all) | Effect::Start(all) = &mut model.events[index].effect {
                *all = plain;
            }
            timing.shifted.push(shifts.then_some(model.events.len()));
            model.events.extend(shifts.then(|| hidden(shifted, event.span)));
        }
        let mut assignments = Vec::new();
        for own in calculi {
            let direction = own.direction();
            assignments
                .extend(with_shift(own, graph, measures, &[], &[]).map_err(|why| direction.refusal(why))?);
            timing.clocks.push(Clock::new(own, graph, measures).map_err(|why| direction.refusal(why))?);
        }
        timing.shift = is_shifted.then_some(model.events.len());
        model.events.extend(is_shifted.then(|| hidden(assignments, base.space.span)));
        Ok(timing)
    }
}

impl Clock {
    fn new(calculus: &mut Calculus, graph: &mut Graph, measures: &mut Measures) -> Result<Self, Diagnostic> {
        let (events, mut causes) = (&calculus.tangent().base().events, Vec::new());
        // The notes come last, and in rising order, so each is reached after all that use it.
        let mut order: Vec<usize> = (0..events.len()).collect();
        order.sort_by_key(|&k| {
            if let Effect::Note(measure) = events[k].effect { usize::MAX - measure } else { 0 }
        });
        causes.resize(events.len(), Vec::new());
        for index in order {
            let event = &events[index];
            let is_needed = match event.effect {
                Effect::Note(measure) => calculus.notes().first_times.iter().any(|own| own.0 == measure),
                Effect::Act(_) => calculus.tangent().shift_scalar(graph).is_some(),
                Effect::Stop | Effect::Output => true,
                Effect::Start(_) => false,
            };
            causes[index] = match is_needed {
                true => causes_of(calculus, graph, measures, event)
                    .map_err(|why| Diagnostic { span: Some(event.span), ..why })?,
                false => vec![[Expr::ZERO, calculus.tangent().shift()]],
            };
        }
        let (notes, index) = (calculus.notes(), |measure| index_of(graph, measure));
        Ok(Self {
            param: calculus.direction().name().to_owned(),
            shift: calculus.tangent().shift(),
            next_shift: notes.next_shift.map(index),
            of_output: notes.of_output.map(index),
            switches: calculus.direction().switches().to_vec(),
            causes,
            first_times: notes.first_times.iter().map(|&(time, own)| (time, index(own))).collect(),
            carried: notes.carried.iter().map(|&(own, rate)| (index(own), rate)).collect(),
        })
    }
}

fn causes_of(
    calculus: &mut Calculus,
    graph: &mut Graph,
    measures: &mut Measures,
    event: &Event,
) -> Result<Vec<[Expr; 2]>, Diagnostic> {
    let tangent = calculus.tangent();
    if let Some((period, [start, _])) = event.period.zip(tangent.base().time) {
        let now = graph.var(Var::T);
        let (elapsed, change) = (graph.sub(now, start), tangent.of(graph, period));
        let (count, first) = (graph.div(elapsed, period), tangent.of(graph, start));
        let later = graph.mul(count, change);
        return Ok(vec![[Expr::ZERO, graph.add(first, later)]]);
    }
    let mut levels = Vec::new();
    for trigger in &event.triggers {
        let switches = jumping_parts(graph, trigger.test, Holds::T | Holds::UNKNOWN);
        levels.extend(switches.into_iter().filter_map(|switch| margin(graph, switch)));
    }
    levels.retain(|&level| !tangent.is_fixed(graph, level));
    let cause = |level: Expr| {
        let (change, rate) =
            (calculus.of(graph, measures, level, Along::Param)?, calculus.rate(graph, measures, level)?);
        let lag = graph.div(change, rate);
        Ok([graph.div(level, rate), graph.sub(tangent.shift(), lag)])
    };
    levels.into_iter().map(cause).collect()
}

fn of_assignments(
    calculus: &mut Calculus,
    graph: &mut Graph,
    measures: &mut Measures,
    assignments: &[Assignment],
) -> Result<Vec<Assignment>, Diagnostic> {
    let base = calculus.tangent().base();
    let of_one = |own: &Assignment| {
        if matches!(own.of, Var::Field { index, .. } if base.regions.is_some() && base.derivative_in(index.into()).is_some())
        {
            return Err(Diagnostic::new("an action sets a field of high order that has regions"));
        }
        for switch in jumping_parts(graph, own.value, Holds::X | Holds::FIELD) {
            if let Some(level) = margin(graph, switch)
                && !is_continuous(graph, own.value, switch)
                && calculus.of(graph, measures, level, Along::Param)? != Expr::ZERO
            {
                return Err(Diagnostic::new("it moves a jump in what an action sets")
                    .with_help("spread the jump with `tanh`"));
            }
        }
        let value = calculus.of(graph, measures, own.value, Along::Param)?;
        Ok(Assignment { of: calculus.tangent().observed(own.of), value, ..*own })
    };
    assignments.iter().map(of_one).collect()
}

/// The `derivatives` of some assignments, and those of all other unknowns, as they are once `τ` has its next value.
fn with_shift(
    calculus: &mut Calculus,
    graph: &mut Graph,
    measures: &mut Measures,
    assignments: &[Assignment],
    derivatives: &[Assignment],
) -> Result<Vec<Assignment>, Diagnostic> {
    let (tangent, base) = (calculus.tangent(), calculus.tangent().base());
    let Some(shift) = tangent.shift_scalar(graph) else { return Ok(derivatives.to_vec()) };
    let (span, held) = (base.space.span, Event::held(&base.events));
    let mut all =
        vec![Assignment { of: shift, value: calculus.next_shift(graph, measures), is_held: true, span }];
    for unknown in (0..base.wholes().len()).map(Var::value).chain((0..base.globals.len()).map(Var::global)) {
        let (of, is_held) = (tangent.observed(unknown), held.contains(&unknown));
        let [value, derivative] = match assignments.iter().position(|own| own.of == unknown) {
            Some(k) => [assignments[k].value, derivatives[k].value],
            None if is_held => continue,
            None => [graph.var(unknown), graph.var(of)],
        };
        let gain = calculus.gain_at_jump(graph, measures, value)?;
        all.push(Assignment { of, value: graph.add(derivative, gain), is_held, span });
    }
    Ok(all)
}
