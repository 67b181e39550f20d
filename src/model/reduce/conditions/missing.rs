//! Conditions that the text leaves out: implied at an axis, and a mistake elsewhere.

use super::fit::Need;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::check::Claim;
use crate::model::draft::Draft;
use crate::model::reduce::pairing::Role;
use crate::model::{Equation, FeatureKind};
use crate::symbolic::{Side, Var};

impl Draft<'_> {
    /// Meets a need that the text leaves open, which it may only at an axis.
    pub(super) fn supply(&mut self, need: Need, roles: &[Role]) {
        let (equation, field, side) = match need {
            Need::End { equation, field, side } => (equation, field, side),
            Need::Scalar { index, .. } => {
                let (name, span) = (&self.globals[index].name, self.globals[index].span);
                let help =
                    "it takes a relation of its own, or one more condition; a known number is a `param`";
                let mistake = Diagnostic::at(span, format!("the scalar unknown `{name}` has no equation"));
                return self.mistakes.push(mistake.with_help(help));
            }
        };
        let (Equation { flux, source, span, .. }, slope) = (self.equations[equation], Var::slope(field));
        let otherwise = self.missing_condition(equation, field, side, roles);
        if roles[equation] == Role::FirstOrder {
            return self.mistakes.push(otherwise);
        }
        let [diffusivity, drift] = [flux, source].map(|part| self.graph.derivative(part, slope));
        self.claim(Claim::IsAxis { diffusivity, drift, side, otherwise });
        self.note(FeatureKind::Axis, span);
        let slope = self.graph.var(slope);
        let residual = self.at_end(slope, side);
        self.add_condition(residual, side, span);
    }

    fn missing_condition(&self, equation: usize, field: usize, side: Side, roles: &[Role]) -> Diagnostic {
        let (vocabulary, name) = (self.vocabulary(), &self.fields[field].name);
        let [value, slope] =
            [Var::value(field), Var::slope(field)].map(|var| self.name_at(var, &vocabulary.place(side)));
        let span = self.equations[equation].span;
        if roles[equation] == Role::FirstOrder && !self.fields[field].added {
            return Diagnostic::at(span, format!("`{name}` has no boundary condition")).with_help(format!(
                "an equation of first order takes one, at either end, such as `{value} = 0`"
            ));
        }
        let end = vocabulary.end(side);
        if self.fields[field].added {
            return Diagnostic::at(span, format!("a boundary condition is missing at {end}")).with_help(
                "an equation takes as many as its order in space: two at each end for the fourth order",
            );
        }
        Diagnostic::at(span, format!("a boundary condition for `{name}` is missing at {end}"))
            .with_help(format!("add a line such as `{value} = 0` or `{slope} = 0`"))
    }

    pub(super) fn missing_initial_value(&self, scalar: usize, span: Span) -> Diagnostic {
        let name = &self.globals[scalar].name;
        let line = match self.time {
            Some([start, _]) => format!("{name}({}) = 1", self.vocabulary().constant(start)),
            None => format!("guess {name} = 1"),
        };
        Diagnostic::at(span, format!("`{name}` has no initial value"))
            .with_help(format!("add a line such as `{line}`"))
    }
}
