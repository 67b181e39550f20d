//! Where the cells lie: evenly, but with a face on each jump in the data.

use crate::system::System;

/// Jumps that are this fraction of the domain apart are one, and a cell's edges are this far inside it.
const ROUNDING: f64 = 1e-11;

pub struct Grid {
    /// The ends, and the jumps between them.
    cuts: Vec<f64>,
    /// The width of the narrowest thing in the data.
    narrowest: f64,
}

impl Grid {
    pub fn new(system: &System) -> Self {
        let ([left, right], marks) =
            (system.binding.ends, [&system.landmarks.space, &system.landmarks.initial]);
        let jumps = marks.iter().flat_map(|marks| &marks.breaks).filter(|mark| mark.jumps);
        let mut cuts: Vec<f64> = jumps.map(|mark| mark.at).chain([left, right]).collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|next, kept| *next - *kept < ROUNDING * (right - left));
        let mut moving = Vec::new();
        system.landmarks.moving_pulses(system.span()[0], &mut moving);
        let pulses = marks.iter().flat_map(|marks| &marks.pulses).chain(&moving).map(|pulse| pulse.width);
        let narrowest =
            cuts.windows(2).map(|ends| ends[1] - ends[0]).chain(pulses).fold(f64::INFINITY, f64::min);
        Self { cuts, narrowest }
    }

    pub fn extent(&self) -> f64 {
        self.cuts[self.cuts.len() - 1] - self.cuts[0]
    }

    /// With fewer cells than this, something in the data could fall between them.
    pub fn fewest(&self) -> f64 {
        self.extent() / self.narrowest
    }

    /// The faces of about this many cells.
    pub fn faces(&self, count: f64) -> Vec<f64> {
        let mut faces = vec![self.cuts[0]];
        for ends in self.cuts.windows(2) {
            let parts = (count * (ends[1] - ends[0]) / self.extent()).round().max(1.0);
            faces.extend((1..parts as usize).map(|k| ends[0] + (ends[1] - ends[0]) * k as f64 / parts));
            faces.push(ends[1]);
        }
        faces
    }

    /// How far from a face the data surely have the value of one side.
    pub fn inset(&self) -> f64 {
        let furthest = self.cuts[0].abs().max(self.cuts[self.cuts.len() - 1].abs());
        (ROUNDING * self.extent()).max(64.0 * f64::EPSILON * furthest)
    }
}
