//! Expressions as text: plain, which the language reads back, or LaTeX.

mod letters;
mod names;
mod number;
mod phrase;

use rustc_hash::FxHashMap;

use super::{Axis, Binary, Expr, Graph, Holds, Node, Side, Unary};
#[cfg_attr(not(feature = "pictures"), allow(unused_imports))]
pub use letters::letter_named;
pub use names::{Names, function, symbol, verbatim};
use phrase::{Binding, Phrase};

/// A longer part is given a name if it is used twice, so that shared parts cannot multiply the text.
const LONG: usize = 60;
/// A longer part is named in any case. This also keeps brackets within the language's limit of nesting.
const VERY_LONG: usize = 300;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    Latex,
}

pub struct Printer {
    pub names: Names,
    pub style: Style,
    /// The name of each long part, and of each table, by what it stands for.
    named: FxHashMap<String, String>,
    /// Each such name and its meaning. A meaning uses only the names before it.
    pub definitions: Vec<(String, String)>,
}

impl Printer {
    pub fn new(names: Names, style: Style) -> Self {
        Self { names, style, named: FxHashMap::default(), definitions: Vec::new() }
    }

    pub fn print(&mut self, graph: &Graph, expr: Expr) -> String {
        let parts = graph.subexpressions(&[expr], Holds::ANYTHING);
        let place = |part: Expr| parts.partition_point(|&other| other < part);
        let mut uses = vec![0_usize; parts.len()];
        parts
            .iter()
            .flat_map(|&part| graph.node(part).operands())
            .for_each(|operand| uses[place(operand)] += 1);
        let mut phrases: Vec<Phrase> = Vec::with_capacity(parts.len());
        for (&part, uses) in parts.iter().zip(uses) {
            let mut phrase = self.phrase(graph, part, |operand| &phrases[place(operand)]);
            let text = phrase.text(self.style);
            if uses > 0 && text.len() > if uses > 1 { LONG } else { VERY_LONG } {
                phrase = Phrase::symbol(self.name_for("w", text));
            }
            phrases.push(phrase);
        }
        phrases.last().map(|phrase| phrase.text(self.style)).unwrap_or_default()
    }

    fn name_for(&mut self, stem: &str, meaning: String) -> String {
        let name = self.named.entry(meaning).or_insert_with_key(|meaning| {
            let name = names::symbol(&self.names.fresh(stem, self.definitions.len() + 1), self.style);
            self.definitions.push((name.clone(), meaning.clone()));
            name
        });
        name.clone()
    }

    fn phrase<'p>(&mut self, graph: &Graph, expr: Expr, of: impl Fn(Expr) -> &'p Phrase) -> Phrase {
        let style = self.style;
        match graph.node(expr) {
            Node::Number(bits) => number::phrase(f64::from_bits(bits), style),
            Node::Var(var) => Phrase::symbol(self.names.variable(var, style)),
            Node::Unary(Unary::Not, a) => match graph.node(a) {
                Node::Binary(Binary::Equal, a, b) => {
                    Phrase::infix(of(a), [" != ", r" \ne "], of(b), Binding::Comparison, style)
                }
                _ => of(a).denied(style),
            },
            Node::Unary(op, a) => unary(op, of(a), style),
            Node::Binary(op, a, b) => binary(op, of(a), of(b), style),
            Node::If(test, a, b) if style == Style::Plain => {
                Phrase::call("if", &[of(test), of(a), of(b)], style)
            }
            Node::If(test, a, b) => {
                let [test, a, b] = [test, a, b].map(|part| of(part).text(style));
                Phrase::new(
                    format!(r"\begin{{cases}} {a} & {test} \\ {b} & \text{{otherwise}} \end{{cases}}"),
                    Binding::Sum,
                )
            }
            Node::Lookup { table, order, at } => {
                let name = self.name_for("table", names::verbatim(&graph.table(table).definition(), style));
                Phrase::call(&format!("{name}{}", "'".repeat(order.into())), &[of(at)], style)
            }
            Node::Pending(axis, a) => {
                let letter = names::symbol(if axis == Axis::Space { &self.names.space } else { "t" }, style);
                let letter = if style == Style::Latex { format!("{{{letter}}}") } else { letter };
                Phrase::symbol(format!("{}_{letter}", of(a).bracketed(style)))
            }
        }
    }
}

fn unary(op: Unary, a: &Phrase, style: Style) -> Phrase {
    let name = match (op, style) {
        (Unary::Negate, _) => return a.negated(),
        (Unary::Beside(side), _) => {
            return Phrase::symbol(a.text(style) + if side == Side::Left { "-" } else { "+" });
        }
        (Unary::Sqrt, Style::Latex) => return Phrase::symbol(format!(r"\sqrt{{{}}}", a.text(style))),
        (Unary::Abs, Style::Latex) => return Phrase::symbol(format!(r"\left|{}\right|", a.text(style))),
        (Unary::Gamma, Style::Latex) => return Phrase::call(r"\Gamma", &[a], style),
        (Unary::Bessel(order), Style::Latex) => return Phrase::call(&format!("J_{{{order}}}"), &[a], style),
        (Unary::Bessel(order), _) => format!("besselj{order}"),
        (Unary::Moment(of, power), _) => format!("{of:?}moment{power}").to_lowercase(),
        (Unary::Polygamma(0), _) => "digamma".to_owned(),
        (Unary::Polygamma(order), _) => format!("polygamma{order}"),
        _ => name_of(&Unary::NAMED, op).to_owned(),
    };
    Phrase::call(&names::function(&name, style), &[a], style)
}

fn binary(op: Binary, a: &Phrase, b: &Phrase, style: Style) -> Phrase {
    let infix = |symbols, binding| Phrase::infix(a, symbols, b, binding, style);
    match op {
        Binary::Add => a.plus(b, style),
        Binary::Subtract => a.plus(&b.negated(), style),
        Binary::Multiply => a.times(b),
        Binary::Divide => a.times(&b.inverted()),
        Binary::Power => a.raised(b, style),
        Binary::Less => infix([" < "; 2], Binding::Comparison),
        Binary::LessOrEqual => infix([" <= ", r" \le "], Binding::Comparison),
        Binary::Equal => infix([" == ", " = "], Binding::Comparison),
        Binary::And => infix([" and ", r" \text{ and } "], Binding::And),
        Binary::Or => infix([" or ", r" \text{ or } "], Binding::Or),
        Binary::Atan2 | Binary::Min | Binary::Max | Binary::Mod => {
            Phrase::call(&names::function(name_of(&Binary::NAMED, op), style), &[a, b], style)
        }
    }
}

fn name_of<Op: PartialEq>(table: &[(&'static str, Op)], op: Op) -> &'static str {
    table.iter().find(|entry| entry.1 == op).map_or("?", |entry| entry.0)
}
