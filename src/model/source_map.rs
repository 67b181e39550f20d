//! Where in the text each expression came from, so that a message can point at its term.

use crate::diagnostic::Span;
use crate::symbolic::{Expr, Graph, Holds, Node, Var};

#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    /// The value of each name, call and derivative in the text, inner ones first.
    terms: Vec<(Expr, Span)>,
    /// The `let`s that hold a pending derivative or a slope, to name added fields after.
    labels: Vec<(Expr, String)>,
}

impl SourceMap {
    pub fn add_term(&mut self, value: Expr, span: Span) {
        self.terms.push((value, span));
    }

    pub fn add_label(&mut self, value: Expr, name: &str) {
        self.labels.push((value, name.to_owned()));
    }

    pub fn label(&self, value: Expr) -> Option<&str> {
        self.labels.iter().find(|label| label.0 == value).map(|label| label.1.as_str())
    }

    /// The first term in the whole text whose value passes `test`.
    pub fn first(&self, test: impl Fn(Expr) -> bool) -> Option<Span> {
        self.terms.iter().find(|term| test(term.0)).map(|term| term.1)
    }

    /// The first term within a statement whose value passes `test`, or else the whole statement.
    pub fn term(&self, within: Span, test: impl Fn(Expr) -> bool) -> Span {
        let inside = |span: Span| within.start <= span.start && span.end <= within.end;
        self.terms.iter().find(|&&(value, span)| inside(span) && test(value)).map_or(within, |found| found.1)
    }

    pub fn term_holding(&self, graph: &Graph, within: Span, kinds: Holds) -> Span {
        self.term(within, |value| graph.holds(value, kinds))
    }

    pub fn term_with(&self, graph: &Graph, within: Span, var: Var) -> Span {
        self.term(within, |value| match graph.node(value) {
            Node::Var(own) => own == var,
            _ => graph.variables(&[value], var.kind()).contains(&var),
        })
    }
}
