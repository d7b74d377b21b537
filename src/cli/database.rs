//! `--compile-commands`: the files of a build, each with its own include folders and macros.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use tagc_grammar::diagnostic::{Diagnostic, Result};
use tagc_grammar::source::{SourceFile, SourceMap};
use tagc_grammar::span::Span;
use tagc_grammar::syntax::{MacroOption, Options};

use super::{flags, json};

#[derive(Debug, Default)]
pub struct Database {
    /// The C files, each once.
    pub(super) files: Vec<(PathBuf, Options)>,
    pub(super) warnings: Vec<String>,
}

#[derive(Deserialize)]
struct Written {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// Checked as it is read, so that a complaint has a position.
#[derive(Deserialize)]
#[serde(try_from = "Written")]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    words: Vec<String>,
}

impl TryFrom<Written> for Entry {
    type Error = &'static str;

    fn try_from(Written { directory, file, arguments, command }: Written) -> std::result::Result<Self, Self::Error> {
        let words = match (arguments, command) {
            (Some(words), _) => words,
            (None, Some(command)) => shlex::split(&command).ok_or("this entry's `command` has an open quote")?,
            (None, None) => return Err("this entry has neither `arguments` nor `command`"),
        };
        Ok(Self { directory, file, words })
    }
}

impl Database {
    /// `path` is the file, or the folder that holds it.
    pub(super) fn load(path: &Path, sources: &mut SourceMap) -> Result<Self> {
        let path = if path.is_dir() { &path.join("compile_commands.json") } else { path };
        let file = sources.load_text(path)?;
        Self::parse(sources.file(file), path.parent().unwrap_or(path))
    }

    /// A relative `directory` starts at `folder`.
    pub fn parse(file: &SourceFile, folder: &Path) -> Result<Self> {
        let entries: Vec<Entry> = json::parse(file, "in the compilation database")?;
        let (mut database, mut seen) = (Self::default(), std::collections::HashSet::new());
        for entry in entries {
            let directory = folder.join(&entry.directory);
            let path = directory.join(&entry.file);
            if !path.extension().is_some_and(|ending| ending == "c" || ending == "i") {
                database.warnings.push(format!("`{}` is left out, since it is not C", entry.file.display()));
            } else if seen.insert(identity(&path)) {
                let options = database.options(&directory, entry.words);
                database.files.push((shortened(path), options));
            }
        }
        if database.files.is_empty() {
            return Err(Diagnostic::error(Span::default(), format!("`{}` lists no C file", file.name())));
        }
        database.warnings.sort();
        database.warnings.dedup();
        Ok(database)
    }

    fn options(&mut self, directory: &Path, words: Vec<String>) -> Options {
        let (words, warnings) = flags::translate(words.into_iter().map(OsString::from));
        self.warnings.extend(warnings);
        let (mut options, mut words) = (Options::default(), words.iter().filter_map(|word| word.to_str()));
        while let Some(word) = words.next() {
            if word.starts_with('@') {
                self.warnings.push(format!("the flags in `{word}` are not read"));
            }
            let Some(flag) = ["-I", "-D", "-U", "--include"].into_iter().find(|flag| word.starts_with(flag)) else {
                continue;
            };
            let Some(value) = Some(&word[flag.len()..]).filter(|value| !value.is_empty()).or_else(|| words.next())
            else {
                break;
            };
            match flag {
                // The system's headers describe another C library than tagc's.
                "-I" if Path::new(value) == Path::new("/usr/include") => {}
                "-I" => options.include_dirs.push(shortened(directory.join(value))),
                "-D" => options.macros.push(MacroOption::Define(value.to_owned())),
                "-U" => options.macros.push(MacroOption::Undefine(value.to_owned())),
                _ => {
                    let beside = Some(directory.join(value)).filter(|path| path.is_file());
                    options
                        .macros
                        .push(MacroOption::Include(beside.map_or(value.to_owned(), |path| path.display().to_string())));
                }
            }
        }
        options
    }

    /// If some of the `named` files are in the database, drops its others. Gives those that are not in it.
    pub(super) fn select<'n>(&mut self, named: &'n [PathBuf]) -> Vec<&'n PathBuf> {
        let listed: Vec<_> = self.files.iter().map(|(path, _)| identity(path)).collect();
        let (chosen, others): (Vec<_>, Vec<_>) = named.iter().partition(|path| listed.contains(&identity(path)));
        if !chosen.is_empty() {
            let chosen: Vec<_> = chosen.into_iter().map(|path| identity(path)).collect();
            self.files.retain(|(path, _)| chosen.contains(&identity(path)));
        }
        others
    }
}

/// The same for all the ways to name a file.
fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// From the working directory, if it lies under that.
fn shortened(path: PathBuf) -> PathBuf {
    let here = identity(Path::new("."));
    identity(&path).strip_prefix(here).map_or(path, Path::to_owned)
}
