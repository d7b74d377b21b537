//! From the core program to bytecode, leaving out what the policy has no use for.

mod branches;
mod operators;
mod places;
mod statements;
mod values;

use rustc_hash::FxHashMap;
use tagc_grammar::core::{Expr, Function, FunctionId, Program, Type};
use tagc_grammar::span::Span;

use super::bytecode::{Bytecode, Instr, Note, Reg, Routine, Two, width};
use super::registers::WINDOW;
use crate::policy::{ControlPoint, ControlPoints};

/// The signature of a function, and that of a call, that only the general way of calling can serve.
const NO_FUNCTION: u32 = u32::MAX;
const NO_CALL: u32 = u32::MAX - 1;

/// A place in the function being compiled. The core's labels come first.
#[derive(Clone, Copy)]
struct Target(u32);

/// What the policy and the limits ask of the code.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    pub idle: ControlPoints,
    pub harmless: ControlPoints,
    pub counts_steps: bool,
    /// Whether to emit [`Instr::Check`].
    pub checks: bool,
    /// Whether variables will be looked at before their declaration has run.
    pub clears_variables: bool,
}

struct Compiler<'p> {
    code: Bytecode<'p>,
    needs: Needs,
    signatures: FxHashMap<Vec<Type>, u32>,

    id: FunctionId,
    function: &'p Function,
    /// By variable.
    homes: Vec<Reg>,
    first_scratch: usize,
    /// The first free register, and the highest that it has been. Past the window, the code is thrown away.
    top: usize,
    peak: usize,
    /// By target, its instruction.
    places: Vec<u32>,
    /// The last instruction that a jump may land on, which must not be merged into the one before.
    landing: usize,
    breaks: Vec<Target>,
    continues: Vec<Target>,
    /// Whether a return has objects or jump points to clear away.
    has_remains: bool,
}

/// `None` if some function needs more registers than a window has.
pub(super) fn program(program: &Program, needs: Needs) -> Option<Bytecode<'_>> {
    let (instrs, notes, routines, tables, searches) = Default::default();
    let mut compiler = Compiler {
        code: Bytecode { instrs, notes, routines, library_start: 0, tables, searches },
        needs,
        signatures: FxHashMap::default(),
        id: program.start,
        function: program.function(program.start),
        homes: Vec::new(),
        first_scratch: 0,
        top: 0,
        peak: 0,
        places: Vec::new(),
        landing: 0,
        breaks: Vec::new(),
        continues: Vec::new(),
        has_remains: false,
    };
    for function in &program.functions {
        let parameters = function.variables[..function.parameters].iter().map(|parameter| parameter.ty);
        let signature = compiler.signature(function.result, parameters).filter(|_| function.varargs.is_none());
        let variables: usize = function.variables.iter().map(|variable| usize::from(width(variable.ty))).sum();
        if variables + 2 * function.objects.len() >= WINDOW {
            return None;
        }
        let signature = signature.unwrap_or(NO_FUNCTION);
        compiler.code.routines.push(Routine { function, entry: 0, signature, first_object: variables as Reg });
    }
    tagc_grammar::stack::with_room(|| {
        for library in [false, true] {
            compiler.code.library_start = compiler.code.instrs.len() as u32;
            for (index, function) in
                program.functions.iter().enumerate().filter(|(_, function)| function.library == library)
            {
                compiler.routine(FunctionId::new(index), function);
            }
        }
    });
    (compiler.peak < WINDOW).then_some(compiler.code)
}

