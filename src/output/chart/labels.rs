//! What the `label` statements call things.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::model::family_of;
use crate::syntax::ast::{Ast, Statement, StatementKind, Term, TermKind};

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
            return self.get(whole).map(|label| format!("{function}({label})"));
        }
        let family = family_of(name);
        let inherited = || Some(format!("{} {}", self.0.get(family)?, &name[family.len()..]));
        self.0.get(name).cloned().or_else(inherited)
    }

    /// The label that all of these names have, if they have the same.
    pub fn common<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Option<&str> {
        let mut labels =
            names.into_iter().map(|name| self.0.get(name).or_else(|| self.0.get(family_of(name))));
        let first = labels.next()??;
        labels.all(|label| label == Some(first)).then_some(first)
    }
}
