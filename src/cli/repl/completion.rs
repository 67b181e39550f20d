//! What Tab offers.

use super::arguments::leading_path;
use super::commands::{COMMANDS, Operand};
use super::line::{self, Item};
use super::session::Session;
use crate::model::{SymbolTable, built_in_functions};
use crate::output::figures::Figure;
use crate::solvers::METHODS;
use crate::syntax::words::{KEYWORDS, first_word, last_word};

/// The names that a session knows.
#[derive(Default)]
pub struct Vocabulary {
    params: Vec<String>,
    /// Definitions, reports and unknowns.
    names: Vec<String>,
    runs: Vec<String>,
}

#[derive(Debug, PartialEq)]
pub enum Offer {
    Paths,
    /// They replace the line from `start` on.
    Words {
        start: usize,
        words: Vec<String>,
    },
}

impl Vocabulary {
    pub fn of(session: &Session) -> Self {
        let expansion = session.document.expansion();
        let names = SymbolTable::new(expansion.ast());
        Self {
            params: names.params().map(str::to_owned).collect(),
            names: names.names().map(str::to_owned).collect(),
            runs: session.kept.iter().map(|(name, _)| name.clone()).collect(),
        }
    }

    /// `typed` is the line up to the cursor.
    pub fn offer(&self, typed: &str) -> Offer {
        let item = typed.rsplit([';', '\n']).next().unwrap_or(typed);
        let prefix = last_word(item);
        let Some(mut words) = self.after(item[..item.len() - prefix.len()].trim_start()) else {
            return Offer::Paths;
        };
        // The many functions would bury the problem's own names.
        words.retain(|word| {
            word.starts_with(prefix) && !word.is_empty() && !(prefix.is_empty() && word.ends_with('('))
        });
        words.sort();
        words.dedup();
        Offer::Words { start: typed.len() - prefix.len(), words }
    }

    /// The words that may follow this text, unless a path does.
    fn after(&self, before: &str) -> Option<Vec<String>> {
        let commands = || COMMANDS.iter().map(|command| command.name.to_owned());
        let names = || self.names.iter().cloned().chain(built_in_functions().map(|name| format!("{name}(")));
        let figures = || Figure::ALL.iter().map(|figure| figure.name().to_owned());
        if before.matches('"').count() % 2 == 1 {
            return None;
        }
        if let Some(words) = method_words(before) {
            return Some(words);
        }
        Some(match line::command(before) {
            _ if before == ":" => commands().collect(),
            _ if before.is_empty() => {
                commands().chain(KEYWORDS.map(|(word, _)| word.to_owned())).chain(names()).collect()
            }
            Some(Item::Command { command, arguments }) => match command.operand {
                Operand::Path if leading_path(arguments).1.is_empty() && !ends_a_path(before, arguments) => {
                    return None;
                }
                Operand::Path | Operand::Figure => figures().chain(names()).collect(),
                Operand::Command => commands().collect(),
                Operand::Setting if arguments.is_empty() => {
                    self.params.iter().cloned().chain(["method", "tol", "times"].map(String::from)).collect()
                }
                Operand::Run if !arguments.split_whitespace().any(|word| word == "of") => self.runs.clone(),
                Operand::Nothing => Vec::new(),
                Operand::Expression | Operand::Setting | Operand::Run => names().collect(),
            },
            _ => names().collect(),
        })
    }
}

fn ends_a_path(before: &str, arguments: &str) -> bool {
    !arguments.is_empty() && before.ends_with(' ') && !before.ends_with("\\ ")
}

/// After the word `method`: the methods, or the options of the one named.
fn method_words(before: &str) -> Option<Vec<String>> {
    let (head, rest) = before.split_once("method ")?;
    if !matches!(head.trim_matches([':', ' ']), "" | "set") {
        return None;
    }
    Some(match METHODS.iter().find(|method| method.name == first_word(rest.trim_start()).0) {
        Some(method) => method.options.iter().map(|option| option.name.to_owned()).collect(),
        None => METHODS.iter().map(|method| method.name.to_owned()).collect(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_offer_depends_on_what_comes_before() {
        let strings = |words: &[&str]| words.iter().map(ToString::to_string).collect();
        let vocabulary = Vocabulary {
            params: strings(&["eps"]),
            names: strings(&["eps", "mass"]),
            runs: strings(&["coarse"]),
        };
        for (typed, words) in [
            ("rel", &["reload"][..]),
            ("run; set e", &["eps"]),
            ("2*ma", &["mass", "max(", "maximum("]),
            ("plot me", &["mesh"]),
            ("export a.svg me", &["mesh"]),
            ("diff c", &["coarse"]),
            ("set method coll", &["collocation"]),
            ("method mfe(nodes = 9, rec", &["recovery"]),
        ] {
            let start = typed.len() - last_word(typed).len();
            assert_eq!(vocabulary.offer(typed), Offer::Words { start, words: strings(words) }, "{typed}");
        }
        for typed in ["load ", "load a/b", "save my\\ fi", "let air = table(\"we"] {
            assert_eq!(vocabulary.offer(typed), Offer::Paths, "{typed}");
        }
    }
}
