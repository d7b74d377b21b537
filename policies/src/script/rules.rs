//! The rules that a script may define: their names, the inputs that each may ask for, and what each gives.
//!
//! Users' scripts depend on these names. An input may be added, but none renamed or removed.

use tagc_interpreter::policy::ControlPoint;

pub(super) struct Rule {
    pub point: ControlPoint,
    pub name: &'static str,
    /// In the order in which [`super::Script`] passes them. Only the last may be [`LIST`].
    pub inputs: &'static [&'static str],
    pub outputs: &'static [&'static str],
}

/// The input that is an array of tags.
pub(super) const LIST: &str = "values";
/// The inputs that are value or location tags.
pub(super) const TAGS: &[&str] = &["value", "old", "left", "right", "pointer", "location", "size", "object", "token"];
/// The inputs that are PC tags.
pub(super) const PCS: &[&str] = &["pc", "callee_pc", "jumper_pc"];
/// What a rule gives that creates an object.
pub(super) const FRESH: &[&str] = &["pointer", "value", "location"];

macro_rules! rules {
    ($($point:ident $name:ident($($input:ident),*) -> $($output:ident),+;)*) => {
        pub(super) const RULES: &[Rule] = &[$(Rule {
            point: ControlPoint::$point,
            name: stringify!($name),
            inputs: &[$(stringify!($input)),*],
            outputs: &[$(stringify!($output)),+],
        }),*];
    };
}

rules! {
    ConstT const_t() -> value;
    FunT fun_t(pc, function) -> pointer;
    VarT var_t(pc, pointer) -> pointer;
    InitT init_t(pc, function, variable) -> value;
    AccessT access_t(pc, function, variable, value) -> value;
    AssignT assign_t(pc, function, variable, old, value) -> value;
    UnopT unop_t(pc, op, value) -> value;
    BinopT binop_t(pc, op, left, right) -> value;
    FieldT field_t(pc, record, field, pointer) -> pointer;
    CastT cast_t(pc, value) -> value;
    PICastT pi_cast_t(pc, pointer) -> value;
    IPCastT ip_cast_t(pc, value, location) -> pointer;
    CoalesceT coalesce_t(pc, values) -> value;
    LoadT load_t(pc, pointer, value, location) -> value;
    StoreT store_t(pc, pointer, old, value, location) -> value, location;
    GlobalT global_t(variable, function, library) -> pointer, value, location;
    LocalT local_t(pc, function, library, variable, size, bytes) -> pointer, value, location;
    DeallocT dealloc_t(pc, pointer) -> location;
    MallocT malloc_t(pc, function, allocator, size, bytes) -> pointer, value, location;
    FreeT free_t(pc, pointer, target, object) -> location;
    SplitT split_t(pc, label, value) -> pc;
    JoinT join_t(pc, label) -> pc;
    ExprSplitT expr_split_t(pc, label, value) -> pc;
    ExprJoinT expr_join_t(pc, label, value) -> value, pc;
    CallT call_t(pc, caller, function, library, pointer) -> pc;
    ArgT arg_t(pc, function, library, index, parameter, is_pointer, value) -> value;
    CalleeRetT callee_ret_t(pc, function, library, value) -> value;
    CallerRetT caller_ret_t(pc, callee_pc, caller, function, value) -> value, pc;
    LongJumpT long_jump_t(pc, jumper_pc, label, token, value) -> value, pc;
    HostT host_t(pc, name, channel, sends, receives, values) -> value;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_control_point_has_a_rule_and_a_row_in_the_guide() {
        assert_eq!(RULES.iter().map(|rule| rule.point).collect::<Vec<_>>(), ControlPoint::ALL);
        let guide = include_str!("../../../docs/writing-policies.md");
        for Rule { name, inputs, .. } in RULES {
            assert!(guide.contains(&format!("| `{name}({})` |", inputs.join(", "))), "{name}");
        }
    }
}
