//! `const` inference: which pointer parameters and results are never written through.
//!
//! Each variable and result has a node that stands for "what it points to". An assignment is an edge from the value's
//! node to the target's, and a node must stay writable if it has a path to a write, or to a declaration that is not
//! ours to change: a global, a member, or a function that has no body or whose address is taken.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use tagc_grammar::span::Span;
use tagc_grammar::typed::{Conversion, Expr, ExprKind, InitValue, Initializer, LocalId, LocalKind, StmtKind};
use tagc_grammar::types::{TypeId, Types};

use crate::finding::{Finding, Step};
use crate::program::{FunctionRef, Program};
use crate::walk::{self, Node};

/// The result of the inference.
#[derive(Debug, Default)]
pub struct Inference {
    pub findings: Vec<Finding>,
    /// Every declaration that can be `const` and is not. They compile when they are changed together.
    pub changes: Vec<Change>,
    /// How many pointer parameters and results of defined functions point to `const` already.
    pub declared: usize,
    /// How many can, with those.
    pub inferred: usize,
    /// How many there are.
    pub possible: usize,
}

#[derive(Debug)]
pub struct Change {
    pub function: String,
    pub position: Position,
    pub span: Span,
    /// The new declaration; for a result, the new type.
    pub declaration: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    /// Counted from 0.
    Parameter(usize),
    Result,
    Local,
}

/// A local of a function, or without one its result.
type Slot = (FunctionRef, Option<LocalId>);

/// Where an address may have come from.
#[derive(Clone, Copy)]
struct Origin {
    /// `None` for one that no slot holds.
    slot: Option<Slot>,
    /// Whether it has been cast since, so that the compiler no longer compares the two types.
    cast: bool,
    /// The cast that made an integer of it while it pointed to `const`.
    hidden_at: Option<Span>,
}

struct Edge {
    to: Slot,
    cast: bool,
    span: Span,
}

struct Graph<'p, 'u> {
    program: &'p Program<'u>,
    edges: FxHashMap<Slot, Vec<Edge>>,
    writable: Vec<Slot>,
    writes: Vec<(Origin, Span)>,
    /// The slots that are given a pointer to `const` by way of an integer, each with the cast.
    hidden: Vec<(Slot, Span)>,
    address_taken: FxHashSet<FunctionRef>,
}

pub fn infer(program: &Program<'_>) -> Inference {
    let (edges, writable, writes, hidden, address_taken) = Default::default();
    let mut graph = Graph { program, edges, writable, writes, hidden, address_taken };
    for (function, body) in program.definitions() {
        body.block.statements.iter().for_each(|stmt| graph.visit(function, Node::Stmt(stmt)));
    }
    for object in program.objects() {
        for value in program.object(object).initializer.iter().flat_map(walk::values) {
            Node::Expr(value).walk(&mut |node| {
                if let Node::Expr(Expr { kind: ExprKind::Function(id), .. }) = node {
                    graph.address_taken.insert(program.resolve_function(object.unit, *id));
                }
            });
        }
    }
    let mut inference = graph.advise(&graph.must_stay_writable());
    inference.findings.extend(graph.hidden_writes());
    inference
}

fn points_to_const(types: &Types, ty: TypeId) -> bool {
    types.pointee(ty).is_some_and(|target| types.qualifiers(target).is_const)
}

impl Graph<'_, '_> {
    fn visit(&mut self, function: FunctionRef, node: Node<'_>) {
        match node {
            Node::Stmt(stmt) => match &stmt.kind {
                StmtKind::Declare { local, initializer: Some(initializer), .. } => {
                    self.initialize(function, *local, initializer);
                }
                StmtKind::Return(Some(value)) => self.assign(function, value, Some((function, None))),
                _ => {}
            },
            Node::Expr(expr) => match &expr.kind {
                ExprKind::Function(id) => {
                    _ = self.address_taken.insert(self.program.resolve_function(function.unit, *id))
                }
                ExprKind::CompoundLiteral(local, initializer) => self.initialize(function, *local, initializer),
                ExprKind::Assign(target, value) => {
                    self.write(function, target, expr.span);
                    let slot = if let ExprKind::Local(id) = target.kind { Some((function, Some(id))) } else { None };
                    self.assign(function, value, slot);
                }
                ExprKind::Update(update) => self.write(function, &update.target, expr.span),
                ExprKind::VaStart(list) | ExprKind::VaArg(list) | ExprKind::VaEnd(list) => self.keep(function, list),
                ExprKind::VaCopy(to, from) => [to, from].into_iter().for_each(|list| self.keep(function, list)),
                ExprKind::Call(callee, arguments) => return self.call(function, callee, arguments),
                _ => {}
            },
        }
        node.children(&mut |child| self.visit(function, child));
    }

