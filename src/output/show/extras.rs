//! The domain, the params, and what became of everything beyond the core class.

use super::{Line, Link, Notation};
use crate::diagnostic::{brief, rounded};
use crate::model::{FeatureKind, GlobalKind, Model, Param, Particle, Probe, oriented};
use crate::symbolic::print::{Style, symbol, verbatim};
use crate::symbolic::{Expr, Var};
use crate::system::System;
use crate::system::landmarks::Marks;

/// A list of places is cut short after this many.
const LISTED: usize = 8;

pub fn domain(model: &Model, notation: &mut Notation) -> Vec<Line> {
    let mut interval = |name: &str, ends: [Expr; 2]| {
        Line::Formula(
            notation.symbol(name),
            Link::In,
            format!("[{}]", ends.map(|end| notation.text(end)).join(", ")),
        )
    };
    let mut lines = vec![interval(&model.space.name, model.space.moving.unwrap_or(model.space.ends))];
    lines.extend(model.time.map(|span| interval("t", span)));
    if model.regions.is_some() {
        let fraction = notation.graph.var(Var::X);
        lines.push(Line::Formula(notation.text(fraction), Link::In, "[0, 1]".to_owned()));
    } else if let Some([left, right]) = model.space.moving {
        let graph = &mut notation.graph;
        let (length, fraction) = (graph.sub(right, left), graph.var(Var::X));
        let along = graph.mul(length, fraction);
        let place = graph.add(left, along);
        lines.push(Line::equation(notation.symbol(&model.space.name), notation.text(place)));
        lines.push(Line::Formula(notation.text(fraction), Link::In, "[0, 1]".to_owned()));
    }
    lines
}

/// How each region is mapped to [0, 1], and what the pieces in it are called.
pub fn regions(model: &Model, notation: &mut Notation) -> Vec<Line> {
    let (Some(regions), mut lines) = (&model.regions, Vec::new()) else { return Vec::new() };
    for region in 0..regions.count() {
        let (graph, [from, to]) = (&mut notation.graph, oriented(&regions.places, region));
        let (length, fraction) = (graph.sub(to, from), graph.var(Var::X));
        let along = graph.mul(length, fraction);
        let place = graph.add(from, along);
        let [left, right] = [region, region + 1].map(|cut| notation.text(regions.places[cut]));
        let (names, space) = (&notation.printer.names, &model.space.name);
        let pieces =
            (0..model.fields.len()).filter(|&k| regions.of_field[k] == region && !model.fields[k].is_added());
        let piece = |k: usize| match &model.fields[k].name {
            name if *name == names.fields[k] => format!("{name} lives"),
            name => format!("{} is {name}", names.fields[k]),
        };
        lines.extend(pieces.map(|k| Line::Remark(format!("{} for {space} in [{left}, {right}]", piece(k)))));
        lines.push(Line::equation(notation.symbol(space), notation.text(place)));
    }
    lines
}

/// The nodes that stand for a particle here, and what they are called.
pub fn particle(model: &Model, notation: &mut Notation) -> Vec<Line> {
    let Some(Particle { coordinate, ends, grid, fields, .. }) = &model.particle else { return Vec::new() };
    let interval = format!("[{}]", ends.map(|end| notation.text(end)).join(", "));
    let mut lines = vec![Line::Formula(notation.symbol(coordinate), Link::In, interval)];
    let names = &notation.printer.names.fields;
    for (&node, fraction) in fields.iter().flat_map(|nodes| nodes.iter().zip(grid.fractions())) {
        for piece in model.pieces(node) {
            let (own, name) = (&names[piece], &model.fields[piece].name);
            lines.push(Line::Remark(format!(
                "{own} is {name} at {} of the way along {coordinate}",
                rounded(fraction, 3)
            )));
        }
    }
    let traces = model
        .fields
        .iter()
        .zip(names)
        .filter(|own| model.particle.iter().any(|particle| particle.is_trace(&own.0.name)));
    lines.extend(traces.map(|(field, own)| Line::Remark(format!("{own} is {}", field.name))));
    lines.push(Line::Remark(format!(
        "These {} nodes only show the form; a run takes as many as its tolerance needs.",
        grid.size()
    )));
    lines
}

pub fn params(system: &System, notation: &mut Notation) -> Vec<Line> {
    let line = |(param, &value): (&Param, &f64)| {
        let value = notation.graph.number(value);
        Line::equation(notation.symbol(&param.name), notation.text(value))
    };
    system.model().params.iter().zip(&system.binding.params).map(line).collect()
}

