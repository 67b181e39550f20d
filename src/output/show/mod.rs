//! What the solver sees: the standard form, its Jacobians, and what each extra was turned into.

mod equations;
mod events;
mod extras;
mod relations;

use super::notation::Notation;
use crate::symbolic::print::Style;
use crate::system::System;

/// A problem's standard form, to be displayed.
pub struct StandardForm {
    sections: Vec<Section>,
    style: Style,
}

struct Section {
    heading: &'static str,
    lines: Vec<Line>,
}

enum Line {
    /// Two sides, and what joins them.
    Formula(String, Link, String),
    Remark(String),
}

#[derive(Clone, Copy)]
enum Link {
    Equals,
    In,
}

impl Line {
    fn equation(left: String, right: String) -> Self {
        Self::Formula(left, Link::Equals, right)
    }
}

impl StandardForm {
    pub fn new(system: &System, style: Style) -> Self {
        let model = system.model();
        let notation = &mut Notation::of_model(model, style);
        let [form, jacobians] = equations::lines(model, notation);
        let mut sections = vec![
            ("Standard form", form),
            ("Jacobians", jacobians),
            ("Added unknowns", extras::added(model, notation)),
            ("Domain", extras::domain(model, notation)),
            ("Regions", extras::regions(model, notation)),
            ("Particle", extras::particle(model, notation)),
            ("Boundary conditions", relations::conditions(model, notation)),
            ("Equations of scalars", relations::scalars(model, notation)),
            (
                if model.time.is_some() { "Initial data" } else { "First guess" },
                relations::initial(model, notation),
            ),
            ("Events", events::lines(model, notation)),
            ("Params", extras::params(system, notation)),
            ("Treatment", extras::remarks(system)),
        ];
        let named =
            notation.printer.definitions.drain(..).map(|(name, meaning)| Line::equation(name, meaning));
        sections.push(("Where", named.collect()));
        sections.retain(|(_, lines)| !lines.is_empty());
        Self {
            sections: sections.into_iter().map(|(heading, lines)| Section { heading, lines }).collect(),
            style,
        }
    }

    /// Each formula's two sides, such as `f_u` and its value.
    pub fn entries(&self) -> impl Iterator<Item = (&str, &str)> {
        self.sections.iter().flat_map(|section| &section.lines).filter_map(|line| match line {
            Line::Formula(left, Link::Equals, right) => Some((left.as_str(), right.as_str())),
            _ => None,
        })
    }

    pub fn text(&self) -> String {
        let write = if self.style == Style::Plain { Section::plain } else { Section::latex };
        self.sections.iter().map(write).collect::<Vec<_>>().join("\n")
    }
}

impl Section {
    fn plain(&self) -> String {
        let line = |line: &Line| match line {
            Line::Formula(left, Link::Equals, right) => format!("  {left} = {right}\n"),
            Line::Formula(left, Link::In, right) => format!("  {left} in {right}\n"),
            Line::Remark(remark) => format!("  {remark}\n"),
        };
        format!("{}\n{}", self.heading, self.lines.iter().map(line).collect::<String>())
    }

    /// An `align*` block, for the package `amsmath`. Headings and remarks are comments.
    fn latex(&self) -> String {
        let (mut text, mut rows) = (format!("% {}\n", self.heading), Vec::new());
        for line in &self.lines {
            match line {
                Line::Formula(left, Link::Equals, right) => rows.push(format!("  {left} &= {right}")),
                Line::Formula(left, Link::In, right) => rows.push(format!(r"  {left} &\in {right}")),
                Line::Remark(remark) => text += &format!("% {remark}\n"),
            }
        }
        if !rows.is_empty() {
            text += &format!("\\begin{{align*}}\n{}\n\\end{{align*}}\n", rows.join(" \\\\\n"));
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Problem;

    /// Asserts that the form of this problem on the unit square holds each of the lines.
    fn shows(statements: &str, style: Style, lines: &[&str]) {
        let problem = Problem::parse(&format!("x in [0, 1]; t in [0, 1]\n{statements}")).unwrap();
        let text = StandardForm::new(&problem.system, style).text();
        for line in lines {
            assert!(
                text.lines().any(|shown| shown.trim_matches([' ', '\\']) == *line),
                "no {line} in\n{text}"
            );
        }
    }

    const BURGERS: &str = "param nu = 1; u_t + u*u_x = (nu*(1 + u^2)*u_x)_x
                           u(x, 0) = x; u(0, t) = 0; u_x(1, t) = 2";

    #[test]
    fn a_diffusive_flux_gives_f_and_d_with_their_jacobians() {
        let form = ["c u_t + f = (D u_x)_x", "c = 1", "f = u*u_x", "D = nu*(1 + u^2)", "u_x(1, t) = 2"];
        shows(BURGERS, Style::Plain, &form);
        shows(BURGERS, Style::Plain, &["f_u = u_x", "f_ux = u", "D_u = 2*nu*u"]);
        shows(BURGERS, Style::Latex, &[r"D_{u} &= 2\,\nu\,u", "f_{u_{x}} &= u"]);
    }

    #[test]
    fn any_other_flux_is_shown_whole() {
        let problem = "u_t = (u_x^3)_x - u^2; u(x, 0) = x; u(0, t) = 0; u(1, t) = 1";
        shows(problem, Style::Plain, &["flux = u_x^3", "flux_ux = 3*u_x^2", "source_u = -2*u"]);
    }

    #[test]
    fn a_system_and_what_was_added_are_shown_by_name() {
        let problem = "u_t = (v*u_x)_x + integral(u); v_t = v_xx - u*v; u(x, 0) = 1; v(x, 0) = 1
                       u(0, t) = u(1, t) = v(0, t) = v(1, t) = 1";
        shows(problem, Style::Plain, &["D[u,u] = v", "D[u,u]_v = 1", "f[v]_u = v", "g1 = integral(u)"]);
    }
}
