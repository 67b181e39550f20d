//! The options that say how a figure looks.

use super::numbers::{Numbers, split};
use super::setup::argument;
use crate::diagnostic::Diagnostic;
use crate::output::chart::{Appearance, Labels, Size};
use crate::problem::Error;

/// Each with the points that it has.
const UNITS: [(&str, f64); 4] = [("in", 72.0), ("cm", 72.0 / 2.54), ("mm", 7.2 / 2.54), ("pt", 1.0)];
/// The least and the greatest side of a picture, in inches.
const SIDES: [f64; 2] = [1.0, 30.0];

#[derive(Debug, Default, clap::Args)]
pub struct Look {
    /// Write this above the figure
    #[arg(long, allow_hyphen_values = true, value_name = "TEXT")]
    title: Option<String>,
    /// The picture's width, or its width and height, in inches or with a unit: 3.4, 7x2.5, 8.6x6cm
    #[arg(long, value_name = "WIDTH[xHEIGHT]")]
    size: Option<String>,
    /// Make these axes logarithmic: x, y, or c for the colours of a map; or none
    #[arg(long, value_name = "AXES")]
    log: Option<String>,
    /// The limits of the horizontal axis, of which one may be left out
    #[arg(long, allow_hyphen_values = true, value_name = "FROM,TO")]
    xlim: Option<String>,
    /// The limits of the vertical axis; the greater first to reverse it
    #[arg(long, allow_hyphen_values = true, value_name = "FROM,TO")]
    ylim: Option<String>,
    /// The limits of the colours of a map
    #[arg(long, allow_hyphen_values = true, value_name = "FROM,TO")]
    clim: Option<String>,
}

impl Look {
    pub const OPTIONS: [&str; 6] = ["title", "size", "log", "xlim", "ylim", "clim"];

    /// `given` has the text of each option that was given.
    pub fn new<'a>(given: impl Fn(&str) -> Option<&'a str>) -> Self {
        let [title, size, log, xlim, ylim, clim] =
            Self::OPTIONS.map(|option| given(option).map(str::to_owned));
        Self { title, size, log, xlim, ylim, clim }
    }

    pub fn read(&self, numbers: &Numbers) -> Result<Appearance, Error> {
        let labels = Labels::of(numbers.draft.sized(numbers.changes).expansion().ast());
        let mut appearance = Appearance { title: self.title.clone(), ..Appearance::labelled(labels) };
        appearance.size = self.size.as_ref().map(|text| argument("--size", text, size)).transpose()?;
        if let Some(text) = &self.log {
            argument("--log", text, |text| choose_scales(&mut appearance, text))?;
        }
        let limited = [("--xlim", &self.xlim), ("--ylim", &self.ylim), ("--clim", &self.clim)];
        for (axis, (option, text)) in appearance.axes.iter_mut().zip(limited) {
            let Some(text) = text else { continue };
            axis.limits = argument(option, text, |text| {
                limits(numbers, text, axis.logarithmic == Some(true), option != "--clim")
            })?;
        }
        Ok(appearance)
    }
}

fn size(text: &str) -> Result<Size, Diagnostic> {
    let refusal = |why: String| {
        Diagnostic::new(why).with_help("write it as in `3.4` or `7x2.5` for inches, or `8.6x6cm`")
    };
    let sides: Vec<&str> = text.split(['x', '×', ',']).map(str::trim).collect();
    let unit = |side: &str| UNITS.into_iter().find(|(name, _)| side.ends_with(name));
    let side = |side: &&str| {
        let (name, points) = unit(side).or_else(|| unit(text.trim())).unwrap_or(UNITS[0]);
        let length: f64 = side
            .trim_end_matches(name)
            .trim()
            .parse()
            .map_err(|_| refusal(format!("`{side}` is not a length")))?;
        let is_allowed = (SIDES[0]..=SIDES[1]).contains(&(length * points / UNITS[0].1));
        let why = || refusal(format!("a side has from {} to {} inches", SIDES[0], SIDES[1]));
        is_allowed.then_some(length * points).ok_or_else(why)
    };
    match sides.iter().map(side).collect::<Result<Vec<_>, _>>()?[..] {
        [width] => Ok(Size { width, height: None }),
        [width, height] => Ok(Size { width, height: Some(height) }),
        _ => Err(refusal("a picture has two sides".to_owned())),
    }
}

/// Without any axis, it is that of the values.
fn choose_scales(appearance: &mut Appearance, text: &str) -> Result<(), Diagnostic> {
    appearance.has_logarithmic_values = text.is_empty();
    for word in text.split([',', ' ']).filter(|word| !word.is_empty()) {
        let (axes, is_logarithmic) = match word {
            "x" => (0..1, true),
            "y" => (1..2, true),
            "xy" => (0..2, true),
            "c" | "colour" | "color" => (2..3, true),
            "none" => (0..3, false),
            _ => {
                return Err(Diagnostic::new(format!("there is no axis `{word}`"))
                    .with_help("`x` runs across, `y` upwards, and `c` stands for the colours of a map"));
            }
        };
        appearance.axes[axes].iter_mut().for_each(|axis| axis.logarithmic = Some(is_logarithmic));
    }
    Ok(())
}

fn limits(
    numbers: &Numbers,
    text: &str,
    is_logarithmic: bool,
    may_fall: bool,
) -> Result<[Option<f64>; 2], Diagnostic> {
    let text = text.strip_prefix('[').and_then(|inner| inner.strip_suffix(']')).unwrap_or(text);
    let end = |text: &str| (!text.is_empty()).then(|| numbers.one(text)).transpose();
    let ends = split(text, if text.contains(':') { ':' } else { ',' });
    match ends.into_iter().map(end).collect::<Result<Vec<_>, _>>()?[..] {
        [from, to] if is_logarithmic && from.into_iter().chain(to).any(|end| end <= 0.0) => {
            Err(Diagnostic::new("the limits of a logarithmic axis must be above 0"))
        }
        [from, to] if from.zip(to).is_none_or(|(from, to)| from < to || may_fall && from > to) => {
            Ok([from, to])
        }
        _ => Err(Diagnostic::new(if may_fall {
            "expected two different limits"
        } else {
            "expected two limits, the lesser first"
        })
        .with_help("write them as in `0,1`, or `0,` to leave one to the data")),
    }
}
