//! A term as a C program that `--policy qualifiers` stops where the evaluator stops the term.
//!
//! Every value is a `long`, so a cast is nothing. A function is an array of its code and of what it captures. The
//! policy knows nothing of `restrict`, so a location that is out of reach holds a tainted flag, which each use checks.

use tagc_checkers::lambda::{Term, TermKind};
use tagc_checkers::qualifiers::Lattice;
use tagc_grammar::span::Span;

const OPENING: &str = "void *malloc(unsigned long);
struct location { long value, out_of_reach; };
typedef struct location *at;
static void need_reach($untainted long out_of_reach) {}
static long new_location(long value) {
  at location = malloc(sizeof *location);
  location->value = value, location->out_of_reach = 0;
  return (long)location;
}";

pub struct Translation {
    /// Its exit status is the low byte of the term's value.
    pub text: String,
    /// By line, from 0: the term that the line is for.
    pub origins: Vec<Span>,
}

struct Translator<'t> {
    lattice: &'t Lattice,
    finished: Vec<(String, Span)>,
    /// Of the function that is being written.
    lines: Vec<(String, Span)>,
    /// Each variable in scope, with the C expression for it.
    scope: Vec<(&'t str, String)>,
    names: usize,
}

/// `term` has a standard type, and `lattice` is the built-in one.
pub fn translate(term: &Term, lattice: &Lattice) -> Translation {
    let finished = OPENING.lines().map(|line| (line.to_owned(), Span::default())).collect();
    let mut translator = Translator { lattice, finished, lines: Vec::new(), scope: Vec::new(), names: 0 };
    translator.function("int main(void)".to_owned(), term);
    let text = translator.finished.iter().flat_map(|line| [&line.0, "\n"]).collect();
    Translation { text, origins: translator.finished.into_iter().map(|line| line.1).collect() }
}

impl<'t> Translator<'t> {
    fn function(&mut self, head: String, body: &'t Term) {
        let outer = std::mem::replace(&mut self.lines, vec![(head + " {", body.span)]);
        let result = self.term(body);
        self.line(body, format!("return {result};"));
        self.lines.push(("}".to_owned(), body.span));
        self.finished.extend(std::mem::replace(&mut self.lines, outer));
    }

    fn line(&mut self, term: &Term, text: String) {
        self.lines.push((format!("  {text}"), term.span));
    }

    /// A new variable with this value.
    fn temporary(&mut self, term: &Term, value: &str) -> String {
        self.names += 1;
        let name = format!("t{}", self.names);
        self.line(term, format!("long {name} = {value};"));
        name
    }

    fn under(&mut self, name: &'t str, value: String, body: &'t Term) -> String {
        self.scope.push((name, value));
        let result = self.term(body);
        self.scope.pop();
        result
    }

    fn reach(&mut self, term: &Term, reference: &str) {
        self.line(term, format!("need_reach(((at){reference})->out_of_reach);"));
    }

    /// Writes the statements that evaluate a term, and gives an expression for its value that does nothing.
    fn term(&mut self, term: &'t Term) -> String {
        match &term.kind {
            TermKind::Int(number) => format!("({number}L)"),
            TermKind::Variable(name) => {
                self.scope.iter().rfind(|binding| binding.0 == name).expect("the term is closed").1.clone()
            }
            TermKind::Function(name, _, body) => self.closure(term, name, body),
            TermKind::Apply(function, argument) => {
                let (function, argument) = (self.term(function), self.term(argument));
                let code = format!("(long (*)(long *, long))*(long *){function}");
                self.temporary(term, &format!("({code})((long *){function}, {argument})"))
            }
            TermKind::Let(name, value, body) => {
                let value = self.term(value);
                self.under(name, value, body)
            }
            TermKind::Restrict(name, reference, body) => self.restrict(term, name, reference, body),
            TermKind::Ref(value) => {
                let value = self.term(value);
                self.temporary(term, &format!("new_location({value})"))
            }
            TermKind::Deref(reference) => {
                let reference = self.term(reference);
                self.reach(term, &reference);
                self.temporary(term, &format!("((at){reference})->value"))
            }
            TermKind::Assign(reference, value) => {
                let (reference, value) = (self.term(reference), self.term(value));
                self.reach(term, &reference);
                self.line(term, format!("((at){reference})->value = {value};"));
                value
            }
            TermKind::Annot(value, qualifier) | TermKind::Check(value, qualifier) => {
                let (value, qualifier) = (self.term(value), self.lattice.name(*qualifier));
                self.line(term, format!("assert_type({value}, {qualifier} long);"));
                match term.kind {
                    TermKind::Annot(..) => self.temporary(term, &format!("({qualifier} long){value}")),
                    _ => value,
                }
            }
            TermKind::Cast(_, value) => self.term(value),
            TermKind::If(condition, then, otherwise) => {
                let (condition, result) = (self.term(condition), self.temporary(term, "0"));
                for (opening, branch) in [(format!("if ({condition}) {{"), then), ("} else {".to_owned(), otherwise)] {
                    self.line(term, opening);
                    let value = self.term(branch);
                    self.line(term, format!("{result} = {value};"));
                }
                self.line(term, "}".to_owned());
                result
            }
        }
    }

    fn closure(&mut self, term: &Term, parameter: &'t str, body: &'t Term) -> String {
        let captured: Vec<_> = self.scope.iter().filter(|binding| mentions(body, binding.0)).cloned().collect();
        let closure = self.temporary(term, &format!("(long)malloc({})", 8 * (captured.len() + 1)));
        let code = format!("code_of_{closure}");
        let inner = captured.iter().zip(1..).map(|(binding, index)| (binding.0, format!("closure[{index}]")));
        let outer = std::mem::replace(&mut self.scope, inner.chain([(parameter, "argument".to_owned())]).collect());
        self.function(format!("static long {code}(long *closure, long argument)"), body);
        self.scope = outer;
        for (index, value) in
            [format!("(long){code}")].into_iter().chain(captured.into_iter().map(|it| it.1)).enumerate()
        {
            self.line(term, format!("((long *){closure})[{index}] = {value};"));
        }
        closure
    }

    fn restrict(&mut self, term: &Term, name: &'t str, reference: &'t Term, body: &'t Term) -> String {
        let original = self.term(reference);
        self.reach(term, &original);
        // The difference is 0, and has the qualifiers of the original reference.
        let copy = self.temporary(term, &format!("new_location(((at){original})->value) + ({original} - {original})"));
        self.line(term, format!("((at){original})->out_of_reach = ($tainted long)1;"));
        let result = self.under(name, copy.clone(), body);
        self.line(term, format!("*(at){original} = *(at){copy}, ((at){copy})->out_of_reach = ($tainted long)1;"));
        result
    }
}

/// Whether the name is used in the term, bound there or not.
fn mentions(term: &Term, name: &str) -> bool {
    match &term.kind {
        TermKind::Int(_) => false,
        TermKind::Variable(used) => used == name,
        TermKind::Function(_, _, part)
        | TermKind::Ref(part)
        | TermKind::Deref(part)
        | TermKind::Annot(part, _)
        | TermKind::Check(part, _)
        | TermKind::Cast(_, part) => mentions(part, name),
        TermKind::Apply(first, second)
        | TermKind::Let(_, first, second)
        | TermKind::Restrict(_, first, second)
        | TermKind::Assign(first, second) => mentions(first, name) || mentions(second, name),
        TermKind::If(condition, then, otherwise) => [condition, then, otherwise].iter().any(|it| mentions(it, name)),
    }
}
