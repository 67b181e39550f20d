//! Initial data and guesses.

use std::iter::successors;

use super::particle::{Implicit, Writer};
use super::rates::{Rates, unknown_in, with_measures};
use super::regions::{ConfinedData, confine, misplaced};
use super::relations::Relations;
use super::{Expressions, Lowerer};
use crate::diagnostic::{Diagnostic, Span, listed};
use crate::model::algebra::{partials, replace};
use crate::model::domain::Domain;
use crate::model::findings::Findings;
use crate::model::integrals::DataIntegral;
use crate::model::limits::{MAX_DATA_INTEGRALS, MAX_ORDER, too_many};
use crate::model::names::{Meaning, Orders, Reference, SymbolTable};
use crate::model::params::Rule;
use crate::model::regions::Region;
use crate::model::unknowns::{Datum, Unknowns};
use crate::model::{Assignment, Effect, Event, FeatureKind, Measure, Param, measures};
use crate::symbolic::{Axis, Binary, Expr, Graph, Holds, Node, Tape, Var};
use crate::syntax::ast::{Name, Term, TermKind};
use crate::table::Interpolant;

/// Data as the text gives them: they may use other unknowns, and measures.
#[derive(Default)]
pub struct StatedData {
    data: Vec<Datum>,
    /// Each should be the start.
    times: Vec<(Expr, Span)>,
    /// Those that are not guesses.
    given: Vec<(Var, Span)>,
    steady: Vec<Steady>,
    /// The names of the unknowns that a saved state has, and those of them that have been given its values.
    saved: Vec<String>,
    supplied: Vec<Var>,
    confined: Vec<ConfinedData>,
}

/// An unknown whose data are `steady`. Its guess, or else zero, stands in for them.
#[derive(Clone, Copy, Debug)]
pub struct Steady {
    pub of: Var,
    pub has_guess: bool,
}

/// What a saved state has for an unknown: for a field, some places with the values there. The solver takes the
/// whole state, so these only stand in for it while the problem is judged; but they are all of a guess.
#[derive(Clone, Debug)]
pub enum Supplied {
    Field(Vec<[f64; 2]>),
    Scalar(f64),
}

/// What is left once the unknowns have their data.
pub struct Settled {
    /// Those that the text gives data at.
    pub times: Vec<(Expr, Span)>,
    pub steady: Vec<Steady>,
    /// The data that use a saved or a steady state, each after those that it uses.
    pub late: Vec<Event>,
    pub confined: Vec<ConfinedData>,
    /// The fields whose data are integrated over the whole domain.
    pub integrated: Vec<(usize, Span)>,
}

impl StatedData {
    pub fn new(saved: &[(String, Supplied)]) -> Self {
        Self { saved: saved.iter().map(|own| own.0.clone()).collect(), ..Self::default() }
    }

