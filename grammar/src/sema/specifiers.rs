//! Declaration specifiers (C17 6.7.1 to 6.7.5): the storage class and the type that declarators start from.

use super::Checker;
use super::attributes::Attributes;
use super::scope::Meaning;
use crate::diagnostic::Result;
use crate::span::Span;
use crate::syntax::ast::{self, BasicType, QualifierKind, StorageClass, TypeOrExpr, TypeSpecifierKind};
use crate::types::{IntKind, Qualifiers, TypeId};

pub(super) struct Specified {
    pub ty: TypeId,
    /// Never `ThreadLocal`, which makes no difference to a program with one thread.
    pub storage: Option<StorageClass>,
    pub inline: bool,
    /// `__auto_type`: `ty` has only the right qualifiers.
    pub inferred: bool,
    pub attributes: Attributes,
}

pub(super) fn qualifiers(written: &[ast::Qualifier]) -> Qualifiers {
    let mut all = Qualifiers::default();
    for qualifier in written {
        match &qualifier.kind {
            QualifierKind::Const => all.is_const = true,
            QualifierKind::Volatile => all.is_volatile = true,
            QualifierKind::Restrict => all.is_restrict = true,
            QualifierKind::Atomic => all.is_atomic = true,
            QualifierKind::User(name) => all.user.push(name.clone()),
        }
    }
    all.user.sort();
    all.user.dedup();
    all
}

fn storage_class(written: &[(StorageClass, Span)]) -> Result<Option<StorageClass>> {
    let mut classes = written.iter().filter(|(class, _)| *class != StorageClass::ThreadLocal);
    let first = classes.next();
    if let Some((_, span)) = classes.next() {
        bail!(*span, "a declaration can have only one storage class");
    }
    Ok(first.map(|&(class, _)| class))
}

impl Checker {
    pub(super) fn specifiers(&mut self, written: &ast::Specifiers) -> Result<Specified> {
        let storage = storage_class(&written.storage)?;
        let inferred = matches!(
            written.types[..],
            [ast::TypeSpecifier { kind: TypeSpecifierKind::Basic(BasicType::AutoType), .. }]
        );
        let ty = match &written.types[..] {
            [] => {
                self.warn(written.span, "no type is given, so it is `int`");
                TypeId::INT
            }
            [_] if inferred => TypeId::INT,
            [only] => self.type_specifier(only)?,
            several => self.basic_type(several, written.span)?,
        };
        let qualifiers = qualifiers(&written.qualifiers);
        if qualifiers.is_restrict && !inferred && !self.types.is_pointer(self.types.innermost_element(ty)) {
            bail!(written.span, "only a pointer can be `restrict`, and this is {}", self.show(ty));
        }
        let mut attributes = self.attributes(&written.attributes, Attributes::default())?;
        attributes.noreturn |= written.noreturn;
        for alignment in &written.alignments {
            attributes.align = attributes.align.max(match alignment {
                TypeOrExpr::Expr(value) => self.alignment(value)?,
                TypeOrExpr::Type(name) => {
                    let (ty, _) = self.type_name(name)?;
                    Some(self.types.align(ty))
                }
            });
        }
        let ty = self.types.qualified(ty, &qualifiers);
        Ok(Specified { ty, storage, inline: written.inline, inferred, attributes })
    }

    /// The specifiers of a member or a type name.
    pub(super) fn specifiers_without_storage(&mut self, written: &ast::Specifiers) -> Result<Specified> {
        if let Some(&(_, span)) = written.storage.first() {
            bail!(span, "a storage class is not allowed here");
        }
        self.specifiers(written)
    }

