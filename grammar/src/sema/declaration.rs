//! Declarations (C17 6.7): what each declarator declares, and the statements that a local one needs.

use super::attributes::Attributes;
use super::build::{constant, statement};
use super::entities::Declared;
use super::scope::Meaning;
use super::specifiers::Specified;
use super::{Checker, MAX_OBJECT_SIZE};
use crate::diagnostic::Result;
use crate::span::Span;
use crate::syntax::ast::{self, Ident, Name, StorageClass};
use crate::typed::{Expr, FunctionId, InitItem, InitValue, Initializer, Linkage, LocalId, LocalKind, Stmt, StmtKind};
use crate::types::{Length, TypeId};

impl Checker {
    pub(super) fn declaration(&mut self, written: &ast::Declaration, out: &mut Vec<Stmt>) -> Result<()> {
        if written.declarators.is_empty() {
            if written.specifiers.types.is_empty() {
                return Ok(());
            }
            self.forward_declaration(&written.specifiers)?;
        }
        let mark = self.function.lengths.len();
        let specified = self.specifiers(&written.specifiers)?;
        for declarator in &written.declarators {
            let Some(ident) = &declarator.declarator.name else { bail!(written.span, "this declares no name") };
            let (ty, attributes, value) = self.declared_type(&specified, declarator)?;
            out.extend(self.function.lengths.drain(mark..).map(statement));
            let declared = Declared {
                ident,
                ty,
                storage: specified.storage,
                inline: specified.inline,
                attributes,
                asm_label: declarator.asm_label.as_ref().map(|label| Name::new(&label.to_string_lossy())),
            };
            self.declare(declared, declarator.initializer.as_ref(), value, out)?;
        }
        out.extend(self.function.lengths.drain(mark..).map(statement));
        Ok(())
    }

    /// With `__auto_type`, this also gives the initialiser, which had to be checked to learn the type.
    fn declared_type(
        &mut self,
        specified: &Specified,
        written: &ast::InitDeclarator,
    ) -> Result<(TypeId, Attributes, Option<Expr>)> {
        match &written.initializer {
            Some(ast::Initializer::Expr(value)) if specified.inferred && written.declarator.derived.is_empty() => {
                let value = self.value(value)?;
                let qualifiers = self.types.qualifiers(specified.ty).clone();
                let attributes = self.attributes(&written.declarator.attributes, specified.attributes.clone())?;
                Ok((self.types.qualified(value.ty, &qualifiers), attributes, Some(value)))
            }
            _ => self.declarator(specified, &written.declarator).map(|(ty, attributes)| (ty, attributes, None)),
        }
    }

    fn declare(
        &mut self,
        declared: Declared,
        initializer: Option<&ast::Initializer>,
        value: Option<Expr>,
        out: &mut Vec<Stmt>,
    ) -> Result<()> {
        let Declared { ident: Ident { name, span }, ty, storage, .. } = declared;
        let file_scope = self.scopes.at_file_scope();
        if self.types.is_variably_modified(ty) {
            self.guard(*span, "the scope of a variable-length array");
        }
        if storage == Some(StorageClass::Typedef) || self.types.is_function(ty) {
            if initializer.is_some() {
                bail!(*span, "`{name}` is not a variable, so it cannot have an initialiser");
            }
            return match storage {
                Some(StorageClass::Typedef) => self.typedef(&declared),
                _ => self.declare_function(&declared).map(drop),
            };
        }
        let id = match storage {
            Some(StorageClass::Register) if file_scope && declared.asm_label.is_some() => {
                bail!(*span, "global register variables are not supported")
            }
            Some(StorageClass::Auto | StorageClass::Register) if file_scope => {
                bail!(*span, "`{name}` is outside any function, so it cannot be `auto` or `register`")
            }
            None | Some(StorageClass::Auto | StorageClass::Register) if !file_scope => {
                return self.declare_local(&declared, initializer, value).map(|declaration| out.push(declaration));
            }
            _ if self.types.is_vla(ty) => bail!(*span, "`{name}` has static storage, so its size must be a constant"),
            Some(StorageClass::Extern) if !file_scope && initializer.is_some() => {
                bail!(*span, "inside a function, an `extern` declaration cannot have an initialiser")
            }
            Some(StorageClass::Static) if !file_scope => {
                let id = self.new_object(&declared, Linkage::None);
                self.bind(declared.ident, Meaning::Object(id))?;
                if initializer.is_none() {
                    self.define_object(id, ty, None, *span)?;
                }
                id
            }
            _ => self.declare_linked_object(&declared)?,
        };
        initializer.map_or(Ok(()), |initializer| self.initialize_object(id, declared.ident, initializer))
    }

