//! An `eigenvalues` statement makes two problems of one text. The operator has its equations, with the eigenvalue as a
//! param. The results have an unknown for each eigenvalue and each mode, and the reports on those.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{family_of, member_name};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::complex::{self, ANGLE, CONJUGATE, PARTS, Split, Which, part_name};
use crate::model::limits::MAX_UNKNOWNS;
use crate::model::names::{Meaning, SymbolTable};
use crate::syntax::ast::{Ast, Name, Statement, StatementKind, Term, TermKind};

const MAX_EIGENVALUES: usize = 200;
/// The eigenvalue in the operator, at which no coefficient is likely to vanish.
const GENERIC: f64 = 0.731_058_6;

#[derive(Debug)]
pub struct Spectrum {
    name: Name,
    span: Span,
    /// Of the first and the last eigenvalue, from 1.
    range: [usize; 2],
    operator: Ast,
    /// The operator's fields, then its scalars and the eigenvalue; each with whether it is a field.
    unknowns: Vec<(String, bool)>,
    space: String,
    /// Those statements of the text that the results keep.
    observed: Ast,
    seems_real: bool,
}

impl Spectrum {
    /// The params of the operator that hold the parts of the number after `near`.
    pub const TARGET: [&str; 2] = ["re(near)", "im(near)"];

    /// None if the text, whose families are written out, has no such statement.
    pub fn new(ast: &Ast, is_set: impl Fn(&str) -> bool) -> Result<Option<Self>, Diagnostic> {
        let mut requests = ast.statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Eigenvalues { name, range, near } => Some((name, range, near, statement.span)),
            _ => None,
        });
        let Some((name, range, near, span)) = requests.next() else { return Ok(None) };
        if let Some((.., span)) = requests.next() {
            return Err(Diagnostic::at(span, "the eigenvalues have already been asked for")
                .with_help("keep one such line"));
        }
        let mut operator = ast.clone();
        operator.statements.retain(|statement| !is_observation(&statement.kind));
        let (value, mut own) = (Term { kind: TermKind::Number(GENERIC), span }, Vec::new());
        let unlabelled = ast.statements.iter().filter(|own| !matches!(own.kind, StatementKind::Label { .. }));
        if unlabelled.filter_map(|s| s.kind.definition()).any(|(own, _)| own.text == name.text) {
            let mistake = Diagnostic::at(
                name.span,
                format!("`{}` is the eigenvalue, so it has no other definition", name.text),
            );
            return Err(mistake.with_help("remove its `param`, `let` or `guess` line"));
        }
        own.push(Statement::plain(StatementKind::Param { name: name.clone(), value }, span));
        if let Some(near) = near {
            for (text, value) in
                Self::TARGET.into_iter().zip([0, 1].map(|part| complex::part_of(near.clone(), part)))
            {
                own.push(Statement::plain(
                    StatementKind::Param { name: Name { text: text.into(), span }, value },
                    span,
                ));
            }
        }
        operator.statements.extend(own);
        let names = SymbolTable::new(&operator);
        if names.inner().is_some() {
            return Err(Diagnostic::at(span, "`eigenvalues` cannot take a particle at each place"));
        }
        if !names.is_steady() {
            let help = "write the equation of the modes; `escarp stability` gives the growth rates of a problem in time";
            return Err(Diagnostic::at(span, "only a steady problem has eigenvalues").with_help(help));
        }
        let unknown = |name: &str| (name.to_owned(), matches!(names.meaning(name), Some(Meaning::Field(_))));
        let families = names.unknowns().map(|own| own.name).filter(|own| !is_mode(own, &names));
        let unknowns: Vec<_> = families.chain([name.text.as_str()]).map(unknown).collect();
        let range = numbers(range, 2 * unknowns.len(), span)?;
        let is_general = |word: &str| unknowns.iter().any(|(name, _)| name == word);
        let general = Users::new(ast, &names, is_general);
        let particular =
            Users::new(ast, &names, |word| is_general(without_last_index(word)) && !is_general(word));
        let mut observed = ast.clone();
        observed.statements.retain(|statement| match &statement.kind {
            StatementKind::Let { name, .. } => !general.lets.contains(name.text.as_str()),
            StatementKind::Relation { .. }
            | StatementKind::Guess { .. }
            | StatementKind::Eigenvalues { .. } => false,
            _ => true,
        });
        let mut terms = observed.statements.iter().flat_map(|statement| statement.kind.terms());
        if let Some((word, span)) = terms.find_map(|term| general.first_in(term)) {
            let mistake = Diagnostic::at(span, format!("`{word}` differs from one eigenvalue to the next"));
            return Err(mistake.with_help(format!(
                "outside the equations, say which, as in `{}[{}]`",
                unknowns[0].0, range[0]
            )));
        }
        let is_complex = complex::has_complex_unknowns(&operator, &is_set);
        if let Some(term) = general.taken_apart(&operator).filter(|_| is_complex) {
            let mistake = Diagnostic::at(
                term.span,
                "an eigenvalue problem must be linear over the complex numbers, and this is not",
            );
            return Err(mistake.with_help("write it for the real and the imaginary part, as two fields"));
        }
        let (seems_real, space) =
            (!is_complex && seems_real(&operator, &names, unknowns.len()), names.space().to_owned());
        let mut operator = operator.clone();
        operator.statements.retain(|s| {
            s.kind.definition().is_none_or(|(name, _)| !particular.lets.contains(name.text.as_str()))
        });
        drop((general, particular));
        let operator =
            complex::split(&operator, None, if is_complex { Which::All } else { Which::Inferred }, is_set)
                .ast;
        Ok(Some(Self { name: name.clone(), span, range, operator, unknowns, space, observed, seems_real }))
    }

    /// That of the eigenvalue.
    pub fn name(&self) -> &str {
        &self.name.text
    }

    pub fn span(&self) -> Span {
        self.span
    }

    pub fn range(&self) -> [usize; 2] {
        self.range
    }

    pub fn operator(&self) -> &Ast {
        &self.operator
    }

    /// Whether its form is that of a symmetric problem. Its conditions may yet make it complex.
    pub fn seems_real(&self) -> bool {
        self.seems_real
    }

    /// The name among the results of an unknown's `k`-th member, or of a part of that.
    pub fn member(unknown: &str, k: usize, part: Option<usize>) -> String {
        let name = member_name(unknown, &[k as i64]);
        part.map_or_else(|| name.clone(), |part| part_name(&name, part))
    }

    fn members(&self) -> impl Iterator<Item = (String, bool)> {
        let each = |(name, is_field): &(String, bool)| {
            (self.range[0]..=self.range[1])
                .map(|k| (Self::member(name, k, None), *is_field))
                .collect::<Vec<_>>()
        };
        self.unknowns.iter().flat_map(each)
    }

    /// The problem whose solution holds the results, and a `query` on that. Its equations, `u = 0`, are never solved.
    pub fn results(&self, is_complex: bool, query: Option<&Term>, is_set: impl Fn(&str) -> bool) -> Split {
        let (span, mut ast) = (self.span, self.observed.clone());
        let term = |kind| Term { kind, span };
        for (text, is_field) in self.members() {
            let members = vec![term(TermKind::Name(text.clone())), term(TermKind::Number(0.0))];
            let value =
                term(if is_field { TermKind::Name(self.space.clone()) } else { TermKind::Number(0.0) });
            let kinds = [
                StatementKind::Relation { at: None, members },
                StatementKind::Guess { name: Name { text, span }, value },
            ];
            ast.statements.extend(kinds.map(|kind| Statement::plain(kind, span)));
        }
        ast.statements.sort_by_key(|statement| statement.span);
        complex::split(&ast, query, if is_complex { Which::All } else { Which::Inferred }, is_set)
    }
}

