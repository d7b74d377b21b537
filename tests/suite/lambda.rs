//! The lambda calculus: the papers' examples, with their verdicts.

use crate::support::{self, check_all, folder, transcript};

/// A term, the options of `check`, and the exit statuses of `check` and of `run`.
const EXAMPLES: &[(&str, &str, i32, i32)] = &[
    // Foster, section 3.1: a write through an alias.
    (COVARIANCE, "", 1, 86),
    (COVARIANCE, "--references covariant", 0, 86),
    // Section 3.6: a function that only reads does not mix its callers' qualifiers.
    (
        "let f = λx: ref(int). *x in let y = ref annot(0, tainted) in let z = ref 0 in f y; f z; check(*z, untainted)",
        "",
        0,
        0,
    ),
    ("let id = fun x: int. x in check(id annot(1, $tainted), $untainted)", "", 1, 86),
    ("check(annot(1, untainted), tainted)", "", 0, 0),
    ("let r = ref (fun x: int. x) in r := (fun x: int. check(x, untainted)); *r annot(1, tainted)", "", 1, 86),
    ("check(if 1 then 0 else annot(1, tainted), untainted)", "", 1, 0),
    // Examples 2 to 4, and the two faulty programs of section 4.3.1.
    ("let q = ref 0 in restrict p = q in *p", "", 0, 0),
    ("let q = ref 0 in restrict p = q in *p; *q", "", 1, 86),
    ("restrict p = ref 0 in { restrict r = p in *r }; *p", "", 0, 0),
    ("restrict p = ref 0 in { restrict r = p in *r; *p }; *p", "", 1, 86),
    ("restrict p = ref 0 in let r = ref p in *r := 1", "", 0, 0),
    ("let x = ref 0 in let p = ref ref 0 in { restrict q = x in p := q; 0 }; restrict r = x in **p", "", 1, 86),
    ("let x = ref 0 in restrict y = x in restrict z = x in *y", "", 1, 86),
    ("let x = ref 0 in let f = fun u: int. *x in restrict y = x in f 0", "", 1, 86),
    ("let x = ref 0 in (restrict y = x in fun u: int. *y) 0", "", 1, 86),
    // Li, example 2.
    (LI, "", 1, 86),
    (LI, "--casts cqual", 0, 86),
    ("*(ref(int)) 4", "", 0, 87),
    ("let r = ref (fun x: int. x) in r := (fun x: int. *r x); *r 0", "", 0, 88),
];

const COVARIANCE: &str =
    "let u = ref 0 in let t = (fun r: ref(int). r) u in t := annot(1, tainted); check(*u, untainted)";
const LI: &str = "let x = ref annot(0, tainted) in let y = (int)x in let z = (ref(int))y in annot(*z, untainted)";

#[test]
fn each_example_gets_its_verdict() {
    check_all(EXAMPLES, |&(term, options, checked, ran)| {
        let folder = folder(&[("term", term)]);
        let status = |args: String| {
            let mut command = support::tagc(folder.path());
            command.args(["calculus", "lambda"]).args(args.split_whitespace()).output().unwrap().status.code()
        };
        let seen = (status(format!("check {options} term")), status("run term".to_owned()));
        if seen == (Some(checked), Some(ran)) { Ok(()) } else { Err(format!("{term} {options}: {seen:?}")) }
    });
}

#[test]
fn values_types_and_errors_are_shown() {
    let deep = "(".repeat(100_000);
    let folder = folder(&[
        ("value", "let r = ref 0 in r := annot(7, tainted); *r"),
        ("type", "fun x: int. ref annot(x, tainted)"),
        ("li", LI),
        ("syntax", "let x = in x"),
        ("mismatch", "let x = 1 in\n*x"),
        ("qualifier", "check(1, taintd)"),
        ("deep", &deep),
    ]);
    let runs = ["run value", "check type", "check li", "run li", "run syntax", "check mismatch", "check qualifier"];
    insta::assert_snapshot!(runs.map(|args| transcript(folder.path(), &format!("calculus lambda {args}"))).concat());
    assert!(transcript(folder.path(), "calculus lambda run deep").contains("nested too deeply"));
}
