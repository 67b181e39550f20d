//! Reports, exact solutions, events, output times and the method.

use super::initial::{StatedData, unknown_named};
use super::particle::Writer;
use super::{Lowerer, events, regions};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::limits::{MAX_STATEMENTS, too_many};
use crate::model::names::{Meaning, SymbolTable};
use crate::model::{Assignment, Effect, Event, Exact, MethodChoice, MethodOption, Output, Param, Setting};
use crate::symbolic::{Expr, Holds, Tape, Var};
use crate::syntax::ast::{Ast, Method, Name, Statement, StatementKind, Term, TermKind};

/// What the user asks of a run. Reports and events still hold pending derivatives, and the measures of the text.
#[derive(Clone, Debug, Default)]
pub struct Requests {
    reports: Vec<StatedReport>,
    exact: Vec<Exact>,
    events: Vec<Event>,
    output: Output,
    method: Option<MethodChoice>,
}

#[derive(Clone, Debug)]
pub struct StatedReport {
    pub name: String,
    pub value: Expr,
    pub span: Span,
}

impl Requests {
    /// Guesses go to `data`.
    pub fn read<'a>(lowerer: &mut Lowerer<'a>, ast: &'a Ast, data: &mut StatedData) -> Self {
        let mut requests = Self::default();
        for statement @ Statement { kind, span, .. } in &ast.statements {
            match kind {
                _ if lowerer.is_exhausted() => break,
                StatementKind::Relation { .. } => {}
                StatementKind::Guess { name, value } => {
                    let region = regions::read(lowerer, statement);
                    data.read_guess(lowerer, name, value, region, *span);
                }
                _ if let Some(clause) = statement.clauses.first() => {
                    let mistake = regions::misplaced(clause.span, lowerer.names().space());
                    lowerer.findings().lose(mistake);
                }
                _ => _ = requests.add(lowerer, kind, *span),
            }
            for (count, what) in [(requests.reports.len(), "reports"), (requests.events.len(), "events")] {
                if count > MAX_STATEMENTS {
                    lowerer.give_up(too_many(*span, what, MAX_STATEMENTS));
                }
            }
        }
        requests
    }

    pub fn reports(&self) -> &[StatedReport] {
        &self.reports
    }

    pub fn exact(&self) -> &[Exact] {
        &self.exact
    }

    pub fn events(&self) -> &[Event] {
        &self.events
    }

    pub fn events_mut(&mut self) -> &mut Vec<Event> {
        &mut self.events
    }

    /// Each expression of the reports and then of the events, with the span of its statement.
    pub fn statements(&self) -> Vec<(Expr, Span)> {
        let events = self.events.iter().flat_map(|event| event.roots().map(|root| (root, event.span)));
        self.reports.iter().map(|report| (report.value, report.span)).chain(events).collect()
    }

    pub fn roots(&self) -> Vec<Expr> {
        self.statements().into_iter().map(|statement| statement.0).collect()
    }

    /// Replaces each of those, in that order.
    pub fn rewrite(&mut self, mut f: impl FnMut(Expr) -> Expr) {
        self.reports.iter_mut().for_each(|report| report.value = f(report.value));
        self.events.iter_mut().for_each(|event| event.rewrite(&mut f));
    }

    /// Gives each node of the particle its own.
    pub fn write_out(&mut self, writer: &mut Writer) {
        for report in std::mem::take(&mut self.reports) {
            let values = writer.report(&report.name, report.value);
            self.reports.extend(values.into_iter().map(|value| StatedReport { value, ..report.clone() }));
        }
        for event in &mut self.events {
            event.test = writer.value(event.test, event.span);
            let Effect::Act(assignments) = &mut event.effect else { continue };
            for own in std::mem::take(assignments) {
                let parts = writer.assignments(own.of, own.value, own.span);
                assignments.extend(parts.into_iter().map(|(of, value)| Assignment { of, value, ..own }));
            }
        }
    }

    pub fn output(&self) -> &Output {
        &self.output
    }

    pub fn method(&self) -> Option<&MethodChoice> {
        self.method.as_ref()
    }

    fn add<'a>(&mut self, lowerer: &mut Lowerer<'a>, statement: &'a StatementKind, span: Span) -> Option<()> {
        match statement {
            StatementKind::Report { name, value } => self.add_report(lowerer, name, value, span)?,
            StatementKind::Exact { name, value } => self.add_exact(lowerer, name, value)?,
            StatementKind::OutputTimes(terms) => {
                let times: Vec<Option<Expr>> =
                    terms.iter().map(|term| constant(lowerer, term, "an output time")).collect();
                self.add_output(
                    lowerer,
                    Output::Times(times.into_iter().collect::<Option<_>>()?, span),
                    span,
                )?;
            }
            StatementKind::OutputEvery(term) => {
                let step = constant(lowerer, term, "the time between outputs")?;
                self.add_output(lowerer, Output::Every(step, span), span)?;
            }
            StatementKind::Method(_) if self.method.is_some() => {
                let mistake = Diagnostic::at(span, "the method has already been chosen");
                lowerer
                    .findings()
                    .add(mistake.with_help("keep one `method` line; `escarp compare` runs several"));
            }
            StatementKind::Method(own) => self.method = method(lowerer, own, Some(span)),
            _ => self.events.push(events::read(lowerer, statement, span)?),
        }
        Some(())
    }

    fn add_report<'a>(
        &mut self,
        lowerer: &mut Lowerer<'a>,
        name: &Name,
        term: &'a Term,
        span: Span,
    ) -> Option<()> {
        let value = lowerer.restricted(term, "a report", Holds::NOTHING)?;
        let owner = match lowerer.names().meaning(&name.text) {
            Some(Meaning::Field(_) | Meaning::Scalar(_)) => "an unknown, which is always in the results",
            Some(Meaning::Space | Meaning::Inner | Meaning::Time) => "a variable",
            _ if self.reports.iter().any(|report| report.name == name.text) => "another report",
            _ => {
                self.reports.push(StatedReport { name: name.text.clone(), value, span });
                return Some(());
            }
        };
        let mistake = Diagnostic::at(name.span, format!("`{}` is the name of {owner}", name.text));
        lowerer.findings().fail(mistake.with_help("give the report a name of its own"))
    }

    fn add_exact<'a>(&mut self, lowerer: &mut Lowerer<'a>, name: &Name, term: &'a Term) -> Option<()> {
        let unknown = unknown_named(lowerer, name, "an exact solution");
        if let Some(Var::Field { index, .. }) = unknown
            && lowerer.names().fields()[usize::from(index)].is_inner
        {
            let mistake = Diagnostic::at(name.span, "a field of the particle cannot have an `exact` line");
            return lowerer.findings().fail(
                mistake.with_help(format!("write `report error = maximum(abs({} - ...))`", name.text)),
            );
        }
        let varies = Holds::X.when(matches!(unknown, Some(Var::Global { .. })));
        let (value, unknown) =
            lowerer.restricted(term, "this exact solution", Holds::UNKNOWN | varies).zip(unknown)?;
        if self.exact.iter().any(|exact| exact.unknown == unknown) {
            let message = format!("`{}` already has an exact solution", name.text);
            return lowerer.findings().fail(Diagnostic::at(name.span, message));
        }
        let slope = lowerer.graph().derivative(value, Var::X);
        self.exact.push(Exact { unknown, value, slope });
        Some(())
    }

    fn add_output(&mut self, lowerer: &mut Lowerer, output: Output, span: Span) -> Option<()> {
        needs_time(lowerer, span, "output times")?;
        match (&mut self.output, output) {
            (Output::TenSteps, output) => self.output = output,
            (Output::Times(times, all), Output::Times(more, _)) => {
                times.extend(more);
                *all = all.join(span);
            }
            _ => {
                let mistake = Diagnostic::at(span, "the output times have already been chosen");
                lowerer
                    .findings()
                    .add(mistake.with_help("keep either a list of times or one `output every`"));
            }
        }
        Some(())
    }
}

