//! The standard type system, which knows no qualifiers (definition 6 of Li's paper).

use std::rc::Rc;

use tagc_grammar::diagnostic::{Diagnostic, Result};

use super::syntax::{Term, TermKind, Type, lookup};

/// The type of a closed term. The other passes take only terms that have one.
pub fn type_of(term: &Term) -> Result<Type> {
    Checker(Vec::new()).term(term)
}

struct Checker<'t>(Vec<(&'t str, Type)>);

fn mismatch(term: &Term, expected: &str, found: &Type) -> Diagnostic {
    Diagnostic::error(term.span, format!("expected {expected}, but this is `{found}`"))
}

impl<'t> Checker<'t> {
    fn term(&mut self, term: &'t Term) -> Result<Type> {
        Ok(match &term.kind {
            TermKind::Int(_) => Type::Int,
            TermKind::Variable(name) => lookup(&self.0, name)
                .cloned()
                .ok_or_else(|| Diagnostic::error(term.span, format!("`{name}` is not bound")))?,
            TermKind::Function(name, ty, body) => {
                Type::Function(Rc::new(ty.clone()), Rc::new(self.under(name, ty.clone(), body)?))
            }
            TermKind::Apply(function, argument) => match self.term(function)? {
                Type::Function(from, to) => self.expect(argument, &from).map(|()| Type::clone(&to))?,
                other => return Err(mismatch(function, "a function", &other)),
            },
            TermKind::Let(name, value, body) => {
                let ty = self.term(value)?;
                self.under(name, ty, body)?
            }
            TermKind::Restrict(name, value, body) => {
                let ty = Type::Ref(Rc::new(self.content(value)?));
                self.under(name, ty, body)?
            }
            TermKind::Ref(value) => Type::Ref(Rc::new(self.term(value)?)),
            TermKind::Deref(reference) => self.content(reference)?,
            TermKind::Assign(reference, value) => {
                let ty = self.content(reference)?;
                self.expect(value, &ty).map(|()| ty)?
            }
            TermKind::Annot(value, _) | TermKind::Check(value, _) => self.term(value)?,
            TermKind::Cast(to, value) => match (self.term(value)?, to) {
                (from @ Type::Function(..), _) | (from, Type::Function(..)) => {
                    let message =
                        format!("`{from}` cannot be cast to `{to}`: casts are between integers and references");
                    return Err(Diagnostic::error(term.span, message));
                }
                _ => to.clone(),
            },
            TermKind::If(condition, then, otherwise) => {
                self.expect(condition, &Type::Int)?;
                let ty = self.term(then)?;
                self.expect(otherwise, &ty).map(|()| ty)?
            }
        })
    }

    fn under(&mut self, name: &'t str, ty: Type, body: &'t Term) -> Result<Type> {
        self.0.push((name, ty));
        self.term(body).inspect(|_| _ = self.0.pop())
    }

    fn expect(&mut self, term: &'t Term, expected: &Type) -> Result<()> {
        let found = self.term(term)?;
        if found == *expected { Ok(()) } else { Err(mismatch(term, &format!("`{expected}`"), &found)) }
    }

    fn content(&mut self, reference: &'t Term) -> Result<Type> {
        match self.term(reference)? {
            Type::Ref(content) => Ok(Type::clone(&content)),
            other => Err(mismatch(reference, "a reference", &other)),
        }
    }
}
