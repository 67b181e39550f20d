//! Runs of the `escarp` command, each in a new process.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use serde_json::Value;

pub struct Run {
    /// Of the whole command.
    pub seconds: f64,
    pub megabytes: Option<f64>,
    output: String,
}

impl Run {
    /// Runs the command in `folder`, which holds `problem.pde`.
    pub fn new(folder: &Path, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Self {
        let (start, output) = (Instant::now(), folder.join("output"));
        let mut child = Command::new(env!("CARGO_BIN_EXE_escarp"))
            .current_dir(folder)
            .args(arguments)
            .stdout(File::create(&output).expect("a file can be made"))
            .spawn()
            .expect("escarp starts");
        let mut megabytes = None;
        let status = loop {
            thread::sleep(Duration::from_millis(5));
            megabytes = peak_megabytes(child.id()).or(megabytes);
            if let Some(status) = child.try_wait().expect("escarp can be waited for") {
                break status;
            }
        };
        assert!(status.success(), "the command failed");
        let seconds = start.elapsed().as_secs_f64();
        Self { seconds, megabytes, output: fs::read_to_string(output).expect("the output can be read") }
    }

    /// The quickest of some runs of a problem, by its own clock.
    pub fn quickest(text: &str, repeats: usize) -> Self {
        let folder = folder_with(text);
        let runs = (0..repeats).map(|_| Self::new(folder.path(), ["run", "problem.pde", "--json"]));
        runs.min_by(|a, b| a.stat("seconds").total_cmp(&b.stat("seconds"))).expect("there is a run")
    }

    pub fn stat(&self, name: &str) -> f64 {
        let summary: Value = serde_json::from_str(&self.output).expect("the output is JSON");
        summary["stats"][name].as_f64().expect("it is a number")
    }

    pub fn memory(&self) -> String {
        self.megabytes.map_or("not known".to_owned(), |megabytes| format!("{megabytes:.0}"))
    }
}

pub fn folder_with(problem: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().expect("a temporary folder can be made");
    fs::write(folder.path().join("problem.pde"), problem).expect("the problem can be written");
    folder
}

/// Only Linux tells this.
fn peak_megabytes(process: u32) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? / 1024.0)
}
