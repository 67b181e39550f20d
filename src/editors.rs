//! The word lists in `docs/editors/` match the language.

use std::collections::BTreeSet;

use crate::model::built_in_functions;
use crate::solvers::METHODS;
use crate::syntax::words::KEYWORDS;

/// The words of the alternation `(a|b|c)` in `file` that starts with `first`.
fn listed<'a>(file: &'a str, first: &str) -> BTreeSet<&'a str> {
    let start = file.find(&format!("({first}|")).expect(first) + 1;
    file[start..].split(')').next().unwrap().split('|').collect()
}

#[test]
fn editors_know_every_keyword_function_and_method() {
    let vscode = include_str!("../docs/editors/vscode/syntaxes/escarp.tmLanguage.json");
    serde_json::from_str::<serde_json::Value>(vscode).unwrap();
    for file in [vscode, include_str!("../docs/editors/vim/syntax/escarp.vim")] {
        assert_eq!(listed(file, "param"), KEYWORDS.iter().map(|keyword| keyword.0).collect());
        assert_eq!(listed(file, "sin"), built_in_functions().collect());
        assert_eq!(listed(file, "auto"), METHODS.iter().map(|method| method.name).collect());
    }
}
