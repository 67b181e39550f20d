//! Derivatives by params. A model is extended by its own linearization, so one solve gives both.
//!
//! What is solved for is the material derivative `u' = ∂u/∂p + V u_x + τ u_t`, at a point that moves with the param
//! as the ends, the interfaces and the last event do (Sokolowski and Zolésio 1992). Unlike `∂u/∂p`, it is no rougher
//! than `u`. `docs/derivatives.md` gives the formulas.

mod direction;
mod equations;
mod events;
mod masses;
mod modes;
mod queries;
mod results;
mod switches;
mod tangent;
mod travelling;

pub use direction::Direction;
pub use equations::Variation;
pub use events::{Clock, Timing};
pub use modes::Guess;
pub use switches::{Jump, Jumps};

use std::convert::Infallible;

use super::algebra::partials;
use super::complex::partner_name;
use super::measures::{self, Measures};
use super::{Binding, Event, Measure, Model, Origin, Report};
use crate::diagnostic::Diagnostic;
use crate::symbolic::{Expr, Graph, Var};
use results::Calculus;
use tangent::Tangent;

/// The most fields, and the most globals, with their derivatives.
const MOST_UNKNOWNS: usize = 512;

/// The name of a result's derivative.
pub fn derivative_name(result: &str, param: &str) -> String {
    format!("derivative({result}, {param})")
}

/// A model with the derivatives of its unknowns, which come after its own.
pub struct Extended {
    pub model: Model,
    pub binding: Binding,
    pub timing: Timing,
    pub variations: Vec<Variation>,
    /// For each report that holds a derivative, how far it would move if a result were proportional to the param.
    pub yardsticks: Vec<(String, Expr)>,
    /// Why some of the results that a caller asked for have none.
    pub omissions: Vec<String>,
}

impl Model {
    /// The params that reports take derivatives by.
    pub fn differentiated_params(&self) -> impl Iterator<Item = usize> {
        self.measures.iter().filter_map(|measure| match *measure {
            Measure::Derivative { param, .. } => Some(param as usize),
            _ => None,
        })
    }

    /// The index in `other` of an unknown that is `among` some which both number alike, or is a derivative of one.
    pub fn counterpart(&self, unknown: Var, other: &Self, among: &[Var]) -> Option<usize> {
        let is_among = |origin| match origin {
            Origin::Derivative(Var::Field { index, .. }) => {
                let whole =
                    self.regions.as_ref().map_or(Some(index.into()), |own| own.whole_of(index.into()));
                whole.is_some_and(|whole| among.contains(&Var::value(whole)))
            }
            Origin::Derivative(of) => among.contains(&of),
            _ => false,
        };
        match unknown {
            Var::Field { index, .. } | Var::Global { index, .. } if among.contains(&unknown) => {
                Some(index.into())
            }
            Var::Field { index, .. } => {
                let own = self.wholes()[usize::from(index)];
                other.wholes().iter().position(|field| is_among(own.origin) && field.name == own.name)
            }
            Var::Global { index, .. } => {
                let own = &self.globals[usize::from(index)];
                other.globals.iter().position(|global| is_among(own.origin) && global.name == own.name)
            }
            _ => None,
        }
    }

