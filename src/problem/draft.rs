//! A text that has been read, whose numbers are still open, and the changes that settle them.

use std::io;
use std::sync::Arc;

use super::clock::Stopwatch;
use super::forms::Form;
use super::readings::{Reading, Readings};
use super::{Error, Problem, Source, read_file};
use crate::diagnostic::{Diagnostic, suggestion};
use crate::model::{Expansion, Grid, MethodChoice, Model, Resolved, family_of, is_same_param};
use crate::solvers::{METHODS, Options};
use crate::syntax::{self, ast::Ast};
use crate::system::{Compiled, SavedState, Start, System};

/// A message lists no more params than this.
const MOST_SUGGESTED: usize = 200;

/// What replaces parts of the text.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    pub params: Vec<(String, f64)>,
    /// What follows the word `method`.
    pub method: Option<String>,
    /// Numbers for the method's options, such as `tol`, over those of the `method` line.
    pub options: Vec<(&'static str, f64)>,
    pub times: Option<Vec<f64>>,
    pub derivatives: super::Wanted,
    /// That of a particle, unless the solver is to choose it.
    pub grid: Option<Grid>,
}

impl Changes {
    pub fn set(&mut self, param: &str, value: f64) {
        self.params.retain(|(name, _)| !is_same_param(param, name));
        self.params.push((param.to_owned(), value));
    }
}

/// The text's own values need not make a well-posed problem, since changes may mend them.
#[derive(Clone, Debug)]
pub struct Draft {
    pub source: Arc<Source>,
    /// As it was typed.
    pub ast: Arc<Ast>,
    /// The files that its tables name.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub tables: Arc<[String]>,
    readings: Arc<Readings>,
    /// With the families of the size that the text or [some changes](Self::sized) give them.
    reading: Arc<Reading>,
    /// The time that it took to read.
    seconds: f64,
}

impl Draft {
    /// Reads tables from files.
    pub fn compile(source: Source) -> Result<Self, Error> {
        Self::compile_from(source, None)
    }

    /// The same, to start from a saved state if there is one.
    pub fn compile_from(source: Source, saved: Option<SavedState>) -> Result<Self, Error> {
        let source = Arc::new(source);
        Self::read(source.clone(), saved.map(Arc::new), &mut |table| read_file(&source.beside(table)))
    }

    pub fn compile_with(
        source: impl Into<Arc<Source>>,
        read: &mut dyn FnMut(&str) -> io::Result<Vec<u8>>,
    ) -> Result<Self, Error> {
        Self::read(source.into(), None, read)
    }

