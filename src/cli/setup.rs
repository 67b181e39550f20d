//! The arguments that name a problem and change it, which most commands share.

use std::io;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::numbers::{Numbers, split};
use super::{examples, messages};
use crate::diagnostic::{Diagnostic, did_you_mean};
use crate::problem::{Changes, Draft, Error, Problem, Source, read_file};
use crate::system::SavedState;

#[derive(Clone, Debug, Args)]
pub struct Setup {
    /// The .pde file, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    #[command(flatten)]
    settings: Settings,
    /// Replace the file's method line, as in 'mfe(nodes=10, dt=5e-4)'
    #[arg(long)]
    method: Option<String>,
    /// Start from a state that `--out end.state` saved, in place of the initial data
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    from: Option<PathBuf>,
}

#[derive(Clone, Debug, Args)]
pub struct Settings {
    /// Change a param, as in eps=1e-4; repeatable
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Set the method's tolerance
    #[arg(long, allow_hyphen_values = true)]
    tol: Option<String>,
    /// Replace the output times, as in 0.25,1 or 0:0.1:1; not for a fit or a steady state
    #[arg(long, allow_hyphen_values = true, value_name = "LIST")]
    times: Option<String>,
}

impl Setup {
    /// Reads, compiles and binds the problem, and shows its warnings.
    pub fn problem(&self) -> Result<Problem, Error> {
        let draft =
            Draft::compile_from(source(&self.file)?, self.from.as_deref().map(saved_state).transpose()?)?;
        let changes = self.settings.changes(&draft)?;
        messages::warnings(&draft.source, &draft.compiled(&changes)?.model.warnings);
        draft.bind(Changes { method: self.method.clone(), ..changes })
    }
}

/// Reads a file, or standard input for `-`.
pub fn compile(file: &Path) -> Result<Draft, Error> {
    Draft::compile(source(file)?)
}

fn source(file: &Path) -> Result<Source, Error> {
    if file == "-" { Source::read("<stdin>", io::stdin()) } else { load(file) }
}

fn saved_state(path: &Path) -> Result<SavedState, Diagnostic> {
    let state = read_file(path)
        .map_err(|why| Diagnostic::new(why.to_string()))
        .and_then(|bytes| SavedState::from_json(&bytes));
    state.map_err(|why| Diagnostic {
        message: format!("cannot start from `{}`: {}", path.display(), why.message),
        ..why
    })
}

fn load(file: &Path) -> Result<Source, Error> {
    Source::load(file).map_err(|error| match file_meant(file) {
        Some(help) => error.diagnostics[0].clone().with_help(help).into(),
        None => error,
    })
}

/// Help for a name that is no file's, but for its `.pde` or as an example's.
fn file_meant(file: &Path) -> Option<String> {
    if file.is_file() {
        return None;
    }
    let completed = file.with_added_extension("pde");
    if completed.is_file() {
        return Some(did_you_mean(&completed.to_string_lossy()));
    }
    examples::how_to_save(file.to_str()?)
}

impl Settings {
    pub fn changes(&self, draft: &Draft) -> Result<Changes, Error> {
        let mut changes = Changes::default();
        for text in self.set.iter().flat_map(|text| split(text, ',')) {
            let settings = argument("--set", text, |text| {
                let (name, value) = text.split_once('=').ok_or_else(|| {
                    Diagnostic::new("expected a name and a value")
                        .with_help("write it as in `--set eps=1e-4`")
                })?;
                settings(&Numbers { draft, changes: &changes }, name.trim(), value.trim())
            })?;
            settings.iter().for_each(|(name, value)| changes.set(name, *value));
        }
        if let Some(text) = &self.tol {
            let tol = argument("--tol", text, |text| Numbers { draft, changes: &changes }.one(text))?;
            changes.options.push(("tol", tol));
        }
        if let Some(text) = &self.times {
            changes.times =
                Some(argument("--times", text, |text| Numbers { draft, changes: &changes }.list(text))?);
        }
        Ok(changes)
    }
}

/// The params that `name=value` sets: one, or each member of a list such as `D=[1, 2]`.
fn settings(numbers: &Numbers, name: &str, value: &str) -> Result<Vec<(String, f64)>, Diagnostic> {
    let items =
        value.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).map(|inner| split(inner, ','));
    let Some(items) = items.filter(|items| items.len() > 1 && !name.ends_with(']')) else {
        return Ok(vec![(name.to_owned(), numbers.one(value)?)]);
    };
    let draft = numbers.draft.sized(numbers.changes);
    let [last, beyond] = [0, 1].map(|more| draft.param(&format!("{name}[{}]", items.len() + more)));
    if last.is_err() || beyond.is_ok() {
        return Err(Diagnostic::new(format!("`{name}` is no list of {} params", items.len()))
            .with_help("a list's length is changed in the file"));
    }
    items.iter().zip(1..).map(|(item, k)| Ok((format!("{name}[{k}]"), numbers.one(item)?))).collect()
}

/// Reads an option's text, and names the option in any mistake.
pub fn argument<'a, T>(
    option: &str,
    text: &'a str,
    read: impl FnOnce(&'a str) -> Result<T, Diagnostic>,
) -> Result<T, Error> {
    read(text).map_err(|mistake| mistake.about_argument(&format!("`{option} {text}`")).into())
}
