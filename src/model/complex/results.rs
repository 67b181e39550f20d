//! The two parts of a complex unknown or report, found again in a model.

use super::{modulus_name, partner_name, whole_name};
use crate::model::unknowns::Unknowns;
use crate::model::{Model, Report};
use crate::symbolic::{Graph, Var};

/// A report for each complex result. `unknowns` are those of the text.
pub fn moduli(graph: &mut Graph, unknowns: &Unknowns, reports: &[Report]) -> Vec<Report> {
    let fields =
        unknowns.fields().iter().enumerate().map(|(k, own)| (&own.name, Var::value(k), true, own.span));
    let scalars =
        unknowns.globals().iter().enumerate().map(|(k, own)| (&own.name, Var::global(k), false, own.span));
    let unknowns = fields.chain(scalars).filter(|own| whole_name(own.0).is_some());
    let mut parts: Vec<Report> = unknowns
        .map(|(name, var, is_field, span)| Report {
            name: name.clone(),
            value: graph.var(var),
            is_field,
            span,
        })
        .collect();
    parts.extend(reports.iter().filter(|report| whole_name(&report.name).is_some()).cloned());
    let modulus = |re: &Report| {
        let (name, 0) = whole_name(&re.name)? else { return None };
        let im = parts.iter().find(|other| whole_name(&other.name) == Some((name, 1)))?;
        Some(Report { name: modulus_name(name), value: graph.modulus([re.value, im.value]), ..*re })
    };
    parts.iter().filter_map(modulus).collect()
}

impl Model {
    /// The real and the imaginary part of each complex unknown, by their places among the fields and then the globals.
    /// Of several with one name, as in several regions, each takes the next.
    pub fn complex_pairs(&self) -> Vec<[usize; 2]> {
        let names: Vec<&String> =
            self.fields.iter().map(|own| &own.name).chain(self.globals.iter().map(|own| &own.name)).collect();
        let pair = |re: usize| {
            let partner = partner_name(names[re]).filter(|partner| partner < names[re])?;
            let earlier = names[..re].iter().filter(|&&name| name == names[re]).count();
            Some([re, (0..names.len()).filter(|&k| *names[k] == partner).nth(earlier)?])
        };
        (0..names.len()).filter_map(pair).collect()
    }
}
