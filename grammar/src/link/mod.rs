//! Linking: gathers the user's units, and those of the library that they need, into one core program.

mod layout;
mod reach;
mod shapes;
mod symbols;

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::core::{self, Expr, FieldId, FunctionId, GlobalId, HostCallId, Op, Program, Stmt, StmtKind, Type};
use crate::diagnostic::{Diagnostic, Result};
use crate::span::Span;
use crate::syntax::ast::Name;
use crate::typed::{self, Symbol};
use crate::types::{Control, FieldRef, TypeId};
use crate::{elaborate, joins};
use reach::Uses;

/// A type-checked file.
#[derive(Clone)]
pub struct Input<U = typed::Unit> {
    pub file: String,
    pub unit: U,
}

/// One that can be linked into many programs.
pub type SharedInput = Input<Rc<typed::Unit>>;

impl Input {
    pub fn shared(self) -> SharedInput {
        Input { file: self.file, unit: Rc::new(self.unit) }
    }
}

/// Gives the library's unit that defines a symbol, if there is one. It is never asked twice for a unit.
pub type Library<'l> = dyn FnMut(&str) -> Result<Option<SharedInput>> + 'l;

/// A symbol of the unit with this index.
type Definition = (usize, Symbol);

pub(crate) struct Linker<'l> {
    library: &'l mut Library<'l>,
    program: Program,
    units: Vec<Rc<typed::Unit>>,
    /// The external definitions by link name.
    user_exports: FxHashMap<Name, Definition>,
    library_exports: FxHashMap<Name, Definition>,
    entry: Option<Definition>,
    /// The definitions that have an id, and those of them that are yet to be translated.
    ids: FxHashMap<Definition, core::Symbol>,
    waiting: VecDeque<(Definition, core::Symbol)>,
    literals: FxHashMap<(usize, Vec<u8>), GlobalId>,
    fields: FxHashMap<(usize, FieldRef), FieldId>,
    shapes: FxHashMap<(usize, TypeId), core::ShapeId>,
    /// By global.
    alignments: Vec<u64>,
    uses: Uses,
}

/// Every definition of the user's is in the program; of the library's, only those that something uses.
/// `entry` names the function that the run starts in.
pub fn link<'l>(inputs: Vec<Input>, entry: &str, library: &'l mut Library<'l>) -> Result<Program> {
    let mut linker = Linker {
        library,
        program: Program::default(),
        units: Vec::new(),
        user_exports: FxHashMap::default(),
        library_exports: FxHashMap::default(),
        entry: None,
        ids: FxHashMap::default(),
        waiting: VecDeque::new(),
        literals: FxHashMap::default(),
        fields: FxHashMap::default(),
        shapes: FxHashMap::default(),
        alignments: Vec::new(),
        uses: Uses::default(),
    };
    for input in inputs {
        linker.add_unit(input.shared(), false)?;
    }
    linker.entry = Some(linker.find_entry(entry)?);
    for definition in linker.user_definitions() {
        linker.id(definition);
    }
    let start = linker.library_definition("__tagc_start")?.map(|definition| linker.id(definition));
    let Some(core::Symbol::Function(start)) = start else {
        return Err(Diagnostic::error(Span::default(), "the C library has no start-up code"));
    };
    linker.program.start = start;
    while let Some((definition, id)) = linker.waiting.pop_front() {
        linker.translate(definition, id)?;
    }
    linker.check_reachable()?;
    layout::place_globals(&mut linker.program, &linker.alignments)?;
    joins::place(&mut linker.program);
    Ok(linker.program)
}

