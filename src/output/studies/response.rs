//! A frequency response, with its Bode and Nyquist plots.

use std::f64::consts::TAU;

use nalgebra::ComplexField;
use serde_json::{Value, json};

use super::{Presentation, outcome};
use crate::analysis::Response;
use crate::numerics::banded::Complex;
use crate::output::chart::{Axis, Chart, Ink, Panel, Point, Series, Style};
use crate::output::table::{Cell, Table};

const MOST_DRAWN: usize = 3;
const MOST_MARKERS: usize = 30;
const MOST_SHOWN: usize = 60;

impl From<&Response> for Presentation {
    fn from(study: &Response) -> Self {
        let names = || study.results.iter().map(|(name, _)| name.as_str());
        let parts = names().flat_map(|name| [format!("re({name})"), format!("im({name})")]);
        let mut table = Table::new(["frequency".to_owned()].into_iter().chain(parts));
        for row in &study.rows {
            let parts = row.values.iter().flat_map(|value| [value.re, value.im]);
            table.rows.push([row.frequency].into_iter().chain(parts).map(Cell::Number).collect());
        }
        let errors = |(k, name)| (name, study.rows.iter().map(|row| row.errors[k]).collect::<Value>());
        let mut json = outcome(study.stop.as_ref());
        json["steady"] = study.results.iter().cloned().collect();
        json["rows"] = table.json();
        json["estimates"] = names().enumerate().map(errors).collect();
        json["warnings"] = json!(study.warnings);
        let text = format!(
            "the amplitude of each result, for an input of amplitude 1\n\n{}",
            table.text(MOST_SHOWN)
        );
        Self { text, table, json, chart: chart(study), warnings: study.warnings.clone() }
    }
}

/// The modulus, the phase, and the curve in the complex plane.
fn chart(study: &Response) -> Chart {
    let mut rows: Vec<_> = study.rows.iter().collect();
    rows.sort_by(|a, b| a.frequency.total_cmp(&b.frequency));
    let style = if rows.len() <= MOST_MARKERS { Style::LineAndMarkers } else { Style::Line };
    let mut panels: [Vec<Panel>; 3] = Default::default();
    for (k, (name, _)) in study.results.iter().enumerate() {
        let mut phase: f64 = 0.0;
        let mut unwrapped = |value: Complex| {
            phase = value.argument() + TAU * ((phase - value.argument()) / TAU).round();
            phase.to_degrees()
        };
        let known = || {
            rows.iter()
                .filter(|row| row.values[k].modulus() > row.errors[k])
                .map(|row| (row.frequency, row.values[k]))
        };
        let per_input = |axis: Axis| Axis { per: Some(study.input.clone()), ..axis };
        let curves: [(_, _, Vec<Point>); 3] = [
            (
                Axis::logarithmic("frequency"),
                per_input(Axis::logarithmic(format!("|{name}|"))),
                known().map(|(f, z)| [f, z.modulus()]).collect(),
            ),
            (
                Axis::logarithmic("frequency"),
                Axis::linear(format!("phase of {name} (°)")),
                known().map(|(f, z)| [f, unwrapped(z)]).collect(),
            ),
            (
                per_input(Axis::linear(format!("re({name})"))),
                per_input(Axis::linear(format!("-im({name})"))),
                known().map(|(_, z)| [z.re, -z.im]).collect(),
            ),
        ];
        for (kind, (x, y, points)) in panels.iter_mut().zip(curves) {
            let (is_isometric, is_optional) = (!x.logarithmic, k >= MOST_DRAWN);
            let series = vec![Series::new("", points, style, Ink::Category(k))];
            kind.push(Panel { is_isometric, is_optional, ..Panel::new(x, y, series) });
        }
    }
    Chart::new(panels.concat())
}
