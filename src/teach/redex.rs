//! The core language in C's notation, cut short to fit a line.

use tagc_grammar::arith;
use tagc_grammar::core::{Expr, Function, Label, Op, Primitive, Program, Stmt, StmtKind, Type, VariableId};
use tagc_grammar::scalar::{BinaryOp, Scalar, UnaryOp};
use tagc_interpreter::machine::Value;
use tagc_interpreter::step::{Control, Pending};

use super::{Activation, Tag};

/// How many levels of operators are shown.
const DEPTH: usize = 4;
const MOST_ARGUMENTS: usize = 6;

/// How tightly a piece of text binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Comma,
    Assignment,
    Binary,
    Prefix,
    Atom,
}

#[derive(Clone, Copy)]
pub(super) struct Printer<'p> {
    program: &'p Program,
    function: &'p Function,
}

impl<'p> Printer<'p> {
    pub fn new(program: &'p Program, function: &'p Function) -> Self {
        Self { program, function }
    }

    /// What the next step rewrites, with the values that it already has in place.
    pub fn redex(self, control: &Control<'_, Tag>, activation: &Activation<'_>) -> String {
        let show = |value, expr: &Expr| self.value(value, expr.ty);
        match (control, activation.continuation.last()) {
            (Control::Start, _) => "create the globals".to_owned(),
            (Control::Evaluate(expr), _) => self.expr(expr, &[], DEPTH).0,
            (Control::Execute(stmt), _) => self.stmt(stmt, None),
            (Control::Return(value), _) => {
                format!("{} returns {}", self.function.name, self.value(value, self.function.result))
            }
            (Control::Value(value), Some(&Pending::Operands(expr, count))) => {
                let values = activation.operands[activation.operands.len() - count..].iter().chain([value]);
                self.expr(
                    expr,
                    &values.zip(&expr.operands).map(|(value, operand)| show(value, operand)).collect::<Vec<_>>(),
                    DEPTH,
                )
                .0
            }
            (Control::Value(value), Some(Pending::Chosen(expr))) => format!("(… ? {})", show(value, expr)),
            (Control::Value(value), Some(Pending::Head(stmt))) => {
                self.stmt(stmt, stmt.head().map(|head| show(value, head)))
            }
            (_, Some(frame)) => format!("next: {}", self.pending(frame)),
            (_, None) => String::new(),
        }
    }

    /// A frame of a continuation. `□` is where a value is awaited.
    pub fn pending(self, frame: &Pending<'_>) -> String {
        match *frame {
            Pending::Operands(expr, count) => {
                let known: Vec<_> = std::iter::repeat_n("✓", count).chain(["□"]).map(str::to_owned).collect();
                self.expr(expr, &known, DEPTH).0
            }
            Pending::Chosen(_) => "(… ? □)".to_owned(),
            Pending::Head(stmt) => self.stmt(stmt, Some("□".to_owned())),
            Pending::Block(_) => "the end of ({ … })".to_owned(),
            Pending::Seq(rest) => self.stmt(&rest[0], None),
            Pending::LoopBody(stmt) => format!("another round of {}", self.stmt(stmt, None)),
            Pending::LoopNext(stmt) => format!("the test of {}", self.stmt(stmt, None)),
            Pending::SwitchBody => "the end of a switch".to_owned(),
        }
    }

    /// `ty` is `None` for what the library hands back.
    pub fn result(self, value: &Value<Tag>, ty: Option<Type>) -> Option<String> {
        match (ty, value) {
            (Some(Type::Void), _) => None,
            (Some(ty), _) => Some(self.value(value, ty)),
            (None, _) => None,
        }
    }

    fn value(self, value: &Value<Tag>, ty: Type) -> String {
        match (value, ty) {
            (&Value::Scalar(bits, _), Type::Scalar(scalar)) => match self.program.function_at(bits as u64) {
                Some(function) if scalar == Scalar::Pointer => self.program.function(function).name.clone(),
                _ => arith::show(scalar, bits),
            },
            (Value::Scalar(..), _) => "void".to_owned(),
            (Value::Aggregate(block), _) => format!("{{{} bytes}}", block.bytes.len()),
        }
    }

