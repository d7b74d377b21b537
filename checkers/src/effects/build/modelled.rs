//! Adds a call of a function without a body to the graph, as its model describes it.

use tagc_grammar::span::Span;
use tagc_grammar::types::{TypeId, Types};

use super::Builder;
use crate::effects::graph::*;
use crate::effects::model::{Entry, Model};
use crate::effects::term::Term;
use crate::effects::term::names::*;
use crate::program::FunctionRef;

/// An argument, with the size of what a write through it fills, or `END` if it may be an array.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub node: Node,
    pub size: u64,
}

/// One call, while its model is applied.
struct Application {
    /// The call's own, and after them the library's variables that the model mentions.
    arguments: Vec<Node>,
    given: usize,
    named: usize,
    /// The moment before the call.
    state: StateId,
    /// Whether the model is a user's, whose `{}` may hide any pointer.
    is_foreign: bool,
}

/// What a value is used as.
#[derive(Clone, Copy, PartialEq)]
enum Class {
    Pointer,
    /// An integer that has room for a pointer.
    Wide,
    Narrow,
}

fn class(types: &Types, ty: TypeId) -> Class {
    match types.size(ty) {
        _ if types.is_pointer(ty) || types.record_id(ty).is_some() => Class::Pointer,
        Some(8..) if types.is_integer(ty) => Class::Wide,
        _ => Class::Narrow,
    }
}

