//! The columns of a complex result: its two parts, and its modulus.

use super::{Column, Formula};
use crate::model::{modulus_name, whole_name};
use crate::system::System;

impl<'a> Column<'a> {
    /// The same as [`Column::all`], with the modulus of each complex result in place of its parts. If
    /// no field is left, the surface of a particle stands in.
    pub fn for_figures(system: &'a System) -> Vec<Self> {
        let mut columns = Self::all(system);
        columns.retain(|column| !matches!(whole_name(column.name), Some((_, 1))));
        for column in &mut columns {
            let name = whole_name(column.name).map(|(name, _)| modulus_name(name));
            if let Some(modulus) = system.model().moduli.iter().find(|own| Some(&own.name) == name.as_ref()) {
                let formula = Formula::new(system, modulus.value);
                *column = Self { name: &modulus.name, unknown: None, is_field: modulus.is_field, formula };
            }
        }
        if !columns.iter().any(|column| column.is_field) {
            columns.splice(..0, Self::surfaces(system));
        }
        columns
    }

    /// The place among these of the other part, if this is a part of a complex result.
    pub fn partner(&self, columns: &[Column]) -> Option<usize> {
        let (name, part) = whole_name(self.name)?;
        columns.iter().position(|other| whole_name(other.name) == Some((name, 1 - part)))
    }
}
