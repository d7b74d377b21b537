//! A typed program as Tagged C, which relies on that machine: it evaluates from left to right, and integers wrap.
//!
//! A variable's name ends in `_` and a number, a field's in `_`, and no other name does.

mod types;

use std::fmt::Write;

use super::evaluate::BAD_ADDRESS;
use super::syntax::{Arithmetic, Binary, ExprId, ExprKind, InstrId, InstrKind, Order, Program, Unary, VariableId};
use super::types::{Type, Typing};
use types::Types;

const PREAMBLE: &str = "\
#include <tagc.h>
int printf(const char *, ...);
typedef char unit;
static float divide(float a, float b) { return b == 0 ? 1 / (int)b : a / b; }
";

/// The C program that prints what this one does, with `<pointer>` for any pointer but `null`.
pub fn translate(program: &Program, typing: &Typing) -> String {
    let mut translator = Translator { program, typing, types: Types::new(typing), functions: Vec::new() };
    let (mut globals, mut main) = (String::new(), String::new());
    for phrase in &program.phrases {
        let (value, ty) = (translator.expr(phrase.value), typing.of_expr(phrase.value));
        main += &match phrase.global {
            Some(global) => {
                globals += &format!("static {};\n", translator.declaration(global));
                format!("  {} = {value};\n", translator.variable(global))
            }
            None if typing[ty] == Type::Unit => format!("  (void)({value});\n"),
            None => format!("  {}({value});\n  printf(\"\\n\");\n", translator.types.printer(ty)),
        };
    }
    let (types, functions) = (translator.types.definitions(), translator.functions.concat());
    format!("{PREAMBLE}{types}\n{globals}{functions}\nint main(void) {{\n{main}  return 0;\n}}\n")
}

struct Translator<'p> {
    program: &'p Program,
    typing: &'p Typing,
    types: Types<'p>,
    /// Each before those that name it.
    functions: Vec<String>,
}

