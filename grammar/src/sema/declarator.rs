//! Declarators and type names (C17 6.7.6 and 6.7.7): from the specifiers' type to the declared one.

use super::Checker;
use super::attributes::Attributes;
use super::scope::Meaning;
use super::specifiers::{Specified, qualifiers};
use crate::diagnostic::Result;
use crate::span::Span;
use crate::syntax::ast::{self, ArraySize, DerivedKind, Ident, StorageClass};
use crate::typed::{Expr, LocalId, LocalKind};
use crate::types::{Length, MAX_SIZE, Signature, TypeId, TypeKind};

/// Typedefs could otherwise build a type so deep that a pass over it overflows the stack.
const MAX_TYPE_DEPTH: u32 = 1000;

impl Checker {
    /// The declared type and all its attributes. What sets the lengths of its arrays is added to `function.lengths`.
    pub(super) fn declarator(
        &mut self,
        specified: &Specified,
        written: &ast::Declarator,
    ) -> Result<(TypeId, Attributes)> {
        if specified.inferred {
            bail!(written.span, "`__auto_type` needs a plain name and an initialiser");
        }
        let attributes = self.attributes(&written.attributes, specified.attributes.clone())?;
        let base = self.resized(specified.ty, &attributes)?;
        Ok((self.derive(base, &written.derived)?, attributes))
    }

    /// The type, and the assignments that set the lengths of its variable arrays.
    pub(super) fn type_name(&mut self, written: &ast::TypeName) -> Result<(TypeId, Vec<Expr>)> {
        let mark = self.function.lengths.len();
        let specified = self.specifiers_without_storage(&written.specifiers)?;
        let (ty, attributes) = self.declarator(&specified, &written.declarator)?;
        let ty = attributes.align.map_or(ty, |align| self.types.with_align(ty, align));
        Ok((ty, self.function.lengths.split_off(mark)))
    }

    pub(super) fn derive(&mut self, mut ty: TypeId, derived: &[ast::Derived]) -> Result<TypeId> {
        for step in derived.iter().rev() {
            ty = match &step.kind {
                DerivedKind::Pointer(written) => {
                    let pointer = self.types.pointer_to(ty);
                    self.types.qualified(pointer, &qualifiers(written))
                }
                DerivedKind::Array { size, .. } => {
                    let length = self.array_length(size, step.span)?;
                    self.array_of(ty, length, step.span)?
                }
                DerivedKind::Function { parameters, variadic } => {
                    let parameters = self.prototype(parameters)?;
                    let variadic = variadic.as_deref().map(qualifiers);
                    self.function_type(Signature { result: ty, parameters, variadic, prototype: true }, step.span)?
                }
                DerivedKind::OldFunction(names) => {
                    if let Some(first) = names.first() {
                        self.warn(first.span, format!("`{}` is not a type, so this is no prototype", first.name));
                    }
                    let signature = Signature { result: ty, parameters: Vec::new(), variadic: None, prototype: false };
                    self.function_type(signature, step.span)?
                }
            };
            if self.types.depth(ty) > MAX_TYPE_DEPTH {
                bail!(step.span, "this type is nested more than {MAX_TYPE_DEPTH} levels deep");
            }
        }
        Ok(ty)
    }

    pub(super) fn function_type(&mut self, signature: Signature, span: Span) -> Result<TypeId> {
        if self.types.is_array(signature.result) || self.types.is_function(signature.result) {
            bail!(span, "a function cannot return {}, only a pointer to it", self.show(signature.result));
        }
        Ok(self.types.function(signature))
    }

    pub(super) fn array_of(&mut self, element: TypeId, length: Length, span: Span) -> Result<TypeId> {
        if !self.types.is_complete(element) {
            bail!(span, "the elements of an array must have a size, and {} has none", self.show(element));
        }
        if let (Length::Fixed(length), Some(size)) = (length, self.types.size(element))
            && length.checked_mul(size).is_none_or(|total| total > MAX_SIZE)
        {
            bail!(span, "an array of {length} elements of type {} is too large", self.show(element));
        }
        Ok(self.types.intern(TypeKind::Array(element, length)))
    }

