//! Pieces of a formula that know when they need brackets.

use super::Style;

/// How tightly a piece of text holds together, from the loosest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Power,
    Symbol,
}

/// A sign and a fraction. Keeping them open lets `(2/3)*u/v` come out as `2*u/(3*v)`.
#[derive(Clone, Debug, Default)]
pub struct Phrase {
    is_negative: bool,
    above: Vec<(String, Binding)>,
    below: Vec<(String, Binding)>,
}

impl Phrase {
    pub fn new(text: String, binding: Binding) -> Self {
        Self { above: if text == "1" { Vec::new() } else { vec![(text, binding)] }, ..Self::default() }
    }

    pub fn symbol(text: String) -> Self {
        Self::new(text, Binding::Symbol)
    }

    pub fn call(function: &str, arguments: &[&Self], style: Style) -> Self {
        let arguments: Vec<String> = arguments.iter().map(|argument| argument.text(style)).collect();
        Self::symbol(format!("{function}{}", in_brackets(&arguments.join(", "), style)))
    }

    /// For comparisons and logic. `symbols` are the plain one and that of LaTeX.
    pub fn infix(a: &Self, symbols: [&str; 2], b: &Self, binding: Binding, style: Style) -> Self {
        // `a < b < c` would read as a chain.
        let least = if binding == Binding::Comparison { Binding::Sum } else { binding };
        Self::new([a.held(least, style), b.held(least, style)].join(symbols[style as usize]), binding)
    }

    pub fn denied(&self, style: Style) -> Self {
        let not = if style == Style::Plain { "not" } else { r"\lnot" };
        Self::new(format!("{not} {}", self.held(Binding::Sum, style)), Binding::Not)
    }

    pub fn negated(&self) -> Self {
        Self { is_negative: !self.is_negative, ..self.clone() }
    }

    pub fn inverted(&self) -> Self {
        Self { is_negative: self.is_negative, above: self.below.clone(), below: self.above.clone() }
    }

    pub fn times(&self, other: &Self) -> Self {
        Self {
            is_negative: self.is_negative != other.is_negative,
            above: [&self.above[..], &other.above].concat(),
            below: [&self.below[..], &other.below].concat(),
        }
    }

    pub fn plus(&self, other: &Self, style: Style) -> Self {
        let (sign, second) = match other.is_negative {
            true => ('-', other.negated().held(Binding::Product, style)),
            false => ('+', other.held(Binding::Sum, style)),
        };
        Self::new(format!("{} {sign} {second}", self.held(Binding::Sum, style)), Binding::Sum)
    }

    pub fn raised(&self, exponent: &Self, style: Style) -> Self {
        let exponent = match style {
            Style::Plain => exponent.held(Binding::Symbol, style),
            Style::Latex => format!("{{{}}}", exponent.text(style)),
        };
        Self::new(format!("{}^{exponent}", self.held(Binding::Symbol, style)), Binding::Power)
    }

    pub fn bracketed(&self, style: Style) -> String {
        in_brackets(&self.text(style), style)
    }

    pub fn text(&self, style: Style) -> String {
        let sign = if self.is_negative { "-" } else { "" };
        let line = |factors, least| line(factors, least, style);
        match (&self.below[..], style) {
            ([], _) if !self.is_negative => line(&self.above, Binding::Or),
            ([], _) => format!("-{}", line(&self.above, Binding::Product)),
            (below, Style::Plain) => {
                format!("{sign}{}/{}", line(&self.above, Binding::Product), line(below, Binding::Power))
            }
            (below, Style::Latex) => {
                format!(r"{sign}\frac{{{}}}{{{}}}", line(&self.above, Binding::Or), line(below, Binding::Or))
            }
        }
    }

    /// The text, in brackets if it binds less tightly than `least`.
    fn held(&self, least: Binding, style: Style) -> String {
        let binding = match self {
            Self { is_negative: true, .. } => Binding::Sum,
            Self { below, .. } if !below.is_empty() => Binding::Product,
            _ => binding(&self.above),
        };
        if binding < least { self.bracketed(style) } else { self.text(style) }
    }
}

fn binding(factors: &[(String, Binding)]) -> Binding {
    match factors {
        [] => Binding::Symbol,
        [(_, only)] => *only,
        _ => Binding::Product,
    }
}

/// A product, in brackets if it binds less tightly than `least`.
fn line(factors: &[(String, Binding)], least: Binding, style: Style) -> String {
    let mut text = String::new();
    for (factor, binding) in factors {
        let factor = if *binding < Binding::Product && factors.len() > 1 {
            &in_brackets(factor, style)
        } else {
            factor
        };
        text.push_str(match style {
            _ if text.is_empty() => "",
            Style::Plain => "*",
            Style::Latex if factor.starts_with(|c: char| c.is_ascii_digit()) => r" \cdot ",
            Style::Latex => r"\,",
        });
        text.push_str(factor);
    }
    match binding(factors) {
        _ if text.is_empty() => "1".to_owned(),
        binding if binding < least => in_brackets(&text, style),
        _ => text,
    }
}

fn in_brackets(text: &str, style: Style) -> String {
    match style {
        Style::Latex if text.contains(r"\frac") || text.contains(r"\begin") => {
            format!(r"\left({text}\right)")
        }
        _ => format!("({text})"),
    }
}
