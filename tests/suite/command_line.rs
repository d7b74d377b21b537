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
    let index = std::fs::read_to_string(support::root().join("docs/policies/README.md")).unwrap();
    for name in support::policies() {
        assert!(index.contains(&format!("[`{name}`](")), "{name}");
    }
}

#[test]
fn a_compilers_flags_are_accepted() {
    let source = "#include <n.h>\nint main(int c, char **v) { return N + M + FORCED + (v[1][1] == 'O'); }";
    let folder = folder(&[("p.c", source), ("sys/n.h", "#define N 10"), ("config.h", "enum { FORCED = M * 10 };")]);
    let flags = "-std=c11 -O2 -g3 -Wall -Werror=format -pedantic -fno-common -march=native -MD -MF p.d -o p \
        -isystem sys -include config.h -Wp,-DM=3 p.c -lm -l m -L lib";
    assert!(transcript(folder.path(), &format!("run {flags} -- -O2")).ends_with(" -O2\n[status 44]\n"));
    assert!(transcript(folder.path(), &format!("check qualifiers {flags}")).ends_with("[status 0]\n"));
    let seen = transcript(folder.path(), &format!("run -funsigned-char {flags} -- x"));
    assert!(seen.contains("warning: `-funsigned-char` has no effect"), "{seen}");
}

#[test]
fn a_compilation_database_gives_each_file_its_own_flags() {
    let project = support::root().join("tests/database");
    let whole = transcript(&project, "run --compile-commands build/compile_commands.json");
    assert!(
        whole.contains("`glue.cpp` is left out") && whole.contains("two words\n") && whole.ends_with("[status 21]\n"),
        "{whole}"
    );
    let one = transcript(&project, "run --compile-commands build src/main.c");
    assert!(one.contains("`part`") && one.contains(" src/main.c:7:") && one.ends_with("[status 85]\n"), "{one}");
    for (text, complaint) in [
        ("[\n  {\"directory\": \".\", \"file\": \"a.c\"}\n]", "neither `arguments` nor `command`"),
        ("[\n  {\"directory\": 1}]", "db.json:2:17"),
        ("[{\u{201c}directory\": 1}]", "curly quote"),
        ("[]", "lists no C file"),
    ] {
        let seen = transcript(folder(&[("db.json", text)]).path(), "run --compile-commands db.json");
        assert!(seen.contains(complaint) && seen.ends_with("[status 85]\n"), "{seen}");
    }
}

#[test]
fn each_command_has_examples_completions_and_a_manual_page() {
    let folder = folder(&[]);
    let help = transcript(folder.path(), "--help");
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = listed.filter(|name| *name != "help").collect();
    assert!(commands.len() >= 10 && transcript(folder.path(), "manual").contains(".TH tagc 1"));
    assert!(transcript(folder.path(), "manual man").ends_with("[status 0]\n"));
    let scripts = ["bash", "fish", "zsh"].map(|shell| transcript(folder.path(), &format!("completions {shell}")));
    assert!(scripts.iter().all(|script| script.contains("allow-write")));
    for command in commands {
        assert!(
            transcript(folder.path(), &format!("{command} --help")).contains(&format!("Examples:\n  tagc {command}"))
        );
        assert!(folder.path().join(format!("man/tagc-{command}.1")).is_file(), "{command}");
    }
}
