//! The big-step semantics of figures 3.9 and 4.6 of Foster's thesis. A cast changes nothing at run time.

use tagc_grammar::span::Span;

use super::syntax::{Term, TermKind};
use crate::qualifiers::lattice::{Lattice, Qualifier, Set};

/// Why a term has no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stuck {
    pub stop: Stop,
    pub message: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// A check failed, or a restriction was broken. This is what inference rules out.
    Failstop,
    /// After a cast, a value was used as something that it is not.
    Fault,
    Limit,
}

const DEEPEST: usize = 100_000;

#[derive(Clone, Copy)]
enum Plain<'t> {
    Int(i64),
    Location(usize),
    Closure(&'t str, &'t Term, Environment),
}

type Value<'t> = (Plain<'t>, Set);

/// The latest binding, as an index.
type Environment = Option<usize>;

struct Machine<'t> {
    lattice: &'t Lattice,
    bindings: Vec<(&'t str, Value<'t>, Environment)>,
    /// `None` is a location that `restrict` has put out of reach.
    store: Vec<Option<Value<'t>>>,
    steps: u64,
    depth: usize,
}

/// The value of a well-typed term, as text, if it takes at most so many `steps`.
pub fn evaluate(term: &Term, lattice: &Lattice, steps: u64) -> Result<String, Stuck> {
    let mut machine = Machine { lattice, bindings: Vec::new(), store: Vec::new(), steps, depth: 0 };
    let (plain, qualifiers) = machine.term(term, None)?;
    let words: String = qualifiers.iter().map(|qualifier| format!("{} ", lattice.name(qualifier))).collect();
    Ok(match plain {
        Plain::Int(number) => format!("{words}{number}"),
        Plain::Location(_) => format!("{words}<reference>"),
        Plain::Closure(..) => format!("{words}<function>"),
    })
}

fn stuck(stop: Stop, term: &Term, message: impl Into<String>) -> Stuck {
    Stuck { stop, message: message.into(), span: term.span }
}

impl<'t> Machine<'t> {
    fn term(&mut self, term: &'t Term, environment: Environment) -> Result<Value<'t>, Stuck> {
        self.steps = self.steps.checked_sub(1).ok_or_else(|| stuck(Stop::Limit, term, "the term ran out of steps"))?;
        if self.depth == DEEPEST {
            return Err(stuck(Stop::Limit, term, "the calls are nested too deeply"));
        }
        self.depth += 1;
        self.reduce(term, environment).inspect(|_| self.depth -= 1)
    }

    fn reduce(&mut self, term: &'t Term, environment: Environment) -> Result<Value<'t>, Stuck> {
        Ok(match &term.kind {
            TermKind::Int(number) => (Plain::Int(*number), Set::EMPTY),
            TermKind::Variable(name) => {
                let mut visible = std::iter::successors(environment, |&index| self.bindings[index].2);
                let found = visible.find(|&index| self.bindings[index].0 == name);
                self.bindings[found.ok_or_else(|| stuck(Stop::Fault, term, "this is not bound"))?].1
            }
            TermKind::Function(name, _, body) => (Plain::Closure(name, body, environment), Set::EMPTY),
            TermKind::Apply(function, argument) => {
                match (self.term(function, environment)?.0, self.term(argument, environment)?) {
                    (Plain::Closure(name, body, captured), argument) => self.under(name, argument, body, captured)?,
                    _ => return Err(stuck(Stop::Fault, function, "this is no function")),
                }
            }
            TermKind::Let(name, value, body) => {
                let value = self.term(value, environment)?;
                self.under(name, value, body, environment)?
            }
            TermKind::Restrict(name, reference, body) => {
                let pointer = self.term(reference, environment)?;
                let (original, copy) = (self.location(pointer, term)?, self.store.len());
                self.store.push(None);
                self.store.swap(original, copy);
                let result = self.under(name, (Plain::Location(copy), pointer.1), body, environment)?;
                self.store.swap(original, copy);
                result
            }
            TermKind::Ref(value) => {
                let value = self.term(value, environment)?;
                self.store.push(Some(value));
                (Plain::Location(self.store.len() - 1), Set::EMPTY)
            }
            TermKind::Deref(reference) => {
                let pointer = self.term(reference, environment)?;
                self.store[self.location(pointer, term)?].expect("`location` gives only those in reach")
            }
            TermKind::Assign(reference, value) => {
                let (pointer, value) = (self.term(reference, environment)?, self.term(value, environment)?);
                let location = self.location(pointer, term)?;
                *self.store[location].insert(value)
            }
            TermKind::Annot(value, qualifier) => {
                let (plain, old) = self.check(term, value, *qualifier, environment)?;
                (plain, (old - self.lattice.orders((*qualifier).into())) | (*qualifier).into())
            }
            TermKind::Check(value, qualifier) => self.check(term, value, *qualifier, environment)?,
            TermKind::Cast(_, value) => self.term(value, environment)?,
            TermKind::If(condition, then, otherwise) => {
                let is_zero = matches!(self.term(condition, environment)?.0, Plain::Int(0));
                self.term(if is_zero { otherwise } else { then }, environment)?
            }
        })
    }

    fn under(
        &mut self,
        name: &'t str,
        value: Value<'t>,
        body: &'t Term,
        outer: Environment,
    ) -> Result<Value<'t>, Stuck> {
        self.bindings.push((name, value, outer));
        self.term(body, Some(self.bindings.len() - 1))
    }

    fn location(&self, (pointer, _): Value<'t>, user: &Term) -> Result<usize, Stuck> {
        match pointer {
            Plain::Location(location) if self.store[location].is_some() => Ok(location),
            Plain::Location(_) => Err(stuck(Stop::Failstop, user, "`restrict` has put this location out of reach")),
            _ => Err(stuck(Stop::Fault, user, "this uses something that is no location as one")),
        }
    }

    fn check(
        &mut self,
        check: &Term,
        value: &'t Term,
        bound: Qualifier,
        environment: Environment,
    ) -> Result<Value<'t>, Stuck> {
        let (value, lattice) = (self.term(value, environment)?, self.lattice);
        let Some(offender) = (value.1 & lattice.forbidden_by(bound.into())).first() else { return Ok(value) };
        Err(stuck(
            Stop::Failstop,
            check,
            format!("this value is `{}`, and must be `{}`", lattice.name(offender), lattice.name(bound)),
        ))
    }
}
