//! Labels, `goto` and `switch`: where control may jump from and to (C17 6.8.1, 6.8.4.2 and 6.8.6.1).

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Checker;
use super::scope::{redeclared, suggest};
use crate::diagnostic::{Diagnostic, Result};
use crate::scalar::{Bits, Scalar};
use crate::span::Span;
use crate::syntax::ast::{self, Ident, Name};
use crate::typed::{Case, Label, LabelId, StmtKind, Switch};
use crate::types::TypeId;

/// A region that a jump may leave but not enter. Guards are numbered as they open, so those inside one follow it.
struct Guard {
    outer: Option<usize>,
    /// The number of the first guard that opened after this one had closed.
    end: usize,
    span: Span,
    what: &'static str,
}

struct OpenSwitch {
    ty: TypeId,
    guard: Option<usize>,
    /// By the [`rank`] of their lowest value.
    cases: BTreeMap<Bits, Case>,
    default: Option<LabelId>,
}

#[derive(Default)]
pub(super) struct Jumps {
    named: FxHashMap<Name, LabelId>,
    /// For each label that is defined, the innermost guard around it.
    defined: FxHashMap<LabelId, Option<usize>>,
    gotos: Vec<(LabelId, Option<usize>, Span)>,
    guards: Vec<Guard>,
    /// The innermost open guard.
    pub guard: Option<usize>,
    switches: Vec<OpenSwitch>,
    /// How many loop bodies are open.
    pub loops: usize,
}

impl Jumps {
    pub fn may_break(&self) -> bool {
        self.loops > 0 || !self.switches.is_empty()
    }

    /// Closes the guards that have opened inside `outer`.
    pub fn close_guards(&mut self, outer: Option<usize>) {
        while let Some(open) = self.guard.filter(|_| self.guard != outer) {
            self.guards[open].end = self.guards.len();
            self.guard = self.guards[open].outer;
        }
    }

    fn check(&self, from: Option<usize>, to: Option<usize>, span: Span) -> Result<()> {
        match to.map(|to| (to, &self.guards[to])) {
            Some((to, guard)) if !from.is_some_and(|from| (to..guard.end).contains(&from)) => {
                let error = Diagnostic::error(span, format!("a jump cannot enter {}", guard.what));
                Err(error.note_at(guard.span, "it begins here"))
            }
            _ => Ok(()),
        }
    }
}

/// Maps values to numbers whose unsigned order is the order of the values.
fn rank(scalar: Scalar, bits: Bits) -> Bits {
    bits ^ Bits::from(scalar.is_signed()) << 127
}

impl Checker {
    /// Opens a guard, which lasts until the end of the block.
    pub(super) fn guard(&mut self, span: Span, what: &'static str) {
        let jumps = &mut self.function.jumps;
        jumps.guards.push(Guard { outer: jumps.guard, end: usize::MAX, span, what });
        jumps.guard = Some(jumps.guards.len() - 1);
    }

    fn new_label(&mut self, name: Option<Name>, span: Span) -> LabelId {
        self.function.body.labels.push(Label { name, span, address_taken: false });
        LabelId::new(self.function.body.labels.len() - 1)
    }

    /// The label of this name, which may be defined later.
    pub(super) fn label(&mut self, ident: &Ident) -> LabelId {
        let local = self.scopes.labels.get(ident.name.as_str()).map(|binding| binding.meaning);
        local.or_else(|| self.function.jumps.named.get(&ident.name).copied()).unwrap_or_else(|| {
            let id = self.new_label(Some(ident.name.clone()), ident.span);
            self.function.jumps.named.insert(ident.name.clone(), id);
            id
        })
    }

    pub(super) fn declare_local_label(&mut self, ident: &Ident) {
        let id = self.new_label(Some(ident.name.clone()), ident.span);
        self.scopes.labels.bind(ident, id);
    }

    pub(super) fn define_label(&mut self, ident: &Ident) -> Result<StmtKind> {
        let id = self.label(ident);
        let (jumps, label) = (&mut self.function.jumps, &mut self.function.body[id]);
        if jumps.defined.insert(id, jumps.guard).is_some() {
            return Err(redeclared(ident, "is already a label in this function", label.span));
        }
        label.span = ident.span;
        Ok(StmtKind::Label(id))
    }

