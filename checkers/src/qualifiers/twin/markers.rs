//! Rewrites trusted casts, `assert_type`, `change_type` and the checks on entry to a function into calls of markers.

use std::mem::replace;

use tagc_grammar::span::Span;
use tagc_grammar::syntax::ast::Name;
use tagc_grammar::typed::{
    Block, Body, Conversion, Entity, Expr, ExprKind, Function, FunctionId, InitValue, Initializer, Linkage, Local,
    LocalId, LocalKind, Stmt, StmtKind, Unit,
};
use tagc_grammar::types::{Signature, TypeId};

use super::{Action, FunctionRules, RuleId, Unlinked};
use crate::qualifiers::annotation::{Annotation, Kind, Level};
use crate::qualifiers::declarations::Model;
use crate::qualifiers::lattice::Set;
use crate::qualifiers::subject::Subject;

/// What a marker does with its argument before it returns it.
#[derive(Clone, Copy, PartialEq)]
enum Probe {
    None,
    /// Unless it is null, it reads what it points to.
    Read,
    /// It also writes that back.
    Rewrite,
}

struct Rewriter<'r> {
    unlinked: &'r mut Unlinked,
    unit: &'r mut Unit,
    locals: &'r [Local],
}

pub(super) fn insert(unlinked: &mut Unlinked, unit: &mut Unit, function: FunctionId, model: &Model) {
    let (Some(mut body), name) = (unit[function].body.take(), unit[function].entity.name.clone()) else { return };
    let mut rewriter = Rewriter { unlinked, unit, locals: &body.locals };
    rewriter.block(&mut body.block);
    let checks: Vec<_> =
        (0..body.parameters.len()).flat_map(|index| rewriter.entry(name.as_str(), index, model)).collect();
    body.block.statements.splice(0..0, checks);
    unit[function].body = Some(body);
}

fn node(kind: ExprKind, ty: TypeId, span: Span) -> Expr {
    Expr { kind, ty, span }
}

fn convert(conversion: Conversion, operand: Expr, ty: TypeId) -> Expr {
    let span = operand.span;
    node(ExprKind::Convert { conversion, written: false, operand: Box::new(operand) }, ty, span)
}

fn evaluate(expr: Expr) -> Stmt {
    Stmt { span: expr.span, kind: StmtKind::Expr(expr) }
}

fn sequence(statements: Vec<Stmt>, span: Span) -> StmtKind {
    StmtKind::Block(Block { locals: Vec::new(), statements, span })
}

