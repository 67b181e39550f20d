//! What follows a command's word: paths, clauses and options.

use std::path::PathBuf;

use crate::syntax::words::first_word;

/// The path that the text starts with, in quotes or with its spaces escaped, and what follows it.
pub fn leading_path(text: &str) -> (String, &str) {
    if let Some(quote) = text.chars().next().filter(|c| matches!(c, '"' | '\'')) {
        let (path, rest) = text[1..].split_once(quote).unwrap_or((&text[1..], ""));
        return (path.to_owned(), rest.trim());
    }
    let (mut path, mut characters) = (String::new(), text.chars());
    while let Some(character) = characters.next().filter(|c| !c.is_whitespace()) {
        let escaped = (character == '\\' && cfg!(unix)).then(|| characters.next());
        path.extend(escaped.unwrap_or(Some(character)));
    }
    (path, characters.as_str().trim())
}

/// A path that is a command's only argument needs no quotes for its spaces.
pub fn whole_path(text: &str) -> Option<PathBuf> {
    let (path, rest) = leading_path(text);
    (!text.is_empty()).then(|| from_home(if rest.is_empty() { &path } else { text }))
}

/// The path with a leading `~` expanded, as a shell would.
pub fn from_home(path: &str) -> PathBuf {
    path.strip_prefix("~/")
        .and_then(|rest| Some(std::env::home_dir()?.join(rest)))
        .unwrap_or_else(|| path.into())
}

/// What follows `name =`, or else all the text.
pub fn without_name<'a>(text: &'a str, name: &str) -> &'a str {
    match first_word(text) {
        (word, rest) if word == name && rest.starts_with('=') => rest[1..].trim(),
        _ => text,
    }
}

/// Splits at spaces, but not inside quotes or brackets, nor next to a comma or `=`.
pub fn words(text: &str) -> Vec<String> {
    let (mut words, mut word, mut quote, mut depth) = (Vec::new(), String::new(), None, 0);
    for (at, character) in text.char_indices() {
        match character {
            _ if quote == Some(character) => quote = None,
            _ if quote.is_some() => word.push(character),
            '"' | '\'' => quote = Some(character),
            _ if character.is_whitespace() && depth <= 0 => {
                let next = &text[at + character.len_utf8()..];
                let goes_on = |c: char| c == ',' || c == '=' || c.is_whitespace();
                if !word.is_empty() && !word.ends_with([',', '=']) && !next.starts_with(goes_on) {
                    words.push(std::mem::take(&mut word));
                }
            }
            _ => {
                depth +=
                    i64::from(matches!(character, '(' | '[')) - i64::from(matches!(character, ')' | ']'));
                word.push(character);
            }
        }
    }
    words.extend(Some(word).filter(|word| !word.is_empty()));
    words
}

/// The arguments of a command, as in `plot u, v at 0.5, 1 in [0, 0.1] log`.
#[derive(Debug, PartialEq)]
pub struct Clauses<'a> {
    /// What stands before the first keyword.
    pub head: &'a str,
    rest: Vec<(&'a str, &'a str)>,
}

impl<'a> Clauses<'a> {
    /// A keyword counts where it is a whole word outside all brackets and quotes.
    pub fn split(text: &'a str, keywords: &[&str]) -> Self {
        let (mut depth, mut at, mut cuts) = (0_isize, 0, Vec::new());
        let mut is_quoted = false;
        for piece in text.split_inclusive(char::is_whitespace) {
            if depth == 0 && !is_quoted && keywords.contains(&piece.trim_end()) {
                cuts.push(at);
            }
            depth += piece.matches(['(', '[']).count() as isize - piece.matches([')', ']']).count() as isize;
            is_quoted ^= piece.matches('"').count() % 2 == 1;
            at += piece.len();
        }
        cuts.push(text.len());
        let rest = cuts.windows(2).map(|ends| first_word(text[ends[0]..ends[1]].trim()));
        Self { head: text[..cuts[0]].trim(), rest: rest.collect() }
    }

    /// What follows each use of the keyword.
    pub fn all(&self, keyword: &str) -> impl Iterator<Item = &'a str> {
        self.rest.iter().filter(move |(word, _)| *word == keyword).map(|&(_, text)| text)
    }

    pub fn get(&self, keyword: &str) -> Option<&'a str> {
        self.all(keyword).last()
    }
}

#[cfg(test)]
mod tests {
    use super::Clauses;

    #[test]
    fn keywords_split_arguments_outside_brackets() {
        let clauses =
            Clauses::split("log(u), if(a, log (u), 1) at t = 1, 2 in [0, 1] log", &["at", "in", "log"]);
        assert_eq!(clauses.head, "log(u), if(a, log (u), 1)");
        assert_eq!(clauses.rest, [("at", "t = 1, 2"), ("in", "[0, 1]"), ("log", "")]);
    }
}
