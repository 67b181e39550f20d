//! The fields and globals that the reduction adds.

use crate::diagnostic::Span;
use crate::model::algebra::Partial;
use crate::model::draft::{Datum, Draft};
use crate::model::{Equation, Field, Global, GlobalKind, Probe};
use crate::symbolic::print::{Names, Printer, Style};
use crate::symbolic::{Expr, Holds, Node, Var};

impl Draft<'_> {
    /// The caller adds its equation.
    pub fn add_field(&mut self, name: String, initial: Option<Expr>, span: Span) -> usize {
        let of = Var::value(self.fields.len());
        self.data.extend(initial.map(|value| Datum { of, value, span }));
        self.fields.push(Field { name, added: true, initial, span });
        self.fields.len() - 1
    }

    /// `0 = source`
    pub fn add_equation(&mut self, source: Expr, span: Span) {
        self.equations.push(Equation { storage: Expr::ZERO, flux: Expr::ZERO, source, span });
    }

    /// A field without a time derivative that equals `expr`.
    pub fn stand_in(&mut self, expr: Expr, span: Span) -> usize {
        if let Some(known) = self.stand_ins.iter().find(|known| known.0 == expr) {
            return known.1;
        }
        let (name, initial) = (self.label(expr), self.at_start(expr));
        let field = self.add_field(name, initial, span);
        let value = self.graph.var(Var::value(field));
        let source = self.graph.sub(expr, value);
        self.add_equation(source, span);
        self.stand_ins.push((expr, field));
        field
    }

    /// The user's own name for an expression, or else its text.
    pub fn label(&self, expr: Expr) -> String {
        match (self.graph.node(expr), self.labels.iter().find(|label| label.0 == expr)) {
            (Node::Var(var @ Var::Field { .. }), _) => self.name_of(var),
            (_, Some(label)) => label.1.to_owned(),
            _ if self.graph.holds(expr, Holds::MEASURE | Holds::END) => "a non-local term".to_owned(),
            _ => Printer::new(self.names(), Style::Plain).print(&self.graph, expr),
        }
    }

    fn names(&self) -> Names {
        let grouped = |name: &String| {
            if name.contains([' ', '*', '/', '^']) { format!("({name})") } else { name.clone() }
        };
        Names {
            params: self.params.iter().map(|param| param.name.clone()).collect(),
            space: self.space.name.clone(),
            fields: self.fields.iter().map(|field| grouped(&field.name)).collect(),
            globals: self.globals.iter().map(|global| global.name.clone()).collect(),
            ..Names::default()
        }
    }

    pub fn add_global(&mut self, name: String, kind: GlobalKind, span: Span) -> Expr {
        let of = Var::global(self.globals.len());
        if let GlobalKind::Scalar { initial: Some(value) } = kind {
            self.data.push(Datum { of, value, span });
        }
        self.globals.push(Global { name, added: true, kind, span });
        self.graph.var(of)
    }

    /// The global that is this derivative of a field at a place.
    pub fn probe(&mut self, partial: Partial, place: Probe, span: Span) -> Expr {
        let inside = Partial { side: None, ..partial }.var();
        let (field, dx) = match partial {
            Partial { field, dx: dx @ (0 | 1), dt: 0, .. } => (field, dx),
            _ => {
                let expr = self.graph.var(inside);
                (self.stand_in(expr, span), 0)
            }
        };
        let kind = GlobalKind::Point { field, dx, place };
        if let Some(known) = self.globals.iter().position(|global| global.kind == kind) {
            return self.graph.var(Var::global(known));
        }
        let name = match place {
            Probe::At(place) => self.name_at(inside, &self.vocabulary().constant(place)),
            Probe::Highest => format!("maximum({})", self.name_of(inside)),
            Probe::Lowest => format!("minimum({})", self.name_of(inside)),
        };
        self.add_global(name, kind, span)
    }

    /// `u_x(L, t)`
    pub fn name_at(&self, var: Var, place: &str) -> String {
        format!("{}({place}{})", self.name_of(var), if self.time.is_some() { ", t" } else { "" })
    }
}
