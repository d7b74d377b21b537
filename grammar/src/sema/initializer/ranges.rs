//! GNU's `[first ... last] = value`, whose value is evaluated once and stored many times.

use std::ops::Range;

use super::stores::Stores;
use crate::diagnostic::Result;
use crate::sema::Checker;
use crate::sema::build::{constant, implicit, node};
use crate::span::Span;
use crate::typed::{Conversion, Expr, ExprKind, InitItem, InitValue, Initializer, LocalKind};

/// Every copy is an item of the typed tree, so a few ranges could otherwise ask for any amount of memory.
const MAX_REPEATED_ITEMS: u64 = 1 << 22;

/// One range of a designation. Its last element is initialised first.
pub(super) struct Repeat {
    /// How many elements come before the last.
    pub more: u64,
    pub stride: u64,
}

impl Checker {
    /// Copies the items since `mark`, which initialise the bits of `part`, to the other elements of the ranges.
    pub(super) fn repeat(
        &mut self,
        stores: &mut Stores,
        mark: usize,
        part: Range<u64>,
        repeats: &[Repeat],
        span: Span,
    ) -> Result<()> {
        let mut copies = Vec::new();
        let mut weight = 0;
        for (bits, item) in stores.since(mark) {
            let value = match &mut item.value {
                InitValue::Expr(value) => InitValue::Expr(self.share(value)),
                InitValue::Bytes(bytes, span) => {
                    weight += bytes.len() as u64 / 64;
                    InitValue::Bytes(bytes.clone(), *span)
                }
            };
            copies.push((bits.clone(), InitItem { value, ..*item }));
        }
        let count = repeats.iter().fold(1u64, |count, repeat| count.saturating_mul(repeat.more.saturating_add(1)));
        let cost = count.saturating_mul((weight + copies.len() as u64).max(1));
        self.repeated_items = self.repeated_items.saturating_add(cost);
        if self.repeated_items > MAX_REPEATED_ITEMS {
            bail!(span, "ranges in initialisers may set at most {MAX_REPEATED_ITEMS} elements in one file");
        }
        for mut number in (1..count).rev() {
            let mut back = 0;
            for repeat in repeats.iter().rev() {
                back += number % (repeat.more + 1) * repeat.stride;
                number /= repeat.more + 1;
            }
            let moved = |bits: &Range<u64>| bits.start - back * 8..bits.end - back * 8;
            stores.clear(moved(&part));
            for (bits, item) in &copies {
                stores.add(moved(bits), InitItem { offset: item.offset - back, ..item.clone() });
            }
        }
        Ok(())
    }

    /// Gives an expression for the same value, which does not repeat the side effects of this one.
    fn share(&mut self, value: &mut Expr) -> Expr {
        let (ty, span) = (value.ty, value.span);
        if let Some(bits) = self.fold(value) {
            return constant(ty, bits, span);
        }
        if self.is_static_context() {
            return value.clone();
        }
        let original = std::mem::replace(value, constant(ty, 0, span));
        if self.types.is_scalar(ty) {
            let (local, assignment) = self.assign_hidden(original);
            *value = assignment;
            return self.load_hidden(local, span);
        }
        let local = self.new_local(None, LocalKind::CompoundLiteral, ty, span);
        self.function.block_locals.push(local);
        let items = vec![InitItem { offset: 0, bits: None, ty, field: None, value: InitValue::Expr(original) }];
        *value =
            implicit(Conversion::Load, node(ExprKind::CompoundLiteral(local, Initializer { items }), ty, span), ty);
        implicit(Conversion::Load, node(ExprKind::Local(local), ty, span), ty)
    }
}
