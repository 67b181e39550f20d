//! A finished run, which can be asked about any time that it covered.

use super::counterpart::topic;
use super::document::Document;
use crate::cli::numbers::Numbers;
use crate::cli::progress;
use crate::model::FeatureKind;
use crate::problem::{Changes, Draft, Error, Problem};
use crate::solution::{Snapshot, Solution};
use crate::syntax::ast::{Ast, Statement, StatementKind};
use crate::system::SavedState;

pub struct Run {
    pub document: Document,
    pub problem: Problem,
    pub solution: Solution,
}

impl Run {
    pub fn solve(document: &Document) -> Result<Self, Error> {
        let problem = document.problem()?;
        let solution = progress::solve(&problem, true, |_| false)?;
        Ok(Self { document: document.clone(), problem, solution })
    }

    /// The run of a document with a later end, which goes on from this one's last state. If the problem is the same,
    /// it holds this run too.
    pub fn continued(&self, document: &Document, end: &str, is_same: bool) -> Result<Self, Error> {
        let (whole, now) = (document.problem()?, self.solution.t_end);
        let model = whole.model();
        let is_whole = is_same && self.solution.system.start.saved.is_none();
        // A state holds neither the standing of the events nor the results over time, and a particle's grid may change.
        let has_history =
            !model.events.is_empty() || model.features.iter().any(|own| own.kind == FeatureKind::OverTime);
        if is_whole && (has_history || model.particle.is_some() || whole.options.method.is_nodal()) {
            return Self::solve(document);
        }
        let later = whole.system.binding.times.iter().copied().filter(|&time| time > now);
        let times = later.chain([whole.system.span()[1]]).collect();
        let stage = document.with(&format!("t in [{now:?}, {end}]"))?.document;
        let problem = Draft::compile_from(stage.source, SavedState::at_end_of(&self.solution))?
            .bind(Changes { times: Some(times), ..Changes::default() })?;
        let (document, solution) = (document.clone(), progress::solve(&problem, true, |_| false)?);
        Ok(match is_whole {
            true => Self {
                document,
                solution: self.solution.followed_by(solution, whole.system.clone()),
                problem: whole,
            },
            false => Self { document, problem, solution },
        })
    }

    /// Whether the document is the problem that was solved, but for labels, and names that were added to explore it.
    pub fn is_of(&self, document: &Document) -> bool {
        let counts = |statement: &&Statement| !matches!(statement.kind, StatementKind::Label { .. });
        let theirs = document.ast.statements.iter().filter(counts).filter(|statement| !self.lacks(statement));
        let ours = self
            .document
            .ast
            .statements
            .iter()
            .filter(counts)
            .map(|statement| self.document.quote(statement.span));
        ours.eq(theirs.map(|statement| document.quote(statement.span)))
    }

    fn lacks(&self, statement: &Statement) -> bool {
        topic(&statement.kind)
            .is_some_and(|(kind, name)| kind == "definition" && self.document.find(kind, name).is_none())
    }

    /// The statements that were solved, and the names that the document has defined since.
    pub fn statements_with(&self, document: &Document) -> Ast {
        let mut ast = self.document.ast.clone();
        ast.statements
            .extend(document.ast.statements.iter().filter(|statement| self.lacks(statement)).cloned());
        ast
    }

    pub fn numbers(&self) -> Numbers<'_> {
        Numbers::of(&self.problem)
    }

    /// The end of the run, or the last output time if it kept nothing later.
    pub fn last(&self) -> &Snapshot {
        self.solution.course().pop().expect("a run that computed nothing is not kept")
    }

    /// The solution at these times.
    pub fn at(&self, times: &[f64]) -> Result<Vec<Snapshot>, Error> {
        if let Some(beyond) = times
            .iter()
            .find_map(|&time| self.solution.covered(time).err())
            .filter(|_| !self.solution.is_steady())
        {
            return Err(beyond.with_help("`continue` takes a run to a later time").into());
        }
        self.problem.recall(&self.solution, times, |again, latest| {
            progress::solve(again, false, |progress| progress.time() >= latest)
        })
    }
}