    fn initialize(&mut self, function: FunctionRef, local: LocalId, initializer: &Initializer) {
        let is_scalar = self.program.types(function.unit).is_scalar(self.ty((function, Some(local))));
        for item in &initializer.items {
            if let InitValue::Expr(value) = &item.value {
                self.assign(function, value, is_scalar.then_some((function, Some(local))));
            }
        }
    }

    fn call(&mut self, function: FunctionRef, callee: &Expr, arguments: &[Expr]) {
        let (program, types) = (self.program, self.program.types(function.unit));
        let named = program.callee(function.unit, callee);
        if named.is_none() {
            self.visit(function, Node::Expr(callee));
        }
        let body = named.and_then(|named| program.function(named).body.as_ref());
        let declared = types.pointee(callee.ty).and_then(|ty| types.signature(ty)).map_or(0, |f| f.parameters.len());
        let only_reads = named.is_some_and(|named| program.function(named).entity.name.as_str().contains("printf"));
        for (index, argument) in arguments.iter().enumerate() {
            let parameter = named.filter(|_| body.is_some_and(|body| index < body.parameters.len()));
            if index < declared || !only_reads {
                self.assign(function, argument, parameter.map(|named| (named, Some(LocalId::new(index)))));
            }
            self.visit(function, Node::Expr(argument));
        }
    }

    fn write(&mut self, function: FunctionRef, place: &Expr, span: Span) {
        for origin in self.origins(function, place) {
            self.writable.extend(origin.slot);
            self.writes.push((origin, span));
        }
    }

    fn keep(&mut self, function: FunctionRef, value: &Expr) {
        self.writable.extend(self.origins(function, value).into_iter().filter_map(|origin| origin.slot));
    }

    /// `value` already has the type of its target.
    fn assign(&mut self, function: FunctionRef, value: &Expr, target: Option<Slot>) {
        let types = self.program.types(function.unit);
        let Some(to) = target else {
            if types.is_pointer(value.ty) && !points_to_const(types, value.ty) {
                self.keep(function, value);
            }
            return;
        };
        for origin in self.origins(function, value) {
            self.hidden.extend(origin.hidden_at.map(|cast| (to, cast)));
            if let Some(from) = origin.slot {
                self.edges.entry(from).or_default().push(Edge { to, cast: origin.cast, span: value.span });
            }
        }
    }

