//! What `spacetime`, `moving_grid` and `local_refinement` share: each steps from one [`Level`] of nodal values
//! to the next by an implicit formula on the [`Strip`] between them.
//!
//! The first two differ only in their [`Scheme`]; [`March`] runs either, in fixed or in controlled steps.

mod control;
mod ends;
mod galerkin;
mod layout;
mod level;
pub mod resolution;
mod sizes;
mod strip;

pub use ends::Ends;
pub use galerkin::{Galerkin, Station};
pub use layout::Layout;
pub use level::Level;
pub use sizes::{Sizes, unit};
pub use strip::{Rows, Strip};

use super::calendar::{Calendar, span};
use super::{Class, Failure, Goal, Interrupt, Norm, Options, Setback, Spec, Stepper, Target};
use crate::diagnostic::Diagnostic;
use crate::numerics::bdf::Tolerance;
use crate::solution::{Piecewise, Snapshot, Stats};
use crate::system::System;
use control::Control;

/// The most elements that a mesh may be given.
pub const MAX_ELEMENTS: usize = 200_000;

pub const DT: Spec = Spec::positive("dt").instead_of("tol");
pub const TOL: Spec = Spec::between("tol", 1e-10, 1.0).default(1e-3);

/// That of a method with those two options.
pub const CLASS: Class = Class::Published {
    target: |options| {
        options.tol().map(|tol| Target { norm: Norm::Max, tolerance: Tolerance::Relative(tol) })
    },
    advice: "try more `elements`, a tighter `tol` or a shorter `dt`, or `auto`",
};

/// A way to choose the next mesh, and to step to it.
pub trait Scheme {
    /// In time.
    fn order(&self) -> i32;

    /// The mesh for `time`, with as many nodes as the old one. Under a tolerance the step has already been taken
    /// with the nodes held `still`.
    fn select(
        &mut self,
        old: &Level,
        time: f64,
        still: Option<&Level>,
        sizes: &Sizes,
    ) -> Result<Vec<f64>, Failure>;

    fn advance(&mut self, strip: &Strip) -> Result<Level, Failure>;

    /// Under a tolerance: `old` on another mesh, if the step to `new` should be taken again on that. It has been
    /// taken again `repeats` times already.
    fn regrid(
        &mut self,
        _old: &Level,
        _new: &Level,
        _: &Sizes,
        _repeats: usize,
    ) -> Result<Option<Level>, Failure> {
        Ok(None)
    }

    fn newton_iterations(&self) -> usize;
}

fn advance(scheme: &mut impl Scheme, strip: &Strip, interrupt: Interrupt) -> Result<Level, Failure> {
    interrupt.poll(strip.old.time, strip.old.y.len())?;
    match strip.mesh.windows(2).find(|pair| pair[1] <= pair[0] || pair[1].is_nan()) {
        Some(pair) => {
            Err(strip.old.failure(Some(pair[0]), "the mesh tangled", "try a shorter `dt`, or `auto`"))
        }
        None => scheme.advance(strip),
    }
}

#[derive(Clone, Debug)]
pub enum Steps<'a> {
    Fixed(Calendar, Interrupt<'a>),
    Controlled(Control<'a>),
}

impl<'a> Steps<'a> {
    /// Reads the options [`DT`] and [`TOL`].
    pub fn choose(system: &System, options: &Options, interrupt: Interrupt<'a>) -> Result<Self, Diagnostic> {
        Ok(match options.given("dt") {
            Some(dt) => Self::Fixed(Calendar::new(span(system), dt)?, interrupt),
            None => Self::Controlled(Control::new(span(system), options.number("tol"), interrupt)),
        })
    }
}

pub struct March<'a, S> {
    system: &'a System,
    scheme: S,
    steps: Steps<'a>,
    /// Those of the last step, in order of time.
    levels: Vec<Level>,
    sizes: Sizes,
    stats: Stats,
}

impl<'a, S: Scheme + 'a> March<'a, S> {
    pub fn begin(
        system: &'a System,
        scheme: S,
        steps: Steps<'a>,
        first: Level,
    ) -> Result<Box<dyn Stepper + 'a>, Setback> {
        first.check_finite()?;
        let (sizes, stats) =
            (Sizes::of(&first), Stats { max_elements: first.elements(), ..Stats::default() });
        Ok(Box::new(Self { system, scheme, steps, levels: vec![first], sizes, stats }))
    }
}

impl<S: Scheme> Stepper for March<'_, S> {
    fn step(&mut self, goal: Goal) -> Result<f64, Failure> {
        let old = &self.levels[self.levels.len() - 1];
        self.levels = match &mut self.steps {
            Steps::Fixed(calendar, interrupt) => {
                let time = calendar.next(old.time, goal);
                let mesh = self.scheme.select(old, time, None, &self.sizes)?;
                let strip = Strip::new(self.system, old, &mesh, time);
                vec![old.clone(), advance(&mut self.scheme, &strip, *interrupt)?]
            }
            Steps::Controlled(control) => {
                control.step(self.system, &mut self.scheme, (old, &self.sizes), goal)?
            }
        };
        let new = &self.levels[self.levels.len() - 1];
        self.sizes.include(new);
        self.stats.steps += 1;
        self.stats.max_elements = self.stats.max_elements.max(new.elements());
        Ok(new.time)
    }

    fn snapshot(&mut self, time: f64) -> Snapshot {
        let (old, new) = match &self.levels[..] {
            [old, new] => (old, new),
            [old, middle, _] if time <= middle.time => (old, middle),
            [_, middle, new] => (middle, new),
            unmoved => return unmoved[0].clone().snapshot(),
        };
        let rates = Piecewise::from_nodal(old.elements(), old.layout.fields, |node, field| {
            old.rate(new, node, field)
        });
        Snapshot { rates: Some(rates), ..old.toward(new, time).snapshot() }
    }

    fn stats(&self) -> Stats {
        let mut stats = Stats {
            more: vec![("newton_iterations", self.scheme.newton_iterations())],
            ..self.stats.clone()
        };
        if let Steps::Controlled(control) = &self.steps {
            (stats.rejected, stats.remeshes) = (control.rejected, control.regrids);
        }
        stats
    }
}
