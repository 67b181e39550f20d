//! The words of a chart. It is made with the problem's names, which become their labels or, on paper, symbols.

use super::font::SUBSCRIPT;
use super::labels::{split_at_arguments, without_unit};
use super::{Axis, Chart, Labels, Panel};
use crate::symbolic::print::letter_named;
use crate::text::split;

/// What a text that begins so says of a quantity does not have that quantity's unit.
const WITHOUT_UNITS: [&str; 2] = ["phase of ", "d log "];

struct Wording<'a> {
    labels: &'a Labels,
    is_typeset: bool,
}

impl Chart {
    pub(super) fn worded(&self, is_typeset: bool) -> Self {
        let (mut chart, wording) = (self.clone(), Wording { labels: &self.labels, is_typeset });
        chart.title = literal(&chart.title);
        chart.panels.iter_mut().for_each(|panel| wording.panel(panel));
        chart
    }

    /// For an axis with these names: the label that they have in common, and their symbols.
    pub(super) fn quantity_and_name(&self, names: &str) -> (Option<String>, String) {
        let quantity = self.labels.common(split(split_at_place(names).0, ','));
        (quantity.map(literal), typeset(&literal(names)))
    }
}

impl Wording<'_> {
    fn panel(&self, panel: &mut Panel) {
        let (names, when) = split_at_place(&panel.y.label);
        // Curves that share a label are told apart by their names.
        let names = split(names, ',');
        let shared = self.labels.common(names.iter().copied()).filter(|_| names.len() > 1);
        panel.y.label = match shared {
            Some(label) => literal(label) + &self.symbols(when),
            None => self.axis(&panel.y),
        };
        for axis in [&mut panel.x].into_iter().chain(&mut panel.colour_bar) {
            axis.label = self.axis(axis);
        }
        panel.y.names.iter_mut().for_each(|name| *name = self.phrase(name));
        let heading = self.heading(panel);
        for series in &mut panel.series {
            series.label = match series.label.split_once(" = ") {
                Some((_, value)) if heading.is_some() => value.to_owned(),
                _ if shared.is_some() => self.symbols(&series.label),
                _ => self.phrase(&series.label),
            };
        }
        panel.legend_heading = heading.unwrap_or_default();
    }

    /// The label of the one name, such as `t`, to which each entry of the legend gives a value.
    fn heading(&self, panel: &Panel) -> Option<String> {
        let entries =
            panel.series.iter().map(|series| series.label.as_str()).filter(|label| !label.is_empty());
        let mut names =
            entries.map(|entry| entry.split_once(" = ").filter(|(_, value)| !value.contains(' ')));
        let (name, _) = names.next()??;
        let label =
            self.labels.get(name).filter(|_| names.all(|other| other.is_some_and(|other| other.0 == name)));
        label.as_deref().map(literal)
    }

    fn axis(&self, axis: &Axis) -> String {
        let unit = |name: &str| Some(literal(without_unit(&self.labels.get(name)?).1?));
        let Some(input) = &axis.per else {
            return match unit("t")
                .filter(|_| axis.label == "frequency" && self.labels.get("frequency").is_none())
            {
                Some(time) if time == "s" => "frequency (Hz)".to_owned(),
                Some(time) => format!("frequency (1/{time})"),
                None => self.phrase(&axis.label),
            };
        };
        let bare = self.words(&axis.label, true);
        match (unit(axis.label.trim_matches(['|', '-'])), unit(input)) {
            (Some(over), Some(under)) if [&over, &under].iter().any(|own| own.contains(['/', ' '])) => {
                format!("{bare} ({over} per {under})")
            }
            (Some(over), Some(under)) => format!("{bare} ({over}/{under})"),
            (Some(over), None) => format!("{bare} ({over} per unit {})", self.symbols(input)),
            (None, _) => format!("{bare} per {}", self.phrase(input)),
        }
    }

    fn phrase(&self, text: &str) -> String {
        let is_unitless = WITHOUT_UNITS.iter().any(|opening| text.starts_with(opening));
        self.words(text, is_unitless || text.ends_with("fit)/sigma"))
    }

    /// A name that stands as a word of its own gets its label. Within a formula it does not.
    fn words(&self, text: &str, is_unitless: bool) -> String {
        let (name, arguments) = split_at_arguments(text);
        if let Some(label) = self.labels.get(name).filter(|_| !arguments.is_empty()) {
            return format!("{} at {}", literal(&label), self.symbols(arguments));
        }
        let (subject, place) = split_at_place(text);
        let word = |word: &str| {
            let name = word.trim_matches([' ', ',', ':', '|', '-']);
            let Some(label) = self.labels.get(name) else { return self.symbols(word) };
            word.replacen(name, &literal(if is_unitless { without_unit(&label).0 } else { &label }), 1)
        };
        subject.split_inclusive(' ').map(word).chain([self.symbols(place)]).collect()
    }

    fn symbols(&self, text: &str) -> String {
        if self.is_typeset { typeset(&literal(text)) } else { text.to_owned() }
    }
}

/// `u` and ` at t = 1`.
fn split_at_place(text: &str) -> (&str, &str) {
    text.split_at(text.find(" at ").unwrap_or(text.len()))
}

fn literal(text: &str) -> String {
    text.replace(SUBSCRIPT, "")
}

/// Each name that is one letter, or spells one, becomes that letter with the rest of the name as its subscript.
fn typeset(mut text: &str) -> String {
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    let letter = |word: &str| letter_named(word).map_or_else(|| word.to_owned(), String::from);
    let mut set = String::new();
    while let Some(start) = text.find(is_in_name) {
        set += &text[..start];
        text = &text[start..];
        let mut end = text.find(|c| !is_in_name(c)).unwrap_or(text.len());
        if let Some((indices, _)) = text[end..].strip_prefix('[').and_then(|rest| rest.split_once(']'))
            && indices.chars().all(|c| c.is_ascii_digit() || c == ',')
        {
            end += indices.len() + "[]".len();
        }
        let name = &text[..end];
        let (stem, rest) =
            name.split_at(name.find(|c: char| "_[".contains(c) || c.is_ascii_digit()).unwrap_or(end));
        let subscripts: Vec<String> =
            rest.split(['_', '[', ']']).filter(|part| !part.is_empty()).map(letter).collect();
        // A suffix on a bracket has no stem, and neither has a number.
        let is_symbol = letter(stem).chars().count() == 1 || name.starts_with('_') && set.ends_with(')');
        set += &match subscripts.is_empty() {
            _ if !is_symbol => name.to_owned(),
            true => letter(name),
            false => format!("{}{SUBSCRIPT}{}{SUBSCRIPT}", letter(stem), subscripts.join(",")),
        };
        text = &text[end..];
    }
    set + text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_become_letters_and_subscripts() {
        for (text, set) in [
            ("rho, Theta", "ρ, Θ"),
            ("eps = 1e-3", "ε = 1e-3"),
            ("sigma_max*T_inf", "σ'max'*T'∞'"),
            ("c[12] + phi0", "c'12' + ϕ'0'"),
            ("(k*u_x)_x", "(k*u'x')'x'"),
            ("wall_slope of CO2 in metal", "wall_slope of CO2 in metal"),
        ] {
            assert_eq!(typeset(text).replace(SUBSCRIPT, "'"), set);
        }
    }
}
