//! Numbers as spreadsheets write them, with either decimal mark and with thousands separators.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Point,
    Comma,
}

/// The value of `cell`, if it is a number whose decimal mark is `mark`.
pub fn number(cell: &str, mark: Mark) -> Option<f64> {
    let (decimal, thousands) = if mark == Mark::Point { ('.', ',') } else { (',', '.') };
    let plain = cell.parse::<f64>().ok().filter(|_| !cell.contains(thousands));
    plain.or_else(|| spelt_out(cell, decimal, thousands)).filter(|value| value.is_finite())
}

fn spelt_out(cell: &str, decimal: char, thousands: char) -> Option<f64> {
    let unsigned = cell.strip_prefix(['+', '-', '−', '–']).unwrap_or(cell);
    if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == decimal) {
        return None;
    }
    let is_separator = |c: char| c == thousands || c.is_whitespace() || matches!(c, '\'' | '’');
    let (whole, rest) =
        unsigned.split_at(unsigned.find([decimal, 'e', 'E', 'd', 'D']).unwrap_or(unsigned.len()));
    if rest.contains(is_separator) {
        return None;
    }
    if let Some((lead, groups)) = whole.split_once(is_separator)
        && (lead.len() > 3
            || lead.starts_with('0')
            || groups.split(is_separator).any(|group| group.len() != 3))
    {
        return None;
    }
    let plain = |c| match c {
        '−' | '–' => '-',
        // Fortran's exponent.
        'd' | 'D' => 'e',
        _ if c == decimal => '.',
        _ => c,
    };
    cell.chars().filter(|&c| !is_separator(c)).map(plain).collect::<String>().parse().ok()
}

/// The decimal mark that `cell` must have, if it is a number with only one of them.
pub fn evident_mark(cell: &str) -> Option<Mark> {
    if !cell.contains(['.', ',']) {
        return None;
    }
    match (number(cell, Mark::Point), number(cell, Mark::Comma)) {
        (Some(_), None) => Some(Mark::Point),
        (None, Some(_)) => Some(Mark::Comma),
        _ => None,
    }
}

pub fn is_number(cell: &str) -> bool {
    number(cell, Mark::Point).or_else(|| number(cell, Mark::Comma)).is_some()
}

/// Whether `cell` is one of the ways to say that nothing was measured.
pub fn is_missing(cell: &str) -> bool {
    const WORDS: [&str; 10] = ["", "-", "--", "?", "na", "n/a", "#n/a", "nan", "null", "none"];
    WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell))
}
