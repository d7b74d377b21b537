//! Functions and statements.

use super::types::{Mark, Ty, declarator};
use super::values::Need;
use super::{Frame, Function, Route, Writer};
use crate::tree::{Node, Sort};

/// How deep blocks nest.
const DEEPEST: usize = 2;

impl Writer {
    pub(super) fn main(&mut self) {
        for _ in 0..2 + self.random.below(3) {
            self.declaration();
        }
        let count = 3 + self.random.below(8);
        self.statements(count, DEEPEST);
        // A wrong step shows only if the data is used afterwards.
        let mut plain: Vec<_> = self.frame.routes.iter().chain(&self.globals).cloned().collect();
        plain.retain(|route| route.ty == Ty::Data(Mark::Plain));
        for _ in 0..plain.len().min(5) {
            let Route { node, .. } = plain.swap_remove(self.random.below(plain.len()));
            self.frame.body.push(Node::other("sink", self.flavour.sink, [node]));
        }
        let body = Node::lines(std::mem::take(&mut self.frame.body));
        self.items.push(Node::other("", "int main(void) {\n@}", [body]));
    }

    pub(super) fn function(&mut self, parameters: Vec<Ty>, result: Ty, is_leaf: bool) -> Function {
        let function = Function { name: self.name("f"), parameters, result };
        let frame =
            Frame { function: Some(function.clone()), is_leaf, depth: self.frame.depth + 1, ..Frame::default() };
        let (outer, mut declared) = (std::mem::replace(&mut self.frame, frame), Vec::new());
        let names: Vec<_> = function.parameters.iter().map(|_| self.name("p")).collect();
        for (ty, name) in function.parameters.iter().zip(&names) {
            declared.push(declarator(&self.declared(ty), name));
            let routes = self.routes_from(name, ty, false, false);
            self.frame.routes.extend(routes);
        }
        // A statement may need another leaf, and that one yet another.
        let count = if self.frame.depth > 2 { 0 } else { self.random.below(if is_leaf { 3 } else { 4 }) };
        self.statements(count, 1);
        let returned = match self.route(|route| route.ty == function.result) {
            Some(route) if self.random.percent(50) => route.node,
            _ => self.value(&function.result, 1),
        };
        let body = Node::lines(std::mem::replace(&mut self.frame, outer).body);
        let head = declarator(&self.declared(&function.result), &function.name);
        let form = format!("static {head}({}) {{\n@return @;\n}}", declared.join(", "));
        self.items.push(Node::new(Sort::Function(function.name.clone(), names), "", form, [body, returned]));
        self.functions.push(function.clone());
        function
    }

    fn statements(&mut self, count: usize, depth: usize) {
        for _ in 0..count {
            if self.random.percent(15) {
                self.declaration();
            } else {
                let statement = self.statement(depth, false);
                self.frame.body.push(statement);
            }
        }
    }

    /// Often of an alias for something that is there already.
    fn declaration(&mut self) {
        let known = self.route(|route| route.serves(Need::LastingPlace) && route.ty.shape() < 1 << 12);
        let ty = match (known, self.random.below(10)) {
            (Some(route), 0..3) => route.ty.pointer(),
            (Some(route), 3) => self.disguised(route.ty),
            _ => self.ty(2),
        };
        match self.random.below(10) {
            0 => self.allocate(&ty),
            1 => _ = self.global(&ty),
            _ => _ = self.local(&ty, 1),
        }
    }

    /// Its statements nest less than `depth` deep.
    pub(super) fn block(&mut self, depth: usize, in_loop: bool) -> Node {
        let count = if depth == 0 { 0 } else { 1 + self.random.below(2) };
        Node::lines((0..count).map(|_| self.statement(depth - 1, in_loop)).collect())
    }

    /// It changes from one time to the next.
    fn guard(&mut self) -> Node {
        if self.random.percent(50) { Node::new(Sort::Value(0), "", "turn++ % 2", []) } else { self.condition() }
    }

    fn statement(&mut self, depth: usize, in_loop: bool) -> Node {
        let special = match self.random.below(100) {
            0..22 if depth > 0 => Some(self.compound(depth, in_loop)),
            22..27 => self.jump(in_loop),
            27..37 => self.call(None, 1).map(|call| Node::other("", "@;", [call])),
            37..40 => self.recursion(),
            40..46 => Some(self.copy()),
            46..66 => {
                let (template, mark) = (self.random.pick(self.flavour.uses), self.mark());
                Some(self.template(Sort::Other, "use", template, mark, depth.min(1)))
            }
            _ => None,
        };
        special.unwrap_or_else(|| {
            let (ty, target) = self.target();
            Node::other("assignment", "@ = @;", [target, self.value(&ty, 2)])
        })
    }

    fn target(&mut self) -> (Ty, Node) {
        let route = self.route(|route| route.serves(Need::Place)).expect("`main` has variables, the others parameters");
        (route.ty, route.node)
    }

    fn compound(&mut self, depth: usize, in_loop: bool) -> Node {
        let (choice, name) = (self.random.below(10), self.name("i"));
        let block = self.block(depth, in_loop || choice >= 6);
        match choice {
            0..2 => Node::other("branch", "if (@) {\n@}", [self.guard(), block]),
            2..4 => Node::other("branch", "if (@) {\n@} else {\n@}", [self.guard(), block, self.block(depth, in_loop)]),
            4 => {
                let form = self.random.pick(&[
                    "switch (turn++ % 2) {\ncase 0:\n@break;\ndefault:\n@break;\n}",
                    "switch (turn++ % 2) {\ncase 0:\n@default:\n@break;\n}",
                ]);
                Node::other("switch", form, [block, self.block(depth, in_loop)])
            }
            5 => Node::other("goto", format!("if (@) goto {name};\n@{name}:;"), [self.guard(), block]),
            6..8 => Node::other("loop", format!("for (int {name} = 0; {name} < 3; {name}++) {{\n@}}"), [block]),
            8 => Node::other("loop", "while (fuel-- > 0) {\n@}", [block]),
            _ => Node::other("loop", "do {\n@} while (fuel-- > 0);", [block]),
        }
    }

    fn jump(&mut self, in_loop: bool) -> Option<Node> {
        if in_loop {
            return Some(Node::other("jump", self.random.pick(&["if (@) break;", "if (@) continue;"]), [self.guard()]));
        }
        let result = self.frame.function.clone()?.result;
        Some(Node::other("jump", "if (@) return @;", [self.guard(), self.value(&result, 1)]))
    }

    fn recursion(&mut self) -> Option<Node> {
        let function =
            self.frame.function.clone().filter(|_| self.flavour.has_indirect_calls && !self.frame.is_leaf)?;
        let parts = [self.access(&function.result, Need::Place), self.call_of(&function, "recursion", 0)];
        Some(Node::other("", "if (fuel-- > 0) @ = @;", parts))
    }

    /// An assignment that C's types do not see.
    fn copy(&mut self) -> Node {
        let (ty, target) = self.target();
        let from = if self.careless() { ty.opposite() } else { ty.clone() };
        let (function, rule) = self.random.pick(&[("memmove", "library copy"), ("copy_bytes", "copy by bytes")]);
        let form = format!("{function}(&@, &@, sizeof{});", self.cast(&ty));
        Node::other(rule, form, [target, self.access(&from, Need::Place)])
    }
}
