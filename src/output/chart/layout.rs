//! Places a chart's title, panels and legends on a medium.

use super::medium::Medium;
use super::plot::Plot;
use super::scale::{MARGIN, Scales};
use super::scene::{Align, Rect, Scene};
use super::{Chart, Panel, Point};

/// On paper, panels stand in one column up to this number, and in a grid beyond it.
const MOST_STACKED: usize = 3;

/// The width of a frame in a grid, as a multiple of its height.
const GRID_ASPECT: f64 = 1.4;

/// On paper, lines end this fraction of their range inside the frame, which would hide a boundary layer.
const LINE_MARGIN: f64 = 0.02;

/// A frame is at least this many lines of text wide on paper.
const NARROWEST_FRAME: f64 = 4.0;

/// The columns in which this many panels stand on paper, unless its shape is given.
pub fn usual_columns(panels: usize) -> usize {
    if panels > MOST_STACKED { panels.isqrt() } else { 1 }
}

/// The chart has been [worded](Chart::worded).
pub fn lay_out(chart: &Chart, medium: &Medium) -> Scene {
    let shaped = with_shapes_kept(chart, medium);
    let chart = shaped.as_ref().unwrap_or(chart);
    let mut grid = Grid::new(chart, medium);
    let legends = grid.place_legends();
    let frames = grid.frames();
    let (first, last) = (frames[0], frames[grid.columns - 1]);
    let width = last[1] + grid.margins[grid.columns - 1][1];

    let mut scene = Scene::default();
    let (mut top, middle) = (medium.gap[1], first[0].midpoint(last[1]));
    for line in medium.wrapped(&chart.title, 2.0 * middle.min(width - middle) - medium.gap[0]) {
        scene.write([middle, top + medium.line_height / 2.0], &line, Align::Middle);
        top += medium.line_height;
    }
    let bottom = grid.draw(&mut scene, top, width, &legends);
    // Only a very narrow terminal leaves the frames less room than they must have.
    let width = if medium.is_paper { width.ceil() } else { medium.width };
    scene.size = [width, (bottom + medium.gap[1]).ceil()];
    scene
}

/// The chart with one range of each isometric panel widened to suit its frame, if it has such a panel.
fn with_shapes_kept(chart: &Chart, medium: &Medium) -> Option<Chart> {
    let mut shaped = chart.panels.iter().any(Panel::keeps_shape).then(|| chart.clone())?;
    // New ranges have new ticks, which move the frames a little.
    for _ in 0..2 {
        let mut grid = Grid::new(&shaped, medium);
        grid.place_legends();
        let [left, right] = grid.frames()[0];
        let sides = [right - left, grid.height];
        for (panel, own) in shaped.panels.iter_mut().zip(&chart.panels).filter(|pair| pair.1.keeps_shape()) {
            let Scales { x, y, .. } = Scales::of(own, MARGIN);
            let unit = ((x.high - x.low) / sides[0]).max((y.high - y.low) / sides[1]);
            [panel.x.range, panel.y.range] = [(x, sides[0]), (y, sides[1])]
                .map(|(scale, side)| Some([-0.5, 0.5].map(|half| scale.value(0.5) + half * side * unit)));
        }
    }
    Some(shaped)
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

/// Where a panel's legend stands.
#[derive(Clone, Copy)]
enum Site {
    /// This far from the frame.
    Beside(f64),
    BelowRow,
}

impl<'a> Grid<'a> {
    fn new(chart: &'a Chart, medium: &'a Medium) -> Self {
        let count = chart.panels.len();
        let columns = medium.columns.unwrap_or(usual_columns(count));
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

    /// One site for each panel, and margins wide enough for them. Neighbours with the same legend show it once.
    fn place_legends(&mut self) -> Vec<Option<Site>> {
        let (columns, line, bare) = (self.columns, self.medium.line_height, self.margins.clone());
        let (mut sites, mut end) = (vec![None; self.plots.len()], 0);
        for alike in self.plots.chunk_by(|a, b| a.legend() == b.legend()) {
            let first = end;
            end += alike.len();
            let Some([width, height]) = alike[0].legend().size() else { continue };
            let panel = end.min((first + 1).next_multiple_of(columns)) - 1;
            // It may reach down beside the numbers under a frame.
            let room = |rows: usize| rows as f64 * (self.height + line) + self.medium.gap[1] * 2.0;
            if !alike[0].legend().is_narrow() || height > room((end - panel).div_ceil(columns)) {
                sites[end - 1] = Some(Site::BelowRow);
                continue;
            }
            let offset =
                if height <= room(1) { self.plots[panel].margins()[1] } else { bare[panel % columns][1] };
            let margin = &mut self.margins[panel % columns][1];
            *margin = margin.max(offset + width);
            sites[panel] = Some(Site::Beside(offset));
        }
        sites
    }

    /// The left and the right side of the frames in each column. Only a grid of no given size may outgrow the medium.
    fn frames(&self) -> Vec<[f64; 2]> {
        let Medium { width, line_height, is_paper, columns, .. } = *self.medium;
        let width = match columns {
            None if self.columns > 1 => GRID_ASPECT * self.height,
            _ => ((width - self.margins.as_flattened().iter().sum::<f64>()) / self.columns as f64)
                .max(line_height * if is_paper { NARROWEST_FRAME } else { 1.0 }),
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
    fn draw(&self, scene: &mut Scene, mut top: f64, width: f64, sites: &[Option<Site>]) -> f64 {
        let mut legends: Vec<(&Plot, Point, f64)> = Vec::new();
        for (row, (plots, sites)) in
            self.plots.chunks(self.columns).zip(sites.chunks(self.columns)).enumerate()
        {
            top += self.headroom();
            let mut footroom: f64 = 0.0;
            for (column, (plot, [left, right])) in plots.iter().zip(self.frames()).enumerate() {
                let rect = Rect { left, top, right, bottom: top + self.height };
                let below = self.plots.get((row + 1) * self.columns + column);
                plot.draw(scene, rect);
                let is_named = below.is_none_or(|below| below.panel.x.label != plot.panel.x.label);
                footroom = footroom.max(plot.label_x(scene, rect, is_named));
                if let Some(Site::Beside(offset)) = sites[column] {
                    legends.push((plot, [right + offset, top], 0.0));
                }
            }
            top += self.height + footroom;
            for (plot, _) in plots.iter().zip(sites).filter(|(_, site)| matches!(site, Some(Site::BelowRow)))
            {
                let left = self.medium.gap[0];
                legends.push((plot, [left, top], width - left));
                top += plot.legend().height(width - left);
            }
        }
        legends.into_iter().for_each(|(plot, at, width)| plot.legend().draw(scene, at, width));
        top
    }
}
