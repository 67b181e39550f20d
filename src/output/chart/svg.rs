//! A scene as SVG. Text stays text, so that a drawing program can restyle it.

use base64::Engine;

use super::Point;
use super::medium::{FONT_SIZE, TICK_LENGTH};
use super::raster;
use super::scene::{Align, Edge, Image, Mark, Pen, Rect, Scene, Stroke, TickMark};

/// The outlines of the markers, as relative paths from their centres: a disc, a square, a triangle, a
/// diamond and a triangle on its point.
const MARKERS: [&str; 5] = [
    "m-2.7 0a2.7 2.7 0 1 0 5.4 0a2.7 2.7 0 1 0-5.4 0z",
    "m-2.4-2.4h4.8v4.8h-4.8z",
    "m0-3.6 3.2 5.6h-6.4z",
    "m0-3.4 3.4 3.4-3.4 3.4-3.4-3.4z",
    "m0 3.6 3.2-5.6h-6.4z",
];

/// How far the baseline lies below the middle of a digit. Many programs ignore `dominant-baseline`.
const BASELINE: f64 = 0.36 * FONT_SIZE;

pub fn document(scene: &Scene) -> String {
    let background = "<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n".to_owned();
    wrap(scene, std::iter::once(background).chain(scene.marks.iter().map(element)))
}

/// The scene without a background or images, to be laid over them.
pub fn overlay(scene: &Scene) -> String {
    wrap(scene, scene.marks.iter().filter(|mark| !matches!(mark, Mark::Image { .. })).map(element))
}

fn wrap(scene: &Scene, elements: impl Iterator<Item = String>) -> String {
    let [width, height] = scene.size;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
         width=\"{width}pt\" height=\"{height}pt\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"'DejaVu Sans', Verdana, sans-serif\" font-size=\"{FONT_SIZE}\" \
         stroke-linejoin=\"round\">\n{}</svg>\n",
        elements.collect::<String>()
    )
}

fn element(mark: &Mark) -> String {
    match mark {
        Mark::Frame { rect, ticks } => frame(rect, ticks),
        Mark::Curve { pieces, pen } => curve(pieces, pen),
        Mark::Image { rect, image } => embedded(rect, image),
        Mark::Text { at, text, align, turned } => label(*at, text, *align, *turned),
    }
}

fn frame(rect: &Rect, ticks: &[TickMark]) -> String {
    let Rect { left, top, right, bottom } = rect;
    let tick = |&TickMark { edge, at, major }: &TickMark| {
        let length = if major { TICK_LENGTH } else { TICK_LENGTH / 2.0 };
        match edge {
            Edge::Left => format!("M{left:.2} {at:.2}h-{length}"),
            Edge::Right => format!("M{right:.2} {at:.2}h{length}"),
            Edge::Bottom => format!("M{at:.2} {bottom:.2}v{length}"),
        }
    };
    format!(
        "<path d=\"M{left:.2} {top:.2}H{right:.2}V{bottom:.2}H{left:.2}z{}\" fill=\"none\" stroke=\"#000\" \
         stroke-width=\"0.7\"/>\n",
        ticks.iter().map(tick).collect::<String>()
    )
}

fn curve(pieces: &[Vec<Point>], pen: &Pen) -> String {
    let [red, green, blue] = pen.colour.unwrap_or_default();
    let colour = format!("#{red:02x}{green:02x}{blue:02x}");
    let pair = |[x, y]: &Point| format!("{x:.2} {y:.2}");
    if let Some(shape) = pen.marker {
        let outline = MARKERS[shape % MARKERS.len()];
        let path: String =
            pieces.iter().flatten().map(|point| format!("M{}{outline}", pair(point))).collect();
        return format!("<path d=\"{path}\" fill=\"{colour}\"/>\n");
    }
    let stroke = match pen.stroke {
        None => return String::new(),
        Some(Stroke::Solid) => "stroke-width=\"1.4\"",
        Some(Stroke::Dashed) => "stroke-width=\"1.2\" stroke-dasharray=\"4.5 2.5\"",
        Some(Stroke::Hairline) => "stroke-width=\"0.5\"",
    };
    let line = |piece: &Vec<Point>| format!("M{}", piece.iter().map(pair).collect::<Vec<_>>().join(" "));
    let path: String = pieces.iter().map(line).collect();
    format!("<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" {stroke}/>\n")
}

fn embedded(rect: &Rect, image: &Image) -> String {
    let png = raster::pixmap(image).encode_png().expect("an image in memory can be encoded");
    format!(
        "<image x=\"{:.2}\" y=\"{:.2}\" width=\"{:.2}\" height=\"{:.2}\" preserveAspectRatio=\"none\" \
         xlink:href=\"data:image/png;base64,{}\"/>\n",
        rect.left,
        rect.top,
        rect.width(),
        rect.height(),
        base64::engine::general_purpose::STANDARD.encode(png)
    )
}

fn label([x, y]: Point, text: &str, align: Align, turned: bool) -> String {
    let anchor = match align {
        Align::Start => "start",
        Align::Middle => "middle",
        Align::End => "end",
    };
    let place = if turned {
        format!("transform=\"translate({:.2} {y:.2}) rotate(-90)\"", x + BASELINE)
    } else {
        format!("x=\"{x:.2}\" y=\"{:.2}\"", y + BASELINE)
    };
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!("<text {place} text-anchor=\"{anchor}\">{text}</text>\n")
}
