//! Words what the grammar refused, in the user's terms and with the likely fix.

use super::ast::{Name, Operator, Term, TermKind};
use super::split::{dangles, is_quote, is_tick};
use super::words::{self, KEYWORDS, first_word, is_blank, is_name_part, is_one_of, last_word};
use super::{MAX_NESTING, Rule};
use crate::diagnostic::{Diagnostic, Span, closest, did_you_mean};

const INTERVAL: &str = "an interval is written `x in [0, 1]`, with square brackets and a comma";
const DERIVATIVES: &str = "derivatives are suffixes: `u_t`, `u_x`, `u_xx`, `(D*u_x)_x`";
const CONTINUATION: &str = "to continue a statement, end the line before with the operator or the `=`";
const REPETITION: &str =
    "end a statement with `for j in 1:n` or `for x in [a, b]`; a choice is written `if(condition, a, b)`";
const NO_UNITS: &str = "numbers carry no units; a unit can go in a comment, after `#`";
const ONE_A_LINE: &str = "put each statement on a line of its own, or `;` between them";

/// What other languages write before their functions.
const PACKAGES: [&str; 6] = ["np", "numpy", "math", "sp", "scipy", "special"];

/// The functions whose powers papers write before the argument, as in `sin^2(x)`.
const RAISED: [&str; 9] = ["sin", "cos", "tan", "sinh", "cosh", "tanh", "sech", "log", "ln"];

/// Notation from papers and other languages, and what to write instead. Longer forms come first.
const FOREIGN: [(&[&str], &str); 17] = [
    (&["//"], "a comment starts with `#`"),
    (&["%"], "a comment starts with `#`; a remainder is `mod(a, b)`"),
    (&["'", "′", "″", "’", "∂", "∇"], DERIVATIVES),
    (&["&&", "&", "∧"], "write `and`"),
    (&["||", "∨"], "write `or`"),
    (&["|"], "write `abs(...)` for a magnitude, and `or` between conditions"),
    (&["~="], "write `!=`"),
    (&["!", "~", "¬"], "write `not` before a condition; a factorial is `gamma(n + 1)`"),
    (&["...", "…"], CONTINUATION),
    (&[".*", "./", ".^"], "operators need no dot: write `*`, `/` and `^`"),
    (&[":="], "write `=`"),
    (&["√"], "write `sqrt(...)`"),
    (&["∫"], "write `integral(...)`"),
    (&["∞"], "an interval must be finite: choose an end that is far enough away"),
    (&["\\", "$"], "write plain text, not LaTeX: `sin(pi*x)`, `a/b`, `u_xx`"),
    (&["?"], "a choice is written `if(condition, a, b)`"),
    (&["°"], NO_UNITS),
];

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::at(span, format!("brackets, signs and powers nest more than {MAX_NESTING} deep here"))
        .with_help("name the inner parts with `let`")
}

pub fn unclosed(text: &str, at: usize) -> Diagnostic {
    let opening = &text[at..=at];
    Diagnostic::at(Span::new(at, at + 1), format!("this bracket `{opening}` is never closed"))
        .with_help(format!("add the missing `{}`", closing(opening)))
}

pub fn param_with_arguments(name: &Name) -> Diagnostic {
    Diagnostic::at(name.span, format!("the param `{}` is a number, and takes no arguments", name.text))
        .with_help("define a function with `let`")
}

pub fn single_equals(span: Span) -> Diagnostic {
    Diagnostic::at(span, "a single `=` cannot stand here").with_help("to compare, write `==`")
}

/// For a sign that ends an argument, but stands apart from it.
pub fn dangling_sign(sign: char, span: Span) -> Diagnostic {
    Diagnostic::at(span, format!("a value is missing after `{sign}`")).with_help(format!(
        "add a number, a name or a bracket, or remove the `{sign}`; a side of a place has no space, as in `a{sign}`"
    ))
}

/// `0,5, 1` parses as three times, but its spacing and its disorder show that two were meant.
pub fn decimal_commas(times: &[Term], source: &str) -> Option<Diagnostic> {
    let value = |time: &Term| if let TermKind::Number(value) = time.kind { Some(value) } else { None };
    let tight = times.windows(2).find(|pair| pair[0].span.end + 1 == pair[1].span.start)?;
    let is_disordered = !times.iter().filter_map(value).is_sorted_by(|a, b| a < b);
    (is_disordered && source.contains(", ") && !source.contains('.')).then(|| {
        Diagnostic::at(tight[0].span.join(tight[1].span), "a number cannot hold a comma")
            .with_help("write decimals with a point, as in `output t = 0.5, 1`")
    })
}

