//! The protocol's positions: a line, and a count of UTF-16 units along it.

use std::ops::Range;

use serde_json::{Value, json};

/// A text, and where its lines start.
pub struct Lines {
    text: String,
    starts: Vec<usize>,
}

impl Lines {
    pub fn new(text: String) -> Self {
        let endings = text.match_indices(['\n', '\r']).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
        Self { starts: [0].into_iter().chain(endings.map(|(at, _)| at + 1)).collect(), text }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// A position past the end of its line, or of the text, is that end.
    pub fn offset(&self, position: &Value) -> Option<usize> {
        let (line, mut units) = (position["line"].as_u64()?, position["character"].as_u64()?);
        let start = usize::try_from(line)
            .ok()
            .and_then(|line| self.starts.get(line))
            .map_or(self.text.len(), |at| *at);
        let length = self.text[start..].find(|c: char| {
            let is_reached = units < c.len_utf16() as u64 || matches!(c, '\n' | '\r');
            units = units.saturating_sub(c.len_utf16() as u64);
            is_reached
        });
        Some(length.map_or(self.text.len(), |length| start + length))
    }

    pub fn offsets(&self, range: &Value) -> Option<Range<usize>> {
        let (start, end) = (self.offset(&range["start"])?, self.offset(&range["end"])?);
        Some(start.min(end)..start.max(end))
    }

    pub fn range(&self, offsets: &Range<usize>) -> Value {
        json!({ "start": self.position(offsets.start), "end": self.position(offsets.end) })
    }

    fn position(&self, offset: usize) -> Value {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        json!({ "line": line, "character": self.text[self.starts[line]..offset].encode_utf16().count() })
    }
}
