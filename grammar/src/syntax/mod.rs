//! From C text to a syntax tree. [`Parser`] is the way in.

mod address_space;
pub mod ast;
mod attribute;
mod context;
mod declaration;
mod explain;
mod expression;
mod feed;
pub(crate) mod literal;
mod name;
mod scope;
mod terminal;
#[cfg(test)]
mod tests;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, reason = "generated code")]
    grammar,
    "/syntax/grammar.rs"
);

use std::borrow::Cow;
use std::cell::RefCell;
use std::path::Path;

use crate::diagnostic::{Diagnostic, Result};
use crate::preprocess::Preprocessor;
use crate::preprocess::token::SymbolMap;
pub use crate::preprocess::{HeaderLookup, MacroOption, Options};
use crate::source::{FileId, SourceMap};
use crate::stack;
use context::Context;

/// Preprocesses and parses the units of one program.
///
/// It keeps the tokens of the headers that it has read, so every call must be given the same [`SourceMap`].
///
/// ```
/// use tagc_grammar::source::SourceMap;
/// use tagc_grammar::syntax::{Options, Parser};
///
/// let mut parser = Parser::new(Options::default(), |name| (name == "answer.h").then_some("#define ANSWER 42"));
/// let text = "#include <answer.h>\nint main(void) { return ANSWER; }";
/// let unit = parser.parse_text(&mut SourceMap::new(), "main.c", text.as_bytes(), false).unwrap();
/// assert_eq!(unit.items.len(), 1);
/// ```
pub struct Parser {
    preprocessor: Preprocessor,
    words: SymbolMap<terminal::Word>,
    names: SymbolMap<ast::Name>,
}

impl Parser {
    /// `headers` is searched after the `-I` directories. The system's headers are never searched.
    pub fn new(options: Options, headers: HeaderLookup) -> Self {
        let mut preprocessor = Preprocessor::new(options, headers);
        Self { words: terminal::words(&mut preprocessor.spellings), preprocessor, names: SymbolMap::default() }
    }

    /// Parses one of the user's files.
    pub fn parse_file(&mut self, sources: &mut SourceMap, path: &Path) -> Result<ast::Unit> {
        let id = sources.load(path)?;
        self.parse(sources, id, path)
    }

    /// Parses text as if it were the file `name`. A library unit sees only the embedded headers, and no options.
    pub fn parse_text(
        &mut self,
        sources: &mut SourceMap,
        name: &str,
        bytes: impl Into<Cow<'static, [u8]>>,
        is_library: bool,
    ) -> Result<ast::Unit> {
        let id = sources.add(name, bytes, is_library)?;
        self.parse(sources, id, Path::new(name))
    }

    /// The warnings since the last call, also those from a unit that was rejected.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.preprocessor.warnings)
    }

    fn parse(&mut self, sources: &mut SourceMap, id: FileId, path: &Path) -> Result<ast::Unit> {
        stack::with_room(|| {
            let output = self.preprocessor.preprocess(sources, id, path)?;
            let context = Context {
                tokens: &output.tokens,
                packing: &output.packing,
                spellings: &self.preprocessor.spellings,
                sources,
                words: &self.words,
                names: RefCell::new(&mut self.names),
                warnings: RefCell::new(&mut self.preprocessor.warnings),
                scopes: Default::default(),
                unclaimed: Default::default(),
                depths: Default::default(),
                attribute_nesting: Default::default(),
            };
            Ok(ast::Unit { items: context.parse_unit()? })
        })
    }
}
