//! The syntax tree. It records what was typed; `model` decides what it means.

use crate::diagnostic::Span;

/// The function that a bracket taken at a place is a call of. Its arguments are the bracket, the place and any time.
pub const AT_A_PLACE: &str = "(...)";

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
    /// Of the name that it defines, as in `let R[j] = ...`.
    pub indices: Vec<Term>,
    /// Those of a trailing `for`.
    pub clauses: Vec<Clause>,
    pub span: Span,
}

impl Statement {
    /// One with no indices and no `for`.
    pub fn plain(kind: StatementKind, span: Span) -> Self {
        Self { kind, indices: Vec::new(), clauses: Vec::new(), span }
    }
}

/// What follows `for`, or a comma after that.
#[derive(Clone, Debug)]
pub struct Clause {
    pub variable: Name,
    pub extent: Extent,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Extent {
    /// `j in 1:n`, or `j in 1:2:n` with a step.
    Range { ends: [Term; 2], step: Option<Term> },
    /// `x in [a, b]`
    Region([Term; 2]),
}

/// `target = value`, after the colon of an event.
#[derive(Clone, Debug)]
pub struct Action {
    pub target: Term,
    pub value: Term,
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
    /// `r in [0, R] at each z`
    InnerInterval {
        variable: Name,
        ends: [Term; 2],
        outer: Name,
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
    OutputWhen(Term),
    StopWhen(Term),
    When {
        test: Term,
        actions: Vec<Action>,
    },
    Every {
        period: Term,
        actions: Vec<Action>,
    },
    /// `value` is a [`TermKind::Text`].
    Label {
        name: Name,
        value: Term,
    },
    /// `eigenvalues E[1:10] near z`
    Eigenvalues {
        name: Name,
        range: [Term; 2],
        near: Option<Term>,
    },
    Method(Method),
}

impl StatementKind {
    /// Every expression that stands directly in the statement.
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Self::Param { value, .. }
            | Self::Let { value, .. }
            | Self::Exact { value, .. }
            | Self::Guess { value, .. }
            | Self::Report { value, .. }
            | Self::Label { value, .. }
            | Self::OutputEvery(value)
            | Self::OutputWhen(value)
            | Self::StopWhen(value) => vec![value],
            Self::Interval { ends, .. } | Self::InnerInterval { ends, .. } => ends.iter().collect(),
            Self::When { test: first, actions } | Self::Every { period: first, actions } => {
                let sides = actions.iter().flat_map(|action| [&action.target, &action.value]);
                [first].into_iter().chain(sides).collect()
            }
            Self::Eigenvalues { range, near, .. } => range.iter().chain(near).collect(),
            Self::Relation { at, members } => at.iter().map(|place| &place.value).chain(members).collect(),
            Self::OutputTimes(times) => times.iter().collect(),
            Self::Method(method) => method.options.iter().map(|(_, value)| value).collect(),
        }
    }

    /// The name that the statement is about, with what it says of it.
    pub fn definition(&self) -> Option<(&Name, &Term)> {
        match self {
            Self::Param { name, value }
            | Self::Let { name, value, .. }
            | Self::Exact { name, value }
            | Self::Guess { name, value }
            | Self::Report { name, value }
            | Self::Label { name, value } => Some((name, value)),
            _ => None,
        }
    }

