//! What a program can do to the system: dependent types and effects, after Teller's Extrapol.
//!
//! The program becomes a `graph` of values. `points` finds what they point to, `describe` gives them terms, and
//! `spread` carries each effect up the calls. [`allow`] is the allow-list, which the policy `effects` shares.

pub mod allow;
mod arguments;
mod build;
mod describe;
mod graph;
mod model;
mod points;
mod report;
mod spread;
mod term;
mod words;

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use tagc_grammar::span::Span;
use tagc_grammar::typed::{Linkage, Unit};

use crate::finding::{Analysis, Finding, Step};
use crate::program::{FunctionRef, Program};
use allow::AllowList;
use arguments::Uses;
use describe::{Describer, View};
use graph::{RoutineId, START, Source};
pub use model::Model;
use spread::Effects;
pub use term::{Term, names, quoted};
pub use words::sentence;

/// A function with more effects than this is shown without those that another includes.
const MOST_SHOWN: usize = 16;

#[derive(Clone, Debug)]
pub struct Effect {
    pub term: Term,
    /// Where it takes place.
    pub span: Span,
    /// The calls that lead there, the outermost first.
    pub chain: Vec<Step>,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub input: Term,
    /// What the function leaves where the argument points, if it writes there.
    pub output: Option<Term>,
    /// Whether the function may hold on to it.
    pub is_kept: bool,
}

#[derive(Clone, Debug)]
pub struct FunctionReport {
    pub name: String,
    pub span: Span,
    pub is_static: bool,
    pub parameters: Vec<Parameter>,
    pub effects: Vec<Effect>,
    pub result: Term,
}

#[derive(Clone, Debug, Default)]
pub struct Report {
    /// In the order of the source.
    pub functions: Vec<FunctionReport>,
    /// How many static functions are not among them.
    pub left_out: usize,
    /// Those of a run or, if there is no `main`, of all the exported functions together. None depends on an argument.
    pub effects: Vec<Effect>,
    pub has_main: bool,
    /// The functions that are used but have neither body nor model, sorted.
    pub unmodelled: Vec<String>,
}

/// Which functions get a report of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    None,
    /// All, but only the exported ones if there are more than this many.
    UpTo(usize),
}

/// `model` adds to that of the C library. Call it inside [`tagc_grammar::stack::with_room`].
pub fn check(units: &[&Unit], model: &Model, detail: Detail) -> Report {
    let program = Program::new(units.iter().copied());
    let mut built = build::build(&program, model);
    let points = points::solve(&mut built.graph);
    let mut describer = Describer::new(&built.graph, &points);
    let effects = spread::spread(&mut describer);
    let defined = built.graph.routines.iter().enumerate().filter_map(|(id, routine)| Some((id, routine.function?)));
    let (mut defined, is_exported): (Vec<_>, _) =
        (defined.collect(), |function| program.function(function).entity.linkage == Linkage::External);
    defined.sort_by_key(|&(_, function)| (function.unit, program.function(function).entity.span));
    let exported = defined.iter().filter(|entry| built.main.is_none() && is_exported(entry.1)).map(|entry| entry.0);

    let mut reporter = Reporter { program: &program, describer, effects, main: built.main };
    let mut report = Report {
        effects: reporter.closed_effects([START].into_iter().chain(exported)),
        has_main: built.main.is_some(),
        unmodelled: built.unmodelled.into_iter().collect(),
        ..Report::default()
    };
    if let Detail::UpTo(most) = detail {
        let (uses, count) = (Uses::find(&reporter.describer), defined.len());
        defined.retain(|&(id, function)| count <= most || is_exported(function) || Some(id) == built.main);
        report.functions = defined.iter().map(|&(id, function)| reporter.function(id, function, &uses)).collect();
        report.left_out = count - defined.len();
    }
    report
}

struct Reporter<'g, 'u> {
    program: &'g Program<'u>,
    describer: Describer<'g, 'u>,
    effects: Effects,
    main: Option<RoutineId>,
}

impl Reporter<'_, '_> {
    fn effect(&self, fact: usize, term: Term) -> Effect {
        Effect { term, span: self.effects.origin(fact), chain: self.effects.chain(fact, self.describer.graph) }
    }

    /// The effects of these functions, whatever their arguments.
    fn closed_effects(&mut self, routines: impl Iterator<Item = RoutineId>) -> Vec<Effect> {
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        let mut facts: Vec<_> = routines.flat_map(|routine| self.effects.of(routine)).collect();
        facts.sort_by_key(|&(fact, _)| fact);
        for (fact, term) in facts {
            let term = if term.is_dependent() { self.describer.apply(term, &[], View::Closed) } else { term.clone() };
            if seen.insert((term.clone(), self.effects.origin(fact))) {
                found.push(self.effect(fact, term));
            }
        }
        found.sort_by_key(|effect| effect.span);
        found
    }

