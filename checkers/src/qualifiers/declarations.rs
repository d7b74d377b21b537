//! What is declared of each function and global: by all the files, by the user's preludes and by the built-in ones.

use std::collections::BTreeSet;

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;
use tagc_grammar::typed::{Body, Conversion, Expr, ExprKind, Function, Linkage, ObjectState, StmtKind, Unit};
use tagc_grammar::types::Types;

use super::Options;
use super::annotation::{Annotation, Contract};
use super::lattice::{Lattice, Qualifier, Set};
use crate::program::{FunctionRef, ObjectRef, Program};
use crate::walk::{self, Node};

/// All that is known of a function but its body.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub contract: Contract,
    /// From the `change_type(*parameter, T)` of a prelude's stub: the parameter's number, and the new state.
    pub changes: Vec<(usize, Set)>,
    /// Whether it is in a prelude or in the C library, or has annotations.
    pub known: bool,
}

pub struct Declarations<'u> {
    /// The user's units, and then their preludes.
    pub program: Program<'u>,
    pub options: &'u Options<'u>,
    /// Of the functions that are defined or used.
    models: FxHashMap<FunctionRef, Model>,
    globals: FxHashMap<ObjectRef, Annotation>,
    /// The functions with a body, each after those that it names; those that name each other are together.
    pub components: Vec<Vec<FunctionRef>>,
    /// The functions that each body names.
    pub mentions: FxHashMap<FunctionRef, Vec<FunctionRef>>,
    /// How many of the program's units are no preludes.
    pub files: usize,
}

impl<'u> Declarations<'u> {
    pub fn new(units: &[&'u Unit], options: &'u Options<'u>) -> Self {
        let program = Program::new(units.iter().copied().chain(options.preludes.iter()));
        let mentions: FxHashMap<_, _> =
            program.definitions().map(|(function, body)| (function, mentions(&program, function.unit, body))).collect();
        let components = components(&program, &mentions);
        let (models, globals) = Default::default();
        let mut this = Self { program, options, models, globals, components, mentions, files: units.len() };
        this.gather_functions();
        this.gather_globals();
        this
    }

    pub fn lattice(&self) -> &'u Lattice {
        &self.options.lattice
    }

    /// `function` is resolved, and is defined or used.
    pub fn model(&self, function: FunctionRef) -> &Model {
        &self.models[&function]
    }

    pub fn models(&self) -> impl Iterator<Item = (FunctionRef, &Model)> {
        self.models.iter().map(|(function, model)| (*function, model))
    }

    pub fn models_mut(&mut self) -> impl Iterator<Item = (&'u Function, &mut Model)> {
        self.models.iter_mut().map(|(function, model)| (self.program.function(*function), model))
    }

    /// `object` is resolved.
    pub fn global(&self, object: ObjectRef) -> &Annotation {
        &self.globals[&object]
    }

