//! The numbers that indices and ranges come to. They are taken from the tree, since no name is resolved yet.

use std::f64::consts::{E, PI};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{family_of, is_same_param, member_name};
use crate::diagnostic::{Diagnostic, Span, brief};
use crate::model::limits::MAX_COPIED_TERMS;
use crate::model::names::space_name;
use crate::symbolic::{Binary, Unary};
use crate::syntax::ast::{
    Ast, Clause, Extent, Member, Name, Operator, Statement, StatementKind, Term, TermKind,
};

/// How deep the terms and the definitions behind one index may nest, which bounds the recursion.
const MAX_DEPTH: usize = 300;
/// An index is whole if it is so but for the rounding of a few operations, and this small.
const ROUNDING: f64 = 1e-9;
const LARGEST_INDEX: f64 = 1e9;

/// The indices that are in force, the innermost last. A function's argument may be among them, with no value.
#[derive(Clone, Default)]
pub struct Scope<'a>(Vec<(&'a str, Option<f64>)>);

impl<'a> Scope<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn hide(&mut self, name: &'a str) {
        self.0.push((name, None));
    }

    pub fn index(&self, name: &str) -> Option<f64> {
        self.find(name).flatten()
    }

    /// `i = 1, j = 2`, with these signs.
    pub fn describe(&self, equals: &str, between: &str) -> String {
        let each = self.0.iter().filter_map(|(name, value)| Some(format!("{name}{equals}{}", (*value)?)));
        each.collect::<Vec<_>>().join(between)
    }

    fn find(&self, name: &str) -> Option<Option<f64>> {
        self.0.iter().rfind(|entry| entry.0 == name).map(|entry| entry.1)
    }

    fn with(&self, name: &'a str, value: f64) -> Self {
        Self([&self.0[..], &[(name, Some(value))]].concat())
    }
}

/// One copy of a statement. Only a definition has a name and a value, which may be an item of its list.
pub struct Instance<'a> {
    pub name: String,
    pub value: Option<&'a Term>,
    pub scope: Scope<'a>,
}

struct Definition<'a> {
    is_param: bool,
    arguments: &'a [Name],
    value: &'a Term,
    scope: Scope<'a>,
}

pub struct Constants<'a> {
    space: &'a str,
    params: &'a [(String, f64)],
    /// The `param`s and `let`s of each name, until one of them is first needed.
    unread: FxHashMap<&'a str, Vec<&'a Statement>>,
    definitions: FxHashMap<String, Rc<Definition<'a>>>,
    /// The names that are defined as lists of one.
    singles: FxHashSet<&'a str>,
    known: FxHashMap<String, f64>,
    /// The keys of `known`, the oldest first.
    order: Vec<String>,
    /// Those behind the ranges of definitions.
    in_ranges: Vec<String>,
    depth: usize,
    work: usize,
}

/// The value that a param is set to, if any.
pub fn setting(params: &[(String, f64)], name: &str) -> Option<f64> {
    params.iter().rfind(|given| is_same_param(&given.0, name)).map(|given| given.1)
}

pub fn too_large(span: Span) -> Diagnostic {
    Diagnostic::at(span, format!("written out, the families pass the limit of {MAX_COPIED_TERMS} terms"))
        .with_help("shorten the ranges, or name a sum that many statements share with `let`")
}

impl<'a> Constants<'a> {
    pub fn new(ast: &'a Ast, params: &'a [(String, f64)]) -> Self {
        let (mut unread, mut singles) = (FxHashMap::<_, Vec<_>>::default(), FxHashSet::default());
        for statement in &ast.statements {
            if let StatementKind::Param { name, value } | StatementKind::Let { name, value, .. } =
                &statement.kind
            {
                unread.entry(family_of(&name.text)).or_default().push(statement);
                if statement.indices.is_empty()
                    && matches!(value.kind, TermKind::List(_))
                    && only_item(value).is_some()
                {
                    singles.insert(name.text.as_str());
                }
            }
        }
        let (definitions, known, order, in_ranges) = Default::default();
        Self {
            space: space_name(ast),
            params,
            unread,
            definitions,
            singles,
            known,
            order,
            in_ranges,
            depth: 0,
            work: 0,
        }
    }

