//! Glances at the words of text that the grammar has not read, or could not.

use super::ast::Name;
use crate::diagnostic::Span;

/// Each word that opens a statement, with an example of its use.
pub const KEYWORDS: [(&str, &str); 13] = [
    ("param", "`param eps = 1e-3`"),
    ("let", "`let D = 1 + u^2` or `let k(s) = s/(1 + s)`"),
    ("exact", "`exact u = exp(-t)*sin(pi*x)`"),
    ("guess", "`guess u = 1 - x`"),
    ("report", "`report mass = integral(u)`"),
    ("output", "`output t = 0.1, 0.25, 1` or `output every 0.1`"),
    ("stop", "`stop when maximum(u) > 100`"),
    ("when", "`when T(0, t) > 22: on = 0`"),
    ("every", "`every 8: dose = dose + 100`"),
    ("label", "`label T = \"Temperature (K)\"`"),
    ("eigenvalues", "`eigenvalues E[1:10]`"),
    ("method", "`method auto(tol = 1e-6)`"),
    ("at", "`at x = 1: u_x = -u`"),
];

/// White space, and the invisible characters that come with pasted text.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{2061}' | '\u{FEFF}')
}

pub fn is_name_part(c: char) -> bool {
    c.is_alphabetic() && c != 'ˆ' || matches!(c, '0'..='9' | '_' | '₀'..='₉')
}

/// The word that `text` starts with, perhaps empty, and what follows the blanks after it.
pub fn first_word(text: &str) -> (&str, &str) {
    let rest = text.trim_start_matches(is_name_part);
    (&text[..text.len() - rest.len()], rest.trim_start_matches(is_blank))
}

/// The word that `text` ends with, perhaps empty.
pub fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(is_name_part).len()..]
}

pub fn is_one_of(word: &str, words: &[&str]) -> bool {
    words.iter().any(|candidate| candidate.eq_ignore_ascii_case(word))
}

/// An example of the statement that `text` opens with a keyword, if it does.
pub fn keyword_example(text: &str) -> Option<&'static str> {
    let (word, _) = first_word(text);
    KEYWORDS.iter().find(|(keyword, _)| keyword.eq_ignore_ascii_case(word)).map(|&(_, example)| example)
}

/// Whether `text` starts like `x in`.
pub fn opens_interval(text: &str) -> bool {
    let (variable, rest) = first_word(text);
    !variable.is_empty() && (rest.starts_with(['∈', '∊']) || is_one_of(first_word(rest).0, &["in"]))
}

/// Whether `line` starts as no part of an expression can: with a keyword and a name, or like `x in`.
pub fn opens_statement(line: &str) -> bool {
    let (second, _) = first_word(first_word(line).1);
    opens_interval(line)
        || keyword_example(line).is_some() && !second.is_empty() && !is_one_of(second, &["and", "or"])
}

/// The name that `text` starts with, with any indices but no blanks, as in `K[1,2]`, and what follows it.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub fn first_member(text: &str) -> (String, &str) {
    let (word, rest) = first_word(text);
    match rest.split_once(']').filter(|_| text[word.len()..].starts_with('[')) {
        Some((indices, rest)) => {
            (format!("{word}{}]", indices.replace(is_blank, "")), rest.trim_start_matches(is_blank))
        }
        None => (word.to_owned(), rest),
    }
}

/// The name that a broken statement was meant to define, even if its keyword is misspelt.
pub fn defined_name(text: &str, statement: Span) -> Option<Name> {
    let source = &text[statement.start..statement.end];
    let (keyword, rest) = first_word(source);
    let (name, after) = first_word(rest);
    let defines =
        is_one_of(keyword, &["param", "let"]) || keyword_example(source).is_none() && after.starts_with('=');
    let start = statement.end - rest.len();
    (defines && !name.is_empty())
        .then(|| Name { text: name.to_owned(), span: Span::new(start, start + name.len()) })
}
