//! The names that a script sees, as tags, ready for each control point.

use tagc_interpreter::policy::{BinaryOp, Channel, FunctionId, Names, UnaryOp};

use super::tags::{FALSE, NO_NAME, TRUE, Tags};

/// The names of the operators. The first four are those with one operand.
const OPERATORS: [&str; 23] = [
    "-",
    "~",
    "!",
    "extract",
    "+",
    "-",
    "*",
    "/",
    "%",
    "&",
    "|",
    "^",
    "<<",
    ">>",
    "==",
    "!=",
    "<",
    "<=",
    ">",
    ">=",
    "offset",
    "difference",
    "insert",
];

pub(super) struct Function {
    pub name: u32,
    pub library: u32,
    pub parameters: usize,
    pub variables: Vec<u32>,
    pub locals: Vec<u32>,
}

pub(super) struct NameTags {
    functions: Vec<Function>,
    /// For each its name, that of its function, and whether it is the library's.
    pub globals: Vec<[u32; 3]>,
    /// For each the name of its struct, and its own.
    pub fields: Vec<[u32; 2]>,
    operators: [u32; OPERATORS.len()],
    /// What `free` may be given: null, an object, or something invalid.
    pub targets: [u32; 3],
}

pub(super) fn flag(flag: bool) -> u32 {
    if flag { TRUE } else { FALSE }
}

impl NameTags {
    pub fn new(names: Names<'_>, tags: &Tags) -> Self {
        let tag = |name| tags.name(name);
        let function = |id| Function {
            name: tag(names.function(id)),
            library: flag(names.is_library_function(id)),
            parameters: names.parameters(id).len(),
            variables: names.variables(id).map(tag).collect(),
            locals: names.locals(id).map(tag).collect(),
        };
        let global = |id| {
            let owner = names.global_owner(id).map_or(NO_NAME, |id| tag(names.function(id)));
            [tag(names.global(id)), owner, flag(names.is_library_global(id))]
        };
        Self {
            functions: names.functions().map(function).collect(),
            globals: names.globals().map(global).collect(),
            fields: names
                .fields()
                .map(|id| names.field(id))
                .map(|field| [tag(field.record), tag(field.name)])
                .collect(),
            operators: OPERATORS.map(tag),
            targets: ["null", "object", "invalid"].map(tag),
        }
    }

    #[inline]
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.index()]
    }

    #[inline]
    pub fn name_of(&self, function: Option<FunctionId>) -> u32 {
        function.map_or(NO_NAME, |id| self.function(id).name)
    }

    #[inline]
    pub fn unary(&self, op: UnaryOp) -> u32 {
        self.operators[match op {
            UnaryOp::Negate => 0,
            UnaryOp::Complement => 1,
            UnaryOp::Not => 2,
            _ => 3,
        }]
    }

    #[inline]
    pub fn binary(&self, op: BinaryOp) -> u32 {
        use BinaryOp::*;
        self.operators[match op {
            Add => 4,
            Sub => 5,
            Mul => 6,
            Div => 7,
            Rem => 8,
            And => 9,
            Or => 10,
            Xor => 11,
            Shl => 12,
            Shr => 13,
            Eq => 14,
            Ne => 15,
            Lt => 16,
            Le => 17,
            Gt => 18,
            Ge => 19,
            Offset { .. } => 20,
            Difference { .. } => 21,
            _ => 22,
        }]
    }

    /// What the input `op` can be, for a rule with one operand or with two.
    pub fn every_operator(&self, binary: bool) -> &[u32] {
        if binary { &self.operators[4..] } else { &self.operators[..4] }
    }
}

pub(super) fn channel(channel: Channel) -> &'static str {
    match channel {
        Channel::Stdin => "stdin",
        Channel::Stdout => "stdout",
        Channel::Stderr => "stderr",
        Channel::Files => "files",
        Channel::Argv => "argv",
        Channel::Env => "env",
        Channel::Clock => "clock",
        Channel::Process => "process",
        _ => "none",
    }
}
