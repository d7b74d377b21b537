//! Adds the body of a function to the graph.
//!
//! The value of a struct or union is the address of a place that holds it.

use tagc_grammar::scalar::{BinaryOp, UnaryOp};
use tagc_grammar::span::Span;
use tagc_grammar::typed::{
    Block, Body, Conversion, Expr, ExprKind, InitValue, Initializer, LocalId, Stmt, StmtKind, Stride,
};
use tagc_grammar::types::{FieldRef, RecordKind, TypeId, Types};

use super::Builder;
use super::modelled::Operand;
use crate::effects::graph::*;
use crate::effects::term::Term;
use crate::effects::term::names::UNKNOWN;
use crate::program::FunctionRef;

/// A struct with more members than this, at any depth, has the rest copied as blocks.
const MOST_MEMBERS: usize = 64;

#[derive(Clone, Copy)]
enum Place {
    /// A scalar variable whose address is never taken.
    Private(Node),
    Memory {
        address: Node,
        size: u64,
        is_bit_field: bool,
    },
}

struct Code<'b, 'p, 'u> {
    builder: &'b mut Builder<'p, 'u>,
    unit: usize,
    types: &'u Types,
    body: &'u Body,
    locals: Vec<Place>,
    /// The state at the `case`s of the innermost `switch`, and how many regions are open there.
    switch: (StateId, usize),
    /// For each open loop or `switch`: whether a jump from outside may enter it.
    regions: Vec<bool>,
    has_labels: bool,
}

pub(super) fn define<'u>(builder: &mut Builder<'_, 'u>, function: FunctionRef, body: &'u Body) {
    let (routine, types) = (builder.routines[&function], builder.program.types(function.unit));
    builder.within(routine, ENTRY, |builder| {
        let (locals, regions) = Default::default();
        let (unit, switch) = (function.unit, (ANY_TIME, 0));
        let mut code = Code { builder, unit, types, body, locals, switch, regions, has_labels: false };
        for local in &body.locals {
            let place = if types.is_scalar(local.ty) && !local.address_taken {
                Place::Private(code.graph().node([]))
            } else {
                let address = code.temporary();
                code.memory(address, local.ty)
            };
            code.locals.push(place);
        }
        for index in 0..body.parameters.len() {
            let (ty, mut value) = (body.locals[index].ty, code.graph().routines[routine].parameters[index]);
            if types.is_arithmetic(ty) && types.size(ty) < Some(4) {
                value = code.graph().node([Source::Computed(value)]);
            }
            code.assign(code.locals[index], ty, value);
        }
        code.block(&body.block);
    });
}

