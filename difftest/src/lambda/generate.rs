//! Terms that have a standard type, and whose qualifiers are right or slightly wrong.
//!
//! Each ends, because no function takes a function out of a reference.

use std::rc::Rc;

use crate::random::Random;
use crate::tree::{Node, Sort, Tree};

/// A type as the generator means it.
#[derive(Clone, PartialEq)]
enum Ty {
    /// With whether it may be tainted.
    Int(bool),
    Ref(Rc<Ty>),
    /// An integer that was cast from a reference to this.
    Address(Rc<Ty>),
    Function(Rc<Ty>, Rc<Ty>),
}

impl Ty {
    fn spelt(&self) -> String {
        match self {
            Self::Int(_) | Self::Address(_) => "int".to_owned(),
            Self::Ref(content) => format!("ref({})", content.spelt()),
            Self::Function(from, to) => format!("({} -> {})", from.spelt(), to.spelt()),
        }
    }

    fn shape(&self) -> u64 {
        match self {
            Self::Int(_) => 1,
            Self::Ref(content) => content.shape().wrapping_mul(4) + 2,
            Self::Address(content) => content.shape().wrapping_mul(4) + 3,
            Self::Function(from, to) => (from.shape().wrapping_mul(1021) ^ to.shape()).wrapping_mul(4),
        }
    }

    fn opposite(&self) -> Self {
        match self {
            Self::Int(tainted) => Self::Int(!tainted),
            Self::Ref(content) => Self::Ref(content.opposite().into()),
            Self::Address(content) => Self::Address(content.opposite().into()),
            Self::Function(from, to) => Self::Function(from.opposite().into(), to.opposite().into()),
        }
    }

    fn node(&self, rule: &'static str, form: impl Into<String>, parts: impl Into<Vec<Node>>) -> Node {
        Node::new(Sort::Value(self.shape()), rule, form, parts)
    }
}

struct Writer {
    random: Random,
    /// In percent: how often a choice takes the wrong qualifiers.
    carelessness: usize,
    names: usize,
    /// The variables in scope, and what can be read through them.
    routes: Vec<(Ty, Node)>,
    in_function: bool,
    stock: Vec<Node>,
}

pub fn generate(seed: u64) -> Tree {
    let mut random = Random::new(seed);
    let (carelessness, count) = (random.pick(&[0, 4, 8, 16]), 4 + random.below(10));
    let stock = vec![Ty::Int(false).node("", "0", []), tainted(Ty::Int(false).node("", "0", []))];
    let mut writer = Writer { random, carelessness, names: 0, routes: Vec::new(), in_function: false, stock };
    let mut lines: Vec<_> = (0..count).map(|line| writer.line(line < 2)).collect();
    // A wrong step shows only if the data is checked afterwards.
    lines.extend((0..4).filter_map(|_| writer.route(|ty| *ty == Ty::Int(false))).map(|route| sink(route.1)));
    let result = Ty::Int(writer.random.percent(50));
    Tree { root: Node::other("", "@@", [Node::lines(lines), writer.term(&result, 1)]), stock: writer.stock }
}

fn tainted(value: Node) -> Node {
    Ty::Int(true).node("Annot", "annot(@, tainted)", [value])
}

fn sink(value: Node) -> Node {
    Node::other("Check", "check(@, untainted);", [value])
}

impl Writer {
    fn ty(&mut self, depth: usize) -> Ty {
        match self.random.below(if depth == 0 { 1 } else { 10 }) {
            0..2 => Ty::Int(self.random.percent(50)),
            2..7 => Ty::Ref(self.ty(depth - 1).into()),
            7 => Ty::Address(self.ty(depth - 1).into()),
            _ => Ty::Function(self.ty(depth - 1).into(), self.ty(depth - 1).into()),
        }
    }

    /// Brings a new variable into scope.
    fn bind(&mut self, ty: &Ty) -> String {
        self.names += 1;
        let name = format!("x{}", self.names);
        let (mut ty, mut node) = (ty.clone(), ty.node("Var", &name, []));
        self.stock.push(node.clone());
        loop {
            self.routes.push((ty.clone(), node.clone()));
            (node, ty) = match ty {
                Ty::Ref(content) => (content.node("Deref", "*@", [node]), Ty::clone(&content)),
                Ty::Address(content) => {
                    let reference = Ty::Ref(content);
                    (reference.node("Cast", format!("({})@", reference.spelt()), [node]), reference)
                }
                _ => return name,
            };
        }
    }

    /// Writes something in the scope of a new variable, which it is told.
    fn under(&mut self, ty: &Ty, write: impl FnOnce(&mut Self, String) -> Node) -> Node {
        let outer = self.routes.len();
        let name = self.bind(ty);
        let node = write(self, name);
        self.routes.truncate(outer);
        node
    }

    fn route(&mut self, fits: impl Fn(&Ty) -> bool) -> Option<(Ty, Node)> {
        let may_loop = |(ty, node): &(Ty, Node)| matches!(ty, Ty::Function(..)) && !node.parts.is_empty();
        let fitting: Vec<_> =
            self.routes.iter().filter(|route| fits(&route.0) && !(self.in_function && may_loop(route))).collect();
        (!fitting.is_empty()).then(|| self.random.pick(&fitting).clone())
    }

