//! What the highest-order terms say: whether short waves grow, and where characteristics enter.

use super::spectrum::Spectrum;
use super::{Extent, Start};
use crate::diagnostic::{Diagnostic, Span, listed};
use crate::model::values::SAMPLES;
use crate::model::wording::{self, Vocabulary};
use crate::symbolic::{Node, Side, Tape, Var};

/// Equations that are coupled at their highest order: `C*u_t + A*u_x...x + lower terms = 0`.
#[derive(Clone, Debug)]
pub struct Block {
    pub order: u8,
    pub time_order: u8,
    /// `C` and `A` at the start, in params and the true place.
    pub matrices: Tape,
    /// For an odd order, unless the domain is periodic.
    pub passages: Option<[Passage; 2]>,
    pub names: Vec<String>,
    pub extent: Option<Extent>,
    pub span: Span,
}

/// A block as one end sees it, moving with that end.
#[derive(Clone, Debug)]
pub struct Passage {
    /// The matrices with the initial data, and with the values that conditions impose there.
    pub states: [Tape; 2],
    /// Whether the speeds change during the run, so that an outflow may become an inflow.
    pub may_turn: bool,
    /// The conditions there that concern the block.
    pub conditions: Vec<Span>,
}

impl Block {
    /// The factor that turns an eigenvalue into a diffusivity or, for an odd order, a speed.
    fn sign(&self) -> f64 {
        if (self.order / 2) % 2 == 1 { -1.0 } else { 1.0 }
    }

    pub(super) fn fields(&self) -> String {
        listed(&self.names, "and")
    }

    /// The first place at which short waves grow without bound.
    fn unstable_at(&self, start: &Start) -> Option<f64> {
        if self.order % 2 == 1 && self.names.len() == 1 {
            return None;
        }
        let varies = self.matrices.nodes().contains(&Node::Var(Var::X));
        let (mut entries, mut radius, mut worst) = (Vec::new(), 0.0_f64, (0.0, None));
        for &fraction in &SAMPLES[..if varies { SAMPLES.len() } else { 1 }] {
            start.evaluate(&self.matrices, fraction, &mut entries);
            let Some(spectrum) = Spectrum::of(&entries) else { continue };
            radius = radius.max(spectrum.radius());
            for [re, im] in spectrum.values {
                let growth = if self.order % 2 == 1 { im.abs() } else { -self.sign() * re } - spectrum.doubt;
                if growth > worst.0 {
                    worst = (growth, Some(fraction));
                }
            }
        }
        // A diffusivity that should be zero somewhere may round to either side.
        worst.1.filter(|_| worst.0 > 1e-12 * radius)
    }

    pub(super) fn instability(&self, start: &Start, space: &str) -> Option<Diagnostic> {
        let (fraction, fields) = (self.unstable_at(start)?, self.fields());
        let varies = self.matrices.nodes().contains(&Node::Var(Var::X));
        let place =
            if varies { format!(" at {}", start.place(space, fraction, self.extent)) } else { String::new() };
        let highest = wording::derivative("u", space, self.order, 0);
        let lowest = wording::derivative("u", space, 0, self.time_order);
        let sign = if self.sign() < 0.0 { "" } else { "-" };
        let what = match (self.order, self.time_order) {
            (order, _) if order % 2 == 1 => format!("the wave speeds of {fields} are not real"),
            (_, 1) => format!("the diffusion of {fields} is negative"),
            _ => format!("the stiffness of {fields} is negative"),
        };
        let help = match self.order % 2 {
            0 => format!(
                "check the signs: a well-posed equation reads `{lowest} = {sign}D*{highest}` with D >= 0"
            ),
            _ => format!(
                "check the signs: waves obey `u_t = v_{space}` and `v_t = u_{space}`, with like signs"
            ),
        };
        let message = format!("{what}{place}, so ripples would grow without bound");
        Some(Diagnostic::at(self.span, message).with_help(help))
    }

    /// The fewest and the most conditions that it may take at an end, beyond those for slopes.
    pub(super) fn entering(&self, start: &Start, side: Side) -> [usize; 2] {
        let Some(passage) = self.passages.as_ref().map(|both| &both[side as usize]) else { return [0, 0] };
        let counts = passage
            .states
            .each_ref()
            .map(|state| self.count(start, state, side).unwrap_or([0, self.names.len()]));
        let most = if passage.may_turn { self.names.len() } else { counts[0][1].max(counts[1][1]) };
        [counts[0][0].min(counts[1][0]), most]
    }

    /// How many characteristics surely enter, and how many may.
    fn count(&self, start: &Start, matrices: &Tape, side: Side) -> Option<[usize; 2]> {
        let spectrum = |inside: f64| {
            let mut entries = Vec::new();
            start.evaluate(matrices, if side == Side::Left { inside } else { 1.0 - inside }, &mut entries);
            Spectrum::of(&entries)
        };
        // A speed that is less than its change over so short a way vanishes at the end.
        let (there, near) = (spectrum(1e-12)?, spectrum(1e-6)?);
        let doubt = there.doubt + (near.radius() - there.radius()).abs();
        let inward = || there.values.iter().map(|value| -side.outward() * self.sign() * value[0]);
        Some([
            inward().filter(|&speed| speed > doubt).count(),
            inward().filter(|&speed| speed >= -doubt).count(),
        ])
    }

    pub(super) fn lacking(&self, words: &Vocabulary, side: Side) -> Diagnostic {
        let words = words.within(self.extent);
        let (end, fields) = (words.end(side), self.fields());
        let help = match self.order {
            1 => format!("the flow enters there, so add a line such as `{}({}, t) = 0`", self.names[0], words.place(side)),
            _ => "an equation of odd order takes one more at one end than at the other, and its sign says which".to_owned(),
        };
        Diagnostic::at(self.span, format!("a boundary condition for {fields} is missing at {end}"))
            .with_help(help)
    }
}
