//! Initial data for an unknown that has no time derivative, and that its equation gives other values.

use super::record::Record;
use super::site::evaluate;
use super::{Suspect, Suspects};
use crate::diagnostic::{Diagnostic, Span, rounded};
use crate::model::{GlobalKind, SAMPLES};
use crate::symbolic::{Graph, Tape, Var};
use crate::system::System;

/// Data that were typed to two or three digits may differ by this fraction of the values.
const ROUNDED: f64 = 0.01;

struct Datum {
    of: Var,
    name: String,
    value: Tape,
    span: Span,
}

pub fn suspect(system: &System, graph: &Graph, suspects: &mut Suspects) {
    let model = system.model();
    for &(of, span) in model.given.iter().filter(|given| !super::relations::evolves(system, given.0)) {
        let (name, initial) = match of {
            Var::Field { index, dt: 0, .. } => {
                let field = &model.fields[usize::from(index)];
                (&field.name, field.initial)
            }
            Var::Global { index, dt: 0 } => {
                let global = &model.globals[usize::from(index)];
                let GlobalKind::Scalar { initial } = global.kind else { continue };
                (&global.name, initial)
            }
            _ => continue,
        };
        if let Some(value) = initial {
            suspects.push(Box::new(Datum {
                of,
                name: name.clone(),
                value: Tape::new(graph, &[value]),
                span,
            }));
        }
    }
}

impl Suspect for Datum {
    /// The start need not be an output time.
    fn needs_steps(&self) -> bool {
        true
    }

    fn judge(&self, record: &Record) -> Option<Diagnostic> {
        let start = record.snapshots().first().filter(|first| first.time == record.system().span()[0])?;
        let range = record.range(self.of);
        let allowed = ROUNDED.max(record.precision()) * range.abs().high;
        // The ends are left out, since data need not agree with the conditions.
        let [given, found] = SAMPLES[1..SAMPLES.len() - 1].iter().find_map(|&fraction| {
            let site = record.site(start, fraction);
            let ([given], found) =
                (evaluate::<f64, 1>(&self.value, |var| site.value(var)), site.value(self.of));
            ((given - found).abs() > allowed).then_some([given, found])
        })?;
        let (name, [given, found]) = (&self.name, [given, found].map(|value| rounded(value, 3)));
        let message = format!(
            "these data are ignored: `{name}` has no time derivative, and the equations start it at {found} \
             rather than {given}"
        );
        let help = format!("if they are only a starting point, write `guess {name} = ...`");
        Some(Diagnostic::at(self.span, message).with_help(help))
    }
}
