//! What calls need of buffers, and do to them.

use std::mem::take;

use tagc_grammar::span::Span;
use tagc_grammar::typed::{Conversion, Expr, ExprKind, LocalId};
use tagc_grammar::types::TypeId;

use super::super::Flow;
use super::super::calls::{DEEPEST, Exits};
use super::super::expressions::{constant, without_casts};
use super::super::memory::Base;
use super::super::store::{Content, ENDLESS, Facet, Location, State, Store};
use super::library::{self, Count, Effect};
use super::scope::Given;
use super::size::Size;
use super::{Guard, forget, is_character, texts};
use crate::finding::{Finding, Step};
use crate::format::{self, Use};
use crate::program::FunctionRef;
use crate::qualifiers::annotation::Contract;
use crate::qualifiers::lattice::Set;
use crate::qualifiers::subject::Subject;

/// A call, with its arguments as written and as evaluated.
#[derive(Clone, Copy)]
pub(in super::super) struct Call<'c, 'u> {
    pub expr: &'u Expr,
    pub written: &'u [Expr],
    pub values: &'c [Content],
}

impl<'u> Flow<'u> {
    /// Takes the place of `call_function`.
    pub(in super::super) fn call_with_text(&mut self, function: FunctionRef, call: Call<'_, 'u>) -> (Exits, Content) {
        let declarations = self.declarations;
        let (name, contract) =
            (library::plain_name(declarations.name(function)), &declarations.model(function).contract);
        let (site, span) = (std::ptr::from_ref(call.expr).addr(), call.expr.span);
        let has_body = declarations.program.function(function).body.is_some();
        // A program's own `read` or `index` may be anything, but its own `strncpy` is the usual one.
        let is_standard = !has_body || name.starts_with("str") || name.starts_with("mem");
        let effect = library::effect(name).filter(|_| is_standard);
        for index in library::needs(name).filter(|_| is_standard) {
            self.need_string(call, name, index);
        }
        let formatted = self.check_contract(contract, name, call);
        if has_body && effect.is_none() && self.is_worth_following(function, call.values) {
            return self.follow_with_text(function, call);
        }
        self.spend(self.store.entries.len());
        let mut result = self.skip(function, call.values, site, span);
        if self.store.reached {
            if effect.is_none_or(|effect| self.apply(effect, name, call, &mut result).is_none()) {
                self.lose_track(contract, &call.values[..formatted]);
            }
            if has_body && effect.is_none() {
                let is_global = |base| matches!(self.bases.get(base), Base::Object(_));
                self.store.entries.retain(|key, _| key.1 != Facet::Text || !is_global(key.0.base));
            }
            self.apply_contract(contract, name, call, &result);
        }
        (vec![(None, self.store.clone())], result)
    }

    /// A call through a pointer whose targets are unknown.
    pub(in super::super) fn call_unknown_with_text(&mut self, contract: &Contract, call: Call<'_, 'u>) {
        let formatted = self.check_contract(contract, "", call);
        self.lose_track(contract, &call.values[..formatted]);
    }

    /// Checks the `$terminated` parameters and the format. Gives how many arguments there are, but for printed ones.
    fn check_contract(&mut self, contract: &Contract, name: &str, call: Call<'_, 'u>) -> usize {
        for (index, parameter) in contract.parameters.iter().enumerate() {
            if parameter.stated().contains(self.text().terminated) {
                self.need_string(call, name, index);
            }
        }
        let (fixed, unit) = (contract.parameters.len(), self.declarations.program.units[self.frame().function.unit]);
        let last = fixed.checked_sub(1).filter(|_| contract.rest.is_some());
        let Some((index, written)) = last.and_then(|index| Some((index, call.written.get(index)?))) else {
            return call.values.len();
        };
        if ["printf", "scanf", "syslog"].iter().any(|ending| name.ends_with(ending)) {
            self.need_string(call, name, index);
        }
        let uses = format::literal(unit, written).filter(|_| !name.contains("scan")).and_then(format::uses);
        let uses = uses.unwrap_or_default();
        for (rest, _) in uses.iter().enumerate().filter(|(_, it)| **it == Use::String) {
            self.need_string(call, name, fixed + rest);
        }
        if uses.is_empty() { call.values.len() } else { fixed }
    }

