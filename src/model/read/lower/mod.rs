//! Terms to expressions. A stack of tasks stands for recursion, since `let`s may chain to any depth.

mod inner;
mod words;

use std::iter::repeat_n;

use super::calls::{Call, Value};
use super::definitions::{Definitions, Frame};
use super::hints::Undefined;
use super::particle::{Term as InnerTerm, Terms, holds_coordinate};
use super::points::Points;
use super::tables::{self, Tables};
use super::{complex, deltas, operators};
use crate::diagnostic::{Diagnostic, Span, counted};
use crate::model::algebra::total_order;
use crate::model::deltas::Delta;
use crate::model::findings::Findings;
use crate::model::limits::{MAX_NODES, MAX_ORDER, MAX_STATEMENTS, too_large, too_many};
use crate::model::measures::Measures;
use crate::model::names::{Definition, DefinitionKind, Orders, SymbolTable};
use crate::model::params::Rule;
use crate::model::source_map::SourceMap;
use crate::model::{Measure, Param, ReadFile, wording};
use crate::symbolic::{Axis, Expr, Graph, Holds, Node, Side, Unary, Var};
use crate::syntax::ast::{AT_A_PLACE, Name, Term, TermKind};

/// The most steps for one file: enough for the longest text, and done within a second.
const MAX_WORK: usize = 6_000_000;
/// Rewriting costs far more for each part of an expression than a task does.
const STEPS_PER_PART: usize = 16;

enum Task<'a> {
    Visit(&'a Term),
    /// Its operands' values are on the stack from this place on.
    Combine(&'a Term, usize),
    /// The innermost frame's value is on the stack.
    Return,
}

/// Why a term has no value, or none yet.
pub enum Halt {
    Mistake(Diagnostic),
    AlreadyReported,
    Needs(Frame),
}

impl From<Diagnostic> for Halt {
    fn from(mistake: Diagnostic) -> Self {
        Self::Mistake(mistake)
    }
}

pub type Lowered = Result<Expr, Halt>;

/// An operand's value, unless it held a mistake.
pub fn sound(value: Option<Expr>) -> Lowered {
    value.ok_or(Halt::AlreadyReported)
}

/// A graph, with what its params and measures stand for and where its terms are in the text.
#[derive(Clone, Debug, Default)]
pub struct Expressions {
    pub graph: Graph,
    pub params: Vec<Param>,
    pub measures: Measures,
    pub source_map: SourceMap,
    /// What has a switch and was differentiated at once, because it holds no unknown.
    pub differentiated: Vec<Differentiated>,
    pub deltas: Vec<Delta>,
    /// Those along the inner coordinate.
    pub terms: Terms,
}

#[derive(Clone, Copy, Debug)]
pub struct Differentiated {
    pub of: Expr,
    pub axis: Axis,
    pub span: Span,
}

pub struct Lowerer<'a> {
    names: &'a SymbolTable<'a>,
    built: Expressions,
    findings: Findings,
    tables: Tables,
    definitions: Definitions<'a>,
    points: Points<'a>,
    undefined: Undefined<'a>,
    /// If undefined names are to stand as further fields, those that do so far.
    symbols: Option<Vec<&'a str>>,
    /// A count of steps, to bound the time that any text can take.
    work: usize,
}

impl<'a> Lowerer<'a> {
    /// Reads the tables and the params.
    pub fn new(names: &'a SymbolTable<'a>, read: ReadFile) -> Self {
        let (mut built, mut findings) = (Expressions::default(), Findings::default());
        names.mistakes().iter().for_each(|mistake| findings.lose(mistake.clone()));
        let mut lowerer = Self {
            names,
            tables: Tables::load(names, read, &mut built.graph, &mut findings),
            built,
            findings,
            definitions: Definitions::new(names.definitions()),
            points: Points::new(names),
            undefined: Undefined::default(),
            symbols: None,
            work: 0,
        };
        lowerer.read_definitions(DefinitionKind::Param);
        lowerer
    }

    pub fn finish(self) -> (Expressions, Findings) {
        (self.built, self.findings)
    }

    pub fn names(&self) -> &'a SymbolTable<'a> {
        self.names
    }

    pub fn built(&self) -> &Expressions {
        &self.built
    }

    pub fn graph(&mut self) -> &mut Graph {
        &mut self.built.graph
    }

    pub fn findings(&mut self) -> &mut Findings {
        &mut self.findings
    }

    /// From now on, a name that nothing defines is no mistake, but a further field.
    pub fn allow_symbols(&mut self) {
        self.symbols = Some(Vec::new());
    }

    /// The names that stand so, in the order of their indices.
    pub fn symbols(&self) -> &[&'a str] {
        self.symbols.as_deref().unwrap_or_default()
    }

