//! A published method on an example, judged against a tight run of `auto` in the norm of the method's `tol`.
//!
//! It measures through the public interface, and shares no code with the check that ends each run.

use std::fs;
use std::path::{Path, PathBuf};

use escarp::{Problem, Solution, Status};
use serde_json::Value;

pub const METHODS: [&str; 6] =
    ["spacetime", "collocation", "lines", "local_refinement", "mfe", "moving_grid"];

const REFERENCE: &str = "auto(tol = 1e-8)";
/// What a run without `tol` is held to, as a fraction of each field's spread.
const WITHOUT_TOL: f64 = 0.02;
/// The samples between neighbouring nodes of either mesh.
const PIECES: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Within 10 times `tol`, or 2% without one, and no warning.
    Right,
    /// Past `tol` or that 2%, with a warning.
    Warned,
    Failed,
    SilentlyWrong,
    /// A warning of a result that is within `tol`.
    FalseAlarm,
}

#[derive(Debug)]
pub struct Cell {
    pub outcome: Outcome,
    /// The greatest error after the start, as a fraction of the field's spread.
    pub error: f64,
    pub seconds: f64,
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")
}

/// None if the method does not take the example. `method` is as in a `method` line.
pub fn judge(example: &str, method: &str) -> Option<Cell> {
    let text = fs::read_to_string(folder().join(format!("{example}.pde"))).unwrap();
    let problem = |dropped: &[&str], method: &str| {
        let kept = text.lines().filter(|line| !dropped.iter().any(|start| line.starts_with(start)));
        let text = format!("{}\nmethod {method}", kept.collect::<Vec<_>>().join("\n"));
        Problem::parse_with(&text, |name| fs::read(folder().join(name)))
    };
    let run = problem(&["method "], method).and_then(|problem| problem.solve()).ok()?;
    let seconds = run.stats().seconds();
    if run.status() == Status::Failed {
        return Some(Cell { outcome: Outcome::Failed, error: f64::NAN, seconds });
    }
    let mut tight = problem(&["method ", "stop when", "report "], REFERENCE).unwrap();
    let mut times = run.times().to_vec();
    times.insert(0, 0.0);
    times.dedup();
    tight.set_times(&times).unwrap();
    let reference = tight.solve().unwrap();
    assert_eq!(reference.status(), Status::Done, "{example}");
    let fields = reference.names().into_iter().map(|name| Field::sample(example, name, &run, &reference));
    let [mut error, mut excess, mut allowance] = [0.0_f64; 3];
    for field in fields {
        let relative = field.worst(Frame::max) / field.spread;
        let over_tol = field.over_tol(method);
        error = error.max(relative);
        excess = excess.max(over_tol.unwrap_or(relative / WITHOUT_TOL));
        allowance = allowance.max(over_tol.map_or(relative / WITHOUT_TOL, |ratio| ratio / 10.0));
    }
    let summary: Value = serde_json::from_str(&run.summary_json()).unwrap();
    let outcome = match summary["warnings"][0].is_string() {
        false if allowance <= 1.0 => Outcome::Right,
        false => Outcome::SilentlyWrong,
        true if excess > 1.0 => Outcome::Warned,
        true => Outcome::FalseAlarm,
    };
    Some(Cell { outcome, error, seconds })
}

/// One unknown at the output times after the start.
struct Field {
    frames: Vec<Frame>,
    spread: f64,
    /// The diffusivity, up to a constant factor, if there is one.
    diffusivity: Option<fn(f64) -> f64>,
}

struct Frame {
    x: Vec<f64>,
    truth: Vec<f64>,
    errors: Vec<f64>,
}

impl Field {
    fn sample(example: &str, name: &str, run: &Solution, reference: &Solution) -> Self {
        let skipped = reference.times().len() - run.times().len();
        let frame = |i: usize| {
            let own = i.saturating_sub(skipped);
            let mut nodes = [run.mesh(own).unwrap(), reference.mesh(i).unwrap()].concat();
            nodes.sort_by(f64::total_cmp);
            nodes.dedup_by(|next, kept| *next - *kept <= 1e-11 * next.abs());
            let pieces = |ends: &[f64]| -> [f64; PIECES] {
                std::array::from_fn(|k| ends[0] + (ends[1] - ends[0]) * k as f64 / PIECES as f64)
            };
            let x: Vec<f64> = nodes.windows(2).flat_map(pieces).chain(nodes.last().copied()).collect();
            let (ours, truth) = (run.sample(name, own, &x).unwrap(), reference.sample(name, i, &x).unwrap());
            Frame { errors: ours.iter().zip(&truth).map(|(a, b)| a - b).collect(), x, truth }
        };
        let mut frames: Vec<Frame> = (0..reference.times().len()).map(frame).collect();
        let values = frames.iter().flat_map(|frame| frame.truth.iter().copied());
        let spread = values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min);
        frames.remove(0);
        let diffusivity: Option<fn(f64) -> f64> = match (example, name) {
            ("papers/davis-flaherty-4-bacteria", "s") => None,
            ("black-scholes" | "drug-bead", _) => Some(|x| x * x),
            ("kiln-wall", _) => Some(|x| if x < 0.1 { 1.2 } else { 0.15 }),
            _ => Some(|_| 1.0),
        };
        Self { frames, spread, diffusivity }
    }

    fn worst(&self, measure: impl Fn(&Frame) -> f64) -> f64 {
        self.frames.iter().map(measure).fold(0.0, f64::max)
    }

    /// The error over the method's tolerance, as `docs/methods.md` defines both.
    fn over_tol(&self, method: &str) -> Option<f64> {
        let (name, options) = method.split_once('(').unwrap_or((method, ""));
        let option = |name: &str| options.split([',', ')']).find_map(|each| each.trim().strip_prefix(name));
        let tol = option("tol = ").map(|tol| tol.parse::<f64>().unwrap());
        let x = &self.frames[0].x;
        let length = x[x.len() - 1] - x[0];
        Some(match name {
            "spacetime" | "moving_grid" if option("dt = ").is_none() => {
                self.worst(Frame::max) / (tol.unwrap_or(1e-3) * self.spread)
            }
            "collocation" if option("mesh = uniform").is_none() => {
                self.worst(Frame::l2) / tol.unwrap_or(1e-4 * self.spread * length.sqrt())
            }
            "lines" => {
                assert!(options.is_empty(), "an absolute energy needs the whole diffusivity");
                let d = self.diffusivity?;
                self.worst(|frame| {
                    let line = frame.energy(&frame.x, d) * self.spread / length;
                    frame.energy(&frame.errors, d) / (0.01 * frame.energy(&frame.truth, d).max(line))
                })
            }
            "local_refinement" => self.worst(Frame::max) / tol?,
            _ => return None,
        })
    }
}

impl Frame {
    fn max(&self) -> f64 {
        self.errors.iter().fold(0.0, |most, error| most.max(error.abs()))
    }

    fn l2(&self) -> f64 {
        let trapezoid = |(x, e): (&[f64], &[f64])| 0.5 * (x[1] - x[0]) * (e[0] * e[0] + e[1] * e[1]);
        self.x.windows(2).zip(self.errors.windows(2)).map(trapezoid).sum::<f64>().sqrt()
    }

    fn energy(&self, values: &[f64], diffusivity: fn(f64) -> f64) -> f64 {
        let part = |(x, v): (&[f64], &[f64])| {
            diffusivity(x[0].midpoint(x[1])) * (v[1] - v[0]).powi(2) / (x[1] - x[0])
        };
        self.x.windows(2).zip(values.windows(2)).map(part).sum::<f64>().sqrt()
    }
}
