//! A scene as SVG. Text stays text, so that a drawing program can restyle it.

use base64::Engine;

use super::medium::FONT_SIZE;
use super::scene::{Align, Image, Mark, Rect, Scene};
use super::shape::{self, Line, Shape};
use super::{Point, font, paint};

/// How far the baseline lies below the middle of a digit. Many programs ignore `dominant-baseline`.
pub const BASELINE: f64 = 0.36 * FONT_SIZE;

pub fn document(scene: &Scene) -> String {
    let [[width, height], [across, down]] =
        [1.0, scene.zoom].map(|zoom| scene.size.map(|side| (100.0 * zoom * side).round() / 100.0));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
         width=\"{across}pt\" height=\"{down}pt\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"'DejaVu Sans', Verdana, sans-serif\" font-size=\"{FONT_SIZE}\" \
         stroke-linejoin=\"round\">\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}</svg>\n",
        scene.marks.iter().map(element).collect::<String>()
    )
}

fn element(mark: &Mark) -> String {
    match mark {
        Mark::Frame { rect, ticks } => path(shape::frame(rect, ticks)),
        Mark::Curve { pieces, pen } => shape::curve(pieces, pen).map(path).unwrap_or_default(),
        Mark::Image { rect, image } => embedded(rect, image),
        Mark::Text { at, text, align, turned } => label(*at, text, *align, *turned),
    }
}

fn path(Shape { path, colour: [red, green, blue], line }: Shape) -> String {
    let colour = format!("#{red:02x}{green:02x}{blue:02x}");
    let Some(Line { width, dashes }) = line else {
        return format!("<path d=\"{path}\" fill=\"{colour}\"/>\n");
    };
    let dashes = dashes.map_or(String::new(), |[dash, gap]| format!(" stroke-dasharray=\"{dash} {gap}\""));
    format!("<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"{dashes}/>\n")
}

fn embedded(rect: &Rect, image: &Image) -> String {
    let png = paint::pixmap(image).encode_png().expect("an image in memory can be encoded");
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
    let mut level = 0.0;
    let span = |font::Run { text, size, drop }| {
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        match drop - std::mem::replace(&mut level, drop) {
            0.0 => text,
            fall => format!(
                "<tspan dy=\"{:.2}\" font-size=\"{:.2}\">{text}</tspan>",
                fall * FONT_SIZE,
                size * FONT_SIZE
            ),
        }
    };
    format!(
        "<text {place} text-anchor=\"{anchor}\">{}</text>\n",
        font::runs(text).map(span).collect::<String>()
    )
}
