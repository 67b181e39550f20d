//! The current problem. It is kept as text, comments and all, so that what is saved is what was run.

use std::ops::Range;
use std::path::Path;

use super::counterpart::{self, Unit};
use crate::diagnostic::Span;
use crate::model::Expansion;
use crate::problem::{Changes, Draft, Error, Problem, Source};
use crate::syntax::ast::{Ast, Statement, StatementKind, Term, TermKind};
use crate::syntax::parse;

#[derive(Clone, Debug)]
pub struct Document {
    pub source: Source,
    pub ast: Ast,
}

/// A document after some statements were entered.
pub struct Edit {
    pub document: Document,
    /// The statements that gave way.
    pub replaced: Vec<String>,
    /// Whether it is in order that the problem is not complete now.
    pub starts_more: bool,
}

impl Default for Document {
    fn default() -> Self {
        Self::new(Source::new("problem", ""))
    }
}

impl Document {
    pub fn new(source: Source) -> Self {
        Self { ast: parse(&source.text).0, source }
    }

    pub fn problem(&self) -> Result<Problem, Error> {
        Draft::compile(self.source.clone())?.bind(Changes::default())
    }

    /// With its families written out.
    pub fn expansion(&self) -> Expansion {
        Expansion::new(&self.ast, &[])
    }

    pub fn is_empty(&self) -> bool {
        self.ast.statements.is_empty() && self.ast.broken.is_empty()
    }

    pub fn quote(&self, span: Span) -> &str {
        &self.source.text[span.start..span.end]
    }

    /// The last statement of this topic; see [`counterpart::topic`].
    pub fn find(&self, kind: &str, name: &str) -> Option<&Statement> {
        self.ast
            .statements
            .iter()
            .rfind(|statement| counterpart::topic(&statement.kind) == Some((kind, name)))
    }

    /// Each of the typed statements replaces its counterpart, or is added. Only a mistake of syntax fails.
    pub fn with(&self, typed: &str) -> Result<Edit, Error> {
        let source = Source::new("input", typed);
        let (ast, diagnostics) = parse(typed);
        if !diagnostics.is_empty() {
            return Err(Error { diagnostics, source: source.into() });
        }
        let mut edit = Edit { document: self.clone(), replaced: Vec::new(), starts_more: false };
        let typed = Self { source, ast };
        for statement in &typed.ast.statements {
            let line = typed.source.text[statement.span.end..].lines().next().unwrap_or_default();
            let comment = if line.trim_start().starts_with('#') { line } else { "" };
            for text in typed.links(statement) {
                edit.enter(&text, comment);
            }
        }
        Ok(edit)
    }

    /// The statement or, for a chain, each of its conditions.
    fn links(&self, statement: &Statement) -> Vec<String> {
        match &statement.kind {
            StatementKind::Relation { members, .. } if members.len() > 2 => {
                (0..members.len() - 1).map(|member| self.chain(statement, |other| other == member)).collect()
            }
            _ => vec![self.quote(statement.span).to_owned()],
        }
    }

    /// A relation with only some of the members before its last.
    fn chain(&self, statement: &Statement, keeps: impl Fn(usize) -> bool) -> String {
        let StatementKind::Relation { members, .. } = &statement.kind else { return String::new() };
        let kept =
            members.iter().enumerate().filter(|&(member, _)| keeps(member) || member + 1 == members.len());
        let prefix = self.quote(Span::new(statement.span.start, members[0].span.start));
        let clauses = self.quote(Span::new(members[members.len() - 1].span.end, statement.span.end));
        prefix.to_owned()
            + &kept.map(|(_, term)| self.quote(term.span)).collect::<Vec<_>>().join(" = ")
            + clauses
    }

    fn spliced(&self, range: Range<usize>, text: &str) -> Self {
        let mut source = self.source.clone();
        source.text.replace_range(range, text);
        Self::new(source)
    }

    fn appended(&self, line: &str) -> Self {
        let text = &self.source.text;
        let line_break = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
        self.spliced(text.len()..text.len(), &format!("{line_break}{line}\n"))
    }

    /// The document with `text` in the unit's place, and what stood there.
    fn replaced(&self, unit: Unit, text: &str) -> (Self, Option<String>) {
        let old = &self.ast.statements[unit.statement];
        let mut links = self.links(old);
        let others = if links.len() > 1 {
            self.chain(old, |member| member != unit.member) + "\n"
        } else {
            String::new()
        };
        (self.spliced(old.span.start..old.span.end, &(others + text)), Some(links.swap_remove(unit.member)))
    }

    /// The document without a statement. A line that holds no other goes with it.
    pub fn without(&self, span: Span) -> Self {
        let text = &self.source.text;
        let line_start = text[..span.start].rfind('\n').map_or(0, |at| at + 1);
        let after = text[span.end..].split_inclusive('\n').next().unwrap_or_default();
        let rest = after.trim_start_matches([' ', '\t', ';']);
        let is_alone = text[line_start..span.start].trim().is_empty()
            && (rest.trim().is_empty() || rest.starts_with('#'));
        match is_alone {
            true => self.spliced(line_start..span.end + after.len(), ""),
            false => self.spliced(span.start..span.end + after.len() - rest.len(), ""),
        }
    }

