//! The second stage: each statement as an expression, with its kind. No value of a param is used.

mod calls;
mod complex;
mod definitions;
mod deltas;
mod events;
mod hints;
mod infinity;
mod initial;
mod intervals;
mod labels;
mod lower;
mod memory;
mod operators;
mod particle;
mod points;
mod rates;
mod regions;
mod relations;
mod requests;
mod steady;
mod tables;

pub use initial::{StatedData, Supplied, subject_of_data};
pub use intervals::{read_domain, read_inner};
pub use lower::{Differentiated, Expressions, Lowerer};
pub use memory::TALLY;
pub use particle::{Stated as StatedParticle, Writer as ParticleWriter};
pub use regions::ConfinedData;
pub use relations::Relations;
pub use requests::Requests;

use super::domain::Domain;
use super::findings::Findings;
use super::limits::{MAX_UNKNOWNS, too_many};
use super::names::{SymbolTable, Unknown, spelling};
use super::particle::{Grid, Particle};
use super::regions::Region;
use super::residual::Residual;
use super::unknowns::Unknowns;
use super::{Mass, MethodChoice, Param, ReadFile, params};
use crate::diagnostic::{Diagnostic, Span};
use crate::symbolic::{Expr, Var};
use crate::syntax::ast::{Ast, Method};
use initial::{Settled, Steady};

/// All that a text says, as far as its mistakes let it be read. It is the same for any values of the params.
#[derive(Clone, Debug)]
pub struct Resolved {
    expressions: Expressions,
    domain: Domain,
    unknowns: Unknowns,
    relations: Relations,
    data_times: Vec<(Expr, Span)>,
    given: Vec<(Var, Span)>,
    confined_data: Vec<ConfinedData>,
    integrated_data: Vec<(usize, Span)>,
    steady: Vec<Steady>,
    is_steady_implied: bool,
    masses: Vec<Mass>,
    particle: Option<Particle>,
    requests: Requests,
    suspects: Vec<Suspect>,
    findings: Findings,
    /// Whether some statement did not parse.
    is_broken: bool,
}

/// What the names tell of whether a field is only a slip of the pen.
#[derive(Clone, Debug)]
pub struct Suspect {
    pub is_only_differentiated: bool,
    /// The name that it may be a misspelling of.
    pub similar: Option<String>,
}

impl Resolved {
    /// The families in `ast` have been [written out](super::Expansion).
    #[cfg_attr(not(test), allow(dead_code))]
    pub fn new(ast: &Ast, read: ReadFile) -> Self {
        Self::starting_from(ast, read, &[], &Grid::default())
    }

    /// The same, where a saved state replaces the data of the unknowns that it names, and any particle has this grid.
    pub fn starting_from(ast: &Ast, read: ReadFile, saved: &[(String, Supplied)], grid: &Grid) -> Self {
        let names = SymbolTable::new(ast);
        let mut lowerer = Lowerer::new(&names, read);
        if ast.broken.iter().any(|broken| broken.defines.is_none()) {
            lowerer.findings().note_gap();
        }
        if let Some(surplus) = names.fields().get(MAX_UNKNOWNS).or(names.scalars().get(MAX_UNKNOWNS)) {
            lowerer.give_up(too_many(surplus.span, "unknowns", MAX_UNKNOWNS));
        }
        let inner = read_inner(&mut lowerer, ast);
        lowerer.read_lets();
        let (mut domain, mut data) = (read_domain(&mut lowerer, ast), StatedData::new(saved));
        let mut relations = Relations::read(&mut lowerer, ast, &mut data);
        data.supply(&mut lowerer, saved, &relations, domain.time_span);
        let in_relations = lowerer.built().differentiated.len();
        let mut requests = Requests::read(&mut lowerer, ast, &mut data);
        lowerer.read_uncalled_functions();
        intervals::check_time_span(&mut lowerer, ast, &domain);
        labels::check(&mut lowerer, ast);

        let (mut expressions, mut findings) = lowerer.finish();
        expressions.differentiated.truncate(in_relations);
        let mut unknowns = Unknowns::declared(&names);
        let particle = inner.map(|inner| {
            let stated = StatedParticle::new(inner, &names, &mut expressions, &mut relations, &mut findings);
            let mut writer = ParticleWriter::new(&mut expressions, &stated, grid, names.fields().len());
            writer.added().iter().for_each(|field| _ = unknowns.add_field(field.clone()));
            relations = writer.relations(&relations);
            data.write_out(&mut writer);
            requests.write_out(&mut writer);
            let (particle, mistakes) = writer.finish();
            mistakes.into_iter().for_each(|mistake| findings.lose(mistake));
            particle
        });
        let given = data.given().to_vec();
        let Settled { times: data_times, steady, late, confined: confined_data, integrated: integrated_data } =
            data.settle(&mut expressions, &domain, &mut unknowns, &mut findings);
        let masses = deltas::take_masses(&mut expressions, &domain, &mut unknowns, &mut findings);
        infinity::settle(&mut expressions, &mut domain, (&unknowns, &relations, &requests), &mut findings);
        hints::members_out_of_range(&names, relations.equations().len(), &mut findings);
        let suspect = |field: &Unknown| Suspect {
            is_only_differentiated: field.is_only_differentiated,
            similar: spelling::similar(&names, field.name, false).map(str::to_owned),
        };
        let lacks_equations = !findings.has_gaps() && relations.equations().len() < unknowns.fields().len();
        let suspects = names.fields().iter().filter(|_| lacks_equations).map(suspect).collect();
        events::hold_scalars(
            &mut expressions,
            &unknowns,
            &given,
            &mut relations,
            requests.events_mut(),
            &mut findings,
        );
        requests.events_mut().splice(..0, late);
        memory::add_unknowns(&mut expressions, &mut unknowns, &mut relations, &mut requests, &mut findings);
        if let Some(part) = names.unknowns().find(|unknown| super::whole_name(unknown.name).is_some()) {
            findings.note(super::FeatureKind::Complex, part.span);
        }
        let is_broken = !ast.broken.is_empty();
        let mut resolved = Self {
            expressions,
            domain,
            unknowns,
            relations,
            data_times,
            given,
            confined_data,
            integrated_data,
            steady,
            is_steady_implied: false,
            masses,
            particle,
            requests,
            suspects,
            findings,
            is_broken,
        };
        if saved.is_empty() && !resolved.has_mistakes() {
            resolved.imply_steady_data();
        }
        resolved
    }

