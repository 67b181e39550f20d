//! Finite elements on trapezoids in space and time, on a mesh that moves.
//!
//! S. F. Davis and J. E. Flaherty, *An Adaptive Finite Element Method for Initial-Boundary Value Problems for
//! Partial Differential Equations*, AFOSR-TR-81-0376, 1981. Section 2 is in [`strip`], section 3 in
//! [`selection`]. [`adaptation`] is our addition, for `tol`.

mod adaptation;
mod selection;
mod strip;

use super::marching::{self, Layout, Level, March, Scheme, Sizes, Steps, Strip};
use super::{Failure, Interrupt, Method, Options, Setback, Spec, Stepper};
use crate::model::FeatureKind::{self, Axis, NoDiffusion};
use crate::numerics::equidistribution::uniform;
use crate::system::System;
use adaptation::Adaptation;
use selection::Selection;
use strip::StripSolver;

pub const METHOD: Method = Method {
    name: "spacetime",
    options: &[
        Spec::one_of("degree", &[3, 1]),
        Spec::count("elements", 2, marching::MAX_ELEMENTS).default(40.0),
        marching::DT,
        marching::TOL,
        Spec::word("mesh", &["moving", "uniform"]),
    ],
    accepts: |kind| matches!(kind, FeatureKind::System | NoDiffusion | Axis),
    class: marching::CLASS,
    start,
};

struct Spacetime<'a> {
    solver: StripSolver<'a>,
    mesh: Mesh<'a>,
}

enum Mesh<'a> {
    Uniform,
    Moving(Selection),
    Adaptive(Adaptation<'a>),
}

fn start<'a>(
    system: &'a System,
    options: &Options,
    interrupt: Interrupt<'a>,
) -> Result<Box<dyn Stepper + 'a>, Setback> {
    let (layout, elements) = (Layout::new(system, options.count("degree")), options.count("elements"));
    let steps = Steps::choose(system, options, interrupt)?;
    let (first, mesh) = match &steps {
        _ if options.word("mesh") == "uniform" => {
            (Level::initial(system, layout, uniform(system.binding.ends, elements)), Mesh::Uniform)
        }
        Steps::Fixed(calendar, _) => {
            let selection = Selection::new(system, calendar.dt());
            (selection.first_level(system, layout, elements), Mesh::Moving(selection))
        }
        Steps::Controlled(control) => {
            // One who asks for a number of elements, and for no tolerance, gets that number.
            let may_resize = options.given("tol").is_some() || options.given("elements").is_none();
            let adaptation = Adaptation::new(system, may_resize.then_some(control.tolerance));
            (adaptation.first_level(layout, elements)?, Mesh::Adaptive(adaptation))
        }
    };
    March::begin(system, Spacetime { solver: StripSolver::new(system, layout)?, mesh }, steps, first)
}

impl Scheme for Spacetime<'_> {
    fn order(&self) -> i32 {
        2
    }

    fn select(
        &mut self,
        old: &Level,
        time: f64,
        still: Option<&Level>,
        sizes: &Sizes,
    ) -> Result<Vec<f64>, Failure> {
        Ok(match &self.mesh {
            Mesh::Uniform => old.mesh.clone(),
            Mesh::Moving(selection) => selection.next_mesh(old, time, sizes),
            Mesh::Adaptive(_) => adaptation::best_mesh(still.unwrap_or(old), sizes, old.elements()),
        })
    }

    fn advance(&mut self, strip: &Strip) -> Result<Level, Failure> {
        self.solver.solve(strip)
    }

    fn regrid(
        &mut self,
        old: &Level,
        new: &Level,
        sizes: &Sizes,
        repeats: usize,
    ) -> Result<Option<Level>, Failure> {
        match &self.mesh {
            Mesh::Adaptive(adaptation) => adaptation.regrid([old, new], sizes, repeats),
            Mesh::Uniform | Mesh::Moving(_) => Ok(None),
        }
    }

    fn newton_iterations(&self) -> usize {
        self.solver.newton.iterations
    }
}
