//! The options of `tagc run`, and wrong calls.

use std::io::Write;
use std::process::Stdio;

use crate::support::{self, folder, transcript};

#[test]
fn macros_and_include_folders_apply_in_order() {
    let source = "#include <n.h>\nint main(void) {\n#ifdef GONE\n return 99;\n#endif\n return N + A + B; }";
    let folder = folder(&[("p.c", source), ("first/n.h", "#define N 10"), ("second/n.h", "#define N 20")]);
    let seen = transcript(folder.path(), "run -Ifirst -I second -DGONE -U GONE -UA -DA -D B=5 p.c");
    assert!(seen.ends_with("[status 16]\n"), "{seen}");
}

#[test]
fn the_environment_is_empty_but_for_env() {
    let source = "#include <stdio.h>\nint main(int c, char **v, char **e) { while (*e) puts(*e++); puts(v[0]); }";
    let folder = folder(&[("p.c", source)]);
    let mut command = support::tagc(folder.path());
    command
        .args("run --env A=1 --env A=x=y --env PASSED --env UNSET p.c".split(' '))
        .env("PASSED", "on")
        .env_remove("UNSET");
    assert_eq!(support::text(&command.output().unwrap().stdout), "A=x=y\nPASSED=on\np\n");
}

#[test]
fn the_program_or_its_input_comes_from_standard_input() {
    let echo = "#include <stdio.h>\nint main(void) { for (int c; (c = getchar()) != EOF;) putchar(c); return 4; }";
    let folder = folder(&[("p.c", echo)]);
    for (file, printed) in [("p.c", echo), ("-", "")] {
        let mut child = support::tagc(folder.path())
            .args(["run", file])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(echo.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), support::text(&output.stdout).as_str()), (Some(4), printed));
    }
}

#[test]
fn what_was_written_to_a_file_before_a_stop_is_there() {
    let source = "#include <stdio.h>\nint main(void) { fputs(\"kept\", fopen(\"out\", \"w\")); return *(int *)0; }";
    let folder = folder(&[("p.c", source)]);
    assert!(transcript(folder.path(), "run --allow-write . p.c").ends_with("[status 86]\n"));
    assert_eq!(std::fs::read_to_string(folder.path().join("out")).unwrap(), "kept");
}

#[test]
fn a_wrong_call_exits_with_2_and_runs_nothing() {
    let folder = folder(&[("p.c", "#include <stdio.h>\nint main(void) { puts(\"RAN\"); }")]);
    for (args, complaint) in [
        ("run", "<FILE>"),
        ("rnu p.c", "unrecognized subcommand"),
        ("run --policy pvii p.c", "did you mean `pvi`?"),
        ("run --max-memory lots p.c", "expected a size"),
        ("run --engine slow p.c", "fast, step"),
        ("run --report nowhere/r.json p.c", "cannot write `nowhere/r.json`"),
    ] {
        let seen = transcript(folder.path(), args);
        assert!(seen.contains(complaint) && seen.ends_with("[status 2]\n") && !seen.contains("RAN"), "{seen}");
    }
}

#[test]
fn each_listed_policy_has_a_page() {
    let listing = support::text(&support::tagc(support::root()).arg("policies").output().unwrap().stdout);
    let index = std::fs::read_to_string(support::root().join("docs/policies/README.md")).unwrap();
    assert!(listing.starts_with("none "));
    for name in listing.lines().filter_map(|line| line.split(' ').next()).filter(|name| !name.is_empty()) {
        assert!(index.contains(&format!("[`{name}`](")), "{name}");
    }
}

/// With its tags written out, this memory would not fit in the address space that the shell allows.
#[test]
#[cfg(target_os = "linux")]
fn huge_objects_that_are_barely_touched_cost_little() {
    let source = "#include <stdlib.h>
        static char huge[1 << 30];
        int main(void) { char *more = malloc(1 << 30); return (huge[1 << 29] = 3) + (more[1 << 29] = 4) + huge[7]; }";
    let folder = folder(&[("p.c", source)]);
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "ulimit -v 1500000 && exec \"$0\" run p.c", env!("CARGO_BIN_EXE_tagc")]).current_dir(&folder);
    assert_eq!(shell.status().unwrap().code(), Some(7));
}