    pub fn read_lets(&mut self) {
        self.read_definitions(DefinitionKind::Let);
    }

    /// Finds the mistakes in functions that nothing uses.
    pub fn read_uncalled_functions(&mut self) {
        for (index, definition) in self.names.definitions().iter().enumerate().rev() {
            if !definition.arguments.is_empty() && self.definitions.is_unread(index) {
                // The time is the one value that every use of an argument accepts.
                let arguments = vec![self.built.graph.var(Var::T); definition.arguments.len()];
                self.evaluate((index, arguments));
                self.points.take_fixed_times();
            }
        }
    }

    /// The value of a term; none if it holds a mistake, which is then recorded.
    pub fn lower(&mut self, term: &'a Term) -> Option<Expr> {
        match term.kind {
            _ if self.is_exhausted() => None,
            TermKind::Number(value) => Some(self.built.graph.number(value)),
            _ => match self.run(vec![Task::Visit(term)])? {
                value if self.built.graph.holds(value, Holds::IMAGINARY) => {
                    self.findings.fail(complex::not_real(term.span, "this value"))
                }
                value => Some(value),
            },
        }
    }

    /// The value of a term, `what`, that may hold nothing of these kinds.
    pub fn restricted(&mut self, term: &'a Term, what: &str, forbidden: Holds) -> Option<Expr> {
        let value = self.lower(term);
        self.refuse_fixed_times()?;
        match self.intruder(value?, term.span, forbidden) {
            Some((name, span)) => {
                self.findings.fail(Diagnostic::at(span, format!("{what} cannot hold {name}")))
            }
            None => value,
        }
    }

    /// The value of `of` at the place that a statement begins with, which stands at `span`.
    pub fn point(&mut self, of: Expr, place: Expr, span: Span) -> Option<Expr> {
        let value = self.measure(Measure::Point { of, place }, span).ok()?;
        self.built.source_map.add_term(value, span);
        Some(value)
    }

    /// The times other than `t` at which unknowns were taken since this was last asked.
    pub fn take_fixed_times(&mut self) -> Vec<(Expr, Span)> {
        self.points.take_fixed_times()
    }

    pub fn refuse_fixed_times(&mut self) -> Option<()> {
        self.findings.accept(self.points.refuse_fixed_times())
    }

    /// In a problem that is otherwise steady.
    pub fn first_use_of_time(&self) -> Option<Span> {
        self.points.first_use_of_time()
    }

    /// Whether a name that nothing defines, and that has been reported, stands in `expr` as NaN.
    pub fn has_placeholder(&self, expr: Expr) -> bool {
        self.findings.has_placeholder(&self.built.graph, expr)
    }

    pub fn name_of(&self, var: Var) -> String {
        let (fields, scalars) = (self.names.fields(), self.names.scalars());
        let field = |k: usize| fields.get(k).map_or_else(|| self.symbols()[k - fields.len()], |own| own.name);
        wording::variable(var, self.names.space(), field, |k| scalars[k].name)
    }