    /// `$unterminated` on a parameter or the result says what the function leaves there.
    fn apply_contract(&mut self, contract: &Contract, name: &str, call: Call<'_, 'u>, result: &Content) {
        for (annotation, value) in contract.parameters.iter().zip(call.values).chain([(&contract.result, result)]) {
            if annotation.stated().contains(self.text().unterminated) && annotation.levels.iter().all(|it| !it.is_const)
            {
                let step = Step::new(call.expr.span, format!("`{name}` may leave it without a terminator"));
                self.overwrite(&value.targets, Size::named(name), &step);
            }
        }
    }

    fn need_string(&mut self, call: Call<'_, 'u>, name: &str, index: usize) {
        let (span, subject) = (call.expr.span, Subject::Argument(name, index));
        for &place in call.values.get(index).map_or(&[][..], |value| &value.targets) {
            let Some((buffer, _)) = self.text().buffer(place) else { continue };
            let Some(state) = self.held(buffer).and_then(|held| self.text().fault(held)) else { continue };
            let history =
                std::iter::successors(Some(&self.histories[state.history]), |it| Some(&self.histories[it.1?]));
            let mut path: Vec<_> = history.map(|entry| entry.0.clone()).collect();
            path.reverse();
            path.extend(self.text().calls.iter().skip(state.depth).cloned());
            let message = format!("{subject} must be a string, but may lack its terminator");
            let finding = Finding { rule: "unterminated-string", message, span, path };
            self.report(finding, self.depth(), format!("{subject} is read up to a terminator"));
            // One cause gives one finding.
            self.blur(&[place], Set::from(state.qualifier), span);
        }
    }

    /// The objects that a value points to, and those that they do.
    fn near(&self, value: &Content) -> Vec<Location> {
        let inner =
            value.targets.iter().flat_map(|target| self.store.of_base(target.base)).flat_map(|it| &it.1.targets);
        value.targets.iter().chain(inner).copied().collect()
    }

    fn is_worth_following(&self, function: FunctionRef, arguments: &[Content]) -> bool {
        let places = arguments.iter().flat_map(|argument| self.near(argument));
        let faults = places.flat_map(|place| texts(&self.store, place.base)).filter_map(|it| self.text().fault(it.1));
        let given = |state: State| match state.qualifier == self.text().unterminated {
            true => Given::Unterminated,
            false => Given::Unwritten,
        };
        self.fuel > 0
            && self.frames.len() < DEEPEST
            && self.frames.iter().all(|frame| frame.function != function)
            && self.text().scope.follows(function, faults.map(given).max().unwrap_or(Given::Nothing), self.depth())
    }

    fn follow_with_text(&mut self, function: FunctionRef, call: Call<'_, 'u>) -> (Exits, Content) {
        let (depth, span, name) = (self.depth() + 1, call.expr.span, self.declarations.name(function));
        let sizes: Vec<_> = call.written.iter().map(|argument| self.size(argument)).collect();
        let text = self.text_mut();
        text.sizes.retain(|key, _| key.0 < depth);
        text.sizes.extend(sizes.into_iter().enumerate().map(|(index, size)| ((depth, LocalId::new(index)), size)));
        text.calls.push(Step::new(span, format!("`{name}` is called")));
        let (mut exits, result) = self.call_function(function, call.values, std::ptr::from_ref(call.expr).addr(), span);
        self.text_mut().calls.pop();
        // The result may tell the caller whether a buffer was terminated, and what is done with it is not followed.
        if self.types().is_integer(call.expr.ty) || exits.len() > 1 {
            let mut merged = take(&mut self.store);
            let vague = exits.iter_mut().filter(|exit| exit.0.is_none()).map(|exit| &mut exit.1);
            vague.chain([&mut merged]).for_each(|store| self.presume_success(store));
            self.store = merged;
        }
        // What it reads from `...` is not followed.
        let contract = &self.declarations.model(function).contract;
        if contract.rest.is_some() && self.store.reached {
            let rest = call.values.iter().skip(contract.parameters.len()).flat_map(|value| value.targets.clone());
            self.blur(&rest.collect::<Vec<_>>(), self.text().unwritten.into(), span);
        }
        (exits, result)
    }

