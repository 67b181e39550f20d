//! The fields and globals of a problem, with their names and their initial data.

use super::algebra::{Partial, differentiate, replace};
use super::domain::Domain;
use super::names::{SymbolTable, Unknown};
use super::residual::Rewrite;
use super::source_map::SourceMap;
use super::{Field, Global, GlobalKind, Origin, Param, Probe, wording};
use crate::diagnostic::Span;
use crate::symbolic::print::{Names, Printer, Style};
use crate::symbolic::{Expr, Graph, Holds, Node, Var};

/// The initial value of an unknown or of one of its rates.
#[derive(Clone, Copy, Debug)]
pub struct Datum {
    pub of: Var,
    pub value: Expr,
    pub span: Span,
}

/// Unknowns are only ever added, so an index means the same in every stage.
#[derive(Clone, Debug)]
pub struct Unknowns {
    space: String,
    fields: Vec<Field>,
    globals: Vec<Global>,
    /// In params and `X`. Each unknown's own `initial` is a copy from here.
    data: Vec<Datum>,
}

impl Unknowns {
    /// Those of the text, as yet without data.
    pub fn declared(names: &SymbolTable) -> Self {
        let (origin, kind) = (Origin::Declared, GlobalKind::Scalar { initial: None });
        let field =
            |own: &Unknown| Field { name: own.name.to_owned(), origin, initial: None, span: own.span };
        let scalar = |own: &Unknown| Global { name: own.name.to_owned(), origin, kind, span: own.span };
        Self {
            space: names.space().to_owned(),
            fields: names.fields().iter().map(field).collect(),
            globals: names.scalars().iter().map(scalar).collect(),
            data: Vec::new(),
        }
    }

    pub fn fields(&self) -> &[Field] {
        &self.fields
    }

    pub fn globals(&self) -> &[Global] {
        &self.globals
    }

    pub fn into_fields_and_globals(self) -> (Vec<Field>, Vec<Global>) {
        (self.fields, self.globals)
    }

    /// The caller adds its equation.
    pub fn add_field(&mut self, field: Field) -> usize {
        let (of, span) = (Var::value(self.fields.len()), field.span);
        self.data.extend(field.initial.map(|value| Datum { of, value, span }));
        self.fields.push(field);
        self.fields.len() - 1
    }

    pub fn add_global(&mut self, global: Global) -> Var {
        let of = Var::global(self.globals.len());
        if let GlobalKind::Scalar { initial: Some(value) } = global.kind {
            self.data.push(Datum { of, value, span: global.span });
        }
        self.globals.push(global);
        of
    }

    pub fn is_added(&self, var: Var) -> bool {
        match var {
            Var::Field { index, .. } | Var::End { index, .. } => self.fields[usize::from(index)].is_added(),
            Var::Global { index, .. } => self.globals[usize::from(index)].is_added(),
            _ => false,
        }
    }

    pub fn data(&self) -> &[Datum] {
        &self.data
    }

    pub fn datum(&self, of: Var) -> Option<Expr> {
        self.data.iter().find(|datum| datum.of == of).map(|datum| datum.value)
    }

    pub fn add_datum(&mut self, datum: Datum) {
        let initial = Some(datum.value);
        match datum.of {
            Var::Field { index, dt: 0, .. } => self.fields[usize::from(index)].initial = initial,
            Var::Global { index, dt: 0 } => {
                self.globals[usize::from(index)].kind = GlobalKind::Scalar { initial }
            }
            _ => {}
        }
        self.data.push(datum);
    }

    pub fn forget_datum(&mut self, of: Var) {
        self.data.retain(|datum| datum.of != of);
        match of {
            Var::Field { index, .. } => self.fields[usize::from(index)].initial = None,
            Var::Global { index, .. } => {
                self.globals[usize::from(index)].kind = GlobalKind::Scalar { initial: None }
            }
            _ => {}
        }
    }

    /// Replaces each datum, or drops it. Only that of a rate may be dropped.
    pub fn replace_data(&mut self, f: impl FnMut(Datum) -> Option<Datum>) {
        std::mem::take(&mut self.data).into_iter().filter_map(f).for_each(|datum| self.add_datum(datum));
    }

    /// The value at the start, in params and `X`, if the initial data determine it.
    pub fn at_start(&self, graph: &mut Graph, domain: &Domain, expr: Expr) -> Option<Expr> {
        let mut value = graph.expand(expr);
        for var in graph.variables(&[value], Holds::UNKNOWN) {
            let start = self.start_of(graph, domain, var)?;
            value = replace(graph, value, var, start);
        }
        Some(replace(graph, value, Var::T, domain.start_time()))
    }

    fn start_of(&self, graph: &mut Graph, domain: &Domain, var: Var) -> Option<Expr> {
        let Some(partial) = Partial::of(var) else { return self.datum(var) };
        let datum = self.datum(Partial { dx: 0, side: None, ..partial }.var())?;
        let value = differentiate(graph, datum, partial.dx, 0);
        match partial.side {
            Some(side) => {
                let value = domain.at_end(graph, value, side);
                self.at_start(graph, domain, value)
            }
            None => Some(value),
        }
    }

    /// Replaces each expression that the solver will see: in these statements, and in the globals. `f` may add
    /// unknowns.
    pub fn rewrite_with(
        &mut self,
        equations: &mut [impl Rewrite],
        relations: &mut [impl Rewrite],
        mut f: impl FnMut(&mut Self, Expr, Span) -> Expr,
    ) {
        equations.iter_mut().for_each(|equation| equation.rewrite(|expr, span| f(self, expr, span)));
        relations.iter_mut().for_each(|relation| relation.rewrite(|expr, span| f(self, expr, span)));
        self.replace_kinds(|unknowns, kind, span| match kind {
            GlobalKind::Integral(of) => GlobalKind::Integral(f(unknowns, of, span)),
            GlobalKind::Point { field, dx, place: Probe::At(place) } => {
                GlobalKind::Point { field, dx, place: Probe::At(f(unknowns, place, span)) }
            }
            other => other,
        });
    }

    /// Replaces what each global is.
    pub fn replace_kinds(&mut self, mut f: impl FnMut(&mut Self, GlobalKind, Span) -> GlobalKind) {
        for k in 0..self.globals.len() {
            let Global { kind, span, .. } = self.globals[k];
            self.globals[k].kind = f(self, kind, span);
        }
    }

    /// The name of an unknown or of its derivative.
    pub fn name_of(&self, var: Var) -> String {
        wording::variable(var, &self.space, |k| &self.fields[k].name, |k| &self.globals[k].name)
    }

    /// The user's own name for an expression, or else its text.
    pub fn label(&self, graph: &Graph, params: &[Param], source_map: &SourceMap, expr: Expr) -> String {
        match (graph.node(expr), source_map.label(expr)) {
            (Node::Var(var @ Var::Field { .. }), _) => self.name_of(var),
            (_, Some(label)) => label.to_owned(),
            _ if graph.holds(expr, Holds::MEASURE | Holds::END) => "a non-local term".to_owned(),
            _ => Printer::new(self.names(params), Style::Plain).print(graph, expr),
        }
    }

    fn names(&self, params: &[Param]) -> Names {
        let grouped = |name: &String| {
            if name.contains([' ', '*', '/', '^']) { format!("({name})") } else { name.clone() }
        };
        Names {
            params: params.iter().map(|param| param.name.clone()).collect(),
            space: self.space.clone(),
            fields: self.fields.iter().map(|field| grouped(&field.name)).collect(),
            globals: self.globals.iter().map(|global| global.name.clone()).collect(),
            ..Names::default()
        }
    }
}