fn is_observation(kind: &StatementKind) -> bool {
    use StatementKind::{Eigenvalues, Exact, Label, Report};
    matches!(kind, Report { .. } | Exact { .. } | Label { .. } | Eigenvalues { .. })
}

/// `c[2]` for `c[2][1]`, and `u` for `u[1]`.
fn without_last_index(name: &str) -> &str {
    name.rsplit_once('[').map_or(name, |parts| parts.0)
}

/// Whether an undefined name, which a `let` differentiates, is a mode of another.
fn is_mode(name: &str, names: &SymbolTable) -> bool {
    family_of(name) != name && names.meaning(without_last_index(name)).is_some()
}

/// The range, if it is one, and the results can hold `each` unknowns for every number in it.
fn numbers(range: &[Term; 2], each: usize, span: Span) -> Result<[usize; 2], Diagnostic> {
    let [first, last] =
        range.each_ref().map(|end| if let TermKind::Number(value) = end.kind { value } else { 0.0 });
    let most = 2 * MAX_UNKNOWNS / each;
    let message = match last - first + 1.0 {
        count if first < 1.0 || count < 1.0 => {
            "the eigenvalues count upwards from 1, as in `E[1:10]`".to_owned()
        }
        _ if last > MAX_EIGENVALUES as f64 => {
            format!("only the first {MAX_EIGENVALUES} eigenvalues can be asked for")
        }
        count if count > most as f64 => {
            format!("at most {most} eigenvalues of this problem can be kept at once")
        }
        _ => return Ok([first as usize, last as usize]),
    };
    Err(Diagnostic::at(span, message))
}

