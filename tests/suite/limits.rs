//! Huge and hostile programs, under a cap on processor time and memory.

#![cfg(target_os = "linux")]

use std::process::Command;

use crate::support::{self, check_all, folder};

/// The exit status, which a signal does not give, and what tagc said. The caps are far above what any case needs.
fn capped(args: &str, source: &str) -> (Option<i32>, String) {
    let (folder, mut shell) = (folder(&[("p.c", source)]), Command::new("sh"));
    shell.args(["-c", "ulimit -v 1500000 && ulimit -t 120 && exec \"$@\" p.c", "sh", env!("CARGO_BIN_EXE_tagc")]);
    let output = shell.args(args.split(' ')).current_dir(&folder).output().unwrap();
    (output.status.code(), support::text(&output.stderr))
}

fn main(body: &str) -> String {
    format!("int main(void) {{ {body} }}\n")
}

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    open.repeat(depth) + inner + &close.repeat(depth)
}

/// `link` for each number below `count`, which stands for `@` while the next stands for `%`.
fn chain(count: usize, link: &str) -> String {
    (0..count).map(|at| link.replace('@', &at.to_string()).replace('%', &(at + 1).to_string())).collect()
}

#[test]
fn past_each_limit_comes_a_refusal_that_names_it() {
    let deep = "nested more than 25000";
    let cases = [
        (main(&nested("{", "", "}", 60_000)), 85, deep),
        (main(&nested("!", "0;", "", 60_000)), 85, deep),
        (main(&format!("int x; {}", nested("x + ", "x;", "", 60_000))), 85, deep),
        (format!("int x = {};", nested("{", "0", "}", 60_000)), 85, deep),
        (format!("#if {}\n#endif", nested("(", "1", ")", 60_000)), 85, deep),
        (nested("struct {", "int x;", "} y;", 300), 85, "more than 256 levels"),
        (format!("typedef int t0; {}", chain(2_000, "typedef t@ *t%;")), 85, "more than 1000 levels"),
        (format!("#define A0\n{}int x A60;", chain(60, "#define A% A@ A@\n")), 85, "more than 10000000 tokens"),
        (
            format!("#define C(a) a##a\n#define D(a) C(a)\nint {};", nested("D(", "x", ")", 60)),
            85,
            "more than 10000000 tokens",
        ),
        (format!("#define F(a) a\nint x = {};", nested("F(", "1", ")", 1_200)), 85, "1000"),
        ("#include \"p.c\"".to_owned(), 85, "more than 200 deep"),
        (format!("char a[1L << 50]; {}", main("return a[0];")), 85, "too large"),
        ("int a[] = {[0 ... 1000000000] = 1};".to_owned(), 85, "at most 4194304 elements"),
        // Written out, this type would have more than 2^60 parts.
        (format!("typedef int t0; {} t60 a; {}", chain(60, "typedef t@ (*t%)(t@, t@);"), main("a + 1.0;")), 85, "…"),
        (main("long n = 1L << 50; char a[n];"), 88, "stack overflow"),
        (main("return main() + 1;"), 88, "stack overflow"),
    ];
    check_all(&cases, |(source, status, words)| match capped("run", source) {
        (seen, said) if seen == Some(*status) && said.contains(words) => Ok(()),
        (seen, said) => Err(format!("{:.60}: {seen:?} {said:.300}", source)),
    });
}

#[test]
fn long_flat_programs_run_and_can_be_checked() {
    let programs = [
        format!("int a[] = {{{}}}; {}", chain(100_000, "@,"), main("return a[99999] != 99999;")),
        main(&format!("int s = 0; switch (9998) {{ {} }} return s != 9998;", chain(10_000, "case @: s = @; break;"))),
        main(&format!("int s = 0; switch (s) {{ {} }} return s != 10000;", chain(10_000, "case @: s++;"))),
        main(&format!("int x = 1; return {} 0 != 10000;", "x + ".repeat(10_000))),
        main(&format!("int x = 5000; {} return 0;", chain(5_000, "if (x == @) return 1; else "))),
        main(&format!("int x = 5000; return {} 0;", chain(5_000, "x == @ ? 1 : "))),
    ];
    let commands = [
        "run",
        "run --engine step",
        "check qualifiers",
        "check const",
        "check user-pointers",
        "check strings",
        "check effects",
    ];
    let cases: Vec<_> = programs.iter().flat_map(|program| commands.map(|args| (args, program))).collect();
    check_all(&cases, |&(args, source)| match capped(args, source) {
        (Some(0), _) => Ok(()),
        (seen, said) => Err(format!("{args} {source:.60}: {seen:?} {said:.300}")),
    });
}

/// With its tags written out, this memory would not fit under the cap.
#[test]
fn huge_objects_that_are_barely_touched_cost_little() {
    let source = "#include <stdlib.h>
        static char huge[1 << 30], *more;
        int main(void) { more = malloc(1 << 30); return (huge[1 << 29] = 3) + (more[1 << 29] = 4) + huge[7]; }";
    for args in ["run", "run --engine step", "run --engine step --policy leaks"] {
        assert_eq!(capped(args, source).0, Some(7), "{args}");
    }
}