    /// Records that a limit is passed, after which nothing more is read.
    pub fn give_up(&mut self, mistake: Diagnostic) {
        if self.work != usize::MAX {
            self.work = usize::MAX;
            self.findings.lose(mistake);
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.work > MAX_WORK
    }

    /// Reads those without arguments, in the order of the text.
    fn read_definitions(&mut self, kind: DefinitionKind) {
        for (index, definition) in self.names.definitions().iter().enumerate() {
            if definition.kind == kind && definition.arguments.is_empty() && self.definitions.is_unread(index)
            {
                self.evaluate((index, Vec::new()));
                self.refuse_fixed_times();
            }
        }
    }

    fn evaluate(&mut self, frame: Frame) {
        if !self.is_exhausted() {
            let mut tasks = Vec::new();
            self.enter(frame, &mut tasks);
            self.run(tasks);
        }
    }

    /// Counts the work of rewriting `expr`.
    fn charge_for(&mut self, expr: Expr) {
        let parts = self.built.graph.subexpressions(&[expr], Holds::VARIABLE).len();
        self.work = self.work.saturating_add(STEPS_PER_PART * parts);
    }

    fn run(&mut self, mut tasks: Vec<Task<'a>>) -> Option<Expr> {
        let mut values: Vec<Option<Expr>> = Vec::new();
        while let Some(task) = tasks.pop().filter(|_| !self.is_exhausted()) {
            self.work += 1;
            match task {
                Task::Visit(term) => {
                    tasks.push(Task::Combine(term, values.len()));
                    tasks.extend(term.operands().rev().map(Task::Visit));
                }
                Task::Combine(term, start) => {
                    let value = match self
                        .combine(term, &values[start..])
                        .and_then(|value| self.in_parts(value, term))
                    {
                        Ok(value) => Some(value),
                        Err(Halt::Mistake(mistake)) => self.findings.fail(mistake),
                        Err(Halt::AlreadyReported) => None,
                        Err(Halt::Needs(frame)) => {
                            tasks.push(task);
                            self.enter(frame, &mut tasks);
                            continue;
                        }
                    };
                    values.truncate(start);
                    values.push(value);
                }
                Task::Return => self.leave(values.pop().flatten()),
            }
            if self.is_exhausted() || self.built.graph.size() > MAX_NODES {
                self.give_up(too_large());
            }
        }
        values.pop().flatten().filter(|_| !self.is_exhausted())
    }

    fn enter(&mut self, frame: Frame, tasks: &mut Vec<Task<'a>>) {
        tasks.extend([Task::Return, Task::Visit(self.names.definitions()[frame.0].value)]);
        self.definitions.enter(frame);
    }

    fn leave(&mut self, value: Option<Expr>) {
        let Some(definition) = self.definitions.innermost() else { return };
        let value = match (definition.kind, value) {
            (DefinitionKind::Param, Some(value)) => self.add_param(definition, value),
            _ => value,
        };
        if let Some(value) =
            value.filter(|&value| self.built.graph.holds(value, Holds::SLOPE | Holds::PENDING))
        {
            self.built.source_map.add_label(value, &definition.name.text);
        }
        self.definitions.leave(value);
    }

    fn add_param(&mut self, definition: Definition, value: Expr) -> Option<Expr> {
        let Definition { name, value: term, .. } = definition;
        if let Some((what, span)) = self.intruder(value, term.span, Holds::X | Holds::T | Holds::UNKNOWN) {
            let mistake = Diagnostic::at(span, format!("a param is a number, so it cannot hold {what}"));
            return self.findings.fail(mistake.with_help(format!("write `let {} = ...` instead", name.text)));
        }
        let Expressions { graph, params, .. } = &mut self.built;
        params.push(Param {
            name: name.text.clone(),
            rule: Rule::Formula(value),
            span: name.span.join(term.span),
        });
        Some(graph.var(Var::Param(params.len() as u32 - 1)))
    }

    /// The first thing of these kinds in `value`, in words, and the term that brings it.
    fn intruder(&self, value: Expr, within: Span, kinds: Holds) -> Option<(String, Span)> {
        let (Expressions { graph, source_map, terms, .. }, kinds) = (&self.built, kinds | Holds::DELTA);
        if let Some(inner) = self.names.inner().filter(|_| kinds.any(Holds::X | Holds::UNKNOWN))
            && terms.concerns(graph, value)
        {
            let name = match terms.symbols(graph, value).first().and_then(|&var| terms.term(var)) {
                Some(InnerTerm::Field(field)) => format!("`{}`", self.names.fields()[field].name),
                Some(_) => "a value from the particle".to_owned(),
                None => format!("`{inner}`"),
            };
            return Some((name, within));
        }
        if !graph.holds(value, kinds) {
            return None;
        }
        let name = match graph.variables(&[value], kinds).first() {
            None => "a derivative".to_owned(),
            Some(Var::Delta(_)) => "a delta".to_owned(),
            Some(Var::Measure(_)) => "an integral, an extreme or a point value".to_owned(),
            Some(&var) => format!("`{}`", self.name_of(var)),
        };
        Some((name, source_map.term_holding(graph, within, kinds)))
    }

    fn combine(&mut self, term: &'a Term, operands: &[Option<Expr>]) -> Lowered {
        let (graph, span) = (&mut self.built.graph, term.span);
        let value = match &term.kind {
            TermKind::Number(value) => return Ok(graph.number(*value)),
            TermKind::Negate(_) => return Ok(graph.neg(sound(operands[0])?)),
            TermKind::Not(_) => return Ok(graph.unary(Unary::Not, sound(operands[0])?)),
            TermKind::Power(_) => {
                return Ok(operators::power(graph, sound(operands[0])?, sound(operands[1])?));
            }
            TermKind::Chain { rest, .. } => {
                let value = operators::chain(graph, rest, operands)?;
                return Ok(self.with_limits(value));
            }
            TermKind::Text(_) => Err(tables::misplaced(span))?,
            &TermKind::Sided { is_right, .. } => {
                let place = sound(operands[0])?;
                if graph.holds(place, Holds::X | Holds::FIELD) {
                    Err(Diagnostic::at(span, "only a place has sides")
                        .with_help("for one, write `u(a-, t)` or `u(a+, t)`"))?;
                }
                return Ok(graph.unary(Unary::Beside(Side::BOTH[usize::from(is_right)]), place));
            }
            TermKind::Member(_) | TermKind::List(_) | TermKind::Repeated { .. } => {
                Err(Diagnostic::at(span, "an index or a `for` cannot stand here"))?
            }
            TermKind::Name(word) => self.name(word, span)?,
            TermKind::Call { function, arguments } => {
                let skipped = usize::from(function.text == AT_A_PLACE);
                let call = Call::new(&function.text, &arguments[skipped..], &operands[skipped..], span);
                let value = match operands[..skipped] {
                    [bracket] => self.bracket_at_a_place(&call, sound(bracket)?),
                    _ => self.call(&call, function.span),
                };
                match value? {
                    Value::Plain(value) => value,
                    Value::Measure(measure) => self.measure(measure, span)?,
                }
            }
            TermKind::Derivative { letters, .. } => {
                let orders = self.suffix(letters)?;
                self.differentiated(sound(operands[0])?, orders, span)?
            }
        };
        if self.built.graph.holds(value, Holds::UNKNOWN | Holds::X | Holds::T | Holds::DELTA) {
            self.built.source_map.add_term(value, span);
        }
        Ok(value)
    }

    /// Brings a complex value to the form `re + i*im`.
    fn in_parts(&mut self, value: Expr, term: &Term) -> Lowered {
        if !self.built.graph.holds(value, Holds::IMAGINARY) {
            return Ok(value);
        }
        let mut parts = complex::parts(&mut self.built.graph, value, term.span)?;
        if let TermKind::Chain { .. } = term.kind {
            parts = parts.map(|part| self.with_limits(part));
        }
        Ok(self.built.graph.complex(parts))
    }

    /// Makes a quotient such as `sin(x)/x` give its limit.
    fn with_limits(&mut self, product: Expr) -> Expr {
        if self.built.graph.holds(product, Holds::IMAGINARY) {
            return product;
        }
        let mut parts = 0;
        let value = self.built.graph.without_removable_zeros(product, &mut parts);
        self.work = self.work.saturating_add(STEPS_PER_PART * parts);
        value
    }

    fn measure(&mut self, measure: Measure, span: Span) -> Lowered {
        if let Some([re, im]) = complex::measures(&mut self.built.graph, measure, span)? {
            let parts = [self.measure(re, span)?, self.measure(im, span)?];
            parts.iter().for_each(|&part| self.built.source_map.add_term(part, span));
            return Ok(self.built.graph.complex(parts));
        }
        if let Some(value) = self.measure_of_particle(measure, span)? {
            return Ok(value);
        }
        if let Some(value) = deltas::sift(&mut self.built, measure, span)? {
            return Ok(value);
        }
        let value = self.built.measures.add(&mut self.built.graph, measure);
        if self.built.measures.list().len() > MAX_STATEMENTS {
            self.give_up(too_many(span, "integrals, extremes and point values", MAX_STATEMENTS));
            return Err(Halt::AlreadyReported);
        }
        Ok(value)
    }

    fn suffix(&self, letters: &Name) -> Result<Orders, Diagnostic> {
        self.names.count_letters(&letters.text, Orders::default()).ok_or_else(|| {
            let space = self.names.space();
            Diagnostic::at(letters.span, format!("`_{}` is not a derivative", letters.text)).with_help(
                format!("the variables are `{space}` and `t`, as in `(...)_{space}` and `(...)_t`"),
            )
        })
    }

    fn differentiated(&mut self, mut value: Expr, orders: Orders, span: Span) -> Lowered {
        if orders.is_zero() {
            return Ok(value);
        }
        if self.built.graph.holds(value, Holds::DELTA) {
            Err(Diagnostic::at(span, "a delta has no derivative")
                .with_help("put it in a term of its own, outside the brackets"))?;
        }
        if orders.dt > 0 {
            self.points.note_use_of_time(span);
        }
        let order = total_order(&self.built.graph, value).saturating_add(orders.dx).saturating_add(orders.dt);
        if order > MAX_ORDER {
            let limit = counted(MAX_ORDER.into(), "derivative");
            Err(Diagnostic::at(span, format!("this takes more than the limit of {limit}")))?;
        }
        if orders.dx > 0 {
            self.refuse_slope_in_space(value, span)?;
        }
        for _ in 0..orders.dr {
            value = self.slope_inside(value, span)?;
        }
        let axes = repeat_n(Axis::Time, orders.dt.into()).chain(repeat_n(Axis::Space, orders.dx.into()));
        for axis in axes {
            let graph = &self.built.graph;
            if graph.size() > MAX_NODES || self.is_exhausted() {
                break;
            }
            if !graph.holds(value, Holds::UNKNOWN)
                && graph.holds(value, Holds::SWITCH)
                && !holds_coordinate(graph, value)
            {
                self.built.differentiated.push(Differentiated { of: value, axis, span });
            }
            if !matches!(graph.node(value), Node::Var(_)) {
                self.charge_for(value);
            }
            value = self.built.graph.pending(axis, value);
        }
        Ok(value)
    }
}
