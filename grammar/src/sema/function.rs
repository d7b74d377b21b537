//! Function definitions (C17 6.9.1), and the state that is kept while a body is checked.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::build::statement;
use super::entities::Declared;
use super::jumps::Jumps;
use super::scope::redeclared;
use super::specifiers::qualifiers;
use crate::diagnostic::Result;
use crate::span::Span;
use crate::syntax::ast::{self, DerivedKind, Ident, Name};
use crate::typed::{Block, Body, Expr, FunctionId, Local, LocalId, LocalKind, StringId, Symbol};
use crate::types::{Signature, TypeId};

#[derive(Default)]
pub(super) struct Context {
    /// `None` outside a body.
    pub id: Option<FunctionId>,
    pub body: Body,
    /// The locals of all open blocks, outermost first.
    pub block_locals: Vec<LocalId>,
    /// Assignments to the lengths of variable arrays, which have yet to be put in the tree.
    pub lengths: Vec<Expr>,
    pub registers: FxHashSet<LocalId>,
    /// `__func__`, once it has been used.
    pub name: Option<StringId>,
    pub jumps: Jumps,
}

impl Checker {
    pub(super) fn new_local(&mut self, name: Option<Name>, kind: LocalKind, ty: TypeId, span: Span) -> LocalId {
        let (name, align) = (name.unwrap_or_else(|| Name::new("")), self.types.align(ty));
        let locals = &mut self.function.body.locals;
        locals.push(Local { name, kind, ty, span, align, address_taken: false, cleanup: None });
        LocalId::new(locals.len() - 1)
    }

    /// The signature of the function whose body is being checked.
    pub(super) fn current_signature(&self) -> Option<&Signature> {
        self.types.signature(self.unit[self.function.id?].entity.ty).map(|signature| &**signature)
    }

    pub(super) fn function_definition(&mut self, written: &ast::FunctionDefinition) -> Result<()> {
        let declarator = &written.declarator;
        let (Some(ident), Some((first, rest))) = (&declarator.name, declarator.derived.split_first()) else {
            bail!(declarator.span, "only a function can have a body");
        };
        let specified = self.specifiers(&written.specifiers)?;
        let attributes = self.attributes(&declarator.attributes, specified.attributes)?;
        let base = self.resized(specified.ty, &attributes)?;
        let result = self.derive(base, rest)?;
        if !self.types.is_void(result) {
            self.require_object_type(result, ident.span)?;
        }

        self.function = Context::default();
        self.scopes.open();
        let signature = self.defined_signature(written, ident, first, result)?;
        let ty = self.function_type(signature, first.span)?;
        for local in &self.function.body.locals {
            self.require_object_type(local.ty, local.span)?;
        }
        // The function's name belongs to the file's scope, although its parameters were declared first.
        let parameter_scope = self.scopes.suspend();
        let declared =
            Declared { ident, ty, storage: specified.storage, inline: specified.inline, attributes, asm_label: None };
        if self.is_wrapper(&declared) {
            self.declare_function(&declared)?;
            self.scopes.resume(Vec::new());
            self.scopes.close();
            self.function = Context::default();
            return Ok(());
        }
        let id = self.begin_definition(&declared)?;
        self.scopes.resume(parameter_scope);

        self.function.id = Some(id);
        let mut statements = self.function.lengths.drain(..).map(statement).collect();
        self.statements(&written.body.items, &mut statements)?;
        self.scopes.close();
        self.check_jumps()?;
        let Context { mut body, block_locals, .. } = std::mem::take(&mut self.function);
        body.block = Block { locals: block_locals, statements, span: written.body.span };
        self.unit[id].body = Some(body);
        Ok(())
    }

    /// Whether this is like the wrappers that glibc's headers put around library functions when fortifying. Their
    /// bodies need builtins that only an inliner can provide, and `gnu_inline` allows calling the real function instead.
    fn is_wrapper(&self, declared: &Declared) -> bool {
        let variadic = self.types.signature(declared.ty).is_some_and(|signature| signature.variadic.is_some());
        declared.is_extern_inline() && declared.attributes.gnu_inline && (declared.attributes.artificial || variadic)
    }

