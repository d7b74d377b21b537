//! Reads a script, and finds the mistakes that can be found before the program runs.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rhai::{AST, Dynamic, Engine, EvalAltResult, Position, Scope, Token};
use tagc_grammar::diagnostic::{Diagnostic, Result};
use tagc_grammar::source::SourceFile;
use tagc_grammar::span::Span;
use tagc_grammar::suggest;

use super::rules::{RULES, Rule};
use super::sandbox::{self, EFFECTFUL, Ended, Shared};
use super::tags;

/// A script that is ready to be called.
pub(super) struct Loaded {
    pub engine: Engine,
    pub ast: AST,
    pub shared: Rc<Shared>,
    /// In the order of [`RULES`].
    pub rules: Vec<Option<Defined>>,
}

/// A rule that the script defines.
pub(super) struct Defined {
    /// For each parameter, which of the rule's inputs it is.
    pub parameters: Vec<usize>,
    /// Whether all that it can do is give an answer, short of an error.
    pub pure: bool,
    pub position: Position,
}

/// A function's tokens, or those before the first function. Top-level code counts to the function before it.
#[derive(Default)]
struct Outline {
    position: Position,
    /// Every name and string in it.
    mentions: BTreeSet<String>,
}

pub(super) fn load(file: &SourceFile, config: Dynamic) -> Result<Loaded> {
    let text = str::from_utf8(file.text()).map_err(|error| {
        let at = error.valid_up_to();
        Diagnostic::error(file.span(at..at + 1), "the script is not text in UTF-8")
    })?;
    let error = |position, message: String| Diagnostic::error(span(file, text, position), message);
    let shared = Rc::new(Shared::default());
    let (mut engine, tokens) = (sandbox::engine(&shared), Rc::new(RefCell::new(Vec::new())));
    let seen = Rc::downgrade(&tokens);
    #[expect(deprecated, reason = "Rhai marks so the interfaces that may still change")]
    engine.on_parse_token(move |token, position, _| {
        seen.upgrade().inspect(|seen| seen.borrow_mut().push((token.clone(), position)));
        token
    });
    let unparsed = |failure: rhai::ParseError| {
        file.with_lookalike(error(failure.1, format!("error in the script: {}", failure.0)))
    };
    let ast = engine.compile(text).map_err(unparsed)?;
    let outlines = outlines(&tokens.take());

    let mut constants = Scope::new();
    constants.push_constant_dynamic("config", config);
    engine.run_ast_with_scope(&mut constants, &ast).map_err(|failure| match cause(*failure) {
        (_, Err(Ended::Stop(message, position))) => error(position, message),
        (position, Err(Ended::NoColour)) => error(position, "no colour is left".to_owned()),
        (position, Ok(failure)) => error(position, format!("error in the script: {failure}")),
    })?;
    // Now that the constants are known, any other name is a mistake.
    engine.set_strict_variables(true).compile_with_scope(&constants, text).map_err(unparsed)?;
    let only_data = constants.iter_raw().all(|(_, _, value)| tags::is_data(value));
    shared.constants.get_or_init(|| constants);

    let mut functions: Vec<_> =
        ast.iter_functions().filter_map(|f| Some((outlines.get(f.name)?.position, f))).collect();
    functions.sort_by_key(|(position, _)| (position.line(), position.position()));
    let mut rules: Vec<_> = RULES.iter().map(|_| None).collect();
    for (position, function) in functions {
        let name = function.name;
        let Some(index) = RULES.iter().position(|rule| rule.name == name) else {
            let used = outlines.values().any(|outline| outline.mentions.contains(name));
            if name.ends_with("_t") || !used && !name.starts_with('_') {
                return Err(no_such_rule(name, span(file, text, position)));
            }
            continue;
        };
        let input = |parameter| input_named(&RULES[index], parameter, span(file, text, position));
        let parameters = function.params.iter().copied().map(input).collect::<Result<_>>()?;
        if rules[index].replace(Defined { parameters, pure: only_data && is_pure(name, &outlines), position }).is_some()
        {
            return Err(error(position, format!("the rule `{name}` is defined twice")));
        }
    }
    Ok(Loaded { engine, ast, shared, rules })
}