impl Rewriter<'_> {
    fn levels(&self, ty: TypeId) -> Vec<Level> {
        Annotation::of(&self.unit.types, ty, &self.unlinked.twin.lattice).levels
    }

    fn block(&mut self, block: &mut Block) {
        for mut stmt in std::mem::take(&mut block.statements) {
            self.statement(&mut stmt);
            let start = if let StmtKind::Declare { local, .. } = stmt.kind { self.start(local) } else { Vec::new() };
            block.statements.push(stmt);
            block.statements.extend(start);
        }
    }

    fn statement(&mut self, stmt: &mut Stmt) {
        match &mut stmt.kind {
            StmtKind::Expr(expr) | StmtKind::ComputedGoto(expr) | StmtKind::Return(Some(expr)) => self.expression(expr),
            StmtKind::Block(block) => self.block(block),
            StmtKind::Declare { initializer: Some(initializer), .. } => self.initializer(initializer),
            StmtKind::If { condition, then, otherwise } => {
                self.expression(condition);
                [then].into_iter().chain(otherwise).for_each(|branch| self.statement(branch));
            }
            StmtKind::While { condition, body } | StmtKind::DoWhile { body, condition } => {
                self.expression(condition);
                self.statement(body);
            }
            StmtKind::For { condition, step, body } => {
                condition.iter_mut().chain(step).for_each(|expr| self.expression(expr));
                self.statement(body);
            }
            StmtKind::Switch(switch) => {
                self.expression(&mut switch.value);
                self.statement(&mut switch.body);
            }
            StmtKind::AssertType(expr, ty) => {
                self.expression(expr);
                stmt.kind =
                    sequence(self.at_each_level(expr.clone(), *ty, Action::Limit, Set::ALL, stmt.span), stmt.span);
            }
            StmtKind::ChangeType(expr, ty) => {
                self.expression(expr);
                stmt.kind =
                    sequence(self.at_each_level(expr.clone(), *ty, Action::Become, Set::ALL, stmt.span), stmt.span);
            }
            _ => {}
        }
    }

    fn initializer(&mut self, initializer: &mut Initializer) {
        for item in &mut initializer.items {
            if let InitValue::Expr(value) = &mut item.value {
                self.expression(value);
            }
        }
    }

    fn expression(&mut self, expr: &mut Expr) {
        let mut each = |operands: &mut [&mut Expr]| operands.iter_mut().for_each(|operand| self.expression(operand));
        match &mut expr.kind {
            ExprKind::Deref(operand)
            | ExprKind::Member(operand, _)
            | ExprKind::Convert { operand, .. }
            | ExprKind::AddressOf(operand)
            | ExprKind::Unary(_, operand) => each(&mut [operand]),
            ExprKind::Binary(_, left, right)
            | ExprKind::PointerOffset { left, right, .. }
            | ExprKind::PointerDifference { left, right, .. }
            | ExprKind::And(left, right)
            | ExprKind::Or(left, right)
            | ExprKind::Comma(left, right)
            | ExprKind::Assign(left, right) => each(&mut [left, right]),
            ExprKind::Conditional { condition, then, otherwise } => each(&mut [condition, then, otherwise]),
            ExprKind::Update(update) => each(&mut [&mut update.target, &mut update.value]),
            ExprKind::CompoundLiteral(_, initializer) => self.initializer(initializer),
            ExprKind::Call(callee, arguments) => {
                [&mut **callee].into_iter().chain(arguments).for_each(|it| self.expression(it))
            }
            ExprKind::Statements(block, value) => {
                self.block(block);
                value.iter_mut().for_each(|value| self.expression(value));
            }
            _ => {}
        }
        if matches!(expr.kind, ExprKind::Convert { written: true, .. }) && self.unit.types.is_scalar(expr.ty) {
            self.cast(expr);
        }
    }

    fn cast(&mut self, cast: &mut Expr) {
        let (levels, lattice) = (self.levels(cast.ty), &self.unlinked.twin.lattice);
        let (states, stated) =
            (lattice.flow_sensitive, levels.iter().fold(Set::EMPTY, |all, level| all | level.stated));
        let replaced = lattice.orders(stated - lattice.on_references) & lattice.flow_insensitive;
        let (about, mut rules, mut probe) = ((Subject::Other("this cast"), cast.span), Vec::new(), Probe::None);
        for (depth, level) in levels.iter().enumerate() {
            rules.extend(self.unlinked.rule(depth, level, Action::Drop, replaced, about));
            rules.extend(self.unlinked.rule(depth, level, Action::Give, level.stated & replaced, about));
            let state =
                self.unlinked.rule(depth, level, Action::Become, level.stated & states, about).filter(|_| depth < 2);
            probe = if state.is_some() && depth == 1 { Probe::Rewrite } else { probe };
            rules.extend(state);
        }
        if !rules.is_empty() {
            let value = replace(cast, node(ExprKind::Const(0), TypeId::INT, cast.span));
            *cast = self.mark("a cast", value, rules, probe, false);
        }
    }

    /// Puts a scalar local in the state that it is declared with, which its initialiser has overwritten.
    fn start(&mut self, id: LocalId) -> Vec<Stmt> {
        let (Local { ty, span, .. }, lattice) = (self.locals[id.index()].clone(), &self.unlinked.twin.lattice);
        if !self.unit.types.is_scalar(ty) {
            return Vec::new();
        }
        let states = self.levels(ty)[0].stated & lattice.flow_sensitive & lattice.positive;
        self.at_each_level(node(ExprKind::Local(id), ty, span), ty, Action::Become, states, span)
    }

    /// Checks or changes `expr`, what it points to, and so on, wherever `ty` states a qualifier that is in `only`.
    fn at_each_level(&mut self, mut expr: Expr, ty: TypeId, action: Action, only: Set, span: Span) -> Vec<Stmt> {
        let lattice = &self.unlinked.twin.lattice;
        let only = (only & (lattice.flow_insensitive | lattice.flow_sensitive)) - lattice.on_references;
        let mut stmts = Vec::new();
        for level in self.levels(ty) {
            expr.span = span;
            if !(level.stated & only).is_empty() {
                stmts.extend(self.at_level(expr.clone(), &level, action, level.stated & only).map(evaluate));
            }
            let Some(target) = self.unit.types.pointee(expr.ty) else { break };
            expr = node(ExprKind::Deref(Box::new(self.value_of(expr))), target, span);
        }
        stmts
    }

    fn value_of(&self, expr: Expr) -> Expr {
        let ty = self.unit.types.plain(expr.ty);
        if expr.is_place() { convert(Conversion::Load, expr, ty) } else { expr }
    }

    fn at_level(&mut self, expr: Expr, level: &Level, action: Action, qualifiers: Set) -> Option<Expr> {
        let (types, span, changes) = (&self.unit.types, expr.span, action == Action::Become);
        let (name, subject) =
            if changes { ("change_type", "this place") } else { ("assert_type", "the operand of this assertion") };
        let (about, element) = ((Subject::Other(subject), span), types.innermost_element(expr.ty));
        let is_bit_field = matches!(expr.kind, ExprKind::Member(_, member) if types.field(member).bits.is_some());
        if types.is_scalar(expr.ty) && (!changes || is_bit_field || matches!(expr.kind, ExprKind::Local(_))) {
            let rules = Vec::from_iter(self.unlinked.rule(0, level, action, qualifiers, about));
            let value = self.mark(name, self.value_of(expr.clone()), rules, Probe::None, false);
            let ty = value.ty;
            return Some(if changes {
                node(ExprKind::Assign(Box::new(expr), Box::new(value)), ty, span)
            } else {
                value
            });
        }
        if !expr.is_place() || types.is_function(expr.ty) {
            return None;
        }
        let rules = Vec::from_iter(self.unlinked.rule(1, level, action, qualifiers, about));
        let address = node(ExprKind::AddressOf(Box::new(expr)), self.unit.types.pointer_to(element), span);
        Some(self.mark(name, address, rules, if changes { Probe::Rewrite } else { Probe::Read }, false))
    }

    /// Checks what a parameter points to, which its tag alone does not tell.
    fn entry(&mut self, function: &str, index: usize, model: &Model) -> Vec<Stmt> {
        let (Local { ty, span, .. }, lattice) = (self.locals[index].clone(), &self.unlinked.twin.lattice);
        let level = model.contract.parameters.get(index).and_then(|parameter| parameter.levels.get(1));
        let Some(level) = level.filter(|level| level.kind != Kind::Function && self.unit.types.is_pointer(ty)) else {
            return Vec::new();
        };
        let (bounds, states) = ((level.stated & lattice.negative) - lattice.on_references, lattice.flow_sensitive);
        let about = (Subject::Argument(function, index), span);
        let mut probes = Vec::new();
        if !bounds.is_empty() {
            probes.push((
                Vec::from_iter(self.unlinked.rule(1, level, Action::Limit, bounds & states, about)),
                Probe::Read,
            ));
        }
        for &(_, state) in model.changes.iter().filter(|change| change.0 == index) {
            probes.push((Vec::from_iter(self.unlinked.rule(1, level, Action::Become, state, about)), Probe::Rewrite));
        }
        let value = self.value_of(node(ExprKind::Local(LocalId::new(index)), ty, span));
        probes
            .into_iter()
            .map(|(rules, probe)| evaluate(self.mark("a check on entry", value.clone(), rules, probe, true)))
            .collect()
    }

    /// A call to a new function that applies `rules` to `value`, and returns it.
    fn mark(&mut self, title: &'static str, value: Expr, rules: Vec<RuleId>, probe: Probe, on_entry: bool) -> Expr {
        let (ty, span) = (self.unit.types.plain(value.ty), value.span);
        let name = Name::new(&format!("<marker {}>", self.unlinked.markers.len()));
        let rules = FunctionRules { parameters: vec![rules], on_entry, ..FunctionRules::default() };
        self.unlinked.markers.insert(name.to_string(), (title, rules));
        let body = self.marker_body(ty, probe, span);
        let types = &mut self.unit.types;
        let function_type =
            types.function(Signature { result: ty, parameters: vec![ty], variadic: None, prototype: true });
        let (pointer, link_name) = (types.pointer_to(function_type), name.clone());
        let entity = Entity {
            name,
            link_name,
            alias: None,
            linkage: Linkage::Internal,
            weak: false,
            ty: function_type,
            span,
            align: 1,
        };
        let function = node(ExprKind::Function(FunctionId::new(self.unit.functions.len())), function_type, span);
        self.unit.functions.push(Function {
            entity,
            body: Some(body),
            inline_only: false,
            noreturn: false,
            constructor: None,
            destructor: None,
        });
        node(ExprKind::Call(Box::new(convert(Conversion::FunctionDecay, function, pointer)), vec![value]), ty, span)
    }

    fn marker_body(&mut self, ty: TypeId, probe: Probe, span: Span) -> Body {
        let types = &self.unit.types;
        let argument = self.value_of(node(ExprKind::Local(LocalId::new(0)), ty, span));
        let mut statements = Vec::new();
        if probe != Probe::None {
            let unit =
                types.pointee(ty).filter(|&target| types.is_scalar(target)).map_or(TypeId::UCHAR, |it| types.plain(it));
            let place = node(ExprKind::Deref(Box::new(argument.clone())), unit, span);
            let read = self.value_of(place.clone());
            let access = if probe == Probe::Read {
                read
            } else {
                node(ExprKind::Assign(Box::new(place), Box::new(read)), unit, span)
            };
            let kind = StmtKind::If { condition: argument.clone(), then: Box::new(evaluate(access)), otherwise: None };
            statements.push(Stmt { kind, span });
        }
        statements.push(Stmt { kind: StmtKind::Return(Some(argument)), span });
        let (name, align) = (Name::new("value"), types.align(ty));
        let parameter =
            Local { name, kind: LocalKind::Parameter, ty, span, align, address_taken: false, cleanup: None };
        Body {
            parameters: vec![ty],
            locals: vec![parameter],
            labels: Vec::new(),
            block: Block { locals: Vec::new(), statements, span },
        }
    }
}
