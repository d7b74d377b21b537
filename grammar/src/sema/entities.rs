//! Functions and static objects: their linkage (C17 6.2.2), and the merging of their declarations.

use rustc_hash::FxHashMap;

use super::Checker;
use super::attributes::Attributes;
use super::initializer::Flat;
use super::scope::{Meaning, redeclared};
use crate::diagnostic::{Diagnostic, Result};
use crate::span::Span;
use crate::syntax::ast::{self, Ident, Name, StorageClass};
use crate::typed::{Entity, Function, FunctionId, Image, Linkage, Object, ObjectId, ObjectState, Symbol};
use crate::types::{Length, TypeId};

/// One declarator with all that its declaration says about it.
pub(super) struct Declared<'a> {
    pub ident: &'a Ident,
    pub ty: TypeId,
    pub storage: Option<StorageClass>,
    pub inline: bool,
    pub attributes: Attributes,
    pub asm_label: Option<Name>,
}

impl<'a> Declared<'a> {
    pub fn plain(ident: &'a Ident, ty: TypeId) -> Self {
        Self { ident, ty, storage: None, inline: false, attributes: Attributes::default(), asm_label: None }
    }

    pub fn is_extern_inline(&self) -> bool {
        self.inline && self.storage == Some(StorageClass::Extern)
    }

    fn linkage(&self) -> Linkage {
        if self.storage == Some(StorageClass::Static) { Linkage::Internal } else { Linkage::External }
    }
}

/// What a function's declarations so far have said, beyond what the typed tree keeps.
#[derive(Default)]
pub(super) struct History {
    /// It has been called but never declared.
    pub implicit: bool,
    /// Its definition says `extern inline`. In GNU C another definition may follow.
    pub extern_inline: bool,
    gnu_inline: bool,
    /// Some declaration at file scope says `inline` without `extern`.
    bare_inline: bool,
    /// Some declaration at file scope does not.
    external: bool,
}

impl Checker {
    fn entity(&mut self, symbol: Symbol) -> &mut Entity {
        match symbol {
            Symbol::Function(id) => &mut self.unit[id].entity,
            Symbol::Object(id) => &mut self.unit[id].entity,
            Symbol::String(_) => unreachable!("no declaration names a string literal"),
        }
    }

    fn new_entity(declared: &Declared, linkage: Linkage) -> Entity {
        let Ident { name, span } = declared.ident.clone();
        let align = declared.attributes.align.unwrap_or(1);
        Entity { link_name: name.clone(), name, alias: None, linkage, weak: false, ty: declared.ty, span, align }
    }

    pub(super) fn new_function(&mut self, declared: &Declared) -> FunctionId {
        self.unit.functions.push(Function {
            entity: Self::new_entity(declared, declared.linkage()),
            body: None,
            inline_only: false,
            noreturn: false,
            constructor: None,
            destructor: None,
        });
        self.histories.push(History::default());
        FunctionId::new(self.unit.functions.len() - 1)
    }

    pub(super) fn new_object(&mut self, declared: &Declared, linkage: Linkage) -> ObjectId {
        self.unit.objects.push(Object {
            entity: Self::new_entity(declared, linkage),
            state: ObjectState::Declared,
            owner: self.function.id.filter(|_| linkage == Linkage::None),
            size: 0,
            initializer: None,
            image: Image::default(),
        });
        ObjectId::new(self.unit.objects.len() - 1)
    }

