//! The model against forms derived by hand. Solved problems and mistakes are in `tests/`.

mod binding;
mod limits;
mod reading;
mod standard_form;

use super::Model;
use crate::diagnostic::Diagnostic;
use crate::syntax::parse;

/// All of a heat problem but its equation.
const AROUND: &str = "x in [0, 1]; t in [0, 1]; u(x, 0) = 1 + x; u(0, t) = 1; u(1, t) = 2";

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
