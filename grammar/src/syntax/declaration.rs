//! The grammar's actions for specifiers, declarators and declarations.

use super::ast::{
    ArraySize, Block, Declaration, Declarator, Derived, DerivedKind, EnumSpecifier, Enumerator, Expr,
    FunctionDefinition, Ident, InitDeclarator, Initializer, Member, MemberDeclarator, Parameter, Qualifier,
    QualifierKind, RecordKind, RecordSpecifier, Specifiers, StorageClass, StringLiteral, TypeName, TypeOrExpr,
    TypeSpecifier, TypeSpecifierKind,
};
use super::context::{Action, Context};
use super::scope::Binding;
use super::terminal::Word;
use crate::diagnostic::Diagnostic;
use crate::preprocess::token::Kind;
use crate::span::Span;

pub(super) enum Specifier {
    Storage(StorageClass),
    Type(TypeSpecifierKind),
    /// The position of a typedef name.
    Named(usize),
    Qualifier(QualifierKind),
    Inline,
    Noreturn,
    Alignas(TypeOrExpr),
}

/// A declarator that is still being read.
#[derive(Default)]
pub(super) struct OpenDeclarator {
    /// The position of its name.
    name: Option<usize>,
    derived: Vec<Derived>,
    /// What its first derivation declared, which a function's body can see.
    parameters: Vec<Binding>,
}

/// The brackets or parentheses after a declarator, with what was declared inside them.
pub(super) struct Suffix(Derived, Vec<Binding>);

/// Specifiers and the declarator after them, whose name is not yet in scope.
pub(super) struct Head {
    specifiers: Specifiers,
    declarator: Declarator,
    name: Option<usize>,
    parameters: Vec<Binding>,
}

impl OpenDeclarator {
    pub fn named(position: usize) -> Box<Self> {
        Box::new(Self { name: Some(position), ..Self::default() })
    }
}

