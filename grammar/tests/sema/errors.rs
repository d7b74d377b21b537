use crate::{source, try_check};

/// Each case is a program, the text that the error points at, and a part of its message or notes.
#[track_caller]
fn rejected(cases: &[(&str, &str, &str)]) {
    for &(text, place, words) in cases {
        let Err(error) = try_check(text).0 else { panic!("accepted: {text}") };
        let said = error.notes.iter().fold(error.message.clone(), |said, (_, note)| said + "; " + note);
        assert!(said.contains(words), "{text}\nsaid: {said}");
        assert_eq!(source(text, &error), place, "{text}");
    }
}

#[test]
fn unknown_names_get_a_suggestion() {
    rejected(&[
        ("int count; int f(void) { return cuont; }", "cuont", "did you mean `count`?"),
        ("struct s { int length; } v; int n = sizeof v.lenght;", "lenght", "did you mean `length`?"),
        ("void f(void) { done: goto dnoe; }", "dnoe", "did you mean `done`?"),
        ("struct s { int a; } *p; int n = sizeof p.a;", "p.a", "write `->`"),
    ]);
}

#[test]
fn declarations_must_agree() {
    rejected(&[
        ("int a; long a;", "a", "here it is `long`; it was declared here as `int`"),
        ("int f(); int f(char);", "f", "conflicting types"),
        ("void g(void) { f(); } double f(void);", "f", "this call declared it implicitly"),
        ("int a = 1; int a = 2;", "a", "defined twice"),
        ("void f(void) {} void f(void) {}", "f", "defined twice"),
        ("int a; static int a;", "a", "is `static` here"),
        ("void f(int a) { int a; }", "a", "already declared"),
        ("struct s { struct s { int a; } b; };", "s", "defined twice"),
        ("struct s; union s *p;", "s", "already the tag of `struct s`"),
        ("struct s { int a; struct { int a; }; };", "struct { int a; };", "already a member"),
        ("int f(int); int f(a, b) {}", "f", "other parameters"),
    ]);
}

#[test]
fn types_must_be_well_formed() {
    rejected(&[
        ("long char c;", "long char", "do not make a type"),
        ("int a[-1];", "-1", "cannot be negative"),
        ("int n; int a[n];", "n", "must be a constant"),
        ("long a[1L << 62];", "[1L << 62]", "too large"),
        ("char a[1L << 40];", "a", "too large"),
        ("struct s { char a[1L << 62], b[1L << 62]; };", "s", "too large"),
        ("struct s v;", "v", "size of `struct s` is not known"),
        ("struct s { int a[], b; };", "a", "must be the last member"),
        ("struct s { char a : 9; };", "9", "1 to 8 bits"),
        ("int f(void)[2];", "(void)", "cannot return `int[2]`"),
        ("_Alignas(3) int a;", "3", "power of two"),
        ("void f(int n) { extern int (*p)[n]; }", "p", "has linkage"),
    ]);
}

#[test]
fn operands_must_suit_their_operator() {
    rejected(&[
        ("int a = 1.0 % 2;", "1.0 % 2", "`%` cannot be applied to `double` and `int`"),
        ("void f(int *p, char *q) { p - q; }", "p - q", "`int *` and `char *`"),
        ("void f(int a) { *a; }", "*a", "only a pointer"),
        ("void f(int a) { (a + 1)++; }", "a + 1", "not an object"),
        ("void f(const int *p) { *p = 1; }", "*p", "read-only type `const int`"),
        ("struct s { int b : 1; } v; void *p = &v.b;", "&v.b", "no address"),
        ("struct s { int a; } v; void f(void) { if (v); }", "v", "a condition must be"),
        ("void f(double d) { (int *)d; }", "(int *)d", "cannot be cast"),
        ("void g(int); void f(void) { g(); }", "g()", "takes 1 argument, but is given 0"),
        ("void g(int *); void f(void) { g(1.5); }", "1.5", "passing `double` as argument 1 of type `int *`"),
        ("void f(int a) { __builtin_va_list v; __builtin_va_start(v, a); }", "__builtin_va_start(v, a)", "`...`"),
    ]);
}

#[test]
fn jumps_need_a_target_they_may_reach() {
    rejected(&[
        ("void f(void) { break; }", "break;", "not inside a loop"),
        ("void f(int n) { goto in; { int v[n]; in:; } }", "in", "scope of a variable-length array"),
        ("void f(int n) { { int v[n]; in:; } goto in; }", "in", "scope of a variable-length array"),
        ("void f(int n) { switch (n) { int v[n]; default:; } }", "default:", "scope of a variable-length array"),
        ("void f(void) { goto in; ({ in:; }); }", "in", "a statement expression"),
        ("void f(int n) { switch (n) { case -2 ... 2: case 0:; } }", "case 0:", "already has a `case`"),
        ("void f(void) { a: a:; }", "a", "already a label"),
    ]);
}

#[test]
fn initialisers_must_fit() {
    rejected(&[
        ("int a; int b = 1 + a;", "a", "not a constant"),
        ("int a; int b = (int)&a;", "(int)&a", "not a constant"),
        ("int a = 1 / 0;", "1 / 0", "not a constant"),
        ("int a[2] = { [2] = 1 };", "2", "outside `int[2]`"),
        ("int a[2] = 1;", "1", "must be in braces"),
        ("int a[] = { [1L << 61] = 1 };", "1", "too large"),
        ("char a[] = { [0 ... 1 << 30] = 7 };", "7", "at most"),
        ("void f(int n) { int v[n] = { 0 }; }", "v", "cannot have an initialiser"),
        ("void f(void) { struct { int n, r[]; } v = { 1, 2 }; }", "v", "only in a static object"),
    ]);
}

#[test]
fn unsupported_types_may_be_mentioned_but_not_used() {
    let header = "_Complex double c(void); extern _Float128 q; typedef int v4 __attribute__((vector_size(16)));";
    assert!(try_check(header).0.is_ok());
    rejected(&[
        (&format!("{header} void f(void) {{ c(); }}"), "c()", "`_Complex` types are not supported"),
        (&format!("{header} double f(void) {{ return q; }}"), "q", "`_Float128` types are not supported"),
        (&format!("{header} v4 v;"), "v", "`vector` types are not supported"),
        ("void f(void) { _Atomic int a; }", "a", "`_Atomic` types are not supported"),
        ("void f(void) { __builtin_apply_args(); }", "__builtin_apply_args", "not supported"),
    ]);
}

#[test]
fn what_gcc_tolerates_is_a_warning() {
    for (text, words) in [
        ("long *p; int *f(void) { return p; }", "incompatible pointer types"),
        ("int *p = 1;", "pointer from an integer"),
        ("void f(int *p, int *q) { p -= q; }", "pointer from an integer"),
        ("void f(const char *s) { char *t = s; }", "discards `const`"),
        ("int a[1] = { 1, 2 };", "no room"),
        ("static a;", "it is `int`"),
        ("char *f(void) { return malloc(1); }", "without a declaration"),
        ("int f(void) { return index(1, 2, 3); }", "without a declaration"),
        ("void g(void) { f(); } void f(void) {}", "without a declaration"),
    ] {
        let (unit, warnings) = try_check(text);
        assert!(unit.is_ok(), "{text}");
        assert!(matches!(&warnings[..], [only] if only.message.contains(words)), "{text}: {warnings:?}");
    }
}
