//! Random problems of many kinds whose answers are known in closed form. No source term feeds an answer in.

use std::f64::consts::PI;

use escarp::{Problem, Solution, Status};
use libm::{erf, erfc};

use super::dice::Dice;

type Kind = fn(&mut Dice) -> Case;

pub const KINDS: [(&str, Kind); 13] = [
    ("Waves", wave),
    ("Steady", steady),
    ("Moving ends", moving_end),
    ("Non-local", non_local),
    ("Events", event),
    ("Rough data", rough_data),
    ("Small reports", small_report),
    ("Devices", super::devices::any),
    ("Layers", layers),
    ("Moving interfaces", moving_interface),
    ("Complex fields", complex),
    ("Infinite domains", infinite),
    ("Point sources", point_source),
];

/// A problem whose unknown is `u`, with its right results at the last output time.
#[derive(Debug, Default)]
pub struct Case {
    text: String,
    tol: f64,
    /// Places with the values there, and the field's size.
    values: Vec<(f64, f64)>,
    size: f64,
    /// Each with its value and its size.
    reports: Vec<(&'static str, f64, f64)>,
    /// Its time, and the length of the span.
    event: Option<[f64; 2]>,
}

pub fn generate(seed: u64) -> Case {
    let dice = &mut Dice::new(seed);
    let case = KINDS[seed as usize % KINDS.len()].1(dice);
    case.held_to(10_f64.powi(-2 - dice.below(7) as i32))
}

impl Case {
    /// Samples `exact` on the interval, evenly and ever closer to its left end.
    pub fn new(text: String, [left, right]: [f64; 2], size: f64, exact: impl Fn(f64) -> f64) -> Self {
        let fractions = (0..=40).map(|k| f64::from(k) / 40.0).chain((6..20).map(|k| 0.5_f64.powi(k)));
        let values = fractions.map(|s| left + s * (right - left)).map(|x| (x, exact(x))).collect();
        Self { text, values, size, ..Self::default() }
    }

    fn with(self, report: &'static str, value: f64) -> Self {
        self.within(report, value, value)
    }

    pub fn within(mut self, report: &'static str, value: f64, size: f64) -> Self {
        self.reports.push((report, value, size));
        self
    }

    pub fn held_to(self, tol: f64) -> Self {
        Self { text: format!("{}\nmethod auto(tol = {tol:e})", self.text), tol, ..self }
    }

    /// The worst error of any result over `tol`, and whether a warning or a failure told of it.
    pub fn judge(&self) -> (f64, bool) {
        let solved = Problem::parse(&self.text).and_then(|problem| problem.solve());
        let solution = solved.unwrap_or_else(|error| panic!("{error}\n{}", self.text));
        match solution.status() {
            Status::Done | Status::Stopped => {
                (self.error(&solution) / self.tol, !solution.warnings().is_empty())
            }
            _ => (f64::INFINITY, true),
        }
    }

