//! Policies that are Rhai scripts. `docs/writing-policies.md` defines what a script may rely on.
//!
//! Everything that a rule is told, names and numbers too, becomes a tag first, so that its inputs are a few words to
//! look up in a cache.

mod asking;
mod load;
mod names;
mod rules;
mod sandbox;
mod tags;

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use tagc_grammar::diagnostic::{Diagnostic, Result};
use tagc_grammar::source::SourceFile;
use tagc_interpreter::policy::{
    Allocation, Argument, BinaryOp, Branch, Call, ControlPoint, ControlPoints, FieldId, Freed, Fresh, FunctionId,
    GlobalId, HostEvent, Label, Local, Names, Policy, UnaryOp, Variable, Verdict,
};

use crate::Combinable;
use crate::config::Item;
use crate::together::defaults;
use ControlPoint::*;
use asking::{ABSENT, Rules};
use names::{NameTags, flag};
use rules::{PCS, RULES, Rule, TAGS};
use tags::{FALSE, NO_NAME};

#[derive(Clone)]
pub struct Script {
    name: Rc<str>,
    rules: Rc<Rules>,
    names: Rc<NameTags>,
    constant: u32,
    /// Where tags that are all 0 need not even be looked up.
    calm: ControlPoints,
    /// The colour drawn last. It is all the state that a script has.
    last: u32,
}

impl Script {
    /// `section` is its part of the configuration.
    pub fn new(name: &str, file: &SourceFile, section: Option<&Item>, names: Names<'_>) -> Result<Self> {
        let config = section.map(|section| section.table().and_then(|_| sandbox::configured(section))).transpose()?;
        let loaded = load::load(file, config.unwrap_or_else(|| rhai::Map::new().into()))?;
        let rules = Rules::new(loaded, file.name().to_owned(), String::from_utf8_lossy(file.text()).into_owned());
        let (names, last) = (NameTags::new(names, &rules.tags), rules.last_colour());
        let mut script = Self {
            name: name.into(),
            rules: Rc::new(rules),
            names: Rc::new(names),
            constant: 0,
            calm: ControlPoints::NONE,
            last,
        };
        // No line of C has run yet, so this is an error in the script alone.
        script.constant =
            script.one(ConstT, &[], 0).map_err(|stop| Diagnostic::error(Default::default(), stop.message()))?;
        script.calm = script.points(|rule| script.rests(rule, &[TAGS, PCS]));
        Ok(script)
    }

    /// A rule's answers, with those of the default rule where it leaves them to that.
    #[inline(always)]
    fn several<const N: usize>(
        &mut self,
        point: ControlPoint,
        inputs: &[u32],
        otherwise: [u32; N],
    ) -> Verdict<[u32; N]> {
        let answer = self.rules.ask(point, inputs, &mut self.last)?;
        Ok(std::array::from_fn(|at| if answer[at] == ABSENT { otherwise[at] } else { answer[at] }))
    }

    #[inline(always)]
    fn one(&mut self, point: ControlPoint, inputs: &[u32], default: u32) -> Verdict<u32> {
        self.several(point, inputs, [default]).map(|[tag]| tag)
    }

    /// The answer of a busy rule. `tags` is 0 if all its tags are, and then so is the default answer.
    #[inline(always)]
    fn busy<T: Default>(
        &mut self,
        point: ControlPoint,
        tags: u32,
        ask: impl FnOnce(&mut Self) -> Verdict<T>,
    ) -> Verdict<T> {
        #[inline(never)]
        fn apart<T>(script: &mut Script, ask: impl FnOnce(&mut Script) -> T) -> T {
            ask(script)
        }
        if tags == 0 && self.calm.contains(point) { Ok(T::default()) } else { apart(self, ask) }
    }

    fn fresh(&mut self, point: ControlPoint, inputs: &[u32]) -> Verdict<Fresh<u32, u32>> {
        self.several(point, inputs, [0; 3]).map(|[pointer, value, location]| Fresh { pointer, value, location })
    }

    #[inline]
    fn variable(&self, variable: Variable) -> (u32, u32) {
        let function = self.names.function(variable.function);
        (function.name, function.variables[variable.index])
    }

