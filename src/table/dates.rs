//! Dates and clock times, as seconds.

pub const DAY: f64 = 86_400.0;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// Which part comes first in a date that does not say, such as `01/02/03`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    Day,
    Month,
    Year,
}

impl Order {
    pub const ALL: [Self; 3] = [Self::Day, Self::Month, Self::Year];
}

/// A date, a clock time, or both.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    /// Days since a fixed one.
    pub day: Option<i64>,
    /// Seconds since midnight, less the zone's offset.
    pub clock: Option<f64>,
}

impl Moment {
    pub fn read(cell: &str, order: Order) -> Option<Self> {
        let Some(colon) = cell.find(':') else {
            return Some(Self { day: Some(date(cell, order)?), clock: None });
        };
        let (front, time) = cell.split_at(cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
        let front = front.trim_end_matches([' ', 'T', ',', '_', '-']);
        let day = if front.is_empty() { None } else { Some(date(front, order)?) };
        Some(Self { day, clock: Some(clock(time)?) })
    }

    /// The first of its possible readings.
    pub fn read_any(cell: &str) -> Option<Self> {
        Order::ALL.into_iter().find_map(|order| Self::read(cell, order))
    }

    pub fn seconds_since(self, start: Self) -> f64 {
        let days = self.day.unwrap_or(0) - start.day.unwrap_or(0);
        days as f64 * DAY + (self.clock.unwrap_or(0.0) - start.clock.unwrap_or(0.0))
    }
}

/// The place among `names` of the one that `word` shortens.
fn named(word: &str, names: &[&str]) -> Option<usize> {
    let shortens = |name: &&str| name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    names.iter().position(shortens).filter(|_| word.len() >= 3)
}

fn date(text: &str, order: Order) -> Option<i64> {
    let (mut parts, mut month) = (Vec::new(), None);
    for word in text.split([' ', '-', '/', '.', ',']).filter(|word| !word.is_empty()) {
        let digits = ["st", "nd", "rd", "th"].iter().find_map(|end| word.strip_suffix(end)).unwrap_or(word);
        if digits.len() <= 8 && digits.bytes().all(|byte| byte.is_ascii_digit()) {
            parts.push((digits.parse::<i64>().ok()?, digits.len()));
        } else if named(word, &WEEKDAYS).is_none()
            && month.replace(named(word, &MONTHS)? as i64 + 1).is_some()
        {
            return None;
        }
    }
    let (year, month, day) = match (month, &parts[..]) {
        (None, &[(all, 8)]) if (1900..2100).contains(&(all / 10_000)) => {
            (all / 10_000, all / 100 % 100, all % 100)
        }
        (None, &[(year, 4), (month, _), (day, _)]) | (Some(month), &[(year, 4), (day, _)]) => {
            (year, month, day)
        }
        (Some(month), &[(day, _), (year, 2 | 4)]) => (year, month, day),
        (Some(month), &[(year, 4)]) => (year, month, 1),
        (None, &[(year, 4), (month, 2)] | &[(month, _), (year, 4)]) if text.contains(['-', '/']) => {
            (year, month, 1)
        }
        (None, &[(a, _), (b, _), (c, digits @ (2 | 4))]) => match order {
            Order::Day => (c, b, a),
            // Where dates have dots, the day comes first.
            Order::Month if !text.contains('.') => (c, a, b),
            Order::Year if digits == 2 && text.contains('-') => (a, b, c),
            _ => return None,
        },
        _ => return None,
    };
    // Two digits mean 1969 to 2068, as in POSIX.
    day_number(if year < 100 { 1969 + (year + 31) % 100 } else { year }, month, day)
}

/// Counts days in the Gregorian calendar, if the date exists.
fn day_number(year: i64, month: i64, day: i64) -> Option<i64> {
    let month_start = |month: i64| {
        // Years that start in March keep their leap day at the end.
        let (year, since_march) = (year - i64::from(month < 3), (month + 9) % 12);
        365 * year + year / 4 - year / 100 + year / 400 + (153 * since_march + 2) / 5
    };
    let number = month_start(month) + day - 1;
    ((1..=12).contains(&month) && day >= 1 && number < month_start(month + 1)).then_some(number)
}

/// `14:05`, `14:05:09.5`, `2:05 PM` or `14:05:09+01:00`.
fn clock(text: &str) -> Option<f64> {
    let length = text.find(|c: char| !(c.is_ascii_digit() || ":.,".contains(c))).unwrap_or(text.len());
    let (digits, rest) = text.split_at(length);
    let parts: Vec<f64> =
        digits.split(':').map(|part| part.replace(',', ".").parse().ok()).collect::<Option<_>>()?;
    let (mut hours, minutes, seconds) = match parts[..] {
        // A stopwatch shows minutes, and seconds with a fraction.
        [minutes, seconds] if digits.contains(['.', ',']) => (0.0, minutes, seconds),
        [hours, minutes] if minutes < 60.0 => (hours, minutes, 0.0),
        [hours, minutes, seconds] if minutes < 60.0 && hours.fract() == 0.0 => (hours, minutes, seconds),
        _ => return None,
    };
    let rest = rest.trim().to_ascii_lowercase().replace('.', "");
    let mut zone = rest.as_str();
    for (half, start) in [("am", 0.0), ("pm", 12.0)] {
        if let Some(after) = zone.strip_prefix(half).filter(|_| hours <= 12.0) {
            (hours, zone) = (hours % 12.0 + start, after.trim());
        }
    }
    Some(3600.0 * hours + 60.0 * minutes + seconds - zone_offset(zone)?)
        .filter(|sum| seconds < 61.0 && sum.is_finite())
}

fn zone_offset(zone: &str) -> Option<f64> {
    let offset = ["z", "utc", "gmt"].iter().find_map(|name| zone.strip_prefix(name)).unwrap_or(zone).trim();
    if offset.is_empty() {
        return Some(0.0);
    }
    let digits = offset.strip_prefix(['+', '-'])?.replace(':', "");
    let value: u16 = digits.parse().ok()?;
    let (hours, minutes) = if digits.len() > 2 { (value / 100, value % 100) } else { (value, 0) };
    let sign = if offset.starts_with('-') { -1.0 } else { 1.0 };
    Some(sign * (3600.0 * f64::from(hours) + 60.0 * f64::from(minutes)))
}
