//! A scene as pixels: a PNG file, or the frames of a GIF.

use std::io::{self, Write};

use rustc_hash::FxHashMap;
use tiny_skia::{Color, Pixmap, Transform};

use super::colour::{CATEGORIES, Rgb, blend};
use super::paint::paint;
use super::scene::Scene;
use super::{Chart, paper};

const POINTS_PER_INCH: f64 = 72.0;
const METRES_PER_INCH: f64 = 0.0254;

/// What journals ask of a figure in colour, and what suits a slide or a web page.
const PRINT_DPI: f64 = 300.0;
const SCREEN_DPI: f64 = 120.0;

/// A grid of many panels is drawn more coarsely, as if it had only this many square points.
const LARGEST_AREA: f64 = 1e6;

/// Hundredths of a second for which a GIF shows each frame, and the last one.
const FRAME_DELAY: u16 = 5;
const LAST_DELAY: u16 = 120;

pub fn png(scene: &Scene) -> io::Result<Vec<u8>> {
    let (pixmap, dpi) = render(scene, PRINT_DPI)?;
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, pixmap.width(), pixmap.height());
    encoder.set_color(png::ColorType::Rgb);
    let per_metre = (dpi / METRES_PER_INCH).round() as u32;
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: per_metre,
        yppu: per_metre,
        unit: png::Unit::Meter,
    }));
    encoder.write_header()?.write_image_data(&colours(&pixmap).flatten().collect::<Vec<u8>>())?;
    Ok(bytes)
}

/// Writes an animation that repeats. The charts must be alike in all but their points and titles.
pub fn write_gif(charts: impl ExactSizeIterator<Item = Chart>, out: impl Write) -> io::Result<()> {
    let count = charts.len();
    let mut pixmaps = charts.map(|chart| render(&paper::scene(&chart), SCREEN_DPI)).peekable();
    let size = match pixmaps.peek() {
        Some(Ok((first, _))) => [first.width(), first.height()].map(|side| side as u16),
        _ => return Err(io::Error::other("there is nothing to animate")),
    };
    let mut palette = Palette::new();
    let mut encoder =
        gif::Encoder::new(out, size[0], size[1], palette.colours.as_flattened()).map_err(io::Error::other)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(io::Error::other)?;
    for (index, rendered) in pixmaps.enumerate() {
        let (pixmap, _) = rendered?;
        let frame = gif::Frame {
            width: pixmap.width() as u16,
            height: pixmap.height() as u16,
            buffer: colours(&pixmap).map(|colour| palette.nearest(colour)).collect(),
            delay: if index + 1 == count { LAST_DELAY } else { FRAME_DELAY },
            ..gif::Frame::default()
        };
        encoder.write_frame(&frame).map_err(io::Error::other)?;
    }
    Ok(())
}

/// The picture, and the resolution that it was given.
fn render(scene: &Scene, dpi: f64) -> io::Result<(Pixmap, f64)> {
    let [width, height] = scene.size.map(|side| side * scene.zoom);
    let zoom = dpi / POINTS_PER_INCH * (LARGEST_AREA / (width * height)).sqrt().min(1.0);
    let mut canvas = Pixmap::new((zoom * width).round() as u32, (zoom * height).round() as u32)
        .ok_or_else(|| io::Error::other("the picture has no area"))?;
    canvas.fill(Color::WHITE);
    let page = Transform::from_scale((zoom * scene.zoom) as f32, (zoom * scene.zoom) as f32);
    scene.marks.iter().for_each(|mark| paint(mark, page, &mut canvas));
    Ok((canvas, zoom * POINTS_PER_INCH))
}

fn colours(opaque: &Pixmap) -> impl Iterator<Item = Rgb> {
    opaque.pixels().iter().map(|pixel| [pixel.red(), pixel.green(), pixel.blue()])
}

/// The tints of black and of each category's colour on white. One palette for all frames cannot flicker.
struct Palette {
    colours: Vec<Rgb>,
    known: FxHashMap<Rgb, u8>,
}

impl Palette {
    fn new() -> Self {
        const TINTS: usize = 256 / (CATEGORIES.len() + 1);
        let tints =
            |ink| (0..TINTS).map(move |tint| blend([u8::MAX; 3], ink, tint as f64 / (TINTS - 1) as f64));
        Self {
            colours: [[0; 3]].into_iter().chain(CATEGORIES).flat_map(tints).collect(),
            known: FxHashMap::default(),
        }
    }

    fn nearest(&mut self, colour: Rgb) -> u8 {
        let distance =
            |other: Rgb| (0..3).map(|i| u32::from(colour[i].abs_diff(other[i])).pow(2)).sum::<u32>();
        let search =
            || (0..=u8::MAX).min_by_key(|&index| distance(self.colours[usize::from(index)])).unwrap_or(0);
        *self.known.entry(colour).or_insert_with(search)
    }
}
