//! What a type says about who controls a pointer: `__user`, `$kernel` and `__force`.

use super::{TypeId, Types};

/// The `$qualifier` that the attribute `address_space(1)` stands for.
pub const USER: &str = "user";
/// The one that the attribute `force` stands for.
pub const FORCE: &str = "__force";

/// Who controls a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    User,
    Kernel,
}

impl Types {
    fn has(&self, ty: TypeId, qualifier: &str) -> bool {
        self.qualifiers(ty).user.iter().any(|name| name.as_str() == qualifier)
    }

    /// Whether what has this type is a user pointer, or an array of them: `char __user *`, or `$user long`.
    pub fn is_user_pointer(&self, ty: TypeId) -> bool {
        self.has(ty, USER) || self.pointee(self.innermost_element(ty)).is_some_and(|target| self.has(target, USER))
    }

    /// Who controls the result of a cast to this pointer type, if the cast says.
    pub fn control_by_cast(&self, ty: TypeId) -> Option<Control> {
        let target = self.pointee(ty)?;
        if self.is_user_pointer(ty) {
            return Some(Control::User);
        }
        let mut levels = std::iter::successors(Some(ty), |&ty| self.pointee(self.innermost_element(ty)));
        (self.has(target, "kernel") || levels.any(|ty| self.has(ty, FORCE))).then_some(Control::Kernel)
    }

    /// The type for a copy of an object that may lie in user space, as in `typeof(*p)`.
    pub fn outside_user_space(&mut self, ty: TypeId) -> TypeId {
        if !self.has(ty, USER) {
            return ty;
        }
        let mut others = self.qualifiers(ty).clone();
        others.user.retain(|name| name.as_str() != USER);
        let bare = self.unqualified(ty);
        self.qualified(bare, &others)
    }
}
