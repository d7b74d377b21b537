//! What the rules that come from annotations do to tags.

use tagc_checkers::qualifiers::lattice::{Qualifier, Set};
use tagc_checkers::qualifiers::twin::{Action, Rule, RuleId};
use tagc_interpreter::policy::{Fresh, Site, Stop, Verdict};

use super::Qualifiers;
use super::tags::{Applied, Meaning, Tag};

impl Qualifiers {
    fn rule(&self, applied: Applied) -> &Rule {
        &self.twin.rules[applied.rule as usize]
    }

    fn is_about_state(&self, rule: &Rule) -> bool {
        rule.action == Action::Become
            || rule.action == Action::Limit && !(rule.qualifiers & self.twin.lattice.flow_sensitive).is_empty()
    }

    /// Applies the rules of a declaration to a value that gets there. A stop is placed at `site`, if that is a place.
    pub(super) fn apply(&mut self, tag: Tag, rules: &[RuleId], site: Site) -> Verdict<Tag> {
        let mut meaning = self.tags.meaning(tag).clone();
        for &rule in rules {
            let applied = Applied { rule, site };
            self.at_depth(&mut meaning, self.rule(applied).depth, applied)?;
        }
        Ok(self.tags.tag(meaning))
    }

    fn at_depth(&mut self, meaning: &mut Meaning, depth: usize, applied: Applied) -> Verdict<()> {
        let rule = self.rule(applied);
        if depth == 0 {
            return self.act(meaning, applied);
        }
        if let Some(handle) = meaning.handle.filter(|_| depth == 1 && self.is_about_state(rule)) {
            let mut object = std::mem::take(&mut self.handles[handle]);
            let verdict = self.act(&mut object, applied);
            self.handles[handle] = object;
            return verdict;
        }
        if rule.action == Action::Limit {
            // What the pointer says of its target may settle the matter without a look.
            let mut target = Meaning::default();
            for &(_, earlier) in meaning.pending.iter().filter(|pending| pending.0 == depth) {
                if matches!(self.rule(earlier).action, Action::Give | Action::Soak | Action::Drop) {
                    self.act(&mut target, earlier)?;
                }
            }
            self.act(&mut target, applied)?;
        }
        meaning.pending.retain(|&(at, earlier)| (at, earlier.rule) != (depth, applied.rule));
        meaning.pending.push((depth, applied));
        Ok(())
    }

    fn act(&mut self, meaning: &mut Meaning, applied: Applied) -> Verdict<()> {
        let (lattice, &Rule { action, qualifiers, .. }) = (&self.twin.lattice, self.rule(applied));
        let narrowed = || self.twin.modes.get(&(applied.site.span(), qualifiers)).copied().unwrap_or(qualifiers);
        let new = match action {
            Action::Give | Action::Soak => meaning.qualifiers | qualifiers,
            Action::Drop => meaning.qualifiers - qualifiers,
            Action::Become => (meaning.qualifiers - lattice.orders(qualifiers)) | narrowed(),
            Action::Presume => meaning.qualifiers | (qualifiers - lattice.orders(meaning.qualifiers)),
            Action::Limit => {
                let offender = (meaning.qualifiers & lattice.forbidden_by(qualifiers)).first();
                return offender.map_or(Ok(()), |offender| Err(self.refusal(offender, meaning.origin, applied)));
            }
            Action::Open => {
                // At run time a pointer is null or it is not, whether or not the program has looked.
                let qualifiers = narrowed().iter().map(|state| lattice.checked(state).unwrap_or(state)).collect();
                let object = Meaning { qualifiers, origin: Some(applied), ..Meaning::default() };
                self.open(meaning, object, applied);
                return Ok(());
            }
        };
        if !(new - meaning.qualifiers).is_empty() {
            meaning.origin = Some(applied);
        }
        meaning.qualifiers = new;
        Ok(())
    }

    /// A result is a new object each time. A global such as `stdin` keeps the one that it started with.
    fn open(&mut self, pointer: &mut Meaning, object: Meaning, applied: Applied) {
        let (next, is_global) = (self.handles.len(), self.rule(applied).depth > 0);
        let handle = if is_global {
            pointer.handle.unwrap_or_else(|| *self.standard.entry(applied.rule).or_insert(next))
        } else {
            next
        };
        if handle == next {
            self.handles.push(object);
        }
        pointer.handle = Some(handle);
    }

