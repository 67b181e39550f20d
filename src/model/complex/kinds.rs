//! Which names and terms are complex.
//!
//! A relation makes only the unknown that it determines complex. So the density in `i*E_t + E_xx = n*E` stays real.

use rustc_hash::FxHashSet;

use super::{ANGLE, CONJUGATE, PAIR, PARTS, Which, is_call_of};
use crate::model::limits::MAX_STATEMENTS;
use crate::model::matching::Matching;
use crate::model::names::{DefinitionKind, Meaning, Mention, Site, SymbolTable};
use crate::model::read::subject_of_data;
use crate::syntax::ast::{Ast, Name, Operator, StatementKind, Term, TermKind};

/// Whatever their arguments are.
const REAL: [&str; 10] =
    [PARTS[0], PARTS[1], ANGLE, "abs", "maximum", "minimum", "position", "argmax", "argmin", "time"];
/// Each goes through the text forwards and backwards. What is still taken for real is a mistake when it is read.
const MOST_ROUNDS: usize = 16;

/// A term is complex in itself, or if any of these arguments of its function is: one bit for each.
#[derive(Clone, Copy, Default, PartialEq)]
struct Kind {
    is_complex: bool,
    arguments: u64,
}

impl Kind {
    fn or(self, other: Self) -> Self {
        Self { is_complex: self.is_complex || other.is_complex, arguments: self.arguments | other.arguments }
    }
}

fn bit(argument: usize) -> u64 {
    1 << argument.min(63)
}

/// An unknown is complex if any of these terms is.
struct Link<'a> {
    unknown: &'a str,
    terms: [&'a Term; 2],
}

pub struct Kinds<'a> {
    names: &'a SymbolTable<'a>,
    unknowns: FxHashSet<&'a str>,
    definitions: Vec<Kind>,
}

impl<'a> Kinds<'a> {
    pub fn new(
        ast: &'a Ast,
        names: &'a SymbolTable<'a>,
        which: Which,
        is_set: &dyn Fn(&str) -> bool,
    ) -> Self {
        let unknowns = names.unknowns().map(|unknown| unknown.name).filter(|_| which == Which::All).collect();
        let mut kinds =
            Self { names, unknowns, definitions: vec![Kind::default(); names.definitions().len()] };
        let links = links(ast, names);
        for _ in 0..MOST_ROUNDS {
            let before = (kinds.unknowns.len(), kinds.definitions.clone());
            let definitions = names.definitions().iter().enumerate();
            for (index, own) in definitions.clone().chain(definitions.rev()) {
                if own.kind != DefinitionKind::Param || !is_set(&own.name.text) {
                    kinds.definitions[index] = kinds.of(own.value, own.arguments);
                }
            }
            for link in links.iter().chain(links.iter().rev()) {
                if link.terms.iter().any(|term| kinds.is_complex(term, &[])) {
                    kinds.unknowns.insert(link.unknown);
                }
            }
            if before.0 == kinds.unknowns.len() && before.1 == kinds.definitions {
                break;
            }
        }
        kinds
    }

    pub fn is_complex(&self, term: &Term, arguments: &[Name]) -> bool {
        self.of(term, arguments).is_complex
    }

    /// Whether it is a complex unknown.
    pub fn has_parts(&self, name: &str) -> bool {
        self.unknowns.contains(name)
    }

    /// Whether it is a complex unknown or report. A `let` stays whole.
    pub fn is_split(&self, meaning: Meaning) -> bool {
        match meaning {
            Meaning::Field(index) => self.has_parts(self.names.fields()[index].name),
            Meaning::Scalar(index) => self.has_parts(self.names.scalars()[index].name),
            Meaning::Definition(index) => {
                self.names.definitions()[index].kind == DefinitionKind::Report
                    && self.definitions[index].is_complex
            }
            _ => false,
        }
    }

    /// Whether it is a real multiple of `conj(z)*z`.
    pub fn is_square_of_modulus(&self, term: &Term, arguments: &[Name]) -> bool {
        self.beside_modulus(term)
            .is_some_and(|mut others| others.all(|other| self.of(other, arguments) == Kind::default()))
    }

    /// The other factors of a product that has the factors `conj(z)` and `z`, for a name `z`.
    fn beside_modulus<'t>(&self, term: &'t Term) -> Option<impl Iterator<Item = &'t Term>> {
        let TermKind::Chain { first, rest } = &term.kind else { return None };
        if !matches!(rest[..], [(Operator::Multiply | Operator::Divide, _), ..]) {
            return None;
        }
        let factors = || {
            [&**first]
                .into_iter()
                .chain(rest.iter().filter(|link| link.0 == Operator::Multiply).map(|link| &link.1))
        };
        let conjugate = factors().find(|factor| is_call_of(factor, &[CONJUGATE]))?;
        let TermKind::Name(name) = &conjugate.operands().next()?.kind else { return None };
        let own = factors().find(|factor| factor.is_name(name))?;
        Some(
            term.operands()
                .filter(move |&other| !std::ptr::eq(other, conjugate) && !std::ptr::eq(other, own)),
        )
    }

    fn of(&self, term: &Term, arguments: &[Name]) -> Kind {
        let any = |terms: &mut dyn Iterator<Item = &Term>| {
            terms.map(|term| self.of(term, arguments)).fold(Kind::default(), Kind::or)
        };
        let plain = |is_complex| Kind { is_complex, arguments: 0 };
        let Some(word) = term.word() else {
            use Operator::{Add, Divide, Multiply, Subtract};
            return match (&term.kind, self.beside_modulus(term)) {
                (_, Some(mut others)) => any(&mut others),
                (TermKind::Chain { rest, .. }, _)
                    if !matches!(rest[..], [(Add | Subtract | Multiply | Divide, _), ..]) =>
                {
                    plain(false)
                }
                _ => any(&mut term.operands()),
            };
        };
        match self.names.resolve(word, arguments).map(|found| found.meaning) {
            Some(Meaning::Argument(index)) => Kind { is_complex: false, arguments: bit(index) },
            Some(Meaning::Definition(index)) => {
                let own = self.definitions[index];
                let mut passed = term
                    .operands()
                    .enumerate()
                    .filter(|(k, _)| own.arguments & bit(*k) != 0)
                    .map(|entry| entry.1);
                any(&mut passed).or(plain(own.is_complex))
            }
            Some(meaning) => plain(self.is_split(meaning)),
            None if REAL.contains(&word) => plain(false),
            None => any(&mut term.operands()).or(plain(word == PAIR)),
        }
    }
}