    /// Adds the derivatives in these directions, and a report for each result and param that `is_wanted`.
    pub fn extended(
        &self,
        binding: &Binding,
        jumps: &Jumps,
        directions: &mut [Direction],
        is_wanted: &dyn Fn(&str, usize) -> bool,
    ) -> Result<Extended, Diagnostic> {
        self.check_size(directions.len()).map_err(|why| directions[0].refusal(why))?;
        let mut model = self.clone();
        let mut measures = Measures::of(&self.graph, &self.measures);
        let derived = self.derived_measures(&mut measures)?;
        let mut tangents = Vec::new();
        for direction in directions.iter_mut() {
            direction.follow(self, binding, jumps, &mut model.graph).map_err(|why| direction.refusal(why))?;
        }
        for direction in directions.iter() {
            tangents.push(Tangent::new(self, binding, direction, &mut model));
        }
        for tangent in &mut tangents {
            tangent.complete(&mut model);
        }
        let variations = tangents
            .iter()
            .map(|own| equations::add(own, &mut model).map_err(|why| own.direction().refusal(why)))
            .collect::<Result<_, _>>()?;
        let graph = &mut model.graph;
        let mut calculi: Vec<Calculus> =
            tangents.iter().map(|own| Calculus::new(own, graph, &mut measures)).collect();
        for own in &mut calculi {
            let masses = masses::derivatives(own, graph, &mut measures, &self.masses);
            model.masses.extend(masses.map_err(|why| own.direction().refusal(why))?);
        }
        let mut yardsticks = self.yardsticks(graph, &mut measures, &derived, directions);
        let values =
            self.measure_values(graph, &mut measures, &derived, |graph, measures, measure| match measure {
                Measure::Derivative { of, param } => {
                    let own = calculi.iter_mut().find(|own| own.direction().param() == param as usize);
                    let own = own.expect("every param of a report has a direction");
                    own.derivative(graph, measures, of).map_err(|why| own.direction().refusal(why))
                }
                _ => Ok(measures.add(graph, measure)),
            })?;
        for report in model.reports.iter_mut().chain(&mut model.moduli) {
            report.value = measures::substitute(graph, report.value, &values);
        }
        let (results, mut omissions) = (self.plain_results(graph, &derived), Vec::new());
        for result in &results {
            let partner =
                partner_name(&result.name).and_then(|name| results.iter().find(|own| own.name == name));
            for own in calculi.iter_mut().filter(|own| is_wanted(&result.name, own.direction().param())) {
                let name = derivative_name(&result.name, own.direction().name());
                let value = own.derivative(graph, &mut measures, result.value).unwrap_or_else(|why| {
                    omissions.push(format!("`{name}` is missing: {}", why.message));
                    graph.number(f64::NAN)
                });
                let size = partner.map_or(result.value, |other| graph.modulus([result.value, other.value]));
                yardsticks.push((name.clone(), graph.scale(own.direction().size().recip(), size)));
                model.reports.push(Report { name, value, ..*result });
            }
        }
        let timing = Timing::new(self, &mut calculi, &mut model, &mut measures)?;
        let reported_order = reported_order(&model, &measures, binding);
        // What used a derivative has been added anew, and must not be tallied.
        let idle = Measure::Point { of: Expr::ZERO, place: Expr::ZERO };
        let kept =
            |(k, &measure): (usize, &Measure)| if derived.get(k) == Some(&true) { idle } else { measure };
        model.measures = measures.list().iter().enumerate().map(kept).collect();
        let binding = Binding { reported_order, ..binding.clone() };
        Ok(Extended { model, binding, timing, variations, yardsticks, omissions })
    }

    /// What stands for each measure. `value` gives that for one that is `derived`, whose parts have theirs already.
    fn measure_values<E>(
        &self,
        graph: &mut Graph,
        measures: &mut Measures,
        derived: &[bool],
        mut value: impl FnMut(&mut Graph, &mut Measures, Measure) -> Result<Expr, E>,
    ) -> Result<Vec<Expr>, E> {
        let mut values = Vec::new();
        for (index, measure) in self.measures.iter().enumerate() {
            values.push(match derived[index] {
                true => {
                    let measure = measure.map(|part| measures::substitute(graph, part, &values));
                    value(graph, measures, measure)?
                }
                false => graph.var(Var::Measure(index as u32)),
            });
        }
        Ok(values)
    }