impl Linker<'_> {
    pub fn is_library(&self, unit: usize) -> bool {
        self.program.units[unit].library
    }

    /// The address of a symbol as `unit` sees it. That of a missing one is 0.
    pub fn address(&mut self, unit: usize, symbol: Symbol, span: Span) -> Result<Expr> {
        let op = match self.resolve(unit, symbol, span)? {
            Some(core::Symbol::Function(id)) => Op::Function(id),
            Some(core::Symbol::Global(id)) => Op::Global(id),
            None => Op::Const(0),
        };
        Ok(Expr { op, operands: Box::new([]), ty: Type::POINTER, span })
    }

    /// Equal literals of one unit are one object, as with GCC.
    pub fn literal(&mut self, unit: usize, bytes: &[u8], span: Span) -> GlobalId {
        let key = (unit, bytes.to_vec());
        if let Some(&id) = self.literals.get(&key) {
            return id;
        }
        // Any literal might be a wide one.
        let align = if bytes.len().is_multiple_of(4) { 4 } else { 2 - bytes.len() as u64 % 2 };
        let id = self.add_global("", span, unit, bytes.len() as u64, align);
        let global = &mut self.program.globals[id.index()];
        (global.string_literal, global.bytes) = (true, vec![(0, bytes.to_vec())]);
        self.literals.insert(key, id);
        id
    }

    pub fn field(&mut self, unit: usize, member: FieldRef) -> FieldId {
        *self.fields.entry((unit, member)).or_insert_with(|| {
            let types = &self.units[unit].types;
            let (record, field) = (types.record(member.record), types.field(member));
            self.program.fields.push(core::Field {
                record: types.record_name(member.record),
                name: field.name.as_ref().map(Name::to_string).unwrap_or_default(),
                record_size: record.size,
                span: field.span,
                offset: field.offset,
                size: types.size(field.ty).unwrap_or(0),
                is_array: types.is_array(field.ty),
                is_last: record.fields.get(member.index as usize + 1).is_none_or(|next| next.offset == field.offset),
                user: types.is_user_pointer(field.ty),
                cast: None,
            });
            FieldId::new(self.program.fields.len() - 1)
        })
    }

    /// See [`core::Field::cast`].
    pub fn cast(&mut self, control: Control, span: Span) -> FieldId {
        self.program.fields.push(core::Field { span, cast: Some(control), ..core::Field::default() });
        FieldId::new(self.program.fields.len() - 1)
    }

    pub fn host_call(&mut self, name: &str) -> HostCallId {
        let calls = &mut self.program.host_calls;
        HostCallId::new(calls.iter().position(|call| call == name).unwrap_or_else(|| {
            calls.push(name.to_owned());
            calls.len() - 1
        }))
    }

    /// Gives a definition its place in the program. Its content follows later, so that linking never recurses.
    fn id(&mut self, definition: Definition) -> core::Symbol {
        if let Some(&id) = self.ids.get(&definition) {
            return id;
        }
        let (index, symbol) = definition;
        let unit = Rc::clone(&self.units[index]);
        let id = match symbol {
            Symbol::String(id) => return core::Symbol::Global(self.literal(index, &unit[id].bytes, unit[id].span)),
            Symbol::Function(_) => core::Symbol::Function(self.add_function("", index)),
            Symbol::Object(id) => {
                let typed::Object { entity, size, .. } = &unit[id];
                core::Symbol::Global(self.add_global(entity.name.as_str(), entity.span, index, *size, entity.align))
            }
        };
        self.ids.insert(definition, id);
        self.waiting.push_back((definition, id));
        id
    }

    fn add_function(&mut self, name: &str, unit: usize) -> FunctionId {
        self.program.functions.push(core::Function::empty(name, Span::default(), unit, self.is_library(unit)));
        FunctionId::new(self.program.functions.len() - 1)
    }

    fn add_global(&mut self, name: &str, span: Span, unit: usize, size: u64, align: u64) -> GlobalId {
        self.alignments.push(align.max(1));
        self.program.globals.push(core::Global { name: name.to_owned(), span, unit, size, ..Default::default() });
        GlobalId::new(self.program.globals.len() - 1)
    }

    fn translate(&mut self, (index, symbol): Definition, id: core::Symbol) -> Result<()> {
        let unit = Rc::clone(&self.units[index]);
        self.uses.start(id);
        match (symbol, id) {
            (Symbol::Function(function), core::Symbol::Function(id)) => {
                self.program.functions[id.index()] = elaborate::function(self, index, &unit, &unit[function])?;
            }
            (Symbol::Object(object), core::Symbol::Global(id)) => {
                let typed::Object { image, owner, .. } = &unit[object];
                let mut relocations = Vec::with_capacity(image.relocations.len());
                for &typed::Relocation { offset, target, addend, span } in &image.relocations {
                    relocations.extend(self.resolve(index, target, span)?.map(|target| core::Relocation {
                        offset,
                        target,
                        addend,
                    }));
                }
                let owner = match owner.and_then(|owner| self.ids.get(&(index, Symbol::Function(owner)))) {
                    Some(&core::Symbol::Function(owner)) => Some(owner),
                    _ => None,
                };
                let shape = self.shape(index, unit[object].entity.ty);
                let global = &mut self.program.globals[id.index()];
                (global.shape, global.user) = (shape, unit.types.is_user_pointer(unit[object].entity.ty));
                (global.bytes, global.relocations, global.owner) = (image.bytes.clone(), relocations, owner);
            }
            _ => unreachable!("an id is of its definition's kind"),
        }
        Ok(())
    }

    /// Makes the library function that calls the user's constructors, or destructors, in order of priority.
    fn hooks(&mut self, name: &str, unit: usize, destructors: bool) -> core::Symbol {
        let mut hooks = Vec::new();
        for definition @ (index, symbol) in self.user_definitions() {
            if let Symbol::Function(id) = symbol {
                let function = &self.units[index][id];
                hooks.extend(
                    if destructors { function.destructor } else { function.constructor }.map(|rank| (rank, definition)),
                );
            }
        }
        hooks.sort_by_key(|&(rank, _)| rank);
        if destructors {
            hooks.reverse();
        }
        let span = Span::default();
        let expr = |op, operands: Vec<Expr>, ty| Expr { op, operands: operands.into(), ty, span };
        let mut stmts = Vec::new();
        for (_, definition) in hooks {
            let hook @ core::Symbol::Function(id) = self.id(definition) else { continue };
            self.uses.add(hook);
            let call = expr(Op::Call, vec![expr(Op::Function(id), Vec::new(), Type::POINTER)], Type::Void);
            stmts.push(Stmt { kind: StmtKind::Expr(call), span });
        }
        stmts.push(Stmt { kind: StmtKind::Return(expr(Op::Const(0), Vec::new(), Type::Void)), span });
        let id = self.add_function(name, unit);
        self.program.functions[id.index()].body = Stmt { kind: StmtKind::Seq(stmts), span };
        core::Symbol::Function(id)
    }
}
