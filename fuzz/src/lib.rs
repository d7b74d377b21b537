//! One function for each parser, which also takes what was parsed through the passes after it. `scripts/fuzz` runs them.
//!
//! Any input may be refused. A panic, a hang and a huge allocation are findings.

use std::cell::Cell;
use std::path::Path;

use tagc::{Program, Run, Sources};
use tagc_checkers::effects::Model;
use tagc_checkers::qualifiers::{Casts, Lattice};
use tagc_checkers::{lambda, safespeak};
use tagc_grammar::diagnostic::Result;
use tagc_grammar::link::{self, Input};
use tagc_grammar::source::{FileId, SourceFile, SourceMap};
use tagc_grammar::syntax::{Options, Parser};
use tagc_grammar::{sema, stack};
use tagc_interpreter::library;
use tagc_policies::compartments::Layout;
use tagc_policies::config::Table;
use tagc_policies::sif::Flows;

const STEPS: u64 = 2_000;

fn added(data: &[u8]) -> (SourceMap, FileId) {
    let mut sources = SourceMap::new();
    let file = sources.add("input", data.to_vec(), false).expect("the input is small");
    (sources, file)
}

/// An error must have a place in the file that can be shown.
fn with_file(data: &[u8], work: impl FnOnce(&SourceFile) -> Result<()>) {
    let (sources, file) = added(data);
    if let Err(error) = stack::with_room(|| work(sources.file(file))) {
        assert!(sources.location(error.span).and(sources.excerpt(error.span)).is_some(), "{error:?}");
    }
}

fn compiled(text: &str) -> Program {
    Sources::new().text("vault.c", text).compile().expect("the fixed programs compile")
}

/// The preprocessor, the parser, the type checker and the elaborator.
pub fn c(data: &[u8]) {
    thread_local! {
        /// A parser keeps the headers that it has read, and its sources every input. So it serves for a while only.
        static KEPT: Cell<Option<(Parser, SourceMap, usize)>> = const { Cell::new(None) };
    }
    let fresh = || (Parser::new(Options::default(), library::header), SourceMap::new(), 0);
    let (mut parser, mut sources, uses) = KEPT.take().filter(|kept| kept.2 < 1_000).unwrap_or_else(fresh);
    let compiled = stack::with_room(|| {
        let mut unit = |name: &str, text: &[u8], is_library| {
            let tree = parser.parse_text(&mut sources, name, text.to_vec(), is_library)?;
            sema::check(&tree, &mut Vec::new())
        };
        let input = Input { file: "input.c".to_owned(), unit: unit("input.c", data, false)? };
        // The C library would take most of the time. What nothing calls may be missing, and is still translated.
        link::link(vec![input], "main", &mut |symbol| {
            let start = (symbol == "__tagc_start").then(|| unit(symbol, b"void __tagc_start(void) {}", true));
            Ok(start.transpose()?.map(|unit| Input { file: symbol.to_owned(), unit }.shared()))
        })
    });
    if let Err(error) = compiled {
        sources.excerpt(error.span);
    }
    parser.take_warnings();
    KEPT.set(Some((parser, sources, uses + 1)));
}

/// The names and patterns in a configuration.
pub fn config(data: &[u8]) {
    thread_local! {
        static PROGRAM: Program = compiled(
            "int secret, out, key; int *vault_sign(int *src, ...) { return src; }
             int main(void) { int buffer[2]; out = *vault_sign(buffer, secret, key); }",
        );
    }
    let (sources, file) = added(data);
    let Ok(table) = Table::parse(&sources, file) else { return };
    PROGRAM.with(|program| drop((Flows::resolve(&table, program.names()), Layout::resolve(&table, program.names()))));
    drop(tagc_policies::effects::allow_list(&table));
}

/// `compile_commands.json`, and the compiler's flags in it.
pub fn database(data: &[u8]) {
    let (sources, file) = added(data);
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
