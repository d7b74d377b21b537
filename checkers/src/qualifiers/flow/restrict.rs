//! Checked `restrict` (sections 4.2 and 5.5).
//!
//! While such a pointer is in scope, its object has an abstract location of its own, which is linear even if the
//! object is one of many. That is sound because any other way to the object is a finding meanwhile, and so is a copy
//! of the pointer that outlives the scope.

use tagc_grammar::span::Span;
use tagc_grammar::typed::LocalId;

use super::Flow;
use super::memory::Base;
use super::store::{BaseId, Content, Location};
use crate::finding::{Finding, Step};

#[derive(Clone)]
pub(super) struct Restriction<'u> {
    base: BaseId,
    size: u64,
    name: &'u str,
    span: Span,
    depth: usize,
    /// The first local of its function that lives no longer than it does.
    first_inner: LocalId,
    /// Reading an object by two ways does no harm.
    is_const: bool,
}

impl Flow<'_> {
    /// The places that a location of a restricted object stands for. Any other has none.
    pub(super) fn originals(&self, place: Location) -> Vec<Location> {
        self.restricted.get(&place.base).into_iter().flatten().map(|&original| place.rebased(0, original)).collect()
    }

    /// The value that a local gets when it is initialised with `value`.
    pub(super) fn restrict(&mut self, id: LocalId, value: Content) -> Content {
        let (types, body) = (self.types(), self.frame().body);
        let (local, is_parameter) = (&body[id], id.index() < body.parameters.len());
        let Some(target) =
            types.pointee(local.ty).filter(|_| types.qualifiers(local.ty).is_restrict && self.text.is_none())
        else {
            return value;
        };
        let (failed, originals): (Vec<Location>, Vec<Location>) =
            value.targets.iter().partition(|&&it| self.bases.is_failed(it));
        let pointer = self.local(id).base;
        let base = self.bases.id(Base::Restricted(pointer));
        if originals.is_empty() || originals.iter().any(|original| original.base == base) {
            return value;
        }
        self.trespass(&originals, local.span, is_parameter);
        self.restricted.insert(base, originals);
        self.restrictions.push(Restriction {
            base,
            size: types.size(target).unwrap_or(1).max(1),
            name: local.name.as_str(),
            span: local.span,
            depth: self.depth(),
            first_inner: if is_parameter { LocalId::new(0) } else { id },
            is_const: types.qualifiers(target).is_const,
        });
        Content { targets: Content::pointing(failed.into_iter().chain([Location::start(base)])).targets, ..value }
    }

    /// These places are read, written or checked.
    pub(super) fn touch(&mut self, places: &[Location], span: Span) {
        self.trespass(places, span, false);
    }

    fn trespass(&mut self, places: &[Location], span: Span, by_parameter: bool) {
        let is_broken = |restriction: &&Restriction<'_>| {
            let inside = |&original| places.iter().any(|place| place.lies_in(original, restriction.size));
            !restriction.is_const && self.restricted[&restriction.base].iter().any(inside)
        };
        if let Some(broken) = self.restrictions.iter().find(is_broken).cloned() {
            let message =
                format!("this may reach the object of the `restrict` pointer `{}` by another way", broken.name);
            // Two parameters are the same object by their caller's doing.
            let blame = if by_parameter { broken.depth.min(self.depth().saturating_sub(1)) } else { broken.depth };
            self.report(broken.finding(message, span), blame, "it is reached by another way".to_owned());
        }
    }

    /// `value` is about to be stored in `places`.
    pub(super) fn check_escape(&mut self, places: &[Location], value: &Content, span: Span) {
        let escapes = |restriction: &&Restriction<'_>| {
            let outlives = |place: &Location| match self.bases.get(place.base) {
                Base::Local(depth, _, id) => (depth, id) < (restriction.depth, restriction.first_inner),
                Base::Made(_) => place.base < restriction.base,
                _ => place.base != restriction.base,
            };
            value.targets.iter().any(|target| target.base == restriction.base) && places.iter().any(outlives)
        };
        if let Some(broken) = self.restrictions.iter().find(escapes).cloned() {
            let message = format!("the `restrict` pointer `{}` is stored where it outlives its scope", broken.name);
            self.report(broken.finding(message, span), broken.depth, "it is stored".to_owned());
        }
    }

    /// Gives the objects whose restrictions have ended back to their originals, and makes `value` point to those.
    pub(super) fn release(&mut self, value: &mut Content) {
        let is_over = |base: &BaseId| self.restrictions.iter().all(|restriction| restriction.base != *base);
        let mut ended: Vec<_> = self.restricted.keys().copied().filter(is_over).collect();
        // An inner one is given back to an outer one, which was numbered before it.
        ended.sort_by_key(|&base| std::cmp::Reverse(base));
        for base in ended {
            for ((place, facet), content) in self.store.take_base(base) {
                self.update(&self.originals(place), facet, false, |_| content.clone());
            }
            let originals = &self.restricted[&base];
            let back = |place: Location| originals.iter().map(|&original| place.rebased(0, original)).collect();
            self.store.entries.values_mut().chain([&mut *value]).for_each(|content| content.redirect(base, &back));
        }
    }
}

impl Restriction<'_> {
    fn finding(&self, message: String, span: Span) -> Finding {
        let path =
            vec![Step::new(self.span, format!("from here on `{}` must be the only way to its object", self.name))];
        Finding { rule: "restrict", message, span, path }
    }
}
