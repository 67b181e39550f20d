//! Messages about names, with a guess at what was meant.

use super::calls::Call;
use super::lower::Halt;
use crate::diagnostic::{Diagnostic, Span, did_you_mean, listed};
use crate::model::families::{family_of, indices_of};
use crate::model::findings::Findings;
use crate::model::names::spelling::{derivative_meant, is_differential, product_meant, similar};
use crate::model::names::{
    CONSTANTS, Definition, DefinitionKind, Meaning, SymbolTable, Unknown, is_built_in,
};
use crate::symbolic::{Expr, Graph, Holds};

/// Guesses compare a word with every name, so only the first few undefined words get one.
const MAX_UNDEFINED: usize = 50;

/// What other languages call our functions.
const FOREIGN: [(&str, &str); 31] = [
    ("real", "re(...)"),
    ("imag", "im(...)"),
    ("angle", "arg(...)"),
    ("phase", "arg(...)"),
    ("conjugate", "conj(...)"),
    ("arcsin", "asin(a)"),
    ("arccos", "acos(a)"),
    ("arctan", "atan(a)"),
    ("arctan2", "atan2(y, x)"),
    ("cot", "1/tan(a)"),
    ("sec", "1/cos(a)"),
    ("csc", "1/sin(a)"),
    ("coth", "1/tanh(a)"),
    ("csch", "1/sinh(a)"),
    ("log2", "log(a)/log(2)"),
    ("pow", "a^b"),
    ("power", "a^b"),
    ("fabs", "abs(a)"),
    ("sgn", "sign(a)"),
    ("ceil", "-floor(-a)"),
    ("round", "floor(a + 0.5)"),
    ("heaviside", "step(a)"),
    ("where", "if(condition, a, b)"),
    ("ifelse", "if(condition, a, b)"),
    ("piecewise", "if(condition, a, b)"),
    ("int", "integral(e)"),
    ("integrate", "integral(e)"),
    ("mean", "integral(e)/integral(1)"),
    ("besselj", "besselj0(a)"),
    ("dirac", "delta(a)"),
    ("diracdelta", "delta(a)"),
];
/// What other languages have and this one does not.
const LACKING: [(&[&str], &str); 3] = [
    (&["Inf", "infinity", "Infinity", "infty", "oo"], "an infinite end is written `inf`"),
    (&["im", "imag"], "the imaginary unit is `i`"),
    (&["time"], "time is always called `t`"),
];
const RANDOM: [&str; 4] = ["rand", "randn", "random", "noise"];
const DERIVATIVES: [&str; 10] =
    ["diff", "d", "dx", "dt", "ddx", "ddt", "grad", "div", "laplace", "laplacian"];

fn suffixes(space: &str) -> String {
    format!("a derivative is a suffix: `u_t`, `u_{space}{space}`, `(k*u_{space})_{space}`")
}

/// The words that were reported as undefined, and whether each surely stands for a mere coefficient. Reporting
/// such a word succeeds: NaN then takes its place, so that the rest of the problem can still be checked.
#[derive(Default)]
pub struct Undefined<'a>(Vec<(&'a str, bool)>);

impl<'a> Undefined<'a> {
    pub fn name(
        &mut self,
        names: &SymbolTable,
        word: &'a str,
        span: Span,
        findings: &mut Findings,
    ) -> Result<(), Halt> {
        self.refuse_member(names, word, span, findings)?;
        self.report(word, span, findings, || {
            let similar = similar(names, word, false);
            let is_number = |name| match names.meaning(name) {
                Some(Meaning::Definition(index)) => names.definitions()[index].kind == DefinitionKind::Param,
                other => !matches!(other, Some(Meaning::Field(_) | Meaning::Scalar(_))),
            };
            match (derivative_meant(names, word), similar) {
                (Some(help), _) => (help, false),
                _ if is_built_in(word) && word != "gamma" => {
                    (format!("a function needs brackets: `{word}(...)`"), false)
                }
                _ if let Some((_, help)) = LACKING.iter().find(|entry| entry.0.contains(&word)) => {
                    ((*help).to_owned(), false)
                }
                _ if is_differential(names, word) => (
                    format!("{}; a number is defined with `param {word} = ...`", suffixes(names.space())),
                    false,
                ),
                _ if word == "x" => (format!("the space variable is `{}`", names.space()), false),
                _ if ["I", "j"].contains(&word) => {
                    (format!("define it with `param {word} = ...`; the imaginary unit is `i`"), true)
                }
                (None, Some(name)) => (did_you_mean(name), is_number(name)),
                (None, None) => match product_meant(names, word) {
                    Some(product) => (format!("a product needs its `*`: `{product}`"), false),
                    None => (format!("define it, with `param {word} = ...` or `let {word} = ...`"), true),
                },
            }
        })
    }

