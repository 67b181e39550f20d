//! A typed expression, in the names of a problem or of a run.

use super::document::Document;
use super::run::Run;
use crate::cli::numbers::split;
use crate::problem::{Error, read_file};
pub(super) use crate::problem::{Expression, Solved};
use crate::syntax::ast::Ast;

impl Expression {
    /// Tables are found from the document's folder.
    fn beside(text: &str, ast: &Ast, document: &Document) -> Result<Self, Error> {
        Self::read(text, ast, &mut |table| read_file(&document.source.beside(table)))
    }

    pub fn in_document(text: &str, document: &Document) -> Result<Self, Error> {
        Self::beside(text, &document.ast, document)
    }
}

impl Solved {
    pub fn read(text: &str, run: &Run, document: &Document) -> Result<Self, Error> {
        Self::new(
            Expression::beside(text, &run.statements_with(document), &run.document)?,
            &run.solution.system,
        )
    }

    /// Expressions between commas. An empty text has none.
    pub fn list(text: &str, run: &Run, document: &Document) -> Result<Vec<Self>, Error> {
        split(text, ',')
            .into_iter()
            .filter(|_| !text.is_empty())
            .map(|text| Self::read(text, run, document))
            .collect()
    }
}
