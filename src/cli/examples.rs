//! `escarp examples`: the files of `examples/`, which `build.rs` builds in.

use std::path::{Path, PathBuf};

use super::destination::{cannot_write, replace};
use super::{Exit, console, messages};
use crate::diagnostic::{Diagnostic, closest, did_you_mean};
use crate::output::table::Table;
use crate::problem::Error;

/// Each file's path below `examples/`, with its text.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

#[derive(Debug, clap::Args)]
pub struct Examples {
    /// The example, or a data file of one, to print
    name: Option<String>,
    /// Save it in this folder instead, with the data files that it reads
    #[arg(long, value_name = "FOLDER", num_args = 0..=1, default_missing_value = ".")]
    save: Option<PathBuf>,
}

impl Examples {
    pub fn execute(&self) -> Result<Exit, Error> {
        let here = Path::new(".");
        let (name, folder) = match (self.name.as_deref(), self.save.as_deref()) {
            (None, None) => return Ok(console::print(&list())),
            (None, Some(word)) if word == here => return Err(Error::new("name the example to save")),
            // In `--save burgers`, the name stands where a folder may.
            (None, Some(word)) => (word.to_string_lossy(), Some(here)),
            (Some(name), folder) => (name.into(), folder),
        };
        let example = find(&name)?;
        if let Some(folder) = folder {
            return save(folder, [example].into_iter().chain(data_files(example.1)).collect());
        }
        if data_files(example.1).next().is_some() {
            messages::warning(&format!(
                "this example reads data; `escarp examples {name} --save` saves that too"
            ));
        }
        Ok(console::print(example.1))
    }
}

fn list() -> String {
    let mut table = Table::new(["example", "what it shows"]);
    for (path, text) in FILES {
        if let Some(name) = path.strip_suffix(".pde") {
            let title = text.lines().next().and_then(|line| line.strip_prefix('#')).unwrap_or_default();
            table.rows.push(vec![name.into(), title.trim().into()]);
        }
    }
    table.text(usize::MAX)
}

/// The file with this name, whose folder and `.pde` may be left out.
pub fn find(name: &str) -> Result<(&'static str, &'static str), Diagnostic> {
    let stem = |path: &'static str| path.trim_end_matches(".pde");
    let wanted = name.trim_end_matches(".pde");
    let found = FILES.iter().find(|(path, _)| stem(path) == wanted || file_name(stem(path)) == wanted);
    found.copied().ok_or_else(|| {
        let names = FILES.iter().flat_map(|(path, _)| [stem(path), file_name(stem(path))]);
        let near =
            closest(wanted, names.clone()).or_else(|| names.clone().find(|name| name.contains(wanted)));
        let help = near.map_or("`escarp examples` lists them".to_owned(), did_you_mean);
        Diagnostic::new(format!("there is no example `{name}`")).with_help(help)
    })
}

/// Help for one who took the name of an example for that of a file.
pub fn how_to_save(name: &str) -> Option<String> {
    let (path, _) = find(name).ok()?;
    let stem = path.strip_suffix(".pde")?;
    Some(format!(
        "there is an example of that name; `escarp examples {stem} --save` saves it as `{}`",
        file_name(path)
    ))
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn data_files(example: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    FILES.iter().copied().filter(|(path, _)| example.contains(&format!("\"{}\"", file_name(path))))
}

fn save(folder: &Path, files: Vec<(&str, &str)>) -> Result<Exit, Error> {
    let files: Vec<_> = files.into_iter().map(|(path, text)| (folder.join(file_name(path)), text)).collect();
    let differs = |path: &Path, text: &str| {
        path.exists() && std::fs::read(path).ok().as_deref() != Some(text.as_bytes())
    };
    if let Some((path, _)) = files.iter().find(|(path, text)| differs(path, text)) {
        return Err(Error::new(format!("`{}` already exists, and differs from the example", path.display())));
    }
    for (path, text) in files {
        std::fs::create_dir_all(folder)
            .and_then(|()| replace(&path, |out| out.write_all(text.as_bytes())))
            .map_err(|why| cannot_write(&path, why))?;
        console::tell(&format!("saved {}\n", path.display()));
    }
    Ok(Exit::Success)
}
