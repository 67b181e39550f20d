//! One text, read once for each size that its params give its families, and for each grid of a particle.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex, PoisonError};

use super::Changes;
use super::forms::Forms;
use super::spectrum::Spectral;
use crate::diagnostic::Diagnostic;
use crate::model::{Expansion, Grid, Resolved, reduce};
use crate::syntax::ast::Ast;
use crate::system::SavedState;

/// A sweep over a size comes back to each of a few, or to none.
const MOST_KEPT: usize = 8;

type ReadFile<'a> = &'a mut dyn FnMut(&str) -> io::Result<Vec<u8>>;

#[derive(Debug)]
pub struct Reading {
    expansion: Expansion,
    grid: Option<Grid>,
    forms: Forms,
    /// Those of the operator, if there is an `eigenvalues` statement.
    operator: Option<Forms>,
}

#[derive(Debug)]
pub struct Readings {
    /// Each file that a table names, with its bytes or why there are none.
    tables: BTreeMap<String, Result<Vec<u8>, String>>,
    saved: Option<Arc<SavedState>>,
    /// The oldest first.
    kept: Mutex<Vec<Arc<Reading>>>,
}

impl Reading {
    fn new(
        expansion: Expansion,
        grid: Option<Grid>,
        saved: Option<&SavedState>,
        read: ReadFile,
    ) -> Arc<Self> {
        let resolved = Resolved::starting_from(
            expansion.ast(),
            read,
            &saved.map(SavedState::outline).unwrap_or_default(),
            &grid.clone().unwrap_or_default(),
        );
        let operator = expansion.spectrum().map(|own| Forms::new(Resolved::new(own.operator(), read)));
        Arc::new(Self { forms: Forms::new(resolved), operator, expansion, grid })
    }

    pub fn holds_for(&self, changes: &Changes) -> bool {
        self.expansion.holds_for(&changes.params) && self.grid == changes.grid
    }

    pub fn expansion(&self) -> &Expansion {
        &self.expansion
    }

    pub fn forms(&self) -> &Forms {
        &self.forms
    }

    pub fn spectral(&self, changes: &Changes) -> Result<Option<Spectral>, Vec<Diagnostic>> {
        let parts = self.expansion.spectrum().zip(self.operator.as_ref());
        parts.map(|(spectrum, forms)| Spectral::new(spectrum, forms, changes)).transpose()
    }

    pub fn has_mistakes(&self) -> bool {
        !self.expansion.mistakes().is_empty() || self.forms.resolved().has_mistakes()
    }

    /// All that can be found. A family that is not written out would make many more seem so.
    pub fn mistakes(&self, overrides: &[(usize, f64)]) -> Vec<Diagnostic> {
        let resolved = self.forms.resolved();
        match self.expansion.mistakes() {
            [] => reduce(resolved, &resolved.param_values(overrides)).err().unwrap_or_default(),
            own => own.to_vec(),
        }
    }
}

impl Readings {
    /// With the reading for the text's own values.
    pub fn new(ast: &Ast, saved: Option<Arc<SavedState>>, read: ReadFile) -> (Self, Arc<Reading>) {
        let (expansion, mut tables) = (Expansion::new(ast, &[]), BTreeMap::new());
        let own = Reading::new(expansion, None, saved.as_deref(), &mut |table| {
            let bytes = read(table);
            tables.insert(table.to_owned(), bytes.as_ref().cloned().map_err(ToString::to_string));
            bytes
        });
        (Self { tables, saved, kept: Mutex::new(vec![own.clone()]) }, own)
    }

    pub fn saved(&self) -> Option<&Arc<SavedState>> {
        self.saved.as_ref()
    }

    pub fn tables(&self) -> impl Iterator<Item = String> {
        self.tables.keys().cloned()
    }

    pub fn table(&self, name: &str) -> io::Result<Vec<u8>> {
        let unread = || Err("the file's own values of the params do not use it".to_owned());
        self.tables.get(name).cloned().unwrap_or_else(unread).map_err(io::Error::other)
    }

    /// The reading of `ast`, which is that of [`Readings::new`], after these changes.
    pub fn find(&self, ast: &Ast, changes: &Changes) -> Arc<Reading> {
        let kept = || self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = kept().iter().find(|reading| reading.holds_for(changes)) {
            return found.clone();
        }
        let reading = Reading::new(
            Expansion::new(ast, &changes.params),
            changes.grid.clone(),
            self.saved.as_deref(),
            &mut |table| self.table(table),
        );
        let mut kept = kept();
        if kept.len() == MOST_KEPT {
            kept.remove(0);
        }
        kept.push(reading.clone());
        reading
    }
}
