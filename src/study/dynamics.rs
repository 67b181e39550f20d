//! The analyses of a problem's steady state: its stability, its branch, and its frequency response.

use std::sync::Arc;

use super::{Halt, Watch, reasons};
use crate::analysis::{self, Branch, Control, Course, Response, Stability, Stop};
use crate::diagnostic::Diagnostic;
use crate::problem::{Changes, Draft, Error, Problem};
use crate::solvers::DEFAULT_METHOD;
use crate::syntax::ast::{Statement, StatementKind, Term, TermKind};
use crate::system::{Compiled, System};

/// The most growth rates that may be asked for.
pub const MAX_RATES: usize = 200;

/// The `count` growth rates of greatest real part.
pub fn stability(draft: &Draft, changes: &Changes, count: usize, watch: Watch) -> Result<Stability, Halt> {
    if !(1..=MAX_RATES).contains(&count) {
        return Err(
            Diagnostic::new(format!("the count of growth rates must be from 1 to {MAX_RATES}")).into()
        );
    }
    let problem = in_time(draft, changes, "growth rates")?;
    analysis::stability(&Family::new(&problem).own()?, count, Control::new(&problem.options, watch))
        .map_err(|stop| halt(draft, stop))
}

pub fn branch(draft: &Draft, changes: &Changes, course: &Course, watch: Watch) -> Result<Branch, Halt> {
    draft.sized(changes).param(&course.param)?;
    if !(course.range[1] - course.range[0]).is_normal() {
        return Err(Diagnostic::new(format!("the range of `{}` has no length", course.param)).into());
    }
    let mut changes = changes.clone();
    changes.set(&course.param, course.range[0]);
    let problem = bind(draft, &changes)?;
    let family = Family::new(&problem);
    let found = analysis::branch(
        &family.own()?,
        &|value| family.at(&course.param, value),
        course,
        Control::new(&problem.options, watch),
    );
    found.map_err(|stop| halt(draft, stop))
}

/// The answer of each scalar result to a small wave `exp(2 pi i f t)` in the param `input`.
pub fn response(
    draft: &Draft,
    changes: &Changes,
    input: &str,
    frequencies: &[f64],
    watch: Watch,
) -> Result<Response, Halt> {
    let value = draft.param_values(changes)?[draft.sized(changes).param(input)?];
    if frequencies.iter().any(|frequency| !(0.0..1e100).contains(frequency)) {
        return Err(Diagnostic::new("a frequency must be a number from 0 to 1e100").into());
    }
    let problem = in_time(draft, changes, "frequency response")?;
    check_rates(&problem.draft, input).map_err(|mistake| draft.error(vec![mistake]))?;
    let (family, control) = (Family::new(&problem), Control::new(&problem.options, watch));
    analysis::response(&family.own()?, (input, value), &|value| family.at(input, value), frequencies, control)
        .map_err(|stop| halt(draft, stop))
}

/// The problem with `auto` as its method, and the options of its own `method` line if that names `auto`.
fn bind(draft: &Draft, changes: &Changes) -> Result<Problem, Halt> {
    if changes.times.is_some() {
        return Err(Diagnostic::new("a steady state has no output times").into());
    }
    let is_inner = |own: &&Statement| matches!(own.kind, StatementKind::InnerInterval { .. });
    if let Some(own) = draft.ast.statements.iter().find(is_inner) {
        let mistake = Diagnostic::at(own.span, "this study cannot take a particle at each place");
        return Err(draft.error(vec![mistake]).into());
    }
    let plain = Changes { options: Vec::new(), ..changes.clone() };
    let is_default = draft.options(&plain)?.method.name == DEFAULT_METHOD;
    let method = if is_default { changes.method.clone() } else { Some(DEFAULT_METHOD.to_owned()) };
    let problem = draft.bind(Changes { method, ..changes.clone() })?;
    if problem.spectral.is_some() {
        return Err(Diagnostic::new("this file asks for eigenvalues, so `run` or `sweep` solves it").into());
    }
    Ok(problem)
}

