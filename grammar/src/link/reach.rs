//! A missing symbol is an error only if the start of the program can reach a use of it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Linker;
use crate::core::Symbol;
use crate::diagnostic::{Diagnostic, Result};
use crate::span::Span;
use crate::syntax::ast::Name;

/// Who uses what.
#[derive(Default)]
pub(super) struct Uses {
    /// The definition being translated.
    user: Option<Symbol>,
    found: FxHashMap<Option<Symbol>, Vec<Symbol>>,
    missing: Vec<Missing>,
}

struct Missing {
    user: Option<Symbol>,
    name: Name,
    is_function: bool,
    span: Span,
}

impl Uses {
    pub fn start(&mut self, user: Symbol) {
        self.user = Some(user);
    }

    pub fn add(&mut self, used: Symbol) {
        self.found.entry(self.user).or_default().push(used);
    }

    pub fn add_missing(&mut self, name: Name, is_function: bool, span: Span) {
        self.missing.push(Missing { user: self.user, name, is_function, span });
    }
}

impl Linker<'_> {
    pub fn missing_count(&self) -> usize {
        self.uses.missing.len()
    }

    /// Forgets all uses of missing symbols but the first `count`.
    pub fn forget_missing(&mut self, count: usize) {
        self.uses.missing.truncate(count);
    }

    pub(super) fn check_reachable(&self) -> Result<()> {
        let mut reached = FxHashSet::default();
        let mut open = vec![Symbol::Function(self.program.start)];
        while let Some(symbol) = open.pop() {
            if reached.insert(Some(symbol)) {
                open.extend(self.uses.found.get(&Some(symbol)).into_iter().flatten());
            }
        }
        let Some(missing) = self.uses.missing.iter().find(|missing| reached.contains(&missing.user)) else {
            return Ok(());
        };
        let (name, kind) = (missing.name.as_str(), if missing.is_function { "function" } else { "variable" });
        let error = Diagnostic::error(missing.span, format!("the {kind} `{name}` is used but not defined"));
        let mut defined: Vec<&str> = self.user_exports.keys().map(Name::as_str).collect();
        defined.sort_unstable();
        Err(match crate::suggest::closest(name, defined) {
            _ if name.starts_with("pthread_") || name.starts_with("thrd_") => error.note("threads are not supported"),
            Some(other) => error.note(format!("did you mean `{other}`?")),
            None => error
                .note("it is neither in the files given nor in tagc's C library; name every `.c` file of the program"),
        })
    }
}
