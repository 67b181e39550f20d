//! Files that are written whole or not at all.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::cli::interrupt;

/// Writes beside the file and then renames, so that a failure leaves what was there.
pub fn replace(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let target = real(path);
    let fill = |file: &File| {
        let mut out = BufWriter::new(file);
        contents(&mut out).and_then(|()| out.flush())
    };
    let old = fs::metadata(&target).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A named pipe or a device must stay what it is.
        return fill(&File::create(&target)?);
    }
    let scratch = create_beside(&target)?;
    old.map_or(Ok(()), |old| scratch.as_file().set_permissions(old.permissions()))?;
    fill(scratch.as_file())?;
    Ok(scratch.persist(&target).map(drop)?)
}

/// Finds out, and changes nothing, whether [`replace`] can write there.
pub fn probe(target: &Path) -> io::Result<()> {
    match fs::metadata(target) {
        Ok(old) if old.is_dir() => return Err(io::Error::other("it is a folder")),
        Ok(old) if !old.is_file() => return Ok(()),
        Ok(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        Ok(_) => lock(&File::options().read(true).append(true).open(target)?)?,
        Err(why) if why.kind() != io::ErrorKind::NotFound => return Err(why),
        Err(_) => {}
    }
    match create_beside(target) {
        Ok(scratch) => scratch.close(),
        Err(why) if why.kind() == io::ErrorKind::NotFound => {
            Err(io::Error::other("its folder does not exist"))
        }
        Err(why) => Err(why),
    }
}

fn create_beside(target: &Path) -> io::Result<NamedTempFile> {
    // From here on, a signal lets the file be removed.
    interrupt::install();
    let folder = target.parent().unwrap_or(Path::new("."));
    // It is to become the user's file, so it gets the usual permissions and not those of a private one.
    let create = |path: &Path| File::create_new(path);
    let scratch = tempfile::Builder::new().prefix(".escarp-").suffix(".part").make_in(folder, create)?;
    interrupt::set_scratch(scratch.path());
    Ok(scratch)
}

/// Keeps other runs from the file for as long as it is open, if its file system has locks.
pub fn lock(file: &File) -> io::Result<()> {
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(io::Error::other("another sweep is writing it")),
        Ok(()) | Err(TryLockError::Error(_)) => Ok(()),
    }
}

/// Whether the two are names of one file, through links of either kind. It need not exist yet.
pub fn is_same(a: &Path, b: &Path) -> bool {
    // Opening a named pipe would wait for its other end.
    real(a) == real(b) || a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
}

/// The whole path, with its links followed if it exists.
pub fn real(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}
