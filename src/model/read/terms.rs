//! Walks over the syntax tree, without recursion.

use crate::syntax::ast::{Term, TermKind};

pub fn operands(term: &Term) -> impl DoubleEndedIterator<Item = &Term> {
    let (first, rest): (&[Term], &[_]) = match &term.kind {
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

/// The term and all that it holds, in the order of the text.
pub fn walk(root: &Term) -> impl Iterator<Item = &Term> {
    let (mut first, mut waiting) = (Some(root), Vec::new());
    std::iter::from_fn(move || {
        let term = first.take().or_else(|| waiting.pop())?;
        waiting.extend(operands(term).rev());
        Some(term)
    })
}

pub fn is_name(term: &Term, name: &str) -> bool {
    matches!(&term.kind, TermKind::Name(word) if word == name)
}