    /// Gives each unknown that a saved state has, and that needs data or a guess, those of that state.
    pub fn supply(
        &mut self,
        lowerer: &mut Lowerer,
        saved: &[(String, Supplied)],
        relations: &Relations,
        span: Span,
    ) {
        if saved.is_empty() {
            return;
        }
        let names = lowerer.names();
        let rates =
            [relations.equations(), relations.constraints()].map(|own| Rates::of(lowerer.built(), own));
        let unknowns =
            (0..names.fields().len()).map(Var::value).chain((0..names.scalars().len()).map(Var::global));
        for of in unknowns
            .flat_map(|of| successors(Some(of), |of| of.differentiated(Axis::Time)).take(MAX_ORDER.into()))
        {
            let name = lowerer.name_of(of);
            let Some((_, supplied)) = saved.iter().find(|own| own.0 == name) else { continue };
            let is_given = self.given.iter().any(|own| own.0 == of);
            let is_inner =
                matches!(of, Var::Field { index, .. } if names.fields()[usize::from(index)].is_inner);
            let is_needed = is_inner
                || rates.iter().any(|rates| rates.holds_rate_of(of))
                || unknown_in(of).1 == 0 && (is_given || names.is_steady() || of.kind().any(Holds::GLOBAL));
            let value = match (of, supplied) {
                (Var::Field { .. }, Supplied::Field(points)) => lines_through(lowerer.graph(), points),
                (Var::Global { .. }, Supplied::Scalar(value)) => lowerer.graph().number(*value),
                _ => {
                    let message =
                        format!("`{name}` varies in space in only one of this problem and the saved state");
                    return lowerer.findings().lose(Diagnostic::new(message));
                }
            };
            self.supplied.push(of);
            self.data.extend(is_needed.then_some(Datum { of, value, span }));
        }
        let mistake =
            match self.steady.first().and_then(|steady| self.given.iter().find(|own| own.0 == steady.of)) {
                _ if self.supplied.is_empty() => Diagnostic::new(
                    "the saved state has none of this problem's unknowns",
                )
                .with_help(format!("they are matched by name, and it has {}", listed(&self.saved, "and"))),
                Some(&(_, span)) => Diagnostic::at(
                    span,
                    "a run cannot start partly from a saved state and partly from a steady one",
                ),
                None if names.is_steady() => return,
                None => return lowerer.findings().note(FeatureKind::StartingState, span),
            };
        lowerer.findings().lose(mistake);
    }

    /// `subject` takes the unknown `of` at a fixed time.
    pub fn read<'a>(
        &mut self,
        lowerer: &mut Lowerer<'a>,
        of: Var,
        [subject, value]: [&'a Term; 2],
        region: Option<Region>,
        span: Span,
    ) {
        if self.saved.contains(&lowerer.name_of(of)) {
            return self.given.push((of, span));
        }
        let is_steady = value.is_name("steady") && lowerer.names().meaning("steady").is_none();
        if let Some(region) = region.filter(|_| is_steady) {
            let mistake =
                Diagnostic::at(region.span, "a field cannot start from a steady state in one region alone");
            lowerer.findings().add(mistake.with_help("leave out the `for`"));
        }
        if is_steady && unknown_in(of).1 == 0 {
            self.steady.push(Steady { of, has_guess: false });
            lowerer.findings().note(FeatureKind::StartingState, span);
        }
        let (taken, value) =
            (lowerer.lower(subject), if is_steady { Some(Expr::ZERO) } else { lowerer.lower(value) });
        self.times.extend(lowerer.take_fixed_times());
        let (of, value) = match of {
            Var::Field { index, dx: 1.., dt } => {
                let name = lowerer.name_of(of);
                let message = format!("`{name}` cannot take initial data: it follows from the field's own");
                (
                    Var::Field { index, dx: 0, dt },
                    lowerer.findings().fail(Diagnostic::at(subject.span, message)),
                )
            }
            _ if let (Some(taken), Some(inner), built) =
                (taken, lowerer.names().inner(), lowerer.built())
                && built.terms.concerns(&built.graph, taken)
                && built.terms.unknown(&built.graph, taken).is_none() =>
            {
                let (space, name) = (lowerer.names().space(), lowerer.name_of(of));
                let help = format!(
                    "they read `{name}({space}, {inner}, 0) = ...`, and a condition `at {inner} = ...: {name} = ...`"
                );
                let mistake = Diagnostic::at(subject.span, "initial data are for the whole of a field");
                return lowerer.findings().lose(mistake.with_help(help));
            }
            _ if taken.is_some_and(|taken| lowerer.graph().holds(taken, Holds::MEASURE)) => {
                let (space, name) = (lowerer.names().space(), lowerer.name_of(of));
                let help = format!(
                    "initial data read `{name}({space}, 0) = ...`, and a boundary condition `{name}(0, t) = ...`"
                );
                let mistake = Diagnostic::at(subject.span, "this fixes both the place and the time");
                return lowerer.findings().lose(mistake.with_help(help));
            }
            _ => (of, value),
        };
        self.given.push((of, span));
        match taken {
            Some(_) => self.add(
                lowerer,
                of,
                value,
                region.map(|region| ConfinedData { of, region, is_guess: false }),
                span,
            ),
            None => lowerer.findings().note_gap(),
        }
    }

