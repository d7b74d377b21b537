//! Compatible and composite types (C17 6.2.7).

use rustc_hash::{FxHashMap, FxHashSet};

use super::{IntKind, Length, Signature, TypeId, TypeKind, Types};

/// Pairs already found compatible. Typedefs share parts of types, so without this a comparison could be exponential.
type Seen = FxHashSet<(TypeId, TypeId)>;

impl Types {
    pub fn compatible(&self, a: TypeId, b: TypeId) -> bool {
        self.agree(a, b, true, &mut Seen::default())
    }

    /// Whether the types are compatible but for their outermost qualifiers.
    pub fn compatible_unqualified(&self, a: TypeId, b: TypeId) -> bool {
        self.agree(a, b, false, &mut Seen::default())
    }

    /// The type of an argument that no prototype describes.
    pub fn default_promotion(&self, ty: TypeId) -> TypeId {
        match self.int_kind(ty) {
            Some(kind) => TypeId::int(kind.max(IntKind::Int)),
            None if self.plain(ty) == TypeId::FLOAT => TypeId::DOUBLE,
            None => self.plain(ty),
        }
    }

    fn agree(&self, a: TypeId, b: TypeId, qualifiers: bool, seen: &mut Seen) -> bool {
        if qualifiers && self.qualifiers(a).standard() != self.qualifiers(b).standard() {
            return false;
        }
        if self.plain(a) == self.plain(b) {
            return true;
        }
        match (self.kind(a), self.kind(b)) {
            (TypeKind::Enum(_), TypeKind::Int(_)) | (TypeKind::Int(_), TypeKind::Enum(_)) => {
                self.int_kind(a) == self.int_kind(b)
            }
            (&TypeKind::Pointer(a), &TypeKind::Pointer(b)) => self.agree(a, b, true, seen),
            (&TypeKind::Array(a, m), &TypeKind::Array(b, n)) => {
                !matches!((m, n), (Length::Fixed(m), Length::Fixed(n)) if m != n) && self.agree(a, b, false, seen)
            }
            (TypeKind::Function(f), TypeKind::Function(g)) => !seen.insert((a, b)) || self.signatures_agree(f, g, seen),
            _ => false,
        }
    }

    fn signatures_agree(&self, f: &Signature, g: &Signature, seen: &mut Seen) -> bool {
        if !self.agree(f.result, g.result, false, seen) {
            return false;
        }
        if f.prototype && g.prototype {
            return f.variadic.is_some() == g.variadic.is_some()
                && f.parameters.len() == g.parameters.len()
                && f.parameters.iter().zip(&g.parameters).all(|(&a, &b)| self.agree(a, b, false, seen));
        }
        let full = if f.prototype { f } else { g };
        full.variadic.is_none()
            && full.parameters.iter().all(|&ty| self.agree(ty, self.default_promotion(ty), false, seen))
    }

    /// All that two compatible types say between them, with the `$qualifiers` of both.
    pub fn composite(&mut self, a: TypeId, b: TypeId) -> TypeId {
        self.merge(a, b, &mut FxHashMap::default())
    }

    fn merge(&mut self, a: TypeId, b: TypeId, done: &mut FxHashMap<(TypeId, TypeId), TypeId>) -> TypeId {
        if a == b {
            return a;
        }
        if let Some(&merged) = done.get(&(a, b)) {
            return merged;
        }
        let mut key = self.entries[a.index()].key.clone();
        let other = self.entries[b.index()].key.clone();
        key.qualifiers.add(&other.qualifiers);
        match (&mut key.kind, other.kind) {
            (TypeKind::Pointer(a), TypeKind::Pointer(b)) => *a = self.merge(*a, b, done),
            (TypeKind::Array(a, m), TypeKind::Array(b, n)) => {
                *a = self.merge(*a, b, done);
                if matches!((*m, n), (Length::Unknown, _) | (_, Length::Fixed(_)) | (Length::Star, Length::Variable(_)))
                {
                    *m = n;
                }
            }
            (TypeKind::Function(f), TypeKind::Function(g)) => {
                let mut merged = Signature::clone(if f.prototype { f } else { &g });
                merged.result = self.merge(f.result, g.result, done);
                for (parameter, &other) in merged.parameters.iter_mut().zip(&g.parameters) {
                    *parameter = self.merge(*parameter, other, done);
                }
                if let (Some(qualifiers), Some(other)) = (&mut merged.variadic, &g.variadic) {
                    qualifiers.add(other);
                }
                *f = merged.into();
            }
            _ => {}
        }
        let merged = self.intern_key(key);
        done.insert((a, b), merged);
        merged
    }
}