    /// Another text, with the tables and the saved state of this one.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub fn rewritten(&self, text: String) -> Result<Self, Error> {
        let source = Source { text, ..Source::clone(&self.source) };
        Self::read(source.into(), self.readings.saved().cloned(), &mut |table| self.table(table))
    }

    pub fn read(
        source: Arc<Source>,
        saved: Option<Arc<SavedState>>,
        read: &mut dyn FnMut(&str) -> io::Result<Vec<u8>>,
    ) -> Result<Self, Error> {
        let stopwatch = Stopwatch::start();
        let (ast, mut mistakes) = syntax::parse(&source.text);
        let (readings, reading) = Readings::new(&ast, saved, read);
        if !mistakes.is_empty() || reading.expansion().is_fixed() && reading.has_mistakes() {
            mistakes.extend(reading.mistakes(&[]));
            return Err(in_order(source, mistakes));
        }
        let (ast, tables, readings) = (Arc::new(ast), readings.tables().collect(), Arc::new(readings));
        Ok(Self { source, ast, tables, readings, reading, seconds: stopwatch.seconds() })
    }

    /// The same text, with families of the size that these changes give them.
    pub fn sized(&self, changes: &Changes) -> Self {
        match self.reading.holds_for(changes) {
            true => self.clone(),
            false => Self { reading: self.readings.find(&self.ast, changes), ..self.clone() },
        }
    }

    /// The bytes that one of its [tables](Self::tables) had when it was read.
    pub fn table(&self, name: &str) -> io::Result<Vec<u8>> {
        self.readings.table(name)
    }

    pub fn expansion(&self) -> &Expansion {
        self.reading.expansion()
    }

    /// The standard form after these changes, whether or not its numbers are well posed.
    pub fn compiled(&self, changes: &Changes) -> Result<Arc<Compiled>, Error> {
        let draft = self.sized(changes);
        let (forms, params) = (draft.reading.forms(), draft.param_values(changes)?);
        let form = forms.find(&params).map_or_else(|| forms.make(&params), Ok);
        form.map(|form| form.compiled).map_err(|mistakes| self.error(mistakes))
    }

    pub fn error(&self, mistakes: Vec<Diagnostic>) -> Error {
        in_order(self.source.clone(), mistakes)
    }

    pub fn bind(&self, changes: Changes) -> Result<Problem, Error> {
        let stopwatch = Stopwatch::start();
        let draft = self.sized(&changes);
        let (forms, params) = (draft.reading.forms(), draft.param_values(&changes)?);
        let spectral = draft.reading.spectral(&changes).map_err(|mistakes| self.error(mistakes))?;
        // A form that was made earlier still counts in the time.
        let (Form { compiled, .. }, earlier) = match forms.find(&params) {
            Some(form @ Form { seconds, .. }) => (form, seconds),
            None => (forms.make(&params).map_err(|mistakes| self.error(mistakes))?, 0.0),
        };
        let options =
            draft.options_for(&changes, &params).and_then(|options| suitable(options, &compiled.model));
        let binding = compiled.model.bind_at(&params, changes.times.as_deref());
        let system = binding.and_then(|binding| {
            let mut system = System::new(compiled, binding)?;
            let saved = self.readings.saved().map(|saved| saved.for_model(system.model()));
            system.start = Start {
                saved: saved.transpose().map_err(|why| vec![why])?,
                steady: forms.steady_start(&params)?,
            };
            Ok(system)
        });
        match (system, options) {
            (Ok(system), Ok(options)) => {
                let extended =
                    draft.extended(&system, &options, &changes).map_err(|mistakes| self.error(mistakes))?;
                let seconds = self.seconds + earlier + stopwatch.seconds();
                Ok(Problem { draft, changes, system, extended, options, spectral, seconds })
            }
            (system, options) => {
                Err(self.error([system.err(), options.err()].into_iter().flatten().flatten().collect()))
            }
        }
    }

    /// The index of a param.
    pub fn param(&self, name: &str) -> Result<usize, Diagnostic> {
        let params = self.resolved().params();
        let find =
            |is_it: &dyn Fn(&str) -> bool| params.iter().position(|own| !own.is_cutoff() && is_it(&own.name));
        find(&|known| known == name).or_else(|| find(&|known| is_same_param(name, known))).ok_or_else(|| {
            let names = params.iter().filter(|own| !own.is_cutoff()).map(|own| own.name.as_str());
            let members: Vec<&str> = names
                .clone()
                .filter(|known| known.ends_with(']') && family_of(known) == family_of(name))
                .collect();
            let help = match names.clone().count() {
                _ if let [first, .., last] = members[..] => {
                    format!("the list runs from `{first}` to `{last}`")
                }
                0 => format!("the problem has none; declare one as in `param {name} = 1`"),
                _ => suggestion(name, "it may be", names.take(MOST_SUGGESTED)),
            };
            Diagnostic::new(format!("there is no param `{name}`")).with_help(help)
        })
    }

    /// Each param's name, in the order of [`Draft::param`].
    pub fn param_names(&self) -> impl Iterator<Item = &str> {
        self.resolved().params().iter().map(|param| param.name.as_str())
    }

    /// The value of every param after these changes, finite or not. The draft is [sized](Self::sized) for them.
    pub fn param_values(&self, changes: &Changes) -> Result<Vec<f64>, Error> {
        if self.reading.has_mistakes() {
            let known = |(name, value): &(String, f64)| Some((self.param(name).ok()?, *value));
            return Err(self
                .error(self.reading.mistakes(&changes.params.iter().filter_map(known).collect::<Vec<_>>())));
        }
        let (mut overrides, mut mistakes) = (Vec::new(), Vec::new());
        for (name, value) in &changes.params {
            match self.param(name) {
                Ok(index) if value.is_finite() => overrides.push((index, *value)),
                Ok(_) => {
                    mistakes.push(Diagnostic::new(format!("`{name}` must be a finite number, not {value}")))
                }
                Err(mistake) => mistakes.push(mistake),
            }
        }
        if mistakes.is_empty() {
            Ok(self.resolved().param_values(&overrides))
        } else {
            Err(self.error(mistakes))
        }
    }

    /// The method and its options, whether or not it can take the problem.
    pub fn options(&self, changes: &Changes) -> Result<Options, Error> {
        let draft = self.sized(changes);
        draft.options_for(changes, &draft.param_values(changes)?).map_err(|mistakes| self.error(mistakes))
    }

    fn resolved(&self) -> &Resolved {
        self.reading.forms().resolved()
    }

    fn options_for(&self, changes: &Changes, params: &[f64]) -> Result<Options, Vec<Diagnostic>> {
        let given = changes.method.as_deref().map(|text| self.method_choice(text)).transpose()?;
        let mut options = Options::check(METHODS, given.as_ref().or(self.resolved().method()), params)?;
        let set = |&(name, value): &(&str, f64)| options.set(name, value).err();
        let mistakes: Vec<_> = changes.options.iter().filter_map(set).collect();
        if mistakes.is_empty() { Ok(options) } else { Err(mistakes) }
    }

    fn method_choice(&self, text: &str) -> Result<MethodChoice, Vec<Diagnostic>> {
        let quote = |mistake: Diagnostic| mistake.about_argument(&format!("the method `{text}`"));
        let method = syntax::parse_method(text).map_err(|mistake| vec![quote(mistake)])?;
        self.resolved().method_choice(&method).map_err(|mistakes| mistakes.into_iter().map(quote).collect())
    }
}

fn suitable(options: Options, model: &Model) -> Result<Options, Vec<Diagnostic>> {
    let refusals = options.method.refusals(model);
    if refusals.is_empty() { Ok(options) } else { Err(refusals) }
}

fn in_order(source: Arc<Source>, mut diagnostics: Vec<Diagnostic>) -> Error {
    diagnostics.sort_by_key(|mistake| mistake.span.map_or(usize::MAX, |span| span.start));
    diagnostics.dedup();
    Error { diagnostics, source }
}