    fn presume_success(&self, store: &mut Store) {
        let fit = Set::from_iter([self.text().terminated, self.text().unknown]);
        for held in store.entries.values_mut().filter(|held| !(held.qualifiers() & fit).is_empty()) {
            held.states.retain(|state| fit.contains(state.qualifier));
        }
    }

    /// A function that is not followed may terminate whatever it can write to.
    fn lose_track(&mut self, contract: &Contract, arguments: &[Content]) {
        for (index, argument) in arguments.iter().enumerate() {
            let level = contract.parameters.get(index).and_then(|parameter| parameter.levels.get(1));
            if !level.is_some_and(|level| level.is_const) {
                self.near(argument).iter().for_each(|place| forget(&mut self.store, place.base));
            }
        }
    }

    /// What an argument points to, as its type was before it was cast.
    fn target_type(&self, argument: &Expr) -> TypeId {
        let types = self.types();
        types.pointee(without_casts(argument).ty).map_or(TypeId::VOID, |ty| types.innermost_element(ty))
    }

    /// `None` if the call lacks an argument.
    fn apply(&mut self, effect: Effect, name: &str, call: Call<'_, 'u>, result: &mut Content) -> Option<()> {
        let (types, span) = (self.types(), call.expr.span);
        let places = |index: usize| call.values.get(index).map(|value| &value.targets[..]);
        let count = |this: &Self, factors: Count| {
            factors
                .iter()
                .try_fold(Size::of(1), |product, &index| Some(product.times(this.size(call.written.get(index)?))))
        };
        let open = Step::new(span, format!("`{name}` may leave it without a terminator"));
        match effect {
            Effect::Reallocate if !places(0)?.is_empty() => {}
            Effect::Allocate | Effect::Reallocate => {
                let step = Step::new(span, format!("`{name}` gives memory without a terminator"));
                self.set_whole(result.targets.first()?.base, self.text().unwritten, None, step);
            }
            Effect::AllocateZeros(factors) => self.clear_whole(&result.targets, count(self, factors)?, span),
            Effect::Terminate => {
                let unit = self.declarations.program.units[self.frame().function.unit];
                let literal = call.written.get(1).filter(|_| name == "strcpy").and_then(|it| format::literal(unit, it));
                self.terminate(places(0)?, literal.map(|bytes| Size::of(bytes.len() as i64)), false, span);
            }
            Effect::Receive(to, factors) if types.record_id(self.target_type(call.written.get(to)?)).is_some() => {
                count(self, factors)?;
                for place in places(to)?.iter().filter(|place| place.offset == 0) {
                    self.set_whole(place.base, self.text().unterminated, None, open.clone());
                }
            }
            Effect::Receive(to, factors) => self.overwrite(places(to)?, count(self, factors)?, &open),
            Effect::Copy { to, from } => {
                self.copy_text(call, [to, from], count(self, &[2])?, name.ends_with("ncpy"), &open)
            }
            Effect::Fill(byte, factors) => {
                let (count, is_text) = (count(self, factors)?, is_character(types, self.target_type(&call.written[0])));
                match byte.map_or(Some(0), |index| self.size(&call.written[index]).known()) {
                    Some(0) if is_text => self.terminate(places(0)?, Some(count), true, span),
                    Some(0) => self.clear_whole(places(0)?, count, span),
                    _ if is_text => self.overwrite(places(0)?, count, &open),
                    _ => {}
                }
            }
            Effect::Search if name == "memchr" && constant(types, call.written.get(1)?) == Some(0) => {
                self.terminate(places(0)?, None, false, span);
            }
            Effect::Search => {}
        }
        if types.is_pointer(call.expr.ty)
            && matches!(effect, Effect::Terminate | Effect::Copy { .. } | Effect::Fill(..) | Effect::Search)
        {
            let moves = effect == Effect::Search || name.contains("pcpy") || name == "stpncpy";
            *result = Content::pointing(places(0)?.iter().map(|it| if moves { it.indexed(1, ENDLESS) } else { *it }));
        }
        Some(())
    }

