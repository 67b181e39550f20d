//! Places in a text: bytes here, and UTF-16 units in JavaScript.

use std::ops::Range;

use serde_json::{Value, json};

pub struct Offsets {
    /// The byte at which each unit's character starts, and then the length of the text.
    bytes: Vec<usize>,
}

impl Offsets {
    pub fn new(text: &str) -> Self {
        let starts = text.char_indices().flat_map(|(at, c)| std::iter::repeat_n(at, c.len_utf16()));
        Self { bytes: starts.chain([text.len()]).collect() }
    }

    pub fn byte(&self, unit: &Value) -> Result<usize, &'static str> {
        let byte = unit.as_u64().and_then(|unit| self.bytes.get(usize::try_from(unit).ok()?));
        byte.copied().ok_or("the request names no place in the text")
    }

    pub fn unit(&self, byte: usize) -> usize {
        self.bytes.partition_point(|&start| start < byte)
    }

    pub fn range(&self, bytes: &Range<usize>) -> Value {
        json!({ "from": self.unit(bytes.start), "to": self.unit(bytes.end) })
    }
}
