//! The derivatives of results over time.

use super::{Along, Calculus, Found, check_summit, index_of, note, unless_missing};
use crate::diagnostic::Diagnostic;
use crate::model::algebra::jumping_parts;
use crate::model::derivatives::switches::{self, is_continuous, is_data_along, margin};
use crate::model::measures::Measures;
use crate::model::{Measure, Running};
use crate::symbolic::{Axis, Binary, Expr, Graph, Holds, Var};

impl Calculus<'_> {
    pub(super) fn over_time(
        &mut self,
        graph: &mut Graph,
        measures: &mut Measures,
        (index, of, kind): (usize, Expr, Running),
        along: Along,
    ) -> Found {
        let (is_field, is_shifted) = (measures.varies(graph, of), self.tangent.shift_scalar(graph).is_some());
        match (kind, along) {
            (Running::Integral, Along::Time) => Ok(of),
            (Running::Integral, _) if !(is_field && is_shifted) => {
                self.check_jumps_in_time(graph, measures, of, along)?;
                let inside = self.of(graph, measures, of, along)?;
                let total = measures.add(graph, Measure::OverTime { of: inside, kind });
                if !is_shifted {
                    return Ok(total);
                }
                let carried = note(graph, measures);
                self.notes.carried.push((carried, of));
                Ok(graph.add(total, carried))
            }
            (Running::Maximum | Running::Minimum, _) if !is_field => {
                let height = if kind == Running::Maximum { of } else { graph.neg(of) };
                check_summit(graph, height, Holds::T | Holds::UNKNOWN)?;
                let summit = measures.add(graph, Measure::OverTime { of: height, kind: Running::Argmax });
                let now = graph.var(Var::T);
                let is_rising = graph.binary(Binary::LessOrEqual, now, summit);
                let mut rate = Expr::ZERO;
                if along == Along::Time || is_shifted {
                    let own = self.rate(graph, measures, of)?;
                    rate = graph.choose(is_rising, own, Expr::ZERO);
                }
                if along == Along::Time {
                    return Ok(rate);
                }
                let kind = Running::AtSummit(index_of(graph, summit) as u32);
                let inside = self.of(graph, measures, of, along)?;
                let value = measures.add(graph, Measure::OverTime { of: inside, kind });
                self.notes.carried.extend(is_shifted.then_some((value, rate)));
                Ok(unless_missing(graph, summit, value))
            }
            (Running::FirstTime, Along::Param) => {
                let (time, own) = (graph.var(Var::Measure(index as u32)), note(graph, measures));
                self.notes.first_times.push((index, own));
                Ok(unless_missing(graph, time, own))
            }
            (Running::FirstTime, _) => Ok(Expr::ZERO),
            _ if is_field => {
                Err(Diagnostic::new("this result over time varies in space").with_help("take it at a place"))
            }
            _ => Err(Diagnostic::new("the time of a peak is not supported")),
        }
    }

    /// Only the jumps of the equations' own data are followed.
    fn check_jumps_in_time(
        &mut self,
        graph: &mut Graph,
        measures: &mut Measures,
        of: Expr,
        along: Along,
    ) -> Result<(), Diagnostic> {
        for switch in jumping_parts(graph, of, Holds::T | Holds::UNKNOWN) {
            let Some(level) = margin(graph, switch).filter(|&own| !self.tangent.is_fixed(graph, own)) else {
                continue;
            };
            let is_followed = is_data_along(graph, switch, Axis::Time)
                && switches::terms(self.tangent.base())
                    .any(|(term, _)| jumping_parts(graph, term, Holds::T).contains(&switch));
            if !is_followed
                && self.of(graph, measures, level, along)? != Expr::ZERO
                && !is_continuous(graph, of, switch)
            {
                return Err(Diagnostic::new("it moves a jump in what is integrated over time")
                    .with_help("spread the jump with `tanh`, or let a `when` set a scalar"));
            }
        }
        Ok(())
    }
}
