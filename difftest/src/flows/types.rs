//! The types that the generator has in mind, which say more than those of C.

use std::rc::Rc;

use super::Writer;
use crate::tree::Node;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Plain,
    Marked,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Ty {
    Data(Mark),
    Pointer(Rc<Ty>),
    /// A pointer that has been cast to the one of [`DISGUISES`] with this index.
    Disguised(usize, Rc<Ty>),
    Record(usize),
    /// A pointer to a function of a pointer to data, and data, that returns data.
    Callback([Mark; 3]),
}

const DISGUISES: [&str; 4] = ["unsigned long", "void *", "const void *", "char *"];

#[derive(Clone)]
pub(super) struct Record {
    /// With `struct` or `union`.
    pub name: String,
    pub is_union: bool,
    /// Each with whether it is an array of two.
    pub members: Vec<(Ty, bool)>,
    /// The record that has the same layout and the opposite marks, once there is one.
    mirror: Option<usize>,
}

impl Mark {
    pub fn opposite(self) -> Self {
        if self == Self::Plain { Self::Marked } else { Self::Plain }
    }
}

impl Ty {
    pub fn pointer(&self) -> Self {
        Self::Pointer(Rc::new(self.clone()))
    }

    /// The same for types that differ only in their marks.
    pub fn shape(&self) -> u64 {
        match self {
            Self::Data(_) => 1,
            Self::Callback(_) => 2,
            Self::Record(index) => 8 * *index as u64 + 3,
            Self::Pointer(target) => 8 * target.shape() + 4,
            Self::Disguised(disguise, hidden) => 8 * (4 * hidden.shape() + *disguise as u64) + 5,
        }
    }

    /// With each mark changed, but for those inside records.
    pub fn opposite(&self) -> Self {
        match self {
            Self::Data(mark) => Self::Data(mark.opposite()),
            Self::Pointer(target) => target.opposite().pointer(),
            Self::Disguised(disguise, hidden) => Self::Disguised(*disguise, Rc::new(hidden.opposite())),
            Self::Record(_) => self.clone(),
            Self::Callback(marks) => Self::Callback(marks.map(Mark::opposite)),
        }
    }
}

/// `name`, declared to have the type that is spelt `ty`.
pub(super) fn declarator(ty: &str, name: &str) -> String {
    format!("{ty}{}{name}", if ty.ends_with('*') { "" } else { " " })
}

impl Writer {
    pub(super) fn mark(&mut self) -> Mark {
        self.random.pick(&[Mark::Plain, Mark::Marked])
    }

    /// Pointers and records nest at most `depth` deep in it.
    pub(super) fn ty(&mut self, depth: usize) -> Ty {
        match self.random.below(if depth == 0 { 1 } else { 20 }) {
            0..6 => Ty::Data(self.mark()),
            6..13 => self.ty(depth - 1).pointer(),
            13..16 => {
                let hidden = self.ty(depth - 1);
                self.disguised(hidden)
            }
            16 if self.flavour.has_indirect_calls => Ty::Callback([(); 3].map(|()| self.mark())),
            _ if !self.records.is_empty() && self.random.percent(60) => {
                Ty::Record(self.random.below(self.records.len()))
            }
            _ => self.new_record(depth - 1),
        }
    }

    /// A disguise for `ty`, or for a pointer to it.
    pub(super) fn disguised(&mut self, ty: Ty) -> Ty {
        if matches!(ty, Ty::Data(_)) && self.flavour.is_pointer() && self.random.percent(50) {
            return Ty::Disguised(0, Rc::new(ty));
        }
        Ty::Disguised(self.disguise(), Rc::new(ty.pointer()))
    }

    pub(super) fn disguise(&mut self) -> usize {
        self.random.pick(&[0, 0, 0, 1, 1, 2, 3])
    }

    fn new_record(&mut self, depth: usize) -> Ty {
        if !self.random.percent(20) {
            let members = (0..1 + self.random.below(3)).map(|_| (self.ty(depth), self.random.percent(15))).collect();
            return self.declare_record(false, members, None);
        }
        // The members of a union have the same bytes, so that either can be read.
        let first = self.ty(depth);
        let second = match &first {
            Ty::Pointer(_) => Ty::Disguised(self.disguise(), Rc::new(first.clone())),
            _ => first.clone(),
        };
        let second = if self.careless() { second.opposite() } else { second };
        self.declare_record(true, vec![(first, false), (second, false)], None)
    }

    pub(super) fn mirror(&mut self, index: usize) -> Ty {
        let Record { is_union, members, mirror, .. } = self.records[index].clone();
        mirror.map(Ty::Record).unwrap_or_else(|| {
            let members = members.into_iter().map(|(ty, is_array)| (ty.opposite(), is_array)).collect();
            let mirror = self.declare_record(is_union, members, Some(index));
            self.records[index].mirror = Some(self.records.len() - 1);
            mirror
        })
    }

    fn declare_record(&mut self, is_union: bool, members: Vec<(Ty, bool)>, mirror: Option<usize>) -> Ty {
        let name = self.name(if is_union { "union u" } else { "struct s" });
        let mut text = format!("{name} {{");
        for (index, (ty, is_array)) in members.iter().enumerate() {
            let member = declarator(&self.declared(ty), &format!("m{index}"));
            text += &format!(" {member}{};", if *is_array { "[2]" } else { "" });
        }
        self.items.push(Node::other(if is_union { "union" } else { "struct" }, text + " };", []));
        self.records.push(Record { name, is_union, members, mirror });
        Ty::Record(self.records.len() - 1)
    }

    /// As a declaration spells it.
    pub(super) fn declared(&mut self, ty: &Ty) -> String {
        let is_annotated = self.random.percent(self.annotations);
        self.spelt(ty, is_annotated)
    }

    /// As a cast spells it. An annotation there would be trusted, so only a program that has them everywhere has one.
    pub(super) fn cast(&mut self, ty: &Ty) -> String {
        format!("({})", self.spelt(ty, self.annotations == 100))
    }

    pub(super) fn spelt(&mut self, ty: &Ty, is_annotated: bool) -> String {
        match ty {
            Ty::Data(mark) if is_annotated => self.flavour.annotated[*mark as usize].to_owned(),
            Ty::Data(_) => self.flavour.data.to_owned(),
            Ty::Pointer(target) => declarator(&self.spelt(target, is_annotated), "*"),
            Ty::Disguised(disguise, _) => DISGUISES[*disguise].to_owned(),
            Ty::Record(index) => self.records[*index].name.clone(),
            Ty::Callback(marks) => {
                let name = format!("callback{}", marks.iter().fold(0, |number, &mark| 2 * number + mark as u8));
                if !self.callbacks.contains(marks) {
                    self.callbacks.push(*marks);
                    let [first, second, result] = signature(*marks).map(|ty| self.spelt(&ty, self.annotations == 100));
                    let text = format!("typedef {}({first}, {second});", declarator(&result, &format!("(*{name})")));
                    self.items.push(Node::other("", text, []));
                }
                name
            }
        }
    }
}

/// The two parameters of a callback, and its result.
pub(super) fn signature([first, second, result]: [Mark; 3]) -> [Ty; 3] {
    [Ty::Data(first).pointer(), Ty::Data(second), Ty::Data(result)]
}
