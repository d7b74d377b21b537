//! The rules that a check of user pointers adds to the inference. Without [`Rules`] they do nothing.

use tagc_grammar::scalar::BinaryOp;
use tagc_grammar::span::Span;
use tagc_grammar::typed::{Conversion, Expr, ExprKind, LocalId};
use tagc_grammar::types::{Control, FieldRef, Types};

use super::Inference;
use crate::finding::{Analysis, Step};
use crate::format::{self, Use};
use crate::program::{FunctionRef, ObjectRef};
use crate::qualifiers::annotation::Annotation;
use crate::qualifiers::cells::{Cell, Signature, Value};
use crate::qualifiers::declarations::Declarations;
use crate::qualifiers::lattice::Set;
use crate::qualifiers::solver::{Kind, Var, Why, Wording};
use crate::qualifiers::subject::Subject;
use crate::user_pointers::library::Transfer;

pub(super) struct Rules {
    kernel: Set,
    user: Set,
    fetched: Set,
    taint_ignore: bool,
    locals: Vec<(Declared, Cell)>,
    /// The pointers that are passed to functions of which nothing is known, with what to say if one is the user's.
    handed_over: Vec<(Var, Step)>,
}

/// Something that has a type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Declared {
    Local(FunctionRef, LocalId),
    Result(FunctionRef),
    Object(ObjectRef),
    /// With its unit.
    Member(usize, FieldRef),
}

/// What is inferred of a value.
#[derive(Clone, Copy)]
pub(crate) struct Solved {
    pub user: bool,
    pub fetched: bool,
    /// Whether it must be a kernel pointer.
    pub followed: bool,
}

/// For a declaration's value, what that points to, and so on.
pub(crate) type Solution = Vec<(Declared, Vec<Solved>)>;

/// A solution tells of so many levels of pointers.
const DEEPEST: usize = 4;

const WORDING: Wording = Wording {
    rule: "user-pointer",
    data: |name| if name == "$user" { "a user pointer" } else { "data from user space" }.to_owned(),
    breach: |data, subject, _| {
        let pointer = if data == "a user pointer" { data } else { "a pointer that was copied from user space" };
        match subject {
            Subject::Other(how) if !how.starts_with("this") => format!("{pointer} is {how}"),
            _ => format!("{pointer} reaches {subject}, which must be a kernel pointer"),
        }
    },
};

/// The solution is empty unless `lists`.
pub(crate) fn solve<'u>(declarations: &'u Declarations<'u>, taint_ignore: bool, lists: bool) -> (Analysis, Solution) {
    let [kernel, user, fetched] =
        ["kernel", "user", "fetched"].map(|name| Set::from_iter(declarations.lattice().find(name)));
    let rules = Rules { kernel, user, fetched, taint_ignore, locals: Vec::new(), handed_over: Vec::new() };
    let mut inference = Inference::of(declarations, Some(rules));
    let Rules { locals, handed_over, .. } = inference.user.take().expect("the inference keeps its rules");
    inference.cells.graph.wording = WORDING;
    let (graph, (vars, notes)) = (&inference.cells.graph, handed_over.into_iter().unzip::<_, _, Vec<_>, Vec<_>>());
    let notes = notes.into_iter().zip(graph.solution(&vars)).filter(|(_, set)| !set.is_empty()).map(|(note, _)| note);
    let analysis = Analysis { findings: graph.solve(), unmodelled: declarations.unmodelled(), notes: notes.collect() };
    (analysis, if lists { inference.solution(locals, user, fetched) } else { Vec::new() })
}

/// Whether this integer is a pointer that has just been cast.
fn is_address(types: &Types, expr: &Expr) -> bool {
    let ExprKind::Convert { conversion: Conversion::Scalar, operand, .. } = &expr.kind else { return false };
    types.is_pointer(operand.ty) || is_address(types, operand)
}

impl<'u> Inference<'u> {
    pub(super) fn transfer(&self, function: FunctionRef) -> Option<Transfer> {
        self.user.as_ref()?;
        let body = self.declarations.program.function(function).body.as_ref();
        Transfer::of(self.declarations.name(function), body.map(|body| body.parameters.len()))
    }

