//! Builds the graph of a program: its functions, its static objects and its start.

mod allocators;
mod code;
mod modelled;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use tagc_grammar::span::Span;
use tagc_grammar::typed::{Linkage, ObjectState, StringId, Symbol};

use super::graph::*;
use super::model::Model;
use super::term::Term;
use super::term::names::*;
use crate::program::{FunctionRef, ObjectRef, Program};

/// The C library calls a program's own functions of these names.
const ALLOCATORS: [&str; 4] = ["malloc", "calloc", "realloc", "free"];

pub(super) struct Built<'u> {
    pub graph: Graph<'u>,
    pub main: Option<RoutineId>,
    pub unmodelled: BTreeSet<String>,
}

struct Builder<'p, 'u> {
    program: &'p Program<'u>,
    model: &'p Model,
    graph: Graph<'u>,
    routines: FxHashMap<FunctionRef, RoutineId>,
    /// The bodies of each name that has an inline definition and another. A call may reach any of them (C17 6.7.4).
    inline_rivals: FxHashMap<&'u str, Vec<RoutineId>>,
    /// The addresses of what has been met so far.
    functions: FxHashMap<FunctionRef, Node>,
    statics: FxHashMap<ObjectRef, Node>,
    variables: FxHashMap<String, Node>,
    literals: FxHashMap<&'u [u8], Node>,
    unmodelled: BTreeSet<String>,
    /// The function that is being built, and the moment in it.
    routine: RoutineId,
    state: StateId,
    /// Whether that moment may come twice in one call.
    repeats: bool,
}

pub(super) fn build<'u>(program: &Program<'u>, model: &Model) -> Built<'u> {
    let (routines, inline_rivals, functions, statics, variables, literals, unmodelled) = Default::default();
    let (graph, routine, state, repeats) = (Graph::new(), START, ANY_TIME, false);
    let mut builder = Builder {
        program,
        model,
        graph,
        routines,
        inline_rivals,
        functions,
        statics,
        variables,
        literals,
        unmodelled,
        routine,
        state,
        repeats,
    };
    let mut main = None;
    for (function, body) in program.definitions() {
        let entity = &program.function(function).entity;
        let id = builder.graph.routine(entity.name.as_str(), body.parameters.len());
        builder.graph.routines[id].function = Some(function);
        builder.routines.insert(function, id);
        if entity.link_name.as_str() == "main" && program.resolve_function(function.unit, function.id) == function {
            main = main.filter(|_| entity.linkage != Linkage::External).or(Some(function));
        }
    }
    builder.find_inline_rivals();
    builder.graph.is_library = main.is_none();
    program.objects().for_each(|object| builder.initialise(object));
    builder.start(main);
    for (function, body) in program.definitions() {
        code::define(&mut builder, function, body);
    }
    allocators::separate(&mut builder.graph);
    Built { main: main.map(|main| builder.routines[&main]), graph: builder.graph, unmodelled: builder.unmodelled }
}