    /// `head` stands in for the statement's expression.
    fn stmt(self, stmt: &Stmt, head: Option<String>) -> String {
        let head = head.or_else(|| stmt.head().map(|head| self.expr(head, &[], DEPTH).0)).unwrap_or_default();
        let joining = |join: Option<Label>| join.map(|label| format!(" join L{}", label.index())).unwrap_or_default();
        match &stmt.kind {
            StmtKind::Expr(_) => format!("{head};"),
            StmtKind::Seq(stmts) if stmts.is_empty() => "{}".to_owned(),
            StmtKind::Seq(_) => "{ … }".to_owned(),
            StmtKind::If(branch) => format!("if ({head}) …{}", joining(branch.join)),
            StmtKind::Loop(repeat) if repeat.test_first => format!("while ({head}) …{}", joining(repeat.join)),
            StmtKind::Loop(repeat) => format!("do … while ({head}){}", joining(repeat.join)),
            StmtKind::Switch(switch) => format!("switch ({head}) …{}", joining(switch.join)),
            StmtKind::Break => "break;".to_owned(),
            StmtKind::Continue => "continue;".to_owned(),
            StmtKind::Goto(label) => format!("goto L{};", label.index()),
            StmtKind::Label(label) => format!("L{}:", label.index()),
            StmtKind::Join(label) => format!("join L{}", label.index()),
            StmtKind::Return(value) if value.ty == Type::Void && matches!(value.op, Op::Const(_)) => {
                "return;".to_owned()
            }
            StmtKind::Return(_) => format!("return {head};"),
            StmtKind::Declare(id) => format!("declare {}", self.variable(*id)),
            StmtKind::Begin(id) => format!("begin {}", self.object(id.index())),
            StmtKind::Allocate(id, _) => format!("begin {} of {head} bytes", self.object(id.index())),
            StmtKind::End(id) => format!("end {}", self.object(id.index())),
        }
    }

    fn variable(self, id: VariableId) -> String {
        match &self.function.variables[id.index()] {
            variable if variable.name.is_empty() => format!("t{}", id.index()),
            variable if variable.temporary => format!("{}'", variable.name),
            variable => variable.name.clone(),
        }
    }

    fn object(self, index: usize) -> String {
        Some(self.function.objects[index].name.clone())
            .filter(|name| !name.is_empty())
            .unwrap_or_else(|| format!("unnamed{index}"))
    }

