//! A random device with two of the parts of `docs/devices.md`, or just one. Its field stays one mode, of known height.

use std::f64::consts::PI;

use super::closed_forms::{Case, log_uniform};
use super::dice::Dice;

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Regions,
    Actions,
    OverTime,
    Family,
    Particle,
    SteadyStart,
}

pub const PARTS: [Part; 6] =
    [Part::Regions, Part::Actions, Part::OverTime, Part::Family, Part::Particle, Part::SteadyStart];

pub fn any(dice: &mut Dice) -> Case {
    let parts = [0; 2].map(|_| PARTS[dice.below(PARTS.len())]);
    with(parts, dice)
}

/// `u = height(t)*sin(x)`, times a partition coefficient right of any interface. It decays at `rate`, between doses.
pub fn with(parts: [Part; 2], dice: &mut Dice) -> Case {
    let has = |part| parts.contains(&part);
    let (rate, first) = (log_uniform(dice, -2.0, 2.0), log_uniform(dice, -3.0, 3.0));
    let (end, dose) = (dice.between(1.0, 4.0) / rate, first * dice.between(0.5, 2.0));
    let (place, partition) =
        (dice.between(1.8, 2.8), if has(Part::Regions) { log_uniform(dice, -0.5, 0.5) } else { 1.0 });
    let (load, start) =
        if has(Part::SteadyStart) { (first, "steady".to_owned()) } else { (0.0, format!("{first:e}*mode")) };
    let mut text = format!(
        "x in [0, pi]; t in [0, {end:e}]; param rate = {rate:e}; let load = if(t > 0, 0, {load:e})
         u(x, 0) = {start}; u(0, t) = u(pi, t) = 0\n"
    );
    let mut region = String::new();
    if has(Part::Regions) {
        region = ", x in [0, a]".to_owned();
        text += &format!(
            "param a = {place:e}; param K = {partition:e}; let mode = if(x < a, 1, K)*sin(x); u(a+, t) = K*u(a-, t)
             u_t = rate*(u_xx + load*mode) for x in [0, a]; u_t/K = rate*((u_x/K)_x + load*mode/K) for x in [a, pi]\n"
        );
    } else {
        text += "let mode = sin(x); u_t = rate*(u_xx + load*mode)\n";
    }
    let (gap, is_timed) = (end / (dice.between(0.2, 0.8) + (1 + dice.below(5)) as f64), dice.below(2) == 0);
    let low = first * (-rate * gap).exp();
    let added = if is_timed { dose } else { first - low };
    let doses =
        (1..).map(|k| (f64::from(k) * gap, added)).take_while(|dose| has(Part::Actions) && dose.0 < end);
    let doses: Vec<(f64, f64)> = [(0.0, first)].into_iter().chain(doses).collect();
    let so_far = |t: f64| doses.iter().filter(move |dose| dose.0 <= t);
    let height = |t: f64| so_far(t).map(|(at, size)| size * (rate * (at - t)).exp()).sum::<f64>();
    let peak = doses.iter().map(|dose| height(dose.0)).fold(0.0, f64::max);
    let area = (so_far(end).map(|dose| dose.1).sum::<f64>() - height(end)) / rate;
    let count = if has(Part::Family) { 2 + dice.below(2) } else { 1 };
    let (each, total) = (format!("for j in 1:{count}"), (count * (count + 1) / 2) as f64);
    let (mut actions, mut watched) = (format!("u = u + {added:e}*mode"), "u(pi/2, t)".to_owned());
    let mut reports = Vec::new();
    if has(Part::Particle) {
        // A slab or a sphere whose mode decays as fast as `u`, which feeds it by a value, a flux or through a film.
        let (radius, k, is_sphere) =
            (log_uniform(dice, -6.0, 1.0), dice.between(0.3, 1.2), dice.below(2) == 0);
        let (power, shape, [value, slope]) = match is_sphere {
            true => (2, "sin(k*r)/(k*r)", [k.sin() / k, k.cos() - k.sin() / k]),
            false => (0, "cos(k*r)", [k.cos(), -k * k.sin()]),
        };
        let [by_value, by_slope] = [[1.0, 0.0], [0.0, 1.0], [dice.between(3.0, 9.0), 1.0]][dice.below(3)];
        let start = if has(Part::SteadyStart) { "u(x, 0)".to_owned() } else { format!("{first:e}*sin(x)") };
        text += &format!(
            "param R = {radius:e}; param k = {k:e}/R; r in [0, R] at each x; let shape = {shape}
             p[j]_t = rate/k^2*(r^{power}*p[j]_r)_r/r^{power} {each}{region}
             p[j](x, r, 0) = j*{start}*shape {each}
             at r = R: {by_value:e}*p[j] + {by_slope:e}*R*p[j]_r = j*{:e}*u {each}
             report centre = sum(p[j](pi/2, 0, t) {each})\n",
            by_value * value + by_slope * slope
        );
        (1..=count).for_each(|j| actions += &format!(", p[{j}] = p[{j}] + {j}*{added:e}*sin(x)*shape"));
        reports.push(("centre", total * height(end)));
        watched = "p[1](pi/2, 0, t)".to_owned();
    } else if has(Part::Family) {
        text += &format!(
            "c[j]_t = j*u {each}{region}; c[j](x, 0) = 0 {each}; report stored = sum(c[j](pi/2, t) {each})\n"
        );
        reports.push(("stored", area * total));
    }
    if has(Part::Actions) {
        let event = if is_timed { format!("every {gap:e}") } else { format!("when {watched} < {low:e}") };
        text += &format!("{event}: {actions}\n");
    }
    if has(Part::OverTime) {
        text += &format!("report area = integral({watched}, t); report peak = maximum({watched}, t)\n");
        reports.extend([("area", area), ("peak", peak)]);
    }
    let exact = |x: f64| height(end) * x.sin() * if x < place { 1.0 } else { partition };
    let case = Case::new(text, [0.0, PI], peak * partition.max(1.0), exact);
    // A report that has decayed is held to its largest value.
    reports.into_iter().fold(case, |case, (name, value)| {
        case.within(name, value, if name == "centre" { total * peak } else { value })
    })
}