    fn array_length(&mut self, size: &ArraySize, span: Span) -> Result<Length> {
        let written = match size {
            ArraySize::Unspecified => return Ok(Length::Unknown),
            ArraySize::Star if self.in_prototype => return Ok(Length::Star),
            ArraySize::Star => bail!(span, "`[*]` is allowed only in a prototype"),
            ArraySize::Expr(written) => written,
        };
        let value = self.integer_value(written, "the length of an array")?;
        match self.fold_integer(&value) {
            Some(length @ ..0) => bail!(value.span, "the length of an array cannot be negative, and this is {length}"),
            Some(length) if length > MAX_SIZE.into() => bail!(value.span, "an array of {length} elements is too large"),
            Some(length) => Ok(Length::Fixed(length as u64)),
            None if self.in_prototype => Ok(Length::Star),
            None if self.scopes.at_file_scope() => {
                bail!(value.span, "outside a function, the length of an array must be a constant")
            }
            None => {
                let value = self.convert(value, TypeId::ULONG);
                let (local, assignment) = self.assign_hidden(value);
                self.function.lengths.push(assignment);
                Ok(Length::Variable(local))
            }
        }
    }

    /// The parameter types of a function declarator that has no body.
    fn prototype(&mut self, written: &[ast::Parameter]) -> Result<Vec<TypeId>> {
        // The parameters are locals for as long as later parameters can mention them.
        let context = &self.function;
        let marks = (context.body.locals.len(), context.block_locals.len(), context.lengths.len());
        let outer = std::mem::replace(&mut self.in_prototype, true);
        self.scopes.open();
        let types = self.parameters(written)?;
        self.scopes.close();
        self.in_prototype = outer;
        self.function.body.locals.truncate(marks.0);
        self.function.block_locals.truncate(marks.1);
        self.function.lengths.truncate(marks.2);
        Ok(types)
    }

    /// Declares parameters in the current scope, as consecutive locals.
    pub(super) fn parameters(&mut self, written: &[ast::Parameter]) -> Result<Vec<TypeId>> {
        let first = self.function.body.locals.len();
        for parameter in written {
            self.new_local(None, LocalKind::Parameter, TypeId::INT, parameter.span);
        }
        let mut types = Vec::with_capacity(written.len());
        for (index, parameter) in written.iter().enumerate() {
            let specified = self.specifiers(&parameter.specifiers)?;
            let ty = self.parameter_type(&specified, &parameter.declarator)?;
            let name = parameter.declarator.name.as_ref();
            if self.types.is_void(ty) {
                if written.len() > 1 || name.is_some() {
                    bail!(parameter.span, "a parameter cannot have the type `void`");
                }
                self.function.body.locals[first].kind = LocalKind::Hidden;
                if self.function.body.locals.len() == first + 1 {
                    self.function.body.locals.pop();
                }
                break;
            }
            self.declare_parameter(LocalId::new(first + index), name, ty)?;
            types.push(ty);
        }
        Ok(types)
    }

    pub(super) fn declare_parameter(&mut self, id: LocalId, name: Option<&Ident>, ty: TypeId) -> Result<()> {
        let local = &mut self.function.body[id];
        (local.ty, local.align) = (ty, self.types.align(ty));
        let Some(name) = name else { return Ok(()) };
        (local.name, local.span) = (name.name.clone(), name.span);
        self.bind(name, Meaning::Local(id))
    }

    /// The type of a parameter, where an array or a function stands for a pointer.
    pub(super) fn parameter_type(&mut self, specified: &Specified, written: &ast::Declarator) -> Result<TypeId> {
        if !matches!(specified.storage, None | Some(StorageClass::Register)) {
            bail!(written.span, "a parameter can have no storage class but `register`");
        }
        let (ty, _) = self.declarator(specified, written)?;
        let pointer = match *self.types.kind(ty) {
            TypeKind::Array(element, _) => self.types.pointer_to(element),
            TypeKind::Function(_) => self.types.pointer_to(ty),
            _ => return Ok(ty),
        };
        Ok(match written.derived.first().map(|step| &step.kind) {
            Some(DerivedKind::Array { qualifiers: written, .. }) => self.types.qualified(pointer, &qualifiers(written)),
            _ => pointer,
        })
    }
}
