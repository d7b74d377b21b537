use super::ast::*;
use super::{Options, Parser};
use crate::diagnostic::Result;
use crate::source::SourceMap;

fn try_parse(text: &[u8]) -> (SourceMap, Result<Unit>) {
    let mut sources = SourceMap::new();
    let unit = Parser::new(Options::default(), |_| None).parse_text(&mut sources, "t.c", text.to_vec(), false);
    (sources, unit)
}

#[track_caller]
fn parse(text: &str) -> Unit {
    try_parse(text.as_bytes()).1.unwrap_or_else(|error| panic!("{}\nin: {text}", error.message))
}

#[track_caller]
fn error(text: &str) -> String {
    let (sources, unit) = try_parse(text.as_bytes());
    let Err(error) = unit else { panic!("accepted: {text}") };
    let place = sources.location(error.span).unwrap();
    format!("{}:{}: {}", place.line, place.column, error.message)
}

fn last_declaration(unit: &Unit) -> &Declaration {
    let Some(Item::Declaration(declaration)) = unit.items.last() else { panic!("not a declaration") };
    declaration
}

fn last_initializer(unit: &Unit) -> &Expr {
    let Some(Initializer::Expr(value)) = &last_declaration(unit).declarators[0].initializer else { panic!("no value") };
    value
}

fn expression(text: &str) -> ExprKind {
    last_initializer(&parse(&format!("int v = {text};"))).kind.clone()
}

#[test]
fn typedef_names_follow_scopes() {
    // `TYPE` parses only where `T` is a typedef name, and `VALUE` only where it is not.
    let prelude = "typedef int T;\n#define TYPE sizeof((T)0)\n#define VALUE sizeof(T + 1)\n";
    for text in [
        "void f(void) { TYPE; { int T = VALUE; VALUE; } T x; }",
        "void f(void) { T T, a[VALUE]; }",
        "void f(void) { int T[TYPE]; VALUE; }",
        "void f(int T, int a[VALUE]); T x;",
        "void f(T T) { VALUE; } T x;",
        "int (*f(int a))(int T) { TYPE; }",
        "int (*f(int T))(int a) { VALUE; }",
        "void f(enum { T } e) { VALUE; } T x;",
        "void f(void) { enum { T = TYPE, U = VALUE }; VALUE; }",
        "void f(void) { for (int T = 0; VALUE;) if (1) VALUE; T x; }",
        "void f(void) { if (sizeof(enum { T })) VALUE; else VALUE; T x; }",
        "void f(void) { if (1) sizeof(enum { T }); else TYPE; }",
        "void f(void) { T: goto T; if (1) T: TYPE; }",
        "struct T { T T; unsigned T : 1; const T : 2; } s = { T: 1, .T = sizeof s.T }; T x;",
        "void f(int (T), int a[TYPE]); void g(int (*T), int a[VALUE]);",
        "typedef int (T); void f(void) { static T x; const y; unsigned T; VALUE; }",
        "f(a, b) T a; register b; { TYPE; }",
    ] {
        parse(&format!("{prelude}{text}"));
    }
    assert!(error(&format!("{prelude}int x = VALUE;")).contains("expected"));
    assert!(error(&format!("{prelude}void f(int T) {{ TYPE; }}")).contains("expected"));
}

#[test]
fn extensions_parse() {
    for text in [
        "main() { register i; } static x; y, *z; ;",
        "void f(void) { __label__ l; void *p = &&l; goto *p; l: int x = ({ 1; }) ?: 2; switch (x) { case 1 ... 3: } }",
        "struct e {} a = {}; int b[] = { [0 ... 2] = 1, [4] 2, }; __extension__ __int128 c; __uint128_t d;",
        "__typeof__(1) a; typeof(int *) b; _Atomic(int) c; _Atomic int d; _Complex _Float128 e; __thread int g;",
        "int f(void) __asm__(\"g\") __attribute__((pure)); asm(\"\"); void g(int a[static const 1], int b[*]);",
        "void f(int x) { asm volatile goto(\"\" : [o] \"=r\"(x) : \"r\"(1) : \"memory\" : l); asm(\"\" ::: \"cc\"); l:; }",
        "int a = __builtin_offsetof(struct s, a.b[1]) + __builtin_types_compatible_p(int, long) + __alignof__ a;",
        "int a = _Generic(1, int: 2, default: 3), b<:1:> = <% (int){ 1 } %>;",
        "[[nodiscard, other::x(;)]] int f(void) { [[fallthrough]]; __attribute__((fallthrough)); }",
        "static_assert(alignof(int) == 4); alignas(8) bool a; int alignas(8) b; thread_local int c;",
        "int p($a const char *$b f, $c ...); void f(char __user *u) { assert_type(u, char $user *); change_type(*u, $k char); }",
    ] {
        assert!(!parse(text).items.is_empty());
    }
}

