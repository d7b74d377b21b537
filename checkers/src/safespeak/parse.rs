//! From text to a program: what the grammar's actions build, and the words for a syntax error.

use std::borrow::Cow;

use lalrpop_util::ParseError;
use logos::Logos;
use rustc_hash::FxHashSet;
use tagc_grammar::diagnostic::{Diagnostic, Result};
use tagc_grammar::source::SourceFile;
use tagc_grammar::span::Span;

use super::grammar::PhrasesParser;
use super::lexer::Token;
use super::scope;
use super::syntax::{Expr, ExprId, ExprKind, Instr, InstrId, InstrKind, Name, Program, Variable, VariableId};

/// Reads a program, and finds the declaration of each name in it.
pub fn parse(file: &SourceFile) -> Result<Program> {
    let tokens = Token::lexer(file.text()).spanned().map(|(token, range)| match token {
        Ok(token) => Ok((range.start, token, range.end)),
        Err(()) => Err(file.stray(range.start)),
    });
    let mut builder = Builder { file, program: Program::default() };
    let phrases = PhrasesParser::new().parse(&mut builder, tokens).map_err(|error| builder.explain(error))?;
    let mut program = Program { phrases, ..builder.program };
    program.bindings = scope::resolve(&program)?;
    Ok(program)
}

pub(super) struct Builder<'f> {
    file: &'f SourceFile,
    program: Program,
}

impl Builder<'_> {
    pub fn span(&self, start: usize, end: usize) -> Span {
        self.file.span(start..end)
    }

    pub fn text(&self, start: usize, end: usize) -> Cow<'_, str> {
        String::from_utf8_lossy(&self.file.text()[start..end])
    }

    pub fn expr(&mut self, start: usize, kind: ExprKind, end: usize) -> ExprId {
        self.program.exprs.push(Expr { kind, span: self.span(start, end) });
        ExprId(self.program.exprs.len() - 1)
    }

    pub fn instr(&mut self, start: usize, kind: InstrKind, end: usize) -> InstrId {
        self.program.instrs.push(Instr { kind, span: self.span(start, end) });
        InstrId(self.program.instrs.len() - 1)
    }

    pub fn variable(&mut self, start: usize, end: usize) -> VariableId {
        self.program.variables.push(Variable { name: self.text(start, end).into(), span: self.span(start, end) });
        VariableId(self.program.variables.len() - 1)
    }

    pub fn int(&self, start: usize, end: usize) -> Result<ExprKind> {
        let too_large = |_| Diagnostic::error(self.span(start, end), format!("an integer is at most {}", i32::MAX));
        self.text(start, end).parse().map(ExprKind::Int).map_err(too_large)
    }

    pub fn float(&self, start: usize, end: usize) -> Result<ExprKind> {
        let number = self.text(start, end).parse().ok().filter(|number: &f32| number.is_finite());
        number.map(ExprKind::Float).ok_or_else(|| Diagnostic::error(self.span(start, end), "this does not fit a float"))
    }

    pub fn place(&self, id: ExprId) -> Result<ExprId> {
        if self.program[id].kind.is_place() {
            return Ok(id);
        }
        Err(Diagnostic::error(self.program[id].span, "expected a left-value")
            .note("a left-value is a variable, `*pointer`, or a field or an element of a left-value"))
    }

    pub fn fields(&self, fields: Vec<(Name, ExprId)>) -> Result<ExprKind> {
        let mut seen = FxHashSet::default();
        match fields.iter().find(|field| !seen.insert(field.0.clone())) {
            Some((label, value)) => {
                Err(Diagnostic::error(self.program[*value].span, format!("the field `{label}` is given twice")))
            }
            None => Ok(ExprKind::Struct(fields)),
        }
    }

    fn explain(&self, error: ParseError<usize, Token, Diagnostic>) -> Diagnostic {
        let (start, token, end, expected) = match error {
            ParseError::User { error } => return error,
            ParseError::UnrecognizedToken { token: (start, token, end), expected } => {
                (start, Some(token), end, expected)
            }
            ParseError::UnrecognizedEof { location, expected } => (location, None, location, expected),
            ParseError::ExtraToken { token: (start, token, end) } => (start, Some(token), end, Vec::new()),
            ParseError::InvalidToken { location } => return self.file.stray(location),
        };
        let found = token.map_or("the end of the file".to_owned(), |_| format!("`{}`", self.text(start, end)));
        let error = Diagnostic::error(self.span(start, end), format!("expected {}, found {found}", summary(&expected)));
        match token {
            Some(Token::Is) => error.note("`<-` assigns, `==` compares, and `decl x = e in { }` declares a local"),
            _ => error,
        }
    }
}

/// The tokens that could follow, with all that start or go on with an expression put as one.
fn summary(expected: &[String]) -> String {
    let tokens: Vec<_> = expected.iter().map(|token| token.trim_matches('"')).collect();
    let wholes = [("pass", "an instruction"), ("integer", "an expression"), ("%", "an operator")];
    let whole = wholes.into_iter().find(|(sign, _)| tokens.contains(sign)).map(|(_, words)| words.to_owned());
    let is_shown = |token: &&&str| whole.is_none() || [")", "]", "}", ",", ";", "in"].contains(token);
    let shown = tokens.iter().filter(is_shown).map(|&token| match token {
        "name" => "a name".to_owned(),
        _ => format!("`{token}`"),
    });
    let all: Vec<_> = whole.iter().cloned().chain(shown).collect();
    if all.is_empty() { "nothing more".to_owned() } else { all.join(" or ") }
}
