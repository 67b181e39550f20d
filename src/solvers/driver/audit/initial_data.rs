//! Initial data that the start does not keep: those of an unknown without a time derivative, or of one that shares its
//! rate with an unknown that has no data.

use super::record::Record;
use super::site::evaluate;
use super::{Suspect, Suspects};
use crate::diagnostic::{Diagnostic, Span, rounded};
use crate::model::{GlobalKind, SAMPLES};
use crate::solution::Column;
use crate::symbolic::{Graph, Tape, Var};
use crate::system::System;

/// Data that were typed to two or three digits may differ by this fraction of the values.
const ROUNDED: f64 = 0.01;

struct Datum {
    of: Var,
    name: String,
    value: Tape,
    /// The one that it shares its rate with.
    partner: Option<String>,
    span: Span,
}

pub fn suspect(system: &System, graph: &Graph, suspects: &mut Suspects) {
    let model = system.model();
    let together = model.fields_that_jump_together(&system.binding.params, system.binding.ends);
    let is_given = |field: usize| {
        model.given.iter().any(|own| model.fields[field].name == Column::name_of(model, own.0))
    };
    let partner = together.iter().find(|&&field| !is_given(field) && !model.fields[field].is_added());
    for &(of, span) in &model.given {
        let is_shared = together.iter().any(|&field| of == Var::value(field));
        let partner = partner.filter(|_| is_shared).map(|&field| model.fields[field].name.clone());
        if partner.is_none() && (is_shared || super::relations::evolves(system, of)) {
            continue;
        }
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
                partner,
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
        let allowed =
            if self.partner.is_some() { record.precision() } else { ROUNDED.max(record.precision()) }
                * range.abs().high;
        // The ends are left out, since data need not agree with the conditions.
        let [given, found] = SAMPLES[1..SAMPLES.len() - 1].iter().find_map(|&fraction| {
            let site = record.site(start, fraction);
            let ([given], found) =
                (evaluate::<f64, 1>(&self.value, |var| site.value(var)), site.value(self.of));
            ((given - found).abs() > allowed).then_some([given, found])
        })?;
        let (name, [given, found]) = (&self.name, [given, found].map(|value| rounded(value, 3)));
        if let Some(partner) = &self.partner {
            let message = format!(
                "these data are not kept: `{name}` starts at {found} rather than {given}, since it shares its rate with `{partner}`, which has none"
            );
            return Some(
                Diagnostic::at(self.span, message)
                    .with_help(format!("give `{partner}` data too; they may be `steady`")),
            );
        }
        let message = format!(
            "these data are ignored: `{name}` has no time derivative, and the equations start it at {found} \
             rather than {given}"
        );
        let help = format!("if they are only a starting point, write `guess {name} = ...`");
        Some(Diagnostic::at(self.span, message).with_help(help))
    }
}
