//! Looks over all activations, for reports and for the policies that ask what is still reachable.

use tagc_grammar::core::{Expr, FunctionId, Op, Type};
use tagc_grammar::span::Span;

use super::bytecode::width;
use super::registers::RegisterFile;
use super::{Caller, Engine};
use crate::machine::{Ending, Halt, Object, World};
use crate::policy::{Allocation, ControlPoint, Policy, Site};

/// Where the engine stood before an instruction, which may have gone on to call or return.
#[derive(Clone, Copy)]
pub(super) struct Mark<Pc> {
    next: u32,
    site: Site,
    depth: usize,
    caller: Option<Caller<Pc>>,
}

impl<P: Policy> Engine<'_, '_, P> {
    #[inline]
    pub(super) fn set_mark(&mut self, next: u32) {
        self.mark =
            Some(Mark { next, site: self.site(next), depth: self.callers.len(), caller: self.callers.last().copied() });
    }

    pub(super) fn explain(&self, halt: Halt, registers: &mut RegisterFile<P::Value>) -> Ending {
        let mut stack = self.stack(self.activations().map(|(next, _)| next));
        // A load or store that computes its own address has the position of the access, not that of the sum.
        if let Some((_, ControlPoint::BinopT)) = halt.culprit()
            && let Some(access @ Expr { op: Op::Load | Op::Store, .. }) = self.note(self.next).expr
            && matches!(access.ty, Type::Scalar(scalar) if scalar.size() <= 8)
        {
            let mut addresses = std::iter::successors(Some(access), |expr| expr.operands.first());
            stack[0].1 = addresses.find(|expr| matches!(expr.op, Op::Binary(_))).unwrap_or(access).span;
        }
        self.machine.explain(halt, &self.locals(registers), &stack)
    }

    /// Tells the world of the violations that the instruction at the mark went on after.
    pub(super) fn report_forgiven(&mut self, registers: &mut RegisterFile<P::Value>, world: &mut dyn World) {
        for halt in std::mem::take(&mut self.machine.monitor.forgiven) {
            // CallerRetT is asked once the caller is running again.
            let mark = self.mark.filter(|_| !matches!(halt.culprit(), Some((_, ControlPoint::CallerRetT))));
            let (next, site, callers) = match mark {
                Some(mark) => {
                    (mark.next, mark.site, &self.callers[..self.callers.len().min(mark.depth.saturating_sub(1))])
                }
                None => {
                    let next = self.mark.and_then(|mark| mark.caller).map_or(self.next, |caller| caller.next);
                    (next, self.site(next), &self.callers[..])
                }
            };
            if self.machine.is_news(&halt, site) {
                let callers = mark.and_then(|mark| mark.caller).into_iter().chain(callers.iter().rev().copied());
                let stack = self.stack([next].into_iter().chain(callers.map(|caller| caller.next)));
                world.violation(self.machine.explain(halt, &self.locals(registers), &stack));
            }
        }
    }

    pub(super) fn unreachable(&self, registers: &mut RegisterFile<P::Value>) -> Vec<Allocation> {
        if !self.machine.monitor.policy.wants_unreachable() {
            return Vec::new();
        }
        let mut values = Vec::new();
        for (next, base) in self.activations() {
            let (window, mut register) = (registers.window(base), 0);
            for variable in &self.machine.program.function(self.note(next).function).variables {
                values.extend((!variable.temporary).then(|| window.bits(register)));
                register += width(variable.ty);
            }
        }
        self.machine.unreachable(self.locals(registers), values)
    }

    /// The next instruction and the first register of each, the innermost first.
    fn activations(&self) -> impl Iterator<Item = (u32, u32)> {
        [(self.next, self.base)].into_iter().chain(self.callers.iter().rev().map(|caller| (caller.next, caller.base)))
    }

    fn stack(&self, nexts: impl Iterator<Item = u32>) -> Vec<(FunctionId, Span)> {
        nexts.map(|next| self.note(next)).map(|note| (note.function, note.span)).collect()
    }

    fn locals(&self, registers: &mut RegisterFile<P::Value>) -> Vec<Object<P::Value>> {
        let mut locals: Vec<_> = self.allocas.iter().map(|&(_, object)| object).collect();
        for (next, base) in self.activations() {
            let (function, window) = (self.note(next).function, registers.window(base));
            let objects = self.machine.program.function(function).objects.len();
            locals.extend((0..objects).filter_map(|index| self.object(function, index, window)));
        }
        locals
    }
}
