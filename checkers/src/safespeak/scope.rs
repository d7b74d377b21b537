//! Which declaration each name stands for. This pass also bounds how deep the others recurse.

use rustc_hash::FxHashMap;
use tagc_grammar::diagnostic::{Diagnostic, Result};
use tagc_grammar::span::Span;
use tagc_grammar::suggest;

use super::syntax::{ExprId, ExprKind, InstrId, InstrKind, Program, VariableId};

const DEEPEST: usize = 12_000;

/// Gives [`Program::bindings`].
pub(super) fn resolve(program: &Program) -> Result<Vec<VariableId>> {
    let bindings = vec![VariableId(0); program.exprs.len()];
    let mut scopes = Scopes { program, bindings, globals: Names::default(), functions: Vec::new(), depth: 0 };
    for phrase in &program.phrases {
        // A function cannot be called before its global is set, so it may name that global.
        let is_function = matches!(program[phrase.value].kind, ExprKind::Function(..));
        let entry = phrase.global.map(|global| (&*program[global].name, global));
        scopes.globals.extend(entry.filter(|_| is_function));
        scopes.expr(phrase.value)?;
        scopes.globals.extend(entry);
    }
    Ok(scopes.bindings)
}

type Names<'p> = FxHashMap<&'p str, VariableId>;

struct Scopes<'p> {
    program: &'p Program,
    bindings: Vec<VariableId>,
    globals: Names<'p>,
    /// The locals of each function that the walk is in. Only those of the last can be seen.
    functions: Vec<Names<'p>>,
    depth: usize,
}

impl<'p> Scopes<'p> {
    fn nested(&mut self, span: Span, walk: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if self.depth == DEEPEST {
            return Err(Diagnostic::error(span, format!("this is nested more than {DEEPEST} deep")));
        }
        self.depth += 1;
        walk(self)?;
        self.depth -= 1;
        Ok(())
    }

    fn expr(&mut self, id: ExprId) -> Result<()> {
        let expr = &self.program[id];
        self.nested(expr.span, |this| match &expr.kind {
            ExprKind::Variable(name) => this.find(name, expr.span).map(|variable| this.bindings[id.0] = variable),
            ExprKind::Function(parameters, body) => this.function(parameters, *body),
            other => other.parts().into_iter().try_for_each(|part| this.expr(part)),
        })
    }

    fn function(&mut self, parameters: &[VariableId], body: InstrId) -> Result<()> {
        let mut locals = Names::default();
        for &id in parameters {
            let parameter = &self.program[id];
            if locals.insert(&parameter.name, id).is_some() {
                return Err(Diagnostic::error(
                    parameter.span,
                    format!("two parameters are named `{}`", parameter.name),
                ));
            }
        }
        self.functions.push(locals);
        self.instr(body)?;
        self.functions.pop();
        Ok(())
    }

    fn instr(&mut self, id: InstrId) -> Result<()> {
        let instr = &self.program[id];
        self.nested(instr.span, |this| match instr.kind {
            InstrKind::Pass => Ok(()),
            InstrKind::Sequence(ref parts) => parts.iter().try_for_each(|&part| this.instr(part)),
            InstrKind::Expr(value) | InstrKind::Return(value) => this.expr(value),
            InstrKind::While(condition, body) => this.expr(condition).and_then(|()| this.instr(body)),
            InstrKind::If(condition, then, otherwise) => {
                this.expr(condition)?;
                [then].into_iter().chain(otherwise).try_for_each(|branch| this.instr(branch))
            }
            InstrKind::Decl(variable, value, body) => {
                this.expr(value)?;
                let name = &*this.program[variable].name;
                let hidden = this.locals().insert(name, variable);
                this.instr(body)?;
                this.locals().remove(name);
                this.locals().extend(hidden.map(|hidden| (name, hidden)));
                Ok(())
            }
        })
    }

    fn locals(&mut self) -> &mut Names<'p> {
        self.functions.last_mut().expect("the grammar has instructions only in functions")
    }

    fn find(&self, name: &str, span: Span) -> Result<VariableId> {
        let visible = || self.functions.last().into_iter().chain([&self.globals]);
        if let Some(&variable) = visible().find_map(|names| names.get(name)) {
            return Ok(variable);
        }
        let error = Diagnostic::error(span, format!("there is no variable `{name}` here"));
        if let Some(&outer) = self.functions.iter().rev().find_map(|locals| locals.get(name)) {
            return Err(
                error.note_at(self.program[outer].span, "a function cannot see the locals of the one around it")
            );
        }
        let mut known: Vec<_> = visible().flat_map(|names| names.keys().copied()).collect();
        known.sort_unstable();
        Err(match suggest::closest(name, known) {
            Some(other) => error.note(format!("did you mean `{other}`?")),
            None => error,
        })
    }
}
