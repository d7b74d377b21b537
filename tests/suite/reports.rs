//! What the user reads: a snapshot for each kind of failstop, fault, limit and compile error.

use insta::assert_snapshot;

use crate::support::{self, folder, transcript};

const HEADERS: &str = "#include <setjmp.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n";

fn run(options: &str, source: &str) -> String {
    transcript(folder(&[("p.c", source)]).path(), &format!("run {options} p.c"))
}

/// `body` is the inside of `main`, a statement to a line. Both engines must write the same.
fn main(options: &str, body: &[&str]) -> String {
    let source = format!("{HEADERS}int main(int argc, char **argv) {{\n  {}\n}}\n", body.join("\n  "));
    let (fast, step) = (run(options, &source), run(&format!("--engine step {options}"), &source));
    assert_eq!(fast, step.replacen("--engine step", "", 1).replacen("run  ", "run ", 1));
    fast
}

/// Addresses and colours move whenever the C library changes.
fn snapshot(name: &str, text: String) {
    let text = support::blanked(&support::blanked(&text, "at 0x10", "at 0xADDRESS"), "colour ", "colour N");
    insta::with_settings!({ omit_expression => true }, { assert_snapshot!(name, text) });
}

#[test]
fn the_first_example() {
    snapshot("first_example", transcript(support::root(), "run examples/overflow.c"));
}

#[test]
fn failstops() {
    let cases: &[(&str, &[&str])] = &[
        ("past_the_end", &["int a[10], b[10] = {0};", "a[10] = 42;"]),
        ("far_past_the_end", &["long *cells = calloc(3, sizeof *cells);", "return cells[5];"]),
        ("before_the_start", &["static char text[4];", "text[-argc] = 0;"]),
        ("use_after_free", &["int *p = malloc(16);", "free(p);", "int *q = malloc(16);", "return *p;"]),
        ("use_after_block", &["int *p;", "{", "  int x = 1;", "  p = &x;", "}", "return *p;"]),
        ("null", &["int *p = NULL;", "puts(\"this is not lost\");", "*p = 1;"]),
        ("forged", &["*(int *)0xdeadbeef = 1;"]),
        ("double_free", &["char *p = strdup(\"abc\");", "free(p);", "free(p);"]),
        ("interior_free", &["char *p = malloc(8);", "free(p + 2);"]),
        ("free_of_a_local", &["char line[8];", "free(line);"]),
        ("missing_argument", &["printf(\"%s and %s\\n\", \"one\");"]),
    ];
    for (name, body) in cases {
        snapshot(&format!("failstop_{name}"), main("", body));
    }
}

#[test]
fn faults() {
    let cases: &[(&str, &[&str])] = &[
        ("null", &["return *(int *)0;"]),
        ("unmapped", &["*(char *)-1 = 0;"]),
        ("literal", &["char *text = \"abc\";", "text[1] = 'x';"]),
        ("division", &["return 1 / (argc - 1);"]),
        ("not_a_function", &["((void (*)(void))8)();"]),
        ("call_type", &["struct { long a, b; } s = {0};", "((void (*)())main)(s);"]),
        ("double_free", &["char *p = malloc(4);", "free(p);", "free(p);"]),
        ("jump", &["jmp_buf never_set = {0};", "longjmp(never_set, 1);"]),
        ("trap", &["__builtin_trap();"]),
    ];
    for (name, body) in cases {
        snapshot(&format!("fault_{name}"), main("--policy none", body));
    }
}

#[test]
fn limits() {
    snapshot("limit_steps", main("--max-steps 5000", &["for (;;) {}"]));
    snapshot(
        "limit_stack",
        run("", "int down(int n) { return down(n + 1) + 1; }\nint main(void) { return down(0); }\n"),
    );
}