    /// The first operands are shown as `known`.
    fn expr(self, expr: &Expr, known: &[String], depth: usize) -> (String, Level) {
        let part = |index: usize, least| self.operand(expr, index, known, depth, least);
        let list = |from: usize| {
            let shown = (from..expr.operands.len()).take(MOST_ARGUMENTS).map(|index| part(index, Level::Assignment));
            shown
                .chain((expr.operands.len() > from + MOST_ARGUMENTS).then(|| "…".to_owned()))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let target = || match known {
            [address, ..] => (format!("*{address}"), Level::Prefix),
            [] if self.is_by_bytes(&expr.operands[0], expr.ty) => {
                (format!("*{}", part(0, Level::Prefix)), Level::Prefix)
            }
            [] => self.place(&expr.operands[0], depth),
        };
        match expr.op {
            _ if depth == 0 && !expr.operands.is_empty() => ("…".to_owned(), Level::Atom),
            Op::Const(bits) => (self.value(&Value::Scalar(bits, Tag::default()), expr.ty), Level::Atom),
            Op::Private(id) | Op::Temp(id) => (self.variable(id), Level::Atom),
            Op::Function(id) => (self.program.function(id).name.clone(), Level::Atom),
            Op::Global(id) if self.program.global(id).string_literal => (self.place(expr, depth).0, Level::Atom),
            Op::Field { field, .. } if let Some(control) = self.program.fields[field.index()].cast => {
                let cast = if control == tagc_grammar::types::Control::User { "(__user)" } else { "(__force)" };
                (cast.to_owned() + &self.operand(expr, 0, known, depth, Level::Prefix), Level::Prefix)
            }
            Op::Field { field, .. } if !known.is_empty() => {
                (format!("&{}->{}", known[0], self.program.fields[field.index()].name), Level::Prefix)
            }
            Op::Object(_) | Op::Global(_) | Op::Field { .. } => {
                (format!("&{}", self.place(expr, depth).0), Level::Prefix)
            }
            Op::Assign(id) | Op::Bind(id) => {
                (format!("{} = {}", self.variable(id), part(0, Level::Assignment)), Level::Assignment)
            }
            Op::Load => target(),
            Op::Store => (format!("{} = {}", target().0, part(1, Level::Assignment)), Level::Assignment),
            Op::Unary(UnaryOp::Extract { shift, width }) => {
                (format!("bits({}, {shift}, {width})", list(0)), Level::Atom)
            }
            Op::Unary(op) => (format!("{op}{}", part(0, Level::Prefix)), Level::Prefix),
            Op::Binary(BinaryOp::Insert { shift, width }) => {
                (format!("with_bits({}, {shift}, {width})", list(0)), Level::Atom)
            }
            Op::Binary(op) => (format!("{} {op} {}", part(0, Level::Prefix), part(1, Level::Prefix)), Level::Binary),
            Op::Cast => (format!("({}){}", type_name(expr.scalar()), part(0, Level::Prefix)), Level::Prefix),
            Op::Call => (format!("{}({})", part(0, Level::Atom), list(1)), Level::Atom),
            Op::Primitive(primitive) => (format!("{}({})", self.primitive(primitive), list(0)), Level::Atom),
            Op::Choose(_) => (
                format!("{} ? {} : {}", part(0, Level::Binary), part(1, Level::Binary), part(2, Level::Binary)),
                Level::Assignment,
            ),
            Op::Comma => (list(0), Level::Comma),
            Op::Block(_) => ("({ … })".to_owned(), Level::Atom),
        }
    }

    fn operand(self, expr: &Expr, index: usize, known: &[String], depth: usize, least: Level) -> String {
        known
            .get(index)
            .cloned()
            .unwrap_or_else(|| enclosed(self.expr(&expr.operands[index], &[], depth.saturating_sub(1)), least))
    }

    /// Whether an access to a `ty` picks out part of an object by its bytes, as an initialiser does.
    fn is_by_bytes(self, address: &Expr, ty: Type) -> bool {
        match address.op {
            Op::Object(id) => self.function.objects[id.index()].size != ty.size(),
            Op::Global(id) => self.program.global(id).size != ty.size(),
            Op::Binary(BinaryOp::Offset { scale }) => scale as u64 != ty.size(),
            _ => false,
        }
    }

    /// What `address` points to, as the source would name it.
    fn place(self, address: &Expr, depth: usize) -> (String, Level) {
        let is_named = |expr: &Expr| match expr.op {
            Op::Field { field, .. } => self.program.fields[field.index()].cast.is_none(),
            _ => matches!(expr.op, Op::Object(_) | Op::Global(_) | Op::Binary(BinaryOp::Offset { .. })),
        };
        let base = |arrow: &str, dot: &str| match &address.operands[0] {
            _ if depth == 0 => format!("…{dot}"),
            // `(p + 1)[2]` is not `p[1][2]`.
            base if is_named(base)
                && !(dot.is_empty() && matches!(base.op, Op::Binary(_)) && !is_row(base, address)) =>
            {
                enclosed(self.place(base, depth - 1), Level::Atom) + dot
            }
            _ => self.operand(address, 0, &[], depth, Level::Atom) + arrow,
        };
        let text = match address.op {
            Op::Object(id) => self.object(id.index()),
            Op::Global(id) => match self.program.global(id) {
                global if global.string_literal => quoted(global.bytes.first().map_or(&[][..], |run| &run.1)),
                global if global.name.is_empty() => format!("unnamed{}", id.index()),
                global => global.name.clone(),
            },
            Op::Field { field, .. } if is_named(address) => base("->", ".") + &self.program.fields[field.index()].name,
            Op::Binary(BinaryOp::Offset { scale: 1.. }) => {
                format!("{}[{}]", base("", ""), self.operand(address, 1, &[], depth, Level::Comma))
            }
            _ => {
                return (
                    format!("*{}", enclosed(self.expr(address, &[], depth.saturating_sub(1)), Level::Prefix)),
                    Level::Prefix,
                );
            }
        };
        (text, Level::Atom)
    }

    fn primitive(self, primitive: Primitive) -> String {
        match primitive {
            Primitive::Host(id) => format!("host_{}", self.program.host_calls[id.index()]),
            other => format!("{other:?}").split('(').next().unwrap_or_default().to_lowercase(),
        }
    }
}

/// Whether `outer` picks an element of the row that `inner` picks.
fn is_row(inner: &Expr, outer: &Expr) -> bool {
    matches!((&inner.op, &outer.op), (Op::Binary(BinaryOp::Offset { scale: row }), Op::Binary(BinaryOp::Offset { scale })) if row > scale)
}

fn enclosed((text, level): (String, Level), least: Level) -> String {
    if level < least { format!("({text})") } else { text }
}

/// The start of a C string, as a literal.
pub(super) fn quoted(bytes: &[u8]) -> String {
    let text = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    format!("\"{}{}\"", text[..text.len().min(32)].escape_ascii(), if text.len() > 32 { "…" } else { "" })
}

fn type_name(scalar: Scalar) -> String {
    let Scalar::Int { bytes, signed } = scalar else {
        let names = [(Scalar::Pointer, "void *"), (Scalar::F32, "float"), (Scalar::F64, "double")];
        return names.iter().find(|entry| entry.0 == scalar).map_or("long double", |entry| entry.1).to_owned();
    };
    let name = [(1, "char"), (2, "short"), (4, "int"), (8, "long")]
        .iter()
        .find(|entry| entry.0 == bytes)
        .map_or("__int128", |entry| entry.1);
    if signed { name.to_owned() } else { format!("unsigned {name}") }
}