fn outlines(tokens: &[(Token, Position)]) -> BTreeMap<String, Outline> {
    let (mut outlines, mut current) = (BTreeMap::<String, Outline>::new(), String::new());
    let mut after_fn = false;
    for (token, position) in tokens {
        match token {
            Token::Identifier(name) if after_fn => {
                current = name.to_string();
                outlines.entry(current.clone()).or_default().position = *position;
            }
            Token::StringConstant(text) => {
                _ = outlines.entry(current.clone()).or_default().mentions.insert(text.to_string())
            }
            other => _ = outlines.entry(current.clone()).or_default().mentions.insert(other.to_string()),
        }
        after_fn = *token == Token::Fn;
    }
    outlines
}

/// Whether neither this function nor any that it mentions, however indirectly, mentions one with an effect.
fn is_pure(name: &str, outlines: &BTreeMap<String, Outline>) -> bool {
    let (mut reached, mut open) = (BTreeSet::from([name]), vec![name]);
    while let Some(name) = open.pop() {
        let mentions = outlines.get(name).into_iter().flat_map(|outline| &outline.mentions).map(String::as_str);
        open.extend(mentions.filter(|name| !name.is_empty() && reached.insert(name)));
    }
    !EFFECTFUL.iter().any(|name| reached.contains(name))
}

fn no_such_rule(name: &str, span: Span) -> Diagnostic {
    let bare = |name: &str| name.replace('_', "").to_lowercase();
    let names = || RULES.iter().map(|rule| rule.name);
    let meant = names().find(|rule| bare(rule) == bare(name)).or_else(|| suggest::closest(name, names()));
    let error = Diagnostic::error(span, format!("there is no control point `{name}`"));
    match meant {
        Some(rule) => error.note(format!("did you mean `{rule}`?")),
        None => error
            .note(format!("the rules are `{}`", names().collect::<Vec<_>>().join("`, `")))
            .note("a helper's name does not end in `_t`, and starts with `_` if nothing calls it"),
    }
}

fn input_named(rule: &Rule, parameter: &str, span: Span) -> Result<usize> {
    rule.inputs.iter().position(|input| *input == parameter).ok_or_else(|| {
        let error = Diagnostic::error(span, format!("`{}` has no input `{parameter}`", rule.name));
        let error = match suggest::closest(parameter, rule.inputs.iter().copied()) {
            Some(input) => error.note(format!("did you mean `{input}`?")),
            None => error,
        };
        error.note(format!("a rule names the inputs that it needs, out of `{}({})`", rule.name, rule.inputs.join(", ")))
    })
}

/// The innermost position of a failure, and what it is: an error, now without a position, or an end on purpose.
pub(super) fn cause(mut failure: EvalAltResult) -> (Position, std::result::Result<EvalAltResult, Ended>) {
    let mut position = Position::NONE;
    loop {
        position = failure.take_position().or_else(position);
        failure = match failure {
            EvalAltResult::ErrorInFunctionCall(_, _, inner, _) => *inner,
            EvalAltResult::ErrorTerminated(why, _) if why.is::<Ended>() => return (position, Err(why.cast())),
            _ => return (position, Ok(failure)),
        }
    }
}

/// The word at a position. Without a position, the start of the file.
fn span(file: &SourceFile, text: &str, position: Position) -> Span {
    let line: usize = text.split_inclusive('\n').take(position.line().unwrap_or(1) - 1).map(str::len).sum();
    let column: usize = text[line..].chars().take(position.position().unwrap_or(1) - 1).map(char::len_utf8).sum();
    let rest = &text[line + column..];
    let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
    file.span(line + column..line + column + word.max(rest.chars().next().map_or(0, char::len_utf8)))
}
