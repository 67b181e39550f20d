//! The particle as the text states it: its ends, the order of each field, and which relations are its conditions.

use super::terms::{COORDINATE, Held, Term, Terms};
use crate::diagnostic::{Diagnostic, Span, listed};
use crate::model::algebra::{partials, solve_for};
use crate::model::findings::Findings;
use crate::model::limits::too_many;
use crate::model::names::SymbolTable;
use crate::model::params;
use crate::model::particle::{Alias, MAX_INNER_FIELDS, not_an_end};
use crate::model::read::Expressions;
use crate::model::read::intervals::Inner;
use crate::model::read::relations::Relations;
use crate::model::regions::Region;
use crate::model::residual::Residual;
use crate::model::values::{Values, agree};
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Side, Unary, Var};

/// The value or the slope of an inner field at an end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trace {
    pub field: usize,
    pub side: Side,
    pub is_slope: bool,
}

/// A relation, and the trace that it determines.
#[derive(Clone, Copy, Debug)]
pub struct Condition {
    pub trace: Trace,
    pub residual: Residual,
    pub region: Option<Region>,
}

/// An inner field, as the equations hold it.
#[derive(Clone, Debug)]
pub struct Member {
    pub field: usize,
    pub name: String,
    order: u8,
    /// Those of the equations that differentiate it; one of none is everywhere.
    pub regions: Vec<Option<Region>>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Stated {
    pub inner: Inner,
    pub members: Vec<Member>,
    pub conditions: Vec<Condition>,
    pub aliases: Vec<Alias>,
    /// The places, in params, where something jumps or has a kink.
    pub switches: Vec<Expr>,
}

/// What it takes to judge the relations.
struct Survey<'a> {
    names: &'a SymbolTable<'a>,
    graph: &'a Graph,
    terms: &'a Terms,
    /// With the text's own params.
    values: Values<'a>,
    findings: &'a mut Findings,
}

impl Stated {
    /// It takes the particle's conditions out of the `relations`.
    pub fn new(
        inner: Inner,
        names: &SymbolTable,
        built: &mut Expressions,
        relations: &mut Relations,
        findings: &mut Findings,
    ) -> Self {
        let switches = switches(&mut built.graph);
        let inner_fields = names.fields().iter().enumerate().filter(|own| own.1.is_inner);
        let members = inner_fields
            .map(|(field, own)| Member {
                field,
                name: own.name.to_owned(),
                order: 0,
                regions: Vec::new(),
                span: own.span,
            })
            .collect();
        let mut stated = Self { inner, members, conditions: Vec::new(), aliases: Vec::new(), switches };
        let Expressions { graph, params, terms, .. } = &*built;
        let params = params::values(graph, params, &[]);
        let survey = &mut Survey { names, graph, terms, values: Values::new(graph, &params), findings };
        stated.count_equations(survey, relations);
        let taken = stated.take_conditions(survey, relations);
        relations.remove(&taken, &[]);
        stated.complete(survey);
        // A particle is symmetric about its centre.
        for member in stated.members.clone().iter().filter(|member| member.order == 2) {
            if stated.at(member.field, Side::Left).next().is_none() {
                let Expressions { graph, measures, terms, .. } = built;
                let mut add = |term| terms.add(graph, measures, term, member.span);
                let field = add(Term::Field(member.field));
                let of = add(Term::Slope(field));
                let residual = Residual {
                    value: add(Term::Point { of, place: stated.inner.ends[0] }),
                    span: member.span,
                };
                let trace = Trace { field: member.field, side: Side::Left, is_slope: true };
                stated.conditions.push(Condition { trace, residual, region: None });
            }
        }
        stated
    }

    /// The indices of a grid's cuts are those of one reading of the text. Any other must go by their fractions.
    pub fn without_switches(self) -> Self {
        Self { switches: Vec::new(), ..self }
    }

    /// The end that a place is.
    pub fn side_of(&self, place: Expr) -> Option<Side> {
        let own = Side::BOTH.into_iter().find(|&side| self.inner.ends[side as usize] == place);
        own.or_else(|| self.aliases.iter().find(|alias| alias.place == place).map(|alias| alias.side))
    }

    pub fn member(&self, field: usize) -> Option<&Member> {
        self.members.iter().find(|member| member.field == field)
    }