    /// Whether it has a mistake that no value of a param could mend.
    pub fn has_mistakes(&self) -> bool {
        self.is_broken || self.findings.has_gaps() || !self.findings.mistakes().is_empty()
    }

    /// After the user's come the integrals in initial data.
    pub fn params(&self) -> &[Param] {
        &self.expressions.params
    }

    /// The value of every param, finite or not. `overrides` are by index, and the params that use them follow.
    pub fn param_values(&self, overrides: &[(usize, f64)]) -> Vec<f64> {
        params::values(&self.expressions.graph, self.params(), overrides)
    }

    /// The unknowns whose data are `steady`.
    pub fn steady_unknowns(&self) -> Vec<Var> {
        self.steady.iter().map(|steady| steady.of).collect()
    }

    /// The `method` line.
    pub fn method(&self) -> Option<&MethodChoice> {
        self.requests.method()
    }

    /// Reads a method that was given apart from the file.
    pub fn method_choice(&self, method: &Method) -> Result<MethodChoice, Vec<Diagnostic>> {
        requests::lone_method(self.params(), &self.domain.space, method)
    }

    pub(super) fn expressions(&self) -> &Expressions {
        &self.expressions
    }

    pub(super) fn domain(&self) -> &Domain {
        &self.domain
    }

    pub(super) fn unknowns(&self) -> &Unknowns {
        &self.unknowns
    }

    /// The relations that hold a field outside any measure.
    pub(super) fn equations(&self) -> &[Residual] {
        self.relations.equations()
    }

    /// For each of those, its region, unless it holds everywhere.
    pub(super) fn equation_regions(&self) -> &[Option<Region>] {
        self.relations.regions()
    }

    pub(super) fn confined_data(&self) -> &[ConfinedData] {
        &self.confined_data
    }

    /// The fields whose data other data integrate over the whole domain.
    pub(super) fn integrated_data(&self) -> &[(usize, Span)] {
        &self.integrated_data
    }

    /// The other relations, but for initial data.
    pub(super) fn constraints(&self) -> &[Residual] {
        self.relations.constraints()
    }

    /// The times at which initial data are given.
    pub(super) fn data_times(&self) -> &[(Expr, Span)] {
        &self.data_times
    }

    /// The unknowns that have initial data, and not just a guess.
    pub(super) fn given(&self) -> &[(Var, Span)] {
        &self.given
    }

    /// The deltas of the initial data, each with its factor as its amount.
    pub(super) fn masses(&self) -> &[Mass] {
        &self.masses
    }

    pub(super) fn particle(&self) -> Option<&Particle> {
        self.particle.as_ref()
    }

    pub(super) fn requests(&self) -> &Requests {
        &self.requests
    }

    /// One for each field if there are too few equations, and else none.
    pub(super) fn suspects(&self) -> &[Suspect] {
        &self.suspects
    }

    pub(super) fn findings(&self) -> &Findings {
        &self.findings
    }
}
