//! A scene as text: curves in Braille dots, frames in box-drawing characters, images in half blocks.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::Point;
use super::colour::{Rgb, viridis};
use super::scene::{Align, Edge, Image, Mark, Pen, Rect, Scene, Stroke, TickMark};

/// The dots across and down one character.
pub const CELL: [usize; 2] = [2, 4];

/// The bit of each dot in a Braille character, by row and column.
const DOTS: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];
const BLANK_BRAILLE: u32 = 0x2800;

const MARKERS: [char; 5] = ['●', '■', '▲', '◆', '▼'];
/// Without colour, these stand for the ramp, and letters tell the curves apart.
const SHADES: [char; 5] = ['·', '░', '▒', '▓', '█'];
const KEYS: &str = "abcdefghijklmnopqrstuvwxyz";

/// The length of a dash, and of a dash with its gap, in dots.
const DASH: [usize; 2] = [3, 6];

/// A terminal, or a stream that is read as one.
#[derive(Clone, Copy, Debug)]
pub struct Screen {
    pub columns: usize,
    pub rows: usize,
    pub colour: bool,
}

pub fn draw(scene: &Scene, colour: bool) -> String {
    let [columns, rows] = [0, 1].map(|i| (scene.size[i] / CELL[i] as f64).ceil() as usize);
    let mut grid = Grid { cells: vec![vec![Cell::default(); columns]; rows], colour };
    for mark in &scene.marks {
        match mark {
            Mark::Frame { rect, ticks } => grid.frame(rect, ticks),
            Mark::Curve { pieces, pen } => grid.curve(pieces, pen),
            Mark::Image { rect, image } => grid.image(rect, image),
            Mark::Text { at, text, align, .. } => grid.write(*at, text, *align),
        }
    }
    grid.cells.iter().map(|row| line(row, colour) + "\n").collect()
}

#[derive(Clone, Default)]
struct Cell {
    /// It hides the dots. It is empty in the cell that a wide character overlaps.
    text: Option<String>,
    dots: u8,
    /// In front and behind.
    colours: [Option<Rgb>; 2],
}

struct Grid {
    cells: Vec<Vec<Cell>>,
    colour: bool,
}

impl Grid {
    fn cell(&mut self, [x, y]: Point) -> Option<&mut Cell> {
        let row = self.cells.get_mut(y as usize / CELL[1]).filter(|_| x >= 0.0 && y >= 0.0)?;
        row.get_mut(x as usize / CELL[0])
    }

    fn put(&mut self, at: Point, text: impl ToString, colours: [Option<Rgb>; 2]) {
        if let Some(cell) = self.cell(at) {
            *cell = Cell { text: Some(text.to_string()), dots: 0, colours };
        }
    }

    fn write(&mut self, [x, y]: Point, text: &str, align: Align) {
        let width = text.width() * CELL[0];
        let start = match align {
            Align::Start => x,
            Align::Middle => x - (width / 2) as f64 + 1.0,
            Align::End => x - width as f64,
        };
        let page = self.cells.first().map_or(0, Vec::len) * CELL[0];
        let mut x = start.min(page.saturating_sub(width) as f64).max(0.0);
        for character in text.chars() {
            let cells = character.width().unwrap_or(0);
            if cells == 0 {
                // An accent joins the character before it.
                let before = self.cell([x - CELL[0] as f64, y]).and_then(|cell| cell.text.as_mut());
                before.into_iter().for_each(|text| text.push(character));
            }
            for overlapped in 0..cells {
                self.put(
                    [x, y],
                    if overlapped == 0 { character.to_string() } else { String::new() },
                    [None; 2],
                );
                x += CELL[0] as f64;
            }
        }
    }

    /// Only the edges that have ticks are drawn, which leaves the most room for the curves.
    fn frame(&mut self, rect: &Rect, ticks: &[TickMark]) {
        let (left, right, bottom) = (rect.left - 1.0, rect.right, rect.bottom);
        let is_bar = ticks.iter().any(|tick| tick.edge == Edge::Right);
        for y in (rect.top as usize..bottom as usize).step_by(CELL[1]) {
            self.put([if is_bar { right } else { left }, y as f64], '│', [None; 2]);
        }
        if !is_bar {
            for x in (rect.left as usize..right as usize).step_by(CELL[0]) {
                self.put([x as f64, bottom], '─', [None; 2]);
            }
            self.put([left, bottom], '└', [None; 2]);
        }
        for tick in ticks.iter().filter(|tick| tick.major) {
            match tick.edge {
                Edge::Left => self.put([left, tick.at], '┤', [None; 2]),
                Edge::Right => self.put([right, tick.at], '├', [None; 2]),
                Edge::Bottom => self.put([tick.at, bottom], '┬', [None; 2]),
            }
        }
    }

