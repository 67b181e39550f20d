//! The text of a problem, and where it came from.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::Error;
use crate::diagnostic::Diagnostic;
use crate::syntax::decode;

/// No input is read beyond this, so that an endless one is refused. Each kind has a lower limit of its own.
const MAX_FILE_BYTES: u64 = 100 << 20;

#[derive(Clone, Debug, Default)]
pub struct Source {
    /// What messages call it. It may be empty.
    pub name: String,
    pub text: String,
    /// The file that it was read from, if any.
    pub path: Option<PathBuf>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into(), path: None }
    }

    pub fn load(path: &Path) -> Result<Self, Error> {
        let source = Self::decode(path.display().to_string(), read_file(path))?;
        Ok(Self { path: Some(path.to_owned()), ..source })
    }

    #[cfg(feature = "cli")]
    pub fn read(name: &str, input: impl Read) -> Result<Self, Error> {
        Self::decode(name.to_owned(), read_bounded(input))
    }

    fn decode(name: String, bytes: io::Result<Vec<u8>>) -> Result<Self, Error> {
        match bytes.map_err(|why| Diagnostic::new(why.to_string())).and_then(|bytes| decode(&bytes)) {
            Ok(text) => Ok(Self::new(name, text)),
            Err(why) => {
                Err(Diagnostic { message: format!("cannot read `{name}`: {}", why.message), ..why }.into())
            }
        }
    }

    /// The path of a table that the text names: from the file's folder, or else from the current one.
    pub fn beside(&self, table: &str) -> PathBuf {
        self.path.as_deref().and_then(Path::parent).unwrap_or(Path::new("")).join(table)
    }

    /// The number, from 1, of the line that holds this byte.
    pub fn line_of(&self, byte: usize) -> usize {
        1 + self.text.bytes().take(byte).filter(|&byte| byte == b'\n').count()
    }
}

pub fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    read_bounded(File::open(path)?)
}

fn read_bounded(input: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if input.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE_BYTES {
        return Err(io::Error::other(format!("it is larger than {} MB", MAX_FILE_BYTES >> 20)));
    }
    Ok(bytes)
}
