//! The typed units of a program as one whole: which definition each name stands for.
//!
//! Unlike the linker it needs no `main` and takes no offence at a name that is missing or defined twice, so that any
//! set of files can be checked. A unit's own definition is the one that the unit uses, unless it is weak, tentative or
//! only inline.

use rustc_hash::FxHashMap;
use tagc_grammar::typed::{
    Body, Conversion, Entity, Expr, ExprKind, Function, FunctionId, Linkage, Object, ObjectId, ObjectState, Symbol,
    Unit,
};
use tagc_grammar::types::{Signature, Types};

/// A function's definition or, if it has none, its first declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionRef {
    pub unit: usize,
    pub id: FunctionId,
}

/// The same for an object with static storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ObjectRef {
    pub unit: usize,
    pub id: ObjectId,
}

pub struct Program<'u> {
    pub units: Vec<&'u Unit>,
    /// By unit and id.
    functions: Vec<Vec<FunctionRef>>,
    objects: Vec<Vec<ObjectRef>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Strength {
    Declared,
    Weak,
    Ordinary,
}

impl<'u> Program<'u> {
    pub fn new(units: impl IntoIterator<Item = &'u Unit>) -> Self {
        let units: Vec<_> = units.into_iter().collect();
        let functions = resolve(&units, |unit| {
            let strength =
                |function: &Function| strength(&function.entity, function.body.is_some(), function.inline_only);
            unit.functions.iter().map(|function| (&function.entity, strength(function))).collect()
        });
        let objects = resolve(&units, |unit| {
            let strength = |object: &Object| {
                strength(&object.entity, object.state != ObjectState::Declared, object.state == ObjectState::Tentative)
            };
            unit.objects.iter().map(|object| (&object.entity, strength(object))).collect()
        });
        let function = |(unit, id)| FunctionRef { unit, id: FunctionId::new(id) };
        let object = |(unit, id)| ObjectRef { unit, id: ObjectId::new(id) };
        Self {
            units,
            functions: functions.into_iter().map(|unit| unit.into_iter().map(function).collect()).collect(),
            objects: objects.into_iter().map(|unit| unit.into_iter().map(object).collect()).collect(),
        }
    }

    /// What the function `id` of this unit stands for.
    pub fn resolve_function(&self, unit: usize, id: FunctionId) -> FunctionRef {
        self.functions[unit][id.index()]
    }

    pub fn resolve_object(&self, unit: usize, id: ObjectId) -> ObjectRef {
        self.objects[unit][id.index()]
    }

    pub fn function(&self, function: FunctionRef) -> &'u Function {
        &self.units[function.unit][function.id]
    }

    pub fn object(&self, object: ObjectRef) -> &'u Object {
        &self.units[object.unit][object.id]
    }

    pub fn types(&self, unit: usize) -> &'u Types {
        &self.units[unit].types
    }

    /// Its types are those of the function's unit.
    pub fn signature(&self, function: FunctionRef) -> &'u Signature {
        self.types(function.unit)
            .signature(self.function(function).entity.ty)
            .expect("a function has a function's type")
    }

    /// Every declaration of a function, resolved or not, in the order of the files.
    pub fn declarations(&self) -> impl Iterator<Item = FunctionRef> + use<'_, 'u> {
        let ids =
            |unit: usize| (0..self.functions[unit].len()).map(FunctionId::new).map(move |id| FunctionRef { unit, id });
        (0..self.units.len()).flat_map(ids)
    }

    /// Every function with a body, in the order of the files.
    pub fn definitions(&self) -> impl Iterator<Item = (FunctionRef, &'u Body)> + use<'_, 'u> {
        self.declarations().filter_map(|function| Some((function, self.function(function).body.as_ref()?)))
    }

    /// Every declaration of a static object, resolved or not.
    pub fn objects(&self) -> impl Iterator<Item = ObjectRef> + use<'_, 'u> {
        let ids = |unit: usize| (0..self.objects[unit].len()).map(ObjectId::new).map(move |id| ObjectRef { unit, id });
        (0..self.units.len()).flat_map(ids)
    }

    /// The function that the callee of a call names, if it names one.
    pub fn callee(&self, unit: usize, callee: &Expr) -> Option<FunctionRef> {
        match &callee.kind {
            ExprKind::Function(id) => Some(self.resolve_function(unit, *id)),
            ExprKind::Convert { conversion: Conversion::FunctionDecay, operand, .. }
            | ExprKind::AddressOf(operand)
            | ExprKind::Deref(operand) => self.callee(unit, operand),
            _ => None,
        }
    }
}

fn strength(entity: &Entity, defined: bool, gives_way: bool) -> Strength {
    match defined || entity.alias.is_some() {
        false => Strength::Declared,
        true if entity.weak || gives_way => Strength::Weak,
        true => Strength::Ordinary,
    }
}

/// For each of the `entities` of each unit, the unit and index of the one that it stands for.
fn resolve<'u>(
    units: &[&'u Unit],
    entities: impl Fn(&'u Unit) -> Vec<(&'u Entity, Strength)>,
) -> Vec<Vec<(usize, usize)>> {
    let all: Vec<_> = units.iter().map(|&unit| entities(unit)).collect();
    let mut exports = FxHashMap::default();
    for (unit, entities) in all.iter().enumerate() {
        for (index, &(entity, strength)) in entities.iter().enumerate() {
            if entity.linkage == Linkage::External {
                let held = exports.entry(entity.link_name.as_str()).or_insert((strength, (unit, index)));
                if strength > held.0 {
                    *held = (strength, (unit, index));
                }
            }
        }
    }
    let behind_alias = |&(unit, index): &(usize, usize)| match all[unit][index].0.alias? {
        Symbol::Function(id) => Some((unit, id.index())),
        Symbol::Object(id) => Some((unit, id.index())),
        Symbol::String(_) => None,
    };
    let target = |unit: usize, index: usize| {
        let (entity, strength) = all[unit][index];
        let own = entity.linkage != Linkage::External || strength == Strength::Ordinary;
        let found = if own { (unit, index) } else { exports[entity.link_name.as_str()].1 };
        std::iter::successors(Some(found), behind_alias).take(64).last().unwrap_or(found)
    };
    (0..all.len()).map(|unit| (0..all[unit].len()).map(|index| target(unit, index)).collect()).collect()
}
