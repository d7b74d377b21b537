//! The step engine: the rules of the semantics, one per step, over a state that is cheap to keep.
//!
//! It never recurses on the host's stack: what remains to be done is a continuation in the state.

mod calls;
mod continuation;
mod expressions;
mod memory;
mod primitives;
mod rule;
mod statements;

use std::rc::Rc;

use tagc_grammar::core::{Expr, Function, FunctionId, Program, Stmt};
use tagc_grammar::span::Span;

pub use continuation::Pending;
pub use rule::Rule;

use crate::machine::{Cell, Client, Ending, Frame, Halt, Limit, Limits, Machine, Object, RuleCall, Run, Value, World};
use crate::policy::{Policy, Site, Tag};
use continuation::Targets;
use memory::PersistentMemory;

/// Runs a program to its end.
pub fn run<P: Policy>(program: &Program, policy: P, limits: Limits, world: &mut dyn World) -> Ending {
    let mut state = State::new(program, policy, limits);
    loop {
        if let Err(halt) = state.step(world) {
            return state.explain(halt);
        }
    }
}

/// The whole machine between two steps. A clone shares almost everything with its original.
#[derive(Clone)]
pub struct State<'p, P: Policy> {
    machine: Machine<'p, P, PersistentMemory<P>>,
    control: Control<'p, P::Value>,
    current: Activation<'p, P::Value, P::Pc>,
    /// The outermost first.
    callers: im::Vector<Activation<'p, P::Value, P::Pc>>,
    /// The rule that fired last, or that ended the run.
    rule: Rule,
    /// How many of [`Limits::steps`] are used.
    steps: u64,
    step_limit: u64,
    /// How many tokens `setjmp` has made.
    tokens: u64,
    targets: Rc<Targets<'p>>,
}

/// What the machine is looking at.
#[derive(Clone, Debug)]
pub enum Control<'p, V> {
    /// The globals are yet to be created.
    Start,
    Evaluate(&'p Expr),
    /// An expression has its value, and the continuation says what it is for.
    Value(Value<V>),
    Execute(&'p Stmt),
    /// A statement has finished, and the continuation says what follows.
    Done,
    /// The function has returned this, and its objects have ended.
    Return(Value<V>),
}

/// One running call of a function.
#[derive(Clone)]
pub struct Activation<'p, V, Pc> {
    pub id: FunctionId,
    pub function: &'p Function,
    /// The redex of the last step; in a caller, its call.
    pub at: Span,
    /// The innermost last.
    pub continuation: Vec<Pending<'p>>,
    /// The values of the operands that [`Pending::Operands`] counts.
    pub operands: Vec<Value<V>>,
    pub variables: Vec<Value<V>>,
    /// By id, those that are alive.
    pub objects: Vec<Option<Object<V>>>,
    allocas: Vec<Object<V>>,
    frame: Frame,
    /// In a caller: its PC tag at the call, and the call.
    waiting: Option<(Pc, &'p Expr)>,
    jump_points: Vec<JumpPoint<'p, V>>,
    client: Client,
}

/// What `setjmp` saved.
#[derive(Clone)]
struct JumpPoint<'p, V> {
    token: u64,
    call: &'p Expr,
    continuation: Vec<Pending<'p>>,
    operands: Vec<Value<V>>,
}

impl<'p, P: Policy> State<'p, P> {
    pub fn new(program: &'p Program, policy: P, limits: Limits) -> Self {
        Self {
            machine: Machine::new(program, policy, limits),
            control: Control::Start,
            current: Activation::new(program, program.start, Frame::bottom(program), Client::default()),
            callers: im::Vector::new(),
            rule: Rule::Start,
            steps: 0,
            step_limit: limits.steps.unwrap_or(u64::MAX),
            tokens: 0,
            targets: Rc::new(Targets::new(program)),
        }
    }

    /// Applies the one rule that fits. After an error the run is over, and [`Self::explain`] tells why.
    #[inline]
    pub fn step(&mut self, world: &mut dyn World) -> Result<(), Halt> {
        let next = match std::mem::replace(&mut self.control, Control::Done) {
            Control::Start => self.start(),
            Control::Evaluate(expr) => self.evaluate(expr, world),
            Control::Value(value) => self.deliver(value, world),
            Control::Execute(stmt) => self.execute(stmt),
            Control::Done => self.proceed(),
            Control::Return(value) => self.resume(value),
        };
        if self.machine.monitor.policy.forgives() && !self.machine.monitor.forgiven.is_empty() {
            self.report_forgiven(next.is_ok(), world);
        }
        self.control = next?;
        Ok(())
    }