    pub(super) fn goto(&mut self, ident: &Ident) -> StmtKind {
        let id = self.label(ident);
        let jumps = &mut self.function.jumps;
        jumps.gotos.push((id, jumps.guard, ident.span));
        StmtKind::Goto(id)
    }

    /// Checks the jumps of a finished body.
    pub(super) fn check_jumps(&self) -> Result<()> {
        let (jumps, body) = (&self.function.jumps, &self.function.body);
        let guard_of = |id: LabelId, span| {
            jumps.defined.get(&id).copied().ok_or_else(|| {
                let name = body[id].name.as_ref().map_or("", Name::as_str);
                let error = Diagnostic::error(span, format!("there is no label `{name}` in this function"));
                suggest(error, name, jumps.defined.keys().filter_map(|&other| body[other].name.as_ref()))
            })
        };
        for &(id, from, span) in &jumps.gotos {
            jumps.check(from, guard_of(id, span)?, span)?;
        }
        for (index, label) in body.labels.iter().enumerate().filter(|(_, label)| label.address_taken) {
            guard_of(LabelId::new(index), label.span)?;
        }
        Ok(())
    }

    pub(super) fn switch(&mut self, value: &ast::Expr, body: &ast::Stmt) -> Result<StmtKind> {
        let value = self.integer_value(value, "the value of a `switch`")?;
        let value = self.promote(value);
        let jumps = &mut self.function.jumps;
        jumps.switches.push(OpenSwitch { ty: value.ty, guard: jumps.guard, cases: BTreeMap::new(), default: None });
        let body = self.substatement(body)?;
        let open = self.function.jumps.switches.pop().expect("it was pushed above");
        let cases = open.cases.into_values().collect();
        Ok(StmtKind::Switch(Box::new(Switch { value, cases, default: open.default, body })))
    }

    /// A new label for the innermost `switch`, and the index of that.
    fn switch_label(&mut self, keyword: &str, span: Span) -> Result<(LabelId, usize)> {
        let jumps = &self.function.jumps;
        let Some(open) = jumps.switches.last() else { bail!(span, "`{keyword}` is not inside a `switch`") };
        jumps.check(open.guard, jumps.guard, span)?;
        let index = jumps.switches.len() - 1;
        Ok((self.new_label(None, span), index))
    }

    pub(super) fn default_label(&mut self, span: Span) -> Result<StmtKind> {
        let (label, index) = self.switch_label("default", span)?;
        if let Some(earlier) = self.function.jumps.switches[index].default.replace(label) {
            let error = Diagnostic::error(span, "this `switch` already has a `default`");
            return Err(error.note_at(self.function.body[earlier].span, "the first one is here"));
        }
        Ok(StmtKind::Label(label))
    }

    pub(super) fn case_label(&mut self, first: &ast::Expr, last: Option<&ast::Expr>, span: Span) -> Result<StmtKind> {
        let (label, index) = self.switch_label("case", span)?;
        let scalar = self.types.scalar(self.function.jumps.switches[index].ty).expect("a switch is on an integer");
        let low = scalar.wrap(self.integer_bits(first, "a `case` label")?);
        let high =
            last.map_or(Ok(low), |last| self.integer_bits(last, "a `case` label").map(|bits| scalar.wrap(bits)))?;
        if rank(scalar, low) > rank(scalar, high) {
            self.warn(span, "this range is empty");
            return Ok(StmtKind::Label(label));
        }
        let cases = &mut self.function.jumps.switches[index].cases;
        if let Some((_, earlier)) = cases.range(..=rank(scalar, high)).next_back()
            && rank(scalar, earlier.high) >= rank(scalar, low)
        {
            let error = Diagnostic::error(span, "this `switch` already has a `case` for this value");
            return Err(error.note_at(self.function.body[earlier.label].span, "the first one is here"));
        }
        cases.insert(rank(scalar, low), Case { low, high, label });
        Ok(StmtKind::Label(label))
    }
}