    pub fn function(
        &mut self,
        names: &SymbolTable,
        graph: &Graph,
        call: &Call<'a, '_>,
        span: Span,
        findings: &mut Findings,
    ) -> Result<(), Halt> {
        let word = call.name();
        if CONSTANTS.contains(&word) {
            Err(not_a_function(call, "a number"))?;
        }
        self.refuse_member(names, word, span, findings)?;
        let is_plain = |value: Expr| !graph.holds(value, Holds::SLOPE | Holds::RATE);
        let is_harmless = matches!(call.all().as_deref(), Ok(&[only]) if is_plain(only));
        self.report(word, span, findings, || {
            let (lower, space) = (word.to_lowercase(), names.space());
            if DERIVATIVES.contains(&word) {
                return (suffixes(space), false);
            }
            let help = match (FOREIGN.iter().find(|entry| entry.0 == lower), similar(names, word, true)) {
                _ if RANDOM.contains(&lower.as_str()) => format!(
                    "nothing is random, as the mesh may sample a formula anywhere and again; for irregular data, write `sin(37*{space}) + sin(101*{space})`"
                ),
                (Some((_, ours)), _) => format!("write `{ours}`"),
                (None, Some(name)) if names.unknowns().any(|unknown| unknown.name == name) => {
                    return (did_you_mean(name), false);
                }
                (None, Some(name)) => did_you_mean(name),
                (None, None) => match derivative_meant(names, word) {
                    Some(help) => return (help, false),
                    None => {
                        format!("define it with `let {word}(s) = ...`; for a product, write `{word}*(...)`")
                    }
                },
            };
            (help, is_harmless)
        })
    }

    /// Fails on a member that its family lacks, and on a family without an index. Each family is reported once.
    fn refuse_member(
        &mut self,
        names: &SymbolTable,
        word: &'a str,
        span: Span,
        findings: &mut Findings,
    ) -> Result<(), Halt> {
        let stem = names.stem(word).0;
        let family = family_of(stem);
        if self.0.len() == MAX_UNDEFINED
            || family != stem
                && (self.0.contains(&(family, false)) || names.meaning(family) == Some(Meaning::Broken))
        {
            return Err(Halt::AlreadyReported);
        }
        let members = members_of(names.names(), family);
        let mistake = match members.first() {
            _ if self.0.iter().any(|seen| seen.0 == family) && family == stem => return Ok(()),
            Some(first) if family == stem => {
                Diagnostic::at(span, format!("`{family}` is a family, so it needs an index"))
                    .with_help(format!("write `{first}`, or `sum({family}[j] for j in ...)`"))
            }
            Some(_) => out_of_range(stem, &members, span),
            None if family == stem => return Ok(()),
            None if names.meaning(family).is_some() => {
                Diagnostic::at(span, format!("`{family}` is no list, so there is no `{stem}`")).with_help(
                    format!("a list is written `param {family} = [1, 2]`, and a product `{family}*(...)`"),
                )
            }
            None => Diagnostic::at(span, format!("`{family}` is not defined")).with_help(format!(
                "define it, with `param {family} = [..., ...]` or `let {family}[j] = ... for j in 1:n`"
            )),
        };
        findings.add(mistake);
        self.0.push((family, false));
        Err(Halt::AlreadyReported)
    }

    /// Reports a word once. `advise` gives the help, and whether the word is a mere coefficient.
    fn report(
        &mut self,
        word: &'a str,
        span: Span,
        findings: &mut Findings,
        advise: impl FnOnce() -> (String, bool),
    ) -> Result<(), Halt> {
        let is_coefficient = match self.0.iter().find(|seen| seen.0 == word) {
            Some(seen) => seen.1,
            None if self.0.len() == MAX_UNDEFINED => false,
            None => {
                let (help, is_coefficient) = advise();
                findings.add(Diagnostic::at(span, format!("`{word}` is not defined")).with_help(help));
                self.0.push((word, is_coefficient));
                is_coefficient
            }
        };
        if is_coefficient { Ok(()) } else { Err(Halt::AlreadyReported) }
    }
}