    /// Of a value, or of the address of a place.
    fn origins(&self, function: FunctionRef, expr: &Expr) -> Vec<Origin> {
        let types = self.program.types(function.unit);
        let of = |operand| self.origins(function, operand);
        let held = |slot| vec![Origin { slot: Some(slot), cast: false, hidden_at: None }];
        let content = |place: &Expr| match place.kind {
            ExprKind::Local(id) => held((function, Some(id))),
            _ => Vec::new(),
        };
        match &expr.kind {
            ExprKind::Convert { conversion: Conversion::Load, operand, .. } | ExprKind::Assign(operand, _) => {
                content(operand)
            }
            ExprKind::Update(update) => content(&update.target),
            ExprKind::Convert { conversion: Conversion::Scalar, written: true, operand } => {
                let mut origins = of(operand);
                origins.iter_mut().for_each(|origin| origin.cast = true);
                if points_to_const(types, operand.ty) && types.is_integer(expr.ty) {
                    origins.push(Origin { slot: None, cast: true, hidden_at: Some(expr.span) });
                }
                origins
            }
            ExprKind::Convert { conversion: Conversion::ToBool | Conversion::ToVoid, .. } => Vec::new(),
            ExprKind::Convert { operand, .. }
            | ExprKind::AddressOf(operand)
            | ExprKind::Deref(operand)
            | ExprKind::Comma(_, operand)
            | ExprKind::Statements(_, Some(operand)) => of(operand),
            ExprKind::Member(record, _) if record.is_place() => of(record),
            ExprKind::PointerOffset { left, right, .. } => of(if types.is_pointer(left.ty) { left } else { right }),
            ExprKind::Binary(op, left, right) if !op.is_comparison() => [of(left), of(right)].concat(),
            ExprKind::Conditional { then, otherwise, .. } => [of(then), of(otherwise)].concat(),
            ExprKind::Call(callee, arguments) => match self.program.callee(function.unit, callee) {
                Some(callee) if self.program.function(callee).body.is_some() => held((callee, None)),
                Some(callee) if returns_part_of_argument(self.program.function(callee).entity.name.as_str()) => {
                    let origins = arguments.iter().take(1).flat_map(of);
                    origins.map(|origin| Origin { cast: true, ..origin }).collect()
                }
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }

    fn ty(&self, (function, local): Slot) -> TypeId {
        match (local, &self.program.function(function).body) {
            (Some(local), Some(body)) => body[local].ty,
            _ => self.program.signature(function).result,
        }
    }

    fn is_const(&self, slot: Slot) -> bool {
        points_to_const(self.program.types(slot.0.unit), self.ty(slot))
    }

    /// The slots that point to data, with their places in the source.
    fn pointers(&self) -> Vec<(Slot, Position, Span)> {
        let mut pointers = Vec::new();
        for (function, body) in self.program.definitions() {
            pointers.push(((function, None), Position::Result, self.program.function(function).entity.span));
            for (index, local) in body.locals.iter().enumerate().filter(|(_, local)| local.kind != LocalKind::Hidden) {
                let position = if index < body.parameters.len() { Position::Parameter(index) } else { Position::Local };
                pointers.push(((function, Some(LocalId::new(index))), position, local.span));
            }
        }
        pointers.retain(|&(slot, ..)| {
            let types = self.program.types(slot.0.unit);
            types.pointee(self.ty(slot)).is_some_and(|to| !types.is_function(to) && to != TypeId::VA_LIST_TAG)
        });
        pointers
    }

    fn must_stay_writable(&self) -> FxHashSet<Slot> {
        let mut waiting = self.writable.clone();
        for (slot @ (function, local), position, _) in self.pointers() {
            let definition = self.program.function(function);
            let types = self.program.types(function.unit);
            let type_is_fixed = self.address_taken.contains(&function) || definition.entity.name.as_str() == "main";
            let local = local.zip(definition.body.as_ref()).map(|(local, body)| &body[local]);
            // Before C23 a pointer to an array does not convert to a pointer to an array of `const`.
            let to_array = types.pointee(self.ty(slot)).is_some_and(|target| types.is_array(target));
            let shared = local.is_some_and(|local| local.address_taken || local.kind == LocalKind::CompoundLiteral);
            if to_array || shared || type_is_fixed && position != Position::Local {
                waiting.push(slot);
            }
        }
        let mut sources: FxHashMap<Slot, Vec<Slot>> = FxHashMap::default();
        for (&from, edges) in &self.edges {
            edges.iter().for_each(|edge| sources.entry(edge.to).or_default().push(from));
        }
        let mut writable = FxHashSet::default();
        while let Some(slot) = waiting.pop() {
            if !self.is_const(slot) && writable.insert(slot) {
                waiting.extend(sources.get(&slot).into_iter().flatten());
            }
        }
        writable
    }

    fn advise(&self, writable: &FxHashSet<Slot>) -> Inference {
        let mut inference = Inference::default();
        // A header's inline function is one function, however many files include it.
        let mut seen = FxHashSet::default();
        let pointers = self.pointers();
        let blocked: FxHashSet<_> =
            pointers.iter().filter(|it| writable.contains(&it.0)).map(|it| (it.2, it.0.1)).collect();
        let spans: FxHashMap<Slot, Span> = pointers.iter().map(|&(slot, _, span)| (slot, span)).collect();
        for (slot, position, span) in pointers.into_iter().filter(|it| seen.insert((it.2, it.0.1))) {
            let (declared, free) = (self.is_const(slot), !blocked.contains(&(span, slot.1)));
            if position != Position::Local {
                inference.possible += 1;
                inference.declared += usize::from(declared);
                inference.inferred += usize::from(free);
            }
            if declared || !free {
                continue;
            }
            let (function, declaration) = (self.function_name(slot), self.with_const(slot));
            let message = match position {
                Position::Parameter(_) => format!("this parameter of `{function}` could be `{declaration}`"),
                _ => format!("the result of `{function}` could be `{declaration}`"),
            };
            if position != Position::Local {
                let path = self.needed_with(slot, &spans);
                inference.findings.push(Finding { rule: "could-be-const", message, span, path });
            }
            inference.changes.push(Change { function: function.to_owned(), position, span, declaration });
        }
        inference
    }

    /// The other declarations that must change if this one does: its locals, and the first beyond them.
    fn needed_with(&self, start: Slot, spans: &FxHashMap<Slot, Span>) -> Vec<Step> {
        let (mut steps, mut seen, mut waiting) = (Vec::new(), FxHashSet::from_iter([start]), VecDeque::from([start]));
        while let Some(slot) = waiting.pop_front() {
            for edge in self.edges.get(&slot).into_iter().flatten().filter(|edge| !edge.cast) {
                let Some(&span) = spans.get(&edge.to).filter(|_| !self.is_const(edge.to) && seen.insert(edge.to))
                else {
                    continue;
                };
                let (function, declaration) = (self.function_name(edge.to), self.with_const(edge.to));
                let what = if edge.to.1.is_some() { "in" } else { "as the result of" };
                steps.push(Step::new(span, format!("along with `{declaration}` {what} `{function}`")));
                waiting.extend(Some(edge.to).filter(|to| to.0 == start.0));
            }
        }
        steps
    }

    fn function_name(&self, slot: Slot) -> &str {
        self.program.function(slot.0).entity.name.as_str()
    }

    fn with_const(&self, slot @ (function, local): Slot) -> String {
        let (types, ty) = (self.program.types(function.unit), self.ty(slot));
        let body = self.program.function(function).body.as_ref();
        let name = local.zip(body).map_or("", |(local, body)| body[local].name.as_str());
        match types.pointee(ty).filter(|&target| types.is_pointer(target)) {
            Some(target) => {
                let own = types.qualifiers(ty);
                let words = [(own.is_const, "const "), (own.is_volatile, "volatile "), (own.is_restrict, "restrict ")];
                let words: String = words.iter().filter(|word| word.0).map(|word| word.1).collect();
                types.declaration(target, &format!("const *{words}{name}"))
            }
            None => format!("const {}", types.declaration(ty, name)),
        }
    }

    /// Writes through a pointer to `const` that went through an integer. A cast between pointers drops `const` on
    /// purpose, and is left alone.
    fn hidden_writes(&self) -> Vec<Finding> {
        let first = |cast| Step::new(cast, "a pointer to `const` becomes an integer here");
        let mut paths: FxHashMap<Slot, Vec<Step>> = FxHashMap::default();
        let mut waiting: VecDeque<_> = self.hidden.iter().map(|&(slot, cast)| (slot, vec![first(cast)])).collect();
        while let Some((slot, path)) = waiting.pop_front() {
            if paths.contains_key(&slot) || self.is_const(slot) {
                continue;
            }
            for edge in self.edges.get(&slot).into_iter().flatten() {
                waiting.push_back((edge.to, [path.clone(), vec![Step::new(edge.span, "it is passed on")]].concat()));
            }
            paths.insert(slot, path);
        }
        let finding = |&(origin, span): &(Origin, Span)| {
            let path = origin.hidden_at.map(|cast| vec![first(cast)]).or_else(|| paths.get(&origin.slot?).cloned())?;
            let message = "this writes through a pointer to `const`".to_owned();
            Some(Finding { rule: "write-to-const", message, span, path })
        };
        self.writes.iter().filter_map(finding).collect()
    }
}

/// These take a pointer to `const` and give it back without.
fn returns_part_of_argument(name: &str) -> bool {
    const SEARCHES: [&str; 9] =
        ["strchr", "strrchr", "strstr", "strpbrk", "memchr", "memrchr", "wcschr", "wcsrchr", "wcsstr"];
    SEARCHES.contains(&name)
}
