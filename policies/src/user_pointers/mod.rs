//! Only the copy functions may go through a pointer that user space controls: `user-pointers`.
//!
//! It is the twin of the checker of that name, and stops no program that the checker accepts.

mod tags;

use std::rc::Rc;

use tagc_checkers::user_pointers::library::Transfer;
use tagc_grammar::core::{Field, Function};
use tagc_grammar::span::Span;
use tagc_grammar::types::Control;
use tagc_interpreter::policy::{
    Argument, BinaryOp, Branch, Call, ControlPoint, ControlPoints, FieldId, Freed, Fresh, GlobalId, HostEvent, Local,
    Names, Policy, Site, UnaryOp, Variable, Verdict,
};

use crate::Combinable;
use tags::{Kind, Origin, Origins, Tag};

#[derive(Clone)]
pub struct UserPointers(Rc<Declared>);

/// What the source says. The tag for something that it says nothing of is the plain one.
struct Declared {
    origins: Origins,
    functions: Vec<FunctionTags>,
    globals: Vec<Tag>,
    /// With whether the field stands for a cast.
    fields: Vec<(Tag, bool)>,
}

struct FunctionTags {
    transfer: Option<Transfer>,
    result: Tag,
    variables: Vec<Tag>,
    objects: Vec<Tag>,
}

impl UserPointers {
    pub fn new(names: Names<'_>) -> Self {
        let (program, origins) = (names.core(), Origins::default());
        let tag = |user: bool, origin: fn(String) -> Origin, name: &str, span: Span| match user {
            true => origins.tag(Kind::Holder, origin(name.to_owned()), Site::from_span(span)),
            false => Tag::PLAIN,
        };
        let holder = |user, name: &str, span| tag(user, Origin::Declaration, name, span);
        let function = |function: &Function| FunctionTags {
            transfer: Transfer::of(&function.name, Some(function.parameters)),
            result: tag(function.user, Origin::Result, &function.name, function.span),
            variables: function.variables.iter().map(|it| holder(it.user, &it.name, it.span)).collect(),
            objects: function.objects.iter().map(|it| holder(it.user, &it.name, it.span)).collect(),
        };
        let field = |field: &Field| match field.cast {
            Some(control) => (tag(control == Control::User, |_| Origin::Cast, "", field.span), true),
            None => (holder(field.user, &field.name, field.span), false),
        };
        let functions = program.functions.iter().map(function).collect();
        let globals = program.globals.iter().map(|it| holder(it.user, &it.name, it.span)).collect();
        let fields = program.fields.iter().map(field).collect();
        Self(Rc::new(Declared { origins, functions, globals, fields }))
    }

    #[inline]
    fn require_kernel(&self, pointer: Tag, how: &str, remedy: Option<&str>) -> Verdict<()> {
        if pointer.is_users() { Err(self.0.origins.refusal(pointer, how, remedy)) } else { Ok(()) }
    }

    /// The control points that give tags for declarations, of which this program has none.
    fn unused(&self) -> Vec<ControlPoint> {
        let is_plain = |tags: &[Tag]| tags.iter().all(|&tag| tag == Tag::PLAIN);
        let Declared { functions, globals, fields, .. } = &*self.0;
        let points = [
            (ControlPoint::AccessT, functions.iter().all(|it| is_plain(&it.variables))),
            (ControlPoint::LocalT, functions.iter().all(|it| is_plain(&it.objects))),
            (ControlPoint::GlobalT, is_plain(globals)),
            (ControlPoint::FieldT, fields.iter().all(|field| field.0 == Tag::PLAIN)),
        ];
        points.into_iter().filter(|point| point.1).map(|point| point.0).collect()
    }
}

impl Policy for UserPointers {
    type Value = Tag;
    type Location = ();
    type Pc = ();

    fn name(&self) -> &str {
        "user-pointers"
    }

    fn idle(&self) -> ControlPoints {
        use ControlPoint::*;
        ControlPoints::of(&[
            ConstT, FunT, VarT, InitT, AssignT, CastT, IPCastT, DeallocT, MallocT, SplitT, JoinT, ExprSplitT,
            ExprJoinT, CalleeRetT,
        ])
        .union(ControlPoints::of(if self.unused().contains(&AccessT) { &[AccessT] } else { &[] }))
    }

    fn harmless(&self) -> ControlPoints {
        use ControlPoint::{AccessT, BinopT, CoalesceT, FieldT, PICastT, UnopT};
        self.idle().union(ControlPoints::of(&[AccessT, UnopT, BinopT, FieldT, PICastT, CoalesceT]))
    }

    #[inline(always)]
    fn access_t(&mut self, (): (), variable: Variable, value: Tag) -> Verdict<Tag> {
        Ok(value.or(self.0.functions[variable.function.index()].variables[variable.index]))
    }

    fn global_t(&mut self, global: GlobalId) -> Verdict<Fresh<Tag, ()>> {
        Ok(Fresh { pointer: self.0.globals[global.index()], ..Fresh::default() })
    }

