//! C programs that write out the types and values of integer and float expressions.
//!
//! Nothing in them is undefined, given that signed overflow wraps.

use crate::random::Random;
use crate::tree::{Node, Sort, Tree};

const INTEGERS: &[&str] = &[
    "_Bool",
    "char",
    "unsigned char",
    "short",
    "unsigned short",
    "int",
    "unsigned",
    "long",
    "unsigned long",
    "__int128",
    "unsigned __int128",
];
const FLOATS: &[&str] = &["float", "double", "long double"];

/// An expression is a macro of how its leaves are made: as constants for the compiler to fold, or as variables.
const OPENING: &str = "long write(int, const void *, unsigned long);
#define CONSTANT(T, x) ((T)(x))
#define VARIABLE(T, x) ((T)(volatile T){(x)})
#define SHOW(show, E) show(E(CONSTANT), sizeof E(CONSTANT)), show(E(VARIABLE), sizeof E(VARIABLE))
static void integer(unsigned __int128 x, char size) { write(1, &size, 1), write(1, &x, 16); }
static void real(long double x, char size) {
if (x == x) write(1, &x, 10);
integer(x > -1e9 && x < 1e9 ? (int)(double)x + (long)x : 0, size);
}
int main(void) {
@}";

const INTEGER: Sort = Sort::Value(0);
const FLOAT: Sort = Sort::Value(1);

/// A program with `count` expressions.
pub fn generate(seed: u64, count: usize) -> Tree {
    let mut writer = Writer(Random::new(seed));
    let lines = (0..count).map(|index| {
        let (expression, shown) = match writer.0.percent(65) {
            true => (
                writer.integer(5),
                format!("SHOW(integer, E);\nstatic __int128 s{index} = E(CONSTANT);\ninteger(s{index}, 0);"),
            ),
            false => (writer.float(3), "SHOW(real, E);".to_owned()),
        };
        Node::other("", format!("#define E(LEAF) (@)\n{shown}\n#undef E"), [expression])
    });
    let stock = vec![Node::new(INTEGER, "", "LEAF(int, 1)", []), Node::new(FLOAT, "", "LEAF(double, 1)", [])];
    Tree { root: Node::other("", OPENING, [Node::lines(lines.collect())]), stock }
}

struct Writer(Random);

impl Writer {
    fn integer_leaf(&mut self) -> Node {
        let bits = match self.0.below(3) {
            0 => self.0.next(),
            1 => self.0.below(20) as u64,
            _ => ((1u64 << self.0.below(64)) + self.0.below(3) as u64 - 1) ^ self.0.pick(&[0, !0]),
        };
        Node::new(INTEGER, "", format!("LEAF({}, {bits}ul)", self.0.pick(INTEGERS)), [])
    }

    fn integer(&mut self, depth: usize) -> Node {
        const OPERATORS: &[&str] = &["+", "-", "*", "&", "|", "^", "<", "<=", ">", ">=", "==", "!=", "&&", "||"];
        if self.0.below(depth + 1) == 0 {
            return self.integer_leaf();
        }
        let form = match self.0.below(9) {
            0..4 => format!("(@ {} @)", self.0.pick(OPERATORS)),
            4 => format!("(@ {} ((@ | 1) & ~2))", self.0.pick(&["/", "%"])),
            5 => format!("(@ {} (@ & 31))", self.0.pick(&["<<", ">>"])),
            6 => format!("({}@)", self.0.pick(&["-", "~", "!", "+"])),
            7 => format!("(({})@)", self.0.pick(INTEGERS)),
            _ => "(@ ? @ : @)".to_owned(),
        };
        let operands: Vec<_> = form.matches('@').map(|_| self.integer(depth - 1)).collect();
        Node::new(INTEGER, "", form, operands)
    }

    fn float(&mut self, depth: usize) -> Node {
        let ty = self.0.pick(FLOATS);
        let (form, parts) = match self.0.below(if depth == 0 { 4 } else { 14 }) {
            0..3 => {
                let (sign, whole, fraction) = (self.0.pick(&["", "-"]), self.0.below(1_000_000), self.0.below(1 << 29));
                let power = self.0.below(24) as i32 - 12;
                (format!("LEAF({ty}, {sign}{whole}.{fraction:09}e{power}L)"), vec![])
            }
            3 => (format!("(({ty})(long)@)"), vec![self.integer(3)]),
            4..11 => (
                format!("(@ {} @)", self.0.pick(&["+", "-", "*", "/"])),
                vec![self.float(depth - 1), self.float(depth - 1)],
            ),
            11 => ("(@ + (short)@)".to_owned(), vec![self.float(depth - 1), self.integer_leaf()]),
            12 => (format!("(({ty})-@)"), vec![self.float(depth - 1)]),
            _ => {
                let (operator, first) = (self.0.pick(&["<", ">=", "==", "!="]), self.float(depth - 1));
                (format!("(@ {operator} @ ? @ : 0.5f)"), vec![first.clone(), self.float(depth - 1), first])
            }
        };
        Node::new(FLOAT, "", form, parts)
    }
}
