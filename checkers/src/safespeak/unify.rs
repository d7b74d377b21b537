//! Types with unknowns, and their unification. Each remembers the place that it came from.

use std::collections::BTreeMap;

use ena::unify::InPlaceUnificationTable;
use rustc_hash::FxHashMap;
use tagc_grammar::span::Span;

use super::syntax::Name;
use super::types::{Type, TypeId, Typing};
use crate::finding::{Finding, Step};

const DEEPEST: usize = 1_000;

pub(super) type Result<T> = std::result::Result<T, Box<Finding>>;

/// A type, or a pointer's qualifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Node(u32);

crate::classes::unify_key!(Node);

/// As [`Type`], with the two qualifiers.
#[derive(Clone, Default)]
pub(super) enum Shape {
    #[default]
    Unknown,
    Int,
    Float,
    Unit,
    Pointer(Node, Node),
    Array(Node, Option<(usize, usize)>),
    Struct(Fields),
    Function(Vec<Node>, Node),
    Kernel,
    User,
}

#[derive(Clone)]
pub(super) struct Fields {
    pub types: BTreeMap<Name, Node>,
    pub open: bool,
}

/// Where a type was decided, and what stands there.
pub(super) type Origin = (Span, &'static str);

#[derive(Default)]
pub(super) struct Graph {
    classes: InPlaceUnificationTable<Node>,
    /// Valid at the root of each class.
    nodes: Vec<(Shape, Origin)>,
    pub typing: Typing,
    /// Each root that is in `typing`, with its depth. It is `None` while the root is being looked at.
    settled: FxHashMap<Node, Option<(TypeId, usize)>>,
    interned: FxHashMap<Type, TypeId>,
}

impl Graph {
    pub fn add(&mut self, shape: Shape, origin: Origin) -> Node {
        self.nodes.push((shape, origin));
        self.classes.new_key(())
    }

    pub fn root(&mut self, node: Node) -> Node {
        self.classes.find(node)
    }

    pub fn shape(&mut self, node: Node) -> &Shape {
        let root = self.root(node);
        &self.nodes[root.0 as usize].0
    }

    /// Makes the type that was `found` at `span` the one that is `needed` there.
    pub fn unify(&mut self, found: Node, needed: Node, span: Span) -> Result<()> {
        let mut pairs = vec![(found, needed)];
        while let Some((found, needed)) = pairs.pop() {
            let (found, needed) = (self.root(found), self.root(needed));
            if found == needed {
                continue;
            }
            if let Some(detail) = difference(&self.nodes[found.0 as usize].0, &self.nodes[needed.0 as usize].0) {
                return Err(self.clash(found, needed, span, &detail).unwrap_or_else(|other| other));
            }
            let [(a, from_a), (b, from_b)] =
                [found, needed].map(|node| std::mem::take(&mut self.nodes[node.0 as usize]));
            let origin = match (&a, &b) {
                (Shape::Unknown, _)
                | (Shape::Struct(Fields { open: true, .. }), Shape::Struct(Fields { open: false, .. })) => from_b,
                (_, Shape::Unknown) => from_a,
                _ => from_a.min(from_b),
            };
            self.classes.union(found, needed);
            let root = self.root(found);
            self.nodes[root.0 as usize] = (merge(a, b, &mut pairs), origin);
        }
        Ok(())
    }

    fn clash(&mut self, found: Node, needed: Node, span: Span, detail: &str) -> Result<Box<Finding>> {
        let (a, b) = (self.describe(found)?, self.describe(needed)?);
        let rule = if matches!(self.shape(found), Shape::Kernel | Shape::User) { "user-pointer" } else { "type-clash" };
        let path = vec![self.provenance(found)?, self.provenance(needed)?];
        Ok(Box::new(Finding { rule, message: format!("found {a} where {b} is needed{detail}"), span, path }))
    }

    /// Says where a type came from.
    pub fn provenance(&mut self, node: Node) -> Result<Step> {
        let root = self.root(node);
        let (span, source) = self.nodes[root.0 as usize].1;
        Ok(Step::new(span, format!("{} comes from {source}", self.describe(node)?)))
    }

    /// For an error: nothing may be unified afterwards.
    pub fn describe(&mut self, node: Node) -> Result<String> {
        Ok(match self.shape(node) {
            Shape::Kernel => "a kernel pointer".to_owned(),
            Shape::User => "a user pointer".to_owned(),
            _ => self.settle(node).map(|id| format!("`{}`", self.typing.show(id)))?,
        })
    }

    /// The type as it stands, in `typing`. This is also the occurs check.
    pub fn settle(&mut self, node: Node) -> Result<TypeId> {
        self.settle_below(node, 0).map(|(id, _)| id)
    }

    fn settle_below(&mut self, node: Node, above: usize) -> Result<(TypeId, usize)> {
        let root = self.root(node);
        let (span, source) = self.nodes[root.0 as usize].1;
        let refuse = |problem: &str| {
            let message = format!("the type that comes from {source} {problem}");
            Err(Box::new(Finding { rule: "infinite-type", message, span, path: Vec::new() }))
        };
        let too_deep = || refuse(&format!("is nested more than {DEEPEST} deep"));
        match self.settled.get(&root) {
            Some(Some(done)) => return Ok(*done),
            Some(None) => return refuse("would contain itself"),
            None if above > DEEPEST => return too_deep(),
            None => self.settled.insert(root, None),
        };
        let mut depth = 0;
        let mut part = |this: &mut Self, node| -> Result<TypeId> {
            let (id, below) = this.settle_below(node, above + 1)?;
            depth = depth.max(below + 1);
            Ok(id)
        };
        let ty = match self.shape(root).clone() {
            Shape::Unknown | Shape::Kernel | Shape::User => Type::Unknown(root.0 as usize),
            Shape::Int => Type::Int,
            Shape::Float => Type::Float,
            Shape::Unit => Type::Unit,
            Shape::Pointer(target, owner) => {
                Type::Pointer { target: part(self, target)?, user: matches!(self.shape(owner), Shape::User) }
            }
            Shape::Array(element, lengths) => Type::Array { element: part(self, element)?, lengths },
            Shape::Struct(Fields { types, open }) => {
                let fields = types.into_iter().map(|(label, field)| Ok((label, part(self, field)?)));
                Type::Struct { fields: fields.collect::<Result<_>>()?, open }
            }
            Shape::Function(parameters, result) => Type::Function {
                parameters: parameters.into_iter().map(|parameter| part(self, parameter)).collect::<Result<_>>()?,
                result: part(self, result)?,
            },
        };
        if depth > DEEPEST {
            return too_deep();
        }
        let types = &mut self.typing.types;
        let id = *self.interned.entry(ty).or_insert_with_key(|ty| {
            types.push(ty.clone());
            TypeId(types.len() - 1)
        });
        self.settled.insert(root, Some((id, depth)));
        Ok((id, depth))
    }
}

/// If the two cannot be one, whatever their parts: what to add to the message.
fn difference(a: &Shape, b: &Shape) -> Option<String> {
    match (a, b) {
        (Shape::Unknown, _) | (_, Shape::Unknown) => None,
        (Shape::Struct(a), Shape::Struct(b)) => {
            let lacking = |a: &Fields, b: &Fields| match a.open {
                true => None,
                false => b.types.keys().find(|label| !a.types.contains_key(*label)).cloned(),
            };
            lacking(a, b).or_else(|| lacking(b, a)).map(|label| format!(": only one has the field `{label}`"))
        }
        (Shape::Function(a, _), Shape::Function(b, _)) => {
            (a.len() != b.len()).then(|| ": the numbers of parameters differ".to_owned())
        }
        _ => (std::mem::discriminant(a) != std::mem::discriminant(b)).then(String::new),
    }
}

/// Joins two shapes that have no [`difference`], and lists the parts that must be joined in turn.
fn merge(a: Shape, b: Shape, pairs: &mut Vec<(Node, Node)>) -> Shape {
    match (a, b) {
        (Shape::Unknown, other) => other,
        (Shape::Pointer(target, owner), Shape::Pointer(other_target, other_owner)) => {
            pairs.extend([(target, other_target), (owner, other_owner)]);
            Shape::Pointer(target, owner)
        }
        (Shape::Array(element, a), Shape::Array(other, b)) => {
            pairs.push((element, other));
            Shape::Array(element, a.into_iter().chain(b).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))))
        }
        (Shape::Function(parameters, result), Shape::Function(others, other_result)) => {
            pairs.push((result, other_result));
            // The arguments are what is found, and the parameters what is needed.
            pairs.extend(others.into_iter().zip(parameters.iter().copied()).rev());
            Shape::Function(parameters, result)
        }
        (Shape::Struct(a), Shape::Struct(b)) => {
            let (open, swapped) = (a.open && b.open, a.types.len() < b.types.len());
            let (mut types, fewer) = if swapped { (b.types, a.types) } else { (a.types, b.types) };
            for (label, field) in fewer {
                let kept = *types.entry(label).or_insert(field);
                pairs.push(if swapped { (field, kept) } else { (kept, field) });
            }
            Shape::Struct(Fields { types, open })
        }
        (same, _) => same,
    }
}
