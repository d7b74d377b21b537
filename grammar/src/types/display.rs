//! Types as C spells them, for messages.

use super::{FloatKind, IntKind, Length, Qualifiers, RecordId, RecordKind, Signature, TypeId, TypeKind, Types};

/// Parameter lists nested deeper than this are left out, which keeps a message short whatever the type.
const MAX_NESTING: u32 = 3;
/// So are those after this many.
const MAX_LISTS: u32 = 32;

impl Types {
    /// For example `const char *(*)[3]`.
    pub fn show(&self, ty: TypeId) -> String {
        self.declaration(ty, "")
    }

    /// For example `int (*name)(void)`.
    pub fn declaration(&self, ty: TypeId, name: &str) -> String {
        self.spell(ty, name.to_owned(), 0, &mut 0)
    }

    pub fn record_name(&self, id: RecordId) -> String {
        let record = self.record(id);
        let keyword = if record.kind == RecordKind::Union { "union" } else { "struct" };
        match (&record.tag, &record.typedef_name) {
            (Some(tag), _) => format!("{keyword} {tag}"),
            (None, Some(name)) => name.to_string(),
            (None, None) => format!("{keyword} <anonymous>"),
        }
    }

    fn spell(&self, mut ty: TypeId, mut inner: String, nesting: u32, lists: &mut u32) -> String {
        let base = loop {
            match self.kind(ty) {
                &TypeKind::Pointer(target) => {
                    inner = format!("*{}{inner}", words(self.qualifiers(ty))).trim_end().to_owned();
                    if self.is_array(target) || self.is_function(target) {
                        inner = format!("({inner})");
                    }
                    ty = target;
                }
                &TypeKind::Array(element, length) => {
                    inner += &match length {
                        Length::Fixed(length) => format!("[{length}]"),
                        Length::Unknown => "[]".to_owned(),
                        Length::Variable(_) | Length::Star => "[*]".to_owned(),
                    };
                    ty = element;
                }
                TypeKind::Function(signature) => {
                    inner += &format!("({})", self.parameter_list(signature, nesting, lists));
                    ty = signature.result;
                }
                TypeKind::Void => break "void".to_owned(),
                TypeKind::Int(kind) => break int_name(*kind).to_owned(),
                TypeKind::Float(FloatKind::Float) => break "float".to_owned(),
                TypeKind::Float(FloatKind::Double) => break "double".to_owned(),
                TypeKind::Float(FloatKind::LongDouble) => break "long double".to_owned(),
                &TypeKind::Record(id) => break self.record_name(id),
                &TypeKind::Enum(id) => {
                    let tag = self.enumeration(id).tag.as_ref();
                    break format!("enum {}", tag.map_or("<anonymous>", |tag| tag.as_str()));
                }
                &TypeKind::Unsupported { what, .. } => break what.to_owned(),
            }
        };
        let gap = if inner.is_empty() || inner.starts_with('[') { "" } else { " " };
        format!("{}{base}{gap}{inner}", words(self.qualifiers(ty)))
    }

    fn parameter_list(&self, signature: &Signature, nesting: u32, lists: &mut u32) -> String {
        *lists += 1;
        if nesting >= MAX_NESTING || *lists > MAX_LISTS {
            return "…".to_owned();
        }
        let mut parts: Vec<_> =
            signature.parameters.iter().map(|&ty| self.spell(ty, String::new(), nesting + 1, lists)).collect();
        parts.extend(signature.variadic.as_ref().map(|qualifiers| words(qualifiers) + "..."));
        if parts.is_empty() && signature.prototype { "void".to_owned() } else { parts.join(", ") }
    }
}

/// Each qualifier, followed by a space.
fn words(qualifiers: &Qualifiers) -> String {
    let standard = [
        (qualifiers.is_const, "const "),
        (qualifiers.is_volatile, "volatile "),
        (qualifiers.is_restrict, "restrict "),
        (qualifiers.is_atomic, "_Atomic "),
    ];
    let standard = standard.into_iter().filter(|&(present, _)| present).map(|(_, word)| word.to_owned());
    qualifiers.user.iter().map(|name| format!("${name} ")).chain(standard).collect()
}

fn int_name(kind: IntKind) -> &'static str {
    match kind {
        IntKind::Bool => "_Bool",
        IntKind::Char => "char",
        IntKind::SChar => "signed char",
        IntKind::UChar => "unsigned char",
        IntKind::Short => "short",
        IntKind::UShort => "unsigned short",
        IntKind::Int => "int",
        IntKind::UInt => "unsigned int",
        IntKind::Long => "long",
        IntKind::ULong => "unsigned long",
        IntKind::LongLong => "long long",
        IntKind::ULongLong => "unsigned long long",
        IntKind::Int128 => "__int128",
        IntKind::UInt128 => "unsigned __int128",
    }
}
