//! Places a chart's title, panels and legend on a medium.

use super::Chart;
use super::legend::Legend;
use super::medium::Medium;
use super::plot::Plot;
use super::scene::{Align, Rect, Scene};

/// On paper, panels stand in one column up to this number, and in a grid beyond it.
const MOST_STACKED: usize = 3;

/// The width of a frame in a grid, as a multiple of its height.
const GRID_ASPECT: f64 = 1.4;

/// On paper, lines end this fraction of their range inside the frame, which would hide a boundary layer.
const LINE_MARGIN: f64 = 0.02;

pub fn lay_out(chart: &Chart, medium: &Medium) -> Scene {
    let (mut grid, legend) = (Grid::new(chart, medium), Legend::new(chart, medium));
    let beside = legend.size_beside(grid.height * grid.plots.len().div_ceil(grid.columns) as f64);
    let legend_offset = beside.map(|size| grid.make_room_beside(size));
    let frames = grid.frames();
    let (first, last) = (frames[0], frames[grid.columns - 1]);
    let width = last[1] + grid.margins[grid.columns - 1][1];

    let mut scene = Scene::default();
    let mut top = medium.gap[1];
    if !chart.title.is_empty() {
        let at = [(first[0] + last[1]) / 2.0, top + medium.line_height / 2.0];
        scene.write(at, &medium.fitted(&chart.title, last[1] - first[0]), Align::Middle);
        top += medium.line_height;
    }
    let mut bottom = grid.draw(&mut scene, top, &legend);
    match legend_offset {
        Some(offset) => _ = legend.draw(&mut scene, [last[1] + offset, top + grid.headroom()], 0.0),
        None => bottom += legend.draw(&mut scene, [medium.gap[0], bottom], width - medium.gap[0]),
    }
    // Only a very narrow terminal leaves the frames less room than they must have.
    let width = if medium.is_paper { width.ceil() } else { medium.width };
    scene.size = [width, (bottom + medium.gap[1]).ceil()];
    scene
}

/// Panels in rows and columns, with frames of one size.
struct Grid<'a> {
    medium: &'a Medium,
    plots: Vec<Plot<'a>>,
    columns: usize,
    height: f64,
    /// The room to the left and to the right of the frames in each column.
    margins: Vec<[f64; 2]>,
}

impl<'a> Grid<'a> {
    fn new(chart: &'a Chart, medium: &'a Medium) -> Self {
        let count = chart.panels.len();
        let columns = if medium.is_paper && count > MOST_STACKED { count.isqrt() } else { 1 };
        let height = medium.frame_heights[usize::from(count > 1)];
        // A colour map fills its frame, and the other panels must line up with it.
        let has_map = chart.panels.iter().any(|panel| !panel.map.is_empty());
        let line_margin = if medium.is_paper && !has_map { LINE_MARGIN } else { 0.0 };
        let mut plots: Vec<Plot> =
            chart.panels.iter().map(|panel| Plot::new(panel, medium, height, line_margin)).collect();
        let mut margins = vec![[0.0_f64; 2]; columns];
        for (index, plot) in plots.iter().enumerate() {
            let needed = plot.margins();
            margins[index % columns] = [0, 1].map(|side| margins[index % columns][side].max(needed[side]));
        }
        plots
            .iter_mut()
            .enumerate()
            .for_each(|(index, plot)| plot.fill_left_margin(margins[index % columns][0]));
        Self { medium, plots, columns, height, margins }
    }

    /// Widens the last margin for something at its top, and returns how far from the frame that starts.
    fn make_room_beside(&mut self, [width, height]: [f64; 2]) -> f64 {
        let last = self.columns - 1;
        let is_clear_of_lower_panels = height <= self.height + self.medium.line_height;
        let offset =
            if is_clear_of_lower_panels { self.plots[last].margins()[1] } else { self.margins[last][1] };
        self.margins[last][1] = self.margins[last][1].max(offset + width);
        offset
    }

    /// The left and the right side of the frames in each column. A lone column fills the medium.
    fn frames(&self) -> Vec<[f64; 2]> {
        let width = match self.margins[..] {
            [[left, right]] => (self.medium.width - left - right).max(self.medium.line_height),
            _ => GRID_ASPECT * self.height,
        };
        let mut edge = 0.0;
        let frame = |[left, right]: &[f64; 2]| {
            let start = edge + left;
            edge = start + width + right;
            [start, start + width]
        };
        self.margins.iter().map(frame).collect()
    }

    /// Above a frame, paper needs room for half a tick's label; a terminal, for the axis's label.
    fn headroom(&self) -> f64 {
        if self.medium.is_paper { self.medium.gap[1] } else { self.medium.line_height }
    }

    /// Returns how far down the last row reaches.
    fn draw(&self, scene: &mut Scene, mut top: f64, legend: &Legend) -> f64 {
        for (row, plots) in self.plots.chunks(self.columns).enumerate() {
            top += self.headroom();
            let mut footroom: f64 = 0.0;
            for (column, (plot, [left, right])) in plots.iter().zip(self.frames()).enumerate() {
                let rect = Rect { left, top, right, bottom: top + self.height };
                let below = self.plots.get((row + 1) * self.columns + column);
                plot.draw(scene, rect, legend);
                footroom = footroom.max(plot.label_x(
                    scene,
                    rect,
                    below.is_none_or(|below| below.panel.x != plot.panel.x),
                ));
            }
            top += self.height + footroom;
        }
        top
    }
}
