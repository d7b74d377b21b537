use tagc_grammar::typed::Symbol;

use crate::{bytes, check, object};

#[track_caller]
fn image(text: &str, expected: &[u8]) {
    assert_eq!(bytes(object(&check(text), "x")), expected, "{text}");
}

#[test]
fn braces_may_be_left_out() {
    image("char x[][2] = { 1, 2, { 3 }, 4 };", &[1, 2, 3, 0, 4, 0]);
    image("struct { char a; union { char b; short c; }; char d; } x = { 1, 2, 3 };", &[1, 0, 2, 0, 3, 0]);
    image("struct { char s[3], t; } x[] = { \"ab\", 1, \"cde\" };", b"ab\0\x01cde\0");
    image("char x = { { 7 } };", &[7]);
}

#[test]
fn designators_move_the_cursor() {
    image("char x[] = { [2] = 1, 2, [0] = 3 };", &[3, 0, 1, 2]);
    image("struct { char a[2]; struct { char b, c; }; } x = { .a[1] = 1, 2, .c = 3 };", &[0, 1, 2, 3]);
    image("char x[2][3] = { [0 ... 1][1 ... 2] = 5, [1][1] = 6 };", &[0, 5, 5, 0, 6, 5]);
}

#[test]
fn a_later_initialiser_overrides() {
    image("char x[1][2] = { { 1, 2 }, [0] = { 3 } };", &[3, 0]);
    image("char x[1][4] = { \"abc\", [0][1] = 'X' };", b"aXc\0");
    image("union { short a; char b[2]; } x = { .a = -1, .b[1] = 2 };", &[0, 2]);
    image("int f(void); char x[1] = { f(), [0] = 1 };", &[1]);
}

#[test]
fn bit_fields_strings_and_flexible_members() {
    image("struct { unsigned char a : 3, : 2, b : 3; } x = { 9, 5 };", &[0b1010_0001]);
    image("unsigned short x[] = { u\"a\" };", b"a\0\0\0");
    image("struct { char n, rest[]; } x = { 1, { 2, 3 } };", &[1, 2, 3]);
}

#[test]
fn constant_objects_can_be_read() {
    image("const char n = 4, t[] = { 1, 2 }; char x[] = { n + 1, t[1], \"ab\"[1] };", &[5, 2, b'b']);
    image("struct p { char a, b; } x[] = { (struct p){ 1, 2 }, 3 };", &[1, 2, 3, 0]);
    image("void f(void) { a: b:; static char x = &&b - &&a; }", &[1]);
}

#[test]
fn addresses_become_relocations() {
    let unit =
        check("int a[4]; void f(void); struct { int *p; long q; void (*r)(void); } x = { a + 1, (long)a - 1, f };");
    let relocations = &object(&unit, "x").image.relocations;
    let found: Vec<_> =
        relocations.iter().map(|r| (r.offset, matches!(r.target, Symbol::Object(_)), r.addend)).collect();
    assert_eq!(found, [(0, true, 4), (8, true, -1), (16, false, 0)]);
}

#[test]
fn a_sparse_array_stays_small() {
    let unit = check("int x[] = { 1, [500000000] = 2 };");
    let x = object(&unit, "x");
    assert_eq!((x.size, x.image.bytes.len()), (2_000_000_004, 2));
}

#[test]
fn a_long_initialiser_may_run_backwards() {
    let items: String = (0..100_000).rev().map(|index| format!("[{index}] = {},", index % 100)).collect();
    let expected: Vec<_> = (0..100_000).map(|index| (index % 100) as u8).collect();
    assert!(bytes(object(&check(&format!("char x[] = {{ {items} }};")), "x")) == expected);
}
