//! What a name is, a param's value, and an equation's standard form.

use std::ops::Range;

use super::occurrences::words;
use super::{Analysis, Kind, Symbol, touches};
use crate::diagnostic::{exactly, rounded};
use crate::model::{Equation, built_in_functions, family_of};
use crate::output::notation::Notation;
use crate::symbolic::Expr;
use crate::symbolic::print::Style;
use crate::syntax::words::keyword_example;

/// Of a list's values, and of the equations that one statement stands for.
const MOST_VALUES: usize = 12;
const MOST_EQUATIONS: usize = 4;

/// The built-in names that do not explain themselves.
const USAGE: [(&str, &str); 19] = [
    ("if(test, a, b)", "`a` where the test holds, and otherwise `b`."),
    (
        "integral(e)",
        "Over the domain; `integral(e, a, b)` has limits, `integral(e, t)` covers the run, and `integral(e, r)` a particle.",
    ),
    ("maximum(e)", "The greatest value over the domain; `maximum(e, t)` covers the run."),
    ("minimum(e)", "The least value over the domain; `minimum(e, t)` covers the run."),
    ("argmax(e)", "The leftmost place of the greatest value; `argmax(e, t)` is its first time."),
    ("argmin(e)", "The leftmost place of the least value; `argmin(e, t)` is its first time."),
    ("derivative(e, k)", "The total derivative of a result by the param `k`."),
    ("time(test)", "The first time that the test held; missing until then."),
    ("position(u = level)", "The leftmost crossing; missing if there is none."),
    (
        "table(\"file.csv\", \"argument\", \"value\")",
        "Measured data, joined by lines or with `\"smooth\"` by a cubic.",
    ),
    ("sum(e for j in a:b)", "The sum over a range; 0 if that is empty."),
    ("product(e for j in a:b)", "The product over a range; 1 if that is empty."),
    ("min(a, b, ...)", "The least of its arguments."),
    ("max(a, b, ...)", "The greatest of its arguments."),
    ("mod(a, b)", "The remainder, with the sign of `b`."),
    ("atan2(y, x)", "The angle of the point (x, y)."),
    ("step(a)", "0 where `a` is negative, and otherwise 1."),
    ("log(a)", "The natural logarithm."),
    ("gamma(a)", "Euler's gamma function."),
];

#[derive(Clone, Debug, PartialEq)]
pub struct Hover {
    pub range: Range<usize>,
    /// Each sentence with the lines of the language that follow it, if any. Backticks quote code in a sentence.
    pub parts: Vec<(String, String)>,
}

impl Analysis {
    pub fn hover(&self, at: usize) -> Option<Hover> {
        let index = self.index();
        let statement = index.statement_at(at)?;
        let named = index
            .occurrence_at(at)
            .and_then(|found| Some((&index.symbols[found.symbol], found.word.clone()?)));
        if let Some((symbol, range)) = named {
            let is_unknown = matches!(symbol.kind, Kind::Field | Kind::Scalar);
            let mut about = self.describe(symbol, &index.text[range.clone()]);
            let form = if is_unknown { self.standard_form(&statement) } else { None };
            if form.is_some() && symbol.statement == statement {
                about.1.clear();
            }
            return Some(Hover { range, parts: [about].into_iter().chain(form).collect() });
        }
        let word = words(&index.text, statement.clone()).find(|word| touches(word, at));
        let known = word.and_then(|word| {
            Some((built_in(&index.text[word.clone()], word.start == statement.start)?, word))
        });
        let (part, range) = known.or_else(|| Some((self.standard_form(&statement)?, statement)))?;
        Some(Hover { range, parts: vec![part] })
    }

    fn describe(&self, symbol: &Symbol, word: &str) -> (String, String) {
        let (index, name, noun) = (self.index(), &symbol.name, symbol.kind.noun());
        let sentence = match symbol.kind {
            _ if word != name => format!("`{word}` is a derivative of the {noun} `{name}`."),
            Kind::Param if let Some(value) = self.value_of(name) => format!("The param `{name}` is {value}."),
            Kind::Coordinate if name == "t" => "The time `t`.".to_owned(),
            _ => format!("The {noun} `{name}`."),
        };
        // A comment after the statement often gives the units.
        let rest = symbol.statement.end..index.line_at(symbol.statement.end).end;
        let end = if index.text[rest.clone()].trim_start().starts_with('#') { rest.end } else { rest.start };
        (sentence, index.text[symbol.statement.start..end].to_owned())
    }

    fn value_of(&self, param: &str) -> Option<String> {
        let mut members = self.params();
        members.retain(|member| family_of(&member.name) == param);
        if members.first()?.name == param {
            return Some(exactly(members[0].value));
        }
        let values = members.iter().take(MOST_VALUES).map(|member| rounded(member.value, 7));
        let more = (members.len() > MOST_VALUES).then(|| "...".to_owned());
        Some(format!("[{}]", values.chain(more).collect::<Vec<_>>().join(", ")))
    }

    /// What the solver is given for the equations of a statement.
    fn standard_form(&self, statement: &Range<usize>) -> Option<(String, String)> {
        let model = self.model()?;
        let is_own = |(_, equation): &(usize, &Equation)| statement.contains(&equation.span.start);
        let own: Vec<_> = model.equations.iter().enumerate().filter(is_own).take(MOST_EQUATIONS).collect();
        own.first()?;
        let mut notation = Notation::of_model(model, Style::Plain);
        let names = notation.printer.names.clone();
        let mut lines = Vec::new();
        for &(field, equation) in &own {
            let which =
                if model.equations.len() > 1 { format!("[{}]", names.fields[field]) } else { String::new() };
            let stored = (equation.storage != Expr::ZERO).then_some(("storage", equation.storage));
            for (part, value) in
                stored.into_iter().chain([("flux", equation.flux), ("source", equation.source)])
            {
                lines.push(format!("{part}{which} = {}", notation.text(value)));
            }
        }
        let globals = model.globals.iter().map(|global| &global.name).zip(&names.globals);
        let unknowns = model.fields.iter().map(|field| &field.name).zip(&names.fields).chain(globals);
        let shown = lines.join("\n");
        let is_shown = |name: &str| {
            words(&shown, 0..shown.len()).any(|word| shown[word].split('_').next() == Some(name))
        };
        let added = unknowns.filter(|(meaning, name)| meaning != name && is_shown(name));
        lines.extend(added.map(|(meaning, name)| format!("# {name} stands for {meaning}")));
        lines.extend(
            notation.printer.definitions.iter().map(|(name, meaning)| format!("let {name} = {meaning}")),
        );
        let change =
            if own.iter().all(|(_, equation)| equation.storage == Expr::ZERO) { "0" } else { "(storage)_t" };
        Some((format!("Standard form: `{change} = (flux)_{} + source`, with", names.space), lines.join("\n")))
    }
}

fn built_in(word: &str, is_first: bool) -> Option<(String, String)> {
    if let Some(example) = keyword_example(word).filter(|_| is_first) {
        return Some((format!("This keyword begins a statement such as {example}."), String::new()));
    }
    let usage = USAGE.iter().find(|(usage, _)| usage.split('(').next() == Some(word));
    match usage {
        Some((usage, meaning)) => Some(((*meaning).to_owned(), (*usage).to_owned())),
        None => built_in_functions()
            .any(|name| name == word)
            .then(|| (format!("The built-in function `{word}`."), String::new())),
    }
}
