//! The marks of a scene, painted on pixels.

use svgtypes::{SimplePathSegment, SimplifyingPathParser};
use tiny_skia::{
    ColorU8, FillRule, FilterQuality, LineJoin, Paint, Path, PathBuilder, Pixmap, PixmapPaint, Stroke,
    StrokeDash, Transform,
};

use super::colour::{Rgb, viridis};
use super::font;
use super::medium::FONT_SIZE;
use super::scene::{Image, Mark};
use super::shape::{self, Line, Shape};
use super::svg::BASELINE;

/// `page` takes the scene's points to the pixels of `canvas`.
pub fn paint(mark: &Mark, page: Transform, canvas: &mut Pixmap) {
    match mark {
        Mark::Frame { rect, ticks } => paint_shape(shape::frame(rect, ticks), page, canvas),
        Mark::Curve { pieces, pen } => {
            shape::curve(pieces, pen).into_iter().for_each(|shape| paint_shape(shape, page, canvas))
        }
        Mark::Image { rect, image } => {
            let stretch = [rect.width() / image.columns as f64, rect.height() / image.rows() as f64];
            let placed = page
                .pre_translate(rect.left as f32, rect.top as f32)
                .pre_scale(stretch[0] as f32, stretch[1] as f32);
            let paint = PixmapPaint { quality: FilterQuality::Bilinear, ..PixmapPaint::default() };
            canvas.draw_pixmap(0, 0, pixmap(image).as_ref(), &paint, placed, None);
        }
        Mark::Text { at: [x, y], text, align, turned } => {
            let Some(outline) = font::outline(text) else { return };
            let placed = page
                .pre_translate(*x as f32, *y as f32)
                .pre_rotate(if *turned { -90.0 } else { 0.0 })
                .pre_translate(
                    (-align.share_before() * FONT_SIZE * font::width(text)) as f32,
                    BASELINE as f32,
                )
                .pre_scale(FONT_SIZE as f32, FONT_SIZE as f32);
            canvas.fill_path(&outline, &ink(Rgb::default()), FillRule::Winding, placed, None);
        }
    }
}

pub fn pixmap(image: &Image) -> Pixmap {
    let mut pixmap = Pixmap::new(image.columns as u32, image.rows() as u32).expect("an image has pixels");
    for (pixel, &fraction) in pixmap.pixels_mut().iter_mut().zip(&image.fractions) {
        let [red, green, blue] = if fraction.is_nan() { [u8::MAX; 3] } else { viridis(fraction) };
        *pixel = ColorU8::from_rgba(red, green, blue, u8::MAX).premultiply();
    }
    pixmap
}

fn paint_shape(Shape { path, colour, line }: Shape, page: Transform, canvas: &mut Pixmap) {
    let Some(path) = parse(&path) else { return };
    match line {
        None => canvas.fill_path(&path, &ink(colour), FillRule::Winding, page, None),
        Some(Line { width, dashes }) => {
            let dash = dashes.and_then(|dashes| StrokeDash::new(dashes.to_vec(), 0.0));
            let stroke = Stroke { width, dash, line_join: LineJoin::Round, ..Stroke::default() };
            canvas.stroke_path(&path, &ink(colour), &stroke, page, None);
        }
    }
}

fn ink([red, green, blue]: Rgb) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    paint
}

pub fn parse(data: &str) -> Option<Path> {
    let mut path = PathBuilder::new();
    for segment in SimplifyingPathParser::from(data) {
        match segment.ok()? {
            SimplePathSegment::MoveTo { x, y } => path.move_to(x as f32, y as f32),
            SimplePathSegment::LineTo { x, y } => path.line_to(x as f32, y as f32),
            SimplePathSegment::Quadratic { x1, y1, x, y } => {
                path.quad_to(x1 as f32, y1 as f32, x as f32, y as f32)
            }
            SimplePathSegment::CurveTo { x1, y1, x2, y2, x, y } => {
                path.cubic_to(x1 as f32, y1 as f32, x2 as f32, y2 as f32, x as f32, y as f32);
            }
            SimplePathSegment::ClosePath => path.close(),
        }
    }
    path.finish()
}
