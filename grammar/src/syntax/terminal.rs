//! The grammar's terminals, and the words that are keywords.

use super::ast::{BasicType, StorageClass};
use crate::preprocess::token::{Kind, Spellings, SymbolMap};

/// A terminal carries no text: actions find its token by its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Terminal {
    /// Comes first, and tells the parser what to read.
    StartUnit,
    StartExpression,
    /// A punctuator or a literal.
    Token(Kind),
    /// An identifier. One of the next two always follows it.
    Name,
    IsType,
    IsValue,
    Basic(BasicType),
    Storage(StorageClass),
    Const,
    Volatile,
    Restrict,
    Atomic,
    UserQualifier,
    /// `_Atomic` before `(`.
    AtomicOf,
    Inline,
    Noreturn,
    Alignas,
    Struct,
    Union,
    Enum,
    Typeof,
    TypeofUnqual,
    StaticAssert,
    If,
    Else,
    Switch,
    Case,
    Default,
    While,
    Do,
    For,
    Goto,
    Continue,
    Break,
    Return,
    Asm,
    Label,
    AssertType,
    ChangeType,
    Sizeof,
    Alignof,
    Generic,
    Real,
    Imag,
    VaArg,
    Offsetof,
    TypesCompatible,
}

/// The meaning of an identifier that the program did not give it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Word {
    Keyword(Terminal),
    /// A keyword in C23, GNU C or tagc, which a C17 program may also use as a name.
    Contextual(Terminal),
    /// A typedef name until the program declares it.
    Type(&'static [BasicType]),
    /// A constant until the program declares it, like the next.
    Bool(bool),
    Nullptr,
    Attribute,
    Extension,
}

/// Each meaning, with its spellings.
const WORDS: &[(&str, Word)] = {
    use Terminal as T;
    use Word::{Contextual, Keyword};
    const fn basic(ty: BasicType) -> Word {
        Keyword(T::Basic(ty))
    }
    const fn storage(class: StorageClass) -> Word {
        Keyword(T::Storage(class))
    }
    &[
        ("void", basic(BasicType::Void)),
        ("_Bool", basic(BasicType::Bool)),
        ("char", basic(BasicType::Char)),
        ("short", basic(BasicType::Short)),
        ("int", basic(BasicType::Int)),
        ("long", basic(BasicType::Long)),
        ("signed __signed __signed__", basic(BasicType::Signed)),
        ("unsigned", basic(BasicType::Unsigned)),
        ("float", basic(BasicType::Float)),
        ("double", basic(BasicType::Double)),
        ("_Complex __complex __complex__", basic(BasicType::Complex)),
        ("__int128 __int128__", basic(BasicType::Int128)),
        ("_Float16", basic(BasicType::Float16)),
        ("_Float32", basic(BasicType::Float32)),
        ("_Float64 _Float32x", basic(BasicType::Float64)),
        ("_Float64x __float80", basic(BasicType::Float64x)),
        ("_Float128 __float128", basic(BasicType::Float128)),
        ("_Decimal32 _Decimal64 _Decimal128", basic(BasicType::Decimal)),
        ("__auto_type", basic(BasicType::AutoType)),
        ("typedef", storage(StorageClass::Typedef)),
        ("extern", storage(StorageClass::Extern)),
        ("static", storage(StorageClass::Static)),
        ("auto", storage(StorageClass::Auto)),
        ("register", storage(StorageClass::Register)),
        ("_Thread_local __thread", storage(StorageClass::ThreadLocal)),
        ("const __const __const__", Keyword(T::Const)),
        ("volatile __volatile __volatile__", Keyword(T::Volatile)),
        ("restrict __restrict __restrict__", Keyword(T::Restrict)),
        ("_Atomic", Keyword(T::Atomic)),
        ("inline __inline __inline__", Keyword(T::Inline)),
        ("_Noreturn", Keyword(T::Noreturn)),
        ("_Alignas", Keyword(T::Alignas)),
        ("struct", Keyword(T::Struct)),
        ("union", Keyword(T::Union)),
        ("enum", Keyword(T::Enum)),
        ("__typeof __typeof__", Keyword(T::Typeof)),
        ("__typeof_unqual __typeof_unqual__", Keyword(T::TypeofUnqual)),
        ("_Static_assert", Keyword(T::StaticAssert)),
        ("if", Keyword(T::If)),
        ("else", Keyword(T::Else)),
        ("switch", Keyword(T::Switch)),
        ("case", Keyword(T::Case)),
        ("default", Keyword(T::Default)),
        ("while", Keyword(T::While)),
        ("do", Keyword(T::Do)),
        ("for", Keyword(T::For)),
        ("goto", Keyword(T::Goto)),
        ("continue", Keyword(T::Continue)),
        ("break", Keyword(T::Break)),
        ("return", Keyword(T::Return)),
        ("__asm __asm__", Keyword(T::Asm)),
        ("__label__", Keyword(T::Label)),
        ("sizeof", Keyword(T::Sizeof)),
        ("_Alignof __alignof __alignof__", Keyword(T::Alignof)),
        ("_Generic", Keyword(T::Generic)),
        ("__real __real__", Keyword(T::Real)),
        ("__imag __imag__", Keyword(T::Imag)),
        ("__builtin_va_arg", Keyword(T::VaArg)),
        ("__builtin_offsetof", Keyword(T::Offsetof)),
        ("__builtin_types_compatible_p", Keyword(T::TypesCompatible)),
        ("alignas", Contextual(T::Alignas)),
        ("alignof", Contextual(T::Alignof)),
        ("asm", Contextual(T::Asm)),
        ("static_assert", Contextual(T::StaticAssert)),
        ("thread_local", Contextual(T::Storage(StorageClass::ThreadLocal))),
        ("typeof", Contextual(T::Typeof)),
        ("typeof_unqual", Contextual(T::TypeofUnqual)),
        ("assert_type", Contextual(T::AssertType)),
        ("change_type", Contextual(T::ChangeType)),
        ("bool", Word::Type(&[BasicType::Bool])),
        ("__builtin_va_list", Word::Type(&[BasicType::VaList])),
        ("__int128_t", Word::Type(&[BasicType::Int128])),
        ("__uint128_t", Word::Type(&[BasicType::Unsigned, BasicType::Int128])),
        ("true", Word::Bool(true)),
        ("false", Word::Bool(false)),
        ("nullptr", Word::Nullptr),
        ("__attribute __attribute__", Word::Attribute),
        ("__extension__", Word::Extension),
    ]
};

pub(super) fn words(spellings: &mut Spellings) -> SymbolMap<Word> {
    let mut words = SymbolMap::default();
    for &(texts, word) in WORDS {
        for text in texts.split(' ') {
            *words.slot(spellings.intern(text.as_bytes())) = Some(word);
        }
    }
    words
}
