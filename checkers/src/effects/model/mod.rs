//! What the functions without a body do: the model of the C library, and the user's own.

mod parse;

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;
use tagc_grammar::diagnostic::Result;
use tagc_grammar::source::{SourceFile, SourceMap};

use super::term::Term;

#[derive(Clone, Debug, Default)]
pub struct Model {
    functions: FxHashMap<String, Arc<Entry>>,
    variables: FxHashMap<String, Term>,
}

/// The model of one function.
#[derive(Debug)]
pub(super) struct Entry {
    /// How many parameters come before `...`.
    pub named: usize,
    /// An `Argument` or `Rest`, and the string that the function leaves there.
    pub outputs: Vec<(Term, Term)>,
    pub effects: Vec<Term>,
    pub result: Term,
}

impl Model {
    /// Reads a model, or the listing of an earlier check.
    pub fn parse(file: &SourceFile) -> Result<Self> {
        parse::model(file).map_err(|error| file.with_lookalike(error))
    }

    /// That of tagc's C library.
    pub fn built_in() -> &'static Self {
        static MODEL: LazyLock<Model> = LazyLock::new(|| {
            let mut sources = SourceMap::new();
            let file = sources.add("library.model", include_bytes!("library.model").as_slice(), true);
            file.and_then(|file| Model::parse(sources.file(file))).expect("the built-in model is well formed")
        });
        &MODEL
    }

    /// Takes in a later model, whose entries win.
    pub fn extend(&mut self, later: Self) {
        self.functions.extend(later.functions);
        self.variables.extend(later.variables);
    }

    /// Whether it describes a function or a variable of this name.
    pub fn describes(&self, name: &str) -> bool {
        self.functions.contains_key(name) || self.variables.contains_key(name)
    }

    pub(super) fn function(&self, name: &str) -> Option<&Entry> {
        self.functions.get(name).map(|entry| &**entry)
    }

    pub(super) fn variable(&self, name: &str) -> Option<&Term> {
        self.variables.get(name)
    }
}