/// Neither data nor a guess.
struct Relation<'a> {
    terms: [&'a Term; 2],
    is_equation: bool,
    /// The unknowns that it could determine.
    held: Vec<Mention<'a>>,
}

fn links<'a>(ast: &'a Ast, names: &'a SymbolTable<'a>) -> Vec<Link<'a>> {
    let (mut links, mut relations, mut given) = (Vec::new(), Vec::new(), FxHashSet::default());
    let link = |target: &'a Term, value: &'a Term| {
        Some(Link { unknown: names.resolve(target.word()?, &[])?.base, terms: [value; 2] })
    };
    for statement in &ast.statements {
        match &statement.kind {
            StatementKind::Guess { name, value } => {
                links.push(Link { unknown: &name.text, terms: [value; 2] })
            }
            StatementKind::When { actions, .. } | StatementKind::Every { actions, .. } => {
                links.extend(actions.iter().filter_map(|action| link(&action.target, &action.value)));
            }
            StatementKind::Relation { at, members } => {
                let Some((last, others)) = members.split_last() else { continue };
                for member in others {
                    let mut orders = [[member, last], [last, member]].into_iter();
                    if let Some([subject, value]) =
                        orders.find(|own| at.is_none() && subject_of_data(names, own[0]).is_some())
                    {
                        links.extend(link(subject, value).inspect(|link| _ = given.insert(link.unknown)));
                    } else if relations.len() < MAX_STATEMENTS {
                        relations.push(Relation::new(names, at.as_ref().map(|at| &at.value), [member, last]));
                    }
                }
            }
            _ => {}
        }
    }
    let unknowns: Vec<&str> = names.unknowns().map(|unknown| unknown.name).take(MAX_STATEMENTS).collect();
    let is_field = |column: usize| column < names.fields().len();
    let matching = Matching::cheapest(unknowns.len(), relations.len(), |unknown, relation| {
        let (own, name) = (&relations[relation], unknowns[unknown]);
        // A scalar with data evolves, or else only actions change it.
        let suits = match is_field(unknown) {
            true => own.is_equation,
            false => {
                !own.is_equation
                    && (!given.contains(name)
                        || own.held.iter().any(|held| held.name == name && held.orders.dt > 0))
            }
        };
        own.cost(name).filter(|_| suits)
    });
    for (relation, owner) in relations.iter().zip(&matching.row_of) {
        // A boundary condition is about the highest derivative in it.
        let leading = relation
            .held
            .iter()
            .rev()
            .map(|own| own.name)
            .filter(|name| matches!(names.meaning(name), Some(Meaning::Field(_))));
        let leading = leading.min_by_key(|name| relation.cost(name));
        links.extend(
            owner
                .map(|owner| unknowns[owner])
                .or(leading)
                .map(|unknown| Link { unknown, terms: relation.terms }),
        );
    }
    // A scalar that only the fields' equations hold, as an eigenvalue is, is determined through them.
    for (_, &unknown) in unknowns
        .iter()
        .enumerate()
        .filter(|&(k, name)| matching.column_of[k].is_none() && !is_field(k) && !given.contains(name))
    {
        links.extend(
            relations
                .iter()
                .filter(|own| own.cost(unknown).is_some())
                .map(|own| Link { unknown, terms: own.terms }),
        );
    }
    links.retain(|link| unknowns.contains(&link.unknown));
    links
}

impl<'a> Relation<'a> {
    fn new(names: &SymbolTable<'a>, at: Option<&'a Term>, terms: [&'a Term; 2]) -> Self {
        let is_bare_field = |own: &Mention| {
            matches!((own.site, names.meaning(own.name)), (Site::Everywhere, Some(Meaning::Field(_))))
        };
        let is_equation = names.mentions_outside_measures(at, terms).iter().any(is_bare_field);
        let mut held = names.mentions(at, terms);
        held.retain(|own| matches!(names.meaning(own.name), Some(Meaning::Field(_) | Meaning::Scalar(_))));
        Self { terms, is_equation, held }
    }

    /// The higher the derivative of an unknown, the likelier it is that the relation determines it.
    fn cost(&self, unknown: &str) -> Option<u32> {
        let rank = |own: &Mention| 16 * u32::from(own.orders.dt) + u32::from(own.orders.dx);
        self.held.iter().filter(|own| own.name == unknown).map(rank).max().map(|rank| (1 << 16) - rank)
    }
}
