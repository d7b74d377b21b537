//! Places, values and conditions.

use std::mem::{replace, take};

use tagc_grammar::arith;
use tagc_grammar::scalar::{BinaryOp, Bits, Scalar, UnaryOp};
use tagc_grammar::span::Span;
use tagc_grammar::typed::{Conversion, Expr, ExprKind, LocalId, Stride};
use tagc_grammar::types::{Length, TypeId, Types};

use super::Flow;
use super::memory::{Base, Want};
use super::store::{Content, ENDLESS, Facet, Location, Store};
use crate::qualifiers::subject::Subject;

/// The value of an integer or pointer constant, as a signed number.
pub(super) fn constant(types: &Types, expr: &Expr) -> Option<i64> {
    let scalar = types.scalar(expr.ty).filter(|scalar| !scalar.is_float())?;
    match &expr.kind {
        ExprKind::Const(bits) => Some(arith::cast(scalar, Scalar::I64, *bits) as i64),
        ExprKind::Convert { conversion: Conversion::Scalar, operand, .. } => constant(types, operand),
        ExprKind::Convert { conversion: Conversion::ToBool, operand, .. } => {
            Some((constant(types, operand)? != 0).into())
        }
        ExprKind::Unary(UnaryOp::Negate, operand) => constant(types, operand)?.checked_neg(),
        _ => None,
    }
}

pub(super) fn without_casts(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Convert { conversion: Conversion::Scalar, operand, .. } => without_casts(operand),
        _ => expr,
    }
}

impl<'u> Flow<'u> {
    pub(super) fn local(&mut self, id: LocalId) -> Location {
        self.bases.start(Base::Local(self.depth(), self.frame().function, id))
    }

    pub(super) fn is_own_local(&self, place: Location) -> bool {
        matches!(self.bases.get(place.base), Base::Local(depth, ..) if depth >= self.depth())
    }

    pub(super) fn places(&mut self, expr: &'u Expr) -> Vec<Location> {
        let (unit, program, types) = (self.frame().function.unit, &self.declarations.program, self.types());
        match &expr.kind {
            ExprKind::Local(id) => vec![self.local(*id)],
            ExprKind::Object(id) => vec![self.object(program.resolve_object(unit, *id))],
            ExprKind::Function(id) => vec![self.bases.start(Base::Function(program.resolve_function(unit, *id)))],
            ExprKind::String(id) => vec![self.bases.start(Base::String(unit, *id))],
            ExprKind::CompoundLiteral(id, initializer) => {
                self.declare(*id, Some(initializer), expr.span);
                vec![self.local(*id)]
            }
            ExprKind::Deref(pointer) => self.value(pointer).targets,
            ExprKind::Member(record, member) => {
                let field = types.field(*member);
                let places: Vec<_> = self.places(record).iter().map(|place| place.moved(field.offset as i64)).collect();
                if !types.qualifiers(field.ty).user.is_empty() {
                    let (level, name) =
                        (self.annotation(field.ty).levels[0], field.name.as_ref().map_or("", |it| it.as_str()));
                    for &place in &places {
                        self.begin(elements(types, place, field.ty), &level, field.span, Subject::Member(name));
                    }
                }
                places
            }
            _ => self.value(expr).targets,
        }
    }

    fn load(&mut self, places: Vec<Location>, ty: TypeId, span: Span) -> Content {
        self.touch(&places, span);
        match self.types().is_scalar(ty) {
            true => self.read(&places, Facet::Scalar, Want { pointer: self.types().is_pointer(ty), assumed: false }),
            false => Content::pointing(places),
        }
    }

    pub(super) fn assign(&mut self, places: &[Location], value: &Content, ty: TypeId, span: Span) {
        let types = self.types();
        if !self.store.reached {
            return;
        }
        self.touch(places, span);
        if !types.is_scalar(ty) {
            return self.copy(places, &value.targets, types.size(ty).unwrap_or(0));
        }
        self.check_escape(places, value, span);
        let want = Want { pointer: types.is_pointer(ty), assumed: false };
        let old = if want.pointer && value.targets.is_empty() {
            self.read(places, Facet::Scalar, want).targets
        } else {
            Vec::new()
        };
        self.write(places, value, want.pointer);
        self.collect(&old);
    }

