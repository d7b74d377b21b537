//! Generated integer and float expressions, against GCC.

use std::fmt::Write;
use std::process::Command;

use proptest::prelude::*;
use proptest::sample::select;
use tagc::Run;

use crate::support::{self, outside};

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

/// `LEAF` is a constant in one copy of an expression, for the compilers to fold, and a variable in the other.
fn integer_leaf() -> impl Strategy<Value = String> {
    let edges = (0..64u32, 0..3u64, any::<bool>())
        .prop_map(|(bit, near, flip)| ((1u64 << bit) + near - 1) ^ if flip { !0 } else { 0 });
    (select(INTEGERS), prop_oneof![any::<u64>(), 0..20u64, edges])
        .prop_map(|(ty, bits)| format!("LEAF({ty}, {bits}ul)"))
}

fn float_leaf() -> impl Strategy<Value = String> {
    (select(FLOATS), -1e6..1e6f64, -12..12).prop_map(|(ty, digits, power)| format!("LEAF({ty}, {digits:.9}e{power}L)"))
}

/// Nothing in these is undefined, given that signed overflow wraps.
fn integer() -> impl Strategy<Value = String> {
    integer_leaf().prop_recursive(5, 24, 3, |inner| {
        let operators = select(&["+", "-", "*", "&", "|", "^", "<", "<=", ">", ">=", "==", "!=", "&&", "||"][..]);
        prop_oneof![
            4 => (inner.clone(), operators, inner.clone()).prop_map(|(a, op, b)| format!("({a} {op} {b})")),
            1 => (inner.clone(), select(&["/", "%"][..]), inner.clone()).prop_map(|(a, op, b)| format!("({a} {op} (({b} | 1) & ~2))")),
            1 => (inner.clone(), select(&["<<", ">>"][..]), inner.clone()).prop_map(|(a, op, b)| format!("({a} {op} ({b} & 31))")),
            1 => (select(&["-", "~", "!", "+"][..]), inner.clone()).prop_map(|(op, a)| format!("({op}{a})")),
            1 => (select(INTEGERS), inner.clone()).prop_map(|(ty, a)| format!("(({ty}){a})")),
            1 => (inner.clone(), inner.clone(), inner).prop_map(|(a, b, c)| format!("({a} ? {b} : {c})")),
        ]
    })
}

fn float() -> impl Strategy<Value = String> {
    let converted = (select(FLOATS), integer()).prop_map(|(ty, a)| format!("(({ty})(long){a})"));
    prop_oneof![3 => float_leaf(), 1 => converted].prop_recursive(3, 8, 2, |inner| {
        prop_oneof![
            4 => (inner.clone(), select(&["+", "-", "*", "/"][..]), inner.clone()).prop_map(|(a, op, b)| format!("({a} {op} {b})")),
            1 => (inner.clone(), integer_leaf()).prop_map(|(a, b)| format!("({a} + (short){b})")),
            1 => (select(FLOATS), inner.clone()).prop_map(|(ty, a)| format!("(({ty})-{a})")),
            1 => (inner.clone(), select(&["<", ">=", "==", "!="][..]), inner).prop_map(|(a, op, b)| format!("({a} {op} {b} ? {a} : 0.5f)")),
        ]
    })
}

fn program(integers: &[String], floats: &[String]) -> String {
    let mut text = String::from(
        "#include <stdio.h>
         static void i(unsigned __int128 x, int size) { printf(\"%d %lx %lx\\n\", size, (long)(x >> 64), (long)x); }
         static void f(long double x, int size) {
           if (x != x) puts(\"nan\"); else printf(\"%d %La %ld\\n\", size, x, x > -1e9 && x < 1e9 ? (int)(double)x + (long)x : 0);
         }
         int main(void) {\n",
    );
    for leaf in ["((T)(x))", "((T)(volatile T){(x)})"] {
        writeln!(text, "#undef LEAF\n#define LEAF(T, x) {leaf}").unwrap();
        for (show, expression) in integers.iter().map(|each| ("i", each)).chain(floats.iter().map(|each| ("f", each))) {
            writeln!(text, "{show}({expression}, sizeof({expression}));").unwrap();
        }
    }
    for (index, expression) in integers.iter().enumerate() {
        writeln!(
            text,
            "#undef LEAF\n#define LEAF(T, x) ((T)(x))\nstatic __int128 s{index} = {expression}; i(s{index}, 0);"
        )
        .unwrap();
    }
    text + "}\n"
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 200, ..support::seeded(12) })]

    #[test]
    #[ignore = "needs gcc"]
    fn expressions_have_gccs_types_and_values(
        integers in prop::collection::vec(integer(), 1..150),
        floats in prop::collection::vec(float(), 1..80),
    ) {
        let source = program(&integers, &floats);
        let folder = support::folder(&[("e.c", &source)]);
        let native = outside::gcc("expressions", &["-fwrapv".into(), folder.path().join("e.c").into()]);
        let expected = support::text(&Command::new(native).output().unwrap().stdout);
        let got = support::text(support::on_both_engines(Run::new(&support::compile(&source))).stdout());
        prop_assert_eq!(got.lines().count(), 3 * integers.len() + 2 * floats.len());
        for (line, (got, expected)) in got.lines().zip(expected.lines()).enumerate() {
            prop_assert_eq!(got, expected, "line {}", line);
        }
    }
}