/// For a statement that is only an expression.
pub fn no_equals(term: &Term, source: &str) -> Diagnostic {
    let operator = match &term.kind {
        TermKind::Chain { rest, .. } => rest.first().map(|&(operator, _)| operator),
        _ => None,
    };
    let help = match (operator, words::keyword_example(source)) {
        (_, Some(example)) => format!("write it like {example}"),
        (Some(Operator::Equal), _) => "write a single `=`; `==` compares, inside `if(...)`".to_owned(),
        (Some(Operator::Less | Operator::LessOrEqual | Operator::Greater | Operator::GreaterOrEqual), _) => {
            match source.split(|c| !is_name_part(c)).any(|word| word == "t") {
                true => "the time span is written `t in [0, 1]`, and needs an end".to_owned(),
                false => INTERVAL.to_owned(),
            }
        }
        _ if source.starts_with(['+', '-', '−']) => CONTINUATION.to_owned(),
        _ if is_one_of(source, &["periodic"]) => {
            "write it after the interval: `x in [0, 1] periodic`".to_owned()
        }
        _ => "an equation or a condition has two sides, as in `u_t = u_xx`; a comment starts with `#`"
            .to_owned(),
    };
    Diagnostic::at(term.span, "this statement has no `=`").with_help(help)
}

/// Explains why the grammar's `rule` stopped `at` bytes into the statement.
pub fn failure(text: &str, statement: Span, at: usize, rule: Rule) -> Diagnostic {
    let source = &text[statement.start..statement.end];
    let site = Site {
        source,
        before: source[..at].trim_end_matches(is_blank),
        after: source[at..].trim_start_matches(is_blank),
        statement,
        rule,
    };
    let causes = [
        Site::unclosed_text,
        Site::foreign_notation,
        Site::superscript,
        Site::repetition,
        Site::stray_keyword,
        Site::comma,
        Site::statement_form,
        Site::bracket,
        Site::missing_operand,
        Site::stray_word,
        Site::missing_operator,
    ];
    causes.iter().find_map(|cause| cause(&site)).unwrap_or_else(|| site.unexpected())
}

fn closing(opening: &str) -> char {
    match opening {
        "[" => ']',
        "{" => '}',
        _ => ')',
    }
}

/// The word, number or symbol that `text` starts with.
fn first_token(text: &str) -> &str {
    let numeric = text.starts_with(|c: char| c.is_ascii_digit());
    let length = text.find(|c| !(is_name_part(c) || numeric && c == '.')).unwrap_or(text.len());
    &text[..length.max(text.chars().next().map_or(0, char::len_utf8))]
}

/// The word, number or symbol that `text` ends with.
fn last_token(text: &str) -> &str {
    let before_word = |text: &str| text.trim_end_matches(|c| is_name_part(c) || c == '.').len();
    let mut start = before_word(text);
    // The sign of an exponent, as in `1e-3`, is part of the number.
    if let Some(mantissa) = text[..start].strip_suffix(['-', '+'])
        && text[before_word(mantissa)..].parse::<f64>().is_ok()
        && mantissa.ends_with(['e', 'E'])
    {
        start = before_word(mantissa);
    }
    &text[start.min(text.char_indices().next_back().map_or(0, |(at, _)| at))..]
}

fn raised_call(function: &str, exponent: &str) -> Option<String> {
    (RAISED.contains(&function) && !exponent.starts_with('-'))
        .then(|| format!("a function's power goes after its bracket: `{function}(...)^{exponent}`"))
}

/// A statement, cut where it stopped making sense.
struct Site<'a> {
    source: &'a str,
    before: &'a str,
    after: &'a str,
    statement: Span,
    rule: Rule,
}

