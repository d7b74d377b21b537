//! Declarations as C, with who controls each pointer written in.

use rustc_hash::FxHashMap;
use tagc_grammar::span::Span;
use tagc_grammar::typed::{LocalId, ObjectState};
use tagc_grammar::types::{TypeId, Types, USER};

use crate::program::{FunctionRef, Program};
use crate::qualifiers::infer::user::{Declared, Solution, Solved};

/// A function, or a variable or member that has to do with user pointers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inferred {
    /// `function`, `local`, `global` or `member`.
    pub kind: &'static str,
    pub name: String,
    /// The function of a local, or the struct or union of a member.
    pub owner: Option<String>,
    pub span: Span,
    pub declaration: String,
}

type Levels<'s> = FxHashMap<Declared, &'s [Solved]>;

/// In the order of the source.
pub(super) fn list(program: &Program<'_>, solution: &Solution) -> Vec<Inferred> {
    let levels: Levels<'_> = solution.iter().map(|(declared, levels)| (*declared, &levels[..])).collect();
    let inferred = |&(declared, ref solved): &(Declared, Vec<Solved>)| {
        let (kind, unit, name, ty, span, owner) = match declared {
            Declared::Result(id) => return function(program, id, &levels),
            Declared::Local(function, id) => {
                let (entity, body) = (&program.function(function).entity, program.function(function).body.as_ref()?);
                let local = Some(&body[id]).filter(|_| id.index() >= body.parameters.len())?;
                ("local", function.unit, local.name.as_str(), local.ty, local.span, Some(entity.name.to_string()))
            }
            Declared::Object(id) => {
                let entity = &Some(program.object(id)).filter(|it| it.state != ObjectState::Declared)?.entity;
                ("global", id.unit, entity.name.as_str(), entity.ty, entity.span, None)
            }
            Declared::Member(unit, id) => {
                let (field, owner) = (program.types(unit).field(id), program.types(unit).record_name(id.record));
                ("member", unit, field.name.as_ref()?.as_str(), field.ty, field.span, Some(owner))
            }
        };
        let declaration = declaration(program.types(unit), ty, name, solved);
        (!name.is_empty() && declaration.contains("$user")).then(|| Inferred {
            kind,
            name: name.to_owned(),
            owner,
            span,
            declaration,
        })
    };
    let mut all: Vec<_> = solution.iter().filter_map(inferred).collect();
    all.sort_by(|a, b| (a.span, &a.declaration).cmp(&(b.span, &b.declaration)));
    all
}

fn function(program: &Program<'_>, id: FunctionRef, levels: &Levels<'_>) -> Option<Inferred> {
    let (types, signature) = (program.types(id.unit), program.signature(id));
    let (entity, body) = (&program.function(id).entity, program.function(id).body.as_ref()?);
    let parameter = |index: usize| {
        let local = &body.locals[index];
        declaration(types, local.ty, local.name.as_str(), levels[&Declared::Local(id, LocalId::new(index))])
    };
    let mut parameters: Vec<_> = (0..body.parameters.len()).map(parameter).collect();
    parameters.extend(signature.variadic.as_ref().map(|_| "...".to_owned()));
    let head =
        format!("{}({})", entity.name, if parameters.is_empty() { "void".into() } else { parameters.join(", ") });
    let declaration = declaration(types, signature.result, &head, levels[&Declared::Result(id)]);
    Some(Inferred { kind: "function", name: entity.name.to_string(), owner: None, span: entity.span, declaration })
}

/// A pointer has `$user` or `$kernel` before its star, or neither if it may be both.
fn declaration(types: &Types, mut ty: TypeId, name: &str, levels: &[Solved]) -> String {
    let mut inner = name.to_owned();
    while let Some((element, _)) = types.array(ty) {
        let length = types.size(ty).zip(types.size(element)).and_then(|(all, each)| all.checked_div(each));
        inner += &length.map_or("[]".to_owned(), |length| format!("[{length}]"));
        ty = element;
    }
    let mut levels = levels.iter();
    let constness = |ty| if types.qualifiers(ty).is_const { "const " } else { "" };
    while let Some(target) = types.pointee(ty).filter(|&it| !types.is_function(it) && !types.is_array(it)) {
        let control = match levels.next() {
            Some(level) if level.user || level.fetched => "$user ",
            Some(level) if level.followed => "$kernel ",
            _ => "",
        };
        (inner, ty) = (format!("{control}*{}{inner}", constness(ty)), target);
    }
    // Only a number of its own can be said to hold an address. Behind a star, `$user` would be about the pointer.
    let is_outermost = !inner.contains('*') || inner.starts_with(name) && !name.is_empty();
    let holds_address = levels.next().is_some_and(|level| level.user || level.fetched && types.is_pointer(ty));
    match types.declaration(types.plain(ty), &inner) {
        text if types.is_pointer(ty) && !holds_address => text,
        text if is_outermost && holds_address => format!("${USER} {}{text}", constness(ty)),
        text => format!("{}{text}", constness(ty)),
    }
}
