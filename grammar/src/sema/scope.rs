//! Which declaration a name refers to (C17 6.2.1).

use rustc_hash::FxHashMap;

use super::Checker;
use crate::diagnostic::{Diagnostic, Result};
use crate::scalar::Bits;
use crate::span::Span;
use crate::syntax::ast::{Ident, Name};
use crate::typed::{FunctionId, LabelId, LocalId, ObjectId};
use crate::types::TypeId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Typedef(TypeId),
    Local(LocalId),
    Object(ObjectId),
    Function(FunctionId),
    Enumerator(Bits, TypeId),
}

#[derive(Clone, Copy)]
pub(super) struct Binding<T> {
    pub meaning: T,
    pub span: Span,
    depth: usize,
}

/// One name space. A look-up costs the same at any depth of nesting.
pub(super) struct Namespace<T> {
    visible: FxHashMap<Name, Binding<T>>,
    /// What each declaration in an inner scope hid.
    hidden: Vec<(Name, Option<Binding<T>>)>,
    /// The length of `hidden` when each open scope began.
    marks: Vec<usize>,
}

impl<T> Default for Namespace<T> {
    fn default() -> Self {
        Self { visible: FxHashMap::default(), hidden: Vec::new(), marks: Vec::new() }
    }
}

impl<T: Copy> Namespace<T> {
    pub fn get(&self, name: &str) -> Option<Binding<T>> {
        self.visible.get(name).copied()
    }

    /// The binding, if the innermost scope made it.
    pub fn get_here(&self, name: &str) -> Option<Binding<T>> {
        self.get(name).filter(|binding| binding.depth == self.marks.len())
    }

    pub fn bind(&mut self, ident: &Ident, meaning: T) {
        let depth = self.marks.len();
        let earlier = self.visible.insert(ident.name.clone(), Binding { meaning, span: ident.span, depth });
        if depth > 0 {
            self.hidden.push((ident.name.clone(), earlier));
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.visible.keys()
    }

    fn open(&mut self) {
        self.marks.push(self.hidden.len());
    }

    fn close(&mut self) {
        let mark = self.marks.pop().expect("scopes are closed in pairs with being opened");
        for (name, earlier) in self.hidden.drain(mark..).rev() {
            match earlier {
                Some(binding) => self.visible.insert(name, binding),
                None => self.visible.remove(&name),
            };
        }
    }
}

#[derive(Default)]
pub(super) struct Scopes {
    pub ordinary: Namespace<Meaning>,
    pub tags: Namespace<TypeId>,
    /// Those declared with `__label__`.
    pub labels: Namespace<LabelId>,
}

impl Scopes {
    pub fn open(&mut self) {
        self.ordinary.open();
        self.tags.open();
        self.labels.open();
    }

    pub fn close(&mut self) {
        self.ordinary.close();
        self.tags.close();
        self.labels.close();
    }

    /// Leaves the innermost scope of ordinary names, and gives what [`Self::resume`] needs to enter it again.
    pub fn suspend(&mut self) -> Vec<(Ident, Meaning)> {
        let names = &mut self.ordinary;
        let own = names.hidden[names.marks.last().copied().unwrap_or(0)..].iter().map(|(name, _)| {
            let binding = names.visible[name];
            (Ident { name: name.clone(), span: binding.span }, binding.meaning)
        });
        let own = own.collect();
        names.close();
        own
    }

    pub fn resume(&mut self, bindings: Vec<(Ident, Meaning)>) {
        self.ordinary.open();
        for (ident, meaning) in bindings {
            self.ordinary.bind(&ident, meaning);
        }
    }

    pub fn at_file_scope(&self) -> bool {
        self.ordinary.marks.is_empty()
    }
}

impl Checker {
    /// Declares a name, which in its own scope may be declared again only with the same meaning.
    pub(super) fn bind(&mut self, ident: &Ident, meaning: Meaning) -> Result<()> {
        if let Some(earlier) = self.scopes.ordinary.get_here(ident.name.as_str()) {
            let same = match (earlier.meaning, meaning) {
                (Meaning::Typedef(old), Meaning::Typedef(new)) => self.types.compatible(old, new),
                (_, Meaning::Enumerator(..)) => false,
                (old, new) => old == new,
            };
            if !same {
                return Err(redeclared(ident, "is already declared in this scope", earlier.span));
            }
        }
        self.scopes.ordinary.bind(ident, meaning);
        Ok(())
    }
}

pub(super) fn redeclared(ident: &Ident, problem: &str, earlier: Span) -> Diagnostic {
    Diagnostic::error(ident.span, format!("`{}` {problem}", ident.name))
        .note_at(earlier, "the earlier declaration is here")
}

/// Adds "did you mean" to an error about `name`, if some candidate is spelt nearly like it.
pub(super) fn suggest<'a>(error: Diagnostic, name: &str, candidates: impl Iterator<Item = &'a Name>) -> Diagnostic {
    // Sorted, so that a tie does not depend on the order of a hash table.
    let mut candidates: Vec<_> = candidates.map(Name::as_str).collect();
    candidates.sort_unstable();
    match crate::suggest::closest(name, candidates) {
        Some(candidate) => error.note(format!("did you mean `{candidate}`?")),
        None => error,
    }
}
