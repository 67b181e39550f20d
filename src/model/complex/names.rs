//! The names of the two parts of a complex result. No text can give a name like these.

use crate::diagnostic::Diagnostic;
use crate::syntax::words::is_name_part;

const OPENINGS: [&str; 2] = ["re(", "im("];

/// `re(psi)` for 0, and `im(psi)` for 1.
pub fn part_name(name: &str, part: usize) -> String {
    format!("{}{name})", OPENINGS[part])
}

pub fn modulus_name(name: &str) -> String {
    format!("abs({name})")
}

/// `psi` and 1, for `im(psi)`.
pub fn whole_name(name: &str) -> Option<(&str, usize)> {
    opened(name).and_then(|(whole, part, rest)| rest.is_empty().then_some((whole, part)))
}

/// `im(psi)_t` for `re(psi)_t`.
pub fn partner_name(name: &str) -> Option<String> {
    opened(name).map(|(whole, part, rest)| part_name(whole, 1 - part) + rest)
}

/// The name and the part that a text begins with, and what follows.
fn opened(text: &str) -> Option<(&str, usize, &str)> {
    let part = OPENINGS.iter().position(|opening| text.starts_with(opening))?;
    let (whole, rest) = text[OPENINGS[part].len()..].split_once(')')?;
    let is_name =
        whole.starts_with(is_name_part) && whole.chars().all(|c| is_name_part(c) || "[,-]".contains(c));
    is_name.then_some((whole, part, rest))
}

/// A mistake about either part, as one about what the text names.
pub fn with_whole_names(mistake: Diagnostic) -> Diagnostic {
    Diagnostic {
        message: in_whole_names(&mistake.message),
        help: mistake.help.as_deref().map(in_whole_names),
        ..mistake
    }
}

fn in_whole_names(mut text: &str) -> String {
    let mut plain = String::new();
    while let Some(next) = text.chars().next() {
        let (kept, rest) = match opened(text).filter(|_| !plain.ends_with(is_name_part)) {
            // A list of unknowns has both parts in turn.
            Some((whole, 1, rest))
                if [", ", " and "].iter().any(|joint| plain.ends_with(&format!("`{whole}`{joint}`"))) =>
            {
                plain.truncate(plain.rfind(&format!("`{whole}`")).map_or(0, |start| start + 1));
                (whole, rest)
            }
            Some((whole, _, rest)) => (whole, rest),
            None => text.split_at(next.len_utf8()),
        };
        plain.push_str(kept);
        text = rest;
    }
    plain
}
