//! `tagc check effects`, its models, and the policy that it is held to.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::Path;

use proptest::prelude::*;
use serde_json::Value;
use tagc_checkers::effects::Model;
use tagc_grammar::source::SourceMap;
use tagc_interpreter::library;

use crate::programs::{Case, cases};
use crate::support::{self, check_all, folder, outside, root, seeded, text, transcript};

const HEADERS: &str = "#include <errno.h>\n#include <fcntl.h>\n#include <signal.h>\n#include <stdio.h>\n\
    #include <stdlib.h>\n#include <string.h>\n#include <sys/stat.h>\n#include <unistd.h>\n";

fn program(source: &str) -> tempfile::TempDir {
    folder(&[("a.c", &format!("{HEADERS}{source}"))])
}

fn json(path: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

/// The report of `tagc ARGS --report`.
fn report(folder: &Path, args: &str) -> Value {
    let (command, rest) = args.split_once(" a.c").unwrap();
    transcript(folder, &format!("{command} --report report.json a.c{rest}"));
    json(&folder.join("report.json"))
}

fn texts(effects: &Value) -> Vec<&str> {
    effects.as_array().unwrap().iter().map(|effect| effect["text"].as_str().unwrap()).collect()
}

#[track_caller]
fn assert_effects(source: &str, expected: &[&str]) {
    let report = report(program(source).path(), "check effects a.c");
    assert_eq!(report["outcome"], "clean", "{report}");
    assert_eq!(texts(&report["effects"]), expected, "{source}");
}

#[test]
fn the_examples_explain_themselves() {
    let said = |args| transcript(&root().join("examples/effects"), args);
    insta::assert_snapshot!(
        [
            "check effects temporary.c",
            "check effects tidy.c",
            "check effects --emit-config tidy.c",
            "check effects --config tidy.toml --emit-config temporary.c",
            "run --policy effects --allow-write . tidy.c -- missing.txt",
        ]
        .map(said)
        .join("\n")
    );
}

#[test]
fn the_programs_of_chapter_5_remove_what_the_command_line_names() {
    let direct = "int main(int argc, char **argv) {
        for (int i = 0; i < argc; ++i) if (remove(argv[i])) return errno;
        return 0; }";
    let indirect = "int delete(int num, char **files) {
        for (int i = 0; i < num; ++i) if (remove(files[i])) return errno;
        return 0; }
        int main(int argc, char **argv) { return delete(argc, argv); }";
    let copied = |allocation| {
        format!(
            "int delete(char **files) {{
               for (char **current = files; *current; ++current) if (remove(*current)) return errno;
               return 0; }}
             int main(int argc, char **argv) {{
               char **buf = {allocation};
               memcpy(buf, argv, argc * sizeof *buf);
               buf[argc] = 0;
               return delete(buf); }}"
        )
    };
    let copies = ["calloc(argc + 1, sizeof *buf)", "malloc((argc + 1) * sizeof *buf)"].map(copied);
    for source in [direct, indirect, &copies[0], &copies[1]] {
        let report = report(program(source).path(), "check effects a.c");
        let (main, others) = report["functions"].as_array().unwrap().split_last().unwrap();
        assert_eq!(texts(&main["effects"]), [r#""Removing file"("Command line"())"#]);
        assert_eq!(main["parameters"][1]["in"]["constructor"], "Command line");
        for delete in others {
            assert_eq!(texts(&delete["effects"]), [r#""Removing file"("Element"(Identifier "files"))"#]);
        }
    }
}

#[test]
fn it_goes_past_the_papers_limits() {
    assert_effects(
        r#"int main(int c, char **v) { remove(c ? "a" : "b"); }"#,
        &[r#""Removing file"("Either"(Const "a", Const "b"))"#],
    );
    assert_effects(
        r#"int main(int c, char **v) { char b[99]; strcpy(b, "/tmp/"); strcat(b, v[1]); unlink(b); }"#,
        &[r#""Removing file"("Concat"(Const "/tmp/", "Command line"()))"#],
    );
    assert_effects(
        r#"void odd(int n, char *s); void even(int n, char *s) { if (n) odd(n - 1, s); else system(s); }
           void odd(int n, char *s) { even(n - 1, s); } int main(void) { even(4, "ls"); }"#,
        &[r#""Execute"(Const "ls")"#],
    );
    assert_effects(
        r#"char *same(char *s) { return s; } int main(void) { remove(same("a")); system(same("b")); }"#,
        &[r#""Removing file"(Const "a")"#, r#""Execute"(Const "b")"#],
    );
    assert_effects(
        r#"struct { char *in, *out; } names; void set(char **v) { names.in = v[1]; names.out = "o"; }
           int main(int c, char **v) { set(v); fopen(names.in, "r"); creat(names.out, 0); }"#,
        &[r#""Opening file"("Command line"(), Const "r")"#, r#""Opening file"(Const "o", Const "w")"#],
    );
    assert_effects(
        r#"int (*table[])(const char *) = {remove}; int main(int c, char **v) { table[c - 1]("a"); }"#,
        &[r#""Removing file"(Const "a")"#],
    );
    assert_effects(
        r#"void bye(void) { remove("atexit"); } void stop(int n) { remove("signal"); }
           int order(const void *a, const void *b) { return system(*(char **)a); } void idle(void) { remove("never"); }
           int main(void) { char *all[] = {"x"}; atexit(bye); signal(SIGINT, stop); qsort(all, 1, 8, order); }"#,
        &[r#""Removing file"(Const "atexit")"#, r#""Removing file"(Const "signal")"#, r#""Execute"(Const "x")"#],
    );
    assert_effects("int main(void) { return signal(SIGINT, SIG_IGN) == SIG_ERR; }", &[]);
    assert_effects(
        r#"int main(void) { setenv("A", "b", 1); execlp(getenv("A"), "", NULL); }"#,
        &[
            r#""Changing environment"(Const "A")"#,
            r#""Execute"("Either"(Const "b", "Environment"(Const "A")))"#,
            r#""Reading environment"(Const "A")"#,
        ],
    );
}

#[test]
fn each_call_of_an_allocator_has_its_own_memory_unless_the_allocator_keeps_it() {
    let source = |keeping| {
        format!(
            r#"char *last; void *xmalloc(size_t n) {{ void *p = malloc(n); if (!p) abort(); {keeping} return p; }}
               int main(void) {{ char *a = xmalloc(9), *b = xmalloc(9); strcpy(a, "a"); strcpy(b, "b"); remove(b); }}"#
        )
    };
    assert_effects(&source(""), &[r#""Removing file"(Const "b")"#]);
    assert_effects(&source("last = p;"), &[r#""Removing file"("Either"(Const "a", Const "b"))"#]);
}

#[test]
fn an_inline_definition_hides_no_other() {
    let hidden = format!("{HEADERS}void quiet(void) {{ system(\"loud\"); remove(\"a\"); }}");
    let main = "inline void quiet(void) {} inline int remove(const char *s) { return 0; } int main(void) { quiet(); }";
    let report = report(folder(&[("a.c", main), ("b.c", &hidden)]).path(), "check effects a.c b.c");
    assert_eq!(texts(&report["effects"]), [r#""Execute"(Const "loud")"#, r#""Removing file"(Const "a")"#]);
}

#[test]
fn a_name_that_grows_in_a_recursion_ends_as_its_origins() {
    let source = r#"void down(char *s) { char b[99]; remove(s); sprintf(b, "%s/x", s); if (strlen(b) < 9) down(b); }
                    int main(void) { down("top"); }"#;
    let folder = program(source);
    assert!(report(folder.path(), "check effects --emit-config=c.toml a.c")["effects"].as_array().unwrap().len() < 5);
    assert_eq!(report(folder.path(), "run --policy effects --config c.toml a.c")["outcome"], "exit");
}

#[test]
fn a_call_that_cannot_be_resolved_is_an_unknown_effect() {
    for source in [
        "void mystery(void); int main(void) { mystery(); }",
        "void mystery(void); void (*hook)(void) = mystery; int main(void) { hook(); }",
        "extern void (*hook)(void); int main(void) { hook(); }",
        "int main(int c, char **v) { ((void (*)(void))atol(v[1]))(); }",
        "void run(void (*given)(void)) { given(); }",
    ] {
        let folder = program(source);
        std::fs::write(folder.path().join("c.toml"), "[effects]\nread = true\nwrite = true").unwrap();
        let report = report(folder.path(), "check effects --config c.toml a.c");
        assert_eq!(report["findings"][0]["rule"], "unknown-effect", "{source}");
    }
}

#[test]
fn a_finding_has_its_call_chain_and_the_policy_stops_the_same_effect_before_it_happens() {
    let source = "#include <stdio.h>\nvoid wipe(const char *name) {\n  remove(name);\n}\n\
                  int main(int argc, char **argv) {\n  wipe(\"scratch\");\n  wipe(argv[1]);\n}\n";
    let config = "[effects]\nremove = ['scratch']\n";
    let folder = folder(&[("a.c", source), ("c.toml", config), ("scratch", ""), ("precious", "")]);
    let said = |args| transcript(folder.path(), args);
    let check = said("check effects --config c.toml --sarif a.sarif --report check.json a.c");
    let run = said("run --policy effects --config c.toml --allow-write . --report run.json a.c -- precious");
    assert!(!folder.path().join("scratch").exists() && folder.path().join("precious").exists());
    let flow = &json(&folder.path().join("a.sarif"))["runs"][0]["results"][0]["codeFlows"][0]["threadFlows"][0];
    assert_eq!(flow["locations"].as_array().unwrap().len(), 2);
    let [checked, ran] = ["check.json", "run.json"].map(|name| json(&folder.path().join(name)));
    insta::assert_snapshot!(format!(
        "{check}\n{run}\n{}\n{}\n{}",
        checked["effects"][1], checked["functions"][0], ran["effects"]
    ));
}

#[test]
fn no_spelling_of_a_name_escapes_a_pattern() {
    let source = "int main(int c, char **v) { return *v[1] == 'x' ? system(v[2]) : access(v[2], 0), 0; }";
    let folder = program(source);
    let config = "[effects]\nread = ['data/**', 'top/*', '../shared/.*']\nexecute = ['bin/*', 'ls*']";
    std::fs::write(folder.path().join("c.toml"), config).unwrap();
    let program = tagc::Sources::new().file(folder.path().join("a.c")).compile().unwrap();
    let allows = |kind: &str, name: &str| {
        let run = tagc::Run::new(&program).policy("effects").config(folder.path().join("c.toml"));
        support::on_both_engines(run.arg(kind).arg(name)).outcome() == tagc::Outcome::Exit
    };
    for name in ["data/a", "./data//b/./c", "data/..a", "top/a", "../shared/.rc"] {
        assert!(allows("r", name), "{name}");
    }
    for name in
        ["data/../a", "data/b/../../a", "data/.//../a", "top/..", "top/a/b", "/data/a", "database", "../shared/.."]
    {
        assert!(!allows("r", name), "{name}");
    }
    assert!(allows("x", "ls -l a/b") && allows("x", "bin/tool"));
    for command in ["ls; rm a", "ls $(rm a)", "ls\nrm a", "ls > a", "bin/../rm", "bin/.''./rm", "rm"] {
        assert!(!allows("x", command), "{command}");
    }
}

#[test]
fn the_checker_and_the_policy_agree_on_the_origins_of_a_name() {
    for (making, origins) in [
        ("name = v[1]", r#"["argv"]"#),
        ("name = strdup(v[1] + 1)", r#"["argv"]"#),
        (r#"snprintf(name, 50, "%s", v[1])"#, r#"["argv"]"#),
        (r#"strncpy(name, getenv("A"), 50)"#, r#"["env"]"#),
        (r#"strcat(strcpy(name, getenv("A")), v[1])"#, r#"["argv","env"]"#),
        (r#"sprintf(name, "x%s", v[1])"#, r#"["program","argv"]"#),
        (r#"sprintf(name, "%s.x", v[1])"#, r#"["program","argv"]"#),
        ("name[0] = v[1][0] + 1", r#"["program","argv"]"#),
        (r#"fgets(name, 50, fopen("a.c", "r")); name[strcspn(name, "\n")] = 0"#, r#"["input"]"#),
    ] {
        let folder =
            program(&format!("int main(int c, char **v) {{ char b[50] = {{0}}, *name = b; {making}; remove(name); }}"));
        let emitted = transcript(folder.path(), "check effects --emit-config a.c").replace(", \"", ",\"");
        assert!(emitted.contains(&format!("remove = [{{ from = {origins}")), "{making}: {emitted}");
        let ran = report(folder.path(), "run --policy effects --env A=b a.c -- arg");
        assert_eq!(ran["effects"].as_array().unwrap().last().unwrap()["arguments"][0]["from"].to_string(), origins);
    }
}

#[test]
fn the_environment_cannot_be_read_past_its_list() {
    for source in [
        r#"int main(void) { getenv("SECRET"); }"#,
        "extern char **environ; int main(void) { puts(*environ); }",
        "extern char **environ; char ***p = &environ; int main(void) { char **e; memcpy(&e, p, 8); puts(*e); }",
        "int main(int c, char **v, char **e) { puts(*e); }",
    ] {
        let folder = program(source);
        std::fs::write(folder.path().join("c.toml"), "[effects]\nenvironment = ['HOME']").unwrap();
        assert_eq!(report(folder.path(), "check effects --config c.toml a.c")["outcome"], "findings", "{source}");
        let ran = report(folder.path(), "run --policy effects --config c.toml --env SECRET=1 a.c");
        assert_eq!(ran["policy"], "effects", "{source}");
    }
}

#[test]
fn a_programs_names_stay_text() {
    let folder = program(r#"void f(void) { remove("\033[2J\n*/\"\\*\xff\xe2\x80\xae"); } int main(void) { f(); }"#);
    let said = |args| transcript(folder.path(), args);
    let (listing, config) = (said("check effects a.c"), said("check effects --emit-config=c.toml a.c"));
    let run = said("run --policy effects --config c.toml a.c");
    for output in [&listing, &run] {
        assert!(
            output.contains(r#""\x1b[2J\n*/\"\\*\xff\xe2\x80\xae""#) && output.ends_with("[status 0]\n"),
            "{output}"
        );
    }
    assert!(![listing, config, run].concat().contains(['\x1b', '\u{202e}']));
}

#[test]
fn a_wrong_allow_list_gets_a_message_with_its_position() {
    let folder = program("int main(void) {}");
    for (entry, message) in [
        ("raed = []", "unknown key `raed`"),
        ("read = 'a'", "expected a list in `[ ]`"),
        ("clock = ['a']", "expected `true` or `false`"),
        (r"read = ['a\q']", "this is not a pattern"),
        ("read = [{ from = 'args' }]", "unknown origin `args`"),
    ] {
        std::fs::write(folder.path().join("c.toml"), format!("[effects]\n{entry}")).unwrap();
        for command in ["check effects", "run --policy effects"] {
            let report = report(folder.path(), &format!("{command} --config c.toml a.c"));
            assert!(report["message"].as_str().unwrap().starts_with(message) && report["line"] == 2, "{report}");
        }
    }
}

#[test]
fn the_model_has_all_that_the_c_library_provides() {
    let lines =
        library::units().iter().flat_map(|unit| unit.text.lines().map_while(|it| it.strip_prefix("// provides:")));
    let names: Vec<_> = lines.flat_map(str::split_whitespace).chain(["alloca", "setjmp", "sigsetjmp"]).collect();
    assert!(names.contains(&"fopen"));
    assert_eq!(names.into_iter().filter(|name| !Model::built_in().describes(name)).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_saved_listing_or_report_is_the_model_of_a_library() {
    let library = r#"static char *kept;
        void wipe(const char *name) { remove(name); }
        void fill(char *to, const char *from) { sprintf(to, "%s.bak", from); }
        char *twin(const char *s) { return strdup(s); }
        void keep(char *s) { kept = s; }
        void spoil(void) { kept[0] = 'x'; }
        void each(void (*visit)(void)) { visit(); }"#;
    let client = r#"void wipe(const char *), fill(char *, const char *), keep(char *), each(void (*)(void));
        char *twin(const char *);
        void visit(void) { system("visited"); }
        int main(void) {
          char a[20] = "", b[20] = "b", c[20] = "c";
          fill(a, "a"); wipe(a);
          strcpy(twin(b), "other"); wipe(b);
          keep(c); chdir(c);
          each(visit); }"#;
    let folder = folder(&[("a.c", &format!("{HEADERS}{client}")), ("lib.c", &format!("{HEADERS}{library}"))]);
    let saved =
        support::tagc(folder.path()).args(["check", "effects", "--report", "lib.json", "lib.c"]).output().unwrap();
    std::fs::write(folder.path().join("lib.model"), saved.stdout).unwrap();
    for model in ["lib.model", "lib.json"] {
        let report = report(folder.path(), &format!("check effects --model {model} a.c"));
        let expected = [
            r#""Execute"(Const "visited")"#,
            r#""Removing file"(Const "a.bak")"#,
            r#""Removing file"(Const "b")"#,
            r#""Entering folder"(Top)"#,
        ];
        assert_eq!(texts(&report["effects"]), expected);
    }
}

#[test]
fn a_model_loads_however_it_was_saved() {
    let model = "// caf\u{e9}\r\nlog_to: function\r\n  in stream: \"Stream\"($\"name\")\r\n  in ...: $contents\r\n  \
                 effect: \"Logging\"($\"name\", $\"contents\")\r\nend\r\n";
    let utf16 = [0xff, 0xfe].into_iter().chain(model.encode_utf16().flat_map(u16::to_le_bytes)).collect();
    let latin1 = model.chars().map(|character| character as u8).collect();
    let folder = program(r#"void log_to(FILE *, ...); int main(void) { log_to(stderr, "hello"); }"#);
    for bytes in [format!("\u{feff}{model}").into_bytes(), utf16, latin1] {
        std::fs::write(folder.path().join("m"), bytes).unwrap();
        let report = report(folder.path(), "check effects --model m a.c");
        assert_eq!(texts(&report["effects"]), [r#""Logging"("stderr"(), Const "hello")"#]);
    }
}

#[test]
fn a_malformed_model_gets_a_message_with_its_position() {
    let folder = program("int main(void) {}");
    let deep = format!("x: {}", "A(".repeat(100_000));
    let said = [
        "f: function\n  in a: []\n",
        "f: function\n  in name: []\n  effect: \"Execute\"($\"nmae\")\nend",
        "f: function\n  effect: \"Opening file\"(\"a\")\nend",
        "f: function\n  in a: []\n  in a: []\nend",
        "f: function\n  efect: \"A\"()\nend",
        "f: function\n  effect: 7\nend",
        "x: \"open",
        "x: \"\\q\"",
        "x: 99999999999999999999",
        "x: [] /* open",
        "x: ?",
        "{\n  \"model\": }",
        "{}",
        &deep,
    ]
    .map(|model| {
        std::fs::write(folder.path().join("m"), model).unwrap();
        let report = report(folder.path(), "check effects --model m a.c");
        assert_eq!(report["status"], 85);
        format!("{}:{}: {}", report["line"], report["column"], report["message"].as_str().unwrap())
    });
    insta::assert_snapshot!(said.join("\n"));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_damaged_model_is_read_or_refused_with_a_position(start in 0..9000usize, edits in prop::collection::vec((0..600usize, any::<u8>()), 1..4)) {
        let whole = include_str!("../../checkers/src/effects/model/library.model");
        let start = start + whole[start..].find("\n\n").unwrap();
        let mut bytes = whole.as_bytes()[start..start + 600].to_vec();
        edits.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        let mut sources = SourceMap::new();
        let file = sources.add("m", bytes, false).unwrap();
        if let Err(error) = Model::parse(sources.file(file)) {
            prop_assert!(sources.location(error.span).is_some());
        }
    }
}

/// Runs a program under the list that the checker writes for it. Gives the kinds of effect that were recorded.
fn covered(folder: &Path, sources: &[OsString], run: &[String], rest: &[String]) -> Result<BTreeSet<String>, String> {
    let scratch = tempfile::tempdir().unwrap();
    let [config, checked, ran] = ["c.toml", "check.json", "run.json"].map(|name| scratch.path().join(name));
    let mut check = support::tagc(folder);
    check.args(["check", "effects", &format!("--emit-config={}", config.display()), "--report"]).arg(&checked);
    let output = check.args(sources).output().unwrap();
    if !output.status.success() {
        return Err(text(&output.stderr));
    }
    let mut command = support::tagc(folder);
    command.args(["run", "--policy", "pvi", "--policy", "effects", "--config"]).arg(config).arg("--report").arg(&ran);
    command.args(run).args(sources).args(rest).output().unwrap();
    let (checked, ran) = (json(&checked), json(&ran));
    let kinds = |report: &Value| -> BTreeSet<_> {
        report["effects"].as_array().into_iter().flatten().map(|it| it["effect"].as_str().unwrap().to_owned()).collect()
    };
    if ran["outcome"] == "rejected" || ran["policy"] == "effects" {
        return Err(ran["message"].to_string());
    }
    // An unknown effect would cover anything. One test leaves a weak function undefined on purpose.
    let is_modelled = checked["unmodelled"].as_array().unwrap().iter().all(|name| name == "missing");
    if !kinds(&checked).is_superset(&kinds(&ran)) || !is_modelled {
        return Err(format!("{:?} against {:?}, without {}", kinds(&ran), kinds(&checked), checked["unmodelled"]));
    }
    Ok(kinds(&ran))
}

#[test]
fn the_static_report_covers_each_effect_that_a_test_or_an_example_has() {
    let mut runs = BTreeSet::new();
    let is_run = |case: &Case| case.options[0] == "run" && case.verdict != "rejected";
    for case in cases().into_iter().filter(|case| is_run(case) && !case.options.iter().any(|it| it == "--entry")) {
        let (mut sources, mut run) = (vec![case.file.clone().into_os_string()], Vec::new());
        let mut options = case.options[1..].iter().cloned();
        while let Some(option) = options.next() {
            match option.as_str() {
                "--env" | "--allow-read" | "--allow-write" | "--max-memory" => {
                    run.extend([option, options.next().unwrap()])
                }
                "--keep-going" => {}
                "--policy" | "--config" | "--engine" | "--max-steps" | "--lattice" | "--prelude" => {
                    drop(options.next())
                }
                _ => sources.push(option.into()),
            }
        }
        run.extend(["--max-steps", "300000"].map(str::to_owned));
        runs.insert((case.folder().to_owned(), sources, run, case.rest));
    }
    let seen = std::sync::Mutex::new(BTreeSet::new());
    check_all(&Vec::from_iter(runs), |(folder, sources, run, rest)| {
        let kinds = covered(folder, sources, run, rest).map_err(|what| format!("{sources:?}: {what}"))?;
        seen.lock().unwrap().extend(kinds);
        Ok(())
    });
    for kind in ["Opening file", "Removing file", "Execute", "Reading environment", "Checking date"] {
        assert!(seen.lock().unwrap().contains(kind), "{kind}");
    }
}

#[test]
#[ignore = "needs the sources of Lua, zlib and SQLite"]
fn real_libraries_have_the_effects_that_they_are_known_for() {
    let known = [
        (outside::lua(), "luaopen_os", &["Execute", "Removing file", "Renaming file", "Reading environment"][..], None),
        (outside::zlib(), "gzopen", &["Opening file"], Some("Execute")),
        (outside::sqlite(), "sqlite3_open", &["Opening file", "Removing file"], Some("Execute")),
    ];
    for (project, function, present, absent) in known {
        let folder = program("int main(void) {}");
        let mut command = support::tagc(folder.path());
        let output =
            command.args(["check", "effects", "--report", "lib.json"]).args(project.arguments(&[])).output().unwrap();
        let library = json(&folder.path().join("lib.json"));
        let has = |effects: &Value, kind: &str| effects.as_array().unwrap().iter().any(|it| it["effect"] == kind);
        let function = library["functions"].as_array().unwrap().iter().find(|it| it["name"] == function).unwrap();
        assert!(present.iter().all(|kind| has(&function["effects"], kind)), "{:?}", texts(&function["effects"]));
        assert!(absent.is_none_or(|kind| !has(&library["effects"], kind)));
        assert!(text(&output.stdout).lines().count() < 12_000);
        std::fs::write(folder.path().join("lib.model"), output.stdout).unwrap();
        assert_eq!(report(folder.path(), "check effects --model lib.model a.c")["outcome"], "clean");
    }
}