    fn points(&self, test: impl Fn(&Rule) -> bool) -> ControlPoints {
        ControlPoints::of(&RULES.iter().filter(|rule| test(rule)).map(|rule| rule.point).collect::<Vec<_>>())
    }

    /// Whether a rule surely does what the default one does when the inputs named in `zero` are 0. It is tried with
    /// each operator, and must have asked for nothing else.
    fn rests(&self, rule: &Rule, zero: &[&[&str]]) -> bool {
        let Some(defined) = self.rules.defined(rule.point) else { return true };
        let asks = |name: &str| defined.parameters.iter().any(|&at| rule.inputs[at] == name);
        let may_ask = |input: &&str| *input == "op" || zero.iter().any(|names| names.contains(input));
        let operators = if asks("op") { self.names.every_operator(rule.point == BinopT) } else { &[0] };
        // The default rule gives back the PC tag, which is 0 only if that is one of the inputs that are.
        let is_default =
            |(&tag, output): (&u32, &&str)| tag == ABSENT || tag == 0 && (*output != "pc" || may_ask(output));
        rule.inputs.iter().all(|input| may_ask(input) || !asks(input))
            && operators.iter().all(|&op| {
                let inputs: Vec<_> = rule.inputs.iter().map(|&input| if input == "op" { op } else { 0 }).collect();
                self.rules
                    .try_out(rule.point, &inputs)
                    .is_some_and(|answer| answer.iter().zip(rule.outputs).all(is_default))
            })
    }
}

/// A script counts labels from 1, and has 0 for none.
#[inline]
fn label(label: Option<Label>) -> u32 {
    label.map_or(0, |label| label.index() as u32 + 1)
}

/// `inputs`, and then each of `tags` once.
fn with_list<'t>(inputs: &[u32], tags: impl Iterator<Item = &'t u32>) -> Vec<u32> {
    inputs.iter().copied().chain(tags.copied().collect::<IndexSet<_, FxBuildHasher>>()).collect()
}

impl Policy for Script {
    type Value = u32;
    type Location = u32;
    type Pc = u32;

    fn name(&self) -> &str {
        &self.name
    }

    fn idle(&self) -> ControlPoints {
        self.points(|rule| self.rules.defined(rule.point).is_none())
    }

    fn harmless(&self) -> ControlPoints {
        self.points(|rule| self.rules.defined(rule.point).is_none_or(|defined| defined.pure))
    }

    fn const_t(&self) -> u32 {
        self.constant
    }

    fn fun_t(&mut self, pc: u32, function: FunctionId) -> Verdict<u32> {
        self.one(FunT, &[pc, self.names.function(function).name], 0)
    }

    fn var_t(&mut self, pc: u32, pointer: u32) -> Verdict<u32> {
        self.one(VarT, &[pc, pointer], pointer)
    }

    fn init_t(&mut self, pc: u32, variable: Variable) -> Verdict<u32> {
        let (function, variable) = self.variable(variable);
        self.one(InitT, &[pc, function, variable], 0)
    }

    fn access_t(&mut self, pc: u32, variable: Variable, value: u32) -> Verdict<u32> {
        let (function, variable) = self.variable(variable);
        self.one(AccessT, &[pc, function, variable, value], value)
    }

    fn assign_t(&mut self, pc: u32, variable: Variable, old: u32, new: u32) -> Verdict<u32> {
        let (function, variable) = self.variable(variable);
        self.one(AssignT, &[pc, function, variable, old, new], new)
    }

    #[inline(always)]
    fn unop_t(&mut self, pc: u32, op: UnaryOp, value: u32) -> Verdict<u32> {
        self.busy(UnopT, pc | value, move |this| this.one(UnopT, &[pc, this.names.unary(op), value], value))
    }

    #[inline(always)]
    fn binop_t(&mut self, pc: u32, op: BinaryOp, left: u32, right: u32) -> Verdict<u32> {
        self.busy(BinopT, pc | left | right, move |this| {
            this.one(BinopT, &[pc, this.names.binary(op), left, right], defaults().binop_t(pc, op, left, right)?)
        })
    }

