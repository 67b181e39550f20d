//! The deltas that no flux has taken: impulses, which become actions, and point sources at the ends.
//!
//! Over the instant of `c*u_t = ... + q*delta(t - a)`, only `u` changes, and by `q/c`.

use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::{Partial, partials};
use crate::model::deltas::{self, Delta, Mass};
use crate::model::reduce::context::Context;
use crate::model::reduce::first_order::end_at;
use crate::model::unknowns::Unknowns;
use crate::model::{Assignment, Effect, Equation, Event, GlobalKind, Relation};
use crate::symbolic::{Axis, Binary, Expr, Holds, Side, Var};

#[derive(Default)]
pub struct Impulses {
    /// Each with its time.
    events: Vec<(Expr, Event)>,
    /// Those of the initial data.
    masses: Vec<Mass>,
    /// What each of these equations gains at an end, in the variables of a relation.
    at_ends: Vec<(usize, Side, Expr)>,
}

/// The equations in the true place, with the field whose slope each one's flux holds.
struct Laws<'a> {
    unknowns: &'a Unknowns,
    equations: &'a [Equation],
    sloped: &'a [Option<usize>],
}

impl Impulses {
    /// Takes them out of the equations and the relations.
    pub fn take(
        cx: &mut Context,
        (unknowns, sloped): (&Unknowns, &[Option<usize>]),
        equations: &mut [Equation],
        relations: &mut [Relation],
    ) -> Result<Self, Diagnostic> {
        let mut all = Self::default();
        if cx.deltas.is_empty() {
            return Ok(all);
        }
        // The steady state that a run starts from lies before every impulse.
        let (written, evolves) = (equations.to_vec(), cx.domain.time.is_some());
        let laws = Laws { unknowns, equations: &written, sloped };
        for &mass in cx.masses {
            let capacity = laws.capacity_for_mass(cx, mass.field, mass.span)?;
            let amount = cx.graph.mul(capacity, mass.amount);
            all.masses.push(Mass { amount: cx.graph.simplify(amount), capacity, ..mass });
        }
        for (field, Equation { storage, flux, source, span }) in equations.iter_mut().enumerate() {
            if [*storage, *flux].iter().any(|&part| cx.graph.holds(part, Holds::DELTA)) {
                return Err(deltas::misplaced(*span));
            }
            let in_time = deltas::terms(&mut cx.graph, cx.deltas, *source, Axis::Time, *span)?;
            for (delta, factor) in in_time.factors.into_iter().filter(|_| evolves) {
                all.add_source(cx, &laws, field, delta, factor)?;
            }
            let in_space = deltas::terms(&mut cx.graph, cx.deltas, in_time.rest, Axis::Space, *span)?;
            for (delta, factor) in in_space.factors {
                let (side, factor) = (
                    end_at(cx, delta.at).ok_or_else(|| deltas::misplaced(*span))?,
                    cx.graph.simplify(factor),
                );
                all.at_ends.push((field, side, cx.at_end(factor, side)));
            }
            *source = in_space.rest;
        }
        for Relation { residual, span, .. } in relations {
            let terms = deltas::terms(&mut cx.graph, cx.deltas, *residual, Axis::Time, *span)?;
            if terms
                .factors
                .iter()
                .map(|own| own.1)
                .chain([terms.rest])
                .any(|part| cx.graph.holds(part, Holds::DELTA))
            {
                return Err(deltas::misplaced(*span));
            }
            for (delta, factor) in terms.factors.into_iter().filter(|_| evolves) {
                all.add_to_relation(cx, &laws, (terms.rest, *span), delta, factor)?;
            }
            *residual = terms.rest;
        }

        all.events.iter().try_for_each(|(_, event)| check_continuous(cx, unknowns, event))?;
        Ok(all)
    }

    /// The flux at an end, with what a source there adds to that which the conditions speak of.
    pub fn end_flux(&self, cx: &mut Context, flux: Expr, equation: usize, side: Side) -> Expr {
        self.at_ends.iter().filter(|own| (own.0, own.1) == (equation, side)).fold(flux, |flux, own| {
            let gain = cx.graph.scale(side.outward(), own.2);
            cx.graph.add(flux, gain)
        })
    }

