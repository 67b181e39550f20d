//! Bytes to text, in the encodings that editors, spreadsheets and loggers save; and lists to their items.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::diagnostic::Diagnostic;

/// Decodes UTF-8, UTF-16 or Windows-1252. The byte-order mark is dropped, and a lone CR becomes LF.
pub fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let text = match str::from_utf8(&bytes[mark..]) {
        Ok(text) if encoding == UTF_8 => text.into(),
        _ => encoding.decode_without_bom_handling(&bytes[mark..]).0,
    };
    // DOS programs end a file with Ctrl-Z, and loggers pad theirs with zeros.
    let text = text.trim_end_matches(['\x1a', '\0']);
    if let Some(at) = text.bytes().position(|byte| byte < b' ' && !(b'\t'..=b'\r').contains(&byte)) {
        let (line, code) = (text[..=at].lines().count(), text.as_bytes()[at]);
        return Err(Diagnostic::new(format!(
            "this is not a text file: line {line} holds the control code {code}"
        ))
        .with_help("save it as plain text; for a spreadsheet, choose CSV"));
    }
    Ok(if text.contains('\r') { without_lone_returns(text) } else { text.to_owned() })
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    // In UTF-16, the high byte of every ASCII character is zero.
    let (units, _) = bytes.as_chunks::<2>();
    let is_high_byte = |side: usize| {
        4 * units.iter().filter(|unit| unit[side] == 0 && unit[1 - side] != 0).count() > units.len()
    };
    match bytes.contains(&0) {
        true if is_high_byte(1) => UTF_16LE,
        true if is_high_byte(0) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

fn without_lone_returns(text: &str) -> String {
    let is_lone = |at: usize| !text[at..].starts_with("\r\n");
    text.char_indices().map(|(at, c)| if c == '\r' && is_lone(at) { '\n' } else { c }).collect()
}

/// The trimmed parts between the separators that are outside all brackets.
#[cfg_attr(not(feature = "pictures"), allow(dead_code))]
pub fn split(text: &str, separator: char) -> Vec<&str> {
    let mut depth = 0;
    let is_cut = |c: char| {
        depth += i64::from(c == '(' || c == '[') - i64::from(c == ')' || c == ']');
        c == separator && depth == 0
    };
    text.split(is_cut).map(str::trim).collect()
}

/// The items of several lists, each of which has commas between them.
#[cfg_attr(not(feature = "pictures"), allow(dead_code))]
pub fn items(lists: &[impl AsRef<str>]) -> Vec<&str> {
    lists.iter().flat_map(|list| split(list.as_ref(), ',')).collect()
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "# Wärme\r\nu_t = 2·u_xx\n";
        let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            format!("{mark}{text}").encode_utf16().flat_map(order).collect()
        };
        for bytes in [
            format!("\u{feff}{text}").into_bytes(),
            format!("{text}\x1a").into_bytes(),
            b"# W\xe4rme\r\nu_t = 2\xb7u_xx\r".to_vec(),
            utf16("", u16::to_le_bytes),
            utf16("", u16::to_be_bytes),
            utf16("\u{feff}", u16::to_le_bytes),
            utf16("\u{feff}", u16::to_be_bytes),
        ] {
            assert_eq!(decode(&bytes).unwrap(), text);
        }
    }

    #[test]
    fn a_workbook_is_refused() {
        assert!(decode(b"PK\x03\x04\x14\x00\x06\x00\x08\x00").is_err());
    }
}
