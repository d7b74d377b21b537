//! The preprocessor (C17 6.10, with GNU's extensions): from a file to the tokens that the parser reads.
//!
//! A token from a macro's argument keeps its own span. One from a macro's body gets the span of the invocation.

mod builtin;
mod condition;
mod definition;
mod directive;
mod expand;
mod files;
pub(crate) mod lexer;
mod pragma;
#[cfg(test)]
mod tests;
pub(crate) mod token;

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{Diagnostic, Result};
use crate::source::{FileId, SourceMap};
use crate::span::Span;
use definition::Macro;
use directive::Conditional;
use expand::Expansions;
use files::{Files, LexedFile, Origin};
use pragma::Packing;
use token::{Kind, Spellings, Symbol, SymbolMap, Token};

/// The most tokens that a unit may have after preprocessing. SQLite has under one million.
const MAX_TOKENS: usize = 20_000_000;
/// The most tokens that headers and macros may yield in one unit, whether or not they reach the parser.
const MAX_WORK: usize = 100_000_000;

/// Gives the text of a header that is embedded in tagc, such as `sys/types.h`.
pub type HeaderLookup = fn(&str) -> Option<&'static str>;

/// What the command line says about preprocessing. The units of the C library see none of it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// `-I`
    pub include_dirs: Vec<PathBuf>,
    /// Applied in order.
    pub macros: Vec<MacroOption>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MacroOption {
    /// `-D`: `NAME`, `NAME=body` or `NAME(x)=body`.
    Define(String),
    /// `-U`
    Undefine(String),
    /// `-include`: a header that is read before each file, after all the definitions.
    Include(String),
}

type Macros = SymbolMap<Rc<Macro>>;

/// What the units of one program share.
pub(crate) struct Preprocessor {
    pub spellings: Spellings,
    pub warnings: Vec<Diagnostic>,
    files: Files,
    macro_options: Vec<MacroOption>,
    /// Built on first use, like the next.
    predefined: Option<Macros>,
    /// The predefined macros after `-D` and `-U`.
    configured: Option<Macros>,
}

/// A preprocessed unit.
#[derive(Default)]
pub(crate) struct Output {
    /// The last one, and no other, is [`Kind::End`].
    pub tokens: Vec<Token>,
    /// From each of these indices of `tokens` on, `#pragma pack` sets this limit.
    pub packing: Vec<(usize, Option<u32>)>,
}

impl Preprocessor {
    pub fn new(options: Options, headers: HeaderLookup) -> Self {
        Self {
            spellings: Spellings::new(),
            warnings: Vec::new(),
            files: Files::new(options.include_dirs, headers),
            macro_options: options.macros,
            predefined: None,
            configured: None,
        }
    }

    /// Preprocesses the file `id`, whose quoted includes are looked for beside `path`.
    pub fn preprocess(&mut self, sources: &mut SourceMap, id: FileId, path: &Path) -> Result<Output> {
        let is_library = sources.file(id).is_library();
        let is_preprocessed = path.extension().is_some_and(|extension| extension == "i");
        let macros = if is_library || is_preprocessed { self.predefined(sources)? } else { self.configured(sources)? };
        let origin = if is_library { Origin::Library } else { Origin::on_disk(path, 0) };
        let forced = if is_library || is_preprocessed { None } else { self.forced(sources)? };
        let mut run = Run::new(self, sources, macros, id, origin)?;
        if let Some(file) = forced {
            run.includers.push(std::mem::replace(&mut run.frame, Frame::new(file, Origin::on_disk(Path::new(""), 0))));
        }
        run.read_to_end().map_err(|error| run.at_users_include(error))?;
        Ok(run.output)
    }

    fn predefined(&mut self, sources: &mut SourceMap) -> Result<Macros> {
        if let Some(macros) = &self.predefined {
            return Ok(macros.clone());
        }
        let dynamic = builtin::dynamic_macros(&mut self.spellings);
        let id = sources.add("<built-in>", Cow::Borrowed(&include_bytes!("predefined.h")[..]), true)?;
        let macros = self.definitions(sources, dynamic, id)?;
        Ok(self.predefined.insert(macros).clone())
    }

    fn configured(&mut self, sources: &mut SourceMap) -> Result<Macros> {
        if let Some(macros) = &self.configured {
            return Ok(macros.clone());
        }
        let mut macros = self.predefined(sources)?;
        // Each option is a file of its own, so that an open comment or a final backslash cannot swallow the next.
        for option in self.macro_options.clone() {
            let line = match &option {
                MacroOption::Define(text) => {
                    let (name, body) = text.split_once('=').unwrap_or((text, "1"));
                    format!("#define {name} {body}")
                }
                MacroOption::Undefine(name) => format!("#undef {name}"),
                MacroOption::Include(_) => continue,
            };
            let id = sources.add("<command line>", line.replace(['\n', '\r'], " ").into_bytes(), false)?;
            macros = self.definitions(sources, macros, id)?;
        }
        Ok(self.configured.insert(macros).clone())
    }

