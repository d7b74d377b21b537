//! Which ordinary identifiers are in scope, and which of them are typedef names (C17 6.2.1).
//!
//! A scope is never opened, which would cost the grammar an empty rule and its conflicts. Closing one forgets
//! whatever was declared since its first token.

use crate::preprocess::token::{Symbol, SymbolMap};

#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub name: Symbol,
    pub is_type: bool,
    /// The index of the token at which it was declared.
    pub position: usize,
}

#[derive(Default)]
pub(super) struct Scopes {
    visible: SymbolMap<Binding>,
    /// Every declaration in an open scope, oldest first, with the one that it hides.
    declared: Vec<(Binding, Option<Binding>)>,
}

impl Scopes {
    pub fn get(&self, name: Symbol) -> Option<Binding> {
        self.visible.get(name).copied()
    }

    pub fn declare(&mut self, binding: Binding) {
        self.declared.push((binding, self.visible.slot(binding.name).replace(binding)));
    }

    /// Ends the scope that began at the token `start`, and gives its declarations, newest first.
    pub fn close(&mut self, start: usize) -> Vec<Binding> {
        let mut closed = Vec::new();
        while let Some((binding, hidden)) = self.declared.pop_if(|(binding, _)| binding.position >= start) {
            *self.visible.slot(binding.name) = hidden;
            closed.push(binding);
        }
        closed
    }
}
