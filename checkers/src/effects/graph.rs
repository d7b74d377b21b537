//! The program as a graph of values: where each comes from, what is written where, and who calls whom.

use rustc_hash::{FxHashMap, FxHashSet};
use tagc_grammar::span::Span;

use super::term::Term;
use crate::program::FunctionRef;

/// A value: that of an expression, or all those of a variable.
pub(super) type Node = usize;
pub(super) type ObjectId = usize;
pub(super) type RoutineId = usize;
pub(super) type CallId = usize;
pub(super) type RecipeId = usize;
pub(super) type WriteId = usize;
pub(super) type StateId = usize;

/// No value, or the null pointer.
pub(super) const NOTHING: Node = 0;
/// Any value, and a pointer to anything that has escaped.
pub(super) const ANYTHING: Node = 1;
/// The state of memory about which the order of statements tells nothing.
pub(super) const ANY_TIME: StateId = 0;
pub(super) const ENTRY: StateId = 1;
pub(super) const UNREACHED: StateId = 2;
/// Stands for what has escaped.
pub(super) const ESCAPED: ObjectId = 0;
/// Stands for string literals where there are too many to list.
pub(super) const SOME_LITERAL: ObjectId = 1;
/// Whatever runs `main`.
pub(super) const START: RoutineId = 0;
/// Calls every function that has escaped.
pub(super) const ANY_FUNCTION: RoutineId = 1;
/// The end of an object, wherever that is.
pub(super) const END: u64 = u64::MAX;

/// The addresses `offset + k * stride` of an object that lie in `low..high`: the array member that the pointer was
/// made for, or else the whole object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pointer {
    pub object: ObjectId,
    pub offset: u64,
    pub stride: u64,
    pub low: u64,
    pub high: u64,
}

/// From one pointer to another into the same object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    By(i64),
    /// By any multiple of this.
    Index(u64),
    Member {
        offset: u64,
        record_size: u64,
    },
    /// To the elements of an array member of this size.
    Array(u64),
    Anywhere,
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Pointer {
    pub const fn to(object: ObjectId) -> Self {
        Self { object, offset: 0, stride: 0, low: 0, high: END }
    }

    pub fn step(mut self, step: Step) -> Self {
        match step {
            _ if matches!(self.object, ESCAPED | SOME_LITERAL) => return self,
            Step::By(bytes) => match self.offset.checked_add_signed(bytes).filter(|&to| to >= self.low) {
                Some(offset) => self.offset = offset,
                None => self.stride = gcd(self.stride, bytes.unsigned_abs()),
            },
            Step::Index(size) => self.stride = gcd(self.stride, size),
            Step::Member { offset, record_size } => {
                // The way back from a member to the struct that holds it.
                if self.high - self.low < record_size || self.high == END && self.stride == 1 {
                    (self.low, self.high) = (0, END);
                }
                self.offset = self.offset.saturating_add(offset);
            }
            Step::Array(size) if self.stride == 0 => {
                (self.low, self.high) = (self.offset, self.offset.saturating_add(size));
            }
            Step::Array(_) => {}
            Step::Anywhere => self = Self { stride: 1, ..Self::to(self.object) },
        }
        if self.stride != 0 {
            self.offset = self.low.saturating_add((self.offset - self.low) % self.stride);
        }
        self
    }
}

/// The bytes that an access of some size through a pointer may touch. A string has the size [`END`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Extent(pub Pointer, pub u64);

impl Extent {
    pub fn range(self) -> std::ops::Range<u64> {
        let Self(at, size) = self;
        match (at.stride, size) {
            (0, END) | (1.., _) => at.offset..at.high,
            _ => at.offset..at.offset.saturating_add(size),
        }
    }

