//! The REPL on a pipe. It goes on after a mistake, and its exit status is the worst of its lines'.

use std::io::{self, BufRead, Read};

use super::line;
use super::session::Session;
use crate::cli::{Exit, console, interrupt};
use crate::problem::Source;
use crate::syntax::{MAX_BYTES, decode};

pub fn run(session: &mut Session, mut input: impl BufRead) -> io::Result<Exit> {
    // In UTF-16, which PowerShell writes, a line does not end with a byte.
    if matches!(input.fill_buf()?, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] | [_, 0, ..]) {
        let script = Source::read("<stdin>", input).map_err(io::Error::other)?;
        return lines(session, script.text.as_bytes());
    }
    lines(session, input)
}

fn lines(session: &mut Session, mut input: impl BufRead) -> io::Result<Exit> {
    let (mut worst, mut entry, mut number) = (Exit::Success, String::new(), 0);
    while !session.has_ended && !console::is_closed() && worst != Exit::Interrupted {
        let first = number + 1;
        let is_last = loop {
            let room = MAX_BYTES.saturating_sub(entry.len());
            let Some(text) = interrupt::awaiting_input(|| next_line(&mut input, room))? else {
                break true;
            };
            entry += &text;
            number += 1;
            if !line::is_open(&entry) {
                break false;
            }
        };
        let exit = session.execute(&std::mem::take(&mut entry));
        if exit != Exit::Success {
            console::tell(&format!("(at <stdin>:{first})\n"));
        }
        worst = worst.max(if interrupt::is_pressed() { Exit::Interrupted } else { exit });
        session.has_ended |= is_last;
    }
    Ok(worst)
}

fn next_line(input: &mut impl BufRead, room: usize) -> io::Result<Option<String>> {
    let mut bytes = Vec::new();
    match input.take(room as u64 + 1).read_until(b'\n', &mut bytes)? {
        0 => Ok(None),
        length if length > room => {
            Err(io::Error::other(format!("a line is longer than {} MB", MAX_BYTES >> 20)))
        }
        _ => decode(&bytes).map(Some).map_err(|mistake| io::Error::other(mistake.message)),
    }
}