    fn at(&self, field: usize, side: Side) -> impl Iterator<Item = &Condition> {
        self.conditions.iter().filter(move |own| (own.trace.field, own.trace.side) == (field, side))
    }

    /// Finds the order and the regions of each field.
    fn count_equations(&mut self, survey: &mut Survey, relations: &Relations) {
        let Survey { graph, terms, .. } = *survey;
        let (name, space) = (self.inner.name.as_str(), survey.names.space());
        let (mut strays, mut owned) = (Vec::new(), Vec::new());
        for (&Residual { value, span }, &region) in relations.equations().iter().zip(relations.regions()) {
            let held: Vec<Held> = terms.freely_held(graph, value).collect();
            for member in &mut self.members {
                let order = held.iter().filter(|own| own.field == member.field).map(|own| own.order).max();
                member.order = member.order.max(order.unwrap_or(0));
                member.regions.extend((order > Some(0)).then_some(region));
            }
            if held.iter().any(|own| own.order > 2) {
                let mistake =
                    Diagnostic::at(span, format!("a particle takes at most two derivatives in `{name}`"));
                survey.findings.lose(mistake.with_help("write this as two equations of second order"));
            }
            if terms.varies(graph, value) {
                let is_rate = |var: &Var| var.kind().any(Holds::RATE);
                let is_its_own =
                    held.iter().any(|own| own.order > 0) || terms.varying(graph, value).iter().any(is_rate);
                let is_stray = held.is_empty() || !is_its_own && survey.differentiates_outer_field(value);
                if is_stray { strays.push((value, span)) } else { owned.push((held, region, span)) }
            }
        }
        for &(value, span) in &strays {
            survey.findings.lose(self.misplaced(graph, terms, value, span));
        }
        let mut unconfined = owned.iter().filter(|own| own.1.is_none());
        let has_none =
            |member: &&Member| !owned.iter().flat_map(|own| &own.0).any(|own| own.field == member.field);
        let lacking = self.members.iter().find(has_none).or(self.members.get(owned.len()));
        let mistake = match (unconfined.nth(self.members.len()), lacking) {
            _ if survey.findings.has_gaps() => return,
            _ if let Some(surplus) = self.members.get(MAX_INNER_FIELDS) => {
                too_many(surplus.span, "fields with an inner coordinate", MAX_INNER_FIELDS)
            }
            (Some(surplus), _) => {
                let fields = listed(self.members.iter().map(|member| &member.name), "and");
                Diagnostic::at(surplus.2, format!("this varies in `{name}`, and is one equation too many for {fields}"))
                    .with_help(format!("a condition begins with `at {name} = ...:`, and an equation in `{space}` alone takes the particle at a place"))
            }
            (_, Some(member)) => {
                Diagnostic::at(member.span, format!("the unknown `{}` has no equation", member.name))
                    .with_help(format!("each field takes one, such as `{}_t = ...`", member.name))
            }
            _ if self.members.is_empty() => {
                Diagnostic::at(self.inner.span, format!("no field varies in `{name}`")).with_help(format!(
                    "one that does has a further argument, as in `p({space}, {name}, 0) = 0`"
                ))
            }
            _ => return,
        };
        survey.findings.lose(mistake);
    }

    /// The mistake of an expression that varies along the coordinate, in a statement that cannot.
    pub fn misplaced(&self, graph: &Graph, terms: &Terms, value: Expr, span: Span) -> Diagnostic {
        let (name, space, time) =
            (&self.inner.name, &self.inner.space, if self.inner.is_steady { "" } else { ", t" });
        let field = terms.freely_held(graph, value).next().and_then(|own| self.member(own.field));
        let (subject, example) =
            field.map_or(("this".to_owned(), "p"), |own| (format!("`{}`", own.name), &own.name));
        let end = &self.inner.labels[1];
        Diagnostic::at(span, format!("{subject} varies in `{name}`, but nothing can do so here"))
            .with_help(format!("take it at a place, as in `{example}({space}, {end}{time})`, or over the particle, as in `integral({name}^2*{example}, {name})`"))
    }

    /// The mistake of a relation for the whole of one particle.
    pub fn at_one_place(&self, span: Span) -> Diagnostic {
        let Inner { name, space, .. } = &self.inner;
        Diagnostic::at(span, format!("this varies in `{name}`, but is for one place in `{space}`"))
            .with_help(format!("a field of the particle takes no condition in `{space}`, and its own begin with `at {name} = ...:`"))
    }

