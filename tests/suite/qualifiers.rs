//! `check qualifiers` beside its run-time twin, and what they say about bad input.

use serde_json::Value;
use tagc::{Outcome, Qualifiers, Run, Sources};

use crate::support::{self, check_all, folder, on_both_engines, outside, transcript};

const OPENING: &str = r#"#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
typedef struct { int word; } lock_t;
$unlocked lock_t big, many[2];
$tainted int input = 1;
struct box { $untainted int safe; $tainted int wild; int plain; };
void take($unlocked lock_t *l) { change_type(*l, $locked lock_t); l->word = 1; }
void drop($locked lock_t *l) { l->word = 0; change_type(*l, $unlocked lock_t); }
void trust($untainted int n) {}
void ignore(const $untainted char *s) {}
void say(const $untainted char *format, ...) { va_list l; va_start(l, format); vprintf(format, l); va_end(l); }
$tainted int source(void) { return 1; }
int main(int argc, char **argv) {
char text[32] = "", *env = getenv("A");
"#;

/// Code that is fine, and a statement that is not fine after it.
const STORIES: &[(&str, &str)] = &[
    (r#"printf("%s", env);"#, "printf(env);"),
    (r#"puts(argv[0]);"#, "printf(argv[0]);"),
    (r#"strcat(strcpy(text, "a"), env);"#, "fprintf(stderr, text);"),
    (r#"snprintf(text, 32, "%d", atoi(env));"#, "printf(text);"),
    (r#"snprintf(text, atoi(env), "%zu", strlen(env)); printf(text);"#, "trust(toupper(*env));"),
    (r#"fgets(text, 32, stdin);"#, "printf(text);"),
    (r#"scanf("%s", text);"#, "printf(text);"),
    (r#"text[0] = getchar(); ignore("a");"#, "ignore(text);"),
    (r#"strcat(strcpy(text, "a"), env); say("%s", text);"#, "say(text);"),
    (r#"int (*print)(const char *, ...) = printf; print("a");"#, "print(env);"),
    (r#"printf(($untainted char *)env); trust(($untainted int)input);"#, "trust(input + 1);"),
    (r#"$untainted int u = 0; int *p = &u; *p = 1;"#, "*p = source();"),
    (r#"$untainted int u = 0; $tainted int t = 0; u = 2;"#, "u = t;"),
    (r#"struct box b = {0}; trust(b.plain);"#, "trust(b.wild);"),
    (r#"struct box b = {0}; b.wild = input;"#, "b.safe = input;"),
    (r#"struct { int a : 4, b : 4; } s = {0}; s.a = input; trust(s.b);"#, "trust(input);"),
    (r#"int n = 0; assert_type(n, $untainted int); int m = input;"#, "assert_type(m, $untainted int);"),
    (r#"take(&big); drop(&big); take(&big);"#, "take(&big);"),
    (r#"take(&many[0]); drop(&many[0]); take(&many[0]);"#, "drop(&many[1]);"),
    (r#"$unlocked lock_t own = {0}; assert_type(own, $unlocked lock_t);"#, "drop(&own);"),
    (r#"struct { $unlocked lock_t a, b; } s = {0}; take(&s.a); drop(&s.a);"#, "drop(&s.b);"),
    (r#"$unlocked int n = 0; change_type(n, $locked int); int m = n;"#, "assert_type(m, $unlocked int);"),
    (r#"FILE *f = tmpfile(); if (!f) return 1; fputc('a', f); fgetc(f); fclose(f);"#, "fgetc(f);"),
    (r#"FILE *f = fopen("Cargo.toml", "r"); if (!f) return 1; fgetc(f);"#, "fputc('a', f);"),
    (r#"fputs("a", stdout); fclose(stderr);"#, r#"fputs("a", stderr);"#),
];

/// The report of `tagc check ARGS` in a folder with these files.
fn check(files: &[(&str, &str)], args: &str) -> Value {
    let folder = folder(files);
    support::tagc(folder.path()).arg("check").args(args.split_whitespace()).args(["--report", "out"]).output().unwrap();
    serde_json::from_slice(&std::fs::read(folder.path().join("out")).unwrap()).unwrap()
}

fn lines(report: &Value) -> Vec<u64> {
    assert_ne!(report["outcome"], "rejected", "{report}");
    report["findings"].as_array().unwrap().iter().map(|finding| finding["line"].as_u64().unwrap()).collect()
}

#[test]
fn the_checker_and_the_twin_object_to_the_same_line() {
    let faulty_line = OPENING.lines().count() as u64 + 2;
    check_all(STORIES, |(fine, fault)| {
        for (last, expected) in [("", vec![]), (*fault, vec![faulty_line])] {
            let source = format!("{OPENING}{fine}\n{last}\nreturn 0; }}");
            let found = lines(&check(&[("a.c", &source)], "qualifiers a.c"));
            let program = Sources::new().text("a.c", source).qualifiers(Qualifiers::new()).compile().unwrap();
            let run = Run::new(&program).policy("qualifiers").env("A", "12");
            let report = run.clone().capture("typed\n").start();
            let _ = on_both_engines(run);
            let stopped = Vec::from_iter(report.position().map(|at| u64::from(at.line)));
            let ended = if last.is_empty() { report.status() == 0 } else { report.outcome() == Outcome::Failstop };
            if found != expected || stopped != expected || !ended {
                return Err(format!("{fine} {last}: findings on {found:?}, and the run gave {report}"));
            }
        }
        Ok(())
    });
}

#[test]
fn the_policy_needs_a_program_that_was_compiled_for_it() {
    let report = Run::new(&support::compile("int main(void) {}")).policy("qualifiers").start();
    assert_eq!(report.outcome(), Outcome::Rejected);
    assert!(report.to_string().contains("Sources::qualifiers"));
}

const INPUT: &str = "#include <stdlib.h>\nchar *name;\nvoid unknown(void);\nvoid load(void) {\n  name = getenv(\"NAME\");\n  unknown();\n}\n";
const OUTPUT: &str = "#include <stdio.h>\nextern char *name;\nstatic char *same(char *s) {\n  return s;\n}\nvoid greet(void) {\n  printf(same(name));\n}\n";

#[test]
fn a_finding_shows_its_path_across_files() {
    let folder = folder(&[("in.c", INPUT), ("out [1].c", OUTPUT), ("out.c", OUTPUT)]);
    insta::assert_snapshot!(transcript(folder.path(), "check qualifiers in.c out.c"));
    support::tagc(folder.path()).args(["check", "qualifiers", "in.c", "out [1].c", "--sarif", "log"]).output().unwrap();
    let log: Value = serde_json::from_slice(&std::fs::read(folder.path().join("log")).unwrap()).unwrap();
    let result = &log["runs"][0]["results"][0];
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!((&log["version"], &result["ruleId"]), (&"2.1.0".into(), &"qualifier-flow".into()));
    assert_eq!(
        (&place["artifactLocation"]["uri"], &place["region"]["startLine"]),
        (&"out%20%5B1%5D.c".into(), &7.into())
    );
    let first = &result["codeFlows"][0]["threadFlows"][0]["locations"][0]["location"];
    assert_eq!(first["physicalLocation"]["artifactLocation"]["uri"], "in.c");
}

#[test]
fn the_examples_explain_themselves() {
    let runs = [
        "check qualifiers deadlock.c",
        "run --policy qualifiers deadlock.c",
        "run --policy qualifiers --env NAME=%n greet.c",
        "check const deadlock.c greet.c",
    ];
    let folder = support::root().join("examples/qualifiers");
    insta::assert_snapshot!(runs.map(|args| transcript(&folder, args)).join("\n"));
}

#[test]
fn bad_lattices_and_qualifiers_are_shown_where_they_are() {
    let files = [
        ("a.c", "int x;\nvoid f(int,\n       $taintd int);\n"),
        ("cycle", "partial order {\n  $a $b $c\n  $a < $b\n  $b < $c\n  $c < $a\n}\n"),
        ("option", "partial order { $a [sing = pos] }"),
        ("undeclared", "partial order { $low $high $low < $hihg }"),
        ("twice", "partial order { $a }\npartial order { $a }"),
        ("open", "partial order { $a\n"),
    ];
    let folder = folder(&files);
    let mut text = transcript(folder.path(), "check qualifiers a.c");
    for name in files[1..].iter().map(|file| file.0).chain(["missing"]) {
        text += &transcript(folder.path(), &format!("check qualifiers --lattice {name} a.c"));
    }
    insta::assert_snapshot!(text);
}

#[test]
fn a_stub_in_a_prelude_models_a_function() {
    let prelude = "void enter($unlocked int *l) { change_type(*l, $locked int); }";
    let source = "void enter(int *);\nvoid f(int *l) {\nenter(l);\nenter(l);\n}";
    let report = check(&[("p.h", prelude), ("a.c", source)], "qualifiers --prelude p.h a.c");
    assert_eq!((lines(&report), &report["unmodelled"]), (vec![4], &serde_json::json!([])));
    assert_eq!(check(&[("a.c", source)], "qualifiers a.c")["unmodelled"], serde_json::json!(["enter"]));
}

#[test]
fn a_call_tree_that_doubles_at_each_level_is_summarised() {
    let mut source = OPENING[..OPENING.find("int main").unwrap()].to_owned();
    source += "char *f0(char *s) { take(&big); drop(&big); return s; }\n";
    source.extend((1..=60).map(|level| format!("char *f{level}(char *s) {{ return f{0}(f{0}(s)); }}\n", level - 1)));
    source += "int main(void) {\nprintf(f60(\"a\"));\nprintf(f60(getenv(\"A\")));\ntake(&big);\nf60(0);\n}";
    let last = source.lines().count() as u64;
    let report = check(&[("a.c", &source)], "qualifiers a.c");
    assert_eq!((lines(&report), &report["notes"]), (vec![last - 3, last - 1], &serde_json::json!([])));
}

pub fn check_project(project: &outside::Project, checker: &str) -> Value {
    let out = tempfile::NamedTempFile::new().unwrap();
    support::tagc(&project.folder)
        .args(["check", checker, "--report"])
        .arg(out.path())
        .args(project.arguments(&[]))
        .output()
        .unwrap();
    serde_json::from_slice(&std::fs::read(out.path()).unwrap()).unwrap()
}

/// A copy of a project's folder, to be edited.
pub fn copy_of(project: &outside::Project, to: &std::path::Path) -> outside::Project {
    for file in ["c", "h"].into_iter().flat_map(|ending| support::files_under(&project.folder, ending)) {
        std::fs::copy(&file, to.join(file.file_name().unwrap())).unwrap();
    }
    let files = project.files.iter().map(|file| to.join(file.file_name().unwrap())).collect();
    outside::Project { folder: to.to_owned(), files, defines: project.defines }
}

#[test]
#[ignore = "needs the sources of Lua"]
fn a_bug_planted_across_three_functions_of_lua_is_found() {
    let scratch = tempfile::tempdir().unwrap();
    let lua = copy_of(&outside::lua(), scratch.path());
    let before = lines(&check_project(&lua, "qualifiers")).len();
    // `setpath` reads the environment, `luaL_gsub` hands the text to `luaL_addgsub`, and that now prints it.
    for (file, old, new) in [
        ("loadlib.c", "path = getenv(envname);", "path = getenv(envname), luaL_gsub(L, path, \"\", \"\");"),
        ("lauxlib.c", "const char *wild;", "const char *wild; fprintf(stderr, s);"),
    ] {
        let text = std::fs::read_to_string(lua.folder.join(file)).unwrap();
        assert!(text.contains(old), "{file}");
        std::fs::write(lua.folder.join(file), text.replace(old, new)).unwrap();
    }
    let report = check_project(&lua, "qualifiers");
    let findings = report["findings"].as_array().unwrap();
    assert_eq!(findings.len(), before + 1);
    let planted = findings.iter().find(|finding| finding["message"].as_str().unwrap().contains("fprintf")).unwrap();
    assert!(
        ["getenv", "luaL_gsub", "luaL_addgsub"].iter().all(|name| planted["path"].to_string().contains(name)),
        "{planted}"
    );
}

#[test]
#[ignore = "needs the sources of zlib and SQLite"]
fn zlib_and_sqlite_are_clean() {
    for project in [outside::zlib(), outside::sqlite()] {
        assert_eq!(check_project(&project, "qualifiers")["findings"], serde_json::json!([]));
    }
}

#[test]
fn the_twin_stops_no_test_program_that_the_checker_accepts() {
    let mut cases = crate::programs::cases();
    cases.retain(|case| case.options == ["run"] && case.rest.is_empty() && case.source.contains("// tagc run => exit"));
    check_all(&cases, |case| {
        let status =
            |args: &[&str]| support::tagc(case.folder()).args(args).arg(&case.file).output().unwrap().status.code();
        let is_stopped =
            status(&["check", "qualifiers"]) == Some(0) && status(&["run", "--policy", "qualifiers"]) == Some(86);
        if is_stopped { Err(case.file.display().to_string()) } else { Ok(()) }
    });
}
