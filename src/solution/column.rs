//! The unknowns and reports of a problem, by name.

use super::Formula;
use crate::model::Model;
use crate::symbolic::Var;
use crate::system::System;

/// A named result: an unknown or a report.
#[derive(Debug)]
pub struct Column<'a> {
    pub name: &'a str,
    /// None for a report.
    pub unknown: Option<Var>,
    /// Whether it varies in space.
    pub is_field: bool,
    pub formula: Formula<'a>,
}

impl<'a> Column<'a> {
    /// But for those that vary in a particle.
    pub fn all(system: &'a System) -> Vec<Self> {
        let mut columns = Self::named(system, |name| !system.model().is_in_particle(name));
        columns.sort_by_key(|column| !column.is_field);
        columns
    }

    /// The unknowns and then the reports whose names pass a test.
    pub(super) fn named(system: &'a System, is_wanted: impl Fn(&str) -> bool) -> Vec<Self> {
        let model = system.model();
        let unknown = |(name, var): (&'a String, Var)| Self {
            name,
            unknown: Some(var),
            is_field: matches!(var, Var::Field { .. }),
            formula: Formula::unknown(system, var),
        };
        let fields = model.wholes().into_iter().enumerate().filter(|(_, field)| !field.is_added());
        let scalars = model.globals.iter().enumerate().filter(|(_, global)| !global.is_added());
        let unknowns = fields
            .map(|(k, field)| (&field.name, Var::value(k)))
            .chain(scalars.map(|(k, global)| (&global.name, Var::global(k))));
        let reports = model.reports.iter().filter(|report| is_wanted(&report.name)).map(|report| Self {
            name: &report.name,
            unknown: None,
            is_field: report.is_field,
            formula: Formula::new(system, report.value),
        });
        unknowns.filter(|own| is_wanted(own.0)).map(unknown).chain(reports).collect()
    }

    /// The names of the columns that do not vary in space, in their order.
    pub fn scalar_names(model: &Model) -> impl Iterator<Item = &str> {
        let unknowns =
            model.globals.iter().filter(|global| !global.is_added()).map(|global| global.name.as_str());
        let reports =
            model.reports.iter().filter(|report| !report.is_field).map(|report| report.name.as_str());
        unknowns.chain(reports.filter(|name| !model.is_in_particle(name)))
    }

    /// The name of a field or of a scalar unknown.
    pub fn name_of(model: &Model, unknown: Var) -> &str {
        match unknown {
            Var::Field { index, .. } => &model.wholes()[usize::from(index)].name,
            Var::Global { index, .. } => &model.globals[usize::from(index)].name,
            _ => "",
        }
    }
}