impl<'u> Code<'_, '_, 'u> {
    fn graph(&mut self) -> &mut Graph<'u> {
        &mut self.builder.graph
    }

    fn temporary(&mut self) -> Node {
        let object = self.builder.graph.object(Kind::Local, Some(self.builder.routine));
        self.graph().address(object)
    }

    fn size(&self, ty: TypeId) -> u64 {
        self.types.size(ty).unwrap_or(END)
    }

    fn memory(&self, address: Node, ty: TypeId) -> Place {
        Place::Memory { address, size: self.size(ty), is_bit_field: false }
    }

    fn block(&mut self, block: &'u Block) {
        block.statements.iter().for_each(|stmt| self.statement(stmt));
    }

    /// Builds two alternatives, and goes on from either.
    fn fork<T>(&mut self, first: impl FnOnce(&mut Self) -> T, second: impl FnOnce(&mut Self) -> T) -> [T; 2] {
        let before = self.builder.state;
        let first = first(self);
        let after = std::mem::replace(&mut self.builder.state, before);
        let second = second(self);
        self.builder.state = self.builder.graph.merge(after, self.builder.state);
        [first, second]
    }

    /// Builds a loop or a `switch`.
    fn region(&mut self, is_loop: bool, work: impl FnOnce(&mut Self)) {
        let (before, repeats) = (self.builder.state, self.builder.repeats);
        let head = self.graph().state(State::AnyTime);
        self.builder.state = head;
        self.builder.repeats |= is_loop;
        self.builder.graph.routines[self.builder.routine].repeats |= is_loop;
        self.regions.push(false);
        work(self);
        if self.regions.pop() == Some(false) {
            self.graph().states[head] = State::Region { before, end: self.builder.graph.states.len() };
        }
        (self.builder.state, self.builder.repeats) = (head, repeats || self.has_labels);
    }

    /// Control may arrive here from anywhere in the function.
    fn land(&mut self) {
        self.regions.fill(true);
        (self.builder.state, self.builder.repeats, self.has_labels) = (ANY_TIME, true, true);
        self.builder.graph.routines[self.builder.routine].repeats = true;
    }

    fn statement(&mut self, stmt: &'u Stmt) {
        match &stmt.kind {
            StmtKind::Empty => {}
            StmtKind::Expr(expr) | StmtKind::AssertType(expr, _) | StmtKind::ChangeType(expr, _) => self.discard(expr),
            StmtKind::Block(block) => self.block(block),
            StmtKind::Declare { local, size, initializer } => {
                size.iter().for_each(|size| self.discard(size));
                self.declare(*local, initializer.as_ref(), stmt.span);
            }
            StmtKind::If { condition, then, otherwise } => {
                self.discard(condition);
                self.fork(|code| code.statement(then), |code| otherwise.iter().for_each(|stmt| code.statement(stmt)));
            }
            StmtKind::While { condition, body } => self.repeat(Some(condition), body, None),
            StmtKind::DoWhile { body, condition } => self.repeat(None, body, Some(condition)),
            StmtKind::For { condition, step, body } => self.repeat(condition.as_deref(), body, step.as_deref()),
            StmtKind::Switch(switch) => {
                self.discard(&switch.value);
                let (outer, before) = (self.switch, self.builder.state);
                self.region(false, |code| {
                    (code.switch, code.builder.state) = ((before, code.regions.len()), UNREACHED);
                    code.statement(&switch.body);
                });
                self.switch = outer;
            }
            StmtKind::Label(label) if self.body[*label].name.is_some() => self.land(),
            StmtKind::Label(_) => {
                self.regions.iter_mut().skip(self.switch.1).for_each(|is_entered| *is_entered = true);
                self.builder.state = self.builder.graph.merge(self.builder.state, self.switch.0);
            }
            StmtKind::Return(value) => {
                let value = value.as_ref().map_or(NOTHING, |value| self.value(value));
                self.builder.give_back(value);
                self.builder.state = UNREACHED;
            }
            StmtKind::ComputedGoto(target) => {
                self.discard(target);
                self.builder.state = UNREACHED;
            }
            StmtKind::Goto(_) | StmtKind::Break | StmtKind::Continue => self.builder.state = UNREACHED,
        }
    }

    fn repeat(&mut self, first: Option<&'u Expr>, body: &'u Stmt, last: Option<&'u Expr>) {
        self.region(true, |code| {
            let head = code.builder.state;
            first.iter().for_each(|expr| code.discard(expr));
            code.statement(body);
            // `continue` leads here too.
            code.builder.state = head;
            last.iter().for_each(|expr| code.discard(expr));
        });
    }

    fn declare(&mut self, id: LocalId, initializer: Option<&'u Initializer>, span: Span) {
        let (local, place) = (&self.body[id], self.locals[id.index()]);
        for item in initializer.iter().flat_map(|initializer| &initializer.items) {
            let part = match place {
                Place::Private(_) => place,
                Place::Memory { address, .. } => {
                    let mut address = self.graph().step(address, Step::By(item.offset as i64));
                    if let Some(field) = item.field.filter(|&field| self.types.field(field).ty == item.ty) {
                        address = self.narrow(address, field);
                    }
                    let size =
                        item.bits.map_or(self.size(item.ty), |bits| u64::from(bits.shift + bits.width).div_ceil(8));
                    Place::Memory { address, size, is_bit_field: item.bits.is_some() }
                }
            };
            match (&item.value, part) {
                (InitValue::Expr(value), _) => {
                    let value = self.value(value);
                    self.assign(part, item.ty, value);
                }
                (InitValue::Bytes(bytes, _), Place::Memory { address, size, .. }) => {
                    let text = Term::text(bytes.split(|&byte| byte == 0).next().unwrap_or_default());
                    if bytes.iter().skip_while(|&&byte| byte != 0).any(|&byte| byte != 0) {
                        let some = self.graph().number(1);
                        self.builder.store(address, size, some);
                    }
                    let recipe = self.graph().recipe(text, &[], ANY_TIME);
                    self.builder.write(address, size, Content::Text { recipe, may_fail: false }, true);
                }
                (InitValue::Bytes(..), Place::Private(_)) => {}
            }
        }
        if let (Some(cleanup), Place::Memory { address, .. }) = (local.cleanup, place) {
            let callee = self.builder.function(self.builder.program.resolve_function(self.unit, cleanup));
            self.builder.within(self.builder.routine, ANY_TIME, |builder| builder.call(callee, vec![address], span));
        }
    }

    fn assign(&mut self, place: Place, ty: TypeId, value: Node) {
        match place {
            Place::Private(variable) => self.graph().sources[variable].push(Source::Copy(value)),
            Place::Memory { address, .. } if self.types.record_id(ty).is_some() => {
                self.copy(address, value, ty, &mut { MOST_MEMBERS });
            }
            Place::Memory { address, size, is_bit_field } => {
                let value = if is_bit_field { self.graph().node([Source::Computed(value)]) } else { value };
                self.builder.store(address, size, value);
            }
        }
    }

    /// Member by member, so that each keeps its own term.
    fn copy(&mut self, to: Node, from: Node, ty: TypeId, budget: &mut usize) {
        let size = self.size(ty);
        let record = self.types.record_id(ty).map(|id| (id, self.types.record(id)));
        if let Some((id, record)) = record.filter(|(_, record)| {
            let is_plain = record.fields.iter().all(|field| field.bits.is_none());
            record.kind == RecordKind::Struct && record.fields.len() <= *budget && is_plain
        }) {
            *budget -= record.fields.len();
            for (index, field) in (0..).zip(&record.fields) {
                let [to, from] = [to, from].map(|whole| {
                    let member = self.member(whole, FieldRef { record: id, index });
                    self.narrow(member, FieldRef { record: id, index })
                });
                self.copy(to, from, field.ty, budget);
            }
        } else if self.types.array(ty).is_some_and(|(element, _)| self.size(element) == 1) {
            let recipe = self.graph().recipe(Term::Argument(0), &[from], ANY_TIME);
            self.builder.move_pointers(to, from, size);
            self.builder.write(to, size, Content::Text { recipe, may_fail: false }, false);
        } else {
            let is_pointer = !self.types.is_arithmetic(ty);
            let value = self.graph().node([Source::Load { from, size, is_pointer }]);
            self.builder.store(to, size, value);
        }
    }

    fn member(&mut self, record: Node, field: FieldRef) -> Node {
        let (offset, record_size) = (self.types.field(field).offset, self.types.record(field.record).size);
        self.graph().step(record, Step::Member { offset, record_size })
    }

    /// Holds a pointer to an array member to that member. The last member may be longer than its type says.
    fn narrow(&mut self, address: Node, field: FieldRef) -> Node {
        let (record, ty) = (self.types.record(field.record), self.types.field(field).ty);
        if record.kind != RecordKind::Struct || !self.types.is_array(ty) {
            return address;
        }
        let size = if field.index as usize + 1 == record.fields.len() { END } else { self.size(ty) };
        self.graph().step(address, Step::Array(if size == 0 { END } else { size }))
    }

    fn place(&mut self, expr: &'u Expr) -> Place {
        let address = match &expr.kind {
            ExprKind::Local(id) => return self.locals[id.index()],
            ExprKind::CompoundLiteral(id, initializer) => {
                self.declare(*id, Some(initializer), expr.span);
                return self.locals[id.index()];
            }
            ExprKind::Object(id) => self.builder.named_object(self.unit, *id, expr.span),
            ExprKind::Function(id) => self.builder.function(self.builder.program.resolve_function(self.unit, *id)),
            ExprKind::String(id) => self.builder.literal(self.unit, *id),
            ExprKind::Deref(pointer) => self.value(pointer),
            ExprKind::Member(record, field) => {
                let record = self.address(record);
                let address = self.member(record, *field);
                if let Some(bits) = self.types.field(*field).bits {
                    let size = u64::from(bits.shift + bits.width).div_ceil(8);
                    return Place::Memory { address, size, is_bit_field: true };
                }
                address
            }
            _ => self.value(expr),
        };
        self.memory(address, expr.ty)
    }

    fn address(&mut self, expr: &'u Expr) -> Node {
        match self.place(expr) {
            Place::Memory { address, .. } => address,
            Place::Private(_) => ANYTHING,
        }
    }

    fn read(&mut self, place: Place, ty: TypeId) -> Node {
        match place {
            Place::Private(variable) => variable,
            Place::Memory { address, .. } if !self.types.is_scalar(ty) => address,
            Place::Memory { address: from, size, is_bit_field } => {
                let is_pointer = self.types.is_pointer(ty);
                let value = self.graph().node([Source::Load { from, size, is_pointer }]);
                if is_bit_field { self.graph().node([Source::Computed(value)]) } else { value }
            }
        }
    }

    fn discard(&mut self, expr: &'u Expr) {
        if expr.is_place() {
            self.place(expr);
        } else {
            self.value(expr);
        }
    }

    fn value(&mut self, expr: &'u Expr) -> Node {
        match &expr.kind {
            ExprKind::Const(0) if self.types.is_pointer(expr.ty) => NOTHING,
            ExprKind::Const(bits) => self.constant(*bits, expr),
            ExprKind::Convert { conversion, operand, .. } => self.convert(*conversion, operand, expr),
            ExprKind::AddressOf(place) => self.address(place),
            ExprKind::Unary(op, operand) => {
                let operand = self.value(operand);
                if *op == UnaryOp::Negate {
                    let zero = self.graph().number(0);
                    return self.binary(BinaryOp::Sub, [zero, operand], expr.ty);
                }
                self.graph().node([if *op == UnaryOp::Not {
                    Source::Compared(operand)
                } else {
                    Source::Computed(operand)
                }])
            }
            ExprKind::Binary(op, left, right) => {
                let operands = [self.value(left), self.value(right)];
                self.binary(*op, operands, expr.ty)
            }
            ExprKind::PointerOffset { left, right, subtract, stride } => {
                let (mut pointer, mut index) = (self.value(left), self.value(right));
                if !self.types.is_pointer(left.ty) {
                    std::mem::swap(&mut pointer, &mut index);
                }
                // An exact step from a variable could be repeated without end.
                let is_array = matches!(left.kind, ExprKind::Convert { conversion: Conversion::ArrayDecay, .. });
                let step = match (self.graph().constant(index), stride) {
                    (Some(0), _) => Step::By(0),
                    (Some(index), &Stride::Fixed(size)) if is_array && !subtract => {
                        index.checked_mul(size as i64).map_or(Step::Index(size), Step::By)
                    }
                    _ => index_step(stride),
                };
                self.graph().step(pointer, step)
            }
            ExprKind::PointerDifference { left, right, .. } => {
                let operands = [self.value(left), self.value(right)];
                self.graph().node(operands.map(Source::Compared))
            }
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                let operands = [self.value(left), self.fork(|code| code.value(right), |_| NOTHING)[0]];
                self.graph().node(operands.map(Source::Compared))
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.discard(condition);
                let ways = self.fork(|code| code.value(then), |code| code.value(otherwise));
                self.graph().node(ways.map(Source::Copy))
            }
            ExprKind::Comma(first, second) => {
                self.discard(first);
                self.value(second)
            }
            ExprKind::Assign(target, value) => {
                let (place, value) = (self.place(target), self.value(value));
                self.assign(place, target.ty, value);
                let is_cut = matches!(place, Place::Memory { is_bit_field: true, .. });
                if is_cut { self.graph().node([Source::Computed(value)]) } else { value }
            }
            ExprKind::Update(update) => {
                let (place, operand) = (self.place(&update.target), self.value(&update.value));
                let old = self.read(place, update.target.ty);
                let new = match &update.stride {
                    Some(stride) => self.graph().step(old, index_step(stride)),
                    None => self.graph().node([Source::Computed(old), Source::Computed(operand)]),
                };
                self.assign(place, update.target.ty, new);
                if update.postfix { old } else { new }
            }
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, expr.span),
            ExprKind::Statements(block, value) => {
                self.block(block);
                value.as_ref().map_or(NOTHING, |value| self.value(value))
            }
            ExprKind::VaStart(list) => {
                let (list, rest) = (self.value(list), self.builder.graph.routines[self.builder.routine].rest);
                self.builder.store(list, 8, rest);
                NOTHING
            }
            ExprKind::VaArg(list) => {
                let (from, is_pointer) = (self.value(list), !self.types.is_arithmetic(expr.ty));
                self.graph().node([Source::Load { from, size: 8, is_pointer }])
            }
            ExprKind::VaCopy(to, from) => {
                let (to, from) = (self.value(to), self.value(from));
                let rest = self.graph().node([Source::Load { from, size: 8, is_pointer: true }]);
                self.builder.store(to, 8, rest);
                NOTHING
            }
            ExprKind::VaEnd(list) => {
                self.discard(list);
                NOTHING
            }
            ExprKind::Local(_)
            | ExprKind::Object(_)
            | ExprKind::Function(_)
            | ExprKind::String(_)
            | ExprKind::Deref(_)
            | ExprKind::Member(..)
            | ExprKind::CompoundLiteral(..) => {
                let place = self.place(expr);
                self.read(place, expr.ty)
            }
        }
    }

    fn constant(&mut self, bits: u128, expr: &Expr) -> Node {
        if self.types.is_pointer(expr.ty) {
            // Small numbers are markers, such as `SIG_IGN`.
            let is_marker = (bits as i64).unsigned_abs() < 256;
            return if is_marker { NOTHING } else { self.forge(NOTHING, expr) };
        }
        if self.types.is_float(expr.ty) || self.size(expr.ty) > 8 {
            return self.graph().node([Source::Compared(NOTHING)]);
        }
        self.graph().number(bits as i64)
    }

    /// A pointer made from an integer. That of a function may be any function's, even the C library's.
    fn forge(&mut self, number: Node, expr: &Expr) -> Node {
        self.graph().forges = true;
        if self.types.pointee(expr.ty).is_some_and(|target| self.types.is_function(target)) {
            let effect = Term::plain(UNKNOWN, [Term::text(b"a function at a computed address")]);
            self.builder.act(effect, &[], ANY_TIME, expr.span, "makes a function pointer from an integer".to_owned());
        }
        number
    }

    fn binary(&mut self, op: BinaryOp, operands: [Node; 2], ty: TypeId) -> Node {
        use BinaryOp::{Add, Eq, Ge, Gt, Le, Lt, Mul, Ne, Or, Sub};
        // Enough for the flags of `open` and the sizes of buffers.
        let folded = match (op, operands.map(|operand| self.builder.graph.constant(operand))) {
            (Or, [Some(left), Some(right)]) => Some(left | right),
            (Add, [Some(left), Some(right)]) => Some(left.wrapping_add(right)),
            (Sub, [Some(left), Some(right)]) => Some(left.wrapping_sub(right)),
            (Mul, [Some(left), Some(right)]) => Some(left.wrapping_mul(right)),
            _ => None,
        };
        match (folded, self.types.scalar(ty)) {
            (Some(number), Some(scalar)) if scalar.size() <= 8 => {
                self.graph().number(scalar.wrap(number as u128) as i64)
            }
            _ if matches!(op, Eq | Ne | Lt | Le | Gt | Ge) => self.graph().node(operands.map(Source::Compared)),
            _ => self.graph().node(operands.map(Source::Computed)),
        }
    }

    fn convert(&mut self, conversion: Conversion, operand: &'u Expr, expr: &Expr) -> Node {
        match conversion {
            Conversion::Load => self.value(operand),
            Conversion::FunctionDecay => self.address(operand),
            Conversion::ArrayDecay => {
                let address = self.address(operand);
                if let ExprKind::Member(_, field) = operand.kind { self.narrow(address, field) } else { address }
            }
            Conversion::ToVoid => {
                self.discard(operand);
                NOTHING
            }
            Conversion::ToBool => {
                let operand = self.value(operand);
                self.graph().node([Source::Compared(operand)])
            }
            Conversion::ToUnion(_) => {
                let (value, address) = (self.value(operand), self.temporary());
                self.assign(self.memory(address, operand.ty), operand.ty, value);
                address
            }
            Conversion::Scalar => {
                let (value, types) = (self.value(operand), self.types);
                match (self.graph().constant(value), types.scalar(expr.ty)) {
                    (Some(number), Some(scalar)) => self.constant(scalar.wrap(number as u128), expr),
                    _ if types.is_pointer(expr.ty) && !types.is_pointer(operand.ty) => self.forge(value, expr),
                    _ if types.is_float(expr.ty) || self.size(expr.ty) < self.size(operand.ty) => {
                        self.graph().node([Source::Computed(value)])
                    }
                    _ => value,
                }
            }
        }
    }

    fn call(&mut self, callee: &'u Expr, arguments: &'u [Expr], span: Span) -> Node {
        let program = self.builder.program;
        let Some(function) = program.callee(self.unit, callee).filter(|&it| program.function(it).body.is_none()) else {
            let callee = self.value(callee);
            let arguments = arguments.iter().map(|argument| self.value(argument)).collect();
            return self.builder.call(callee, arguments, span);
        };
        let named = program.signature(function).parameters.len();
        let operand = |(index, argument): (usize, &'u Expr)| {
            // What `scanf` fills through `&n`, or `stat` through its pointer, ends with that number or struct.
            let is_variable = index >= named
                && matches!(&argument.kind, ExprKind::AddressOf(place) if !matches!(place.kind, ExprKind::Deref(_)));
            let target =
                self.types.pointee(argument.ty).filter(|&target| is_variable || self.types.record_id(target).is_some());
            Operand { node: self.value(argument), size: target.map_or(END, |target| self.size(target)) }
        };
        let operands: Vec<_> = arguments.iter().enumerate().map(operand).collect();
        let result = self.builder.call_modelled(function, &operands, span);
        if program.function(function).entity.link_name.as_str().ends_with("setjmp") {
            self.land();
        }
        result
    }
}

fn index_step(stride: &Stride) -> Step {
    Step::Index(if let Stride::Fixed(size) = stride { *size } else { 1 })
}