    pub(super) fn declare_function(&mut self, declared: &Declared) -> Result<FunctionId> {
        let Declared { ident, storage, attributes, .. } = declared;
        let file_scope = self.scopes.at_file_scope();
        match storage {
            None | Some(StorageClass::Extern) => {}
            Some(StorageClass::Static) if file_scope => {}
            Some(StorageClass::Auto) if !file_scope => bail!(ident.span, "nested functions are not supported"),
            _ => bail!(ident.span, "the function `{}` cannot have this storage class here", ident.name),
        }
        let id = match self.linked.get(&ident.name) {
            Some(&Symbol::Function(id)) => {
                self.supersede_guess(id, declared);
                id
            }
            Some(&other) => return Err(redeclared(ident, "was declared as a variable", self.entity(other).span)),
            None => self.new_function(declared),
        };
        self.merge(Symbol::Function(id), declared)?;
        self.bind(ident, Meaning::Function(id))?;
        let history = &mut self.histories[id.index()];
        let bare_inline = declared.inline && storage.is_none();
        history.implicit = false;
        history.gnu_inline |= attributes.gnu_inline;
        history.bare_inline |= file_scope && bare_inline;
        history.external |= file_scope && !bare_inline;
        let function = &mut self.unit[id];
        function.noreturn |= attributes.noreturn;
        function.constructor = attributes.constructor.or(function.constructor);
        function.destructor = attributes.destructor.or(function.destructor);
        Ok(id)
    }

    /// Lets a real declaration replace an implicit one where GCC does: when calls so far cannot have used a wrong
    /// result, or when the program has its own function with the name of a standard one.
    fn supersede_guess(&mut self, id: FunctionId, declared: &Declared) {
        let (history, entity) = (&self.histories[id.index()], &mut self.unit[id].entity);
        let is_standard = self.types.signature(entity.ty).is_some_and(|guess| guess.prototype);
        let is_void = self.types.signature(declared.ty).is_some_and(|real| self.types.is_void(real.result));
        if history.implicit && (is_standard || is_void) {
            (entity.ty, entity.span) = (declared.ty, declared.ident.span);
        }
        if ((history.implicit && is_standard) || history.extern_inline) && declared.linkage() == Linkage::Internal {
            entity.linkage = Linkage::Internal;
        }
    }

    pub(super) fn declare_linked_object(&mut self, declared: &Declared) -> Result<ObjectId> {
        let ident = declared.ident;
        let id = match self.linked.get(&ident.name) {
            Some(&Symbol::Object(id)) => id,
            Some(&other) => return Err(redeclared(ident, "was declared as a function", self.entity(other).span)),
            None => self.new_object(declared, declared.linkage()),
        };
        let entity = &self.unit[id].entity;
        if declared.storage.is_none() && entity.linkage == Linkage::Internal {
            return Err(redeclared(ident, "was declared `static` before, and is not here", entity.span));
        }
        self.merge(Symbol::Object(id), declared)?;
        self.bind(ident, Meaning::Object(id))?;
        let defines = declared.storage != Some(StorageClass::Extern) && declared.attributes.alias.is_none();
        if defines && self.unit[id].state == ObjectState::Declared {
            self.unit[id].state = ObjectState::Tentative;
            self.unit[id].entity.span = ident.span;
            self.unit.definitions.push(Symbol::Object(id));
        }
        Ok(id)
    }

    /// Adds one more declaration to a function or object with linkage.
    fn merge(&mut self, symbol: Symbol, declared: &Declared) -> Result<()> {
        let Declared { ident, attributes, .. } = declared;
        if self.types.is_variably_modified(declared.ty) {
            bail!(ident.span, "`{}` has linkage, so its type cannot contain a variable-length array", ident.name);
        }
        let &mut Entity { ty, linkage, span, .. } = self.entity(symbol);
        if !self.types.compatible(ty, declared.ty) {
            let (name, new) = (&ident.name, self.show(declared.ty));
            let implicit = matches!(symbol, Symbol::Function(id) if self.histories[id.index()].implicit);
            let how = if implicit { "this call declared it implicitly" } else { "it was declared here" };
            return Err(Diagnostic::error(ident.span, format!("conflicting types for `{name}`: here it is {new}"))
                .note_at(span, format!("{how} as {}", self.show(ty))));
        }
        if declared.linkage() == Linkage::Internal && linkage == Linkage::External {
            return Err(redeclared(ident, "is `static` here, and was not before", span));
        }
        let ty = self.types.composite(ty, declared.ty);
        let entity = self.entity(symbol);
        entity.ty = ty;
        entity.weak |= attributes.weak;
        entity.align = entity.align.max(attributes.align.unwrap_or(1));
        if let Some(label) = &declared.asm_label {
            entity.link_name = label.clone();
        }
        self.aliases.extend(attributes.alias.clone().map(|target| (symbol, target)));
        self.linked.insert(ident.name.clone(), symbol);
        Ok(())
    }