impl<'p> Builder<'p, '_> {
    pub(super) fn variable_model(&self, name: &str) -> Option<&'p Term> {
        self.model.variable(name).or_else(|| Model::built_in().variable(name))
    }

    /// The address of a variable that a model declares.
    pub(super) fn variable(&mut self, name: &str) -> Node {
        if let Some(&address) = self.variables.get(name) {
            return address;
        }
        let object = self.graph.object(Kind::Static(&[]), None);
        let address = self.graph.address(object);
        self.variables.insert(name.to_owned(), address);
        match self.variable_model(name) {
            None | Some(Term::Top) => {
                self.graph.kept.push(address);
                self.graph.has_foreign_code |= self.model.variable(name).is_some();
            }
            Some(term) if term.parts().0 == CALL => {
                self.graph.kept.push(address);
                self.within(START, ANY_TIME, |builder| builder.call(ANYTHING, Vec::new(), Span::default()));
            }
            Some(term) => {
                // One variable's term may mention another, and so on without bound.
                let value =
                    if term.any(&|term| matches!(term, Term::Variable(_))) { ANYTHING } else { self.fixed_value(term) };
                self.within(START, ANY_TIME, |builder| builder.store(address, END, value));
            }
        }
        address
    }

    /// A pointer that exists when the program starts.
    pub(super) fn fixed_value(&mut self, term: &Term) -> Node {
        let call = Application { arguments: Vec::new(), given: 0, named: 0, state: ANY_TIME, is_foreign: false };
        self.within(START, ANY_TIME, |builder| builder.value(term, &call, Class::Pointer))
    }

    /// A function that does nothing but call this one, for a pointer to lead to.
    pub(super) fn stand_in(&mut self, function: FunctionRef) -> RoutineId {
        let entity = &self.program.function(function).entity;
        let named = self.entry(entity.link_name.as_str()).map_or(0, |(entry, _)| entry.named);
        let count = self.program.signature(function).parameters.len().max(named);
        let id = self.graph.routine(entity.name.as_str(), count);
        let mut nodes = self.graph.routines[id].parameters.clone();
        // A format cannot tell which of the rest it is given.
        let rest = self.graph.routines[id].rest;
        nodes.push(self.graph.node([Source::Passed(rest), Source::Computed(rest)]));
        let operands: Vec<_> = nodes.into_iter().map(|node| Operand { node, size: END }).collect();
        self.within(id, ENTRY, |builder| {
            let result = builder.call_modelled(function, &operands, Span::default());
            builder.give_back(result);
        });
        id
    }

    /// With whether it is the user's.
    pub(super) fn entry(&self, name: &str) -> Option<(&'p Entry, bool)> {
        let built_in = || Model::built_in().function(name).map(|entry| (entry, false));
        self.model.function(name).map(|entry| (entry, true)).or_else(built_in)
    }

    pub(super) fn call_modelled(&mut self, function: FunctionRef, operands: &[Operand], span: Span) -> Node {
        let name = self.program.function(function).entity.link_name.as_str();
        let (arguments, deed): (Vec<_>, _) = (operands.iter().map(|it| it.node).collect(), format!("calls `{name}`"));
        let Some((entry, is_foreign)) = self.entry(name) else {
            self.unmodelled.insert(name.to_owned());
            self.graph.kept.extend(arguments);
            self.graph.has_foreign_code = true;
            self.act(Term::plain(UNKNOWN, [Term::text(name.as_bytes())]), &[], ANY_TIME, span, deed);
            self.graph.own_calls.insert(self.graph.calls.len());
            self.call(ANYTHING, Vec::new(), span);
            return ANYTHING;
        };
        self.graph.has_foreign_models |= is_foreign;
        self.graph.sets_environment |= entry.effects.iter().any(|effect| effect.parts().0 == CHANGING_ENVIRONMENT);
        let (given, named, state) = (arguments.len(), entry.named, self.state);
        let mut call = Application { arguments, given, named, state, is_foreign };
        for (parameter, content) in &entry.outputs {
            let positions = if let Term::Argument(index) = *parameter { index..index + 1 } else { named..given };
            for position in positions.filter(|&position| position < given) {
                let content = self.bind(content, &mut call, (*parameter == Term::Rest).then_some(position));
                self.leave(operands[position], &content, &call);
            }
        }
        // An effect may come before or after the outputs are written.
        let during = self.graph.merge(state, self.state);
        for effect in &entry.effects {
            let effect = self.bind(effect, &mut call, None);
            if !self.perform(&effect, &call, span) {
                self.act(effect, &call.arguments, during, span, deed.clone());
            }
        }
        let result = self.bind(&entry.result, &mut call, None);
        let class = class(self.program.types(function.unit), self.program.signature(function).result);
        self.value(&result, &call, class)
    }

    /// Puts arguments in the place of `...` and of variables. In the output for `...`, that means the one at `current`.
    fn bind(&mut self, term: &Term, call: &mut Application, current: Option<usize>) -> Term {
        let rest = (call.named..call.given).map(Term::Argument);
        match term {
            Term::Argument(index) if *index >= call.given => Term::Top,
            Term::Rest => current.map_or_else(|| Term::Either(rest.collect()), Term::Argument),
            Term::Variable(name) => {
                let from = self.variable(name);
                call.arguments.push(self.graph.node([Source::Load { from, size: 8, is_pointer: true }]));
                Term::Argument(call.arguments.len() - 1)
            }
            Term::Made(name, operands) => {
                let mut bound = Vec::new();
                for operand in operands.iter() {
                    match operand {
                        Term::Rest if matches!(&**name, FORMAT | CALL) => bound.extend(rest.clone()),
                        _ => bound.push(self.bind(operand, call, current)),
                    }
                }
                Term::Made(name.clone(), bound.into())
            }
            Term::Either(all) => Term::Either(all.iter().map(|term| self.bind(term, call, current)).collect()),
            _ => term.clone(),
        }
    }

    /// Carries out an effect that is only on the program's own memory and functions. Gives whether it is one.
    fn perform(&mut self, effect: &Term, call: &Application, span: Span) -> bool {
        let mut pointer = |term| self.value(term, call, Class::Pointer);
        match effect.parts() {
            (KEEP, [kept]) => {
                let kept = pointer(kept);
                self.graph.kept.push(kept);
            }
            (STORE, [target, content]) => {
                let node = pointer(target);
                self.leave(Operand { node, size: END }, content, call);
            }
            (MOVE, [to, from]) => {
                let (to, from) = (pointer(to), pointer(from));
                self.move_pointers(to, from, END);
            }
            (ASSIGN, [variable, value]) => {
                let (variable, value) = (pointer(variable), pointer(value));
                if let [Source::Load { from, .. }] = *self.graph.sources[variable] {
                    self.store(from, 8, value);
                }
            }
            (CALL, [callee, operands @ ..]) => {
                let is_unknown = *callee == Term::Top;
                let (callee, mut arguments): (_, Vec<_>) = (pointer(callee), operands.iter().map(pointer).collect());
                if operands.is_empty() && !is_unknown {
                    arguments = vec![ANYTHING; 16];
                }
                // It may come at any later time, as with `atexit`.
                let result = self.within(self.routine, ANY_TIME, |builder| builder.call(callee, arguments, span));
                self.graph.kept.push(result);
                self.graph.own_calls.insert(self.graph.calls.len() - 1);
            }
            _ => return false,
        }
        true
    }

    pub(super) fn move_pointers(&mut self, to: Node, from: Node, size: u64) {
        let moved = self.graph.node([Source::Load { from, size, is_pointer: true }]);
        self.graph.stores.push((to, size, moved));
    }

    /// Leaves `content` where `target` points.
    fn leave(&mut self, target: Operand, content: &Term, call: &Application) {
        let (node, mut size) = (target.node, if call.is_foreign { END } else { target.size });
        let constant = |builder: &Self, term: &Term| match *term {
            Term::Argument(index) => builder.graph.constant(call.arguments[index]),
            Term::Number(number) => Some(number),
            _ => None,
        };
        let is_old = |term: &Term| matches!(*term, Term::Argument(index) if call.arguments[index] == node);
        let mut may_fail = false;
        let content = match (content, content.parts()) {
            (Term::Bottom, _) => return,
            (_, (POINTER, [value])) => {
                let value = self.value(value, call, Class::Pointer);
                return self.store(node, 8, value);
            }
            (_, (FILL, [byte])) => {
                let byte = self.value(byte, call, Class::Narrow);
                // It may fill no byte at all.
                let before = self.state;
                self.store(node, size, byte);
                self.state = self.graph.merge(before, self.state);
                return;
            }
            (Term::Either(all), _) if all.iter().any(is_old) => {
                may_fail = true;
                Term::Either(all.iter().filter(|term| !is_old(term)).cloned().collect())
            }
            (_, (CUT, [_, limit])) => {
                may_fail = constant(self, limit).is_none_or(|limit| limit == 0);
                content.clone()
            }
            (_, (OVERLAY, [_, _, limit])) => {
                size = constant(self, limit).map_or(END, |limit| limit as u64);
                content.clone()
            }
            _ => content.clone(),
        };
        if call.is_foreign && content.alternatives().contains(&Term::Top) {
            self.graph.stores.push((node, size, ANYTHING));
            self.graph.has_foreign_code = true;
        }
        let recipe = self.graph.recipe(content, &call.arguments, call.state);
        self.write(node, size, Content::Text { recipe, may_fail }, false);
    }

    /// The value that a term stands for. A pointer to a string that no argument points to leads to a new object.
    fn value(&mut self, term: &Term, call: &Application, class: Class) -> Node {
        match (term, term.parts()) {
            (Term::Argument(index), _) => call.arguments[*index],
            (Term::Number(0), _) if class == Class::Pointer => NOTHING,
            (Term::Number(number), _) => self.graph.number(*number),
            (Term::Either(all), _) => {
                let all: Vec<_> = all.iter().map(|term| Source::Copy(self.value(term, call, class))).collect();
                self.graph.node(all)
            }
            (Term::Top, _) if class == Class::Pointer || class == Class::Wide && call.is_foreign => {
                self.graph.has_foreign_code |= call.is_foreign;
                ANYTHING
            }
            (_, (PART, [whole])) if class == Class::Pointer => {
                let whole = self.value(whole, call, class);
                self.graph.step(whole, Step::Index(1))
            }
            (_, (ELEMENT, [array])) => {
                let array = self.value(array, call, Class::Pointer);
                let from = self.graph.step(array, Step::Index(1));
                self.graph.node([Source::Load { from, size: 8, is_pointer: true }])
            }
            (_, (STREAM, _)) => self.create(Kind::Stream, term, call, class),
            _ if class == Class::Pointer => self.create(Kind::Heap, term, call, class),
            _ => {
                let recipe = self.graph.recipe(term.clone(), &call.arguments, call.state);
                self.graph.node([Source::Made(recipe)])
            }
        }
    }

    fn create(&mut self, kind: Kind<'static>, content: &Term, call: &Application, class: Class) -> Node {
        let object = self.graph.object(kind, Some(self.routine));
        self.graph.objects[object].is_single = !self.repeats;
        let address = self.graph.address(object);
        match content.parts() {
            _ if *content == Term::Bottom => self.graph.allocations.extend([address]),
            (POINTER, [element]) => {
                let element = self.value(element, call, Class::Pointer);
                self.store(address, END, element);
            }
            (name, _) => {
                self.graph.environment.extend((name == ENVIRONMENT).then_some(object));
                let recipe = self.graph.recipe(content.clone(), &call.arguments, call.state);
                self.write(address, END, Content::Text { recipe, may_fail: false }, true);
            }
        }
        if class == Class::Pointer {
            return address;
        }
        // A descriptor, which as a number may come from anywhere.
        let number = self.graph.node([Source::Compared(ANYTHING)]);
        self.graph.node([Source::Copy(address), Source::Passed(number)])
    }
}
