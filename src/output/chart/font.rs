//! The one font. It is embedded, so that a picture is the same on every machine.

use std::sync::LazyLock;

use tiny_skia::{Path, PathBuilder};
use ttf_parser::{Face, OutlineBuilder};

static FACE: LazyLock<Face> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the embedded font is valid"));

/// The width of some text, in ems. A letter that the font lacks is given a whole one.
pub fn width(text: &str) -> f64 {
    let advance = |letter| FACE.glyph_index(letter).and_then(|glyph| FACE.glyph_hor_advance(glyph));
    let em = FACE.units_per_em();
    text.chars().map(|letter| f64::from(advance(letter).unwrap_or(em))).sum::<f64>() / f64::from(em)
}

/// The outline of some text, in ems from the start of its baseline, with `y` downwards. Blanks have none.
pub fn outline(text: &str) -> Option<Path> {
    let mut pen = Pen { path: PathBuilder::new(), start: 0.0 };
    for letter in text.chars() {
        FACE.outline_glyph(FACE.glyph_index(letter).unwrap_or_default(), &mut pen);
        pen.start += width(letter.encode_utf8(&mut [0; 4])) as f32;
    }
    pen.path.finish()
}

struct Pen {
    path: PathBuilder,
    /// Of the letter that is being drawn.
    start: f32,
}

impl Pen {
    fn place(&self, x: f32, y: f32) -> [f32; 2] {
        let em = f32::from(FACE.units_per_em());
        [self.start + x / em, -y / em]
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
