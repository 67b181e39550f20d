//! A module uses only those above it in `src/lib.rs`, and no method uses another.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::repository;

const METHODS: [&str; 7] =
    ["auto", "spacetime", "collocation", "lines", "local_refinement", "mfe", "moving_grid"];

fn modules() -> Vec<String> {
    let lib = fs::read_to_string(repository("src/lib.rs")).unwrap();
    let lines = lib.lines().map(|line| line.trim_start_matches("pub "));
    lines.filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).map(str::to_owned).collect()
}

/// The files of the module at this path, which has no extension.
fn files(module: &Path) -> Vec<PathBuf> {
    let inside = fs::read_dir(module).into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut found: Vec<_> =
        inside.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect();
    found.push(module.with_extension("rs"));
    found.retain(|path| {
        path.exists() && path.extension().is_some_and(|e| e == "rs") && !path.ends_with("tests.rs")
    });
    assert!(!found.is_empty() || module.is_dir(), "{} is no module", module.display());
    found
}

/// Each file of a module, without its comments and its unit tests.
fn code(module: &str) -> Vec<(PathBuf, String)> {
    let read = |path: PathBuf| {
        let text = fs::read_to_string(&path).unwrap();
        let lines = text.lines().take_while(|line| *line != "mod tests {");
        (path, lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"))
    };
    files(&repository("src").join(module)).into_iter().map(read).collect()
}

/// The names that follow `prefix`.
fn names_after<'a>(code: &'a str, prefix: &'a str) -> impl Iterator<Item = &'a str> {
    code.split(prefix)
        .skip(1)
        .filter_map(|rest| rest.split(|c: char| c != '_' && !c.is_alphanumeric()).next())
}

#[test]
fn a_module_uses_only_those_above_it() {
    let modules = modules();
    assert!(modules.len() > 10, "found only {modules:?}");
    for (k, module) in modules.iter().enumerate() {
        for (path, code) in code(module) {
            for used in names_after(&code, "crate::") {
                assert!(
                    modules[..=k].iter().any(|above| above == used),
                    "{} uses crate::{used}",
                    path.display()
                );
            }
        }
    }
}

#[test]
fn no_method_uses_another() {
    for method in METHODS {
        for (path, code) in code(&format!("solvers/{method}")) {
            let mut used = names_after(&code, "solvers::").chain(names_after(&code, "super::super::"));
            assert_eq!(
                used.find(|used| *used != method && METHODS.contains(used)),
                None,
                "{}",
                path.display()
            );
        }
    }
}

#[test]
fn only_the_command_and_the_loader_touch_files_or_the_terminal() {
    for module in modules().iter().filter(|module| *module != "cli") {
        for (path, code) in code(module).iter().filter(|(path, _)| !path.ends_with("problem/source.rs")) {
            for sign in ["std::fs", " fs::", "{fs", "println!", "print!", "stdout()", "stderr()", "stdin()"] {
                assert!(!code.contains(sign), "{} has {sign}", path.display());
            }
        }
    }
}