    pub fn name(&self, function: FunctionRef) -> &'u str {
        self.program.function(function).entity.name.as_str()
    }

    /// The functions that are used but have neither body nor model.
    pub fn unmodelled(&self) -> Vec<String> {
        let unknown = self.models().filter(|(id, model)| !model.known && self.program.function(*id).body.is_none());
        unknown.map(|(id, _)| self.name(id).to_owned()).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// What a mode such as `"r"` makes of the stream states `opened`, if `function` takes a mode as its second argument.
    pub fn opened_as(&self, function: FunctionRef, mode: &[u8], opened: Set) -> Set {
        const OPENERS: [&str; 6] = ["fopen", "fopen64", "fdopen", "freopen", "freopen64", "popen"];
        let access = match mode.first() {
            _ if mode.contains(&b'+') || !OPENERS.contains(&self.name(function)) => return opened,
            Some(b'r') => "read",
            Some(b'w' | b'a') => "write",
            _ => return opened,
        };
        let narrow = |state: Qualifier| {
            let rest = self.lattice().name(state).strip_prefix("$readwrite")?;
            self.lattice().find(&format!("{access}{rest}"))
        };
        opened.iter().map(|state| narrow(state).unwrap_or(state)).collect()
    }

    fn gather_functions(&mut self) {
        let (program, lattice) = (&self.program, &*self.options.lattice);
        let mut used: Vec<_> =
            self.mentions.iter().flat_map(|(user, used)| used.iter().chain([user])).copied().collect();
        for object in program.objects() {
            for value in program.object(object).initializer.iter().flat_map(walk::values) {
                Node::Expr(value).walk(&mut |node| used.extend(named_function(program, object.unit, node)));
            }
        }
        used.into_iter().for_each(|function| _ = self.models.entry(function).or_default());
        let mut in_preludes = Vec::new();
        for declared in program.declarations() {
            let resolved = program.resolve_function(declared.unit, declared.id);
            let Some(model) = self.models.get_mut(&resolved) else { continue };
            let (types, function) = (program.types(declared.unit), program.function(declared));
            let contract = Contract::of(types, program.signature(declared), lattice);
            let annotated = !contract.stated().is_empty() || contract.is_polymorphic();
            model.known |= annotated || declared.unit >= self.files;
            model.contract.add(&contract);
            if declared.unit >= self.files && (annotated || function.body.is_some()) {
                in_preludes.push(resolved);
            }
            if declared.unit >= self.files && declared != resolved {
                model.changes.extend(changes(types, function, lattice));
            }
        }
        for (&id, model) in self.models.iter_mut().filter(|(id, _)| !in_preludes.contains(id)) {
            let function = program.function(id);
            let name = function.entity.link_name.as_str();
            if function.entity.linkage != Linkage::External || function.body.is_some() && name != "main" {
                continue;
            }
            let mut described = false;
            for prelude in &self.options.built_in {
                let (types, Some(stub)) = (&prelude.unit.types, prelude.function(name)) else { continue };
                model.contract.add(&Contract::of(types, types.signature(stub.entity.ty).expect("a function"), lattice));
                model.changes.extend(changes(types, stub, lattice));
                described = true;
            }
            if !described && (name.starts_with("__builtin_") || (self.options.is_in_library)(name)) {
                pass_numbers_on(&mut model.contract);
                described = true;
            }
            model.known |= described;
        }
    }

    fn gather_globals(&mut self) {
        let (program, lattice) = (&self.program, &*self.options.lattice);
        for declared in program.objects() {
            let (resolved, entity) =
                (program.resolve_object(declared.unit, declared.id), &program.object(declared).entity);
            let annotation = self.globals.entry(resolved).or_default();
            annotation.add(&Annotation::of(program.types(declared.unit), entity.ty, lattice));
            for prelude in
                self.options.built_in.iter().filter(|_| program.object(resolved).state == ObjectState::Declared)
            {
                if let Some(object) = prelude.object(entity.link_name.as_str()) {
                    annotation.add(&Annotation::of(&prelude.unit.types, object.entity.ty, lattice));
                }
            }
        }
    }
}

/// Makes the result of a function of numbers depend on all of them.
fn pass_numbers_on(contract: &mut Contract) {
    if contract.parameters.iter().chain([&contract.result]).all(|annotation| annotation.levels.len() == 1) {
        for annotation in contract.parameters.iter_mut().chain([&mut contract.result]) {
            annotation.levels[0].variable.get_or_insert(1);
        }
    }
}

fn changes(types: &Types, stub: &Function, lattice: &Lattice) -> Vec<(usize, Set)> {
    let change = |body: &Body, kind: &StmtKind| {
        let StmtKind::ChangeType(Expr { kind: ExprKind::Deref(pointer), .. }, ty) = kind else { return None };
        let ExprKind::Convert { conversion: Conversion::Load, operand, .. } = &pointer.kind else { return None };
        let ExprKind::Local(local) = operand.kind else { return None };
        let state = Annotation::of(types, *ty, lattice).levels[0].stated & lattice.flow_sensitive;
        (local.index() < body.parameters.len() && !state.is_empty()).then_some((local.index(), state))
    };
    stub.body.iter().flat_map(|body| body.block.statements.iter().filter_map(|stmt| change(body, &stmt.kind))).collect()
}

fn named_function(program: &Program<'_>, unit: usize, node: Node<'_>) -> Option<FunctionRef> {
    let Node::Expr(Expr { kind: ExprKind::Function(id), .. }) = node else { return None };
    Some(program.resolve_function(unit, *id))
}

/// Once for each time that it is named.
fn mentions(program: &Program<'_>, unit: usize, body: &Body) -> Vec<FunctionRef> {
    let cleanups = body.locals.iter().filter_map(|local| local.cleanup);
    let mut named: Vec<_> = cleanups.map(|id| program.resolve_function(unit, id)).collect();
    walk::block(&body.block, &mut |node| named.extend(named_function(program, unit, node)));
    named
}

fn components(program: &Program<'_>, mentions: &FxHashMap<FunctionRef, Vec<FunctionRef>>) -> Vec<Vec<FunctionRef>> {
    let mut graph = DiGraph::<FunctionRef, ()>::new();
    let nodes: FxHashMap<FunctionRef, NodeIndex> =
        program.definitions().map(|(id, _)| (id, graph.add_node(id))).collect();
    for (user, _) in program.definitions() {
        for &used in mentions[&user].iter().filter_map(|used| nodes.get(used)) {
            graph.add_edge(nodes[&user], used, ());
        }
    }
    let functions = |component: Vec<NodeIndex>| component.into_iter().map(|node| graph[node]).collect();
    petgraph::algo::tarjan_scc(&graph).into_iter().map(functions).collect()
}
