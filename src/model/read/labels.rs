//! `label T = "Temperature (K)"`. Only figures use a label; here it is checked.

use rustc_hash::FxHashSet;

use super::Lowerer;
use crate::diagnostic::{Diagnostic, did_you_mean};
use crate::model::names::spelling;
use crate::model::{family_of, whole_name};
use crate::syntax::ast::{Ast, StatementKind};

pub fn check(lowerer: &mut Lowerer, ast: &Ast) {
    let kinds = || ast.statements.iter().map(|statement| &statement.kind);
    if !kinds().any(|kind| matches!(kind, StatementKind::Label { .. })) || lowerer.findings().has_gaps() {
        return;
    }
    let names = lowerer.names();
    let reports = kinds().filter_map(|kind| {
        if let StatementKind::Report { name, .. } = kind { Some(name.text.as_str()) } else { None }
    });
    let known: FxHashSet<&str> = names
        .names()
        .chain(reports)
        .chain(["frequency"])
        .map(|name| whole_name(name).map_or(name, |own| own.0))
        .flat_map(|name| [name, family_of(name)])
        .collect();
    let mut labelled = FxHashSet::default();
    for kind in kinds() {
        let StatementKind::Label { name, .. } = kind else { continue };
        let (text, mistake) = (name.text.as_str(), |message| Diagnostic::at(name.span, message));
        if !known.contains(text) && names.resolve(text, &[]).is_none() {
            let help = spelling::similar(names, text, false).map_or_else(
                || format!("a label names an unknown, a report, a param, `{}` or `t`", names.space()),
                did_you_mean,
            );
            return lowerer.findings().add(mistake(format!("there is no `{text}` to label")).with_help(help));
        }
        if !labelled.insert(text) {
            return lowerer.findings().add(mistake(format!("`{text}` already has a label")));
        }
    }
}
