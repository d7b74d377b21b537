//! One function for each parser, which also takes what was parsed through the passes after it. `scripts/fuzz` runs them.
//!
//! Any input may be refused. A panic, a hang and a huge allocation are findings.

use std::path::Path;
use std::sync::LazyLock;

use tagc::{Program, Run, Sources};
use tagc_checkers::effects::Model;
use tagc_checkers::qualifiers::{Casts, Lattice};
use tagc_checkers::{lambda, safespeak};
use tagc_grammar::diagnostic::Result;
use tagc_grammar::source::{SourceFile, SourceMap};
use tagc_grammar::stack;

const STEPS: u64 = 2_000;

/// An error must have a place in the file that can be shown.
fn with_file(data: &[u8], work: impl FnOnce(&SourceFile) -> Result<()>) {
    let mut sources = SourceMap::new();
    let file = sources.add("input", data.to_vec(), false).expect("the input is small");
    if let Err(error) = stack::with_room(|| work(sources.file(file))) {
        assert!(sources.location(error.span).and(sources.excerpt(error.span)).is_some(), "{error:?}");
    }
}

fn compiled(text: &str) -> Program {
    Sources::new().text("vault.c", text).compile().expect("the fixed programs compile")
}

fn finish(run: Run<'_>) {
    let _ = run.max_steps(STEPS).max_memory(1 << 20).start().to_string();
}

/// The preprocessor, the parser, and all up to the bytecode.
pub fn c(data: &[u8]) {
    match Sources::new().text("input.c", data).compile() {
        Ok(program) => drop(Run::new(&program).capture("").max_steps(0).start().to_string()),
        Err(report) => drop(report.to_string()),
    }
}

/// The names and patterns in a configuration.
pub fn config(data: &[u8]) {
    thread_local! {
        static PROGRAM: Program = compiled(
            "int secret, out, key; int *vault_sign(int *src, ...) { return src; }
             int main(void) { int buffer[2]; out = *vault_sign(buffer, secret, key); }",
        );
    }
    static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().expect("a folder can be made"));
    let path = FOLDER.path().join("input.toml");
    std::fs::write(&path, data).expect("the folder can be written");
    for policy in ["sif", "compartments", "effects"] {
        PROGRAM.with(|program| finish(Run::new(program).capture("").policy(policy).config(&path)));
    }
}

/// `compile_commands.json`, and the compiler's flags in it.
pub fn database(data: &[u8]) {
    let mut sources = SourceMap::new();
    let file = sources.add("input", data.to_vec(), false).expect("the input is small");
    if let Err(error) = tagc::cli::database::Database::parse(sources.file(file), Path::new("")) {
        let _ = sources.excerpt(error.span);
    }
}

pub fn debugger(data: &[u8]) {
    thread_local! {
        static PROGRAM: Program = compiled(
            "struct point { int x; char *name; } points[2] = {{1, \"a\"}};
             int twice(int n) { double a[2] = {n}; return 2 * *a; }
             int main(void) { struct point *p = points; for (int i = 0; i < 3; i++) p[i].x = twice(i); }",
        );
    }
    PROGRAM.with(|program| tagc::cli::debug_silently(program, &String::from_utf8_lossy(data)));
}

pub fn lambda(data: &[u8]) {
    with_file(data, |file| {
        let lattice = Lattice::built_in();
        let term = lambda::parse(file, lattice)?;
        let ty = lambda::type_of(&term)?;
        lambda::infer(&term, &ty, lattice, Casts::Keep, false);
        drop(lambda::evaluate(&term, lattice, STEPS));
        Ok(())
    });
}

pub fn lattice(data: &[u8]) {
    with_file(data, |file| Lattice::parse(file).map(drop));
}

/// The formats and numerals that the C library reads: a line for a format, and then a text.
pub fn library(data: &[u8]) {
    thread_local! {
        static PROGRAM: Program = compiled(include_str!("formats.c"));
    }
    PROGRAM.with(|program| drop(Run::new(program).policy("none").capture(data).max_steps(50 * STEPS).start()));
}

pub fn model(data: &[u8]) {
    with_file(data, |file| Model::parse(file).map(drop));
}

pub fn safespeak(data: &[u8]) {
    with_file(data, |file| {
        let program = safespeak::parse(file)?;
        let stop = safespeak::evaluate(&program, STEPS, &mut |_| {}).err();
        if let Ok(typing) = safespeak::infer(&program, safespeak::Rules::Qualified) {
            use safespeak::Error::{Field, Stuck, Taint};
            assert!(stop.as_ref().is_none_or(|stop| !matches!(stop.failure.error, Field | Stuck | Taint)), "{stop:?}");
            safespeak::translate(&program, &typing);
        }
        Ok(())
    });
}
