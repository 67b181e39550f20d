//! Round values along an axis, and their labels.

use super::scale::Scale;

/// Numbers whose leading digit has one of these exponents are written out in full.
const PLAIN_EXPONENTS: std::ops::RangeInclusive<i32> = -3..=4;

/// A tick this near an end, as a fraction of the axis, is on it but for rounding.
const SLACK: f64 = 1e-9;

/// Beyond this many decades, the ticks at 2 to 9 merge.
const MOST_DECADES_WITH_MINOR_TICKS: f64 = 9.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `−2×10⁻⁹`
    Typeset,
    /// `-2e-9`
    Typed,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Tick {
    pub fraction: f64,
    /// A minor tick has none.
    pub label: String,
}

/// Ticks with about `most` labels or fewer. Every label is the whole value, with no offset or factor apart.
pub fn choose(scale: Scale, most: usize, notation: Notation) -> Vec<Tick> {
    let most = most.max(2);
    let values = if scale.logarithmic && scale.high - scale.low >= 1.0 {
        decades(scale, most, notation)
    } else {
        equal_steps(scale.value(0.0), scale.value(1.0), most, notation)
    };
    let ticks = values.into_iter().map(|(value, label)| Tick { fraction: scale.fraction(value), label });
    ticks.filter(|tick| (-SLACK..=1.0 + SLACK).contains(&tick.fraction)).collect()
}

/// A scale with a row for each name, from the top, and the ticks of those rows.
pub fn named(names: &[String]) -> (Scale, Vec<Tick>) {
    let scale = Scale { low: 0.5 - names.len() as f64, high: 0.5, logarithmic: false };
    let tick =
        |(row, name): (usize, &String)| Tick { fraction: scale.fraction(-(row as f64)), label: name.clone() };
    (scale, names.iter().enumerate().map(tick).collect())
}

/// Multiples of 1, 2 or 5 times a power of ten: the finest that gives no more than `most`, yet at least two.
fn equal_steps(low: f64, high: f64, most: usize, notation: Notation) -> Vec<(f64, String)> {
    let coarsest = (high - low).log10().floor() as i32;
    let steps = (0..3).flat_map(|finer| [5, 2, 1].map(|digit| (digit, coarsest.saturating_sub(finer))));
    let mut chosen = (Vec::new(), 0);
    for (digit, exponent) in steps {
        let step = decimal(digit, exponent);
        let (first, last) = ((low / step - SLACK).ceil() as i64, (high / step + SLACK).floor() as i64);
        if last.saturating_sub(first) >= most as i64 && chosen.0.len() >= 2 {
            break;
        }
        chosen = ((first..=last).take(2 * most + 1).map(|k| k.saturating_mul(digit)).collect(), exponent);
    }
    let (multiples, exponent) = chosen;
    let digits = multiples.iter().filter_map(|k| k.unsigned_abs().checked_ilog10()).max().unwrap_or(0) as i32;
    let factor = if PLAIN_EXPONENTS.contains(&(digits + exponent)) { 0 } else { digits + exponent };
    let label = |k: i64| {
        let decimals = (factor - exponent).max(0) as usize;
        let mantissa = format!("{:.decimals$}", decimal(k, exponent - factor));
        if k == 0 { "0".to_owned() } else { notation.write(&mantissa, factor) }
    };
    multiples.into_iter().map(|k| (decimal(k, exponent), label(k))).collect()
}

/// Powers of ten, with 2 and 5 times them labelled too where the powers alone are too few.
fn decades(scale: Scale, most: usize, notation: Notation) -> Vec<(f64, String)> {
    let length = scale.high - scale.low;
    let stride = (length / most as f64).ceil().max(1.0) as i32;
    let powers = (scale.high + SLACK).floor() - (scale.low - SLACK).ceil() + 1.0;
    let last_digit = if length <= MOST_DECADES_WITH_MINOR_TICKS { 9 } else { 1 };
    let exponents = scale.low.floor() as i32..=scale.high.ceil() as i32;
    let plain = scale.low >= -2.0 && scale.high < 4.0;
    let label = |digit: i64, exponent: i32| {
        let labelled = if digit == 1 { exponent % stride == 0 } else { powers < 2.0 && 10 % digit == 0 };
        match (labelled, plain, notation) {
            (false, ..) => String::new(),
            (true, true, _) => decimal(digit, exponent).to_string(),
            (true, false, Notation::Typeset) if digit == 1 => power_of_ten(exponent),
            (true, false, _) => notation.write(&digit.to_string(), exponent),
        }
    };
    let places = exponents.flat_map(|exponent| (1..=last_digit).map(move |digit| (digit, exponent)));
    places.map(|(digit, exponent)| (decimal(digit, exponent), label(digit, exponent))).collect()
}

/// The number nearest to `digits` times ten to the `exponent`, which a product of floats would miss.
fn decimal(digits: i64, exponent: i32) -> f64 {
    format!("{digits}e{exponent}").parse().expect("this is a number")
}

impl Notation {
    fn write(self, mantissa: &str, exponent: i32) -> String {
        match (self, exponent) {
            (Self::Typed, 0) => mantissa.to_owned(),
            (Self::Typed, _) => format!("{mantissa}e{exponent}"),
            (Self::Typeset, 0) => mantissa.replace('-', "−"),
            (Self::Typeset, _) => format!("{}×{}", mantissa.replace('-', "−"), power_of_ten(exponent)),
        }
    }
}

fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raise)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::chart::Axis;

    fn labels(axis: Axis, range: [f64; 2], notation: Notation) -> String {
        let ticks = choose(Scale::fit(&axis, range, 0.0), 6, notation);
        ticks
            .into_iter()
            .map(|tick| tick.label)
            .filter(|label| !label.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[test]
    fn linear_labels_are_round_and_complete() {
        for (range, expected) in [
            ([0.0, 1.0], "0 0.2 0.4 0.6 0.8 1.0"),
            ([-0.3, 0.3], "-0.2 0 0.2"),
            ([299.99, 300.01], "299.990 299.995 300.000 300.005 300.010"),
            ([0.0, 2e-9], "0 0.5e-9 1.0e-9 1.5e-9 2.0e-9"),
            ([0.0, 86400.0], "0 20000 40000 60000 80000"),
            ([0.0, 5e8], "0 1e8 2e8 3e8 4e8 5e8"),
            ([0.5, 0.50002], "0.500000 0.500005 0.500010 0.500015 0.500020"),
            ([20.0, 20.0], "18 19 20 21 22"),
        ] {
            assert_eq!(labels(Axis::linear(""), range, Notation::Typed), expected);
        }
        assert_eq!(
            labels(Axis::linear(""), [-1.2e-9, 1.8e-9], Notation::Typeset).split(' ').next(),
            Some("−1.0×10⁻⁹")
        );
    }

    #[test]
    fn logarithmic_labels_thin_out_and_fill_in() {
        for (range, expected) in [
            ([1e-12, 1e-2], "10⁻¹² 10⁻¹⁰ 10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻²"),
            ([8.0, 512.0], "10 100"),
            ([4.0, 64.0], "5 10 20 50"),
            ([20.0, 60.0], "20 30 40 50 60"),
        ] {
            assert_eq!(labels(Axis::logarithmic(""), range, Notation::Typeset), expected);
        }
    }
}
