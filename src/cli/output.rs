//! Writing to the terminal and to files.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use annotate_snippets::Level;

use crate::Note;
use crate::report::terminal;

/// More warnings than this would bury the program's output.
const MOST_WARNINGS: usize = 10;

/// Whether to colour what goes to standard error.
pub(super) fn colour() -> bool {
    let set = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    io::stderr().is_terminal() && set("NO_COLOR").is_none() && set("TERM").is_none_or(|term| term != "dumb")
}

/// A reader that has gone away is no error: there is nobody left to tell.
pub(super) fn print(text: &str) {
    let _ = io::stdout().write_all(text.as_bytes());
}

/// Passes on what the program wrote to standard output and to standard error.
pub(super) fn echo([stdout, stderr]: [Vec<u8>; 2]) {
    let _ = io::stdout().write_all(&stdout).and_then(|()| io::stdout().flush());
    let _ = io::stderr().write_all(&stderr);
}

pub(super) fn tell(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub(super) fn remark(level: Level<'_>, message: String) {
    tell(&terminal::message(level, &Note { message, position: None }, None, &[], colour()));
}

pub(super) fn warn(warnings: impl ExactSizeIterator<Item = Note>) {
    let hidden = warnings.len().saturating_sub(MOST_WARNINGS);
    for warning in warnings.take(MOST_WARNINGS) {
        tell(&terminal::message(Level::WARNING, &warning, None, &[], colour()));
    }
    if hidden > 0 {
        remark(Level::WARNING, format!("{hidden} more not shown"));
    }
}

/// A file that will be written whole or not at all. That it can be written is known before the work starts.
pub(super) struct Destination<'p> {
    path: &'p Path,
}

impl<'p> Destination<'p> {
    pub fn open(path: &'p Path) -> Result<Self, String> {
        let destination = Self { path };
        if path.is_dir() {
            return Err(destination.failure(io::ErrorKind::IsADirectory.into()));
        }
        if !destination.is_special() {
            destination.draft().map_err(|error| destination.failure(error))?;
        }
        Ok(destination)
    }

    pub fn write(&self, content: &str) -> Result<(), String> {
        let replace = || {
            let mut draft = self.draft()?;
            draft.write_all(content.as_bytes())?;
            draft.persist(self.path).map(drop).map_err(|failed| failed.error)
        };
        let overwrite = || {
            std::fs::OpenOptions::new()
                .create(true)
                .write(true)
                .truncate(self.path.is_file())
                .open(self.path)?
                .write_all(content.as_bytes())
        };
        if self.is_special() { overwrite() } else { replace() }.map_err(|error| self.failure(error))
    }

    /// A device, a pipe or a link is written through, not replaced.
    fn is_special(&self) -> bool {
        self.path.symlink_metadata().is_ok_and(|metadata| !metadata.is_file())
    }

    fn draft(&self) -> io::Result<tempfile::NamedTempFile> {
        let folder = self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Unlike a temporary file, it gets the permissions that any new file would.
        tempfile::Builder::new().prefix(".tagc").make_in(folder, |path| std::fs::File::create_new(path))
    }

    fn failure(&self, error: io::Error) -> String {
        format!("cannot write `{}`: {}", self.path.display(), error.kind())
    }
}

/// Tells why the command cannot be carried out as it was called, and gives the exit status for that.
pub(super) fn wrong_call(message: String) -> u8 {
    remark(Level::ERROR, message);
    2
}