    fn begin_definition(&mut self, declared: &Declared) -> Result<FunctionId> {
        let id = self.declare_function(declared)?;
        let (function, history) = (&mut self.unit[id], &mut self.histories[id.index()]);
        let extern_inline = declared.is_extern_inline();
        let defined = function.body.is_some();
        if defined && (extern_inline || !history.extern_inline) {
            return Err(redeclared(declared.ident, "is defined twice", function.entity.span));
        }
        (history.extern_inline, function.entity.span) = (extern_inline, declared.ident.span);
        if !defined {
            self.unit.definitions.push(Symbol::Function(id));
        }
        Ok(id)
    }

    /// Declares the parameters, and records the types in which they arrive.
    fn defined_signature(
        &mut self,
        written: &ast::FunctionDefinition,
        ident: &Ident,
        derived: &ast::Derived,
        result: TypeId,
    ) -> Result<Signature> {
        match &derived.kind {
            DerivedKind::Function { parameters, variadic } => {
                if let Some(extra) = written.parameter_declarations.first() {
                    bail!(extra.span, "a function with a prototype cannot declare its parameters again");
                }
                let parameters = self.parameters(parameters)?;
                self.function.body.parameters = parameters.iter().map(|&ty| self.types.plain(ty)).collect();
                Ok(Signature { result, parameters, variadic: variadic.as_deref().map(qualifiers), prototype: true })
            }
            DerivedKind::OldFunction(names) => {
                self.old_parameters(names, &written.parameter_declarations)?;
                self.old_signature(ident, names.len(), result)
            }
            _ => bail!(derived.span, "only a function can have a body"),
        }
    }

    fn old_parameters(&mut self, names: &[Ident], declarations: &[ast::Declaration]) -> Result<()> {
        let mut undeclared = FxHashMap::default();
        for name in names {
            let local = self.new_local(None, LocalKind::Parameter, TypeId::INT, name.span);
            if undeclared.insert(&name.name, local).is_some() {
                bail!(name.span, "there are two parameters named `{}`", name.name);
            }
        }
        for declaration in declarations {
            let specified = self.specifiers(&declaration.specifiers)?;
            for ast::InitDeclarator { declarator, initializer, .. } in &declaration.declarators {
                let ty = self.parameter_type(&specified, declarator)?;
                match declarator.name.as_ref().and_then(|name| undeclared.remove(&name.name)) {
                    Some(_) if initializer.is_some() => {
                        bail!(declarator.span, "a parameter cannot have an initialiser")
                    }
                    Some(local) => self.declare_parameter(local, declarator.name.as_ref(), ty)?,
                    None => bail!(declarator.span, "this is not in the list of parameters, or is declared twice"),
                }
            }
        }
        for name in names {
            if let Some(&local) = undeclared.get(&name.name) {
                self.warn(name.span, format!("no type is given for `{}`, so it is `int`", name.name));
                self.declare_parameter(local, Some(name), TypeId::INT)?;
            }
        }
        Ok(())
    }

    /// The arguments of a K&R definition arrive promoted, unless an earlier prototype says otherwise.
    fn old_signature(&mut self, ident: &Ident, count: usize, result: TypeId) -> Result<Signature> {
        let declared = || self.function.body.locals[..count].iter().map(|local| local.ty);
        let mut arriving: Vec<_> = declared().map(|ty| self.types.default_promotion(ty)).collect();
        let mut signature = Signature { result, parameters: Vec::new(), variadic: None, prototype: false };
        if let Some(&Symbol::Function(id)) = self.linked.get(&ident.name)
            && !self.histories[id.index()].implicit
            && let entity = &self.unit[id].entity
            && let Some(earlier) = self.types.signature(entity.ty).filter(|earlier| earlier.prototype)
        {
            let agree = |(own, &promised)| {
                [own, self.types.default_promotion(own)]
                    .iter()
                    .any(|&ty| self.types.compatible_unqualified(ty, promised))
            };
            if earlier.parameters.len() != count || !declared().zip(&earlier.parameters).all(agree) {
                return Err(redeclared(ident, "has other parameters here than in its prototype", entity.span));
            }
            arriving = earlier.parameters.iter().map(|&ty| self.types.plain(ty)).collect();
            signature = Signature { result, ..Signature::clone(earlier) };
        }
        self.function.body.parameters = arriving;
        Ok(signature)
    }
}
