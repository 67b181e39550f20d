//! `--watch`: does the work again whenever one of its files is saved.
//!
//! The files are polled by name, which also sees an editor that saves by renaming, and a network folder.

use std::cell::{Cell, RefCell};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use super::{Exit, console, interrupt, messages};
use crate::problem::Error;

const POLL: Duration = Duration::from_millis(80);
const CLEAR_SCREEN: &str = "\x1b[H\x1b[2J";

/// The time of the last change and the length, if the file exists.
type Stamp = Option<(SystemTime, u64)>;

pub struct Watch {
    files: RefCell<Vec<(PathBuf, Stamp)>>,
    last_look: Cell<Instant>,
}

/// Repeats `work` until Ctrl-C, or until no one reads the output. A mistake waits for the next save.
pub fn repeat(file: &Path, work: impl Fn(&Watch) -> Result<Exit, Error>) -> Result<Exit, Error> {
    if !file.is_file() {
        return Err(Error::new(format!("cannot watch `{}`: it is not a file", file.display())));
    }
    interrupt::catch();
    let watch = Watch { files: RefCell::default(), last_look: Cell::new(Instant::now()) };
    watch.add(file.to_owned());
    while is_wanted() {
        if io::stdout().is_terminal() {
            console::print(CLEAR_SCREEN);
        }
        if let Err(error) = work(&watch) {
            messages::mistakes(&error);
        }
        console::tell(&format!("watching {}; Ctrl-C ends it\n", file.display()));
        watch.wait();
    }
    Ok(if interrupt::is_pressed() { Exit::Interrupted } else { Exit::Success })
}

impl Watch {
    pub fn add(&self, file: PathBuf) {
        let mut files = self.files.borrow_mut();
        if files.iter().all(|(known, _)| *known != file) {
            let stamp = stamp(&file);
            files.push((file, stamp));
        }
    }

    /// Whether a file has changed since the work began. It is cheap to ask often.
    pub fn is_overtaken(&self) -> bool {
        if self.last_look.get().elapsed() < POLL {
            return false;
        }
        self.last_look.set(Instant::now());
        self.has_changed()
    }

    fn has_changed(&self) -> bool {
        self.files.borrow().iter().any(|(file, known)| stamp(file) != *known)
    }

    /// Waits for a change, and then for the writing to end.
    fn wait(&self) {
        while !self.has_changed() && is_wanted() {
            std::thread::sleep(POLL);
        }
        while self.has_changed() && is_wanted() {
            self.files.borrow_mut().iter_mut().for_each(|(file, known)| *known = stamp(file));
            std::thread::sleep(POLL);
        }
    }
}

fn is_wanted() -> bool {
    !interrupt::is_pressed() && !console::is_closed()
}

fn stamp(file: &Path) -> Stamp {
    let metadata = file.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
