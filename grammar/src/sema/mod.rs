//! The type checker: from a syntax tree to a typed tree, or to the first constraint error.
//!
//! It is as lenient as GCC 12: what that only warns about is at most a warning here.

/// Returns from the function with an error at a span.
macro_rules! bail {
    ($span:expr, $($message:tt)*) => {
        return Err($crate::diagnostic::Diagnostic::error($span, format!($($message)*)))
    };
}

mod attributes;
mod build;
mod builtins;
mod call;
mod constant;
mod convert;
mod declaration;
mod declarator;
mod entities;
mod expr;
mod function;
mod image;
mod initializer;
mod jumps;
mod literal;
mod operators;
mod scope;
mod sizes;
mod specifiers;
mod stmt;
mod tags;

use rustc_hash::FxHashMap;

pub use constant::integer_constant;

use crate::diagnostic::{Diagnostic, Result};
use crate::span::Span;
use crate::syntax::ast::{self, Name};
use crate::typed::{FunctionId, Symbol, Unit};
use crate::types::{TypeId, Types};

/// No object that a program defines or copies may be larger. Types may.
pub const MAX_OBJECT_SIZE: u64 = u32::MAX as u64;

/// Checks one translation unit.
pub fn check(syntax: &ast::Unit, warnings: &mut Vec<Diagnostic>) -> Result<Unit> {
    crate::stack::with_room(|| {
        let mut checker = Checker::default();
        let outcome = checker.items(&syntax.items);
        warnings.append(&mut checker.warnings);
        checker.unit.types = checker.types;
        outcome.map(|()| checker.unit)
    })
}

#[derive(Default)]
struct Checker {
    /// Its types are kept in `types` until the end.
    unit: Unit,
    types: Types,
    warnings: Vec<Diagnostic>,
    scopes: scope::Scopes,
    /// The functions and objects with linkage, whether or not a declaration of them is in scope.
    linked: FxHashMap<Name, Symbol>,
    /// Parallel to `unit.functions`.
    histories: Vec<entities::History>,
    aliases: Vec<(Symbol, Name)>,
    /// The library functions that builtins have stood for.
    library: FxHashMap<Name, FunctionId>,
    /// At file scope this is a scratch function, for the hidden locals of expressions that are never run.
    function: function::Context,
    /// Whether compound literals have static storage, although they may be inside a function.
    in_static_initializer: bool,
    /// Whether the parameters being declared belong to no function definition.
    in_prototype: bool,
    /// How many definitions of structs and unions are being read, one inside the other.
    open_records: u32,
    /// How many initialiser items have been made by repeating a range.
    repeated_items: u64,
}

impl Checker {
    fn items(&mut self, items: &[ast::Item]) -> Result<()> {
        for item in items {
            match item {
                ast::Item::Declaration(declaration) => self.declaration(declaration, &mut Vec::new())?,
                ast::Item::Function(definition) => self.function_definition(definition)?,
                ast::Item::StaticAssert(assertion) => self.static_assert(assertion)?,
                ast::Item::Asm(asm) => self.asm(asm, &mut Vec::new())?,
            }
        }
        self.finish_entities()
    }

    /// Whether the expression being checked is evaluated, if at all, before the program starts.
    fn is_static_context(&self) -> bool {
        self.in_static_initializer || self.scopes.at_file_scope()
    }

    fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.warnings.push(Diagnostic::warning(span, message));
    }

    /// A type in backquotes.
    fn show(&self, ty: TypeId) -> String {
        format!("`{}`", self.types.show(ty))
    }
}
