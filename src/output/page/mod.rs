//! The `.html` page: one file that holds the viewer and the run, and fetches nothing. The playground imports the
//! same viewer.

mod heading;
mod parabolas;

use base64::Engine;
use serde_json::{Value, json};

use super::chart::Labels;
use super::figures::{View, evenly, trajectories};
use super::level::is_level;
use super::restated;
use crate::problem::Problem;
use crate::solution::{Column, Snapshot, Solution};
use crate::symbolic::Var;

const TEMPLATE: &str = include_str!("page.html");
const VIEWER: &str = include_str!("viewer.html");
const STYLE: &str = concat!(include_str!("viewer.css"), include_str!("page.css"));
/// Each follows those that it imports, so that together they are one module with no imports.
const MODULES: &str = concat!(
    include_str!("profile.js"),
    include_str!("scale.js"),
    include_str!("plot.js"),
    include_str!("gestures.js"),
    include_str!("run.js"),
    include_str!("viewer.js"),
    include_str!("page.js"),
);

/// A large run shows fewer times, so that the page stays near 20 MB.
const MOST_NUMBERS: usize = 2_000_000;
/// Of the output times that are drawn faintly behind each profile.
const MOST_BEHIND: usize = 11;

pub fn html(problem: &Problem, solution: &Solution) -> String {
    // No `<` is left that could end the script element. The data go in last, so that nothing in them is
    // taken for a slot of the template.
    let data = data(problem, solution, usize::MAX).to_string().replace('<', "\\u003c");
    let script: String = MODULES.split_inclusive('\n').filter(|line| !line.starts_with("import ")).collect();
    let slots = [("{{style}}", STYLE), ("{{viewer}}", VIEWER), ("{{script}}", &script), ("{{data}}", &data)];
    slots.into_iter().fold(TEMPLATE.to_owned(), |page, (slot, text)| page.replacen(slot, text, 1))
}

/// A run as the viewer takes it: the output times, and at most `most_frames` of its trace.
pub fn data(problem: &Problem, solution: &Solution, most_frames: usize) -> Value {
    let (view, frames) = (View::of(solution), frames(solution, most_frames, MOST_NUMBERS));
    let labels = Labels::of(problem.draft.expansion().ast());
    let label = |name: &str| labels.get(name).unwrap_or_else(|| name.to_owned());
    let field = |column: &Column| {
        let profiles: Value = frames.iter().map(|frame| profile(column, frame)).collect();
        json!({ "name": column.name, "label": label(column.name), "profiles": profiles })
    };
    let scalar = |column: &Column| {
        let values: Vec<f64> = frames.iter().map(|frame| column.formula.scalar(frame)).collect();
        let is_level = is_level(&column.formula, &frames, &values);
        json!({ "name": column.name, "label": label(column.name), "values": encode(values), "isLevel": is_level })
    };
    let is_output = |&frame: &usize| solution.snapshot_at(frames[frame].time).is_some();
    let outputs: Vec<usize> = (0..frames.len()).filter(is_output).collect();
    let space = &solution.system.model().space;
    json!({
        "title": heading::title(problem),
        "summary": heading::summary(problem, solution),
        "notes": heading::notes(solution, frames.len()),
        "problem": restated::text(problem),
        "space": space.name,
        "labels": [label(&space.name), label("t")],
        "periodic": space.periodic,
        "times": encode(frames.iter().map(|frame| frame.time)),
        "outputs": evenly(&outputs, MOST_BEHIND).copied().collect::<Value>(),
        "meshes": frames.iter().map(|frame| encode(frame.mesh.iter().copied())).collect::<Value>(),
        "fields": view.fields().map(field).collect::<Value>(),
        "scalars": view.scalars().map(scalar).collect::<Value>(),
        "trajectories": encode(paths(solution)),
    })
}

/// The output times, and as many times between them as `most_numbers` leaves room for.
fn frames(solution: &Solution, most_frames: usize, most_numbers: usize) -> Vec<&Snapshot> {
    let outputs = &solution.snapshots;
    let between: Vec<&Snapshot> = evenly(&solution.trace.frames, most_frames)
        .filter(|frame| solution.snapshot_at(frame.time).is_none())
        .collect();
    let room = |snapshots: &mut dyn Iterator<Item = &Snapshot>, numbers: usize| {
        numbers / snapshots.map(Snapshot::numbers).max().unwrap_or(1)
    };
    let mut frames: Vec<&Snapshot> =
        evenly(outputs, room(&mut outputs.iter(), most_numbers).max(2)).collect();
    if frames.len() == outputs.len() {
        let left = most_numbers.saturating_sub(outputs.iter().map(Snapshot::numbers).sum());
        frames.extend(evenly(&between, room(&mut between.iter().copied(), left)));
    }
    frames.sort_by(|a, b| a.time.total_cmp(&b.time));
    frames
}

/// An unknown travels as its own polynomials, so that no zoom runs out of detail; a report as parabolas.
fn profile(column: &Column, frame: &Snapshot) -> Value {
    if let Some(Var::Field { index, .. }) = column.unknown {
        let elements = (0..frame.mesh.len() - 1).flat_map(|element| frame.fields.on(element, index.into()));
        return json!({ "coefficients": encode(elements.copied()) });
    }
    let parabolas = parabolas::Parabolas::of(&column.formula, frame);
    json!({ "nodes": encode(parabolas.nodes), "coefficients": encode(parabolas.coefficients) })
}

/// Places and times in turn, with NaN between one node's path and the next.
fn paths(solution: &Solution) -> Vec<f64> {
    let paths = trajectories(solution);
    let stride = paths.iter().map(Vec::len).sum::<usize>().div_ceil(MOST_NUMBERS / 20).max(1);
    let thinned = |path: &Vec<_>| {
        evenly(path, path.len() / stride + 2).copied().chain([[f64::NAN; 2]]).collect::<Vec<_>>()
    };
    paths.iter().flat_map(thinned).flatten().collect()
}

fn encode(values: impl IntoIterator<Item = f64>) -> Value {
    let bytes: Vec<u8> = values.into_iter().flat_map(f64::to_le_bytes).collect();
    base64::engine::general_purpose::STANDARD.encode(bytes).into()
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use super::*;

    #[test]
    fn output_times_are_kept_before_any_others() {
        let text = "x in [0, pi]; t in [0, 1]; u_t = u_xx; u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0
                    output t = 0.0123, 0.3, 0.31, 0.777, 0.9";
        let solution = Problem::parse(text).unwrap().run(true, &mut |_| ControlFlow::Continue(())).unwrap();
        let largest = solution.course().into_iter().map(Snapshot::numbers).max().unwrap();
        for room in [5, 8, 50, 1000] {
            let frames = frames(&solution, usize::MAX, room * largest);
            let times: Vec<f64> = frames.iter().map(|frame| frame.time).collect();
            assert!(solution.times().iter().all(|time| times.contains(time)), "{times:?}");
            assert!(times.len() >= room.min(201) && times.is_sorted_by(|a, b| b - a > 1e-9));
            assert!(frames.iter().map(|frame| frame.numbers()).sum::<usize>() <= room * largest);
        }
    }
}