impl Context<'_> {
    /// Adds the specifier that was read from `start..end` to a list.
    pub fn specify(&self, mut list: Box<Specifiers>, start: usize, end: usize, new: Specifier) -> Box<Specifiers> {
        let span = self.span(start, end);
        let mut add_type = |kind| list.types.push(TypeSpecifier { kind, span });
        match new {
            Specifier::Type(kind) => add_type(kind),
            Specifier::Named(index) => match self.word(index) {
                Some(Word::Type(words)) if !self.is_declared(index) => {
                    words.iter().for_each(|&word| add_type(TypeSpecifierKind::Basic(word)));
                }
                _ => add_type(TypeSpecifierKind::TypedefName(self.ident(index).name)),
            },
            Specifier::Storage(class) => list.storage.push((class, span)),
            Specifier::Qualifier(kind) => list.qualifiers.push(Qualifier { kind, span }),
            Specifier::Inline => list.inline = true,
            Specifier::Noreturn => list.noreturn = true,
            Specifier::Alignas(operand) => list.alignments.push(operand),
        }
        list.span = if list.span == Span::default() { span } else { self.sources.join(list.span, span) };
        // An attribute after `struct s` or `T` is claimed here, before the declarator is reduced.
        list.attributes.extend(self.claim_attributes(start, end));
        list
    }

    pub fn user_qualifier(&self, index: usize) -> QualifierKind {
        let is_attribute = self.word(index) == Some(Word::Attribute);
        QualifierKind::User(match is_attribute.then(|| self.attribute_as_qualifier(index)).flatten() {
            Some(name) => name.into(),
            None => self.ident(index).name.as_str()[1..].into(),
        })
    }

    pub fn record(
        &self,
        (start, end): (usize, usize),
        kind: RecordKind,
        tag: Option<Ident>,
        members: Option<Vec<Member>>,
    ) -> Action<TypeSpecifierKind> {
        let attributes = self.claim_attributes(start + 1, if members.is_some() { end } else { end - 1 });
        let pack = self.packing[..self.packing.partition_point(|&(from, _)| from < end)].last().and_then(|last| last.1);
        let span = self.node(start, end)?;
        Ok(TypeSpecifierKind::Record(Box::new(RecordSpecifier { kind, tag, members, attributes, pack, span })))
    }

    pub fn enumeration(
        &self,
        (start, end): (usize, usize),
        tag: Option<Ident>,
        enumerators: Option<Vec<Enumerator>>,
    ) -> Action<TypeSpecifierKind> {
        let attributes = self.claim_attributes(start + 1, if enumerators.is_some() { end } else { end - 1 });
        let span = self.node(start, end)?;
        Ok(TypeSpecifierKind::Enum(Box::new(EnumSpecifier { tag, enumerators, attributes, span })))
    }

    pub fn suffix(&self, start: usize, end: usize, kind: DerivedKind) -> Box<Suffix> {
        let declared = if matches!(kind, DerivedKind::Array { .. }) { Vec::new() } else { self.close_scope(start) };
        Box::new(Suffix(Derived { kind, span: self.span(start, end) }, declared))
    }

    pub fn array(&self, specifiers: Option<Box<Specifiers>>, size: ArraySize) -> Action<DerivedKind> {
        let mut specifiers = specifiers.map_or_else(Specifiers::default, |specifiers| *specifiers);
        let is_static = specifiers.storage.pop_if(|(class, _)| *class == StorageClass::Static).is_some();
        Ok(DerivedKind::Array { size, qualifiers: only_qualifiers(specifiers)?, is_static })
    }

    pub fn with_suffix(
        &self,
        (start, end): (usize, usize),
        mut inner: Box<OpenDeclarator>,
        Suffix(derived, declared): Suffix,
    ) -> Action<Box<OpenDeclarator>> {
        self.node(start, end)?;
        if inner.derived.is_empty() {
            inner.parameters = declared;
        }
        inner.derived.push(derived);
        Ok(inner)
    }

    pub fn with_pointers(
        &self,
        (start, end): (usize, usize),
        pointers: Vec<Derived>,
        mut inner: Box<OpenDeclarator>,
    ) -> Action<Box<OpenDeclarator>> {
        self.nodes(start, end, pointers.len())?;
        inner.derived.extend(pointers.into_iter().rev());
        Ok(inner)
    }

    fn declarator(&self, start: usize, end: usize, name: Option<usize>, derived: Vec<Derived>) -> Declarator {
        let (attributes, span) = (self.claim_attributes(start, end), self.span(start, end));
        Declarator { name: name.map(|name| self.ident(name)), derived, attributes, span }
    }

    /// Joins specifiers to the declarator that was read from `start..end`.
    pub fn head(&self, mut specifiers: Specifiers, (start, end): (usize, usize), open: OpenDeclarator) -> Box<Head> {
        let mut declarator = self.declarator(start, end, open.name, open.derived);
        if specifiers.span == Span::default() {
            specifiers.span = declarator.span;
        } else if open.name.is_none() && declarator.derived.is_empty() {
            declarator.span = specifiers.span;
        }
        Box::new(Head { specifiers, declarator, name: open.name, parameters: open.parameters })
    }

    pub fn type_name(&self, start: usize, end: usize, head: Head) -> Action<Box<TypeName>> {
        let Head { specifiers, declarator, .. } = head;
        Ok(Box::new(TypeName { specifiers, declarator, span: self.node(start, end)? }))
    }

    pub fn parameter(&self, start: usize, end: usize, head: Head) -> Box<Parameter> {
        if let Some(name) = head.name {
            self.declare(name, false);
        }
        Box::new(Parameter { specifiers: head.specifiers, declarator: head.declarator, span: self.span(start, end) })
    }

    pub fn member(&self, start: usize, end: usize, open: OpenDeclarator, width: Option<Expr>) -> Box<MemberDeclarator> {
        Box::new(MemberDeclarator { declarator: self.declarator(start, end, open.name, open.derived), width })
    }

    /// Starts a declaration with its first declarator. An `asm` label, if there is one, ends at `end`.
    pub fn first_declarator(&self, head: Head, label: Option<StringLiteral>, end: usize) -> Box<Declaration> {
        let Head { specifiers, mut declarator, name, .. } = head;
        declarator.attributes.extend(self.claim_attributes(end, end));
        let declaration =
            Box::new(Declaration { specifiers, declarators: Vec::with_capacity(1), span: Span::default() });
        self.add_declarator(declaration, name, declarator, label)
    }

    pub fn next_declarator(
        &self,
        declaration: Box<Declaration>,
        (start, end): (usize, usize),
        open: OpenDeclarator,
        label: Option<StringLiteral>,
    ) -> Box<Declaration> {
        self.add_declarator(declaration, open.name, self.declarator(start, end, open.name, open.derived), label)
    }

    fn add_declarator(
        &self,
        mut declaration: Box<Declaration>,
        name: Option<usize>,
        declarator: Declarator,
        asm_label: Option<StringLiteral>,
    ) -> Box<Declaration> {
        if let Some(name) = name {
            self.declare(name, declaration.specifiers.storage.iter().any(|(class, _)| *class == StorageClass::Typedef));
        }
        declaration.declarators.push(InitDeclarator { declarator, asm_label, initializer: None });
        declaration
    }

    /// Starts a function's definition: its name and parameters come into scope from `end` on.
    pub fn begin_function(&self, mut head: Box<Head>, end: usize) -> Action<Box<Head>> {
        let next = self.next_significant(end);
        let has_body = self.kind(next) == Kind::OpenBrace;
        match (head.name, head.declarator.derived.first().map(|first| &first.kind)) {
            (Some(name), Some(DerivedKind::Function { .. } | DerivedKind::OldFunction(_))) if has_body => {
                self.declare(name, false)
            }
            (Some(name), Some(DerivedKind::OldFunction(names))) if !names.is_empty() => self.declare(name, false),
            _ => return Err(self.unfinished_declaration(next).into()),
        }
        for binding in std::mem::take(&mut head.parameters).into_iter().rev() {
            self.scopes.borrow_mut().declare(Binding { position: end, ..binding });
        }
        Ok(head)
    }

    /// The first token from `index` on that is not part of an attribute.
    fn next_significant(&self, mut index: usize) -> usize {
        loop {
            let open = match self.word(index) {
                Some(Word::Attribute) => index + 1,
                _ if self.kind(index) == Kind::OpenBracket => index,
                _ => return index,
            };
            let Some(close) = self.closing(open..self.tokens.len() - 1) else { return index };
            index = close + 1;
        }
    }

    pub fn end_function(
        &self,
        (start, head_end, end): (usize, usize, usize),
        head: Head,
        parameter_declarations: Vec<Declaration>,
        body: Block,
    ) -> Box<FunctionDefinition> {
        self.close_scope(head_end);
        let Head { specifiers, declarator, .. } = head;
        Box::new(FunctionDefinition {
            specifiers,
            declarator,
            parameter_declarations,
            body,
            span: self.span(start, end),
        })
    }

    /// Explains a `{` after a declarator in a block.
    pub fn nested_function(&self, head: &Head, end: usize) -> Diagnostic {
        match head.declarator.derived.first().map(|first| &first.kind) {
            Some(DerivedKind::Function { .. } | DerivedKind::OldFunction(_)) => {
                Diagnostic::error(head.declarator.span, "nested functions are not supported")
                    .note("if this function is not meant to be inside another, a `}` is missing before it")
            }
            _ => self.unfinished_declaration(self.next_significant(end)),
        }
    }
}

pub(super) fn initialize(mut declaration: Box<Declaration>, value: Initializer) -> Box<Declaration> {
    if let Some(last) = declaration.declarators.last_mut() {
        last.initializer = Some(value);
    }
    declaration
}

/// The grammar reads qualifiers before `...` and in `[]` as specifiers, to avoid a conflict.
pub(super) fn only_qualifiers(specifiers: Specifiers) -> Action<Vec<Qualifier>> {
    if !specifiers.storage.is_empty() || specifiers.inline || specifiers.noreturn || !specifiers.alignments.is_empty() {
        return Err(Diagnostic::error(specifiers.span, "only type qualifiers may stand here").into());
    }
    Ok(specifiers.qualifiers)
}
