//! Finds `$qualifiers` that the lattice does not declare.

use rustc_hash::FxHashSet;
use tagc_grammar::diagnostic::{Diagnostic, Result};
use tagc_grammar::source::SourceMap;
use tagc_grammar::span::Span;
use tagc_grammar::suggest;
use tagc_grammar::typed::{Expr, ExprKind, Stmt, StmtKind, Unit};
use tagc_grammar::types::{FORCE, TypeId, TypeKind, Types, USER};

use super::annotation;
use super::lattice::Lattice;
use crate::walk::{self, Node};

/// Other checkers give these a meaning, and one file may be written for several.
const RESERVED: [&str; 5] = [USER, "kernel", FORCE, "terminated", "unterminated"];

pub(super) fn check(unit: &Unit, lattice: &Lattice, sources: &SourceMap) -> Result<()> {
    let entities = unit.functions.iter().map(|it| &it.entity).chain(unit.objects.iter().map(|it| &it.entity));
    let mut written: Vec<(TypeId, Span)> = entities.map(|entity| (entity.ty, entity.span)).collect();
    written.extend(unit.types.records().flat_map(|(_, record)| &record.fields).map(|field| (field.ty, field.span)));
    for body in unit.functions.iter().filter_map(|function| function.body.as_ref()) {
        written.extend(body.locals.iter().map(|local| (local.ty, local.span)));
        walk::block(&body.block, &mut |node| match node {
            Node::Stmt(Stmt { kind: StmtKind::AssertType(_, ty) | StmtKind::ChangeType(_, ty), span })
            | Node::Expr(Expr { kind: ExprKind::Convert { written: true, .. }, ty, span }) => {
                written.push((*ty, *span))
            }
            _ => {}
        });
    }
    let mut seen = FxHashSet::default();
    let unknown =
        written.into_iter().filter_map(|(ty, span)| Some((span, first_unknown(&unit.types, ty, lattice, &mut seen)?)));
    let Some((span, name)) = unknown.min() else { return Ok(()) };
    let error = Diagnostic::error(spelling(sources, span, name), format!("the qualifier `${name}` is not declared"));
    Err(match suggest::closest(name, lattice.names()) {
        Some(other) => error.note(format!("did you mean `${other}`?")),
        None => error.note("`--lattice FILE` declares the qualifiers, in place of the built-in ones"),
    })
}

fn first_unknown<'t>(types: &'t Types, ty: TypeId, lattice: &Lattice, seen: &mut FxHashSet<TypeId>) -> Option<&'t str> {
    if !seen.insert(ty) {
        return None;
    }
    let rest = types.signature(ty).and_then(|signature| signature.variadic.as_ref());
    let mut names = [types.qualifiers(ty)].into_iter().chain(rest).flat_map(|it| &it.user).map(|name| name.as_str());
    let unknown = names
        .find(|name| lattice.find(name).is_none() && annotation::variable(name).is_none() && !RESERVED.contains(name));
    unknown.or_else(|| match types.kind(ty) {
        TypeKind::Pointer(inner) | TypeKind::Array(inner, _) => first_unknown(types, *inner, lattice, seen),
        TypeKind::Function(signature) => signature
            .parameters
            .iter()
            .chain([&signature.result])
            .find_map(|&ty| first_unknown(types, ty, lattice, seen)),
        _ => None,
    })
}

/// Types keep no positions, so this looks for the first `$name` in the file of the declaration at `near`.
fn spelling(sources: &SourceMap, near: Span, name: &str) -> Span {
    let (Some(file), word) = (sources.file_of(near), format!("${name}")) else { return near };
    let text = file.text();
    let is_word = |&at: &usize| {
        let line = text[..at].rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        let in_comment = line.windows(2).any(|pair| pair == b"//") || line.trim_ascii_start().starts_with(b"/*");
        !in_comment && !text.get(at + word.len()).is_some_and(|&next| next.is_ascii_alphanumeric() || next == b'_')
    };
    let found = (0..text.len()).filter(|&at| text[at..].starts_with(word.as_bytes())).find(is_word);
    found.map_or(near, |at| file.span(at..at + word.len()))
}
