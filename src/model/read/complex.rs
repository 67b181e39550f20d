//! Complex values while they are read. Each is `re + i*im` in the graph, and none outlasts its statement.

use super::calls::Call;
use super::lower::Halt;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::complex::{ANGLE, CONJUGATE, PAIR, PARTS};
use crate::model::{Measure, Running};
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Parts, Unary};

/// The mistake of a complex value in `what`.
pub fn not_real(span: Span, what: &str) -> Diagnostic {
    Diagnostic::at(span, format!("{what} must be real, but this is complex"))
        .with_help("take its `re(...)`, `im(...)`, `abs(...)` or `arg(...)`")
}

/// Those of the value of the term at `span`.
pub fn parts(graph: &mut Graph, value: Expr, span: Span) -> Result<Parts, Diagnostic> {
    graph.parts(value).map_err(|node| {
        let name = match node {
            Node::Unary(op, _) => Unary::NAMED.iter().find(|named| named.1 == op).map(|named| named.0),
            Node::Binary(op, ..) => Binary::NAMED.iter().find(|named| named.1 == op).map(|named| named.0),
            Node::Lookup { .. } => Some("table"),
            _ => None,
        };
        not_real(span, &name.map_or("a test".to_owned(), |name| format!("the argument of `{name}`")))
    })
}

/// The value of `re`, `im`, `arg` or `conj`, or of a pair of parts. None for any other function.
pub fn function(call: &Call, graph: &mut Graph) -> Result<Option<Expr>, Halt> {
    let name = call.name();
    if name == PAIR {
        return Ok(Some(graph.complex(call.exactly("a, b")?)));
    }
    if ![PARTS[0], PARTS[1], ANGLE, CONJUGATE].contains(&name) {
        return Ok(None);
    }
    let [value] = call.exactly("...")?;
    let [re, im] = parts(graph, value, call.span())?;
    Ok(Some(match name {
        ANGLE => graph.binary(Binary::Atan2, im, re),
        CONJUGATE => {
            let negated = graph.neg(im);
            graph.complex([re, negated])
        }
        _ if name == PARTS[0] => re,
        _ => im,
    }))
}

/// The measures of the two parts, if this is the measure of something complex.
pub fn measures(graph: &mut Graph, measure: Measure, span: Span) -> Result<Option<[Measure; 2]>, Diagnostic> {
    let (subject, is_complex) = (measure.subject(), |part: &Expr| graph.holds(*part, Holds::IMAGINARY));
    match measure {
        _ if measure.parts()[1..].iter().any(is_complex) => return Err(not_real(span, "a place")),
        _ if !is_complex(&subject) => return Ok(None),
        Measure::Integral { .. }
        | Measure::Point { .. }
        | Measure::Derivative { .. }
        | Measure::OverTime { kind: Running::Integral, .. } => {}
        _ => return Err(not_real(span, "what has an extreme or a crossing")),
    }
    let both = parts(graph, subject, span)?;
    Ok(Some(both.map(|of| measure.map(|part| if part == subject { of } else { part }))))
}