#[test]
fn a_program_may_declare_the_newer_keywords() {
    assert!(matches!(expression("true"), ExprKind::Bool(true)));
    assert!(matches!(expression("nullptr"), ExprKind::Nullptr));
    let unit = parse("typedef enum { false, true } bool; bool b = true;");
    assert!(matches!(last_initializer(&unit).kind, ExprKind::Ident(_)));
    assert!(matches!(last_declaration(&unit).specifiers.types[0].kind, TypeSpecifierKind::TypedefName(_)));
    let unit = parse(
        "char *typeof(int); int alignof(int), asm, thread_local; int alignas(int); int v = alignof(typeof(asm));",
    );
    assert!(matches!(last_initializer(&unit).kind, ExprKind::Call(..)));
}

#[test]
fn operators_group_as_in_c() {
    fn show(e: &Expr) -> String {
        match &e.kind {
            ExprKind::Ident(name) => name.to_string(),
            ExprKind::Unary(_, a) | ExprKind::Cast(_, a) => format!("({})", show(a)),
            ExprKind::Binary(_, a, b) | ExprKind::Logical(_, a, b) | ExprKind::Assign(_, a, b) => {
                format!("({} {})", show(a), show(b))
            }
            ExprKind::Conditional { condition, otherwise, .. } => {
                format!("({} ? {})", show(condition), show(otherwise))
            }
            other => panic!("{other:?}"),
        }
    }
    for (text, expected) in [
        ("a || b && c | d ^ e & f == g < h << i + j * k", "(a (b (c (d (e (f (g (h (i (j k))))))))))"),
        ("a * b + c << d < e == f & g ^ h | i && j || k", "((((((((((a b) c) d) e) f) g) h) i) j) k)"),
        ("a || b * c - -d && e", "(a (((b c) (d)) e))"),
        ("a - b - (int)c / d", "((a b) ((c) d))"),
        ("a = b += c ? x : d ? y : e", "(a (b (c ? (d ? e))))"),
    ] {
        assert_eq!(show(last_initializer(&parse(&format!("int v = {text};")))), expected);
    }
}

#[test]
fn declarators_read_from_the_name_outwards() {
    let unit = parse("int *const *(*a[2])(void);");
    let derived: Vec<_> = last_declaration(&unit).declarators[0].declarator.derived.iter().map(|d| &d.kind).collect();
    use DerivedKind::{Array, Function, Pointer};
    assert!(matches!(derived[..],
        [Array { .. }, Pointer(_), Function { .. }, Pointer(plain), Pointer(constant)]
        if plain.is_empty() && constant.len() == 1));
}

#[test]
fn attributes_and_packing_reach_what_they_describe() {
    let unit = parse(
        "#define A(x) __attribute__((x))\n#pragma pack(push, 4)\n#pragma pack(push, 1)\n#pragma pack(pop)\n\
         A(a) struct A(b) s { int m : 1 A(c); } A(__d__) const A(e) x A(f(1 + 1, w)), A(g) *A(h) y asm(\"z\") [[gnu::i]];",
    );
    let names = |attributes: &[Attribute]| attributes.iter().map(|a| a.name.as_str()).collect::<String>();
    let Declaration { specifiers, declarators, .. } = last_declaration(&unit);
    let TypeSpecifierKind::Record(record) = &specifiers.types[0].kind else { panic!("not a struct") };
    let Some([Member::Fields { declarators: fields, .. }]) = record.members.as_deref() else { panic!("no member") };
    assert_eq!(names(&specifiers.attributes), "ae");
    assert_eq!((names(&record.attributes), record.pack), ("bd".into(), Some(4)));
    assert_eq!(names(&fields[0].declarator.attributes), "c");
    assert_eq!(declarators.iter().map(|d| names(&d.declarator.attributes)).collect::<Vec<_>>(), ["f", "ghi"]);
    assert_eq!(declarators[0].declarator.attributes[0].arguments.len(), 2);
}

