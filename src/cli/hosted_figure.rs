//! Figures for another program, with the options that the command has for them.

use std::ops::ControlFlow;

use super::figure::Look;
use super::numbers::{Numbers, window};
use super::setup::argument;
use crate::api::{Figure, Framing, Run};
use crate::diagnostic::{Diagnostic, suggestion};
use crate::output::chart::Appearance;
use crate::problem::{Error, Problem};
use crate::solvers::driver::Progress;

impl Run {
    /// [`Run::figure`] with options of the command, such as `("log", "x")` or `("zoom", "0,1")`, and `times` for those
    /// of the profiles. Its curves stay true if the caller then makes an axis logarithmic. An option that would
    /// change nothing is a mistake.
    pub fn figure_with(
        &self,
        plots: &[impl AsRef<str>],
        options: &[(String, String)],
        watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Figure, Error> {
        let problem = self.problem();
        let appearance =
            Appearance { is_provisional: true, ..appearance(problem, options, &["zoom", "times"])? };
        let zoom = given(options, "zoom").map(|text| argument("--zoom", text, |text| window(problem, text)));
        let times = given(options, "times")
            .map(|text| argument("--times", text, |text| Numbers::of(problem).list(text)));
        self.framed(plots, Framing { appearance, zoom: zoom.transpose()?, times: times.transpose()? }, watch)
    }
}

/// `others` are the options that the caller reads itself.
pub fn appearance(
    problem: &Problem,
    options: &[(String, String)],
    others: &[&str],
) -> Result<Appearance, Error> {
    let known = || Look::OPTIONS.iter().chain(others).copied();
    if let Some((name, _)) = options.iter().find(|(name, _)| known().all(|own| own != name)) {
        let mistake = Diagnostic::new(format!("this figure has no option `{name}`"));
        return Err(mistake.with_help(suggestion(name, "it has", known())).into());
    }
    Look::new(|name| given(options, name)).read(&Numbers::of(problem))
}

fn given<'a>(options: &'a [(String, String)], name: &str) -> Option<&'a str> {
    options.iter().find(|option| option.0 == name).map(|option| option.1.as_str())
}
