//! SafeSpeak's types in C, with the functions that print and compare their values.
//!
//! An array is a value, so it is wrapped in a struct. Where lengths mix, that has room for the longest, and a length.

use std::collections::BTreeSet;

use super::super::types::{Type, TypeId, Typing};

pub(super) struct Types<'t> {
    typing: &'t Typing,
    /// Of each type.
    names: Vec<String>,
    printed: BTreeSet<usize>,
    compared: BTreeSet<usize>,
}

pub(super) fn parameter_list(parameters: impl Iterator<Item = String>) -> String {
    parameters.reduce(|list, next| list + ", " + &next).unwrap_or_else(|| "void".to_owned())
}

impl<'t> Types<'t> {
    pub fn new(typing: &'t Typing) -> Self {
        let mut types = Self { typing, names: Vec::new(), printed: BTreeSet::new(), compared: BTreeSet::new() };
        for (index, ty) in typing.types.iter().enumerate() {
            let name = match *ty {
                Type::Unknown(_) | Type::Int => "int".to_owned(),
                Type::Float => "float".to_owned(),
                Type::Unit => "unit".to_owned(),
                Type::Pointer { target, user } => types.declare(target, if user { "__user *" } else { "*" }),
                Type::Array { .. } => format!("struct array{index}"),
                Type::Struct { .. } => format!("struct record{index}"),
                Type::Function { .. } => format!("fun{index}"),
            };
            types.names.push(name);
        }
        types
    }

    pub fn name(&self, id: TypeId) -> &str {
        &self.names[id.0]
    }

    pub fn declare(&self, id: TypeId, declarator: &str) -> String {
        let name = self.name(id);
        format!("{name}{}{declarator}", if name.ends_with('*') { "" } else { " " })
    }

    /// The name of the function that prints a value of this type.
    pub fn printer(&mut self, id: TypeId) -> String {
        insert_with_parts(&mut self.printed, self.typing, id);
        format!("print{}", id.0)
    }

    /// The name of the function that compares two.
    pub fn equality(&mut self, id: TypeId) -> String {
        insert_with_parts(&mut self.compared, self.typing, id);
        format!("equal{}", id.0)
    }

    /// All the types, and the functions that were asked for.
    pub fn definitions(&self) -> String {
        let types = (0..self.names.len()).map(|index| self.definition(TypeId(index)));
        let printers = self.printed.iter().map(|&index| self.print_function(TypeId(index)));
        types.chain(printers).chain(self.compared.iter().map(|&index| self.equal_function(TypeId(index)))).collect()
    }

    fn definition(&self, id: TypeId) -> String {
        let members = match self.typing[id] {
            Type::Array { element, .. } => {
                let length = if self.typing[id].is_ragged() { " int length;" } else { "" };
                format!(" {};{length}", self.declare(element, &format!("at[{}]", self.room(id))))
            }
            Type::Struct { ref fields, .. } => {
                fields.iter().map(|(label, field)| format!(" {}_;", self.declare(*field, label))).collect()
            }
            Type::Function { ref parameters, result } => {
                let parameters = parameter_list(parameters.iter().map(|&parameter| self.name(parameter).to_owned()));
                return format!("typedef {};\n", self.declare(result, &format!("(*{})({parameters})", self.name(id))));
            }
            _ => return String::new(),
        };
        format!("{} {{{members} }};\n", self.name(id))
    }

    fn room(&self, array: TypeId) -> usize {
        if let Type::Array { lengths: Some((_, most)), .. } = self.typing[array] { most } else { 1 }
    }

    /// The length of the array in `variable`.
    fn length(&self, array: TypeId, variable: &str) -> String {
        if self.typing[array].is_ragged() { format!("{variable}.length") } else { self.room(array).to_string() }
    }

    fn print_function(&self, id: TypeId) -> String {
        let body = match self.typing[id] {
            Type::Unknown(_) | Type::Int => r#"printf("%d", a);"#.to_owned(),
            Type::Float => r#"if (a != a) printf("nan"); else printf("%g", a);"#.to_owned(),
            Type::Unit => r#"printf("()");"#.to_owned(),
            Type::Pointer { .. } => r#"printf(a ? "<pointer>" : "null");"#.to_owned(),
            Type::Function { .. } => r#"printf("<fun>");"#.to_owned(),
            Type::Array { element, .. } => format!(
                r#"for (int i = 0; i < {}; i++) printf(i ? "; " : "["), print{}(a.at[i]); printf("]");"#,
                self.length(id, "a"),
                element.0
            ),
            Type::Struct { ref fields, .. } => {
                let fields = fields.iter().enumerate().map(|(index, (label, field))| {
                    format!(
                        r#"printf("{}{label}: "), print{}(a.{label}_); "#,
                        if index == 0 { "{" } else { "; " },
                        field.0
                    )
                });
                fields.collect::<String>() + r#"printf("}");"#
            }
        };
        format!("static void print{}({}) {{ {body} }}\n", id.0, self.declare(id, "a"))
    }

    fn equal_function(&self, id: TypeId) -> String {
        let body = match self.typing[id] {
            Type::Array { element, .. } => {
                let (a, b, element) = (self.length(id, "a"), self.length(id, "b"), element.0);
                format!(
                    "for (int i = 0; i < {a}; i++) if (!equal{element}(a.at[i], b.at[i])) return 0; return {a} == {b};"
                )
            }
            _ => "return a == b;".to_owned(),
        };
        format!("static int equal{}({}, {}) {{ {body} }}\n", id.0, self.declare(id, "a"), self.declare(id, "b"))
    }
}

fn insert_with_parts(set: &mut BTreeSet<usize>, typing: &Typing, id: TypeId) {
    if set.insert(id.0) {
        typing[id].parts().into_iter().for_each(|part| insert_with_parts(set, typing, part));
    }
}
