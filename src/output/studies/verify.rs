//! The measured errors of a run.

use serde_json::{Value, json};

use super::Presentation;
use crate::diagnostic::rounded;
use crate::output::chart::{Axis, Chart, Ink, Panel, Series, Style};
use crate::output::table::{Cell, Table};
use crate::study::verify::{Verification, Verified};

impl From<&Verification> for Presentation {
    fn from(study: &Verification) -> Self {
        let times = study.times.clone().unwrap_or(vec![f64::NAN]);
        let mut table = Table::new(["name", "error", "relative_error", "t"]);
        for Verified { name, errors, size } in &study.results {
            let measured =
                errors.iter().zip(&times).skip(study.first_judged).filter(|(error, _)| !error.is_nan());
            let (error, time) = measured.max_by(|a, b| a.0.total_cmp(b.0)).unwrap_or((&f64::NAN, &f64::NAN));
            table.rows.push(vec![
                name.as_str().into(),
                Cell::Rough(*error),
                Cell::Rough(error / size),
                Cell::Number(*time),
            ]);
        }
        let line = |(k, result): (usize, &Verified)| {
            let points = times
                .iter()
                .zip(&result.errors)
                .skip(study.first_judged)
                .map(|(t, error)| [*t, error / result.size]);
            let points =
                points.map(|[t, error]| [if study.times.is_some() { t } else { k as f64 + 1.0 }, error]);
            Series::new(&result.name, points.collect(), Style::LineAndMarkers, Ink::Category(k))
        };
        let across = Axis::linear(if study.times.is_some() { "t" } else { "result" });
        let series = study.results.iter().enumerate().map(line).collect();
        let chart = Chart::new(vec![Panel::new(across, Axis::logarithmic("relative error"), series)]);
        let errors: Value =
            study.results.iter().map(|result| (result.name.as_str(), result.errors.clone())).collect();
        let facts = json!({ "reference": study.reference, "errors": errors, "t_end_error": study.event, "doubts": study.doubts });
        let heading = match study.doubts.is_empty() {
            true => format!("the greatest errors, measured against {}", study.reference),
            false => format!("not verified: these are only the differences from {}", study.reference),
        };
        let mut presentation = Self::of_table(&heading, table, facts, chart);
        if let Some(error) = study.event {
            presentation.text += &format!("the time of the event is off by {}\n", rounded(error, 3));
        }
        for doubt in &study.doubts {
            presentation.text += &format!("both runs may be wrong alike: {doubt}\n");
        }
        presentation
    }
}
