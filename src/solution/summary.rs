//! The JSON summary of a run.

use serde_json::{Map, Value, json};

use super::{Norms, Solution, Stats};

impl Solution {
    /// One JSON object with the status, the output times, the scalar results, the errors and the work.
    /// It is what `escarp run --json` prints.
    pub fn summary_json(&self) -> String {
        Value::Object(self.summary()).to_string()
    }

    pub(crate) fn summary(&self) -> Map<String, Value> {
        let columns = self.columns();
        let scalars = columns.iter().filter(|column| !column.is_field);
        let reports = scalars.map(|column| (column.name, column.formula.series(&self.snapshots)));
        let errors = self.errors().into_iter().map(|(name, norms)| (name, by_norm(&norms)));
        let entries = [
            ("status", Some(json!(self.status.as_str()))),
            ("message", self.message.as_deref().map(Value::from)),
            ("method", Some(json!(self.method))),
            ("t_end", Some(json!(self.t_end))),
            ("times", Some(json!(self.times))),
            ("reports", Some(reports.collect())),
            ("errors", Some(errors.collect())),
            ("estimates", Some(self.all_estimates().into_iter().collect())),
            ("event_error", self.event_error().map(Value::from)),
            (
                "events",
                Some(self.actions().map(|own| json!({ "time": own.time, "line": own.line })).collect()),
            ),
            ("settings", Some(self.settings())),
            ("stats", Some(self.stats.to_json())),
            ("warnings", Some(self.warnings().into())),
        ];
        entries.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect()
    }

    fn settings(&self) -> Value {
        let params = self.system.model().params.iter().zip(&self.system.binding.params);
        let named =
            params.filter(|(param, _)| param.formula().is_some()).map(|(param, &value)| (&param.name, value));
        json!({ "params": named.collect::<Value>(), "method": self.method_line })
    }
}

fn by_norm(series: &[Norms]) -> Value {
    let list = |k: usize| series.iter().map(|norms| norms.values()[k]).collect::<Value>();
    Norms::NAMES.into_iter().enumerate().map(|(k, name)| (name, list(k))).collect()
}

impl Stats {
    fn to_json(&self) -> Value {
        let counts = self.counts().map(|(name, count)| (name, json!(count)));
        let tol = self.tighter_tol.map(|tol| ("tighter_tol", json!(tol)));
        counts.chain(tol).chain([("seconds", json!(self.seconds))]).collect()
    }
}
