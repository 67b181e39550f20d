//! A chart on a page of its usual size, or of the one that was asked for.

use super::layout::{lay_out, usual_columns};
use super::medium::Medium;
use super::scene::Scene;
use super::{Chart, Size};

/// On a narrow page the text shrinks, down to 7.5 points. It shrinks further only if the panels would not fit.
const LEAST_ZOOM: f64 = 0.72;
/// The width of a panel with its margins, as a multiple of its height, that the choice of columns aims at.
const PANEL_ASPECT: f64 = 1.6;
/// In lines of text.
const LOWEST_FRAME: f64 = 3.0;
/// A change in the frames' height may move a legend or break a label, which changes the room for the frames.
const MOST_TRIES: usize = 4;

pub fn scene(chart: &Chart) -> Scene {
    let (chart, usual) = (chart.worded(true), Medium::paper());
    let Some(Size { width, height }) = chart.size else { return lay_out(&chart, &usual) };
    let count = chart.panels.len().max(1);
    let columns = height.map_or(usual_columns(count), |height| columns(count, width / height));
    let room = width / (width / columns as f64 / usual.width).clamp(LEAST_ZOOM, 1.0);
    let share = room / columns as f64 / usual.width;
    let mut frame = share * usual.frame_heights[usize::from(count > 1 && columns == 1)];
    let with_frames = |frame: f64| {
        let frame_heights = [frame.max(LOWEST_FRAME * usual.line_height); 2];
        lay_out(
            &chart,
            &Medium { width: room.floor() - 1e-6, columns: Some(columns), frame_heights, ..usual },
        )
    };
    let mut scene = with_frames(frame);
    for _ in 1..MOST_TRIES {
        let spare = height.map_or(0.0, |height| height / width * scene.size[0] - scene.size[1]);
        if (0.0..2.0).contains(&spare) {
            break;
        }
        frame += (spare - 1.0) / count.div_ceil(columns) as f64;
        scene = with_frames(frame);
    }
    let zoom = (width / scene.size[0]).min(height.map_or(f64::INFINITY, |height| height / scene.size[1]));
    Scene { size: [width / zoom, height.map_or(scene.size[1], |height| height / zoom)], zoom, ..scene }
}

/// The number of columns that gives the panels the best shape on a page of this width over its height.
fn columns(panels: usize, aspect: f64) -> usize {
    let misfit = |columns: &usize| {
        (aspect * panels.div_ceil(*columns) as f64 / *columns as f64 / PANEL_ASPECT).ln().abs()
    };
    (1..=panels).min_by(|a, b| misfit(a).total_cmp(&misfit(b))).unwrap_or(1)
}
