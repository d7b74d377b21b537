//! Elaboration: reduces one typed function to the core language.

pub(crate) mod build;
mod calls;
mod expressions;
mod initializers;
mod lifetimes;
mod places;
mod statements;

use crate::core::{self, Expr, Label, ObjectId, ObjectKind, Op, Stmt, StmtKind, Type, VariableId};
use crate::diagnostic::{Diagnostic, Result};
use crate::link::Linker;
use crate::span::Span;
use crate::typed::{self, LocalId, LocalKind};
use crate::types::TypeId;
use lifetimes::{Scope, Scopes};

/// No struct larger than this is passed, returned or assigned.
const LARGEST_VALUE: u64 = 1 << 30;

struct Elaborator<'a, 'l> {
    linker: &'a mut Linker<'l>,
    /// The linker's number for `unit`.
    unit_index: usize,
    unit: &'a typed::Unit,
    body: &'a typed::Body,
    function: core::Function,
    /// By local.
    homes: Vec<Home>,
    /// Temporaries that the statements being elaborated use, and those that are free again.
    busy: Vec<VariableId>,
    spare: Vec<VariableId>,
    scopes: Scopes,
    /// Where the enclosing loops and switches start, the innermost last.
    loops: Vec<Scope>,
    switches: Vec<Scope>,
    breaks: Vec<Scope>,
}

/// Where a local lives.
#[derive(Clone, Copy)]
enum Home {
    Variable(VariableId),
    Object(ObjectId),
}

/// `function` has a body.
pub(crate) fn function(
    linker: &mut Linker<'_>,
    unit_index: usize,
    unit: &typed::Unit,
    function: &typed::Function,
) -> Result<core::Function> {
    let body = function.body.as_ref().expect("the linker elaborates only definitions");
    let signature = unit.types.signature(function.entity.ty).expect("a function has a function's type");
    let (span, library) = (function.entity.span, linker.is_library(unit_index));
    let mut this = Elaborator {
        linker,
        unit_index,
        unit,
        body,
        function: core::Function {
            noreturn: function.noreturn,
            user: unit.types.is_user_pointer(signature.result),
            parameters: body.parameters.len(),
            labels: body.labels.len(),
            ..core::Function::empty(function.entity.name.as_str(), span, unit_index, library)
        },
        homes: Vec::new(),
        busy: Vec::new(),
        spare: Vec::new(),
        scopes: Scopes::new(body.labels.len()),
        loops: Vec::new(),
        switches: Vec::new(),
        breaks: Vec::new(),
    };
    this.function.result = this.ty(signature.result, span)?;
    let mut stmts = this.house_locals()?;
    this.mark_user_pointers(&signature.parameters);
    if signature.variadic.is_some() {
        this.function.varargs = Some(this.object("...", span, ObjectKind::Varargs, 0, 16));
    }
    for local in (0..body.parameters.len()).map(LocalId::new).chain(body.block.locals.iter().copied()) {
        this.describe(local, &body.block);
    }
    // The return ends the objects of the outermost block.
    for stmt in &body.block.statements {
        this.statement(stmt, &mut stmts)?;
    }
    this.leave_function(None, closing_brace(&body.block), &mut stmts)?;
    this.function.body = this.finish_jumps(stmts, body.block.span)?;
    this.lay_out_frame();
    Ok(this.function)
}

fn closing_brace(block: &typed::Block) -> Span {
    Span { start: block.span.end.saturating_sub(1).max(block.span.start), end: block.span.end }
}

impl Elaborator<'_, '_> {
    /// Gives each local its home, and returns the statements that take the parameters to theirs.
    fn house_locals(&mut self) -> Result<Vec<Stmt>> {
        let (body, types) = (self.body, &self.unit.types);
        let is_private = |local: &typed::Local| {
            types.is_scalar(local.ty) && !local.address_taken && local.kind != LocalKind::CompoundLiteral
        };
        for (local, &arrives_as) in body.locals.iter().zip(&body.parameters) {
            let ty = self.ty(arrives_as, local.span)?;
            let stays = is_private(local) && types.plain(local.ty) == types.plain(arrives_as);
            self.variable(local.name.as_str(), local.span, ty, !stays);
        }
        let mut prologue = Vec::new();
        for (index, local) in body.locals.iter().enumerate() {
            let (name, span, arrival) = (local.name.as_str(), local.span, VariableId::new(index));
            let is_parameter = index < body.parameters.len();
            if is_parameter && !self.function.variables[index].temporary {
                self.homes.push(Home::Variable(arrival));
                continue;
            }
            let home = if is_private(local) {
                Home::Variable(self.variable(name, span, self.ty(local.ty, span)?, local.kind == LocalKind::Hidden))
            } else if types.is_vla(local.ty) {
                Home::Object(self.object(name, span, ObjectKind::VariableLength, 0, local.align))
            } else {
                Home::Object(self.object(name, span, ObjectKind::Fixed, types.size(local.ty).unwrap_or(0), local.align))
            };
            self.homes.push(home);
            if is_parameter {
                prologue.push(home.begin(span));
                let value = self.read(arrival, span);
                let value = if types.is_scalar(local.ty) { self.convert(value, local.ty) } else { value };
                let place = self.local(LocalId::new(index), span);
                prologue.push(build::evaluate(self.assign(place, value, span)));
            }
        }
        Ok(prologue)
    }

