//! Prepares a program for the policy `qualifiers`, which checks at run time what this module's siblings infer.
//!
//! The core language knows nothing of qualifiers. So the annotations of declarations become tables of [`Rule`]s, and
//! those of statements and casts become calls to *marker* functions, which have rules like any other.

mod markers;

use rustc_hash::FxHashMap;
use tagc_grammar::core;
use tagc_grammar::span::Span;
use tagc_grammar::typed::{Conversion, Expr, ExprKind, ObjectState, Unit};

use super::Options;
use super::annotation::{Annotation, Kind, Level};
use super::declarations::Declarations;
use super::lattice::{Lattice, Set};
use super::subject::Subject;
use crate::program::FunctionRef;
use crate::walk::{self, Node};

/// What happens to a value, or to what is `depth` pointers behind it.
#[derive(Clone, Debug)]
pub struct Rule {
    pub depth: usize,
    pub action: Action,
    pub qualifiers: Set,
    /// Whether it is about a struct, whose state belongs to the place and not to the bytes in it.
    pub on_record: bool,
    /// For messages.
    pub subject: String,
    /// The annotation, unless it is the library's.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Data that is read gets the qualifiers.
    Give,
    /// So does data that is written.
    Soak,
    /// It loses them.
    Drop,
    /// It must be at most them.
    Limit,
    /// It gets these states in place of those of the same orders.
    Become,
    /// It gets them if it has no state of their orders.
    Presume,
    /// The pointer is a handle to one of the library's objects, which starts in these states.
    Open,
}

/// Into [`Twin::rules`].
pub type RuleId = u32;

#[derive(Clone, Debug, Default)]
pub struct FunctionRules {
    pub parameters: Vec<Vec<RuleId>>,
    pub rest: Vec<RuleId>,
    pub result: Vec<RuleId>,
    /// For a library function: whether its model lets qualifiers reach the result itself.
    pub passes_on: bool,
    /// For a marker: whether it runs on entry to a function, on behalf of that function's caller.
    pub on_entry: bool,
    /// By private variable, for its value; and by local object, for its address.
    pub variables: Vec<Vec<RuleId>>,
    pub objects: Vec<Vec<RuleId>>,
    pub is_library: bool,
}

/// The rules of a linked program, by its ids.
#[derive(Debug, Default)]
pub struct Twin {
    pub lattice: Lattice,
    pub rules: Vec<Rule>,
    pub functions: Vec<FunctionRules>,
    /// These two are for the address. An object's rule of depth 0 gives the state in which it starts.
    pub globals: Vec<Vec<RuleId>>,
    pub fields: Vec<Vec<RuleId>>,
    /// For a call that opens a stream with a literal mode: what becomes of each set of states.
    pub modes: FxHashMap<(Span, Set), Set>,
}

/// A name, and where it is defined. That is nowhere for one of the library's.
type Key = (String, Span);

