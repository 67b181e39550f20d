//! What the tests share.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use escarp::{Problem, Solution, Status};
use serde_json::Value;
use tempfile::TempDir;

/// Solves a problem that must not fail.
#[track_caller]
pub fn solve(text: &str) -> Solution {
    finish(&Problem::parse(text).unwrap_or_else(|error| panic!("{error}")))
}

/// Solves a problem that must give no warning.
#[track_caller]
pub fn quietly(text: &str) -> Solution {
    let solution = solve(text);
    assert_eq!(solution.warnings(), [""; 0], "{text}");
    solution
}

#[track_caller]
pub fn finish(problem: &Problem) -> Solution {
    let solution = problem.solve().unwrap_or_else(|error| panic!("{error}"));
    assert!(matches!(solution.status(), Status::Done | Status::Stopped), "{:?}", solution.message());
    solution
}

/// Solves a file of `examples/`.
#[track_caller]
pub fn example(name: &str) -> Solution {
    let path = repository(&format!("examples/{name}.pde"));
    finish(&Problem::load(path).unwrap_or_else(|error| panic!("{error}")))
}

/// The path of a file in the repository.
pub fn repository(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A result at one place and the last output time.
#[track_caller]
pub fn last(solution: &Solution, name: &str, x: f64) -> f64 {
    solution.sample(name, solution.times().len() - 1, &[x]).expect("the name is a result")[0]
}

/// A scalar result at the last output time.
#[track_caller]
pub fn last_scalar(solution: &Solution, name: &str) -> f64 {
    *solution.series(name).expect("the name is a scalar result").last().expect("there is an output time")
}

#[track_caller]
pub fn assert_near(got: f64, wanted: f64, within: f64) {
    assert!((got - wanted).abs() <= within, "got {got}, wanted {wanted} within {within:e}");
}

/// An empty folder in which the `escarp` command runs.
pub struct Folder(TempDir);

/// What a command did.
pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    /// One that holds `problem.pde`.
    pub fn with_problem(text: &str) -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("problem.pde", text);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The command with these arguments, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_escarp"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    pub fn escarp(&self, arguments: &str) -> Outcome {
        self.command(arguments).output().unwrap().into()
    }
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code(), stdout, stderr }
    }
}

impl Outcome {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that standard error holds this text.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "{text:?} is not in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("{}{}", self.stdout, self.stderr))
    }
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}
