//! Long records: tables that the equations read once through, as time passes.

use super::{Landmarks, data};
use crate::model::{Binding, Measure, Model, Running};
use crate::symbolic::{Axis, Expr, Graph, Holds, Node, Var};
use crate::table::Thinning;

/// Fewer rows than this take no time to speak of.
const LEAST_ROWS: usize = 5000;

pub struct Records<'a> {
    model: &'a Model,
    params: &'a [f64],
    lookups: Vec<Expr>,
    /// The start, the end, and each time at which results are read or the data jump.
    anchors: Vec<f64>,
}

impl<'a> Records<'a> {
    /// None if there are none, or if a single row could throw a switch, bring an event or make a peak.
    pub fn find(
        model: &'a Model,
        binding: &'a Binding,
        landmarks: &Landmarks,
        read_at: &[f64],
    ) -> Option<Self> {
        let (graph, breaks) = (&model.graph, &landmarks.time.breaks);
        if breaks.len() < LEAST_ROWS || !model.events.is_empty() {
            return None;
        }
        let mut followed: Vec<Expr> = data::evolving(model).map(|(expr, _)| expr).collect();
        for measure in &model.measures {
            match *measure {
                Measure::OverTime { of, kind: Running::Integral } => followed.push(of),
                Measure::OverTime { .. } => return None,
                _ => {}
            }
        }
        let parts = graph.subexpressions(&followed, Holds::SWITCH);
        let mut scratch = graph.clone();
        let lookups: Vec<Expr> =
            parts.iter().copied().filter(|&part| is_a_record(&mut scratch, part)).collect();
        let is_thrown = |&part: &Expr| {
            let reads_a_record =
                || graph.subexpressions(&[part], Holds::SWITCH).iter().any(|own| lookups.contains(own));
            graph.node(part).switches()
                && (graph.holds(part, Holds::UNKNOWN | Holds::MEASURE) || reads_a_record())
        };
        if lookups.is_empty() || parts.iter().any(is_thrown) {
            return None;
        }
        let jumps = breaks.iter().filter(|mark| mark.jumps).map(|mark| mark.at);
        let anchors =
            binding.span?.into_iter().chain(jumps).chain(binding.times.iter().chain(read_at).copied());
        let mut anchors: Vec<f64> = anchors.collect();
        anchors.sort_by(f64::total_cmp);
        Some(Self { model, params: &binding.params, lookups, anchors })
    }

    /// The model with its records thinned, and with them rippled too. None if one is not read forwards, within its rows.
    pub fn thinned(&self, fineness: usize) -> Option<[Model; 2]> {
        let (graph, thinning) = (&self.model.graph, Thinning::new(fineness));
        let mut models = [self.model.clone(), self.model.clone()];
        for &lookup in &self.lookups {
            let Node::Lookup { table, at, .. } = graph.node(lookup) else { continue };
            let argument = |&time: &f64| {
                graph.evaluate(at, |var| {
                    if let Var::Param(index) = var { self.params[index as usize] } else { time }
                })
            };
            let (table, mut anchors) =
                (graph.table(table), Vec::from_iter(self.anchors.iter().map(argument)));
            anchors.dedup();
            if anchors.len() < 2
                || !anchors.is_sorted()
                || anchors.iter().any(|&at| table.outside(at).is_some())
            {
                return None;
            }
            for (model, thinned) in models.iter_mut().zip(thinning.apply(table, &anchors)) {
                model.graph.replace_table(lookup, thinned);
            }
        }
        Some(models)
    }
}

/// Whether it reads a table's values at a steady pace in time.
fn is_a_record(graph: &mut Graph, part: Expr) -> bool {
    let Node::Lookup { order: 0, at, .. } = graph.node(part) else { return false };
    graph.holds(at, Holds::T)
        && !graph.holds(at, Holds::X | Holds::UNKNOWN | Holds::MEASURE | Holds::SWITCH)
        && {
            let pace = graph.total_derivative(at, Axis::Time);
            !graph.holds(pace, Holds::T)
        }
}