    fn curve(&mut self, pieces: &[Vec<Point>], pen: &Pen) {
        if let Some(shape) = pen.marker {
            for &point in pieces.iter().flatten() {
                self.put(point, MARKERS[shape % MARKERS.len()], [pen.colour, None]);
            }
        }
        let Some(stroke) = pen.stroke else { return };
        let mut dots: Vec<Point> =
            pieces.iter().flat_map(|piece| piece.windows(2).flat_map(segment)).collect();
        dots.dedup();
        for (index, &[x, y]) in dots.iter().enumerate() {
            if let Some(cell) =
                self.cell([x, y]).filter(|_| stroke != Stroke::Dashed || index % DASH[1] < DASH[0])
            {
                cell.dots |= DOTS[y as usize % CELL[1]][x as usize % CELL[0]];
                cell.colours[0] = pen.colour;
            }
        }
        if let Some(key) = pen.key.filter(|_| !self.colour && !dots.is_empty()) {
            // Neighbouring curves often run together, so their letters are staggered along them.
            // A line no longer than a dash is a sample in the legend.
            let share = if dots.len() > DASH[1] { 0.3 + 0.1 * (key % 5) as f64 } else { 0.5 };
            let letter = KEYS.chars().nth(key).unwrap_or('?');
            self.put(dots[(share * dots.len() as f64) as usize], letter, [None; 2]);
        }
    }

    fn image(&mut self, rect: &Rect, image: &Image) {
        for (row, pair) in image.fractions.chunks_exact(2 * image.columns).enumerate() {
            for column in 0..image.columns {
                let at = [rect.left + (column * CELL[0]) as f64, rect.top + (row * CELL[1]) as f64];
                let halves = [pair[column], pair[image.columns + column]];
                let shade =
                    |fraction: f64| SHADES[((fraction * SHADES.len() as f64) as usize).min(SHADES.len() - 1)];
                match halves.map(|fraction| (!fraction.is_nan()).then(|| viridis(fraction))) {
                    [None, None] => {}
                    _ if !self.colour => self.put(at, shade(halves[0].max(halves[1])), [None; 2]),
                    [None, lower] => self.put(at, '▄', [lower, None]),
                    both => self.put(at, '▀', both),
                }
            }
        }
    }
}

/// The dots from one point to another.
fn segment(ends: &[Point]) -> impl Iterator<Item = Point> {
    let [from, to] = [ends[0], ends[1]];
    let steps = (to[0] - from[0]).abs().max((to[1] - from[1]).abs()).ceil().max(1.0);
    (0..=steps as usize)
        .map(move |step| [0, 1].map(|i| (from[i] + (to[i] - from[i]) * step as f64 / steps).floor()))
}

fn line(cells: &[Cell], colour: bool) -> String {
    const RESET: &str = "\x1b[0m";
    let used =
        cells.iter().rposition(|cell| cell.text.is_some() || cell.dots != 0).map_or(0, |last| last + 1);
    let mut line = String::new();
    for run in cells[..used].chunk_by(|a, b| a.colours == b.colours) {
        let layers = [38, 48].into_iter().zip(run[0].colours).filter(|_| colour);
        let codes: String =
            layers.filter_map(|(layer, rgb)| Some(format!("\x1b[{layer};5;{}m", cube(rgb?)))).collect();
        line += &codes;
        for cell in run {
            match (&cell.text, cell.dots) {
                (Some(text), _) => line += text,
                (None, 0) => line.push(' '),
                (None, dots) => line.extend(char::from_u32(BLANK_BRAILLE + u32::from(dots))),
            }
        }
        line += if codes.is_empty() { "" } else { RESET };
    }
    line
}

/// The nearest colour in the cube of six levels that every terminal with 256 colours has.
fn cube(colour: Rgb) -> usize {
    const LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];
    let level = |value: u8| (0..LEVELS.len()).min_by_key(|&i| LEVELS[i].abs_diff(value)).unwrap_or(0);
    16 + colour.into_iter().fold(0, |index, value| LEVELS.len() * index + level(value))
}
