//! The prototypes of library functions, for `__builtin_` spellings and for calls without a declaration.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::diagnostic::Result;
use crate::sema::Checker;
use crate::sema::entities::Declared;
use crate::span::Span;
use crate::syntax::ast::{Ident, Name};
use crate::typed::{FunctionId, Symbol};
use crate::types::{IntKind, Qualifiers, Signature, TypeId};

/// Each signature is a letter for the result and one for each parameter; see [`Checker::coded_type`].
const FUNCTIONS: &[(&str, &str)] = &[
    ("v", "abort __builtin_trap __builtin_unreachable"),
    ("vi", "exit _exit _Exit"),
    ("pz", "malloc alloca"),
    ("pzz", "calloc aligned_alloc"),
    ("ppz", "realloc"),
    ("vp", "free"),
    ("ii", "abs ffs putchar putchar_unlocked toupper tolower toascii isascii"),
    ("ii", "isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit"),
    ("ll", "labs imaxabs"),
    ("qq", "llabs"),
    ("ppPz", "memcpy memmove mempcpy"),
    ("ppiz", "memset"),
    ("iPPz", "memcmp bcmp"),
    ("pPiz", "memchr"),
    ("vpz", "bzero"),
    ("vPpz", "bcopy"),
    ("ssS", "strcpy strcat stpcpy"),
    ("ssSz", "strncpy strncat stpncpy"),
    ("iSS", "strcmp strcasecmp"),
    ("iSSz", "strncmp strncasecmp"),
    ("zS", "strlen"),
    ("zSz", "strnlen"),
    ("sSi", "strchr strrchr index rindex"),
    ("sSS", "strstr strpbrk"),
    ("zSS", "strspn strcspn"),
    ("sS", "strdup getenv"),
    ("sSz", "strndup"),
    ("dS", "atof"),
    ("lS", "atol"),
    ("iS", "puts atoi"),
    ("iS.", "printf printf_unlocked scanf"),
    ("isS.", "sprintf"),
    ("iszS.", "snprintf"),
    ("ipS.", "fprintf fprintf_unlocked fscanf"),
    ("iSS.", "sscanf"),
    ("iSa", "vprintf vscanf"),
    ("isSa", "vsprintf"),
    ("iszSa", "vsnprintf"),
    ("ipSa", "vfprintf vfscanf"),
    ("iSSa", "vsscanf"),
    ("iip", "fputc putc fputc_unlocked putc_unlocked"),
    ("iSp", "fputs fputs_unlocked"),
    ("zPzzp", "fwrite fwrite_unlocked"),
    ("ip", "setjmp"),
    ("vpi", "longjmp"),
    ("pu", "__builtin_frame_address __builtin_return_address"),
    ("iu", "__builtin_clz __builtin_ctz __builtin_popcount __builtin_parity"),
    ("iz", "__builtin_clzl __builtin_ctzl __builtin_popcountl __builtin_parityl"),
    ("iQ", "__builtin_clzll __builtin_ctzll __builtin_popcountll __builtin_parityll"),
    ("ii", "__builtin_ffs __builtin_clrsb"),
    ("il", "__builtin_ffsl __builtin_clrsbl"),
    ("iq", "__builtin_ffsll __builtin_clrsbll"),
    ("hh", "__builtin_bswap16"),
    ("uu", "__builtin_bswap32"),
    ("zz", "__builtin_bswap64"),
    ("ie", "__tagc_signbit"),
];

/// These come in three versions, in which `r` is `double`, `float` (suffix `f`) or `long double` (suffix `l`).
const MATHEMATICS: &[(&str, &str)] = &[
    ("rr", "acos acosh asin asinh atan atanh cbrt ceil cos cosh erf erfc exp exp2 expm1 fabs floor lgamma"),
    ("rr", "log log10 log1p log2 logb nearbyint rint round sin sinh sqrt tan tanh tgamma trunc"),
    ("rrr", "atan2 copysign fdim fmax fmin fmod hypot nextafter pow remainder"),
    ("rrrr", "fma"),
    ("rri", "ldexp scalbn"),
    ("rrl", "scalbln"),
    ("rrp", "frexp modf"),
    ("rrrp", "remquo"),
    ("ir", "ilogb"),
    ("lr", "lrint lround"),
    ("qr", "llrint llround"),
    ("rS", "nan"),
];

/// For each name, its signature and the meaning of `r` in that.
static SIGNATURES: LazyLock<FxHashMap<String, (&str, TypeId)>> = LazyLock::new(|| {
    let versions = [
        (FUNCTIONS, "", TypeId::DOUBLE),
        (MATHEMATICS, "", TypeId::DOUBLE),
        (MATHEMATICS, "f", TypeId::FLOAT),
        (MATHEMATICS, "l", TypeId::LONG_DOUBLE),
    ];
    let mut signatures = FxHashMap::default();
    for (table, suffix, real) in versions {
        for &(signature, names) in table {
            signatures.extend(names.split(' ').map(|name| (format!("{name}{suffix}"), (signature, real))));
        }
    }
    signatures
});

pub(in crate::sema) fn never_returns(name: &str) -> bool {
    matches!(name, "abort" | "exit" | "_exit" | "_Exit" | "longjmp" | "__builtin_trap" | "__builtin_unreachable")
}

impl Checker {
    pub(in crate::sema) fn library_type(&mut self, name: &str) -> Option<TypeId> {
        let &(signature, real) = SIGNATURES.get(name)?;
        let mut parameters: Vec<_> =
            signature.trim_end_matches('.').chars().map(|code| self.coded_type(code, real)).collect();
        let (result, variadic) = (parameters.remove(0), signature.ends_with('.').then(Qualifiers::default));
        Some(self.types.function(Signature { result, parameters, variadic, prototype: true }))
    }

    fn coded_type(&mut self, code: char, real: TypeId) -> TypeId {
        let target = match code {
            'v' => return TypeId::VOID,
            'h' => return TypeId::USHORT,
            'i' => return TypeId::INT,
            'u' => return TypeId::UINT,
            'l' => return TypeId::LONG,
            'z' => return TypeId::ULONG,
            'q' => return TypeId::int(IntKind::LongLong),
            'Q' => return TypeId::int(IntKind::ULongLong),
            'd' => return TypeId::DOUBLE,
            'e' => return TypeId::LONG_DOUBLE,
            'r' => return real,
            'a' => TypeId::VA_LIST_TAG,
            'p' => TypeId::VOID,
            's' => TypeId::CHAR,
            'P' => self.types.qualified(TypeId::VOID, &Qualifiers::CONST),
            'S' => self.types.qualified(TypeId::CHAR, &Qualifiers::CONST),
            _ => unreachable!("the tables use no other letter"),
        };
        self.types.pointer_to(target)
    }

    /// The external function that a builtin stands for. What the program declares under its name has no effect on it.
    pub(in crate::sema) fn builtin_function(&mut self, spelling: &str, span: Span) -> Result<FunctionId> {
        let name = if SIGNATURES.contains_key(spelling) { spelling } else { spelling.trim_start_matches("__builtin_") };
        if let Some(&id) = self.library.get(name) {
            return Ok(id);
        }
        let Some(ty) = self.library_type(name) else {
            match self.linked.get(name) {
                Some(&Symbol::Function(id)) => return Ok(id),
                _ => bail!(span, "`{spelling}` is not supported"),
            }
        };
        let ident = Ident { name: Name::new(name), span };
        let id = self.new_function(&Declared::plain(&ident, ty));
        self.unit[id].noreturn = never_returns(name);
        self.library.insert(ident.name, id);
        Ok(id)
    }
}
