//! Text to syntax tree, through `grammar/escarp.pest`.

pub mod ast;
mod explain;
mod split;
#[cfg(test)]
mod tests;
mod tree;
pub mod words;

use pest::Parser;
use pest::error::InputLocation;

use crate::diagnostic::{Diagnostic, Span};
pub use crate::text::decode;
use ast::{Ast, Broken, Method, Term};
use grammar::{Grammar, Rule};
use split::{Ending, Piece, Pieces};
use tree::{Builder, Pairs};

/// The longest problem text, in bytes. It holds a sum of 100,000 terms.
pub const MAX_BYTES: usize = 4 << 20;
/// How deep brackets, signs and powers may nest. Every walk over the tree relies on it.
const MAX_NESTING: usize = 200;
/// More broken statements than this mean that the file is not a problem at all.
const MAX_MISTAKES: usize = 50;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammar/escarp.pest"]
    pub struct Grammar;
}

/// Parses a whole problem. A statement that does not parse gets one message, and the rest go on.
pub fn parse(text: &str) -> (Ast, Vec<Diagnostic>) {
    let mut ast = Ast::default();
    let unread = |start| Broken { span: Span::new(start, text.len()), defines: None };
    if let Err(mistake) = check_size(text) {
        ast.broken.push(unread(0));
        return (ast, vec![mistake]);
    }
    let mut mistakes = Vec::new();
    for piece in Pieces::new(text) {
        if mistakes.len() == MAX_MISTAKES {
            mistakes.push(Diagnostic::new(format!("stopped reading after {MAX_MISTAKES} mistakes")));
            return (Ast { statements: Vec::new(), broken: vec![unread(0)] }, mistakes);
        }
        let span = piece.span;
        match read(text, piece, Rule::statement).and_then(|pairs| Builder::new(span).statement(pairs)) {
            Ok(statement) => ast.statements.push(statement),
            Err(mistake) => {
                mistakes.push(mistake);
                ast.broken.push(Broken { span, defines: words::defined_name(text, span) });
            }
        }
    }
    (ast, mistakes)
}

/// Parses what follows the word `method`, such as `mfe(nodes = 10)`.
pub fn parse_method(text: &str) -> Result<Method, Diagnostic> {
    let piece = only_piece(text, "a method")?;
    Builder::new(piece.span).method(tree::first(read(text, piece, Rule::lone_method)?))
}

/// Parses one expression.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub fn parse_term(text: &str) -> Result<Term, Diagnostic> {
    let piece = only_piece(text, "an expression")?;
    Builder::new(piece.span).expression(tree::first(read(text, piece, Rule::lone_term)?))
}

/// Whether the last statement goes on to a line that has not been typed yet.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub fn is_unfinished(text: &str) -> bool {
    Pieces::new(text)
        .last()
        .is_some_and(|piece| matches!(piece.ending, Ending::Dangling | Ending::Unclosed(_)))
}

fn check_size(text: &str) -> Result<(), Diagnostic> {
    if text.len() <= MAX_BYTES {
        return Ok(());
    }
    Err(Diagnostic::new(format!("the problem's text is longer than the limit of {} MB", MAX_BYTES >> 20))
        .with_help("measured data belong in a CSV file, read with `table(...)`"))
}

fn only_piece(text: &str, wanted: &str) -> Result<Piece, Diagnostic> {
    check_size(text)?;
    let mut pieces = Pieces::new(text);
    match (pieces.next(), pieces.next()) {
        (Some(piece), None) => Ok(piece),
        (_, Some(extra)) => Err(Diagnostic::at(extra.span, format!("expected {wanted} and nothing more"))),
        (None, None) => Err(Diagnostic::new(format!("expected {wanted}, but found nothing"))),
    }
}

fn read(text: &str, piece: Piece, rule: Rule) -> Result<Pairs<'_>, Diagnostic> {
    match piece.ending {
        Ending::TooDeep(at) => return Err(explain::too_deep(Span::new(at, at + 1))),
        Ending::Unclosed(at) => return Err(explain::unclosed(text, at)),
        Ending::Complete | Ending::Dangling => {}
    }
    Grammar::parse(rule, &text[piece.span.start..piece.span.end]).map_err(|error| {
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        explain::failure(text, piece.span, at, rule)
    })
}
