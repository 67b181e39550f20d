//! Random spectra, growth rates, branches, responses and removable quotients with closed forms, in units of any size.
//!
//! Each kind is a question about diffusion and decay on a rod. Each comes plain, in two regions, with an event, with a
//! complex field, with a point source and on a half line.

use std::f64::consts::{E, PI, TAU};
use std::ops::ControlFlow;

use escarp::{Problem, Status};
use nalgebra::{Complex, ComplexField};
use serde_json::Value;

use super::dice::Dice;

type Kind = fn(&mut Dice, Rod) -> Case;

pub const KINDS: [(&str, Kind); 5] = [
    ("Eigenvalues", spectrum),
    ("Stability", stability),
    ("Branches", branch),
    ("Responses", response),
    ("Removable 0/0", removable),
];

#[derive(Clone, Copy, PartialEq)]
enum With {
    Nothing,
    Regions,
    Event,
    Complex,
    Delta,
    Infinity,
}

const ALL: [With; 6] =
    [With::Nothing, With::Regions, With::Event, With::Complex, With::Delta, With::Infinity];
/// So many seeds in a row give each kind with each addition.
pub const COMBINATIONS: u64 = (KINDS.len() * ALL.len()) as u64;

#[derive(Debug)]
pub struct Case {
    text: String,
    /// The words of a study, or none for a run.
    command: String,
    tol: f64,
    /// Each result, by its name in a run or its place in the JSON; its right value; and its size.
    right: Vec<(String, f64, f64)>,
}

/// The units of length, time and the field, which the text calls `L`, `tau` and `U`.
#[derive(Clone, Copy)]
pub struct Rod {
    units: [f64; 3],
    with: With,
}

pub fn generate(seed: u64) -> Case {
    let (dice, index) = (&mut Dice::new(seed), seed as usize);
    let units = [12.0, 15.0, 24.0].map(|digits| 10_f64.powf(dice.between(-digits, digits)));
    let rod = Rod { units, with: ALL[index / KINDS.len() % ALL.len()] };
    let (case, tol) = (KINDS[index % KINDS.len()].1(dice, rod), 10_f64.powi(-3 - dice.below(5) as i32));
    let [length, time, size] = units;
    let right = if rod.with == With::Infinity { "inf" } else { "L" };
    let text = format!(
        "param L = {length:e}; param tau = {time:e}; param U = {size:e}; x in [0, {right}]; method auto(tol = {tol:e})\n{}",
        case.text
    );
    Case { text, tol, ..case }
}

impl Case {
    /// The worst error of any result over `tol`, and whether a warning or a failure told of it.
    pub fn judge(&self) -> (f64, bool) {
        let problem = Problem::parse(&self.text).unwrap_or_else(|error| panic!("{error}\n{}", self.text));
        let worst = |result: &dyn Fn(&str) -> Option<f64>| {
            let errors =
                self.right.iter().map(|(name, right, size)| Some((result(name)? - right).abs() / size));
            errors
                .map(|error| error.filter(|error| error.is_finite()).unwrap_or(f64::INFINITY))
                .fold(0.0, f64::max)
                / self.tol
        };
        if self.command.is_empty() {
            let run = problem.solve().unwrap_or_else(|error| panic!("{error}\n{}", self.text));
            let told = run.status() != Status::Done || !run.warnings().is_empty();
            return (worst(&|name| run.series(name)?.last().copied()), told);
        }
        let words: Vec<&str> = self.command.split(' ').collect();
        let study = problem.study(&words, |_| None, || ControlFlow::Continue(()));
        let study = study.unwrap_or_else(|error| panic!("{error}\n{}", self.text));
        let json: Value = study.json().and_then(|json| serde_json::from_str(&json).ok()).unwrap_or_default();
        (
            worst(&|place| json.pointer(place)?.as_f64()),
            study.status() != Status::Done || !study.warnings().is_empty(),
        )
    }

    fn new(text: String, command: String, right: impl IntoIterator<Item = (String, f64, f64)>) -> Self {
        Self { text, command, tol: 0.0, right: right.into_iter().collect() }
    }
}

impl Rod {
    fn equation(self, equation: &str) -> String {
        match self.with {
            With::Regions => format!("{equation} for x in [0, 0.37*L]; {equation} for x in [0.37*L, L]"),
            _ => equation.to_owned(),
        }
    }

    /// `tau u_t = L² u_xx + source` from zero, with an action halfway. A finite rod is closed at its right end.
    fn evolving(self, source: &str) -> String {
        let event = if self.with == With::Event { "when t = tau/2: u = 2*u" } else { "" };
        let end = if self.with == With::Infinity { "" } else { "u_x(L, t) = 0" };
        format!("t in [0, tau]; {}\n{end}\n{event}", self.equation(&format!("tau*u_t = L^2*u_xx + {source}")))
    }

    /// The left end's condition, `-L u_x = load`; or the same load as a point source at a closed end.
    fn loaded(self, source: &str, load: &str) -> String {
        match self.with {
            With::Delta => {
                format!("{}\nu_x(0, t) = 0", self.evolving(&format!("{source} + L*delta(x)*({load})")))
            }
            _ => format!("{}\nat x = 0: -L*u_x = {load}", self.evolving(source)),
        }
    }

    /// The value at the left end for a load of 1, where `u_xx = square u`.
    fn compliance(self, square: Complex<f64>) -> Complex<f64> {
        let root = square.sqrt();
        (if self.with == With::Infinity { root } else { root * root.tanh() }).inv()
    }