    /// The two are in one object.
    pub fn overlaps(self, other: Self) -> bool {
        let (mine, theirs, period) = (self.range(), other.range(), gcd(self.0.stride, other.0.stride));
        let in_phase = || {
            let apart = (i128::from(self.0.offset) - i128::from(other.0.offset)).rem_euclid(period.into()) as u64;
            apart < other.1 || period - apart < self.1
        };
        mine.start < theirs.end && theirs.start < mine.end && (period == 0 || in_phase())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Source {
    Address(Pointer),
    Number(i64),
    Copy(Node),
    Moved(Node, Step),
    /// By arithmetic, through which a pointer keeps its object.
    Computed(Node),
    /// By a comparison or the like, through which it does not.
    Compared(Node),
    Load {
        from: Node,
        size: u64,
        is_pointer: bool,
    },
    /// The argument at this position of the function that the node is in.
    Parameter(usize),
    Result(CallId),
    /// From another function, or through memory. Only the whole program's view follows it.
    Passed(Node),
    /// A number that a model describes.
    Made(RecipeId),
}

#[derive(Debug)]
pub(super) enum Kind<'u> {
    Literal(&'u [u8]),
    Function(RoutineId),
    /// With its first content, in runs by rising offset.
    Static(&'u [(u64, Vec<u8>)]),
    Local,
    Heap,
    /// An open file. The program does not write to it.
    Stream,
}

#[derive(Debug)]
pub(super) struct Object<'u> {
    pub kind: Kind<'u>,
    /// The function that creates it.
    pub owner: Option<RoutineId>,
    /// Whether one call of that function can have no two of it alive.
    pub is_single: bool,
}

/// A term of a model, with the values that its arguments stand for and the moment at which they are read.
#[derive(Debug)]
pub(super) struct Recipe {
    pub term: Term,
    pub arguments: Vec<Node>,
    pub state: StateId,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Content {
    Value(Node),
    Zero,
    /// A whole string, unless the write `may_fail` and leave what was there.
    Text {
        recipe: RecipeId,
        may_fail: bool,
    },
}

#[derive(Debug)]
pub(super) struct Write {
    pub routine: RoutineId,
    pub target: Node,
    pub size: u64,
    pub content: Content,
    /// Whether the object begins its life with it.
    pub is_initial: bool,
    /// The state that it leads to.
    pub state: StateId,
}

/// A moment in a function, told by the writes that have led there. The writes of callees are not among them.
#[derive(Clone, Copy, Debug)]
pub(super) enum State {
    AnyTime,
    Entry,
    Unreached,
    After(StateId, WriteId),
    Either(StateId, StateId),
    /// Anywhere in or after a loop or a `switch`, which has the states from this one up to `end`.
    Region {
        before: StateId,
        end: StateId,
    },
}

#[derive(Debug)]
pub(super) struct Call {
    pub caller: RoutineId,
    pub callee: Node,
    pub arguments: Vec<Node>,
    pub result: Node,
    pub state: StateId,
    /// Whether one call of the caller may make it twice.
    pub repeats: bool,
    /// Whether its result is a new object of the caller's, in place of what the callee returns.
    pub allocates: bool,
    pub span: Span,
}

/// An effect that a function has by itself, most often by calling a function that has a model.
#[derive(Debug)]
pub(super) struct Act {
    pub recipe: RecipeId,
    pub span: Span,
    /// What the function does there, such as "calls `fopen`".
    pub deed: String,
}

/// A function with a body, or a stand-in for a modelled one whose address is taken.
#[derive(Debug, Default)]
pub(super) struct Routine {
    pub name: String,
    pub function: Option<FunctionRef>,
    pub parameters: Vec<Node>,
    /// All the arguments past those.
    pub rest: Node,
    /// All its results, and each with the moment at which it is returned.
    pub result: Node,
    pub returns: Vec<(Node, StateId)>,
    pub acts: Vec<Act>,
    /// Whether some statement may run twice in one call.
    pub repeats: bool,
}

#[derive(Default)]
pub(super) struct Graph<'u> {
    /// By node.
    pub sources: Vec<Vec<Source>>,
    pub objects: Vec<Object<'u>>,
    pub routines: Vec<Routine>,
    pub calls: Vec<Call>,
    pub recipes: Vec<Recipe>,
    pub writes: Vec<Write>,
    pub states: Vec<State>,
    /// Target, size and value of each store that may move a pointer.
    pub stores: Vec<(Node, u64, Node)>,
    /// What code that we cannot see holds on to.
    pub kept: Vec<Node>,
    /// What the callers of a library are given.
    pub handed_out: Vec<Node>,
    /// The strings that `getenv` gives. They are one memory, whichever call gave them.
    pub environment: Vec<ObjectId>,
    /// Whether the program reaches the environment other than by name.
    pub has_environ: bool,
    /// A user's model tells neither what it puts in the environment, nor that it may find there what others put.
    pub sets_environment: bool,
    pub has_foreign_models: bool,
    /// Whether it makes a pointer from an integer.
    pub forges: bool,
    /// Whether a pointer may lead to a function that we have neither body nor model of.
    pub has_foreign_code: bool,
    /// Whether it has no `main`.
    pub is_library: bool,
    /// The addresses of new memory in which nothing lies yet, as long as no step has been taken from them.
    pub allocations: FxHashSet<Node>,
    /// The calls that models make.
    pub own_calls: FxHashSet<CallId>,
    numbers: FxHashMap<i64, Node>,
}

impl<'u> Graph<'u> {
    pub fn new() -> Self {
        let mut graph = Self {
            sources: vec![Vec::new(), vec![Source::Address(Pointer::to(ESCAPED))]],
            states: vec![State::AnyTime, State::Entry, State::Unreached],
            ..Self::default()
        };
        graph.object(Kind::Static(&[]), None);
        graph.object(Kind::Literal(&[]), None);
        graph.routine("the start of the program", 0);
        graph.routine("a pointer that may lead to any function whose address is taken", 0);
        graph
    }

    pub fn node(&mut self, sources: impl IntoIterator<Item = Source>) -> Node {
        self.sources.push(sources.into_iter().collect());
        self.sources.len() - 1
    }

    pub fn object(&mut self, kind: Kind<'u>, owner: Option<RoutineId>) -> ObjectId {
        self.objects.push(Object { is_single: matches!(kind, Kind::Local), kind, owner });
        self.objects.len() - 1
    }

    pub fn address(&mut self, object: ObjectId) -> Node {
        self.node([Source::Address(Pointer::to(object))])
    }

    pub fn function_address(&mut self, routine: RoutineId) -> Node {
        let object = self.object(Kind::Function(routine), None);
        self.address(object)
    }

    pub fn routine(&mut self, name: &str, parameters: usize) -> RoutineId {
        let parameters = (0..parameters).map(|index| self.node([Source::Parameter(index)])).collect();
        let (rest, result) = (self.node([]), self.node([]));
        self.routines.push(Routine { name: name.to_owned(), parameters, rest, result, ..Routine::default() });
        self.routines.len() - 1
    }

    pub fn number(&mut self, number: i64) -> Node {
        let next = self.sources.len();
        let node = *self.numbers.entry(number).or_insert(next);
        if node == next { self.node([Source::Number(number)]) } else { node }
    }

    /// The node of a variable has neither a number nor an address as a source, so these two are known for good.
    pub fn constant(&self, node: Node) -> Option<i64> {
        if let [Source::Number(number)] = *self.sources[node] { Some(number) } else { None }
    }

    pub fn fixed_address(&self, node: Node) -> Option<Pointer> {
        if let [Source::Address(pointer)] = *self.sources[node] { Some(pointer) } else { None }
    }

    pub fn step(&mut self, node: Node, step: Step) -> Node {
        match self.fixed_address(node) {
            _ if matches!(step, Step::By(0)) || node <= ANYTHING => node,
            Some(pointer) => {
                self.allocations.remove(&node);
                self.node([Source::Address(pointer.step(step))])
            }
            None => self.node([Source::Moved(node, step)]),
        }
    }

    pub fn recipe(&mut self, term: Term, arguments: &[Node], state: StateId) -> RecipeId {
        self.recipes.push(Recipe { term, arguments: arguments.to_vec(), state });
        self.recipes.len() - 1
    }

    pub fn state(&mut self, state: State) -> StateId {
        self.states.push(state);
        self.states.len() - 1
    }

    pub fn merge(&mut self, first: StateId, second: StateId) -> StateId {
        match (first, second) {
            (UNREACHED, one) | (one, UNREACHED) => one,
            _ if first == second => first,
            _ => self.state(State::Either(first, second)),
        }
    }
}