    #[cold]
    fn refusal(&self, offender: Qualifier, origin: Option<Applied>, limit: Applied) -> Stop {
        let (lattice, rule) = (&self.twin.lattice, self.rule(limit));
        let (name, bound) = (lattice.name(offender), lattice.show(lattice.exceeded(rule.qualifiers, offender)));
        let is_state = lattice.flow_sensitive.contains(offender);
        let stop = Stop::new(match is_state {
            true => format!("{} must be {bound}, but is `{name}`", rule.subject),
            false => format!("`{name}` data reaches {}, which must be {bound}", rule.subject),
        });
        let stop = if limit.site == Site::default() { stop } else { stop.at(limit.site) };
        let Some(origin) = origin else { return stop };
        let Rule { subject, span, .. } = self.rule(origin);
        let site = if origin.site == Site::default() { Site::from_span(*span) } else { origin.site };
        stop.note_at(
            site,
            if is_state { format!("it has been `{name}` since here") } else { format!("it comes from {subject}") },
        )
    }

    /// The tag of what is read or written through `pointer`, and that of its place.
    pub(super) fn access(&mut self, pointer: Tag, value: Tag, location: Tag, writes: bool) -> Verdict<(Tag, Tag)> {
        let (mut value, mut location) = (self.tags.meaning(value).clone(), self.tags.meaning(location).clone());
        let mut pending = self.tags.meaning(pointer).pending.clone();
        if writes {
            // A bound is on what is written, and not on what the place makes of it, which a trusted cast may hide.
            pending.sort_by_key(|&(_, applied)| self.rule(applied).action == Action::Soak);
        }
        for (depth, mut applied) in pending {
            let rule = self.rule(applied);
            match rule.action {
                Action::Give | Action::Drop | Action::Open if writes => continue,
                Action::Become if !writes => continue,
                // The fault is this write, not the call that lent the pointer.
                Action::Limit if writes && depth == 1 => applied.site = Site::default(),
                _ => {}
            }
            let on_place =
                depth == 1 && rule.on_record && (rule.action == Action::Presume || self.is_about_state(rule));
            self.at_depth(if on_place { &mut location } else { &mut value }, depth - 1, applied)?;
        }
        Ok((self.tags.tag(value), self.tags.tag(location)))
    }

    /// A rule about a state holds for the moment of one call, so a pointer that comes out of a call loses it.
    pub(super) fn returned(&mut self, tag: Tag, keeps: Set) -> Tag {
        let mut meaning = self.tags.meaning(tag).clone();
        meaning.pending.retain(|&(_, applied)| !self.is_about_state(self.rule(applied)));
        meaning.qualifiers = meaning.qualifiers & keeps;
        self.tags.tag(meaning)
    }

    /// The tags of a global or a local with these rules.
    pub(super) fn fresh(&mut self, rules: &[RuleId]) -> Verdict<Fresh<Tag, Tag>> {
        let mut fresh = Fresh::default();
        for &id in rules {
            let Rule { depth, on_record, .. } = self.twin.rules[id as usize];
            let tag = match (depth, on_record) {
                (0, true) => &mut fresh.location,
                (0, false) => &mut fresh.value,
                _ => &mut fresh.pointer,
            };
            *tag = self.apply(*tag, &[id], Site::default())?;
        }
        Ok(fresh)
    }

    /// The tag of a value that is computed from two. It has no state, and is no address unless `is_address`.
    pub(super) fn join(&mut self, left: Tag, right: Tag, is_address: bool) -> Tag {
        let (left, right) = (self.tags.meaning(left), self.tags.meaning(right));
        let qualifiers = (left.qualifiers | right.qualifiers) & self.twin.lattice.flow_insensitive;
        let address = if left.pending.is_empty() && left.handle.is_none() { right } else { left };
        let address = if is_address { address.clone() } else { Meaning::default() };
        self.tags.tag(Meaning { qualifiers, origin: left.origin.or(right.origin), ..address })
    }
}
