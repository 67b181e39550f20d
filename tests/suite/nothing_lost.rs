//! Signals, a second process and links, none of which may cost a result or damage a file.
#![cfg(unix)]

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::studies::HEAT;
use crate::support::{Folder, Outcome};

const LONG_SWEEP: &str = "sweep problem.pde --vary D=linspace(0,1,1000000) --jobs 1 --out a.csv";

/// A command that is running. It does not outlive a test that fails.
struct Running(Option<Child>);

impl Running {
    fn start(mut command: Command) -> Self {
        Self(Some(
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap(),
        ))
    }

    fn child(&mut self) -> &mut Child {
        self.0.as_mut().unwrap()
    }

    #[track_caller]
    fn until(&mut self, holds: impl Fn() -> bool) -> &mut Self {
        while !holds() {
            assert_eq!(self.child().try_wait().unwrap(), None);
            std::thread::sleep(Duration::from_millis(5));
        }
        self
    }

    fn signal(&mut self, name: &str) -> &mut Self {
        let kill = format!("kill -{name} {}", self.child().id());
        assert!(Command::new("sh").arg("-c").arg(kill).status().unwrap().success());
        self
    }

    fn outcome(&mut self) -> Outcome {
        // Its input stays open, so that it does not end for lack of any.
        let _input = self.child().stdin.take();
        self.0.take().unwrap().wait_with_output().unwrap().into()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            let _ = (child.kill(), child.wait());
        }
    }
}

fn length(folder: &Folder) -> u64 {
    fs::metadata(folder.path("a.csv")).map_or(0, |file| file.len())
}

fn names(folder: &Folder) -> Vec<String> {
    let entries = fs::read_dir(folder.path("")).unwrap().flatten();
    let mut names: Vec<_> = entries.map(|entry| entry.file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[track_caller]
fn assert_whole_rows(table: &str) {
    let mut values = Vec::new();
    for line in table.split_inclusive('\n').skip(1) {
        assert!(line.contains(",done,") && line.ends_with(",\n"), "{line}");
        values.push(line.split(',').next().unwrap().parse::<f64>().unwrap());
    }
    assert!(values.len() > 10 && values[0] == 0.0 && values.is_sorted_by(|a, b| a < b));
}

/// Tests that are run under `nohup` hand it on to the commands that they start.
fn signals() -> Vec<&'static str> {
    let is_heeded = !Command::new("sh").args(["-c", "kill -HUP $$"]).status().unwrap().success();
    ["INT", "TERM"].into_iter().chain((is_heeded && cfg!(target_os = "linux")).then_some("HUP")).collect()
}

#[test]
fn any_signal_ends_a_sweep_with_whole_rows() {
    for signal in signals() {
        let folder = Folder::with_problem(HEAT);
        let mut sweep = Running::start(folder.command(LONG_SWEEP));
        sweep.until(|| length(&folder) > 2000).signal(signal).outcome().exits(130).says("--resume");
        assert_whole_rows(&folder.read("a.csv"));
    }
}

#[test]
fn a_signal_during_a_write_leaves_the_old_file_and_no_other() {
    for signal in signals() {
        let folder = Folder::with_problem(HEAT);
        folder.write("a.csv", "earlier results");
        let mut run = Running::start(folder.command("run problem.pde --grid 1000000 --out a.csv"));
        let is_begun = |name: &String| {
            name.ends_with(".part") && fs::metadata(folder.path(name)).is_ok_and(|file| file.len() > 0)
        };
        run.until(|| names(&folder).iter().any(is_begun)).signal(signal).outcome().exits(130);
        assert_eq!(names(&folder), ["a.csv", "problem.pde"]);
        assert_eq!(folder.read("a.csv"), "earlier results");
    }
}

#[test]
fn under_nohup_a_sweep_outlives_its_terminal() {
    let folder = Folder::with_problem(HEAT);
    let mut command = Command::new("nohup");
    command.arg(env!("CARGO_BIN_EXE_escarp")).args(LONG_SWEEP.split(' ')).current_dir(folder.path(""));
    let mut sweep = Running::start(command);
    sweep.until(|| length(&folder) > 2000).signal("HUP");
    let later = length(&folder) + 5000;
    sweep.until(|| length(&folder) > later).signal("TERM").outcome().exits(130).says("--resume");
}

#[test]
fn sigterm_ends_a_repl_that_waits_for_a_line() {
    let folder = Folder::with_problem(HEAT);
    let mut repl = Running::start(folder.command("repl problem.pde"));
    // Once it has written a file, it catches signals.
    repl.child().stdin.as_mut().unwrap().write_all(b"save saved.pde\n6*7\n").unwrap();
    let mut lines = BufReader::new(repl.child().stdout.as_mut().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap() == "42"));
    repl.signal("TERM").outcome().exits(130);
}

#[test]
fn a_file_that_a_sweep_is_writing_is_refused_to_others() {
    let folder = Folder::with_problem(HEAT);
    let mut first = Running::start(folder.command(LONG_SWEEP));
    first.until(|| length(&folder) > 2000);
    for second in
        ["sweep problem.pde --vary D=5,6", "sweep problem.pde --vary D=5 --resume", "run problem.pde"]
    {
        folder.escarp(&format!("{second} --out a.csv")).exits(2).says("another sweep is writing it");
    }
    first.signal("INT").outcome().exits(130);
    assert_whole_rows(&folder.read("a.csv"));
    folder.escarp("sweep problem.pde --vary D=5,6 --out a.csv --out ./a.csv").exits(0);
    assert_eq!(folder.read("a.csv").lines().count(), 3);
}

#[test]
fn an_input_is_not_overwritten_through_a_link() {
    let folder =
        Folder::with_problem(&format!("{HEAT}let air = table(\"air.csv\", \"t\", \"T\"); report a = air(t)"));
    folder.write("air.csv", "t,T\n0,0\n1,2\n");
    fs::hard_link(folder.path("air.csv"), folder.path("hard.csv")).unwrap();
    std::os::unix::fs::symlink("air.csv", folder.path("soft.csv")).unwrap();
    for link in ["hard.csv", "soft.csv"] {
        folder
            .escarp(&format!("sweep problem.pde --vary D=1,2 --out {link}"))
            .exits(2)
            .says("it is an input");
        assert_eq!(folder.read("air.csv"), "t,T\n0,0\n1,2\n");
    }
}

#[test]
fn a_new_result_has_the_permissions_of_any_new_file() {
    let folder = Folder::with_problem(HEAT);
    folder.escarp("run problem.pde --out a.csv").exits(0);
    let [ours, usual] =
        ["a.csv", "problem.pde"].map(|name| fs::metadata(folder.path(name)).unwrap().permissions());
    assert_eq!(ours, usual);
}
