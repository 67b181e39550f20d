//! The integration tests, as one program, since each program costs a link.

mod auto;
mod beyond;
mod checked;
mod command;
mod devices;
mod examples;
mod forms;
mod generated;
mod laws;
mod layers;
mod library;
mod manual;
mod marching;
mod mistakes;
mod nothing_lost;
mod pictures;
mod repl;
mod reports;
mod resume;
mod semidiscrete;
mod setting;
mod studies;
mod support;
mod terminal;
mod tutorial;
mod written;
