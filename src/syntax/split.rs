//! Finds where each statement ends, so that one mistake does not hide the next.

use super::MAX_NESTING;
use super::words::{is_blank, is_one_of, last_word, opens_interval, opens_statement};
use crate::diagnostic::Span;

/// The text of one statement, without the blanks and comments around it.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub span: Span,
    pub ending: Ending,
}

#[derive(Clone, Copy, Debug)]
pub enum Ending {
    Complete,
    /// It ends in an operator, a comma or `=`.
    Dangling,
    /// The bracket at this byte is left open.
    Unclosed(usize),
    /// The bracket at this byte is one too deep.
    TooDeep(usize),
}

pub struct Pieces<'a> {
    text: &'a str,
    at: usize,
}

/// The brackets that are open.
#[derive(Default)]
struct Brackets {
    depth: usize,
    outermost: usize,
    too_deep: Option<usize>,
}

impl Brackets {
    fn open(&mut self, at: usize) {
        match self.depth {
            0 => self.outermost = at,
            MAX_NESTING => self.too_deep = self.too_deep.or(Some(at)),
            _ => {}
        }
        self.depth += 1;
    }
}

impl<'a> Pieces<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    fn peek(&self) -> Option<char> {
        self.text[self.at..].chars().next()
    }

    fn skip_until(&mut self, stop: impl Fn(char) -> bool) {
        self.at = self.text[self.at..].find(stop).map_or(self.text.len(), |length| self.at + length);
    }

    /// Skips blanks, comments and separators.
    fn skip_between(&mut self) {
        loop {
            self.skip_until(|c| !is_blank(c) && c != ';');
            if self.peek() != Some('#') {
                return;
            }
            self.skip_until(is_line_end);
        }
    }

    /// Skips the rest of a quoted text. A text that is never closed ends its statement with the line.
    fn skip_text(&mut self, is_closing: fn(char) -> bool, brackets: &mut Brackets) {
        self.skip_until(|c| is_closing(c) || is_line_end(c));
        match self.peek() {
            Some(c) if is_closing(c) => self.at += c.len_utf8(),
            _ => brackets.depth = 0,
        }
    }

    /// At the end of a line, or at a `;`: whether the statement that began with `so_far` goes on.
    fn goes_on(&mut self, so_far: &str, separator: char, in_brackets: bool) -> bool {
        if !in_brackets && (separator == ';' || !dangles(so_far)) {
            return false;
        }
        self.skip_between();
        let rest = &self.text[self.at..];
        let line = &rest[..rest.find(|c| is_line_end(c) || c == ';' || c == '#').unwrap_or(rest.len())];
        // After these, `tol = 1e-6` is an argument and not an equation.
        let awaits_argument = so_far.ends_with(['(', ',']);
        let awaits_clause = so_far.ends_with(',') && so_far.contains(" for ") && opens_interval(line);
        awaits_clause
            || !(opens_statement(line) || in_brackets && !awaits_argument && is_whole_relation(line))
    }
}

impl Iterator for Pieces<'_> {
    type Item = Piece;

    fn next(&mut self) -> Option<Piece> {
        self.skip_between();
        self.peek()?;
        let (text, mut span) = (self.text, Span::new(self.at, self.at));
        let mut brackets = Brackets::default();
        while let Some(c) = self.peek() {
            let so_far = || &text[span.start..span.end];
            self.at += c.len_utf8();
            match c {
                '(' | '[' | '{' => brackets.open(self.at - 1),
                ')' | ']' | '}' => brackets.depth = brackets.depth.saturating_sub(1),
                '\n' | '\r' | ';' if self.goes_on(so_far(), c, brackets.depth > 0) => continue,
                '\n' | '\r' | ';' => break,
                '#' => {
                    self.skip_until(is_line_end);
                    continue;
                }
                // Another language's comment: its words and brackets would only add false messages.
                '%' | '/' if c == '%' || self.peek() == Some('/') => {
                    self.at += usize::from(c == '/');
                    span.end = self.at;
                    self.skip_until(is_line_end);
                    return Some(Piece {
                        span,
                        ending: brackets.too_deep.map_or(Ending::Complete, Ending::TooDeep),
                    });
                }
                _ if is_quote(c) => self.skip_text(is_quote, &mut brackets),
                _ if is_tick(c) && so_far().ends_with(['(', ',']) => self.skip_text(is_tick, &mut brackets),
                _ if is_blank(c) => continue,
                _ => {}
            }
            span.end = self.at;
        }
        let ending = match brackets.too_deep {
            Some(at) => Ending::TooDeep(at),
            None if brackets.depth > 0 => Ending::Unclosed(brackets.outermost),
            None if dangles(&text[span.start..span.end]) => Ending::Dangling,
            None => Ending::Complete,
        };
        Some(Piece { span, ending })
    }
}

fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r')
}

pub fn is_quote(c: char) -> bool {
    matches!(c, '"' | '“'..='„')
}

pub fn is_tick(c: char) -> bool {
    matches!(c, '\'' | '‘' | '’')
}

/// Whether `text` ends in something that needs more after it.
pub fn dangles(text: &str) -> bool {
    let is_joint = |c: char| match c {
        '+' | '-' | '*' | '/' | '^' | '<' | '>' | '=' | ',' | ':' => true,
        _ => !c.is_ascii() && super::tree::pasted_symbol(c).is_some(),
    };
    text.ends_with(is_joint) || is_one_of(last_word(text), &["and", "or", "not"])
}

/// Whether `line` has an `=` of its own, and closes no bracket from an earlier line.
fn is_whole_relation(line: &str) -> bool {
    let (mut depth, mut found) = (0, false);
    let bytes = line.as_bytes();
    for (at, byte) in bytes.iter().enumerate() {
        match byte {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' if depth == 0 => return false,
            b')' | b']' | b'}' => depth -= 1,
            b'=' if depth == 0 && at > 0 => {
                found |= !b"<>!=".contains(&bytes[at - 1]) && bytes.get(at + 1) != Some(&b'=');
            }
            _ => {}
        }
    }
    found && !line.starts_with(',')
}
