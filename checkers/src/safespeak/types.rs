//! The types that inference gives: figures 5.2 and 6.2 of the thesis.

use std::ops::Index;

use rustc_hash::FxHashMap;

use super::syntax::{ExprId, Name, VariableId};

/// A type's text can be exponentially longer than its program. It is cut after so many bytes.
const LONGEST_TEXT: usize = 2_000;

/// A type's parts have smaller ones than itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(pub(super) usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// Nothing in the program decides it, so no value has it. The number tells it from others.
    Unknown(usize),
    Int,
    Float,
    Unit,
    Pointer {
        target: TypeId,
        user: bool,
    },
    /// Arrays of any length mix. `lengths` has the least and the greatest that literals give to this type.
    Array {
        element: TypeId,
        lengths: Option<(usize, usize)>,
    },
    /// Sorted by label. An open one is known only from the fields that are used.
    Struct {
        fields: Vec<(Name, TypeId)>,
        open: bool,
    },
    Function {
        parameters: Vec<TypeId>,
        result: TypeId,
    },
}

/// The type of each expression and variable of a program.
#[derive(Debug, Default)]
pub struct Typing {
    pub(super) types: Vec<Type>,
    pub(super) exprs: Vec<TypeId>,
    pub(super) variables: Vec<TypeId>,
}

impl Type {
    /// The types of its fields or elements.
    pub(super) fn parts(&self) -> Vec<TypeId> {
        match self {
            Self::Array { element, .. } => vec![*element],
            Self::Struct { fields, .. } => fields.iter().map(|field| field.1).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether it is that of arrays of several lengths.
    pub fn is_ragged(&self) -> bool {
        matches!(self, Self::Array { lengths: Some((least, most)), .. } if least != most)
    }
}

impl Index<TypeId> for Typing {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.types[id.0]
    }
}

impl Typing {
    pub fn of_expr(&self, expr: ExprId) -> TypeId {
        self.exprs[expr.0]
    }

    pub fn of_variable(&self, variable: VariableId) -> TypeId {
        self.variables[variable.0]
    }

    pub fn show(&self, id: TypeId) -> String {
        let mut writer = Writer { typing: self, text: String::new(), unknowns: FxHashMap::default() };
        writer.write(id);
        if writer.text.len() > LONGEST_TEXT {
            writer.text.replace_range(LONGEST_TEXT.., "...");
        }
        writer.text
    }
}

struct Writer<'t> {
    typing: &'t Typing,
    text: String,
    /// Numbered in the order in which they are met.
    unknowns: FxHashMap<usize, usize>,
}

impl Writer<'_> {
    fn write(&mut self, id: TypeId) {
        if self.text.len() > LONGEST_TEXT {
            return;
        }
        match &self.typing[id] {
            Type::Unknown(key) => {
                let next = self.unknowns.len();
                self.text += &match *self.unknowns.entry(*key).or_insert(next) {
                    number @ ..26 => format!("'{}", char::from(b'a' + number as u8)),
                    number => format!("'t{number}"),
                };
            }
            Type::Int => self.text += "int",
            Type::Float => self.text += "float",
            Type::Unit => self.text += "unit",
            Type::Pointer { target, user } => self.suffixed(*target, if *user { " user*" } else { " kernel*" }),
            Type::Array { element, .. } => self.suffixed(*element, "[]"),
            Type::Struct { fields, open } => {
                for (index, (label, field)) in fields.iter().enumerate() {
                    self.text += &format!("{}{label}: ", if index == 0 { "{" } else { "; " });
                    self.write(*field);
                }
                self.text += if *open { "; ...}" } else { "}" };
            }
            Type::Function { parameters, result } => {
                self.text += "(";
                for (index, parameter) in parameters.iter().enumerate() {
                    self.text += if index == 0 { "" } else { ", " };
                    self.write(*parameter);
                }
                self.text += ") -> ";
                self.write(*result);
            }
        }
    }

    fn suffixed(&mut self, id: TypeId, suffix: &str) {
        let is_function = matches!(self.typing[id], Type::Function { .. });
        self.text += if is_function { "(" } else { "" };
        self.write(id);
        self.text += if is_function { ")" } else { "" };
        self.text += suffix;
    }
}