impl<'u> Builder<'_, 'u> {
    fn start(&mut self, main: Option<FunctionRef>) {
        for (function, _) in self.program.definitions() {
            let (details, id) = (self.program.function(function), self.routines[&function]);
            let is_exported = details.entity.linkage == Linkage::External;
            let is_allocator = is_exported && ALLOCATORS.contains(&details.entity.link_name.as_str());
            if details.constructor.or(details.destructor).is_some() || is_allocator {
                let callee = self.function(function);
                self.call(callee, vec![ANYTHING; self.graph.routines[id].parameters.len()], details.entity.span);
            }
            if is_exported && main.is_none() {
                let routine = &self.graph.routines[id];
                for &input in routine.parameters.iter().chain([&routine.rest]) {
                    self.graph.sources[input].push(Source::Passed(ANYTHING));
                }
                self.graph.handed_out.push(routine.result);
            }
        }
        let Some(main) = main else { return };
        let span = self.program.function(main).entity.span;
        let command_line = Term::plain(COMMAND_LINE, []);
        let count = self.graph.recipe(command_line.clone(), &[], ANY_TIME);
        let mut arguments = vec![self.graph.node([Source::Made(count)])];
        arguments.push(self.fixed_value(&Term::plain(POINTER, [command_line])));
        if self.graph.routines[self.routines[&main]].parameters.len() > 2 {
            self.use_whole_environment(span, "hands the whole environment to `main`");
            arguments.push(self.fixed_value(&Term::plain(POINTER, [Term::plain(ENVIRONMENT, [Term::Top])])));
        }
        let callee = self.function(main);
        self.call(callee, arguments, span);
    }

    fn initialise(&mut self, object: ObjectRef) {
        let details = self.program.object(object);
        if details.state == ObjectState::Declared {
            return;
        }
        let address = self.object(object.unit, object.id);
        if self.graph.is_library && details.entity.linkage == Linkage::External {
            self.graph.kept.push(address);
        }
        for relocation in &details.image.relocations {
            let target = match relocation.target {
                Symbol::Function(id) => self.function(self.program.resolve_function(object.unit, id)),
                Symbol::Object(id) => self.named_object(object.unit, id, relocation.span),
                Symbol::String(id) => self.literal(object.unit, id),
            };
            let value = self.graph.step(target, Step::By(relocation.addend));
            let place = self.graph.step(address, Step::By(relocation.offset as i64));
            self.store(place, 8, value);
        }
    }

    fn literal(&mut self, unit: usize, id: StringId) -> Node {
        let (bytes, graph) = (self.program.units[unit][id].bytes.as_slice(), &mut self.graph);
        *self.literals.entry(bytes).or_insert_with(|| {
            let object = graph.object(Kind::Literal(bytes), None);
            graph.address(object)
        })
    }

    /// The address of a static object that the source mentions here.
    fn named_object(&mut self, unit: usize, id: tagc_grammar::typed::ObjectId, span: Span) -> Node {
        let entity = &self.program.object(self.program.resolve_object(unit, id)).entity;
        if entity.link_name.as_str() == "environ" || entity.name.as_str() == "environ" {
            self.use_whole_environment(span, "uses `environ`");
        }
        self.object(unit, id)
    }

    fn use_whole_environment(&mut self, span: Span, deed: &str) {
        self.graph.has_environ = true;
        self.act(Term::plain(READING_ENVIRONMENT, [Term::Top]), &[], ANY_TIME, span, deed.to_owned());
    }

    fn object(&mut self, unit: usize, id: tagc_grammar::typed::ObjectId) -> Node {
        let object = self.program.resolve_object(unit, id);
        if let Some(&address) = self.statics.get(&object) {
            return address;
        }
        let details = self.program.object(object);
        let (name, is_defined) = (details.entity.link_name.as_str(), details.state != ObjectState::Declared);
        // The library uses a program's own definition of one of its variables.
        let address = if details.entity.linkage == Linkage::External && self.variable_model(name).is_some() {
            let address = self.variable(name);
            if is_defined && !details.image.bytes.is_empty() {
                self.graph.kept.push(address);
            }
            address
        } else {
            let created = self.graph.object(Kind::Static(&details.image.bytes), None);
            let address = self.graph.address(created);
            if !is_defined {
                self.graph.kept.push(address);
                self.graph.has_foreign_code = true;
            }
            address
        };
        self.statics.insert(object, address);
        address
    }

    /// The address of a function.
    fn function(&mut self, function: FunctionRef) -> Node {
        if let Some(&address) = self.functions.get(&function) {
            return address;
        }
        let entity = &self.program.function(function).entity;
        let rivals = self.inline_rivals.get(entity.link_name.as_str()).filter(|_| entity.linkage == Linkage::External);
        let address = match rivals.cloned() {
            Some(mut rivals) => {
                if self.entry(entity.link_name.as_str()).is_some() {
                    rivals.push(self.stand_in(function));
                }
                let each: Vec<_> = rivals.into_iter().map(|it| Source::Copy(self.graph.function_address(it))).collect();
                self.graph.node(each)
            }
            None => {
                let routine = self.routines.get(&function).copied().unwrap_or_else(|| self.stand_in(function));
                self.graph.function_address(routine)
            }
        };
        self.functions.insert(function, address);
        address
    }

    fn find_inline_rivals(&mut self) {
        let mut bodies = FxHashMap::<_, (bool, Vec<_>)>::default();
        for (function, _) in self.program.definitions() {
            let details = self.program.function(function);
            if details.entity.linkage == Linkage::External {
                let (has_inline, all) = bodies.entry(details.entity.link_name.as_str()).or_default();
                *has_inline |= details.inline_only;
                all.push(self.routines[&function]);
            }
        }
        bodies.retain(|name, (has_inline, all)| *has_inline && (all.len() > 1 || self.entry(name).is_some()));
        self.inline_rivals = bodies.into_iter().map(|(name, (_, all))| (name, all)).collect();
    }

    /// Builds something as part of another function, and comes back.
    fn within<T>(&mut self, routine: RoutineId, state: StateId, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.routine, self.state, self.repeats);
        (self.routine, self.state, self.repeats) = (routine, state, false);
        let done = work(self);
        (self.routine, self.state, self.repeats) = outer;
        done
    }

    fn call(&mut self, callee: Node, arguments: Vec<Node>, span: Span) -> Node {
        let result = self.graph.node([Source::Result(self.graph.calls.len())]);
        let Self { routine: caller, state, repeats, .. } = *self;
        self.graph.calls.push(Call { caller, callee, arguments, result, state, repeats, allocates: false, span });
        result
    }

    fn give_back(&mut self, value: Node) {
        let routine = &mut self.graph.routines[self.routine];
        routine.returns.push((value, self.state));
        self.graph.sources[routine.result].push(Source::Copy(value));
    }

    fn act(&mut self, effect: Term, arguments: &[Node], state: StateId, span: Span, deed: String) {
        let recipe = self.graph.recipe(effect, arguments, state);
        self.graph.routines[self.routine].acts.push(Act { recipe, span, deed });
    }

    fn write(&mut self, target: Node, size: u64, content: Content, is_initial: bool) {
        self.state = self.graph.state(State::After(self.state, self.graph.writes.len()));
        self.graph.writes.push(Write { routine: self.routine, target, size, content, is_initial, state: self.state });
    }

    fn store(&mut self, target: Node, size: u64, value: Node) {
        if target == NOTHING {
            return;
        }
        let constant = if value == NOTHING { Some(0) } else { self.graph.constant(value) };
        if constant.is_none() {
            self.graph.stores.push((target, size, value));
        }
        self.write(target, size, if constant == Some(0) { Content::Zero } else { Content::Value(value) }, false);
    }
}
