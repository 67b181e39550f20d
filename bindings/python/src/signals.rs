//! Work without the interpreter's lock, which Ctrl-C can still stop.

use std::ops::ControlFlow;
use std::sync::{Mutex, OnceLock, PoisonError, mpsc};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// A look at the signals takes the lock, for which another thread may keep it waiting.
const INTERVAL: Duration = Duration::from_millis(100);
/// That of a main thread on Linux.
const STACK_BYTES: usize = 8 << 20;

pub struct Signals {
    /// Python's handlers can run only on this thread.
    caller: ThreadId,
    last_look: Mutex<Instant>,
    raised: OnceLock<PyErr>,
}

impl Signals {
    /// Breaks once a handler has raised an exception.
    pub fn watch(&self) -> ControlFlow<()> {
        if self.raised.get().is_none() && thread::current().id() == self.caller {
            let mut last_look = self.last_look.lock().unwrap_or_else(PoisonError::into_inner);
            if last_look.elapsed() >= INTERVAL {
                if let Some(Err(raised)) = Python::try_attach(|py| py.check_signals()) {
                    self.raised.get_or_init(|| raised);
                }
                *last_look = Instant::now();
            }
        }
        if self.raised.get().is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// For work that waits for threads of its own, and would not look at the signals meanwhile.
    pub fn watch_over<T: Send>(&self, work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
        let (alive, ended) = mpsc::channel::<()>();
        thread::scope(|scope| {
            let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || {
                let _alive = alive;
                work()
            })?;
            while ended.recv_timeout(INTERVAL) == Err(mpsc::RecvTimeoutError::Timeout) {
                let _ = self.watch();
            }
            Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }
}

/// The result of the work, or the exception that a signal raised while it watched.
pub fn detached<T: Send>(py: Python, work: impl FnOnce(&Signals) -> T + Send) -> PyResult<T> {
    let signals =
        Signals { caller: thread::current().id(), last_look: Instant::now().into(), raised: OnceLock::new() };
    let result = py.detach(|| work(&signals));
    signals.raised.into_inner().map_or(Ok(result), Err)
}