    /// A file that includes the headers of `-include`, if there are any.
    fn forced(&mut self, sources: &mut SourceMap) -> Result<Option<Rc<LexedFile>>> {
        let mut text = String::new();
        for option in &self.macro_options {
            match option {
                MacroOption::Include(name) if name.contains(['"', '\n', '\r']) => {
                    return Err(Diagnostic::error(Span::default(), format!("no header can be named `{name}`")));
                }
                MacroOption::Include(name) => text += &format!("#include \"{name}\"\n"),
                _ => {}
            }
        }
        if text.is_empty() {
            return Ok(None);
        }
        let id = sources.add("<command line>", text.into_bytes(), false)?;
        LexedFile::new(id, sources, &mut self.spellings).map(Some)
    }

    /// The macros after a file of definitions.
    fn definitions(&mut self, sources: &mut SourceMap, macros: Macros, id: FileId) -> Result<Macros> {
        let mut run = Run::new(self, sources, macros, id, Origin::Library)?;
        run.read_to_end()?;
        Ok(run.macros)
    }
}

/// A file that is being read.
struct Frame {
    file: Rc<LexedFile>,
    origin: Origin,
    /// The index of the next token. It never passes the file's [`Kind::End`].
    position: usize,
    conditionals: Vec<Conditional>,
}

impl Frame {
    fn new(file: Rc<LexedFile>, origin: Origin) -> Self {
        Self { file, origin, position: 0, conditionals: Vec::new() }
    }
}

/// The preprocessing of one unit.
struct Run<'a> {
    spellings: &'a mut Spellings,
    warnings: &'a mut Vec<Diagnostic>,
    files: &'a mut Files,
    sources: &'a mut SourceMap,
    macros: Macros,
    frame: Frame,
    /// The files that wait for an `#include` to end, outermost first.
    includers: Vec<Frame>,
    expansions: Expansions,
    /// The files that said `#pragma once`.
    once: FxHashSet<FileId>,
    /// What `#pragma push_macro` saved.
    pushed_macros: FxHashMap<Symbol, Vec<Option<Rc<Macro>>>>,
    packing: Packing,
    /// The next value of `__COUNTER__`.
    counter: u32,
    /// Counted against [`MAX_WORK`].
    work: usize,
    output: Output,
}

impl<'a> Run<'a> {
    fn new(
        shared: &'a mut Preprocessor,
        sources: &'a mut SourceMap,
        macros: Macros,
        id: FileId,
        origin: Origin,
    ) -> Result<Self> {
        Ok(Self {
            frame: Frame::new(LexedFile::new(id, sources, &mut shared.spellings)?, origin),
            spellings: &mut shared.spellings,
            warnings: &mut shared.warnings,
            files: &mut shared.files,
            sources,
            macros,
            includers: Vec::new(),
            expansions: Expansions::default(),
            once: FxHashSet::default(),
            pushed_macros: FxHashMap::default(),
            packing: Packing::default(),
            counter: 0,
            work: 0,
            output: Output::default(),
        })
    }

    fn read_to_end(&mut self) -> Result<()> {
        let pragma = self.spellings.intern(b"_Pragma");
        loop {
            let token = self.next_expanded()?;
            if token.kind == Kind::End {
                self.check_conditionals_closed()?;
                let Some(includer) = self.includers.pop() else {
                    self.output.tokens.push(token);
                    return Ok(());
                };
                self.frame = includer;
            } else if token.text == pragma {
                self.pragma_operator(token)?;
            } else if self.output.tokens.len() < MAX_TOKENS {
                self.output.tokens.push(token);
            } else {
                return Err(Diagnostic::error(token.span, format!("the file has more than {MAX_TOKENS} tokens")));
            }
        }
    }

    /// The next token of the current file, after obeying the directives before it.
    fn next_in_file(&mut self) -> Result<Token> {
        loop {
            let token = self.frame.file.tokens[self.frame.position];
            match token.kind {
                Kind::Hash if token.starts_line => self.directive()?,
                Kind::End => return Ok(token),
                _ => {
                    self.frame.position += 1;
                    return Ok(token);
                }
            }
        }
    }

    fn charge(&mut self, tokens: usize, span: Span) -> Result<()> {
        self.work += tokens;
        if self.work > MAX_WORK {
            return Err(Diagnostic::error(span, format!("headers and macros yield more than {MAX_WORK} tokens")));
        }
        Ok(())
    }

    fn is(&self, token: &Token, text: &str) -> bool {
        self.spellings.bytes(token.text) == text.as_bytes()
    }

    fn make_token(&mut self, kind: Kind, text: &[u8], span: Span) -> Token {
        Token { kind, starts_line: false, spaced: false, text: self.spellings.intern(text), span }
    }
}
