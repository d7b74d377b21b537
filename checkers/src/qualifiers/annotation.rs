//! What the `$qualifiers` of a type say, in a form that no longer needs the type's unit.

use tagc_grammar::types::{Qualifiers, Signature, TypeId, TypeKind, Types};

use super::lattice::{Lattice, Set};

/// The qualifiers of a value, or of what it points to at some depth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Level {
    pub stated: Set,
    /// `$_1_2`, as a set of bits. Data flows from a variable to each that includes it.
    pub variable: Option<u64>,
    pub is_const: bool,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Scalar,
    Void,
    Record,
    /// The arguments behind `...` or a `va_list`, and what they point to.
    Arguments,
    Function,
}

/// The annotations of a type. An array has those of its element.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Annotation {
    /// The `level = ref` qualifiers of the type itself, which belong to the address of a variable of this type.
    pub address: Set,
    /// The value, what it points to, and so on.
    pub levels: Vec<Level>,
    /// If the last level is a function.
    pub function: Option<Box<Contract>>,
}

/// The annotations of a function.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Contract {
    pub parameters: Vec<Annotation>,
    pub result: Annotation,
    pub rest: Option<Level>,
}

/// The set of numbers in `_1_2`.
pub(super) fn variable(name: &str) -> Option<u64> {
    let bit = |number: &str| 1u64.checked_shl(number.parse().ok()?);
    name.strip_prefix('_')?.split('_').try_fold(0, |bits, number| Some(bits | bit(number)?))
}

impl Level {
    /// A name that the lattice lacks is left out.
    fn of(qualifiers: &Qualifiers, kind: Kind, lattice: &Lattice) -> Self {
        let names = || qualifiers.user.iter().map(|name| name.as_str());
        let standard = [(qualifiers.is_const, "const"), (qualifiers.is_volatile, "volatile")];
        let standard = standard.into_iter().filter(|word| word.0).map(|word| word.1);
        Self {
            stated: names().chain(standard).filter_map(|name| lattice.find(name)).collect(),
            variable: names().filter_map(variable).reduce(|a, b| a | b),
            is_const: qualifiers.is_const,
            kind,
        }
    }

    fn add(&mut self, other: &Self) {
        self.stated |= other.stated;
        self.variable = self.variable.or(other.variable);
    }
}

/// Function types that are nested deeper than this have no annotations, which bounds the work for one type.
const DEEPEST_FUNCTION: u32 = 3;

impl Annotation {
    pub fn of(types: &Types, ty: TypeId, lattice: &Lattice) -> Self {
        Self::nested(types, ty, lattice, 0)
    }

    fn nested(types: &Types, ty: TypeId, lattice: &Lattice, nesting: u32) -> Self {
        let mut annotation = Self::default();
        let element = |ty| Some(types.innermost_element(ty));
        for ty in std::iter::successors(element(ty), |&ty| element(types.pointee(ty)?)) {
            let kind = match types.kind(ty) {
                _ if types.plain(ty) == TypeId::VA_LIST_TAG => Kind::Arguments,
                TypeKind::Void => Kind::Void,
                TypeKind::Record(_) => Kind::Record,
                TypeKind::Function(signature) => {
                    let contract = || Box::new(Contract::nested(types, signature, lattice, nesting + 1));
                    annotation.function = (nesting < DEEPEST_FUNCTION).then(contract);
                    Kind::Function
                }
                _ => Kind::Scalar,
            };
            let level = Level::of(types.qualifiers(ty), kind, lattice);
            *annotation.levels.last_mut().map_or(&mut annotation.address, |outer| &mut outer.stated) |=
                level.stated & lattice.on_references;
            let own = if annotation.levels.is_empty() { level.stated & lattice.on_addresses } else { Set::EMPTY };
            annotation.address = annotation.address - own;
            annotation.levels.push(Level { stated: (level.stated - lattice.on_references) | own, ..level });
        }
        annotation
    }

    /// All the qualifiers at all levels.
    pub fn stated(&self) -> Set {
        let inner = self.function.as_ref().map_or(Set::EMPTY, |contract| contract.stated());
        self.levels.iter().fold(self.address | inner, |all, level| all | level.stated)
    }

    pub fn is_polymorphic(&self) -> bool {
        self.levels.iter().any(|level| level.variable.is_some())
            || self.function.as_ref().is_some_and(|contract| contract.is_polymorphic())
    }

    /// Adds what another declaration of the same thing says.
    pub fn add(&mut self, other: &Self) {
        self.address |= other.address;
        self.levels.iter_mut().zip(&other.levels).for_each(|(level, other)| level.add(other));
        self.levels.extend(other.levels.iter().skip(self.levels.len()));
        if let Some(other) = &other.function {
            self.function.get_or_insert_default().add(other);
        }
    }
}

impl Contract {
    pub fn of(types: &Types, signature: &Signature, lattice: &Lattice) -> Self {
        Self::nested(types, signature, lattice, 0)
    }

    fn nested(types: &Types, signature: &Signature, lattice: &Lattice, nesting: u32) -> Self {
        let annotation = |&ty| Annotation::nested(types, ty, lattice, nesting);
        Self {
            parameters: signature.parameters.iter().map(annotation).collect(),
            result: annotation(&signature.result),
            rest: signature.variadic.as_ref().map(|qualifiers| Level::of(qualifiers, Kind::Arguments, lattice)),
        }
    }

    pub fn stated(&self) -> Set {
        let rest = self.rest.map_or(Set::EMPTY, |level| level.stated);
        self.parameters.iter().fold(self.result.stated() | rest, |all, parameter| all | parameter.stated())
    }

    pub fn is_polymorphic(&self) -> bool {
        self.parameters.iter().chain([&self.result]).any(Annotation::is_polymorphic)
            || self.rest.is_some_and(|level| level.variable.is_some())
    }

    pub fn add(&mut self, other: &Self) {
        self.parameters.iter_mut().zip(&other.parameters).for_each(|(parameter, other)| parameter.add(other));
        self.parameters.extend(other.parameters.iter().skip(self.parameters.len()).cloned());
        self.result.add(&other.result);
        if let Some(other) = &other.rest {
            self.rest.get_or_insert(*other).add(other);
        }
    }
}
