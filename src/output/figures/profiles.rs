//! Figures along space: profiles, errors, and the frames of an animation.

use super::{View, evenly, group_sizes, named_line, panels_by_scale};
use crate::diagnostic::{Diagnostic, rounded};
use crate::output::chart::{Axis, Chart, Ink, Panel, Point, Series, Style, extent};
use crate::solution::{Formula, Snapshot, spaced};
use crate::symbolic::Var;

/// Up to this many times are listed in a legend. Beyond it a colour bar stands for them.
const MOST_LISTED: usize = 12;
/// More curves than this merge into a wash.
const MOST_CURVES: usize = 51;
/// An error changes sign about as often in each element as the degree is high.
const ERROR_PLACES_PER_DEGREE: usize = 6;
/// The room beside the curves of an animation, and above and below them, as fractions of their ranges.
const MARGINS: [f64; 2] = [0.02, 0.05];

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
    fn family(&self, label: &str, curve: impl Fn(&Snapshot) -> Vec<Point>) -> Panel {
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
                    self.family(&label, |snapshot| self.difference([&column.formula, &exact], [snapshot; 2]))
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

    /// The first formula on the first snapshot less the second on the second, finely enough for both meshes.
    fn difference(&self, formulas: [&Formula; 2], snapshots: [&Snapshot; 2]) -> Vec<Point> {
        let mut places = formulas[1].outline(snapshots[1]);
        for snapshot in snapshots {
            let count = ERROR_PLACES_PER_DEGREE * snapshot.fields.degree() + 1;
            places.extend(snapshot.mesh.windows(2).flat_map(|ends| spaced([ends[0], ends[1]], count)));
        }
        places.sort_by(f64::total_cmp);
        places.dedup();
        let [first, second] = [0, 1].map(|k| formulas[k].on(snapshots[k]));
        self.windowed(places).into_iter().map(|x| [x, first.at(x) - second.at(x)]).collect()
    }

    /// About `count` charts of the profiles in the course of the run, on axes that stay still.
    pub fn animation(&self, count: usize) -> Vec<Chart> {
        let frames = if self.solution.trace.frames.is_empty() {
            &self.solution.snapshots
        } else {
            &self.solution.trace.frames
        };
        let frames: Vec<&Snapshot> = evenly(frames, count).collect();
        let fields: Vec<_> = self.fields().collect();
        let curves: Vec<Vec<_>> = fields
            .iter()
            .map(|field| frames.iter().map(|frame| self.curve(field, frame)).collect())
            .collect();
        let ranges: Vec<_> =
            curves.iter().map(|curves| extent(curves.iter().flatten().map(|point| point[1]))).collect();
        let domain = extent(frames.iter().flat_map(|frame| frame.ends()));
        let x = self.space_axis().within(self.window.or(domain.map(|ends| padded(ends, MARGINS[0]))));
        let sizes = group_sizes(&ranges);
        let panels = |frame: usize| {
            let mut first = 0;
            let panel = |&size: &usize| {
                let members = first..first + size;
                first += size;
                let range = extent(ranges[members.clone()].iter().flatten().flatten().copied());
                let label =
                    fields[members.clone()].iter().map(|field| field.name).collect::<Vec<_>>().join(", ");
                let series = members.map(|k| named_line(fields[k].name, curves[k][frame].clone(), k, size));
                Panel::new(
                    x.clone(),
                    Axis::linear(label).within(range.map(|range| padded(range, MARGINS[1]))),
                    series.collect(),
                )
            };
            sizes.iter().map(panel).collect()
        };
        let titles = time_labels(&frames.iter().map(|frame| frame.time).collect::<Vec<_>>());
        let title = |label| if self.solution.is_steady() { String::new() } else { label };
        titles
            .into_iter()
            .enumerate()
            .map(|(frame, label)| Chart { title: title(label), panels: panels(frame) })
            .collect()
    }
}

fn padded([low, high]: [f64; 2], margin: f64) -> [f64; 2] {
    [low - margin * (high - low), high + margin * (high - low)]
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