    pub fn given(&self) -> &[(Var, Span)] {
        &self.given
    }

    pub fn read_guess<'a>(
        &mut self,
        lowerer: &mut Lowerer<'a>,
        name: &Name,
        term: &'a Term,
        region: Option<Region>,
        span: Span,
    ) {
        let value = lowerer.restricted(term, "a guess", Holds::T);
        let Some(of) = unknown_named(lowerer, name, "a guess").filter(|_| !self.saved.contains(&name.text))
        else {
            return;
        };
        if let Some(steady) = self.steady.iter_mut().find(|steady| steady.of == of && !steady.has_guess) {
            steady.has_guess = true;
            self.data.retain(|datum| datum.of != of);
        }
        self.add(lowerer, of, value, region.map(|region| ConfinedData { of, region, is_guess: true }), span);
    }

    /// NaN stands for data that hold a mistake, so that they are not reported missing as well.
    fn add(
        &mut self,
        lowerer: &mut Lowerer,
        of: Var,
        value: Option<Expr>,
        confined: Option<ConfinedData>,
        span: Span,
    ) {
        if let (Some(own), Var::Global { .. }) = (confined, of) {
            let mistake = misplaced(own.region.span, lowerer.names().space());
            return lowerer.findings().lose(mistake);
        }
        let earlier = self.data.iter().position(|datum| datum.of == of);
        if earlier.is_some() && !(confined.is_some() && self.confined.iter().any(|own| own.of == of)) {
            let message = format!("`{}` already has initial data or a guess", lowerer.name_of(of));
            let help = "keep one; data in pieces are written with `if(condition, a, b)`";
            return lowerer.findings().add(Diagnostic::at(span, message).with_help(help));
        }
        let value = value.unwrap_or_else(|| lowerer.graph().number(f64::NAN));
        // Beyond their region the first data go on, though they hold nowhere there.
        let outside = earlier.map(|index| self.data.remove(index).value);
        let value = confined.map_or(value, |own| {
            let outside = outside.unwrap_or(if own.is_guess { Expr::ZERO } else { value });
            confine(lowerer.graph(), own.region, value, outside)
        });
        self.confined.extend(confined);
        self.data.push(Datum { of, value, span });
    }

    /// Gives each node of the particle its own.
    pub fn write_out(&mut self, writer: &mut Writer) {
        for Datum { of, value, span } in std::mem::take(&mut self.data) {
            let parts = writer.assignments(of, value, span);
            self.data.extend(parts.into_iter().map(|(of, value)| Datum { of, value, span }));
        }
        for Implicit { field, like, .. } in writer.implicit() {
            let datum =
                self.data.iter().find(|datum| like.is_some_and(|like| datum.of == Var::value(like))).copied();
            self.data.extend(datum.map(|datum| Datum { of: Var::value(*field), ..datum }));
        }
        fn each<T: Copy>(list: &mut Vec<T>, writer: &Writer, of: impl Fn(&mut T) -> &mut Var) {
            for mut item in std::mem::take(list) {
                for part in writer.parts(*of(&mut item)) {
                    *of(&mut item) = part;
                    list.push(item);
                }
            }
        }
        each(&mut self.given, writer, |own| &mut own.0);
        each(&mut self.steady, writer, |own| &mut own.of);
        each(&mut self.supplied, writer, |own| own);
        each(&mut self.confined, writer, |own| &mut own.of);
        self.times.iter_mut().for_each(|(time, span)| *time = writer.value(*time, *span));
    }

    /// Gives the unknowns their data, in params and `x` alone.
    pub fn settle(
        self,
        built: &mut Expressions,
        domain: &Domain,
        unknowns: &mut Unknowns,
        findings: &mut Findings,
    ) -> Settled {
        let integrated = self.data.iter().flat_map(|&datum| integrated_by(built, datum)).collect();
        let (mut waiting, mut late) = (self.data, Vec::new());
        let mut awaited: Vec<Var> = self.steady.iter().map(|steady| steady.of).chain(self.supplied).collect();
        loop {
            let before = waiting.len();
            waiting.retain(|&datum| {
                let value = without_measures(built, domain, unknowns, findings, datum)
                    .and_then(|value| unknowns.at_start(&mut built.graph, domain, value));
                if value.is_some()
                    && !awaited.is_empty()
                    && !awaited.contains(&datum.of)
                    && domain.time.is_some()
                {
                    // A field's places are known only once the ends are.
                    let ends = domain.ends.into_iter().filter(|_| datum.of.kind().any(Holds::FIELD));
                    let roots: Vec<Expr> =
                        with_measures(built, datum.value).into_iter().chain(ends).collect();
                    if built
                        .graph
                        .variables(&roots, Holds::UNKNOWN)
                        .into_iter()
                        .any(|var| awaited.contains(&unknown_in(var).0))
                    {
                        let Datum { of, value, span } = datum;
                        late.push(Event::new(
                            Expr::ONE,
                            Effect::Start(vec![Assignment { of, value, is_held: false, span }]),
                            span,
                        ));
                        awaited.push(of);
                    }
                }
                value.map(|value| unknowns.add_datum(Datum { value, ..datum })).is_none()
            });
            if waiting.is_empty() || waiting.len() == before {
                break;
            }
        }
        for datum in waiting {
            findings.add(unsettled(built, datum));
            unknowns.add_datum(Datum { value: built.graph.number(f64::NAN), ..datum });
        }
        for &Datum { of, value, span } in unknowns.data() {
            if matches!(of, Var::Global { .. }) && built.graph.holds(value, Holds::X) {
                let (name, space) = (unknowns.name_of(of), &domain.space);
                let message =
                    format!("`{name}` is a scalar unknown, so its initial value cannot hold `{space}`");
                let help = format!("a field's initial data read `{name}({space}, 0) = ...`");
                findings.lose(Diagnostic::at(span, message).with_help(help));
            }
        }
        Settled { times: self.times, steady: self.steady, late, confined: self.confined, integrated }
    }
}

