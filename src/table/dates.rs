//! Dates and clock times, as seconds.

use chrono::format::{self, Parsed, StrftimeItems};
use chrono::{Month, NaiveDate, Timelike, Weekday};

pub const DAY: f64 = 86_400.0;

/// Which part comes first in a date that does not say, such as `01/02/03`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    Day,
    Month,
    Year,
}

impl Order {
    pub const ALL: [Self; 3] = [Self::Day, Self::Month, Self::Year];

    pub fn name(self) -> &'static str {
        match self {
            Self::Day => "day",
            Self::Month => "month",
            Self::Year => "year",
        }
    }
}

/// The fields of a date, whatever stands between them. With an order, a format holds only in that one.
const DATES: [(&[&str], Option<Order>); 16] = [
    (&["%Y", "%m", "%d"], None),
    (&["%d", "%m", "%Y"], Some(Order::Day)),
    (&["%d", "%m", "%y"], Some(Order::Day)),
    (&["%m", "%d", "%Y"], Some(Order::Month)),
    (&["%m", "%d", "%y"], Some(Order::Month)),
    (&["%y", "%m", "%d"], Some(Order::Year)),
    (&["%d", "%b", "%Y"], None),
    (&["%b", "%d", "%Y"], None),
    (&["%Y", "%b", "%d"], None),
    (&["%d", "%b", "%y"], Some(Order::Day)),
    (&["%b", "%d", "%y"], None),
    (&["%y", "%b", "%d"], Some(Order::Year)),
    (&["%Y%m%d"], None),
    (&["%b", "%Y"], None),
    (&["%Y", "%m"], None),
    (&["%m", "%Y"], None),
];
const CLOCKS: [&str; 4] = ["%I:%M:%S%.f %p", "%I:%M %p", "%H:%M:%S%.f", "%H:%M"];

/// A date, a clock time, or both.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub day: Option<NaiveDate>,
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
        Some(Self { day, clock: Some(stopwatch(time).or_else(|| clock(time))?) })
    }

    /// The first of its possible readings.
    pub fn read_any(cell: &str) -> Option<Self> {
        Order::ALL.into_iter().find_map(|order| Self::read(cell, order))
    }

    pub fn seconds_since(self, start: Self) -> f64 {
        let days = self.day.zip(start.day).map_or(0, |(day, start)| (day - start).num_days());
        days as f64 * DAY + (self.clock.unwrap_or(0.0) - start.clock.unwrap_or(0.0))
    }
}

/// Whether a cell starts as `24-03-01` does, which is as likely to have its year first as last.
pub fn looks_like_iso(cell: &str) -> bool {
    NaiveDate::parse_and_remainder(cell, "%y-%m-%d").is_ok()
}

fn date(text: &str, order: Order) -> Option<NaiveDate> {
    let words = text.split([' ', '-', '/', '.', ',']).filter(|word| !word.is_empty());
    let words: Vec<&str> = words.filter(|word| !is_weekday(word)).map(plain).collect();
    // Where dates have dots the month does not come first, and `2024.03` is a number.
    let suits = |fields: &[&str]| match fields {
        ["%m", _, _] => !text.contains('.'),
        ["%Y", "%m"] | ["%m", "%Y"] => text.contains(['-', '/']),
        _ => true,
    };
    let read = |fields: &[&str]| {
        let mut parsed = Parsed::new();
        for (word, field) in words.iter().zip(fields) {
            format::parse(&mut parsed, word, StrftimeItems::new(field)).ok()?;
        }
        parsed.set_day(parsed.day().unwrap_or(1).into()).ok()?;
        parsed.to_naive_date().ok()
    };
    let formats = DATES.into_iter().filter(|(fields, only)| {
        only.is_none_or(|only| only == order)
            && fields.len() == words.len()
            && words.iter().zip(*fields).all(|(word, field)| fills(word, field))
    });
    formats.map(|(fields, _)| fields).filter(|fields| suits(fields)).find_map(read)
}

/// The parser would take a year with any number of digits.
fn fills(word: &str, field: &str) -> bool {
    match field {
        "%y" => word.len() == 2,
        "%Y" => word.len() == 4,
        "%Y%m%d" => word.len() == 8 && ("19".."21").contains(&word),
        _ => true,
    }
}

/// `Tue`, `Tues` or `Tuesday`.
fn is_weekday(word: &str) -> bool {
    word.get(..if word.len() <= 5 { 3 } else { word.len() })
        .is_some_and(|name| name.parse::<Weekday>().is_ok())
}

/// `1st` as `1`, and `March` or `Sept` as three letters.
fn plain(word: &str) -> &str {
    let shortens =
        |month: Month| month.name().get(..word.len()).is_some_and(|name| name.eq_ignore_ascii_case(word));
    match word.get(..3).filter(|start| start.parse().is_ok_and(shortens)) {
        Some(month) => month,
        None => ["st", "nd", "rd", "th"].iter().find_map(|end| word.strip_suffix(end)).unwrap_or(word),
    }
}

/// `36:05` or `36:05:09.5`, whose hours go on past a day; or minutes, and seconds with a fraction.
fn stopwatch(text: &str) -> Option<f64> {
    if !text.chars().all(|c| c.is_ascii_digit() || ":.,".contains(c)) {
        return None;
    }
    let parts: Vec<f64> =
        text.split(':').map(|part| part.replace(',', ".").parse().ok()).collect::<Option<_>>()?;
    let (hours, minutes, seconds) = match parts[..] {
        [minutes, seconds] if text.contains(['.', ',']) => (0.0, minutes, seconds),
        [hours, minutes] if minutes < 60.0 => (hours, minutes, 0.0),
        [hours, minutes, seconds] if minutes < 60.0 => (hours, minutes, seconds),
        _ => return None,
    };
    Some(3600.0 * hours + 60.0 * minutes + seconds).filter(|sum| seconds < 61.0 && sum.is_finite())
}

/// `2:05 p.m.`, `14:05:09Z` or `14:05 UTC+1`.
fn clock(text: &str) -> Option<f64> {
    let mut text = text.to_ascii_lowercase().replace(',', ".").replace(".m.", "m").replace(".m", "m");
    // Some loggers count the hours of each half day from 0.
    if text.trim_start_matches('0').starts_with(':') && (text.contains("am") || text.contains("pm")) {
        text = format!("12{}", text.trim_start_matches('0'));
    }
    CLOCKS.into_iter().find_map(|format| {
        let (time, zone) = chrono::NaiveTime::parse_and_remainder(&text, format).ok()?;
        let seconds = f64::from(time.num_seconds_from_midnight()) + f64::from(time.nanosecond()) / 1e9;
        Some(seconds - f64::from(offset(zone.trim())?))
    })
}

/// A zone's seconds ahead of UTC.
fn offset(zone: &str) -> Option<i32> {
    let zone = ["z", "utc", "gmt"].iter().find_map(|name| zone.strip_prefix(name)).unwrap_or(zone).trim();
    let Some((sign, digits)) = zone.split_at_checked(1) else { return zone.is_empty().then_some(0) };
    // The parser wants two digits for the hours.
    let zero = if digits.replace(':', "").len() % 2 == 1 { "0" } else { "" };
    let mut parsed = Parsed::new();
    format::parse(&mut parsed, &format!("{sign}{zero}{digits}"), StrftimeItems::new("%#z")).ok()?;
    parsed.offset()
}