fn in_time(draft: &Draft, changes: &Changes, what: &str) -> Result<Problem, Halt> {
    let problem = bind(draft, changes)?;
    if problem.system.binding.span.is_none() {
        let help =
            "write its equations with their time derivatives, a time span, and the guess as initial data";
        return Err(Diagnostic::new(format!("a steady problem has no {what}")).with_help(help).into());
    }
    Ok(problem)
}

/// A problem at any value of one param.
struct Family<'a> {
    problem: &'a Problem,
    /// A wave's form depends on whether its data meet its conditions, which is nothing to a steady state. So it keeps
    /// this one form, with its conditions as they were written.
    wave: Option<Arc<Compiled>>,
}

impl<'a> Family<'a> {
    fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            wave: problem.model().as_second_order_wave().map(|model| Arc::new(Compiled::new(model))),
        }
    }

    fn own(&self) -> Result<System, Halt> {
        match self.wave {
            Some(_) => self.with(self.problem.changes.clone()).map_err(Halt::Mistake),
            None => Ok(self.problem.system.clone()),
        }
    }

    fn at(&self, param: &str, value: f64) -> Result<System, String> {
        let mut changes = self.problem.changes.clone();
        changes.set(param, value);
        self.with(changes).map_err(|error| reasons(&error))
    }

    fn with(&self, changes: Changes) -> Result<System, Error> {
        let draft = &self.problem.draft;
        let Some(wave) = &self.wave else { return Ok(draft.bind(changes)?.system) };
        let binding = wave.model.bind_at(&draft.param_values(&changes)?, None);
        binding
            .and_then(|binding| System::new(wave.clone(), binding))
            .map_err(|mistakes| draft.error(mistakes))
    }
}

fn halt(draft: &Draft, stop: Stop) -> Halt {
    match stop {
        Stop::Mistake(mistake) => Halt::Mistake(draft.error(vec![mistake])),
        Stop::Failed(why) => Halt::Failed(why),
        Stop::Interrupted => Halt::Interrupted,
    }
}

/// A param is a constant, so a time derivative that was meant to act on it has lost that term.
fn check_rates(draft: &Draft, input: &str) -> Result<(), Diagnostic> {
    let mut followers = vec![input];
    let mentions = |term: &Term, names: &[&str]| {
        term.walk().any(|part| match &part.kind {
            TermKind::Name(word) => names.contains(&word.as_str()),
            TermKind::Call { function, .. } => names.contains(&function.text.as_str()),
            _ => false,
        })
    };
    let definitions =
        draft.expansion().ast().statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Param { name, value } | StatementKind::Let { name, value, .. } => {
                Some((name.text.as_str(), value))
            }
            _ => None,
        });
    while let Some((name, _)) =
        definitions.clone().find(|(name, value)| !followers.contains(name) && mentions(value, &followers))
    {
        followers.push(name);
    }
    let is_rate = |word: &str| {
        let is_defined = definitions.clone().any(|(name, _)| name == word);
        word.rsplit_once('_')
            .is_some_and(|(stem, letters)| followers.contains(&stem) && letters.contains('t'))
            && !is_defined
    };
    let mut terms = draft
        .expansion()
        .ast()
        .statements
        .iter()
        .flat_map(|statement| statement.kind.terms())
        .flat_map(Term::walk);
    let rate = terms.find(|term| match &term.kind {
        TermKind::Name(word) => is_rate(word),
        TermKind::Call { function, .. } => is_rate(&function.text),
        TermKind::Derivative { of, letters } => letters.text.contains('t') && mentions(of, &followers),
        _ => false,
    });
    rate.map_or(Ok(()), |term| {
        let help = format!(
            "give it a scalar unknown that follows it, as in `1e-12*w_t = {input} - w`, and use that here"
        );
        Err(Diagnostic::at(term.span, format!("the input `{input}` stands under a time derivative"))
            .with_help(help))
    })
}
