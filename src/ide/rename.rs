//! Renaming: `u_x` follows `u`, and the letters of every suffix follow the space variable.

use super::{Edit, Index, Kind, edited};
use crate::diagnostic::Diagnostic;
use crate::syntax::{self, ast::TermKind};

impl Index {
    /// Refuses a name that would change what any word means.
    pub fn rename(&self, at: usize, name: &str) -> Result<Vec<Edit>, Diagnostic> {
        let (symbol, _) =
            self.symbol_at(at).ok_or_else(|| Diagnostic::new("there is no name here to rename"))?;
        if symbol.name == "t" && symbol.kind == Kind::Coordinate {
            return Err(Diagnostic::new("time is always called `t`"));
        }
        if !syntax::parse_term(name)
            .is_ok_and(|term| matches!(term.kind, TermKind::Name(word) if word == name))
        {
            return Err(Diagnostic::new(format!("`{name}` is not a name")));
        }
        let edit = |range| Edit { range, text: name.to_owned() };
        let edits: Vec<Edit> = self.references(at).into_iter().map(edit).collect();
        let renamed = Self::new(edited(&self.text, &edits));
        let meanings = |index: &Self| index.occurrences.iter().map(|found| found.symbol).collect::<Vec<_>>();
        if meanings(&renamed) != meanings(self) || renamed.ast.broken.len() != self.ast.broken.len() {
            return Err(Diagnostic::new(format!(
                "`{name}` would be confused with another word of this file"
            )));
        }
        Ok(edits)
    }
}
