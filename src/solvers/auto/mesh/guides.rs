//! The places where a switch on an unknown throws a source, and how fast they travel.
//!
//! Each Gauss point that such a place passes is a jump in time. Among nodes that travel with it, it passes none.

use super::shortness;
use crate::discretization::{Evaluator, Sample, Stages};
use crate::numerics::lanes::*;
use crate::solvers::auto::state::RunState;
use crate::system::System;

/// A field may rest at a switch, and there has no speed but that of its errors. So the levels that are followed lie
/// this many widths to either side.
const BESIDE: f64 = 10.0;
/// A pull below this is too faint to move a mesh for.
const FAINT: f64 = 0.01;

#[derive(Clone, Copy, Debug)]
pub struct Guide {
    pub element: usize,
    /// From -1 to 1.
    pub place: f64,
    pub speed: f64,
    pub weight: f64,
}

pub struct GuideFinder<'a> {
    switches: usize,
    evaluator: Option<Evaluator<'a>>,
}

impl<'a> GuideFinder<'a> {
    pub fn new(system: &'a System, modes: usize) -> Self {
        let (kernel, params) = (system.weak_form().switches(), &system.binding.params);
        Self {
            switches: kernel.map_or(0, |kernel| kernel.outputs().len() / 3),
            evaluator: kernel.map(|kernel| Evaluator::new(kernel, params, modes)),
        }
    }

    /// Those at the last stage.
    pub fn find(&mut self, state: &RunState, stages: &Stages) -> Vec<Guide> {
        let Some(evaluator) = &mut self.evaluator else { return Vec::new() };
        let (path, stabilization, mesh) = (state.path(stages), state.stabilization(), state.mesh());
        let (points, mut guides) = (&state.space().element().rule.points, Vec::new());
        // For each switch and side, the margin and the speed at the last point.
        let mut last = vec![[0.0; 2]; 2 * self.switches];
        for block in 0..path.shape().blocks() {
            vectorized!(simd => evaluator.run(simd, &Sample::new(simd, path, &stabilization, block, stages.count())));
            for (index, last) in last.iter_mut().enumerate() {
                let (columns, level) =
                    ([0, 1, 2].map(|k| evaluator.output(index / 2 * 3 + k)), [BESIDE, -BESIDE][index % 2]);
                for (lane, q) in
                    (0..path.shape().filled(block)).flat_map(|lane| (0..points.len()).map(move |q| (lane, q)))
                {
                    let [margin, width, speed] = columns.map(|column| column.at(q).0[lane]);
                    let (margin, element) = (margin - level * width, block * LANES + lane);
                    let [margin_before, speed_before] = std::mem::replace(last, [margin, speed]);
                    if margin * margin_before < 0.0 && shortness(mesh, element) > FAINT {
                        let back = margin / (margin - margin_before);
                        guides.push(Guide {
                            element,
                            place: if q == 0 { -1.0 } else { points[q] + back * (points[q - 1] - points[q]) },
                            speed: speed + back * (speed_before - speed),
                            weight: shortness(mesh, element) / mesh.length(element),
                        });
                    }
                }
            }
        }
        guides.retain(|guide| guide.speed.is_finite());
        guides
    }
}
