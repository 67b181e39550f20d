//! Warnings of what a run may have missed, where no estimate of its error would show it.

use super::resolution::WIDTHS_PER_PULSE;
use super::solver::Solver;
use crate::diagnostic::brief;
use crate::system::landmarks::{may_peak, narrowest_band};

/// A step that changes a field by this many widths of a band still has a stage inside it.
const WIDTHS_PER_STEP: f64 = WIDTHS_PER_PULSE / 4.0;

impl Solver<'_> {
    /// Call at the end of the run. Steps see the equations only at the values that they happen to sample.
    pub fn doubt_bands(&self) -> Option<String> {
        let model = self.system.model();
        if !may_peak(model) {
            return None;
        }
        model.fields.iter().zip(&self.tolerance.sizes).enumerate().find_map(|(index, (field, size))| {
            let range = Some([size.range.low, size.range.high]).filter(|_| !size.is_level() && !field.is_added())?;
            let band = narrowest_band(model, &self.system.binding, index, range)?;
            (size.longest_stride > WIDTHS_PER_STEP * band.width).then(|| {
                format!(
                    "the equations have a narrow peak near `{name}` = {}, which steps may have passed over unseen; \
                     set a `max_dt` that keeps each step's change in `{name}` below {:.0e} or, for a heat \
                     capacity, write the equation for the enthalpy",
                    brief(band.from.midpoint(band.to)),
                    band.width,
                    name = field.name,
                )
            })
        })
    }

    /// Call after the first step. If a speed depends on the slope, a kink in the data may have to open into a
    /// fan, yet staying as it is also meets the equation. Only diffusion that the mesh resolves can choose.
    pub fn doubt_kinks(&self) -> Option<String> {
        let (mesh, form) = (&self.step.mesh, self.galerkin.form);
        let unresolved = |(field, at): (usize, f64)| {
            let peaks = self.galerkin.viscosity.peaks[field];
            let diffusivity = peaks.diffusivity + self.galerkin.viscosity.values[field];
            peaks.transport * mesh.length(mesh.find(at, 0.0).0)
                > (self.step.shape().modes.pow(2) as f64) * diffusivity
        };
        let kinks = self.system.landmarks.initial.breaks.iter().filter(|mark| !mark.jumps);
        let fields = (0..form.fields).filter(|&field| form.roles[field].is_carried_by_slope);
        let (field, at) = fields
            .flat_map(|field| kinks.clone().map(move |mark| (field, mark.at)))
            .find(|&pair| unresolved(pair))?;
        let model = self.system.model();
        Some(format!(
            "the initial data have a kink at {} = {}, which this equation may open into a fan, and the run may have \
             missed that; round the kink off, or solve for the slope of `{}`",
            model.space.name,
            brief(at),
            model.fields[field].name,
        ))
    }
}
