//! The one font. It is embedded, so that a picture is the same on every machine.

use std::sync::LazyLock;

use tiny_skia::{Path, PathBuilder};
use ttf_parser::{Face, GlyphId, OutlineBuilder, Tag};

static FACE: LazyLock<Face> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the embedded font is valid"));

/// The width of a digit, in ems.
const DIGIT: f64 = 0.636;

/// Within a text, this starts a subscript and ends it. Unicode sets it aside for a program's own use.
pub const SUBSCRIPT: char = '\u{fdd0}';

/// A stretch of text at one level.
pub struct Run<'a> {
    pub text: &'a str,
    /// In ems, as is how far it lies below the baseline.
    pub size: f64,
    pub drop: f64,
}

pub fn runs(text: &str) -> impl Iterator<Item = Run<'_>> {
    let levels = [(1.0, 0.0), (0.72, 0.2)].into_iter().cycle();
    let runs = text.split(SUBSCRIPT).zip(levels).map(|(text, (size, drop))| Run { text, size, drop });
    runs.filter(|run| !run.text.is_empty())
}

/// The width of some text, in ems.
pub fn width(text: &str) -> f64 {
    runs(text)
        .map(|run| run.size * run.text.chars().map(advance).sum::<f64>())
        .fold(0.0, |sum, run| sum + run)
}

/// A letter that the font lacks is given a whole em.
fn advance(letter: char) -> f64 {
    // A browser sets text in a font of its own, so its visitors need not download this one.
    if cfg!(target_arch = "wasm32") {
        return DIGIT;
    }
    let advance = FACE.glyph_index(letter).and_then(|glyph| FACE.glyph_hor_advance(glyph));
    advance.map_or(1.0, |advance| f64::from(advance) / f64::from(FACE.units_per_em()))
}

pub fn glyph(letter: char) -> u16 {
    FACE.glyph_index(letter).unwrap_or_default().0
}

/// A table of the font's file.
pub fn table(tag: &[u8; 4]) -> &'static [u8] {
    FACE.raw_face().table(Tag::from_bytes(tag)).expect("the embedded font has this table")
}

/// The outline of some text, in ems from the start of its baseline, with `y` downwards. Blanks have none.
pub fn outline(text: &str) -> Option<Path> {
    let mut pen = Pen { path: PathBuilder::new(), start: [0.0; 2], size: 1.0 };
    for run in runs(text) {
        (pen.start[1], pen.size) = (run.drop as f32, run.size as f32);
        for letter in run.text.chars() {
            FACE.outline_glyph(GlyphId(glyph(letter)), &mut pen);
            pen.start[0] += (run.size * advance(letter)) as f32;
        }
    }
    pen.path.finish()
}

struct Pen {
    path: PathBuilder,
    /// Of the letter that is being drawn.
    start: [f32; 2],
    size: f32,
}

impl Pen {
    fn place(&self, x: f32, y: f32) -> [f32; 2] {
        let unit = self.size / f32::from(FACE.units_per_em());
        [self.start[0] + x * unit, self.start[1] - y * unit]
    }
}

impl OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        let [x, y] = self.place(x, y);
        self.path.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let [x, y] = self.place(x, y);
        self.path.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let ([x1, y1], [x, y]) = (self.place(x1, y1), self.place(x, y));
        self.path.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let ([x1, y1], [x2, y2], [x, y]) = (self.place(x1, y1), self.place(x2, y2), self.place(x, y));
        self.path.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