    /// Each takes a trace that no other has. It tells which of the equations they were.
    fn take_conditions(&mut self, survey: &mut Survey, relations: &Relations) -> Vec<bool> {
        let (graph, terms, all) = (survey.graph, survey.terms, relations.equations());
        let is_explicit = |value: Expr| matches!(terms.lone(graph, value), Some(Term::Point { .. }));
        let is_plain = |value: Expr| !terms.varies(graph, value) && !survey.differentiates_outer_field(value);
        let plain: Vec<usize> =
            (0..all.len()).filter(|&k| is_plain(all[k].value) && !is_explicit(all[k].value)).collect();
        let held: Vec<_> = all.iter().map(|own| partials(graph, &[own.value])).collect();
        // As `N = D*p_r(x, R, t)` is, where nothing else could give `N`.
        let is_a_definition = |own: usize| {
            let is_only_here = |field: usize| {
                let counts = |k: usize| {
                    !is_plain(all[k].value) && survey.differentiates(all[k].value, field)
                        || plain.contains(&k) && held[k].iter().any(|p| p.field == field)
                };
                field < survey.names.fields().len() && !(0..all.len()).any(|k| k != own && counts(k))
            };
            held[own].iter().any(|partial| is_only_here(partial.field))
        };
        let mut candidates = Vec::new();
        for (index, own) in all.iter().enumerate() {
            let (traces, is_explicit) = (self.traces_in(survey, own.value), is_explicit(own.value));
            if is_explicit || !traces.is_empty() && plain.contains(&index) && !is_a_definition(index) {
                candidates.push((!is_explicit, !traces.iter().any(|own| own.0.is_slope), traces, index));
            }
        }
        candidates.sort_by_key(|own| (own.0, own.1, own.2.len()));
        let mut taken = vec![false; all.len()];
        for (is_optional, _, traces, index) in candidates {
            let (residual, region) = (all[index], relations.regions()[index]);
            let overlaps = |other: &Condition| other.region.zip(region).is_none_or(|(a, b)| a.ends == b.ends);
            let is_free = |&&(trace, _): &&(Trace, Expr)| {
                let is_of_first_order = self.member(trace.field).is_some_and(|member| member.order == 1);
                let mut sides =
                    Side::BOTH.into_iter().filter(|&side| side == trace.side || is_of_first_order);
                !sides.any(|side| self.at(trace.field, side).any(overlaps))
            };
            let free = traces.iter().find(is_free).copied();
            taken[index] = free.is_some() || !is_optional;
            match free {
                Some((trace, place)) => {
                    let alias = Alias { place, side: trace.side, span: residual.span };
                    self.aliases.extend(self.side_of(place).is_none().then_some(alias));
                    self.conditions.push(Condition { trace, residual, region });
                }
                None if is_optional || survey.findings.has_gaps() => {}
                None => survey.findings.lose(self.idle(survey, residual, traces.first().map(|own| own.0))),
            }
        }
        taken
    }

    /// Those that a relation could determine, each with its place: its slopes or, if it has none, its values.
    fn traces_in(&self, survey: &Survey, residual: Expr) -> Vec<(Trace, Expr)> {
        let one = |Held { field, order, place }| {
            let side = self
                .end_at(survey, place?)
                .filter(|_| self.member(field).is_some_and(|own| order < own.order))?;
            Some((Trace { field, side, is_slope: order > 0 }, place?))
        };
        let mut traces: Vec<_> =
            survey.terms.held(survey.graph, residual).into_iter().filter_map(one).collect();
        let has_slope = traces.iter().any(|own| own.0.is_slope);
        traces.retain(|own| own.0.is_slope == has_slope);
        traces
    }

    fn end_at(&self, survey: &Survey, place: Expr) -> Option<Side> {
        let (ends, value) =
            (self.inner.ends.map(|end| survey.values.constant(end)), survey.values.constant(place));
        let is_there = |&side: &Side| agree(value, ends[side as usize], ends[1] - ends[0]);
        self.side_of(place).or_else(|| Side::BOTH.into_iter().find(is_there))
    }

