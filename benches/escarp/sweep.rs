//! `escarp sweep` on many small solves: one core against two, and memory against the number of solves.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use crate::timing::begin_table;

const PROBLEM: &str = "param D = 1; param k = 1
x in [0, 1]; t in [0, 1]
u_t = D*u_xx + k*u*(1 - u)
u(x, 0) = sin(pi*x); u(0, t) = u(1, t) = 0
report mass = integral(u)
";
const VALUES_OF_K: usize = 100;
const REPEATS: usize = 3;

pub fn print() {
    let folder = tempfile::tempdir().expect("a temporary folder can be made");
    fs::write(folder.path().join("problem.pde"), PROBLEM).expect("the problem can be written");
    begin_table(
        "Sweeps",
        "The whole command, on Fisher's equation at the default tolerance. The quickest of three runs counts.",
        &["Solves", "Cores", "Seconds", "Speed against one core", "Peak memory (MB)"],
    );
    let mut one_core = f64::NAN;
    for (solves, jobs) in [(10_000, 1), (10_000, 2), (100_000, 2)] {
        let runs = (0..REPEATS).map(|_| sweep(folder.path(), solves, jobs));
        let (seconds, memory) = runs.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a run");
        let rate = solves as f64 / seconds;
        if jobs == 1 {
            one_core = rate;
        }
        let memory = memory.map_or("not known".to_owned(), |megabytes| format!("{megabytes:.1}"));
        println!("| {solves} | {jobs} | {seconds:.2} | {:.2} | {memory} |", rate / one_core);
    }
}

/// The seconds that the whole command takes, and its peak memory.
fn sweep(folder: &Path, solves: usize, jobs: usize) -> (f64, Option<f64>) {
    let start = Instant::now();
    let mut child = Command::new(env!("CARGO_BIN_EXE_escarp"))
        .current_dir(folder)
        .args(["sweep", "problem.pde", "--out", "table.csv", "--jobs", &jobs.to_string()])
        .args(["--vary", &format!("D=logspace(-2, 0, {})", solves / VALUES_OF_K)])
        .args(["--vary", &format!("k=linspace(0, 5, {VALUES_OF_K})")])
        .stdout(Stdio::null())
        .spawn()
        .expect("escarp starts");
    let mut memory = None;
    loop {
        if let Some(status) = child.try_wait().expect("escarp can be waited for") {
            assert!(status.success(), "the sweep failed");
            return (start.elapsed().as_secs_f64(), memory);
        }
        memory = peak_megabytes(child.id()).or(memory);
        thread::sleep(Duration::from_millis(5));
    }
}

/// Known on Linux only.
fn peak_megabytes(process: u32) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}
