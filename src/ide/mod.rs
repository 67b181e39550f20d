//! Answers an editor's questions about a text from the compiler's own analysis, whatever mistakes the text has.
//!
//! An [`Index`] knows the names, and an [`Analysis`] adds what compiling finds. Places are bytes of the text. No
//! protocol is known here: the language server, the playground and the REPL are shells around these two types.

mod analysis;
mod completion;
mod fixes;
mod hover;
mod index;
mod occurrences;
mod preview;
mod rename;
#[cfg(test)]
mod tests;
mod typeset;

use std::ops::Range;

pub use analysis::{Analysis, Setting};
#[cfg(feature = "cli")]
pub(crate) use completion::Context;
pub use completion::{Completion, Completions};
pub use fixes::Fix;
pub use hover::Hover;
pub use index::{Index, Kind, Symbol};
pub use preview::Preview;

use crate::diagnostic::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

fn range(span: Span) -> Range<usize> {
    span.start..span.end
}

/// Whether a cursor here is in the range, or at either end of it.
fn touches(range: &Range<usize>, at: usize) -> bool {
    range.start <= at && at <= range.end
}

/// The edits are in order, and do not overlap.
fn edited(text: &str, edits: &[Edit]) -> String {
    let (mut result, mut copied) = (String::new(), 0);
    for edit in edits {
        result.extend([&text[copied..edit.range.start], &edit.text]);
        copied = edit.range.end;
    }
    result + &text[copied..]
}