#[test]
fn literals_are_decoded() {
    let integer = |text| match expression(text) {
        ExprKind::Integer(n) => (n.value, n.radix, n.unsigned, n.longs),
        other => panic!("{other:?}"),
    };
    assert_eq!(["0x1FuLL", "017", "0b1'01l"].map(integer), [(31, 16, true, 2), (15, 8, false, 0), (5, 2, false, 1)]);
    assert!(
        matches!(expression("0X1.8P+3f"), ExprKind::Float(f) if &*f.text == "0x1.8p+3" && f.suffix == FloatSuffix::Float)
    );
    assert!(matches!(expression("09e1"), ExprKind::Float(f) if f.suffix == FloatSuffix::Double));
    for (text, value) in [(r"'\xff'", -1), ("'ab'", 0x6162), ("L'é'", 0xE9), (r"'\''", 39)] {
        assert!(matches!(expression(text), ExprKind::Char(c) if c.value() == value), "{text}");
    }
    let units = |text: &[u8]| match &last_initializer(&try_parse(&[b"int v = ", text, b";"].concat()).1.unwrap()).kind {
        ExprKind::String(string) => string.units.clone(),
        other => panic!("{other:?}"),
    };
    assert_eq!(units(b"\"\\x1\" \"2\\1011\\u00e9\xE9\""), [1, 0x32, 0x41, 0x31, 0xC3, 0xA9, 0xE9]);
    assert_eq!(units("\"é\" u\"😀\"".as_bytes()), [0xE9, 0xD83D, 0xDE00]);
}

#[test]
fn spans_survive_macros() {
    let (sources, unit) = try_parse(b"#define TWICE(x) x * 2\nint v = (1) + TWICE(a\\\nb);");
    let unit = unit.unwrap();
    let sum = last_initializer(&unit);
    let ExprKind::Binary(_, _, product) = &sum.kind else { panic!("not a sum") };
    let ExprKind::Binary(_, argument, two) = &product.kind else { panic!("not a product") };
    let texts = [sum, product, argument, two].map(|node| sources.text(node.span));
    assert_eq!(texts, ["(1) + TWICE(a\\\nb)", "TWICE(a\\\nb)", "a\\\nb", "TWICE(a\\\nb)"]);
}

#[test]
fn only_a_different_redefinition_is_warned_about() {
    let mut parser = Parser::new(Options::default(), |_| None);
    let text = "#define A 1\n#define A  1\n#define A 2\n#warning mind\n";
    parser.parse_text(&mut SourceMap::new(), "t.c", text.as_bytes(), false).unwrap();
    let messages: Vec<_> = parser.take_warnings().iter().map(|warning| warning.message.clone()).collect();
    assert_eq!(messages, ["the macro `A` is redefined", "#warning mind"]);
}