/// The name that a term is or calls, without its suffixes, with the number of derivatives that those take.
fn word<'t>(term: &'t Term, names: &SymbolTable) -> Option<(&'t str, u8)> {
    let (TermKind::Name(word) | TermKind::Call { function: Name { text: word, .. }, .. }) = &term.kind else {
        return None;
    };
    let (base, orders) =
        names.resolve(word, &[]).map_or_else(|| names.stem(word), |found| (found.base, found.orders));
    Some((base, orders.dx))
}

/// The `let`s that use some names, directly or not.
struct Users<'a, F> {
    names: &'a SymbolTable<'a>,
    is_used: F,
    lets: FxHashSet<&'a str>,
}

impl<'a, F: Fn(&str) -> bool> Users<'a, F> {
    fn new(ast: &'a Ast, names: &'a SymbolTable<'a>, is_used: F) -> Self {
        let (mut users, mut known) = (Self { names, is_used, lets: FxHashSet::default() }, usize::MAX);
        while std::mem::replace(&mut known, users.lets.len()) != users.lets.len() {
            for statement in &ast.statements {
                if let StatementKind::Let { name, arguments, value } = &statement.kind
                    && users
                        .all_in(value)
                        .any(|(word, _)| arguments.iter().all(|argument| argument.text != word))
                {
                    users.lets.insert(&name.text);
                }
            }
        }
        users
    }

    fn all_in<'t>(&self, term: &'t Term) -> impl Iterator<Item = (&'t str, Span)> {
        let words = term.walk().filter_map(|part| Some((word(part, self.names)?.0, part.span)));
        words.filter(|(word, _)| (self.is_used)(word) || self.lets.contains(word))
    }

    /// The first `re`, `conj` or the like of something that uses them.
    fn taken_apart<'t>(&self, ast: &'t Ast) -> Option<&'t Term> {
        let mut terms =
            ast.statements.iter().flat_map(|statement| statement.kind.terms()).flat_map(Term::walk);
        terms.find(|term| {
            complex::is_call_of(term, &[PARTS[0], PARTS[1], ANGLE, CONJUGATE])
                && self.first_in(term).is_some()
        })
    }

    fn first_in<'t>(&self, term: &'t Term) -> Option<(&'t str, Span)> {
        self.all_in(term).next()
    }
}

/// Whether it is one local equation, either of Sturm and Liouville's form or with no derivative of odd order.
fn seems_real(operator: &Ast, names: &SymbolTable, unknowns: usize) -> bool {
    /// Bit `k` of the result is set if the term holds the field's `k`-th derivative. A non-local term sets them all.
    fn orders<'t>(term: &'t Term, names: &SymbolTable<'t>, lets: &mut FxHashMap<&'t str, u32>) -> u32 {
        let inner = term.operands().fold(0, |all, part| all | orders(part, names, lets));
        let raised = |orders: u32, by: u8| orders << by.min(16);
        if let TermKind::Derivative { letters, .. } = &term.kind {
            return raised(
                inner,
                names.count_letters(&letters.text, Default::default()).map_or(0, |orders| orders.dx),
            );
        }
        match word(term, names).map(|(base, dx)| (base, dx, names.meaning(base))) {
            Some(("integral", ..)) if inner != 0 => u32::MAX,
            Some((_, _, Some(Meaning::Field(_))))
                if term.operands().any(|place| !place.is_name(names.space())) =>
            {
                0
            }
            Some((_, dx, Some(Meaning::Field(_)))) => raised(1, dx),
            Some((base, dx, _)) => raised(inner | lets.get(base).copied().unwrap_or(0), dx),
            None => inner,
        }
    }
    let mut lets = FxHashMap::default();
    for definition in names.definitions() {
        let own = orders(definition.value, names, &mut lets);
        lets.insert(definition.name.text.as_str(), own);
    }
    let (mut all, mut is_ring) = (0, false);
    for statement in &operator.statements {
        match &statement.kind {
            StatementKind::Interval { periodic, .. } => is_ring |= periodic,
            StatementKind::Relation { at: None, members } => {
                all |= members.iter().fold(0, |all, member| all | orders(member, names, &mut lets));
            }
            _ => {}
        }
    }
    unknowns == 2 && (all & 0xAAAA_AAAA == 0 || all >> 2 == 1 && !is_ring)
}