    pub(super) fn value(&mut self, expr: &'u Expr) -> Content {
        if !self.store.reached {
            return Content::default();
        }
        self.spend(1);
        let types = self.types();
        match &expr.kind {
            ExprKind::Convert { conversion: Conversion::ArrayDecay | Conversion::FunctionDecay, operand, .. }
            | ExprKind::AddressOf(operand) => {
                let places = self.places(operand);
                self.note_array(&places, operand.ty);
                Content::pointing(places)
            }
            ExprKind::Convert { operand, written, .. } => {
                let mut value = self.value(operand);
                if *written {
                    self.trust(&mut value, expr);
                    self.note_cast(&value, expr);
                }
                value
            }
            ExprKind::Unary(UnaryOp::Not, operand) => {
                self.value(operand);
                Content::default()
            }
            // A later test of this truth value is as good as one of the pointer.
            ExprKind::Binary(BinaryOp::Ne, operand, right) if constant(types, right) == Some(0) => {
                Content::pointing(self.value(operand).targets)
            }
            ExprKind::Unary(_, operand) => Content::pointing(self.value(operand).targets),
            ExprKind::Binary(op, left, right) if !op.is_comparison() => {
                let targets = [self.value(left).targets, self.value(right).targets].concat();
                let bytes = match (op, constant(types, right)) {
                    (BinaryOp::Add, Some(bytes)) => bytes,
                    (BinaryOp::Sub, Some(bytes)) => bytes.wrapping_neg(),
                    _ => 0,
                };
                Content::pointing(targets.into_iter().map(|target| target.moved(bytes)))
            }
            ExprKind::Binary(_, left, right) | ExprKind::PointerDifference { left, right, .. } => {
                [left, right].into_iter().for_each(|operand| _ = self.value(operand));
                Content::default()
            }
            ExprKind::PointerOffset { left, right, subtract, stride } => self.offset(left, right, *subtract, stride),
            ExprKind::And(..) | ExprKind::Or(..) => {
                let fails = self.branch(expr);
                self.merge(fails);
                Content::default()
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                let fails = self.branch(condition);
                let mut value = self.value(then);
                let after = replace(&mut self.store, fails);
                value.add(&self.value(otherwise));
                self.merge(after);
                value
            }
            ExprKind::Comma(first, second) => {
                self.value(first);
                self.value(second)
            }
            ExprKind::Assign(target, source) => {
                let (places, value) = (self.places(target), self.value(source));
                self.note_store(&places, target, source, &value);
                self.assign(&places, &value, target.ty, expr.span);
                value
            }
            ExprKind::Update(update) => {
                let places = self.places(&update.target);
                self.value(&update.value);
                self.note_update(update);
                let old = self.load(places.clone(), update.target.ty, expr.span);
                let size = update.stride.as_ref().map_or(0, size_of_stride);
                let new = Content::pointing(old.targets.iter().map(|target| target.indexed(size, ENDLESS)));
                self.write(&places, &new, update.stride.is_some());
                if update.postfix { old } else { new }
            }
            ExprKind::Call(..) => self.call(expr).1,
            ExprKind::Statements(block, last) => self.statements(block, last.as_deref()),
            ExprKind::Const(_)
            | ExprKind::VaStart(_)
            | ExprKind::VaArg(_)
            | ExprKind::VaCopy(..)
            | ExprKind::VaEnd(_) => Content::default(),
            _ => {
                let places = self.places(expr);
                self.load(places, expr.ty, expr.span)
            }
        }
    }

    /// A cast that names states puts the value, and what it points to, in them.
    fn trust(&mut self, value: &mut Content, cast: &Expr) {
        let levels = self.annotation(cast.ty).levels;
        if self.any_stated(&levels) {
            let (replaced, words) = (self.lattice.orders(levels[0].stated), "this cast makes it");
            value.states.retain(|state| !replaced.contains(state.qualifier));
            self.presume(value, &levels[..1], cast.span, words);
            self.change_levels(&value.targets, &levels[1..], self.active, cast.span, words);
        }
    }

    fn offset(&mut self, left: &'u Expr, right: &'u Expr, subtract: bool, stride: &Stride) -> Content {
        let (types, size) = (self.types(), size_of_stride(stride));
        let (first, second) = (self.value(left), self.value(right));
        let (pointer, base, index) =
            if types.is_pointer(left.ty) { (first, left, right) } else { (second, right, left) };
        let count = match &base.kind {
            ExprKind::Convert { conversion: Conversion::ArrayDecay, operand, .. } => length(types, operand.ty),
            _ => ENDLESS,
        };
        let known = constant(types, index).filter(|_| matches!(stride, Stride::Fixed(_)));
        let moved = |target: &Location| match known {
            Some(index) => target.moved(index.wrapping_mul(if subtract { -(size as i64) } else { size as i64 })),
            None => target.indexed(size, count),
        };
        Content { targets: Content::pointing(pointer.targets.iter().map(moved)).targets, ..pointer }
    }

