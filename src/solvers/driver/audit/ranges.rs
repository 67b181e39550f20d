//! A table or a root whose argument leaves its range in a condition or a report. The solver watches only the
//! equations for that, and elsewhere goes on with a continuation of the function.

use super::record::Record;
use super::{Suspect, Suspects};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::Measure;
use crate::solution::{Formula, Snapshot};
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Tape, Unary, Var};
use crate::system::System;

struct Use {
    expr: Expr,
    tape: Tape,
    place: Place,
    span: Span,
}

#[derive(Clone, Copy)]
enum Place {
    /// It is a relation of the standard form.
    Ends,
    At(Expr),
    Between([Expr; 2]),
    Everywhere,
}

pub fn suspect(system: &System, graph: &Graph, suspects: &mut Suspects) {
    let model = system.model();
    let mut add = |expr, place, span| {
        let is_limited = |part: Expr| match graph.node(part) {
            Node::Lookup { .. } => true,
            // In a report these give a missing value, which shows.
            node => matches!(place, Place::Ends) && may_be_undefined(graph, node),
        };
        if graph.subexpressions(&[expr], Holds::UNKNOWN).into_iter().any(is_limited) {
            suspects.push(Box::new(Use { expr, tape: Tape::new(graph, &[expr]), place, span }));
        }
    };
    model.relations.iter().for_each(|relation| add(relation.residual, Place::Ends, relation.span));
    if !graph.has_tables() {
        return;
    }
    let reports = model.reports.iter().map(|report| (report.value, report.span));
    let mut waiting: Vec<_> = reports
        .chain(model.events.iter().map(|event| (event.test, event.span)))
        .map(|(expr, span)| (expr, Place::Everywhere, span))
        .collect();
    let mut is_seen = vec![false; model.measures.len()];
    while let Some((expr, place, span)) = waiting.pop() {
        add(expr, place, span);
        for var in graph.variables(&[expr], Holds::MEASURE) {
            let Var::Measure(index) = var else { continue };
            let (of, place) = match model.measures[index as usize] {
                _ if std::mem::replace(&mut is_seen[index as usize], true) => continue,
                Measure::Point { of, place } => (of, Place::At(place)),
                Measure::Integral { of, limits } => (of, limits.map_or(Place::Everywhere, Place::Between)),
                Measure::Maximum(of)
                | Measure::Minimum(of)
                | Measure::Position(of)
                | Measure::Argmax(of)
                | Measure::Derivative { of, .. }
                | Measure::Jumps { of, .. }
                | Measure::OverTime { of, .. } => (of, Place::Everywhere),
            };
            waiting.push((of, place, span));
        }
    }
}

fn may_be_undefined(graph: &Graph, node: Node) -> bool {
    match node {
        Node::Unary(op, _) => matches!(op, Unary::Sqrt | Unary::Log | Unary::Log10),
        Node::Binary(Binary::Power, _, power) => {
            graph.as_number(power).is_none_or(|power| power.fract() != 0.0)
        }
        _ => false,
    }
}

impl Use {
    /// What is out of range in the branches that are taken.
    fn fault(&self, graph: &Graph, input: impl FnMut(Var) -> f64) -> Option<String> {
        let (nodes, mut values) = (self.tape.nodes(), Vec::new());
        self.tape.run(&mut values, input);
        let (value, mut is_used) = (|expr: Expr| values[expr.index()], vec![false; nodes.len()]);
        is_used[self.tape.roots()[0].index()] = true;
        for (index, &node) in nodes.iter().enumerate().rev() {
            let counts = match node {
                _ if !is_used[index] => continue,
                Node::Lookup { table, at, .. } => match graph.table(table).outside(value(at)) {
                    None => [true; 3],
                    fault => return fault,
                },
                Node::Unary(Unary::Sqrt | Unary::Log | Unary::Log10, a)
                | Node::Binary(Binary::Power, a, _)
                    if values[index].is_nan() && value(a) < 0.0 && matches!(self.place, Place::Ends) =>
                {
                    return Some("the argument of a root, a logarithm or a power is negative".to_owned());
                }
                Node::If(test, ..) => [true, value(test) != 0.0, value(test) == 0.0],
                Node::Binary(Binary::Multiply, a, b) => [value(b) != 0.0, value(a) != 0.0, false],
                _ => [true; 3],
            };
            node.operands().zip(counts).for_each(|(operand, counts)| is_used[operand.index()] |= counts);
        }
        None
    }

    /// One that errors in the unknowns cannot explain.
    fn clear_fault(
        &self,
        record: &Record,
        snapshot: &Snapshot,
        input: impl Fn(Var) -> f64,
    ) -> Option<String> {
        let shifted = |shift: f64| {
            self.fault(&record.system().model().graph, |var| match var {
                _ if shift == 0.0 || !var.kind().any(Holds::UNKNOWN) => input(var),
                Var::Measure(_) => input(var) * (1.0 + shift),
                _ => input(var) + shift * record.size(snapshot, var),
            })
        };
        shifted(0.0).filter(|_| [-1.0, 1.0].iter().all(|sign| shifted(sign * record.precision()).is_some()))
    }

    fn fault_in(&self, record: &Record, snapshot: &Snapshot) -> Option<String> {
        let (system, graph) = (record.system(), &record.system().model().graph);
        let (solved, snapshot) = (snapshot, &snapshot.clone().unfolded(system));
        let scalar = |expr| Formula::new(system, expr).scalar(snapshot);
        let places = match self.place {
            Place::Ends => {
                return self.clear_fault(record, solved, |var| record.site(solved, 0.0).value(var));
            }
            Place::At(place) => vec![scalar(place)],
            Place::Between(limits) => {
                let [from, to] = limits.map(scalar);
                snapshot.mesh.iter().copied().filter(|x| (from..=to).contains(x)).collect()
            }
            Place::Everywhere => snapshot.mesh.clone(),
        };
        let measure = |part| match graph.node(part) {
            Node::Var(var) => Some((var, Formula::new(system, part))),
            _ => None,
        };
        let measures: Vec<_> =
            graph.subexpressions(&[self.expr], Holds::MEASURE).into_iter().filter_map(measure).collect();
        let readings: Vec<_> = measures.iter().map(|(var, formula)| (*var, formula.on(snapshot))).collect();
        places.into_iter().find_map(|x| {
            self.clear_fault(record, solved, |var| match (var, readings.iter().find(|own| own.0 == var)) {
                (_, Some((_, reading))) => reading.at(x),
                (Var::X, _) => x,
                (Var::Field { .. }, _) => snapshot.unknown(var, snapshot.locate(x)),
                _ => record.site(solved, 0.0).value(var),
            })
        })
    }
}

impl Suspect for Use {
    fn needs_steps(&self) -> bool {
        matches!(self.place, Place::Ends)
    }

    fn judge(&self, record: &Record) -> Option<Diagnostic> {
        let (snapshot, fault) =
            record.solved().find_map(|each| Some((each, self.fault_in(record, each)?)))?;
        let message = format!("this is evaluated where it is not defined{}: {fault}", record.when(snapshot));
        let help = "to say what holds beyond the range, limit the argument with `min` or `max`";
        Some(Diagnostic::at(self.span, message).with_help(help))
    }
}