    /// The mistake of a condition that nothing needs.
    fn idle(&self, survey: &Survey, Residual { value, span }: Residual, trace: Option<Trace>) -> Diagnostic {
        let (name, held) = (&self.inner.name, survey.terms.held(survey.graph, value));
        let place = held.first().and_then(|own| own.place);
        let member =
            trace.map(|own| own.field).or(held.first().map(|own| own.field)).and_then(|own| self.member(own));
        match member {
            _ if place.is_some_and(|place| self.end_at(survey, place).is_none()) => {
                not_an_end(name, self.inner.ends.map(|end| survey.values.constant(end)), span)
            }
            Some(member) if trace.is_some() => {
                Diagnostic::at(span, format!("this is one condition too many for `{}`", member.name)).with_help(
                    "it takes one at each end, or just one if it is of first order; conditions for several regions each need a `for`",
                )
            }
            _ => Diagnostic::at(span, format!("the equations in `{name}` have no use for this condition"))
                .with_help(format!("a field without a derivative in `{name}` takes none, and one of first order takes a value")),
        }
    }

    /// Reports each condition that is missing.
    fn complete(&self, survey: &mut Survey) {
        let (name, is_centred) = (&self.inner.name, self.inner.ends[0] == Expr::ZERO);
        let lacks = |member: &Member, sides: &[Side]| {
            let all: Vec<&Condition> = sides.iter().flat_map(|&side| self.at(member.field, side)).collect();
            let covers = |region: &Option<Region>| {
                all.iter().any(|own| {
                    own.region.is_none_or(|own| region.is_some_and(|region| region.ends == own.ends))
                })
            };
            let may_be_left_out = is_centred && sides == [Side::Left] && all.is_empty();
            (!may_be_left_out && !member.regions.iter().all(covers))
                .then(|| all.first().map(|own| own.residual.span))
        };
        for member in self.members.iter().filter(|_| !survey.findings.has_gaps()).collect::<Vec<_>>() {
            let needs: &[&[Side]] =
                if member.order == 1 { &[&Side::BOTH] } else { &[&[Side::Right], &[Side::Left]] };
            let Some((sides, confined)) = needs.iter().find_map(|sides| Some((sides, lacks(member, sides)?)))
            else {
                continue;
            };
            let (field, end) = (&member.name, &self.inner.labels[sides[0] as usize]);
            survey.findings.lose(match confined {
                Some(span) => Diagnostic::at(span, format!("this condition does not cover all the regions of `{field}`"))
                    .with_help("give each equation of the particle a condition with the same `for`, or leave the `for` out"),
                None if member.order == 1 => Diagnostic::at(member.span, format!("`{field}` needs a condition in `{name}`"))
                    .with_help(format!("give its value where it is carried in, as in `at {name} = {end}: {field} = 0`")),
                None => Diagnostic::at(member.span, format!("`{field}` needs a condition at {name} = {end}"))
                    .with_help(format!("add one such as `at {name} = {end}: {field}_{name} = 0`")),
            });
        }
    }
}

impl Survey<'_> {
    fn differentiates_outer_field(&self, value: Expr) -> bool {
        let held = partials(self.graph, &[value]);
        held.iter().any(|own| own.field < self.names.fields().len() && self.differentiates(value, own.field))
    }

    fn differentiates(&self, value: Expr, field: usize) -> bool {
        let is_pending = |part: &Expr| matches!(self.graph.node(*part), Node::Pending(..));
        let pending: Vec<Expr> =
            self.graph.subexpressions(&[value], Holds::PENDING).into_iter().filter(is_pending).collect();
        partials(self.graph, &[value]).iter().any(|own| own.field == field && own.dx + own.dt > 0)
            || partials(self.graph, &pending).iter().any(|own| own.field == field)
    }
}

/// The roots of the switches that the coordinate and the params decide.
fn switches(graph: &mut Graph) -> Vec<Expr> {
    let mut places = Vec::new();
    for node in graph.nodes().filter(|node| node.switches()).collect::<Vec<_>>() {
        let signal = match node {
            Node::Binary(Binary::Less | Binary::LessOrEqual | Binary::Min | Binary::Max, a, b) => {
                graph.sub(a, b)
            }
            Node::Unary(Unary::Step | Unary::Sign | Unary::Abs, a) => a,
            _ => continue,
        };
        if !graph.holds(signal, Holds::X | Holds::T | Holds::UNKNOWN | Holds::IMAGINARY | Holds::DELTA) {
            places.extend(solve_for(graph, signal, COORDINATE));
        }
    }
    places
}
