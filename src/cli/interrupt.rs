//! Ctrl-C. The first asks the work to stop and keep what it has; a second ends the process.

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
