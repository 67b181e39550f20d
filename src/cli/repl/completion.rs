//! What Tab offers.

use super::arguments::leading_path;
use super::commands::{COMMANDS, Operand};
use super::line::{self, Item};
use super::session::Session;
use crate::ide::{Completion, Context, Index, Kind};
use crate::model::SymbolTable;
use crate::output::figures::Figure;
use crate::syntax::words::last_word;

/// The names that a session knows.
pub struct Vocabulary {
    index: Index,
    /// With each member of a list, since `set` takes those.
    params: Vec<String>,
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
        Self {
            index: Index::new(&session.document.source.text),
            params: SymbolTable::new(expansion.ast()).params().map(str::to_owned).collect(),
            runs: session.kept.iter().map(|(name, _)| name.clone()).collect(),
        }
    }

    /// `typed` is the line up to the cursor.
    pub fn offer(&self, typed: &str) -> Offer {
        let item = typed.rsplit([';', '\n']).next().unwrap_or(typed);
        let prefix = last_word(item);
        let Some(mut words) = self.after(item[..item.len() - prefix.len()].trim_start(), prefix) else {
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
    fn after(&self, before: &str, prefix: &str) -> Option<Vec<String>> {
        let commands = || COMMANDS.iter().map(|command| command.name.to_owned());
        let words = |context| {
            self.index.offers(context, prefix, None).into_iter().map(|Completion { word, kind }| {
                if matches!(kind, Kind::Function | Kind::Table) { word + "(" } else { word }
            })
        };
        let names = || words(Context::Expression);
        let figures = || Figure::ALL.iter().map(|figure| figure.name().to_owned());
        if before.matches('"').count() % 2 == 1 {
            return None;
        }
        // `set method` takes what the statement does.
        if let Some(at) = before.find("method ")
            && matches!(before[..at].trim_matches([':', ' ']), "" | "set")
        {
            return Some(words(Context::after(&before[at..])).collect());
        }
        Some(match line::command(before) {
            _ if before == ":" => commands().collect(),
            _ if before.is_empty() => commands().chain(words(Context::Statement)).collect(),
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
            _ => words(Context::after(before)).collect(),
        })
    }
}

fn ends_a_path(before: &str, arguments: &str) -> bool {
    !arguments.is_empty() && before.ends_with(' ') && !before.ends_with("\\ ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_offer_depends_on_what_comes_before() {
        let strings = |words: &[&str]| words.iter().map(ToString::to_string).collect();
        let vocabulary = Vocabulary {
            index: Index::new("param eps = 1; u_t = u_xx; report mass = integral(u)"),
            params: strings(&["eps"]),
            runs: strings(&["coarse"]),
        };
        for (typed, words) in [
            ("rel", &["reload"][..]),
            ("run; set e", &["eps"]),
            ("2*ma", &["mass", "max(", "maximum("]),
            ("plot u_x", &["u_x", "u_xx"]),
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
