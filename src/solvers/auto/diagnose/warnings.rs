//! Warnings of what a run may have missed, where no estimate of its error would show it.

use crate::diagnostic::brief;
use crate::solvers::auto::state::RunState;
use crate::system::System;

/// Call after the first step. If a speed depends on the slope, a kink in the data may have to open into a
/// fan, yet staying as it is also meets the equation. Only diffusion that the mesh resolves can choose.
pub fn warn_of_kinks(system: &System, state: &RunState) -> Option<String> {
    let (mesh, form, model) = (state.mesh(), system.weak_form(), system.model());
    let is_unresolved = |&(field, at): &(usize, f64)| {
        let bounds = state.stabilizer().bounds()[field];
        let diffusivity = bounds.diffusivity + state.stabilization().viscosities[field];
        bounds.transport * mesh.length(mesh.find(at, 0.0).0)
            > (state.space().shape().modes.pow(2) as f64) * diffusivity
    };
    let kinks = system.landmarks.initial.breaks.iter().filter(|mark| !mark.jumps);
    let fields = (0..form.fields()).filter(|&field| form.roles()[field].is_carried_by_slope);
    let (field, at) =
        fields.flat_map(|field| kinks.clone().map(move |mark| (field, mark.at))).find(is_unresolved)?;
    Some(format!(
        "the initial data have a kink at {} = {}, which this equation may open into a fan, and the run may have \
         missed that; round the kink off, or solve for the slope of `{}`",
        model.space.name,
        brief(at),
        model.fields[field].name,
    ))
}
