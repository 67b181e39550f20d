//! What each event waits for, and what it does.

use super::{Line, Notation};
use crate::model::{Effect, Model};
use crate::symbolic::print::Style;

pub fn lines(model: &Model, notation: &mut Notation) -> Vec<Line> {
    if model.events.is_empty() {
        return Vec::new();
    }
    // Events are written for the true place, even where the equations are not.
    let own = std::mem::replace(&mut notation.printer.names.space, model.space.name.clone());
    notation.name_measures(&model.measures);
    let mut lines = Vec::new();
    for event in &model.events {
        let cause = match event.period {
            Some(period) => format!("every {}", notation.text(period)),
            None if let [crossing] = event.triggers[..]
                && crossing.guard.is_some()
                && matches!(event.effect, Effect::Stop) =>
            {
                format!("when this changes: {}", notation.text(crossing.test))
            }
            None => format!("when {}", notation.text(event.test)),
        };
        lines.push(Line::Remark(match event.effect {
            Effect::Stop => format!("stop {cause}"),
            Effect::Output => format!("output {cause}"),
            Effect::Note(_) => format!("note the first time {cause}"),
            Effect::Act(_) => format!("{cause}:"),
            Effect::Start(_) => "once the starting state is known:".to_owned(),
        }));
        for assignment in event.assignments() {
            let (target, indent) = (
                notation.graph.var(assignment.of),
                if notation.printer.style == Style::Plain { "  " } else { "" },
            );
            lines.push(Line::equation(
                format!("{indent}{}", notation.text(target)),
                notation.text(assignment.value),
            ));
        }
    }
    notation.printer.names.space = own;
    lines
}
