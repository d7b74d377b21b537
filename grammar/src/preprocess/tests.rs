use std::fs;
use std::path::Path;

use super::{MacroOption, Options, Preprocessor};
use crate::source::SourceMap;
use crate::stack::with_room;

fn headers(name: &str) -> Option<&'static str> {
    match name {
        "sys/own.h" => Some("#ifndef OWN\n#define OWN\nembedded\n#endif\n"),
        "loop.h" => Some("#include \"loop.h\"\n"),
        _ => None,
    }
}

/// The tokens with a space between each two, or the error's line and message.
fn run(options: Options, path: &Path, text: &[u8], is_library: bool) -> String {
    let (mut sources, mut preprocessor) = (SourceMap::new(), Preprocessor::new(options, headers));
    let id = sources.add(&path.to_string_lossy(), text.to_vec(), is_library).unwrap();
    match with_room(|| preprocessor.preprocess(&mut sources, id, path)) {
        Ok(mut output) => {
            output.tokens.pop();
            output.tokens.iter().map(|token| preprocessor.spellings.text(token.text)).collect::<Vec<_>>().join(" ")
        }
        Err(error) => format!("{}: {}", sources.location(error.span).unwrap().line, error.message),
    }
}

fn expand(text: &str) -> String {
    run(Options::default(), Path::new("t.c"), text.as_bytes(), false)
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(expand(text), *expected, "in:\n{text}");
    }
}

#[test]
fn tokens_are_as_long_as_possible() {
    check(&[
        ("a+++b x..y ... %:% <::> >>=", "a ++ + b x . . y ... %: % <: :> >>="),
        ("1e+3-1 0xe+1 1'000 .5.f L'a'u8\"b\" u8x Lx", "1e+3 - 1 0xe+1 1'000 .5.f L'a' u8\"b\" u8x Lx"),
        ("a/*/ x */b// c \\\n d\ne\x0Cf", "a b e f"),
        ("in\\\nt \"a\\  \nb\\\\\" 'x'", "int \"ab\\\\\" 'x'"),
        ("größe gr\\u00f6ße été", "größe größe été"),
        ("a\n/* b", "2: this comment is never closed by `*/`"),
    ]);
}

#[test]
fn a_macro_is_not_expanded_inside_itself() {
    check(&[
        ("#define a a b\n#define b a\na b", "a a a b"),
        ("#define f(x) x f\nf(1)(2)", "1 f ( 2 )"),
        ("#define id(x) x\n#define n n + 1\nid(id(n))", "n + 1"),
        ("#define f(x) x * g\n#define g(x) f(x)\nf(2)(9)", "2 * 9 * g"),
        ("#define f(x) [x]\n#define open f(\nopen 1) f + f\n(2)", "[ 1 ] f + [ 2 ]"),
        ("#define f(x) x\nf(\n#ifdef f\n1\n#else\n2\n#endif\n)", "1"),
    ]);
}

