//! Charts. A [`Chart`] says what to show; `layout` turns it into a `Scene` for a medium; and `svg`,
//! `raster` and `braille` draw the scene, so that every format shows the same picture. Only drawing
//! needs the feature `pictures`.

#[cfg(feature = "pictures")]
mod braille;
mod colour;
#[cfg(feature = "pictures")]
mod curve;
#[cfg(feature = "pictures")]
mod font;
#[cfg(feature = "pictures")]
mod layout;
#[cfg(feature = "pictures")]
mod legend;
#[cfg(feature = "pictures")]
mod map;
#[cfg(feature = "pictures")]
mod medium;
#[cfg(feature = "pictures")]
mod paint;
#[cfg(feature = "pictures")]
mod plot;
#[cfg(feature = "pictures")]
mod raster;
#[cfg(feature = "pictures")]
mod scale;
#[cfg(feature = "pictures")]
mod scene;
#[cfg(feature = "pictures")]
mod shape;
#[cfg(feature = "pictures")]
mod svg;
#[cfg(all(test, feature = "pictures"))]
mod tests;
#[cfg(feature = "pictures")]
mod ticks;

pub use colour::Ink;
#[cfg(feature = "pictures")]
pub use {braille::Screen, raster::write_gif};

#[cfg(feature = "pictures")]
use {layout::lay_out, medium::Medium, std::io};

pub type Point = [f64; 2];

/// Panels under one title, with one legend that lists each series' label once.
#[derive(Clone, Debug, Default)]
pub struct Chart {
    pub title: String,
    pub panels: Vec<Panel>,
}

#[derive(Clone, Debug, Default)]
pub struct Panel {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// Colour under the series: the value along the x axis at each of these heights, which increase.
    pub map: Vec<(f64, Vec<Point>)>,
    /// What the colours of the map, or of series in [`Ink::Ramp`], stand for.
    pub colour_bar: Option<Axis>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Axis {
    pub label: String,
    pub logarithmic: bool,
    /// Without one, the range fits the data.
    pub range: Option<[f64; 2]>,
}

/// A point that is not finite, or not positive on a logarithmic axis, leaves a gap.
#[derive(Clone, Debug)]
pub struct Series {
    /// A series with an empty label stays out of the legend.
    pub label: String,
    pub points: Vec<Point>,
    pub style: Style,
    pub ink: Ink,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Line,
    Dashed,
    Hairline,
    Markers,
    LineAndMarkers,
}

impl Chart {
    pub fn new(panels: Vec<Panel>) -> Self {
        Self { title: String::new(), panels }
    }
}

#[cfg(feature = "pictures")]
impl Chart {
    pub fn svg(&self) -> String {
        svg::document(&lay_out(self, &Medium::paper()))
    }

    pub fn png(&self) -> io::Result<Vec<u8>> {
        raster::png(&lay_out(self, &Medium::paper()))
    }

    /// Lines of Braille characters that fit the screen's width.
    pub fn text(&self, screen: Screen) -> String {
        braille::draw(&lay_out(self, &Medium::terminal(screen, self.panels.len())), screen.colour)
    }
}

impl Panel {
    pub fn new(x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self { x, y, series, ..Self::default() }
    }
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    pub fn logarithmic(label: impl Into<String>) -> Self {
        Self { logarithmic: true, ..Self::linear(label) }
    }

    pub fn within(self, range: Option<[f64; 2]>) -> Self {
        Self { range, ..self }
    }
}

impl Series {
    pub fn new(label: impl Into<String>, points: Vec<Point>, style: Style, ink: Ink) -> Self {
        Self { label: label.into(), points, style, ink }
    }
}

/// The least and the greatest of the finite values.
pub fn extent(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.map(|value| [value; 2]).reduce(|[low, high], [value, _]| [low.min(value), high.max(value)])
}
