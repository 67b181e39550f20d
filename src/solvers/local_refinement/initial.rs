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
    let mut level = sample(system, survey_mesh(system, settings.elements));
    let mut sizes = Sizes::of(&level);
    let mut errors = errors_of_lines(system, &level, &mut sizes);
    for _ in 0..settings.max_levels {
        let is_coarse = |element: usize| {
            errors.iter().enumerate().any(|(field, errors)| errors[element] > settings.allowed(&sizes, field))
        };
        let mesh = bisect(&level.mesh, is_coarse);
        if mesh.len() == level.mesh.len() || mesh.len() > MAX_ELEMENTS {
            break;
        }
        let finer = sample(system, mesh);
        if finer.check_finite().is_err() {
            break;
        }
        errors = errors_of_lines(system, &finer, &mut sizes);
        level = finer;
    }
    (level, errors.into_iter().map(|errors| errors.into_iter().fold(0.0, f64::max)).collect())
}

fn sample(system: &System, mesh: Vec<f64>) -> Level {
    Level::initial(system, Layout::new(system, 1), mesh)
}

/// By field and element. The sizes take in the data that are seen on the way.
fn errors_of_lines(system: &System, level: &Level, sizes: &mut Sizes) -> Vec<Vec<f64>> {
    let inside = level.mesh.windows(2).flat_map(|ends| PROBES.map(|s| blend(ends[0], ends[1], s)));
    let probes = sample(system, inside.collect());
    sizes.include(&probes);
    let error = |field: usize, element: usize| {
        let line = |s| blend(level.value(element, field), level.value(element + 1, field), s);
        let gaps = (PROBES.len() * element..).zip(PROBES).map(|(k, s)| probes.value(k, field) - line(s));
        gaps.fold(0.0, |most: f64, gap| most.max(gap.abs()))
    };
    let of_field = |field| (0..level.elements()).map(|element| error(field, element)).collect();
    (0..level.layout.fields).map(of_field).collect()
}

fn bisect(mesh: &[f64], is_coarse: impl Fn(usize) -> bool) -> Vec<f64> {
    let mut finer = vec![mesh[0]];
    for (element, ends) in mesh.windows(2).enumerate() {
        let middle = ends[0].midpoint(ends[1]);
        finer.extend((is_coarse(element) && ends[0] < middle && middle < ends[1]).then_some(middle));
        finer.push(ends[1]);
    }
    finer
}