    fn typedef(&mut self, declared: &Declared) -> Result<()> {
        if let Some(id) = self.types.record_id(declared.ty) {
            let record = self.types.record_mut(id);
            record.typedef_name.get_or_insert_with(|| declared.ident.name.clone());
            record.transparent |= declared.attributes.transparent_union;
        }
        let ty = declared.attributes.align.map_or(declared.ty, |align| self.types.with_align(declared.ty, align));
        self.bind(declared.ident, Meaning::Typedef(ty))
    }

    fn declare_local(
        &mut self,
        declared: &Declared,
        written: Option<&ast::Initializer>,
        value: Option<Expr>,
    ) -> Result<Stmt> {
        let (span, mut ty) = (declared.ident.span, declared.ty);
        if written.is_none() || !matches!(self.types.array(ty), Some((_, Length::Unknown))) {
            self.require_object_type(ty, span)?;
        }
        let local = self.new_local(Some(declared.ident.name.clone()), LocalKind::Declared, ty, span);
        self.function.block_locals.push(local);
        self.bind(declared.ident, Meaning::Local(local))?;
        if declared.storage == Some(StorageClass::Register) {
            self.function.registers.insert(local);
        }
        let initializer = match (value, written) {
            (Some(value), _) => {
                let item = InitItem { offset: 0, bits: None, ty, field: None, value: InitValue::Expr(value) };
                Some(Initializer { items: vec![item] })
            }
            (None, Some(written)) => {
                let flat = self.initializer(ty, written, span)?;
                ty = flat.ty;
                Some(self.automatic(flat, span)?)
            }
            (None, None) => None,
        };
        let entry = &mut self.function.body[local];
        (entry.ty, entry.align) = (ty, entry.align.max(declared.attributes.align.unwrap_or(1)));
        if let Some(cleanup) = declared.attributes.cleanup {
            self.set_cleanup(local, cleanup, span)?;
        }
        let size = self.types.is_vla(ty).then(|| Box::new(self.size_expression(ty, span)));
        Ok(Stmt { kind: StmtKind::Declare { local, size, initializer }, span })
    }

    fn set_cleanup(&mut self, local: LocalId, cleanup: FunctionId, span: Span) -> Result<()> {
        // The call is checked here and made by elaboration, wherever the scope is left.
        let pointer = self.types.pointer_to(self.function.body[local].ty);
        self.call_function(cleanup, vec![constant(pointer, 0, span)], span)?;
        let local = &mut self.function.body[local];
        (local.cleanup, local.address_taken) = (Some(cleanup), true);
        Ok(())
    }

    /// Requires a type that an object can be defined with.
    pub(super) fn require_object_type(&self, ty: TypeId, span: Span) -> Result<()> {
        self.require_supported(ty, span)?;
        match self.types.size(ty) {
            Some(size) if size > MAX_OBJECT_SIZE => {
                bail!(span, "an object of {size} bytes is too large; the limit is {MAX_OBJECT_SIZE}")
            }
            None if !self.types.is_complete(ty) => bail!(span, "the size of {} is not known here", self.show(ty)),
            _ => Ok(()),
        }
    }

    pub(super) fn static_assert(&mut self, assertion: &ast::StaticAssert) -> Result<()> {
        match (self.integer(&assertion.condition, "a static assertion")?, &assertion.message) {
            (0, Some(message)) => bail!(assertion.span, "static assertion failed: {:?}", message.to_string_lossy()),
            (0, None) => bail!(assertion.span, "static assertion failed"),
            _ => Ok(()),
        }
    }
}