#[test]
fn compile_errors() {
    let cases = [
        ("missing_header", "#include <stdioo.h>\n"),
        ("error_directive", "#ifndef SIZE\n#error SIZE is needed\n#endif\n"),
        ("unterminated", "char *text = \"abc;\n"),
        ("syntax", "int main(void) {\n  int x = 1\n  return x;\n}\n"),
        ("undeclared", "int main(void) {\n  int count = 1;\n  return cuont;\n}\n"),
        ("type", "struct s { int a; };\nint main(void) {\n\tstruct s v;\n\treturn v + 1;\n}\n"),
        ("in_a_macro", "#define FIRST(p) (p)->first\nint main(void) {\n  return FIRST(3);\n}\n"),
        ("conflict", "int f(int);\nlong f(int);\n"),
        ("conflict_with_a_header", "int puts(int);\n#include <stdio.h>\n"),
        (
            "undefined_function",
            "int helper(void);\nint helpr(void) { return 0; }\nint main(void) { return helper(); }\n",
        ),
        ("no_main", "int mian(void) { return 0; }\n"),
        ("threads", "#include <pthread.h>\n"),
        ("complex", "int main(void) { _Complex double z = 1; }\n"),
        ("assembly", "int main(void) { __asm__(\"nop\"); }\n"),
    ];
    for (name, source) in cases {
        snapshot(&format!("error_{name}"), run("", source));
    }
    let twice =
        folder(&[("a.c", "int f(void) { return 0; }\nint main(void) {}\n"), ("b.c", "int f(void) { return 1; }\n")]);
    snapshot("error_defined_twice", transcript(twice.path(), "run a.c b.c"));
    snapshot("error_missing_file", transcript(twice.path(), "run c.c"));
}

#[test]
fn warnings_and_notes() {
    snapshot("warning_implicit", run("", "main() { return puts(\"runs all the same\") < 0; }\n"));
    let folder = folder(&[(
        "p.c",
        "#include <stdio.h>
int main(void) { if (!fopen(\"out\", \"w\")) perror(\"out\"); }
",
    )]);
    let path = folder.path().canonicalize().unwrap();
    snapshot("note_denied", transcript(&path, "run p.c").replace(path.to_str().unwrap(), "FOLDER"));
}

#[test]
fn json() {
    let source = "#include <stdlib.h>\nint get(int *p) { return *p; }\nint main(void) {\n  int *p = malloc(4);\n  free(p);\n  return get(p);\n}\n";
    let folder = folder(&[("stops.c", source), ("exits.c", "int main(void) { return 3; }"), ("wrong.c", "int main(")]);
    for name in ["stops", "exits", "wrong"] {
        transcript(folder.path(), &format!("run --report r.json {name}.c"));
        snapshot(&format!("json_{name}"), std::fs::read_to_string(folder.path().join("r.json")).unwrap());
    }
}

#[test]
fn escapes_in_the_users_text_do_not_reach_the_terminal() {
    let folder = folder(&[("\x1b[2J.c", "int main(void) { /* \x1b]0;title\x07 \u{9b}1m */ return *(int *)0; }\n")]);
    let output = support::tagc(folder.path()).args(["run", "\x1b[2J.c"]).output().unwrap();
    let report = support::text(&output.stderr);
    assert!(report.contains("␛[2J.c:1:") && report.contains("␛]0;title␇"), "{report}");
    assert!(!report.contains(|c: char| c.is_control() && c != '\n'), "{report:?}");
}

#[test]
fn keep_going() {
    let body =
        ["int a[2], b[4];", "for (int i = 0; i < 4; i++) a[i] = i;", "char *p = malloc(4);", "free(memset(p, 0, 12));"];
    snapshot(
        "keep_going",
        main("--keep-going", &[&body[..], &["printf(\"%d\\n\", b[1]);", "return *p + 5;"]].concat()),
    );
    snapshot("keep_going_to_a_fault", main("--keep-going", &["return *(int *)0;"]));
    snapshot("keep_going_clean", main("--keep-going", &["return 5;"]));
}
