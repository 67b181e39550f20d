//! The table of commands, and their help.

mod editing;
mod figures;
mod inspecting;
mod runs;
mod solving;
mod studies;

pub use editing::open;
pub use solving::{is_assignment, set};

use super::session::{Outcome, Session, say};
use crate::cli::Exit;
use crate::diagnostic::{Diagnostic, closest, did_you_mean};
use crate::syntax::words::KEYWORDS;

#[derive(Debug)]
pub struct Command {
    pub name: &'static str,
    usage: &'static str,
    /// One line for the list of commands, and any more for the command's own help.
    help: &'static str,
    pub operand: Operand,
    pub action: fn(&mut Session, &str) -> Outcome,
}

/// What a command's arguments start with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Nothing,
    Path,
    Expression,
    Figure,
    Setting,
    Run,
    Command,
}

pub const COMMANDS: &[Command] = &[
    editing::LOAD,
    editing::RELOAD,
    editing::LIST,
    editing::DROP,
    editing::UNDO,
    editing::CLEAR,
    editing::SAVE,
    solving::SET,
    solving::RUN,
    solving::CONTINUE,
    figures::PLOT,
    figures::ANIMATE,
    figures::EXPORT,
    inspecting::TABLE,
    inspecting::STATS,
    inspecting::SHOW,
    runs::KEEP,
    runs::RUNS,
    runs::OVERLAY,
    runs::DIFF,
    studies::COMPARE,
    studies::CONVERGE,
    studies::SWEEP,
    studies::FIT,
    studies::SENSITIVITY,
    studies::VERIFY,
    studies::STABILITY,
    studies::BRANCH,
    studies::RESPONSE,
    HELP,
    QUIT,
];

const ALIASES: [(&str, &str); 3] = [("exit", "quit"), ("jacobian", "show"), ("solve", "run")];

const HELP: Command = Command {
    name: "help",
    usage: "[COMMAND]",
    help: "List the commands, or explain one",
    operand: Operand::Command,
    action: help,
};

const QUIT: Command = Command {
    name: "quit",
    usage: "",
    help: "Leave; so does Ctrl-D",
    operand: Operand::Nothing,
    action: |session, _| {
        session.has_ended = true;
        Ok(Exit::Success)
    },
};

const OVERVIEW: &str = "\
A line is a statement, an expression or a command; `;` separates several.
  A statement, such as `u_t = u_xx`, joins the problem or replaces its counterpart.
  An expression, such as `u(0.5, 1)` or `integral(u^2)`, is evaluated on the last run.
  A command may start with `:`, and `help plot` explains one:

";

pub fn find(word: &str) -> Option<&'static Command> {
    let name = ALIASES.iter().find(|(alias, _)| *alias == word).map_or(word, |(_, name)| name);
    COMMANDS.iter().find(|command| command.name == name)
}

pub fn nearest(word: &str) -> Option<&'static str> {
    closest(word, COMMANDS.iter().map(|command| command.name))
}

pub fn unknown(word: &str) -> Diagnostic {
    let help = nearest(word).map_or("`help` lists the commands".to_owned(), did_you_mean);
    Diagnostic::new(format!("`{word}` is neither a command nor a name in the problem")).with_help(help)
}

fn help(_: &mut Session, topic: &str) -> Outcome {
    let topic = topic.trim_start_matches(':');
    if topic.is_empty() {
        let line = |command: &Command| {
            format!("  {:<13}{}\n", command.name, command.help.lines().next().unwrap_or_default())
        };
        return Ok(say(&(OVERVIEW.to_owned() + &COMMANDS.iter().map(line).collect::<String>())));
    }
    if let Some((keyword, example)) = KEYWORDS.iter().find(|(keyword, _)| *keyword == topic) {
        return Ok(say(&format!("`{keyword}` starts a statement, as in {example}\n")));
    }
    let command = find(topic).ok_or_else(|| unknown(topic))?;
    let (purpose, details) = command.help.split_once('\n').unwrap_or((command.help, ""));
    Ok(say(&format!("{}\n{purpose}.\n{details}", command.synopsis())))
}

impl Command {
    fn synopsis(&self) -> String {
        format!("{} {}", self.name, self.usage).trim_end().to_owned()
    }

    /// A mistake in the arguments, with how they should look.
    fn misuse(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).with_help(format!("write `{}`", self.synopsis()))
    }

    fn takes_nothing(&self, arguments: &str) -> Result<(), Diagnostic> {
        if arguments.is_empty() {
            Ok(())
        } else {
            Err(self.misuse(format!("`{arguments}` is not expected here")))
        }
    }
}