    /// The same problem as a file at `path`: its tables still name the same files.
    pub fn moved_to(&self, path: &Path) -> Self {
        let absolute = |path: &Path| std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let source =
            Source { name: path.display().to_string(), path: Some(path.to_owned()), ..self.source.clone() };
        let mut moved = Self { source, ast: self.ast.clone() };
        for (span, table) in self.tables().into_iter().rev() {
            let (file, folder) = (absolute(&self.source.beside(table)), absolute(&moved.source.beside(".")));
            if file != absolute(&moved.source.beside(table)) {
                let named = format!("\"{}\"", file.strip_prefix(folder).unwrap_or(&file).display());
                moved = moved.spliced(span.start..span.end, &named);
            }
        }
        moved
    }

    /// The file that each `table` names, in the order of the text.
    fn tables<'a>(&'a self) -> Vec<(Span, &'a str)> {
        let terms =
            self.ast.statements.iter().flat_map(|statement| statement.kind.terms()).flat_map(Term::walk);
        let file = |term: &'a Term| match &term.kind {
            TermKind::Call { arguments, .. } => match arguments.first()? {
                Term { kind: TermKind::Text(file), span } => Some((*span, file.as_str())),
                _ => None,
            },
            _ => None,
        };
        let mut tables: Vec<_> = terms.filter_map(file).collect();
        tables.sort_unstable();
        tables
    }
}

impl Edit {
    /// Where syntax leaves it open whether a relation adds or replaces, the reading that makes a complete
    /// problem wins.
    fn enter(&mut self, text: &str, comment: &str) {
        let before = &self.document;
        let added = before.appended(&format!("{text}{comment}"));
        let counterparts = counterpart::of_last(&added.source.text, &added.ast);
        // A condition that a longer interval has left inside is not meant as an interface.
        let is_whole =
            || added.problem().is_ok_and(|own| own.model().regions.is_none() || before.problem().is_ok());
        let (document, replaced) = match counterparts.certain {
            Some(unit) => before.replaced(unit, text),
            None if counterparts.rivals.is_empty() || is_whole() => (added, None),
            None => {
                let was_complete = before.problem().is_ok();
                let rivals =
                    counterparts.rivals.iter().filter(|&&(_, is_in_the_way)| is_in_the_way || was_complete);
                let mut trials = rivals.map(|&(unit, _)| before.replaced(unit, text));
                trials.find(|(trial, _)| trial.problem().is_ok()).unwrap_or((added, None))
            }
        };
        self.document = document;
        self.replaced.extend(replaced);
        self.starts_more |= counterparts.starts_more;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEAT: &str =
        "param L = 1 # metres\nx in [0, L]; t in [0, 1]\nu_t = u_xx\nu(x, 0) = 0\nu(0, t) = u(1, t) = 0\n";

    fn after(text: &str, lines: &[&str]) -> String {
        let start = Document::new(Source::new("", text));
        lines.iter().fold(start, |document, line| document.with(line).unwrap().document).source.text
    }

    #[test]
    fn a_statement_takes_the_place_of_its_counterpart() {
        for (line, old, new) in [
            ("param L = 2/2", "param L = 1", "param L = 2/2"),
            ("t in [0, 5]", "t in [0, 1]", "t in [0, 5]"),
            ("(2*u)_t + u*u_x = u_xx", "u_t = u_xx", "(2*u)_t + u*u_x = u_xx"),
            ("u(x, 0) = sin(x)", "u(x, 0) = 0", "u(x, 0) = sin(x)"),
            ("u(0.0, t) = 1", "u(0, t) = u(1, t) = 0", "u(1, t) = 0\nu(0.0, t) = 1"),
            ("at x = L: u_x = -u", "u(0, t) = u(1, t) = 0", "u(0, t) = 0\nat x = L: u_x = -u"),
        ] {
            assert_eq!(after(HEAT, &[line]), HEAT.replace(old, new));
        }
    }

    #[test]
    fn companions_are_added_in_any_order() {
        let beam = [
            "u(0, t) = 0",
            "u_x(0, t) = 0",
            "u(x, 0) = x^2",
            "u_t(x, 0) = 0",
            "u_tt = -u_xxxx",
            "u_xx(1, t) = 0",
            "u_xxx(1, t) = 0",
            "x in [0, 1]",
            "t in [0, 1]",
        ];
        let split = ["u_t = w_xx", "w = u^3 - u - u_xx", "u(0, t) + w(0, t) = 1", "u(0, t) - w(0, t) = 0"];
        for lines in [&beam[..], &split] {
            assert_eq!(after("", lines), lines.join("\n") + "\n");
        }
    }

    #[test]
    fn conditions_follow_a_new_end() {
        let text = after(HEAT, &["x in [0, 2]", "u_x(2, t) = 0"]);
        assert!(text.ends_with("u(0, t) = 0\nu_x(2, t) = 0\n"), "{text}");
    }

    #[test]
    fn a_let_that_uses_itself_does_not_hang_the_search() {
        assert_eq!(after("let a = a_x + u\n", &["a_t = 0"]), "let a = a_x + u\na_t = 0\n");
    }
}
