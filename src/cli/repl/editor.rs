//! The REPL on a terminal: the prompt, the line editor and its history.

use std::borrow::Cow;
use std::io;
use std::path::PathBuf;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Context};

use super::completion::{Offer, Vocabulary};
use super::session::Session;
use super::{highlight, line};
use crate::cli::{Exit, console, interrupt};

const PROMPT: &str = "escarp> ";
const CONTINUATION: &str = "   ...> ";
const HISTORY_LINES: usize = 2000;

type Editor = rustyline::Editor<Helper, FileHistory>;

/// Mistakes at a prompt are part of the work, so they do not show in the exit status.
pub fn converse(session: &mut Session) -> rustyline::Result<Exit> {
    let config = Config::builder()
        .max_history_size(HISTORY_LINES)?
        .completion_type(CompletionType::List)
        .color_mode(if console::has_colour(&io::stdout()) { ColorMode::Enabled } else { ColorMode::Disabled })
        .build();
    let mut editor = Editor::with_config(config)?;
    // A history that cannot be read or kept is no reason to refuse work.
    let history = history_file();
    history.iter().for_each(|file| drop(editor.load_history(file)));
    console::tell(&format!(
        "escarp {}. Type a problem or `load burgers`, then `run`. `help` lists the commands.\n",
        env!("CARGO_PKG_VERSION")
    ));
    while !session.has_ended && !console::is_closed() {
        interrupt::catch();
        editor.set_helper(Some(Helper(Vocabulary::of(session))));
        match interrupt::awaiting_input(|| read_entry(&mut editor)) {
            Ok(entry) => {
                editor.add_history_entry(entry.trim_end())?;
                history.iter().for_each(|file| drop(editor.append_history(file)));
                session.execute(&entry);
            }
            Err(ReadlineError::Interrupted) => {}
            Err(ReadlineError::Eof) => break,
            Err(why) => return Err(why),
        }
    }
    Ok(Exit::Success)
}

/// Reads lines until they are complete, or one is left empty.
fn read_entry(editor: &mut Editor) -> rustyline::Result<String> {
    let mut entry = editor.readline(PROMPT)?;
    while line::is_open(&entry) {
        match editor.readline(CONTINUATION)? {
            more if more.trim().is_empty() => break,
            more => entry = entry + "\n" + &more,
        }
    }
    Ok(entry)
}

fn history_file() -> Option<PathBuf> {
    let named = ["XDG_STATE_HOME", "LOCALAPPDATA"]
        .into_iter()
        .filter_map(std::env::var_os)
        .find(|path| !path.is_empty());
    let folder =
        named.map(PathBuf::from).or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("escarp");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}

struct Helper(Vocabulary);

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let pair = |word: String| Pair { display: word.clone(), replacement: word };
        match self.0.offer(&line[..cursor]) {
            Offer::Paths => FilenameCompleter::new().complete_path(line, cursor),
            Offer::Words { start, words } => Ok((start, words.into_iter().map(pair).collect())),
        }
    }
}

impl Highlighter for Helper {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        highlight::coloured(line).into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}

impl rustyline::hint::Hinter for Helper {
    type Hint = String;
}

impl rustyline::validate::Validator for Helper {}

impl rustyline::Helper for Helper {}
