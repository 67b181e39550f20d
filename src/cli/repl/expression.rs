//! A typed expression, in the names of a problem or of a run.

use std::rc::Rc;

use super::document::Document;
use super::run::Run;
use crate::cli::numbers::split;
use crate::cli::{messages, progress};
use crate::model::Measure;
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

impl Run {
    /// The same problem solved again, if these expressions between commas take derivatives that it lacks.
    pub fn with_derivatives(self: Rc<Self>, text: &str, document: &Document) -> Result<Rc<Self>, Error> {
        let lacking = |text: &str| {
            let own = Expression::beside(text, &self.statements_with(document), &self.document).ok()?;
            let is_over_time =
                own.query.measures.iter().any(|measure| matches!(measure, Measure::OverTime { .. }));
            let is_known = self.solution.names().contains(&text);
            (own.takes_derivative() && own.symbol().is_none() && !is_over_time && !is_known)
                .then(|| (text.to_owned(), own.query.into()))
        };
        let expressions: Vec<_> = split(text, ',').into_iter().filter_map(lacking).collect();
        if expressions.is_empty() {
            return Ok(self);
        }
        let problem = self.problem.changed(|changes| changes.derivatives.expressions = expressions)?;
        let solution = progress::solve(&problem, true, |_| false)?;
        if let Some(why) =
            solution.message().filter(|_| self.solution.message().is_none() || solution.times().is_empty())
        {
            return Err(Error::new(format!("the solve for the derivative {why}")));
        }
        solution
            .warnings()
            .iter()
            .filter(|own| !self.solution.warnings().contains(own))
            .for_each(|own| messages::warning(own));
        Ok(Rc::new(Self { document: self.document.clone(), problem, solution }))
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