impl<'p> Compiler<'p> {
    fn routine(&mut self, id: FunctionId, function: &'p Function) {
        let (entry, first_table, first_search) =
            (self.code.instrs.len(), self.code.tables.len(), self.code.searches.len());
        let routine = &mut self.code.routines[id.index()];
        routine.entry = entry as u32;
        let objects =
            (0..function.objects.len()).filter(|&index| function.varargs.is_none_or(|id| id.index() != index));
        let objects: Vec<Reg> = objects.map(|index| routine.object(index)).collect();
        (self.id, self.function, self.landing) = (id, function, entry);
        (self.first_scratch, self.top) = (routine.first_scratch().into(), routine.first_scratch().into());
        let mut next = 0;
        self.homes = function
            .variables
            .iter()
            .map(|variable| {
                next += width(variable.ty);
                next - width(variable.ty)
            })
            .collect();
        self.places = vec![u32::MAX; function.labels];
        self.has_remains = !function.objects.is_empty();

        if let Some(&first) = self.homes.get(function.parameters).filter(|_| self.needs.clears_variables) {
            self.zero(first, next - first, function.span);
        }
        for register in objects {
            self.zero(register, 2, function.span);
        }
        self.statement(&function.body, None);

        let threaded = |mut place: u32, instrs: &[Instr]| {
            for _ in 0..8 {
                let Some(&Instr::Jump(next)) = instrs.get(place as usize) else { break };
                place = next;
            }
            place
        };
        for instr in &mut self.code.instrs[entry..] {
            if let Some(target) = instr.target_mut() {
                *target = self.places[*target as usize];
            }
            // Only now is it known that no `setjmp` follows.
            if let Instr::Return(_, has_remains) = instr {
                *has_remains = self.has_remains;
            }
        }
        for index in entry..self.code.instrs.len() {
            let mut instr = self.code.instrs[index];
            if let Some(target) = instr.target_mut() {
                *target = threaded(*target, &self.code.instrs);
            }
            self.code.instrs[index] = instr;
        }
        let searched = self.code.searches[first_search..].iter_mut().flatten().map(|(.., target)| target);
        for target in self.code.tables[first_table..].iter_mut().chain(searched) {
            *target = threaded(self.places[*target as usize], &self.code.instrs);
        }
    }

    /// A number for these types, if values of them can pass between activations as single registers.
    fn signature(&mut self, result: Type, parameters: impl Iterator<Item = Type>) -> Option<u32> {
        use ControlPoint::{ArgT, CalleeRetT, CallerRetT};
        let types: Vec<Type> = parameters.chain([result]).collect();
        let unseen = [ArgT, CalleeRetT, CallerRetT].into_iter().all(|point| self.is_idle(point));
        let plain = types.iter().all(|&ty| width(ty) == 1 && (unseen || !matches!(ty, Type::Aggregate(_))));
        let fresh = self.signatures.len() as u32;
        plain.then(|| *self.signatures.entry(types).or_insert(fresh))
    }

    fn is_idle(&self, point: ControlPoint) -> bool {
        self.needs.idle.contains(point)
    }

    fn is_harmless(&self, point: ControlPoint) -> bool {
        self.needs.harmless.contains(point)
    }

    fn emit(&mut self, instr: Instr, expr: &'p Expr) {
        self.emit_noted(instr, expr.span, None, Some(expr));
    }

    fn emit_at(&mut self, instr: Instr, span: Span) {
        self.emit_noted(instr, span, None, None);
    }

    fn emit_noted(&mut self, instr: Instr, span: Span, detail: Option<usize>, expr: Option<&'p Expr>) {
        let note = Note { span, function: self.id, detail: detail.map(|number| number as u32), expr };
        for instr in self.needs.checks.then_some(Instr::Check).into_iter().chain([instr]) {
            self.code.instrs.push(instr);
            self.code.notes.push(note);
        }
    }

    fn zero(&mut self, to: Reg, count: Reg, span: Span) {
        let mergeable = self.landing < self.code.instrs.len();
        match self.code.instrs.last_mut() {
            Some(Instr::Zero { to: first, count: so_far }) if mergeable && first.checked_add(*so_far) == Some(to) => {
                *so_far += count
            }
            _ => self.emit_at(Instr::Zero { to, count }, span),
        }
    }

    fn copy(&mut self, to: Reg, from: Reg, expr: &'p Expr) {
        for half in (0..width(expr.ty)).filter(|_| to != from) {
            self.emit(Instr::Move(Two { to: to.wrapping_add(half), from: from.wrapping_add(half) }), expr);
        }
    }

    fn scratch(&mut self, ty: Type) -> Reg {
        let register = self.top as Reg;
        self.top += usize::from(width(ty));
        self.peak = self.peak.max(self.top);
        register
    }

    fn target(&mut self) -> Target {
        self.places.push(u32::MAX);
        Target(self.places.len() as u32 - 1)
    }

    fn place(&mut self, target: Target) {
        self.landing = self.code.instrs.len();
        self.places[target.0 as usize] = self.landing as u32;
    }

    fn jump(&mut self, target: Target, span: Span) {
        self.emit_at(Instr::Jump(target.0), span);
    }
}
