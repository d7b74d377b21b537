//! The core program as the oracle reads it: nested lists on one line. `spec/oracle/core.ml` is the other side.

use std::cell::Cell;
use std::fmt::{self, Display, Formatter, from_fn};

use tagc_grammar::core::{
    Expr, Function, Global, Label, ObjectKind, Op, Primitive, Program, Stmt, StmtKind, Switch, Symbol, Type,
};
use tagc_grammar::scalar::{BinaryOp, Bits, UnaryOp};
use tagc_interpreter::host::HostCall;

pub(super) fn program(program: &Program) -> String {
    let printer = Printer { program, jump_sites: Cell::new(0) };
    let (start, read_only_end, data_end) = (program.start.index(), program.read_only_end, program.data_end);
    let (globals, functions) = (list(&program.globals, global), list(&program.functions, |f| printer.function(f)));
    tagc_grammar::stack::with_room(|| format!("({start} {read_only_end} {data_end} {globals} {functions})"))
}

pub(super) fn list<'a, T, D: Display>(items: &'a [T], each: impl Fn(&'a T) -> D) -> impl Display {
    from_fn(move |f| {
        f.write_str("(")?;
        items.iter().try_for_each(|item| write!(f, "{} ", each(item)))?;
        f.write_str(")")
    })
}

pub(super) fn optional(item: Option<impl Display>) -> impl Display {
    from_fn(move |f| match &item {
        Some(item) => item.fmt(f),
        None => f.write_str("-"),
    })
}

pub(super) fn hex(bytes: &[u8]) -> impl Display {
    from_fn(move |f| {
        f.write_str("x")?;
        bytes.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    })
}

fn label(label: Option<Label>) -> impl Display {
    optional(label.map(Label::index))
}

fn ty(ty: Type) -> impl Display {
    from_fn(move |f| match ty {
        Type::Void => f.write_str("void"),
        Type::Scalar(scalar) => scalar.fmt(f),
        Type::Aggregate(size) => write!(f, "(bytes {size})"),
    })
}

/// The semantics has negative numbers where the engines have two's complement.
fn number(bits: Bits, ty: Type) -> impl Display {
    from_fn(move |f| match ty {
        Type::Scalar(scalar) if scalar.is_signed() => (bits as i128).fmt(f),
        _ => bits.fmt(f),
    })
}

fn global(global: &Global) -> String {
    let bytes = list(&global.bytes, |(offset, bytes)| format!("({offset} {})", hex(bytes)));
    let relocations = list(&global.relocations, |relocation| {
        let (kind, id) = match relocation.target {
            Symbol::Function(id) => ("function", id.index()),
            Symbol::Global(id) => ("global", id.index()),
        };
        format!("({} {kind} {id} {})", relocation.offset, relocation.addend)
    });
    format!("({} {} {bytes} {relocations})", global.address, global.size)
}

fn host_call(call: HostCall) -> String {
    format!(
        "({} {} {} {})",
        call.name(),
        list(call.params(), |param| format!("{param:?}")),
        call.sends(),
        call.receives()
    )
}

struct Printer<'p> {
    program: &'p Program,
    /// The semantics tells the calls of `setjmp` apart by number.
    jump_sites: Cell<usize>,
}

