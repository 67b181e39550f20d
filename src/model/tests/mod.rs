//! The model against forms derived by hand. Solved problems and mistakes are in `tests/`.

mod binding;
mod limits;
mod names;
mod reading;
mod standard_form;

use super::{Binding, Model, ReadFile, Resolved, params, reduce};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::Ast;
use crate::syntax::parse;

/// All of a heat problem but its equation.
const AROUND: &str = "x in [0, 1]; t in [0, 1]; u(x, 0) = 1 + x; u(0, t) = 1; u(1, t) = 2";

impl Model {
    /// The form for the text's own values of the params.
    pub fn build(ast: &Ast, read: ReadFile) -> Result<Self, Vec<Diagnostic>> {
        let resolved = Resolved::new(ast, read);
        reduce(&resolved, &resolved.param_values(&[]))
    }

    /// The form must hold for these `overrides`.
    pub fn bind(&self, overrides: &[(usize, f64)]) -> Result<Binding, Vec<Diagnostic>> {
        self.bind_at(&params::values(&self.graph, &self.params, overrides), None)
    }
}

fn build(text: &str) -> Result<Model, Vec<Diagnostic>> {
    let (ast, mistakes) = parse(text);
    assert_eq!(mistakes, []);
    Model::build(&ast, &mut |_| Ok(Vec::new()))
}

#[track_caller]
fn model(text: &str) -> Model {
    let model = build(text).unwrap_or_else(|mistakes| panic!("{mistakes:#?}"));
    assert_eq!(model.bind(&[]).err(), None);
    model
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T, Vec<Diagnostic>>, words: &str) {
    let mistakes = outcome.err().expect("it is refused");
    assert!(mistakes.len() == 1 && mistakes[0].message.contains(words), "{mistakes:#?}");
}
