//! Which functions the flow-sensitive analysis must follow. The others have no effect on any state.

use rustc_hash::{FxHashMap, FxHashSet};
use tagc_grammar::typed::{Body, Expr, ExprKind, Stmt, StmtKind};

use crate::program::{FunctionRef, ObjectRef, Program};
use crate::qualifiers::annotation::Annotation;
use crate::qualifiers::declarations::Declarations;
use crate::walk::{self, Node};

/// A function that has fewer nodes than this, with all that it calls, is followed for the pointers that it moves.
const SMALL: usize = 1500;

#[derive(Default)]
pub(super) struct Plan {
    /// The functions that check or change a state or have a `restrict` pointer, and those that lead to one.
    relevant: FxHashSet<FunctionRef>,
    /// With all that they call.
    sizes: FxHashMap<FunctionRef, usize>,
    never_return: FxHashSet<FunctionRef>,
    /// The nodes of all bodies.
    pub size: usize,
}

/// What can lead to a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum User {
    Function(FunctionRef),
    Object(ObjectRef),
}

impl Plan {
    pub fn new(declarations: &Declarations<'_>) -> Self {
        let (program, active) = (&declarations.program, declarations.lattice().flow_sensitive);
        let mut plan = Self::default();
        let stateful = declarations
            .models()
            .filter(|(_, it)| !(it.contract.stated() & active).is_empty() || !it.changes.is_empty());
        let mut waiting: Vec<_> = stateful.map(|(function, _)| User::Function(function)).collect();
        let mut users: FxHashMap<User, Vec<User>> = FxHashMap::default();
        let mut note_use = |user: User, unit: usize, node: Node<'_>| match node {
            Node::Expr(Expr { kind: ExprKind::Function(id), .. }) => {
                users.entry(User::Function(program.resolve_function(unit, *id))).or_default().push(user);
            }
            Node::Expr(Expr { kind: ExprKind::Object(id), .. }) => {
                users.entry(User::Object(program.resolve_object(unit, *id))).or_default().push(user);
            }
            _ => {}
        };
        for object in program.objects() {
            for value in program.object(object).initializer.iter().flat_map(walk::values) {
                Node::Expr(value).walk(&mut |node| note_use(User::Object(object), object.unit, node));
            }
        }
        for &function in declarations.components.iter().flatten() {
            let Some(body) = &program.function(function).body else { continue };
            let types = program.types(function.unit);
            let has_state = |ty| !(Annotation::of(types, ty, declarations.lattice()).stated() & active).is_empty();
            let mut matters = body.locals.iter().any(|it| types.qualifiers(it.ty).is_restrict || has_state(it.ty));
            let mut size = 0usize;
            walk::block(&body.block, &mut |node| {
                size += 1;
                note_use(User::Function(function), function.unit, node);
                if let Node::Stmt(Stmt { kind: StmtKind::AssertType(_, ty) | StmtKind::ChangeType(_, ty), .. }) = node {
                    matters |= has_state(*ty);
                }
            });
            plan.size += size;
            let callees = declarations.mentions[&function].iter().filter_map(|callee| plan.sizes.get(callee));
            plan.sizes.insert(function, callees.fold(size, |all, &callee| all.saturating_add(callee)));
            waiting.extend(matters.then_some(User::Function(function)));
        }
        let mut reached = FxHashSet::default();
        while let Some(user) = waiting.pop() {
            if reached.insert(user) {
                waiting.extend(users.get(&user).into_iter().flatten());
                plan.relevant.extend(if let User::Function(function) = user { Some(function) } else { None });
            }
        }
        for component in &declarations.components {
            while let Some(&function) =
                component.iter().find(|&&it| !plan.never_return.contains(&it) && plan.stops(program, it))
            {
                plan.never_return.insert(function);
            }
        }
        plan
    }

    pub fn is_relevant(&self, function: FunctionRef) -> bool {
        self.relevant.contains(&function)
    }

    pub fn is_worth_entering(&self, function: FunctionRef) -> bool {
        self.is_relevant(function) || self.is_smaller(function, SMALL)
    }

    /// Whether it has fewer nodes than this, with all that it calls.
    pub fn is_smaller(&self, function: FunctionRef, nodes: usize) -> bool {
        self.sizes.get(&function).is_some_and(|&size| size < nodes)
    }

    pub fn never_returns(&self, program: &Program<'_>, function: FunctionRef) -> bool {
        program.function(function).noreturn || self.never_return.contains(&function)
    }

    /// Whether a body plainly comes to a call that never returns, before anything could take it elsewhere.
    fn stops(&self, program: &Program<'_>, function: FunctionRef) -> bool {
        let Some(Body { block, .. }) = &program.function(function).body else { return false };
        let stops = |stmt: &Stmt| match &stmt.kind {
            StmtKind::Expr(Expr { kind: ExprKind::Call(callee, _), .. })
            | StmtKind::Return(Some(Expr { kind: ExprKind::Call(callee, _), .. })) => {
                program.callee(function.unit, callee).is_some_and(|callee| self.never_returns(program, callee))
            }
            _ => false,
        };
        let Some(at) = block.statements.iter().position(stops) else { return false };
        let mut leaves = false;
        for stmt in &block.statements[..at] {
            Node::Stmt(stmt).walk(&mut |node| {
                leaves |= matches!(
                    node,
                    Node::Stmt(Stmt { kind: StmtKind::Return(_) | StmtKind::Goto(_) | StmtKind::ComputedGoto(_), .. })
                );
            });
        }
        !leaves
    }
}
