//! The equations as `c u_t + f = (D u_x)_x` if they have that shape, or else by flux and source.

use super::{Line, Notation};
use crate::model::{Equation, Model};
use crate::symbolic::print::Style;
use crate::symbolic::{Axis, Expr, Graph, Holds, Var};

/// One entry of a vector or a matrix, such as `D[u,v]`.
struct Entry {
    letter: &'static str,
    /// The field of its equation, and in a matrix the field that it multiplies.
    indices: Vec<usize>,
    value: Expr,
}

/// An equation `c u_t = (flux)_x + source`, with `c` by field.
struct Row {
    c: Vec<(usize, Expr)>,
    flux: Expr,
    source: Expr,
    /// By field, if the flux is linear in the slopes and vanishes with them.
    diffusivity: Option<Vec<(usize, Expr)>>,
}

impl Row {
    fn new(graph: &mut Graph, equation: &Equation) -> Self {
        let stored = graph.total_derivative(equation.storage, Axis::Time);
        let balance = graph.sub(equation.source, stored);
        // What is not linear in the time derivatives stays in the source.
        let (rates, source) = linear_part(graph, balance, Var::rate).unwrap_or((Vec::new(), balance));
        let slopes = linear_part(graph, equation.flux, Var::slope);
        Self {
            c: rates.into_iter().map(|(field, factor)| (field, graph.neg(factor))).collect(),
            flux: equation.flux,
            source,
            diffusivity: slopes
                .filter(|&(_, rest)| graph.simplify(rest) == Expr::ZERO)
                .map(|(factors, _)| factors),
        }
    }
}

/// If `expr` is linear in one variable of each field: the factors by field, and the rest.
fn linear_part(graph: &mut Graph, expr: Expr, of: fn(usize) -> Var) -> Option<(Vec<(usize, Expr)>, Expr)> {
    let field = |var| match var {
        Var::Field { index, .. } if var == of(index.into()) => Some(usize::from(index)),
        _ => None,
    };
    let fields = |graph: &Graph, expr| graph.variables(&[expr], Holds::FIELD).into_iter().filter_map(field);
    let mut factors = Vec::new();
    for index in fields(graph, expr) {
        let factor = graph.derivative(expr, of(index));
        if factor == Expr::ZERO || fields(graph, factor).next().is_some() {
            return None;
        }
        factors.push((index, factor));
    }
    Some((factors, graph.substitute(expr, Holds::FIELD, |_, var| field(var).map(|_| Expr::ZERO))))
}

/// The form with its coefficients, and their Jacobians. A system's zero entries are left out.
pub fn lines(model: &Model, notation: &mut Notation) -> [Vec<Line>; 2] {
    let rows: Vec<Row> =
        model.equations.iter().map(|equation| Row::new(&mut notation.graph, equation)).collect();
    let has_shape = rows.iter().all(|row| row.diffusivity.is_some());
    let mut form = heading(model, notation, has_shape);
    let mut jacobians = Vec::new();
    let is_system = model.fields.len() > 1;
    for entry in entries(model, &mut notation.graph, rows, has_shape) {
        let label = label(notation, &entry, is_system);
        let held = notation.graph.variables(&[entry.value], Holds::FIELD | Holds::GLOBAL);
        let usual = match entry.letter {
            _ if is_system => &[][..],
            "D" => &[Var::value(0)],
            "f" | "flux" | "source" => &[Var::value(0), Var::slope(0)],
            _ => &[],
        };
        for var in usual.iter().chain(held.iter().filter(|var| !usual.contains(var))) {
            let partial = notation.graph.derivative(entry.value, *var);
            let value = notation.text(partial);
            if value != "0" || usual.contains(var) {
                jacobians.push(Line::equation(derivative_label(notation, &label, *var), value));
            }
        }
        if !is_system || entry.value != Expr::ZERO {
            form.push(Line::equation(label, notation.text(entry.value)));
        }
    }
    form.extend(conserved(model, notation));
    [form, jacobians]
}

