//! The measures of what a chart is drawn on: points on paper, or Braille dots on a terminal.

use unicode_width::UnicodeWidthStr;

use super::braille::{CELL, Screen};
use super::colour::{RAMP_ON_PAPER, RAMP_ON_SCREEN};
use super::font;
use super::ticks::Notation;

/// A figure is 6 inches wide. Reduced to one column of a journal, its text still has 6 points.
const PAPER_WIDTH: f64 = 432.0;
pub const FONT_SIZE: f64 = 10.5;
pub const TICK_LENGTH: f64 = 3.5;

/// A plot this wide is already hard to take in at a glance.
const WIDEST_SCREEN: usize = 110;
/// Rows that a terminal needs for the prompt and a summary, and for each panel's labels.
const SPARE_ROWS: [usize; 2] = [6, 4];
const PANEL_ROWS: [usize; 2] = [5, 16];

#[derive(Clone, Copy)]
pub struct Medium {
    pub width: f64,
    /// Of panels. If it is open, the page may grow wider for more of them.
    pub columns: Option<usize>,
    /// The height of a lone panel's frame, and of one among several.
    pub frame_heights: [f64; 2],
    pub line_height: f64,
    /// The room between a frame and the text beside it, and below it.
    pub clearance: [f64; 2],
    /// The room between things that do not belong together, across and down.
    pub gap: [f64; 2],
    /// Frames lie on multiples of this.
    pub grid: [f64; 2],
    /// The size of an image's pixel.
    pub pixel: [f64; 2],
    /// Detail of a curve that is smaller than this cannot be seen.
    pub resolution: f64,
    pub ramp: [f64; 2],
    pub notation: Notation,
    /// Paper can turn text on its side.
    pub is_paper: bool,
}

impl Medium {
    pub fn paper() -> Self {
        Self {
            width: PAPER_WIDTH,
            columns: None,
            frame_heights: [240.0, 150.0],
            line_height: 1.4 * FONT_SIZE,
            clearance: [TICK_LENGTH + 3.0, TICK_LENGTH + 1.0],
            gap: [8.0, 6.0],
            grid: [1.0, 1.0],
            pixel: [0.5, 0.5],
            resolution: 0.03,
            ramp: RAMP_ON_PAPER,
            notation: Notation::Typeset,
            is_paper: true,
        }
    }

    pub fn terminal(screen: Screen, panels: usize) -> Self {
        let [across, down] = CELL.map(|dots| dots as f64);
        let share = screen.rows.saturating_sub(SPARE_ROWS[0]) / panels.max(1);
        let rows = share.saturating_sub(SPARE_ROWS[1]).clamp(PANEL_ROWS[0], PANEL_ROWS[1]);
        Self {
            // Some terminals wrap a line that fills the last column.
            width: across * screen.columns.saturating_sub(1).min(WIDEST_SCREEN) as f64,
            columns: Some(1),
            frame_heights: [down * rows as f64; 2],
            line_height: down,
            clearance: [2.0 * across, down],
            gap: [across, 0.0],
            grid: [across, down],
            pixel: [across, down / 2.0],
            resolution: 0.1,
            ramp: RAMP_ON_SCREEN,
            notation: Notation::Typed,
            is_paper: false,
        }
    }

    pub fn text_width(&self, text: &str) -> f64 {
        if !self.is_paper {
            return self.grid[0] * text.width() as f64;
        }
        FONT_SIZE * font::width(text)
    }

    pub fn widest<'a>(&self, texts: impl IntoIterator<Item = &'a str>) -> f64 {
        texts.into_iter().map(|text| self.text_width(text)).fold(0.0, f64::max)
    }

    /// The text, cut short with an ellipsis if it is wider than `room`.
    pub fn fitted(&self, text: &str, room: f64) -> String {
        if self.text_width(text) <= room {
            return text.to_owned();
        }
        let mut left = room - self.text_width("…");
        let kept = text.chars().take_while(|c| {
            left -= self.text_width(c.encode_utf8(&mut [0; 4]));
            left >= 0.0
        });
        kept.chain(['…']).collect()
    }

    /// The text in one line, or else in two of about the same width. An empty one has none.
    pub fn wrapped(&self, text: &str, room: f64) -> Vec<String> {
        const LONGEST: usize = 400;
        let breaks = text.match_indices(' ').take(LONGEST).map(|(at, _)| [&text[..at], &text[at + 1..]]);
        // A list is better broken after a comma, and a heading after its colon.
        let cost = |lines: &[&str; 2]| match self.widest(*lines) {
            widest if widest <= room && lines[0].ends_with([',', ':']) => widest - room,
            widest => widest,
        };
        let is_long = self.text_width(text) > room;
        let halves = breaks.filter(|_| is_long).min_by(|a, b| cost(a).total_cmp(&cost(b)));
        let lines = halves.unwrap_or([text, ""]).into_iter().filter(|line| !line.is_empty());
        lines.map(|line| self.fitted(line, room)).collect()
    }

    /// Rounds a horizontal measure up to the grid.
    pub fn snap(&self, length: f64) -> f64 {
        (length / self.grid[0]).ceil() * self.grid[0]
    }
}
