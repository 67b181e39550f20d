//! Ctrl-C, SIGTERM and SIGHUP. The first asks the work to stop and keep what it has; a second ends the process.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, Once, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::Exit;

static PRESSED: AtomicBool = AtomicBool::new(false);
/// When SIGTERM or SIGHUP first came. Unlike Ctrl-C, they end a REPL too.
static TERMINATED: OnceLock<Instant> = OnceLock::new();
static AWAITS_INPUT: AtomicBool = AtomicBool::new(false);
/// The last file that was begun. Once it is whole, it has another name.
static SCRATCH: Mutex<Option<PathBuf>> = Mutex::new(None);

/// Catching the signal takes a thread, which costs as much as a small solve. No one reacts sooner.
const QUICK: Duration = Duration::from_millis(10);
/// `timeout`, and a terminal that closes, send their signal twice. Within this time that is one request.
const ECHO: Duration = Duration::from_secs(1);

/// Catches the signals from now on, and forgets any earlier Ctrl-C.
pub fn catch() {
    PRESSED.store(is_terminated(), Ordering::Relaxed);
    install();
}

pub fn install() {
    static INSTALLED: Once = Once::new();
    // Without a handler, a signal still ends the process.
    INSTALLED.call_once(|| drop(listen()));
}

#[cfg(unix)]
fn listen() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    use std::io::IsTerminal;

    // Under `nohup` the work must outlive its terminal. Linux tells which signals are ignored; elsewhere,
    // `nohup` is known to take standard error off the terminal.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored =
        status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    let heeds_hangup = ignored.map_or(io::stderr().is_terminal(), |mask| (mask >> (SIGHUP - 1)) & 1 == 0);
    let wanted = [SIGINT, SIGTERM].into_iter().chain(heeds_hangup.then_some(SIGHUP));
    let mut signals = signal_hook::iterator::Signals::new(wanted)?;
    let listener = move || signals.forever().for_each(|signal| receive(signal != SIGINT));
    std::thread::Builder::new().spawn(listener).map(drop)
}

#[cfg(not(unix))]
fn listen() -> io::Result<()> {
    ctrlc::set_handler(|| receive(false)).map_err(io::Error::other)
}

fn receive(terminates: bool) {
    let is_first = terminates && TERMINATED.get_or_init(Instant::now).elapsed() < ECHO;
    let is_second = PRESSED.swap(true, Ordering::SeqCst) && !is_first;
    if is_second || terminates && AWAITS_INPUT.load(Ordering::SeqCst) {
        exit_now();
    }
}

fn exit_now() -> ! {
    let scratch = SCRATCH.lock().unwrap_or_else(PoisonError::into_inner);
    scratch.iter().for_each(|path| drop(std::fs::remove_file(path)));
    std::process::exit(Exit::Interrupted as i32)
}

/// Names the file to remove if a signal ends the process at once.
pub fn set_scratch(path: &Path) {
    *SCRATCH.lock().unwrap_or_else(PoisonError::into_inner) = Some(path.to_owned());
}

/// Waits for the user. There is no work to keep meanwhile, so SIGTERM and SIGHUP end the process.
pub fn awaiting_input<T>(read: impl FnOnce() -> T) -> T {
    AWAITS_INPUT.store(true, Ordering::SeqCst);
    if is_terminated() {
        exit_now();
    }
    let input = read();
    AWAITS_INPUT.store(false, Ordering::SeqCst);
    input
}

fn is_terminated() -> bool {
    TERMINATED.get().is_some()
}

pub fn is_pressed() -> bool {
    PRESSED.load(Ordering::Relaxed)
}

/// A check for long work to call often. It starts to catch the signals once the work proves not to be quick.
pub fn watcher() -> impl Fn() -> ControlFlow<()> + Sync {
    let start = Instant::now();
    move || {
        if start.elapsed() > QUICK {
            install();
        }
        if is_pressed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// Lets a fresh signal end a long write. The results of work that was interrupted are still written.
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