    pub fn events(&self) -> impl Iterator<Item = Event> {
        self.events.iter().map(|own| own.1.clone())
    }

    pub fn masses(&self) -> &[Mass] {
        &self.masses
    }

    fn add_source(
        &mut self,
        cx: &mut Context,
        laws: &Laws,
        field: usize,
        delta: Delta,
        factor: Expr,
    ) -> Result<(), Diagnostic> {
        let span = deltas::within(delta, laws.equations[field].span);
        let terms = deltas::terms(&mut cx.graph, cx.deltas, factor, Axis::Space, span)?;
        for (Delta { at: place, .. }, amount) in terms.factors {
            let (capacity, amount) = (laws.capacity_for_mass(cx, field, span)?, cx.graph.simplify(amount));
            self.event(cx, delta, span).masses.push(Mass { field, place, amount, capacity, span });
        }
        if terms.rest != Expr::ZERO {
            let capacity = laws.capacity(cx, field, span)?;
            let jump = cx.graph.div(terms.rest, capacity);
            self.add_jump(cx, Var::value(field), jump, delta, span);
        }
        Ok(())
    }

    /// For `rest + factor*delta = 0`, where a scalar's rate or else a slope takes the impulse.
    fn add_to_relation(
        &mut self,
        cx: &mut Context,
        laws: &Laws,
        (rest, span): (Expr, Span),
        delta: Delta,
        factor: Expr,
    ) -> Result<(), Diagnostic> {
        let span = deltas::within(delta, span);
        let leading = Some(cx.graph.variables(&[rest], Holds::RATE)).filter(|rates| !rates.is_empty());
        let [taker] = leading.unwrap_or_else(|| cx.graph.variables(&[rest], Holds::SLOPE))[..] else {
            return Err(no_taker(span));
        };
        let weight = cx.graph.derivative(rest, taker);
        let ratio = cx.graph.div(factor, weight);
        let impulse = cx.graph.neg(ratio);
        match taker {
            Var::Global { index, .. }
                if matches!(laws.unknowns.globals()[usize::from(index)].kind, GlobalKind::Scalar { .. })
                    && !cx.graph.holds(impulse, Holds::END) =>
            {
                self.add_jump(cx, Var::global(index.into()), impulse, delta, span);
            }
            Var::End { side, index, dx: 1, dt: 0 }
                if partials(&cx.graph, &[impulse]).iter().all(|end| end.side == Some(side)) =>
            {
                let slope = Var::slope(index.into());
                for (field, equation) in laws.equations.iter().enumerate() {
                    let conductivity = cx.graph.derivative(equation.flux, slope);
                    if conductivity != Expr::ZERO {
                        let (capacity, conductivity) =
                            (laws.capacity_for_mass(cx, field, span)?, cx.at_end(conductivity, side));
                        let gain = cx.graph.mul(conductivity, impulse);
                        let gain = cx.graph.scale(side.outward(), gain);
                        let gain = cx.graph.simplify(gain);
                        let amount = cx.graph.substitute(gain, Holds::END, |graph, var| {
                            Partial::of(var).map(|end| graph.var(Partial { side: None, ..end }.var()))
                        });
                        let place = cx.domain.ends[side as usize];
                        self.event(cx, delta, span).masses.push(Mass {
                            field,
                            place,
                            amount,
                            capacity,
                            span,
                        });
                    }
                }
            }
            _ => return Err(no_taker(span)),
        }
        Ok(())
    }

    fn add_jump(&mut self, cx: &mut Context, of: Var, jump: Expr, delta: Delta, span: Span) {
        let before = cx.graph.var(of);
        let value = cx.graph.add(before, jump);
        if let Effect::Act(assignments) = &mut self.event(cx, delta, span).effect {
            assignments.push(Assignment { of, value, is_held: false, span });
        }
    }