    fn error(&self, solution: &Solution) -> f64 {
        let last = solution.times().len() - 1;
        let field = |x: f64| solution.sample("u", last, &[x]).expect("it is the unknown")[0];
        let report = |name| solution.series(name).expect("it is reported")[last];
        let values = self.values.iter().map(|&(x, right)| (field(x) - right) / self.size);
        let reports = self.reports.iter().map(|&(name, right, size)| (report(name) - right) / size);
        let event = self.event.map(|[time, span]| (solution.times()[last] - time) / span);
        let errors = values.chain(reports).chain(event);
        errors.map(|error| if error.is_nan() { f64::INFINITY } else { error.abs() }).fold(0.0, f64::max)
    }
}

pub fn log_uniform(dice: &mut Dice, low: f64, high: f64) -> f64 {
    10_f64.powf(dice.between(low, high))
}

/// Two modes of a damped string with a restoring force, on a ring or between walls.
fn wave(dice: &mut Dice) -> Case {
    let (c, length) = (log_uniform(dice, -2.0, 3.0), log_uniform(dice, -2.0, 2.0));
    let (k, n, small) = (2.0 * PI / length, (2 + dice.below(5)) as f64, log_uniform(dice, -3.0, 0.0));
    let (damping, mass) = (c * k * dice.between(0.0, 0.02), c * k * dice.between(0.0, 2.0));
    let end = dice.between(1.0, 30.0) / (c * k);
    let mode = |k: f64, x: f64| {
        let omega = ((c * k).powi(2) + mass * mass - damping * damping).sqrt();
        (k * x).sin() * (-damping * end).exp() * ((omega * end).cos() + damping / omega * (omega * end).sin())
    };
    let ends = [" periodic".to_owned(), format!("; u(0, t) = u({length:e}, t) = 0")];
    let text = format!(
        "x in [0, {length:e}]{}; t in [0, {end:e}]; u_tt + 2*{damping:e}*u_t = {c:e}^2*u_xx - {mass:e}^2*u
         u(x, 0) = sin({k:e}*x) + {small:e}*sin({n}*{k:e}*x); u_t(x, 0) = 0",
        ends[dice.below(2)]
    );
    Case::new(text, [0.0, length], 2.0, |x| mode(k, x) + small * mode(n * k, x))
}

/// A layer at the left end, made by a reaction of second order or by a flow.
fn steady(dice: &mut Dice) -> Case {
    let w = log_uniform(dice, -6.0, -0.5);
    if dice.below(2) == 0 {
        let exact = |x: f64| (w / (x + w)).powi(2);
        let text = format!(
            "x in [0, 1]; {w:e}^2*u_xx = 6*u^2; u(0) = 1; u(1) = {:e}; report flux = u_x(0)",
            exact(1.0)
        );
        return Case::new(text, [0.0, 1.0], 1.0 - exact(1.0), exact).with("flux", -2.0 / w);
    }
    let height = -(-1.0 / w).exp_m1();
    let text =
        format!("x in [0, 1]; {w:e}*u_xx + u_x = 0; u(0) = 0; u(1) = 1; report lack = integral(1 - u)");
    Case::new(text, [0.0, 1.0], 1.0, |x| -(-x / w).exp_m1() / height).with("lack", 1.0 + w - 1.0 / height)
}

/// Neumann's solution of the Stefan problem, taken up at t = 1.
fn moving_end(dice: &mut Dice) -> Case {
    let (k, end) = (log_uniform(dice, -1.5, 0.2), log_uniform(dice, 0.2, 4.0));
    let (stefan, front) = (PI.sqrt() * k * (k * k).exp() * erf(k), 2.0 * k * end.sqrt());
    let text = format!(
        "x in [0, s]; t in [1, {end:e}]; u_t = u_xx; s_t = -{stefan:e}*u_x(s, t); u(0, t) = 1; u(s, t) = 0
         u(x, 1) = 1 - erf(x/2)/erf({k:e}); s(1) = 2*{k:e}"
    );
    Case::new(text, [0.0, 0.9 * front], 1.0, |x| 1.0 - erf(x / (2.0 * end.sqrt())) / erf(k)).with("s", front)
}

/// A population whose growth its total checks. That total is logistic.
fn non_local(dice: &mut Dice) -> Case {
    let (rate, seed, d) =
        (dice.between(2.0, 20.0), log_uniform(dice, -6.0, 0.0), log_uniform(dice, -3.0, -0.5));
    let total = 1.0 / (1.0 + (1.0 / seed - 1.0) * (-rate).exp());
    let text = format!(
        "x in [0, 1]; t in [0, 1]; u_t = {d:e}*u_xx + {rate:e}*u*(1 - integral(u)); u_x(0, t) = u_x(1, t) = 0
         u(x, 0) = {seed:e}*(1 + cos(pi*x)); report total = integral(u)"
    );
    let exact = |x: f64| total * (1.0 + (-d * PI * PI).exp() * (PI * x).cos());
    Case::new(text, [0.0, 1.0], exact(0.0), exact).with("total", total)
}

/// A mode decays or grows until a test of it holds.
fn event(dice: &mut Dice) -> Case {
    let (rate, e_folds) =
        ([-1.0, 1.0][dice.below(2)] * log_uniform(dice, -1.0, 1.0), dice.between(0.3, 12.0));
    let (time, level) = (e_folds / rate.abs(), (e_folds * rate.signum()).exp());
    let (span, sign) = (time * dice.between(1.1, 5.0), if rate > 0.0 { ">" } else { "<" });
    let test = match dice.below(4) {
        0 => format!("maximum(u) {sign} {level:e}"),
        1 => format!("integral(u)*pi/2 {sign} {level:e}"),
        2 => format!("u_x(0, t)/pi {sign} {level:e} and t > {:e}", 0.5 * time),
        _ => format!("abs(u(0.5, t)/{level:e} - 1 - {0:e}) < abs({0:e})", 0.01 * rate.signum()),
    };
    let text = format!(
        "x in [0, 1]; t in [0, {span:e}]; u_t = u_xx + (pi^2 + {rate:e})*u; u(x, 0) = sin(pi*x)
         u(0, t) = u(1, t) = 0; stop when {test}"
    );
    Case { text, event: Some([time, span]), ..Case::default() }
}

/// A jump or a kink drifts and spreads, far from the ends.
fn rough_data(dice: &mut Dice) -> Case {
    let (at, speed, width) =
        (dice.between(-0.2, 0.2), dice.between(-0.2, 0.2), log_uniform(dice, -2.0, -1.1));
    let z = |x: f64| (x - at - speed) / width;
    let head = format!("x in [-1, 1]; t in [0, 1]; u_t + {speed:e}*u_x = {width:e}^2/4*u_xx; u(-1, t) = 0");
    let near = [at + speed - 2.0 * width, at + speed + 2.0 * width];
    if dice.below(2) == 0 {
        let text =
            format!("{head}; u(1, t) = 1; u(x, 0) = if(x < {at:e}, 0, 1); report steepest = maximum(u_x)");
        return Case::new(text, near, 1.0, |x| 0.5 * erfc(-z(x))).with("steepest", 1.0 / (width * PI.sqrt()));
    }
    let text = format!("{head}; u_x(1, t) = 1; u(x, 0) = max(0, x - {at:e})");
    Case::new(text, near, 1.0 - at, |x| 0.5 * width * (z(x) * erfc(-z(x)) + (-z(x) * z(x)).exp() / PI.sqrt()))
}

/// The first heat to get through a wall, or what a strong reaction lets through it.
fn small_report(dice: &mut Dice) -> Case {
    if dice.below(2) == 0 {
        let z = dice.between(1.6, 3.0);
        let text = format!(
            "x in [0, 1]; t in [0, {:e}]; u_t = u_xx; u(x, 0) = 0; u(0, t) = 1; u_x(1, t) = 0; report far = u(1, t)",
            0.25 / (z * z)
        );
        return Case { text, ..Case::default() }.with("far", 2.0 * (erfc(z) - erfc(3.0 * z)));
    }
    let k = dice.between(3.0, 14.0);
    let text = format!("x in [0, 1]; u_xx = {k:e}^2*u; u(0) = 1; u(1) = 0; report leak = -u_x(1)");
    Case::new(text, [0.0, 1.0], 1.0, |x| (k * (1.0 - x)).sinh() / k.sinh()).with("leak", k / k.sinh())
}

/// One mode of a wall whose layers are each half a wave thick, with partitions between them. It may be dosed, and may
/// feed a field that lives in one layer.
fn layers(dice: &mut Dice) -> Case {
    let (count, rate, first) =
        (2 + dice.below(7), log_uniform(dice, -2.0, 2.0), log_uniform(dice, -3.0, 3.0));
    let (end, unit) = (dice.between(0.3, 3.0) / rate, log_uniform(dice, -6.0, 2.0));
    let (mut places, mut heights, mut text) = (vec![0.0], vec![first], String::new());
    for layer in 0..count {
        let (from, width) = (places[layer], unit * log_uniform(dice, -1.5, 0.0));
        let (to, height) = (from + width, heights[layer]);
        text += &format!(
            "u_t = ({:e}*u_x)_x for x in [{from:e}, {to:e}]
             u(x, 0) = {height:e}*cos(pi*(x - {from:e})/{width:e}) for x in [{from:e}, {to:e}]\n",
            rate * (width / PI).powi(2)
        );
        let partition = if dice.below(3) == 0 { 1.0 } else { log_uniform(dice, -0.5, 0.5) };
        if partition != 1.0 && layer + 1 < count {
            text += &format!("u({to:e}+, t) = {partition:e}*u({to:e}-, t)\n");
        }
        places.push(to);
        heights.push(-partition * height);
    }
    let (length, is_dosed) = (places[count], dice.below(2) == 0);
    text += &format!("x in [0, {length:e}]; t in [0, {end:e}]; u_x(0, t) = u_x({length:e}, t) = 0\n");
    text += &format!("report inner = u({:e}-, t)\n", places[1]);
    let (half, boost) = ((-0.5 * rate * end).exp(), if is_dosed { 2.0 } else { 1.0 });
    if is_dosed {
        text += &format!("when t = {:e}: u = 2*u\n", 0.5 * end);
    }
    let (left, area) = (boost * half * half, (1.0 - half) * (1.0 + boost * half) / rate);
    let mut reports = vec![("inner", -first * left)];
    if dice.below(2) == 0 {
        text += &format!("b_t = u for x in [0, {:e}]; b(x, 0) = 0; report most = maximum(b)", places[1]);
        reports.push(("most", first * area));
    }
    let exact = |x: f64| {
        let layer = places[1..count].partition_point(|&place| place <= x);
        left * heights[layer] * (PI * (x - places[layer]) / (places[layer + 1] - places[layer])).cos()
    };
    let size = 2.0
        * heights[..count].iter().fold(0.0, |most: f64, height| most.max(height.abs()))
        * (boost * half).max(1.0);
    reports
        .into_iter()
        .fold(Case::new(text, [0.0, length], size, exact), |case, (name, value)| case.with(name, value))
}

/// Neumann's solution for two phases, which may differ in their solubility at the interface.
fn moving_interface(dice: &mut Dice) -> Case {
    let (k, ratio) = (log_uniform(dice, -1.3, 0.0), log_uniform(dice, -0.5, 0.7));
    let (d, end, jump) =
        (log_uniform(dice, -9.0, 2.0), log_uniform(dice, -1.0, 4.0), [0.0, 0.3][dice.below(2)]);
    let (reach, bell) = (2.0 * (d * end).sqrt(), |z: f64| (-z * z).exp() / PI.sqrt());
    let [melting, cooling] = [bell(k) / erf(k), ratio * bell(k / ratio) / erfc(k / ratio)];
    let (cold, length) = (dice.between(0.0, 0.7) * melting / cooling, reach * (k + 6.0 * ratio));
    let text = format!(
        "x in [0, {length:e}]; t in [0, {end:e}]; let D = {d:e}*if(x < s, 1, {ratio:e}^2); u_t = (D*u_x)_x
         u(x, 0) = {0:e}; s(0) = 0; u(0, t) = 1; u_x({length:e}, t) = 0; u(s-, t) = 0; u(s+, t) = {1:e}
         {2:e}*s_t = (D*u_x)(s+, t) - (D*u_x)(s-, t)",
        -jump - cold,
        -jump,
        (melting - cold * cooling) / k
    );
    let exact = |x: f64| match x / reach {
        z if z < k => 1.0 - erf(z) / erf(k),
        z => -jump - cold * (1.0 - erfc(z / ratio) / erfc(k / ratio)),
    };
    Case::new(text, [0.0, 2.345 * k * reach], 1.0 + jump + cold, exact).with("s", k * reach)
}

/// An equation as it is, or in two regions, or with an action halfway through the time span; and whether that acts.
fn varied(
    dice: &mut Dice,
    equation: &str,
    [cut, right]: [&str; 2],
    action: &str,
    end: f64,
) -> (String, bool) {
    match dice.below(3) {
        0 => (equation.to_owned(), false),
        1 => (format!("{equation} for x in [0, {cut}]; {equation} for x in [{cut}, {right}]"), false),
        _ => (format!("{equation}\nwhen t = {:e}: {action}", 0.5 * end), true),
    }
}

/// A mode that turns as it decays.
fn complex(dice: &mut Dice) -> Case {
    let (length, rate) = (log_uniform(dice, -2.0, 2.0), log_uniform(dice, -2.0, 2.0));
    let (k, decay, turn, end) = (PI / length, dice.between(0.05, 1.0), dice.between(-6.0, 6.0), rate.recip());
    let equation = format!("psi_t = {:e}*({decay:e} + i*({turn:e}))*psi_xx", rate / (k * k));
    let places = [0.3 * length, length].map(|x| format!("{x:e}"));
    let (equation, acts) = varied(dice, &equation, [&places[0], &places[1]], "psi = i*psi", end);
    let text = format!(
        "x in [0, {length:e}]; t in [0, {end:e}]; psi(x, 0) = sin({k:e}*x); psi(0, t) = psi({length:e}, t) = 0
         report u = re(psi); report mass = integral(abs(psi)^2); {equation}"
    );
    let height = (-decay).exp() * if acts { turn.sin() } else { turn.cos() };
    Case::new(text, [0.0, length], 1.0, |x| height * (k * x).sin())
        .with("mass", 0.5 * length * (-2.0 * decay).exp())
}

/// A pulse that spreads along a half line.
fn infinite(dice: &mut Dice) -> Case {
    let (w, end, growth) =
        (log_uniform(dice, -4.0, 4.0), log_uniform(dice, -2.0, 2.0), log_uniform(dice, 0.0, 2.0));
    let equation = format!("u_t = {:e}*u_xx", growth * w * w / (4.0 * end));
    let (equation, acts) = varied(dice, &equation, [&format!("{w:e}"), "inf"], "u = 2*u", end);
    let text = format!(
        "x in [0, inf]; t in [0, {end:e}]; u(x, 0) = exp(-(x/{w:e})^2); u_x(0, t) = 0; u(inf, t) = 0
         report mass = integral(u); {equation}"
    );
    let (factor, wide) = (if acts { 2.0 } else { 1.0 }, w * (1.0 + growth).sqrt());
    Case::new(text, [0.0, 30.0 * wide], factor, |x| factor * w / wide * (-(x / wide).powi(2)).exp())
        .with("mass", 0.5 * factor * w * PI.sqrt())
}

/// The tent that a source holds up, and a mode that decays on it.
fn point_source(dice: &mut Dice) -> Case {
    let (length, end) = (log_uniform(dice, -3.0, 3.0), log_uniform(dice, -2.0, 2.0));
    let (at, k) = (length * dice.between(0.05, 0.95), PI / length);
    let (diffusivity, mode) = ((k * k * end).recip(), format!("sin({k:e}*x)"));
    let strength = diffusivity * length / (at * (length - at));
    let equation = format!("u_t = {diffusivity:e}*u_xx + {strength:e}*delta(x - {at:e})");
    let places = [0.5 * at, length].map(|x| format!("{x:e}"));
    let (equation, acts) = varied(dice, &equation, [&places[0], &places[1]], &format!("u = u + {mode}"), end);
    let text = format!(
        "x in [0, {length:e}]; t in [0, {end:e}]; u(0, t) = u({length:e}, t) = 0; report top = u({at:e}, t)
         u(x, 0) = min(x/{at:e}, ({length:e} - x)/{:e}) + {mode}; {equation}",
        length - at
    );
    let height = (-1_f64).exp() + if acts { (-0.5_f64).exp() } else { 0.0 };
    let exact = |x: f64| (x / at).min((length - x) / (length - at)) + height * (k * x).sin();
    Case::new(text, [0.0, length], 2.0, exact).with("top", exact(at))
}
