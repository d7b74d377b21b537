//! The steps at which a memory of paths and a memory of addresses part ways. `docs/calculi.md` explains each.

use tagc_checkers::safespeak::{Applied, Error, Failure, Memory, Path, Rule, Selector, Typing, Value};

/// Its name, for the tally.
type Divergence = &'static str;

pub(crate) fn divergence_of_step(step: &Applied<'_>) -> Option<Divergence> {
    match (step.rule, step.result?.1) {
        (Rule::AddressOf, Value::Reference(path)) if path.root.is_none() && !path.is_null() => Some("part of null"),
        (Rule::Binary, Value::Int(_)) if step.operands.iter().any(|operand| is_astray(operand, step.memory)) => {
            Some("stray pointer compared")
        }
        _ => None,
    }
}

/// Whether it holds a pointer that dangles or is out of bounds.
fn is_astray(value: &Value, memory: &Memory) -> bool {
    match value {
        Value::Reference(path) => !path.is_null() && memory.get(&Path { tainted: false, ..path.clone() }).is_err(),
        _ => value.parts().any(|part| is_astray(part, memory)),
    }
}

pub(crate) fn divergence_of_stop(failure: &Failure, typing: &Typing) -> Option<Divergence> {
    match (failure.error, &failure.path) {
        (Error::Ptr, None) => Some("arithmetic outside an array"),
        (Error::Array, Some(Path { root: Some(root), selectors, .. })) => {
            if selectors[1..].iter().any(|selector| matches!(selector, Selector::Index(_))) {
                return Some("inner array");
            }
            typing[typing.of_variable(root.variable)].is_ragged().then_some("mixed lengths")
        }
        _ => None,
    }
}