/// The rules by name, until the program is linked.
#[derive(Default)]
pub struct Unlinked {
    twin: Twin,
    functions: FxHashMap<Key, FunctionRules>,
    /// By function and local: the rules for its value, and for its address.
    locals: FxHashMap<(Key, Key), [Vec<RuleId>; 2]>,
    globals: FxHashMap<Key, Vec<RuleId>>,
    /// By record and member.
    fields: FxHashMap<(String, String), Vec<RuleId>>,
    /// By the name in the unit: that in reports, and the rules.
    markers: FxHashMap<String, (&'static str, FunctionRules)>,
}

/// Gathers the rules, and adds the markers to the units.
pub fn prepare(units: &mut [&mut Unit], options: &Options<'_>) -> Unlinked {
    let mut unlinked = Unlinked::default();
    unlinked.twin.lattice = options.lattice.clone().into_owned();
    let declarations = Declarations::new(&units.iter().map(|unit| &**unit).collect::<Vec<_>>(), options);
    unlinked.gather(&declarations);
    let definitions = declarations.program.definitions().filter(|(function, _)| function.unit < declarations.files);
    let models: Vec<_> = definitions.map(|(function, _)| (function, declarations.model(function).clone())).collect();
    for (function, model) in models {
        markers::insert(&mut unlinked, units[function.unit], function.id, &model);
    }
    unlinked
}

impl Unlinked {
    fn rule(
        &mut self,
        depth: usize,
        level: &Level,
        action: Action,
        qualifiers: Set,
        about: (Subject<'_>, Span),
    ) -> Option<RuleId> {
        (!qualifiers.is_empty()).then(|| {
            let (on_record, subject) = (level.kind == Kind::Record, about.0.to_string());
            self.twin.rules.push(Rule { depth, action, qualifiers, on_record, subject, span: about.1 });
            self.twin.rules.len() as RuleId - 1
        })
    }

    /// The flow-insensitive rules of a declaration, whose own level is `first` pointers away.
    fn declared(&mut self, levels: &[Level], first: usize, about: (Subject<'_>, Span)) -> Vec<RuleId> {
        let Lattice { flow_insensitive, on_references, positive, negative, .. } = self.twin.lattice;
        let mut rules = Vec::new();
        for (depth, level) in (first..).zip(levels) {
            let stated = (level.stated & flow_insensitive) - on_references;
            for depth in depth..=depth + usize::from(level.kind == Kind::Arguments) {
                rules.extend(self.rule(depth, level, Action::Limit, stated & negative, about));
                let action = if level.is_const { Action::Give } else { Action::Soak };
                rules.extend(self.rule(depth, level, action, stated & positive, about));
            }
        }
        rules
    }

    /// The rules of a parameter or a result, with those on its own state and on that of a handle.
    fn passed(&mut self, levels: &[Level], about: (Subject<'_>, Span)) -> Vec<RuleId> {
        let Lattice { flow_sensitive, positive, negative, .. } = self.twin.lattice;
        let mut rules = self.declared(levels, 0, about);
        if let Some(level) = levels.first().filter(|level| level.kind == Kind::Scalar) {
            rules.extend(self.rule(0, level, Action::Limit, level.stated & flow_sensitive & negative, about));
            rules.extend(self.rule(0, level, Action::Presume, level.stated & flow_sensitive & positive, about));
        }
        rules
    }

    fn gather(&mut self, declarations: &Declarations<'_>) {
        let (program, lattice) = (&declarations.program, declarations.lattice());
        let mut functions: Vec<_> = declarations.models().map(|(function, _)| function).collect();
        functions.sort();
        functions.into_iter().for_each(|function| self.gather_function(declarations, function));
        for object in program.objects().filter(|&object| program.resolve_object(object.unit, object.id) == object) {
            let (entity, levels) = (&program.object(object).entity, &declarations.global(object).levels);
            let is_users = program.object(object).state != ObjectState::Declared && object.unit < declarations.files;
            let about = (Subject::Variable(entity.name.as_str()), if is_users { entity.span } else { Span::default() });
            let mut rules = self.declared(levels, 1, about);
            let start = |level: &Level| level.stated & lattice.flow_sensitive & lattice.positive;
            rules.extend(self.rule(0, &levels[0], Action::Presume, start(&levels[0]), about));
            if let Some(level) = levels.get(1).filter(|_| !is_users) {
                rules.extend(self.rule(1, level, Action::Open, start(level), about));
            }
            self.globals.insert((entity.name.to_string(), about.1), rules);
        }
        for types in program.units.iter().map(|unit| &unit.types) {
            for (id, field) in
                types.records().flat_map(|(id, record)| record.fields.iter().map(move |field| (id, field)))
            {
                let name = field.name.as_ref().map_or("", |name| name.as_str());
                let (levels, about) =
                    (Annotation::of(types, field.ty, lattice).levels, (Subject::Member(name), field.span));
                let mut rules = self.declared(&levels, 1, about);
                if levels[0].kind == Kind::Record {
                    let start = levels[0].stated & lattice.flow_sensitive & lattice.positive;
                    rules.extend(self.rule(1, &levels[0], Action::Presume, start, about));
                }
                if !rules.is_empty() {
                    self.fields.insert((types.record_name(id), name.to_owned()), rules);
                }
            }
        }
    }

    fn gather_function(&mut self, declarations: &Declarations<'_>, id: FunctionRef) {
        let (function, model, name) =
            (declarations.program.function(id), declarations.model(id), declarations.name(id));
        let (contract, lattice) = (&model.contract, declarations.lattice());
        let body = function.body.as_ref().filter(|_| id.unit < declarations.files);
        let span = if body.is_some() { function.entity.span } else { Span::default() };
        let mut rules = FunctionRules::default();
        for (index, parameter) in contract.parameters.iter().enumerate() {
            let about = (Subject::Argument(name, index), span);
            let mut own = self.passed(&parameter.levels, about);
            if let Some(level) = parameter.levels.get(1).filter(|_| body.is_none()) {
                own.extend(self.rule(
                    1,
                    level,
                    Action::Limit,
                    level.stated & lattice.flow_sensitive & lattice.negative,
                    about,
                ));
                for &(_, state) in model.changes.iter().filter(|change| change.0 == index) {
                    own.extend(self.rule(1, level, Action::Become, state, about));
                }
            }
            rules.parameters.push(own);
        }
        rules.rest = self.declared(contract.rest.as_slice(), 0, (Subject::Rest(name), span));
        rules.result = self.passed(&contract.result.levels, (Subject::Result(name), span));
        rules.passes_on = contract.result.levels.iter().any(|level| level.variable.is_some());
        if let Some(level) = contract.result.levels.get(1).filter(|_| body.is_none()) {
            let states = level.stated & lattice.flow_sensitive & lattice.positive;
            rules.result.extend(self.rule(0, level, Action::Open, states, (Subject::Result(name), span)));
        }
        let key = (if body.is_some() { name } else { function.entity.link_name.as_str() }.to_owned(), span);
        for local in body.iter().flat_map(|body| &body.locals) {
            let annotation = Annotation::of(declarations.program.types(id.unit), local.ty, lattice);
            if !annotation.stated().is_empty() {
                let (about, own) = ((Subject::Variable(local.name.as_str()), local.span), &annotation.levels[0]);
                let mut rules = [0, 1].map(|first| self.declared(&annotation.levels, first, about));
                rules[1].extend(self.rule(
                    0,
                    own,
                    Action::Presume,
                    own.stated & lattice.flow_sensitive & lattice.positive,
                    about,
                ));
                self.locals.insert((key.clone(), (local.name.to_string(), local.span)), rules);
            }
        }
        self.functions.insert(key, rules);
        body.iter()
            .for_each(|body| walk::block(&body.block, &mut |node| self.gather_mode(declarations, id.unit, node)));
    }

    fn gather_mode(&mut self, declarations: &Declarations<'_>, unit: usize, node: Node<'_>) {
        let Node::Expr(Expr { kind: ExprKind::Call(callee, arguments), span, .. }) = node else { return };
        let (Some(function), Some(mut mode)) = (declarations.program.callee(unit, callee), arguments.get(1)) else {
            return;
        };
        while let ExprKind::Convert { conversion: Conversion::Scalar | Conversion::ArrayDecay, operand, .. } =
            &mode.kind
        {
            mode = operand;
        }
        let (ExprKind::String(mode), model) = (&mode.kind, declarations.model(function)) else { return };
        let opened =
            model.contract.result.levels.get(1).map(|level| level.stated & declarations.lattice().flow_sensitive);
        for states in opened.into_iter().chain(model.changes.iter().map(|change| change.1)).filter(|it| !it.is_empty())
        {
            let narrowed = declarations.opened_as(function, &declarations.program.units[unit][*mode].bytes, states);
            // One macro can make two calls at one position.
            self.twin
                .modes
                .entry((*span, states))
                .and_modify(|known| *known = if *known == narrowed { narrowed } else { states })
                .or_insert(narrowed);
        }
    }

    /// Makes the markers part of the library, so that a stop in one is placed at its call.
    pub fn link(mut self, program: &mut core::Program) -> Twin {
        let key = |name: &str, span, is_library| (name.to_owned(), if is_library { Span::default() } else { span });
        for function in &mut program.functions {
            if let Some((name, rules)) = self.markers.remove(&function.name) {
                (function.name, function.library) = (name.to_owned(), true);
                self.twin.functions.push(rules);
                continue;
            }
            let own = key(&function.name, function.span, function.library);
            let mut rules =
                FunctionRules { is_library: function.library, ..self.functions.get(&own).cloned().unwrap_or_default() };
            if !function.library && !self.locals.is_empty() {
                let local = |name: &String, span, which: usize| {
                    self.locals
                        .get(&(own.clone(), (name.clone(), span)))
                        .map(|rules| rules[which].clone())
                        .unwrap_or_default()
                };
                rules.variables = function.variables.iter().map(|it| local(&it.name, it.span, 0)).collect();
                rules.objects = function.objects.iter().map(|it| local(&it.name, it.span, 1)).collect();
            }
            self.twin.functions.push(rules);
        }
        let global = |global: &core::Global| {
            let is_library = program.units[global.unit].library;
            let rules = self.globals.get(&key(&global.name, global.span, is_library));
            rules.filter(|_| !is_library || global.owner.is_none()).cloned().unwrap_or_default()
        };
        let field = |field: &core::Field| {
            self.fields.get(&(field.record.clone(), field.name.clone())).cloned().unwrap_or_default()
        };
        Twin {
            globals: program.globals.iter().map(global).collect(),
            fields: program.fields.iter().map(field).collect(),
            ..self.twin
        }
    }
}
