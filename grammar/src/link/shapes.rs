//! Keeps as much of C's types as a debugger needs.

use std::rc::Rc;

use super::Linker;
use crate::core::{Member, Shape, ShapeId};
use crate::types::{IntKind, Length, TypeId, TypeKind};

impl Linker<'_> {
    /// `None` in the library, which the debugger does not look into.
    pub fn shape(&mut self, unit: usize, ty: TypeId) -> Option<ShapeId> {
        if self.is_library(unit) {
            return None;
        }
        let (owner, mut open) = (Rc::clone(&self.units[unit]), Vec::new());
        let types = &owner.types;
        let (known, shapes) = (&mut self.shapes, &mut self.program.shapes);
        // Records may point to each other, so a shape gets its id before its content.
        let mut id_of = |ty: TypeId, open: &mut Vec<_>, shapes: &mut Vec<_>| {
            *known.entry((unit, types.plain(ty))).or_insert_with(|| {
                open.push((ty, shapes.len()));
                shapes.push(Shape::Opaque);
                ShapeId::new(shapes.len() - 1)
            })
        };
        let wanted = id_of(ty, &mut open, shapes);
        while let Some((ty, index)) = open.pop() {
            let mut part = |ty| id_of(ty, &mut open, shapes);
            let shape = match *types.kind(ty) {
                TypeKind::Int(IntKind::Char) => Shape::Character,
                TypeKind::Pointer(target) => Shape::Pointer(part(target)),
                TypeKind::Array(element, Length::Fixed(length)) => Shape::Array(part(element), Some(length)),
                TypeKind::Array(element, _) => Shape::Array(part(element), None),
                TypeKind::Record(id) if types.record(id).complete => {
                    let members = types.record(id).fields.iter().map(|field| Member {
                        name: field.name.as_ref().map(ToString::to_string).unwrap_or_default(),
                        offset: field.offset,
                        shape: part(field.ty),
                        bits: field.bits.map(|bits| (bits.shift, bits.width)),
                    });
                    Shape::Record { size: types.record(id).size, members: members.collect() }
                }
                _ => types.scalar(ty).map_or(Shape::Opaque, Shape::Number),
            };
            shapes[index] = shape;
        }
        Some(wanted)
    }
}