    fn local_t(&mut self, (): (), local: Local, _: Option<Tag>) -> Verdict<Fresh<Tag, ()>> {
        Ok(Fresh { pointer: self.0.functions[local.function.index()].objects[local.index], ..Fresh::default() })
    }

    #[inline(always)]
    fn field_t(&mut self, (): (), field: FieldId, pointer: Tag) -> Verdict<Tag> {
        Ok(match self.0.fields[field.index()] {
            (Tag::PLAIN, true) if pointer.is_users() => Tag::PLAIN,
            (declared, true) => pointer.or(declared),
            _ if pointer.is_users() || pointer.kind == Kind::Checked => pointer,
            (declared, false) => declared,
        })
    }

    #[inline(always)]
    fn unop_t(&mut self, (): (), op: UnaryOp, value: Tag) -> Verdict<Tag> {
        Ok(if op == UnaryOp::Not { Tag::PLAIN } else { value })
    }

    #[inline(always)]
    fn binop_t(&mut self, (): (), op: BinaryOp, left: Tag, right: Tag) -> Verdict<Tag> {
        Ok(match op {
            BinaryOp::Offset { .. } => left,
            // The bytes of a bit-field hold its neighbours too.
            BinaryOp::Difference { .. } | BinaryOp::Insert { .. } => Tag::PLAIN,
            BinaryOp::Sub if left.kind == right.kind && left.kind != Kind::Fetched => Tag::PLAIN,
            _ if op.is_comparison() => Tag::PLAIN,
            _ if right.kind > left.kind => right,
            _ => left,
        })
    }

    #[inline(always)]
    fn pi_cast_t(&mut self, (): (), pointer: Tag) -> Verdict<Tag> {
        Ok(if matches!(pointer.kind, Kind::Plain | Kind::Holder) { Tag::ADDRESS } else { pointer })
    }

    fn coalesce_t(&mut self, (): (), values: &[Tag]) -> Verdict<Tag> {
        Ok(values.iter().copied().find(|tag| tag.is_users()).unwrap_or_default())
    }

    #[inline(always)]
    fn load_t(&mut self, (): (), pointer: Tag, value: Tag, _: &[()]) -> Verdict<Tag> {
        self.require_kernel(pointer, "read through", Some("`copy_from_user` or `get_user`"))?;
        Ok(match pointer.kind {
            Kind::Checked => pointer.to(Kind::Fetched),
            Kind::Holder => value.or(pointer),
            _ => value,
        })
    }

    #[inline(always)]
    fn store_t(&mut self, (): (), pointer: Tag, _: &[Tag], new: Tag, _: &mut [()]) -> Verdict<Tag> {
        self.require_kernel(pointer, "written through", Some("`copy_to_user` or `put_user`")).map(|()| new)
    }

    fn free_t(&mut self, (): (), pointer: Tag, _: Freed<Tag>) -> Verdict<()> {
        self.require_kernel(pointer, "freed", None)
    }

    #[inline(always)]
    fn call_t(&mut self, (): (), _: Call, pointer: Tag) -> Verdict<()> {
        self.require_kernel(pointer, "called", None)
    }

    #[inline(always)]
    fn arg_t(&mut self, (): (), argument: Argument, value: Tag) -> Verdict<Tag> {
        let user_side = self.0.functions[argument.function.index()].transfer.and_then(Transfer::user_side);
        // One copy function may call another, and then the outer call is the one to tell of.
        Ok(match user_side == Some(argument.index) && value.kind != Kind::Checked {
            true => self.0.origins.tag(Kind::Checked, Origin::Copy, argument.site),
            false => value,
        })
    }

    #[inline(always)]
    fn caller_ret_t(&mut self, (): (), (): (), call: Call, value: Tag) -> Verdict<((), Tag)> {
        let Some(callee) = call.callee.map(|id| &self.0.functions[id.index()]) else { return Ok(((), value)) };
        let tag = match callee.transfer {
            Some(Transfer::Mark) => self.0.origins.tag(Kind::User, Origin::AsUser, call.site),
            Some(_) => Tag::PLAIN,
            None => value.or(callee.result),
        };
        Ok(((), tag))
    }

    fn long_jump_t(&mut self, (): (), (): (), _: Branch, _: Tag, _: Tag) -> Verdict<((), Tag)> {
        Ok(((), Tag::PLAIN))
    }

    fn host_t(&mut self, (): (), _: &HostEvent<'_>, _: &[Vec<Tag>]) -> Verdict<Tag> {
        Ok(Tag::PLAIN)
    }

    fn show_value(&self, tag: Tag) -> String {
        tag.show().to_owned()
    }

    fn show_location(&self, (): ()) -> String {
        "-".to_owned()
    }

    fn show_pc(&self, (): ()) -> String {
        "-".to_owned()
    }
}

impl Combinable for UserPointers {
    fn quiet(&self) -> ControlPoints {
        use ControlPoint::*;
        let mut sources = vec![AccessT, LocalT, GlobalT, FieldT, PICastT, ArgT, CallerRetT];
        let unused = self.unused();
        sources.retain(|point| !unused.contains(point));
        ControlPoints::all_but(&sources)
    }
}
