//! `check user-pointers` and its twin, and `check strings`: what they say, beside sparse, and on real programs.

use std::process::Command;

use serde_json::{Value, json};
use tagc::{Outcome, Run};

use crate::qualifiers::{check_project, copy_of};
use crate::support::{self, compile, files_under, folder, on_both_engines, outside, root, transcript};

#[test]
fn the_driver_bug_is_explained() {
    let commands = ["check user-pointers --types display.c", "run --policy user-pointers display.c"];
    let folder = root().join("examples/user-pointers");
    insta::assert_snapshot!(commands.map(|command| transcript(&folder, command)).concat());
}

#[test]
fn the_example_of_section_8_7_gets_its_type() {
    let files = folder(&[("example.c", "int f(int *x) { return (*x + 1); }")]);
    let command = "check user-pointers --types example.c";
    assert!(transcript(files.path(), command).contains("\nint f(int $kernel *x);\n"));
}

#[test]
fn types_are_printed_and_reported() {
    let source = "struct s { char *near, *far[2]; long address; } all; int (*hook)(int); void missing(char *);
        void *same(void *p) { return p; }
        char *entry(char __user *p, const char **out, int *unused, ...) {
          char *copy = p; all.far[0] = copy; all.address = (long)p; *out = p; missing(p); return all.near + *all.near;
        }";
    let files = folder(&[("a.c", source)]);
    insta::assert_snapshot!(transcript(files.path(), "check user-pointers --types --report r.json a.c"));
    let report: Value = serde_json::from_slice(&std::fs::read(files.path().join("r.json")).unwrap()).unwrap();
    let first = &report["types"][0];
    assert_eq!(
        json!([first["kind"], first["name"], first["owner"], first["line"]]),
        json!(["member", "far", "struct s", 1])
    );
}

#[test]
fn a_pointer_is_followed_from_file_to_file() {
    let files = folder(&[
        ("a.c", "int helper(void *); int entry(unsigned long $user argument) { return helper((void *)argument); }"),
        ("b.c", "int helper(void *p) {\nreturn *(int *)p; }"),
    ]);
    let seen = transcript(files.path(), "check user-pointers --sarif out.sarif a.c b.c");
    assert!(seen.contains("b.c:2:8") && seen.ends_with("[status 1]\n"), "{seen}");
    assert!(std::fs::read_to_string(files.path().join("out.sarif")).unwrap().contains("\"user-pointer\""));
}

#[test]
fn the_policy_needs_no_special_compilation() {
    let program = compile("int get(int __user *p) { return *p; } int main(void) { int x = 0; return get(&x); }");
    let report = on_both_engines(Run::new(&program).policy("pvi").policy("user-pointers"));
    assert_eq!((report.outcome(), report.policy()), (Outcome::Failstop, Some("user-pointers")));
    assert_eq!(on_both_engines(Run::new(&program)).outcome(), Outcome::Exit);
}

#[test]
fn a_trace_shows_the_casts_that_say_who_controls_a_pointer() {
    let files = folder(&[("a.c", "int x;\nint main(void) { return *(__force int *)(int __user *)&x; }")]);
    let seen = transcript(files.path(), "trace --policy user-pointers a.c");
    assert!(seen.contains("(__user)") && seen.contains("(__force)") && seen.ends_with("[status 0]\n"), "{seen}");
}

/// The rows of the page's table: the file, and whether tagc and sparse complain of it.
fn comparison() -> Vec<(String, bool, bool)> {
    let page = include_str!("../../docs/checkers/user-pointers.md");
    let row = |line: &str| {
        let file = line.split_once("/sparse/")?.1.split_once(')')?.0;
        let cells: Vec<_> = line.split('|').collect();
        Some((file.to_owned(), cells[3].contains("reports"), cells[4].contains("reports")))
    };
    page.lines().filter_map(row).collect()
}

const COMPARED: &str = "tests/programs/user-pointers/sparse";

#[test]
fn the_table_is_true_of_tagc() {
    let (rows, folder) = (comparison(), root().join(COMPARED));
    assert_eq!(rows.len(), files_under(&folder, "c").len());
    for (file, reports, _) in rows {
        let status = support::tagc(&folder).args(["check", "user-pointers", &file]).output().unwrap().status;
        assert_eq!(status.code(), Some(reports.into()), "{file}");
    }
}

#[test]
#[ignore = "needs sparse"]
fn the_table_is_true_of_sparse() {
    for (file, _, reports) in comparison() {
        let output = Command::new("sparse").arg("-Wno-decl").arg(root().join(COMPARED).join(&file)).output().unwrap();
        let said = support::text(&output.stderr);
        assert_eq!(said.contains("noderef") || said.contains("address space"), reports, "{file}: {said}");
        assert!(!said.contains("error"), "{file}: {said}");
    }
}

#[test]
fn an_unterminated_string_is_explained() {
    insta::assert_snapshot!(transcript(&root().join("examples/strings"), "check strings login.c"));
}

#[test]
#[ignore = "needs the sources of Lua, zlib and SQLite"]
fn real_programs_give_the_documented_findings() {
    for (project, strings) in [(outside::zlib(), 0), (outside::lua(), 1), (outside::sqlite(), 3)] {
        let count = |checker| check_project(&project, checker)["findings"].as_array().unwrap().len();
        assert_eq!((count("user-pointers"), count("strings")), (0, strings), "{}", project.folder.display());
    }
}

#[test]
#[ignore = "needs the sources of zlib"]
fn bugs_planted_in_zlib_are_found() {
    let scratch = tempfile::tempdir().unwrap();
    let zlib = copy_of(&outside::zlib(), scratch.path());
    for (file, old, new, checker) in [
        ("gzlib.c", "gzopen(const char *path,", "gzopen(const char __user *path,", "user-pointers"),
        (
            "gzlib.c",
            "(void)snprintf(state->path, len + 1, \"%s\", (const char *)path);",
            "memcpy(state->path, path, len), puts(state->path);",
            "strings",
        ),
    ] {
        let text = std::fs::read_to_string(zlib.folder.join(file)).unwrap();
        assert!(text.contains(old), "{old}");
        std::fs::write(zlib.folder.join(file), text.replace(old, new)).unwrap();
        let report = check_project(&zlib, checker);
        assert!(report["findings"][0]["file"].as_str().is_some_and(|found| found.ends_with(file)), "{report}");
    }
}