    pub fn explain(&self, halt: Halt) -> Ending {
        self.machine.explain(halt, &self.locals(), &self.stack())
    }

    /// Tells the world of the violations that the last step went on after.
    #[cold]
    fn report_forgiven(&mut self, completed: bool, world: &mut dyn World) {
        // A call's violations are its caller's.
        let entered = completed && self.rule == Rule::Call;
        let site = if entered { self.current.client.site } else { self.site() };
        for halt in std::mem::take(&mut self.machine.monitor.forgiven) {
            if self.machine.is_news(&halt, site) {
                world.violation(self.machine.explain(halt, &self.locals(), &self.stack()[usize::from(entered)..]));
            }
        }
    }

    fn locals(&self) -> Vec<Object<P::Value>> {
        self.activations().flat_map(Activation::live_objects).collect()
    }

    fn stack(&self) -> Vec<(FunctionId, Span)> {
        self.activations().map(|activation| (activation.id, activation.at)).collect()
    }

    /// The rule of the last step, even if that ended the run.
    pub fn rule(&self) -> Rule {
        self.rule
    }

    pub fn control(&self) -> &Control<'p, P::Value> {
        &self.control
    }

    /// Where mapped memory ends.
    pub fn heap_top(&self) -> u64 {
        self.machine.heap_top()
    }

    /// The innermost first.
    pub fn activations(&self) -> impl Iterator<Item = &Activation<'p, P::Value, P::Pc>> {
        std::iter::once(&self.current).chain(self.callers.iter().rev())
    }

    /// How many activations there are.
    pub fn depth(&self) -> usize {
        self.callers.len() + 1
    }

    pub fn policy(&self) -> &P {
        &self.machine.monitor.policy
    }

    pub fn pc(&self) -> P::Pc {
        self.machine.monitor.pc
    }

    /// An unmapped byte is the default cell.
    pub fn cell(&self, address: u64) -> Cell<P::Value, P::Location> {
        self.machine.memory.cell(address)
    }

    /// The globals and the live heap objects.
    pub fn lasting_objects(&self) -> impl Iterator<Item = Object<P::Value>> {
        self.machine.lasting_objects()
    }

    /// Stops keeping the calls to the policy.
    pub fn forget_rule_calls(&mut self) {
        self.machine.monitor.log = None;
    }

    /// The calls to the policy since this was last called. None are kept before the first time.
    pub fn take_rule_calls(&mut self) -> Vec<RuleCall> {
        self.machine.monitor.log.replace(Vec::new()).unwrap_or_default()
    }

    /// Names the rule that this step applies.
    #[inline]
    fn fire(&mut self, rule: Rule) {
        self.rule = rule;
    }

    /// Counts a full expression or a `goto` against the limit.
    #[inline]
    fn tick(&mut self) -> Run<()> {
        if self.steps == self.step_limit {
            return Err(Limit::Steps(self.step_limit).into());
        }
        self.steps += 1;
        crate::machine::poll()
    }

    /// The user's code on whose behalf this step is taken.
    #[inline]
    fn client(&self) -> Client {
        self.current.client.at(self.current.id, self.current.function, self.current.at)
    }

    #[inline]
    fn site(&self) -> Site {
        self.client().site
    }
}

impl<'p, V: Tag, Pc> Activation<'p, V, Pc> {
    fn new(program: &'p Program, id: FunctionId, frame: Frame, client: Client) -> Self {
        let function = program.function(id);
        Self {
            id,
            function,
            at: function.span,
            continuation: Vec::with_capacity(8),
            operands: Vec::new(),
            variables: vec![Value::zero(); function.variables.len()],
            objects: vec![None; function.objects.len()],
            allocas: Vec::new(),
            frame,
            waiting: None,
            jump_points: Vec::new(),
            client,
        }
    }

    /// In the order in which a return ends them.
    pub fn live_objects(&self) -> impl Iterator<Item = Object<V>> {
        self.objects.iter().flatten().chain(&self.allocas).copied()
    }
}
