//! Lists the files of `examples/` for `escarp examples`, so that a new one needs no other edit; and tells
//! the linker which functions to put side by side.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const LINK_ORDER: &str = "benches/link_order/functions.txt";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=examples");
    println!("cargo::rerun-if-changed={LINK_ORDER}");
    let [root, out] =
        ["CARGO_MANIFEST_DIR", "OUT_DIR"].map(|name| PathBuf::from(env::var_os(name).unwrap_or_default()));
    fs::write(out.join("examples.rs"), format!("&[{}]", entries(&root.join("examples"), "")?))?;
    if cfg!(feature = "cli") && setting("PROFILE") == "release" && setting("CARGO_CFG_TARGET_OS") == "linux" {
        let script = out.join("link_order.ld");
        fs::write(&script, linker_script(&fs::read_to_string(root.join(LINK_ORDER))?))?;
        let argument = format!("-T{}", script.display());
        if links_with(&argument, &out)? {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
    Ok(())
}

fn setting(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

/// A small problem spends much of its time on first touches of pages of code, so these should be few.
fn linker_script(functions: &str) -> String {
    let sections: String =
        functions.lines().map(|name| format!("*(.text.{name} .text.unlikely.{name})\n")).collect();
    format!("SECTIONS {{ .text.solve : {{\n{sections}}} }} INSERT BEFORE .text;\n")
}

/// Whether the linker in use takes this argument. Some, such as mold and gold, read no such script.
fn links_with(argument: &str, folder: &Path) -> io::Result<bool> {
    let program = folder.join("empty.rs");
    fs::write(&program, "fn main() {}")?;
    let mut rustc = Command::new(setting("RUSTC"));
    rustc.arg(program).arg("--out-dir").arg(folder).args(["--target", &setting("TARGET")]);
    rustc.args(setting("CARGO_ENCODED_RUSTFLAGS").split_terminator('\x1f'));
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    Ok(rustc.arg(format!("-Clink-arg={argument}")).output()?.status.success())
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