impl Site<'_> {
    /// A message that points at the token after the cut, or at the last one if nothing follows.
    fn here(&self, message: impl Into<String>) -> Diagnostic {
        let start = self.statement.end - self.after.len();
        let span = match self.after {
            "" => Span::new(start - last_token(self.source).len(), start),
            after => Span::new(start, start + first_token(after).len()),
        };
        Diagnostic::at(span, message)
    }

    fn example(&self) -> Option<&'static str> {
        match self.rule {
            Rule::lone_method => Some("`auto(tol = 1e-6)`"),
            Rule::statement => words::keyword_example(self.source),
            _ => None,
        }
    }

    /// The innermost bracket that is open at the cut.
    fn open_bracket(&self) -> Option<&str> {
        let mut closed = 0;
        self.before.rmatches(['(', '[', '{', ')', ']', '}']).find(|bracket| {
            closed += if ")]}".contains(bracket) { 1 } else { -1 };
            closed < 0
        })
    }

    fn is_param(&self) -> bool {
        is_one_of(first_word(self.source).0, &["param"])
    }

    fn awaits_operand(&self) -> bool {
        self.before.is_empty() || dangles(self.before) || self.before.ends_with(['(', '[', '{'])
    }

    fn unclosed_text(&self) -> Option<Diagnostic> {
        (self.awaits_operand() && self.after.starts_with(|c| is_quote(c) || is_tick(c)))
            .then(|| self.here("this quotation mark is never closed").with_help("close it on the same line"))
    }

    fn foreign_notation(&self) -> Option<Diagnostic> {
        if self.before.ends_with('_') || self.after.starts_with('_') {
            return Some(self.here("a derivative's letters follow its `_` directly").with_help(DERIVATIVES));
        }
        let package = last_word(self.before);
        if let Some(rest) = self.after.strip_prefix('.').filter(|_| is_one_of(package, &PACKAGES)) {
            let help = format!("names need no prefix: write `{}`", first_word(rest).0);
            return Some(self.here(format!("`{package}.` is not part of the language")).with_help(help));
        }
        // The grammar takes the first stroke of `//` for a division.
        let rest = if self.before.ends_with('/') && self.after == "/" { "//" } else { self.after };
        FOREIGN.iter().find_map(|(symbols, help)| {
            let symbol = symbols.iter().find(|&symbol| rest.starts_with(symbol))?;
            Some(self.here(format!("`{symbol}` is not part of the language")).with_help(*help))
        })
    }

    fn superscript(&self) -> Option<Diagnostic> {
        let lowered = |c| "⁰¹²³⁴⁵⁶⁷⁸⁹⁻".chars().zip("0123456789-".chars()).find(|pair| pair.0 == c);
        let exponent: String = self.after.chars().map_while(lowered).map(|pair| pair.1).collect();
        let base = last_token(self.before);
        let help = raised_call(base, &exponent).unwrap_or_else(|| format!("write `{base}^{exponent}`"));
        (!exponent.is_empty()).then(|| self.here("a power is written with `^`").with_help(help))
    }

    /// A `for` that is out of place, or out of shape.
    fn repetition(&self) -> Option<Diagnostic> {
        let (word, rest) = first_word(self.source);
        if is_one_of(word, &["for"]) && !first_word(rest).0.is_empty() {
            let span = Span::new(self.statement.start, self.statement.start + word.len());
            return Some(Diagnostic::at(span, "a statement cannot start with `for`").with_help(
                "it goes at the end of each statement that it repeats: `c[j](x, 0) = 0 for j in 1:n`",
            ));
        }
        let start = format!("{} ", self.before).rfind(" for ").map_or(self.before.len(), |at| at + 1);
        let (word, rest) = first_word(self.source[start..].trim_start_matches(is_blank));
        let is_over = self.before[start..].matches([')', ']']).count()
            > self.before[start..].matches(['(', '[']).count();
        let is_sound = words::opens_interval(rest) && rest.contains([':', '[']);
        let is_stray = start == self.before.len() || is_one_of(first_word(self.after).0, &["if", "where"]);
        (is_one_of(word, &["for"]) && !is_over && (is_stray || !is_sound)).then(|| match is_sound {
            true if start == self.before.len() => self
                .here("a `for` cannot stand here")
                .with_help("it ends a statement, or an argument as in `sum(c[j] for j in 1:n)`"),
            _ => self.here("this is not the form of a `for`").with_help(REPETITION),
        })
    }

    /// A word of a statement or a command, in an expression.
    fn stray_keyword(&self) -> Option<Diagnostic> {
        let previous = Some(last_word(self.before)).filter(|word| *word != self.before);
        let is_cut = |word: &str| {
            !self.after.is_empty()
                && is_one_of(first_word(self.before).0, &["stop", "output"])
                && word == first_word(first_word(self.before).1).0
        };
        let word = [first_word(self.after).0].into_iter().chain(previous.filter(|word| !is_cut(word)));
        let word = word.clone().find(|word| is_one_of(word, &["when", "every", "vs", "versus"]))?;
        let help = match word.to_lowercase().as_str() {
            "when" => "the test comes first: `when t > 3: on = 0`; a choice is written `if(condition, a, b)`",
            "every" => "the period comes first: `every 8: dose = dose + 1`",
            _ => "an expression is one quantity; give each of the two a `report` of its own",
        };
        Some(self.here(format!("`{word}` does not belong here")).with_help(help))
    }

    fn comma(&self) -> Option<Diagnostic> {
        let rest = self.after.strip_prefix(',').filter(|_| !self.awaits_operand())?;
        let is_digit = |c: char| c.is_ascii_digit();
        let (whole, mut fraction) = (last_token(self.before), first_token(rest));
        if let Some(exponent) =
            rest[fraction.len()..].strip_prefix(['-', '+']).filter(|_| fraction.ends_with(['e', 'E']))
        {
            fraction = &rest[..fraction.len() + 1 + first_token(exponent).len()];
        }
        let help = match self.open_bracket() {
            _ if whole.chars().all(is_digit) && rest.starts_with(is_digit) => {
                let help = format!("for a decimal, write `{whole}.{fraction}`; thousands take no separator");
                return Some(self.here("a number cannot hold a comma").with_help(help));
            }
            Some("[") if self.example().is_none() => INTERVAL,
            Some(_) if is_one_of(first_word(self.source).0, &["output"]) => "list the times without brackets",
            Some(_) if words::opens_interval(self.source) => INTERVAL,
            Some(_) => "commas separate the arguments of a function, which needs a name before its bracket",
            None if is_one_of(first_word(self.source).0, &["at"]) && !self.before.contains(':') => {
                return None;
            }
            None if is_one_of(first_word(self.source).0, &["when", "every"]) => return None,
            None if self.rule == Rule::statement => ONE_A_LINE,
            None => return None,
        };
        Some(self.here("a comma does not belong here").with_help(help))
    }

    /// A slip in the fixed part of a statement, before its first expression.
    fn statement_form(&self) -> Option<Diagnostic> {
        if self.rule == Rule::statement && words::opens_interval(self.source) {
            let outside =
                self.open_bracket() != Some("[") || self.after.starts_with([')', ']', ';', ':', '.']);
            return outside
                .then(|| self.here("this interval is not in the form `[a, b]`").with_help(INTERVAL));
        }
        let example = self.example()?;
        let is_event = is_one_of(first_word(self.source).0, &["when", "every"]);
        let in_expression = self.before.contains('=') && (!is_event || self.before.contains(':'))
            || is_event && (self.awaits_operand() || self.open_bracket().is_some())
            || is_one_of(first_word(first_word(self.before).1).0, &["when", "every"]);
        (!in_expression).then(|| self.unexpected().with_help(format!("write it like {example}")))
    }

    fn bracket(&self) -> Option<Diagnostic> {
        let found = self.after.chars().next().filter(|c| ")]}".contains(*c))?;
        match self.open_bracket() {
            None => Some(
                self.here(format!("this bracket `{found}` was never opened"))
                    .with_help("remove it, or add its partner"),
            ),
            Some(opening) if closing(opening) != found => {
                let help = format!("write `{}`", closing(opening));
                Some(self.here(format!("`{found}` cannot close the bracket `{opening}`")).with_help(help))
            }
            Some(_) => None,
        }
    }

    fn missing_operand(&self) -> Option<Diagnostic> {
        let (previous, next) = (last_token(self.before), first_token(self.after));
        if !self.awaits_operand() || next.starts_with(|c| !"+*/^<>=,)]}·×".contains(c)) {
            return None;
        }
        let help = match (previous, next) {
            ("", _) => {
                return Some(
                    self.here(format!("a value is missing before `{next}`")).with_help(CONTINUATION),
                );
            }
            ("=", "<" | ">") => format!("write `{next}=`"),
            ("<", ">") => "write `!=`".to_owned(),
            _ => format!("add a number, a name or a bracket, or remove the `{previous}`"),
        };
        Some(self.here(format!("a value is missing after `{previous}`")).with_help(help))
    }

    /// Words that people write between expressions, and misspelt keywords.
    fn stray_word(&self) -> Option<Diagnostic> {
        let (word, rest) = first_word(self.after);
        if self.rule == Rule::statement && !word.is_empty() && self.before == last_word(self.before) {
            let keyword = closest(self.before, KEYWORDS.map(|(keyword, _)| keyword)).or(is_one_of(
                self.before,
                &["parameter", "const", "constant", "var", "set"],
            )
            .then_some("param"));
            if let Some(keyword) = keyword {
                let span = Span::new(self.statement.start, self.statement.start + self.before.len());
                let message = format!("no statement starts with `{}`", self.before);
                return Some(Diagnostic::at(span, message).with_help(did_you_mean(keyword)));
            }
        }
        let help = match () {
            _ if is_one_of(word, &["at", "on"]) => "the place comes first: `at x = 0: u = 1`",
            _ if is_one_of(word, &["if", "then", "else", "where"]) && !rest.starts_with('(')
                || is_one_of(last_word(self.before), &["if"]) =>
            {
                "a choice is written `if(condition, a, b)`; the domain has its own line, `x in [0, 1]`"
            }
            _ if words::opens_statement(self.after) || self.before.contains('=') && rest.starts_with('=') => {
                ONE_A_LINE
            }
            _ => return None,
        };
        Some(self.unexpected().with_help(help))
    }

    fn missing_operator(&self) -> Option<Diagnostic> {
        let (previous, next) = (last_token(self.before), first_token(self.after));
        let starts_operand = next.starts_with(|c| is_name_part(c) || "([{".contains(c));
        if self.awaits_operand() || !starts_operand {
            return None;
        }
        let is_number = |token: &str| token.starts_with(|c: char| c.is_ascii_digit() || c == '.');
        let is_name = previous.starts_with(char::is_alphabetic);
        let product = format!("a product needs its `*`: write `{previous}*{next}`");
        let raised = self.before[..self.before.len() - previous.len()].strip_suffix('^');
        let help = match next {
            _ if let Some(help) = raised.and_then(|base| raised_call(last_token(base), previous)) => help,
            _ if is_number(previous) && is_number(next) => {
                format!("write a number without spaces; {product}")
            }
            "d" | "D" if is_number(previous) && self.after[1..].starts_with('-') => {
                format!("an exponent is written `{previous}e-...`; {product}")
            }
            _ if is_number(previous) && next.starts_with(char::is_alphabetic) && self.is_param() => {
                format!("{NO_UNITS}; {product}")
            }
            "[" if is_name => {
                format!("{product}; an index follows its name with no space, `{previous}[...]`")
            }
            "{" if is_name => format!("{product}; arguments go in round brackets, `{previous}(...)`"),
            _ if is_name && next != "(" => {
                format!("{product}; a function needs brackets: `{previous}({next})`")
            }
            _ => product,
        };
        Some(self.here(format!("an operator is missing between `{previous}` and `{next}`")).with_help(help))
    }

    fn unexpected(&self) -> Diagnostic {
        let token = first_token(self.after);
        let mistake = match token.chars().next() {
            None => self.here("this statement ends too soon"),
            Some(c) if c.is_ascii_graphic() || c.is_alphanumeric() => {
                self.here(format!("`{token}` does not belong here"))
            }
            Some(c) => self.here(format!(
                "the character `{}` (U+{:04X}) is not part of the language",
                c.escape_debug(),
                u32::from(c)
            )),
        };
        match (self.example(), token) {
            (_, "=") if self.open_bracket().is_some() => {
                mistake.with_help("to compare two values, write `==`")
            }
            (_, ";") => mistake.with_help("arguments are separated by commas"),
            (Some(example), _) => mistake.with_help(format!("write it like {example}")),
            (None, ":") if self.open_bracket() == Some("[") => {
                mistake.with_help("an index is one number; `for j in 1:n` repeats a statement")
            }
            (None, ":") => mistake.with_help("a condition at an end is written `at x = 0: u = 1`"),
            (None, _) => mistake,
        }
    }
}
