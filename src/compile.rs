//! From the user's files to a program that can be run.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tagc_checkers::qualifiers::twin::Twin;
use tagc_grammar::diagnostic::{Diagnostic, Result};
use tagc_grammar::link::{self, Input};
use tagc_grammar::source::SourceMap;
use tagc_grammar::syntax::{MacroOption, Options, Parser, ast};
use tagc_grammar::{core, sema, stack};
use tagc_interpreter::library;
use tagc_interpreter::policy::Names;

use crate::Qualifiers;
use crate::report::{Note, Report};

/// The files of a C program, and how to preprocess them.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Sources {
    files: Vec<Source>,
    options: Options,
    entry: Option<String>,
    qualifiers: Option<Qualifiers>,
}

#[derive(Clone, Debug)]
enum Source {
    File(PathBuf),
    /// With options that come before the common ones.
    Configured(PathBuf, Options),
    Text {
        name: String,
        bytes: Vec<u8>,
    },
}

impl Sources {
    /// No files yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a `.c` file, or a `.i` file with line markers.
    pub fn file(mut self, path: impl Into<PathBuf>) -> Self {
        self.files.push(Source::File(path.into()));
        self
    }

    /// Adds a file that has include folders and macros of its own.
    pub(crate) fn configured_file(mut self, path: PathBuf, options: Options) -> Self {
        self.files.push(Source::Configured(path, options));
        self
    }

    /// Like `-include`: reads this header before each file.
    pub(crate) fn header(mut self, name: &str) -> Self {
        self.options.macros.push(MacroOption::Include(name.to_owned()));
        self
    }

    /// Adds text as if it were in the file `name`.
    pub fn text(mut self, name: impl Into<String>, text: impl Into<Vec<u8>>) -> Self {
        self.files.push(Source::Text { name: name.into(), bytes: text.into() });
        self
    }

    /// Like `-I`: searches this folder for headers, before the built-in ones.
    pub fn include(mut self, folder: impl Into<PathBuf>) -> Self {
        self.options.include_dirs.push(folder.into());
        self
    }

    /// Like `-D`: takes `NAME` or `NAME=VALUE`.
    pub fn define(mut self, definition: impl Into<String>) -> Self {
        self.options.macros.push(MacroOption::Define(definition.into()));
        self
    }

    /// Like `-U`: undoes the definitions so far of this macro.
    pub fn undefine(mut self, name: impl Into<String>) -> Self {
        self.options.macros.push(MacroOption::Undefine(name.into()));
        self
    }

    /// Starts the program in this function instead of `main`.
    pub fn entry(mut self, function: impl Into<String>) -> Self {
        self.entry = Some(function.into());
        self
    }

    /// Prepares the program for the policy `qualifiers`. Otherwise its annotations are ignored.
    pub fn qualifiers(mut self, files: Qualifiers) -> Self {
        self.qualifiers = Some(files);
        self
    }

    /// Compiles the files and links them with the C library. The error has the outcome `Rejected`.
    pub fn compile(&self) -> std::result::Result<Program, Report> {
        let mut front = FrontEnd::new(self);
        let linked = stack::with_room(|| {
            let mut inputs = front.check_all(self)?;
            let twin = self.qualifiers.as_ref().map(|files| files.prepare(&mut front, &mut inputs)).transpose()?;
            let entry = self.entry.as_deref().unwrap_or("main");
            let mut core = link::link(inputs, entry, &mut |symbol| front.library_unit(symbol))?;
            Ok((twin.map(|twin| Arc::new(twin.link(&mut core))), core))
        });
        let FrontEnd { sources, warnings, .. } = front;
        match linked {
            Ok((twin, core)) => Ok(Program { core, twin, sources, warnings }),
            Err(error) => Err(Report::rejected(&sources, &error)),
        }
    }
}

/// Takes files as far as the typed tree.
pub(crate) struct FrontEnd {
    parser: Parser,
    pub sources: SourceMap,
    /// About the user's files.
    pub warnings: Vec<Diagnostic>,
    loaded: Vec<&'static str>,
}

impl FrontEnd {
    pub fn new(sources: &Sources) -> Self {
        let parser = Parser::new(sources.options.clone(), library::header);
        Self { parser, sources: SourceMap::new(), warnings: Vec::new(), loaded: Vec::new() }
    }

    /// Call it inside [`stack::with_room`].
    pub fn check_all(&mut self, sources: &Sources) -> Result<Vec<Input>> {
        // Files with the same options share a parser, which keeps the headers that it has read.
        let mut last: Option<(Options, Parser)> = None;
        let check = |source: &Source| match source {
            Source::File(path) => self.check_file(path),
            Source::Configured(path, own) => {
                let mut options = own.clone();
                options.include_dirs.extend_from_slice(&sources.options.include_dirs);
                options.macros.extend_from_slice(&sources.options.macros);
                last.take_if(|last| last.0 != options);
                let (_, parser) = last.get_or_insert_with(|| (options.clone(), Parser::new(options, library::header)));
                std::mem::swap(&mut self.parser, parser);
                let input = self.check_file(path);
                std::mem::swap(&mut self.parser, parser);
                input
            }
            Source::Text { name, bytes } => {
                let tree = self.parser.parse_text(&mut self.sources, name, bytes.clone(), false)?;
                self.check(name.clone(), tree)
            }
        };
        sources.files.iter().map(check).collect()
    }

    pub fn check_file(&mut self, path: &Path) -> Result<Input> {
        let tree = self.parser.parse_file(&mut self.sources, path)?;
        self.check(path.to_string_lossy().into_owned(), tree)
    }

    fn check(&mut self, file: String, tree: ast::Unit) -> Result<Input> {
        let mut warnings = self.parser.take_warnings();
        let unit = sema::check(&tree, &mut warnings)?;
        self.warnings.extend(warnings.into_iter().filter(|warning| !self.sources.is_library(warning.span)));
        Ok(Input { file, unit })
    }

    fn library_unit(&mut self, symbol: &str) -> Result<Option<link::SharedInput>> {
        let Some(unit) = library::unit_providing(symbol).filter(|unit| !self.loaded.contains(&unit.name)) else {
            return Ok(None);
        };
        self.loaded.push(unit.name);
        let tree = self.parser.parse_text(&mut self.sources, unit.name, unit.text.as_bytes(), true)?;
        self.check(unit.name.to_owned(), tree).map(|input| Some(input.shared()))
    }
}

/// A compiled and linked program. It can be run any number of times.
pub struct Program {
    pub(crate) core: core::Program,
    pub(crate) twin: Option<Arc<Twin>>,
    pub(crate) sources: SourceMap,
    warnings: Vec<Diagnostic>,
}

impl Program {
    /// What the compiler accepted but found doubtful, such as a call to an undeclared function.
    pub fn warnings(&self) -> impl ExactSizeIterator<Item = Note> {
        self.warnings.iter().map(|warning| Note::new(&self.sources, warning.span, warning.message.clone()))
    }

    /// Its functions and variables, for a policy that is configured by name.
    pub fn names(&self) -> Names<'_> {
        Names::new(&self.core)
    }

    /// For tagc's own tests and tools.
    #[doc(hidden)]
    pub fn core(&self) -> &core::Program {
        &self.core
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let files: Vec<_> = self.core.units.iter().filter(|unit| !unit.library).map(|unit| &unit.file).collect();
        f.debug_struct("Program").field("files", &files).finish_non_exhaustive()
    }
}
