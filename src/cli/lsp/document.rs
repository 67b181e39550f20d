//! A file that is open in the editor. It is analysed when that is first needed.

use std::cell::OnceCell;
use std::io;
use std::ops::Range;
use std::path::PathBuf;

use percent_encoding::percent_decode_str;
use serde_json::{Value, json};

use super::lines::Lines;
use crate::diagnostic::Diagnostic;
use crate::ide::Analysis;
use crate::problem::read_file;

const ERROR: u8 = 1;
const WARNING: u8 = 2;

pub struct Document {
    uri: String,
    version: Option<i64>,
    lines: Lines,
    analysis: OnceCell<Analysis>,
    is_published: bool,
}

impl Document {
    pub fn new(uri: &str, text: &str, version: &Value) -> Self {
        let (uri, lines) = (uri.to_owned(), Lines::new(text.to_owned()));
        Self { uri, version: version.as_i64(), lines, analysis: OnceCell::new(), is_published: false }
    }

    pub fn uri(&self) -> &str {
        &self.uri
    }

    pub fn lines(&self) -> &Lines {
        &self.lines
    }

    pub fn analysis(&self) -> &Analysis {
        self.analysis.get_or_init(|| Analysis::new(self.lines.text(), |table| self.read(table)))
    }

    /// A change without a range replaces the whole text.
    pub fn change(&mut self, changes: &[Value], version: &Value) {
        for change in changes {
            let mut text = self.lines.text().to_owned();
            let range = self.lines.offsets(&change["range"]).unwrap_or(0..text.len());
            text.replace_range(range, change["text"].as_str().unwrap_or_default());
            self.lines = Lines::new(text);
        }
        self.version = version.as_i64();
        self.forget();
    }

    pub fn forget(&mut self) {
        (self.analysis, self.is_published) = (OnceCell::new(), false);
    }

    /// What to publish, unless the editor has it already.
    pub fn take_diagnostics(&mut self) -> Option<Value> {
        (!std::mem::replace(&mut self.is_published, true)).then(|| {
            let diagnostics: Value = self.diagnostics().map(|(_, _, json)| json).collect();
            json!({ "uri": self.uri, "version": self.version, "diagnostics": diagnostics })
        })
    }

    /// Each with its place, and as the protocol writes it. One about the whole problem is put on the first line.
    pub fn diagnostics(&self) -> impl Iterator<Item = (&Diagnostic, Range<usize>, Value)> {
        let (analysis, text) = (self.analysis(), self.lines.text());
        let mistakes = analysis.mistakes().iter().map(|mistake| (mistake, ERROR));
        let warnings = analysis.warnings().iter().map(|warning| (warning, WARNING));
        mistakes.chain(warnings).map(move |(diagnostic, severity)| {
            let place =
                diagnostic.range().unwrap_or_else(|| 0..text.find(['\n', '\r']).unwrap_or(text.len()));
            let help = diagnostic.help().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
            let (range, message) = (self.lines.range(&place), diagnostic.message().to_owned() + &help);
            let json =
                json!({ "range": range, "severity": severity, "source": "escarp", "message": message });
            (diagnostic, place, json)
        })
    }

    fn read(&self, table: &str) -> io::Result<Vec<u8>> {
        let path = path_of(&self.uri).and_then(|file| Some(file.parent()?.join(table)));
        match path.ok_or_else(|| io::Error::other("this text has not been saved in a folder yet"))? {
            // A pipe or a device could hold up the server for ever.
            path if path.exists() && !path.is_file() => Err(io::Error::other("it is not a regular file")),
            path => read_file(&path),
        }
    }
}

fn path_of(uri: &str) -> Option<PathBuf> {
    let path = percent_decode_str(uri.strip_prefix("file:")?).decode_utf8().ok()?;
    // An empty host is left out, and so is the slash before the letter of a drive.
    let path = path.strip_prefix("//").filter(|rest| rest.starts_with('/')).unwrap_or(&path);
    Some(
        path.strip_prefix('/')
            .filter(|rest| cfg!(windows) && rest.get(1..2) == Some(":"))
            .unwrap_or(path)
            .into(),
    )
}
