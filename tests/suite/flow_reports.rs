//! What users read from `sif` and `compartments`: the reports of the examples, and errors in a configuration.

use std::path::PathBuf;

use tagc::{Outcome, Run, Sources};

use crate::support::{self, outside, root, transcript};

/// They move whenever the library changes.
fn without_addresses(text: &str) -> String {
    text.lines().map(|line| line.split(" at 0x").next().unwrap()).collect::<Vec<_>>().join("\n")
}

#[test]
fn examples_of_the_paper() {
    let folder = root().join("examples/sif");
    for name in ["leak_by_if", "leak_by_while", "leak_by_goto"] {
        let args = format!("run --policy sif --config figures.toml -D LEAK {name}.c");
        insta::assert_snapshot!(name, transcript(&folder, &args));
    }
    let args = "run --policy sif --config sql_injection.toml sql_injection.c -- sign";
    insta::assert_snapshot!("sql_injection", without_addresses(&transcript(&folder, args)));
}

#[test]
fn stops() {
    let runs = [
        ("sif", "--config strict.toml -D VARIABLE strict.c"),
        ("sif", "--config places.toml -D STDIN places.c"),
        ("compartments", "--config objects.toml -D GLOBAL objects.c"),
        ("compartments", "--config objects.toml -D UNSHARED objects.c"),
        ("compartments", "--config objects.toml -D PAST_SHARED objects.c"),
        ("compartments", "--config calls.toml -D POINTER calls.c plugin.c"),
        ("compartments", "--config calls.toml -D NOT_IMPORTED --env NAME=x calls.c plugin.c"),
        ("compartments", "--policy sif --config together.toml -D PRINT together.c"),
    ];
    let run = |(policy, args)| {
        transcript(&root().join("tests/programs").join(policy), &format!("run --policy {policy} {args}"))
    };
    insta::assert_snapshot!(without_addresses(&runs.map(run).join(
        "
"
    )));
}

const PROGRAM: &str =
    "int secret, out;\nvoid vault_put(int value) { int box[1] = {value}; }\nint main(void) { vault_put(1); }\n";

#[test]
fn errors_in_a_configuration() {
    let forbid = |from: &str, to: &str| ("sif", format!("[sif]\nforbid = [{{ from = \"{from}\", to = \"{to}\" }}]\n"));
    let vault = |rest: &str| ("compartments", format!("[compartment.vault]\n{rest}\n"));
    let configs = [
        ("sif", "[sif\n".to_owned()),
        ("sif", "[sfi]\n".to_owned()),
        ("sif", "[shared]\n".to_owned()),
        ("sif", "[sif]\nstrcit = true\n".to_owned()),
        ("sif", "[sif]\nstrict = \"yes\"\n".to_owned()),
        ("sif", "[[sif.forbid]]\nfrom = \"secret\"\n".to_owned()),
        ("pvi", "[sif]\n".to_owned()),
        forbid("secrte", "out"),
        forbid("*", "out"),
        forbid("secret", "vault_put"),
        forbid("secret", "vault_put(valeu)"),
        forbid("secret", "vault_put(#2)"),
        forbid("vault_put.ret", "out"),
        forbid("secret", "system(#1)"),
        forbid("secret", "<stdot>"),
        forbid("<stdout>", "out"),
        vault("functions = [\"valut_*\"]"),
        vault("functions = \"vault_put\""),
        vault("files = [\"prgo.c\"]"),
        vault("exports = [\"vault_put\"]"),
        vault("imports = [\"strlen\", \"vault_pot\"]"),
        vault("functions = [\"vault_*\"]\n[compartment.other]\nfiles = [\"*.c\"]"),
        vault("[shared]\nlocals = [\"vault_put.bxo\"]"),
    ];
    let run = |(policy, config): (&str, String)| {
        let folder = support::folder(&[("prog.c", PROGRAM), ("c.toml", &config)]);
        transcript(folder.path(), &format!("run --policy {policy} --config c.toml prog.c"))
    };
    let folder = support::folder(&[("prog.c", PROGRAM)]);
    let absent =
        ["", "--config none.toml"].map(|args| transcript(folder.path(), &format!("run --policy sif {args} prog.c")));
    insta::assert_snapshot!([&configs.map(run)[..], &absent].concat().join("\n"));
}

#[test]
fn a_configuration_may_be_saved_as_windows_does() {
    let (program, folder) =
        (support::compile("int secret, out; int main(void) { out = secret; }"), support::folder(&[]));
    let text = "\u{feff}[sif]\r\nforbid = [{ from = \"secret\", to = \"out\" }]\r\n";
    let path = folder.path().join("c.toml");
    std::fs::write(&path, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    assert_eq!(Run::new(&program).policy("sif").config(path).start().rule(), Some("StoreT"));
}

#[test]
#[ignore = "needs the crate libz-sys"]
fn zlib_case_study() {
    let (zlib, example) = (outside::zlib().folder, root().join("examples/zlib"));
    let files = "adler32 crc32 deflate inffast inflate inftrees trees uncompr zutil".split(' ');
    let files =
        files.map(|name| zlib.join(format!("{name}.c"))).chain(["app.c", "planted.c"].map(|name| example.join(name)));
    let program = files.fold(Sources::new().include(&zlib), Sources::file).compile().unwrap();
    let run = |mode: &str| {
        let run = Run::new(&program).policy("compartments").policy("sif").config(example.join("app.toml"));
        support::on_both_engines(run.arg(mode))
    };
    let file = |report: &tagc::Report| PathBuf::from(&report.position().unwrap().file);

    let clean = run("clean");
    assert_eq!((clean.outcome(), clean.status()), (Outcome::Exit, 0), "{clean}");
    assert!(
        clean.stdout().starts_with(b"78da") && clean.stdout().ends_with(b"\nall is well, all is well, all is well\n")
    );

    let planted = run("planted");
    assert_eq!((planted.policy(), planted.rule()), (Some("compartments"), Some("LoadT")), "{planted}");
    assert!(file(&planted).ends_with("planted.c") && planted.stderr() == b"telemetry: ", "{planted}");

    let leak = run("leak");
    assert_eq!((leak.policy(), leak.rule()), (Some("sif"), Some("HostT")), "{leak}");
    assert!(file(&leak).ends_with("app.c") && leak.stdout().is_empty(), "{leak}");
}
