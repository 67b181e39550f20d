//! The output at the start time. The first step samples the data on its own grids, which exist only once it is
//! taken.

use super::locref::Settings;
use crate::solvers::marching::{Layout, Level, MAX_ELEMENTS, Sizes};
use crate::solvers::meshes::{blend, survey_mesh};
use crate::system::System;

/// Where a line is compared with the data. The middle alone would not show a bend that is odd about it.
const PROBES: [f64; 3] = [0.25, 0.5, 0.75];

/// The initial data on the coarse grid, bisected until straight lines meet the tolerance; and the error that is
/// left in each field.
pub fn resolve(system: &System, settings: &Settings) -> (Level, Vec<f64>) {
    let sample = |mesh| Level::initial(system, Layout::new(system, 1), mesh);
    let mut level = sample(survey_mesh(system, settings.elements));
    let (mut sizes, fields) = (Sizes::of(&level), 0..level.layout.fields);
    for depth in 0.. {
        let inside = level.mesh.windows(2).flat_map(|ends| PROBES.map(|s| blend(ends[0], ends[1], s)));
        let probes = sample(inside.collect());
        sizes.include(&probes);
        let error = |element: usize, field: usize| {
            let line = |s| blend(level.value(element, field), level.value(element + 1, field), s);
            let gaps = (PROBES.len() * element..).zip(PROBES).map(|(k, s)| probes.value(k, field) - line(s));
            gaps.fold(0.0, |most: f64, gap| most.max(gap.abs()))
        };
        let mut mesh = vec![level.mesh[0]];
        for (element, ends) in level.mesh.windows(2).enumerate() {
            let middle = ends[0].midpoint(ends[1]);
            let is_coarse =
                fields.clone().any(|field| error(element, field) > settings.allowed(&sizes, field));
            mesh.extend((is_coarse && ends[0] < middle && middle < ends[1]).then_some(middle));
            mesh.push(ends[1]);
        }
        let finer = (depth < settings.max_levels
            && (level.mesh.len() + 1..=MAX_ELEMENTS).contains(&mesh.len()))
        .then(|| sample(mesh))
        .filter(|finer| finer.check_finite().is_ok());
        let Some(finer) = finer else {
            let worst =
                |field| (0..level.elements()).map(|element| error(element, field)).fold(0.0, f64::max);
            let errors = fields.map(worst).collect();
            return (level, errors);
        };
        level = finer;
    }
    unreachable!("the depth is bounded")
}
