//! The constraints of statements and expressions.

use tagc_grammar::span::Span;
use tagc_grammar::typed::{Body, Conversion, Expr, ExprKind, InitValue, Initializer, LocalId, Stmt, StmtKind};
use tagc_grammar::types::{FieldRef, TypeId, Types};

use super::Inference;
use crate::program::FunctionRef;
use crate::qualifiers::Casts;
use crate::qualifiers::annotation::Annotation;
use crate::qualifiers::cells::{Cell, Signature, Value};
use crate::qualifiers::solver::{Kind, Var, Why};
use crate::qualifiers::subject::Subject;
use crate::walk::Node;

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub cell: Cell,
    /// The qualifier of the pointer through which it is reached.
    pub address: Option<Var>,
}

pub(super) struct Code<'i, 'u> {
    inference: &'i mut Inference<'u>,
    unit: usize,
    types: &'u Types,
    /// `None` in the initialiser of a global.
    function: Option<(&'u str, &'u Body, Signature)>,
    locals: Vec<Place>,
}

impl<'i, 'u> Code<'i, 'u> {
    pub fn outside_functions(inference: &'i mut Inference<'u>, unit: usize) -> Self {
        Self { types: inference.types(unit), inference, unit, function: None, locals: Vec::new() }
    }

    pub fn function(inference: &'i mut Inference<'u>, function: FunctionRef) {
        let declarations = inference.declarations;
        let Some(body) = &declarations.program.function(function).body else { return };
        let signature = inference.signatures[&function].clone();
        let mut code = Self::outside_functions(inference, function.unit);
        for (index, local) in body.locals.iter().enumerate() {
            let (annotation, subject) = (code.annotation(local.ty), Subject::Variable(local.name.as_str()));
            let cell = match index < body.parameters.len() {
                true => signature.parameters[index],
                false => code.inference.declare(code.unit, local.ty, &annotation, local.span, subject),
            };
            code.inference.note_local(function, index, cell, &annotation);
            let place = code.inference.variable(cell, &annotation, local.span, subject);
            code.locals.push(place);
            if let Some(cleanup) = local.cleanup.map(|id| declarations.program.resolve_function(code.unit, id)) {
                let callee = code.inference.instantiate(cleanup, local.span);
                code.pass(callee, declarations.name(cleanup), &[place.pointer()], None, local.span);
            }
        }
        code.function = Some((declarations.name(function), body, signature));
        body.block.statements.iter().for_each(|stmt| code.statement(stmt));
    }

    fn annotation(&self, ty: TypeId) -> Annotation {
        Annotation::of(self.types, ty, self.inference.declarations.lattice())
    }

    fn why(&mut self, span: Span, verb: &'static str, subject: Subject<'u>) -> Why {
        self.inference.cells.graph.why(span, verb, subject)
    }

