//! The integration tests, as one program, since each program costs a link.

mod layers;
mod support;