    /// The type of one use of such a function. `why` is the reason for what comes out of it.
    pub(super) fn transfer_model(&mut self, transfer: Transfer, name: &'u str, span: Span, why: Why) -> Signature {
        let Some(Rules { kernel, user, fetched, taint_ignore, .. }) = self.user else { unreachable!("see `transfer`") };
        let cells = &mut self.cells;
        let (parameters, result): (Vec<_>, _) = ((0..4).map(|_| cells.place()).collect(), cells.place());
        let kernel_side = match transfer {
            Transfer::Fetch(_) => Some(0),
            Transfer::Send => Some(1),
            _ => None,
        };
        if let Some(index) = kernel_side {
            let why = cells.graph.why(span, "", Subject::Argument(name, index));
            cells.graph.bound(cells.entry(parameters[index]).written, kernel, why);
        }
        let origin = cells.graph.why(span, "comes from this call to", Subject::Variable(name));
        match transfer {
            Transfer::Mark => {
                let pointer = cells.load(parameters[0]);
                cells.store(pointer, result, why);
                cells.graph.give(cells.entry(result).written, if taint_ignore { Set::EMPTY } else { user }, origin);
            }
            Transfer::Fetch(_) | Transfer::Duplicate => {
                let holder = if let Transfer::Fetch(_) = transfer { parameters[0] } else { result };
                let (from, to) = (parameters[transfer.user_side().unwrap_or(0)], cells.pointee(holder));
                cells.graph.give(cells.entry(to).written, fetched, origin);
                cells.graph.edge(cells.entry(to).written, cells.entry(to).read, Kind::Alias, Why::NONE);
                // The two sides are not merged: one `ioctl` argument stands for many types, which do not overlap.
                let from = cells.pointee(from);
                let (from, to) = (cells.pointee(from), cells.pointee(to));
                cells.equate(from, to, Kind::Use, why);
            }
            Transfer::Send => {
                let (to, from) = (cells.pointee(parameters[0]), cells.pointee(parameters[1]));
                cells.graph.edge(cells.entry(from).read, cells.entry(to).written, Kind::Use, why);
                cells.merge(from, to, Kind::Use, why);
            }
            Transfer::Touch(_) => {}
        }
        Signature { parameters, result, rest: None }
    }

    /// A parameter's type in the definition may say more than in the function's first declaration.
    pub(super) fn note_local(&mut self, function: FunctionRef, index: usize, cell: Cell, annotation: &Annotation) {
        let Some(rules) = &mut self.user else { return };
        rules.locals.push((Declared::Local(function, LocalId::new(index)), cell));
        let Some(body) = &self.declarations.program.function(function).body else { return };
        if let Some(local) = body.locals[..body.parameters.len()].get(index) {
            self.annotate(cell, annotation, local.span, Subject::Variable(local.name.as_str()));
        }
    }

    /// The pointer is used in a way that needs the kernel to control it.
    pub(super) fn follow(&mut self, pointer: Value, how: &'static str, span: Span) {
        if let Some(Rules { kernel, .. }) = self.user.as_ref().filter(|_| pointer.var.is_some()) {
            let (kernel, why) = (*kernel, self.cells.graph.why(span, "it is", Subject::Other(how)));
            self.require(pointer, kernel, why);
        }
    }

    /// A member of one object. What is copied into that object as a whole says nothing of others of its type.
    pub(super) fn member_of(&mut self, whole: Cell, member: Cell, why: Why) -> Cell {
        let (view, cells) = (self.cells.view(), &mut self.cells);
        cells.link(member, view, Why::NONE);
        cells.graph.edge(cells.entry(whole).read, cells.entry(view).read, Kind::Use, why);
        view
    }

    /// In `(uintptr_t)p + n`, data from user space is an index, as it is in `p + n`.
    pub(super) fn address_arithmetic(
        &mut self,
        types: &Types,
        op: BinaryOp,
        operands: [(&Expr, Value); 2],
    ) -> [Value; 2] {
        let mut values = operands.map(|operand| operand.1);
        let is_base = |index: usize| values[index].pointee.is_some() && is_address(types, operands[index].0);
        let index = match op {
            _ if self.user.is_none() => None,
            BinaryOp::Add | BinaryOp::Sub if is_base(0) && !is_base(1) => Some(1),
            BinaryOp::Add if is_base(1) && !is_base(0) => Some(0),
            _ => None,
        };
        if let Some((index, Rules { fetched, .. })) = index.zip(self.user.as_ref()) {
            values[index].var = Some(self.without(values[index].var, *fetched));
        }
        values
    }

    /// A new variable, which has the qualifiers of `var` but for these.
    fn without(&mut self, var: Option<Var>, blocked: Set) -> Var {
        let (filter, graph) = (self.cells.graph.var(), &mut self.cells.graph);
        graph.block(filter, blocked);
        var.into_iter().for_each(|var| graph.edge(var, filter, Kind::Use, Why::NONE));
        filter
    }

