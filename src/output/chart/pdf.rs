//! A scene as a PDF of one page (ISO 32000-1). Text stays text, in an embedded subset of the font.

use std::io::{self, Write};

use flate2::write::ZlibEncoder;
use tiny_skia::PathSegment;

use super::colour::viridis;
use super::medium::FONT_SIZE;
use super::scene::{Align, Image, Mark, Rect, Scene};
use super::shape::{self, Line, Shape};
use super::svg::BASELINE;
use super::{Point, font, paint, subset};

/// The place in an image's palette of a pixel with no value. The ramp has those before it.
const BLANK: u8 = u8::MAX;

pub fn document(scene: &Scene) -> io::Result<Vec<u8>> {
    let ([width, height], zoom) = (scene.size.map(|side| side * scene.zoom), scene.zoom);
    let mut page = Page { content: format!("{zoom} 0 0 -{zoom} 0 {height:.3} cm 1 j\n"), ..Page::default() };
    scene.marks.iter().for_each(|mark| page.mark(mark));

    let mut file = File::new();
    let (content, font) = (file.stream("", page.content.as_bytes())?, file.font(&page.letters)?);
    let mut images = String::new();
    for (k, image) in page.images.iter().enumerate() {
        images += &format!("/I{k} {} ", file.image(image)?);
    }
    let parent = file.offsets.len() + 2;
    let page = file.object(&format!(
        "/Type/Page/Parent {parent} 0 R/MediaBox[0 0 {width:.3} {height:.3}]/Contents {content}\
         /Resources<</Font<</F {font}>>/XObject<<{images}>>>>"
    ));
    let pages = file.object(&format!("/Type/Pages/Kids[{page}]/Count 1"));
    let catalog = file.object(&format!("/Type/Catalog/Pages {pages}"));
    Ok(file.finish(&catalog))
}

/// Operators that draw in the scene's coordinates, and what they refer to.
#[derive(Default)]
struct Page<'a> {
    content: String,
    /// A letter's code is its place here, from 1.
    letters: Vec<char>,
    images: Vec<&'a Image>,
}

impl<'a> Page<'a> {
    fn mark(&mut self, mark: &'a Mark) {
        let operators = match mark {
            Mark::Frame { rect, ticks } => path(shape::frame(rect, ticks)),
            Mark::Curve { pieces, pen } => shape::curve(pieces, pen).map(path).unwrap_or_default(),
            Mark::Image { rect: rect @ Rect { left, bottom, .. }, image } => {
                let (k, width, height) = (self.images.len(), rect.width(), rect.height());
                self.images.push(image);
                format!("q {width:.2} 0 0 -{height:.2} {left:.2} {bottom:.2} cm /I{k} Do Q\n")
            }
            Mark::Text { at, text, align, turned } => self.text(*at, text, *align, *turned),
        };
        self.content += &operators;
    }

    fn text(&mut self, [x, y]: Point, text: &str, align: Align, turned: bool) -> String {
        let turn = if turned { "0 -1 -1 0" } else { "1 0 0 -1" };
        let before = align.share_before() * FONT_SIZE * font::width(text);
        let mut operators = format!("0 g BT {turn} {x:.2} {y:.2} Tm -{before:.2} -{BASELINE:.2} Td");
        for run in font::runs(text) {
            let codes: String = run.text.chars().map(|letter| format!("{:04x}", self.code(letter))).collect();
            operators +=
                &format!(" /F {:.2} Tf {:.2} Ts <{codes}> Tj", run.size * FONT_SIZE, -run.drop * FONT_SIZE);
        }
        operators + " ET\n"
    }

    fn code(&mut self, letter: char) -> usize {
        let known = self.letters.iter().position(|&known| known == letter);
        self.letters.extend(known.is_none().then_some(letter));
        known.map_or(self.letters.len(), |place| place + 1)
    }
}

fn path(Shape { path, colour, line }: Shape) -> String {
    let Some(path) = paint::parse(&path) else { return String::new() };
    let colour = colour.map(|part| format!("{:.3}", f64::from(part) / 255.0)).join(" ");
    let pair = |point: tiny_skia::Point| format!("{:.2} {:.2}", point.x, point.y);
    let segment = |segment| match segment {
        PathSegment::MoveTo(to) => format!("{} m\n", pair(to)),
        // A shape has lines and arcs, and those are read as cubics.
        PathSegment::LineTo(to) | PathSegment::QuadTo(_, to) => format!("{} l\n", pair(to)),
        PathSegment::CubicTo(a, b, to) => format!("{} {} {} c\n", pair(a), pair(b), pair(to)),
        PathSegment::Close => "h\n".to_owned(),
    };
    let outline: String = path.segments().map(segment).collect();
    let Some(Line { width, dashes }) = line else { return format!("{colour} rg\n{outline}f\n") };
    let dashes = dashes.map_or(String::new(), |[dash, gap]| format!("{dash} {gap}"));
    format!("{colour} RG {width} w [{dashes}] 0 d\n{outline}S\n")
}

/// Numbered objects. Each method that adds one returns a reference to it.
struct File {
    bytes: Vec<u8>,
    offsets: Vec<usize>,
}

