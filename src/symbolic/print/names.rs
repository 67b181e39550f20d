//! What the variables are called, and how a name is set in LaTeX.

use super::Style;
use super::letters::{in_text, word};
use crate::symbolic::Var;

/// Names, by the indices in a [`Var`].
#[derive(Clone, Debug, Default)]
pub struct Names {
    pub params: Vec<String>,
    pub space: String,
    pub fields: Vec<String>,
    pub globals: Vec<String>,
    /// Already printed, in the style wanted.
    pub measures: Vec<String>,
    /// The arguments of a value at each end, such as `0, t`; already printed too.
    pub ends: [String; 2],
}

impl Names {
    pub fn is_taken(&self, name: &str) -> bool {
        self.params
            .iter()
            .chain(&self.fields)
            .chain(&self.globals)
            .chain([&self.space])
            .any(|taken| taken == name)
    }

    /// `stem` and `number`, with the stem lengthened until the name is nobody else's.
    pub fn fresh(&self, stem: &str, number: usize) -> String {
        let mut name = format!("{stem}{number}");
        while self.is_taken(&name) {
            name.insert_str(0, stem);
        }
        name
    }

    pub fn variable(&self, var: Var, style: Style) -> String {
        let derivative = |name: &str, dx: u8, dt: u8| {
            let letters = [vec![self.space.as_str(); dx.into()], vec!["t"; dt.into()]].concat();
            match style {
                _ if letters.is_empty() => symbol(name, style),
                Style::Plain => format!("{name}_{}", letters.concat()),
                Style::Latex => {
                    let letters: Vec<String> =
                        letters.into_iter().map(|letter| symbol(letter, style)).collect();
                    let name = symbol(name, style);
                    let base = if name.contains('_') { format!("({name})") } else { name };
                    format!("{base}_{{{}}}", letters.join(" "))
                }
            }
        };
        match var {
            Var::Param(index) => symbol(&self.params[index as usize], style),
            Var::X => symbol(&self.space, style),
            Var::T => "t".to_owned(),
            Var::Imaginary => "i".to_owned(),
            Var::Delta(_) => symbol("delta", style),
            Var::Field { index, dx, dt } => derivative(&self.fields[usize::from(index)], dx, dt),
            Var::End { side, index, dx, dt } => {
                format!(
                    "{}({})",
                    derivative(&self.fields[usize::from(index)], dx, dt),
                    self.ends[side as usize]
                )
            }
            Var::Global { index, dt } => derivative(&self.globals[usize::from(index)], 0, dt),
            Var::Measure(index) => self.measures[index as usize].clone(),
        }
    }
}

/// In LaTeX, Greek names become letters, and indices and what follows `_` or the letters become subscripts.
pub fn symbol(name: &str, style: Style) -> String {
    if style == Style::Plain {
        return name.to_owned();
    }
    let lowered = |c| "₀₁₂₃₄₅₆₇₈₉".chars().zip('0'..='9').find(|pair| pair.0 == c).map_or(c, |pair| pair.1);
    let name: String = name
        .chars()
        .map(lowered)
        .filter(|&c| c != ']')
        .map(|c| if c == '[' || c == ',' { '_' } else { c })
        .collect();
    let (stem, rest) =
        name.split_at(name.find(|c: char| c == '_' || c.is_ascii_digit()).unwrap_or(name.len()));
    let subscripts: Vec<String> = rest.split('_').filter(|part| !part.is_empty()).map(word).collect();
    if subscripts.is_empty() { word(stem) } else { format!("{}_{{{}}}", word(stem), subscripts.join(",")) }
}

pub fn function(name: &str, style: Style) -> String {
    const KNOWN_TO_LATEX: [&str; 10] =
        ["sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "min", "max"];
    match style {
        Style::Plain => name.to_owned(),
        Style::Latex if KNOWN_TO_LATEX.contains(&name) => format!(r"\{name}"),
        Style::Latex => format!(r"\operatorname{{{name}}}"),
    }
}

/// A user's text, which LaTeX must not take for commands.
pub fn verbatim(text: &str, style: Style) -> String {
    if style == Style::Plain {
        return text.to_owned();
    }
    let escape = |c: char| match c {
        '\\' => r"\textbackslash{}".to_owned(),
        '~' | '^' => format!(r"\{c}{{}}"),
        '{' | '}' | '$' | '&' | '#' | '%' | '_' => format!(r"\{c}"),
        _ => in_text(c),
    };
    format!(r"\texttt{{{}}}", text.chars().map(escape).collect::<String>())
}
