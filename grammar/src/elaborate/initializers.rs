//! The initialisers of automatic objects, as stores.

use super::build::{self, constant, displaced, evaluate, node};
use super::places::Place;
use super::{Elaborator, Home};
use crate::core::{Op, Primitive, Stmt, Type};
use crate::diagnostic::Result;
use crate::span::Span;
use crate::typed::{InitItem, InitValue, Initializer, LocalId};

impl Elaborator<'_, '_> {
    pub(super) fn initialize(
        &mut self,
        id: LocalId,
        initializer: &Initializer,
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Result<()> {
        let whole = self.local(id, span);
        if !self.covers(initializer, id) {
            out.push(evaluate(match (self.homes[id.index()], whole.clone()) {
                (Home::Object(object), Place::Memory(address)) => {
                    let size = constant(self.function.objects[object.index()].size.into(), Type::SIZE, span);
                    node(
                        Op::Primitive(Primitive::Fill),
                        [address, constant(0, Type::INT, span), size],
                        Type::Void,
                        span,
                    )
                }
                (_, place) => self.assign(place, constant(0, self.ty(self.body[id].ty, span)?, span), span),
            }));
        }
        for item in &initializer.items {
            let busy = self.busy.len();
            let value = match &item.value {
                InitValue::Expr(value) => self.value(value)?,
                InitValue::Bytes(bytes, span) => {
                    let literal = self.linker.literal(self.unit_index, bytes, *span);
                    build::load(
                        node(Op::Global(literal), [], Type::POINTER, *span),
                        Type::Aggregate(bytes.len() as u32),
                        *span,
                    )
                }
            };
            let place = match whole.clone() {
                Place::Memory(address) => self.place_at(displaced(address, item.offset), item.ty, item.bits)?,
                variable => variable,
            };
            // A lone value is shown with the name that it initialises.
            let at = if initializer.items.len() == 1 { span } else { value.span };
            out.push(evaluate(self.assign(place, value, at)));
            self.spare.extend(self.busy.drain(busy..));
        }
        Ok(())
    }

    /// Whether the items leave no byte for zeros.
    fn covers(&self, initializer: &Initializer, id: LocalId) -> bool {
        let types = &self.unit.types;
        let end = |filled: u64, item: &InitItem| {
            let size = match &item.value {
                InitValue::Expr(_) => types.size(item.ty)?,
                InitValue::Bytes(bytes, _) => bytes.len() as u64,
            };
            (item.offset == filled && item.bits.is_none()).then_some(filled + size)
        };
        initializer.items.iter().try_fold(0, end) == types.size(self.body[id].ty)
    }
}
