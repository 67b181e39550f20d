//! Which statements with `=` are equations, which are conditions, and which are initial data.

use super::initial::{StatedData, subject_of_data};
use super::lower::Halt;
use super::{Lowerer, regions};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::limits::{MAX_STATEMENTS, too_many};
use crate::model::names::{Meaning, Reference, SymbolTable};
use crate::model::regions::Region;
use crate::model::residual::Residual;
use crate::symbolic::{Expr, Holds};
use crate::syntax::ast::{Ast, Place, StatementKind, Term, TermKind};

/// Options of the default solver. A param of such a name would be accepted, and set nothing.
const SOLVER_OPTIONS: [&str; 5] = ["tol", "atol", "max_dt", "max_steps", "max_elements"];

#[derive(Clone, Debug, Default)]
pub struct Relations {
    equations: Vec<Residual>,
    /// One for each equation.
    regions: Vec<Option<Region>>,
    constraints: Vec<Residual>,
}

impl Relations {
    /// Initial data go to `data`.
    pub fn read<'a>(lowerer: &mut Lowerer<'a>, ast: &'a Ast, data: &mut StatedData) -> Self {
        let (mut relations, names) = (Self::default(), lowerer.names());
        for statement in &ast.statements {
            let StatementKind::Relation { at, members } = &statement.kind else { continue };
            let (Some((last, others)), span) = (members.split_last(), statement.span) else { continue };
            let region = regions::read(lowerer, statement);
            // Each member equals the last.
            for member in others {
                match (subject_of_data(names, member), subject_of_data(names, last)) {
                    _ if lowerer.is_exhausted() => return relations,
                    (Some(of), _) if at.is_none() => data.read(lowerer, of, [member, last], region, span),
                    (None, Some(of)) if at.is_none() => data.read(lowerer, of, [last, member], region, span),
                    _ => match equality(lowerer, at.as_ref(), [member, last], span) {
                        Some(value) => relations.add(lowerer, Residual { value, span }, region),
                        None => lowerer.findings().note_gap(),
                    },
                }
                // A statement with a mistake counts too, so that no text is read for long.
                let count = relations.equations.len() + relations.constraints.len();
                if count + lowerer.findings().mistakes().len() > MAX_STATEMENTS {
                    lowerer.give_up(too_many(span, "equations and conditions", MAX_STATEMENTS));
                }
            }
        }
        relations
    }

    pub fn equations(&self) -> &[Residual] {
        &self.equations
    }

    pub fn regions(&self) -> &[Option<Region>] {
        &self.regions
    }

    pub fn constraints(&self) -> &[Residual] {
        &self.constraints
    }

    pub fn add_equation(&mut self, residual: Residual) {
        self.add_confined(residual, None);
    }

    pub fn add_confined(&mut self, residual: Residual, region: Option<Region>) {
        self.equations.push(residual);
        self.regions.push(region);
    }

    pub fn add_constraint(&mut self, residual: Residual) {
        self.constraints.push(residual);
    }

    pub fn rewrite(&mut self, mut f: impl FnMut(Expr) -> Expr) {
        self.equations.iter_mut().chain(&mut self.constraints).for_each(|own| own.value = f(own.value));
        self.regions.iter_mut().flatten().for_each(|region| region.ends = region.ends.map(&mut f));
    }

    /// Removes those that are marked.
    pub fn remove(&mut self, equations: &[bool], constraints: &[bool]) {
        for (list, marks) in [(&mut self.equations, equations), (&mut self.constraints, constraints)] {
            let mut marks = marks.iter();
            list.retain(|_| marks.next() != Some(&true));
        }
        let mut marks = equations.iter();
        self.regions.retain(|_| marks.next() != Some(&true));
    }

    fn add(&mut self, lowerer: &mut Lowerer, residual: Residual, region: Option<Region>) {
        let built = lowerer.built();
        if built.measures.holds_bare_field(&built.graph, residual.value) {
            return self.add_confined(residual, region);
        }
        self.constraints.push(residual);
        if let Some(region) = region {
            let mistake = regions::misplaced(region.span, lowerer.names().space());
            lowerer.findings().add(mistake);
        }
    }
}

