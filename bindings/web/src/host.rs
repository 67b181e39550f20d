//! What `site/worker.js` does for this module. Only bytes and numbers cross, so no generated glue is needed.

use std::io;
use std::ops::ControlFlow;

use escarp::Progress;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Copies at most `length` of the bytes that the host holds.
    fn copy(to: *mut u8, length: usize);
    /// Holds the table of this name, and gives its length, or -1 if there is none.
    fn hold_table(name: *const u8, length: usize) -> isize;
    fn answer(text: *const u8, length: usize, is_refusal: bool);
    /// Gives 0 if the run should stop.
    safe fn progress(fraction: f64, time: f64) -> u32;
}

pub fn held(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    // SAFETY: the host writes within the `length` bytes that it is given.
    unsafe { copy(bytes.as_mut_ptr(), length) };
    bytes
}

pub fn table(name: &str) -> io::Result<Vec<u8>> {
    // SAFETY: the host only reads the name.
    let length = unsafe { hold_table(name.as_ptr(), name.len()) };
    usize::try_from(length).map(held).map_err(|_| io::Error::other("drop a file of that name on this page"))
}

pub fn reply(outcome: Result<String, String>) {
    let (Ok(text) | Err(text)) = &outcome;
    // SAFETY: the host only reads the text.
    unsafe { answer(text.as_ptr(), text.len(), outcome.is_err()) };
}

pub fn watch(reached: &Progress) -> ControlFlow<()> {
    match progress(reached.fraction(), reached.time()) {
        0 => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    }
}