impl Printer<'_> {
    fn function(&self, function: &Function) -> String {
        let Function { library, frame_size, frame_align, .. } = function;
        let parameters = list(&function.variables[..function.parameters], |parameter| ty(parameter.ty));
        let (varargs, variables) = (optional(function.varargs.map(|id| id.index())), function.variables.len());
        let objects = list(&function.objects, |object| {
            format!(
                "({} {} {} {})",
                object.offset,
                object.size,
                object.align,
                object.kind == ObjectKind::VariableLength
            )
        });
        let body = self.stmt(&function.body);
        format!("({library} {parameters} {varargs} {variables} {objects} {frame_size} {frame_align} {body})")
    }

    fn stmt(&self, stmt: &Stmt) -> impl Display {
        from_fn(move |f| {
            f.write_str("(")?;
            self.write_stmt(f, stmt)?;
            f.write_str(")")
        })
    }

    fn expr(&self, expr: &Expr) -> impl Display {
        from_fn(move |f| self.write_expr(f, expr))
    }

    fn write_stmt(&self, f: &mut Formatter<'_>, stmt: &Stmt) -> fmt::Result {
        match &stmt.kind {
            StmtKind::Expr(expr) => write!(f, "expr {}", self.expr(expr)),
            StmtKind::Seq(stmts) => {
                f.write_str("seq")?;
                stmts.iter().try_for_each(|stmt| self.stmt(stmt).fmt(f))
            }
            StmtKind::If(branch) => {
                let (then, otherwise) = (self.stmt(&branch.then), self.stmt(&branch.otherwise));
                write!(f, "if {} {}{then}{otherwise}", label(branch.join), self.expr(&branch.condition))
            }
            StmtKind::Loop(repeat) => {
                let (test, body, next) =
                    (self.expr(&repeat.condition), self.stmt(&repeat.body), self.stmt(&repeat.next));
                write!(f, "loop {} {} {test}{body}{next}", label(repeat.join), repeat.test_first)
            }
            StmtKind::Switch(switch) => {
                let Switch { value, cases, default, body, join } = &**switch;
                let cases = list(cases, |case| {
                    format!("({} {} {})", number(case.low, value.ty), number(case.high, value.ty), case.label.index())
                });
                write!(f, "switch {} {cases} {} {}{}", label(*join), label(*default), self.expr(value), self.stmt(body))
            }
            StmtKind::Break => f.write_str("break"),
            StmtKind::Continue => f.write_str("continue"),
            StmtKind::Goto(label) => write!(f, "goto {}", label.index()),
            StmtKind::Label(label) => write!(f, "label {}", label.index()),
            StmtKind::Join(label) => write!(f, "join {}", label.index()),
            StmtKind::Return(expr) => write!(f, "return {}", self.expr(expr)),
            StmtKind::Declare(id) => write!(f, "declare {}", id.index()),
            StmtKind::Begin(id) => write!(f, "begin {}", id.index()),
            StmtKind::Allocate(id, size) => write!(f, "allocate {} {}", id.index(), self.expr(size)),
            StmtKind::End(id) => write!(f, "end {}", id.index()),
        }
    }

    fn write_expr(&self, f: &mut Formatter<'_>, expr: &Expr) -> fmt::Result {
        let operand = || ty(expr.operands[0].ty);
        let result = ty(expr.ty);
        match &expr.op {
            Op::Block(block) => return write!(f, "(block {})", self.stmt(block)),
            Op::Const(bits) => write!(f, "((const {})", number(*bits, expr.ty)),
            Op::Private(id) => write!(f, "((private {})", id.index()),
            Op::Temp(id) => write!(f, "((temp {})", id.index()),
            Op::Object(id) => write!(f, "((object {})", id.index()),
            Op::Global(id) => write!(f, "((global {})", id.index()),
            Op::Function(id) => write!(f, "((function {})", id.index()),
            Op::Assign(id) => write!(f, "((assign {})", id.index()),
            Op::Bind(id) => write!(f, "((bind {})", id.index()),
            Op::Load if expr.ty == Type::Void => f.write_str("((load (bytes 0))"),
            Op::Load => write!(f, "((load {result})"),
            Op::Store => write!(f, "((store {result})"),
            Op::Unary(UnaryOp::Extract { shift, width }) => {
                write!(f, "((unary (extract {shift} {width}) {})", operand())
            }
            Op::Unary(op) => write!(f, "((unary {op} {})", operand()),
            Op::Binary(BinaryOp::Offset { scale }) => write!(f, "((binary (offset {scale}) {})", operand()),
            Op::Binary(BinaryOp::Difference { scale }) => write!(f, "((binary (difference {scale}) {})", operand()),
            Op::Binary(BinaryOp::Insert { shift, width }) => {
                write!(f, "((binary (insert {shift} {width}) {})", operand())
            }
            Op::Binary(op) => write!(f, "((binary {op} {})", operand()),
            Op::Cast => write!(f, "((cast {} {result})", operand()),
            Op::Field { field, offset } => write!(f, "((field {} {offset})", field.index()),
            Op::Call => write!(f, "((call {} {result})", list(&expr.operands[1..], |argument| ty(argument.ty))),
            Op::Choose(label) => write!(f, "((choose {})", label.index()),
            Op::Comma => f.write_str("((comma)"),
            Op::Primitive(primitive) => write!(f, "(({})", self.primitive(*primitive, expr.ty)),
        }?;
        expr.operands.iter().try_for_each(|operand| self.write_expr(f, operand))?;
        f.write_str(")")
    }

    fn primitive(&self, primitive: Primitive, result: Type) -> String {
        match primitive {
            Primitive::Malloc => "malloc".to_owned(),
            Primitive::Free => "free".to_owned(),
            Primitive::Measure => "measure".to_owned(),
            Primitive::Alloca(id) => format!("alloca {}", id.index()),
            Primitive::Copy => "copy".to_owned(),
            Primitive::Fill => "fill".to_owned(),
            Primitive::SetJump(join) => {
                format!("setjmp {} {}", self.jump_sites.replace(self.jump_sites.get() + 1), label(join))
            }
            Primitive::LongJump => "longjmp".to_owned(),
            Primitive::Exit => "exit".to_owned(),
            Primitive::Trap => "trap".to_owned(),
            Primitive::Host(id) => {
                let call = HostCall::named(&self.program.host_calls[id.index()]);
                format!("host {} {}", optional(call.map(host_call)), ty(result))
            }
        }
    }
}