    /// `parameters` may come from an earlier declaration of the function.
    fn mark_user_pointers(&mut self, parameters: &[TypeId]) {
        for (index, (local, home)) in self.body.locals.iter().zip(&self.homes).enumerate() {
            let user =
                parameters.get(index).into_iter().chain([&local.ty]).any(|&ty| self.unit.types.is_user_pointer(ty));
            match home {
                Home::Variable(id) => self.function.variables[id.index()].user = user,
                Home::Object(id) => self.function.objects[id.index()].user = user,
            }
        }
    }

    /// Records for debuggers that a local is in scope to the end of `block`.
    fn describe(&mut self, local: LocalId, block: &typed::Block) {
        let declared = self
            .linker
            .shape(self.unit_index, self.body[local].ty)
            .map(|shape| core::Declared { shape, scope_end: block.span.end });
        match self.homes[local.index()] {
            Home::Variable(id) => self.function.variables[id.index()].declared = declared,
            Home::Object(id) => self.function.objects[id.index()].declared = declared,
        }
    }

    /// In declaration order, at rising addresses.
    fn lay_out_frame(&mut self) {
        let function = &mut self.function;
        for object in function.objects.iter_mut().filter(|object| object.kind == ObjectKind::Fixed) {
            object.offset = function.frame_size.next_multiple_of(object.align);
            // Any frame this large overflows the stack; the bound only keeps the sums in range.
            function.frame_size = object.offset.saturating_add(object.size).min(1 << 48);
            function.frame_align = function.frame_align.max(object.align);
        }
    }

    /// The type of a value.
    fn ty(&self, ty: TypeId, span: Span) -> Result<Type> {
        let types = &self.unit.types;
        match (types.scalar(ty), types.size(ty)) {
            (Some(scalar), _) => Ok(Type::Scalar(scalar)),
            (None, None) => Ok(Type::Void),
            (None, Some(size @ ..=LARGEST_VALUE)) => Ok(Type::Aggregate(size as u32)),
            (None, Some(_)) => Err(Diagnostic::error(span, "a value of more than 1 GiB is not supported")),
        }
    }

    fn variable(&mut self, name: &str, span: Span, ty: Type, temporary: bool) -> VariableId {
        self.function.variables.push(core::Variable {
            name: name.to_owned(),
            span,
            ty,
            temporary,
            user: false,
            declared: None,
        });
        VariableId::new(self.function.variables.len() - 1)
    }

    fn object(&mut self, name: &str, span: Span, kind: ObjectKind, size: u64, align: u64) -> ObjectId {
        self.function.objects.push(core::Object {
            name: name.to_owned(),
            user: false,
            declared: None,
            span,
            kind,
            align: align.max(1),
            offset: 0,
            size,
        });
        ObjectId::new(self.function.objects.len() - 1)
    }

    fn label(&mut self) -> Label {
        self.function.labels += 1;
        Label::new(self.function.labels - 1)
    }

    /// A temporary that is free until the end of the statement.
    fn temporary(&mut self, ty: Type) -> VariableId {
        let id = match self.spare.iter().rposition(|id| self.function.variables[id.index()].ty == ty) {
            Some(index) => self.spare.remove(index),
            None => self.variable("", Span::default(), ty, true),
        };
        self.busy.push(id);
        id
    }

    fn read(&self, id: VariableId, span: Span) -> Expr {
        let variable = &self.function.variables[id.index()];
        build::node(if variable.temporary { Op::Temp(id) } else { Op::Private(id) }, [], variable.ty, span)
    }

    /// An expression that evaluates the scalar `value` and keeps it, and one that gives it again.
    fn keep(&mut self, value: Expr) -> (Expr, Expr) {
        if matches!(value.op, Op::Object(_) | Op::Global(_) | Op::Const(_)) {
            return (value.clone(), value);
        }
        let (id, ty, span) = (self.temporary(value.ty), value.ty, value.span);
        (build::node(Op::Bind(id), [value], ty, span), self.read(id, span))
    }
}

impl Home {
    fn begin(self, span: Span) -> Stmt {
        let kind = match self {
            Self::Variable(id) => StmtKind::Declare(id),
            Self::Object(id) => StmtKind::Begin(id),
        };
        Stmt { kind, span }
    }
}
