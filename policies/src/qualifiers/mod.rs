//! `qualifiers`: the run-time twin of `tagc check qualifiers`, after figure 3.9 of Foster's thesis.
//!
//! A value's tag holds its qualifiers, and a failed check is a failstop. What an annotation says of the data behind a
//! pointer rides on the pointer's tag, and takes effect when that data is read or written. The state of a struct is a
//! location tag, and that of a stream is kept here, since `fclose` frees its memory.

mod rules;
mod tags;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tagc_checkers::qualifiers::lattice::Set;
use tagc_checkers::qualifiers::twin::{RuleId, Twin};
use tagc_interpreter::policy::{
    Argument, BinaryOp, Call, Channel, ControlPoint, ControlPoints, FieldId, Fresh, FunctionId, GlobalId, HostEvent,
    Local, Policy, Site, UnaryOp, Variable, Verdict,
};

use crate::Combinable;
use tags::{Meaning, Tag, Tags};

#[derive(Clone)]
pub struct Qualifiers {
    twin: Arc<Twin>,
    tags: Tags,
    /// The states of the library's objects, and which of them `stdin` and its like point to at first.
    handles: Vec<Meaning>,
    standard: FxHashMap<RuleId, usize>,
    /// Whether the call whose arguments are being passed is made by the library, whose insides have no annotations.
    in_library: bool,
    /// The last call of a function of the user's that has rules.
    entered_at: Site,
    /// The last answers, since a loop over a string asks the same again and again.
    last_access: ((Tag, Tag, Tag, bool), (Tag, Tag)),
    last_join: ((Tag, Tag, bool), Tag),
}

impl Qualifiers {
    pub fn new(twin: Arc<Twin>) -> Self {
        let (handles, standard, entered_at, last_access, last_join) = Default::default();
        Self { twin, tags: Tags::new(), handles, standard, in_library: false, entered_at, last_access, last_join }
    }

    /// Applies the rules that `select` picks, if there are any.
    #[inline(always)]
    fn pass(&mut self, tag: Tag, site: Site, select: impl Fn(&Twin) -> Option<&Vec<RuleId>>) -> Verdict<Tag> {
        if select(&self.twin).is_none_or(Vec::is_empty) {
            return Ok(tag);
        }
        let twin = Arc::clone(&self.twin);
        self.apply(tag, select(&twin).map_or(&[], Vec::as_slice), site)
    }

    #[inline(never)]
    fn through(&mut self, pointer: Tag, value: Tag, location: Tag, writes: bool) -> Verdict<(Tag, Tag)> {
        let question = (pointer, value, location, writes);
        if self.last_access.0 != question {
            self.last_access = (question, self.access(pointer, value, location, writes)?);
        }
        Ok(self.last_access.1)
    }

    #[inline(never)]
    fn either(&mut self, left: Tag, right: Tag, is_address: bool) -> Tag {
        if self.last_join.0 != (left, right, is_address) {
            self.last_join = ((left, right, is_address), self.join(left, right, is_address));
        }
        self.last_join.1
    }
}

impl Policy for Qualifiers {
    type Value = Tag;
    type Location = Tag;
    type Pc = ();

    fn name(&self) -> &str {
        "qualifiers"
    }

    fn idle(&self) -> ControlPoints {
        use ControlPoint::*;
        let twin = &*self.twin;
        let mut busy =
            vec![CallT, ArgT, CalleeRetT, CallerRetT, UnopT, BinopT, CoalesceT, LoadT, StoreT, GlobalT, HostT];
        if twin.functions.iter().flat_map(|function| &function.variables).any(|rules| !rules.is_empty()) {
            busy.extend([InitT, AssignT]);
        }
        busy.extend(
            twin.functions
                .iter()
                .flat_map(|function| &function.objects)
                .any(|rules| !rules.is_empty())
                .then_some(LocalT),
        );
        busy.extend(twin.fields.iter().any(|rules| !rules.is_empty()).then_some(FieldT));
        ControlPoints::all_but(&busy)
    }

    fn harmless(&self) -> ControlPoints {
        use ControlPoint::*;
        self.idle().union(ControlPoints::of(&[UnopT, BinopT, CoalesceT, InitT]))
    }

    #[inline]
    fn init_t(&mut self, (): (), variable: Variable) -> Verdict<Tag> {
        self.assign_t((), variable, Tag::PLAIN, Tag::PLAIN)
    }

    #[inline]
    fn assign_t(&mut self, (): (), variable: Variable, _: Tag, new: Tag) -> Verdict<Tag> {
        self.pass(new, Site::default(), |twin| twin.functions[variable.function.index()].variables.get(variable.index))
    }

    #[inline]
    fn field_t(&mut self, (): (), field: FieldId, pointer: Tag) -> Verdict<Tag> {
        self.pass(pointer, Site::default(), |twin| twin.fields.get(field.index()))
    }

    fn global_t(&mut self, global: GlobalId) -> Verdict<Fresh<Tag, Tag>> {
        self.fresh(&self.twin.globals[global.index()].clone())
    }

    #[inline]
    fn local_t(&mut self, (): (), local: Local, _: Option<Tag>) -> Verdict<Fresh<Tag, Tag>> {
        match self.twin.functions[local.function.index()].objects.get(local.index) {
            Some(rules) if !rules.is_empty() => self.fresh(&rules.clone()),
            _ => Ok(Fresh::default()),
        }
    }