impl Translator<'_> {
    fn variable(&self, id: VariableId) -> String {
        format!("{}_{}", self.program[id].name, id.0)
    }

    fn declaration(&self, id: VariableId) -> String {
        self.types.declare(self.typing.of_variable(id), &self.variable(id))
    }

    /// An expression that any operator can be applied to.
    fn operand(&mut self, id: ExprId) -> String {
        use ExprKind::{Call, Field, Float, Function, Index, Int, Unit, Variable};
        let text = self.expr(id);
        match self.program[id].kind {
            Int(_) | Float(_) | Unit | Variable(_) | Field(..) | Index(..) | Function(..) | Call(..) => text,
            _ => format!("({text})"),
        }
    }

    fn list(&mut self, ids: &[ExprId]) -> String {
        ids.iter().map(|&id| self.expr(id)).collect::<Vec<_>>().join(", ")
    }

    fn expr(&mut self, id: ExprId) -> String {
        match self.program[id].kind {
            ExprKind::Unary(operator, operand) => {
                let prefix = match operator {
                    Unary::Plus => "+",
                    Unary::Minus => "-",
                    Unary::FloatPlus => "0.0f + ",
                    Unary::FloatMinus => "0.0f - ",
                    Unary::Complement => "~",
                    Unary::Not => "!",
                };
                prefix.to_owned() + &self.operand(operand)
            }
            ExprKind::Binary(operator, left, right) => {
                let (a, b) = (self.operand(left), self.operand(right));
                self.binary(operator, left, &a, &b)
            }
            _ => self.other(id),
        }
    }

    /// The forms that are no arithmetic. Long chains are made of that, and stay out of this large frame.
    fn other(&mut self, id: ExprId) -> String {
        let ty = self.typing.of_expr(id);
        match self.program[id].kind {
            ExprKind::Int(number) => number.to_string(),
            ExprKind::Float(number) => format!("{number:?}f"),
            ExprKind::Unit => "0".to_owned(),
            ExprKind::Null => format!("({})0", self.types.name(ty)),
            ExprKind::Variable(_) => self.variable(self.program.binding(id)),
            ExprKind::Deref(pointer) => format!("*{}", self.operand(pointer)),
            ExprKind::Field(whole, ref label) => format!("{}.{label}_", self.operand(whole)),
            ExprKind::Index(whole, index) => format!("{}.at[{}]", self.operand(whole), self.expr(index)),
            ExprKind::AddressOf(place) => format!("&{}", self.operand(place)),
            ExprKind::Set(place, value) => format!("{} = {}", self.expr(place), self.expr(value)),
            ExprKind::Call(callee, ref arguments) => format!("{}({})", self.operand(callee), self.list(arguments)),
            ExprKind::Function(ref parameters, body) => self.function(id, parameters, body),
            ExprKind::Taint(pointer) => format!("({1})as_user({0})", self.expr(pointer), self.types.name(ty)),
            ExprKind::Array(ref items) => {
                let length = if self.typing[ty].is_ragged() { format!(", {}", items.len()) } else { String::new() };
                format!("({1}){{{{{0}}}{length}}}", self.list(items), self.types.name(ty))
            }
            ExprKind::Struct(ref fields) => {
                let fields: Vec<_> =
                    fields.iter().map(|(label, id)| format!(".{label}_ = {}", self.expr(*id))).collect();
                format!("({}){{{}}}", self.types.name(ty), fields.join(", "))
            }
            ExprKind::GetUser(place, pointer) => {
                let (to, from) = (self.operand(place), self.expr(pointer));
                let data = self.types.name(self.typing.of_expr(place));
                format!("copy_from_user(&{to}, {from}, sizeof({data})) ? {BAD_ADDRESS} : 0")
            }
            ExprKind::PutUser(value, pointer) => {
                let copy = self.types.declare(self.typing.of_expr(value), "copy");
                let (value, to) = (self.expr(value), self.expr(pointer));
                format!("({{ {copy} = {value}; copy_to_user({to}, &copy, sizeof copy) ? {BAD_ADDRESS} : 0; }})")
            }
            ExprKind::Unary(..) | ExprKind::Binary(..) => self.expr(id),
        }
    }

    fn binary(&mut self, operator: Binary, left: ExprId, a: &str, b: &str) -> String {
        let operands = self.typing.of_expr(left);
        let sign = match operator {
            Binary::Equal | Binary::NotEqual if matches!(self.typing[operands], Type::Array { .. }) => {
                let not = if operator == Binary::Equal { "" } else { "!" };
                return format!("{not}{}({a}, {b})", self.types.equality(operands));
            }
            Binary::Float(Arithmetic::Divide) => return format!("divide({a}, {b})"),
            // SafeSpeak evaluates both operands.
            Binary::And => return format!("!!{a} & !!{b}"),
            Binary::Or => return format!("!!{a} | !!{b}"),
            Binary::Int(Arithmetic::Add) | Binary::Float(Arithmetic::Add) | Binary::PointerAdd => "+",
            Binary::Int(Arithmetic::Subtract) | Binary::Float(Arithmetic::Subtract) | Binary::PointerSubtract => "-",
            Binary::Int(Arithmetic::Multiply) | Binary::Float(Arithmetic::Multiply) => "*",
            Binary::Int(Arithmetic::Divide) => "/",
            Binary::Remainder => "%",
            Binary::BitAnd => "&",
            Binary::BitOr => "|",
            Binary::BitXor => "^",
            Binary::ShiftLeft => "<<",
            Binary::ShiftRight => ">>",
            Binary::Equal => "==",
            Binary::NotEqual => "!=",
            Binary::Order(Order::Less) => "<",
            Binary::Order(Order::AtMost) => "<=",
            Binary::Order(Order::Greater) => ">",
            Binary::Order(Order::AtLeast) => ">=",
        };
        format!("{a} {sign} {b}")
    }

    /// Defines the function at the top level, and gives its name.
    fn function(&mut self, id: ExprId, parameters: &[VariableId], body: InstrId) -> String {
        let Type::Function { result, .. } = self.typing[self.typing.of_expr(id)] else {
            unreachable!("a function has a function's type")
        };
        let mut code = String::new();
        self.instr(body, 1, &mut code);
        if self.typing[result] == Type::Unit {
            code += "  return 0;\n";
        }
        let name = format!("function{}", self.functions.len());
        let parameters = types::parameter_list(parameters.iter().map(|&parameter| self.declaration(parameter)));
        let head = self.types.declare(result, &format!("{name}({parameters})"));
        self.functions.push(format!("\nstatic {head} {{\n{code}}}\n"));
        name
    }

    fn instr(&mut self, id: InstrId, depth: usize, code: &mut String) {
        // Past this, deeper code is not moved further, so that the text stays linear in size.
        let indent = "  ".repeat(depth.min(40));
        let mut line = |this: &mut Self, text: String, body: Option<InstrId>| {
            let _ = writeln!(code, "{indent}{text}");
            body.into_iter().for_each(|body| this.instr(body, depth + 1, code));
        };
        let (head, body, otherwise) = match self.program[id].kind {
            InstrKind::Pass => return,
            InstrKind::Sequence(ref parts) => return parts.iter().for_each(|&part| self.instr(part, depth, code)),
            InstrKind::Expr(value) => match self.program[value].kind {
                ExprKind::Set(..) | ExprKind::Call(..) => (self.expr(value) + ";", None, None),
                _ => (format!("(void){};", self.operand(value)), None, None),
            },
            InstrKind::Return(value) => (format!("return {};", self.expr(value)), None, None),
            InstrKind::Decl(variable, value, body) => {
                (format!("{{ {} = {};", self.declaration(variable), self.expr(value)), Some(body), None)
            }
            InstrKind::If(test, then, otherwise) => (format!("if ({}) {{", self.expr(test)), Some(then), otherwise),
            InstrKind::While(test, body) => (format!("while ({}) {{", self.expr(test)), Some(body), None),
        };
        line(self, head, body);
        if otherwise.is_some() {
            line(self, "} else {".to_owned(), otherwise);
        }
        if body.is_some() {
            line(self, "}".to_owned(), None);
        }
    }
}
