//! Variables and expressions.

use std::rc::Rc;

use super::types::{Mark, Record, Ty, declarator, signature};
use super::{Function, Route, Writer};
use crate::tree::{Node, Sort};

/// What an expression is wanted for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Need {
    Value,
    Place,
    LastingPlace,
}

fn value(ty: &Ty, rule: &'static str, form: impl Into<String>, parts: impl Into<Vec<Node>>) -> Node {
    Node::new(Sort::Value(ty.shape()), rule, form, parts)
}

fn place(ty: &Ty, rule: &'static str, form: impl Into<String>, parts: impl Into<Vec<Node>>) -> Node {
    Node::new(Sort::Place(ty.shape()), rule, form, parts)
}

fn braces(parts: Vec<Node>) -> Node {
    Node::other("", format!("{{{}}}", vec!["@"; parts.len()].join(", ")), parts)
}

impl Route {
    pub(super) fn serves(&self, need: Need) -> bool {
        need == Need::Value || matches!(self.node.sort, Sort::Place(_)) && (need == Need::Place || self.lasts)
    }
}

impl Writer {
    pub(super) fn careless(&mut self) -> bool {
        self.random.percent(self.carelessness)
    }

    /// Declares a variable in the function, with a value, and gives a place in it of this type.
    pub(super) fn local(&mut self, ty: &Ty, depth: usize) -> Node {
        let is_array = self.random.percent(10);
        let initializer = self.initializer(ty, is_array, &mut |this, ty| this.value(ty, depth));
        let (declaration, routes) = self.variable("", ty, is_array, initializer, self.frame.function.is_none());
        self.frame.body.push(declaration);
        let first = routes.iter().find(|route| route.ty == *ty).map(|route| route.node.clone());
        self.frame.routes.extend(routes);
        first.expect("a variable is a route to its own type")
    }

    pub(super) fn global(&mut self, ty: &Ty) -> Node {
        let initializer = self.constant(ty);
        let (declaration, routes) = self.variable("static ", ty, false, initializer, true);
        self.items.push(declaration);
        let own = routes[0].node.clone();
        self.globals.extend(routes);
        own
    }

    /// Declares a pointer to a new object, which is never freed.
    pub(super) fn allocate(&mut self, ty: &Ty) {
        let (content, name) = (self.value(ty, 1), self.name("v"));
        let pointer = declarator(&self.declared(&ty.pointer()), &name);
        let form = format!("{pointer} = malloc(sizeof *{name});\n*{name} = @;");
        self.frame.body.push(Node::other("allocation", form, [content]));
        let routes = self.routes_from(&name, &ty.pointer(), false, self.frame.function.is_none());
        self.frame.routes.extend(routes);
    }

    fn variable(&mut self, storage: &str, ty: &Ty, is_array: bool, first: Node, lasts: bool) -> (Node, Vec<Route>) {
        let name = self.name(if storage.is_empty() { "v" } else { "g" });
        let form =
            format!("{storage}{}{} = @;", declarator(&self.declared(ty), &name), if is_array { "[2]" } else { "" });
        let routes = self.routes_from(&name, ty, is_array, lasts);
        (Node::new(Sort::Binding(name), if storage.is_empty() { "" } else { "global" }, form, [first]), routes)
    }

    fn initializer(&mut self, ty: &Ty, is_array: bool, scalar: &mut dyn FnMut(&mut Self, &Ty) -> Node) -> Node {
        match *ty {
            _ if is_array => braces((0..2).map(|_| self.initializer(ty, false, scalar)).collect()),
            Ty::Record(index) => {
                let Record { is_union, members, .. } = self.records[index].clone();
                let given = &members[..if is_union { 1 } else { members.len() }];
                braces(given.iter().map(|(ty, is_array)| self.initializer(ty, *is_array, scalar)).collect())
            }
            _ => scalar(self, ty),
        }
    }

    /// What a global may start as.
    fn constant(&mut self, ty: &Ty) -> Node {
        match ty {
            Ty::Data(mark) => {
                let template = self.random.pick(self.flavour.constants[*mark as usize]);
                self.template(Sort::Value(ty.shape()), "", template, *mark, 0)
            }
            Ty::Pointer(target) => {
                let is_variable = |route: &&Route| route.ty == **target && route.node.parts.is_empty();
                let known = self.globals.iter().rfind(is_variable).map(|route| route.node.clone());
                value(ty, "address", "&@", [known.unwrap_or_else(|| self.global(target))])
            }
            Ty::Disguised(_, hidden) => {
                let hidden = self.constant(hidden);
                self.disguising(ty, hidden)
            }
            Ty::Record(_) => self.initializer(ty, false, &mut Self::constant),
            Ty::Callback(marks) => self.callback(*marks),
        }
    }

    /// All that can be reached from a variable, itself first.
    pub(super) fn routes_from(&mut self, name: &str, ty: &Ty, is_array: bool, lasts: bool) -> Vec<Route> {
        let mut routes = Vec::new();
        if is_array {
            self.follow_array(Node::other("", name, []), ty, lasts, &mut routes);
        } else {
            let node = place(ty, "", name, []);
            self.stock.push(node.clone());
            self.follow(Route { ty: ty.clone(), node, lasts }, &mut routes);
        }
        routes
    }

