//! Mistakes and warnings, tied to the text that caused them.

use std::ops::Range;

/// A range of bytes in the decoded text of a problem.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    /// The least span that covers both.
    pub fn join(self, other: Self) -> Self {
        Self::new(self.start.min(other.start), self.end.max(other.end))
    }
}

/// One mistake or warning: what is wrong, where, and how to mend it.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub(crate) message: String,
    pub(crate) span: Option<Span>,
    pub(crate) help: Option<String>,
}

// `cold` tells the compiler to move the wording of each mistake out of the way of a sound problem.
impl Diagnostic {
    /// A message about the problem as a whole, or about an argument.
    #[cold]
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), span: None, help: None }
    }

    #[cold]
    pub(crate) fn at(span: Span, message: impl Into<String>) -> Self {
        Self { span: Some(span), ..Self::new(message) }
    }

    #[cold]
    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// The same mistake, found not in the problem's text but in an argument, which `argument` names.
    pub(crate) fn about_argument(self, argument: &str) -> Self {
        Self { message: format!("in {argument}: {}", self.message), span: None, ..self }
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The bytes of the problem's text that the message is about, if it is about a place.
    pub fn range(&self) -> Option<Range<usize>> {
        self.span.map(|span| span.start..span.end)
    }

    /// A suggested fix.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }
}

/// The candidate that `word` is most likely a misspelling of.
pub(crate) fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let length = word.chars().count();
    let allowed = length / 3;
    candidates
        .into_iter()
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= allowed)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        // Of two as near, a slip at the end is likelier: `sinn` is `sin`, not `sign`.
        .min_by_key(|&(distance, candidate)| (distance, !word.starts_with(candidate), candidate))
        .map(|(_, candidate)| candidate)
}

pub(crate) fn did_you_mean(word: &str) -> String {
    format!("did you mean `{word}`?")
}

/// Help for an unknown word: the candidate that it is close to, or else `lead` and all of them.
pub(crate) fn suggestion<'a>(word: &str, lead: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    match closest(word, known.clone()) {
        Some(near) => did_you_mean(near),
        None => format!("{lead} {}", alternatives(known)),
    }
}

/// "`a`, `b` or `c`"
pub(crate) fn alternatives(items: impl IntoIterator<Item = impl ToString>) -> String {
    listed(items, "or")
}

/// The same with another word before the last.
pub(crate) fn listed(items: impl IntoIterator<Item = impl ToString>, word: &str) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| format!("`{}`", item.to_string())).collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} {word} {last}", items.join(", ")) }
}

/// "1 step", "2 steps"
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A number as a message shows it.
pub(crate) fn brief(value: f64) -> String {
    rounded(value, 7)
}

/// A number with at most this many significant digits, and an exponent if it is very large or small.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    exactly(format!("{value:.*e}", digits - 1).parse().unwrap_or(value) + 0.0)
}

/// The same with all the digits that it takes to read the number back.
pub(crate) fn exactly(value: f64) -> String {
    if value == 0.0 || (1e-3..1e7).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
}