/// What is zero if the sides are equal.
fn equality<'a>(
    lowerer: &mut Lowerer<'a>,
    at: Option<&'a Place>,
    sides: [&'a Term; 2],
    span: Span,
) -> Option<Expr> {
    let names = lowerer.names();
    if let Some(name) = names.undeclared_in(sides[0]) {
        return lowerer.findings().fail(undeclared(name, sides[0]));
    }
    let place = at.map(|at| place(lowerer, at));
    let [left, right] = sides.map(|side| lowerer.lower(side));
    lowerer.refuse_fixed_times()?;
    let residual = lowerer.graph().sub(left?, right?);
    match place.zip(at) {
        _ if !lowerer.graph().holds(residual, Holds::UNKNOWN) => match lowerer.has_placeholder(residual) {
            true => None,
            false => lowerer.findings().fail(idle(names, sides[0], span)),
        },
        Some((place, at)) if names.inner() == Some(&at.variable.text) => {
            inside(lowerer, residual, place?, span)
        }
        Some((place, at)) => lowerer.point(residual, place?, at.value.span),
        None => Some(residual),
    }
}

/// A condition of the particle.
fn inside(lowerer: &mut Lowerer, residual: Expr, place: Expr, span: Span) -> Option<Expr> {
    let built = lowerer.built();
    if built.terms.varying(&built.graph, residual).is_empty() {
        let mistake =
            Diagnostic::at(span, "this is for a place in the particle, but holds none of its fields");
        return lowerer.findings().fail(mistake.with_help("after `at`, write them without arguments"));
    }
    let value = lowerer.point_inside(residual, place, span);
    value
        .map_err(|halt| {
            if let Halt::Mistake(mistake) = halt {
                lowerer.findings().add(mistake)
            }
        })
        .ok()
}

fn place<'a>(lowerer: &mut Lowerer<'a>, at: &'a Place) -> Option<Expr> {
    let (name, space) = (&at.variable.text, lowerer.names().space());
    if name != space && lowerer.names().inner() != Some(name) {
        let help = match name.as_str() {
            "t" => format!("initial data read `u({space}, 0) = ...`"),
            _ => format!("write `at {space} = ...:`"),
        };
        let message = format!("`at` names a place, and `{name}` is not the space variable");
        return lowerer.findings().fail(Diagnostic::at(at.variable.span, message).with_help(help));
    }
    lowerer.restricted(&at.value, "a place", Holds::X | Holds::FIELD)
}

/// `D = 0.5`, with its `param` left out.
fn undeclared(name: &str, left: &Term) -> Diagnostic {
    let help = match left.kind {
        TermKind::Call { .. } => format!("to define a function, write `let {name}(...) = ...`"),
        _ if SOLVER_OPTIONS.contains(&name) => {
            format!("to set the solver's option, write `method auto({name} = ...)`")
        }
        _ => format!("write `param {name} = ...` for a number, or `let {name} = ...` for an expression"),
    };
    Diagnostic::at(left.span, format!("`{name}` is not defined, and is no unknown")).with_help(help)
}

fn idle(names: &SymbolTable, left: &Term, span: Span) -> Diagnostic {
    let mistake = Diagnostic::at(span, "this holds no unknown, so it is neither an equation nor a condition");
    let word = match &left.kind {
        TermKind::Name(word) => word,
        TermKind::Call { function, .. } => &function.text,
        _ => return mistake,
    };
    let Some(Reference { meaning, base, .. }) = names.resolve(word, &[]) else { return mistake };
    match meaning {
        Meaning::Definition(_) => mistake.with_help(format!(
            "`{base}` is defined by a `param` or a `let`: change it there, or remove that line to make it an unknown"
        )),
        Meaning::Space | Meaning::Inner | Meaning::Time => mistake.with_help(format!("an interval reads `{base} in [0, 1]`")),
        _ => mistake,
    }
}
