//! Evaluates the initialiser of a static object to bytes and relocations.

use std::collections::BTreeMap;

use super::Checker;
use super::constant::{Constant, Evaluator, Folded};
use crate::arith;
use crate::diagnostic::{Diagnostic, Result};
use crate::scalar::{BinaryOp, Bits, Scalar};
use crate::typed::{Conversion, Expr, ExprKind, Image, InitValue, Initializer, Relocation, Symbol, Unit};
use crate::types::{BitField, Types};

/// Stores that are at most this far apart share a run of bytes.
const MAX_GAP: u64 = 32;
const POINTER_SIZE: u64 = 8;

/// The parts of a symbol's initial bytes that lie in a range, by their offset in that range.
pub(super) fn runs_within(unit: &Unit, symbol: Symbol, offset: u64, size: u64) -> Vec<(u64, &[u8])> {
    let end = offset + size;
    match symbol {
        Symbol::String(id) => vec![(0, &unit[id].bytes[offset as usize..end as usize])],
        Symbol::Object(id) => {
            let runs = &unit[id].image.bytes;
            let first = runs.partition_point(|(start, bytes)| start + bytes.len() as u64 <= offset);
            let inside = runs[first..].iter().take_while(|(start, _)| *start < end);
            inside
                .map(|(start, bytes)| {
                    let (from, to) = (offset.max(*start), end.min(start + bytes.len() as u64));
                    (from - offset, &bytes[(from - start) as usize..(to - start) as usize])
                })
                .collect()
        }
        Symbol::Function(_) => Vec::new(),
    }
}

/// The relocations of a symbol that overlap a range.
pub(super) fn relocations_within(unit: &Unit, symbol: Symbol, offset: u64, size: u64) -> &[Relocation] {
    let Symbol::Object(id) = symbol else { return &[] };
    let all = &unit[id].image.relocations;
    let rest = &all[all.partition_point(|relocation| relocation.offset + POINTER_SIZE <= offset)..];
    &rest[..rest.partition_point(|relocation| relocation.offset < offset + size)]
}

enum Data<'a> {
    Number(Bits, Option<BitField>),
    Bytes(&'a [u8]),
    Address(Relocation),
}

struct Store<'a> {
    offset: u64,
    size: u64,
    data: Data<'a>,
}

struct Collector<'a> {
    types: &'a Types,
    unit: &'a Unit,
    evaluator: Evaluator<'a>,
    stores: Vec<Store<'a>>,
}

impl<'a> Collector<'a> {
    fn bytes(&mut self, offset: u64, bytes: &'a [u8]) {
        self.stores.push(Store { offset, size: bytes.len() as u64, data: Data::Bytes(bytes) });
    }

    fn value(&mut self, offset: u64, field: Option<BitField>, value: &Expr) -> Folded<()> {
        let Some(scalar) = self.types.scalar(value.ty) else { return self.record(offset, value) };
        let size = field.map_or(scalar.size() as u64, |field| field.bytes().into());
        let data = match self.evaluator.value(value)? {
            Constant { base: None, bits } => Data::Number(bits, field),
            Constant { base: Some(target), bits } if field.is_none() => {
                Data::Address(Relocation { offset, target, addend: bits as i64, span: value.span })
            }
            _ => return Err(value.span),
        };
        self.stores.push(Store { offset, size, data });
        Ok(())
    }

    fn record(&mut self, offset: u64, value: &Expr) -> Folded<()> {
        match &value.kind {
            ExprKind::Convert { conversion: Conversion::ToUnion(_), operand, .. } => self.value(offset, None, operand),
            ExprKind::Conditional { condition, then, otherwise } => {
                let branch = if self.evaluator.truth(condition)? { then } else { otherwise };
                self.record(offset, branch)
            }
            ExprKind::Convert { conversion: Conversion::Load, operand, .. } => {
                let size = self.types.size(value.ty).ok_or(value.span)?;
                let (source, from) = self.evaluator.readable(operand, size)?;
                for (at, bytes) in runs_within(self.unit, source, from, size) {
                    self.bytes(offset + at, bytes);
                }
                for relocation in relocations_within(self.unit, source, from, size) {
                    let at = relocation.offset.checked_sub(from).filter(|at| at + POINTER_SIZE <= size);
                    let offset = offset + at.ok_or(value.span)?;
                    let data = Data::Address(Relocation { offset, ..*relocation });
                    self.stores.push(Store { offset, size: POINTER_SIZE, data });
                }
                Ok(())
            }
            _ => Err(value.span),
        }
    }
}

/// Zeroed runs that cover all the stores.
fn blank_runs(stores: &[Store]) -> Vec<(u64, Vec<u8>)> {
    let mut ranges: Vec<_> = stores.iter().map(|store| (store.offset, store.offset + store.size)).collect();
    ranges.sort_unstable();
    let mut runs: Vec<(u64, Vec<u8>)> = Vec::new();
    for (from, to) in ranges {
        match runs.last_mut() {
            Some((start, bytes)) if from <= *start + bytes.len() as u64 + MAX_GAP => {
                bytes.resize(bytes.len().max((to - *start) as usize), 0);
            }
            _ => runs.push((from, vec![0; (to - from) as usize])),
        }
    }
    runs
}

fn apply(stores: &[Store]) -> Image {
    let mut runs = blank_runs(stores);
    let mut relocations = BTreeMap::new();
    for &Store { offset, size, ref data } in stores {
        while let Some((&at, _)) = relocations.range(offset.saturating_sub(POINTER_SIZE - 1)..offset + size).next() {
            relocations.remove(&at);
        }
        let index = runs.partition_point(|&(start, _)| start <= offset) - 1;
        let (start, run) = &mut runs[index];
        let target = &mut run[(offset - *start) as usize..][..size as usize];
        match *data {
            Data::Bytes(bytes) => target.copy_from_slice(bytes),
            Data::Number(bits, None) => target.copy_from_slice(&bits.to_le_bytes()[..size as usize]),
            Data::Number(bits, Some(BitField { shift, width })) => {
                let old = target.iter().rfold(0, |old, &byte| old << 8 | Bits::from(byte));
                let new = arith::binary(BinaryOp::Insert { shift, width }, Scalar::U128, old, bits).unwrap_or(old);
                target.copy_from_slice(&new.to_le_bytes()[..size as usize]);
            }
            Data::Address(relocation) => {
                target.fill(0);
                relocations.insert(offset, relocation);
            }
        }
    }
    runs.retain(|(_, bytes)| bytes.iter().any(|&byte| byte != 0));
    Image { bytes: runs, relocations: relocations.into_values().collect() }
}

impl Checker {
    pub(super) fn image(&self, initializer: &Initializer) -> Result<Image> {
        let evaluator = Evaluator::new(&self.types, &self.function.body.locals, Some(&self.unit));
        let mut collector = Collector { types: &self.types, unit: &self.unit, evaluator, stores: Vec::new() };
        for item in &initializer.items {
            match &item.value {
                InitValue::Bytes(bytes, _) => collector.bytes(item.offset, bytes),
                InitValue::Expr(value) => collector.value(item.offset, item.bits, value).map_err(|span| {
                    Diagnostic::error(span, "this is not a constant, so it cannot initialise a static object")
                })?,
            }
        }
        Ok(apply(&collector.stores))
    }
}
