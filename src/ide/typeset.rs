//! The statements as LaTeX, in the paragraphs in which they were typed.

use super::Index;
use crate::model::SymbolTable;
use crate::output::written;
use crate::syntax::ast::{Statement, StatementKind};

/// A longer statement would fit no screen.
const LONGEST: usize = 2000;

impl Index {
    /// The `let`s, intervals and relations, in the paragraphs that blank lines make of them.
    pub fn typeset(&self) -> Vec<Vec<String>> {
        let (mut paragraphs, mut end) = (Vec::<Vec<String>>::new(), 0);
        let names = SymbolTable::new(self.expansion.ast());
        for statement in self.ast.statements.iter().filter(|own| is_shown(own)) {
            let Some(formula) = written::row(statement, &names, "") else { continue };
            let mut between = self.text[end..statement.span.start].split('\n');
            // The rest of the last one's line, and the start of this one's, are no lines.
            let _ = (between.next(), between.next_back());
            match paragraphs.last_mut().filter(|_| !between.any(|line| line.trim().is_empty())) {
                Some(paragraph) => paragraph.push(formula),
                None => paragraphs.push(vec![formula]),
            }
            end = statement.span.end;
        }
        paragraphs
    }
}

fn is_shown(Statement { kind, span, .. }: &Statement) -> bool {
    use StatementKind::{InnerInterval, Interval, Let, Relation};
    matches!(kind, Let { .. } | Interval { .. } | InnerInterval { .. } | Relation { .. })
        && span.end - span.start <= LONGEST
}