impl File {
    fn new() -> Self {
        // The second line tells programs that the file is not text.
        Self { bytes: b"%PDF-1.4\n%\xb5\xb6\xb7\xb8\n".to_vec(), offsets: Vec::new() }
    }

    fn add(&mut self, parts: &[&[u8]]) -> String {
        self.offsets.push(self.bytes.len());
        let number = self.offsets.len();
        self.bytes.extend([format!("{number} 0 obj\n").as_bytes(), &parts.concat(), b"\nendobj\n"].concat());
        format!("{number} 0 R")
    }

    fn object(&mut self, entries: &str) -> String {
        self.add(&[b"<<", entries.as_bytes(), b">>"])
    }

    fn stream(&mut self, entries: &str, data: &[u8]) -> io::Result<String> {
        let mut encoder = ZlibEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(data)?;
        let data = encoder.finish()?;
        let head = format!("<<{entries}/Filter/FlateDecode/Length {}>>\nstream\n", data.len());
        Ok(self.add(&[head.as_bytes(), &data, b"\nendstream"]))
    }

    fn image(&mut self, image: &Image) -> io::Result<String> {
        let last = f64::from(BLANK - 1);
        let ramp = (0..BLANK).flat_map(|index| viridis(f64::from(index) / last));
        let palette: String = ramp.chain([u8::MAX; 3]).map(|part| format!("{part:02x}")).collect();
        let index = |fraction: &f64| match fraction.is_nan() {
            true => BLANK,
            false => (fraction.clamp(0.0, 1.0) * last).round() as u8,
        };
        let entries = format!(
            "/Subtype/Image/Width {}/Height {}/BitsPerComponent 8/ColorSpace[/Indexed/DeviceRGB {BLANK}<{palette}>]",
            image.columns,
            image.rows()
        );
        self.stream(&entries, &image.fractions.iter().map(index).collect::<Vec<u8>>())
    }

    /// A composite font (section 9.7). Measures are in thousandths of an em.
    fn font(&mut self, letters: &[char]) -> io::Result<String> {
        let glyphs: Vec<u16> =
            [0].into_iter().chain(letters.iter().map(|&letter| font::glyph(letter))).collect();
        let program = subset::of(&glyphs);
        // A subset's name starts with six capitals that tell it from others in the same paper.
        let tag = crc32fast::hash(&program);
        let tag: String = (0..6).map(|k| char::from(b'A' + (tag >> (4 * k) & 15) as u8)).collect();
        let name = format!("/{tag}+DejaVuSans");
        let program = self.stream(&format!("/Length1 {}", program.len()), &program)?;
        let descriptor = self.object(&format!(
            "/Type/FontDescriptor/FontName{name}/Flags 4/FontBBox[-1021 -463 1794 1233]/ItalicAngle 0\
             /Ascent 928/Descent -236/CapHeight 729/StemV 80/FontFile2 {program}"
        ));
        let glyphs =
            self.stream("", &glyphs.iter().flat_map(|glyph| glyph.to_be_bytes()).collect::<Vec<u8>>())?;
        let width = |letter: &char| format!("{:.1} ", 1000.0 * font::width(&letter.to_string()));
        let descendant = self.object(&format!(
            "/Type/Font/Subtype/CIDFontType2/BaseFont{name}/FontDescriptor {descriptor}/CIDToGIDMap {glyphs}\
             /CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>/W[1[{}]]",
            letters.iter().map(width).collect::<String>()
        ));
        let meanings = self.stream("", meanings(letters).as_bytes())?;
        Ok(self.object(&format!(
            "/Type/Font/Subtype/Type0/BaseFont{name}/Encoding/Identity-H/DescendantFonts[{descendant}]\
             /ToUnicode {meanings}"
        )))
    }

    fn finish(mut self, catalog: &str) -> Vec<u8> {
        let (start, count) = (self.bytes.len(), self.offsets.len() + 1);
        let offsets: String = self.offsets.iter().map(|offset| format!("{offset:010} 00000 n \n")).collect();
        let end = format!(
            "xref\n0 {count}\n0000000000 65535 f \n{offsets}\
             trailer\n<</Size {count}/Root {catalog}>>\nstartxref\n{start}\n%%EOF\n"
        );
        self.bytes.extend(end.bytes());
        self.bytes
    }
}

/// The letter that each code stands for, so that the text can be searched and copied (section 9.10.3).
fn meanings(letters: &[char]) -> String {
    let entry = |(letter, code): (&char, usize)| {
        let units: String =
            letter.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("{unit:04x}")).collect();
        format!("1 beginbfchar <{code:04x}> <{units}> endbfchar\n")
    };
    format!(
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap\n\
         /CIDSystemInfo <</Registry (Adobe) /Ordering (UCS) /Supplement 0>> def\n\
         /CMapName /Adobe-Identity-UCS def /CMapType 2 def\n\
         1 begincodespacerange <0000> <ffff> endcodespacerange\n\
         {}endcmap CMapName currentdict /CMap defineresource pop end end\n",
        letters.iter().zip(1..).map(entry).collect::<String>()
    )
}
