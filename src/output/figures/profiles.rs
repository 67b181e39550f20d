//! Figures along space: profiles and errors.

use super::{View, evenly, panels_by_scale};
use crate::diagnostic::{Diagnostic, rounded};
use crate::output::chart::{Axis, Ink, Panel, Point, Series, Style, extent};
use crate::solution::{Formula, Snapshot, increasing, spaced};
use crate::symbolic::Var;

/// Up to this many times are listed in a legend. Beyond it a colour bar stands for them.
const MOST_LISTED: usize = 12;
/// More curves than this merge into a wash.
const MOST_CURVES: usize = 51;
/// An error changes sign about as often in each element as the degree is high.
const ERROR_PLACES_PER_DEGREE: usize = 6;

impl View<'_> {
    pub(super) fn profiles(&self) -> Vec<Panel> {
        if let [snapshot] = self.snapshots[..] {
            let curves = self.fields().map(|field| (field.name, self.curve(field, snapshot)));
            let mut panels = panels_by_scale(&self.space_axis(), curves.collect());
            if !self.solution.is_steady() {
                let time = &time_labels(&[snapshot.time])[0];
                panels.iter_mut().for_each(|panel| panel.y.label += &format!(" at {time}"));
            }
            return panels;
        }
        self.fields().map(|field| self.family(field.name, |snapshot| self.curve(field, snapshot))).collect()
    }

    /// One curve for each time.
    pub(super) fn family(&self, label: &str, curve: impl Fn(&Snapshot) -> Vec<Point>) -> Panel {
        let snapshots: Vec<&Snapshot> = evenly(&self.snapshots, MOST_CURVES).copied().collect();
        let times: Vec<f64> = snapshots.iter().map(|snapshot| snapshot.time).collect();
        let (count, [first, last]) = (times.len(), extent(times.iter().copied()).unwrap_or_default());
        let series = snapshots.iter().zip(time_labels(&times)).enumerate().map(|(k, (snapshot, label))| {
            let (label, ink) = match count {
                1 if self.solution.is_steady() => (String::new(), Ink::Category(0)),
                1 => (label, Ink::Category(0)),
                ..=MOST_LISTED => (label, Ink::Ramp(k as f64 / (count - 1) as f64)),
                _ => (String::new(), Ink::Ramp((snapshot.time - first) / (last - first))),
            };
            Series::new(label, curve(snapshot), Style::Line, ink)
        });
        Panel {
            colour_bar: (count > MOST_LISTED).then(|| Axis::linear("t").within(Some([first, last]))),
            ..Panel::new(self.space_axis(), Axis::linear(label), series.collect())
        }
    }

    pub(super) fn errors(&self) -> Result<Vec<Panel>, Diagnostic> {
        let system = &self.solution.system;
        let mut panels = Vec::new();
        for column in &self.columns {
            let exact = system.model().exact.iter().find(|exact| Some(exact.unknown) == column.unknown);
            let Some(exact) = exact.map(|exact| Formula::new(system, exact.value)) else { continue };
            let label = format!("{} − exact", column.name);
            panels.push(match column.unknown {
                Some(Var::Field { .. }) => {
                    self.family(&label, |snapshot| self.difference(&column.formula, &exact, snapshot))
                }
                _ => {
                    let error = |s: &&Snapshot| [s.time, column.formula.scalar(s) - exact.scalar(s)];
                    let series = Series::new(
                        "",
                        self.snapshots.iter().map(error).collect(),
                        Style::LineAndMarkers,
                        Ink::Category(0),
                    );
                    Panel::new(Axis::linear("t"), Axis::linear(label), vec![series])
                }
            });
        }
        if panels.is_empty() { self.estimates() } else { Ok(panels) }
    }

    /// A formula less the exact one, finely enough for the layers of both.
    fn difference(&self, formula: &Formula, exact: &Formula, snapshot: &Snapshot) -> Vec<Point> {
        let count = ERROR_PLACES_PER_DEGREE * snapshot.fields.degree() + 1;
        let across = snapshot.mesh.windows(2).flat_map(|ends| spaced([ends[0], ends[1]], count));
        let places = increasing(exact.outline(snapshot).into_iter().chain(across));
        let (ours, exact) = (formula.on(snapshot), exact.on(snapshot));
        self.windowed(places).into_iter().map(|x| [x, ours.at(x) - exact.at(x)]).collect()
    }
}

/// `t = 0.25` and so on, with four digits or as many more as tell neighbours apart.
pub fn time_labels(times: &[f64]) -> Vec<String> {
    let labels = |digits| -> Vec<String> {
        times.iter().map(|&time| format!("t = {}", rounded(time, digits))).collect()
    };
    let digits = 4..=f64::DIGITS as usize;
    digits
        .map(labels)
        .find(|labels| labels.windows(2).all(|pair| pair[0] != pair[1]))
        .unwrap_or_else(|| labels(17))
}

#[cfg(test)]
mod tests {
    use super::time_labels;

    #[test]
    fn labels_are_short_but_distinct() {
        assert_eq!(
            time_labels(&[0.0, 0.1 + 0.2, 1.0 / 3.0, 2e-9]),
            ["t = 0", "t = 0.3", "t = 0.3333", "t = 2e-9"]
        );
        assert_eq!(time_labels(&[1000.0, 1000.02]), ["t = 1000", "t = 1000.02"]);
    }
}