    fn follow_array(&mut self, array: Node, element: &Ty, lasts: bool, routes: &mut Vec<Route>) {
        let node = place(element, "array", self.random.pick(&["@[0]", "@[1]", "@[turn % 2]"]), [array.clone()]);
        self.follow(Route { ty: element.clone(), node, lasts }, routes);
        if lasts {
            let ty = element.pointer();
            routes.push(Route { node: value(&ty, "array", "(@ + 1)", [array]), ty, lasts: false });
        }
    }

    fn follow(&mut self, route: Route, routes: &mut Vec<Route>) {
        let Route { ty, node, lasts } = route.clone();
        routes.push(route);
        match ty {
            Ty::Data(_) | Ty::Callback(_) => {}
            Ty::Pointer(target) => {
                let node = place(&target, "dereference", "*@", [node]);
                self.follow(Route { ty: Ty::clone(&target), node, lasts: true }, routes);
            }
            Ty::Disguised(_, hidden) => {
                let node = self.revealing(&hidden, node);
                self.follow(Route { ty: Ty::clone(&hidden), node, lasts: false }, routes);
            }
            Ty::Record(index) => {
                let Record { name, members, .. } = self.records[index].clone();
                for (number, (ty, is_array)) in members.into_iter().enumerate() {
                    let member = if node.form == "*@" {
                        place(&ty, "member", format!("@->m{number}"), node.parts.clone())
                    } else {
                        place(&ty, "member", format!("@.m{number}"), [node.clone()])
                    };
                    if is_array {
                        self.follow_array(Node { sort: Sort::Other, ..member }, &ty, lasts, routes);
                    } else if self.random.percent(10) {
                        let cast = self.cast(&ty.pointer());
                        let form = match number {
                            0 => format!("*{cast}&@"),
                            _ => format!("*{cast}((char *)&@ + __builtin_offsetof({name}, m{number}))"),
                        };
                        let node = place(&ty, "member by cast", form, [node.clone()]);
                        self.follow(Route { ty, node, lasts }, routes);
                    } else {
                        self.follow(Route { ty, node: member, lasts }, routes);
                    }
                }
            }
        }
    }

    fn disguising(&mut self, disguise: &Ty, pointer: Node) -> Node {
        let rule = if matches!(disguise, Ty::Disguised(0, _)) { "cast to integer" } else { "pointer cast" };
        value(disguise, rule, self.cast(disguise) + "@", [pointer])
    }

    fn revealing(&mut self, hidden: &Ty, disguised: Node) -> Node {
        value(hidden, "cast to pointer", self.cast(hidden) + "@", [disguised])
    }

    pub(super) fn route(&mut self, fits: impl Fn(&Route) -> bool) -> Option<Route> {
        let fitting: Vec<_> = self.frame.routes.iter().chain(&self.globals).filter(|route| fits(route)).collect();
        (!fitting.is_empty()).then(|| self.random.pick(&fitting).clone())
    }

    /// A variable or a way from one. It is declared if there is none.
    pub(super) fn access(&mut self, ty: &Ty, need: Need) -> Node {
        match self.route(|route| route.ty == *ty && route.serves(need)) {
            Some(route) if !self.random.percent(10) => route.node,
            _ if need == Need::LastingPlace && self.frame.function.is_some() || self.random.percent(20) => {
                self.global(ty)
            }
            _ => self.local(ty, 0),
        }
    }

    /// This is where a program goes wrong, if it does.
    pub(super) fn value(&mut self, ty: &Ty, depth: usize) -> Node {
        if !self.careless() {
            return self.exact_value(ty, depth);
        }
        if let Ty::Pointer(target) = ty
            && let Ty::Record(index) = **target
        {
            let mirror = self.mirror(index).pointer();
            return value(ty, "pointer cast", self.cast(ty) + "@", [self.exact_value(&mirror, depth)]);
        }
        self.exact_value(&ty.opposite(), depth)
    }

    fn exact_value(&mut self, ty: &Ty, depth: usize) -> Node {
        let choice = self.random.below(if depth == 0 { 12 } else { 20 });
        let compound = match choice {
            0..8 => self.route(|route| route.ty == *ty).map(|route| route.node),
            12..14 => {
                let parts = [self.condition(), self.value(ty, depth - 1), self.value(ty, depth - 1)];
                Some(value(ty, "conditional", "(@ ? @ : @)", parts))
            }
            14..17 => self.call(Some(ty), depth - 1),
            17 if matches!(ty, Ty::Pointer(_)) => {
                let disguise = Ty::Disguised(self.disguise(), Rc::new(ty.clone()));
                let disguised = self.value(&disguise, depth - 1);
                Some(self.revealing(ty, disguised))
            }
            _ => None,
        };
        compound.unwrap_or_else(|| self.new_value(ty, depth, choice >= 17))
    }

