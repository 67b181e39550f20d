//! What compiling a text finds.

use std::collections::HashMap;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::{Index, range};
use crate::diagnostic::Diagnostic;
use crate::model::{Model, Resolved};
use crate::problem::{Changes, Draft, Problem, Source};
use crate::syntax::ast::StatementKind;
use crate::system::Compiled;

/// A text with its mistakes and warnings: the same that `escarp check` lists.
pub struct Analysis {
    index: Index,
    /// The standard form, whether or not its numbers are well posed.
    compiled: Option<Arc<Compiled>>,
    problem: Result<Problem, Vec<Diagnostic>>,
}

/// A param, or a member of a list of them.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub name: String,
    pub value: f64,
    /// Its formula. The copies that a `for` makes share one.
    pub formula: Range<usize>,
    /// Whether the size of a family, or an index, depends on it.
    pub is_count: bool,
}

impl Analysis {
    /// `read` gives the bytes of each file that a `table` names.
    pub fn new(text: &str, mut read: impl FnMut(&str) -> io::Result<Vec<u8>>) -> Self {
        let mut compiled = None;
        let problem = Draft::compile_with(Source::new("", text), &mut read).and_then(|draft| {
            compiled = Some(draft.compiled(&Changes::default())?);
            let problem = draft.bind(Changes::default())?;
            problem.check_start().map(|()| problem)
        });
        Self { index: Index::new(text), compiled, problem: problem.map_err(|error| error.diagnostics) }
    }

    pub fn index(&self) -> &Index {
        &self.index
    }

    pub fn mistakes(&self) -> &[Diagnostic] {
        self.problem.as_ref().err().map_or(&[], Vec::as_slice)
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        self.compiled.as_ref().map_or(&[], |compiled| &compiled.model.warnings)
    }

    /// In the order of the text. Those whose value a mistake hides are left out.
    pub fn params(&self) -> Vec<Setting> {
        let expansion = &self.index.expansion;
        let values = match &self.problem {
            Ok(problem) => {
                problem.params().into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
            }
            Err(_) => self.values_despite_mistakes(),
        };
        let settings = expansion.ast().statements.iter().filter_map(|statement| {
            let StatementKind::Param { name, value: formula } = &statement.kind else { return None };
            let value = values.get(&name.text).copied().filter(|value| value.is_finite())?;
            let is_count = value.fract() == 0.0 && !expansion.holds_for(&[(name.text.clone(), value)]);
            Some(Setting { name: name.text.clone(), value, formula: range(formula.span), is_count })
        });
        settings.collect()
    }

    /// That of the equations. With an `eigenvalues` statement, `compiled` only names the results.
    pub(super) fn model(&self) -> Option<&Model> {
        let compiled = self.compiled.as_ref().filter(|_| self.index.expansion.spectrum().is_none());
        self.problem
            .as_ref()
            .ok()
            .map(|problem| problem.equations().model())
            .or(compiled.map(|own| &own.model))
    }

    fn values_despite_mistakes(&self) -> HashMap<String, f64> {
        let resolved =
            Resolved::new(self.index.expansion.ast(), &mut |_| Err(io::ErrorKind::NotFound.into()));
        resolved.params().iter().map(|param| param.name.clone()).zip(resolved.param_values(&[])).collect()
    }
}