    /// Evaluates a condition. Leaves the store of the runs in which it holds, and gives that of the others.
    pub(super) fn branch(&mut self, condition: &'u Expr) -> Store {
        let types = self.types();
        if !self.store.reached {
            return Store::default();
        }
        if let Some(known) = constant(types, condition) {
            return if known == 0 { take(&mut self.store) } else { Store::default() };
        }
        match &condition.kind {
            ExprKind::Unary(UnaryOp::Not, operand) => self.branch_unless(operand),
            ExprKind::Convert { conversion: Conversion::ToBool, operand, .. } => self.branch(operand),
            ExprKind::Convert { conversion: Conversion::Scalar, operand, .. }
                if types.size(condition.ty) >= types.size(operand.ty) && !types.is_float(operand.ty) =>
            {
                self.branch(operand)
            }
            ExprKind::Comma(first, second) => {
                self.value(first);
                self.branch(second)
            }
            ExprKind::And(left, right) => {
                let (mut fails, later) = (self.branch(left), self.branch(right));
                self.join(&mut fails, &later);
                fails
            }
            ExprKind::Or(left, right) => {
                let (holds, fails) = (self.branch_unless(left), self.branch(right));
                self.merge(holds);
                fails
            }
            ExprKind::Binary(op, left, right) if op.is_comparison() => self.comparison(*op, left, right),
            ExprKind::Call(..) if !types.is_pointer(condition.ty) => {
                self.branch_on_call(condition, |result| result != 0)
            }
            _ if let Some(fails) = self.test_character(condition) => fails,
            _ => {
                let value = self.value(condition);
                self.spend(self.store.entries.len());
                self.test_against_null(&value, condition.span)
            }
        }
    }

    fn branch_unless(&mut self, condition: &'u Expr) -> Store {
        let fails = self.branch(condition);
        replace(&mut self.store, fails)
    }

    fn comparison(&mut self, op: BinaryOp, left: &'u Expr, right: &'u Expr) -> Store {
        let types = self.types();
        if [left, right].into_iter().all(|operand| constant(types, operand) != Some(0)) {
            self.note_comparison([left, right]);
        }
        match (op, constant(types, left), constant(types, right)) {
            (BinaryOp::Ne, _, Some(0)) => return self.branch(left),
            (BinaryOp::Ne, Some(0), _) => return self.branch(right),
            (BinaryOp::Eq, _, Some(0)) => return self.branch_unless(left),
            (BinaryOp::Eq, Some(0), _) => return self.branch_unless(right),
            (_, _, Some(bound))
                if matches!(left.kind, ExprKind::Call(..)) && types.scalar(left.ty).is_some_and(Scalar::is_signed) =>
            {
                let bits = |number: i64| i128::from(number) as Bits;
                let holds = |result| arith::binary(op, Scalar::I64, bits(result), bits(bound)) != Some(0);
                return self.branch_on_call(left, holds);
            }
            _ => {}
        }
        let (first, second) = (self.value(left), self.value(right));
        let equal = self.store.clone();
        // Where `f != stdin`, `f` is something else.
        if let (BinaryOp::Eq | BinaryOp::Ne, [other]) = (op, &second.targets[..])
            && let ExprKind::Convert { conversion: Conversion::Load, operand, .. } = &without_casts(left).kind
            && let ExprKind::Local(id) = operand.kind
            && self.bases.is_linear(*other)
        {
            let (place, targets) = (self.local(id), first.targets.iter().copied().filter(|it| it != other).collect());
            self.write(&[place], &Content { targets, ..first }, true);
        }
        if op == BinaryOp::Eq { replace(&mut self.store, equal) } else { equal }
    }

    /// Keeps apart the ways out of a function that return different constants.
    fn branch_on_call(&mut self, call: &'u Expr, holds: impl Fn(i64) -> bool) -> Store {
        let (exits, _) = self.call(call);
        let (mut when_true, mut when_false) = (Store::default(), Store::default());
        for (result, store) in &exits {
            if result.is_none_or(&holds) {
                self.join(&mut when_true, store);
            }
            if result.is_none_or(|result| !holds(result)) {
                self.join(&mut when_false, store);
            }
        }
        self.store = when_true;
        when_false
    }
}

fn size_of_stride(stride: &Stride) -> u64 {
    if let Stride::Fixed(size) = stride { *size } else { 1 }
}

fn length(types: &Types, array: TypeId) -> u32 {
    match types.array(array) {
        // A last member with one element is an old way to write a flexible one.
        Some((_, Length::Fixed(length @ 2..))) => u32::try_from(length).unwrap_or(ENDLESS),
        _ => ENDLESS,
    }
}

/// Any of the innermost elements of the array at `place`, or the place itself if it is no array.
fn elements(types: &Types, place: Location, ty: TypeId) -> Location {
    match types.size(types.innermost_element(ty)).filter(|&size| size > 0 && types.is_array(ty)) {
        Some(size) => {
            place.indexed(size, types.size(ty).and_then(|all| u32::try_from(all / size).ok()).unwrap_or(ENDLESS))
        }
        None => place,
    }
}