    fn function(&mut self, id: RoutineId, function: FunctionRef, uses: &Uses) -> FunctionReport {
        let (details, types) = (self.program.function(function), self.program.types(function.unit));
        let (signature, routine) = (self.program.signature(function), &self.describer.graph.routines[id]);
        let is_main = Some(id) == self.main;
        let result = if types.record_id(signature.result).is_some() { Term::Top } else { self.result(id) };
        let (mut parameters, mut taken) = (Vec::new(), FxHashSet::default());
        let locals = details.body.iter().flat_map(|body| &body.locals);
        for (index, (&node, local)) in routine.parameters.iter().zip(locals).enumerate() {
            let is_named = !local.name.as_str().is_empty() && taken.insert(&local.name);
            let is_string = types.pointee(local.ty).is_some_and(|it| types.is_integer(it) && types.size(it) == Some(1));
            let has_room =
                !types.is_arithmetic(local.ty) || types.is_integer(local.ty) && types.size(local.ty) >= Some(8);
            parameters.push(Parameter {
                name: if is_named { local.name.to_string() } else { format!("#{}", index + 1) },
                input: match index {
                    0 | 1 if is_main => Term::plain(names::COMMAND_LINE, []),
                    2 if is_main => Term::plain(names::ENVIRONMENT, [Term::Top]),
                    _ => Term::Bottom,
                },
                output: uses.output(&mut self.describer, id, index).filter(|_| has_room),
                is_kept: has_room && !is_main && uses.is_kept(node, is_string, &result),
            });
        }
        if signature.variadic.is_some() {
            parameters.push(Parameter { name: "...".to_owned(), input: Term::Bottom, output: None, is_kept: true });
        }
        FunctionReport {
            name: details.entity.link_name.to_string(),
            span: details.entity.span,
            is_static: details.entity.linkage != Linkage::External,
            parameters,
            effects: self.shown_effects(if is_main { START } else { id }),
            result,
        }
    }

    /// A model takes a result that is an argument to be that very pointer, so a new string is marked as a copy.
    fn result(&mut self, id: RoutineId) -> Term {
        let (graph, term) = (self.describer.graph, self.describer.result(id).unwrap_or(Term::Top));
        let Some(roots) = self.describer.roots(graph.routines[id].result) else { return Term::Top };
        let may_copy = !roots.iter().all(|root| matches!(root.source, Source::Parameter(_) | Source::Number(_)));
        let may_alias = !roots.iter().all(|root| matches!(root.source, Source::Address(_) | Source::Number(_)));
        Term::either(term.alternatives().iter().flat_map(|term| {
            let is_pointer =
                matches!(term, Term::Argument(_)) || matches!(term.parts().0, names::PART | names::ELEMENT);
            let copy = (is_pointer && may_copy).then(|| Term::plain(names::COPY, [term.clone()]));
            let same = (copy.is_none() || may_alias).then(|| term.clone());
            copy.into_iter().chain(same)
        }))
    }

    /// Each term once, in the order of the source.
    fn shown_effects(&self, id: RoutineId) -> Vec<Effect> {
        let mut seen = FxHashSet::default();
        let mut facts: Vec<_> =
            self.effects.of(id).filter(|it| seen.insert(it.1)).map(|it| (it.0, it.1.clone())).collect();
        if facts.len() > MOST_SHOWN {
            let wide: Vec<_> =
                facts.iter().map(|it| it.1.clone()).filter(|it| it.parts().1.contains(&Term::Top)).collect();
            facts.retain(|(_, term)| !wide.iter().any(|other| other != term && includes(other, term)));
        }
        facts.sort_by_key(|&(fact, _)| (self.effects.origin(fact), fact));
        // In a function that the program never calls, what the arguments lead to has no value.
        let widen = |operand: &Term| if *operand == Term::Bottom && id != START { Term::Top } else { operand.clone() };
        let shown = |term: Term| Term::plain(term.parts().0, term.parts().1.iter().map(widen));
        facts.into_iter().map(|(fact, term)| self.effect(fact, shown(term))).collect()
    }
}

/// Whether an effect is another but for having `Top` in more places.
fn includes(wider: &Term, narrower: &Term) -> bool {
    let ((name, operands), (other, others)) = (wider.parts(), narrower.parts());
    (name, operands.len()) == (other, others.len())
        && operands.iter().zip(others).all(|(a, b)| *a == Term::Top || a == b)
}

impl Report {
    /// With a finding for each effect that `allowed` does not cover.
    pub fn analysis(&self, allowed: Option<&AllowList>) -> Analysis {
        let finding = |effect: &Effect| {
            let key = allowed?.lacks(&effect.term)?;
            let (rule, lack) = match key {
                Some(key) => ("forbidden-effect", format!("`{}` does not allow that", key.name())),
                None => ("unknown-effect", "only a list that allows everything covers that".to_owned()),
            };
            let message = format!("the program may {}, and {lack}", sentence(&effect.term));
            Some(Finding { rule, message, span: effect.span, path: effect.chain.clone() })
        };
        let findings = self.effects.iter().filter_map(finding).collect();
        Analysis { findings, unmodelled: self.unmodelled.clone(), notes: Vec::new() }
    }

    /// [`Self::allow_list`] as the text of a config, with a remark for each effect that makes it allow everything.
    pub fn config(&self) -> String {
        let unknown = self.effects.iter().filter(|effect| allow::needs(&effect.term).is_none());
        let remarks: BTreeSet<_> = unknown.map(|it| format!("# The program may {}.\n", sentence(&it.term))).collect();
        remarks.into_iter().collect::<String>() + &self.allow_list().to_string()
    }

    /// The smallest list that covers every effect.
    pub fn allow_list(&self) -> AllowList {
        AllowList::covering(self.effects.iter().map(|effect| &effect.term))
    }
}
