//! Lists the files of `examples/` for `escarp examples`, so that a new one needs no other edit.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=examples");
    let [root, out] =
        ["CARGO_MANIFEST_DIR", "OUT_DIR"].map(|name| PathBuf::from(env::var_os(name).unwrap_or_default()));
    fs::write(out.join("examples.rs"), format!("&[{}]", entries(&root.join("examples"), "")?))
}

/// Rust text for each file's name and contents: a folder's own files in order, then its folders'.
fn entries(folder: &Path, prefix: &str) -> io::Result<String> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort_by_key(|path| (path.is_dir(), path.with_extension("")));
    let mut text = String::new();
    for path in paths {
        let name = format!("{prefix}{}", path.file_name().unwrap_or_default().display());
        if path.is_dir() {
            text += &entries(&path, &format!("{name}/"))?;
        } else if name.ends_with(".pde") || name.ends_with(".csv") {
            text += &format!("({name:?}, include_str!({path:?})),\n");
        }
    }
    Ok(text)
}
