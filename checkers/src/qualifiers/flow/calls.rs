//! Calls. A body is followed anew for each store that it is called in, and what comes of that is kept as a summary.

use std::mem::take;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use tagc_grammar::span::Span;
use tagc_grammar::typed::{Body, Expr, ExprKind, LocalId};

use super::expressions::constant;
use super::memory::Base;
use super::protocol::{Violation, facet};
use super::store::{Content, Facet, Store};
use super::text::Call;
use super::{Flow, Frame};
use crate::finding::Step;
use crate::program::FunctionRef;
use crate::qualifiers::annotation::{Contract, Kind};
use crate::qualifiers::lattice::Set;
use crate::qualifiers::subject::Subject;

/// The ways out of a call, by the constant that they return, if they do.
pub(super) type Exits = Vec<(Option<i64>, Store)>;

/// The function, the depth of the call, the arguments and the store.
pub(super) type Situation = (FunctionRef, usize, Vec<Content>, Store);

pub(super) struct Summary {
    exits: Exits,
    result: Content,
    violations: Vec<Violation>,
}

pub(super) const DEEPEST: usize = 256;

impl<'u> Flow<'u> {
    /// Leaves the store after the call. Gives it again, split by the result, and the result.
    pub(super) fn call(&mut self, call: &'u Expr) -> (Exits, Content) {
        let ExprKind::Call(callee, written) = &call.kind else { return Default::default() };
        let (types, site) = (self.types(), std::ptr::from_ref(call).addr());
        let targets = self.value(callee).targets;
        let arguments: Vec<_> = written.iter().map(|argument| self.value(argument)).collect();
        if !self.store.reached {
            return Default::default();
        }
        let function = |target: &_| if let Base::Function(id) = self.bases.get(*target) { Some(id) } else { None };
        let functions: Vec<_> = targets.iter().filter_map(|target| function(&target.base)).collect();
        if functions.is_empty()
            && let Some(signature) = types.pointee(callee.ty).and_then(|ty| types.signature(ty))
        {
            let contract = Contract::of(types, signature, self.lattice);
            self.check_arguments(&contract, "", &arguments, call.span);
            if self.text.is_some() {
                self.call_unknown_with_text(&contract, Call { expr: call, written, values: &arguments });
            }
            let result = self.unknown_result(&contract, &arguments, site);
            return (vec![(None, self.store.clone())], result);
        }
        let before = if functions.len() > 1 { self.store.clone() } else { Store::default() };
        let (mut exits, mut result) = (Exits::new(), Content::default());
        for (index, &function) in functions.iter().enumerate() {
            if index > 0 {
                self.store = before.clone();
            }
            let (more, value) = if self.text.is_some() {
                self.call_with_text(function, Call { expr: call, written, values: &arguments })
            } else {
                self.copy_bytes(function, written, &arguments);
                self.call_function(function, &arguments, site, call.span)
            };
            exits.extend(more);
            result.add(&value);
        }
        if functions.len() > 1 {
            exits.iter().for_each(|(_, store)| self.merge(store.clone()));
        }
        (exits, result)
    }

    fn copy_bytes(&mut self, function: FunctionRef, written: &[Expr], arguments: &[Content]) {
        if let ("memcpy" | "memmove", [to, from, _]) = (self.declarations.name(function), arguments)
            && let Some(size) = constant(self.types(), &written[2])
        {
            self.copy(&to.targets, &from.targets, size.max(0) as u64);
        }
    }

    pub(super) fn call_function(
        &mut self,
        function: FunctionRef,
        arguments: &[Content],
        site: usize,
        span: Span,
    ) -> (Exits, Content) {
        let (declarations, body) = (self.declarations, self.declarations.program.function(function).body.as_ref());
        let (model, name) = (declarations.model(function), declarations.name(function));
        self.check_arguments(&model.contract, name, arguments, span);
        let (mut exits, result) = match body.filter(|_| self.enters(function)) {
            Some(body) => self.enter(function, body, arguments, site, span),
            None => {
                let result = self.skip(function, arguments, site, span);
                (vec![(None, take(&mut self.store))], result)
            }
        };
        for (_, store) in exits.iter_mut().filter(|_| !model.changes.is_empty()) {
            self.store = take(store);
            for &(index, state) in model.changes.iter().filter(|change| change.0 < arguments.len()) {
                let level = model.contract.parameters.get(index).and_then(|parameter| parameter.levels.get(1));
                let facet = level.map_or(Facet::Record, facet);
                let state = self.narrowed(function, arguments, state);
                self.change(&arguments[index].targets, facet, state, span, &format!("`{name}` makes it"));
            }
            *store = take(&mut self.store);
        }
        exits.retain(|(_, store)| store.reached);
        exits.iter().for_each(|(_, store)| self.merge(store.clone()));
        (exits, result)
    }