#[test]
fn stringifying_and_pasting_use_arguments_as_written() {
    check(&[
        ("#define s(x) #x\n#define t(x) s(x)\n#define N 4\ns(N) t(N) t(-N)", r#""N" "4" "-4""#),
        ("#define s(x) #x\ns( a  +\n\"b\\n\" '\"' ) s()", r#""a + \"b\\n\" '\"'" """#),
        ("#define j(a,b,c) a##b##c\nj(1,2,3) j(,2,) j(,,) j(x y,,z w) j(<,<,=)", "123 2 x yz w <<="),
        ("#define w(x) L ## #x\n#define hh # ## #\nw(a) hh", "L\"a\" ##"),
        ("#define j(a,b) a##b\n#define ab 1\nj(a,b)", "1"),
        ("#define j(a,b) a##b\nj(/,/)", "2: pasting `/` and `/` does not give one token"),
        ("#define s(x) #y", "1: expected a macro parameter after `#`"),
        ("#define p a ##", "1: `##` needs a token on each side"),
    ]);
}

#[test]
fn variadic_macros() {
    check(&[
        ("#define p(f, ...) g(f, ##__VA_ARGS__)\np(1) p(1,) p(1,2,3)", "g ( 1 ) g ( 1 , ) g ( 1 , 2 , 3 )"),
        ("#define p(rest...) g(0, ##rest)\np() p(1)", "g ( 0 ) g ( 0 , 1 )"),
        ("#define E\n#define o(a, ...) a __VA_OPT__(+ a##a)\no(1) o(2,E) o(3,x)", "1 2 3 + 33"),
        ("#define o(...) #__VA_OPT__(a  __VA_ARGS__)\no() o(1)", "\"\" \"a 1\""),
        ("#define f(a,b) a\nf(1)", "2: the macro `f` takes 2 arguments, but is given 1"),
        ("#define f() a\nf(1)", "2: the macro `f` takes 0 arguments, but is given 1"),
        ("#define f(a) a\nf(1", "2: the arguments of the macro `f` have no `)`"),
    ]);
}

#[test]
fn conditions_compute_in_the_widest_types() {
    for condition in [
        "-1 < 0 && -1 > 0u && 0xFFFFFFFFFFFFFFFF > 0",
        "1 + 2 * 3 == 7 && (1 ? 2 : 3) == 2 && -7 / 2 == -3 && -8 >> 1 == -4 && 1 << 64 == 0",
        "1 || 1 / 0",
        "(0 ? 1 / 0 : -1) < 0 && (1 ? -1 : 0u) > 0",
        "'\\377' < 0 && L'a' == 97 && !unknown && true",
        "defined __TAGC__ && defined(__GNUC__) && !defined __OPTIMIZE__ && __INT_MAX__ == 2147483647",
        "__has_include(<sys/own.h>) && !__has_include(\"none.h\") && defined __has_include",
        "__has_attribute(__packed__) && !__has_attribute(vector_size) && __has_builtin(__builtin_expect)",
    ] {
        assert_eq!(expand(&format!("#if {condition}\nyes\n#else\nno\n#endif")), "yes", "{condition}");
    }
    check(&[
        ("#if 0\n#if 1\ndon't\n#else\n#bad\n#endif\n#elifdef X\n#elifndef X\na\n#elif 1/0\n#else\n#endif", "a"),
        ("#if 1 / 0\n#endif", "1: division by zero in `#if`"),
        ("#if 1 +\n#endif", "1: expected a value in the condition, found the end of the line"),
        ("\n#if 0\n", "2: this conditional has no `#endif`"),
        ("#if 1\n#else\n#else\n#endif", "3: `#else` comes after `#else`"),
        ("#endif", "1: `#endif` has no `#if`"),
        ("#error no  way", "1: #error no way"),
    ]);
}

#[test]
fn dynamic_macros_and_pragmas() {
    check(&[
        ("__LINE__\n#line 40 \"a\\\\b.c\"\n__LINE__ __FILE__\n# 7\n__LINE__ __FILE__", r#"1 40 "a\\b.c" 7 "a\\b.c""#),
        ("__COUNTER__ __COUNTER__ __user", "0 1 $user"),
        ("#define X 1\n#pragma push_macro(\"X\")\n#undef X\nX _Pragma(\"pop_macro(\\\"X\\\")\") X", "X 1"),
    ]);
    assert_eq!([0, 11_016, 19_722].map(super::builtin::date), ["Jan  1 1970", "Feb 29 2000", "Dec 31 2023"]);
}

#[test]
fn headers_are_found_beside_then_on_the_path_then_embedded() {
    let root = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("once.h", "#pragma once\nonce"),
        ("a/h.h", "a\n#include_next <h.h>"),
        ("b/h.h", "b\n#include \"near.h\""),
        ("b/near.h", "near"),
        ("b/sys/own.h", "mine\n#include_next <sys/own.h>"),
    ] {
        let path = root.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let options = Options {
        include_dirs: vec![root.path().join("a"), root.path().join("b")],
        macros: vec![MacroOption::Define("H=<h.h>".into()), MacroOption::Undefine("__TAGC__".into())],
    };
    let main = root.path().join("main.c");
    let text = b"#include \"once.h\"\n#include \"a/../once.h\"\n#include H\n#include <sys/own.h>\n#include <sys/own.h>\n__TAGC__";
    assert_eq!(run(options.clone(), &main, text, false), "once a b near mine embedded mine __TAGC__");
    assert_eq!(run(options, &main, b"#include \"sys/own.h\"\nH __TAGC__", true), "embedded H 1");
    assert_eq!(expand("#include <stdio.h>"), "1: cannot find the header `stdio.h`");
}

#[test]
fn runaway_input_is_refused() {
    let doubling: String = (1..40).map(|n| format!("#define m{n} m{0} m{0}\n", n - 1)).collect();
    assert_eq!(expand(&format!("{doubling}m39")), "40: this macro expands to more than 10000000 tokens");
    let nested = format!("#define f(x) x\n{}1{}", "f(".repeat(1_500), ")".repeat(1_500));
    assert_eq!(expand(&nested), "2: macro invocations are nested more than 1000 deep");
    assert_eq!(expand(&format!("#if {}", "(".repeat(30_000))), "1: the condition is nested more than 25000 deep");
    assert_eq!(expand("#include <loop.h>"), "1: `#include` is nested more than 200 deep");
}