    /// Those of the text's reports. None has a measure that would cost the run anything, or could make it warn.
    fn yardsticks(
        &self,
        graph: &mut Graph,
        measures: &mut Measures,
        derived: &[bool],
        directions: &[Direction],
    ) -> Vec<(String, Expr)> {
        let size =
            |param: u32| directions.iter().find(|own| own.param() == param as usize).map(Direction::size);
        let values = [1.0, 0.0].map(|power| {
            let Ok(values) =
                self.measure_values::<Infallible>(graph, measures, derived, |graph, measures, measure| {
                    Ok(match measure {
                        Measure::Derivative { of, param } => {
                            graph.scale(power / size(param).unwrap_or(f64::NAN), of)
                        }
                        Measure::Point { .. } | Measure::Maximum(_) | Measure::Minimum(_) => {
                            measures.add(graph, measure)
                        }
                        Measure::Integral { .. } if !self.is_infinite() => measures.add(graph, measure),
                        _ => graph.number(f64::NAN),
                    })
                });
            values
        });
        let is_derived = |report: &&Report| measures::held(&self.graph, &[report.value]).any(|k| derived[k]);
        let yardstick = |report: &Report| {
            let [with, without] = values.each_ref().map(|own| measures::substitute(graph, report.value, own));
            (report.name.clone(), graph.sub(with, without))
        };
        self.reports.iter().filter(is_derived).map(yardstick).collect()
    }

    fn check_size(&self, directions: usize) -> Result<(), Diagnostic> {
        if self.fields.len().max(self.globals.len()) * (directions + 1) > MOST_UNKNOWNS {
            let message = format!("with their derivatives, the unknowns pass the limit of {MOST_UNKNOWNS}");
            return Err(Diagnostic::new(message).with_help("`escarp sensitivity` takes one param at a time"));
        }
        Ok(())
    }

    /// Whether each measure is a derivative, or uses one. Only a report may, and only once over.
    fn derived_measures(&self, all: &mut Measures) -> Result<Vec<bool>, Diagnostic> {
        let mut derived: Vec<bool> = Vec::new();
        let uses = |derived: &[bool], roots: &[Expr]| measures::held(&self.graph, roots).any(|k| derived[k]);
        for (index, measure) in self.measures.iter().enumerate() {
            let (is_own, is_inner) =
                (matches!(measure, Measure::Derivative { .. }), uses(&derived, &measure.parts()));
            if is_own && is_inner {
                let user =
                    self.reports.iter().find(|report| all.needed_by(&self.graph, &[report.value])[index]);
                let mistake = Diagnostic::new("a second derivative by params is not supported");
                return Err(Diagnostic { span: user.map(|report| report.span), ..mistake });
            }
            derived.push(is_own || is_inner);
        }
        match self.events.iter().find(|event| uses(&derived, &event.roots().collect::<Vec<_>>())) {
            Some(Event { span, .. }) => {
                Err(Diagnostic::at(*span, "a derivative by a param cannot stand in a test or an action"))
            }
            None => Ok(derived),
        }
    }

    /// The unknowns, and the reports that hold no derivative.
    fn plain_results(&self, graph: &mut Graph, derived: &[bool]) -> Vec<Report> {
        let fields = self.wholes().into_iter().enumerate().filter(|(_, own)| !own.is_added());
        let globals = self.globals.iter().enumerate().filter(|(_, own)| !own.is_added());
        let fields = fields.map(|(k, own)| (&own.name, Var::value(k), true, own.span));
        let globals = globals.map(|(k, own)| (&own.name, Var::global(k), false, own.span));
        let unknown = |(name, var, is_field, span): (&String, _, _, _)| Report {
            name: name.clone(),
            value: graph.var(var),
            is_field,
            span,
        };
        let is_plain = |report: &&Report| !measures::held(&self.graph, &[report.value]).any(|k| derived[k]);
        fields.chain(globals).map(unknown).chain(self.reports.iter().filter(is_plain).cloned()).collect()
    }
}

fn reported_order(model: &Model, measures: &Measures, binding: &Binding) -> Vec<u8> {
    let mut roots: Vec<Expr> = model.reports.iter().map(|report| report.value).collect();
    let needed = measures.list().iter().zip(measures.needed_by(&model.graph, &roots));
    roots.extend(needed.filter(|entry| entry.1).flat_map(|entry| entry.0.parts()));
    let mut orders = binding.reported_order.clone();
    orders.resize(model.fields.len(), 0);
    for partial in partials(&model.graph, &roots) {
        model
            .pieces(partial.field)
            .into_iter()
            .for_each(|piece| orders[piece] = partial.dx.max(orders[piece]));
    }
    orders
}
