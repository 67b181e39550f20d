//! The syntax tree. It records what was typed; `model` decides what it means.

use crate::diagnostic::Span;

#[derive(Clone, Debug, Default)]
pub struct Ast {
    pub statements: Vec<Statement>,
    /// Statements that did not parse, so that later checks do not report their absence as well.
    pub broken: Vec<Broken>,
}

#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub struct Broken {
    pub span: Span,
    /// The name after a leading `param` or `let`.
    pub defines: Option<Name>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Param {
        name: Name,
        value: Term,
    },
    /// `arguments` is empty unless a function is defined.
    Let {
        name: Name,
        arguments: Vec<Name>,
        value: Term,
    },
    /// `x in [0, 1]`, and the time span too.
    Interval {
        variable: Name,
        ends: [Term; 2],
        periodic: bool,
    },
    /// An equation, a condition or initial data: two or more members joined by `=`.
    Relation {
        at: Option<Place>,
        members: Vec<Term>,
    },
    Exact {
        name: Name,
        value: Term,
    },
    Guess {
        name: Name,
        value: Term,
    },
    Report {
        name: Name,
        value: Term,
    },
    OutputTimes(Vec<Term>),
    OutputEvery(Term),
    StopWhen(Term),
    Method(Method),
}

impl StatementKind {
    /// Every expression that stands directly in the statement.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Self::Param { value, .. }
            | Self::Let { value, .. }
            | Self::Exact { value, .. }
            | Self::Guess { value, .. }
            | Self::Report { value, .. }
            | Self::OutputEvery(value)
            | Self::StopWhen(value) => vec![value],
            Self::Interval { ends, .. } => ends.iter().collect(),
            Self::Relation { at, members } => at.iter().map(|place| &place.value).chain(members).collect(),
            Self::OutputTimes(times) => times.iter().collect(),
            Self::Method(method) => method.options.iter().map(|(_, value)| value).collect(),
        }
    }
}

/// The prefix `at x = L:`.
#[derive(Clone, Debug)]
pub struct Place {
    pub variable: Name,
    pub value: Term,
}

#[derive(Clone, Debug)]
pub struct Method {
    pub name: Name,
    /// A word such as `moving` is a [`TermKind::Name`].
    pub options: Vec<(Name, Term)>,
}

#[derive(Clone, Debug)]
pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

impl Term {
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = &Self> {
        let (first, rest): (&[Self], &[_]) = match &self.kind {
            TermKind::Number(_) | TermKind::Name(_) | TermKind::Text(_) => (&[], &[]),
            TermKind::Call { arguments, .. } => (arguments, &[]),
            TermKind::Derivative { of, .. } | TermKind::Negate(of) | TermKind::Not(of) => {
                (std::slice::from_ref(of), &[])
            }
            TermKind::Power(pair) => (&pair[..], &[]),
            TermKind::Chain { first, rest } => (std::slice::from_ref(first), rest),
        };
        first.iter().chain(rest.iter().map(|(_, term)| term))
    }

    /// The term and all that it holds, in the order of the text, without recursion.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let (mut first, mut waiting) = (Some(self), Vec::new());
        std::iter::from_fn(move || {
            let term = first.take().or_else(|| waiting.pop())?;
            waiting.extend(term.operands().rev());
            Some(term)
        })
    }

    pub fn is_name(&self, name: &str) -> bool {
        matches!(&self.kind, TermKind::Name(word) if word == name)
    }
}

/// Chains are flat, so that a tree is only as deep as its brackets, signs and powers.
#[derive(Clone, Debug)]
pub enum TermKind {
    Number(f64),
    /// A whole word, any derivative suffix included: only the definitions tell `u_x` from `T_inf`.
    Name(String),
    Text(String),
    Call {
        function: Name,
        arguments: Vec<Term>,
    },
    /// A suffix on a bracket or a call: `(u^2)_xt` has the letters `xt`.
    Derivative {
        of: Box<Term>,
        letters: Name,
    },
    Negate(Box<Term>),
    Not(Box<Term>),
    Power(Box<[Term; 2]>),
    /// Operators of one precedence, from left to right. Comparisons chain as in `0 < x < 1`.
    Chain {
        first: Box<Term>,
        rest: Vec<(Operator, Term)>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
    /// The single `=` inside a call, as in `position(u = 0.5)`.
    Crosses,
}
