//! A program as C text.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use super::tree::{Callee, Expr, LoopForm, Place, Program, Stmt};

/// Parsing the standard headers would take longer than the run.
const GLOBALS: &str = r#"#include <setjmp.h>
int getchar(void), putchar(int), printf(const char *, ...);
void *calloc(unsigned long, unsigned long), *realloc(void *, unsigned long), free(void *);
void *memcpy(void *, const void *, unsigned long), *memset(void *, int, unsigned long);

struct record { unsigned word; unsigned char byte; unsigned bits : 5; };
typedef unsigned function(unsigned x, unsigned h, unsigned *p, int depth);

function f0, f1, f2, f3, f4;
unsigned secret, out[4], g = 1, ga[4] = {1, 2, 3, 4}, gh, gha[4], mine, *heap;
struct record gs;
jmp_buf env;
function *gleaves[2] = {f3, f4};

void renew(void) {
  free(heap);
  heap = calloc(4, sizeof *heap);
}
"#;

const LOCALS: &str = "  unsigned y = 0, m = 2, a[4] = {0}, fuel = 0, i0 = 0, i1 = 0, i2 = 0;
  unsigned k = secret >> 1, hm = secret, hfuel = secret & 0, *hp = &hm + hfuel;
  struct record s = {3, 2, 1};
  h += hfuel;
";

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(GLOBALS)?;
        let print = if self.formatted { r#"printf("%u\n", value)"# } else { "putchar(value)" };
        writeln!(f, "\nvoid emit(unsigned value) {{ {print}; }}")?;
        let mut jumps = false;
        for (function, body) in self.bodies.iter().enumerate() {
            writeln!(f, "\nunsigned f{function}(unsigned x, unsigned h, unsigned *p, int depth) {{")?;
            f.write_str(if body.is_empty() { "" } else { LOCALS })?;
            let (placed, wanted) = Default::default();
            let mut printer = Printer { f, function, indent: 0, loops: 0, placed, wanted, jumps: &mut jumps };
            printer.block(body)?;
            let Printer { placed, wanted, .. } = printer;
            wanted.difference(&placed).try_for_each(|label| writeln!(f, "  L{label}:;"))?;
            writeln!(f, "  return x;\n}}")?;
        }
        writeln!(f, "\nint main(void) {{\n  secret = getchar();\n  gh = secret * 3;")?;
        writeln!(f, "  for (int i = 0; i < 4; i++) gha[i] = secret + i;\n  renew();")?;
        writeln!(f, "  {}f0(1, secret, &g, 1);", if jumps { "if (!setjmp(env)) " } else { "" })?;
        writeln!(f, "  for (int i = 0; i < 4; i++) emit(out[i]);\n  free(heap);\n  return 0;\n}}")
    }
}

struct Printer<'a, 'f> {
    f: &'a mut Formatter<'f>,
    function: usize,
    indent: usize,
    loops: usize,
    /// The labels that have been printed, and those that have been jumped to.
    placed: BTreeSet<usize>,
    wanted: BTreeSet<usize>,
    /// Whether the program has a `longjmp`.
    jumps: &'a mut bool,
}

impl Printer<'_, '_> {
    fn line(&mut self, text: impl Display) -> fmt::Result {
        writeln!(self.f, "{}{text}", "  ".repeat(self.indent))
    }

    fn block(&mut self, block: &[Stmt]) -> fmt::Result {
        self.indent += 1;
        block.iter().try_for_each(|stmt| self.statement(stmt))?;
        self.indent -= 1;
        Ok(())
    }

