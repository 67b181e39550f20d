//! The domain and the time span.

use super::{Expressions, Lowerer};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::domain::Domain;
use crate::model::wording::number;
use crate::symbolic::{Expr, Holds, Side};
use crate::syntax::ast::{Ast, Name, Statement, StatementKind, Term, TermKind};

/// The interval of the inner coordinate.
#[derive(Clone, Debug)]
pub struct Inner {
    pub name: String,
    /// In params.
    pub ends: [Expr; 2],
    /// For messages: those as they were typed, and the other arguments of a field.
    pub labels: [String; 2],
    pub space: String,
    pub is_steady: bool,
    pub span: Span,
}

impl Inner {
    /// `p at r = R`
    pub fn name_at(&self, field: &str, side: Side) -> String {
        format!("{field} at {} = {}", self.name, self.labels[side as usize])
    }
}

/// If the interval in space is missing or has a mistake, the domain has no length.
pub fn read_domain<'a>(lowerer: &mut Lowerer<'a>, ast: &'a Ast) -> Domain {
    let space = lowerer.names().space();
    let mut domain = Domain {
        space: space.to_owned(),
        ends: [Expr::ZERO; 2],
        is_declared_periodic: false,
        infinite: [false; 2],
        span: Span::default(),
        time: None,
        time_span: Span::default(),
    };
    let (mut has_space, mut has_time) = (false, false);
    for statement in &ast.statements {
        let StatementKind::Interval { variable, ends, periodic } = &statement.kind else { continue };
        let (span, is_time, is_space) = (statement.span, variable.text == "t", variable.text == space);
        if !is_time && !is_space {
            // Under another name for time, every later line would be a mistake too.
            lowerer.give_up(second_interval(variable, space, span));
        } else if std::mem::replace(if is_time { &mut has_time } else { &mut has_space }, true) {
            lowerer.findings().lose(second_interval(variable, space, span));
        } else if is_time && *periodic {
            let mistake = Diagnostic::at(span, "time cannot be periodic");
            lowerer.findings().lose(mistake.with_help("run for several periods instead"));
        } else if is_time {
            domain.time = read_ends(lowerer, ends, "the time span", Holds::X | Holds::T | Holds::UNKNOWN);
            domain.time_span = span;
        } else {
            let forbidden = Holds::X | Holds::FIELD | Holds::MEASURE | Holds::RATE | Holds::PENDING;
            domain.ends = read_ends(lowerer, ends, "an end of the domain", forbidden).unwrap_or(domain.ends);
            (domain.is_declared_periodic, domain.span) = (*periodic, span);
        }
    }
    if !has_space {
        lowerer.findings().note_gap();
        if ast.broken.is_empty() {
            let help = format!("add a line such as `{space} in [0, 1]`");
            lowerer.findings().add(Diagnostic::new("the problem has no interval in space").with_help(help));
        }
    }
    domain
}