    fn check_arguments(&mut self, contract: &Contract, name: &str, arguments: &[Content], span: Span) {
        for (index, (value, parameter)) in arguments.iter().zip(&contract.parameters).enumerate() {
            self.require(value, &parameter.levels, self.lattice.negative, span, Subject::Argument(name, index));
        }
    }

    /// Whether to follow the body. A recursive call is followed once, and deeper ones are taken to change nothing.
    fn enters(&mut self, function: FunctionRef) -> bool {
        if self.text.is_none() && !self.plan.is_worth_entering(function)
            || self.frames.iter().filter(|it| it.function == function).count() > 1
        {
            return false;
        }
        let affordable = self.fuel > 0 && self.frames.len() < DEEPEST;
        if !affordable && self.plan.is_relevant(function) {
            self.store.entries.values_mut().for_each(|content| content.states.clear());
            self.store.uncertain = true;
            self.skipped.insert(function);
        }
        affordable
    }

    pub(super) fn skip(&mut self, function: FunctionRef, arguments: &[Content], site: usize, span: Span) -> Content {
        let (contract, name) = (&self.declarations.model(function).contract, self.declarations.name(function));
        if self.plan.never_returns(&self.declarations.program, function) {
            self.store = Store::default();
            return Content::default();
        }
        if let ("realloc" | "reallocarray" | "__builtin_expect", Some(same)) = (name, arguments.first())
            && !same.targets.is_empty()
        {
            return same.clone();
        }
        let (mut result, mut levels) = (self.unknown_result(contract, arguments, site), contract.result.levels.clone());
        levels.iter_mut().for_each(|level| level.stated = self.narrowed(function, arguments, level.stated));
        self.presume(&mut result, &levels, span, &format!("{} is", Subject::Result(name)));
        result
    }

    /// A function that is not followed gives a new object, as its result and through each pointer to a pointer.
    fn unknown_result(&mut self, contract: &Contract, arguments: &[Content], site: usize) -> Content {
        for (index, (argument, parameter)) in arguments.iter().zip(&contract.parameters).enumerate() {
            if parameter.levels.len() > 2 && !parameter.levels[1].is_const {
                let made = self.allocate(site + index + 1);
                self.write(&argument.targets, &Content::pointing([made]), true);
            }
        }
        let levels = &contract.result.levels;
        let is_object = levels.len() > 1 || levels.first().is_some_and(|level| level.kind == Kind::Record);
        Content::pointing(is_object.then(|| self.allocate(site)))
    }

    /// The states of a stream, given the mode that it is opened with.
    fn narrowed(&self, function: FunctionRef, arguments: &[Content], states: Set) -> Set {
        let units = &self.declarations.program.units;
        let by_mode =
            arguments.get(1).into_iter().flat_map(|mode| &mode.targets).map(|mode| match self.bases.get(mode.base) {
                Base::String(unit, id) => self.declarations.opened_as(function, &units[unit][id].bytes, states),
                _ => states,
            });
        // Where the mode is chosen at run time, so is the use.
        by_mode.reduce(|a, b| if a == b { a } else { states }).unwrap_or(states)
    }

