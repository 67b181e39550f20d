//! Where and when the data jump, have kinks, or hold pulses that sampling could miss.
//!
//! Data are the parts of the equations, conditions and initial values that hold no unknown. They are bounded
//! before the run. What holds an unknown is followed along the solution, by its `signals` and their `roots`.

mod breaks;
mod data;
mod moving;
mod pulses;
mod ranges;
mod records;
pub mod roots;
mod scan;
mod shape;
mod sharp;
mod signals;
mod switch;
#[cfg(test)]
mod tests;

use crate::diagnostic::Diagnostic;
use crate::model::{Binding, Model};
use crate::symbolic::{Axis, Expr, Graph, Holds, Tape};
use data::{Data, Group};
use moving::Moving;
pub use records::Records;
use scan::Scan;
use shape::{NARROW, Shape};
pub use sharp::{Pointwise, Sharp, Term};
pub use signals::{Response, STEEP, Signals};
use switch::{Switch, TooMany};

/// Every list is sorted. Breaks lie strictly inside the domain or the time span; pulses do not overlap.
#[derive(Clone, Debug)]
pub struct Landmarks {
    /// Of the equations' coefficients.
    pub space: Marks,
    /// Of the initial data.
    pub initial: Marks,
    /// Of the equations and the conditions.
    pub time: Marks,
    pub sharp: Sharp,
    /// Whether the equations' derivatives by the unknowns may change abruptly in time.
    pub has_sudden_coefficients: bool,
    moving: Option<Moving>,
    broad: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Marks {
    pub breaks: Vec<Break>,
    pub pulses: Vec<Pulse>,
}

/// A jump or a kink.
#[derive(Clone, Copy, Debug)]
pub struct Break {
    pub at: f64,
    /// Numbers a few roundings away on each side, at which every expression surely takes that side's value.
    pub sides: [f64; 2],
    /// False if only a derivative jumps.
    pub jumps: bool,
}

/// A stretch over which the data change on the scale `width`, far shorter than the whole interval.
#[derive(Clone, Copy, Debug)]
pub struct Pulse {
    pub from: f64,
    pub to: f64,
    pub width: f64,
}

impl Landmarks {
    pub fn survey(model: &Model, binding: &Binding) -> Result<Self, Vec<Diagnostic>> {
        let graph = &model.graph;
        if graph.has_tables() {
            for (expr, span) in data::evolving(model).chain(data::initial(model)).chain(data::observed(model))
            {
                let placed = |mistake| vec![Diagnostic { span, ..mistake }];
                ranges::check(graph, expr, binding).map_err(placed)?;
            }
        }
        let marked = |(expr, _)| graph.holds(expr, Holds::LANDMARK).then_some(expr);
        let evolving: Vec<Expr> = data::evolving(model).filter_map(marked).collect();
        let initial: Vec<Expr> = data::initial(model).filter_map(marked).collect();
        Self::of(model, &evolving, &initial, binding).map_err(|too_many| vec![too_many.into()])
    }

    fn of(model: &Model, evolving: &[Expr], initial: &[Expr], binding: &Binding) -> Result<Self, TooMany> {
        let graph = &model.graph;
        let is_timed =
            sharp::coefficients(graph, evolving).into_iter().any(|data| graph.holds(data, Holds::T));
        let (evolving, initial) = (Data::within(graph, evolving), Data::within(graph, initial));
        let mut scan = Scan::new(Axis::Space, binding);
        let space = Survey::new(graph, &evolving.space).marks(&mut scan)?;
        let initial = Survey::new(graph, &initial.space).marks(&mut scan)?;
        let mut scan = Scan::new(Axis::Time, binding);
        let in_time = Survey::new(graph, &evolving.time);
        let mut time = in_time.marks(&mut scan)?;
        let moving = Moving::new(Survey::new(graph, &evolving.mixed), binding);
        if let Some(moving) = &moving {
            moving.add_time_pulses(&mut scan, &space, &mut time.pulses)?;
        }
        let has_features = moving.is_some() || in_time.shapes.iter().any(|shape| !shape.is_gentle(&mut scan));
        let broad = if has_features { NARROW * scan.whole.width() } else { f64::INFINITY };
        let sharp = Sharp::new(model, &binding.params, moving.is_some() || !space.pulses.is_empty());
        let has_sudden_coefficients = is_timed && time.breaks.len() + time.pulses.len() > 0;
        Ok(Self { space, initial, time, sharp, has_sudden_coefficients, moving, broad })
    }

    /// The least width of the features in time that are too broad to be listed as pulses, if there may be any.
    pub fn broad_width(&self) -> f64 {
        self.broad
    }

    /// The latest end of a step from `time` that spans at most this many widths of any pulse.
    pub fn reach(&self, time: f64, widths: f64) -> f64 {
        let mut end = f64::INFINITY;
        for pulse in &self.time.pulses[self.time.pulses.partition_point(|pulse| pulse.to <= time)..] {
            if pulse.from >= end {
                break;
            }
            end = end.min(pulse.from.max(time + widths * pulse.width));
        }
        end
    }

    /// Replaces `pulses` with those in space, at this time, of data that mix `x` and `t` inseparably.
    pub fn moving_pulses(&self, time: f64, pulses: &mut Vec<Pulse>) {
        match &self.moving {
            Some(moving) => *pulses = moving.pulses_at(time),
            None => pulses.clear(),
        }
    }
}

/// Some data, and the operations in them that may leave a mark.
#[derive(Clone, Debug)]
struct Survey {
    /// None if there is no such operation.
    data: Option<Tape>,
    switches: Vec<Switch>,
    shapes: Vec<Shape>,
}

impl Survey {
    fn new(graph: &Graph, group: &Group) -> Self {
        let (switches, shapes) = (Switch::all(graph, &group.parts), Shape::all(graph, &group.parts));
        let data = (switches.len() + shapes.len() > 0).then(|| Tape::new(graph, &group.roots));
        Self { data, switches, shapes }
    }

    fn marks(&self, scan: &mut Scan) -> Result<Marks, TooMany> {
        let Some(data) = &self.data else { return Ok(Marks::default()) };
        Ok(Marks {
            breaks: breaks::find(data, &self.switches, scan)?,
            pulses: pulses::find(data, &self.shapes, scan),
        })
    }
}
