//! The command on a real pseudo-terminal. Each step waits for what it should see, never for a time.
#![cfg(unix)]

use rexpect::process::{Signal, WaitStatus};
use rexpect::session::{PtySession, spawn_command};

use crate::support::{Folder, assert_near};

/// Only a failure takes this long.
const PATIENCE_MS: u64 = 120_000;

const HEAT: &str = "param diffusivity = 1
x in [0, pi]; t in [0, 1]; u_t = diffusivity*u_xx; u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0\n";

/// It takes a thousand million steps.
const ENDLESS: &str = "method auto(max_dt = 1e-9, max_steps = 1e9)\n";

struct Terminal(PtySession);

impl Terminal {
    fn start(folder: &Folder, arguments: &str, no_color: &str) -> Self {
        let mut command = folder.command(arguments);
        command.env("TERM", "xterm").env("NO_COLOR", no_color).env("XDG_STATE_HOME", folder.path("state"));
        Self(spawn_command(command, Some(PATIENCE_MS)).unwrap())
    }

    fn repl(folder: &Folder) -> Self {
        Self::start(folder, "repl problem.pde", "1")
    }

    /// Returns what came before the text.
    #[track_caller]
    fn sees(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    fn presses(&mut self, keys: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
    }

    /// Waits for a new line editor, which starts by turning bracketed paste on and then shows its prompt.
    #[track_caller]
    fn types(&mut self, keys: &str) -> &mut Self {
        self.sees("\x1b[?2004h");
        self.sees("> ");
        self.presses(keys);
        self
    }

    /// The first line after the line editor has handed over what was typed.
    #[track_caller]
    fn answer(&mut self) -> String {
        self.0.exp_regex(r"\n[^\r\n\x1b]+\r\n").unwrap().1.trim().to_owned()
    }

    #[track_caller]
    fn ends_with(mut self, code: i32) -> String {
        let rest = self.0.exp_eof().unwrap();
        assert!(
            matches!(self.0.process().wait().unwrap(), WaitStatus::Exited(_, got) if got == code),
            "{rest}"
        );
        rest
    }
}

#[test]
fn tab_completes_commands_names_and_paths() {
    let folder = Folder::with_problem(HEAT);
    folder.write("second one.pde", HEAT.replace("diffusivity = 1", "diffusivity = 21"));
    let mut terminal = Terminal::repl(&folder);
    assert_eq!(terminal.types("loa\t sec\t\r").answer(), "loaded second one.pde");
    assert_eq!(terminal.types("2*diffu\t\r").answer(), "42");
    terminal.types("\x04");
    terminal.ends_with(0);
}

#[test]
fn an_unfinished_line_goes_on_and_history_outlives_the_session() {
    let folder = Folder::with_problem(HEAT);
    let mut terminal = Terminal::repl(&folder);
    assert_eq!(terminal.types("6*(3 +\r").types("4)\r").answer(), "42");
    terminal.types("\x04");
    terminal.ends_with(0);
    assert_eq!(Terminal::repl(&folder).types("\x1b[A\r").answer(), "42");
}

#[test]
fn ctrl_c_stops_a_solve_and_keeps_what_was_computed() {
    let folder = Folder::with_problem(&format!("{HEAT}{ENDLESS}"));
    let mut terminal = Terminal::repl(&folder);
    for _ in 0..2 {
        terminal.types("run\r").sees("% t = ");
        terminal.presses("\x03");
        terminal.sees("interrupted at t = ");
    }
    // At the prompt it only clears the line.
    terminal.types("nonsense\x03");
    let ratio = terminal.types("maximum(u)/exp(-t)\r").answer();
    assert_near(ratio.parse().unwrap(), 1.0, 1e-4);
    terminal.types("quit\r");
    terminal.ends_with(0);
}

#[test]
fn ctrl_c_stops_run_which_still_writes_its_files() {
    let folder = Folder::with_problem(&format!("{HEAT}{ENDLESS}"));
    let mut terminal = Terminal::start(&folder, "run problem.pde --out a.html", "1");
    terminal.sees("% t = ");
    terminal.presses("\x03");
    terminal.ends_with(130);
    assert!(folder.read("a.html").contains("interrupted at t = "));
}

#[test]
fn sigterm_stops_run_as_ctrl_c_does_even_if_it_comes_twice() {
    let folder = Folder::with_problem(&format!("{HEAT}{ENDLESS}"));
    let mut terminal = Terminal::start(&folder, "run problem.pde --out a.html", "1");
    terminal.sees("% t = ");
    for _ in 0..2 {
        terminal.0.process_mut().signal(Signal::SIGTERM).unwrap();
    }
    terminal.ends_with(130);
    assert!(folder.read("a.html").contains("interrupted at t = "));
}

#[test]
fn a_second_ctrl_c_leaves_no_half_written_file() {
    let folder = Folder::with_problem(&format!("{HEAT}{ENDLESS}"));
    let mut terminal =
        Terminal::start(&folder, "run problem.pde --times 0:1e-9:2e-8 --grid 1000000 -o a.csv", "1");
    terminal.sees("% t = ");
    terminal.presses("\x03");
    let files = || std::fs::read_dir(folder.path("")).unwrap().count();
    while files() == 1 && terminal.0.process().status() == Some(WaitStatus::StillAlive) {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    assert_eq!(files(), 2);
    terminal.presses("\x03");
    terminal.ends_with(130);
    assert_eq!(files(), 1);
}

#[test]
fn run_draws_on_a_terminal_in_colour_unless_told_not_to() {
    let folder = Folder::with_problem(HEAT);
    let [coloured, plain] =
        ["", "1"].map(|no_color| Terminal::start(&folder, "run problem.pde", no_color).ends_with(0));
    assert!(coloured.contains("t = 0.4") && coloured.contains("\x1b[38;5;"), "{coloured}");
    assert!(plain.contains("t = 0.4") && !plain.contains("\x1b[3"), "{plain}");
    assert!(!folder.escarp("run problem.pde").exits(0).stdout.contains("t = 0.4"));
}

#[test]
fn watch_solves_at_each_save_and_outlasts_a_mistake() {
    let folder = Folder::with_problem(&format!("{HEAT}{ENDLESS}"));
    let save = |text: &str| {
        folder.write("new", text);
        std::fs::rename(folder.path("new"), folder.path("problem.pde")).unwrap();
    };
    let mut terminal = Terminal::start(&folder, "run problem.pde --watch", "1");
    terminal.sees("% t = ");
    save(&HEAT.replace("sin", "sinn"));
    terminal.sees("`sinn`");
    terminal.sees("watching");
    save(&HEAT.replace("[0, 1]", "[0, 1.25]"));
    terminal.sees("done at t = 1.25");
    terminal.sees("watching");
    terminal.presses("\x03");
    terminal.ends_with(130);
}
