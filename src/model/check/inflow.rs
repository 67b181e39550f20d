//! Whether an end has one condition for each characteristic that enters there.

use super::{Block, Start};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::wording::Vocabulary;
use crate::symbolic::Side;

/// `given` are the conditions beyond those that slopes need. `unjudged` of them may belong to no block.
pub(super) fn judge(
    blocks: &[Block],
    unjudged: usize,
    start: &Start,
    words: &Vocabulary,
    side: Side,
    given: &[Span],
) -> Vec<Diagnostic> {
    let mut mistakes = Vec::new();
    let (mut fewest, mut most, mut welcome, mut short) = (0, unjudged, Vec::new(), None);
    let mut is_wrong_field = false;
    for block in blocks {
        let Some(passages) = &block.passages else { continue };
        let ([low, high], own) = (block.entering(start, side), &passages[side as usize].conditions);
        if low > own.len() || low > 0 && short.is_none() {
            is_wrong_field |= low > own.len();
            short = Some(block);
        }
        (fewest, most) = (fewest + low, most + high.min(own.len()));
        welcome.extend(own.iter().rev().skip(own.len().saturating_sub(high)));
    }
    if let Some(block) = short.filter(|_| given.len() < fewest || is_wrong_field) {
        mistakes.push(block.lacking(words, side));
    }
    let mut suspects = given.to_vec();
    suspects.sort_by_key(|span| (welcome.contains(span), std::cmp::Reverse(*span)));
    suspects.truncate(given.len().saturating_sub(most));
    mistakes.extend(suspects.into_iter().map(|span| surplus(blocks, words, side, span)));
    mistakes
}

fn surplus(blocks: &[Block], words: &Vocabulary, side: Side, span: Span) -> Diagnostic {
    let holds_it = |block: &&Block| {
        block.passages.as_ref().is_some_and(|both| both[side as usize].conditions.contains(&span))
    };
    let end = words.within(blocks.iter().find(holds_it).and_then(|block| block.extent)).end(side);
    let concerns =
        |block: &&Block| block.passages.as_ref().is_some_and(|both| both[side as usize].conditions == [span]);
    match blocks.iter().find(concerns) {
        Some(block) if block.order == 1 => Diagnostic::at(
            span,
            format!("the flow of {} leaves at {end}, so no condition can be set there", block.fields()),
        )
        .with_help("without diffusion, a field takes a condition only where its flow enters"),
        _ => Diagnostic::at(span, format!("this is one boundary condition too many at {end}")).with_help(
            "each end takes one for each field that diffuses, and one for each wave that enters there",
        ),
    }
}
