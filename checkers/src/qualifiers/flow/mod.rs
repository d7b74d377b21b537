//! Flow-sensitive inference (chapter 4 of Foster's thesis): the state of each abstract location at each point.
//!
//! It starts in `main`, and then in each function that has not been reached, and follows calls. So locations are
//! polymorphic, and a finding can be placed at the call that breaks a protocol.

mod calls;
mod expressions;
mod memory;
mod plan;
mod protocol;
mod restrict;
mod statements;
mod store;
pub(crate) mod text;

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use tagc_grammar::typed::{Body, LocalId};
use tagc_grammar::types::{TypeId, Types};

use super::annotation::Annotation;
use super::declarations::Declarations;
use super::lattice::{Lattice, Set};
use crate::finding::{Analysis, Step};
use crate::program::FunctionRef;
use plan::Plan;
use store::{BaseId, Content, Location, Store};

/// The steps that one starting point may take, and all together, for each node of the program and beyond that.
/// When they are used up, calls are no longer followed, and the functions called are checked on their own.
const FUEL_PER_START: (i64, i64) = (4, 2_000_000);
const FUEL_IN_ALL: (i64, i64) = (40, 6_000_000);

/// How far below 0 the fuel may go before even loops are cut short.
const RESERVE: i64 = 4_000_000;

/// What is checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Aim {
    /// The states that the lattice declares, and `restrict`.
    States,
    Strings,
}

impl Aim {
    /// The fuel per start, in all, and in reserve. In a large program a check of strings has many starts.
    fn fuel(self, plan: &Plan) -> ((i64, i64), (i64, i64), i64) {
        match self {
            Self::Strings if plan.size >= text::SMALL_PROGRAM => ((0, 200_000), (10, 2_000_000), 200_000),
            _ => (FUEL_PER_START, FUEL_IN_ALL, RESERVE),
        }
    }
}

struct Flow<'u> {
    declarations: &'u Declarations<'u>,
    lattice: &'u Lattice,
    plan: &'u Plan,
    active: Set,
    from_main: bool,
    fuel: i64,
    reserve: i64,
    /// Present in a check of strings, whose states belong to buffers, so that none is `active`.
    text: Option<text::Text<'u>>,

    store: Store,
    frames: Vec<Frame<'u>>,
    bases: memory::Bases,
    /// Numbers for chains of calls, by the chain before and the last call.
    chains: FxHashMap<(usize, usize), usize>,
    allocations: usize,
    beginnings: FxHashMap<BaseId, Vec<protocol::Beginning>>,
    /// Each step with the one before it.
    histories: Vec<(Step, Option<usize>)>,
    /// Locations for many objects of which one has had a finding.
    given_up: FxHashSet<Location>,
    /// Those in force, and what the object of each stands for.
    restrictions: Vec<restrict::Restriction<'u>>,
    restricted: FxHashMap<BaseId, Vec<Location>>,

    summaries: FxHashMap<calls::Situation, Rc<calls::Summary>>,
    violations: Vec<protocol::Violation>,
    entered: FxHashSet<FunctionRef>,
    skipped: BTreeSet<FunctionRef>,
}

/// A call that is being followed.
struct Frame<'u> {
    function: FunctionRef,
    body: &'u Body,
    chain: usize,
    /// The objects to which two arguments point alike. The outermost call has none.
    given_twice: Vec<BaseId>,
    /// How many restrictions are its callers'.
    restrictions: usize,
    /// By label: the runs that jump there, and whether this pass is beyond it.
    labels: Vec<Store>,
    passed: Vec<bool>,
    /// Whether a jump has brought something new to a label that was passed.
    again: bool,
    breaks: Vec<statements::Jumps>,
    continues: Vec<statements::Jumps>,
    cleanups: Vec<LocalId>,
    exits: calls::Exits,
    result: Content,
}

