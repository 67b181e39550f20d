//! Standard output and standard error, without a panic when either is closed.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Exit, messages};
use crate::output::chart::Screen;

/// The size of a plot that goes to no terminal.
const CLASSIC_SCREEN: (u16, u16) = (80, 24);

static CLOSED: AtomicBool = AtomicBool::new(false);

pub fn print(text: &str) -> Exit {
    print_with(|out| out.write_all(text.as_bytes()))
}

/// A reader that has seen enough, as `head` has, is no failure.
pub fn print_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Exit {
    let mut out = BufWriter::new(io::stdout());
    match write(&mut out).and_then(|()| out.flush()) {
        Ok(()) => Exit::Success,
        Err(why) if why.kind() == io::ErrorKind::BrokenPipe => {
            CLOSED.store(true, Ordering::Relaxed);
            Exit::Success
        }
        Err(why) => messages::failure(&format!("cannot write to standard output: {why}")),
    }
}

/// Whether the reader of standard output has gone.
pub fn is_closed() -> bool {
    CLOSED.load(Ordering::Relaxed)
}

/// What standard output can show.
pub fn screen() -> Screen {
    let size = terminal_size::terminal_size_of(io::stdout());
    let (columns, rows) = size.map_or(CLASSIC_SCREEN, |(width, height)| (width.0, height.0));
    Screen { columns: columns.into(), rows: rows.into(), colour: has_colour(&io::stdout()) }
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