    fn clear_whole(&mut self, places: &[Location], end: Size, span: Span) {
        for place in places {
            let guard = Guard { end: end.plus(Size::of(place.offset)), is_last: true };
            self.set_whole(place.base, self.text().terminated, Some(guard), Step::new(span, "it is cleared"));
        }
    }

    /// The size of the literal that a variable points to. A parameter's could be another in the next call.
    fn literal_in(&self, variable: &Expr, targets: &[Location]) -> Option<u64> {
        let is_parameter =
            matches!(variable.kind, ExprKind::Local(id) if id.index() < self.frame().body.parameters.len());
        let ([target], false) = (targets, is_parameter) else { return None };
        let Base::String(unit, id) = self.bases.get(target.base) else { return None };
        Some(self.declarations.program.units[unit][id].bytes.len() as u64)
    }

    /// The call has both arguments, since it has a count after them.
    fn copy_text(&mut self, call: Call<'_, 'u>, [to, from]: [usize; 2], count: Size, pads: bool, open: &Step) {
        let (types, unit) = (self.types(), self.declarations.program.units[self.frame().function.unit]);
        let (targets, sources, source) = (&call.values[to].targets, &call.values[from].targets, &call.written[from]);
        let is_bytes = |index: usize| {
            let ty = self.target_type(&call.written[index]);
            is_character(types, ty) || types.is_void(ty)
        };
        if !is_bytes(to) && !is_bytes(from) {
            self.replace_record(targets, sources);
            return self.copy(targets, sources, count.known().map_or(0, |count| count.max(0) as u64));
        }
        // Moving text about in its buffer is taken to keep it whole.
        let buffers =
            |places: &[Location]| places.iter().map(|&it| Some(self.text().buffer(it)?.0)).collect::<Vec<_>>();
        if buffers(targets) == buffers(sources) {
            return;
        }
        let is_faulty = |buffer| self.held(buffer).and_then(|held| self.text().fault(held)).is_some();
        let length = match (format::literal(unit, source), &without_casts(source).kind) {
            (Some(bytes), _) => bytes.iter().position(|&byte| byte == 0).map(|length| length as u64 + 1),
            (
                _,
                ExprKind::Convert { conversion: Conversion::ArrayDecay, operand, .. } | ExprKind::AddressOf(operand),
            ) => types.size(operand.ty).filter(|&size| size > 1 && types.is_array(operand.ty)),
            (_, ExprKind::Convert { conversion: Conversion::Load, operand, .. }) => self.literal_in(operand, sources),
            _ => None,
        };
        let takes_all = length.zip(count.known()).is_some_and(|(length, count)| length as i64 <= count);
        // `strncpy` pads a string whose length has been tested, unless that length is what it is told to copy.
        let measured = Size::result("strlen", &[self.size(source)]).unknown;
        let fits = pads
            && count.unknown != measured
            && measured.is_some_and(|length| self.text().compared.contains(&length))
            && count.known() == constant(types, &call.written[2]);
        if (takes_all || fits || count.counts_terminator()) && !buffers(sources).into_iter().flatten().any(is_faulty) {
            self.terminate(targets, None, false, call.expr.span);
        } else {
            self.overwrite(targets, count, open);
        }
    }
}
