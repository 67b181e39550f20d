//! The library for the playground's workers. One function takes a request as JSON; `site/worker.js` is its caller.

mod host;
mod offsets;
mod requests;

use std::cell::RefCell;

thread_local! {
    static SESSION: RefCell<requests::Session> = RefCell::default();
}

/// Answers the request of this many bytes that the host holds.
#[unsafe(no_mangle)]
pub extern "C" fn serve(length: usize) {
    std::panic::set_hook(Box::new(|panic| host::reply(Err(panic.to_string()))));
    let request = serde_json::from_slice(&host::held(length)).map_err(|why| why.to_string());
    host::reply(request.and_then(|request| SESSION.with_borrow_mut(|session| session.answer(&request))));
}
