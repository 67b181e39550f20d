//! A text that has been read, whose numbers are still open, and the changes that settle them.

use std::io;
use std::sync::Arc;

use super::clock::Stopwatch;
use super::forms::{Form, Forms};
use super::{Error, Problem, Source, read_file};
use crate::diagnostic::{Diagnostic, suggestion};
use crate::model::{MethodChoice, Model, Resolved, reduce};
use crate::solvers::{METHODS, Options};
use crate::syntax::{self, ast::Ast};
use crate::system::{Compiled, System};

/// What replaces parts of the text.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    pub params: Vec<(String, f64)>,
    /// What follows the word `method`.
    pub method: Option<String>,
    /// Numbers for the method's options, such as `tol`, over those of the `method` line.
    pub options: Vec<(&'static str, f64)>,
    pub times: Option<Vec<f64>>,
}

impl Changes {
    pub fn set(&mut self, param: &str, value: f64) {
        self.params.retain(|(name, _)| name != param);
        self.params.push((param.to_owned(), value));
    }
}

/// The text's own values need not make a well-posed problem, since changes may mend them.
#[derive(Clone, Debug)]
pub struct Draft {
    pub source: Arc<Source>,
    pub ast: Arc<Ast>,
    /// The files that its tables name.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub tables: Arc<[String]>,
    forms: Arc<Forms>,
    /// The time that it took to read.
    seconds: f64,
}

impl Draft {
    /// Reads tables from files.
    pub fn compile(source: Source) -> Result<Self, Error> {
        let source = Arc::new(source);
        Self::compile_with(source.clone(), &mut |table| read_file(&source.beside(table)))
    }

    pub fn compile_with(
        source: impl Into<Arc<Source>>,
        read: &mut dyn FnMut(&str) -> io::Result<Vec<u8>>,
    ) -> Result<Self, Error> {
        let stopwatch = Stopwatch::start();
        let (source, mut tables) = (source.into(), Vec::new());
        let (ast, mut mistakes) = syntax::parse(&source.text);
        let resolved = Resolved::new(&ast, &mut |table| {
            tables.push(table.to_owned());
            read(table)
        });
        if resolved.has_mistakes() || !mistakes.is_empty() {
            mistakes.extend(reduce(&resolved, &resolved.param_values(&[])).err().into_iter().flatten());
            return Err(in_order(source, mistakes));
        }
        let (ast, forms) = (Arc::new(ast), Arc::new(Forms::new(resolved)));
        Ok(Self { source, ast, tables: tables.into(), forms, seconds: stopwatch.seconds() })
    }

    /// The standard form after these changes, whether or not its numbers are well posed.
    pub fn compiled(&self, changes: &Changes) -> Result<Arc<Compiled>, Error> {
        let params = self.param_values(changes)?;
        let form = self.forms.find(&params).map_or_else(|| self.forms.make(&params), Ok);
        form.map(|form| form.compiled).map_err(|mistakes| self.error(mistakes))
    }

    pub fn error(&self, mistakes: Vec<Diagnostic>) -> Error {
        in_order(self.source.clone(), mistakes)
    }

    pub fn bind(&self, changes: Changes) -> Result<Problem, Error> {
        let stopwatch = Stopwatch::start();
        let params = self.param_values(&changes)?;
        // A form that was made earlier still counts in the time.
        let (Form { compiled, .. }, earlier) = match self.forms.find(&params) {
            Some(form @ Form { seconds, .. }) => (form, seconds),
            None => (self.forms.make(&params).map_err(|mistakes| self.error(mistakes))?, 0.0),
        };
        let options =
            self.options_for(&changes, &params).and_then(|options| suitable(options, &compiled.model));
        let binding = compiled.model.bind_at(&params, changes.times.as_deref());
        match (binding.and_then(|binding| System::new(compiled, binding)), options) {
            (Ok(system), Ok(options)) => {
                let seconds = self.seconds + earlier + stopwatch.seconds();
                Ok(Problem { draft: self.clone(), changes, system, options, seconds })
            }
            (system, options) => {
                Err(self.error([system.err(), options.err()].into_iter().flatten().flatten().collect()))
            }
        }
    }

    /// The index of a param.
    pub fn param(&self, name: &str) -> Result<usize, Diagnostic> {
        let names = self.forms.resolved().params().iter().map(|param| param.name.as_str());
        names.clone().position(|known| known == name).ok_or_else(|| {
            let help = match names.len() {
                0 => format!("the problem has none; declare one as in `param {name} = 1`"),
                _ => suggestion(name, "it may be", names),
            };
            Diagnostic::new(format!("there is no param `{name}`")).with_help(help)
        })
    }

    /// The value of every param after these changes, finite or not.
    pub fn param_values(&self, changes: &Changes) -> Result<Vec<f64>, Error> {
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
            Ok(self.forms.resolved().param_values(&overrides))
        } else {
            Err(self.error(mistakes))
        }
    }

    /// The method and its options, whether or not it can take the problem.
    pub fn options(&self, changes: &Changes) -> Result<Options, Error> {
        self.options_for(changes, &self.param_values(changes)?).map_err(|mistakes| self.error(mistakes))
    }

    fn options_for(&self, changes: &Changes, params: &[f64]) -> Result<Options, Vec<Diagnostic>> {
        let given = changes.method.as_deref().map(|text| self.method_choice(text)).transpose()?;
        let mut options = Options::check(METHODS, given.as_ref().or(self.forms.resolved().method()), params)?;
        let set = |&(name, value): &(&str, f64)| options.set(name, value).err();
        let mistakes: Vec<_> = changes.options.iter().filter_map(set).collect();
        if mistakes.is_empty() { Ok(options) } else { Err(mistakes) }
    }

    fn method_choice(&self, text: &str) -> Result<MethodChoice, Vec<Diagnostic>> {
        let quote = |mistake: Diagnostic| mistake.about_argument(&format!("the method `{text}`"));
        let method = syntax::parse_method(text).map_err(|mistake| vec![quote(mistake)])?;
        self.forms
            .resolved()
            .method_choice(&method)
            .map_err(|mistakes| mistakes.into_iter().map(quote).collect())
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