/// What each unknown that the reduction added stands for.
pub fn added(model: &Model, notation: &mut Notation) -> Vec<Line> {
    let (names, style) = (notation.printer.names.clone(), notation.printer.style);
    let described = |name: &str| match name.chars().all(|c| c.is_alphanumeric() || c == '_') {
        true => symbol(name, style),
        false => verbatim(name, style),
    };
    let fields = model.fields.iter().zip(&names.fields).filter(|(field, _)| field.is_added());
    let mut lines: Vec<Line> =
        fields.map(|(field, name)| Line::equation(notation.symbol(name), described(&field.name))).collect();
    for (global, name) in model.globals.iter().zip(&names.globals).filter(|(global, _)| global.is_added()) {
        let meaning = match global.kind {
            GlobalKind::Scalar { .. } => described(&global.name),
            GlobalKind::Integral(of) if style == Style::Plain => notation.call("integral", &[of]),
            GlobalKind::Integral(of) => {
                format!(r"\int \left({}\right) d{}", notation.text(of), notation.symbol(&names.space))
            }
            GlobalKind::Point { field, dx, place } => {
                let of = notation.graph.var(Var::Field { index: field as u16, dx, dt: 0 });
                match place {
                    Probe::At(place) => {
                        format!(
                            "{}({}{})",
                            notation.text(of),
                            notation.text(place),
                            model.time.map_or("", |_| ", t")
                        )
                    }
                    Probe::Highest => notation.call("maximum", &[of]),
                    Probe::Lowest => notation.call("minimum", &[of]),
                }
            }
        };
        lines.push(Line::equation(notation.symbol(name), meaning));
    }
    lines
}

pub fn remarks(system: &System) -> Vec<Line> {
    let (model, landmarks) = (system.model(), &system.landmarks);
    let mut remarks: Vec<String> = Vec::new();
    for remark in model.features.iter().filter_map(|feature| treatment(feature.kind)) {
        if !remarks.iter().any(|earlier| earlier == remark) {
            remarks.push(remark.to_owned());
        }
    }
    let space = if model.space.moving.is_some() { "the fraction" } else { &model.space.name };
    remarks.extend(marks(&landmarks.space, space, "The coefficients", "a node stays on each"));
    remarks.extend(marks(&landmarks.initial, space, "The initial data", "the first mesh has a node on each"));
    remarks.extend(marks(&landmarks.time, "t", "The data", "a step ends on each"));
    remarks.into_iter().map(Line::Remark).collect()
}

fn marks(marks: &Marks, variable: &str, subject: &str, treatment: &str) -> Vec<String> {
    let mut remarks = Vec::new();
    if !marks.breaks.is_empty() {
        let places = list(marks.breaks.iter().map(|found| brief(found.at)).collect());
        remarks.push(format!("{subject} jump or have a kink at {variable} = {places}; {treatment}."));
    }
    if !marks.pulses.is_empty() {
        let stretches = marks.pulses.chunk_by(|a, b| a.to == b.from).map(|touching| {
            let [from, to] = [touching[0].from, touching[touching.len() - 1].to].map(brief);
            format!("[{from}, {to}]")
        });
        remarks.push(format!(
            "{subject} are steep for {variable} in {}, and are sampled closely there.",
            list(stretches.collect())
        ));
    }
    remarks
}

fn list(items: Vec<String>) -> String {
    match items.len().saturating_sub(LISTED) {
        0 => items.join(", "),
        more => format!("{} and {more} more", items[..LISTED].join(", ")),
    }
}

fn treatment(kind: FeatureKind) -> Option<&'static str> {
    use FeatureKind::*;
    Some(match kind {
        System | DynamicCondition | OverTime => return None,
        Action => {
            "The solver starts afresh after each action. A scalar that only actions change has a rate of zero."
        }
        StartingState => {
            "Some unknowns start from a saved or a steady state; their data above only stand in for it."
        }
        Complex => "Each complex unknown is solved for as its real and its imaginary part.",
        InfiniteDomain => {
            "The domain is cut off at `inf`, which is moved out from the value above until the solution settles."
        }
        Delta => "A point source is a jump in the flux, and an impulse is an action.",
        NoDiffusion => {
            "A field without diffusion takes a condition only where it is carried into the domain."
        }
        NoTimeDerivative => "An equation without a time derivative holds at every instant, from the start.",
        Axis => "Where a condition is left out, no flux crosses that end.",
        Periodic => "The two ends are joined into a ring.",
        HigherDerivative => "Higher derivatives are added unknowns, each with an equation of its own.",
        NonlinearCurvature => "A curvature that enters nonlinearly is an added unknown.",
        NonlinearRate => "A time derivative that enters nonlinearly stays in the source.",
        ScalarUnknown => "Scalar unknowns are solved for together with the fields.",
        NonLocal => "Values from other places are solved for together with the fields.",
        MovingEnd => "The equations are written for the fraction of the way between the moving ends.",
        Regions => {
            "Each region is mapped to [0, 1], every other one backwards, so an interface's conditions are at one end."
        }
        Steady => "The problem is steady, so it has no time derivatives.",
    })
}