    /// Its scope is the rest of the program.
    fn line(&mut self, must_bind: bool) -> Node {
        if !must_bind && self.random.percent(55) {
            return self.command(2);
        }
        let ty = match (self.route(|ty| matches!(ty, Ty::Ref(_))), self.random.below(10)) {
            (Some((ty, _)), 0..3) => ty,
            (Some((Ty::Ref(content), _)), 3..5) => Ty::Address(content),
            _ => self.ty(2),
        };
        let value = self.term(&ty, 2);
        let name = self.bind(&ty);
        Node::new(Sort::Binding(name.clone()), "Let", format!("let {name} = @ in"), [value])
    }

    /// A term that is there for what it does, with its semicolon.
    fn command(&mut self, depth: usize) -> Node {
        let reference = self.route(|ty| matches!(ty, Ty::Ref(_)));
        match (self.random.below(10), reference) {
            (0..5, Some((Ty::Ref(content), target))) => {
                Node::other("Assign", "@ := @;", [target, self.term(&content, depth)])
            }
            (5, Some((ty, target))) if depth > 0 => {
                let result = self.ty(1);
                Node::other("", "@;", [self.restrict(&ty, target, &result, depth - 1)])
            }
            (6..8, _) if let Some(call) = self.call(None, depth) => Node::other("", "@;", [call]),
            _ => sink(self.term(&Ty::Int(false), depth)),
        }
    }

    /// Unless it is careless, the body sees no other variable that could be the same reference.
    fn restrict(&mut self, ty: &Ty, reference: Node, result: &Ty, depth: usize) -> Node {
        let outer = self.routes.clone();
        if !self.random.percent(4 * self.carelessness) {
            self.routes.retain(|(ty, node)| matches!(ty, Ty::Int(_)) && node.parts.is_empty());
        }
        let node = self.under(ty, |this, name| {
            let parts = [reference, this.sequence(result, depth)];
            result.node("Restrict", format!("(restrict {name} = @ in @)"), parts)
        });
        self.routes = outer;
        node
    }

    fn sequence(&mut self, ty: &Ty, depth: usize) -> Node {
        ty.node("Let", "(@ @)", [self.command(depth), self.term(ty, depth)])
    }

    fn call(&mut self, result: Option<&Ty>, depth: usize) -> Option<Node> {
        let fits = |ty: &Ty| matches!(ty, Ty::Function(_, to) if result.is_none_or(|result| *result == **to));
        let (Ty::Function(from, to), function) = self.route(fits)? else { return None };
        Some(to.node("App", "(@ @)", [function, self.term(&from, depth.saturating_sub(1))]))
    }

    fn term(&mut self, ty: &Ty, depth: usize) -> Node {
        let ty = &if self.random.percent(self.carelessness) { ty.opposite() } else { ty.clone() };
        let compound = match self.random.below(if depth == 0 { 12 } else { 22 }) {
            0..9 => self.route(|other| other == ty).map(|route| route.1),
            12..14 => {
                let condition = Ty::Int(self.random.percent(30));
                let parts = [self.term(&condition, 0), self.term(ty, depth - 1), self.term(ty, depth - 1)];
                Some(ty.node("If", "(if @ then @ else @)", parts))
            }
            14..16 => self.call(Some(ty), depth),
            16 => {
                let from = self.ty(1);
                let function = Ty::Function(from.clone().into(), ty.clone().into());
                Some(ty.node("App", "(@ @)", [self.new_value(&function, depth), self.term(&from, depth - 1)]))
            }
            17 => Some(self.sequence(ty, depth - 1)),
            18 => {
                let forms = [("Annot", "annot(@, untainted)"), ("Check", "check(@, untainted)")];
                let tainted = [("Annot", "annot(@, tainted)"), ("Check", "check(@, tainted)")];
                let may_be_tainted = *ty == Ty::Int(true) || self.random.percent(self.carelessness);
                let (rule, form) = self.random.pick(if may_be_tainted { &tainted } else { &forms });
                Some(ty.node(rule, form, [self.term(ty, depth - 1)]))
            }
            19 if let Ty::Ref(content) = ty => {
                let detour = self.random.pick(&["(int)", "(ref(int))", "(ref(ref(int)))"]);
                let through = self.term(&Ty::Ref(content.clone()), depth - 1);
                Some(ty.node("Cast", format!("({}){detour}@", ty.spelt()), [through]))
            }
            20 if self.carelessness > 0 => {
                let reference = self.route(|ty| matches!(ty, Ty::Ref(_)));
                reference.map(|(reference, node)| self.restrict(&reference, node, ty, depth - 1))
            }
            _ => None,
        };
        compound.unwrap_or_else(|| self.new_value(ty, depth))
    }

    fn new_value(&mut self, ty: &Ty, depth: usize) -> Node {
        let depth = depth.saturating_sub(1);
        match ty {
            Ty::Int(may_be_tainted) => {
                let number = ty.node("Int", self.random.pick(&["0", "0", "1", "2", "3", "4"]), []);
                if *may_be_tainted && self.random.percent(85) { tainted(number) } else { number }
            }
            Ty::Ref(content) => ty.node("Ref", "ref @", [self.term(content, depth)]),
            Ty::Address(content) => ty.node("Cast", "(int)@", [self.term(&Ty::Ref(content.clone()), depth)]),
            Ty::Function(from, to) => self.under(from, |this, name| {
                let outer = std::mem::replace(&mut this.in_function, true);
                let body =
                    if depth > 0 && this.random.percent(60) { this.sequence(to, 0) } else { this.term(to, depth) };
                this.in_function = outer;
                ty.node("Lam", format!("(fun {name}: {}. @)", from.spelt()), [body])
            }),
        }
    }
}
