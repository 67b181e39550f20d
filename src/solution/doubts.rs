//! The warnings about statements of the text: reasons to doubt that what was written is what was solved.

use crate::diagnostic::Diagnostic;

#[derive(Clone, Debug, Default)]
pub struct Doubts {
    of_run: Vec<Diagnostic>,
    /// Those of the text and then those of the run, each with the number of its line.
    cited: Vec<String>,
}

impl Doubts {
    pub fn new(of_run: Vec<Diagnostic>) -> Self {
        Self { of_run, cited: Vec::new() }
    }

    /// Puts them into words, after those that the text itself gave rise to. `line_of` takes a byte of that text.
    pub fn cite(&mut self, of_text: &[Diagnostic], line_of: impl Fn(usize) -> usize) {
        let cited = |doubt: &Diagnostic| match doubt.span {
            Some(span) => format!("{} (line {})", doubt.message, line_of(span.start)),
            None => doubt.message.clone(),
        };
        self.cited = of_text.iter().chain(&self.of_run).map(cited).collect();
    }

    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub fn of_run(&self) -> &[Diagnostic] {
        &self.of_run
    }

    pub fn cited(&self) -> &[String] {
        &self.cited
    }
}

super::packed::packed!(Doubts: of_run, cited);