pub(crate) fn check<'u>(declarations: &'u Declarations<'u>, aim: Aim, analysis: &mut Analysis) {
    let (plan, program) = (Plan::new(declarations), &declarations.program);
    let budget = |(per_node, base): (i64, i64)| per_node * plan.size as i64 + base;
    let scope = if aim == Aim::Strings { text::Scope::new(declarations, &plan) } else { text::Scope::default() };
    let (per_start, in_all, _) = aim.fuel(&plan);
    let is_main = |function: &FunctionRef| declarations.name(*function) == "main";
    let mut starts: Vec<_> = declarations.components.iter().flatten().rev().copied().collect();
    starts.retain(|&it| if aim == Aim::Strings { scope.starts_in(it) } else { plan.is_relevant(it) });
    starts.retain(|function| function.unit < declarations.files);
    starts.sort_by_key(|function| !is_main(function));
    let (mut left, mut entered, mut skipped) = (budget(in_all), FxHashSet::default(), BTreeSet::new());
    let mut reported = FxHashSet::default();
    for function in starts {
        let Some(body) = program.function(function).body.as_ref().filter(|_| !entered.contains(&function)) else {
            continue;
        };
        let fuel = left.clamp(0, budget(per_start));
        let mut flow = Flow::new(declarations, &plan, (aim, &scope), is_main(&function), fuel);
        flow.store.uncertain = skipped.contains(&function);
        let mut violations = flow.follow(function, body, &[], 0).into_violations();
        violations.retain(|violation| reported.insert(violation.finding.span));
        analysis.findings.extend(violations.into_iter().map(|violation| violation.finding));
        if !flow.skipped.is_empty() || flow.is_exhausted() || aim == Aim::Strings && flow.fuel < 0 {
            let message = format!(
                "`{}` is too large to follow in full: some of its states were not checked",
                declarations.name(function)
            );
            analysis.notes.push(Step::new(program.function(function).entity.span, message));
        }
        left -= fuel - flow.fuel;
        entered.extend(flow.entered);
        skipped.extend(flow.skipped);
    }
}

impl<'u> Flow<'u> {
    fn new(
        declarations: &'u Declarations<'u>,
        plan: &'u Plan,
        (aim, scope): (Aim, &'u text::Scope),
        from_main: bool,
        fuel: i64,
    ) -> Self {
        let (frames, bases, chains, beginnings, histories, given_up, restrictions, restricted) = Default::default();
        let (summaries, violations, entered, skipped) = Default::default();
        Self {
            declarations,
            lattice: declarations.lattice(),
            plan,
            active: if aim == Aim::States { declarations.lattice().flow_sensitive } else { Set::EMPTY },
            text: (aim == Aim::Strings).then(|| text::Text::new(declarations.lattice(), scope)),
            from_main,
            fuel,
            reserve: aim.fuel(plan).2,
            store: Store { reached: true, ..Store::default() },
            frames,
            bases,
            chains,
            allocations: 0,
            beginnings,
            histories,
            given_up,
            restrictions,
            restricted,
            summaries,
            violations,
            entered,
            skipped,
        }
    }

    fn depth(&self) -> usize {
        self.frames.len() - 1
    }

    fn frame(&self) -> &Frame<'u> {
        &self.frames[self.depth()]
    }

    fn frame_mut(&mut self) -> &mut Frame<'u> {
        self.frames.last_mut().expect("code runs in a frame")
    }

    fn types(&self) -> &'u Types {
        self.declarations.program.types(self.frame().function.unit)
    }

    fn annotation(&self, ty: TypeId) -> Annotation {
        Annotation::of(self.types(), ty, self.lattice)
    }

    /// The number of the running chain of calls with one more, at a `site`: the address of its node in the tree.
    fn chain(&mut self, site: usize) -> usize {
        let (key, next) = ((self.frame().chain, site), self.chains.len() + 1);
        *self.chains.entry(key).or_insert(next)
    }

    fn spend(&mut self, steps: usize) {
        self.fuel -= steps as i64;
    }

    fn is_exhausted(&self) -> bool {
        self.fuel < -self.reserve
    }
}

impl<'u> Frame<'u> {
    fn new(function: FunctionRef, body: &'u Body, chain: usize) -> Self {
        let (labels, passed) = (vec![Store::default(); body.labels.len()], vec![false; body.labels.len()]);
        let (given_twice, breaks, continues, cleanups, exits, result) = Default::default();
        Self {
            function,
            body,
            chain,
            given_twice,
            restrictions: 0,
            labels,
            passed,
            again: false,
            breaks,
            continues,
            cleanups,
            exits,
            result,
        }
    }
}
