//! Bad input.

use std::fmt;
use std::sync::Arc;

use super::Source;
use crate::diagnostic::Diagnostic;

/// Every mistake that was found in a problem's text or in an argument.
#[derive(Clone, Debug)]
pub struct Error {
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// The text that their ranges are in.
    pub(crate) source: Arc<Source>,
}

impl Error {
    /// The mistakes, in the order of the text. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// A mistake that is about no place in a text.
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Diagnostic::new(message).into()
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostics: vec![Diagnostic { span: None, ..diagnostic }], source: Arc::default() }
    }
}

/// One line for each mistake.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (k, diagnostic) in self.diagnostics.iter().enumerate() {
            f.write_str(if k == 0 { "" } else { "\n" })?;
            match (diagnostic.span.map(|span| self.source.line_of(span.start)), self.source.name.as_str()) {
                (Some(line), "") => write!(f, "line {line}: ")?,
                (Some(line), name) => write!(f, "{name}:{line}: ")?,
                (None, _) => {}
            }
            f.write_str(&diagnostic.message)?;
            diagnostic.help.iter().try_for_each(|help| write!(f, " ({help})"))?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}