    fn new_value(&mut self, ty: &Ty, depth: usize, computed: bool) -> Node {
        match ty {
            Ty::Data(mark) if computed => {
                let own = self.flavour.conversions[*mark as usize];
                let templates = if own.is_empty() || self.random.percent(70) { self.flavour.operations } else { own };
                let template = self.random.pick(templates);
                self.template(Sort::Value(ty.shape()), "operation", template, *mark, depth - 1)
            }
            Ty::Data(Mark::Marked) if self.random.percent(80) => {
                let template = self.random.pick(self.flavour.sources);
                self.template(Sort::Value(ty.shape()), "source", template, Mark::Marked, 0)
            }
            Ty::Data(_) | Ty::Callback(_) => self.constant(ty),
            Ty::Pointer(target) => value(ty, "address", "&@", [self.access(target, Need::LastingPlace)]),
            Ty::Disguised(_, hidden) => {
                let hidden = self.value(hidden, depth.saturating_sub(1));
                self.disguising(ty, hidden)
            }
            Ty::Record(_) => {
                let members = self.initializer(ty, false, &mut |this, ty| this.value(ty, 0));
                value(ty, "compound literal", self.cast(ty) + &members.form, members.parts)
            }
        }
    }

    /// It has no side effect.
    pub(super) fn condition(&mut self) -> Node {
        if self.random.percent(25) {
            let mark = self.mark();
            return self.template(Sort::Value(0), "", self.flavour.test, mark, 0);
        }
        Node::new(Sort::Value(0), "", self.random.pick(&["turn % 2", "turn % 2 == 0", "turn < 3", "1"]), [])
    }

    /// A call with this result, or with any.
    pub(super) fn call(&mut self, result: Option<&Ty>, depth: usize) -> Option<Node> {
        if self.frame.is_leaf {
            return None;
        }
        let fits = |ty: &Ty| result.is_none_or(|result| result == ty);
        if let Some(Route { ty: Ty::Callback(marks), node, .. }) =
            self.route(|route| matches!(route.ty, Ty::Callback(marks) if fits(&Ty::Data(marks[2]))))
            && self.random.percent(70)
        {
            let [first, second, result] = signature(marks);
            let parts = [node, self.value(&first, depth), self.value(&second, depth)];
            return Some(value(&result, "indirect call", "@(@, @)", parts));
        }
        // With all the marks changed, a call is well typed if the function is polymorphic.
        let opposites = self.functions.iter().filter(|_| self.carelessness > 0).map(|function| Function {
            parameters: function.parameters.iter().map(Ty::opposite).collect(),
            result: function.result.opposite(),
            name: function.name.clone(),
        });
        let mut known: Vec<_> = self.functions.iter().chain(&self.functions).cloned().chain(opposites).collect();
        known.retain(|function| fits(&function.result));
        let function =
            if self.spare_functions > 0 && self.frame.depth < 2 && (known.is_empty() || self.random.percent(30)) {
                self.spare_functions -= 1;
                let result = result.cloned().unwrap_or_else(|| self.ty(1));
                let mut parameters: Vec<_> = (0..1 + self.random.below(2)).map(|_| self.ty(2)).collect();
                parameters.extend(self.random.percent(50).then(|| result.clone()));
                self.function(parameters, result, false)
            } else if known.is_empty() {
                return None;
            } else {
                known.swap_remove(self.random.below(known.len()))
            };
        Some(self.call_of(&function, "call", depth))
    }

    pub(super) fn call_of(&mut self, function: &Function, rule: &'static str, depth: usize) -> Node {
        let arguments: Vec<_> = function.parameters.iter().map(|ty| self.value(ty, depth)).collect();
        let form = format!("{}({})", function.name, vec!["@"; arguments.len()].join(", "));
        value(&function.result, rule, form, arguments)
    }

    fn callback(&mut self, marks: [Mark; 3]) -> Node {
        let known = self.leaves.iter().find(|leaf| leaf.0 == marks).map(|leaf| leaf.1.clone());
        let name = known.filter(|_| self.random.percent(60)).unwrap_or_else(|| {
            let [first, second, result] = signature(marks);
            self.function(vec![first, second], result, true).name
        });
        self.leaves.insert(0, (marks, name.clone()));
        value(&Ty::Callback(marks), "function pointer", name, [])
    }

    /// Fills in a template of the flavour, in which `s` stands for `same`.
    pub(super) fn template(&mut self, sort: Sort, rule: &'static str, text: &str, same: Mark, depth: usize) -> Node {
        let (mut form, mut parts, mut characters) = (String::new(), Vec::new(), text.chars());
        while let Some(character) = characters.next() {
            let Some(letter) = ['@', '`'].contains(&character).then(|| characters.next()).flatten() else {
                form.push(character);
                continue;
            };
            let data = Ty::Data(match letter.to_ascii_lowercase() {
                'p' => Mark::Plain,
                'm' => Mark::Marked,
                's' => same,
                _ => self.mark(),
            });
            let ty = if letter.is_ascii_uppercase() { data.pointer() } else { data };
            if character == '`' {
                form += &self.spelt(&ty, self.annotations == 100);
            } else {
                form.push('@');
                parts.push(if letter == 'b' { self.block(depth, false) } else { self.value(&ty, depth) });
            }
        }
        Node::new(sort, rule, form, parts)
    }
}
