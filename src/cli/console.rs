//! Standard output and standard error, without a panic when either is closed.

use std::io::{self, BufWriter, IsTerminal, Write};

use super::{Exit, messages};

pub fn print(text: &str) -> Exit {
    print_with(|out| out.write_all(text.as_bytes()))
}

/// A reader that has seen enough, as `head` has, is no failure.
pub fn print_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Exit {
    let mut out = BufWriter::new(io::stdout());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(why) if why.kind() != io::ErrorKind::BrokenPipe => {
            messages::failure(&format!("cannot write to standard output: {why}"))
        }
        _ => Exit::Success,
    }
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn tell(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Whether to use colour on this stream; see <https://no-color.org>.
pub fn has_colour(stream: &impl IsTerminal) -> bool {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    stream.is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
}