    /// The load, over the value at the left end, that holds up a mode with `u_xx = square u`.
    fn gain(self, square: f64) -> f64 {
        self.compliance(square.into()).re.recip()
    }
}

/// The one mode that a gain at the left end lifts above the others. A steady problem has no events.
fn spectrum(dice: &mut Dice, rod: Rod) -> Case {
    let (square, turn) =
        (dice.between(0.5, 9.0), if rod.with == With::Complex { dice.between(-2.0, 2.0) } else { 0.0 });
    let (rate, gain) = (rod.units[1].recip(), rod.gain(square));
    let (source, left) = match rod.with {
        With::Delta => (format!("- {gain:e}*L*delta(x)*u"), "0".to_owned()),
        With::Complex => (format!("+ i*({turn:e})*u"), format!("{gain:e}*u(0)")),
        _ => (String::new(), format!("{gain:e}*u(0)")),
    };
    let text = format!(
        "{}\n-L*u_x(0) = {left}; {}\neigenvalues E[1:1]; report least = re(E[1]); report turn = im(E[1])",
        rod.equation(&format!("-L^2*u_xx {source} = tau*E*u")),
        if rod.with == With::Infinity { "" } else { "u_x(L) = 0" }
    );
    let right = [("least", -square), ("turn", turn)];
    Case::new(
        text,
        String::new(),
        right.map(|(name, value)| (name.into(), value * rate, square.hypot(turn) * rate)),
    )
}

/// The same mode, as a disturbance of zero that saturates.
fn stability(dice: &mut Dice, rod: Rod) -> Case {
    let (square, turn) =
        (dice.between(2.0, 9.0), if rod.with == With::Complex { dice.between(0.5, 5.0) } else { 0.0 });
    let decay = if rod.with == With::Complex { format!("(1 - i*{turn:e})") } else { "1".to_owned() };
    let text = rod.loaded(&format!("(-{decay} - abs(u/U)^2)*u"), &format!("{:e}*u", rod.gain(square)));
    let (rate, size) = (rod.units[1].recip(), (square - 1.0).hypot(turn));
    let right = [("/rows/0/re", square - 1.0), ("/rows/0/im", turn)];
    let right = right.map(|(place, value)| (place.into(), value * rate, size * rate));
    Case::new(text + "; u(x, 0) = 0", "stability --count 1".into(), right)
}

/// An end that heats itself as `exp(u)` folds where `u` is 1.
fn branch(dice: &mut Dice, rod: Rod) -> Case {
    let (square, unit) = (dice.between(0.5, 9.0), 10_f64.powf(dice.between(-20.0, 20.0)));
    let phase =
        if rod.with == With::Complex { format!("(1 + i*{:e})", dice.between(0.2, 2.0)) } else { "1".into() };
    let text = rod.loaded(&format!("(-{square:e})*u"), &format!("{phase}*q/{unit:e}*U*exp(re(u)/U)"));
    let fold = unit * rod.gain(square) / E;
    let right =
        [("/points/0/q", fold), ("/points/0/top", rod.units[2])].map(|(at, value)| (at.into(), value, value));
    let text = text + "; u(x, 0) = 0; param q = 0; report top = re(u(0, t))";
    Case::new(text, format!("branch --vary q=0:{:e} --max-points 50", 2.5 * fold), right)
}

/// The left end's answer to its load.
fn response(dice: &mut Dice, rod: Rod) -> Case {
    let (square, angular, level) =
        (dice.between(0.5, 9.0), 10_f64.powf(dice.between(-2.0, 3.0)), dice.below(2));
    let phase =
        if rod.with == With::Complex { format!("(1 + i*{:e})", dice.between(0.2, 2.0)) } else { "1".into() };
    let text = rod.loaded(&format!("(-{square:e})*u"), &format!("{phase}*(q + U)"));
    let text = format!("{text}; u(x, 0) = 0; param q = {level}*U; report top = re(u(0, t))");
    let answer = rod.compliance(Complex::new(square, angular));
    let right = [("/rows/0/re(top)", answer.re), ("/rows/0/im(top)", answer.im)];
    let command = format!("response --input q --frequencies {:e}", angular / (TAU * rod.units[1]));
    Case::new(text, command, right.map(|(place, value)| (place.into(), value, answer.modulus())))
}

/// Bernoulli's function has `B(z) - B(-z) = -z`, and here `z` passes zero both at the start and across the rod.
fn removable(dice: &mut Dice, rod: Rod) -> Case {
    let speed = dice.between(0.5, 4.0);
    let source = format!("(B({speed:e}*t/tau) - B(-{speed:e}*t/tau))*u");
    let (data, amount) = match rod.with {
        With::Delta => ("L*delta(x - 0.4*L)", 1.0),
        With::Complex => ("(1 + i)*(B(-z) - B(z) + 1)", 1.0),
        With::Infinity => ("B(x/L)", PI * PI / 6.0),
        _ => ("(B(-z) - B(z) + 1)", 1.0),
    };
    let text = format!(
        "{}\nlet B(s) = s/(exp(s) - 1); let z = x/L - 0.5; u(x, 0) = U*{data}; u_x(0, t) = 0
         report amount = integral(re(u))",
        rod.evolving(&source)
    );
    let factor = if rod.with == With::Event { 2.0 } else { 1.0 } * rod.units[0] * rod.units[2] * amount;
    Case::new(text, String::new(), [("amount".into(), factor * (-0.5 * speed).exp(), factor)])
}