    fn field_t(&mut self, pc: u32, field: FieldId, pointer: u32) -> Verdict<u32> {
        let [record, field] = self.names.fields[field.index()];
        self.one(FieldT, &[pc, record, field, pointer], pointer)
    }

    #[inline(always)]
    fn cast_t(&mut self, pc: u32, value: u32) -> Verdict<u32> {
        self.busy(CastT, pc | value, move |this| this.one(CastT, &[pc, value], value))
    }

    fn pi_cast_t(&mut self, pc: u32, pointer: u32) -> Verdict<u32> {
        self.one(PICastT, &[pc, pointer], pointer)
    }

    fn ip_cast_t(&mut self, pc: u32, value: u32, location: u32) -> Verdict<u32> {
        self.one(IPCastT, &[pc, value, location], value)
    }

    fn coalesce_t(&mut self, pc: u32, values: &[u32]) -> Verdict<u32> {
        self.one(CoalesceT, &with_list(&[pc], values.iter()), defaults().coalesce_t(pc, values)?)
    }

    /// The script is asked for each run of bytes with one tag, and each time gets the value that it gave last.
    #[inline]
    fn load_t(&mut self, pc: u32, pointer: u32, value: u32, locations: &[u32]) -> Verdict<u32> {
        locations.chunk_by(u32::eq).try_fold(value, |value, run| self.one(LoadT, &[pc, pointer, value, run[0]], value))
    }

    #[inline(always)]
    fn load_alike_t<const N: usize>(&mut self, pc: u32, pointer: u32, value: u32, location: u32) -> Verdict<u32> {
        self.busy(LoadT, pc | pointer | value | location, move |this| {
            this.one(LoadT, &[pc, pointer, value, location], value)
        })
    }

    #[inline(always)]
    fn store_alike_t<const N: usize>(
        &mut self,
        pc: u32,
        pointer: u32,
        (old, new): (u32, u32),
        location: u32,
        _: &mut Vec<u32>,
    ) -> Verdict<(u32, Option<u32>)> {
        let ask = move |this: &mut Self| this.several(StoreT, &[pc, pointer, old, new, location], [new, location]);
        self.busy(StoreT, pc | pointer | old | new | location, ask).map(|[value, location]| (value, Some(location)))
    }

    #[inline]
    fn store_t(&mut self, pc: u32, pointer: u32, old: &[u32], mut value: u32, locations: &mut [u32]) -> Verdict<u32> {
        let (mut run, mut changed) = (None, 0);
        for (&old, location) in old.iter().zip(locations) {
            if run.replace((old, *location)) != Some((old, *location)) {
                [value, changed] = self.several(StoreT, &[pc, pointer, old, value, *location], [value, *location])?;
            }
            *location = changed;
        }
        Ok(value)
    }

    fn global_t(&mut self, global: GlobalId) -> Verdict<Fresh<u32, u32>> {
        let inputs = self.names.globals[global.index()];
        self.fresh(GlobalT, &inputs)
    }

    fn local_t(&mut self, pc: u32, local: Local, size: Option<u32>) -> Verdict<Fresh<u32, u32>> {
        let (function, bytes) = (self.names.function(local.function), self.rules.tags.number(local.size));
        self.fresh(
            LocalT,
            &[pc, function.name, function.library, function.locals[local.index], size.unwrap_or(0), bytes],
        )
    }

    fn dealloc_t(&mut self, pc: u32, pointer: u32) -> Verdict<u32> {
        self.one(DeallocT, &[pc, pointer], 0)
    }

    fn malloc_t(&mut self, pc: u32, allocation: Allocation, size: u32) -> Verdict<Fresh<u32, u32>> {
        let [function, allocator] = [allocation.function, allocation.allocator].map(|id| self.names.name_of(id));
        self.fresh(MallocT, &[pc, function, allocator, size, self.rules.tags.number(allocation.size)])
    }

