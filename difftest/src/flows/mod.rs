//! C programs in which data of two kinds flows through variables, pointers, structs, casts, calls and loops.
//!
//! *Marked* data must not get to the uses that are meant for *plain* data. A [`Flavour`] says what the two are. Each
//! variable is meant for one kind, and now and then a choice takes the wrong one. So a program is well typed, or
//! slightly wrong. Either way it ends, and each pointer that it follows leads to a live object of the right shape.

mod flavours;
mod statements;
mod types;
mod values;

pub use flavours::{ALLOWED_EFFECTS, EFFECTS, Flavour, QUALIFIERS, USER_POINTERS};

use crate::random::Random;
use crate::tree::{Node, Sort, Tree};
use types::{Mark, Record, Ty};

/// A way to some data, from a variable.
#[derive(Clone)]
struct Route {
    ty: Ty,
    node: Node,
    /// Whether it is a place that lives until the program ends. Only such a place has its address kept.
    lasts: bool,
}

#[derive(Clone)]
struct Function {
    name: String,
    parameters: Vec<Ty>,
    result: Ty,
}

/// The function that is being written.
#[derive(Default)]
struct Frame {
    /// `None` for `main`.
    function: Option<Function>,
    /// It may be called through a pointer, and so calls nothing itself. That is why every program ends.
    is_leaf: bool,
    /// How many functions are waiting for this one.
    depth: usize,
    routes: Vec<Route>,
    /// Its outermost block so far. Each variable is declared there, before the statement that first needs it.
    body: Vec<Node>,
}

struct Writer {
    random: Random,
    flavour: &'static Flavour,
    /// In percent: how often a choice takes the wrong kind of data, and how often a type is annotated.
    carelessness: usize,
    annotations: usize,
    names: usize,
    /// What stands at file scope.
    items: Vec<Node>,
    stock: Vec<Node>,
    records: Vec<Record>,
    /// The types of function pointers that have a name.
    callbacks: Vec<[Mark; 3]>,
    functions: Vec<Function>,
    /// The functions that a callback may be, the latest first.
    leaves: Vec<([Mark; 3], String)>,
    /// How many more functions may be started.
    spare_functions: usize,
    globals: Vec<Route>,
    frame: Frame,
}

/// The program of a seed, in one of the flavours.
pub fn generate(seed: u64, flavours: &[&'static Flavour]) -> Tree {
    let mut random = Random::new(seed);
    let flavour = random.pick(flavours);
    let mut writer = Writer {
        carelessness: random.pick(&[0, 3, 6, 12]),
        annotations: random.pick(flavour.annotation_rates),
        spare_functions: random.below(4),
        random,
        flavour,
        names: 0,
        items: Vec::new(),
        stock: Vec::new(),
        records: Vec::new(),
        callbacks: Vec::new(),
        functions: Vec::new(),
        leaves: Vec::new(),
        globals: Vec::new(),
        frame: Frame::default(),
    };
    for mark in [Mark::Plain, Mark::Marked] {
        for constant in flavour.constants[mark as usize] {
            let node = writer.template(Sort::Value(Ty::Data(mark).shape()), "", constant, mark, 0);
            writer.stock.push(node);
        }
    }
    writer.main();
    writer.finish()
}

impl Writer {
    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// Puts in front the helpers that the program names.
    fn finish(mut self) -> Tree {
        let mut text: String = self.items.iter().map(Node::text).collect();
        for &(name, declaration) in flavours::COMMON.iter().chain(self.flavour.helpers).rev() {
            if has_word(&text, name) {
                let helper = self.template(Sort::Other, "", declaration, Mark::Plain, 0);
                text += &helper.form;
                self.items.insert(0, helper);
            }
        }
        Tree { root: Node::lines(self.items), stock: self.stock }
    }
}

fn has_word(text: &str, word: &str) -> bool {
    let in_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    text.match_indices(word)
        .any(|(at, _)| !text[..at].ends_with(in_word) && !text[at + word.len()..].starts_with(in_word))
}