fn integrated_by(built: &Expressions, datum: Datum) -> Vec<(usize, Span)> {
    let subject = |index: usize| match built.measures.list()[index] {
        Measure::Integral { of, limits: None } => Some(of),
        _ => None,
    };
    let subjects: Vec<Expr> = measures::held(&built.graph, &[datum.value]).filter_map(subject).collect();
    partials(&built.graph, &subjects).iter().map(|partial| (partial.field, datum.span)).collect()
}

/// Beyond the points it keeps their end values.
fn lines_through(graph: &mut Graph, points: &[[f64; 2]]) -> Expr {
    let &[[first, _], .., [last, _]] = points else { return graph.number(points[0][1]) };
    let (knots, values): (Vec<f64>, Vec<f64>) = points.iter().map(|point| (point[0], point[1])).unzip();
    let table = graph.add_table(Interpolant::linear(knots, &values));
    let (x, first, last) = (graph.var(Var::X), graph.number(first), graph.number(last));
    let above = graph.binary(Binary::Max, x, first);
    let at = graph.binary(Binary::Min, above, last);
    graph.build(Node::Lookup { table, order: 0, at })
}

/// The unknown, or derivative of one, that a term such as `u(x, 0)` takes at a fixed time.
pub fn subject_of_data(names: &SymbolTable, term: &Term) -> Option<Var> {
    let TermKind::Call { function, arguments } = &term.kind else { return None };
    let Reference { meaning, orders: Orders { dx, dt, .. }, .. } = names.resolve(&function.text, &[])?;
    let (var, time) = match (meaning, &arguments[..]) {
        (Meaning::Field(index), _) if names.fields()[index].is_inner && names.is_steady() => return None,
        (Meaning::Field(index), [_, time] | [_, _, time]) => {
            (Var::Field { index: index as u16, dx, dt }, time)
        }
        (Meaning::Scalar(index), [time]) => (Var::Global { index: index as u16, dt }, time),
        _ => return None,
    };
    (!time.walk().any(|term| term.is_name("t"))).then_some(var)
}

