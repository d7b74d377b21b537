//! SafeSpeak programs that always end: a function calls only earlier ones, and a loop has a counter of its own.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::random::Random;
use crate::tree::{Node, Sort, Tree};

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// `taint` and the two copies, which chapter 6 adds.
    pub user_pointers: bool,
    /// In percent: how often a choice ignores who controls a pointer. A few ignore a type. At 0 the program is well typed.
    pub carelessness: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Type {
    Int,
    Float,
    Unit,
    /// With whether it is a user pointer.
    Pointer(Box<Type>, bool),
    Array(Box<Type>, usize),
    /// Its fields are the first of [`LABELS`].
    Struct(Vec<Type>),
    /// From an integer to an integer. No variable of this type is assigned, which could tie a knot.
    Function,
}

const LABELS: [&str; 3] = ["a", "b", "c"];

impl Type {
    fn number(&self) -> u64 {
        FxBuildHasher.hash_one(self)
    }

    fn pointer(&self, user: bool) -> Self {
        Self::Pointer(Box::new(self.clone()), user)
    }

    /// Whether a copy from user space may give it.
    fn is_fetchable(&self) -> bool {
        match self {
            Self::Pointer(_, user) => *user,
            Self::Array(element, _) => element.is_fetchable(),
            Self::Struct(fields) => fields.iter().all(Self::is_fetchable),
            other => *other != Self::Function,
        }
    }

    fn has_equality(&self) -> bool {
        match self {
            Self::Array(element, _) => element.has_equality(),
            other => matches!(other, Self::Int | Self::Float | Self::Pointer(..)),
        }
    }
}

struct Variable {
    name: String,
    ty: Type,
    /// It is only read.
    is_fixed: bool,
}

/// A way to a left-value: a variable, and for each step into it the number of a field, or 0.
struct Route {
    variable: usize,
    steps: Vec<usize>,
    ty: Type,
}

struct Generator {
    random: Random,
    options: Options,
    visible: Vec<Variable>,
    /// Name, parameters and result.
    functions: Vec<(String, Vec<Type>, Type)>,
    names: usize,
}

pub fn generate(seed: u64, options: Options) -> Tree {
    let (random, (visible, functions, names)) = (Random::new(seed), Default::default());
    let mut generator = Generator { random, options, visible, functions, names };
    let mut lines: Vec<_> = (0..3 + generator.random.below(4)).map(|_| generator.global()).collect();
    for _ in 0..1 + generator.random.below(3) {
        lines.push(generator.function());
        let call = generator.call(generator.functions.len() - 1, 2);
        lines.push(Node::other("T-EXP", "@;", [call]));
    }
    for _ in 0..2 + generator.random.below(3) {
        let ty = generator.known_type();
        lines.push(Node::other("T-EXP", "@;", [generator.value(&ty, 2)]));
    }
    let constants = [(Type::Int, "0"), (Type::Int, "1"), (Type::Float, "1.0"), (Type::Unit, "()")];
    let constants = constants.iter().map(|(ty, text)| value(ty, "", *text, []));
    let globals =
        generator.visible.iter().map(|global| Node::new(Sort::Place(global.ty.number()), "", &*global.name, []));
    Tree { root: Node::lines(lines), stock: constants.chain(globals).collect() }
}

fn value(ty: &Type, rule: &'static str, form: impl Into<String>, parts: impl Into<Vec<Node>>) -> Node {
    Node::new(Sort::Value(ty.number()), rule, form, parts)
}

fn holes(count: usize, between: &str) -> String {
    vec!["@"; count].join(between)
}