/// If it has a mistake, it is [0, 1].
pub fn read_inner<'a>(lowerer: &mut Lowerer<'a>, ast: &'a Ast) -> Option<Inner> {
    let (names, mut found) = (lowerer.names(), None);
    for Statement { kind, span, .. } in &ast.statements {
        let StatementKind::InnerInterval { variable, ends: terms, outer } = kind else { continue };
        let (name, space, span) = (&variable.text, names.space(), *span);
        let scaling = format!(
            "for particles of several sizes, let `{name}` run over [0, 1], and divide each derivative by the size"
        );
        let mistake = match () {
            _ if names.inner() != Some(name) && found.is_none() => {
                Diagnostic::at(variable.span, format!("`{name}` cannot be the inner coordinate too"))
                    .with_help("choose another name")
            }
            _ if found.is_some() => Diagnostic::at(span, "a problem has one inner coordinate")
                .with_help(scaling.replace(&format!("`{name}`"), "it")),
            _ => {
                if outer.text != space {
                    let mistake =
                        Diagnostic::at(outer.span, format!("`{}` is not the space variable", outer.text));
                    lowerer.findings().add(mistake.with_help(format!("write `at each {space}`")));
                }
                let values = terms.each_ref().map(|term| lowerer.lower(term));
                let is_fixed = |(value, term): (&Option<Expr>, &Term)| {
                    let Expressions { graph, terms, .. } = lowerer.built();
                    !term.walk().any(|own| own.is_name("inf") && names.meaning("inf").is_none())
                        && value.is_none_or(|own| {
                            !graph.holds(own, Holds::X | Holds::T | Holds::UNKNOWN | Holds::DELTA)
                                && !terms.concerns(graph, own)
                        })
                };
                let are_fixed = values.iter().zip(terms).all(is_fixed);
                let ends = values[0].zip(values[1]).map(<[Expr; 2]>::from).filter(|_| are_fixed);
                let label = |term: &Term| match &term.kind {
                    TermKind::Number(value) => number(*value),
                    TermKind::Name(word) => word.clone(),
                    _ => "...".to_owned(),
                };
                let (name, space, labels) = (name.clone(), space.to_owned(), terms.each_ref().map(label));
                let is_steady = names.is_steady();
                found = Some(Inner {
                    name,
                    ends: ends.unwrap_or([Expr::ZERO, Expr::ONE]),
                    labels,
                    space,
                    is_steady,
                    span,
                });
                if ends.is_some() {
                    continue;
                }
                lowerer.findings().note_gap();
                if are_fixed {
                    continue;
                }
                Diagnostic::at(span, "the ends of a particle must be finite numbers or params")
                    .with_help(scaling)
            }
        };
        lowerer.give_up(mistake);
    }
    found
}

pub fn read_ends<'a>(
    lowerer: &mut Lowerer<'a>,
    terms: &'a [Term; 2],
    what: &str,
    forbidden: Holds,
) -> Option<[Expr; 2]> {
    let [a, b] = terms.each_ref().map(|term| lowerer.restricted(term, what, forbidden));
    let ends = a.zip(b).map(<[Expr; 2]>::from);
    let ends = ends.filter(|ends| !ends.iter().any(|&end| lowerer.has_placeholder(end)));
    if ends.is_none() {
        lowerer.findings().note_gap();
    }
    ends
}

/// Once all is read, a problem that uses the time must have a span.
pub fn check_time_span(lowerer: &mut Lowerer, ast: &Ast, domain: &Domain) {
    let is_span = |statement: &Statement| match &statement.kind {
        StatementKind::Interval { variable, .. } => variable.text == "t",
        _ => false,
    };
    let (is_steady, first_use) = (lowerer.names().is_steady(), lowerer.first_use_of_time());
    if domain.time.is_some() || is_steady && first_use.is_none() || lowerer.is_exhausted() {
        return;
    }
    lowerer.findings().note_gap();
    if ast.broken.is_empty() && !ast.statements.iter().any(is_span) {
        let built = lowerer.built();
        let span = built.source_map.first(|value| built.graph.holds(value, Holds::RATE)).or(first_use);
        let help = match is_steady {
            true => {
                "add a line such as `t in [0, 1]`; a steady problem has no `t`, and its conditions read `u(0) = 1`"
            }
            false => "add a line such as `t in [0, 1]`",
        };
        let mistake =
            Diagnostic::new("this depends on time, but the problem has no time span").with_help(help);
        lowerer.findings().add(Diagnostic { span, ..mistake });
    }
}

fn second_interval(variable: &Name, space: &str, span: Span) -> Diagnostic {
    let name = &variable.text;
    if name == "t" || name == space {
        let help = if name == "t" {
            "keep one"
        } else {
            "keep one; for layers, let a coefficient jump with `if(...)`"
        };
        return Diagnostic::at(span, format!("`{name}` already has an interval")).with_help(help);
    }
    Diagnostic::at(span, format!("`{name}` would be a second space variable, beside `{space}`"))
        .with_help(format!(
            "a problem has one dimension in space, and time is always called `t`; for a particle at each place, add `at each {space}`"
        ))
}
