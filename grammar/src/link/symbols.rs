//! Which definition a name stands for.

use std::rc::Rc;

use super::{Definition, Linker, SharedInput};
use crate::core;
use crate::diagnostic::{Diagnostic, Result};
use crate::span::Span;
use crate::typed::{Entity, FunctionId, Linkage, ObjectId, ObjectState, Symbol, Unit};

/// The library's calls to these reach a program's own, so that one allocator owns all memory.
const REPLACEABLE: [&str; 4] = ["malloc", "calloc", "realloc", "free"];

fn entity(unit: &Unit, symbol: Symbol) -> Option<&Entity> {
    match symbol {
        Symbol::Function(id) => Some(&unit[id].entity),
        Symbol::Object(id) => Some(&unit[id].entity),
        Symbol::String(_) => None,
    }
}

fn is_defined(unit: &Unit, symbol: Symbol) -> bool {
    match symbol {
        Symbol::Function(id) => unit[id].body.is_some(),
        Symbol::Object(id) => unit[id].state != ObjectState::Declared,
        Symbol::String(_) => true,
    }
}

fn is_inline_only(unit: &Unit, symbol: Symbol) -> bool {
    matches!(symbol, Symbol::Function(id) if unit[id].inline_only)
}

/// Of several external definitions the strongest wins. Two ordinary ones clash.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Strength {
    Weak,
    /// With its size.
    Tentative(u64),
    Ordinary,
}

fn strength(unit: &Unit, symbol: Symbol) -> Strength {
    match symbol {
        _ if entity(unit, symbol).is_some_and(|entity| entity.weak) => Strength::Weak,
        Symbol::Object(id) if unit[id].state == ObjectState::Tentative => Strength::Tentative(unit[id].size),
        _ => Strength::Ordinary,
    }
}

impl Linker<'_> {
    pub(super) fn add_unit(&mut self, input: SharedInput, library: bool) -> Result<()> {
        let (index, unit) = (self.units.len(), input.unit);
        self.program.units.push(core::Unit { file: input.file, library });
        self.units.push(Rc::clone(&unit));
        let functions = (0..unit.functions.len()).map(|id| Symbol::Function(FunctionId::new(id)));
        let objects = (0..unit.objects.len()).map(|id| Symbol::Object(ObjectId::new(id)));
        let exports = if library { &mut self.library_exports } else { &mut self.user_exports };
        for symbol in functions.chain(objects) {
            let Some(new) = entity(&unit, symbol).filter(|entity| entity.linkage == Linkage::External) else {
                continue;
            };
            if !(is_defined(&unit, symbol) || new.alias.is_some()) || is_inline_only(&unit, symbol) {
                continue;
            }
            let held = exports.entry(new.link_name.clone()).or_insert((index, symbol));
            let rival = &self.units[held.0];
            match (strength(rival, held.1), strength(&unit, symbol)) {
                (Strength::Ordinary, Strength::Ordinary) if *held != (index, symbol) => {
                    let first = entity(rival, held.1).map(|entity| entity.span).unwrap_or_default();
                    return Err(Diagnostic::error(new.span, format!("`{}` is defined twice", new.link_name))
                        .note_at(first, "the other definition is here"));
                }
                (old, new) if new > old => *held = (index, symbol),
                _ => {}
            }
        }
        Ok(())
    }

    pub fn user_defines(&self, name: &str) -> bool {
        self.user_exports.contains_key(name)
    }

    /// In the order of the files and of their text, without those that lost to another.
    pub(super) fn user_definitions(&self) -> Vec<Definition> {
        let units = self.units.iter().enumerate().filter(|&(index, _)| !self.is_library(index));
        let all = units.flat_map(|(index, unit)| unit.definitions.iter().map(move |&symbol| (index, symbol)));
        all.filter(|&definition| self.winner(definition) == definition).collect()
    }

    /// The user's external definition of the same name, if there is one.
    fn winner(&self, definition @ (index, symbol): Definition) -> Definition {
        let external = entity(&self.units[index], symbol).filter(|entity| entity.linkage == Linkage::External);
        external.and_then(|entity| self.user_exports.get(&entity.link_name)).copied().unwrap_or(definition)
    }

    /// The entry point may be `static`.
    pub(super) fn find_entry(&self, name: &str) -> Result<Definition> {
        let is_function = |definition: &Definition| matches!(definition.1, Symbol::Function(_));
        let functions: Vec<_> = self.user_definitions().into_iter().filter(is_function).collect();
        let name_of = |&(index, symbol): &Definition| {
            entity(&self.units[index], symbol).map_or("", |entity| entity.name.as_str())
        };
        let external = self.user_exports.get(name).copied().filter(is_function);
        external.or_else(|| functions.iter().copied().find(|function| name_of(function) == name)).ok_or_else(|| {
            let error = Diagnostic::error(Span::default(), format!("the program has no function `{name}` to start in"));
            match crate::suggest::closest(name, functions.iter().map(name_of)) {
                Some(other) => error.note(format!("did you mean `{other}`?")),
                None => error.note("`--entry` names the function to start in"),
            }
        })
    }

    pub(super) fn library_definition(&mut self, name: &str) -> Result<Option<Definition>> {
        if !self.library_exports.contains_key(name)
            && let Some(input) = (self.library)(name)?
        {
            self.add_unit(input, true)?;
        }
        Ok(self.library_exports.get(name).copied())
    }

    /// What a use of `symbol` in `unit` reaches. The use is recorded, and so is a symbol that is missing.
    pub(super) fn resolve(&mut self, index: usize, symbol: Symbol, span: Span) -> Result<Option<core::Symbol>> {
        let unit = Rc::clone(&self.units[index]);
        let Some(used) = entity(&unit, symbol) else { return Ok(Some(self.id((index, symbol)))) };
        let (name, from_library) = (used.link_name.as_str(), self.is_library(index));
        let own = (is_defined(&unit, symbol) || used.alias.is_some()).then_some((index, symbol));
        let users = self.user_exports.get(name).copied();
        let definition = match name {
            _ if used.linkage != Linkage::External => own,
            "__tagc_main" if from_library => self.entry,
            "__tagc_constructors" | "__tagc_destructors" if from_library => {
                return Ok(Some(self.hooks(name, index, name == "__tagc_destructors")));
            }
            _ if !from_library && users.or(own).is_some() => users.or(own),
            _ if users.is_some_and(|users| matches!((symbol, users.1), (Symbol::Object(_), Symbol::Object(_)))) => {
                users
            }
            _ if users.is_some() && REPLACEABLE.contains(&name) => users,
            _ => self.library_definition(name)?,
        };
        let Some(definition) = definition.and_then(|definition| self.behind_aliases(definition)) else {
            if !used.weak {
                self.uses.add_missing(used.link_name.clone(), matches!(symbol, Symbol::Function(_)), span);
            }
            return Ok(None);
        };
        let id = self.id(definition);
        self.uses.add(id);
        Ok(Some(id))
    }

    /// `None` for aliases that go round in a circle, or end at no definition.
    fn behind_aliases(&self, (index, symbol): Definition) -> Option<Definition> {
        let unit = &self.units[index];
        let chain = std::iter::successors(Some(symbol), |&symbol| entity(unit, symbol)?.alias);
        chain.take(64).find(|&symbol| is_defined(unit, symbol)).map(|symbol| (index, symbol))
    }
}