/// The unknown that is to have `what`.
pub fn unknown_named(lowerer: &mut Lowerer, name: &Name, what: &str) -> Option<Var> {
    match lowerer.names().meaning(&name.text) {
        Some(Meaning::Field(index)) => Some(Var::value(index)),
        Some(Meaning::Scalar(index)) => Some(Var::global(index)),
        Some(Meaning::Broken) => None,
        _ if lowerer.findings().has_gaps() => None,
        _ => {
            let unknowns = listed(lowerer.names().unknowns().map(|unknown| unknown.name), "and");
            let message = format!("`{}` is not an unknown, so it cannot have {what}", name.text);
            lowerer
                .findings()
                .fail(Diagnostic::at(name.span, message).with_help(format!("the unknowns: {unknowns}")))
        }
    }
}

/// Replaces point values and integrals by those of the data, if these are settled. An integral becomes a param.
fn without_measures(
    built: &mut Expressions,
    domain: &Domain,
    unknowns: &Unknowns,
    findings: &mut Findings,
    Datum { mut value, span, .. }: Datum,
) -> Option<Expr> {
    let Expressions { graph, params, measures, source_map, .. } = built;
    let first_new = params.len();
    let mut integrals = Vec::new();
    for index in measures::held(graph, &[value]) {
        let taken = match measures.list()[index] {
            Measure::Point { of, place } => {
                let of = unknowns.at_start(graph, domain, of)?;
                replace(graph, of, Var::X, place)
            }
            Measure::Integral { of, limits } => {
                let integrand = unknowns.at_start(graph, domain, of)?;
                let [from, to] =
                    limits.unwrap_or(domain.ends).map(|limit| unknowns.at_start(graph, domain, limit));
                let limits =
                    Some([from?, to?]).filter(|ends| !ends.iter().any(|&end| graph.holds(end, Holds::X)))?;
                if findings.has_placeholder(graph, integrand) {
                    return Some(graph.number(f64::NAN));
                }
                if params.iter().filter(|param| param.formula().is_none()).count() + integrals.len()
                    == MAX_DATA_INTEGRALS
                {
                    findings.add(too_many(span, "integrals in the initial data", MAX_DATA_INTEGRALS));
                    return Some(graph.number(f64::NAN));
                }
                let name = format!("integral({})", unknowns.label(graph, params, source_map, of));
                let rule = Rule::Integral(DataIntegral::new(Tape::new(graph, &[integrand]), limits));
                integrals.push(Param { name, rule, span });
                graph.var(Var::Param((first_new + integrals.len() - 1) as u32))
            }
            _ => return None,
        };
        value = replace(graph, value, Var::Measure(index as u32), taken);
    }
    params.append(&mut integrals);
    Some(value)
}

fn unsettled(built: &Expressions, datum: Datum) -> Diagnostic {
    let is_point = |index: usize| matches!(built.measures.list()[index], Measure::Point { .. });
    let (message, help) = match measures::held(&built.graph, &[datum.value]).all(is_point) {
        true => ("these data use an unknown that has no value at the start", "give that data of its own"),
        false => (
            "these data hold an extreme, a position or an integral that cannot be worked out beforehand",
            "an integral in data needs fixed limits, and data for its unknowns; otherwise give a formula",
        ),
    };
    Diagnostic::at(datum.span, message).with_help(help)
}
