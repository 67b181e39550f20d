//! What a program that embeds the library needs beyond [`Problem`] and [`crate::Solution`]: any expression at any
//! place and time, figures, files, and runs that can be stored.

#[cfg(feature = "pictures")]
mod figure;
mod run;

use std::io;
use std::path::Path;
use std::sync::Arc;

#[cfg(feature = "pictures")]
pub use figure::Figure;
#[cfg(feature = "cli")]
pub(crate) use figure::Framing;
pub use run::Run;

use crate::diagnostic::Diagnostic;
use crate::output::{restated, written};
use crate::problem::{Changes, Draft, Error, Problem, Source, read_file};
use crate::system::SavedState;

/// Changes to a problem that are judged together. See [`Problem::with`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// As for [`Problem::set`].
    pub params: Vec<(String, f64)>,
    /// As for [`Problem::set_method`].
    pub method: Option<String>,
    /// The method's tolerance.
    pub tol: Option<f64>,
    /// As for [`Problem::set_times`].
    pub times: Option<Vec<f64>>,
    /// As for [`Problem::set_derivatives`].
    pub derivatives: Option<Vec<String>>,
}

impl Problem {
    /// Like [`Problem::load`], but a table for which `given` has bytes is not read from its file. With a `state`, as
    /// for [`Problem::starting_from`], the file needs no initial data for the unknowns that the state has.
    pub fn load_with(
        path: impl AsRef<Path>,
        given: impl Fn(&str) -> Option<Vec<u8>>,
        state: Option<&[u8]>,
    ) -> Result<Self, Error> {
        Self::beside(Source::load(path.as_ref())?, given, state)
    }

    /// The same for a text. Its other tables are found from the current folder.
    pub fn parse_beside(
        text: &str,
        given: impl Fn(&str) -> Option<Vec<u8>>,
        state: Option<&[u8]>,
    ) -> Result<Self, Error> {
        Self::beside(Source::new("", text), given, state)
    }

    fn beside(
        source: Source,
        given: impl Fn(&str) -> Option<Vec<u8>>,
        state: Option<&[u8]>,
    ) -> Result<Self, Error> {
        let mut read =
            |table: &str| given(table).map_or_else(|| read_file(&source.beside(table)), io::Result::Ok);
        Draft::read(source.clone().into(), state.map(saved).transpose()?, &mut read)?.bind(Changes::default())
    }

    /// The problem as `--from` makes it. `state` is the bytes of a `.state` file, which [`Run::write`] gives.
    pub fn starting_from(&self, state: &[u8]) -> Result<Self, Error> {
        let draft = Draft::read(self.draft.source.clone(), Some(saved(state)?), &mut |table| {
            self.draft.table(table)
        })?;
        draft.bind(self.changes.clone())
    }

    /// The saved state from which it starts, if there is one.
    pub fn state(&self) -> Option<Vec<u8>> {
        self.system.start.saved.as_ref().map(|saved| saved.to_json().to_string().into_bytes())
    }

    /// The problem with several changes at once, of which some alone might be a mistake.
    ///
    /// ```
    /// let text = "param a = 0; param b = 1; x in [a, b]; u_xx = 0; u(a) = 0; u(b) = 1";
    /// let mut settings = escarp::Settings::default();
    /// settings.params = vec![("a".into(), 2.0), ("b".into(), 3.0)];
    /// let moved = escarp::Problem::parse(text)?.with(settings)?;
    /// assert!(moved.text().starts_with("param a = 2; param b = 3"));
    /// # Ok::<(), escarp::Error>(())
    /// ```
    pub fn with(
        &self,
        Settings { params, method, tol, times, derivatives }: Settings,
    ) -> Result<Self, Error> {
        let derivatives = derivatives.filter(|by| *by != self.changes.derivatives.params);
        if params.is_empty() && method.is_none() && tol.is_none() && times.is_none() && derivatives.is_none()
        {
            return Ok(self.clone());
        }
        self.changed(|changes| {
            params.iter().for_each(|(name, value)| changes.set(name, *value));
            changes.method = method.or(changes.method.take());
            changes.options.extend(tol.map(|tol| ("tol", tol)));
            changes.times = times.or(changes.times.take());
            derivatives.into_iter().for_each(|by| changes.derivatives.params = by);
        })
    }

    /// The text with any changes written in. With the [tables](Problem::tables) and the [state](Problem::state), it
    /// gives the same problem again.
    pub fn text(&self) -> String {
        restated::text(self)
    }

    /// Each file that a `table` names, with the bytes that it had.
    pub fn tables(&self) -> Vec<(&str, Vec<u8>)> {
        self.draft
            .tables
            .iter()
            .filter_map(|name| Some((name.as_str(), self.draft.table(name).ok()?)))
            .collect()
    }

    /// The equations as they were written, in an `align*` block of LaTeX.
    pub fn latex(&self) -> String {
        written::latex(self)
    }
}

fn saved(state: &[u8]) -> Result<Arc<SavedState>, Diagnostic> {
    let refusal =
        |why: Diagnostic| Diagnostic { message: format!("cannot start from this: {}", why.message), ..why };
    SavedState::from_json(state).map(Arc::new).map_err(refusal)
}
