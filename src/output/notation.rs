//! A model's expressions as text, simplified and in the user's own names.

use crate::model::{Measure, Model, Query, Running, family_of};
use crate::symbolic::print::{Names, Printer, Style, function, symbol};
use crate::symbolic::{Expr, Graph, Var};

/// A bare expression, simplified. Long parts that it shares follow, a line each.
pub fn query(query: &Query) -> String {
    let names = Names {
        params: query.params.iter().map(|param| param.name.clone()).collect(),
        space: query.space.clone(),
        fields: query.fields.clone(),
        globals: query.scalars.clone(),
        ..Names::default()
    };
    let mut notation = Notation::new(&query.graph, names, Style::Plain);
    notation.name_measures(&query.measures);
    let value = notation.text(query.value);
    notation
        .printer
        .definitions
        .iter()
        .fold(value, |text, (name, meaning)| format!("{text}\n  let {name} = {meaning}"))
}

/// A copy of a graph to work in, with the means to print from it.
pub struct Notation {
    pub graph: Graph,
    pub printer: Printer,
}

impl Notation {
    fn new(graph: &Graph, names: Names, style: Style) -> Self {
        Self { graph: graph.clone(), printer: Printer::new(names, style) }
    }

    /// For the equations and relations. What the reduction added gets a short name of its own.
    pub fn of_model(model: &Model, style: Style) -> Self {
        let mut names = Names {
            params: model.params.iter().map(|param| param.name.clone()).collect(),
            space: model.space.name.clone(),
            fields: model.fields.iter().map(|field| field.name.clone()).collect(),
            globals: model.globals.iter().map(|global| global.name.clone()).collect(),
            ..Names::default()
        };
        for (number, index) in
            (1..).zip((0..model.fields.len()).filter(|&index| model.fields[index].is_added()))
        {
            names.fields[index] = names.fresh("v", number);
        }
        for (number, index) in
            (1..).zip((0..model.globals.len()).filter(|&index| model.globals[index].is_added()))
        {
            names.globals[index] = names.fresh("g", number);
        }
        let is_trace = |index: &usize| {
            model.particle.as_ref().is_some_and(|own| own.is_trace(&model.fields[*index].name))
        };
        for (number, index) in (1..).zip((0..model.fields.len()).filter(is_trace)) {
            names.fields[index] = names.fresh("w", number);
        }
        let wholes =
            model.regions.iter().flat_map(|regions| &regions.wholes).map(|whole| whole.pieces.clone());
        let wholes =
            wholes.filter(|pieces| pieces.len() > 1 && !model.is_in_particle(&model.fields[pieces[0]].name));
        for whole in wholes.chain(model.inner_fields()) {
            for (number, &piece) in (1..).zip(&whole).filter(|own| !model.fields[*own.1].is_added()) {
                let (family, indices) =
                    model.fields[piece].name.split_at(family_of(&model.fields[piece].name).len());
                names.fields[piece] = match indices {
                    "" => names.fresh(family, number),
                    _ => format!("{family}{number}{indices}"),
                };
            }
        }
        if model.space.moving.is_some() {
            let free = ["y", "z"].into_iter().find(|letter| !names.is_taken(letter));
            names.space = free.map_or_else(|| names.fresh("y", 1), str::to_owned);
        }
        let mut notation = Self::new(&model.graph, names, style);
        let time = if model.time.is_some() { ", t" } else { "" };
        notation.printer.names.ends = model.space.ends.map(|end| notation.text(end) + time);
        notation
    }

    pub fn text(&mut self, expr: Expr) -> String {
        let simple = self.graph.simplify(expr);
        self.printer.print(&self.graph, simple)
    }

    pub fn symbol(&self, name: &str) -> String {
        symbol(name, self.printer.style)
    }

    pub fn call(&mut self, name: &str, arguments: &[Expr]) -> String {
        let arguments: Vec<String> = arguments.iter().map(|&argument| self.text(argument)).collect();
        format!("{}({})", function(name, self.printer.style), arguments.join(", "))
    }

    pub fn name_measures(&mut self, measures: &[Measure]) {
        for &measure in measures {
            let text = self.measure(measure);
            self.printer.names.measures.push(text);
        }
    }