/// Those of these names, in the order of their indices.
fn members_of<'n>(names: impl Iterator<Item = &'n str>, family: &str) -> Vec<&'n str> {
    let mut members: Vec<&str> = names.filter(|&name| name != family && family_of(name) == family).collect();
    members.sort_by_cached_key(|name| indices_of(name));
    members
}

fn out_of_range(name: &str, members: &[&str], span: Span) -> Diagnostic {
    let known = match members {
        [first, _, .., last] => format!("the members run from `{first}` to `{last}`"),
        _ => format!("there is only {}", listed(members, "and")),
    };
    Diagnostic::at(span, format!("the index of `{name}` is out of range")).with_help(format!(
        "{known}; a term that some members lack is written as in `if(j < n, c[j + 1], 0)`"
    ))
}

/// A derivative of a member that its family lacks reads as a further field, with no equation.
pub fn members_out_of_range(names: &SymbolTable, equations: usize, findings: &mut Findings) {
    if findings.has_gaps() || equations >= names.fields().len() {
        return;
    }
    let (slips, sound): (Vec<&Unknown>, Vec<_>) =
        names.fields().iter().partition(|field| field.is_only_differentiated);
    for slip in slips.into_iter().filter(|slip| slip.name.ends_with(']')) {
        let members = members_of(sound.iter().map(|field| field.name), family_of(slip.name));
        if !members.is_empty() {
            findings.lose(out_of_range(slip.name, &members, slip.span));
        }
    }
}

pub fn circular(names: &[&str], span: Span) -> Diagnostic {
    const LISTED: usize = 8;
    let mistake = Diagnostic::at(span, format!("`{}` is defined in terms of itself", names[0]));
    match names.len() {
        1 => mistake.with_help("a definition cannot use its own name: recursion is not supported"),
        2..=LISTED => {
            mistake.with_help(format!("{} use each other in a circle", listed(names.iter(), "and")))
        }
        count => mistake.with_help(format!("it is one of a circle of {count} definitions")),
    }
}

pub fn suffix_on_param(word: &str, param: &str, span: Span) -> Diagnostic {
    let product = word.replacen(&format!("{param}_"), &format!("{param}*"), 1);
    Diagnostic::at(span, format!("`{param}` is a param, so it has no derivative `{word}`"))
        .with_help(format!("for a product, write `{product}`; if `{word}` is a name of its own, define it"))
}

pub fn suffix_on_function(call: &Call, function: &str) -> Diagnostic {
    let suffix = &call.name()[function.len()..];
    Diagnostic::at(call.span(), format!("`{function}` is a function, and a suffix on its name means nothing"))
        .with_help(format!("put the suffix on the whole call: `{function}(...){suffix}`"))
}

pub fn uncalled(definition: Definition, span: Span) -> Diagnostic {
    let name = &definition.name.text;
    let arguments: Vec<&str> = definition.arguments.iter().map(|argument| argument.text.as_str()).collect();
    let (kind, usage) =
        if arguments.is_empty() { ("table", "t".to_owned()) } else { ("function", arguments.join(", ")) };
    Diagnostic::at(span, format!("`{name}` is a {kind}, so it needs an argument"))
        .with_help(format!("write `{name}({usage})`"))
}

pub fn not_a_function(call: &Call, what: &str) -> Diagnostic {
    let name = call.name();
    Diagnostic::at(call.span(), format!("`{name}` is {what}, not a function"))
        .with_help(format!("a product needs its `*`: `{name}*(...)`"))
}

pub fn place_and_time(call: &Call, space: &str, is_steady: bool) -> Diagnostic {
    let name = call.name();
    if is_steady {
        return Diagnostic::at(call.span(), format!("`{name}` takes one argument, the place"));
    }
    Diagnostic::at(call.span(), format!("`{name}` varies in space and time, so it takes a place and a time"))
        .with_help(format!(
            "initial data read `{name}({space}, 0) = ...`, and a boundary condition `{name}(0, t) = ...`"
        ))
}
