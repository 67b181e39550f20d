//! Charts. A [`Chart`] says what to show; `layout` turns it into a `Scene` for a medium; and `svg`,
//! `pdf`, `raster` and `braille` draw the scene, so that every format shows the same picture. Only drawing
//! needs the feature `pictures`.

mod appearance;
#[cfg(feature = "pictures")]
mod braille;
mod colour;
#[cfg(feature = "pictures")]
mod curve;
#[cfg(feature = "pictures")]
mod description;
#[cfg(feature = "pictures")]
mod font;
mod labels;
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
mod paper;
#[cfg(feature = "pictures")]
mod pdf;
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
mod subset;
#[cfg(feature = "pictures")]
mod svg;
#[cfg(all(test, feature = "pictures"))]
mod tests;
#[cfg(feature = "pictures")]
mod ticks;
#[cfg(feature = "pictures")]
mod wording;

pub use appearance::{Appearance, AxisChoice, Size};
pub use colour::Ink;
pub use labels::Labels;
#[cfg(feature = "pictures")]
pub use {braille::Screen, raster::write_gif};

#[cfg(feature = "pictures")]
use {layout::lay_out, medium::Medium, std::io};

pub type Point = [f64; 2];

/// Panels under one title. Their texts hold the problem's names, for which `labels` stand when they are drawn.
#[derive(Clone, Debug, Default)]
pub struct Chart {
    pub title: String,
    pub panels: Vec<Panel>,
    pub labels: Labels,
    pub size: Option<Size>,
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
    pub legend_heading: String,
    /// Whether a unit should be as long on both axes, as in the complex plane.
    pub is_isometric: bool,
    /// Whether it is drawn only when it is asked for by name.
    pub is_optional: bool,
    /// Whether it shows how far another panel's curves miss. Choices for that one's y axis do not suit it.
    pub is_residual: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Axis {
    pub label: String,
    pub logarithmic: bool,
    /// Without one, or at an end that is NaN, the range fits the data. One that falls reverses the axis.
    pub range: Option<[f64; 2]>,
    /// On a y axis, these take the place of numbers. They stand at 0, -1, ..., as far down as there is room.
    pub names: Vec<String>,
    /// The name of an input, for each unit of which the values hold.
    pub per: Option<String>,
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
        Self { panels, ..Self::default() }
    }

    /// Whether a logarithmic axis leaves out values that are more than rounding below zero.
    pub fn hides_negative_values(&self) -> bool {
        const NOISE: f64 = 1e-4;
        let hides = |axis: Option<&Axis>, values: &mut dyn Iterator<Item = f64>| {
            axis.is_some_and(|axis| axis.logarithmic)
                && extent(values).is_some_and(|[low, high]| low < -NOISE * high.abs())
        };
        self.panels.iter().any(|panel| {
            let drawn = |part: usize| {
                panel.series.iter().flat_map(|series| &series.points).map(move |point| point[part])
            };
            let mut mapped = panel.map.iter().flat_map(|(_, profile)| profile).map(|point| point[1]);
            hides(Some(&panel.x), &mut drawn(0))
                || hides(Some(&panel.y), &mut drawn(1))
                || hides(panel.colour_bar.as_ref(), &mut mapped)
        })
    }
}

#[cfg(feature = "pictures")]
impl Chart {
    pub fn svg(&self) -> String {
        svg::document(&paper::scene(self))
    }

    pub fn pdf(&self) -> io::Result<Vec<u8>> {
        pdf::document(&paper::scene(self))
    }

    pub fn json(&self) -> serde_json::Value {
        description::json(self)
    }

    pub fn png(&self) -> io::Result<Vec<u8>> {
        raster::png(&paper::scene(self))
    }

    /// Lines of Braille characters that fit the screen's width.
    pub fn text(&self, screen: Screen) -> String {
        braille::draw(
            &lay_out(&self.worded(false), &Medium::terminal(screen, self.panels.len())),
            screen.colour,
        )
    }
}

impl Panel {
    /// Whether it is isometric, and no choice of its axes stands in the way.
    pub fn keeps_shape(&self) -> bool {
        self.is_isometric && [&self.x, &self.y].iter().all(|axis| !axis.logarithmic && axis.range.is_none())
    }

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

    pub fn is_reversed(&self) -> bool {
        self.range.is_some_and(|[from, to]| from > to)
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
