//! The lines and markers of a scene, as the SVG paths that both files and pixels are made from.

use super::Point;
use super::colour::Rgb;
use super::medium::TICK_LENGTH;
use super::scene::{Edge, Pen, Rect, Stroke, TickMark};

/// The outlines of the markers, as relative paths from their centres: a disc, a square, a triangle, a
/// diamond and a triangle on its point.
const MARKERS: [&str; 5] = [
    "m-2.7 0a2.7 2.7 0 1 0 5.4 0a2.7 2.7 0 1 0-5.4 0z",
    "m-2.4-2.4h4.8v4.8h-4.8z",
    "m0-3.6 3.2 5.6h-6.4z",
    "m0-3.4 3.4 3.4-3.4 3.4-3.4-3.4z",
    "m0 3.6 3.2-5.6h-6.4z",
];

pub struct Shape {
    pub path: String,
    pub colour: Rgb,
    /// A shape without one is filled.
    pub line: Option<Line>,
}

#[derive(Clone, Copy)]
pub struct Line {
    pub width: f32,
    /// The lengths of a dash and of a gap.
    pub dashes: Option<[f32; 2]>,
}

pub fn frame(rect: &Rect, ticks: &[TickMark]) -> Shape {
    let Rect { left, top, right, bottom } = rect;
    let tick = |&TickMark { edge, at, major }: &TickMark| {
        let length = if major { TICK_LENGTH } else { TICK_LENGTH / 2.0 };
        match edge {
            Edge::Left => format!("M{left:.2} {at:.2}h-{length}"),
            Edge::Right => format!("M{right:.2} {at:.2}h{length}"),
            Edge::Bottom => format!("M{at:.2} {bottom:.2}v{length}"),
        }
    };
    let ticks: String = ticks.iter().map(tick).collect();
    let path = format!("M{left:.2} {top:.2}H{right:.2}V{bottom:.2}H{left:.2}z{ticks}");
    Shape { path, colour: Rgb::default(), line: Some(Line { width: 0.7, dashes: None }) }
}

pub fn curve(pieces: &[Vec<Point>], pen: &Pen) -> Option<Shape> {
    let (colour, pair) = (pen.colour.unwrap_or_default(), |[x, y]: &Point| format!("{x:.2} {y:.2}"));
    if let Some(shape) = pen.marker {
        let outline = MARKERS[shape % MARKERS.len()];
        let path = pieces.iter().flatten().map(|point| format!("M{}{outline}", pair(point))).collect();
        return Some(Shape { path, colour, line: None });
    }
    let (width, dashes) = match pen.stroke? {
        Stroke::Solid => (1.4, None),
        Stroke::Dashed => (1.2, Some([4.5, 2.5])),
        Stroke::Hairline => (0.5, None),
    };
    let line = |piece: &Vec<Point>| format!("M{}", piece.iter().map(pair).collect::<Vec<_>>().join(" "));
    Some(Shape { path: pieces.iter().map(line).collect(), colour, line: Some(Line { width, dashes }) })
}
