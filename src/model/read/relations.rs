//! Which statements with `=` are equations, which are conditions, and at which end.

use super::Reader;
use super::scope::{Meaning, Unknown, built_in_functions};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::{agree, replace};
use crate::model::check::Claim;
use crate::model::draft::Constraint;
use crate::model::{Equation, Measure, measures, wording};
use crate::symbolic::{Expr, Holds, Node, Side, Var};
use crate::syntax::ast::{Ast, Name, Place, StatementKind, Term, TermKind};

impl<'a> Reader<'a> {
    /// Each member equals the last.
    pub fn relation(&mut self, at: Option<&'a Place>, members: &'a [Term], span: Span) {
        let Some((last, others)) = members.split_last() else { return };
        for member in others {
            match (self.subject_of_data(member), self.subject_of_data(last)) {
                (Some(of), _) if at.is_none() => self.initial_data(of, member, last, span),
                (None, Some(of)) if at.is_none() => self.initial_data(of, last, member, span),
                _ => self.draft.has_gaps |= self.equality(at, [member, last], span).is_none(),
            }
        }
    }

    fn equality(&mut self, at: Option<&'a Place>, sides: [&'a Term; 2], span: Span) -> Option<()> {
        if at.is_none() {
            self.refuse_bare_definition(sides[0])?;
        }
        let place = at.map(|at| self.place(at));
        let [left, right] = sides.map(|side| self.lower(side));
        self.refuse_fixed_times()?;
        let draft = &mut self.draft;
        let mut residual = draft.graph.sub(left?, right?);
        if !draft.graph.holds(residual, Holds::UNKNOWN) {
            return if draft.holds_placeholder(residual) { None } else { self.refuse_idle(sides[0], span) };
        }
        if let Some((place, at)) = place.zip(at) {
            let point = Measure::Point { of: residual, place: place? };
            residual = draft.measures.add(&mut draft.graph, point);
            draft.mentions.push((residual, at.value.span));
        }
        if draft.measures.holds_bare_field(&draft.graph, residual) {
            draft.equations.push(Equation { storage: Expr::ZERO, flux: Expr::ZERO, source: residual, span });
        } else {
            draft.constraints.push(Constraint { residual, side: None, span });
        }
        Some(())
    }

    fn place(&mut self, at: &'a Place) -> Option<Expr> {
        let (name, space) = (&at.variable.text, self.scope.space);
        if name != space {
            let help = match name.as_str() {
                "t" => format!("initial data read `u({space}, 0) = ...`"),
                _ => format!("write `at {space} = ...:`"),
            };
            let message = format!("`at` names a place, and `{name}` is not the space variable");
            return self.draft.fail(Diagnostic::at(at.variable.span, message).with_help(help));
        }
        self.restricted(&at.value, "a place", Holds::X | Holds::FIELD)
    }

    /// `D = 0.5`, with its `param` left out.
    fn refuse_bare_definition(&mut self, left: &'a Term) -> Option<()> {
        let Some(name) = self.undeclared.get(&left.span) else { return Some(()) };
        let help = match left.kind {
            TermKind::Call { .. } => format!("to define a function, write `let {name}(...) = ...`"),
            _ => format!("write `param {name} = ...` for a number, or `let {name} = ...` for an expression"),
        };
        self.draft.fail(
            Diagnostic::at(left.span, format!("`{name}` is not defined, and is no unknown")).with_help(help),
        )
    }

    /// Finds the statements that define a name without saying so, and silences its other uses.
    pub fn find_bare_definitions(&mut self, ast: &'a Ast) {
        for statement in &ast.statements {
            let StatementKind::Relation { at: None, members } = &statement.kind else { continue };
            let name = match &members[0].kind {
                TermKind::Name(name) | TermKind::Call { function: Name { text: name, .. }, .. } => name,
                _ => continue,
            };
            let is_built_in = || {
                matches!(members[0].kind, TermKind::Call { .. })
                    && built_in_functions().any(|own| own == name)
            };
            if self.scope.find(name).is_none()
                && !is_built_in()
                && self.scope.derivative_meant(name).is_none()
            {
                self.scope.meanings.insert(name, Meaning::Broken);
                self.undeclared.insert(members[0].span, name);
            }
        }
    }

    fn refuse_idle(&mut self, left: &Term, span: Span) -> Option<()> {
        let mistake =
            Diagnostic::at(span, "this holds no unknown, so it is neither an equation nor a condition");
        let name = match &left.kind {
            TermKind::Name(word) => word,
            TermKind::Call { function, .. } => &function.text,
            _ => return self.draft.fail(mistake),
        };
        self.draft.fail(match self.scope.find(name) {
            Some((Meaning::Definition(_), name, _)) => mistake.with_help(format!(
                "`{name}` is defined by a `param` or a `let`: change it there, or remove that line to make it an unknown"
            )),
            Some((Meaning::Space | Meaning::Time, name, _)) => mistake.with_help(format!("an interval reads `{name} in [0, 1]`")),
            _ => mistake,
        })
    }

    /// Finds the end of each condition. A place that is an end only by its value becomes that end.
    pub fn settle_places(&mut self) {
        if self.draft.space.span == Span::default() || self.draft.space.ends[0] == self.draft.space.ends[1] {
            return;
        }
        let has_free_scalar = (0..self.draft.globals.len()).any(|scalar| !self.has_rate(scalar));
        for k in 0..self.draft.constraints.len() {
            self.draft.has_gaps |= self.settle_place(k, has_free_scalar).is_none();
        }
    }

    /// Whether a relation holds this scalar's rate. If none does, it may be tied to a value anywhere.
    fn has_rate(&self, scalar: usize) -> bool {
        let draft = &self.draft;
        let mut roots: Vec<Expr> = draft.constraints.iter().map(|constraint| constraint.residual).collect();
        roots.extend(draft.measures.list.iter().flat_map(|measure| measure.parts()));
        let is_rate = |var| matches!(var, Var::Global { index, dt: 1.. } if usize::from(index) == scalar);
        draft.graph.variables(&roots, Holds::RATE).into_iter().any(is_rate)
    }

    fn settle_place(&mut self, k: usize, has_free_scalar: bool) -> Option<()> {
        let Constraint { residual, span, .. } = self.draft.constraints[k];
        let mut points = self.points_in(residual, span);
        let is_own_end = |point: &Point| self.draft.space.ends.contains(&point.place);
        let graph = &self.draft.graph;
        let is_excused = graph.holds(residual, Holds::RATE | Holds::PENDING)
            || points.len() < measures::held(graph, &[residual]).count()
            || has_free_scalar;
        let needs_end = !points.iter().any(is_own_end) && !graph.holds(residual, Holds::RATE);
        points.retain(|point| is_own_end(point) || needs_end || !graph.holds(point.place, Holds::PARAM));
        let first = points.first().copied();
        for point in points {
            let (side, is_there) = self.nearest_end(point.place);
            if is_there {
                self.move_to_end(k, point, side)?;
            }
        }
        match first.filter(|_| !is_excused && self.draft.constraints[k].side.is_none()) {
            Some(point) => self.move_to_end(k, point, self.nearest_end(point.place).0),
            None => Some(()),
        }
    }

    /// The point values in a statement, in the order of the text.
    fn points_in(&self, residual: Expr, within: Span) -> Vec<Point> {
        let draft = &self.draft;
        let point = |index: usize| {
            let (Measure::Point { of, place }, var) =
                (draft.measures.list[index], Var::Measure(index as u32))
            else {
                return None;
            };
            Some(Point { var, of, place, span: draft.term_with(within, var) })
        };
        let mut points: Vec<Point> = measures::held(&draft.graph, &[residual]).filter_map(point).collect();
        points.sort_by_key(|point| point.span);
        points
    }

    /// The end that a place is nearer to, and whether it is that end.
    fn nearest_end(&self, place: Expr) -> (Side, bool) {
        let ends = self.draft.space.ends;
        if let Some(side) = Side::BOTH.into_iter().find(|&side| ends[side as usize] == place) {
            return (side, true);
        }
        let [a, b, at] = [ends[0], ends[1], place].map(|expr| self.draft.generic_value(expr, 0.0));
        let (side, end) = if (at - a).abs() <= (at - b).abs() { (Side::Left, a) } else { (Side::Right, b) };
        (side, agree(at, end, b - a))
    }

    fn move_to_end(&mut self, k: usize, point: Point, side: Side) -> Option<()> {
        let (draft, Point { var, of, place, span }) = (&mut self.draft, point);
        let end = draft.space.ends[side as usize];
        if place != end {
            if draft.holds_placeholder(place) {
                return None;
            }
            draft.claim(Claim::IsEnd { place, side, span })?;
            let moved = draft.measures.add(&mut draft.graph, Measure::Point { of, place: end });
            draft.mentions.push((moved, span));
            draft.constraints[k].residual =
                replace(&mut draft.graph, draft.constraints[k].residual, var, moved);
        }
        draft.constraints[k].side.get_or_insert(side);
        Some(())
    }

    /// There must be one equation for each field, and each field must be in one.
    pub fn check_unknowns(&mut self) {
        let draft = &self.draft;
        if draft.has_gaps {
            return;
        }
        if draft.equations.len() > draft.fields.len() {
            self.refuse_surplus_equations();
        } else if draft.fields.is_empty() {
            let help = format!("write one such as `u_t = u_{0}{0}`", self.scope.space);
            self.lose(Diagnostic::new("the problem has no equation for a field").with_help(help));
        } else if draft.equations.len() < draft.fields.len() {
            self.refuse_surplus_fields();
        }
    }

    fn refuse_surplus_equations(&mut self) {
        let (draft, space) = (&self.draft, self.scope.space);
        let surplus = draft.equations.len() - draft.fields.len();
        let end_named = |equation: &Equation| {
            let ends = self
                .points_in(equation.source, equation.span)
                .into_iter()
                .map(|point| self.nearest_end(point.place));
            ends.filter(|end| end.1).map(|end| end.0).next()
        };
        // Those that look least like an equation come first.
        let mut suspects: Vec<&Equation> = draft.equations.iter().rev().collect();
        let has = |equation: &Equation, kinds| draft.graph.holds(equation.source, kinds);
        suspects.sort_by_key(|e| {
            (has(e, Holds::RATE), end_named(e).is_none(), has(e, Holds::SLOPE | Holds::PENDING))
        });
        let fields = match draft.fields.len() {
            0 => "no unknown field".to_owned(),
            count => format!(
                "{} ({})",
                wording::count(count, "field"),
                wording::list(self.scope.fields.iter().map(|f| f.name))
            ),
        };
        let explain = |equation: &&Equation| {
            let help = match end_named(equation) {
                Some(side) => format!(
                    "a field without a place makes this an equation; for a boundary condition, begin with `at {space} = {}:`",
                    draft.vocabulary().place(side)
                ),
                None if has(equation, Holds::RATE) => "each field takes one equation".to_owned(),
                None => format!(
                    "initial data read `u({space}, 0) = ...`, and a boundary condition names its end: `at {space} = {}: ...`",
                    draft.vocabulary().place(Side::Left)
                ),
            };
            let message =
                format!("this is one equation too many: there are {} for {fields}", draft.equations.len());
            Diagnostic::at(equation.span, message).with_help(help)
        };
        let mistakes: Vec<Diagnostic> = suspects[..surplus].iter().map(explain).collect();
        mistakes.into_iter().for_each(|mistake| self.lose(mistake));
    }

    fn refuse_surplus_fields(&mut self) {
        let sources: Vec<Expr> = self.draft.equations.iter().map(|equation| equation.source).collect();
        let sources: Vec<Expr> = sources.into_iter().map(|source| self.draft.graph.expand(source)).collect();
        let held = crate::model::algebra::partials(&self.draft.graph, &sources);
        let suspicion = |index: usize| match self.scope.fields[index] {
            Unknown { is_only_differentiated: true, .. } if !sources.is_empty() => 0,
            _ if !held.iter().any(|partial| partial.field == index) => 1,
            _ if !held.iter().any(|partial| partial.field == index && partial.dt > 0) => 2,
            _ => 3,
        };
        let mut suspects: Vec<usize> = (0..self.scope.fields.len()).rev().collect();
        suspects.sort_by_key(|&index| suspicion(index));
        suspects.truncate(self.scope.fields.len() - sources.len());
        let explain = |&index: &usize| {
            let (Unknown { name, span, .. }, space) = (self.scope.fields[index], self.scope.space);
            let similar = self.scope.similar(name, false).map(|other| format!("did you mean `{other}`?"));
            let (message, help) = match suspicion(index) {
                0 => (
                    format!(
                        "`{name}` is differentiated, but has no definition, data or condition: this is probably a slip"
                    ),
                    format!(
                        "for a product, write `{name}*{space}`; otherwise define `{name}`, or give it an equation"
                    ),
                ),
                _ => (
                    format!("the unknown `{name}` has no equation"),
                    format!("each field takes one, such as `{name}_t = ...`"),
                ),
            };
            Diagnostic::at(span, message).with_help(similar.filter(|_| suspicion(index) < 2).unwrap_or(help))
        };
        let mistakes: Vec<Diagnostic> = suspects.iter().map(explain).collect();
        mistakes.into_iter().for_each(|mistake| self.lose(mistake));
    }
}

/// The measure `var`, which is the value of `of` at `place`.
#[derive(Clone, Copy)]
struct Point {
    var: Var,
    of: Expr,
    place: Expr,
    span: Span,
}