#[test]
fn errors_say_what_was_expected() {
    let cases = [
        ("void f(void) {\n  int x = 1\n  return;\n}", "2:12: expected `;` before `return`"),
        ("void f(void) { g()\n g(); }", "1:19: expected `;` before `g`"),
        ("int f(void)\nint g(void);", "1:12: expected `;` before `int`"),
        ("int x\nint y;", "1:6: expected `;` before `int`"),
        ("struct s { int a }", "1:17: expected `;` before `}`"),
        ("void f(void) { g(1; }", "1:19: expected `)` before `;`"),
        ("void f(void) { g(1 2); }", "1:20: expected `,` or `)`, found `2`"),
        ("void f(void) { if x) ; }", "1:19: expected `(`, found `x`"),
        ("void f(void) { else; }", "1:16: expected a statement, found `else`"),
        ("void f(void) { if (1) int x; }", "1:23: expected a statement, found `int`"),
        ("void f(void) {\n", "1:15: expected `}` before the end of the file"),
        ("int x = ;", "1:9: expected an expression, found `;`"),
        ("int while;", "1:5: expected a name, found `while`"),
        ("}", "1:1: expected a declaration, found `}`"),
        ("typedef int T; int x = T;", "1:24: expected a value, but `T` names a type"),
        ("size_t n;", "1:1: unknown type name `size_t`"),
        ("static foo *p;", "1:8: unknown type name `foo`"),
        ("void f(void) { foo x; }", "1:16: unknown type name `foo`"),
        ("void f(foo x);", "1:8: unknown type name `foo`"),
        ("void f(int a, foo *x);", "1:15: unknown type name `foo`"),
        ("struct s { foo x; };", "1:12: unknown type name `foo`"),
        ("int x = (foo *)0;", "1:10: unknown type name `foo`"),
        ("int x = (foo)0;", "1:10: unknown type name `foo`"),
        ("void f(void) { int g(void) { } }", "1:20: nested functions are not supported"),
        ("int x = 08;", "1:9: `08` is not a valid number: a leading 0 makes it octal, which has no digit 8"),
        ("char *s = \"a;", "1:11: this string has no closing `\"` on its line"),
        ("char *s = “a”;", "1:11: stray curly quote (U+201C) in the code"),
        ("int\u{A0}x;", "1:4: stray no-break space (U+00A0) in the code"),
        ("int x __attribute__((a(1 +)));", "1:27: expected an expression, found `)`"),
    ];
    let wrong: Vec<_> = cases.iter().map(|&(text, expected)| (error(text), expected)).filter(|(a, b)| a != b).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn long_chains_pass_and_deep_trees_are_refused() {
    parse(&format!("int v = {}1;", "1 + ".repeat(10_000)));
    parse(&format!("void f(int x) {{ {}; }}", "if (x) x++; else ".repeat(5_000)));
    parse(&format!("int v[] = {{ {} }};", "1, ".repeat(100_000)));
    parse(&format!("void f(int x) {{ switch (x) {{ {} }} }}", "case 1: ".repeat(30_000)));
    for (before, open, middle, close) in [
        ("int v = ", "1 + ", "1", ""),
        ("int v = ", "!", "1", ""),
        ("int v = ", "{", "1", "}"),
        ("void f(void) ", "{", "", "}"),
        ("int ", "*", "p", ""),
        ("int p", "[1]", "", ""),
        ("int f", "(int", "", ")"),
        ("", "struct {", "int x;", "} x;"),
        ("", "typeof(", "int", ")"),
    ] {
        let text = format!("{before}{}{middle}{};", open.repeat(30_000), close.repeat(30_000));
        assert!(error(&text).ends_with("the code is nested more than 25000 deep"), "{open}");
    }
}

#[test]
fn no_cut_or_gap_in_a_program_causes_a_panic() {
    let text = "#define F(a, ...) #a __VA_OPT__(a ## 1)\n#if defined(F) && (1 ? 'a' : 2) || __has_include(<x>)\n#line 3 \"é\"\n\
                #endif\n_Pragma(\"pack(1)\") [[gnu::a(1)]] typedef struct __attribute__((b(sizeof(int)))) { int m : 1; } T;\n\
                f(a) T *a; { for (int alignas(4) i;;) l: asm(\"\" :: \"r\"((T){ .m = 0x1p1f })); return L\"\\x1\\u00e9\" F(x); }";
    parse(text);
    let text = text.as_bytes();
    for start in 0..text.len() {
        for end in [start + 1, start + 2, start + 5, text.len()] {
            let (sources, unit) = try_parse(&[&text[..start], &text[end.min(text.len())..]].concat());
            assert!(unit.err().is_none_or(|error| sources.excerpt(error.span).is_some()));
        }
    }
}