    /// A written cast. What a forced pointer points to is still user space's.
    pub(super) fn cast(&mut self, types: &Types, value: Value, cast: &Expr) -> Value {
        let Some(Rules { user, fetched, .. }) = self.user else { return value };
        if types.is_user_pointer(cast.ty) {
            let var = self.without(value.var, Set::EMPTY);
            let why = self.cells.graph.why(cast.span, "comes from", Subject::Other("this cast"));
            self.cells.graph.give(var, user, why);
            return Value { var: Some(var), ..value };
        }
        let (Some(Control::Kernel), Some(var)) = (types.control_by_cast(cast.ty), value.var) else { return value };
        let (seen, kernel) = (self.cells.view(), self.without(value.var, user | fetched));
        value.pointee.into_iter().for_each(|pointee| self.cells.link(pointee, seen, Why::NONE));
        let why =
            self.cells.graph.why(cast.span, "user space controls what is read through", Subject::Other("this cast"));
        self.cells.graph.edge(var, self.cells.entry(seen).read, Kind::Use, why);
        Value { var: Some(kernel), pointee: Some(seen) }
    }

    /// What a function's type cannot say: which arguments a format follows, and that the function is unknown.
    pub(super) fn inspect_call(&mut self, unit: usize, named: Option<FunctionRef>, call: &Expr, values: &[Value]) {
        let (Some(Rules { kernel, .. }), ExprKind::Call(callee, arguments)) = (&self.user, &call.kind) else { return };
        let (declarations, types, kernel) = (self.declarations, self.types(unit), *kernel);
        let name = named.map_or("", |function| declarations.name(function));
        let missing = named.filter(|&function| declarations.program.function(function).body.is_none());
        let model = missing.map(|function| declarations.model(function));
        let declared = types.pointee(callee.ty).and_then(|ty| types.signature(ty));
        let fixed = declared.filter(|it| it.variadic.is_some()).map(|it| it.parameters.len());
        let fixed = fixed.or(model.filter(|it| it.contract.rest.is_some()).map(|it| it.contract.parameters.len()));
        let text = fixed
            .and_then(|fixed| format::literal(declarations.program.units[unit], arguments.get(fixed.checked_sub(1)?)?));
        let uses = text.filter(|_| !name.ends_with("scanf")).and_then(format::uses);
        for (index, (argument, &value)) in arguments.iter().zip(values).enumerate() {
            let is_pointer = types.is_pointer(argument.ty);
            let is_followed = match (fixed.and_then(|fixed| index.checked_sub(fixed)), &uses) {
                (None, _) => false,
                (Some(rest), Some(uses)) if rest < uses.len() => uses[rest] != Use::Value,
                (Some(_), _) => is_pointer && model.is_some_and(|model| model.known),
            };
            if is_followed {
                let why = self.cells.graph.why(call.span, "it is passed as", Subject::Argument(name, index));
                self.require(value, kernel, why);
            } else if let (Some(var), Some(rules)) = (value.var, &mut self.user)
                && is_pointer
                && uses.is_none()
                && model.is_some_and(|model| !model.known)
            {
                let message = format!("a user pointer is passed to `{name}`, whose body was not checked");
                rules.handed_over.push((var, Step::new(argument.span, message)));
            }
        }
    }

    fn solution(&mut self, mut declared: Vec<(Declared, Cell)>, user: Set, fetched: Set) -> Solution {
        declared.extend(self.signatures.iter().map(|(&function, it)| (Declared::Result(function), it.result)));
        declared.extend(self.globals.iter().map(|(&object, place)| (Declared::Object(object), place.cell)));
        declared.extend(self.all_members().into_iter().map(|(unit, id, cell)| (Declared::Member(unit, id), cell)));
        let mut vars = Vec::new();
        for &(_, mut cell) in &declared {
            for _ in 0..DEEPEST {
                vars.push(self.cells.entry(cell).read);
                cell = self.cells.pointee(cell);
            }
        }
        let solved = |(set, followed): (Set, bool)| Solved {
            user: !(set & user).is_empty(),
            fetched: !(set & fetched).is_empty(),
            followed,
        };
        let graph = &self.cells.graph;
        let all: Vec<_> = graph.solution(&vars).into_iter().zip(graph.bounded(&vars)).map(solved).collect();
        declared.iter().zip(all.chunks(DEEPEST)).map(|(declared, levels)| (declared.0, levels.to_vec())).collect()
    }
}
