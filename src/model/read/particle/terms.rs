//! What the text takes along the inner coordinate. Until that has a grid, each such term is a symbol in the graph.

use rustc_hash::FxHashMap;

use crate::diagnostic::Span;
use crate::model::Measure;
use crate::model::measures::Measures;
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Var};

/// The inner coordinate. As a param it is constant along the other axes.
pub const COORDINATE: Var = Var::Param(1 << 31);
/// A symbol is a field, or a global if it does not vary in space, with an index from here on.
const FIRST: u16 = 1 << 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Field(usize),
    Slope(Expr),
    /// The integral from the left end.
    Primitive(Expr),
    Integral(Expr),
    Point {
        of: Expr,
        place: Expr,
    },
    /// By `max` or by `min`.
    Extreme(Expr, Binary),
    /// It holds other terms, and so must wait for them.
    Measure(Measure),
}

impl Term {
    pub fn parts(self) -> Vec<Expr> {
        match self {
            Self::Field(_) => Vec::new(),
            Self::Slope(of) | Self::Primitive(of) | Self::Integral(of) | Self::Extreme(of, _) => vec![of],
            Self::Point { of, place } => vec![of, place],
            Self::Measure(measure) => measure.parts(),
        }
    }
}

/// An inner field that an expression holds, other than in an integral or an extreme.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Held {
    pub field: usize,
    /// Of its derivative along the inner coordinate.
    pub order: u8,
    /// None if it is not taken at one.
    pub place: Option<Expr>,
}

#[derive(Clone, Debug)]
struct Entry {
    term: Term,
    symbol: Expr,
    varies: bool,
    held: Vec<Held>,
    depth: usize,
    span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Terms {
    entries: Vec<Entry>,
    indices: FxHashMap<Term, usize>,
}

impl Terms {
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// The symbol of a term that the text first has at `span`.
    pub fn add(&mut self, graph: &mut Graph, measures: &Measures, term: Term, span: Span) -> Expr {
        if let Some(&index) = self.indices.get(&term) {
            return self.entries[index].symbol;
        }
        let parts = term.parts();
        let (varies, held) = match term {
            Term::Field(field) => (true, vec![Held { field, order: 0, place: None }]),
            Term::Slope(of) => {
                (true, self.freely_held(graph, of).map(|own| Held { order: own.order + 1, ..own }).collect())
            }
            Term::Point { of, place } => {
                let placed = |own: Held| Held { place: own.place.or(Some(place)), ..own };
                (false, self.held(graph, of).into_iter().map(placed).collect())
            }
            Term::Primitive(_) => (true, Vec::new()),
            Term::Integral(_) | Term::Extreme(..) => (false, Vec::new()),
            Term::Measure(measure) => (self.varies(graph, measure.subject()), Vec::new()),
        };
        let is_field = match term {
            Term::Field(_) => true,
            Term::Measure(measure) => measures.would_vary(graph, measure),
            _ => parts.iter().any(|&part| measures.varies(graph, part)),
        };
        let index = usize::from(FIRST) + self.entries.len();
        let symbol = graph.var(if is_field { Var::value(index) } else { Var::global(index) });
        let depth = 1 + parts.iter().map(|&part| self.depth(graph, part)).max().unwrap_or(0);
        self.indices.insert(term, self.entries.len());
        self.entries.push(Entry { term, symbol, varies, held, depth, span });
        symbol
    }

    /// The term that a variable is the symbol of, or a derivative of that.
    pub fn term(&self, var: Var) -> Option<Term> {
        self.entry(var).map(|entry| entry.term)
    }

    /// The same for an expression that is no more than such a variable.
    pub fn lone(&self, graph: &Graph, expr: Expr) -> Option<Term> {
        if let Node::Var(var) = graph.node(expr) { self.term(var) } else { None }
    }

    /// The inner field, or the rate of one, that an expression is.
    pub fn unknown(&self, graph: &Graph, expr: Expr) -> Option<Var> {
        match (self.lone(graph, expr)?, graph.node(expr)) {
            (Term::Field(field), Node::Var(Var::Field { dx, dt, .. })) => {
                Some(Var::Field { index: field as u16, dx, dt })
            }
            _ => None,
        }
    }

    pub fn span(&self, var: Var) -> Span {
        self.entry(var).map(|entry| entry.span).unwrap_or_default()
    }

    /// The variables in an expression that stand for terms.
    pub fn symbols(&self, graph: &Graph, expr: Expr) -> Vec<Var> {
        let kinds = (Holds::FIELD | Holds::GLOBAL).when(!self.entries.is_empty());
        graph.variables(&[expr], kinds).into_iter().filter(|&var| self.entry(var).is_some()).collect()
    }

    /// Those of them that vary along the inner coordinate.
    pub fn varying(&self, graph: &Graph, expr: Expr) -> Vec<Var> {
        let varies = |var: &Var| self.entry(*var).is_some_and(|entry| entry.varies);
        self.symbols(graph, expr).into_iter().filter(varies).collect()
    }

    /// Whether an expression varies along the inner coordinate.
    pub fn varies(&self, graph: &Graph, expr: Expr) -> bool {
        !self.varying(graph, expr).is_empty() || holds_coordinate(graph, expr)
    }

    /// Whether it holds the coordinate or any term.
    pub fn concerns(&self, graph: &Graph, expr: Expr) -> bool {
        !self.symbols(graph, expr).is_empty() || holds_coordinate(graph, expr)
    }

    pub fn held(&self, graph: &Graph, expr: Expr) -> Vec<Held> {
        let mut all = Vec::new();
        for own in self.entries_in(graph, expr).flat_map(|entry| &entry.held) {
            if !all.contains(own) {
                all.push(*own);
            }
        }
        all
    }

    /// Those that are not taken at a place.
    pub fn freely_held(&self, graph: &Graph, expr: Expr) -> impl Iterator<Item = Held> + use<> {
        self.held(graph, expr).into_iter().filter(|own| own.place.is_none())
    }

    /// The first thing that the text differentiates along the coordinate, of those that hold this slope.
    pub fn flux_with(&self, graph: &Graph, slope: Var) -> Option<Expr> {
        let mut all = self
            .entries
            .iter()
            .filter_map(|entry| if let Term::Slope(of) = entry.term { Some(of) } else { None });
        all.find(|&of| self.symbols(graph, of).contains(&slope))
    }

    /// How deeply its terms are nested.
    pub fn depth(&self, graph: &Graph, expr: Expr) -> usize {
        self.entries_in(graph, expr).map(|entry| entry.depth).max().unwrap_or(0)
    }

    fn entries_in(&self, graph: &Graph, expr: Expr) -> impl Iterator<Item = &Entry> {
        self.symbols(graph, expr).into_iter().filter_map(|var| self.entry(var))
    }

    fn entry(&self, var: Var) -> Option<&Entry> {
        let (Var::Field { index, .. } | Var::Global { index, .. }) = var else { return None };
        self.entries.get(usize::from(index.checked_sub(FIRST)?))
    }
}

pub fn holds_coordinate(graph: &Graph, expr: Expr) -> bool {
    graph.variables(&[expr], Holds::PARAM).contains(&COORDINATE)
}
