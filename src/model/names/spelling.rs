//! What an undefined word was probably meant to be.

use super::{SymbolTable, built_in_functions};
use crate::diagnostic::closest;
use crate::model::families::family_of;

/// The name that `word` is most likely a misspelling of.
pub fn similar<'a>(table: &SymbolTable<'a>, word: &str, is_called: bool) -> Option<&'a str> {
    let built_in = built_in_functions().filter(|_| is_called).chain(["pi"]);
    closest(
        word,
        table
            .names()
            .chain(built_in.map(|name| -> &'a str { name }))
            .filter(|&name| family_of(name) != family_of(word)),
    )
}

/// The help for `uxx`, `dudt` or `u_y`.
pub fn derivative_meant(table: &SymbolTable, word: &str) -> Option<String> {
    table.unknowns().find_map(|unknown| {
        let (name, space) = (unknown.name, table.space());
        let leibniz = |prefix: &str| {
            word.strip_prefix(prefix)?.strip_prefix(name)?.trim_start_matches('_').strip_prefix('d')
        };
        let suffix =
            |letters: &str| table.count_letters(letters, Default::default()).map(|_| letters.to_owned());
        let rest = word.strip_prefix(name);
        let letters = (rest
            .and_then(|rest| suffix(rest).or_else(|| suffix(&rest.strip_prefix('_')?.to_lowercase()))))
        .or_else(|| suffix(leibniz("d")?))
        .or_else(|| suffix(&leibniz("d2")?.trim_end_matches('2').repeat(2)))
        .or_else(|| (word.strip_prefix('d') == Some(name)).then(|| "t".to_owned()))
        .or_else(|| (word.strip_prefix("d2") == Some(name)).then(|| space.repeat(2)));
        if let Some(letters) = letters {
            return Some(format!("a derivative is written `{name}_{letters}`"));
        }
        let letters = rest?.strip_prefix('_').filter(|letters| (1..=4).contains(&letters.len()))?;
        let is_variable = letters.chars().all(|letter| "xyzrst".contains(letter) || space.contains(letter));
        is_variable.then(|| {
            let own: String = letters.chars().map(|letter| if letter == 't' { "t" } else { space }).collect();
            format!("a problem has one dimension in space, here `{space}`, so this would be `{name}_{own}`")
        })
    })
}

/// Whether it is the lower half of a derivative as Leibniz wrote it, such as `dt` or `dx2`.
pub fn is_differential(table: &SymbolTable, word: &str) -> bool {
    word.trim_end_matches('2').strip_prefix('d').is_some_and(|rest| rest == "t" || rest == table.space())
}

/// `k*x` for `kx`.
pub fn product_meant(table: &SymbolTable, word: &str) -> Option<String> {
    const LONGEST: usize = 64;
    let is_known = |part: &str| table.resolve(part, &[]).is_some() || part == "pi";
    let mut halves = word.char_indices().skip(1).take(LONGEST).map(|(at, _)| word.split_at(at));
    halves.find(|(a, b)| is_known(a) && is_known(b)).map(|(a, b)| format!("{a}*{b}"))
}
