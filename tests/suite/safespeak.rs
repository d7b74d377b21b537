//! SafeSpeak: the thesis's examples, its theorems, and the words for what goes wrong.

use proptest::prelude::*;
use tagc_checkers::safespeak::syntax::Program;
use tagc_checkers::safespeak::{self, Rules};
use tagc_difftest::safespeak::{Breach, Options, check_theorems, generate};
use tagc_grammar::source::SourceMap;
use tagc_grammar::stack;

use crate::support::{self, check_all, folder, transcript};

const FIGURE_5_1_A: &str = "f = fun() { decl x = 0 in { x <- 1; return x } }; f()";
const FIGURE_5_1_B: &str = "f = fun() {\n  decl x = 0 in {\n    x <- 1;\n    return *x\n  }\n};\nf()";
const SECTION_6_2: &str = "x = 0;\n*TAINT(&x)";

/// A program, whether it is well typed, and what it prints or the start of its error.
const PROGRAMS: &[(&str, bool, &str)] = &[
    (include_str!("../../examples/calculi/euclid.safespeak"), true, "21\n"),
    (include_str!("../../examples/calculi/dangling.safespeak"), true, "failstop: ptr error"),
    (include_str!("../../examples/calculi/ioctl.safespeak"), true, "0\n-14\n[0; 1]\n"),
    (FIGURE_5_1_A, true, "1\n"),
    (FIGURE_5_1_B, false, "fault: no rule applies"),
    (SECTION_6_2, false, "failstop: taint error"),
    // Section 8.7.
    ("f = fun(x) { return *x + 1 }; n = 41; f(&n)", true, "42\n"),
    ("a = [1; 2]; a[2]", true, "failstop: array error"),
    ("a = [1; 2]; *(&a[1] -_p 1); &a[0] +_p 2 == &a[1] +_p 1", true, "1\n1\n"),
    ("*null + 1", true, "failstop: ptr error"),
    ("1 % 0", true, "fault: div error"),
    ("1.0 /. 0.0", true, "fault: div error"),
    ("s = {a: 1}; s.b", false, "fault: field error"),
    ("s = {b: 1.5e10; a: [(); ()]; c: null; d: fun() {}}; s", true, "{a: [(); ()]; b: 1.5e+10; c: null; d: <fun>}\n"),
    ("x = 0; (x <- 1) + x * (x <- 5); 0 && (x <- 7); x", true, "6\n0\n7\n"),
    ("m = -2147483647 - 1; m / -1; m % -1; 1 << 33", true, "-2147483648\n0\n2\n"),
    ("a = [1]; a <- [1; 2; 3]; a[2]; a == [1; 2]", true, "[1; 2; 3]\n3\n0\n"),
    ("f = fun(n) { if (n < 2) { return 1 } else { return n * f(n - 1) } }; f(5)", true, "120\n"),
    // Where the thesis's own rules would lose progress.
    ("x = 1; f = fun() { return x + 1 }; x = 2.0; f()", true, "2\n"),
    (
        "p = null; f = fun() { decl x = 1 in { p <- &x } decl x = 2.0 in { return *p } }; f()",
        true,
        "failstop: ptr error",
    ),
    ("f = fun(n) { if (n) { return 1 } }; f(0) + 1", false, "fault: no rule applies"),
    ("x = 0; p = &x; q = &x; q <=_U taint(&p); *q", false, "0\nfailstop: taint error"),
    ("f = fun() { return f() }; f()", true, "limit: the stack is full"),
    ("x = [0]; f = fun() { while (1) { x <- [x; x] } }; f()", false, "limit: the program has not ended"),
];

#[test]
fn each_program_gets_its_verdict_and_its_translation_does_the_same() {
    check_all(PROGRAMS, |&(program, is_typed, expected)| {
        let folder = folder(&[("p", program)]);
        let output = |args: &str| support::tagc(folder.path()).args(args.split(' ')).output().unwrap();
        let (checked, ran) = (output("calculus safespeak check --emit-c p"), output("calculus safespeak run p"));
        let told = support::text(&ran.stdout) + &support::text(&ran.stderr);
        if checked.status.code() != Some((!is_typed).into()) || !told.starts_with(expected) {
            return Err(format!("{program}\n{}{told}", support::text(&checked.stderr)));
        }
        std::fs::write(folder.path().join("p.c"), checked.stdout).unwrap();
        let in_c = is_typed.then(|| output("run --policy user-pointers --policy pvi p.c"));
        match in_c.filter(|in_c| (in_c.status, &in_c.stdout) != (ran.status, &ran.stdout)) {
            Some(in_c) => {
                Err(format!("{program}\nin C: {}{}", support::text(&in_c.stdout), support::text(&in_c.stderr)))
            }
            None => Ok(()),
        }
    });
}