    /// The one at the time of this delta. It does not come if that is before the start.
    fn event(&mut self, cx: &mut Context, delta: Delta, span: Span) -> &mut Event {
        let index = self.events.iter().position(|own| own.0 == delta.at).unwrap_or(self.events.len());
        if index == self.events.len() {
            let (now, start) = (cx.graph.var(Var::T), cx.domain.start_time());
            let has_come = cx.graph.binary(Binary::LessOrEqual, delta.at, now);
            let at = delta.at;
            let is_past = cx.decide(move |params| params.constant(at) < params.constant(start));
            let test = if is_past { Expr::ZERO } else { has_come };
            self.events.push((at, Event::new(test, Effect::Act(Vec::new()), span)));
        }
        &mut self.events[index].1
    }
}

impl Laws<'_> {
    /// That of a field whose equation holds no other's rate.
    fn capacity(&self, cx: &mut Context, field: usize, span: Span) -> Result<Expr, Diagnostic> {
        let equation = self.equations[field];
        let capacity = equation.capacity(&mut cx.graph, field);
        let mut others = partials(&cx.graph, &[equation.storage, equation.source])
            .into_iter()
            .filter(|own| own.field != field);
        if capacity == Expr::ZERO
            || others.any(|other| equation.capacity(&mut cx.graph, other.field) != Expr::ZERO)
        {
            let message = format!(
                "a delta makes `{}` jump, so its equation must hold its rate and no other",
                self.unknowns.fields()[field].name
            );
            return Err(Diagnostic::at(span, message)
                .with_help("write the jump as an action, as in `when t = 1: u = u + 2`"));
        }
        Ok(capacity)
    }

    /// The same, for a field that is to hold a delta.
    fn capacity_for_mass(&self, cx: &mut Context, field: usize, span: Span) -> Result<Expr, Diagnostic> {
        let fields = self.unknowns.fields();
        let spreads = self.sloped[field].is_some_and(|own| own == field || fields[own].is_added());
        if !spreads
            || fields[field].is_added()
            || self.equations[field].capacity(&mut cx.graph, field) == Expr::ZERO
        {
            return Err(deltas::not_diffusing(span));
        }
        let capacity = self.capacity(cx, field, span)?;
        match cx.graph.variables(&[capacity], Holds::FIELD).contains(&Var::value(field)) {
            true => Err(depends_on_jump(&fields[field].name, span)),
            false => Ok(capacity),
        }
    }
}

/// The size of an impulse cannot depend on what it changes.
fn check_continuous(cx: &mut Context, unknowns: &Unknowns, event: &Event) -> Result<(), Diagnostic> {
    let mut jumping: Vec<Var> = event.masses.iter().map(|mass| Var::value(mass.field)).collect();
    let mut sizes: Vec<(Expr, Span)> = event.masses.iter().map(|mass| (mass.amount, mass.span)).collect();
    for &Assignment { of, value, span, .. } in event.assignments() {
        let before = cx.graph.var(of);
        let jump = cx.graph.sub(value, before);
        sizes.push((cx.graph.simplify(jump), span));
        jumping.push(of);
    }
    for (size, span) in sizes {
        let whole = |var| Partial::of(var).map_or(var, |partial| Var::value(partial.field));
        if let Some(var) = cx
            .graph
            .variables(&[size], Holds::UNKNOWN)
            .into_iter()
            .map(whole)
            .find(|var| jumping.contains(var))
        {
            return Err(depends_on_jump(&unknowns.name_of(var), span));
        }
    }
    Ok(())
}

fn depends_on_jump(name: &str, span: Span) -> Diagnostic {
    Diagnostic::at(span, format!("what this delta does depends on `{name}`, which it makes jump"))
        .with_help(format!("say which value is meant with an action, as in `when t = 1: {name} = 2*{name}`"))
}

fn no_taker(span: Span) -> Diagnostic {
    Diagnostic::at(span, "an impulse needs a condition on one flux, or the equation of one scalar's rate")
        .with_help("a value cannot be infinite; write a short pulse with `if(t < 1e-3, 1e3, 0)`")
}