    #[inline(always)]
    fn unop_t(&mut self, (): (), _: UnaryOp, value: Tag) -> Verdict<Tag> {
        Ok(if value == Tag::PLAIN { value } else { self.either(value, Tag::PLAIN, true) })
    }

    #[inline(always)]
    fn binop_t(&mut self, (): (), op: BinaryOp, left: Tag, right: Tag) -> Verdict<Tag> {
        Ok(match op {
            BinaryOp::Offset { .. } => left,
            _ if (left, right) == (Tag::PLAIN, Tag::PLAIN) => left,
            // Bit-fields that share a byte share its tag, which must not pass from one to another.
            BinaryOp::Insert { shift, width } => {
                if shift == 0 && width % 8 == 0 || left == right {
                    right
                } else {
                    Tag::PLAIN
                }
            }
            _ => self.either(left, right, !op.is_comparison() && !matches!(op, BinaryOp::Difference { .. })),
        })
    }

    fn coalesce_t(&mut self, (): (), values: &[Tag]) -> Verdict<Tag> {
        Ok(values.iter().fold(Tag::PLAIN, |all, &value| self.either(all, value, true)))
    }

    #[inline(always)]
    fn load_t(&mut self, (): (), pointer: Tag, value: Tag, locations: &[Tag]) -> Verdict<Tag> {
        if pointer == Tag::PLAIN {
            return Ok(value);
        }
        Ok(self.through(pointer, value, locations.first().copied().unwrap_or_default(), false)?.0)
    }

    #[inline(always)]
    fn store_t(&mut self, (): (), pointer: Tag, _: &[Tag], new: Tag, locations: &mut [Tag]) -> Verdict<Tag> {
        if pointer == Tag::PLAIN {
            return Ok(new);
        }
        let old = locations.first().copied().unwrap_or_default();
        let (value, location) = self.through(pointer, new, old, true)?;
        if location != old {
            locations.fill(location);
        }
        Ok(value)
    }

    #[inline]
    fn call_t(&mut self, (): (), call: Call, _: Tag) -> Verdict<()> {
        self.in_library = self.twin.functions[call.caller.index()].is_library;
        Ok(())
    }

    #[inline]
    fn arg_t(&mut self, (): (), argument: Argument, value: Tag) -> Verdict<Tag> {
        let function = &self.twin.functions[argument.function.index()];
        if function.is_library && self.in_library {
            return Ok(value);
        }
        if !function.on_entry {
            self.entered_at = argument.site;
        }
        self.pass(value, self.entered_at, |twin| {
            let function = &twin.functions[argument.function.index()];
            function.parameters.get(argument.index).or(Some(&function.rest))
        })
    }

    #[inline]
    fn callee_ret_t(&mut self, (): (), function: FunctionId, value: Tag) -> Verdict<Tag> {
        self.pass(value, Site::default(), |twin| {
            Some(&twin.functions[function.index()]).filter(|it| !it.is_library).map(|it| &it.result)
        })
    }

    #[inline]
    fn caller_ret_t(&mut self, (): (), (): (), call: Call, mut value: Tag) -> Verdict<((), Tag)> {
        let (functions, Some(callee)) = (&self.twin.functions, call.callee.map(FunctionId::index)) else {
            return Ok(((), value));
        };
        let leaves_library = functions[callee].is_library && !functions[call.caller.index()].is_library;
        if value != Tag::PLAIN {
            // What the library's result may carry is for its model to say, as it is for the checker.
            let modelled = if functions[callee].passes_on { self.twin.lattice.flow_insensitive } else { Set::EMPTY };
            value = self.returned(value, if leaves_library { modelled } else { Set::ALL });
        }
        Ok(((), self.pass(value, call.site, |twin| leaves_library.then(|| &twin.functions[callee].result))?))
    }

    /// What comes from outside is for the prelude to describe.
    fn host_t(&mut self, (): (), event: &HostEvent<'_>, inputs: &[Vec<Tag>]) -> Verdict<Tag> {
        // The first input of a formatting call is its buffer, whose size is no part of the text.
        let data = inputs.iter().skip(usize::from(event.name.starts_with("format"))).flatten();
        Ok(data.filter(|_| event.channel == Channel::None).fold(Tag::PLAIN, |all, &tag| self.either(all, tag, false)))
    }

    fn show_value(&self, tag: Tag) -> String {
        let (meaning, lattice) = (self.tags.meaning(tag), &self.twin.lattice);
        let names = |set: Set| set.iter().map(|qualifier| lattice.name(qualifier)).collect::<Vec<_>>().join(" ");
        let pending = meaning.pending.iter().map(|&(depth, applied)| {
            let rule = &self.twin.rules[applied.rule as usize];
            format!("{}{} {}", "*".repeat(depth), format!("{:?}", rule.action).to_lowercase(), names(rule.qualifiers))
        });
        let handle = meaning.handle.map(|handle| format!("*{}", names(self.handles[handle].qualifiers)));
        let own = (!meaning.qualifiers.is_empty()).then(|| names(meaning.qualifiers));
        let parts: Vec<_> = own.into_iter().chain(handle).chain(pending).collect();
        if parts.is_empty() { "plain".to_owned() } else { parts.join(" and ") }
    }

    fn show_location(&self, tag: Tag) -> String {
        self.show_value(tag)
    }

    fn show_pc(&self, (): ()) -> String {
        "-".to_owned()
    }
}

impl Combinable for Qualifiers {
    fn quiet(&self) -> ControlPoints {
        use ControlPoint::*;
        ControlPoints::of(&[UnopT, BinopT, CoalesceT, LoadT, StoreT])
    }
}
