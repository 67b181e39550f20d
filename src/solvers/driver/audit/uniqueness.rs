//! A steady solution that is one of a family, as when a density lacks its normalization. The solver finds that its
//! equations hardly resist some change; this names the field.

use super::record::Record;
use super::{Suspect, Suspects};
use crate::diagnostic::Diagnostic;
use crate::symbolic::Var;
use crate::system::System;

struct Steady;

pub fn suspect(system: &System, suspects: &mut Suspects) {
    if system.binding.span.is_none() {
        suspects.push(Box::new(Steady));
    }
}

impl Suspect for Steady {
    fn judge(&self, record: &Record) -> Option<Diagnostic> {
        let (model, snapshot) =
            (record.system().model(), record.solved().next().filter(|_| record.is_undetermined())?);
        let is_open = |&(field, &error): &(usize, &f64)| {
            !model.fields[field].is_added() && 2.0 * error > record.size(snapshot, Var::value(field))
        };
        let (field, _) = snapshot.estimates.iter().take(model.fields.len()).enumerate().find(is_open)?;
        let span = model.equations[field].span;
        let name = &model.fields[field].name;
        let message = format!("this equation and its conditions may leave a constant in `{name}` free");
        let help = format!(
            "if so, let a value of `{name}`, or its integral, replace a condition that the others imply"
        );
        model
            .warnings
            .iter()
            .all(|told| told.span != Some(span))
            .then(|| Diagnostic::at(span, message).with_help(help))
    }
}
