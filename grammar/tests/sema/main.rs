//! Tests of the type checker, from C text to the typed tree.

mod constants;
mod errors;
mod initializers;
mod layout;
mod tree;

use tagc_grammar::diagnostic::{Diagnostic, Result};
use tagc_grammar::sema;
use tagc_grammar::source::SourceMap;
use tagc_grammar::syntax::{Options, Parser};
use tagc_grammar::typed::{Object, Unit};

#[track_caller]
fn try_check(text: &str) -> (Result<Unit>, Vec<Diagnostic>) {
    let mut parser = Parser::new(Options::default(), |_| None);
    let syntax = parser.parse_text(&mut SourceMap::new(), "t.c", text.as_bytes().to_vec(), false).unwrap();
    let mut warnings = Vec::new();
    (sema::check(&syntax, &mut warnings), warnings)
}

#[track_caller]
fn check(text: &str) -> Unit {
    match try_check(text).0 {
        Ok(unit) => unit,
        Err(error) => panic!("{}: {}", source(text, &error), error.message),
    }
}

/// The text that a diagnostic points at. The only file begins at offset 1.
fn source<'a>(text: &'a str, diagnostic: &Diagnostic) -> &'a str {
    text.get(diagnostic.span.start as usize - 1..diagnostic.span.end as usize - 1).unwrap_or("")
}

/// Requires each condition to be a true constant after the declarations.
#[track_caller]
fn holds(declarations: &str, conditions: &[&str]) {
    for condition in conditions {
        check(&format!("{declarations} _Static_assert({condition});"));
    }
}

fn object<'a>(unit: &'a Unit, name: &str) -> &'a Object {
    unit.objects.iter().find(|object| object.entity.name.as_str() == name).unwrap()
}

fn bytes(object: &Object) -> Vec<u8> {
    let mut all = vec![0; object.size as usize];
    for (offset, run) in &object.image.bytes {
        all[*offset as usize..][..run.len()].copy_from_slice(run);
    }
    all
}