    fn measure(&mut self, measure: Measure) -> String {
        match measure {
            Measure::Integral { of, limits: None } => self.call("integral", &[of]),
            Measure::Integral { of, limits: Some([from, to]) } => self.call("integral", &[of, from, to]),
            Measure::Maximum(of) => self.call("maximum", &[of]),
            Measure::Minimum(of) => self.call("minimum", &[of]),
            Measure::Argmax(of) => self.call("argmax", &[of]),
            Measure::OverTime { of, kind } => {
                let arguments = [of, self.graph.var(Var::T)];
                match kind {
                    Running::Integral => self.call("integral", &arguments),
                    Running::Maximum => self.call("maximum", &arguments),
                    Running::Minimum => self.call("minimum", &arguments),
                    Running::Argmax => self.call("argmax", &arguments),
                    Running::FirstTime => self.call("time", &[of]),
                    Running::AtSummit(_) | Running::Noted(_) => self.call("noted", &[of]),
                }
            }
            Measure::Derivative { of, param } => {
                let param = self.graph.var(Var::Param(param));
                self.call("derivative", &[of, param])
            }
            Measure::Jumps { of, level, speed } => self.call("jumps", &[of, level, speed]),
            Measure::Position(of) => format!("position({} = 0)", self.text(of)),
            Measure::Point { of, place } => {
                let of = self.text(of);
                let of =
                    if of.chars().all(|c| c.is_alphanumeric() || c == '_') { of } else { format!("({of})") };
                format!("{of}({}, t)", self.text(place))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::symbolic::Var;
    use crate::symbolic::tests::{agree, config, formulas, points};
    use crate::syntax::{parse, parse_term};

    fn resolve(statements: &str, term: &str) -> Query {
        let (ast, term) = (parse(statements).0, parse_term(term).expect(term));
        Query::resolve(&ast, &term, &mut |_| Ok(Vec::new())).unwrap()
    }

    #[test]
    fn expressions_come_out_as_a_person_writes_them() {
        for (typed, shown) in [
            ("(u^2*u_x)_x", "2*u*u_x^2 + u^2*u_xx"),
            ("(x^2*u_x)_x/x^2", "2*u_x/x + u_xx"),
            ("(x/(K + x))_x", "K/(K + x)^2"),
            ("(x*(1 - x))_x", "1 - 2*x"),
            ("x*(1 - x)*(x - 0.25)", "x*(1 - x)*(x - 0.25)"),
            ("(x + 1)^2 - x^2", "1 + 2*x"),
            ("x*(x^m)_x", "m*x^m"),
            ("exp(x)*e^t/exp(2*x)", "exp(t - x)"),
            ("(sqrt(1 + x^2))_x", "x/sqrt(1 + x^2)"),
            ("x*sqrt(x^m)", "x*sqrt(x^m)"),
            ("t/3600 + 0.98*pi*x", "0.98*pi*x + t/3600"),
            ("sqrt(x^2)", "sqrt(x^2)"),
            ("(sin(pi*x/3))_xx", "-pi^2*sin(pi*x/3)/9"),
            ("0.1*x + 0.2*x - t/3/x", "0.3*x - t/(3*x)"),
            ("integral(u + u)/maximum(u)", "integral(2*u)/maximum(u)"),
        ] {
            assert_eq!(query(&resolve("param K = 1; param m = 2", typed)), shown, "{typed}");
        }
    }

    #[test]
    fn shared_parts_do_not_multiply_the_text() {
        let lets: String =
            (1..2000).map(|k| format!("let a{k} = sin(a{0})*a{0} + 1/a{0}\n", k - 1)).collect();
        let text = query(&resolve(&format!("let a0 = x\n{lets}"), "a1999_x"));
        assert!(text.len() < 2000 * 1000, "{}", text.len());
    }

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn printed_text_parses_back_to_the_same_value(
            formula in formulas(),
            point in points(),
            simplify: bool,
        ) {
            let mut graph = Graph::default();
            let mut expr = formula.build(&mut graph);
            if simplify {
                expr = graph.simplify(expr);
            }
            let mut printer = Printer::new(Names { space: "x".to_owned(), ..Names::default() }, Style::Plain);
            let text = printer.print(&graph, expr);
            let lets: String =
                printer.definitions.iter().map(|(name, meaning)| format!("let {name} = {meaning}\n")).collect();
            if let Some(expected) = formula.well_conditioned(point) {
                let read = resolve(&lets, &text);
                let value = read.graph.evaluate(read.value, |var| point[usize::from(var == Var::T)]);
                prop_assert!(agree(value, expected.value), "{text}: {value} and {}", expected.value);
            }
        }
    }
}
