//! The fast engine: the core program as register bytecode, over flat memory with shadow tags.
//!
//! It asks the policy what the step engine asks, in the same order, except where the policy has declared a rule
//! idle or harmless. Being generic in the policy, it inlines the rules, and one that does nothing costs nothing.

mod access;
mod bytecode;
mod calls;
mod cold;
mod compile;
mod hot;
mod inspect;
mod memory;
mod registers;

use tagc_grammar::core::{FunctionId, Program};

use crate::machine::{Block, Client, Ending, Frame, Limits, Machine, Object, Origin, Pointer, Run, World};
use crate::policy::{ControlPoint, Policy, Site};
use bytecode::{Bytecode, Note, Reg};
use hot::Hot;
use memory::FlatMemory;
use registers::{RegisterFile, Window};

/// Runs a program to its end.
pub fn run<P: Policy>(program: &Program, policy: P, limits: Limits, world: &mut dyn World) -> Ending {
    let needs = compile::Needs {
        idle: policy.idle(),
        harmless: policy.harmless(),
        counts_steps: limits.steps.is_some(),
        checks: policy.forgives(),
        clears_variables: policy.wants_unreachable(),
    };
    // A function with more variables than there are registers is left to the engine that has no such bound.
    let Some(code) = compile::program(program, needs) else {
        return crate::step::run(program, policy, limits, world);
    };
    let mut registers = RegisterFile::new();
    let mut engine = Engine {
        asks_arguments: !policy.idle().contains(ControlPoint::ArgT),
        machine: Machine::new(program, policy, limits),
        code: &code,
        next: code.routines[program.start.index()].entry + 1,
        base: 0,
        read_only_end: program.read_only_end,
        client: u32::MAX,
        frame: Frame::bottom(program),
        callers: Vec::new(),
        mark: None,
        allocas: Vec::new(),
        jump_points: Vec::new(),
        tokens: 0,
        blocks: Vec::new(),
        spare_blocks: Vec::new(),
        scratch: Block::default(),
        steps_left: limits.steps.unwrap_or(u64::MAX),
        step_limit: limits.steps.unwrap_or(u64::MAX),
    };
    let Err(halt) = engine.run(&mut registers, world);
    engine.report_forgiven(&mut registers, world);
    engine.explain(halt, &mut registers)
}

struct Engine<'c, 'p, P: Policy> {
    machine: Machine<'p, P, FlatMemory<P>>,
    code: &'c Bytecode<'p>,
    /// The instruction after the one that is running. The hot loop keeps its own, and writes it back when it stops.
    next: u32,
    /// The running activation's first register.
    base: u32,
    /// While the library runs, the instruction of the user's that called it.
    client: u32,
    frame: Frame,
    /// The outermost first.
    callers: Vec<Caller<P::Pc>>,
    /// Where the last [`Instr::Check`](bytecode::Instr::Check) stood.
    mark: Option<inspect::Mark<P::Pc>>,
    /// Each of these two lists has the number of callers of the activation that an entry belongs to, in rising order.
    allocas: Vec<(usize, Object<P::Value>)>,
    jump_points: Vec<(usize, JumpPoint<P::Value>)>,
    tokens: u64,
    /// Struct values. A register holds an index, and whatever uses the value puts the index on `spare_blocks`.
    blocks: Vec<Block<P::Value>>,
    spare_blocks: Vec<usize>,
    scratch: Block<P::Value>,
    /// Copies of what the hot loop often needs.
    read_only_end: u64,
    asks_arguments: bool,
    steps_left: u64,
    step_limit: u64,
}

/// An activation that waits for a call to return.
#[derive(Clone, Copy)]
struct Caller<Pc> {
    next: u32,
    base: u32,
    client: u32,
    result: Reg,
    /// Whether the result needs no conversion, so that the hot loop can deliver it.
    plain: bool,
    frame: Frame,
    pc: Pc,
}

/// What `setjmp` saved.
struct JumpPoint<V> {
    token: u64,
    /// The instruction after it.
    next: u32,
    result: Reg,
    /// The registers of the operands around it, from the routine's first scratch register on.
    operands: Vec<(u64, V)>,
}

impl<'p, P: Policy> Engine<'_, 'p, P> {
    fn run(&mut self, registers: &mut RegisterFile<P::Value>, world: &mut dyn World) -> Run<std::convert::Infallible> {
        let program = self.machine.program;
        self.machine.create_globals()?;
        self.frame = self.frame.enter(program.function(program.start), self.machine.stack_end)?;
        self.next -= 1;
        loop {
            P::run_hot(self, registers.cells())?;
            crate::machine::poll()?;
            self.run_cold(registers, world)?;
        }
    }

    /// What is known of the instruction before `next`.
    #[inline(always)]
    fn note(&self, next: u32) -> Note<'p> {
        self.code.notes.get(next.wrapping_sub(1) as usize).copied().unwrap_or_default()
    }

    /// Of the instruction before `next`, or of the call that entered the library: the instruction after it.
    #[inline(always)]
    fn users(&self, next: u32) -> u32 {
        if next <= self.code.library_start { next } else { self.client }
    }

    #[inline(always)]
    fn site(&self, next: u32) -> Site {
        Site(self.note(self.users(next)).span)
    }

    fn client(&self) -> Client {
        let users = self.users(self.next);
        Client { function: (users != u32::MAX).then(|| self.note(users).function), site: self.site(self.next) }
    }

    /// The object that a register holds the address of, if it is alive.
    #[inline]
    fn object(&self, function: FunctionId, index: usize, window: Window<'_, P::Value>) -> Option<Object<P::Value>> {
        let register = self.code.routines[function.index()].object(index);
        let start: Pointer<_> = window.pointer(register);
        let origin = Origin::Local(function, tagc_grammar::core::ObjectId::new(index));
        (start.address != 0).then(|| Object { start, size: window.bits(register + 1), origin })
    }
}
