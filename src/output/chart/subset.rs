//! The font without the glyphs that a picture does not use, as a TrueType file. The others keep their numbers.

use std::collections::BTreeSet;

use super::font::table;

/// Those that a PDF needs, in the order of their tags.
const TABLES: [&[u8; 4]; 9] =
    [b"cvt ", b"fpgm", b"glyf", b"head", b"hhea", b"hmtx", b"loca", b"maxp", b"prep"];

pub fn of(glyphs: &[u16]) -> Vec<u8> {
    let (mut waiting, mut kept) = (glyphs.to_vec(), BTreeSet::new());
    while let Some(glyph) = waiting.pop() {
        if kept.insert(usize::from(glyph)) {
            waiting.extend(components(outline(glyph.into())));
        }
    }
    let (mut outlines, mut offsets) = (Vec::new(), Vec::new());
    for glyph in 0..table(b"loca").len() / 4 {
        offsets.extend((outlines.len() as u32).to_be_bytes());
        if kept.contains(&glyph) {
            outlines.extend(outline(glyph));
        }
    }
    // The version, the count of tables, and the figures for a binary search among them.
    let mut file: Vec<u8> = [1_u16, 0, 9, 128, 3, 16].into_iter().flat_map(u16::to_be_bytes).collect();
    let (start, mut body) = (file.len() + 16 * TABLES.len(), Vec::new());
    for tag in TABLES {
        let data = match tag {
            b"glyf" => &outlines[..],
            b"loca" => &offsets[..],
            _ => table(tag),
        };
        let offset = body.len();
        body.extend(data);
        body.resize(body.len().next_multiple_of(4), 0);
        let checksum = body[offset..].chunks(4).map(number).fold(0, u32::wrapping_add);
        file.extend(tag);
        file.extend(
            [checksum, (start + offset) as u32, data.len() as u32].into_iter().flat_map(u32::to_be_bytes),
        );
    }
    [file, body].concat()
}

fn number(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u32::from(byte))
}

/// This font's offsets have four bytes.
fn outline(glyph: usize) -> &'static [u8] {
    let [start, end] = [glyph, glyph + 1].map(|k| number(&table(b"loca")[4 * k..][..4]) as usize);
    &table(b"glyf")[start..end]
}

/// The glyphs that a composite one, such as an accented letter, is made of.
fn components(outline: &[u8]) -> Vec<u16> {
    const HAS_MORE: u32 = 0x20;
    /// Each flag that lengthens a component, with the bytes that it adds.
    const EXTRAS: [(u32, usize); 4] = [(0x01, 2), (0x08, 2), (0x40, 4), (0x80, 8)];
    let is_composite = outline.first().is_some_and(|&contours| contours > 0x7f);
    let (mut glyphs, mut next) = (Vec::new(), is_composite.then_some(10));
    while let Some(at) = next {
        let flags = number(&outline[at..][..2]);
        glyphs.push(number(&outline[at + 2..][..2]) as u16);
        let extra: usize = EXTRAS.iter().filter(|(flag, _)| flags & flag != 0).map(|(_, bytes)| bytes).sum();
        next = (flags & HAS_MORE != 0).then_some(at + 6 + extra);
    }
    glyphs
}

#[cfg(test)]
mod tests {
    use ttf_parser::{Face, GlyphId};

    use super::super::font::glyph;

    #[test]
    fn a_subset_has_the_outlines_of_its_letters_and_no_others() {
        let bytes = super::of(&['ρ', 'é'].map(glyph));
        let [subset, whole] =
            [&bytes[..], dejavu::sans::regular()].map(|bytes| Face::parse(bytes, 0).unwrap());
        let bounds = |face: &Face, letter| face.glyph_bounding_box(GlyphId(glyph(letter)));
        for letter in ['ρ', 'é', 'e'] {
            assert!(bounds(&subset, letter).is_some() && bounds(&subset, letter) == bounds(&whole, letter));
        }
        assert!(bounds(&subset, 'x').is_none() && bytes.len() < 100_000);
    }
}