    fn enter(
        &mut self,
        function: FunctionRef,
        body: &'u Body,
        arguments: &[Content],
        site: usize,
        span: Span,
    ) -> (Exits, Content) {
        self.spend(self.store.entries.len());
        let before = self.store.clone();
        let situation = (function, self.depth(), arguments.to_vec(), before.clone());
        let known = self.summaries.get(&situation).filter(|_| self.restrictions.is_empty()).cloned();
        let summary = known.unwrap_or_else(|| {
            let (allocations, chain) = (self.allocations, self.chain(site));
            let summary = Rc::new(self.follow(function, body, arguments, chain));
            // An object is named after the chain of calls that made it, so such a summary fits no other.
            // Nor does one that depends on the sizes of strings, which are not in the store.
            if self.allocations == allocations && self.text.is_none() && self.restrictions.is_empty() {
                self.summaries.insert(situation, Rc::clone(&summary));
            }
            summary
        });
        self.store = Store::default();
        let (depth, name) = (self.depth(), self.declarations.name(function));
        let mut exits = summary.exits.clone();
        for (key, content) in exits.iter_mut().flat_map(|exit| &mut exit.1.entries) {
            let old = before.entries.get(key).map_or(Set::EMPTY, Content::qualifiers);
            for state in content.states.iter_mut().filter(|state| !old.contains(state.qualifier)) {
                let words = match self.text {
                    Some(_) => format!("this call to `{name}` leaves it so"),
                    None => format!("it is `{}` after this call to `{name}`", self.lattice.name(state.qualifier)),
                };
                let step = Step::new(span, words);
                state.history = self.remember(step, Some(state.history));
            }
        }
        for mut violation in summary.violations.iter().cloned() {
            if violation.depth > depth && violation.blame <= depth {
                violation.finding.path.insert(violation.history, Step::new(span, format!("`{name}` is called")));
                (violation.finding.span, violation.depth) = (span, depth);
                // What the call goes on to do to the state is part of the same fault.
                for (_, store) in exits.iter_mut().filter(|_| violation.blame == depth) {
                    let spoilt = store.entries.iter_mut().filter(|(key, _)| violation.places.contains(key));
                    spoilt.for_each(|(_, content)| content.states.clear());
                }
            }
            self.violations.push(violation);
        }
        (exits, summary.result.clone())
    }

    /// Runs a body from the present store.
    pub(super) fn follow(
        &mut self,
        function: FunctionRef,
        body: &'u Body,
        arguments: &[Content],
        chain: usize,
    ) -> Summary {
        let (outer, restrictions) = (take(&mut self.violations), self.restrictions.len());
        self.entered.insert(function);
        self.frames.push(Frame::new(function, body, chain));
        let mut pointed_to = FxHashSet::default();
        let repeated =
            arguments.iter().flat_map(|argument| &argument.targets).filter(|&target| !pointed_to.insert(target));
        self.frame_mut().given_twice = repeated.map(|target| target.base).collect();
        let contract = &self.declarations.model(function).contract;
        for (index, local) in body.locals.iter().enumerate().take(body.parameters.len()) {
            let (id, mut value) = (LocalId::new(index), arguments.get(index).cloned().unwrap_or_default());
            let place = self.local(id);
            if self.depth() == 0 && (self.types().is_pointer(local.ty) || !self.types().is_scalar(local.ty)) {
                value = Content::pointing([self.bases.behind(place)]);
            }
            if let Some(parameter) = contract.parameters.get(index) {
                let words = format!("{} is declared", Subject::Variable(local.name.as_str()));
                self.presume(&mut value, &parameter.levels, local.span, &words);
            }
            let value = self.restrict(id, value);
            match self.types().is_scalar(local.ty) {
                true => self.write(&[place], &value, false),
                false => self.copy(&[place], &value.targets, self.types().size(local.ty).unwrap_or(0)),
            }
        }
        self.frame_mut().restrictions = restrictions;
        self.function_body();
        self.restrictions.truncate(restrictions);
        let Frame { exits, result, .. } = self.frames.pop().expect("it was pushed above");
        let (mut violations, mut seen) = (std::mem::replace(&mut self.violations, outer), FxHashSet::default());
        violations.retain(|violation| seen.insert((violation.finding.span, violation.finding.rule, violation.blame)));
        Summary { exits, result, violations }
    }

    pub(super) fn leave_function(&mut self, mut value: Content, known: Option<i64>) {
        if !self.store.reached {
            return;
        }
        let ended = self.restrictions.split_off(self.frame().restrictions);
        self.release(&mut value);
        self.restrictions.extend(ended);
        let (mut store, caller) = (take(&mut self.store), self.depth().saturating_sub(1));
        store.entries.retain(|key, _| !self.is_own_local(key.0));
        for state in store.entries.values_mut().chain([&mut value]).flat_map(|content| &mut content.states) {
            state.depth = state.depth.min(caller);
        }
        let mut exits = take(&mut self.frame_mut().exits);
        match exits.iter_mut().find(|exit| exit.0 == known) {
            Some(exit) => _ = self.join(&mut exit.1, &store),
            None => exits.push((known, store)),
        }
        let frame = self.frame_mut();
        frame.exits = exits;
        frame.result.add(&value);
    }
}

impl Summary {
    pub fn into_violations(self) -> Vec<Violation> {
        self.violations
    }
}
