//! Grows a program from a seed.
//!
//! A program that mixed secret and public data freely would be stopped within a few statements. So the variables come
//! in two kinds, and most choices keep a secret, and what it decides, among the secret ones.

use super::Options;
use super::tree::{Block, Callee, DEEPEST, Expr, FIRST_LEAF, LoopForm, Place, Program, Stmt};
use crate::random::Random;

/// The variables of one kind.
struct Kind {
    private: &'static [&'static str],
    addressable: &'static [&'static str],
    others: &'static [&'static str],
    arrays: &'static [&'static str],
    pointer: &'static str,
    fuel: &'static str,
}

const PUBLIC: Kind = Kind {
    private: &["x", "y"],
    addressable: &["g", "m", "gs.word", "s.word"],
    others: &["*p", "s.byte", "s.bits", "gs.byte", "*(unsigned char *)p", "*(unsigned *)(unsigned long)p"],
    arrays: &["a", "ga", "heap"],
    pointer: "p",
    fuel: "fuel",
};

const SECRET: Kind = Kind {
    private: &["h", "k"],
    addressable: &["gh", "hm"],
    others: &["*hp"],
    arrays: &["gha"],
    pointer: "hp",
    fuel: "hfuel",
};

const FIXED: &[&str] = &[
    "s = gs;",
    "gs = s;",
    "renew();",
    "memcpy(a, ga, sizeof a);",
    "memset(ga, x, 6);",
    "mine++;",
    "heap = realloc(heap, sizeof a);",
];

const OPERATORS: &[&str] = &["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", "==", "!=", "<", ">=", "&&", "||"];

/// Where a statement stands.
#[derive(Clone, Copy, Default)]
struct Context {
    depth: usize,
    /// A secret decides whether it runs.
    secret: bool,
    /// It is in a loop, and whether a secret may decide to leave that.
    in_loop: Option<bool>,
}

struct Grower {
    random: Random,
    options: Options,
    function: usize,
    /// How many more statements the function gets.
    budget: usize,
    labels: usize,
}

impl Program {
    pub fn generate(seed: u64, options: Options) -> Self {
        let mut grower = Grower { random: Random::new(seed), options, function: 0, budget: 0, labels: 0 };
        Self { bodies: std::array::from_fn(|function| grower.body(function)), formatted: options.formatted }
    }
}

impl Grower {
    fn body(&mut self, function: usize) -> Block {
        (self.function, self.budget, self.labels) = (function, self.options.size, 0);
        // The leaves are fit to be called under a secret branch.
        let (context, mut body) = (Context { secret: function >= FIRST_LEAF, ..Context::default() }, Vec::new());
        while self.budget > 0 {
            body.push(self.statement(context));
        }
        body
    }

    fn block(&mut self, context: Context) -> Block {
        (0..1 + self.random.below(3)).map(|_| self.statement(Context { depth: context.depth + 1, ..context })).collect()
    }

    fn careless(&mut self) -> bool {
        self.random.percent(self.options.carelessness)
    }

    fn statement(&mut self, context: Context) -> Stmt {
        self.budget = self.budget.saturating_sub(1);
        let in_public = !context.secret || self.careless();
        let secret = !in_public || self.random.percent(35);
        let (kind, inner) =
            (if secret { &SECRET } else { &PUBLIC }, Context { secret: secret || context.secret, ..context });
        let nests = context.depth < DEEPEST && self.budget > 0;
        match self.random.below(100) {
            0..18 if nests => {
                let (condition, then) = (self.condition(secret), self.block(inner));
                Stmt::If(condition, then, if self.random.percent(40) { self.block(inner) } else { Vec::new() })
            }
            18..26 if nests => Stmt::Loop {
                form: self.random.pick(&[LoopForm::For, LoopForm::While, LoopForm::Do]),
                start: if secret { Expr::Read(Place::Named("h")) } else { Expr::Constant(0) },
                bound: self.expression(secret, 1),
                body: self.block(Context { in_loop: Some(secret), ..inner }),
            },
            26..30 if nests => Stmt::Switch(self.condition(secret), (0..3).map(|_| self.case(inner)).collect()),
            30..40 => {
                let condition = self.condition(secret);
                Stmt::If(condition, vec![self.jump(inner)], Vec::new())
            }
            40..45 => {
                self.labels += 1;
                Stmt::Label(self.labels - 1)
            }
            45..57 if self.function < FIRST_LEAF => self.call(secret),
            57..72 if in_public && self.random.percent(70) => Stmt::Emit(self.expression(false, 1)),
            57..72 if in_public => Stmt::Assign(self.element(&["out"], false), "=", self.expression(false, 1)),
            72..77 => Stmt::Point(kind.pointer, self.target(secret)),
            77..81 if in_public => Stmt::Fixed(self.random.pick(FIXED)),
            _ => {
                Stmt::Assign(self.place(secret), self.random.pick(&["=", "=", "+=", "^="]), self.expression(secret, 2))
            }
        }
    }