    pub(super) fn initialize_object(&mut self, id: ObjectId, ident: &Ident, written: &ast::Initializer) -> Result<()> {
        let object = &self.unit[id];
        if object.state == ObjectState::Defined {
            return Err(redeclared(ident, "is defined twice", object.entity.span));
        }
        let ty = object.entity.ty;
        let outer = std::mem::replace(&mut self.in_static_initializer, true);
        let flat = self.initializer(ty, written, ident.span)?;
        self.in_static_initializer = outer;
        self.define_object(id, flat.ty, Some(flat), ident.span)
    }

    pub(super) fn define_object(&mut self, id: ObjectId, ty: TypeId, flat: Option<Flat>, span: Span) -> Result<()> {
        self.require_object_type(ty, span)?;
        if self.unit[id].state == ObjectState::Declared {
            self.unit.definitions.push(Symbol::Object(id));
        }
        self.unit[id].size = self.types.size(ty).unwrap_or(0);
        if let Some(Flat { initializer, size, .. }) = flat {
            let image = self.image(&initializer)?;
            let object = &mut self.unit[id];
            (object.image, object.initializer, object.size) = (image, Some(initializer), size);
        }
        let object = &mut self.unit[id];
        (object.state, object.entity.ty, object.entity.span) = (ObjectState::Defined, ty, span);
        Ok(())
    }

    /// Settles what only the end of the unit can.
    pub(super) fn finish_entities(&mut self) -> Result<()> {
        for id in (0..self.unit.objects.len()).map(ObjectId::new) {
            if self.unit[id].state == ObjectState::Tentative {
                self.complete_tentative(id)?;
            }
            let entity = &mut self.unit[id].entity;
            entity.align = entity.align.max(self.types.align(entity.ty));
        }
        for (function, history) in self.unit.functions.iter_mut().zip(&self.histories) {
            let inline_only =
                if history.gnu_inline { history.extern_inline && !history.bare_inline } else { !history.external };
            function.inline_only =
                inline_only && function.body.is_some() && function.entity.linkage == Linkage::External;
        }
        self.resolve_aliases()
    }

    fn complete_tentative(&mut self, id: ObjectId) -> Result<()> {
        let Entity { mut ty, span, .. } = self.unit[id].entity;
        if let Some((element, Length::Unknown)) = self.types.array(ty) {
            self.warn(span, "this array is never given a length, so it has one element");
            ty = self.array_of(element, Length::Fixed(1), span)?;
        }
        self.require_object_type(ty, span)?;
        let object = &mut self.unit[id];
        (object.entity.ty, object.size) = (ty, self.types.size(ty).unwrap_or(0));
        Ok(())
    }

    fn resolve_aliases(&mut self) -> Result<()> {
        // An alias names its target as the assembler would, by its `asm` label if it has one.
        let mut targets = FxHashMap::default();
        for index in 0..self.unit.definitions.len() {
            let symbol = self.unit.definitions[index];
            let entity = self.entity(symbol);
            if entity.linkage != Linkage::None {
                targets.insert(entity.link_name.clone(), symbol);
            }
        }
        for (symbol, name) in std::mem::take(&mut self.aliases) {
            let (span, target) = (self.entity(symbol).span, targets.get(&name).copied());
            let valid = match (symbol, target) {
                (Symbol::Function(alias), Some(Symbol::Function(_))) => self.unit[alias].body.is_none(),
                (Symbol::Object(alias), Some(Symbol::Object(_))) => self.unit[alias].state == ObjectState::Declared,
                _ => false,
            };
            if !valid {
                bail!(span, "an alias must have no definition itself, and this file must define its target `{name}`");
            }
            let entity = self.entity(symbol);
            entity.alias = target;
            targets.extend(target.map(|target| (entity.link_name.clone(), target)));
        }
        Ok(())
    }
}