impl Generator {
    fn is_careless(&mut self) -> bool {
        self.random.percent(self.options.carelessness)
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn bind(&mut self, prefix: &str, ty: Type) -> String {
        let name = self.name(prefix);
        self.visible.push(Variable { name: name.clone(), is_fixed: ty == Type::Function || prefix == "i", ty });
        name
    }

    /// Each left-value in sight. Behind a user pointer there are none, unless `trusting`.
    fn routes(&self, trusting: bool) -> Vec<Route> {
        let free = self.visible.iter().enumerate().filter(|(_, variable)| !variable.is_fixed);
        let mut routes: Vec<_> =
            free.map(|(variable, own)| Route { variable, steps: Vec::new(), ty: own.ty.clone() }).collect();
        let mut done = 0;
        while let Some(Route { variable, steps, ty }) = routes.get(done) {
            let parts = match ty {
                Type::Pointer(target, user) if trusting || !user => std::slice::from_ref(&**target),
                Type::Array(element, _) => std::slice::from_ref(&**element),
                Type::Struct(fields) => fields,
                _ => &[],
            };
            let further = |(step, ty): (usize, &Type)| Route {
                variable: *variable,
                steps: [steps, &[step][..]].concat(),
                ty: ty.clone(),
            };
            let parts: Vec<_> = parts.iter().enumerate().map(further).collect();
            routes.extend(parts);
            done += 1;
        }
        routes
    }

    /// The type of some left-value, so that a pointer to it has somewhere to point.
    fn known_type(&mut self) -> Type {
        let mut routes = self.routes(false);
        if routes.is_empty() { Type::Int } else { routes.swap_remove(self.random.below(routes.len())).ty }
    }

    fn new_type(&mut self, depth: usize) -> Type {
        match self.random.below(if depth == 0 { 13 } else { 20 }) {
            0..4 => Type::Int,
            4 => self.random.pick(&[&Type::Float, &Type::Float, &Type::Unit]).clone(),
            5..7 => self.known_type(),
            7..13 if self.visible.is_empty() => Type::Int,
            7..13 => self.known_type().pointer(self.options.user_pointers && self.random.percent(50)),
            13..17 => Type::Array(Box::new(self.new_type(depth - 1)), 1 + self.random.below(3)),
            _ => Type::Struct((0..1 + self.random.below(3)).map(|_| self.new_type(depth - 1)).collect()),
        }
    }

    fn place(&mut self, wanted: &Type, depth: usize) -> Option<Node> {
        let trusting = self.is_careless();
        let mut routes = self.routes(trusting);
        routes.retain(|route| route.ty == *wanted);
        let route = (!routes.is_empty()).then(|| routes.swap_remove(self.random.below(routes.len())))?;
        let Variable { name, ty, .. } = &self.visible[route.variable];
        let (mut node, mut ty) = (Node::new(Sort::Place(ty.number()), "LV-VAR", name, []), ty.clone());
        for step in route.steps {
            let (rule, form, parts);
            (ty, rule, form, parts) = match ty {
                Type::Pointer(target, user) => {
                    let pointer = if depth > 0 && self.random.percent(25) {
                        self.value(&target.pointer(user), depth - 1)
                    } else {
                        node
                    };
                    (*target, "LV-DEREF-KERNEL", "*@".to_owned(), vec![pointer])
                }
                Type::Array(element, length) => {
                    (*element, "LV-INDEX", "@[@]".to_owned(), vec![node, self.index(length, depth)])
                }
                Type::Struct(mut fields) => {
                    let label = if self.is_careless() && self.random.percent(10) {
                        self.random.pick(&LABELS)
                    } else {
                        LABELS[step]
                    };
                    (fields.swap_remove(step), "LV-FIELD", format!("@.{label}"), vec![node])
                }
                _ => unreachable!("a route goes only through these"),
            };
            node = Node::new(Sort::Place(ty.number()), rule, form, parts);
        }
        Some(node)
    }

    /// Most are in bounds.
    fn index(&mut self, length: usize, depth: usize) -> Node {
        match self.random.below(40) {
            0 => value(&Type::Int, "CST-INT", length.to_string(), []),
            1..6 if depth > 0 => {
                value(&Type::Int, "OP-INT", format!("(@ % {length})"), [self.value(&Type::Int, depth - 1)])
            }
            _ => value(&Type::Int, "CST-INT", self.random.below(length).to_string(), []),
        }
    }

    fn value(&mut self, ty: &Type, depth: usize) -> Node {
        let mistaken = match ty {
            _ if !self.is_careless() => None,
            Type::Pointer(target, user) if self.options.user_pointers => Some(target.pointer(!user)),
            _ => self.random.percent(2).then(|| self.known_type()),
        };
        if let Some(other) = mistaken {
            return Node { sort: Sort::Value(ty.number()), ..self.value(&other, depth.saturating_sub(1)) };
        }
        let found = match self.random.below(if depth == 0 { 12 } else { 24 }) {
            0..6 | 12..14 => self.place(ty, depth),
            6 => {
                let fixed: Vec<_> =
                    self.visible.iter().filter(|variable| variable.is_fixed && variable.ty == *ty).collect();
                (!fixed.is_empty()).then(|| value(ty, "LV-VAR", &*self.random.pick(&fixed).name, []))
            }
            14..16 => {
                self.functions.iter().rposition(|function| function.2 == *ty).map(|index| self.call(index, depth - 1))
            }
            16 => {
                self.place(ty, depth - 1).map(|place| value(ty, "SET", "(@ <- @)", [place, self.value(ty, depth - 1)]))
            }
            _ => None,
        };
        found.unwrap_or_else(|| self.construct(ty, depth))
    }

    fn call(&mut self, index: usize, depth: usize) -> Node {
        let (name, parameters, result) = self.functions[index].clone();
        let arguments: Vec<_> = parameters.iter().map(|ty| self.value(ty, depth)).collect();
        value(&result, "CALL", format!("{name}({})", holes(arguments.len(), ", ")), arguments)
    }

    fn construct(&mut self, ty: &Type, depth: usize) -> Node {
        let below = depth.saturating_sub(1);
        match ty {
            Type::Int if depth > 0 => self.operation(below),
            Type::Int => value(ty, "CST-INT", self.random.pick(&["0", "1", "2", "3", "7", "33", "2147483647"]), []),
            Type::Float if depth > 0 => match self.random.pick(&["+.", "-.", "*.", "/.", "(+.@)", "(-.@)"]) {
                unary if unary.contains('@') => value(ty, "UNOP-FLOAT", unary, [self.value(ty, below)]),
                sign => value(ty, "OP-FLOAT", format!("(@ {sign} @)"), [self.value(ty, below), self.value(ty, below)]),
            },
            Type::Float => value(ty, "CST-FLOAT", self.random.pick(&["0.0", "0.1", "1.0", "2.5", "3e-7", "1e30"]), []),
            Type::Unit => value(ty, "CST-UNIT", "()", []),
            Type::Pointer(..) if self.random.percent(2) => value(ty, "CST-NULL", "null", []),
            Type::Pointer(..) if depth > 0 && self.random.percent(1) => {
                let form = self.random.pick(&["(@ +_p @)", "(@ -_p @)"]);
                value(ty, "PTR-ARITH", form, [self.value(ty, below), self.index(2, below)])
            }
            Type::Pointer(target, true) => value(ty, "TAINT", "taint(@)", [self.value(&target.pointer(false), below)]),
            Type::Pointer(target, false) => match self.place(target, below) {
                Some(place) if place.rule == "LV-INDEX" && self.random.percent(20) => value(
                    ty,
                    "PTR-ARITH",
                    self.random.pick(&["(&@ +_p @)", "(&@ -_p @)"]),
                    [place, self.index(2, below)],
                ),
                Some(place) => value(ty, "ADDR", "&@", [place]),
                None => value(ty, "CST-NULL", "null", []),
            },
            Type::Array(element, length) => {
                let length = if self.random.percent(4) { 1 + self.random.below(3) } else { *length };
                let items: Vec<_> = (0..length).map(|_| self.value(element, below)).collect();
                value(ty, "ARRAY", format!("[{}]", holes(length, "; ")), items)
            }
            Type::Struct(fields) => {
                let mut fields: Vec<_> = LABELS.iter().zip(fields).collect();
                let first = self.random.below(fields.len());
                fields.rotate_left(first);
                let form = fields.iter().map(|(label, _)| format!("{label}: @")).collect::<Vec<_>>().join("; ");
                let values: Vec<_> = fields.iter().map(|(_, ty)| self.value(ty, below)).collect();
                value(ty, "STRUCT", format!("{{{form}}}"), values)
            }
            Type::Function => {
                // Its body sees the globals alone.
                let globals = self.visible.iter().take_while(|variable| variable.name.starts_with('g')).count();
                let outer = self.visible.split_off(globals);
                let (parameter, body) = (self.bind("x", Type::Int), self.value(&Type::Int, below));
                self.visible.splice(globals.., outer);
                value(ty, "FUN", format!("fun({parameter}) {{ return @ }}"), [body])
            }
        }
    }

    /// An operator that gives an integer.
    fn operation(&mut self, depth: usize) -> Node {
        let int = &Type::Int;
        let binary = |this: &mut Self, rule, signs: &[&str], ty: &Type| {
            let form = format!("(@ {} @)", this.random.pick(signs));
            value(int, rule, form, [this.value(ty, depth), this.value(ty, depth)])
        };
        let known = self.known_type();
        match self.random.below(if self.options.user_pointers { 20 } else { 16 }) {
            0..2 => {
                value(int, "UNOP-INT", self.random.pick(&["(+@)", "(-@)", "(~@)", "(!@)"]), [self.value(int, depth)])
            }
            2 => binary(self, "OP-INT", &["/", "%", "/ ~", "% ~"], int),
            3..5 => {
                let ty = self.random.pick(&[int, &Type::Float]);
                binary(self, "OP-ORDER", &["<", "<=", ">", ">="], ty)
            }
            5..7 if known.has_equality() => binary(self, "OP-EQ", &["==", "!="], &known),
            7 => value(int, "CALL", "(@)(@)", [self.value(&Type::Function, depth), self.value(int, depth)]),
            16.. => self.copy(&known, depth),
            _ => binary(self, "OP-INT", &["+", "+", "-", "-", "*", "&", "|", "^", "&&", "||", "<<", ">>"], int),
        }
    }

    fn copy(&mut self, ty: &Type, depth: usize) -> Node {
        let fetches = self.random.percent(60) && (ty.is_fetchable() || self.is_careless());
        let (rule, form, data) = match fetches.then(|| self.place(ty, depth)).flatten() {
            Some(place) => ("GETU", "(@ <=_U @)", place),
            None => ("PUTU", "(@ =>_U @)", self.value(ty, depth)),
        };
        value(&Type::Int, rule, form, [data, self.value(&ty.pointer(true), depth)])
    }

    fn global(&mut self) -> Node {
        let ty = self.new_type(2);
        let initial = self.value(&ty, 1);
        let name = self.bind("g", ty);
        Node::new(Sort::Binding(name.clone()), "T-VAR", format!("{name} = @;"), [initial])
    }

    fn function(&mut self) -> Node {
        let (globals, result) = (self.visible.len(), self.new_type(1));
        let parameter = |this: &mut Self| if this.random.percent(10) { Type::Function } else { this.new_type(1) };
        let parameters: Vec<_> = (0..self.random.below(4)).map(|_| parameter(self)).collect();
        let names: Vec<_> = parameters.iter().map(|ty| self.bind("x", ty.clone())).collect();
        let mut body = self.block(&result, 2);
        if result != Type::Unit {
            body.parts.push(Node::other("RETURN", "return @;", [self.value(&result, 1)]));
        }
        self.visible.truncate(globals);
        let name = self.name("f");
        let form = format!("{name} = fun({}) {{\n@}};", names.join(", "));
        self.functions.push((name, parameters, result));
        Node::other("FUN", form, [body])
    }

    fn block(&mut self, result: &Type, depth: usize) -> Node {
        Node::lines((0..1 + self.random.below(3)).map(|_| self.instruction(result, depth)).collect())
    }

    fn instruction(&mut self, result: &Type, depth: usize) -> Node {
        let (outer, known) = (self.visible.len(), self.known_type());
        let node = match self.random.below(if depth == 0 { 13 } else { 22 }) {
            0..8 if let Some(place) = self.place(&known, 1) => {
                Node::other("SET", "@ <- @;", [place, self.value(&known, 2)])
            }
            8 if depth < 2 => Node::other("RETURN", "return @;", [self.value(result, 1)]),
            9 if self.options.user_pointers => Node::other("EXP", "@;", [self.copy(&known, 1)]),
            10 if self.random.percent(20) => Node::other("PASS", "pass;", []),
            13..17 => {
                let ty = self.new_type(1);
                let initial = self.value(&ty, 1);
                let form = format!("decl {} = @ in {{\n@}}", self.bind("x", ty));
                Node::other("DECL", form, [initial, self.block(result, depth - 1)])
            }
            17..20 => {
                let parts = [self.value(&Type::Int, 2), self.block(result, depth - 1), self.block(result, depth - 1)];
                Node::other("IF", "if (@) {\n@} else {\n@}", parts)
            }
            20.. => {
                let (i, rounds) = (self.bind("i", Type::Int), self.random.below(4));
                let form = format!("decl {i} = 0 in {{\nwhile ({i} < {rounds}) {{\n@{i} <- {i} + 1;\n}}\n}}");
                Node::other("WHILE", form, [self.block(result, depth - 1)])
            }
            _ => Node::other("EXP", "@;", [self.value(&known, 2)]),
        };
        self.visible.truncate(outer);
        node
    }
}