    fn type_specifier(&mut self, specifier: &ast::TypeSpecifier) -> Result<TypeId> {
        match &specifier.kind {
            TypeSpecifierKind::Basic(_) => self.basic_type(std::slice::from_ref(specifier), specifier.span),
            TypeSpecifierKind::Record(record) => self.record_specifier(record),
            TypeSpecifierKind::Enum(enumeration) => self.enum_specifier(enumeration),
            TypeSpecifierKind::TypedefName(name) => {
                match self.scopes.ordinary.get(name.as_str()).map(|binding| binding.meaning) {
                    Some(Meaning::Typedef(ty)) => Ok(ty),
                    _ => bail!(specifier.span, "`{name}` is not a type here"),
                }
            }
            TypeSpecifierKind::Typeof(operand) => self.type_of(operand),
            TypeSpecifierKind::TypeofUnqual(operand) => self.type_of(operand).map(|ty| self.types.unqualified(ty)),
            TypeSpecifierKind::Atomic(name) => {
                let (ty, _) = self.type_name(name)?;
                Ok(self.types.qualified(ty, &Qualifiers { is_atomic: true, ..Qualifiers::default() }))
            }
        }
    }

    fn type_of(&mut self, operand: &TypeOrExpr) -> Result<TypeId> {
        let (ty, effects) = self.type_of_operand(operand, "typeof")?;
        self.function.lengths.extend(effects);
        Ok(if matches!(operand, TypeOrExpr::Expr(_)) { self.types.outside_user_space(ty) } else { ty })
    }

    /// A type that is spelt with keywords, in any order.
    fn basic_type(&mut self, specifiers: &[ast::TypeSpecifier], span: Span) -> Result<TypeId> {
        use BasicType as B;
        let (mut sign, mut base, mut shorts, mut longs, mut complex) = (None, None, 0, 0, false);
        for specifier in specifiers {
            match specifier.kind {
                TypeSpecifierKind::Basic(B::Short) => shorts += 1,
                TypeSpecifierKind::Basic(B::Long) => longs += 1,
                TypeSpecifierKind::Basic(B::Complex) => complex = true,
                TypeSpecifierKind::Basic(word @ (B::Signed | B::Unsigned)) if sign.is_none() => sign = Some(word),
                TypeSpecifierKind::Basic(word) if base.is_none() => base = Some(word),
                _ => bail!(specifier.span, "this declaration names more than one type; is a `;` missing?"),
            }
        }
        let integer = |kind: IntKind| TypeId::int(if sign == Some(B::Unsigned) { kind.unsigned() } else { kind });
        let ty = match (base, shorts, longs, sign) {
            (None, 0, 0, None) => TypeId::DOUBLE, // `_Complex` alone
            (None | Some(B::Int), 0, 0, _) => integer(IntKind::Int),
            (None | Some(B::Int), 1, 0, _) => integer(IntKind::Short),
            (None | Some(B::Int), 0, 1, _) => integer(IntKind::Long),
            (None | Some(B::Int), 0, 2, _) => integer(IntKind::LongLong),
            (Some(B::Char), 0, 0, None) => TypeId::CHAR,
            (Some(B::Char), 0, 0, _) => integer(IntKind::SChar),
            (Some(B::Int128), 0, 0, _) => integer(IntKind::Int128),
            (Some(B::Void), 0, 0, None) => TypeId::VOID,
            (Some(B::Bool), 0, 0, None) => TypeId::BOOL,
            (Some(B::Float | B::Float32), 0, 0, None) => TypeId::FLOAT,
            (Some(B::Double | B::Float64), 0, 0, None) => TypeId::DOUBLE,
            (Some(B::Double), 0, 1, None) | (Some(B::Float64x), 0, 0, None) => TypeId::LONG_DOUBLE,
            (Some(B::VaList), 0, 0, None) => TypeId::VA_LIST,
            (Some(B::Float16), 0, 0, None) => self.unsupported_type("_Float16", 2, 2),
            (Some(B::Float128), 0, 0, None) => self.unsupported_type("_Float128", 16, 16),
            (Some(B::Decimal), 0, 0, None) => self.unsupported_type("_Decimal", 16, 16),
            _ => bail!(span, "these words do not make a type"),
        };
        if !complex {
            return Ok(ty);
        }
        let part = self.types.size(ty).unwrap_or(1);
        Ok(self.unsupported_type("_Complex", 2 * part, self.types.align(ty)))
    }
}