    fn free_t(&mut self, pc: u32, pointer: u32, target: Freed<u32>) -> Verdict<u32> {
        let [null, live, invalid] = self.names.targets;
        let (target, object) = match target {
            Freed::Null => (null, 0),
            Freed::Object(object) => (live, object),
            Freed::Invalid => (invalid, 0),
        };
        self.one(FreeT, &[pc, pointer, target, object], 0)
    }

    #[inline(always)]
    fn split_t(&mut self, pc: u32, branch: Branch, value: u32) -> Verdict<u32> {
        self.busy(SplitT, pc | value, move |this| this.one(SplitT, &[pc, label(branch.join), value], pc))
    }

    #[inline(always)]
    fn join_t(&mut self, pc: u32, join: Label) -> Verdict<u32> {
        self.busy(JoinT, pc, move |this| this.one(JoinT, &[pc, label(Some(join))], pc))
    }

    #[inline(always)]
    fn expr_split_t(&mut self, pc: u32, branch: Branch, value: u32) -> Verdict<u32> {
        self.busy(ExprSplitT, pc | value, move |this| this.one(ExprSplitT, &[pc, label(branch.join), value], pc))
    }

    fn expr_join_t(&mut self, pc: u32, join: Label, value: u32) -> Verdict<(u32, u32)> {
        self.several(ExprJoinT, &[pc, label(Some(join)), value], [value, pc]).map(|[value, pc]| (pc, value))
    }

    fn call_t(&mut self, pc: u32, call: Call, pointer: u32) -> Verdict<u32> {
        let [caller, callee] = [Some(call.caller), call.callee].map(|id| self.names.name_of(id));
        let library = call.callee.map_or(FALSE, |id| self.names.function(id).library);
        self.one(CallT, &[pc, caller, callee, library, pointer], pc)
    }

    fn arg_t(&mut self, pc: u32, argument: Argument, value: u32) -> Verdict<u32> {
        let (function, index) = (self.names.function(argument.function), argument.index);
        let parameter = if index < function.parameters { function.variables[index] } else { NO_NAME };
        let inputs = [pc, function.name, function.library, index as u32, parameter, flag(argument.is_pointer), value];
        self.one(ArgT, &inputs, value)
    }

    fn callee_ret_t(&mut self, pc: u32, function: FunctionId, value: u32) -> Verdict<u32> {
        let function = self.names.function(function);
        self.one(CalleeRetT, &[pc, function.name, function.library, value], value)
    }

    fn caller_ret_t(&mut self, pc: u32, callee_pc: u32, call: Call, value: u32) -> Verdict<(u32, u32)> {
        let [caller, callee] = [Some(call.caller), call.callee].map(|id| self.names.name_of(id));
        self.several(CallerRetT, &[pc, callee_pc, caller, callee, value], [value, pc]).map(|[value, pc]| (pc, value))
    }

    fn long_jump_t(&mut self, pc: u32, jumper_pc: u32, branch: Branch, token: u32, value: u32) -> Verdict<(u32, u32)> {
        let inputs = [pc, jumper_pc, label(branch.join), token, value];
        self.several(LongJumpT, &inputs, [value, pc]).map(|[value, pc]| (pc, value))
    }

    fn host_t(&mut self, pc: u32, event: &HostEvent<'_>, inputs: &[Vec<u32>]) -> Verdict<u32> {
        let default = defaults().host_t(pc, event, inputs)?;
        if self.rules.defined(HostT).is_none() {
            return Ok(default);
        }
        let [name, channel] = [event.name, names::channel(event.channel)].map(|name| self.rules.tags.name(name));
        let context = [pc, name, channel, flag(event.sends), flag(event.receives)];
        self.one(HostT, &with_list(&context, inputs.iter().flatten()), default)
    }

    fn show_value(&self, tag: u32) -> String {
        format!("{:?}", self.rules.tags.value(tag))
    }

    fn show_location(&self, tag: u32) -> String {
        self.show_value(tag)
    }

    fn show_pc(&self, tag: u32) -> String {
        self.show_value(tag)
    }
}

impl Combinable for Script {
    fn quiet(&self) -> ControlPoints {
        self.points(|rule| self.rests(rule, &[TAGS]))
    }

    fn calm(&self) -> ControlPoints {
        self.calm
    }
}
