//! Which functions a check of strings starts in, and which calls it follows. Most code has nothing to do with buffers.

use rustc_hash::FxHashSet;
use tagc_grammar::types::{TypeId, Types};

use super::super::plan::Plan;
use super::is_character;
use super::library::{self, Effect};
use crate::program::FunctionRef;
use crate::qualifiers::declarations::Declarations;

/// In a program with fewer nodes than this, every call is followed.
pub(in super::super) const SMALL_PROGRAM: usize = 20_000;
/// In a larger one, a function is small if it has fewer nodes than this, with all that it calls.
const SMALL_FUNCTION: usize = 600;

#[derive(Default)]
pub(in super::super) struct Scope {
    is_small_program: bool,
    /// The small functions, and those of the library, that may leave their caller a buffer with no terminator.
    producers: FxHashSet<FunctionRef>,
    small: FxHashSet<FunctionRef>,
    starts: FxHashSet<FunctionRef>,
}

/// The worst that the arguments of a call point to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Given {
    Nothing,
    Unwritten,
    Unterminated,
}

impl Scope {
    pub fn new(declarations: &Declarations<'_>, plan: &Plan) -> Self {
        let mut scope = Self { is_small_program: plan.size < SMALL_PROGRAM, ..Self::default() };
        for (function, model) in declarations.models() {
            let effect = library::effect(library::plain_name(declarations.name(function)));
            let is_harmless = matches!(effect, None | Some(Effect::Terminate | Effect::Search | Effect::Fill(None, _)));
            scope.producers.extend((!is_harmless || !model.contract.stated().is_empty()).then_some(function));
        }
        for &function in declarations.components.iter().flatten() {
            let Some(body) = &declarations.program.function(function).body else { continue };
            let produces = declarations.mentions[&function].iter().any(|callee| scope.producers.contains(callee));
            if plan.is_smaller(function, SMALL_FUNCTION) {
                scope.small.insert(function);
                scope.producers.extend(produces.then_some(function));
            }
            let types = declarations.program.types(function.unit);
            let has_buffer = body.locals.iter().any(|local| holds_text(types, local.ty, 4));
            scope.starts.extend((scope.is_small_program || produces || has_buffer).then_some(function));
        }
        scope
    }

    pub fn starts_in(&self, function: FunctionRef) -> bool {
        self.starts.contains(&function)
    }

    /// `depth` is that of the caller.
    pub(super) fn follows(&self, function: FunctionRef, given: Given, depth: usize) -> bool {
        self.is_small_program
            || given == Given::Unterminated && depth < 3
            || given != Given::Nothing && self.small.contains(&function)
            || self.producers.contains(&function)
    }
}

/// Whether it is a character array, or has one within so many levels of members.
fn holds_text(types: &Types, ty: TypeId, levels: u32) -> bool {
    let element = types.innermost_element(ty);
    match types.record_id(element) {
        Some(id) => levels > 0 && types.record(id).fields.iter().any(|field| holds_text(types, field.ty, levels - 1)),
        None => types.is_array(ty) && is_character(types, element),
    }
}