    fn local_name(&self, id: LocalId) -> Subject<'u> {
        Subject::Variable(self.function.as_ref().map_or("", |&(_, body, _)| body[id].name.as_str()))
    }

    fn statement(&mut self, stmt: &'u Stmt) {
        match &stmt.kind {
            StmtKind::Declare { local, size, initializer } => {
                size.iter().for_each(|size| _ = self.value(size));
                if let Some(initializer) = initializer {
                    self.initialize(self.locals[local.index()].cell, initializer, self.local_name(*local));
                }
            }
            StmtKind::Return(Some(expr)) => {
                let value = self.value(expr);
                if let Some((name, _, Signature { result, .. })) = self.function {
                    let why = self.why(stmt.span, "it becomes", Subject::Result(name));
                    self.inference.cells.store(value, result, why);
                }
            }
            StmtKind::AssertType(expr, ty) => {
                let (value, why) =
                    (self.value(expr), self.why(stmt.span, "it is checked by", Subject::Other("this assertion")));
                self.inference.assert(value, &self.annotation(*ty).levels, why);
            }
            StmtKind::ChangeType(expr, ty) => {
                let why = self.why(stmt.span, "comes from", Subject::Other("this `change_type`"));
                let mut cell = self.place(expr).cell;
                for level in self.annotation(*ty).levels {
                    let given = self.inference.cells.graph.var();
                    self.inference.cells.graph.give(given, level.stated & self.inference.active, why);
                    self.inference.cells.store(Value { var: Some(given), pointee: None }, cell, Why::NONE);
                    cell = self.inference.cells.pointee(cell);
                }
            }
            _ => self.children(Node::Stmt(stmt)),
        }
    }

    fn children(&mut self, node: Node<'u>) {
        node.children(&mut |child| match child {
            Node::Stmt(stmt) => self.statement(stmt),
            Node::Expr(expr) => _ = self.value(expr),
        });
    }

    pub fn initialize(&mut self, whole: Cell, initializer: &'u Initializer, name: Subject<'u>) {
        for item in &initializer.items {
            let InitValue::Expr(expr) = &item.value else { continue };
            let value = self.value(expr);
            let (cell, subject) = match item.field {
                Some(member) => (self.inference.member(self.unit, member), self.member_name(member)),
                None => (whole, name),
            };
            let why = self.why(expr.span, "it initialises", subject);
            self.store(value, cell, item.ty, why);
        }
    }

    fn member_name(&self, member: FieldRef) -> Subject<'u> {
        Subject::Member(self.types.field(member).name.as_ref().map_or("", |name| name.as_str()))
    }

    /// A value that is no place is put in one.
    fn place(&mut self, expr: &'u Expr) -> Place {
        let (unit, program) = (self.unit, &self.inference.declarations.program);
        let cell = match &expr.kind {
            ExprKind::Local(id) | ExprKind::CompoundLiteral(id, _) => {
                let place = self.locals.get(id.index()).copied();
                let place = place.unwrap_or_else(|| Place { cell: self.inference.cells.place(), address: None });
                if let ExprKind::CompoundLiteral(_, initializer) = &expr.kind {
                    self.initialize(place.cell, initializer, Subject::Other("a compound literal"));
                }
                return place;
            }
            ExprKind::Object(id) => return self.inference.global(program.resolve_object(unit, *id)),
            ExprKind::Function(id) => self.inference.instantiate(program.resolve_function(unit, *id), expr.span),
            // Nothing can be written to a literal.
            ExprKind::String(_) => self.inference.cells.view(),
            ExprKind::Deref(pointer) => {
                let pointer = self.value(pointer);
                return Place { cell: self.target(pointer), address: pointer.var };
            }
            ExprKind::Member(record, member) => {
                let (whole, cell) = (self.place(record), self.inference.member(unit, *member));
                self.inference.view_as(whole.cell, unit, member.record);
                let why = self.why(expr.span, "it is part of", self.member_name(*member));
                if self.inference.user.is_some() {
                    return Place { cell: self.inference.member_of(whole.cell, cell, why), ..whole };
                }
                let cells = &mut self.inference.cells;
                cells.graph.edge(cells.entry(whole.cell).read, cells.entry(cell).written, Kind::Use, why);
                return Place { cell, ..whole };
            }
            _ => {
                let (value, cell) = (self.value(expr), self.inference.cells.place());
                self.store(value, cell, expr.ty, Why::NONE);
                cell
            }
        };
        Place { cell, address: None }
    }

    fn target(&mut self, pointer: Value) -> Cell {
        pointer.pointee.unwrap_or_else(|| self.inference.cells.place())
    }

    /// A place that is about to be read or written.
    fn access(&mut self, expr: &'u Expr, writes: bool) -> Cell {
        let (place, writable) = (self.place(expr), self.inference.writable);
        if writes && !writable.is_empty() {
            let why = self.why(expr.span, "it is used as", Subject::Other("a pointer that is written through"));
            self.inference.require(place.pointer(), writable, why);
        }
        self.inference.follow(place.pointer(), if writes { "written through" } else { "read through" }, expr.span);
        place.cell
    }

    fn load(&mut self, cell: Cell, ty: TypeId) -> Value {
        if self.note_use(cell, ty) {
            self.inference.cells.load(cell)
        } else {
            Value { var: Some(self.inference.cells.entry(cell).read), pointee: None }
        }
    }

    fn store(&mut self, value: Value, cell: Cell, ty: TypeId, why: Why) {
        let value = if self.note_use(cell, ty) { value } else { Value { pointee: None, ..value } };
        self.inference.cells.store(value, cell, why);
    }

    /// Gives whether a value of this type can hold an address, or part of one.
    fn note_use(&mut self, cell: Cell, ty: TypeId) -> bool {
        let types = self.types;
        if let Some(record) = types.record_id(ty).filter(|_| types.plain(ty) != TypeId::VA_LIST_TAG) {
            self.inference.view_as(cell, self.unit, record);
        }
        if types.is_scalar(ty) {
            self.inference.use_as_scalar(cell, types.size(ty) == Some(8));
        }
        types.is_pointer(ty) || types.is_integer(ty) && !types.is_bool(ty) || types.plain(ty) == TypeId::VA_LIST_TAG
    }

    fn value(&mut self, expr: &'u Expr) -> Value {
        match &expr.kind {
            ExprKind::Const(_) => Value::default(),
            ExprKind::Convert { conversion, written, operand } => self.convert(expr, *conversion, *written, operand),
            ExprKind::AddressOf(place) => self.place(place).pointer(),
            ExprKind::Unary(_, operand) => self.value(operand),
            ExprKind::Binary(op, left, right) if !op.is_comparison() => {
                let operands = [left, right].map(|operand| (&**operand, self.value(operand)));
                let [left, right] = self.inference.address_arithmetic(self.types, *op, operands);
                self.inference.cells.join(left, right)
            }
            ExprKind::Binary(_, left, right)
            | ExprKind::PointerDifference { left, right, .. }
            | ExprKind::And(left, right)
            | ExprKind::Or(left, right) => {
                let [left, right] = [left, right].map(|operand| Value { pointee: None, ..self.value(operand) });
                // A truth value or a distance is no address.
                if self.inference.user.is_some() { Value::default() } else { self.inference.cells.join(left, right) }
            }
            ExprKind::PointerOffset { left, right, .. } => {
                let (first, second) = (self.value(left), self.value(right));
                let (pointer, index) = if self.types.is_pointer(left.ty) { (first, second) } else { (second, first) };
                // In `(char *)0 + address` the index is the address.
                if self.inference.user.is_some() && pointer.pointee.is_none() && pointer.var.is_none() {
                    index
                } else {
                    pointer
                }
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.value(condition);
                self.either(then, otherwise)
            }
            ExprKind::Comma(first, second) => {
                self.value(first);
                self.value(second)
            }
            ExprKind::Assign(target, source) => {
                let (cell, value) = (self.access(target, true), self.value(source));
                self.assign(value, cell, target, expr.span);
                value
            }
            ExprKind::Update(update) => {
                let (cell, value) = (self.access(&update.target, true), self.value(&update.value));
                if update.stride.is_none() {
                    self.assign(value, cell, &update.target, expr.span);
                }
                self.load(cell, update.target.ty)
            }
            ExprKind::Call(callee, arguments) => self.call(expr, callee, arguments),
            ExprKind::Statements(block, value) => {
                block.statements.iter().for_each(|stmt| self.statement(stmt));
                value.as_ref().map(|value| self.value(value)).unwrap_or_default()
            }
            ExprKind::VaStart(_) | ExprKind::VaArg(_) | ExprKind::VaCopy(..) | ExprKind::VaEnd(_) => {
                self.argument_list(expr)
            }
            _ if self.types.is_function(expr.ty) => self.place(expr).pointer(),
            _ => {
                let cell = self.access(expr, false);
                self.load(cell, self.types.innermost_element(expr.ty))
            }
        }
    }

    fn either(&mut self, left: &'u Expr, right: &'u Expr) -> Value {
        let (left, right) = (self.value(left), self.value(right));
        self.inference.cells.join(left, right)
    }

    fn assign(&mut self, value: Value, cell: Cell, target: &Expr, span: Span) {
        let subject = match target.kind {
            ExprKind::Local(id) => self.local_name(id),
            ExprKind::Object(id) => {
                Subject::Variable(self.inference.declarations.program.units[self.unit][id].entity.name.as_str())
            }
            ExprKind::Member(_, member) => self.member_name(member),
            _ => Subject::Other("memory, through a pointer"),
        };
        let why = self.why(span, "it is stored in", subject);
        self.store(value, cell, target.ty, why);
    }

    fn convert(&mut self, expr: &'u Expr, conversion: Conversion, written: bool, operand: &'u Expr) -> Value {
        let mut value = match conversion {
            Conversion::ArrayDecay | Conversion::FunctionDecay => return self.place(operand).pointer(),
            _ => self.value(operand),
        };
        match conversion {
            Conversion::ToUnion(member) => {
                let cell = self.inference.member(self.unit, member);
                let why = self.why(expr.span, "it is stored in", self.member_name(member));
                self.store(std::mem::take(&mut value), cell, operand.ty, why);
            }
            Conversion::ToBool => value.pointee = None,
            Conversion::Scalar if self.inference.declarations.options.casts == Casts::CQual => {
                value.pointee = value.pointee.and_then(|pointee| self.lossy(pointee, operand.ty, expr.ty));
            }
            Conversion::Scalar => {
                value.pointee = value.pointee.map(|pointee| self.recast(pointee, operand.ty, expr.ty))
            }
            _ => {}
        }
        if !written {
            return value;
        }
        if self.inference.user.is_some() {
            return self.inference.cast(self.types, value, expr);
        }
        // C's own qualifiers in a cast only satisfy the compiler.
        let (annotation, lattice) = (self.annotation(expr.ty), self.inference.declarations.lattice());
        let stated =
            (annotation.stated() & self.inference.active).iter().filter(|&it| lattice.name(it).starts_with('$'));
        let replaced = lattice.orders(stated.collect());
        if replaced.is_empty() {
            return value;
        }
        let why = self.why(expr.span, "comes from", Subject::Other("this cast"));
        self.inference.trust(value, &annotation.levels, replaced, why)
    }

    /// A pointer that is cast to one to a scalar may be used to read the bytes of a record.
    fn recast(&mut self, pointee: Cell, from: TypeId, to: TypeId) -> Cell {
        let to_scalar = |ty| self.types.pointee(ty).is_some_and(|target| self.types.is_scalar(target));
        if to_scalar(from) || !to_scalar(to) {
            return pointee;
        }
        let cells = &mut self.inference.cells;
        let view = cells.view();
        cells.entry_mut(view).is_scalar = true;
        cells.link(pointee, view, Why::NONE);
        view
    }

    /// CQual's rule: only the levels that both types have keep their qualifiers.
    fn lossy(&mut self, pointee: Cell, from: TypeId, to: TypeId) -> Option<Cell> {
        let types = self.types;
        let (from, to) = (types.pointee(from)?, types.pointee(to)?);
        if types.is_function(from) != types.is_function(to) {
            return None;
        }
        if types.depth(from) == types.depth(to) || types.is_function(from) {
            return Some(pointee);
        }
        let copy = self.inference.embed(self.unit, to);
        self.inference.cells.link_qualifiers(pointee, copy, Why::NONE);
        Some(copy)
    }

    fn call(&mut self, call: &'u Expr, callee: &'u Expr, arguments: &'u [Expr]) -> Value {
        let declarations = self.inference.declarations;
        let named = declarations.program.callee(self.unit, callee);
        let pointer = self.value(callee);
        let (function, values) = (self.target(pointer), arguments.iter().map(|it| self.value(it)).collect::<Vec<_>>());
        self.inference.follow(pointer, "called", callee.span);
        self.inference.inspect_call(self.unit, named, call, &values);
        let declared = self.types.pointee(callee.ty).and_then(|ty| self.types.signature(ty));
        let fixed = match named.and(self.inference.cells.shape(function).signature.as_ref()) {
            Some(signature) => Some(signature.parameters.len()),
            None => declared.filter(|it| it.variadic.is_some()).map(|it| it.parameters.len()),
        };
        if named.is_none() && fixed.is_some() {
            self.inference.signature_of(function, 0, true);
        }
        let result = self.pass(function, named.map_or("", |it| declarations.name(it)), &values, fixed, call.span);
        if self.types.is_void(call.ty) { Value::default() } else { self.load(result, call.ty) }
    }

    /// The arguments after the `fixed` ones go to `...`. Gives the result's cell.
    fn pass(&mut self, function: Cell, name: &'u str, arguments: &[Value], fixed: Option<usize>, span: Span) -> Cell {
        let fixed = fixed.unwrap_or(arguments.len());
        let signature = self.inference.signature_of(function, fixed, false);
        for (index, &value) in arguments.iter().enumerate() {
            if let Some(cell) = if index < fixed { Some(signature.parameters[index]) } else { signature.rest } {
                let why = self.why(span, "it is passed as", Subject::Argument(name, index));
                self.inference.cells.store(value, cell, why);
            }
        }
        signature.result
    }

    /// A `va_list` is a cell that holds any of the arguments.
    fn argument_list(&mut self, expr: &'u Expr) -> Value {
        let list = |this: &mut Self, pointer| {
            let pointer = this.value(pointer);
            this.target(pointer)
        };
        let (to, from) = match &expr.kind {
            ExprKind::VaStart(to) => (list(self, to), self.function.as_ref().and_then(|function| function.2.rest)),
            ExprKind::VaCopy(to, from) => (list(self, to), Some(list(self, from))),
            ExprKind::VaArg(from) => {
                let from = list(self, from);
                return self.inference.cells.load(from);
            }
            _ => return Value::default(),
        };
        if let Some(from) = from {
            let (value, why) =
                (self.inference.cells.load(from), self.why(expr.span, "it is put in", Subject::Other("a `va_list`")));
            self.inference.cells.store(value, to, why);
        }
        Value::default()
    }
}

impl Place {
    fn pointer(self) -> Value {
        Value { var: self.address, pointee: Some(self.cell) }
    }
}