    /// The same statement with each of its [terms](Self::terms) replaced, and any [name](Self::definition) too.
    pub fn map<'a, E>(
        &'a self,
        rename: impl FnOnce(&Name) -> Name,
        mut f: impl FnMut(&'a Term) -> Result<Term, E>,
    ) -> Result<Self, E> {
        let mut each =
            |Action { target, value }: &'a Action| Ok(Action { target: f(target)?, value: f(value)? });
        Ok(match self {
            Self::When { test, actions } => Self::When {
                actions: actions.iter().map(&mut each).collect::<Result<_, E>>()?,
                test: f(test)?,
            },
            Self::Every { period, actions } => Self::Every {
                actions: actions.iter().map(&mut each).collect::<Result<_, E>>()?,
                period: f(period)?,
            },
            Self::Param { name, value } => Self::Param { name: rename(name), value: f(value)? },
            Self::Let { name, arguments, value } => {
                Self::Let { name: rename(name), arguments: arguments.clone(), value: f(value)? }
            }
            Self::Exact { name, value } => Self::Exact { name: rename(name), value: f(value)? },
            Self::Guess { name, value } => Self::Guess { name: rename(name), value: f(value)? },
            Self::Report { name, value } => Self::Report { name: rename(name), value: f(value)? },
            Self::Label { name, value } => Self::Label { name: rename(name), value: f(value)? },
            Self::Interval { variable, ends: [a, b], periodic } => {
                Self::Interval { variable: variable.clone(), ends: [f(a)?, f(b)?], periodic: *periodic }
            }
            Self::InnerInterval { variable, ends: [a, b], outer } => {
                Self::InnerInterval { variable: variable.clone(), ends: [f(a)?, f(b)?], outer: outer.clone() }
            }
            Self::Relation { at, members } => {
                let place = |at: &'a Place| Ok(Place { variable: at.variable.clone(), value: f(&at.value)? });
                let at = at.as_ref().map(place).transpose()?;
                Self::Relation { at, members: members.iter().map(f).collect::<Result<_, E>>()? }
            }
            Self::OutputTimes(times) => Self::OutputTimes(times.iter().map(f).collect::<Result<_, E>>()?),
            Self::OutputEvery(step) => Self::OutputEvery(f(step)?),
            Self::OutputWhen(test) => Self::OutputWhen(f(test)?),
            Self::StopWhen(test) => Self::StopWhen(f(test)?),
            Self::Eigenvalues { name, range: [a, b], near } => Self::Eigenvalues {
                name: name.clone(),
                range: [f(a)?, f(b)?],
                near: near.as_ref().map(f).transpose()?,
            },
            Self::Method(Method { name, options }) => {
                let options = options.iter().map(|(option, value)| Ok((option.clone(), f(value)?)));
                Self::Method(Method { name: name.clone(), options: options.collect::<Result<_, E>>()? })
            }
        })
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
    /// Indices and ranges are not among them.
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = &Self> {
        let (first, rest): (&[Self], &[_]) = match &self.kind {
            TermKind::Number(_) | TermKind::Name(_) | TermKind::Text(_) => (&[], &[]),
            TermKind::Call { arguments: terms, .. } | TermKind::List(terms) => (terms, &[]),
            TermKind::Member(member) => (member.arguments.as_deref().unwrap_or_default(), &[]),
            TermKind::Derivative { of, .. }
            | TermKind::Negate(of)
            | TermKind::Not(of)
            | TermKind::Sided { place: of, .. }
            | TermKind::Repeated { of, .. } => (std::slice::from_ref(of), &[]),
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

    /// The same term with each of its [operands](Self::operands) replaced. Its families have been written out.
    pub fn map_operands(&self, mut f: impl FnMut(&Self) -> Self) -> Self {
        let kind = match &self.kind {
            TermKind::Call { function, arguments } => {
                TermKind::Call { function: function.clone(), arguments: arguments.iter().map(f).collect() }
            }
            TermKind::Derivative { of, letters } => {
                TermKind::Derivative { of: f(of).into(), letters: letters.clone() }
            }
            TermKind::Negate(of) => TermKind::Negate(f(of).into()),
            TermKind::Not(of) => TermKind::Not(f(of).into()),
            TermKind::Sided { place, is_right } => {
                TermKind::Sided { place: f(place).into(), is_right: *is_right }
            }
            TermKind::Power(pair) => TermKind::Power(pair.each_ref().map(f).into()),
            TermKind::Chain { first, rest } => TermKind::Chain {
                first: f(first).into(),
                rest: rest.iter().map(|(operator, term)| (*operator, f(term))).collect(),
            },
            other => other.clone(),
        };
        Self { kind, span: self.span }
    }

    /// The word that it is, or calls.
    pub fn word(&self) -> Option<&str> {
        match &self.kind {
            TermKind::Name(word) | TermKind::Call { function: Name { text: word, .. }, .. } => Some(word),
            _ => None,
        }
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
    /// A side of a place: `a+` is its right, and `a-` its left. It is a whole argument, or the place of an `at`.
    Sided {
        place: Box<Term>,
        is_right: bool,
    },
    /// This and the kinds below are gone once families are written out.
    Member(Box<Member>),
    /// The value of a definition, or an item of such a list.
    List(Vec<Term>),
    /// An argument or an item with a `for`.
    Repeated {
        of: Box<Term>,
        clauses: Vec<Clause>,
    },
}

/// `c[j]`, `K[i, j]` or `c[j]_x(0, t)`.
#[derive(Clone, Debug)]
pub struct Member {
    pub family: Name,
    pub indices: Vec<Term>,
    /// With its `_`, if there is one.
    pub suffix: String,
    pub arguments: Option<Vec<Term>>,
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
    /// The single `=` in a test, or in `position(u = 0.5)`.
    Crosses,
}
