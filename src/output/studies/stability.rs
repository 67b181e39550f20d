//! The growth rates of a steady state, and their modes.

use serde_json::{Value, json};

use super::Presentation;
use crate::analysis::{Rate, Stability, Verdict};
use crate::diagnostic::{brief, counted, rounded};
use crate::output::chart::{Axis, Chart, Ink, Panel, Series, Style, extent};
use crate::output::table::{Cell, Table};

const MOST_MODES: usize = 4;

impl From<&Stability> for Presentation {
    fn from(study: &Stability) -> Self {
        let (mut table, mut shown) = (Table::new(["re", "im"]), Table::new(["re", "im", "error"]));
        for rate in &study.rates {
            let parts = [rate.value.re, rate.value.im];
            table.rows.push(parts.map(Cell::Number).into());
            let plain =
                parts.map(|part| Cell::Number(if part.abs() <= 3.0 * rate.error { 0.0 } else { part }));
            shown.rows.push(plain.into_iter().chain([Cell::Rough(rate.error)]).collect());
        }
        let growing = study.rates.iter().filter(|rate| rate.grows()).count();
        let (word, detail) = match study.verdict() {
            Verdict::Stable => ("stable", "every small disturbance decays".to_owned()),
            Verdict::Neutral => ("neutral", "no mode grows, but not every mode decays".to_owned()),
            Verdict::Unstable if growing == study.rates.len() => {
                ("unstable", "all of these modes grow".to_owned())
            }
            Verdict::Unstable => ("unstable", format!("it has {}", counted(growing, "growing mode"))),
        };
        let mut text = format!("the steady state is {word}: {detail}\n");
        study.results.iter().for_each(|(name, value)| text += &format!("  {name} = {}\n", brief(*value)));
        text += &format!("\n{}", shown.text(usize::MAX));
        if study.is_continuous {
            text += "\nthe last is the edge of a continuous spectrum\n";
        }
        let mode = |rate: &Rate| {
            let places: Vec<f64> = rate.mode.iter().map(|point| point.0).collect();
            let (re, im): (Vec<f64>, Vec<f64>) =
                rate.mode.iter().map(|(_, value)| (value.re, value.im)).unzip();
            json!({ "field": rate.field, "places": places, "re": re, "im": im })
        };
        let json = json!({
            "status": "done",
            "verdict": word,
            "steady": study.results.iter().cloned().collect::<Value>(),
            "rows": table.json(),
            "continuous": study.is_continuous,
            "estimates": study.rates.iter().map(|rate| rate.error).collect::<Value>(),
            "modes": study.rates.iter().map(mode).collect::<Value>(),
            "warnings": study.warnings,
        });
        Self { text, table, json, chart: chart(study), warnings: study.warnings.clone() }
    }
}

/// The rates in the complex plane, and the first modes in the same colours.
fn chart(study: &Stability) -> Chart {
    let height = study.rates.iter().map(|rate| rate.value.im.abs()).fold(0.0, f64::max);
    let [low, high] = extent(study.rates.iter().map(|rate| rate.value.re).chain([0.0])).unwrap_or_default();
    let height = if height > 0.0 { 1.1 * height } else { 0.2 * (high - low) };
    let mut plane = vec![Series::new("", vec![[0.0, -height], [0.0, height]], Style::Hairline, Ink::Plain)];
    let mut modes = Vec::new();
    for (k, rate) in study.rates.iter().filter(|rate| rate.value.im >= 0.0).enumerate() {
        let (value, ink) = (rate.value, if k < MOST_MODES { Ink::Category(k) } else { Ink::Plain });
        plane.push(Series::new("", vec![[value.re, value.im], [value.re, -value.im]], Style::Markers, ink));
        if k < MOST_MODES {
            let short = |part: f64| rounded(if part.abs() <= 3.0 * rate.error { 0.0 } else { part }, 3);
            let pair = if value.im > 0.0 { format!(" ± {}i", short(value.im)) } else { String::new() };
            let field =
                if rate.field == study.rates[0].field { String::new() } else { format!(" ({})", rate.field) };
            // A rate may be double, and equal labels would share an entry.
            let label = format!("{}: {}{pair}{field}", k + 1, short(value.re));
            modes.push(Series::new(
                label,
                rate.mode.iter().map(|(x, at)| [*x, at.re]).collect(),
                Style::Line,
                ink,
            ));
        }
    }
    Chart::new(vec![
        Panel::new(Axis::linear("real part of the growth rate"), Axis::linear("imaginary part"), plane),
        Panel::new(
            Axis::linear(&study.space),
            Axis::linear(format!("mode of {}", study.rates[0].field)),
            modes,
        ),
    ])
}
