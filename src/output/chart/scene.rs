//! A chart after layout: marks at places on a page, measured from its top left corner.

use super::Point;
use super::colour::Rgb;

#[derive(Debug)]
pub struct Scene {
    pub size: [f64; 2],
    /// On paper, the points that one unit of the scene takes.
    pub zoom: f64,
    /// Later marks cover earlier ones.
    pub marks: Vec<Mark>,
}

#[derive(Debug)]
pub enum Mark {
    /// A box, with ticks outside it.
    Frame {
        rect: Rect,
        ticks: Vec<TickMark>,
    },
    Curve {
        pieces: Vec<Vec<Point>>,
        pen: Pen,
    },
    Image {
        rect: Rect,
        image: Image,
    },
    /// `at` is level with the middle of the text, which holds no control characters.
    Text {
        at: Point,
        text: String,
        align: Align,
        turned: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    pub fn height(&self) -> f64 {
        self.bottom - self.top
    }
}

#[derive(Clone, Copy, Debug)]
pub struct TickMark {
    pub edge: Edge,
    /// The coordinate along the edge.
    pub at: f64,
    pub major: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Left,
    Bottom,
    Right,
}

#[derive(Clone, Copy, Debug)]
pub struct Pen {
    /// `None` is the colour of text.
    pub colour: Option<Rgb>,
    pub stroke: Option<Stroke>,
    /// Which shape stands at each point.
    pub marker: Option<usize>,
    /// The curve's row in the legend, for media that have no colour to tell curves apart.
    pub key: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stroke {
    Solid,
    Dashed,
    Hairline,
}

/// Places on the colour ramp, row by row from the top. NaN is blank.
#[derive(Debug)]
pub struct Image {
    pub columns: usize,
    pub fractions: Vec<f64>,
}

impl Image {
    pub fn rows(&self) -> usize {
        self.fractions.len() / self.columns
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Start,
    Middle,
    End,
}

impl Align {
    /// The share of a text's width that lies before its place.
    pub fn share_before(self) -> f64 {
        match self {
            Self::Start => 0.0,
            Self::Middle => 0.5,
            Self::End => 1.0,
        }
    }
}

impl Default for Scene {
    fn default() -> Self {
        Self { size: [0.0; 2], zoom: 1.0, marks: Vec::new() }
    }
}

impl Scene {
    pub fn write(&mut self, at: Point, text: &str, align: Align) {
        self.marks.push(Mark::Text { at, text: printable(text), align, turned: false });
    }

    /// Writes upwards, centred on `at`.
    pub fn write_turned(&mut self, at: Point, text: &str) {
        self.marks.push(Mark::Text { at, text: printable(text), align: Align::Middle, turned: true });
    }
}

/// Control characters would command a terminal, and they and the two non-characters are illegal in XML.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}
