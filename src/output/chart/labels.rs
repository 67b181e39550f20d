//! What the `label` statements call things.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::model::family_of;
use crate::syntax::ast::{Ast, Statement, StatementKind, Term, TermKind};

/// `Depth` and `m` in `Depth (m)` or `Depth [m]`.
pub fn without_unit(label: &str) -> (&str, Option<&str>) {
    let split = |open: &str, close: char| label.strip_suffix(close)?.rsplit_once(open);
    split(" (", ')').or_else(|| split(" [", ']')).map_or((label, None), |(bare, unit)| (bare, Some(unit)))
}

/// `u` and `(0.2, t)`, if the text is no more than that.
pub fn split_at_arguments(text: &str) -> (&str, &str) {
    let (name, arguments) = text.split_at(text.find('(').unwrap_or(text.len()));
    let mut depth = 0;
    let closing = arguments.find(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    });
    if closing.is_some_and(|at| at + 1 == arguments.len()) { (name, arguments) } else { (text, "") }
}

#[derive(Clone, Debug, Default)]
pub struct Labels(Arc<FxHashMap<String, String>>);

impl Labels {
    /// The families in `ast` have been written out.
    pub fn of(ast: &Ast) -> Self {
        let label = |statement: &Statement| match &statement.kind {
            StatementKind::Label { name, value: Term { kind: TermKind::Text(text), .. } } => {
                Some((name.text.clone(), text.clone()))
            }
            _ => None,
        };
        Self(Arc::new(ast.statements.iter().filter_map(label).collect()))
    }

    /// A member that has only its family's label adds its indices to that.
    pub fn get(&self, name: &str) -> Option<String> {
        if let Some((function @ ("re" | "im" | "abs"), whole)) =
            name.strip_suffix(')').and_then(|name| name.split_once('('))
        {
            return self.get(whole).map(|label| {
                let bare = without_unit(&label).0;
                format!("{function}({bare}){}", &label[bare.len()..])
            });
        }
        let family = family_of(name);
        let inherited = || Some(format!("{} {}", self.0.get(family)?, &name[family.len()..]));
        self.0.get(name).cloned().or_else(inherited)
    }

    /// The label that all of these names have, if they have the same.
    pub fn common<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Option<&str> {
        let mut labels = names.into_iter().map(|name| {
            let name = split_at_arguments(name).0;
            self.0.get(name).or_else(|| self.0.get(family_of(name)))
        });
        let first = labels.next()??;
        labels.all(|label| label == Some(first)).then_some(first)
    }
}