pub fn constant<'a>(lowerer: &mut Lowerer<'a>, term: &'a Term, what: &str) -> Option<Expr> {
    let value = lowerer.restricted(term, what, Holds::X | Holds::T | Holds::UNKNOWN)?;
    (!lowerer.has_placeholder(value)).then_some(value)
}

pub fn needs_time(lowerer: &mut Lowerer, span: Span, what: &str) -> Option<()> {
    if !lowerer.names().is_steady() || lowerer.findings().has_gaps() {
        return Some(());
    }
    let mistake = Diagnostic::at(span, format!("a steady problem cannot have {what}"));
    lowerer.findings().fail(mistake.with_help("remove this line, or add a time span such as `t in [0, 1]`"))
}

fn method<'a>(lowerer: &mut Lowerer<'a>, method: &'a Method, span: Option<Span>) -> Option<MethodChoice> {
    let option = |(name, term): &'a (Name, Term)| {
        let value = match &term.kind {
            TermKind::Name(word)
                if !matches!(lowerer.names().meaning(word), Some(Meaning::Definition(_))) =>
            {
                Setting::Word(word.clone())
            }
            TermKind::Text(word) => Setting::Word(word.clone()),
            _ => {
                let value = constant(lowerer, term, "a method's option")?;
                let tape = Tape::new(lowerer.graph(), &[value]);
                match &term.kind {
                    TermKind::Name(word) => Setting::Either(word.clone(), tape),
                    _ => Setting::Number(tape),
                }
            }
        };
        Some(MethodOption { name: name.text.clone(), value, span: span.map(|_| name.span.join(term.span)) })
    };
    let options: Vec<Option<MethodOption>> = method.options.iter().map(option).collect();
    Some(MethodChoice {
        name: method.name.text.clone(),
        options: options.into_iter().collect::<Option<_>>()?,
        span,
    })
}

/// Reads a method whose options may use these params.
pub fn lone_method(params: &[Param], space: &str, given: &Method) -> Result<MethodChoice, Vec<Diagnostic>> {
    // Declarations alone give the params their indices.
    let span = Span::default();
    let (name, zero) =
        (|text: &str| Name { text: text.to_owned(), span }, || Term { kind: TermKind::Number(0.0), span });
    let space = StatementKind::Interval { variable: name(space), ends: [zero(), zero()], periodic: false };
    let params = params.iter().map(|param| StatementKind::Param { name: name(&param.name), value: zero() });
    let statements = params.chain([space]).map(|kind| Statement::plain(kind, span)).collect();
    let ast = Ast { statements, broken: Vec::new() };
    let names = SymbolTable::new(&ast);
    let mut lowerer = Lowerer::new(&names, &mut |_| Ok(Vec::new()));
    let choice = method(&mut lowerer, given, None);
    let mistakes = lowerer.findings().take_mistakes();
    let unplaced = |mistake| Diagnostic { span: None, ..mistake };
    choice.filter(|_| mistakes.is_empty()).ok_or_else(|| mistakes.into_iter().map(unplaced).collect())
}