fn entries(model: &Model, graph: &mut Graph, rows: Vec<Row>, has_shape: bool) -> Vec<Entry> {
    let mut entries = Vec::new();
    for (own, row) in rows.into_iter().enumerate() {
        let vector = |letter, value| Entry { letter, indices: vec![own], value };
        let matrix = |letter, mut factors: Vec<(usize, Expr)>| {
            if factors.is_empty() {
                factors.push((own, Expr::ZERO));
            }
            factors.into_iter().map(move |(other, value)| Entry { letter, indices: vec![own, other], value })
        };
        if model.time.is_some() {
            entries.extend(matrix("c", row.c));
        }
        match row.diffusivity.filter(|_| has_shape) {
            Some(diffusivity) => entries
                .extend([vector("f", graph.neg(row.source))].into_iter().chain(matrix("D", diffusivity))),
            None => entries.extend([vector("flux", row.flux), vector("source", row.source)]),
        }
    }
    entries
}

fn heading(model: &Model, notation: &Notation, has_shape: bool) -> Vec<Line> {
    let (names, style) = (&notation.printer.names, notation.printer.style);
    let fields: Vec<String> = names.fields.iter().map(|name| notation.symbol(name)).collect();
    let is_system = fields.len() > 1;
    let mut whole = names.clone();
    if is_system {
        whole.fields = vec![if names.is_taken("U") { names.fresh("U", 1) } else { "U".to_owned() }];
    }
    let [rate, slope] = [Var::rate(0), Var::slope(0)].map(|var| whole.variable(var, style));
    let [c, f, d, flux, source, x] =
        ["c", "f", "D", "flux", "source", &names.space].map(|name| notation.symbol(name));
    let (times, x) = if style == Style::Plain { (" ", x) } else { (r"\,", format!("{{{x}}}")) };
    let change = model.time.map(|_| format!("{c}{times}{rate}"));
    let mut lines = vec![match has_shape {
        true => Line::equation(
            change.map_or(f.clone(), |change| format!("{change} + {f}")),
            format!("({d}{times}{slope})_{x}"),
        ),
        false => Line::equation(change.unwrap_or("0".to_owned()), format!("({flux})_{x} + {source}")),
    }];
    if is_system {
        lines.push(Line::equation(notation.symbol(&whole.fields[0]), format!("({})", fields.join(", "))));
        lines.push(Line::Remark("Entries that are zero are left out.".to_owned()));
    }
    lines
}

/// What each equation conserves, where `c` alone does not show it.
fn conserved(model: &Model, notation: &mut Notation) -> Vec<Line> {
    let mut lines = Vec::new();
    for (own, equation) in model.equations.iter().enumerate() {
        let factor = notation.graph.derivative(equation.storage, Var::value(own));
        if notation.graph.holds(factor, Holds::UNKNOWN | Holds::T) {
            let entry = Entry { letter: "storage", indices: vec![own], value: equation.storage };
            lines.push(Line::equation(
                label(notation, &entry, model.fields.len() > 1),
                notation.text(entry.value),
            ));
        }
    }
    if !lines.is_empty() {
        lines.insert(
            0,
            Line::Remark("The time derivative is taken of the storage, which keeps it conserved:".to_owned()),
        );
    }
    lines
}

fn label(notation: &Notation, entry: &Entry, is_system: bool) -> String {
    let letter = notation.symbol(entry.letter);
    if !is_system {
        return letter;
    }
    let name = |&field: &usize| notation.symbol(&notation.printer.names.fields[field]);
    format!("{letter}[{}]", entry.indices.iter().map(name).collect::<Vec<_>>().join(","))
}

/// `f_u`, `f_ux`, `D[u,v]_v`.
fn derivative_label(notation: &Notation, label: &str, var: Var) -> String {
    let (names, style) = (&notation.printer.names, notation.printer.style);
    let by = names.variable(var, style);
    match (style, by.rsplit_once('_')) {
        (Style::Latex, _) => format!("{label}_{{{by}}}"),
        (_, Some((name, letters))) if var.kind().any(Holds::SLOPE | Holds::RATE) => {
            format!("{label}_{name}{letters}")
        }
        _ => format!("{label}_{by}"),
    }
}