    fn case(&mut self, context: Context) -> Block {
        let mut block = self.block(context);
        block.extend(self.random.percent(70).then_some(Stmt::Break));
        block
    }

    fn jump(&mut self, context: Context) -> Stmt {
        let may_leave = context.in_loop.is_some_and(|secret| secret || !context.secret || self.careless());
        match self.random.below(10) {
            0..3 if may_leave => Stmt::Break,
            0..6 if context.in_loop.is_some() => Stmt::Continue,
            6 if self.function > 0 => Stmt::Return(self.expression(context.secret, 1)),
            7 if self.options.long_jumps && self.random.percent(if context.secret { 10 } else { 30 }) => Stmt::LongJump,
            _ => {
                let label = if self.random.percent(70) { self.labels } else { self.random.below(self.labels + 2) };
                Stmt::Goto { label, fuel: if context.secret { SECRET.fuel } else { PUBLIC.fuel } }
            }
        }
    }

    fn call(&mut self, secret: bool) -> Stmt {
        let callee = match self.random.below(6) {
            0 if !secret => Callee::Itself,
            _ if !secret && self.function + 1 < FIRST_LEAF => {
                Callee::Direct(self.function + 1 + self.random.below(FIRST_LEAF - self.function - 1))
            }
            0..3 => Callee::Pointer(self.expression(secret, 1)),
            _ => Callee::Direct(FIRST_LEAF + self.random.below(2)),
        };
        let kind = if self.careless() { &PUBLIC } else { &SECRET };
        Stmt::Call {
            result: self.random.pick(kind.private),
            guard: self.random.percent(25).then(|| self.condition(secret)),
            callee,
            arguments: [self.expression(false, 1), self.expression(true, 1)],
            pointer: self.random.pick(&["p", "&m", "&g", "a", "&mine"]),
        }
    }

    fn element(&mut self, arrays: &[&'static str], secret: bool) -> Place {
        let length = if self.options.memory_errors && self.random.percent(25) { 5 } else { 4 };
        Place::Element(self.random.pick(arrays), Box::new(self.expression(secret, 0)), length)
    }

    /// What a pointer may be set to. One into the heap would dangle.
    fn target(&mut self, secret: bool) -> Place {
        let kind = if secret { &SECRET } else { &PUBLIC };
        let arrays: Vec<_> =
            kind.arrays.iter().copied().filter(|&name| name != "heap" || self.options.memory_errors).collect();
        if self.random.percent(50) {
            self.element(&arrays, secret)
        } else {
            Place::Named(self.random.pick(kind.addressable))
        }
    }

    fn place(&mut self, secret: bool) -> Place {
        let kind = if secret { &SECRET } else { &PUBLIC };
        match self.random.below(10) {
            0..5 => Place::Named(self.random.pick(kind.private)),
            5..7 => Place::Named(self.random.pick(kind.addressable)),
            7 => Place::Named(self.random.pick(kind.others)),
            _ => self.element(kind.arrays, secret),
        }
    }

    /// It is true about as often as not.
    fn condition(&mut self, secret: bool) -> Expr {
        let value = if self.random.percent(50) { Expr::Read(self.place(secret)) } else { self.expression(secret, 2) };
        let bits = Expr::Binary("&", Box::new([value, Expr::Constant(self.random.pick(&[1, 1, 2, 3]))]));
        if self.random.percent(30) { Expr::Unary("!", Box::new(bits)) } else { bits }
    }

    fn expression(&mut self, secret: bool, depth: usize) -> Expr {
        match self.random.below(if depth == 0 { 4 } else { 10 }) {
            0 => Expr::Constant(self.random.pick(&[0, 1, 2, 3, 7, 255, 0x8000_0000, u32::MAX])),
            1..4 => {
                let secret = if secret { self.random.percent(75) } else { self.careless() && self.random.percent(25) };
                Expr::Read(self.place(secret))
            }
            4 => {
                let op = self.random.pick(&["!", "~", "-", "(unsigned char)", "(short)"]);
                Expr::Unary(op, Box::new(self.expression(secret, depth - 1)))
            }
            5 => Expr::Choose(Box::new([(); 3].map(|()| self.expression(secret, depth - 1)))),
            _ => Expr::Binary(
                self.random.pick(OPERATORS),
                Box::new([(); 2].map(|()| self.expression(secret, depth - 1))),
            ),
        }
    }
}
