//! Ctrl-C. The first asks the work to stop and keep what it has; a second ends the process.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::Exit;

static PRESSED: AtomicBool = AtomicBool::new(false);

/// Catching the signal takes a thread, which costs as much as a small solve. No one reacts sooner.
const QUICK: Duration = Duration::from_millis(10);

/// Catches Ctrl-C from now on, and forgets any earlier one.
pub fn catch() {
    PRESSED.store(false, Ordering::Relaxed);
    install();
}

fn install() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        // Without a handler, Ctrl-C still ends the process.
        let _ = ctrlc::set_handler(|| {
            if PRESSED.swap(true, Ordering::Relaxed) {
                std::process::exit(Exit::Interrupted as i32);
            }
        });
    });
}

pub fn is_pressed() -> bool {
    PRESSED.load(Ordering::Relaxed)
}

/// A check for long work to call often. It starts to catch Ctrl-C once the work proves not to be quick.
pub fn watcher() -> impl Fn() -> ControlFlow<()> + Sync {
    let start = Instant::now();
    move || {
        if start.elapsed() > QUICK {
            install();
        }
        if is_pressed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// Lets a fresh Ctrl-C end a long write. The results of work that was interrupted are still written.
pub fn during_write(
    out: &mut dyn Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    if is_pressed() {
        return write(out);
    }
    let watcher = watcher();
    let mut watched = io::BufWriter::new(Watched(out, &watcher));
    write(&mut watched).and_then(|()| watched.flush())
}

struct Watched<'a>(&'a mut dyn Write, &'a dyn Fn() -> ControlFlow<()>);

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if (self.1)().is_break() { Err(io::Error::other("interrupted")) } else { self.0.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
