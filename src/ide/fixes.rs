//! A diagnostic's help as edits. A help quotes the text that it proposes, after one of a few set phrases.

use std::ops::Range;

use super::occurrences::words;
use super::{Edit, Index};
use crate::diagnostic::Diagnostic;
use crate::syntax::words::{first_word, is_blank, is_name_part};

const ADDITION: &str = "add a line such as ";
const RESPELLINGS: [&str; 3] = ["did you mean ", "a derivative is written ", "so this would be "];

#[derive(Clone, Debug, PartialEq)]
pub struct Fix {
    pub title: String,
    pub edit: Edit,
}

impl Index {
    /// The likeliest comes first. A help that only gives advice has none.
    pub fn fixes(&self, diagnostic: &Diagnostic) -> Vec<Fix> {
        let parts: Vec<&str> = diagnostic.help().unwrap_or_default().split('`').collect();
        let fix = |pair: &[&str]| match (pair[0], pair[1]) {
            (lead, quoted) if lead.ends_with(ADDITION) || lead == " or " && parts[0].ends_with(ADDITION) => {
                Some(self.appended(quoted))
            }
            (_, quoted) if quoted.ends_with(" = ...") => self.declared(diagnostic.range()?, quoted),
            (_, quoted) if quoted.contains('*') && parts.iter().any(|part| part.contains("product")) => {
                self.multiplied(diagnostic.range()?, quoted)
            }
            (lead, quoted) if RESPELLINGS.iter().any(|phrase| lead.ends_with(phrase)) => {
                self.respelt(diagnostic, quoted)
            }
            ("write " | "a comment starts with ", quoted) => self.translated(diagnostic, quoted),
            _ => None,
        };
        parts.chunks_exact(2).filter_map(fix).collect()
    }

    fn ending(&self) -> &'static str {
        if self.text.contains("\r\n") { "\r\n" } else { "\n" }
    }

    fn appended(&self, line: &str) -> Fix {
        let (end, ending) = (self.text.len(), self.ending());
        let opening = if self.text.is_empty() || self.text.ends_with('\n') { "" } else { ending };
        Fix {
            title: format!("Add `{line}`"),
            edit: Edit { range: end..end, text: format!("{opening}{line}{ending}") },
        }
    }

    /// For `param D = ...`: the keyword that `D = 0.5` lacks, or a new line above the use of `D`.
    fn declared(&self, marked: Range<usize>, quoted: &str) -> Option<Fix> {
        let head = quoted.strip_suffix(" = ...")?;
        let (keyword, name) =
            head.split_once(' ').filter(|(keyword, _)| matches!(*keyword, "param" | "let"))?;
        let start = self.statement_at(marked.start)?.start;
        let (title, text) = match first_word(&self.text[start..]) {
            (word, rest)
                if start == marked.start && word == first_word(name).0 && rest.starts_with(['=', '(']) =>
            {
                (format!("Begin with `{keyword}`"), format!("{keyword} "))
            }
            _ if keyword == "param" => (format!("Add `{head} = 1`"), format!("{head} = 1{}", self.ending())),
            _ => return None,
        };
        Some(Fix { title, edit: Edit { range: start..start, text } })
    }

    /// The `*` that `kx`, `k_x`, `k(1 - u)` or `2 u` lacks.
    fn multiplied(&self, marked: Range<usize>, quoted: &str) -> Option<Fix> {
        let (left, right) = quoted.split_once('*').filter(|(left, _)| !left.is_empty())?;
        let right = right.trim_end_matches("...)");
        let from_word = words(&self.text, marked.clone()).next().map_or(marked.start, |word| word.start);
        let before = self.text[..marked.start].trim_end_matches(is_blank);
        let is_gap = |c: char| c == '_' || is_blank(c);
        let range = match self.text[from_word..].strip_prefix(left) {
            _ if before.ends_with(left) && self.text[marked.start..].starts_with(right) => {
                before.len()..marked.start
            }
            Some(rest) if rest.trim_start_matches(is_gap).starts_with(right) => {
                from_word + left.len()..self.text.len() - rest.trim_start_matches(is_gap).len()
            }
            _ => return None,
        };
        Some(Fix { title: format!("Write `{quoted}`"), edit: Edit { range, text: "*".to_owned() } })
    }

    /// The word or symbol that the message quotes, where it is marked.
    fn subject(&self, diagnostic: &Diagnostic) -> Option<Range<usize>> {
        let (marked, quoted) = (diagnostic.range()?, diagnostic.message().split('`').nth(1)?);
        let first_word = words(&self.text, marked.clone()).next().map(|word| word.start);
        let start =
            [marked.start].into_iter().chain(first_word).find(|&at| self.text[at..].starts_with(quoted))?;
        Some(start..start + quoted.len())
    }

    fn respelt(&self, diagnostic: &Diagnostic, word: &str) -> Option<Fix> {
        let range = self.subject(diagnostic)?;
        let title = format!("Replace `{}` with `{}`", &self.text[range.clone()], word.trim());
        (self.text[range.clone()] != *word)
            .then(|| Fix { title, edit: Edit { range, text: word.to_owned() } })
    }

    /// Another language's operator or function, if ours can just take its place.
    fn translated(&self, diagnostic: &Diagnostic, quoted: &str) -> Option<Fix> {
        let range = self.subject(diagnostic)?;
        let is_word = self.text[range.clone()].starts_with(is_name_part);
        let is_arguments = |rest: &str| {
            let inner = rest.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
            inner.is_some_and(|inner| inner.chars().all(|c| c.is_alphabetic() || ", ".contains(c)))
        };
        match first_word(quoted) {
            (function, rest) if is_word && is_arguments(rest) => self.respelt(diagnostic, function),
            _ if is_word || quoted.contains('(') => None,
            ("", _) => self.respelt(diagnostic, quoted),
            _ => {
                let lead = if self.text[..range.start].ends_with(is_blank) { "" } else { " " };
                let trail = if self.text[range.end..].starts_with(is_blank) { "" } else { " " };
                self.respelt(diagnostic, &format!("{lead}{quoted}{trail}"))
            }
        }
    }
}