#[test]
fn types_traces_and_errors_are_shown() {
    let folder = folder(&[
        ("ioctl", include_str!("../../examples/calculi/ioctl.safespeak")),
        ("open", "f = fun(x) { return *x + 1 }; g = fun(s, h) { return h(s.a, &h) }"),
        ("unknown", "id = fun(x) { return x }; first = fun(s) { return s.a[0] }"),
        ("steps", "f = fun(a) { return a[1] };\nf([3; 4])"),
        ("figure", FIGURE_5_1_B),
        ("taint", SECTION_6_2),
        ("argument", "half = fun(x) { return x /. 2.0 };\nhalf(3)"),
        ("field", "s = {a: 1};\ns.b"),
        ("equality", "s = {a: 1};\ns == s"),
        ("syntax", "f = fun(x) {\n  x = 1\n}"),
        ("end", "f = fun(x) { return x +"),
        ("place", "f = 1; f() <- 1"),
        ("closure", "f = fun(outer) {\n  return fun() { return outer }\n}"),
        ("quote", "x = \u{201c}1"),
    ]);
    let checked = "ioctl open unknown figure taint argument field equality syntax end place closure quote".split(' ');
    let others = ["check --taint-ignore taint", "run taint", "run --trace steps", "check --emit-c steps"];
    let runs = checked.map(|file| format!("check {file}")).chain(others.map(str::to_owned));
    insta::assert_snapshot!(
        runs.map(|args| transcript(folder.path(), &format!("calculus safespeak {args}"))).collect::<String>()
    );
}

#[test]
fn long_programs_pass_and_deep_ones_are_refused() {
    let chain = |count: usize, link: &str| {
        (0..count).map(|at| format!("x{} = {};", at + 1, link.replace('@', &format!("x{at}")))).collect::<String>()
    };
    let cases = [
        (format!("1{}", " + 1".repeat(10_000)), [0, 0]),
        (format!("{}1", "!".repeat(100_000)), [85, 85]),
        (format!("{}1{}", "[".repeat(11_000), "]".repeat(11_000)), [1, 0]),
        (format!("f = fun() {}pass{}; f()", "{ if (1) ".repeat(5_000) + "{", "}".repeat(5_001)), [0, 0]),
        (format!("x0 = 0; {}", chain(20_000, "&@")), [1, 0]),
        (format!("x0 = 0; {}", chain(60, "{a: @; b: @}")), [0, 88]),
    ];
    check_all(&cases, |(program, expected)| {
        let folder = folder(&[("p", program)]);
        let status = |args: &str| support::tagc(folder.path()).args(args.split(' ')).output().unwrap().status.code();
        let seen = ["calculus safespeak check --emit-c p", "calculus safespeak run --max-steps 200000 p"].map(status);
        if seen == expected.map(Some) { Ok(()) } else { Err(format!("{}: {seen:?}", &program[..30])) }
    });
}

fn parsed(text: &str) -> Program {
    let mut sources = SourceMap::new();
    let file = sources.add("p", text.as_bytes().to_vec(), false).unwrap();
    safespeak::parse(sources.file(file)).unwrap_or_else(|error| panic!("{error:?}\n{text}"))
}

/// What a run shows against the theorems. The program must be well typed.
fn breaches(text: &str, rules: Rules) -> Vec<Breach> {
    stack::with_room(|| {
        let program = parsed(text);
        check_theorems(&program, &safespeak::infer(&program, rules).unwrap_or_else(|error| panic!("{error:?}\n{text}")))
    })
}

fn well_typed(user_pointers: bool) -> impl Strategy<Value = String> {
    any::<u64>().prop_map(move |seed| generate(seed, Options { user_pointers, carelessness: 0 }).to_string())
}

fn has_progress(text: &str, rules: Rules) -> bool {
    !breaches(text, rules).iter().any(|breach| matches!(breach, Breach::Progress(_)))
}

fn has_preservation(text: &str, rules: Rules) -> bool {
    !breaches(text, rules).iter().any(|breach| matches!(breach, Breach::Preservation(_)))
}

proptest! {
    #![proptest_config(support::seeded(300))]

    #[test]
    fn theorem_5_1_progress(program in well_typed(false)) {
        prop_assert!(has_progress(&program, Rules::TaintIgnore));
    }

    #[test]
    fn theorem_5_3_preservation(program in well_typed(false)) {
        prop_assert!(has_preservation(&program, Rules::TaintIgnore));
    }

    #[test]
    fn theorem_6_1_progress_with_qualifiers(program in well_typed(true)) {
        prop_assert!(has_progress(&program, Rules::Qualified));
    }

    #[test]
    fn theorem_6_2_preservation_with_qualifiers(program in well_typed(true)) {
        prop_assert!(has_preservation(&program, Rules::Qualified));
    }
}

#[test]
fn taint_ignore_breaks_both_theorems() {
    assert!(!has_progress(SECTION_6_2, Rules::TaintIgnore));
    assert!(!has_preservation(SECTION_6_2, Rules::TaintIgnore));
}