    pub fn space(&self) -> &'a str {
        self.space
    }

    /// The params whose values have counted, each with its setting.
    pub fn consulted(&self) -> Vec<(String, Option<f64>)> {
        let names = self.order.iter().chain(&self.in_ranges).filter(|name| self.definitions[*name].is_param);
        names.map(|name| (name.clone(), setting(self.params, name))).collect()
    }

    /// Counts terms towards the limit.
    pub fn charge(&mut self, terms: usize, span: Span) -> Result<(), Diagnostic> {
        self.work = self.work.saturating_add(terms);
        if self.is_exhausted() { Err(too_large(span)) } else { Ok(()) }
    }

    pub fn is_exhausted(&self) -> bool {
        self.work > MAX_COPIED_TERMS
    }

    pub fn instances(&mut self, statement: &'a Statement) -> Result<Vec<Instance<'a>>, Diagnostic> {
        let mut instances = Vec::new();
        for scope in self.scopes(&statement.clauses, &Scope::default())? {
            let Some((name, value)) = statement.kind.definition() else {
                instances.push(Instance { name: String::new(), value: None, scope });
                continue;
            };
            let mut indices = self.indices(&statement.indices, &scope)?;
            let value = only_item(value).unwrap_or(value);
            self.items(&name.text, value, &mut indices, scope, &mut instances)?;
        }
        Ok(instances)
    }

    /// One for each combination of the indices in the ranges, the last of which changes fastest.
    pub fn scopes(&mut self, clauses: &'a [Clause], outer: &Scope<'a>) -> Result<Vec<Scope<'a>>, Diagnostic> {
        let mut scopes = vec![outer.clone()];
        for Clause { variable, extent, span } in clauses {
            let (name, is_space) = (variable.text.as_str(), variable.text == self.space);
            let (ends, step) = match extent {
                Extent::Region(_) if is_space => continue,
                Extent::Range { ends, step } if !is_space && name != "t" => (ends, step),
                _ => return Err(misused(variable, self.space, *span)),
            };
            let mut inner = Vec::new();
            for scope in &scopes {
                let [first, last] = ends.each_ref().map(|end| self.whole(end, scope, "an end of a range"));
                let (first, last) = (first?, last?);
                let step = step.as_ref().map_or(Ok(1), |step| self.whole(step, scope, "a step"))?;
                if step == 0 {
                    return Err(Diagnostic::at(*span, "the step of this range is zero"));
                }
                let count = ((last - first) * step.signum()).div_euclid(step.abs()) + 1;
                self.charge(usize::try_from(count).unwrap_or(0), *span)?;
                inner.extend((0..count).map(|k| scope.with(name, (first + k * step) as f64)));
            }
            scopes = inner;
        }
        Ok(scopes)
    }

    /// `c[2]`, for a member of `family`; or just `c`, if that is a list of one.
    pub fn name_of(
        &mut self,
        family: &str,
        member: &'a Member,
        scope: &Scope<'a>,
    ) -> Result<String, Diagnostic> {
        let indices = self.indices(&member.indices, scope)?;
        let is_single = self.singles.contains(family) && indices.iter().all(|&index| index == 1);
        Ok(member_name(family, if is_single { &[] } else { &indices }))
    }

    /// The value of `what`, which must be a whole number.
    pub fn whole(&mut self, term: &'a Term, scope: &Scope<'a>, what: &str) -> Result<i64, Diagnostic> {
        let Some(value) = self.value(term, scope) else {
            let help = "it may hold only numbers, params and the indices of a `for`; a product needs its `*`";
            let is_loose =
                |part: &&Term| matches!(&part.kind, TermKind::Name(word) if self.is_undefined(word, scope));
            return Err(match term.walk().find(is_loose) {
                Some(Term { kind: TermKind::Name(word), span }) => {
                    Diagnostic::at(*span, format!("`{word}` is neither a param nor an index here")).with_help(format!(
                        "end the statement with `for {word} in 1:n`, or write `param {word} = ...`; a product needs its `*`"
                    ))
                }
                _ => Diagnostic::at(term.span, format!("{what} must be a constant")).with_help(help),
            });
        };
        if (value - value.round()).abs() <= ROUNDING && value.abs() <= LARGEST_INDEX {
            return Ok(value.round() as i64);
        }
        let place = Some(scope.describe(" = ", ", ")).filter(|place| !place.is_empty());
        let place = place.map_or(String::new(), |place| format!(" where {place}"));
        let fault = if value.abs() > LARGEST_INDEX { "within the limit of 1e9" } else { "a whole number" };
        Err(Diagnostic::at(term.span, format!("{what} must be {fault}, but this is {}{place}", brief(value))))
    }

    /// Whether a test holds, if indices and params settle that.
    pub fn decide(&mut self, test: &'a Term, scope: &Scope<'a>) -> Option<bool> {
        let before = self.order.len();
        let value = self.value(test, scope).filter(|value| !value.is_nan());
        // What settled nothing must not tie the expansion to its value.
        for name in self.order.drain(if value.is_none() { before } else { self.order.len() }..) {
            self.known.remove(&name);
        }
        value.map(|value| value != 0.0)
    }

    fn is_undefined(&self, word: &str, scope: &Scope) -> bool {
        let is_defined = self.unread.contains_key(word) || self.definitions.contains_key(word);
        !is_defined && scope.find(word).is_none() && ![self.space, "t", "pi", "e"].contains(&word)
    }

    fn indices(&mut self, terms: &'a [Term], scope: &Scope<'a>) -> Result<Vec<i64>, Diagnostic> {
        terms.iter().map(|term| self.whole(term, scope, "an index")).collect()
    }

    /// Adds the definition at these indices or, if it is a list, one for each item.
    fn items(
        &mut self,
        family: &str,
        value: &'a Term,
        indices: &mut Vec<i64>,
        scope: Scope<'a>,
        found: &mut Vec<Instance<'a>>,
    ) -> Result<(), Diagnostic> {
        let TermKind::List(items) = &value.kind else {
            found.push(Instance { name: member_name(family, indices), value: Some(value), scope });
            return self.charge(1, value.span);
        };
        let mut count = 0;
        for item in items {
            let (item, scopes) = self.copies(item, &scope)?;
            for scope in scopes {
                count += 1;
                indices.push(count);
                self.items(family, item, indices, scope, found)?;
                indices.pop();
            }
        }
        Ok(())
    }

    /// What an argument or an item repeats, with the scope of each copy.
    pub fn copies(
        &mut self,
        term: &'a Term,
        scope: &Scope<'a>,
    ) -> Result<(&'a Term, Vec<Scope<'a>>), Diagnostic> {
        let TermKind::Repeated { of, clauses } = &term.kind else { return Ok((term, vec![scope.clone()])) };
        if let Some(region) = clauses.iter().find(|clause| matches!(clause.extent, Extent::Region(_))) {
            let help = "a range of indices is written `j in 1:n`; over part of the domain, write `integral(e, a, b)`";
            return Err(Diagnostic::at(region.span, "only a statement can have a region").with_help(help));
        }
        Ok((of, self.scopes(clauses, scope)?))
    }

    fn value(&mut self, term: &'a Term, scope: &Scope<'a>) -> Option<f64> {
        // Only what is behind a definition is counted, as the rest is when it is written out.
        self.work = self.work.saturating_add(usize::from(self.depth > 2));
        if self.depth == MAX_DEPTH || self.is_exhausted() {
            return None;
        }
        self.depth += 1;
        let value = self.combine(term, scope);
        self.depth -= 1;
        value
    }

    fn combine(&mut self, term: &'a Term, scope: &Scope<'a>) -> Option<f64> {
        match &term.kind {
            TermKind::Number(value) => Some(*value),
            TermKind::Name(word) => scope.find(word).unwrap_or_else(|| match self.definition(word) {
                Some(definition) => self.defined(word, &definition, &[]),
                None => [("pi", PI), ("e", E)]
                    .iter()
                    .find(|constant| constant.0 == word)
                    .map(|constant| constant.1),
            }),
            TermKind::Member(member) if member.suffix.is_empty() => {
                let name = self.name_of(&member.family.text, member, scope).ok()?;
                let definition = self.definition(&name)?;
                let arguments = self.arguments(member.arguments.as_deref().unwrap_or_default(), scope)?;
                self.defined(&name, &definition, &arguments)
            }
            TermKind::Call { function, arguments } => self.call(&function.text, arguments, scope),
            TermKind::Negate(of) => Some(-self.value(of, scope)?),
            TermKind::Not(of) => Some(Unary::Not.apply(self.value(of, scope)?)),
            TermKind::Power(pair) => {
                Some(Binary::Power.apply(self.value(&pair[0], scope)?, self.value(&pair[1], scope)?))
            }
            TermKind::Chain { first, rest } => self.chain(first, rest, scope),
            _ => None,
        }
    }

    fn chain(&mut self, first: &'a Term, rest: &'a [(Operator, Term)], scope: &Scope<'a>) -> Option<f64> {
        if let Some(&(logic @ (Operator::And | Operator::Or), _)) = rest.first() {
            // One side can settle these, whatever the others are.
            let (settling, mut is_known) = (logic == Operator::Or, true);
            for term in [first].into_iter().chain(rest.iter().map(|link| &link.1)) {
                match self.decide(term, scope) {
                    Some(holds) if holds == settling => return Some(settling.into()),
                    holds => is_known &= holds.is_some(),
                }
            }
            return is_known.then_some((!settling).into());
        }
        let mut left = self.value(first, scope)?;
        let mut holds = None;
        for (operator, term) in rest {
            let right = self.value(term, scope)?;
            let mut compare = |link: bool| {
                holds = Some(link && holds != Some(false));
                right
            };
            left = match operator {
                Operator::Add => left + right,
                Operator::Subtract => left - right,
                Operator::Multiply => left * right,
                Operator::Divide => left / right,
                Operator::Less => compare(left < right),
                Operator::LessOrEqual => compare(left <= right),
                Operator::Greater => compare(left > right),
                Operator::GreaterOrEqual => compare(left >= right),
                Operator::Equal => compare(left == right),
                Operator::NotEqual => compare(left != right),
                Operator::And | Operator::Or | Operator::Crosses => return None,
            };
        }
        Some(holds.map_or(left, f64::from))
    }

    fn call(&mut self, name: &str, terms: &'a [Term], scope: &Scope<'a>) -> Option<f64> {
        let definition = self.definition(name);
        if let ("if", [test, a, b], None) = (name, terms, &definition) {
            let branch = if self.decide(test, scope)? { a } else { b };
            return self.value(branch, scope);
        }
        let arguments = self.arguments(terms, scope)?;
        match (name, &arguments[..], definition) {
            (.., Some(definition)) if !definition.arguments.is_empty() => {
                self.defined(name, &definition, &arguments)
            }
            ("sum", ..) => Some(arguments.iter().sum()),
            ("product", ..) => Some(arguments.iter().product()),
            (_, &[only], _) if let Some(named) = Unary::NAMED.iter().find(|named| named.0 == name) => {
                Some(named.1.apply(only))
            }
            _ => {
                let (_, op) = Binary::NAMED.into_iter().find(|named| named.0 == name)?;
                arguments.into_iter().reduce(|a, b| op.apply(a, b))
            }
        }
    }

    fn arguments(&mut self, terms: &'a [Term], scope: &Scope<'a>) -> Option<Vec<f64>> {
        let mut values = Vec::new();
        for term in terms {
            let (term, scopes) = self.copies(term, scope).ok()?;
            for scope in &scopes {
                values.push(self.value(term, scope)?);
            }
        }
        Some(values)
    }

    fn definition(&mut self, name: &str) -> Option<Rc<Definition<'a>>> {
        let before = self.order.len();
        let statements = self.unread.remove(family_of(name)).unwrap_or_default();
        for statement in &statements {
            let (is_param, arguments) = match &statement.kind {
                StatementKind::Let { arguments, .. } => (false, &arguments[..]),
                _ => (true, &[][..]),
            };
            for Instance { name, value, scope } in self.instances(statement).unwrap_or_default() {
                let definition = Definition { is_param, arguments, value: value?, scope };
                self.definitions.entry(name).or_insert_with(|| Rc::new(definition));
            }
        }
        // The ranges are not read again, whatever comes of the test that led here.
        self.in_ranges.extend_from_slice(&self.order[before..]);
        self.definitions.get(name).cloned()
    }

    fn defined(&mut self, name: &str, definition: &Definition<'a>, arguments: &[f64]) -> Option<f64> {
        if arguments.len() != definition.arguments.len() {
            return None;
        }
        if !arguments.is_empty() {
            let bound = definition.arguments.iter().zip(arguments);
            let scope =
                bound.fold(definition.scope.clone(), |scope, (name, &value)| scope.with(&name.text, value));
            return self.value(definition.value, &scope);
        }
        if let Some(&value) = self.known.get(name) {
            return Some(value);
        }
        let set = setting(self.params, name).filter(|_| definition.is_param);
        let value = set.or_else(|| self.value(definition.value, &definition.scope))?;
        self.known.insert(name.to_owned(), value);
        self.order.push(name.to_owned());
        Some(value)
    }
}

/// What a list of one holds, through any depth of them. Any other term is its own.
fn only_item(value: &Term) -> Option<&Term> {
    match &value.kind {
        TermKind::List(items) if items.len() == 1 => only_item(&items[0]),
        TermKind::List(_) | TermKind::Repeated { .. } => None,
        _ => Some(value),
    }
}

fn misused(variable: &Name, space: &str, span: Span) -> Diagnostic {
    let (message, help) = match variable.text.as_str() {
        "t" => (
            "a `for` cannot run over the time".to_owned(),
            "what holds for a while is written `if(t < 1, a, b)`".to_owned(),
        ),
        name if name == space => (
            format!("`{name}` is the space variable, so it is no index"),
            format!("a region is written `for {name} in [a, b]`"),
        ),
        name => (
            format!("`{name}` is not the space variable, so it has no region"),
            format!("an index runs over a range, as in `for {name} in 1:3`"),
        ),
    };
    Diagnostic::at(span, message).with_help(help)
}
