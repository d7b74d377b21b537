//! Finding headers, and keeping each one's tokens so that it is read and lexed once per program.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::HeaderLookup;
use super::lexer::lex;
use super::token::{Kind, Spellings, Symbol, Token};
use crate::diagnostic::{Diagnostic, Result};
use crate::source::{FileId, SourceMap};
use crate::span::Span;

pub(super) struct LexedFile {
    pub id: FileId,
    pub tokens: Vec<Token>,
    /// While this macro is defined, including the file does nothing.
    pub guard: Option<Symbol>,
}

/// Where a file was found, which decides where its own `#include`s look.
#[derive(Clone)]
pub(super) enum Origin {
    Library,
    /// `next_directory` is the index of the first `-I` directory that its `#include_next` tries.
    Disk {
        directory: Rc<Path>,
        next_directory: usize,
    },
}

impl Origin {
    pub fn on_disk(path: &Path, next_directory: usize) -> Self {
        Self::Disk { directory: path.parent().unwrap_or(path).into(), next_directory }
    }
}

/// The operand of `#include` or `__has_include`.
pub(super) struct HeaderName {
    pub name: String,
    pub quoted: bool,
    /// It is for `#include_next`.
    pub next: bool,
    pub span: Span,
}

pub(super) struct Files {
    include_dirs: Vec<PathBuf>,
    lookup: HeaderLookup,
    library: FxHashMap<String, Rc<LexedFile>>,
    /// Keyed both by the paths as they were tried and by canonical paths. `None` where there is no file.
    disk: FxHashMap<PathBuf, Option<Rc<LexedFile>>>,
}

impl Files {
    pub fn new(include_dirs: Vec<PathBuf>, lookup: HeaderLookup) -> Self {
        Self { include_dirs, lookup, library: FxHashMap::default(), disk: FxHashMap::default() }
    }

    pub fn find(
        &mut self,
        header: &HeaderName,
        from: &Origin,
        sources: &mut SourceMap,
        spellings: &mut Spellings,
    ) -> Result<Option<(Rc<LexedFile>, Origin)>> {
        if let Origin::Disk { directory, next_directory } = from {
            let is_beside = header.quoted && !header.next || Path::new(&header.name).is_absolute();
            let beside = is_beside.then(|| (directory.join(&header.name), 0));
            let first = if header.next { *next_directory } else { 0 };
            let on_path = self.include_dirs.iter().zip(1..).skip(first);
            let candidates: Vec<_> =
                beside.into_iter().chain(on_path.map(|(dir, next)| (dir.join(&header.name), next))).collect();
            for (path, next) in candidates {
                if let Some(file) = self.read(&path, header.span, sources, spellings)? {
                    return Ok(Some((file, Origin::on_disk(&path, next))));
                }
            }
        }
        if !self.library.contains_key(&header.name) {
            let Some(text) = (self.lookup)(&header.name) else { return Ok(None) };
            let id = sources.add(&format!("<{}>", header.name), text.as_bytes(), true)?;
            self.library.insert(header.name.clone(), LexedFile::new(id, sources, spellings)?);
        }
        Ok(Some((self.library[&header.name].clone(), Origin::Library)))
    }

    fn read(
        &mut self,
        path: &Path,
        span: Span,
        sources: &mut SourceMap,
        spellings: &mut Spellings,
    ) -> Result<Option<Rc<LexedFile>>> {
        if let Some(known) = self.disk.get(path) {
            return Ok(known.clone());
        }
        let file = match path.canonicalize() {
            Ok(canonical) if self.disk.contains_key(&canonical) => self.disk[&canonical].clone(),
            Ok(canonical) if canonical.is_file() => {
                let id = sources.load(path).map_err(|error| Diagnostic::error(span, &error.message))?;
                let file = Some(LexedFile::new(id, sources, spellings)?);
                self.disk.insert(canonical, file.clone());
                file
            }
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                return Err(Diagnostic::error(span, format!("cannot read `{}`: permission denied", path.display())));
            }
            _ => None,
        };
        self.disk.insert(path.to_owned(), file.clone());
        Ok(file)
    }
}

impl LexedFile {
    pub fn new(id: FileId, sources: &SourceMap, spellings: &mut Spellings) -> Result<Rc<Self>> {
        let tokens = lex(sources.file(id), spellings)?;
        Ok(Rc::new(Self { id, guard: include_guard(&tokens, spellings), tokens }))
    }
}

/// The name of the directive that starts `tokens`, if one does.
pub(super) fn directive_name<'a>(tokens: &[Token], spellings: &'a Spellings) -> Option<&'a [u8]> {
    match tokens {
        [hash, name, ..] if hash.starts_line && hash.kind == Kind::Hash && !name.starts_line => {
            Some(spellings.bytes(name.text))
        }
        _ => None,
    }
}

/// The index of the `#` that ends the group of conditional lines in which `tokens` starts.
pub(super) fn end_of_group(tokens: &[Token], spellings: &Spellings) -> Option<usize> {
    let mut depth = 0_usize;
    (0..tokens.len()).find(|&index| {
        match directive_name(&tokens[index..], spellings) {
            Some(b"if" | b"ifdef" | b"ifndef") => depth += 1,
            Some(b"endif" | b"else" | b"elif" | b"elifdef" | b"elifndef") if depth == 0 => return true,
            Some(b"endif") => depth -= 1,
            _ => {}
        }
        false
    })
}

fn include_guard(tokens: &[Token], spellings: &Spellings) -> Option<Symbol> {
    let [_, _, guard, body @ ..] = tokens else { return None };
    if directive_name(tokens, spellings)? != b"ifndef" {
        return None;
    }
    let last = &body[end_of_group(body, spellings)?..];
    (last.len() == 3 && directive_name(last, spellings)? == b"endif").then_some(guard.text)
}