    fn statement(&mut self, stmt: &Stmt) -> fmt::Result {
        match stmt {
            Stmt::Assign(place, op, value) => self.line(format_args!("{place} {op} {value};")),
            Stmt::Point(pointer, place) => self.line(format_args!("{pointer} = &{place};")),
            Stmt::Emit(value) => self.line(format_args!("emit({value});")),
            Stmt::If(condition, then, otherwise) => {
                self.line(format_args!("if ({condition}) {{"))?;
                self.block(then)?;
                if !otherwise.is_empty() {
                    self.line("} else {")?;
                    self.block(otherwise)?;
                }
                self.line("}")
            }
            Stmt::Loop { form, start, bound, body } => self.repeat(*form, start, bound, body),
            Stmt::Switch(value, cases) => {
                self.line(format_args!("switch ({value}) {{"))?;
                for (number, case) in cases.iter().enumerate() {
                    self.line(if number + 1 == cases.len() {
                        "default:;".to_owned()
                    } else {
                        format!("case {number}:;")
                    })?;
                    self.block(case)?;
                }
                self.line("}")
            }
            &Stmt::Label(label) => {
                self.placed.insert(label);
                self.line(format_args!("L{label}:;"))
            }
            Stmt::Goto { label, fuel } if self.placed.contains(label) => {
                self.line(format_args!("if ({fuel}++ < 2) goto L{label};"))
            }
            &Stmt::Goto { label, .. } => {
                self.wanted.insert(label);
                self.line(format_args!("goto L{label};"))
            }
            Stmt::Break => self.line("break;"),
            Stmt::Continue => self.line("continue;"),
            Stmt::Return(value) => self.line(format_args!("return {value};")),
            Stmt::Call { result, guard, callee, arguments: [x, h], pointer } => {
                let guard = guard.as_ref().map(|guard| format!("{guard} && ")).unwrap_or_default();
                let (check, callee, depth) = match callee {
                    Callee::Direct(function) => ("", format!("f{function}"), "depth"),
                    Callee::Itself => ("if (depth) ", format!("f{}", self.function), "0"),
                    Callee::Pointer(selector) => ("", format!("gleaves[{selector} & 1]"), "0"),
                };
                self.line(format_args!("{check}{result} = {guard}{callee}({x}, {h}, {pointer}, {depth});"))
            }
            Stmt::LongJump => {
                *self.jumps = true;
                self.line("longjmp(env, 1);")
            }
            Stmt::Fixed(text) => self.line(text),
        }
    }

    fn repeat(&mut self, form: LoopForm, start: &Expr, bound: &Expr, body: &[Stmt]) -> fmt::Result {
        let counter = format!("i{}", self.loops);
        let (start, bound) = (format!("{counter} = {start} & 1"), format!("({bound} & 3)"));
        let (head, tail) = match form {
            LoopForm::For => (format!("for ({start}; {counter} <= {bound}; {counter}++) {{"), "}".to_owned()),
            LoopForm::While => (format!("{start}; while ({counter}++ < {bound}) {{"), "}".to_owned()),
            LoopForm::Do => (format!("{start}; do {{"), format!("}} while ({counter}++ < {bound});")),
        };
        self.line(head)?;
        self.loops += 1;
        self.block(body)?;
        self.loops -= 1;
        self.line(tail)
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(name) => f.write_str(name),
            Self::Element(array, index, length) => write!(f, "{array}[{index} % {length}]"),
        }
    }
}

/// Always an `unsigned` that needs no further parentheses.
impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(value) => write!(f, "{value}u"),
            Self::Read(Place::Named(name))
                if name.contains("byte") || name.contains("bits") || name.contains("char") =>
            {
                write!(f, "(unsigned){name}")
            }
            Self::Read(place) => place.fmt(f),
            Self::Unary(op @ ("~" | "-"), operand) => write!(f, "({op}{operand})"),
            Self::Unary(op, operand) => write!(f, "(unsigned){op}{operand}"),
            Self::Binary(op, operands) => match (*op, &**operands) {
                ("/" | "%", [left, right]) => write!(f, "({left} {op} ({right} | 1))"),
                ("<<" | ">>", [left, right]) => write!(f, "({left} {op} ({right} & 7))"),
                ("+" | "-" | "*" | "&" | "|" | "^", [left, right]) => write!(f, "({left} {op} {right})"),
                (_, [left, right]) => write!(f, "(unsigned)({left} {op} {right})"),
            },
            Self::Choose(parts) => write!(f, "({} ? {} : {})", parts[0], parts[1], parts[2]),
        }
    }
}
