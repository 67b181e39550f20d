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
    pub fn all(system: &'a System) -> Vec<Self> {
        let model = system.model();
        let unknown = |name: &'a String, var: Var| Self {
            name,
            unknown: Some(var),
            is_field: matches!(var, Var::Field { .. }),
            formula: Formula::unknown(system, var),
        };
        let fields = model.wholes().into_iter().enumerate().filter(|(_, field)| !field.is_added());
        let scalars = model.globals.iter().enumerate().filter(|(_, global)| !global.is_added());
        let mut columns: Vec<Self> = fields.map(|(k, field)| unknown(&field.name, Var::value(k))).collect();
        columns.extend(scalars.map(|(k, global)| unknown(&global.name, Var::global(k))));
        columns.extend(model.reports.iter().map(|report| Self {
            name: &report.name,
            unknown: None,
            is_field: report.is_field,
            formula: Formula::new(system, report.value),
        }));
        columns.sort_by_key(|column| !column.is_field);
        columns
    }

    /// The names of the columns that do not vary in space, in their order.
    pub fn scalar_names(model: &Model) -> impl Iterator<Item = &str> {
        let unknowns =
            model.globals.iter().filter(|global| !global.is_added()).map(|global| global.name.as_str());
        unknowns
            .chain(model.reports.iter().filter(|report| !report.is_field).map(|report| report.name.as_str()))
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
