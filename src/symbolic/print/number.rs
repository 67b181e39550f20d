//! Numbers as they were probably typed: `0.3`, `2/3`, `pi^2/4`.

use std::f64::consts::PI;

use super::Style;
use super::phrase::{Binding, Phrase};

/// Folding a few constants costs no more than this relative error.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A number with more significant digits was computed, and not typed.
const TYPED_DIGITS: usize = 7;
const LARGEST_DENOMINATOR: u32 = 100;
const LARGEST_NUMERATOR: f64 = 1e4;
const POWERS_OF_PI: [f64; 9] = [0.0, 1.0, 2.0, -1.0, -2.0, 0.5, -0.5, 3.0, 4.0];

pub fn phrase(value: f64, style: Style) -> Phrase {
    let size = value.abs();
    let phrase = match short(size) {
        _ if size.is_nan() => Phrase::symbol("(0/0)".to_owned()),
        _ if size.is_infinite() => Phrase::symbol("(1/0)".to_owned()),
        Some(typed) => decimal(typed, style),
        None => fraction(size, style).unwrap_or_else(|| decimal(size, style)),
    };
    if value < 0.0 { phrase.negated() } else { phrase }
}

/// The number with few digits that `size` is, but for rounding.
fn short(size: f64) -> Option<f64> {
    let rounded: f64 = format!("{size:.*e}", TYPED_DIGITS - 1).parse().ok()?;
    ((rounded - size).abs() <= ROUNDING * size).then_some(rounded)
}

/// A short number, times a power of pi, over another.
fn fraction(size: f64, style: Style) -> Option<Phrase> {
    let (power, [numerator, denominator]) =
        POWERS_OF_PI.into_iter().find_map(|power| Some((power, ratio(size / PI.powf(power))?)))?;
    let pi = Phrase::symbol(["pi", r"\pi"][style as usize].to_owned());
    let factor = match power.abs() {
        0.0 => Phrase::default(),
        1.0 => pi,
        0.5 => Phrase::symbol(["sqrt(pi)", r"\sqrt{\pi}"][style as usize].to_owned()),
        exponent => pi.raised(&decimal(exponent, style), style),
    };
    let ratio = decimal(numerator, style).times(&decimal(denominator, style).inverted());
    Some(ratio.times(&if power < 0.0 { factor.inverted() } else { factor }))
}

/// Two short numbers whose quotient is `size`.
fn ratio(size: f64) -> Option<[f64; 2]> {
    let whole = |number: f64| short(number).filter(|number| number.fract() == 0.0);
    let small = |below: f64| Some([whole(size * below).filter(|&above| above < LARGEST_NUMERATOR)?, below]);
    (whole(1.0 / size).map(|below| [1.0, below]))
        .or_else(|| Some([short(size)?, 1.0]))
        .or_else(|| (2..=LARGEST_DENOMINATOR).map(f64::from).find_map(small))
}

fn decimal(size: f64, style: Style) -> Phrase {
    if size == 0.0 || (1e-3..1e6).contains(&size) {
        return Phrase::symbol(size.to_string());
    }
    let text = format!("{size:e}");
    match (text.split_once('e'), style) {
        (Some(("1", exponent)), Style::Latex) => Phrase::new(format!("10^{{{exponent}}}"), Binding::Power),
        (Some((digits, exponent)), Style::Latex) => {
            Phrase::new(format!(r"{digits} \times 10^{{{exponent}}}"), Binding::Product)
        }
        _ => Phrase::symbol(text),
    }
}
