//! Colours for a line that is being typed.

use super::line;
use crate::model::built_in_functions;
use crate::syntax::words::{KEYWORDS, first_word};

// The terminal's own colours, which suit its background.
const COMMAND: &str = "1";
const KEYWORD: &str = "35";
const FUNCTION: &str = "34";
const NUMBER: &str = "36";
const TEXT: &str = "32";
const COMMENT: &str = "2";

/// Words that join the parts of a statement or a command.
const JOINTS: [&str; 9] = ["in", "of", "periodic", "for", "each", "near", "and", "or", "not"];

pub fn coloured(mut rest: &str) -> String {
    let (mut painted, mut is_first) = (String::new(), true);
    while !rest.is_empty() {
        let (length, colour) = token(rest, is_first);
        let (text, after) = rest.split_at(length);
        painted += &colour.map_or(text.to_owned(), |colour| format!("\x1b[{colour}m{text}\x1b[0m"));
        is_first = matches!(text, ";" | "\n") || is_first && matches!(text, " " | ":");
        rest = after;
    }
    painted
}

/// The length and the colour of what the text starts with.
fn token(text: &str, is_first: bool) -> (usize, Option<&'static str>) {
    let (word, after) = first_word(text);
    match text.chars().next().unwrap_or_default() {
        '#' => (text.find('\n').unwrap_or(text.len()), Some(COMMENT)),
        '"' => (text[1..].find('"').map_or(text.len(), |end| end + 2), Some(TEXT)),
        '0'..='9' => (number_length(text), Some(NUMBER)),
        other if word.is_empty() => (other.len_utf8(), None),
        _ if is_first && line::is_command(text.split([';', '\n']).next().unwrap_or(text)) => {
            (word.len(), Some(COMMAND))
        }
        _ if JOINTS.contains(&word) || KEYWORDS.iter().any(|(keyword, _)| *keyword == word) => {
            (word.len(), Some(KEYWORD))
        }
        _ => (
            word.len(),
            (after.starts_with('(') && built_in_functions().any(|name| name == word)).then_some(FUNCTION),
        ),
    }
}

fn number_length(text: &str) -> usize {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let exponent =
        rest.strip_prefix(['e', 'E']).map(|exponent| exponent.strip_prefix(['-', '+']).unwrap_or(exponent));
    text.len() - exponent.unwrap_or(rest).trim_start_matches(|c: char| c.is_ascii_digit()).len()
}

#[cfg(test)]
mod tests {
    use super::coloured;

    #[test]
    fn each_kind_of_word_has_its_colour() {
        let painted =
            coloured("let é = sin(1e-3*run); run # \"why").replace("\x1b[0m", ">").replace("\x1b[", "<");
        assert_eq!(painted, "<35mlet> é = <34msin>(<36m1e-3>*run); <1mrun> <2m# \"why>");
    }
}
