use tagc_grammar::typed::{ExprKind, InitValue, Linkage, LocalKind, ObjectState, StmtKind, Symbol};
use tagc_grammar::types::TypeId;

use crate::{check, object};

#[test]
fn declarations_merge_their_types_and_qualifiers() {
    let unit = check("char *(*f(const int *, ...))[]; $tainted char *(*f(int const *restrict, $untainted ...))[3];");
    let shown = unit.types.declaration(unit.functions[0].entity.ty, "f");
    assert_eq!(shown, "$tainted char *(*f(const int *restrict, $untainted ...))[3]");
}

#[test]
fn objects_are_listed_as_they_are_defined() {
    let unit = check("extern int late, never; static int early; int late = 1; void f(void) { static int own; }");
    let names = unit.definitions.iter().map(|symbol| match *symbol {
        Symbol::Object(id) => unit[id].entity.name.as_str(),
        _ => "function",
    });
    assert_eq!(names.collect::<Vec<_>>(), ["early", "late", "function", "own"]);
    assert_eq!(object(&unit, "never").state, ObjectState::Declared);
    assert_eq!(
        (object(&unit, "early").state, object(&unit, "early").entity.linkage),
        (ObjectState::Tentative, Linkage::Internal)
    );
    assert!(object(&unit, "own").owner.is_some());
}

#[test]
fn inline_definitions_follow_c99_unless_told_otherwise() {
    let unit = check(
        "inline void a(void) {} inline void b(void) {} void b(void); static inline void c(void) {}
         __attribute__((gnu_inline)) extern inline void d(void) {} __attribute__((gnu_inline)) inline void e(void) {}",
    );
    let inline_only: Vec<_> = unit.functions.iter().map(|function| function.inline_only).collect();
    assert_eq!(inline_only, [true, false, false, true, false]);
}

#[test]
fn an_alias_names_a_label_or_another_alias() {
    let unit = check(r#"int a asm("x"); extern int b __attribute__((alias("x"))), c __attribute__((alias("b")));"#);
    assert_eq!(object(&unit, "c").entity.alias, Some(unit.definitions[0]));
}

#[test]
fn a_fortifying_wrapper_only_declares() {
    let unit = check(
        "extern inline __attribute__((gnu_inline)) int printf(const char *f, ...) { return g(f, __builtin_va_arg_pack()); }
         int after;",
    );
    assert!(unit.functions[0].body.is_none());
    assert_eq!(object(&unit, "after").entity.linkage, Linkage::External);
}

#[test]
fn old_style_parameters_arrive_promoted() {
    let unit = check("f(a, b, c) float b; char a; {} int g(char); int g(a) char a; {}");
    let arriving = |index: usize| &unit.functions[index].body.as_ref().unwrap().parameters;
    assert_eq!(arriving(0), &[TypeId::INT, TypeId::DOUBLE, TypeId::INT]);
    assert_eq!(arriving(1), &[TypeId::CHAR]);
}

#[test]
fn variable_lengths_are_set_before_they_are_used() {
    let unit = check("void f(int n, int (*p)[n], int q) { int v[2][n]; &q; }");
    let body = unit.functions[0].body.as_ref().unwrap();
    let locals: Vec<_> = body.locals.iter().map(|local| (local.kind, local.address_taken)).collect();
    let (parameter, hidden) = ((LocalKind::Parameter, false), (LocalKind::Hidden, false));
    assert_eq!(
        locals,
        [parameter, parameter, (LocalKind::Parameter, true), hidden, hidden, (LocalKind::Declared, false)]
    );
    let kinds: Vec<_> = body.block.statements.iter().map(|statement| &statement.kind).collect();
    assert!(matches!(kinds[..], [StmtKind::Expr(_), StmtKind::Expr(_), StmtKind::Declare { size: Some(_), .. }, _]));
}

#[test]
fn the_value_of_a_range_is_computed_once() {
    let unit = check("int g(void); void f(void) { int a[3] = { [0 ... 2] = g() }; }");
    let statement = &unit.functions[1].body.as_ref().unwrap().block.statements[0];
    let StmtKind::Declare { initializer: Some(initializer), .. } = &statement.kind else { panic!("{statement:?}") };
    let computed = initializer.items.iter().map(|item| match &item.value {
        InitValue::Expr(value) => matches!(value.kind, ExprKind::Assign(..)),
        InitValue::Bytes(..) => false,
    });
    assert_eq!(computed.collect::<Vec<_>>(), [true, false, false]);
}

#[test]
fn the_deepest_trees_fit_on_the_stack() {
    let nest = |open: &str, middle: &str, close: &str, depth| open.repeat(depth) + middle + &close.repeat(depth);
    for body in [
        nest("", "x", "+x", 24_000) + ";",
        nest("x?x:", "x", "", 24_000) + ";",
        nest("f(", "x", ")", 24_000) + ";",
        nest("x=", "x", "", 24_000) + ";",
        nest("if(x)", ";", "", 24_000),
        nest("switch(x)", ";", "", 24_000),
        nest("({", "x;", "});", 8_000),
        nest("(int){", "x", "}", 8_000) + ";",
        format!("static int y = {};", nest("{", &nest("", "1", "+1", 12_000), "}", 12_000)),
    ] {
        assert!(check(&format!("int f(int x) {{ {body} }}")).functions[0].body.is_some());
    }
}
