//! Function calls (C17 6.5.2.2), implicit declarations, and access to variable arguments.

use super::Checker;
use super::build::{after, node};
use super::convert::Purpose;
use super::entities::Declared;
use super::scope::{Meaning, suggest};
use crate::diagnostic::{Diagnostic, Result};
use crate::span::Span;
use crate::syntax::ast::{self, Ident};
use crate::typed::{Conversion, Expr, ExprKind, FunctionId, Symbol};
use crate::types::{Signature, TypeId};

fn takes(signature: &Signature, arguments: usize) -> bool {
    let (wanted, open) = (signature.parameters.len(), !signature.prototype || signature.variadic.is_some());
    arguments == wanted || (open && arguments > wanted)
}

impl Checker {
    pub(super) fn written_call(&mut self, callee: &ast::Expr, arguments: &[ast::Expr], span: Span) -> Result<Expr> {
        if let ast::ExprKind::Ident(name) = &callee.kind {
            if let Some(expansion) = self.builtin(name.as_str(), arguments, span)? {
                return Ok(expansion);
            }
            if self.scopes.ordinary.get(name.as_str()).is_none() && !name.as_str().starts_with("__builtin_") {
                self.declare_implicitly(&Ident { name: name.clone(), span: callee.span }, arguments.len())?;
            }
        }
        let callee = self.value(callee)?;
        let arguments = self.values(arguments)?;
        self.call(callee, arguments, span)
    }

    pub(super) fn values(&mut self, written: &[ast::Expr]) -> Result<Vec<Expr>> {
        let mut values = Vec::with_capacity(written.len());
        for value in written {
            values.push(self.value(value)?);
        }
        Ok(values)
    }

    #[inline(never)]
    fn declare_implicitly(&mut self, ident: &Ident, arguments: usize) -> Result<()> {
        let name = ident.name.as_str();
        if let Some(&Symbol::Function(id)) = self.linked.get(name) {
            return self.bind(ident, Meaning::Function(id));
        }
        let warning = Diagnostic::warning(ident.span, format!("`{name}` is called without a declaration"));
        // A call that cannot be one of the standard function is meant for the program's own of that name.
        let standard = self
            .library_type(name)
            .filter(|&ty| self.types.signature(ty).is_some_and(|signature| takes(signature, arguments)));
        let (ty, warning) = match standard {
            Some(ty) => {
                (ty, warning.note(format!("it is taken to be the standard `{}`", self.types.declaration(ty, name))))
            }
            None => {
                let signature =
                    Signature { result: TypeId::INT, parameters: Vec::new(), variadic: None, prototype: false };
                // A suggestion looks at every name, so a file full of such calls gets only a few.
                let names = self.scopes.ordinary.names().take(if self.warnings.len() < 20 { usize::MAX } else { 0 });
                (self.types.function(signature), suggest(warning, name, names))
            }
        };
        self.warnings.push(warning);
        let mut declared = Declared::plain(ident, ty);
        declared.attributes.noreturn = super::builtins::never_returns(name);
        let id = self.declare_function(&declared)?;
        self.histories[id.index()].implicit = true;
        Ok(())
    }

    pub(super) fn call_function(&mut self, id: FunctionId, arguments: Vec<Expr>, span: Span) -> Result<Expr> {
        let callee = self.rvalue(self.function_place(id, span))?;
        self.call(callee, arguments, span)
    }

    #[inline(never)]
    fn call(&mut self, callee: Expr, arguments: Vec<Expr>, span: Span) -> Result<Expr> {
        let Some(signature) = self.types.pointee(callee.ty).and_then(|ty| self.types.signature(ty)).cloned() else {
            bail!(callee.span, "only a function can be called, and this is {}", self.show(callee.ty));
        };
        let given = arguments.len();
        if !takes(&signature, given) {
            return Err(self.wrong_count(&callee, &signature, given, span));
        }
        let mut converted = Vec::with_capacity(given);
        for (index, argument) in arguments.into_iter().enumerate() {
            converted.push(match signature.parameters.get(index) {
                Some(&ty) => self.convert_as_assigned(argument, ty, Purpose::Argument(index))?,
                None if self.types.is_void(argument.ty) => bail!(argument.span, "an argument cannot be `void`"),
                None => {
                    let ty = self.types.default_promotion(self.promoted_type(&argument));
                    self.convert(argument, ty)
                }
            });
        }
        if !self.types.is_void(signature.result) {
            self.require_object_type(signature.result, span)?;
        }
        Ok(node(ExprKind::Call(Box::new(callee), converted), self.types.plain(signature.result), span))
    }

    fn wrong_count(&self, callee: &Expr, signature: &Signature, given: usize, span: Span) -> Diagnostic {
        let wanted = signature.parameters.len();
        let at_least = if signature.variadic.is_some() { "at least " } else { "" };
        let problem =
            format!("takes {at_least}{wanted} argument{}, but is given {given}", if wanted == 1 { "" } else { "s" });
        if let ExprKind::Convert { conversion: Conversion::FunctionDecay, operand, .. } = &callee.kind
            && let ExprKind::Function(id) = operand.kind
        {
            let entity = &self.unit[id].entity;
            let declaration = self.types.declaration(entity.ty, entity.name.as_str());
            return Diagnostic::error(span, format!("`{}` {problem}", entity.name))
                .note_at(entity.span, format!("it is declared as `{declaration}`"));
        }
        Diagnostic::error(span, format!("this function {problem}"))
    }

    /// A `va_list`, as the pointer to which it decays.
    pub(super) fn va_list(&mut self, written: &ast::Expr) -> Result<Box<Expr>> {
        let list = self.value(written)?;
        if self.types.pointee(list.ty).map(|target| self.types.plain(target)) != Some(TypeId::VA_LIST_TAG) {
            bail!(list.span, "a `va_list` is needed here, not {}", self.show(list.ty));
        }
        Ok(Box::new(list))
    }

    pub(super) fn va_arg(&mut self, list: &ast::Expr, name: &ast::TypeName, span: Span) -> Result<Expr> {
        let list = self.va_list(list)?;
        let (ty, lengths) = self.type_name(name)?;
        self.require_object_type(ty, name.span)?;
        if self.types.is_array(ty) {
            bail!(name.span, "no argument can be an array, so `va_arg` cannot read one");
        }
        let passed = self.types.default_promotion(ty);
        if self.types.size(passed) != self.types.size(ty) {
            self.warn(name.span, format!("{} is passed through `...` as {}", self.show(ty), self.show(passed)));
        }
        Ok(after(lengths, self.convert(node(ExprKind::VaArg(list), passed, span), ty)))
    }
}
