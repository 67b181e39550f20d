//! What the REPL says to a line that is only an expression: its value on a run, or else its simplified form.

use super::commands;
use super::expression::{Expression, Solved};
use super::session::{Outcome, Session, say};
use crate::diagnostic::{brief, rounded};
use crate::model::part_name;
use crate::output::notation;
use crate::symbolic::Holds;
use crate::syntax::words::first_word;

/// The digits shown of a result: enough for a tight tolerance.
const SOLVED_DIGITS: usize = 10;

pub fn answer(session: &Session, text: &str) -> Outcome {
    if !Expression::in_document(text, &session.document).is_ok_and(|whole| whole.query.is_complex) {
        return real_answer(session, text);
    }
    say("re: ");
    real_answer(session, &part_name(text, 0))?;
    say("im: ");
    real_answer(session, &part_name(text, 1))
}

fn real_answer(session: &Session, text: &str) -> Outcome {
    let expression = Expression::in_document(text, &session.document);
    let (word, rest) = first_word(text);
    let is_unknown =
        || Expression::in_document(word, &session.document).is_ok_and(|alone| alone.symbol() == Some(word));
    let resembles_a_command = rest.is_empty() || expression.is_err() && commands::nearest(word).is_some();
    if resembles_a_command && is_unknown() && !is_solved(session, word) {
        return Err(commands::unknown(word).into());
    }
    if is_solved(session, text)
        && !expression.as_ref().is_ok_and(|expression| expression.constant().is_some())
    {
        return on_last_run(session, text);
    }
    let expression = expression?;
    if let Some(value) = expression.constant() {
        return Ok(say(&format!("{}\n", number(value, f64::DIGITS as usize))));
    }
    if expression.holds(Holds::MEASURE) || expression.query.time.is_some() {
        // Only a run gives this a value, so say what stands in the way.
        return on_last_run(session, text);
    }
    Ok(say(&(notation::query(&expression.query) + "\n")))
}

fn is_solved(session: &Session, text: &str) -> bool {
    let solved = session.last.as_ref().and_then(|run| Solved::read(text, run, &session.document).ok());
    solved.is_some_and(|solved| solved.expression.holds(Holds::UNKNOWN))
}

fn on_last_run(session: &Session, text: &str) -> Outcome {
    let run = session.last_run()?.with_derivatives(text, &session.document)?;
    let solved = Solved::read(text, &run, &session.document)?;
    let snapshot = match solved.time() {
        Some(time) => run.at(&[time])?.remove(0),
        None => run.last().clone(),
    };
    let column = solved.column();
    let reading = column.formula.on(&snapshot);
    if !column.is_field {
        return Ok(say(&format!("{}\n", number(reading.scalar(), SOLVED_DIGITS))));
    }
    let when =
        if run.solution.is_steady() { String::new() } else { format!(" at t = {}", brief(snapshot.time)) };
    let range = match reading.range() {
        Some(range) => range.map(|end| rounded(end, 6)).join(" to "),
        None => return Ok(say(&format!("undefined{when}\n"))),
    };
    let form = notation::query(&solved.expression.query);
    Ok(say(&format!("{form}\n  from {range}{when}; `plot` and `table` show more\n")))
}

fn number(value: f64, digits: usize) -> String {
    if value.is_nan() { "undefined".to_owned() } else { rounded(value, digits) }
}
