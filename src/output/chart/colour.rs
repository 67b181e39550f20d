//! Colours that readers with any common colour blindness can tell apart.

pub type Rgb = [u8; 3];

/// The palette of Okabe and Ito (2008), without its yellow, which is too faint on white.
pub const CATEGORIES: [Rgb; 7] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [102, 102, 102],
];

/// Viridis (Smith and van der Walt 2015) at equal steps. Its lightness rises evenly, so it also reads in grey.
const VIRIDIS: [Rgb; 9] = [
    [68, 1, 84],
    [71, 45, 123],
    [59, 82, 139],
    [44, 114, 142],
    [33, 145, 140],
    [40, 174, 128],
    [94, 201, 98],
    [173, 220, 48],
    [253, 231, 37],
];

/// The part of the ramp in which a thin line shows on white paper.
pub const RAMP_ON_PAPER: [f64; 2] = [0.0, 0.86];

/// The part of the ramp in which dots show on a dark or a light terminal.
pub const RAMP_ON_SCREEN: [f64; 2] = [0.27, 0.93];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ink {
    /// The colour of text.
    Plain,
    /// One of several unordered things. It chooses the shape of the markers too.
    Category(usize),
    /// A place from 0 to 1 in an ordered family, such as times.
    Ramp(f64),
}

impl Ink {
    /// `None` is the colour of text.
    pub(super) fn colour(self, [first, last]: [f64; 2]) -> Option<Rgb> {
        match self {
            Self::Plain => None,
            Self::Category(index) => Some(CATEGORIES[index % CATEGORIES.len()]),
            Self::Ramp(place) => Some(viridis(first + place * (last - first))),
        }
    }
}

pub fn viridis(fraction: f64) -> Rgb {
    let place = fraction.clamp(0.0, 1.0) * (VIRIDIS.len() - 1) as f64;
    let below = (place as usize).min(VIRIDIS.len() - 2);
    blend(VIRIDIS[below], VIRIDIS[below + 1], place - below as f64)
}

pub fn blend(from: Rgb, to: Rgb, fraction: f64) -> Rgb {
    std::array::from_fn(|i| {
        (f64::from(from[i]) * (1.0 - fraction) + f64::from(to[i]) * fraction).round() as u8
    })
}
